"""Several keys at once, and marks that were saved before the cycles changed."""

import pandas as pd
import pytest

import hybridcli
from hybridcli.evaluation.confusion import RowCounts, evaluate
from hybridcli.evaluation.key import read_key
from tests.evaluation.plant import CYCLES, A, B, E, keyed, make_cycles, make_verdicts, score_text

SAVED = "cycle_id,filter,start,end,label,comment,time\n"


def mark(start, end, label, time=""):
    """A row as the report saves it, of a cycle of F01 in June."""
    start, end, time = (f"2024-06-{text}:00" if text else "" for text in (start, end, time))
    return f"F01_{start.replace('-', '').replace(':', '')},F01,{start},{end},{label},,{time}\n"


def merge(folder, *texts, cycles=CYCLES):
    paths = [folder / f"{name}.csv" for name in "abc"[: len(texts)]]
    for path, text in zip(paths, texts, strict=True):
        path.write_text(text)
    return evaluate([read_key(path) for path in paths], cycles, {})


def test_a_typed_key_and_a_saved_one_add_up(tmp_path):
    saved = SAVED + mark("01T06:00", "01T22:00", "anomalous", "01T09:00")
    result = merge(tmp_path, "Filter,Date\n3,5 June 2024\n1,1 June 2024", saved)
    assert keyed(result) == [A, E]
    assert result.rows == RowCounts(matched=3)


@pytest.mark.parametrize(("first", "second"), [("yes", "no"), ("no", "yes")])
def test_the_later_key_wins_and_the_row_that_lost_is_listed(tmp_path, first, second):
    saved = SAVED + mark("01T06:00", "01T22:00", second, "01T09:00")
    result = merge(tmp_path, f"filter,time,label\n1,2024-06-01 15:00,{first}", saved)
    assert result.labels[A] == (second == "yes")
    ((row, text, why),) = result.problems
    assert (row, text[:9]) == (2, "a.csv: 1,")
    assert "overruled by row 2 of b.csv" in why
    assert result.rows == RowCounts(matched=1, unclear=1)


def test_a_later_key_settles_a_contradiction_but_doubt_overrules_nothing(tmp_path):
    first = f"cycle_id,label\n{A},yes\n{A},no\n{B},yes"
    result = merge(tmp_path, first, f"cycle_id,label\n{A},yes\n{B},maybe")
    assert result.labels[[A, B]].all()
    assert [text for _, text, _ in result.problems] == [f"a.csv: {A}, no", f"b.csv: {B}, maybe"]


def test_python_takes_a_list_of_files_and_tables(tmp_path):
    (tmp_path / "a.csv").write_text(f"cycle_id\n{A}\n{B}")
    second_look = pd.DataFrame({"cycle_id": [B, E], "label": ["no", "yes"]})
    verdicts = make_verdicts(CYCLES).assign(readings=CYCLES["readings"])
    assert hybridcli.evaluate(verdicts, [tmp_path / "a.csv", second_look])["misses"] == [A, E]
    assert hybridcli.evaluate(verdicts, str(tmp_path / "a.csv"))["misses"] == [A, B]


def test_a_mark_follows_its_moment_when_the_cycle_is_split(tmp_path):
    halves = make_cycles(
        [
            ("F01", "2024-06-01 06:00", "2024-06-01 15:00"),
            ("F01", "2024-06-01 16:00", "2024-06-01 22:00"),
        ]
    )
    for start in ("01T06:00", "01T06:10", "01T02:00"):
        text = SAVED + mark(start, "01T22:00", "anomalous", "01T18:00")
        assert keyed(score_text(tmp_path, text, halves)) == [halves["cycle_id"][1]]


def test_times_that_a_spreadsheet_respelled_do_not_outweigh_the_id(tmp_path):
    days = ["2024-05-06", "2024-06-05"]
    cycles = make_cycles([("F01", f"{day} 01:00", f"{day} 20:00") for day in days])
    may = cycles["cycle_id"][0]
    text = f"{SAVED}{may},F01,5/6/24 1:00,5/6/24 20:00,anomalous,,5/6/24 9:00"
    for dayfirst in (None, True, False):
        assert keyed(score_text(tmp_path, text, cycles, dayfirst)) == [may]


PAUSING = make_cycles([("F01", "2024-06-01 06:00", "2024-06-03 12:00")]).assign(service_hours=38.0)
DAYS = [("01T06:00", "01T22:00"), ("02T06:00", "02T22:00"), ("03T06:00", "03T12:00")]


@pytest.mark.parametrize("odd", range(3))
@pytest.mark.parametrize("columns", [[0, 1, 2, 3, 4], [0, 4]], ids=["saved", "ids alone"])
def test_a_cycle_that_spans_pauses_is_anomalous_if_any_of_its_days_was(tmp_path, odd, columns):
    marks = [mark(*day, "yes" if at == odd else "no") for at, day in enumerate(DAYS)]
    text = "\n".join(",".join(row.split(",")[i] for i in columns) for row in [SAVED, *marks])
    assert keyed(score_text(tmp_path, text, PAUSING)) == [A]


@pytest.mark.parametrize("when", ["2024-06-02", "2024-06-02 02:00", "2024-06-02 09:00 to 11:00"])
def test_any_time_in_a_cycle_that_spans_pauses_names_it(tmp_path, when):
    assert keyed(score_text(tmp_path, f"filter,time\n1,{when}", PAUSING)) == [A]


def test_a_running_cycle_marked_normal_does_not_deny_what_happened_later(tmp_path):
    saved = SAVED + mark("01T06:00", "01T12:00", "normal", "01T09:00")
    assert keyed(merge(tmp_path, "filter,time\n1,2024-06-01 18:00", saved)) == [A]
