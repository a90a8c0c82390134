import numpy as np
import pytest

from hybridcli.cycles.profile import learn, misfit
from hybridcli.cycles.settings import CycleSettings
from hybridcli.errors import SettingError
from tests.cycles.plants import Kind, simulate
from tests.cycles.tools import evenly, noisy, ramp, separate


def profile_of(seed=0, **kind):
    return learn(simulate(Kind(**kind), seed)[0], CycleSettings())


@pytest.mark.parametrize(
    ("idle", "sign"),
    [("zero", "idle"), ("rails", "idle"), ("held", "held"), ("absent", "gap"), ("unseen", "drop")],
)
def test_a_profile_describes_the_filter(idle, sign):
    profile = profile_of(idle=idle)
    assert (profile.sign, profile.spacing, profile.washes) == (sign, 300, 39)
    assert (profile.clean_bed, profile.terminal) == pytest.approx((2.22, 8.22), abs=0.15)
    assert profile.length == pytest.approx(200, rel=0.15)
    assert profile.noise == pytest.approx(0.03, rel=0.2)
    assert (profile.ceiling is not None) == (idle == "rails")


def test_a_young_profile_is_outgrown_only_when_more_has_come():
    young = profile_of(cycles=4)
    assert misfit(young, profile_of(cycles=4)) is None
    assert "has grown" in misfit(young, profile_of(cycles=5))


def test_a_dead_sensor_is_no_misfit_until_it_wakes():
    dead, still_dead = (learn(evenly(np.zeros(size)), CycleSettings()) for size in (500, 900))
    assert misfit(dead, still_dead) is None
    assert misfit(profile_of(), dead) is None
    assert misfit(dead, profile_of())


def test_another_season_is_no_misfit():
    assert misfit(profile_of(), profile_of(seed=1, length=330, clean=0.3, noise=0.01)) is None


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"unit": 72}, "end near"),
        ({"spacing": 60, "length": 1000}, "every 60 s"),
        ({"length": 900}, "last about"),
        ({"idle": "held"}, "'held'"),
    ],
)
def test_a_real_change_is_a_misfit(change, words):
    assert words in misfit(profile_of(), profile_of(**change))


def test_pins_beat_what_is_learned():
    table = evenly(noisy(*[np.full(20, 1.0), ramp()] * 6))
    pins = CycleSettings(9.0, 300, clean_bed=2.0, idle_below=1.5, backwash_sign="gap")
    profile = learn(table, pins)
    assert (profile.terminal, profile.length, profile.clean_bed) == (9.0, 300, 2.0)
    assert (profile.floor, profile.sign) == (1.5, "gap")


def test_pins_settle_what_a_young_archive_cannot():
    table = evenly(noisy(ramp(60, 5.0, 6.8), ramp(90, 4.5, 7.0)))
    assert len(separate(table)[0]) == 2
    assert len(separate(table, clean_bed=2.2, terminal_headloss=8.25)[0]) == 1


@pytest.mark.parametrize(
    "pins",
    [
        {"terminal_headloss": 0},
        {"terminal_headloss": float("nan")},
        {"cycle_readings": 3},
        {"clean_bed": 9, "terminal_headloss": 8},
        {"idle_below": 3, "clean_bed": 2},
        {"backwash_sign": "foam"},
    ],
)
def test_pins_that_make_no_sense_are_refused(pins):
    with pytest.raises(SettingError, match=next(iter(pins))):
        CycleSettings(**pins)
