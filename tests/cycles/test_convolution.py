import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybridcli.cycles import convolution, ranges, sampling

series = st.lists(st.floats(-1e3, 1e3), min_size=2, max_size=60).map(np.array)


@given(series, st.integers(1, 80))
def test_rising_edge_is_a_convolution(y, width):
    kernel = np.repeat([1.0, -1.0], width) / width
    naive = np.convolve(np.pad(y, width - 1, mode="edge"), kernel, "valid")
    assert convolution.rising_edge(y, width) == pytest.approx(naive, abs=1e-8)


def test_a_wild_value_spoils_no_score_beyond_its_reach():
    y = np.arange(100) / 7
    clean = convolution.rising_edge(y, 3)
    y[10] = 3.4e38
    assert convolution.rising_edge(y, 3)[20:] == pytest.approx(clean[20:])


@given(series)
def test_despike_is_the_median_of_three(y):
    naive = [y[0], *(np.median(y[i - 1 : i + 2]) for i in range(1, len(y) - 1)), y[-1]]
    assert convolution.despike(y).tolist() == naive


@given(st.lists(st.booleans()))
def test_cover_undoes_spells(flags):
    mask = np.array(flags, bool)
    assert ranges.cover(len(mask), *ranges.spells(mask)).tolist() == flags


@given(series, st.sampled_from([1, 3, 5]))
def test_end_levels_are_medians(y, width):
    y = np.tile(y, 3)
    head, tail = ranges.end_levels(y, np.array([0]), np.array([len(y) - 1]), width)
    assert (head[0], tail[0]) == (np.median(y[:width]), np.median(y[-width:]))


def test_spacing_is_the_scan_of_a_historian_that_logs_on_change():
    waits = np.random.default_rng(0).choice([1, 2, 3, 4], 500, p=[0.1, 0.3, 0.4, 0.2])
    assert sampling.spacing(300.0 * np.cumsum(waits)) == (300, 1200)


def test_spacing_ignores_jitter_and_gaps():
    rng = np.random.default_rng(0)
    t = (5 * np.arange(2000) + rng.normal(0, 0.02, 2000))[rng.random(2000) > 0.05]
    assert sampling.spacing(t) == pytest.approx((5, 5), rel=0.01)


def test_noise_ignores_the_trend_and_counts_rounding():
    trend = np.linspace(0, 6, 3000)
    scattered = trend + np.random.default_rng(0).normal(0, 0.05, 3000)
    assert sampling.noise(scattered, 3) == pytest.approx(0.05, rel=0.1)
    assert sampling.noise(trend.round(1), 3) == pytest.approx(0.1 / 12**0.5)
