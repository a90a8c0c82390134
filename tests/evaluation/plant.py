"""A plant small enough to check by eye."""

import pandas as pd

from hybridcli.evaluation.confusion import evaluate
from hybridcli.evaluation.key import read_key


def make_cycles(rows):
    """Cycles at five-minute spacing from ``(filter, start, end)``."""
    cycles = pd.DataFrame(rows, columns=["filter", "start", "end"])
    cycles = cycles.astype({"start": "datetime64[us]", "end": "datetime64[us]"})
    return cycles.assign(
        cycle_id=cycles["filter"] + cycles["start"].dt.strftime("_%Y%m%dT%H%M%S"),
        readings=(cycles["end"] - cycles["start"]) // pd.Timedelta("5min") + 1,
    )


def make_verdicts(cycles, flagged=(), skipped=()):
    said = dict.fromkeys(flagged, "flagged") | dict.fromkeys(skipped, "skipped")
    verdict = [said.get(cycle_id, "normal") for cycle_id in cycles["cycle_id"]]
    return cycles[["cycle_id", "filter", "start", "end"]].assign(verdict=verdict)


CYCLES = make_cycles(
    [
        ("F01", "2024-06-01 06:00", "2024-06-01 22:00"),
        ("F01", "2024-06-02 20:00", "2024-06-03 12:00"),
        ("F01", "2024-06-03 12:30", "2024-06-04 06:00"),
        ("F03", "2024-06-01 08:00", "2024-06-02 02:00"),
        ("F03", "2024-06-05 04:00", "2024-06-05 20:00"),
        ("F13", "2024-06-14 04:00", "2024-06-14 20:00"),
    ]
)
A, B, C, D, E, F = CYCLES["cycle_id"]


def score_text(folder, text, cycles=CYCLES, dayfirst=None, encoding="utf-8", **period):
    """Evaluate a key typed as text, against a method that flags nothing."""
    path = folder / "key.csv"
    path.write_bytes(text.encode(encoding))
    return evaluate(read_key(path, dayfirst), cycles, {"m": make_verdicts(cycles)}, **period)


def keyed(evaluation):
    """The anomalous cycles of a key that must have had no problem."""
    assert evaluation.problems == ()
    return list(evaluation.labels.index[evaluation.labels])
