"""What holds for every method."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hybridcli.cycles.plant import Plant
from hybridcli.detection import examine as examining
from hybridcli.detection import paper
from hybridcli.detection.detectors import DETECTORS
from hybridcli.detection.examine import examine, trace
from hybridcli.detection.findings import tabulate
from hybridcli.detection.settings import METHODS, DetectSettings
from hybridcli.detection.verdicts import judge
from hybridcli.detection.wording import amount, span
from hybridcli.errors import SettingError
from hybridcli.models.methods import load
from tests.detection.made import PAPER, X, cycle, flagged, judged, only_event, step, tables


def test_every_method_has_a_detector():
    assert tuple(DETECTORS) == METHODS


@pytest.mark.parametrize("method", METHODS)
def test_a_jump_is_flagged_in_any_unit_with_score_above_threshold(method):
    feet = [cycle(step(90, 0.8)), cycle(seed=1), cycle(n=40, seed=2, status="short")]
    pascals = [replace(c, headloss=c.headloss * 2989.07) for c in feet]
    result = judged(*feet, method=method)
    other = judged(*pascals, plant=Plant(scale=2989.07), method=method)
    assert 0 in flagged(result)
    assert flagged(result) == list(np.flatnonzero(result.verdicts["score"] > result.threshold))
    assert list(other.verdicts["verdict"]) == list(result.verdicts["verdict"])
    assert other.events["size"].to_numpy() == pytest.approx(2989.07 * result.events["size"], 0.02)
    assert result.verdicts["reason"][2] == "The cycle lasted only 3 h 15 min: too short to judge."


@pytest.mark.parametrize(("at", "counts"), [(4, False), (5, True), (194, True), (195, False)])
def test_the_papers_rule_ignores_five_readings_at_each_end(at, counts):
    assert flagged(judged(cycle(step(at, 1.0), sd=0.01), method="aicc")) == [0] * counts


@pytest.mark.parametrize("method", ["auto", "aicc"])
def test_another_threshold_needs_no_new_fit(method):
    cycles = [cycle(step(90, size), seed=i, sd=0.01) for i, size in enumerate([0, 0.1, 0.3, 1])]
    settings = DetectSettings(method=method)
    found = tables(cycles, PAPER, settings)
    for threshold, expected in [(0.05, [1, 2, 3]), (None, [2, 3]), (0.6, [3])]:
        other = replace(settings, threshold=threshold)
        assert other.fit_key() == settings.fit_key()
        assert flagged(judge(*found, PAPER, other, {}, "")) == expected


def test_averaging_does_not_split_a_step_for_the_papers_methods():
    made = cycle(step(1205, 0.6, x=np.arange(3200)), n=3200, spacing=20)
    event = only_event(made, plant=Plant(stretch=16.0, spacing=20.0), method="aicc")
    assert event.time == made.clock[1205]
    assert event.size == pytest.approx(0.6, abs=0.08)


def test_slopes_flag_a_corner_only_when_asked_for():
    made = cycle(0.03 * np.maximum(X - 100, 0))
    assert flagged(judged(made, method="aicc")) == []
    events = judged(made, method="aicc", slopes=True).events
    assert set(events["kind"]) == {"slope"}
    assert events["size"].sum() == pytest.approx(0.36, rel=0.3)


def test_bayes_draws_from_a_stream_of_the_seed_and_the_cycle():
    made, settings = cycle(step(90, 0.8)), DetectSettings(method="bayes")
    sigma = examine(made, PAPER, settings).sigma
    assert examine(made, PAPER, settings).sigma == sigma
    assert examine(made, PAPER, replace(settings, seed=1)).sigma != sigma
    assert examine(replace(made, cycle_id="other"), PAPER, settings).sigma != sigma
    event = only_event(made, method="bayes")
    assert 0 < event.size_low < event.size < event.size_high


def test_a_cycle_that_did_not_converge_says_so(monkeypatch):
    def unmixed(*arguments):
        return replace(load("bayes")(*arguments), rhat=1.4, ess=12.0, converged=False)

    monkeypatch.setattr(paper, "load", lambda _: unmixed)
    result = judged(cycle(step(90, 0.8)), method="bayes")
    (verdict,) = result.verdicts.itertuples()
    assert not verdict.converged
    assert (verdict.rhat, verdict.ess) == (1.4, 12.0)
    assert "did not converge" in verdict.reason
    assert [note.topic for note in result.notes] == ["convergence"]


def test_a_failed_fit_skips_its_cycle(monkeypatch):
    def failing(*_):
        raise ZeroDivisionError("no spread")

    monkeypatch.setattr(examining, "load_detector", lambda _: failing)
    (verdict,) = judged(cycle()).verdicts.itertuples()
    assert (verdict.verdict, np.isnan(verdict.score)) == ("skipped", True)
    assert "no spread" in verdict.reason


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("status", ["partial", "running"])
def test_stubs_are_skipped_and_a_stuck_reading_is_not_flagged(method, status):
    stubs = [cycle(n=n, seed=n, status=status) for n in (1, 2, 9, 15)]
    result = judged(*stubs, cycle(headloss=np.full(200, 3.0), status=status), method=method)
    assert list(result.verdicts["verdict"]) == ["skipped"] * 4 + ["normal"]


@pytest.mark.parametrize(("method", "n"), [("auto", 200), ("auto", 3200), ("bayes", 3200)])
def test_a_trace_follows_the_readings(method, n):
    x = np.arange(n)
    made = cycle(step(n // 2 + 3, 1.0, x=x), n=n, sd=0.01)
    drawn = trace(made, Plant(stretch=n / 200), DetectSettings(method=method))
    assert np.quantile(np.abs(drawn.fitted - made.headloss), 0.99) < 0.05
    assert np.abs(np.diff(drawn.trend)).max() < 0.1
    assert (drawn.low is not None and (drawn.low <= drawn.high).all()) == (method == "bayes")


def test_a_skipped_cycle_has_readings_but_no_curves():
    drawn = trace(cycle(status="short"), PAPER, DetectSettings())
    assert np.isnan(drawn.fitted).all() and len(drawn.fitted) == len(drawn.headloss)


def test_tables_keep_their_types_when_empty_and_through_parquet(tmp_path):
    settings = DetectSettings()
    cycles, *full = tables([cycle(step(90, 1))], PAPER, settings)
    for empty, table in zip(tabulate([]), full, strict=True):
        table.to_parquet(tmp_path / "table")
        pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "table"), table)
        assert empty.dtypes.equals(table.dtypes)
    result = judge(cycles[:0], *tabulate([]), PAPER, settings, {}, "")
    assert result.verdicts.empty and result.events.empty


def test_an_incident_needs_several_filters_at_one_moment_and_keeps_its_name():
    first, second = cycle(step(90, -1), name="A"), cycle(step(79, 1), hour=1, name="B")
    late, apart = cycle(step(91, -1), name="C"), cycle(step(100, -1), name="D")
    name = "I20240101T073000"
    assert list(judged(first, apart).events["incident"]) == ["", ""]
    assert list(judged(first, second).events["incident"]) == [name, name]
    assert list(judged(first, second, late, apart).events["incident"]) == [name] * 3 + [""]


def test_a_filter_logged_at_its_own_pace_is_scaled_by_it():
    made = cycle(step(1500, 0.5, x=np.arange(6000)), n=6000, spacing=10)
    assert only_event(made).time == made.clock[1500]


@pytest.mark.parametrize(
    ("options", "flag"),
    [
        ({"method": "magic"}, "auto, aicc"),
        ({"threshold": 0.0}, "--threshold"),
        ({"threshold": float("nan")}, "--threshold"),
        ({"slopes": True}, "--slopes"),
        ({"slopes": True, "method": "bayes"}, "--slopes"),
        ({"burn_in": 1000}, "--burn-in"),
        ({"chains": 0}, "--chains"),
        ({"seed": -1}, "--seed"),
    ],
)
def test_a_senseless_setting_is_refused_by_name(options, flag):
    with pytest.raises(SettingError, match=flag):
        DetectSettings(**options)


def test_sizes_and_durations_read_well_at_any_scale():
    sizes = [amount(value, "Pa") for value in (-0.00234, 0.62, 1.234, 18.44, 1853.2)]
    assert sizes == ["0.0023 Pa", "0.62 Pa", "1.23 Pa", "18.4 Pa", "1,853 Pa"]
    spans = [span(seconds) for seconds in (0.3, 45, 60, 2400, 3590, 7500, 302_400)]
    assert spans == ["0.3 s", "45 s", "1 min", "40 min", "1 h", "2 h 5 min", "3.5 days"]
