"""Says why the results folder cannot be written to, and what to do about it."""

import errno
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from hybridcli.errors import HeadlossError

_ACCESS_DENIED = 5  # Windows' error for want of rights; a file in use gives 32.


def check_replaceable(target: Path) -> None:
    """Find a file that a spreadsheet holds before the first rename, not among them."""
    with explaining_refusal(target), suppress(FileNotFoundError):
        if target.parent.exists() and not os.access(target.parent, os.W_OK):
            raise PermissionError(errno.EACCES, "Permission denied", str(target.parent))
        # Another account's file is replaced by a rename, for which its folder's rights suffice.
        if not _owner(target) or target.parent.stat().st_mode & stat.S_ISVTX:
            target.open("r+b").close()


@contextmanager
def explaining_refusal(target: Path) -> Iterator[None]:
    try:
        yield
    except PermissionError as error:
        refused = Path(error.filename or target)
        for path in (refused, target.parent):
            if owner := _owner(path) or _denied(path):
                raise _foreign(path, owner) from None
        raise HeadlossError(
            f"Cannot replace {target}: it is read-only, or open in another program such as a "
            "spreadsheet. Close it and run again."
        ) from None


@contextmanager
def explaining_failure(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise HeadlossError(
                f"No room to write to {path}: the disk is full. The last results are whole; "
                "free some space and run again."
            ) from None
        if not (error.filename and Path(error.filename).resolve().is_relative_to(path.resolve())):
            raise
        refused = Path(error.filename)
        refused = refused if os.path.exists(refused) else refused.parent  # noqa: PTH110
        if isinstance(error, PermissionError) and (owner := _owner(refused)):
            raise _foreign(refused, owner) from None
        raise HeadlossError(
            f"Cannot use {error.filename}: {error.strerror}. Check its permissions, or "
            "choose another results folder with -o."
        ) from None


def _foreign(path: Path, owner: str) -> HeadlossError:
    return HeadlossError(
        f"{path} belongs to {owner}, and this account may not change it. Give this account the "
        "results folder and all in it, run as that account, or choose another folder with -o."
    )


def _owner(path: Path) -> str:
    """The account that owns a file, unless that is this one or the system does not say."""
    if sys.platform != "win32":
        with suppress(OSError):
            if (uid := path.stat().st_uid) != os.geteuid():
                with suppress(KeyError):
                    return f"another account ({path.owner()})"
                return f"another account ({uid})"
    return ""


def _denied(path: Path) -> str:
    """On Windows, opening gives one error for a file in use and for another's. Renaming tells."""
    try:
        if sys.platform == "win32" and path.is_file() and os.access(path, os.W_OK):
            path.rename(path)
    except OSError as error:
        return "another account" if getattr(error, "winerror", 0) == _ACCESS_DENIED else ""
    return ""
