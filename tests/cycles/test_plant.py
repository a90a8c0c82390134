from dataclasses import replace

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybridcli.cycles.plant import Plant, classify, infer_plant, misfit
from hybridcli.cycles.profile import Profile
from hybridcli.cycles.settings import CycleSettings
from tests.cycles.tools import evenly, separate

PROFILES = [Profile(spacing=300, rise=6), Profile(spacing=60)]


def cycles(terminal=8.25, readings=200, status="complete"):
    table = pd.DataFrame({"terminal": terminal, "readings": readings, "status": status}, range(4))
    return table.assign(service_hours=(table["readings"] - 1) / 12, clean_bed=table["terminal"] / 4)


def plant_of(table, **pins):
    return infer_plant(table, PROFILES, CycleSettings(**pins))


@given(st.floats(8.1, 8.4), st.integers(145, 280))
def test_a_plant_like_the_papers_gets_exactly_its_settings(terminal, readings):
    assert plant_of(cycles(terminal, readings)) == Plant(1.0, 1.0, 300.0, 4)


@given(st.floats(3.7, 24), st.sampled_from([12, 0.3048, 2.98907, 2989.07, 0.433528]))
def test_the_scale_follows_a_conversion_from_feet(feet, factor):
    converted, original = plant_of(cycles(feet * factor)), plant_of(cycles(feet))
    # Only a plant that passes for the paper's in a second unit is rounded differently.
    tolerance = 0.021 if converted.scale != pytest.approx(feet * factor / 8.25) else 1e-9
    if original.scale == 1:
        tolerance = 1e-9
    assert converted.scale == pytest.approx(original.scale * factor, rel=tolerance)


def test_other_plants_are_scaled():
    plant = plant_of(cycles(3.8, 660))
    assert (plant.scale, plant.stretch) == (3.8 / 8.25, 4)


def test_parts_of_cycles_give_lower_bounds():
    plant = plant_of(cycles([3, 4, 5, 6], 30, "running"))
    assert plant == Plant(6 / 8.25, 1.0, 300.0, 0)


def test_no_cycles_give_the_papers_plant():
    empty, _ = separate(evenly([]))
    assert infer_plant(empty, [], CycleSettings()) == Plant()
    assert classify(empty, Plant()).dtypes.equals(empty.dtypes)


def test_pins_are_not_rounded():
    plant = plant_of(cycles(), terminal_headloss=8.3, cycle_readings=250)
    assert (plant.scale, plant.stretch) == (8.3 / 8.25, 1.25)


def test_classify_marks_whole_cycles_and_can_be_redone():
    table = cycles([8, 6, 4, 3], [61, 150, 60, 20], ["complete"] * 3 + ["running"])
    marked = classify(table, Plant())
    assert marked["status"].tolist() == ["complete", "ended_early", "short", "running"]
    again = classify(marked, Plant(scale=0.5, stretch=0.25))
    assert again["status"].tolist() == ["complete"] * 3 + ["running"]


def test_few_rows_do_not_make_a_long_cycle_short():
    assert set(classify(cycles().assign(readings=40), Plant())["status"]) == {"complete"}


def test_misfit():
    young, grown = Plant(cycles=5), Plant(cycles=300)
    assert misfit(young, grown) is None
    assert "has grown" in misfit(young, replace(grown, scale=1.05))
    assert misfit(grown, replace(grown, scale=1.1, stretch=2)) is None
    assert "end near 99" in misfit(grown, replace(grown, scale=12))
    assert "every 60 s" in misfit(grown, replace(grown, spacing=60))
    assert "800 readings" in misfit(grown, replace(grown, stretch=4))
