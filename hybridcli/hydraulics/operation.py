"""How a plant is run: what is learned once, and kept."""

from dataclasses import dataclass, field
from typing import Literal

Source = Literal["own", "total", "others", "none"]
"""What tells a filter's flow: its meter, the plant's, the other filters' headloss, or nothing."""
Control = Literal["steady", "shared", "declining", "separate", "unknown"]

METER_PLAY = 0.02
"""The share by which a flow is never known better, nor therefore a normalised headloss."""

_SETTLED = 30  # cycles

_CONTROLS = {
    "steady": "Each filter seems to run at a steady rate",
    "shared": "The filters seem to share a flow that often changes",
    "declining": "The filters seem to run at a declining rate, each taking less as it clogs",
    "separate": "Each filter's flow seems to change often",
    "unknown": "The archive does not show how the flow is controlled",
}
_SOURCES = {
    "own": "each filter's own flow",
    "total": "the plant's total flow and the other filters",
    "others": "what the other filters do at the same moment",
}


@dataclass(frozen=True)
class Operation:
    """``Operation(**asdict(operation))`` survives JSON."""

    control: Control = "unknown"
    pauses: bool = False
    """Whether many cycles stop and resume."""
    normalise: bool = False
    source: Source = "none"
    """The best that the plant has. A cycle whose meter failed falls back on the next."""
    reference_flow: float | None = None
    """Through one filter, in the archive's unit. None if no flow is logged."""
    usual_flow: float = 1.0
    """The same, as learned, whatever the user chose."""
    all_metered: bool = False
    """Whether every filter has a flow meter of its own."""
    has_total: bool = False
    """Whether the plant's total flow may have to stand in for a filter's."""
    square_loss: float = 0.0
    """What the underdrain and pipes lose at the reference flow."""
    offsets: dict[str, float] = field(default_factory=dict)
    """What each filter's sensor reads at no flow."""
    lag: float = 0.0
    """Seconds by which the flow meter trails the headloss."""
    hold: float = 0.0
    """Seconds between values of a flow that is logged less often than the headloss."""
    tolerance: float = 0.0
    """The share of a change of flow by which the headloss may miss the law."""
    terminal: float = 1.0
    """The usual headloss at a backwash."""
    tick: float = 1.0
    """The seconds over which a change counts as sudden: 1/300 of a cycle, or one spacing."""
    growth: float = 0.0
    """The share by which headloss usually rises in a second."""
    witnesses: list[str] = field(default_factory=list)
    """The few filters that every filter is compared with."""
    cycles: int = 0
    """How many cycles it was learned from."""

    @property
    def settled(self) -> bool:
        """Whether it rests on enough cycles to be kept as the archive grows."""
        return self.cycles >= _SETTLED

    def sentence(self, flow_unit: str = "") -> str:
        """How the plant seems to be run, and what is judged as a result."""
        run = _CONTROLS[self.control] + (", with stops inside a cycle" if self.pauses else "")
        if not self.normalise:
            return f"{run}. Headloss is judged as logged."
        flow = "each cycle's usual flow"
        if self.reference_flow:
            digits = ",.0f" if self.reference_flow >= 100 else ".3g"
            flow = f"a flow of {self.reference_flow:{digits}} {flow_unit}".rstrip()
        return f"{run}. Headloss is judged at {flow}, going by {_SOURCES[self.source]}."
