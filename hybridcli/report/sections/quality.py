"""What was wrong with the data, what was not checked, and what is normal at this plant."""

from collections.abc import Sequence

from hybridcli.detection.wording import counted
from hybridcli.notes import Note
from hybridcli.report.concerns import in_turn
from hybridcli.report.markup import Content, Html, aside, join, name, section, tag
from hybridcli.report.view import View

MOST_NOTES = 60
_PATTERN_TOPICS = ("pattern", "sawtooth")
_SKIPPED = {
    "short": "too short to judge",
    "partial": "already under way where the data begins",
    "running": "still running where the data ends",
}


def quality(view: View) -> Html:
    return data_notes(view.data.notes, _skipped(view))


def data_notes(notes: Sequence[Note], skipped: Sequence[Content] = ()) -> Html:
    calm = [note for note in notes if not note.warning]
    groups = {
        "Warnings": _lines([note for note in notes if note.warning]),
        "Patterns that flag no cycle": _lines([n for n in calm if n.topic in _PATTERN_TOPICS]),
        "Cycles that could not be checked": list(skipped),
        "Notes on the data": _lines([n for n in calm if n.topic not in _PATTERN_TOPICS]),
    }
    parts = [bounded_list(title, lines) for title, lines in groups.items() if lines]
    return section("quality", "Data quality", parts or tag("p", "Nothing to report."))


def _lines(notes: Sequence[Note]) -> list[Content]:
    """Each note once, with its filter in front unless it names it itself."""
    notes = list(dict.fromkeys(notes))
    if len(notes) > MOST_NOTES:
        notes = [notes[place] for place in in_turn([note.topic for note in notes])]
    return [
        note.text if note.filter in note.text else (name(note.filter), ": ", note.text)
        for note in notes
    ]


def bounded_list(title: str, lines: Sequence[Content]) -> Html:
    more = len(lines) - MOST_NOTES
    return join(
        tag("h3", title),
        tag("ul", [tag("li", line) for line in lines[:MOST_NOTES]], class_="notes"),
        aside(f"Left out: {more:,} more.") if more > 0 else None,
    )


def _skipped(view: View) -> list[Content]:
    verdicts, cycles = view.data.verdicts, view.data.cycles
    skipped = verdicts.loc[verdicts["verdict"] == "skipped", ["cycle_id", "reason"]]
    status = skipped.merge(cycles[["cycle_id", "status"]], on="cycle_id")
    why = status["status"].map(_SKIPPED).fillna(status["reason"].str.rstrip("."))
    return [f"{counted(n, 'cycle')}: {text}." for text, n in why.value_counts().items()]
