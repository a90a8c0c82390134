"""Reads and writes the one file whose replacement commits a run."""

import json
from dataclasses import dataclass, field
from pathlib import Path

from hybridcli.errors import HeadlossError
from hybridcli.results.state import State, blank_state
from hybridcli.results.store import STORE, DamagedError, Store
from hybridcli.version import __version__

MANIFEST = "headloss-results.json"
FORMAT = 2


@dataclass
class Manifest:
    state: State = field(default_factory=blank_state)
    moves: dict[str, str | None] = field(default_factory=dict)
    """Each file for the user -> the store file that replaces it, or None to remove it."""

    def copy(self) -> "Manifest":
        """As it would be read back, which is quicker than a deep copy."""
        return Manifest(json.loads(json.dumps(self.state)), dict(self.moves))

    def to_bytes(self) -> bytes:
        head = {"format": FORMAT, "release": __version__}
        return json.dumps(
            {**head, "moves": self.moves, "state": self.state}, separators=(",", ":")
        ).encode()


def read_manifest(folder: Path) -> Manifest:
    """The manifest of ``folder``, or a blank one where there is none."""
    path = folder / MANIFEST
    try:
        stored = json.loads(path.read_bytes())
        if stored["format"] > FORMAT:
            raise HeadlossError(
                f"{folder} has results format {stored['format']}, newer than the format {FORMAT} "
                f"of headloss {__version__}. Upgrade headloss, or choose another folder with -o."
            )
        if stored["format"] == 1:
            from hybridcli.results.migration import from_format_1

            stored["state"] = from_format_1(stored["state"], Store(folder / STORE))
        manifest = Manifest(stored["state"], stored["moves"])
        if not blank_state().keys() <= manifest.state.keys():
            raise DamagedError(path)
    except (FileNotFoundError, NotADirectoryError):
        return Manifest()
    except (ValueError, KeyError, TypeError, AttributeError):
        raise DamagedError(path) from None
    return manifest
