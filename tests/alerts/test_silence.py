"""Dead sensors and stopped exports are told without an option, once an episode."""

import numpy as np
import pandas as pd
import pytest

from tests.alerts.plant import START, at, between, readings, write
from tests.command import headloss, summary

NIGHTLY = ("separate", "exports", "--quiet")
RECENT = pd.Timestamp.now().normalize() - pd.Timedelta(days=13)


@pytest.fixture
def set_clock(monkeypatch):
    def set_to(now):
        monkeypatch.setattr("hybridcli.pipeline.alerts.plant_now", lambda _: now.to_pydatetime())

    return set_to


def night():
    """The kind and the filter of each alert."""
    return [(alert["kind"], alert["filter"]) for alert in summary(*NIGHTLY)["new_alerts"]]


@pytest.mark.parametrize(("value", "kind"), [(0.0, "flat"), (4.2, "flat"), (np.nan, "silent")])
def test_each_episode_of_a_dead_sensor_is_told_once(value, kind):
    plant = readings(40)
    for first, last in ((14, 22), (30, 38)):
        plant.loc[between(plant, at(first, 12), at(last, 1), "F1"), "headloss"] = value
    told = {}
    for day in (14, 20, 21, 29, 36, 40):
        write(plant, until=at(day))
        told[day] = night()
    assert told == {14: [], 20: [(kind, "F1")], 21: [], 29: [], 36: [(kind, "F1")], 40: []}


@pytest.mark.parametrize("start", [START, RECENT - pd.Timedelta(days=8)])
@pytest.mark.parametrize("rolling", [False, True])
def test_an_export_that_goes_on_with_every_sensor_blank_is_told_once(start, rolling):
    plant = readings(20, start=start)
    plant.loc[between(plant, at(8, start=start), at(18, start=start)), "headloss"] = np.nan
    told = {}
    for first, last in ((0, 8), (8, 12), (12, 16), (16, 20)):
        days = between(plant, at(first - 6 * rolling, start=start), at(last, start=start))
        write(plant[days], path=f"exports/{'all' if rolling else last}.csv")
        told[last] = night()
    assert told == {8: [], 12: [("silent", "F1"), ("silent", "F2")], 16: [], 20: []}


def test_a_gap_between_two_backwashes_is_not_also_a_flat_sensor():
    plant = readings(24)
    write(plant[~between(plant, at(12, 0.7), at(20, 0.6), "F1")])
    assert night() == [("silent", "F1")]


@pytest.mark.parametrize(
    "what", [("--file", "b.csv"), ("--from", "2024-06-09", "--to", "2024-06-14")]
)
def test_the_gap_that_forget_leaves_is_no_alert(what):
    plant = readings(20)
    for name, first, last in (("a", 0, 8), ("b", 8, 14), ("c", 14, 20)):
        write(plant[between(plant, at(first), at(last))], path=f"exports/{name}.csv")
    night()
    headloss("forget", *what)
    assert night() == []
    assert "Warning" not in headloss("separate", "exports").stdout


def test_a_run_by_hand_mentions_a_sensor_that_was_blank_for_long():
    plant = readings(20)
    write(plant[~between(plant, at(8, 12), at(17, 1), "F2")])
    assert "F2: no readings for 8.5 days" in headloss("separate", "exports").stdout


def test_a_stopped_export_is_told_once_and_not_again_when_it_resumes(set_clock):
    plant = readings(24)
    for day in (8, 9, 10):
        set_clock(at(day, 2))
        write(plant, until=at(day))
        assert night() == []
    set_clock(at(11, 2))
    assert night() == []
    set_clock(at(13, 2))
    assert "The export has stopped" in headloss(*NIGHTLY).stdout
    set_clock(at(14, 2))
    assert night() == []
    write(plant[~between(plant, at(10), at(17))])
    set_clock(at(24, 2))
    assert night() == []
    set_clock(at(28, 2))
    assert night() == [("silent", "")]


def test_an_export_that_had_stopped_before_the_job_began_is_told():
    write(readings(start=RECENT))
    assert night() == []
    assert night() == [("silent", "")]
    assert night() == []


def test_an_old_archive_is_not_nagged_about(set_clock):
    plant = readings()
    write(plant[~between(plant, at(4), name="F2")])
    assert night() == [("silent", "F2")]
    for days in (400, 400, 410):
        set_clock(at(days))
        assert night() == []
        assert "Warning" not in headloss("separate", "exports").stdout


def test_a_run_by_hand_does_not_nag_about_a_recent_archive():
    write(readings(start=RECENT))
    for _ in range(2):
        assert "Warning" not in headloss("separate", "exports").stdout


@pytest.mark.parametrize("year", [START.year + 1, 2099])
def test_a_row_dated_far_ahead_silences_no_filter(year):
    plant = readings()
    plant.loc[len(plant)] = [pd.Timestamp(year, 1, 1), "F1", 3.0]
    write(plant)
    assert not [alert for alert in night() if alert[0] in ("silent", "flat")]


@pytest.mark.parametrize("days_ahead", [0.5, 1.5, 20_000])
def test_a_row_dated_in_the_future_hides_no_silence(days_ahead):
    plant = readings(start=RECENT)
    plant.loc[len(plant)] = [at(days_ahead, start=pd.Timestamp.now().floor("h")), "F1", 3.0]
    write(plant)
    night()
    assert night() == [("silent", "")]
    stale = summary(*NIGHTLY, "--stale-after", "2d", status=1)["stale"]
    assert [one["filter"] for one in stale] == ["F1", "F2"]


def test_a_stale_filter_is_printed_on_every_run_but_sent_once(hook):
    write(readings(start=RECENT))
    for _ in range(2):
        done = headloss(*NIGHTLY, "--stale-after", "2d", "--notify", hook.url, status=1)
        assert [line[:9] for line in done.stdout.splitlines()] == ["Stale: F1", "Stale: F2"]
    (message,) = hook.received
    assert "F1 and F2: no readings since" in message["message"]


def test_one_blank_row_long_after_the_rest_is_no_dead_sensor():
    plant = readings()
    plant.loc[len(plant)] = [at(200), "F1", np.nan]
    write(plant)
    assert night() == []
