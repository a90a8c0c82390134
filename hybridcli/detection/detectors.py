"""The table of detectors. A new one is a module with a ``detect`` function, and a line here."""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from hybridcli.detection.points import Outcome


class Detector(NamedTuple):
    module: str
    """Has ``detect([(cycle_id, points), ...], settings) -> list[Outcome]``. Imported on use."""
    any_alarm: bool = False
    """Whether a change of any size flags its cycle, unless a threshold is set."""
    knows_routine: bool = False
    """Whether what most of the plant's cycles share is set aside."""


DETECTORS = {
    "auto": Detector("hybridcli.detection.auto.detector", knows_routine=True),
    "aicc": Detector("hybridcli.detection.paper"),
    "elbow": Detector("hybridcli.detection.paper"),
    "bayes": Detector("hybridcli.detection.paper"),
    "cusum": Detector("hybridcli.detection.paper", any_alarm=True),
    "ewma": Detector("hybridcli.detection.paper", any_alarm=True),
    "pelt": Detector("hybridcli.detection.paper", any_alarm=True),
}


@cache
def load_detector(method: str) -> Callable[..., list["Outcome"]]:
    return import_module(DETECTORS[method].module).detect
