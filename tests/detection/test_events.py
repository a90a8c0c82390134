"""What ``auto`` makes of one cycle."""

from dataclasses import replace

import numpy as np
import pytest

from hybridcli.cycles.plant import Plant
from tests.detection.made import X, cycle, dip, flagged, judged, only_event, rows, step, teeth

FAST = Plant(stretch=16.0, spacing=20.0)
FAST_X = np.arange(3200)


@pytest.mark.parametrize(
    ("extra", "kind", "size", "back"),
    [
        (step(80, 0.5), "step", 0.5, None),
        (step(80, -0.9, over=3), "step", -0.9, None),
        (step(80, 1.0) + dip(80, 81, 0.3), "step", 1.0, None),
        (dip(80, 81, -0.4), "spike", -0.4, 81),
        (dip(80, 83, -0.6), "dip", -0.6, 83),
        (dip(80, 110, -0.6, over=2), "dip", -0.6, 110),
        (dip(80, 110, 0.6), "surge", 0.6, 110),
    ],
)
def test_each_disturbance_is_one_event_of_its_kind(extra, kind, size, back):
    made = cycle(extra)
    event = only_event(made)
    assert (event.kind, event.time) == (kind, made.clock[80])
    assert event.size == pytest.approx(size, abs=0.07)
    assert event.size_low < event.size < event.size_high
    assert event.end == made.clock[back] if back else event.end != event.end


def test_a_change_of_slope_is_sized_per_hour():
    event = only_event(cycle(0.03 * np.maximum(X - 100, 0)))
    assert event.kind == "slope"
    assert event.size == pytest.approx(0.36, abs=0.04)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"rho": 0.9, "sd": 0.05},
        {"sd": 0.1},
        {"sd": 0.01 + 0.08 * (X / 200) ** 2},
        {"extra": -0.8 * np.exp(-X / 6)},
        {"extra": 3 * np.exp((X - 200) / 30)},
        {"extra": step(3, 1.0) + step(197, -2.0)},
        {"extra": step(90, 0.09)},
    ],
    ids=["plain", "correlated", "loud", "growing", "ripening", "clogging", "ramps", "slight"],
)
def test_ordinary_cycles_are_not_flagged(options):
    # Partial cycles teach no pattern, so each is judged on its own merits.
    cycles = [cycle(seed=seed, status="partial", **options) for seed in range(60)]
    assert len(flagged(judged(*cycles))) <= 1


@pytest.mark.parametrize("quantum", [0.1, 0.25, 0.5])
def test_coarse_rounding_makes_no_steps_and_hides_no_large_one(quantum):
    cycles = [cycle(step(90, 1.5 * (seed == 3)), seed=seed, sd=0.003) for seed in range(10)]
    rounded = [replace(c, headloss=np.round(c.headloss / quantum) * quantum) for c in cycles]
    assert flagged(judged(*rounded)) == [3]


def test_a_step_of_just_the_threshold_is_nearly_always_flagged():
    cycles = [cycle(step(90, 0.15), seed=seed, status="partial") for seed in range(60)]
    assert len(flagged(judged(*cycles))) >= 55


def test_a_sawtooth_is_noted_once_and_flags_nothing():
    result = judged(*(cycle(teeth(0.2), seed=seed, sd=0.005) for seed in range(8)))
    assert flagged(result) == []
    assert list(result.events["kind"]) == ["sawtooth"] * 8
    (note,) = result.notes
    assert "0.20 ft every 2 h 55 min" in note.text


def test_a_sawtooth_in_one_cycle_of_many_gets_no_note():
    result = judged(cycle(teeth(0.2), sd=0.005), *(cycle(seed=seed) for seed in range(1, 40)))
    assert (list(result.events["kind"]), result.notes) == (["sawtooth"], [])


@pytest.mark.parametrize(
    "extra", [step(78, -0.18), step(78, 0.2), step(95, -0.5), dip(78, 88, -0.3)]
)
def test_an_event_among_the_teeth_is_still_found(extra):
    made = cycle(teeth() + extra, sd=0.015)
    assert only_event(made).time == made.clock[np.flatnonzero(extra)[0]]


@pytest.mark.parametrize(
    "extra",
    [teeth(0.6), step(20, -0.2) + step(37, -0.2) + step(130, -0.2)],
    ids=["large", "uneven"],
)
def test_other_repeated_steps_are_events(extra):
    assert flagged(judged(cycle(extra))) == [0]


def test_a_ripple_of_slight_dips_flags_nothing_but_a_deep_one_does():
    ripple = sum(dip(at, at + 6, -0.16) for at in (20, 50, 110, 170))
    assert flagged(judged(cycle(ripple, sd=0.01))) == []
    assert only_event(cycle(ripple + dip(80, 86, -0.5), sd=0.01)).size < -0.45


