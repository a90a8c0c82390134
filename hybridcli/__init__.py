"""Find the filter cycles that deserve a look in a water plant's headloss archive."""

__version__ = "0.1.0"
