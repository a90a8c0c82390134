"""Whether to take the flow out of the headloss. Whatever is left unset is learned."""

import math
from dataclasses import dataclass

from hybridcli.errors import SettingError
from hybridcli.setting import setting


@dataclass(frozen=True)
class HydraulicSettings:
    normalise: bool | None = setting(
        None,
        "Judge the headloss at a reference flow, or as logged. "
        "By default the first, where changes of flow are routine.",
        example=True,
    )
    reference_flow: float | None = setting(
        None,
        "The flow through one filter that headloss is brought to, in the archive's unit. "
        "By default the plant's usual flow.",
        example=360,
    )

    def __post_init__(self) -> None:
        if self.reference_flow is not None and not 0 < self.reference_flow < math.inf:
            raise SettingError(
                f"--reference-flow must be a number above 0, not {self.reference_flow:g}."
            )
