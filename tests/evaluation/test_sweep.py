import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybridcli.evaluation.sweep import sweep


def swept(anomalous, normal, threshold=0.15):
    scores = [*anomalous, *normal]
    ids = [f"c{i}" for i in range(len(scores))]
    labels = pd.Series([True] * len(anomalous) + [False] * len(normal), index=ids, dtype=bool)
    verdicts = pd.DataFrame({"cycle_id": [*ids, "not scored"], "score": [*scores, 9.0]})
    return sweep(labels, verdicts[::-1], threshold)


def test_the_table_counts_scores_above_each_threshold_and_skipped_cycles_as_misses():
    table = swept([0.15, 0.4, np.nan, 2.0], [0.0, 0.2, 0.05, np.nan]).table.set_index("threshold")
    assert table.loc[0.15].tolist() == [2, 2, 1, 0.5, 12.5]
    assert table.loc[0.05].tolist() == [3, 1, 1, 0.75, 12.5]
    assert table.loc[1.0].tolist() == [1, 3, 0, 0.25, 0]


@pytest.mark.parametrize(
    ("anomalous", "normal", "suggested"),
    [
        ([0.83, 1.2], [0.0, 0.21], 0.4),
        ([0.19, 1.2], [0.0, 0.17], 0.18),
        ([830.0, 1200.0], [210.0], 400),
        ([0.11, 0.9, 1.0, 1.1], [0.12, 0.13, 0.14, 0.3], 0.5),
        ([0.6], [0.0], 0.4),
        ([], [0.2], None),
        ([0.0, np.nan], [0.2], None),
        ([np.inf], [0.0], None),
    ],
)
def test_the_suggestion_is_a_round_number_on_the_best_plateau(anomalous, normal, suggested):
    assert swept(anomalous, normal).suggested == suggested


def test_with_no_anomalous_cycle_there_is_no_recall():
    assert swept([], [0.2]).table["recall"].isna().all()


SCORES = st.floats(1e-3, 1e3)


@given(st.lists(SCORES, min_size=1, max_size=12), st.lists(SCORES, max_size=30), SCORES)
def test_no_threshold_beats_the_suggested_one(anomalous, normal, threshold):
    def f1(at):
        tp, fp = sum(s > at for s in anomalous), sum(s > at for s in normal)
        return 2 * tp / (tp + fp + len(anomalous))

    result = swept(anomalous, normal, threshold)
    assert f1(result.suggested) == max(map(f1, [0, *anomalous, *normal]))
    table = result.table
    assert len(table) <= 10
    assert {threshold, result.suggested} <= set(table["threshold"])
    assert table["tp"].tolist() == [sum(s > at for s in anomalous) for at in table["threshold"]]
    assert table["fp"].is_monotonic_decreasing
