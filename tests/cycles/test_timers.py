"""Membranes that are backwashed on a timer, and readings too coarse to follow the cycles."""

import numpy as np
import pytest

from tests.cycles.tools import evenly, noisy, ramp, separate

GAP = np.full(22, np.nan)


def topics(notes):
    return [note.topic for note in notes]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "wash", [[35, -4, -5, -3, 30], GAP, [40, *GAP, 12]], ids=["idle", "gap", "gap with ramps"]
)
def test_cycles_that_climb_less_than_their_noise(wash, seed):
    parts = [part for i in range(16) for part in (np.full(350, 70 + 0.5 * i), wash)]
    cycles, notes = separate(evenly(noisy(*parts[:-1], sd=3, seed=seed), 5))
    assert cycles["readings"].to_numpy() == pytest.approx([350] * 16, abs=2)
    assert not notes


@pytest.mark.parametrize("seed", range(4))
def test_a_small_fall_on_a_beat_is_a_backwash(seed):
    run = 3.1 + 0.14 * (1 - np.exp(-np.arange(43) / 12))
    cycles, _ = separate(evenly(noisy(*[run] * 60, sd=0.018, seed=seed).round(2), 80))
    assert cycles["readings"].to_numpy() == pytest.approx([43] * 60, abs=1)


def test_a_sign_that_is_set_is_obeyed():
    sizes = [100, 420, 250, 700, 60, 330]
    parts = [part for size in sizes for part in (np.full(size, 3.2), GAP)]
    table = evenly(noisy(*parts), 300)
    assert topics(separate(table)[1]) == ["dead sensor"]
    assert separate(table, backwash_sign="gap")[0]["readings"].tolist() == sizes


@pytest.mark.parametrize(("step", "advice"), [(41, "15 min"), (83, "5 min")])
def test_a_few_readings_to_a_cycle_are_called_too_few(step, advice):
    runs = [ramp(size) for size in np.random.default_rng(0).integers(170, 230, 80)]
    cycles, notes = separate(evenly(noisy(*runs)[::step], 300 * step))
    assert cycles.empty
    assert [(note.topic, note.warning) for note in notes] == [("coarse", True)]
    assert f"every {advice} or more often" in notes[0].text


def test_backwashes_that_fall_between_readings_are_told_of():
    level = noisy(*[np.full(660, 3.7), np.zeros(24)] * 60)
    assert topics(separate(evenly(level[::50], 250))[1]) == ["coarse"]
    assert topics(separate(evenly(level[::10], 50))[1]) == []


@pytest.mark.parametrize("cycles", [3, 5, 20])
def test_gaps_with_and_without_a_low_reading_across_a_change_of_level(cycles):
    run = ramp(660, 0, 0.12)
    washes = [GAP, [0.3, *GAP], [*GAP, 0.1, 0.2]]
    levels = [5.0] * (cycles // 5) + [3.5] * (cycles - cycles // 5)
    parts = [part for i, level in enumerate(levels) for part in (level + run, washes[i % 3])]
    found, _ = separate(evenly(noisy(*parts[:-1], sd=0.01).round(2), 5))
    assert found["readings"].to_numpy() == pytest.approx([660] * cycles, abs=1)
