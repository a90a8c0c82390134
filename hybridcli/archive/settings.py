"""How to read the archive. Whatever is left unset is inferred."""

from dataclasses import dataclass

from hybridcli.setting import setting


@dataclass(frozen=True)
class ReadSettings:
    time_column: str | None = setting(None, "The column of timestamps.", example="timestamp")
    headloss_column: tuple[str, ...] = setting(
        (), "A headloss column or tag. Repeatable; globs allowed.", example=["*LOH*"]
    )
    filter_column: str | None = setting(None, "The column naming the filter.", example="filter")
    flow_column: str | None = setting(None, "The flow column or tag.", example="flow")
    status_column: str | None = setting(None, "The on/off column or tag.", example="status")
    dayfirst: bool | None = setting(None, "Whether 01/02 is 1 February.", example=True)
    timezone: str | None = setting(None, "The plant's time zone.", example="America/Denver")
