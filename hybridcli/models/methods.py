"""The table of methods. A new one is a file with one function, and a line here."""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING

from hybridcli.errors import SettingError

if TYPE_CHECKING:
    from hybridcli.models.result import Fit, Floats, Options

# Named, not imported: listing the methods must not load NumPy or numba.
METHODS = {
    "auto": "hybridcli.models.auto.fit:fit_auto",
    "aicc": "hybridcli.models.hybrid.fit:fit_aicc",
    "elbow": "hybridcli.models.hybrid.fit:fit_elbow",
    "bayes": "hybridcli.models.bayes.fit:fit_bayes",
    "cusum": "hybridcli.models.baselines.fit:fit_cusum",
    "ewma": "hybridcli.models.baselines.fit:fit_ewma",
    "pelt": "hybridcli.models.baselines.fit:fit_pelt",
}


def load(name: str) -> "Callable[[Floats, Floats, Options], Fit]":
    """The method's function of ``(y, t, options)``.

    ``y`` must be finite, and ``t`` strictly rising and in units of the usual spacing.
    """
    if not isinstance(name, str) or name not in METHODS:
        raise SettingError(f"There is no method {name!r}. Choose from {', '.join(METHODS)}.")
    module, function = METHODS[name].split(":")
    return getattr(import_module(module), function)
