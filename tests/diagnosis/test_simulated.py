import pytest

from benchmarks.controls import tally
from hybridcli.simulation.plant import simulate_plant
from hybridcli.simulation.settings import SimulateSettings


@pytest.mark.parametrize("seed", [54, 78, 111])
def test_faults_are_named_and_a_start_amid_the_others_backwashes_is_none(seed):
    plant = simulate_plant(SimulateSettings(5, 60, seed, control="pumps", minutes=10))
    score = tally(plant.readings, plant)
    assert score.named_right >= 0.8 * score.found > 0
    assert score.named_wrong <= 1
    assert score.false_alarms <= 1
