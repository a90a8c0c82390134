import numpy as np
import pytest

from hybridcli.report.standouts import find_standouts, whole_runs
from tests.report.made_up import make_cycles


def plant(filters=8, per_filter=200, seed=0, scatter=0.15):
    """Filters that differ by a few percent, with skewed scatter and a strong season."""
    rng = np.random.default_rng(seed)
    cycles = make_cycles([f"F{i}" for i in range(filters)], per_filter, seed)
    season = np.tile(np.exp(0.5 * np.cos(np.linspace(0, 2 * np.pi, per_filter))), filters)
    for figure, power in (("hours", 1), ("clean_bed", -0.3), ("rise_per_hour", -1)):
        own = np.repeat(rng.normal(0, 0.04, filters), per_filter)
        cycles[figure] *= season**power * np.exp(own + rng.normal(0, scatter, len(cycles)))
    return cycles


def found(cycles):
    return [(each.filter, each.figure) for each in find_standouts(whole_runs(cycles))]


@pytest.mark.parametrize(
    ("filters", "per_filter", "scatter"),
    [(3, 10, 0.3), (4, 40, 0.3), (16, 200, 0.15), (60, 30, 0.2)],
)
def test_alike_filters_are_left_alone(filters, per_filter, scatter):
    plants = [plant(filters, per_filter, seed, scatter) for seed in range(10)]
    assert [found(cycles) for cycles in plants] == [[]] * 10


@pytest.mark.parametrize("figure", ["hours", "clean_bed", "rise_per_hour"])
@pytest.mark.parametrize("factor", [0.6, 1.5])
def test_one_odd_filter_is_pointed_out(figure, factor):
    cycles = plant()
    cycles.loc[cycles["filter"] == "F2", figure] *= factor
    (standout,) = find_standouts(whole_runs(cycles))
    assert (standout.filter, standout.figure, standout.since) == ("F2", figure, None)
    assert standout.value / standout.usual == pytest.approx(factor, rel=0.15)


def test_two_odd_filters_do_not_hide_each_other_and_the_furthest_comes_first():
    cycles = plant()
    cycles.loc[cycles["filter"] == "F2", "clean_bed"] *= 1.6
    cycles.loc[cycles["filter"] == "F5", "clean_bed"] *= 3
    assert found(cycles) == [("F5", "clean_bed"), ("F2", "clean_bed")]


def test_a_filter_in_service_for_one_season_is_compared_with_that_season():
    cycles = plant()
    winter = cycles["start"] < cycles["start"].quantile(0.15)
    cycles = cycles[winter | (cycles["filter"] != "F2")]
    medians = cycles.groupby("filter")["hours"].median()
    assert medians["F2"] > 1.3 * medians.median()
    assert found(cycles) == []


def test_a_filter_that_changed_lately_is_pointed_out_with_the_date():
    cycles = plant()
    late = cycles["start"] > cycles["start"].quantile(0.8)
    cycles.loc[late & (cycles["filter"] == "F2"), "clean_bed"] *= 1.6
    (standout,) = find_standouts(whole_runs(cycles))
    assert standout.filter == "F2"
    assert standout.since > cycles["start"].quantile(0.7)


def test_a_few_wild_cycles_do_not_count():
    cycles = plant()
    cycles.loc[cycles.index[:200:10], "rise_per_hour"] *= 100
    assert found(cycles) == []


def test_a_clean_bed_of_about_zero_is_judged_against_the_rise():
    cycles = plant()
    cycles["clean_bed"] = np.where(cycles["filter"] == "F2", 0.03, 0.01)
    assert found(cycles) == []


@pytest.mark.parametrize(("filters", "per_filter"), [(2, 200), (8, 5)])
def test_too_little_to_compare(filters, per_filter):
    cycles = plant(filters, per_filter)
    cycles.loc[cycles["filter"] == "F1", "hours"] *= 3
    assert found(cycles) == []
