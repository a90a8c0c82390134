"""A run's summary as plain lines, which suit a terminal, a mail and a log alike."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from hybridcli.alerts.wording import archive_name
from hybridcli.detection.wording import counted
from hybridcli.diagnosis.names import PHRASES
from hybridcli.report.concerns import DOUBTS, in_turn, urgency

Summary = Mapping[str, Any]

MOST_ROWS = 10
_MOST_PROBLEMS = 200
_MOST_NAMES = 6

_FIGURES = (
    ("Anomalous, flagged", "tp", "d"),
    ("Anomalous, missed", "fn", "d"),
    ("Normal, flagged", "fp", "d"),
    ("Normal, not flagged", "tn", "d"),
    ("Recall", "recall", ".1%"),
    ("Precision", "precision", ".1%"),
    ("False alarms per 100 cycles", "false_alarms_per_100", ".2f"),
)
_SWEEP = (
    ("Threshold", "threshold", ".3g"),
    ("Found", "tp", "d"),
    ("Missed", "fn", "d"),
    ("False alarms", "fp", "d"),
    ("Recall", "recall", ".1%"),
    ("False alarms per 100", "false_alarms_per_100", ".2f"),
)


def run_lines(summary: Summary, alerts: Sequence[str] = ()) -> list[str]:
    """All that a person who runs it by hand sees.

    ``alerts`` are the lines of this run's alerts. What they tell is not said twice.
    """
    told = bool(summary.get("new_alerts") and summary.get("told"))
    said = set(summary["new_warnings"]) if told else set()
    notes = [note for note in summary["notes"] if note["text"] not in said]
    doubts = [note for note in notes if note["topic"] in DOUBTS]
    lines = [_cycles_line(summary), *filter(None, [summary.get("operation")])]
    lines += _note_lines([note for note in notes if note not in doubts])
    if "method" not in summary:
        cycles = Path(summary["results"], "cycles.csv")
        return [*lines, *_note_lines(doubts), *alerts, f"Cycles: {cycles}"]
    lines += ["", _verdicts_line(summary), *_note_lines(doubts), *_incident_lines(summary, told)]
    paragraphs = [
        [] if told else _condition_lines(summary.get("findings", ())),
        scores_lines(summary) if "evaluation" in summary else [],
        alerts,
        [_where_line(summary)],
    ]
    return lines + [line for paragraph in paragraphs if paragraph for line in ("", *paragraph)]


def scores_lines(summary: Summary) -> list[str]:
    scores = summary["evaluation"]
    rows = [[f"Against {Path(summary['key']).name}", *scores]]
    for label, name, form in _FIGURES:
        rows.append([label, *(_figure(score[name], form) for score in scores.values())])
    lines = _table(rows)
    for method, score in scores.items():
        for name, label in (("misses", "Missed by"), ("false_alarms", "False alarms of")):
            if score[name]:
                lines += ["", f"{label} {method}:"]
                lines += _listed(score[name], MOST_ROWS, " in evaluation.json")
    for method, swept in summary.get("sweep", {}).items():
        lines += ["", *_sweep_lines(method, swept)]
    problems = key_problem_lines(summary)
    return [*lines, "", *problems] if problems else lines


def key_problem_lines(summary: Summary) -> list[str]:
    problems = summary["key_problems"]
    if not problems:
        return []
    head = f"Could not use {counted(len(problems), 'row')} of {summary['key']}:"
    return [head, *_listed(problems, _MOST_PROBLEMS, "; see --json")]


def _cycles_line(summary: Summary) -> str:
    line = f"{archive_name(summary['archive'])}: {counted(summary['cycles'], 'cycle')}"
    line += f" on {counted(summary['filters'], 'filter')}"
    if not summary["span"]:
        return line + "."
    first, last = (time[:16].replace("T", " ") for time in summary["span"])
    kinds = ", ".join(f"{n:,} {s.replace('_', ' ')}" for s, n in summary["statuses"].items())
    return f"{line}, {first} to {last} ({kinds})."


def _note_lines(notes: Sequence[Summary]) -> list[str]:
    notes = [notes[place] for place in in_turn([note["topic"] for note in notes])]
    notes.sort(key=lambda note: not note["warning"])
    texts = [("Warning: " if note["warning"] else "") + note["text"] for note in notes]
    return _listed(texts, MOST_ROWS, "; see the report or --json")


def _verdicts_line(summary: Summary) -> str:
    new = len(summary["new_flags"])
    return (
        f"{summary['method']}: {summary['flagged']:,} flagged"
        + (f" ({new:,} new)" if new != summary["flagged"] else "")
        + f", {summary['normal']:,} normal, {summary['skipped']:,} skipped."
        + ("" if summary["flagged"] + summary["normal"] else " No cycle could be checked.")
    )


def _incident_lines(summary: Summary, told: bool) -> list[str]:
    """A line for each incident: the new ones first, then the worst, as the flags come."""
    new = set(summary["new_flags"])
    incidents: dict[str, list[Summary]] = {}
    for flag in summary["flags"]:
        incidents.setdefault(flag.get("incident") or flag["cycle_id"], []).append(flag)
    fresh: list[str] = []
    known: list[str] = []
    for flags in incidents.values():
        is_new = any(flag["cycle_id"] in new for flag in flags)
        (fresh if is_new else known).append(_incident_line(*flags))
    return _listed(known if told else fresh + known, MOST_ROWS, " in verdicts.csv")


def _incident_line(worst: Summary, *others: Summary) -> str:
    # The reason gives the largest event, and the suggestion may be about another.
    events, reason = worst.get("events"), worst["reason"]
    text = events[0]["text"] if events and not reason.startswith(events[0]["text"]) else reason
    line = f"{worst['cycle_id']}  {text}"
    if others:
        more = f" and {len(others) - _MOST_NAMES} more" if others[_MOST_NAMES:] else ""
        line += f" Also {', '.join(flag['filter'] for flag in others[:_MOST_NAMES])}{more}."
    looks_like = worst.get("looks_like")
    return f"{line} Looks like {PHRASES[looks_like]}." if looks_like else line


def _condition_lines(findings: Sequence[Summary]) -> list[str]:
    """What ails a filter now, or did in the latest week."""
    current = [finding for finding in reversed(findings) if finding["current"]]
    current.sort(key=lambda finding: urgency(finding["kind"]))
    rows = list(map(_finding_line, current))
    return ["Condition:", *_listed(rows, MOST_ROWS, " in the report")] if rows else []


def _finding_line(finding: Summary) -> str:
    dated = finding["kind"] in ("rising", "falling")  # Its text says since when.
    time = "" if dated else f"{finding['time'][:16].replace('T', ' ')}  "
    return f"{finding['filter']}  {time}{finding['text']}"


def _where_line(summary: Summary) -> str:
    path = Path(summary["report"] or Path(summary["results"], summary["method"], "verdicts.csv"))
    return f"{'Report' if summary['report'] else 'Verdicts'}: {path}"


def _sweep_lines(method: str, swept: Summary) -> list[str]:
    rows = [[label for label, _, _ in _SWEEP]]
    rows += [[_figure(row[name], form) for _, name, form in _SWEEP] for row in swept["table"]]
    advice = (
        "No threshold does better than another."
        if swept["suggested"] is None
        else f"Suggested: headloss detect --method {method} --threshold {swept['suggested']:g}"
    )
    head = f"{method} against the threshold, now {swept['threshold']:.3g}:"
    return [head, *(f"  {line}" for line in _table(rows)), advice]


def _listed(items: Sequence[str], most: int, where: str) -> list[str]:
    rest = [f"... and {len(items) - most:,} more{where}"] if len(items) > most else []
    return [f"  {item}" for item in (*items[:most], *rest)]


def _table(rows: Sequence[Sequence[str]]) -> list[str]:
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return ["  ".join([row[0].ljust(first), *map(str.rjust, row[1:], widths)]) for row in rows]


def _figure(value: float | None, form: str) -> str:
    return "-" if value is None else format(value, form)
