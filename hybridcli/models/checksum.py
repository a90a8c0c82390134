"""Lets a cached kernel call into other files.

Numba's cache ignores edits to those files, but not a change in the kernel's closure. So such a
kernel is defined inside a function, and closes over the files' checksum.
"""

import zlib
from pathlib import Path
from types import ModuleType


def checksum(*modules: ModuleType) -> int:
    return zlib.crc32(b"".join(Path(str(module.__file__)).read_bytes() for module in modules))
