"""Limits far above real use. Past them a file is refused before it can fill the memory."""

from hybridcli.errors import HeadlossError

LINE_BYTES = 1 << 20
COLUMNS = 10_000
SERIES = 20_000
"""Filters or tags in one table."""
UNPACKED_BYTES = 32 << 30
"""Of one compressed file, which is streamed."""
PACKING_RATIO = 200
"""Readings shrink to a tenth or so. This holds only past ``SMALL_BYTES``."""
WHOLE_BYTES = 1 << 30
"""Of a workbook once unpacked, or of anything else that must be held whole."""
SMALL_BYTES = 64 << 20
"""Of a key or a config file."""
SHEET_CELLS = 50_000_000
NESTING = 3
"""Compressed files inside one another."""
FILTER_READINGS = 50_000_000


def enforce(amount: int, limit: int, label: str, what: str, remedy: str) -> None:
    """Refuse the file called ``label`` if it has more than ``limit`` of ``what``."""
    if amount > limit:
        raise HeadlossError(f"{label}: more than {limit:,} {what}, which is the limit. {remedy}")
