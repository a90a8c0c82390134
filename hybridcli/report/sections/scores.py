"""The verdicts against the engineer's key: every method's matrix, and this one's mistakes."""

from collections.abc import Mapping
from typing import Any

from hybridcli.detection.wording import counted
from hybridcli.evaluation.score import Score
from hybridcli.report.cycle_chart import chart_legend
from hybridcli.report.data import MOST_MISSES
from hybridcli.report.markup import Content, Html, aside, join, section, table, tag
from hybridcli.report.sections.flagged import cycle_card
from hybridcli.report.sections.quality import bounded_list
from hybridcli.report.view import View

_MOST_FALSE_ALARMS = 40
_HEADINGS = (
    "Method",
    "Found",
    "Missed",
    "False alarms",
    "Rightly passed",
    "Anomalies found",
    "Flags that were right",
    "False alarms per 100 cycles",
)


def scores(view: View) -> Html | None:
    data = view.data
    if not data.scores and not data.key_problems:
        return None
    score = view.score
    return section(
        "scores",
        "Against the key",
        _matrix(score) if score else None,
        _methods(data.scores, data.method) if data.scores else None,
        bounded_list("Rows of the key that match no single cycle", data.key_problems)
        if data.key_problems
        else None,
        (_false_alarms(view, score), _misses(view, score)) if score else None,
    )


def _matrix(score: Score) -> Html:
    def cell(n: int, meaning: str) -> Content:
        return tag("b", f"{n:,}"), " ", meaning

    rows: list[list[Content]] = [
        ["Anomalous in the key", cell(score.tp, "found"), cell(score.fn, "missed")],
        [
            "Normal in the key",
            cell(score.fp, "false alarm" + "s" * (score.fp != 1)),
            cell(score.tn, "rightly passed"),
        ],
    ]
    return table(["", "Flagged", "Not flagged"], rows, "matrix")


def _methods(scores: Mapping[str, Score], method: str) -> Html:
    rows = [
        [
            tag("strong", each, " (this report)") if each == method else each,
            *(f"{n:,}" for n in (score.tp, score.fn, score.fp, score.tn)),
            *(_figure(share, ".0%") for share in (score.recall, score.precision)),
            _figure(score.false_alarms_per_100, ".2f"),
        ]
        for each, score in scores.items()
    ]
    title = "Scores by method"
    body = table(_HEADINGS, rows, "methods")
    return join(
        tag("h3", title),
        tag("div", body, class_="scroll", role="region", aria_label=title, tabindex=0),
    )


def _figure(value: float | None, style: str) -> str:
    return "\N{EN DASH}" if value is None else format(value, style)


def _false_alarms(view: View, score: Score) -> Html | None:
    if not score.fp:
        return None
    shown = score.false_alarms[:_MOST_FALSE_ALARMS]
    links = [tag("li", view.link(each, tag("code", each))) for each in shown]
    more = score.fp - len(shown)
    return join(
        tag("h3", "False alarms"),
        tag("ul", links, class_="inline"),
        aside(f"Left out: {more:,} more.") if more else None,
    )


def _misses(view: View, score: Score) -> Html | None:
    if not score.fn:
        return None
    verdicts = view.data.verdicts
    rows: list[Any] = list(
        verdicts[verdicts["cycle_id"].isin(score.misses[:MOST_MISSES])].itertuples()
    )
    cards = [cycle_card(view, row, row.start, ["Anomalous in the key"]) for row in rows]
    more = score.fn - len(rows)
    return join(
        tag("h3", "Missed cycles"),
        chart_legend(view.pictures.values()),
        tag("div", cards, id="miss-list"),
        aside(f"Left out: {counted(more, 'more missed cycle')}.") if more else None,
    )
