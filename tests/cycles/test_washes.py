"""What ends a cycle and what does not, one case at a time."""

import numpy as np
import pytest

from hybridcli.cycles.profile import learn
from hybridcli.cycles.settings import CycleSettings
from hybridcli.cycles.split import split
from tests.cycles.tools import evenly, noisy, ramp, rows, separate

IDLE, NONE, ABSENT = np.zeros(20), np.zeros(0), np.full(20, np.nan)


def after_history(*parts, wash=IDLE, **columns):
    """The cycles in ``parts``, which follow twelve plain ones; rows count from their start."""
    history = noisy(*[wash, ramp()] * 12, wash)
    columns = {name: np.append(18.0 * (history > 0), x) for name, x in columns.items()}
    table = evenly(np.append(history, noisy(*parts, seed=1)), **columns)
    offset = np.isfinite(history).sum()
    cycles, _ = split("F01", table, learn(table[:offset], CycleSettings()))
    cycles[["first", "last"]] -= offset
    return cycles[12:]


def scaled(first, stop, factor):
    run = ramp()
    run[first:stop] *= factor
    return run


@pytest.mark.parametrize("wash", [IDLE, NONE, ABSENT], ids=["idle", "drop", "gap"])
@pytest.mark.parametrize(
    "run",
    [
        scaled(150, 185, 0.3),
        scaled(20, 60, 0.3),
        scaled(100, 101, 0),
        scaled(2, 3, 0),
        scaled(20, 30, 0),
        scaled(100, 130, 0),
        scaled(100, 200, 0.7),
        scaled(100, 120, 1.5),
        scaled(15, 40, 0.15),
    ],
    ids=["late", "early", "zero", "zero at start", "dropout", "stop", "shift", "surge", "floor"],
)
def test_a_disturbance_does_not_split_a_cycle(run, wash):
    assert rows(after_history(run, wash, ramp(), wash=wash))[0] == [0, 199]


@pytest.mark.parametrize("at", [40, 120, 185])
def test_where_washes_idle_a_lasting_drop_to_clean_bed_is_no_wash(at):
    run = scaled(at, 200, 2.2 / ramp()[at])
    assert rows(after_history(run, IDLE, ramp())) == [[0, 199], [220, 419]]


@pytest.mark.parametrize("wash", [IDLE, ABSENT], ids=["idle", "gap"])
def test_a_gradual_drop_is_no_pause(wash):
    run = ramp() * np.interp(np.arange(200), [120, 127], [1, 0.37])
    assert rows(after_history(run, wash, ramp(), wash=wash))[0] == [0, 199]


def test_a_wash_that_did_not_show_is_proved_by_the_cycle_after_it():
    assert rows(after_history(ramp(), ramp(), IDLE)) == [[0, 199], [200, 399]]


@pytest.mark.parametrize("wash", [IDLE, NONE], ids=["idle", "drop"])
def test_an_early_wash_ends_a_cycle(wash):
    cycles = after_history(ramp()[:90], wash, ramp(), wash=wash)
    assert rows(cycles) == [[0, 89], [90 + len(wash), 289 + len(wash)]]


def test_a_drop_with_the_flow_is_no_early_wash():
    run, flow = scaled(100, 200, 2.2 / ramp()[100]), np.repeat([18, 7.5, 18], [100, 100, 200])
    assert rows(after_history(run, ramp(), wash=NONE, flow=flow)) == [[0, 199], [200, 399]]


def test_the_flow_shows_a_wash_through_which_the_headloss_stays_up():
    level = noisy(*[ramp(), np.full(30, 8.25)] * 6)
    cycles, _ = separate(evenly(level, flow=np.tile(np.repeat([18, 0], [200, 30]), 6)))
    assert rows(cycles) == [[230 * i, 230 * i + 199] for i in range(6)]


def test_flow_ramps_and_bursts_of_air_scour_are_left_out():
    wash = [5.5, 1.2, *IDLE, 4.0, 5.0, 4.5, *IDLE, 0.6, 1.4]
    assert rows(after_history(ramp(), wash, ramp())) == [[0, 199], [247, 446]]


def test_a_dip_under_way_stays_in_the_running_cycle():
    cycles = after_history(scaled(170, 200, 0.3)[:190])
    assert rows(cycles) == [[0, 189]]
    assert cycles["status"].tolist() == ["running"]


