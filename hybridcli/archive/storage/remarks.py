"""What reading the archive has to tell the user."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from hybridcli.archive.language.names import identity, listed, pairing
from hybridcli.archive.storage.ledger import Record
from hybridcli.archive.values.ticks import show
from hybridcli.notes import Note

REASONS = {
    "missing": ("reading", "with no number"),
    "sentinel": ("reading", "with a code such as -9999"),
    "quality": ("reading", "of bad quality"),
    "untimed": ("row", "with no time"),
    "unnamed": ("row", "with no filter"),
    "ragged": ("row", "with too many cells"),
    "cut": ("last line", "cut short"),
    "repeats": ("reading", "given twice"),
    "conflicts": ("reading", "in conflict with a later one, which won"),
}
_MOST = 20
"""Notes of one kind."""


def in_words(dropped: Mapping[str, int]) -> str:
    return "; ".join(
        f"{dropped[reason]:,} {noun}{'s' * (dropped[reason] > 1)} {why}"
        for reason, (noun, why) in REASONS.items()
        if dropped.get(reason)
    )


def archive_notes(
    records: Sequence[Record],
    merges: Mapping[str, Mapping[str, Any]],
    passed: Sequence[str],
    unit: str,
) -> Iterator[Note]:
    """``records`` are those of the files on disk, and ``passed`` the files of other kinds."""
    dropped = sum((Counter(record.dropped) for record in records), Counter[str]())
    for reason in ("repeats", "conflicts"):
        dropped[reason] = sum(found[reason] for found in merges.values())
    if dropped.total():
        yield Note("dropped", f"Dropped {in_words(dropped)}.")
    yield from _skipped(records, passed)
    for text in list({text: 0 for record in records for text in record.remarks})[-_MOST:]:
        yield Note("dialect", text)
    for name, found in merges.items():
        if found["conflicts"] > max(found["readings"] / 2, 10):
            text = f"Files disagree on most readings of {name}. Are they from different plants?"
            yield Note("conflicts", text, name, warning=True)
    if zeros := {name: found["zeros"] for name, found in merges.items() if found.get("zeros")}:
        count = sum(zeros.values())
        text = (
            f"Headloss reads exactly 0 for a moment in mid-cycle, {count:,} time{'s' * (count > 1)}"
            f", on {listed(list(zeros))}. If 0 marks a bad reading, give --missing-value 0."
        )
        yield Note("zeros", text, warning=count > 2)
    yield from _namesakes(list(merges))
    heard = {identity(name) for name, found in merges.items() if found["readings"]}
    for name in dict.fromkeys(name for record in records for name in record.silent):
        if identity(name) not in heard:
            yield Note(
                "no-readings",
                f"{name} has no readings at all. Check its sensor.",
                name,
                warning=True,
            )
    if units := sorted({other for found in merges.values() for other in found["converted"]}):
        yield Note("unit", f"Readings in {' and '.join(units)} were converted to {unit}.")
    if changes := sorted(
        {tuple(change) for found in merges.values() for change in found["changes"]}
    ):
        days = {
            f"{'forward' if jump > 0 else 'back'} on {show(start)[:10]}": 0
            for start, jump in changes
        }
        shown = ", ".join(list(days)[-4:]) + (" and earlier" if len(days) > 4 else "")
        yield Note("clock", f"The clock went {shown}; durations allow for that.")


def _namesakes(filters: Sequence[str]) -> Iterator[Note]:
    """A new historian may call F01 "Filter 1". Only the user knows whether they are one."""
    alike = defaultdict(list)
    for name in filters:
        alike[pairing(name)].append(name)
    for names in [names for names in alike.values() if len(names) > 1][:1]:
        text = f"{listed(names)} count as different filters; to join them, name them alike."
        yield Note("namesakes", text)


def _skipped(records: Sequence[Record], passed: Sequence[str]) -> Iterator[Note]:
    skipped = sorted(
        (entry for record in records for entry in record.skipped.items()), key=lambda e: not e[1]
    )
    for text, warning in skipped[:_MOST]:
        yield Note(
            f"skipped {text.partition(': ')[0]}" if warning else "skipped",
            f"Skipped {text}",
            warning=warning,
        )
    if len(skipped) > _MOST:
        yield Note("skipped", f"Skipped {len(skipped) - _MOST:,} more that hold no readings.")
    if passed:
        yield Note(
            "skipped", f"Passed over {listed(passed)}: not a kind of file that holds readings."
        )
