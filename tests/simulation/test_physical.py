from functools import cache
from typing import get_args

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybridcli.errors import SettingError
from hybridcli.simulation.physical import controls, water
from hybridcli.simulation.physical.operation import FAULTS
from hybridcli.simulation.plant import simulate_plant
from hybridcli.simulation.settings import Control, SimulateSettings
from hybridcli.simulation.write import write_plant

CONTROLS = [control for control in get_args(Control) if control != "paper"]


@cache
def plant(control, **more):
    days = 2 if control == "membrane" else 30
    return simulate_plant(SimulateSettings(**{"filters": 5, "days": days, **more}, control=control))


def tags(made, quantity):
    return made.readings.filter(regex=rf"^F\d+ {quantity}")


@pytest.mark.parametrize("control", CONTROLS)
def test_the_truth_is_what_the_meters_show(control):
    made = plant(control)
    readings = made.readings.set_index("timestamp")
    hours = (readings.index[1] - readings.index[0]) / pd.Timedelta("1h")
    whole = made.truth[made.truth["status"] == "complete"]
    assert len(whole) > 50
    metered = [readings.loc[c.start : c.end, f"{c.filter} flow (m3/h)"] for c in whole.itertuples()]
    volumes = np.array([flow.sum() * hours for flow in metered])
    assert np.median(np.abs(volumes / whole["volume_m3"] - 1)) < 0.03
    assert len(made.key) == made.truth["anomalous"].sum() > 0
    keyed = made.truth.dropna(subset="event_time")
    assert keyed["event_time"].between(keyed["start"], keyed["end"]).all()


def test_a_clean_bed_reads_as_the_physics_says():
    made = plant("fixed", first_day="2024-01-10")
    readings = made.readings.set_index("timestamp")
    for cycle in made.truth[made.truth["status"] == "complete"].itertuples():
        first = readings.loc[cycle.start]
        bed = (cycle.clean_bed_at_300_m3h_20c - 0.13) * water.viscosity(
            first["Water temperature (C)"]
        )
        assert first[f"{cycle.filter} headloss (m)"] == pytest.approx(bed + 0.13, abs=0.05)
    assert water.viscosity(np.array(4.0)) == pytest.approx(1.55, abs=0.01)


def test_shared_flow_surges_while_a_neighbour_is_backwashed():
    made = plant("split")
    flows = tags(made, "flow")
    shares = flows.max(axis=1) / made.readings["Total flow (m3/h)"]
    serving = (flows > 100).sum(axis=1)
    assert shares[serving == 5].median() == pytest.approx(1 / 5, rel=0.03)
    assert shares[serving == 4].median() == pytest.approx(1 / 4, rel=0.03)


def test_a_cycle_spans_the_nights_of_a_plant_that_stops():
    made = plant("daytime")
    assert not tags(made, "flow")[made.readings["timestamp"].dt.hour == 2].any(axis=None)
    whole = made.truth[made.truth["status"] == "complete"]
    elapsed = (whole["end"] - whole["start"]) / pd.Timedelta("1h")
    assert (elapsed - whole["service_hours"]).median() > 7


@given(st.lists(st.floats(0.3, 3), min_size=2, max_size=9), st.floats(0.4, 1.2))
def test_filters_at_a_declining_rate_lie_under_one_head(beds, demand):
    bed = np.array(beds)
    flow = controls.REGIMES["declining"].sharing(demand, np.ones(len(bed)), bed)
    head = bed * flow + controls._ORIFICE * flow**2
    assert flow.mean() == pytest.approx(demand)
    assert head.max() / head.min() < 1.005


def test_every_fault_and_ailment_is_made():
    made = plant("fixed", days=60)
    assert set(made.truth["kind"]) == {"", *FAULTS}
    assert made.truth["poor_wash"].any()
    washed = made.truth[made.truth["poor_wash"] == 0].groupby("filter")["clean_bed_at_300_m3h_20c"]
    change = washed.last() / washed.first() - 1
    ailing = made.ailing.set_index("ailment")["filter"]
    assert change.pop(ailing["fouling"]) > 0.15
    assert change.pop(ailing["media loss"]) < -0.1
    assert change.abs().max() < 0.05


def test_the_files_are_the_plant_in_memory(tmp_path):
    settings = SimulateSettings(filters=3, days=4, control="pumps", minutes=2)
    readings, *others = write_plant(settings, tmp_path)
    written = pd.read_csv(readings, parse_dates=["timestamp"])
    pd.testing.assert_frame_equal(written, simulate_plant(settings).readings, check_dtype=False)
    assert "--control pumps --minutes 2" in (tmp_path / "README.md").read_text()
    assert tmp_path / "ailing.csv" in others


@pytest.mark.parametrize(
    ("given", "remedy"),
    [
        ({"minutes": 2}, "Add --control"),
        ({"control": "split", "minutes": 0}, "--minutes must be"),
        ({"control": "split", "filters": 2000, "days": 365}, "fewer --filters"),
        ({"control": "magic"}, "one of"),
    ],
)
def test_impossible_plants_are_refused(given, remedy):
    with pytest.raises(SettingError, match=remedy):
        SimulateSettings(**given)
