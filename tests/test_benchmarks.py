"""The benchmarks reach into the stages, so a change there can break them unseen."""

from pathlib import Path

from benchmarks.sample import draw_samples
from tests.command import headloss


def test_the_samples_for_comparing_methods_can_be_drawn(empty_folder):
    headloss("simulate", "--filters", "3", "-o", "plant")
    scoring, tuning = draw_samples(Path("plant"), anomalous=2, normal=10, seed=1)
    assert len(scoring.cycles) >= 10
    assert set(scoring.table["cycle_id"]).isdisjoint(tuning.table["cycle_id"])
