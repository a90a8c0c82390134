import json
from dataclasses import asdict

import numpy as np
import pytest

from hybridcli.errors import SettingError
from hybridcli.hydraulics.law import at_reference, viscosity
from hybridcli.hydraulics.operation import Operation
from hybridcli.hydraulics.settings import HydraulicSettings
from tests.hydraulics.made import (
    AT,
    OFFSET,
    RATED,
    ROWS,
    SPACING,
    SQUARE,
    during,
    learned,
    plant,
)

LOGS = {"flow": "own", "total_flow": "total", None: "others"}


def test_viscosity_is_waters():
    published = np.array([1.7914, 1.5673, 1.3060, 1.0016, 0.7972]) / 1.0016
    assert viscosity(np.array([0.0, 4, 10, 20, 30])) == pytest.approx(published, rel=0.025)
    assert list(viscosity(np.array([np.nan, -40, 999]))) == [1, 1, 1]


def test_the_law_is_undone():
    operation = Operation(reference_flow=200, square_loss=0.1, offsets={"F": 0.03})
    rate, celsius = np.array([0.5, 1, 1.6, 0]), np.array([4.0, 12, 25, 20])
    headloss = 0.5 * viscosity(celsius) * rate + 0.1 * rate**2 + 0.03
    found = at_reference("F", headloss, 200 * rate, celsius, operation)
    assert found == pytest.approx([0.6, 0.6, 0.6, np.nan], nan_ok=True)


@pytest.mark.parametrize("logs", ["flow", "total_flow"])
@pytest.mark.parametrize("lag", [0, 1])
def test_the_law_and_the_lag_are_learned(logs, lag):
    operation = learned(plant(logs=logs, lag=lag), reference_flow=RATED)
    assert operation.square_loss == pytest.approx(SQUARE, rel=0.2)
    assert operation.lag == pytest.approx(lag * SPACING, abs=0.15 * SPACING)
    assert list(operation.offsets.values()) == pytest.approx([OFFSET] * 4, abs=0.003)


@pytest.mark.parametrize("logs", LOGS)
def test_routine_changes_of_flow_are_taken_out_and_rare_ones_are_not(logs):
    varying = learned(plant(logs=logs))
    assert (varying.control, varying.source, varying.normalise) == ("shared", LOGS[logs], True)
    steady = learned(plant(demand=during(AT, 10, 0.7), logs=logs, shared=False))
    assert (steady.control, steady.normalise) == ("steady", False)
    assert steady.reference_flow == (pytest.approx(RATED, rel=0.01) if logs else None)


@pytest.mark.parametrize("logs", LOGS)
def test_two_filters_that_only_take_up_each_others_flow_are_normalised(logs):
    assert learned(plant(2, demand=1, logs=logs)).normalise


def test_a_flow_that_only_drifts_is_taken_out():
    assert learned(plant(demand=1 + 0.2 * np.sin(ROWS / 46), shared=False)).normalise


def test_the_user_is_obeyed():
    assert not learned(plant(), normalise=False).normalise
    steady = learned(plant(demand=1, shared=False), normalise=True, reference_flow=150)
    assert steady.sentence("m3/h") == (
        "Each filter seems to run at a steady rate. "
        "Headloss is judged at a flow of 150 m3/h, going by each filter's own flow."
    )


def test_a_lone_filter_with_no_flow_cannot_be_normalised():
    with pytest.raises(SettingError, match="--normalise needs a flow"):
        learned(plant(1, logs=None), normalise=True)
    assert not learned(plant(1, logs=None)).normalise


@pytest.mark.parametrize("flow", [0, -1, np.inf, np.nan])
def test_a_reference_flow_must_be_a_flow(flow):
    with pytest.raises(SettingError, match="--reference-flow"):
        HydraulicSettings(reference_flow=flow)


@pytest.mark.parametrize("logs", LOGS)
def test_what_is_learned_survives_json_and_stays_small(logs):
    operation = learned(plant(14, logs=logs))
    assert Operation(**json.loads(json.dumps(asdict(operation), allow_nan=False))) == operation
    assert len(operation.witnesses) == 9
