"""A random plant in a random dialect reads back unchanged."""

import csv
import gzip
import io

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.archive.helpers import assert_holds, plant, read

CLOCKS = ["%H:%M:%S", "%I:%M:%S %p", "%H:%M:%S.%f"]
DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d-%b-%y", "%Y/%m/%d", "%B %d, %Y"]
NAMES = [
    ("F{:02}", "F{:02} flow"),
    ("Filter {} Headloss (ft)", "Filter {} Flow (MGD)"),
    ("WTP.FLT{:02}.LOH.PV", "WTP.FLT{:02}.FLOW.PV"),
    ("Perte de charge filtre {}", "Débit filtre {}"),
    ("DP_{}", "Q_{}"),
]

dialects = st.fixed_dictionaries(
    {
        "shape": st.sampled_from(["wide", "long", "tags", "pens"]),
        "time": st.sampled_from(["one column", "two columns", "epoch", "serial"]),
        "date": st.sampled_from(DATES),
        "clock": st.sampled_from(CLOCKS),
        "names": st.sampled_from(NAMES),
        "flow": st.booleans(),
        "delimiter": st.sampled_from(",;\t|"),
        "decimal": st.sampled_from(".,"),
        "missing": st.sampled_from(["", "NaN", "#N/A", "-9999", "I/O Timeout", "---"]),
        "order": st.sampled_from(["oldest first", "newest first", "shuffled"]),
        "title": st.sampled_from(
            [[], [["Filter report"], []], [["From", "2020-01-01"], ["Step", "5"]]]
        ),
        "footer": st.sampled_from([[], [[], ["End of report"]]]),
        "case": st.sampled_from([str, str.upper, str.lower]),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        "newline": st.sampled_from(["\n", "\r\n", "\r"]),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        "pack": st.sampled_from([bytes, gzip.compress]),
    }
)


@st.composite
def plants(draw):
    start = pd.Timestamp("2015-01-01 23:00") + pd.Timedelta(days=draw(st.integers(0, 5000)))
    seed = draw(st.integers(0, 1000))
    every = draw(st.sampled_from(["90s", "5min", "1h"]))
    wide = plant(draw(st.integers(1, 11)), 60, start, every, seed)
    wide = (wide * draw(st.sampled_from([0.3, 1, 12, 3000]))).round(4)
    return wide.mask(np.random.default_rng(seed).random(wide.shape) < 0.05)


def rows_of(wide, dialect):
    def number(value):
        return (
            dialect["missing"] if np.isnan(value) else str(value).replace(".", dialect["decimal"])
        )

    def time(t):
        return {
            "one column": [t.strftime(f"{dialect['date']} {dialect['clock']}")],
            "two columns": [t.strftime(dialect["date"]), t.strftime(dialect["clock"])],
            "epoch": [str(int(t.timestamp() * 1000))],
            "serial": [number(round(t.timestamp() / 86400 + 25569, 7))],
        }[dialect["time"]]

    when = ["Date", "Time"] if dialect["time"] == "two columns" else ["Timestamp"]
    quantities = range(1 + dialect["flow"])
    tags = [dialect["names"][q].format(n + 1) for n in range(wide.shape[1]) for q in quantities]
    rows = []
    for t, *values in wide.itertuples():
        stamp, own = time(t), [[number(value * (1 + q)) for q in quantities] for value in values]
        cells = [cell for pair in own for cell in pair]
        rows += {
            "wide": [stamp + cells],
            "long": [[*stamp, f"F{n + 1}", *pair] for n, pair in enumerate(own)],
            "tags": [[tag, *stamp, cell] for tag, cell in zip(tags, cells, strict=True)],
            "pens": [[part for cell in cells for part in (*stamp, cell)]],
        }[dialect["shape"]]
    header = {
        "wide": when + tags,
        "long": [*when, "Filter", *["Headloss", "Flow"][: len(quantities)]],
        "tags": ["TagName", *when, "Value"],
        "pens": [part for tag in tags for part in (*when, tag)],
    }[dialect["shape"]]
    if dialect["order"] == "shuffled":
        rows = [rows[at] for at in np.random.default_rng(0).permutation(len(rows))]
    rows = rows[::-1] if dialect["order"] == "newest first" else rows
    return [*dialect["title"], list(map(dialect["case"], header)), *rows, *dialect["footer"]]


@settings(max_examples=80)
@given(plants(), dialects)
def test_round_trip(tmp_path_factory, wide, dialect):
    text = io.StringIO()
    options = {"delimiter": dialect["delimiter"], "quoting": dialect["quoting"]}
    csv.writer(text, lineterminator=dialect["newline"], **options).writerows(rows_of(wide, dialect))
    path = tmp_path_factory.mktemp("plant") / "export.csv"
    path.write_bytes(dialect["pack"](text.getvalue().encode(dialect["encoding"])))
    result = read(path)
    assert_holds(result, wide)
    for readings in result.values():
        assert ("flow" in readings) == dialect["flow"]
        if dialect["flow"]:
            np.testing.assert_allclose(readings["flow"], 2 * readings["headloss"])
