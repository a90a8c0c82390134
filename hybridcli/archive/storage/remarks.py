"""What reading the archive has to tell the user."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from hybridcli.archive.language.names import listed
from hybridcli.archive.merging.rows import FOREVER
from hybridcli.archive.merging.strays import YEAR, joined
from hybridcli.archive.quantities import Channel
from hybridcli.archive.storage.catalogue import Catalogue
from hybridcli.archive.storage.findings import GIVEN_WAY, Findings
from hybridcli.archive.storage.ledger import FileRecord, Forgotten, Ledger
from hybridcli.archive.values.ticks import NONE, show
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
    "coarser": ("reading", "of a coarser table, among those of a finer one"),
}
_MOST = 20
"""Notes of one kind."""


def in_words(dropped: Mapping[str, int]) -> str:
    return "; ".join(
        f"{dropped[reason]:,} {noun}{'s' * (dropped[reason] > 1)} {why}"
        for reason, (noun, why) in REASONS.items()
        if dropped.get(reason)
    )


def file_notes(
    records: Sequence[FileRecord], catalogue: Catalogue, passed: Sequence[str]
) -> Iterator[Note]:
    """``records`` are those of the files on disk, and ``passed`` the files of other kinds."""
    dropped = Counter[str]()
    for record in records:
        dropped.update(record.dropped)
    for reason in GIVEN_WAY:
        dropped[reason] = sum(found.total(reason) for found in catalogue.findings.values())
    if dropped.total():
        yield Note("dropped", f"Dropped {in_words(dropped)}.")
    yield from _skipped(records, passed)
    for text in list({text: 0 for record in records for text in record.remarks})[-_MOST:]:
        yield Note("dialect", text)


def filter_notes(catalogue: Catalogue, named: Iterable[Channel]) -> Iterator[Note]:
    """``named`` are the channels that are served, whether or not they have any readings."""
    findings = {name: catalogue.findings[name] for name in catalogue.filters}
    for name, found in findings.items():
        if found.total("conflicts") > max(found.total("readings") / 2, 10):
            text = (
                f"Files disagree on most readings of {name}. Are they from different plants, or is "
                "one sheet worked out from another? Leave a file or a sheet out with --ignore."
            )
            yield Note("conflicts", text, name, warning=True)
    if zeros := {name: n for name, found in findings.items() if (n := found.total("zeros"))}:
        count = sum(zeros.values())
        text = (
            f"Headloss reads exactly 0 for a moment in mid-cycle, {count:,} time{'s' * (count > 1)}"
            f", on {listed(list(zeros))}. If 0 marks a bad reading, give --missing-value 0."
        )
        yield Note("zeros", text, warning=count > 2)
    headloss = [channel for channel in named if channel.quantity == "headloss"]
    for name in dict.fromkeys(channel.filter for channel in headloss):
        if name not in findings and not catalogue.is_retired(name):
            text = f"{name} has no readings at all. Check its sensor."
            yield Note("no-readings", text, name, warning=True)
    stated = {channel.unit for channel in headloss if channel.filter in findings}
    if units := sorted(stated - {"", catalogue.unit}):
        yield Note("unit", f"Readings in {' and '.join(units)} were converted to {catalogue.unit}.")
    if flipped := [name for name, found in findings.items() if found.reversed]:
        text = f"The headloss of {listed(flipped)} is logged as negative, so its sign was reversed."
        yield Note("sign", text)
    yield from _rescalings(findings)
    yield from _clocks(findings)


def forgotten_notes(ledger: Ledger) -> Iterator[Note]:
    files = [Path(name).name for name in ledger.forgotten_files]
    if what := [*map(described, ledger.forgotten), *([listed(files)] if files else [])]:
        text = f"Left out as forgotten: {'; '.join(what)}. 'headloss forget --undo' lifts that."
        yield Note("forgotten", text)


def described(rule: Forgotten) -> str:
    start = f" from {show(rule.start)}" if rule.start != NONE else ""
    end = f" to {show(rule.end)}" if rule.end != FOREVER else ""
    return f"{rule.filter or 'every filter'}{start}{end}"


def _rescalings(findings: Mapping[str, Findings]) -> Iterator[Note]:
    by_day = defaultdict(list)
    for name, found in findings.items():
        for time, ratio in found.rescalings:
            by_day[show(time)[:10]].append((name, ratio))
    for day, changed in sorted(by_day.items())[-_MOST:]:
        names = [name for name, _ in changed]
        text = (
            f"From {day} on, the headloss of {listed(names)} is {changed[0][1]:.2g} times what it "
            "was. If its unit changed then, state the unit in the header of each export; until "
            "then flags near that day, and comparisons across it, may be false."
        )
        yield Note("rescaled", text, names[0] if len(names) == 1 else "", warning=True)


def _clocks(findings: Mapping[str, Findings]) -> Iterator[Note]:
    strays = {name: found.strays for name, found in findings.items() if found.strays}
    if strays:
        eras = joined([stretch for found in strays.values() for stretch in found], YEAR)
        spans = [" to ".join(dict.fromkeys(show(time)[:10] for time in era)) for era in eras]
        text = (
            f"Left out readings of {listed(list(strays))} dated {' and '.join(spans[:3])}, far "
            "from all the others. Check the logger's clock; 'headloss forget' drops them for good."
        )
        yield Note("stray-clock", text, warning=True)
    days = {
        f"{'forward' if jump > 0 else 'back'} on {show(start)[:10]}": 0
        for start, jump in sorted(
            change
            for f in findings.values()
            for change in f.changes
            if f.first < change[0] < f.last
        )
    }
    if days:
        shown = ", ".join(list(days)[-4:]) + (" and earlier" if len(days) > 4 else "")
        yield Note("clock", f"The clock went {shown}; durations allow for that.")


def _skipped(records: Sequence[FileRecord], passed: Sequence[str]) -> Iterator[Note]:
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
