"""What the inventory tells the user: its guesses, and what may be headloss and is not read."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from hybridcli.archive.inventory.behaviour import SAWTOOTH
from hybridcli.archive.inventory.choices import all_choices
from hybridcli.archive.inventory.companions import NOBODYS, RIVALS
from hybridcli.archive.inventory.entries import Filter, TagEntry
from hybridcli.archive.inventory.tags import HINT, SHAPE, USER
from hybridcli.archive.language.names import identity, listed
from hybridcli.archive.quantities import QUANTITIES
from hybridcli.archive.settings import ReadSettings, toml_key
from hybridcli.archive.values.ticks import DAY, show
from hybridcli.notes import Note

_SIZEABLE = 100
"""Fewer readings than this are a list of samples or events, rather than a log."""


def inventory_notes(
    entries: Sequence[TagEntry], filters: Sequence[Filter], settings: ReadSettings
) -> Iterator[Note]:
    """The notes on ``entries``, once it is settled which serve the ``filters``."""
    taken = [entry for each in filters for entry in each.entries if not entry.from_release]
    passed = [entry for entry in entries if _may_be_headloss(entry)]
    if shaped := [entry for entry in taken if entry.evidence == SHAPE]:
        toothed = any(entry.behaviour.shape == SAWTOOTH for entry in shaped)
        why = "by its sawtooth" if toothed else "for want of anything else"
        text = f"No name says headloss, so {_titles(shaped)} was taken for it {why}."
        doubtful = any(not entry.serves or entry.quantity != "headloss" for entry in entries)
        yield Note(
            "shape", f"{text} Confirm or correct that with --headloss-column.", warning=doubtful
        )
    elif taken and passed:
        files = listed(list(dict.fromkeys(entry.behaviour.file for entry in passed)))
        text = f"Took {_titles(taken)} for headloss, and not {_titles(passed)} in {files}"
        text += "; --headloss-column overrules this."
        if strangers := [entry for entry in passed if _is_another_filter(entry, taken)]:
            text += (
                f" The backwashes of {_titles(strangers)} are not those of the filters read. Give "
                "another plant a results folder of its own, or leave it out with --ignore."
            )
        yield Note("choice", text, warning=bool(strangers))
    yield from _joined(filters)
    yield from _unread(passed, filters, taken)
    rivals = defaultdict(list)
    for entry in entries:
        if entry.left_out.startswith(RIVALS) and not entry.serves:
            rivals[entry.left_out].append(entry)
    for why, found in rivals.items():
        yield Note("rivals", f"None of {_titles(found)} is used: {why}.")
    yield from _unpaired(entries, filters)
    yield from _tables(entries, filters, settings)


def _may_be_headloss(entry: TagEntry) -> bool:
    unsure = entry.quantity in ("", "headloss") or (entry.quantity, entry.evidence) == (
        "other",
        HINT,
    )
    reading = entry.is_reading or entry.behaviour.shape == SAWTOOTH
    return unsure and reading and not entry.serves and not entry.choices


def _is_another_filter(entry: TagEntry, taken: Sequence[TagEntry]) -> bool:
    """Whether a headloss gave way to one of its number that is washed at other times."""
    ours = entry.behaviour
    if entry.quantity != "headloss" or not (entry.is_reading and entry.number and ours.falls):
        return False
    namesakes = [e.behaviour for e in taken if e.number == entry.number and e.behaviour.falls]
    # Only a tag's first falls are kept, so two that began apart cannot be compared.
    early = [other for other in namesakes if abs(other.first - ours.first) < DAY]
    told = any(other.evidence == USER for other in taken)
    return bool(early) and not told and not any(map(ours.falls_with, early))


def _joined(filters: Sequence[Filter]) -> Iterator[Note]:
    renamed = [
        (each, texts)
        for each in filters
        if not each.pinned and each.entries[0].quantity == "headloss"
        if len(
            texts := {identity(e.tag.text): e.tag.text for e in each.entries if not e.from_release}
        )
        > 1
    ]
    for each, texts in renamed[:1]:
        more = f", and so are the tags of {len(renamed) - 1} more" * (len(renamed) > 1)
        text = f"{listed(list(texts.values()))} are read as one filter, {each.name}{more}."
        yield Note("joined", f"{text} A table for each filter in the config overrules this.")


def _unread(
    passed: Sequence[TagEntry], filters: Sequence[Filter], taken: Sequence[TagEntry]
) -> Iterator[Note]:
    """Warns of a tag that is left out and has readings where no headloss does."""
    by_number, told = defaultdict(list), set()
    for entry in passed:
        by_number[entry.number].append(entry)
    unnumbered = [entry for entry in by_number[()] if entry.quantity == "headloss"]
    for each in filters:
        old = max(each.entries, key=lambda entry: entry.behaviour.last)
        heirs = [entry for entry in by_number[old.number] if _takes_up(entry, old)]
        heirs = heirs or [
            e for e in unnumbered if _takes_up(e, old) and not e.behaviour.overlaps(old.behaviour)
        ]
        if heirs and old.behaviour.readings:
            heirs.sort(key=lambda entry: entry.quantity != "headloss")
            told.update(heirs)
            text = (
                f"{old.tag.title!r} ends at {show(old.behaviour.last)}, and {_titles(heirs)} takes "
                f"up from there but is not read. If the tag was renamed, give both names as "
                f"headloss_column under [filters.{toml_key(each.name)}] in the config, or with "
                "--headloss-column."
            )
            yield Note("renamed", text, each.name, warning=True)
    spans = [entry.behaviour for entry in taken if entry.behaviour.readings]
    first, last = min((b.first for b in spans), default=0), max((b.last for b in spans), default=0)
    beyond = [
        entry
        for entry in passed
        if spans and entry not in told and entry.behaviour.readings > _SIZEABLE
        if entry.behaviour.reaches_beyond(first, last)
    ]
    if beyond:
        text = (
            f"{beyond[0].behaviour.file}: {_titles(beyond)} may be headloss, at times that have no "
            "other. If so, give --headloss-column; if not, give --ignore-column."
        )
        yield Note("unread", text, warning=True)


def _takes_up(entry: TagEntry, old: TagEntry) -> bool:
    new, ended = entry.behaviour, old.behaviour
    later = new.readings > 0 and new.first > ended.first and new.last > ended.last
    return later and (entry.quantity == "headloss" or not new.overlaps(ended))


def _unpaired(entries: Sequence[TagEntry], filters: Sequence[Filter]) -> Iterator[Note]:
    """Where no filter has a flow or turbidity, and there are tags enough for all."""
    for name in ("flow", "turbidity"):
        found = [entry for entry in entries if entry.quantity == name]
        spare = [entry for entry in found if entry.left_out == NOBODYS]
        if len(spare) >= len(filters) > 1 and not any(entry.serves for entry in found):
            yield Note(
                f"unpaired {name}",
                f"The names {_titles(spare)} fit no filter. If they are the filters' {name}, "
                f"give {QUANTITIES[name].option} in each filter's table ('headloss init').",
            )


def _tables(
    entries: Sequence[TagEntry], filters: Sequence[Filter], settings: ReadSettings
) -> Iterator[Note]:
    """A slip of the pen in a filter's table must not pass unseen."""
    names = {each.name for each in filters}
    used = {(choice.filter, choice.quantity) for entry in entries for choice in entry.choices}
    for name, table in settings.filters.items():
        if name not in names and table.get("headloss_column") != []:
            text = f"[filters.{toml_key(name)}] fits none of the filters {listed(sorted(names))}."
            yield Note("table", text, name, warning=True)
    for choice in all_choices(settings):
        if choice.filter in names and (choice.filter, choice.quantity) not in used:
            text = f"No tag matches {choice.pattern!r} in [filters.{toml_key(choice.filter)}]."
            yield Note(f"table {choice.quantity}", text, choice.filter, warning=True)


def _titles(entries: Sequence[TagEntry]) -> str:
    return listed(list(dict.fromkeys(entry.tag.title for entry in entries)))
