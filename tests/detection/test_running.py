from dataclasses import replace

import numpy as np
import pytest

from tests.detection.made import X, cycle, dip, flagged, judged, rows, step, teeth


def looks(whole, counts):
    """The cycle as each of several runs would see it."""
    return [rows(whole, slice(n), cycle_id=f"F1_{n}", status="running") for n in counts]


@pytest.mark.parametrize(
    ("extra", "delay"), [(step(100, 0.5), 1), (dip(100, 101, -0.5), 1), (step(100, -0.5), 3)]
)
def test_a_warning_comes_within_three_readings_and_stays(extra, delay):
    result = judged(*looks(cycle(extra), range(1, 201)))
    assert flagged(result) == list(range(100 + delay, 200))
    assert result.verdicts["provisional"].all()
    assert result.verdicts["reason"][150].endswith("Provisional: the cycle is still running.")


@pytest.mark.parametrize("method", ["auto", "aicc"])
@pytest.mark.parametrize(
    "wash",
    [
        lambda last, noise: np.r_[last * np.array([0.8, 0.55, 0.3]), noise[3:]],
        lambda last, noise: last + 0 * noise,
        lambda last, noise: np.where(np.arange(40) < 15, 12.5, -0.4) + noise,
        lambda last, noise: np.where(np.arange(40) < 15, 0.0, 12.5) + noise,
    ],
    ids=["ramp to zero", "held", "rails", "zero then rail"],
)
def test_a_backwash_that_is_beginning_raises_nothing(wash, method):
    made = cycle(n=240)
    noise = np.random.default_rng(1).normal(0, 0.005, 40)
    made = replace(made, headloss=np.r_[made.headloss[:200], wash(made.headloss[199], noise)])
    assert flagged(judged(*looks(made, range(198, 241)), method=method)) == []


def test_a_fall_below_clean_bed_waits_unless_flow_shows_the_filter_throttled():
    cut = 1 + dip(100, 130, -0.7)
    made = replace(cycle(), headloss=cycle().headloss * cut)
    assert flagged(judged(*looks(made, [106, 135]))) == [1]
    assert flagged(judged(*looks(replace(made, flow=20 * cut), [106, 135]))) == [0, 1]


def test_a_first_tooth_raises_nothing_at_a_plant_with_a_sawtooth():
    history = [cycle(teeth(0.18), seed=seed, sd=0.01) for seed in range(4)]
    (first_tooth,) = looks(cycle(teeth(0.18), sd=0.01), [50])
    (jump,) = looks(cycle(teeth(0.18) - 0.5 * (X >= 45), sd=0.01), [55])
    assert flagged(judged(first_tooth)) == [0]
    assert flagged(judged(*history, first_tooth, jump)) == [5]


def test_a_lasting_fall_to_just_under_the_clean_bed_warns_after_a_while():
    slow = 2 + 0.003 * X + np.random.default_rng(2).normal(0, 0.01, len(X))
    made = replace(cycle(), headloss=slow + step(100, -0.5))
    assert flagged(judged(*looks(made, [110, 125]))) == [1]
