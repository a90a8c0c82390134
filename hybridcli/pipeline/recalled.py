"""The request that the last separation answered, for work that must not look at the archive."""

from typing import Any

from hybridcli.archive.settings import ReadSettings
from hybridcli.cycles.settings import CycleSettings
from hybridcli.health.settings import HealthSettings
from hybridcli.hydraulics.settings import HydraulicSettings
from hybridcli.pipeline.job import ArchiveRequest
from hybridcli.results.state import State


def last_request(state: State) -> ArchiveRequest:
    kept: Any = state["separation"]
    return ArchiveRequest(
        tuple(kept["sources"]),
        ReadSettings(**kept["read_settings"]),
        CycleSettings(**kept["cycle_settings"]),
        kept["flags"],
        remembered=True,
        hydraulics=HydraulicSettings(**kept.get("hydraulic_settings", {})),
        health=HealthSettings(**kept.get("health_settings", {})),
    )
