"""Keeps text as text in a CSV file that a spreadsheet opens."""

import re

# Where the list separator is a semicolon, a spreadsheet starts a new cell after each one, and
# after a tab or a line break, whatever our quotes say. Apostrophes are part of the patterns, so
# that guarding can always be undone. report/assets/key.js has the same rule.
_CELL_START = r"(?:^|(?<=[;\t\r\n]))"
_FORMULA = r"""(?=['"\s]*[=+\-@])"""
_CONTROL = r"(?='*[\t\r\n])"
_UNGUARDED = re.compile(f"{_CELL_START}{_FORMULA}|^{_CONTROL}")
_GUARDED = re.compile(f"{_CELL_START}'{_FORMULA}|^'{_CONTROL}")


def guard(text: str) -> str:
    """Put an apostrophe before each part of ``text`` that a spreadsheet would run as a formula."""
    return _UNGUARDED.sub("'", text)


def unguard(text: str) -> str:
    """The inverse of :func:`guard`."""
    return _GUARDED.sub("", text)
