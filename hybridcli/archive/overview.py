"""What ``headloss inspect`` says of an archive, as text and as JSON."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from hybridcli.archive.language.names import listed
from hybridcli.archive.pins import Pins
from hybridcli.archive.quantities import QUANTITIES
from hybridcli.archive.storage.remarks import in_words
from hybridcli.setting import toml_value

_MOST = 20
"""Lines of one kind."""


@dataclass(frozen=True)
class TableSummary:
    file: str
    form: str
    shape: str
    time: list[str]
    keys: list[str]
    quality: list[str]
    first: str
    last: str
    dropped: dict[str, int]
    readings: int = 0
    headloss: Sequence[str] = ()
    flow: Sequence[str] = ()
    on: Sequence[str] = ()
    unused: Sequence[str] = ()

    def how(self) -> Iterator[str]:
        yield f"  {self.form}; {self.shape}"
        for title, names in {
            "time": self.time,
            "filter or tag": self.keys,
            "quality": self.quality,
        }.items():
            if names:
                yield f"  {title}: {listed(names)}"


@dataclass(frozen=True)
class TagSummary:
    name: str
    filters: list[str]
    """Those that it serves; "" is the whole plant."""
    quantity: str
    role: str
    unit: str
    spacing: float | None
    evidence: str
    left_out: str


@dataclass(frozen=True)
class FilterSummary:
    name: str
    readings: int
    first: str
    last: str
    spacing: float | None
    """The median, in seconds."""
    columns: list[str]


@dataclass(frozen=True)
class Inspection:
    tables: list[TableSummary]
    filters: list[FilterSummary]
    unit: str
    flow_unit: str
    notes: list[str]
    config: Pins
    map: dict[str, dict[str, list[str]]]
    tags: list[TagSummary]

    def as_json(self) -> dict[str, Any]:
        return asdict(self)

    def text(self) -> str:
        lines = [*self._tables(), "", *self._filters(), "", *self._map(), *self._left_out()]
        lines += [*([""] if self.notes else []), *self.notes]
        lines += ["", "# To pin these choices, put this in headloss.toml:"]
        lines += [f"{key} = {toml_value(value)}" for key, value in self.config.items()]
        lines += ["# Or run 'headloss init', which writes a table for each filter."]
        # Names come from the files, and must not be able to steer a terminal.
        return "\n".join("".join(c if c.isprintable() else "?" for c in line) for line in lines)

    def _tables(self) -> Iterator[str]:
        alike: dict[tuple[str, ...], list[TableSummary]] = {}
        for table in self.tables:
            alike.setdefault(tuple(table.how()), []).append(table)
        for how, tables in alike.items():
            for table in tables[:_MOST]:
                dropped = f"; drops {in_words(table.dropped)}" if table.dropped else ""
                span = f"{table.first} to {table.last}"
                yield f"{table.file}: {table.readings:,} readings, {span}{dropped}"
            if len(tables) > _MOST:
                yield f"and {len(tables) - _MOST:,} more like these (--json lists them all)"
            yield from how

    def _filters(self) -> Iterator[str]:
        count = len(self.filters)
        yield f"{count} filter{'s' * (count > 1)}; headloss in {self.unit or 'no stated unit'}"
        width = max(len(found.name) for found in self.filters)
        for found in self.filters:
            every = f", every {_duration(found.spacing)}" if found.spacing else ""
            also = ", ".join(QUANTITIES[name].title for name in found.columns)
            yield (
                f"  {found.name:<{width}}  {found.readings:,} readings, {found.first} to "
                f"{found.last}{every}{f', with {also}' if also else ''}"
            )

    def _map(self) -> Iterator[str]:
        """A row for each filter and a column for each quantity."""
        used = [q for q in QUANTITIES.values() if any(q.option in own for own in self.map.values())]
        rows = [["filter", *(quantity.title for quantity in used)]]
        for name, own in self.map.items():
            cells = (" + ".join(own.get(quantity.option, ["-"])) for quantity in used)
            rows.append([name or "(plant)", *cells])
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        for row in rows:
            yield "  ".join(map(str.ljust, row, widths)).rstrip()

    def _left_out(self) -> Iterator[str]:
        reasons = defaultdict(list)
        for tag in self.tags:
            if not tag.filters:
                reasons[tag.left_out].append(tag.name)
        yield from ["", "Left out:"] if reasons else []
        for why, names in list(reasons.items())[:_MOST]:
            yield f"  {listed(names)}: {why}"
        if len(reasons) > _MOST:
            yield "  and more (--json lists them all)"


def _duration(seconds: float) -> str:
    size, unit = (3600, "h") if seconds >= 3600 else (60, "min") if seconds >= 60 else (1, "s")
    return f"{seconds / size:.3g} {unit}"
