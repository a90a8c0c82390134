"""Checks that the columns which the user named are there."""

from collections.abc import Callable, Mapping, Sequence

from hybridcli.archive.language.names import listed
from hybridcli.archive.quantities import QUANTITIES
from hybridcli.archive.settings import ReadSettings
from hybridcli.archive.tables.columns import is_called
from hybridcli.errors import HeadlossError


def unmatched(settings: ReadSettings, label: str, names: Sequence[str]) -> dict[str, str]:
    """For each pattern that matches none of a table's columns or tags, a message that says so."""
    flags = [
        (quantity.flag, pattern)
        for quantity in QUANTITIES.values()
        for pattern in getattr(settings, quantity.option)
    ]
    return {
        pattern: f"{label}: none of {listed(names)} matches {pattern!r}. Check {flag}."
        for flag, pattern in flags
        if pattern and not any(is_called(name, pattern) for name in names)
    }


def check_matched(files: Sequence[Mapping[str, str]]) -> None:
    """Some files may lack a column that the user named, but not all of them."""
    for pattern, message in files[0].items() if files else ():
        if all(pattern in lacking for lacking in files):
            raise HeadlossError(message)


def check_paired(settings: ReadSettings, found: Callable[[str], bool]) -> None:
    """A flow or on/off column that the user named must be of use to some filter."""
    for name, quantity in QUANTITIES.items():
        patterns = getattr(settings, quantity.option)
        if patterns and name in ("flow", "on") and not found(name):
            raise HeadlossError(
                f"No column or tag called {listed(patterns)} has readings that go with a filter. "
                f"Check {quantity.flag}."
            )
