from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest

from hybridcli.errors import HeadlossError, SettingError
from hybridcli.report.picture import PlotUnits
from hybridcli.report.plot import plot_cycle
from tests.report.made_up import make_cycles, make_data, make_events, make_trace, paused

CYCLES = make_cycles(["F1"], 1)
EVENTS = list(make_data(CYCLES, make_events(CYCLES, {0: 0.2})).ranking.events.itertuples())


def texts(tmp_path, trace, events=EVENTS, title="F1", unit="ft"):
    plot_cycle(trace, events, title, title, PlotUnits(unit, "MGD", 3.0), tmp_path / "cycle.svg")
    root = ElementTree.parse(tmp_path / "cycle.svg")
    return [each.text for each in root.iter("{http://www.w3.org/2000/svg}text")]


def test_png_by_suffix_in_any_case(tmp_path):
    plot_cycle(make_trace(), EVENTS, "F1", "Why", PlotUnits("ft"), tmp_path / "cycle.PNG")
    assert (tmp_path / "cycle.PNG").read_bytes().startswith(b"\x89PNG")


def test_the_fit_band_event_close_up_and_flow_are_drawn(tmp_path):
    drawn = texts(tmp_path, make_trace(size=0.2, band=True))
    assert {"Fit", "95% band", "+0.20\xa0ft", "Close-up, less the trend", "Flow (MGD)"} <= set(
        drawn
    )


def test_the_judged_curve_comes_with_the_logged_one_the_turbidity_and_the_pauses(tmp_path):
    trace = paused(make_trace(), slice(50, 80))
    drawn = texts(tmp_path, replace(trace, logged=trace.logged * 1.2, turbidity=trace.flow / 30))
    titles = {"Headloss at 3.00\xa0MGD (ft)", "Headloss as logged (ft)", "Turbidity (NTU)"}
    assert {*titles, "Paused"} <= set(drawn)


@pytest.mark.parametrize("n", [1, 5000])
def test_a_skipped_cycle_shows_just_its_readings(tmp_path, n):
    blank = np.full(n, np.nan)
    drawn = texts(
        tmp_path, replace(make_trace(n=n), trend=blank, fitted=blank, flow=None), EVENTS[:0]
    )
    assert "Readings" in drawn
    assert not {"Fit", "95% band", "Flow (MGD)"} & set(drawn)


@pytest.mark.filterwarnings("error")
def test_users_text_is_neither_mathematics_nor_markup(tmp_path):
    name = r"$\nonsense_$ </text> 滤池"
    with matplotlib.rc_context({"text.usetex": True}):
        drawn = texts(tmp_path, make_trace(), title=name + "\x00", unit="$_$")
    assert drawn.count(name) == 2
    assert "Headloss ($_$)" in drawn


def test_a_bad_place_is_named(tmp_path):
    arguments = make_trace(), EVENTS, "F1", "", PlotUnits()
    with pytest.raises(SettingError, match=r"cycle\.pdf.*\.png or \.svg"):
        plot_cycle(*arguments, tmp_path / "cycle.pdf")
    with pytest.raises(HeadlossError, match=r"Cannot write .*absent"):
        plot_cycle(*arguments, tmp_path / "absent" / "cycle.svg")
