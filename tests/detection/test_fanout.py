import time

import pytest

from hybridcli.cores import cores_for
from hybridcli.detection import fanout
from hybridcli.detection.settings import DetectSettings
from tests.detection.made import PAPER, cycle


@pytest.fixture(autouse=True)
def a_cycle_to_a_batch(monkeypatch):
    monkeypatch.setattr(fanout, "BATCH_READINGS", 1)


def names(cycles, *_):
    time.sleep(0.002 * (int(cycles[0].cycle_id) % 3))
    return [one.cycle_id for one in cycles]


def numbered(count, drawn):
    made = vars(cycle())
    for number in range(count):
        drawn.append(number)
        yield fanout.Cycle(**made | {"cycle_id": str(number)})


@pytest.mark.parametrize("jobs", [1, 2, 5, -1, None])
@pytest.mark.parametrize("count", [0, 1, 50])
def test_results_come_in_order_and_few_cycles_are_drawn_ahead(jobs, count):
    drawn, found = [], []
    for name in fanout.fan_out(names, numbered(count, drawn), PAPER, DetectSettings(), jobs=jobs):
        found.append(int(name))
        assert len(drawn) - len(found) <= 4 * cores_for(jobs)
    assert found == list(range(count))


def test_a_failure_to_load_cycles_is_raised_and_not_taken_for_their_end():
    def failing():
        yield from numbered(7, [])
        raise OSError("unreadable")

    with pytest.raises(OSError, match="unreadable"):
        list(fanout.fan_out(names, failing(), PAPER, DetectSettings(), jobs=3))


def test_negative_jobs_count_back_from_all_cores():
    assert cores_for(-1) == cores_for(None)
    assert cores_for(-2) == max(cores_for(None) - 1, 1)
