"""Reads and writes the one file whose replacement commits a run."""

import json
from dataclasses import dataclass, field
from pathlib import Path

from hybridcli import __version__
from hybridcli.errors import HeadlossError
from hybridcli.results.state import State, blank_state

MANIFEST = "headloss-results.json"
FORMAT = 1


class DamagedError(HeadlossError):
    def __init__(self, path: Path) -> None:
        super().__init__(
            f"{path} is missing or damaged. Restore the results folder from a backup, or start "
            "it over with --rebuild."
        )


@dataclass
class Manifest:
    state: State = field(default_factory=blank_state)
    moves: dict[str, str | None] = field(default_factory=dict)
    """Each file for the user -> the store file that replaces it, or None to remove it."""

    def to_bytes(self) -> bytes:
        head = {"format": FORMAT, "release": __version__}
        return json.dumps({**head, "moves": self.moves, "state": self.state}).encode()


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
        manifest = Manifest(stored["state"], stored["moves"])
        if not blank_state().keys() <= manifest.state.keys():
            raise DamagedError(path)
    except (FileNotFoundError, NotADirectoryError):
        return Manifest()
    except (ValueError, KeyError, TypeError, AttributeError):
        raise DamagedError(path) from None
    return manifest
