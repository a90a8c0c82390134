import json
from datetime import datetime

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybridcli.errors import HeadlossError
from hybridcli.evaluation.confusion import RowCounts, evaluate
from hybridcli.evaluation.key import key_from_frame, read_key
from hybridcli.evaluation.score import Score
from hybridcli.simulation.settings import SimulateSettings
from hybridcli.simulation.write import write_plant
from tests.evaluation.plant import (
    CYCLES,
    A,
    B,
    C,
    D,
    E,
    keyed,
    make_cycles,
    make_verdicts,
    score_text,
)


def key_of(*cycle_ids):
    return key_from_frame(pd.DataFrame({"cycle_id": cycle_ids}))


def test_each_method_gets_its_matrix_and_a_skipped_keyed_cycle_is_a_miss():
    verdicts = {
        "aicc": make_verdicts(CYCLES, flagged=[A, D], skipped=[B, E]),
        "bayes": make_verdicts(CYCLES)[::-1],
    }
    result = evaluate(key_of(A, B, C), CYCLES, verdicts)
    assert result.scores == {"aicc": Score(1, 2, (B, C), (D,)), "bayes": Score(0, 3, (A, B, C), ())}
    written = json.loads(json.dumps(result.as_json(), allow_nan=False))
    assert list(written) == ["aicc", "bayes"]
    expected = {"tp": 1, "fn": 2, "fp": 1, "tn": 2, "recall": 1 / 3, "precision": 0.5}
    assert written["aicc"].items() >= (expected | {"false_alarms_per_100": 100 / 6}).items()
    assert written["bayes"]["precision"] is None


def test_rows_that_contradict_each_other_are_listed_and_their_cycle_is_not_scored(tmp_path):
    result = score_text(tmp_path, f"cycle_id,label\n{A},yes\n{B},yes\n{A},no\n{B},y")
    assert [(row, why[:17]) for row, _, why in result.problems] == [
        (2, "contradicts row 4"),
        (4, "contradicts row 2"),
    ]
    assert result.rows == RowCounts(matched=2, unclear=2)
    assert result.scores["m"] == Score(0, 4, (B,), ())


def test_a_period_limits_the_cycles_and_sets_other_rows_apart(tmp_path):
    text = (
        f"cycle_id,filter,time\n{A},,\n{B},,\n{E},,\n,F01,2023-01-01\n,F01,2024-06-02 09:00\n,1,?"
    )
    result = score_text(tmp_path, text, start=datetime(2024, 6, 2), end=datetime(2024, 6, 4))
    assert result.labels.to_dict() == {B: True, C: False}
    assert result.rows == RowCounts(matched=1, unmatched=2, outside=3)
    assert [problem.row for problem in result.problems] == [6, 7]


def test_nothing_to_score_is_an_error():
    with pytest.raises(HeadlossError, match=r"--from and --to.*2024-06-01"):
        evaluate(key_of(A), CYCLES, {}, start=datetime(2025, 1, 1))
    with pytest.raises(HeadlossError, match="no cycles"):
        evaluate(key_of(A), CYCLES[:0], {})


def assert_key_and_truth_agree(folder):
    truth = pd.read_csv(folder / "truth.csv")
    cycles = make_cycles(truth[["filter", "start", "end"]])
    anomalous = list(cycles["cycle_id"][truth["anomalous"] == 1])
    assert anomalous
    for name in ("anomalies.csv", "truth.csv"):
        assert keyed(evaluate(read_key(folder / name), cycles, {})) == anomalous


def test_a_simulated_plants_key_and_truth_name_its_anomalous_cycles(tmp_path):
    write_plant(SimulateSettings(filters=4, days=10), tmp_path)
    assert_key_and_truth_agree(tmp_path)


@pytest.mark.parametrize("plant", ["twin", "metres", "frozen", "kpa", "gaps"])
def test_the_reference_plants_keys(shared, plant):
    assert_key_and_truth_agree(shared / "plants" / plant)


def test_the_key_of_the_papers_plant(shared):
    path = shared / "uwtf" / "cycles.csv"
    cycles = make_cycles(pd.read_csv(path, dtype=str)[["filter", "start", "end"]])
    result = evaluate(read_key(path), cycles[cycles["readings"] > 0], {})
    assert result.labels.sum() == 65
    assert {problem.why for problem in result.problems} == {"ends before it starts"}


@st.composite
def typed_rows(draw):
    """A cycle, and a row that names it in one of the key's forms."""
    cycle = CYCLES.iloc[draw(st.integers(0, len(CYCLES) - 1))]
    number = int(cycle["filter"][1:])
    name = draw(st.sampled_from([cycle["filter"], str(number), f"Filter {number}"]))
    spelling = draw(st.sampled_from(["%Y-%m-%d %H:%M", "%d-%b-%y %H:%M:%S", "%d.%m.%Y %H:%M"]))
    inside = cycle["start"] + pd.Timedelta("5min") * draw(st.integers(1, 100))
    forms = [
        {"cycle_id": cycle["cycle_id"]},
        {"filter": name, "time": (inside + pd.Timedelta("1min")).strftime(spelling)},
        {
            "filter": name,
            "start": inside.strftime(spelling),
            "end": cycle["end"].strftime(spelling),
        },
    ]
    return cycle["cycle_id"], draw(st.sampled_from(forms))


@given(st.lists(typed_rows(), max_size=6), st.sets(st.sampled_from(list(CYCLES["cycle_id"]))))
def test_any_mix_of_forms_gives_the_matrix_that_sets_give(rows, flagged):
    columns = ["cycle_id", "filter", "time", "start", "end"]
    key = key_from_frame(pd.DataFrame([row for _, row in rows], columns=columns))
    result = evaluate(key, CYCLES, {"m": make_verdicts(CYCLES, flagged)})
    score, anomalous = result.scores["m"], {cycle_id for cycle_id, _ in rows}
    assert result.rows == RowCounts(matched=len(rows))
    assert (set(score.misses), set(score.false_alarms)) == (
        anomalous - flagged,
        flagged - anomalous,
    )
    assert (score.tp, score.tn) == (len(anomalous & flagged), 6 - len(anomalous | flagged))


CELLS = st.sampled_from([A, "F01", "3", "2024-06-03", "14:05", "1/6/24", "yes", "no"]) | st.text()


@given(st.lists(st.lists(CELLS, min_size=4, max_size=4), max_size=5))
def test_no_row_is_dropped_whatever_it_holds(rows):
    frame = pd.DataFrame(rows, columns=["filter", "date", "time", "label"], dtype=object)
    frame.insert(0, "comment", "typed in haste")
    result = evaluate(key_from_frame(frame, dayfirst=True), CYCLES, {})
    assert result.rows.matched + len(result.problems) == len(rows)
    assert sum(vars(result.rows).values()) == len(rows)


def test_cycles_may_come_from_their_csv_file_with_times_as_text():
    cycles = CYCLES.astype({"start": str, "end": str})
    cycles.loc[0, "start"] = "2024-06-01T06:00:00.250"
    key = key_from_frame(pd.DataFrame({"filter": [1], "time": ["2024-06-01 09:00"]}))
    assert keyed(evaluate(key, cycles, {})) == [A]
