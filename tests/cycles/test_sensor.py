"""The spells in which a sensor told nothing."""

import numpy as np
import pytest

from hybridcli.cycles.profile import learn
from hybridcli.cycles.sensor import DeadSpell, dead_spells
from hybridcli.cycles.settings import CycleSettings
from tests.cycles.tools import evenly, noisy, ramp

SOUND = noisy(*[np.zeros(40), ramp(248)] * 12)
DAY = 288


def spells_of(level, **columns):
    table = evenly(level, **columns)
    return dead_spells(table, learn(table, CycleSettings()))


def test_a_weekend_on_standby_is_no_fault():
    assert spells_of(np.concatenate([SOUND, np.zeros(2 * DAY), SOUND])) == []


@pytest.mark.parametrize("level", [0.0, 5.0])
def test_a_flat_spell_keeps_its_start_as_it_grows(level):
    early, late = (spells_of(np.append(SOUND, np.full(days * DAY, level))) for days in (4, 9))
    assert [(s.kind, s.level, s.ongoing) for s in early + late] == [("flat", level, True)] * 2
    assert early[0].start == late[0].start
    assert early[0].start.startswith("2025-01-13T00:0")


def test_a_zero_while_water_flows_is_told_within_a_day():
    flow = np.append(18.0 * (SOUND > 0), np.full(DAY, 18))
    assert [s.kind for s in spells_of(np.append(SOUND, np.zeros(DAY)), flow=flow)] == ["flat"]


def test_silence_in_the_record():
    level = np.concatenate([SOUND, np.full(3 * DAY, np.nan), SOUND])
    assert spells_of(level) == [
        DeadSpell("silent", "2025-01-12T23:55:00", "2025-01-16T00:00:00", None, False),
    ]


@pytest.mark.parametrize(
    ("noise", "flow", "after", "told"),
    [(0.01, 0, 3, False), (0, 0, 3, True), (0.01, 18, 3, True), (0.01, 0, 0, True)],
    ids=["laid up", "all tags at zero", "water flows", "still stopped"],
)
def test_a_long_stop_is_passed_over_only_if_it_is_over_and_plainly_real(noise, flow, after, told):
    stop = np.random.default_rng(0).normal(0, noise, 20 * DAY)
    level = np.concatenate([SOUND, stop, SOUND[40 : 40 + after * DAY]])
    meter = 18.0 * (level > 0.5)
    meter[len(SOUND) : len(SOUND) + len(stop)] = flow
    assert [spell.kind for spell in spells_of(level, flow=meter)] == ["flat"] * told
