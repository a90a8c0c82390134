"""Where the engineer's marks become a key, and the list of cycles that the script needs."""

import json
from itertools import takewhile

import numpy as np

from hybridcli.report.data import MOST_MISSES
from hybridcli.report.markup import Html, aside, section, tag
from hybridcli.report.view import View

MOST_INDEXED = 33_000


def review(view: View) -> Html:
    left_out = len(view.data.cycles) > MOST_INDEXED
    return section(
        "review",
        "Your review",
        tag(
            "p",
            "Mark each flagged cycle as anomalous or normal, then save your marks as a key. A "
            "cycle that you leave unmarked counts as normal. This command then scores the flags "
            "against your judgement and suggests a threshold:",
        ),
        tag("p", tag("code", "headloss evaluate --key headloss-key.csv --sweep"), class_="command"),
        tag("noscript", aside("Marking needs scripts, which are off here.")),
        tag(
            "div",
            tag(
                "p",
                tag("button", "Save key", type="button", class_="save primary"),
                tag("button", "Open a saved key", type="button", id="open-key"),
                tag("input", type="file", id="key-file", accept=".csv", hidden=""),
                tag("span", id="tally"),
                class_="actions",
            ),
            tag("p", id="key-message", role="status"),
            tag("p", id="storage", class_="aside"),
            tag("h3", "Add a cycle that was not flagged"),
            aside(f"Only the latest {MOST_INDEXED:,} cycles can be added.") if left_out else None,
            _form(view),
            tag("p", id="add-message", role="status"),
            class_="scripted",
        ),
        tag("div", id="added"),
        tag("template", _controls(), id="mark-controls"),
        tag("script", _index(view), type="application/json", id="cycle-index"),
    )


def _form(view: View) -> Html:
    step = 1 if view.seconds else 60
    time = tag("input", type="datetime-local", id="add-time", step=step, required="")
    return tag(
        "form",
        tag("label", "Filter ", tag("select", id="add-filter")),
        tag("label", "A time in the cycle ", time),
        tag("button", "Add as anomalous"),
        id="add-cycle",
        class_="actions",
    )


def _controls() -> Html:
    buttons = [
        tag("button", label.capitalize(), type="button", data_label=label, aria_pressed="false")
        for label in ("anomalous", "normal")
    ]
    comment = tag("input", type="text", placeholder="Comment", aria_label="Comment")
    return tag("div", buttons, comment, tag("p", class_="printed"), class_="mark", role="group")


def _index(view: View) -> Html:
    """The latest cycles and those with a card, by filter, packed to keep the page small.

    A filter's ids lose the start that they share. ``gaps`` holds the seconds from each start to
    the next, the first from 1970 on the archive's clock.
    """
    cycles = view.data.cycles.sort_values("start", kind="stable")
    misses = view.score.misses[:MOST_MISSES] if view.score else ()
    carded = cycles["cycle_id"].isin([*view.anchors, *misses])
    cycles = cycles[carded | (np.arange(len(cycles)) >= len(cycles) - MOST_INDEXED)]
    ids = cycles["cycle_id"].to_numpy()
    starts, ends = (
        cycles[end].to_numpy("datetime64[s]").astype(np.int64) for end in ("start", "end")
    )
    rows_of = cycles.groupby("filter").indices
    index = []
    for each in (each for each in view.filters if each in rows_of):
        rows = rows_of[each]
        prefix = _shared_start(ids[rows].tolist())
        index.append(
            {
                "filter": each,
                "prefix": prefix,
                "ids": [cycle_id[len(prefix) :] for cycle_id in ids[rows]],
                "gaps": np.diff(starts[rows], prepend=0).tolist(),
                "lengths": (ends[rows] - starts[rows]).tolist(),
            }
        )
    text = json.dumps({"archive": view.data.archive_id, "filters": index}, separators=(",", ":"))
    return Html(text.replace("<", "\\u003c"))  # So that no name can close the element.


def _shared_start(texts: list[str]) -> str:
    pairs = zip(min(texts), max(texts), strict=False)
    return "".join(first for first, _ in takewhile(lambda pair: pair[0] == pair[1], pairs))
