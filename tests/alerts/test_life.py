import pytest

from tests.alerts.alert_life import AlertLife


@pytest.mark.parametrize("seed", [1, 7])
def test_through_a_life_of_mishaps_each_alert_is_delivered_once(hook, seed):
    life = AlertLife(seed, hook)
    life.live(steps=5)
    assert life.flags
