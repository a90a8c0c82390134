import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hybridcli.hydraulics.explaining import beyond
from hybridcli.hydraulics.jumps import find_moves, gather, measure, median, smooth_between

X = np.arange(200.0)


def test_a_jump_is_found_and_measured_net_of_the_trend():
    y = (
        0.01 * X
        + np.interp(X, [100, 103], [0, -0.5])
        + np.random.default_rng(0).normal(0, 0.002, 200)
    )
    bounds, widths = np.array([0, 200]), np.array([1])
    jumps = gather(find_moves(y, bounds, widths, 0.02), bounds, widths)
    assert [list(rows) for rows in jumps] == [[0], [100], [103], [199]]
    assert list(jumps.interiors()[0]) == [101, 102]
    step = measure(X, y, np.zeros(200, np.int64), np.array([[0.0, 100, 103, 199, 0]]), 1.0, 0.01)
    assert step.size == pytest.approx([-0.5], abs=3 * step.error[0])
    assert step.error[0] < 0.01


def test_nothing_is_measured_across_the_end_of_a_spell():
    spell = (X > 100).astype(np.int64)
    assert np.isnan(measure(X, X, spell, np.array([[0.0, 99, 103, 199, 0]]), 1.0, 0.0).size[0])


@settings(deadline=None)
@given(st.lists(st.tuples(st.integers(-9, 9), st.booleans()), min_size=1), st.integers(1, 5))
def test_smoothing_matches_its_naive_twin(pairs, half):
    y, moving = np.array([p[0] for p in pairs], float), np.array([p[1] for p in pairs])
    piece, rows = np.cumsum(moving), np.arange(len(y))
    naive = [y[(piece == piece[i]) & (abs(rows - i) <= half)].mean() for i in rows]
    smooth = smooth_between(y, moving, np.array([0, len(y)]), np.array([half]))
    assert smooth == pytest.approx(naive)


def test_what_lies_far_outside_a_range_keeps_its_size():
    values = np.array([-9, -1.25, 0.5, 1.25, 9])
    assert list(beyond(values, -np.ones(5), np.ones(5))) == [-9, -0.5, 0, 0.5, 9]


@given(st.lists(st.integers(-3, 3) | st.floats(-1e9, 1e9), min_size=1, max_size=40), st.booleans())
@settings(max_examples=200, deadline=None, derandomize=True)
def test_the_median_is_numpys(values, signed):
    values = np.array(values, float)
    assert median(values, signed) == np.median(values if signed else np.abs(values))


@pytest.mark.parametrize("odd", [np.nan, np.inf, -np.inf])
def test_the_median_ends_whatever_the_values(odd):
    assert median(np.full(5, odd), True) == pytest.approx(odd, nan_ok=True)
    assert median(np.array([1, 1, odd, 1, 1.0]), True) == pytest.approx(1) or np.isnan(odd)


def test_jumps_are_measured_alike_in_any_order():
    rng = np.random.default_rng(0)
    y, spell = rng.normal(size=200).cumsum(), np.zeros(200, np.int64)
    windows = np.outer(rng.uniform(-20, 220, 50).round(1), [1, 1, 1, 1, 0]) + np.array(
        [-9, 0, 3, 12, 0]
    )
    alone = [np.ravel(measure(X, y, spell, window[None], 1.0, 0.0)) for window in windows]
    np.testing.assert_array_equal(np.transpose(measure(X, y, spell, windows, 1.0, 0.0)), alone)
