"""The rules of what is news, on made-up results."""

import json
from datetime import datetime, timedelta

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybridcli.alerts import silence, wording
from hybridcli.alerts.index import SLACK_READINGS, AlertIndex, Clocks
from hybridcli.alerts.record import PRINTED, Alert
from hybridcli.pipeline.alerts import Watch
from hybridcli.pipeline.facts import timing_of

START = datetime(2024, 6, 1)


def hour(n):
    return (START + timedelta(hours=n)).isoformat()


def flag(first, last, *events, name="F1", running=False):
    """Each event is (hour, size, looks_like)."""
    events = [
        {"time": hour(n), "size": size, "looks_like": like, "incident": "", "text": f"At {n}."}
        for n, size, like in events
    ]
    cycle = {"cycle_id": f"{name}_{first}", "filter": name, "start": hour(first), "end": hour(last)}
    return cycle | {"reason": events[0]["text"], "provisional": running, "events": events}


def finding(kind, first, last):
    times = {"time": hour(first), "until": hour(last)}
    return {"kind": kind, "filter": "F1", "cycle_id": "", "text": "So.", "check": "Look.", **times}


class Folder:
    def __init__(self, **record):
        self.record = record

    def tell(self, flags=(), findings=(), name="F1", warning="", settings=None):
        """The hours of the alerts that a night with these results tells."""
        timing = {"first": hour(0), "last": hour(999), "longest_gap": 300, "offsets": [["", 0]]}
        separation = {
            "sources": [],
            "archive": {},
            "read_settings": settings or {},
            "cycle_settings": {},
            "notes": [{"topic": "a", "text": warning, "warning": True}] if warning else [],
            "plant": {"spacing": 300},
            "filters": {name: {"timing": timing, "spells": []}},
        }
        state = {
            "separation": separation,
            "detections": {"auto": {"flags": flags, "notes": []}},
            "health": {"findings": findings},
            "alerts": self.record,
        }
        watch = Watch(state, "auto")
        self.news = watch.news(PRINTED)
        watch.record.enter(self.news, PRINTED, delivered=True)
        watch.catch_up()
        self.record = json.loads(json.dumps(watch.record.as_json()))
        return [(datetime.fromisoformat(a.time) - START) / timedelta(hours=1) for a in self.news]


def test_an_event_that_moves_or_grows_is_the_same_but_the_next_cycles_is_not():
    folder = Folder()
    assert folder.tell([flag(0, 12, (10, 0.5, ""), running=True)]) == [10]
    assert folder.tell([flag(0, 20, (10.1, 4.0, "valve"))]) == []
    assert folder.tell([flag(1, 20, (7, 0.6, ""))]) == []
    assert folder.tell([flag(1, 20, (7, 0.6, "")), flag(20.1, 40, (21, 0.2, ""))]) == [21]


def test_a_graver_event_in_a_running_cycle_is_news_however_small():
    folder, blip = Folder(), (5, 3.0, "instrument")
    assert folder.tell([flag(0, 6, blip, running=True)]) == [5]
    assert folder.tell([flag(0, 9, (8, 0.3, ""), blip, running=True)]) == []
    for news in ([12], []):
        assert folder.tell([flag(0, 20, (12, 0.3, "breakthrough"), (8, 0.3, ""), blip)]) == news


def test_after_a_flag_is_withdrawn_a_later_event_in_its_cycle_is_news():
    folder = Folder()
    assert folder.tell([flag(0, 6, (5, 1.0, ""), running=True)]) == [5]
    assert folder.tell() == []
    assert folder.tell([flag(0, 20, (15, 0.2, ""))]) == [15]


def test_a_renamed_filter_keeps_its_alerts():
    folder = Folder()
    folder.tell([flag(0, 20, (5, 1.0, ""))], [finding("rising", 100, 200)])
    flags = [flag(0, 20, (5, 1.0, ""), name="A"), flag(21, 40, (30, 1.0, ""), name="A")]
    assert folder.tell(flags, [finding("rising", 100, 300) | {"filter": "A"}], "A") == [30]


def test_an_ailment_is_told_once_though_its_dates_drift_and_again_when_it_returns():
    folder = Folder()
    assert folder.tell(findings=[finding("rising", 100, 120)]) == [100]
    assert folder.tell(findings=[finding("rising", 80, 300)]) == []
    assert folder.tell() == []
    assert folder.tell(findings=[finding("rising", 200, 400)]) == []
    assert folder.tell(findings=[finding("rising", 800, 900)]) == [800]


