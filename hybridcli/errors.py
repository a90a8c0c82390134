"""Failures that a user can mend. Each message names the file, the place and the remedy."""


class HeadlossError(Exception):
    """Bad data, or a failure outside the program."""

    exit_status = 1


class SettingError(HeadlossError, ValueError):
    """An option or a config key that makes no sense."""

    exit_status = 2


class BusyError(HeadlossError):
    """Another run holds the results folder."""

    exit_status = 75  # EX_TEMPFAIL
