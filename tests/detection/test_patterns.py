import json

import numpy as np
import pytest

from hybridcli.detection.patterns import learn_patterns
from hybridcli.detection.settings import DetectSettings
from hybridcli.detection.verdicts import judge
from tests.detection.made import PAPER, cycle, dip, flagged, judged, step, tables

ROUTINES = {
    "after the start": lambda x, hour: step(30, 0.5, x=x),
    "before the end": lambda x, hour: step(len(x) - 30, -0.5, x=x),
    "of the way through": lambda x, hour: step(len(x) // 2, 0.5, x=x),
    "around 02:00": lambda x, hour: -0.5 * (((12 * hour + x) % 288 - 24) // 36 == 0),
}


def plant(routine, count=40, faults=None):
    cycles = []
    for i in range(count):
        x, hour = np.arange(140 + 37 * i % 150), 19 * i
        extra = routine(x, hour) + (faults or {}).get(i, lambda x: 0)(x)
        cycles.append(cycle(extra, seed=i, n=len(x), hour=hour))
    return cycles


@pytest.mark.parametrize("when", ROUTINES)
def test_a_routine_is_noted_once_and_other_events_still_flag(when):
    faults = {5: lambda x: step(55, 0.5, x=x), 9: lambda x: 3 * ROUTINES[when](x, 19 * 9)}
    result = judged(*plant(ROUTINES[when], faults=faults))
    assert flagged(result) == [5, 9]
    (note,) = result.notes
    assert when in note.text


def test_a_step_that_undoes_a_routine_one_is_a_step_at_its_own_time():
    cycles = plant(ROUTINES["after the start"], faults={5: lambda x: step(100, -0.5, x=x)})
    (event,) = judged(*cycles).events.itertuples()
    assert (event.kind, event.time) == ("step", cycles[5].clock[100])
    assert event.size_low < -0.5 < event.size_high


def test_what_a_minority_shares_or_most_have_at_random_is_not_routine():
    minority = plant(lambda x, hour: step(30, 0.5 * (hour % 3 == 0), x=x))
    assert flagged(judged(*minority)) == list(range(0, 40, 3))
    anywhere = plant(lambda x, hour: step(10 + 7 * hour % 120, 0.25, x=x))
    assert len(flagged(judged(*anywhere))) == 40


def test_a_few_cycles_alike_are_routine_at_start_up_but_not_mid_cycle():
    assert flagged(judged(*plant(lambda x, hour: step(12, 0.5, x=x), count=8))) == []
    assert len(flagged(judged(*plant(ROUTINES["of the way through"], count=8)))) == 8


def test_one_upset_on_every_filter_is_not_a_daily_routine():
    cycles = [cycle(step(190 - 6 * i, -1), hour=i / 2, name=f"F{i}") for i in range(25)]
    assert len(flagged(judged(*cycles))) == 25


def test_slight_spikes_in_most_cycles_are_the_plants_noise():
    def stray(x, hour):
        at = 10 + 7 * hour % 120
        return dip(at, at + 1, 0.2 * (-1) ** hour, x=x)

    result = judged(*plant(stray, faults={4: lambda x: dip(133, 134, 0.6, x=x)}))
    assert flagged(result) == [4]
    assert "single readings stray" in result.notes[0].text


def test_kept_patterns_judge_new_cycles():
    cycles, settings = plant(ROUTINES["after the start"]), DetectSettings()
    kept = json.loads(json.dumps(learn_patterns(*tables(cycles, PAPER, settings), PAPER, settings)))
    found = tables(cycles[:1], PAPER, settings)
    assert flagged(judge(*found, PAPER, settings, kept, "")) == []
    assert flagged(judge(*found, PAPER, settings, {}, "")) == [0]


def test_the_papers_methods_know_no_routine():
    assert len(flagged(judged(*plant(ROUTINES["after the start"]), method="aicc"))) == 40


def test_small_moves_all_through_are_learnt_from_three_cycles():
    dips = dip(30, 36, -0.2) + dip(90, 96, -0.22) + dip(150, 156, -0.2)
    assert flagged(judged(*(cycle(dips, seed=i, hour=20 * i, sd=0.01) for i in range(3)))) == []


def test_among_such_moves_a_corner_must_add_more_than_one_of_them():
    dips = dip(30, 36, -0.2) + dip(90, 96, -0.22) + dip(150, 156, -0.2)
    restless = [cycle(dips, seed=i, hour=20 * i, sd=0.01) for i in range(6)]
    x, settings = np.arange(200), DetectSettings()
    corners = [
        cycle(slope * np.maximum(x - 100, 0), seed=i, hour=200 + 40 * i, sd=0.01)
        for i, slope in enumerate((0.022, 0.05))
    ]
    usual = learn_patterns(*tables(restless, PAPER, settings), PAPER, settings)
    found = tables(corners, PAPER, settings)
    assert flagged(judge(*found, PAPER, settings, {}, "")) == [0, 1]
    assert flagged(judge(*found, PAPER, settings, usual, "")) == [1]
