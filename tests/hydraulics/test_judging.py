"""From readings with a changing flow to verdicts."""

import numpy as np
import pytest

import hybridcli
from hybridcli.detection.cutting import digest
from hybridcli.detection.examine import trace
from hybridcli.detection.settings import DetectSettings
from tests.hydraulics.made import (
    AT,
    PLANT,
    RATED,
    ROWS,
    SQUARE,
    during,
    judged,
    learned,
    normalised,
    plant,
    pumps,
    records,
)

LOGS = ["flow", "total_flow", None]
NIGHTS = np.where(ROWS % 154 // 40 == 2, 0.0, 1.0)
FAULTS = {
    "dip": {"valve": during(AT - 8, 14, 0.7)},
    "step": {"bed": during(AT, 175, 0.85)},
    "spike": {"sensor": during(AT, 1, 0.3, 0)},
    "surge": {"sensor": during(AT - 8, 14, 0.2, 0)},
    "slope": {"dirt": during(AT + 60, 115, 3)},
}


def flags(judgement):
    events = judgement.events.query("kind != 'sawtooth'")
    return list(zip(events["filter"], events["kind"], strict=True))


@pytest.mark.parametrize("logs", LOGS)
@pytest.mark.parametrize("count", [2, 3, 12])
def test_changes_of_flow_flag_nothing(logs, count):
    assert flags(judged(plant(count, logs=logs))) == []


@pytest.mark.parametrize("logs", LOGS)
@pytest.mark.parametrize("count", [2, 4])
@pytest.mark.parametrize("kind", FAULTS)
def test_a_fault_flags_its_own_filter_alone(kind, count, logs):
    assert flags(judged(plant(count, logs=logs, **FAULTS[kind]))) == [("F0", kind)]


def test_the_papers_method_judges_the_same_curve():
    found = judged(plant(**FAULTS["step"]), "aicc")
    assert flags(found) == [("F0", "step")]


def test_a_valve_is_told_by_its_flow_and_a_crack_is_not():
    valve, crack = (judged(plant(**FAULTS[kind])) for kind in ("dip", "step"))
    assert (valve.events["cause"][0], crack.events["cause"][0]) == ("flow", "")
    assert valve.events["flow_change"][0] == pytest.approx(0.7 * 4 / 3.7 - 1, abs=0.04)
    assert valve.evidence["plant_flow_move"][0] == pytest.approx(4 / 3.7 - 1, abs=0.02)
    assert crack.evidence["own_flow_move"][0] == pytest.approx(0, abs=0.02)


def test_a_filter_whose_flow_often_moves_alone_is_run_that_way():
    made = plant(2, demand=1, shared=False, valve=pumps())
    assert learned(made).control == "separate"
    assert flags(judged(made)) == []


@pytest.mark.parametrize("steady", [True, False])
def test_a_storm_flags_nobody(steady):
    run = {"demand": 1, "shared": False} if steady else {}
    assert flags(judged(plant(water=during(AT + 40, 90, 2.5), **run))) == []


def test_the_judged_curve_is_the_headloss_at_the_reference_flow():
    made = plant(lag=1)
    curve = normalised(made, learned(made, reference_flow=RATED))["F1"]["judged"]
    error = curve / (made.resistance["F1"] + SQUARE + 0.03) - 1
    assert error.abs().quantile(0.99) < 0.04


@pytest.mark.parametrize("normalise", [True, False])
def test_a_restart_is_no_event_and_a_pause_is_not_drawn_as_judged(normalise):
    relaxed = np.where(np.cumsum(np.diff(NIGHTS, prepend=1) > 0) % 2, 0.9, 1)
    made = plant(1, demand=NIGHTS, bed=relaxed)
    assert flags(judged(made, normalise=normalise)) == []
    cycle = records(made, learned(made, normalise=normalise))[0]
    drawn, paused = trace(cycle, PLANT, DetectSettings()), NIGHTS[:300] == 0
    assert list(np.isnan(drawn.headloss)) == list(np.isnan(drawn.fitted)) == list(paused)
    assert list(drawn.logged) == list(cycle.headloss)


@pytest.mark.parametrize("failure", [0.0, np.nan])
def test_a_failed_meter_is_replaced_by_the_other_filters(failure):
    made = plant(**FAULTS["step"])
    made.filters["F0"].loc[AT - 400 : AT + 400, "flow"] = failure
    assert flags(judged(made)) == [("F0", "step")]


def test_a_meters_stray_reading_is_no_event():
    made = plant()
    made.filters["F0"].loc[AT, "flow"] *= 2
    assert flags(judged(made)) == []


def test_a_flow_that_is_logged_less_often_flags_nothing():
    made = plant()
    for table in made.filters.values():
        table["flow"] = table["flow"].where(ROWS % 3 == 0).ffill()
    assert flags(judged(made)) == []


@pytest.mark.parametrize("logs", LOGS)
def test_a_cycle_owes_nothing_to_readings_long_before_it(logs):
    made = plant(logs=logs)
    operation, cycles = learned(made), made.cycles
    recent = cycles[cycles["first"] > 700]
    tail = made._replace(
        filters={name: table[690:].reset_index(drop=True) for name, table in made.filters.items()},
        cycles=recent.assign(first=recent["first"] - 690, last=recent["last"] - 690),
    )
    late = set(cycles["cycle_id"][cycles["first"] > 1100])
    whole, part = (
        [digest(c) for c in records(m, operation) if c.cycle_id in late] for m in (made, tail)
    )
    assert whole == part
    assert len(whole) > 8


def test_too_many_flags_come_with_advice():
    (note,) = (n for n in judged(plant(), normalise=False).notes if n.topic == "many-flags")
    assert note.warning
    assert "unlikely to be so many faults" in note.text and "--normalise" in note.text
    assert "many-flags" not in {n.topic for n in judged(plant(**FAULTS["step"])).notes}


@pytest.mark.parametrize(("works", "most_missed"), [("split", 0), ("declining", 1)])
def test_the_shared_works(shared, works, most_missed):
    folder = shared / "works" / works
    verdicts, _ = hybridcli.detect(hybridcli.read_archive(folder / "readings.parquet"), jobs=1)
    score = hybridcli.evaluate(verdicts, folder / "anomalies.csv")
    assert score["fn"] <= most_missed and score["fp"] <= 0.01 * score["tn"]


@pytest.mark.parametrize("seed", range(6))
def test_damaged_readings_still_give_a_curve_for_every_reading_in_service(seed):
    rng, made = np.random.default_rng(seed), plant(3, logs=LOGS[seed % 3], seed=seed)
    for table in made.filters.values():
        for column in table.columns[2:]:
            for first in rng.integers(0, len(ROWS), 12):
                bad = [0, -5, 1e6] + [np.nan] * (column != "headloss")
                table.loc[first : first + rng.integers(40), column] = rng.choice(bad)
    for cycle in records(made, learned(made, normalise=True)):
        assert np.isfinite(cycle.normalised.judged).all()
        assert (cycle.normalised.rate > 0).all()