def test_poor_washes_in_a_row_are_each_told_once():
    folder = Folder()
    assert folder.tell(findings=[finding("poor_wash", 0, 20)]) == [0]
    washes = [finding("poor_wash", 0.4, 20), finding("poor_wash", 20.1, 40)]
    assert [folder.tell(findings=washes) for _ in range(2)] == [[20.1], []]


def test_an_upgrade_tells_what_ails_a_filter_now_but_not_its_past():
    past = [finding("poor_wash", 0, 20), finding("turbidity", 30, 31), finding("rising", 40, 90)]
    findings = [*past, finding("falling", 95, 120), finding("turbidity", 110, 111)]
    assert Folder(history_until=hour(100)).tell(findings=findings) == [95, 110]


def test_a_warning_is_told_again_once_mended_but_not_after_a_trial():
    folder, trial = Folder(), {"ignore": ["a.csv"]}
    assert folder.tell(warning="Twice.")
    assert not folder.tell(settings=trial)
    assert not folder.tell(warning="Three times.")
    assert not folder.tell()
    assert folder.tell(warning="Once.")


def test_water_quality_comes_first_and_instruments_after_the_bed():
    folder = Folder()
    flags = [flag(0, 9, (1, 5.0, "instrument")), flag(10, 19, (11, 0.2, "breakthrough"))]
    folder.tell(flags, [finding("poor_wash", 20, 40), finding("turbidity", 50, 51)])
    order = [alert.looks_like or alert.kind for alert in wording.ranked(folder.news)]
    assert order == ["turbidity", "breakthrough", "poor_wash", "instrument"]


_STRETCHES = st.tuples(st.integers(0, 60), st.integers(0, 20))


@given(st.lists(_STRETCHES, max_size=12), _STRETCHES)
def test_the_timeline_finds_what_a_plain_search_finds(stretches, asked):
    alerts = [Alert("flat", "F1", hour(a), str(a), hour(a), hour(a + n)) for a, n in stretches]
    timeline = AlertIndex(((a, a.start, a.until) for a in alerts), Clocks(3600, {}))
    first, last = asked[0], sum(asked)
    near = [
        a for a, n in stretches if a - SLACK_READINGS <= last and first <= a + n + SLACK_READINGS
    ]
    found = timeline.meeting(["F1", "F2"], hour(first), hour(last))
    assert sorted(int(alert.text) for alert in found) == sorted(near)


@pytest.mark.parametrize(
    ("delivers", "late_by", "told_after"),
    [
        pytest.param(lambda now: True, 0, 2, id="hourly"),
        pytest.param(lambda now: now.hour == 1, 5, 2, id="daily, five days behind"),
        pytest.param(lambda now: now.weekday() < 5, 0, 3, id="weekdays"),
        pytest.param(lambda now: (now.weekday(), now.hour) == (0, 1), 0, 10, id="weekly"),
    ],
)
def test_an_exports_own_pace_is_learned(delivers, late_by, told_after):
    growth, end, alarms = [], "", []
    for hours in range(24 * 90):
        now = START + timedelta(hours=hours)
        if hours < 24 * 70 and delivers(now):
            end, last_growth = (now - timedelta(days=late_by)).isoformat(), now
        timings = {"F1": {"last": end, "longest_gap": 300}}
        if hours > 24 * 21 and silence.stopped_export(growth, timings, now):
            alarms.append(now)
        growth = silence.with_growth(growth, end, now)
    assert (alarms[0] - last_growth).days == told_after
    assert len(growth) <= silence.GROWTHS_KEPT


def test_a_filter_that_is_absent_while_idle_is_allowed_its_idleness_but_no_outage():
    time = pd.date_range("2024-01-01", "2024-03-01", freq="1h")
    time = time[(time.day_of_week < 4) & ((time < "2024-02-01") | (time > "2024-02-20"))]
    timing = timing_of(pd.DataFrame({"time": time, "clock": time}))
    assert timing["longest_gap"] == (3 * 24 + 1) * 3600


def test_the_timing_from_a_filters_latest_readings_is_that_from_all():
    time = pd.date_range("2024-01-01", "2024-12-01", freq="1h", tz="Europe/Berlin")
    table = pd.DataFrame({"time": time.tz_convert(None), "clock": time.tz_localize(None)})
    whole = timing_of(table)
    assert [lead for _, lead in whole["offsets"]] == [3600, 7200, 3600]
    assert timing_of(table[5000:], timing_of(table[:6000])) == whole
