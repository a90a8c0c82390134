"""Find the filter cycles that deserve a look in a water plant's headloss archive.

The names in ``__all__`` are the whole public interface: see docs/python.md. They load on first
use, so that the command starts without numpy, pandas or numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hybridcli.errors import HeadlossError
from hybridcli.version import __version__ as __version__

if TYPE_CHECKING:
    from hybridcli.api import assess, detect, evaluate, read_archive, read_turbidity, separate
    from hybridcli.models.api import fit
    from hybridcli.models.result import Fit

__all__ = [
    "Fit",
    "HeadlossError",
    "assess",
    "detect",
    "evaluate",
    "fit",
    "read_archive",
    "read_turbidity",
    "separate",
]

_HOMES = {"fit": "models.api", "Fit": "models.result"}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
