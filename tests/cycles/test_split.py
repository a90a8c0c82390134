"""The table of cycles and the notes."""

import numpy as np
import pandas as pd
import pytest

from hybridcli.cycles.settings import MOST_READINGS
from tests.cycles.tools import evenly, noisy, ramp, rows, separate

IDLE = np.zeros(20)
LEVEL = noisy(*[IDLE, ramp()] * 8, IDLE)
PLAIN = [[220 * i + 20, 220 * i + 219] for i in range(8)]


def test_the_operators_figures_ignore_spikes():
    level = LEVEL.copy()
    level[[23, 216]] += 2
    cycle = separate(evenly(level))[0].iloc[0]
    assert cycle["cycle_id"] == "F01_20250101T014000"
    assert (cycle["readings"], cycle["status"]) == (200, "complete")
    assert cycle["hours"] == pytest.approx(199 / 12)
    assert cycle["clean_bed"] == pytest.approx(2.2, abs=0.05)
    assert cycle["terminal"] == pytest.approx(8.25, abs=0.05)
    assert cycle["rise_per_hour"] == pytest.approx(6.05 / (199 / 12), rel=0.02)


def test_an_id_has_a_fraction_only_if_its_start_has_one():
    ids = separate(evenly(LEVEL, spacing=0.125))[0]["cycle_id"]
    assert ids[:2].tolist() == ["F01_20250101T000002.5", "F01_20250101T000030"]


def test_times_follow_the_clock_and_hours_do_not():
    table = evenly(LEVEL, spacing=3600 / 240)
    table.loc[100:, "clock"] -= pd.Timedelta(seconds=220 * 15)
    cycles, _ = separate(table)
    assert cycles["start"][0] == cycles["start"][1]
    assert cycles["cycle_id"].is_unique
    assert cycles["hours"].to_numpy() == pytest.approx(199 / 240)


def test_a_value_logged_on_change_holds_until_the_next():
    table = evenly(np.floor(LEVEL * 10) / 10)
    changes = table[table["headloss"].diff() != 0]
    cycles, _ = separate(changes)
    assert cycles["end"].tolist() == table["clock"][[last for _, last in PLAIN]].tolist()
    assert set(cycles["status"]) == {"complete"}


@pytest.mark.parametrize(
    "level",
    [[], np.full(2000, 3.2), noisy(np.full(2000, 3.2)), noisy(np.full(2000, 0.01), sd=0.005)],
    ids=["empty", "stuck", "stuck with noise", "idle"],
)
def test_a_dead_sensor_gives_an_empty_table_and_a_warning(level):
    cycles, notes = separate(evenly(level))
    assert cycles.empty
    assert cycles.dtypes.equals(separate(evenly(LEVEL))[0].dtypes)
    assert [(n.topic, n.filter, n.warning) for n in notes] == [("dead sensor", "F01", True)]


def test_a_day_of_idling_is_no_cause_for_a_warning():
    cycles, notes = separate(evenly(np.zeros(288)))
    assert cycles.empty
    assert [note.warning for note in notes] == [False]


@pytest.mark.parametrize("sd", [0, 0.01])
def test_a_sensor_stuck_for_days_is_left_out_and_reported(sd):
    level = np.concatenate([LEVEL, noisy(np.full(1500, 5.0), sd=sd), LEVEL])
    cycles, notes = separate(evenly(level))
    assert rows(cycles) == [*PLAIN, *(np.array(PLAIN) + len(LEVEL) + 1500).tolist()]
    assert [(note.topic, note.warning) for note in notes] == [("stuck sensor", True)]


def test_a_series_that_is_never_washed_is_reported():
    _, notes = separate(evenly(noisy(ramp(12_000))))
    assert [(note.topic, note.warning) for note in notes] == [("no backwash", True)]


def test_a_cycle_past_the_limit_on_readings_is_left_out():
    cycles, notes = separate(evenly(noisy(ramp(MOST_READINGS + 1)), spacing=0.1))
    assert cycles.empty
    assert [note.warning for note in notes] == [True]
    assert "1,000,001 readings" in notes[0].text


def test_each_wrong_on_off_entry_is_overruled_and_reported():
    on = LEVEL > 0
    on[220:240], on[300:360], on[600] = True, False, False
    cycles, notes = separate(evenly(LEVEL, on=on))
    assert rows(cycles) == PLAIN
    assert [note.text.split(", but")[0] for note in notes] == [
        "F01 is marked on from 2025-01-01 18:20:00 to 2025-01-01 19:55:00",
        "F01 is marked off from 2025-01-02 01:00:00 to 2025-01-02 05:55:00",
        "F01 is marked off at 2025-01-03 02:00:00",
    ]
    assert not any(note.warning for note in notes)


@pytest.mark.parametrize("wrong", [slice(250, 330), slice(340, 400), slice(None)])
def test_a_wrong_off_is_overruled_where_washes_do_not_show(wrong):
    on = np.ones(1600)
    on[wrong] = 0
    cycles, notes = separate(evenly(noisy(*[ramp()] * 8), on=on))
    assert rows(cycles) == [[200 * i, 200 * i + 199] for i in range(8)]
    assert [note.topic for note in notes] == ["on/off"]


def test_a_column_that_lags_a_valve_needs_no_correction():
    assert separate(evenly(LEVEL, on=np.roll(LEVEL > 0, 1)))[1] == []


def test_corrections_are_bounded():
    cycles, notes = separate(evenly(LEVEL, on=(LEVEL > 0) & (np.arange(len(LEVEL)) % 10 != 5)))
    assert rows(cycles) == PLAIN
    assert len(notes) == 101
    assert "60 more" in notes[0].text
