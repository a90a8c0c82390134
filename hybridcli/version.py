"""Which code this is: the release's number, and a digest that tells apart builds that share it."""

import hashlib
from functools import cache
from pathlib import Path

__version__ = "0.2.0"

_PACKAGE = Path(__file__).parent
_SOURCES = (".py", ".js", ".css")


@cache
def code_digest(*packages: str) -> str:
    """Changes with any edit to these subpackages, or to the whole package if none is named.

    Line endings do not count, so a checkout on Windows has the digest of one on Linux.
    """
    digest = hashlib.blake2b(__version__.encode(), digest_size=12)
    for package in packages or (".",):
        paths = (path for path in (_PACKAGE / package).rglob("*") if path.suffix in _SOURCES)
        for path in sorted(paths, key=Path.as_posix):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