def test_where_washes_do_not_show_an_early_drop_waits_for_its_outcome():
    cycles = after_history(scaled(100, 200, 0.42)[:120], wash=NONE)
    assert rows(cycles) == [[0, 99]]
    assert cycles["status"].tolist() == ["running"]


def test_a_cycle_is_over_once_the_filter_idles_at_its_terminal_headloss():
    assert after_history(ramp(), IDLE[:1])["status"].tolist() == ["running"]
    assert after_history(ramp(), IDLE)["status"].tolist() == ["complete"]


@pytest.mark.parametrize("missing", [120, 5000])
def test_cycles_cut_by_an_outage_are_partial(missing):
    cycles = after_history(ramp()[:140], np.full(missing, np.nan), ramp()[60:], IDLE)
    assert rows(cycles) == [[0, 139], [140, 279]]
    assert cycles["status"].tolist() == ["partial", "partial"]


def test_an_outage_that_begins_during_a_wash_hides_the_next_start():
    cycles = after_history(ramp(), IDLE, np.full(150, np.nan), ramp()[150:], IDLE)
    assert rows(cycles) == [[0, 199], [220, 269]]
    assert cycles["status"].tolist() == ["complete", "partial"]


def test_an_outage_inside_one_run_does_not_split_it():
    assert rows(after_history(scaled(50, 130, np.nan), IDLE)) == [[0, 119]]


@pytest.mark.parametrize("step", [0.2, -0.2])
@pytest.mark.parametrize("rise", [0.15, 0])
def test_a_membrane_whose_rise_is_smaller_than_a_step(step, rise):
    run = 3.65 + rise * (1 - np.exp(-np.arange(660) / 150))
    runs = [run + step * (np.arange(660) > 330) * (i % 2) for i in range(6)]
    level = noisy(*(part for one in runs for part in (IDLE, one)), sd=0.005).round(2)
    cycles, notes = separate(evenly(level, spacing=5))
    assert rows(cycles) == [[680 * i + 20, 680 * i + 679] for i in range(6)]
    assert not notes


def test_bench_runs_of_any_height_and_length():
    rng = np.random.default_rng(0)
    sizes, heights = rng.integers(150, 2000, 30), rng.uniform(30, 600, 30)
    runs = [
        3 + top * np.linspace(0, 1, size) ** 2 for size, top in zip(sizes, heights, strict=True)
    ]
    cycles, notes = separate(evenly(noisy(*runs, sd=1.5), spacing=0.1))
    assert cycles["last"].to_numpy() == pytest.approx(np.cumsum(sizes) - 1, abs=2)
    assert not notes


@pytest.mark.parametrize(
    "pause", [[1.3, 0.4, 0, 0, 0.7, 1.3], np.zeros(60)], ids=["ramps", "long idle"]
)
def test_a_wash_after_a_cycle_that_had_hardly_climbed(pause):
    cycles = after_history(ramp(18, 1.8, 2.3), pause, ramp(clean=2.3), IDLE)
    assert cycles["readings"].tolist() == [18, 200]


@pytest.mark.parametrize(("first", "stop"), [(30, 130), (8, 14)])
def test_a_long_cut_in_flow_down_to_the_idle_level_is_no_wash(first, stop):
    flow = np.ones(200)
    flow[first:stop] = 0.13
    cycles = after_history(ramp() * flow, IDLE, flow=np.append(18 * flow, IDLE))
    assert rows(cycles) == [[0, 199]]


def test_a_short_hold_under_coarse_rounding_still_ends_a_cycle():
    runs = [noisy(ramp(320), sd=0.03, seed=i) for i in range(20)]
    held = [np.pad(run, (0, 3 if i == 14 else 18), "edge") for i, run in enumerate(runs)]
    level = np.concatenate(held)
    assert len(separate(evenly(np.round(level, 1)))[0]) == 20


def test_on_a_membrane_idling_as_long_as_a_wash_ends_even_a_young_cycle():
    run = ramp(clean=3.7, terminal=3.8)
    level = noisy(*[IDLE, run] * 8, IDLE, run[:30], IDLE, run + 0.015, IDLE, sd=0.01)
    assert separate(evenly(level))[0]["readings"].tolist()[-2:] == [30, 200]
