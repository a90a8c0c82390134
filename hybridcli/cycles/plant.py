"""The plant's scale, which carries the paper's settings over to other units and spacings."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Plant:
    """Rounded, so that a plant like the paper's gets exactly the paper's settings."""

    scale: float = 1.0
    """``u``: the typical terminal headloss over the paper's 8.25."""
    stretch: float = 1.0
    """``k``: the typical cycle's length, in spacings, over the paper's 200."""
    spacing: float = 300.0
    """The usual time between readings, in seconds."""
