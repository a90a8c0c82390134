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
"""From A1 to a sheet's last value. Each takes 40 bytes or more, even if it is empty."""
CELLS_PER_VALUE = 100
"""More than this means a stray value far from the table. This holds only past ``FEW_CELLS``."""
FEW_CELLS = 10_000_000
NESTING = 3
"""Compressed files inside one another."""
FILTER_READINGS = 50_000_000


def enforce(amount: int, limit: int, label: str, what: str, remedy: str) -> None:
    """Refuse the file called ``label`` if it has more than ``limit`` of ``what``."""
    if amount > limit:
        raise HeadlossError(f"{label}: more than {limit:,} {what}, which is the limit. {remedy}")


def enforce_readings(count: int, label: str) -> None:
    """Refuse the file or filter called ``label`` if one filter has ``count`` readings, too many."""
    remedy = "Export it at a wider spacing."
    enforce(count, FILTER_READINGS, label, "readings of one filter", remedy)


def enforce_small(size: int, label: str) -> None:
    """Refuse the key or config file called ``label`` if its ``size`` in bytes is too large."""
    enforce(size, SMALL_BYTES, label, "bytes", "Is it the right file?")
