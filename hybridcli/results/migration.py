"""Brings the state of an older format up to the present one. Nothing on disk changes by this."""

from typing import Any

from hybridcli.alerts.format1 import record_from
from hybridcli.results.store import Store


def from_format_1(state: dict[str, Any], store: Store) -> dict[str, Any]:
    """The stored readings have a version of their own: see ``archive/storage/format1.py``."""
    # Now, while the cycles and flags that were told of are still there.
    alerts = record_from(state, store.table)
    published = {name: {"size": size} for name, size in state["published"].items()}
    kept = {key: value for key, value in state.items() if key != "told"}
    return kept | {"alerts": alerts, "published": published}