@pytest.mark.parametrize("size", [0.32, 0.4])
def test_a_step_does_not_pass_for_the_recovery_of_one_of_a_ripples_dips(size):
    ripple = sum(dip(at, at + 6, -0.16) for at in (20, 50, 170)) + step(100, -0.17)
    verdicts = judged(cycle(ripple + step(110, size), sd=0.005)).verdicts
    assert verdicts["score"][0] > 0.3


@pytest.mark.parametrize(("back", "kind"), [(1204, "spike"), (1208, "dip"), (1400, "dip")])
def test_fast_readings_are_averaged_but_events_keep_their_place_and_size(back, kind):
    made = cycle(dip(1203, back, -0.5, x=FAST_X), n=3200, spacing=20, rho=0.6)
    event = only_event(made, plant=FAST)
    assert (event.kind, event.time, event.end) == (kind, made.clock[1203], made.clock[back])
    assert event.size == pytest.approx(-0.5, abs=0.07)


def test_a_cut_in_flow_is_the_cause_and_the_reason_says_so():
    made = cycle(dip(169, 177, -0.62), sd=0.002, flow=20 + dip(169, 177, -3.6))
    others = [cycle(step(169, -1), name=f"F{i}") for i in range(2, 7)]
    assert judged(made, *others).verdicts["reason"][0] == (
        "Headloss fell 0.62 ft at 14:05 and recovered after 40 min; "
        "flow fell 18% at the same time; 5 other filters too."
    )


@pytest.mark.parametrize(
    "flow",
    [0 * X + 20.0, 20 + step(80, 3), 20 + step(120, -3), 20 + step(80, -0.15), np.nan * X, 0.0 * X],
    ids=["steady", "other way", "later", "too slight", "missing", "zero"],
)
def test_flow_that_cannot_explain_an_event_is_not_its_cause(flow):
    assert only_event(cycle(step(80, -0.8), flow=flow)).cause == ""


def test_an_event_across_an_outage_says_so_and_an_outage_alone_is_no_event():
    kept = (X < 70) | (X >= 85)
    event = only_event(rows(cycle(step(80, -0.8)), kept), rows(cycle(seed=1), kept))
    assert event.cause == "gap"
    assert "a gap of 1 h 20 min" in event.text


def test_a_silence_of_logging_on_change_is_no_outage():
    made = cycle(step(84, 1.0), sd=0.002)
    headloss = np.round(made.headloss * 5) / 5
    logged = rows(replace(made, headloss=headloss), np.diff(headloss, prepend=0) != 0)
    assert np.diff(logged.seconds)[np.diff(logged.headloss).argmax()] >= 4 * 300
    assert only_event(logged).cause == ""


@pytest.mark.parametrize("seed", [0, 34, 36, 38])
def test_a_brief_deep_cut_in_flow_is_one_dip_from_its_fall_to_its_rise(seed):
    made = cycle(seed=seed, sd=0.015)
    steep = made.headloss + 0.01 * X
    event = only_event(replace(made, headloss=steep * (1 + dip(20, 32, -0.85, over=2))))
    assert (event.kind, event.time, event.end) == ("dip", made.clock[20], made.clock[32])


@pytest.mark.parametrize("seed", [5, 21, 49])
def test_a_fall_that_ramps_straight_back_is_flagged(seed):
    assert flagged(judged(cycle(step(48, -1.5) + step(49, 1.5, over=8), seed=seed, sd=0.05))) == [0]


def test_a_fall_is_not_lost_among_the_stray_readings_before_it():
    made = cycle(sd=0.05)
    assert flagged(judged(replace(made, headloss=made.headloss * (1 + step(19, -0.99, 3))))) == [0]


def test_a_stray_reading_on_a_tooth_counts_only_for_its_own_size():
    def with_stray(size):
        return flagged(judged(cycle(teeth(0.1) + dip(95, 96, size), seed=1, sd=0.015)))

    assert (with_stray(-0.1), with_stray(-0.4)) == ([], [0])


def test_no_slight_corner_is_claimed_among_many_jumps():
    jumps = dip(20, 21, 0.6) + dip(45, 46, 0.6) + dip(170, 171, 0.6)
    events = judged(cycle(jumps + 0.02 * np.maximum(X - 100, 0))).events
    assert list(events["kind"]) == ["spike"] * 3


def test_a_flag_for_a_size_under_the_threshold_says_why():
    event = only_event(cycle(step(80, 0.14), sd=0.02))
    assert event.size < 0.15
    assert "may exceed the threshold of 0.15 ft" in event.text
    event = only_event(cycle(step(60, -0.12) + step(110, 0.2), sd=0.002))
    assert "the move back was 0.20 ft" in event.text


def test_a_spike_must_itself_exceed_the_threshold():
    assert flagged(judged(cycle(dip(80, 81, 0.14), sd=0.004))) == []
