"""Properties that hold over many kinds of simulated filter."""

import json
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hybridcli.cycles.profile import Profile, learn, misfit
from hybridcli.cycles.settings import CycleSettings
from hybridcli.cycles.split import split
from tests.cycles.plants import IDLES, Kind, random_kind, simulate
from tests.cycles.tools import found, readings, rows, separate

every_idle = pytest.mark.parametrize("idle", IDLES)


def tally(kinds):
    """The share of true cycles found, and how many were found for each true one."""
    hits, count = [], 0
    for seed, kind in enumerate(kinds):
        table, truth = simulate(kind, seed)
        cycles, _ = separate(table)
        hits.extend(found(cycles, truth, max(5, kind.length // 100) * kind.spacing))
        count += len(cycles)
    return np.mean(hits), count / len(hits)


@every_idle
def test_cycles_are_found_on_any_kind_of_filter(idle):
    share, ratio = tally(random_kind(seed, idle=idle) for seed in range(30))
    assert share >= 0.985
    assert ratio == pytest.approx(1, abs=0.01)


@every_idle
def test_cycles_are_found_when_logged_on_change(idle):
    share, _ = tally([Kind(idle=idle, deadband=0.01, noise=0.003, anomalies=0.1)] * 4)
    assert share >= 0.985


@pytest.mark.parametrize(("length", "spacing"), [(18, 3600), (30_000, 1)])
@every_idle
def test_cycles_of_very_few_and_very_many_readings(idle, length, spacing):
    assert tally([Kind(idle=idle, length=length, spacing=spacing, cycles=6)]) == (1, 1)


def test_a_sensor_zeroed_at_the_clean_bed():
    table, truth = simulate(Kind(clean=0, wash=(0.2, 1.0)), 0)
    assert found(separate(table)[0], truth, 12 * 300).all()


@pytest.mark.parametrize("washes", [0, 1, 2])
@every_idle
def test_a_young_archive(idle, washes):
    for seed in range(4):
        table, truth = simulate(Kind(idle=idle, cycles=3), seed)
        truth = truth[: washes + 1].copy()
        truth.loc[0, "start"] += pd.Timedelta(hours=3)
        truth.loc[washes, "end"] -= pd.Timedelta(hours=4)
        table = table[table["time"].between(truth["start"].min(), truth["end"].max())]
        cycles, notes = separate(table)
        assert found(cycles, truth, 1500).all()
        assert cycles["status"].tolist() == [*["partial", "complete"][:washes], "running"]
        assert not notes


@pytest.mark.parametrize("seed", range(15))
def test_the_unit_changes_no_cycle(seed):
    table, _ = simulate(random_kind(seed, cycles=15, length=200), seed)
    feet = separate(table)[0]
    for factor in (12, 2.98907, 0.3048):
        other = separate(table.assign(headloss=table["headloss"] * factor))[0]
        assert rows(other) == rows(feet)
        assert other["terminal"].to_numpy() == pytest.approx(feet["terminal"] * factor)


@pytest.mark.parametrize("seed", range(15))
def test_appended_readings_change_only_the_running_cycles_end(seed):
    table, _ = simulate(random_kind(seed, cycles=12, length=200), seed)
    profile = learn(table, CycleSettings())
    final, _ = split("F01", table, profile)
    anywhere = np.random.default_rng(seed).integers(5, len(table), 8)
    around_a_wash = [*final["last"][5] + np.arange(1, 6), *final["first"][6] + np.arange(1, 9)]
    for size in [*anywhere, *around_a_wash]:
        so_far, _ = split("F01", table[:size], profile)
        finished = so_far[so_far["status"] != "running"]
        pd.testing.assert_frame_equal(finished, final[: len(finished)])
        assert so_far["cycle_id"].tolist() == final["cycle_id"][: len(so_far)].tolist()
        assert len(so_far) >= (final["last"] < size).sum()


@every_idle
def test_a_profile_from_a_dozen_cycles_serves_for_three_hundred(idle):
    table, truth = simulate(Kind(idle=idle, cycles=300, anomalies=0.05, season=0.2), 0)
    early = learn(table[table["time"] <= truth["end"][11]], CycleSettings())
    late = learn(table, CycleSettings())
    assert misfit(early, late) is None
    assert found(split("F01", table, early)[0], split("F01", table, late)[0], 300).all()


@pytest.mark.parametrize("factor", [12, 0.3048, 2989.07, 1 / 2989.07, 2])
@every_idle
def test_a_change_of_unit_in_mid_history_is_split_and_reported(idle, factor):
    table, truth = simulate(Kind(idle=idle, cycles=24), 0)
    before = table[: 2 * len(table) // 3]
    table.loc[len(before) :, "headloss"] *= factor
    for learned_from in (before, table):
        cycles, notes = split("F01", table, learn(learned_from, CycleSettings()))
        assert found(cycles, truth, 1500).sum() >= 22  # The change may spoil two.
        assert [(note.topic, note.warning) for note in notes] == [("unit change", True)]


level = st.one_of(st.floats(-10, 10), st.sampled_from([0.0, 3.2, -9999.0, 3.4e38]))
stretch = st.tuples(level, st.floats(-1, 8), st.integers(1, 60), st.sampled_from([1, 300, 10**6]))


@settings(max_examples=150)
@given(st.lists(stretch, max_size=14), st.booleans())
@pytest.mark.filterwarnings("error")
def test_any_readings_give_a_sound_table(stretches, columns):
    y = np.concatenate([[], *(a + np.linspace(0, rise, n) for a, rise, n, _ in stretches)])
    waits = [wait for *_, n, step in stretches for wait in [step] * n]
    extra = {"flow": np.where(y > 5, np.nan, y), "on": y > 2} if columns else {}
    table = readings(np.cumsum(waits, dtype=int).astype("datetime64[s]"), y, **extra)
    profile = learn(table, CycleSettings())
    assert Profile(**json.loads(json.dumps(asdict(profile), allow_nan=False))) == profile
    cycles, notes = split("F01", table, profile)
    assert len(cycles) or notes
    assert cycles["cycle_id"].is_unique
    assert np.all(np.diff([-1, *np.ravel(rows(cycles)), len(table)]) > 0)
    assert np.isfinite(cycles.select_dtypes("number")).all(axis=None)
    assert "running" not in cycles["status"].tolist()[:-1]


@pytest.mark.parametrize("seed", range(6))
def test_brief_idling_just_under_the_clean_bed_is_left_out(seed):
    kind = Kind(clean=0.05, length=100, noise=0.01, ramp=2, wash=(0.04, 0.1), cycles=25)
    table, truth = simulate(kind, seed)
    assert found(separate(table)[0], truth, 5 * 300).mean() > 0.9
