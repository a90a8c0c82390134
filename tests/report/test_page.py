"""The page as a mail reader or a browser with scripts off gets it."""

import re
import subprocess
import sys
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest

from hybridcli.evaluation.score import Score
from hybridcli.notes import Note
from hybridcli.report.data import MOST_MISSES, MOST_PLOTS, cycles_to_plot
from hybridcli.report.page import render
from hybridcli.report.picture import PlotUnits
from hybridcli.report.ranking import rank
from hybridcli.report.view import MOST_LISTED
from tests.report.made_up import (
    MARKUP_NAMES,
    make_condition,
    make_cycles,
    make_data,
    make_events,
    make_finding,
    make_trace,
    make_verdicts,
)


class Page(HTMLParser):
    """The elements of a page, and the text of each of its sections."""

    def __init__(self, data):
        super().__init__()
        self.html, self.elements, self.text, self.section = render(data), [], {"": ""}, ""
        self.feed(self.html)

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))
        if tag == "section":
            self.section = dict(attrs)["id"]
            self.text[self.section] = ""
        self.text[self.section] += " " * (tag in ("td", "th", "dd", "li"))

    def handle_data(self, data):
        if self.lasttag not in ("script", "style"):
            self.text[self.section] += data

    def having(self, style):
        return [attrs for _, attrs in self.elements if style in attrs.get("class", "").split()]

    def agenda(self):
        """The first screen's titles and where they lead, without those of earlier weeks."""
        week = self.html.split("<main>")[1].split("<h2>")[0]
        found = re.findall(r'<h3><a href="#([^"]+)">(.*?)</a>', week)
        return {re.sub("<.*?>", "", title): anchor for anchor, title in found}


@pytest.fixture
def cycles():
    return make_cycles(["F1", "F2", "F10"], 20)


@pytest.fixture
def data(cycles):
    events = make_events(cycles, {2: 0.3, 5: -0.9, 25: -0.8, 45: -0.7, 50: 2.0})
    events.loc[1:3, ["incident", "cause"]] = "I1", "flow"
    return make_data(cycles, events)


def test_a_quiet_week_is_followed_by_the_count_and_the_worst_of_the_period(data):
    text = Page(data).text["summary"]
    assert text.startswith("4 Mar 2024 to 24 Mar 2024 · 3 filtersNothing to check this week")
    assert "5 of 60 cycles need a look" in text
    assert "3 of them belong to 1 incident" in text
    assert text.index("F1, F2 and F10. On F1") < text.index("2.00 ft") < text.index("0.30")


def test_the_week_is_ranked_by_consequence_and_each_item_leads_to_its_evidence(cycles):
    kinds = {18: (3.0, "instrument"), 37: (-1.0, "valve"), 56: (-0.2, "breakthrough")}
    kinds[2] = (-5.0, "breakthrough")  # Weeks ago.
    events = pd.concat(make_events(cycles, {row: size}, k) for row, (size, k) in kinds.items())
    findings = [make_finding(cycles, 20, "rising"), make_finding(cycles, 1, "poor_wash", False)]
    findings += [make_finding(cycles, row, "turbidity") for row in (15, 16)]
    page = Page(make_data(cycles, events, condition=make_condition(cycles, findings)))
    cards = {card["data-id"]: card["id"] for card in page.having("cycle")}
    ids = cycles["cycle_id"]
    assert list(page.agenda().items()) == [
        ("F1 went over the turbidity limit", "filter-1-turbidity"),
        ("F10: looks like a breakthrough", cards[ids[56]]),
        ("F2 may be fouling", "filter-2-clean-bed"),
        ("F2: looks like a valve fault", cards[ids[37]]),
        ("F1: looks like an instrument fault", cards[ids[18]]),
    ]
    text = page.text["summary"]
    assert "5 things to check this week" in text
    assert all(
        each in text for each in ("2 times this week", "Advice on rising.", *events["check"])
    )
    assert set(page.agenda().values()) <= {attrs.get("id") for _, attrs in page.elements}


def test_turbid_water_through_a_breakthrough_is_one_item(cycles):
    condition = make_condition(cycles, [make_finding(cycles, 18, "high_turbidity")])
    events = make_events(cycles, {18: -0.5}, "breakthrough")
    page = Page(make_data(cycles, events, condition=condition))
    assert list(page.agenda()) == ["F1: looks like a breakthrough"]
    assert "Evidence of high_turbidity." in page.text["summary"]


def test_too_many_flags_are_doubted_and_not_handed_out_as_work(cycles):
    events = make_events(cycles, dict.fromkeys(range(58), 1.0))
    page = Page(make_data(cycles, events, notes=[Note("many-flags", "Add flow.", warning=True)]))
    assert "Too many flags to trustAdd flow." in page.text["summary"]
    assert not page.agenda()
    assert "need a look" not in page.text["summary"]


@pytest.mark.parametrize("kept", [0, 60])
def test_coarse_readings_say_so_and_still_give_each_filter_its_page(cycles, kept):
    notes = [Note("coarse", "Log every 5 s.", each, warning=True) for each in ("F1", "F2")]
    condition = make_condition(cycles, [make_finding(cycles, 3, "rising")])
    events = make_events(cycles, {19: 1.0} if kept else {})
    page = Page(make_data(cycles[:kept], events, notes=notes, condition=condition))
    assert "coarse to check each cycleLog every 5 s. The same goes for F2." in page.text["summary"]
    assert "a look" not in page.text["summary"]
    assert list(page.agenda()) == ["F1 may be fouling"]
    assert len(page.having("filter")) == 3


def test_one_coarse_filter_does_not_silence_the_others(cycles):
    notes = [Note("coarse", "Log every 5 s.", "F1", warning=True)]
    page = Page(make_data(cycles, make_events(cycles, {19: 1.0, 38: 0.5, 39: 0.4}), notes=notes))
    assert "1 thing to check this weekLog every 5 s." in page.text["summary"]
    assert list(page.agenda()) == ["F2: a step up in headloss"]
    assert "It happened 2 times this week." in page.text["summary"]


def test_a_filter_has_its_charts_and_a_missing_column_is_named(data):
    def charts(page):
        return [attrs["id"] for tag, attrs in page.elements if tag == "figure"][:4]

    page = Page(replace(data, operation="It runs steadily."))
    assert charts(page) == [f"filter-1-{k}" for k in ("cycles", "clean-bed", "turbidity", "length")]
    assert "Clean-bed headloss at 3.00\xa0MGD and 20 °C (ft)" in page.text["filters"]
    assert "80% likely from" in page.text["filters"]
    assert "It runs steadily." in page.text["summary"]
    bare = make_condition(data.cycles, turbidity=False, notes=["Turbidity would add this."])
    page = Page(replace(data, condition=bare))
    assert "filter-1-turbidity" not in charts(page)
    assert "NTU" not in page.text["filters"]
    assert "Turbidity would add this." in page.text["filters"]


def test_a_fall_and_its_recovery_take_one_place_among_the_worst(cycles):
    fall = make_events(cycles, {5: -1.0, 25: -1.0}).assign(incident="fall")
    recovery = make_events(cycles, {5: 0.9, 25: 0.9}).assign(incident="recovery")
    events = pd.concat([fall, recovery, make_events(cycles, {7: 0.2})])
    text = Page(make_data(cycles, events)).text["summary"]
    assert text.count("2 filters at once") == 1
    assert "moved 0.20" in text


def test_a_change_of_slope_is_ranked_by_its_score_and_gives_way_to_a_jump(cycles):
    slopes = make_events(cycles, {1: 900.0, 2: 800.0}).assign(kind="slope")
    events = pd.concat([slopes, make_events(cycles, {2: 0.3, 3: 0.6})])
    flags = rank(make_verdicts(cycles, events).assign(score=0.5), events).flags
    assert flags[["kind", "weight"]].to_numpy().tolist() == [
        ["step", 0.6],
        ["slope", 0.5],
        ["step", 0.3],
    ]


def test_every_flag_has_its_reason_and_plot_without_scripts(data):
    page = Page(data)
    assert [card["data-id"] for card in page.having("cycle")] == list(
        data.cycles["cycle_id"][[50, 5, 25, 45, 2]]
    )
    assert all(reason in page.text["flagged"] for reason in data.ranking.events["text"])
    assert page.text["flagged"].count("Flow (MGD)") == 5


def test_the_page_is_the_same_each_time_and_points_only_at_itself(data):
    page = Page(data)
    assert page.html == render(data)
    ids = [attrs["id"] for _, attrs in page.elements if "id" in attrs]
    links = {attrs.get("href") or attrs.get("src") for _, attrs in page.elements}
    assert len(ids) == len(set(ids))
    assert links - {None, "data:,"} <= {f"#{each}" for each in ids}
    (policy,) = [attrs["content"] for _, attrs in page.elements if "http-equiv" in attrs]
    assert policy.startswith("default-src 'none';")
    assert "unsafe" not in policy


@pytest.mark.parametrize("text", MARKUP_NAMES)
def test_users_text_stays_text(text):
    def page(text):
        cycles = make_cycles([text], 4)
        events = make_events(cycles, {1: 1.0}).assign(text=text)
        score = Score(0, 2, (cycles["cycle_id"][0],), (cycles["cycle_id"][1],))
        data = make_data(cycles, events, scores={"auto": score}, key_problems=[text])
        notes = [Note("dead", text, text, warning=True)]
        said = make_finding(cycles, 3, "rising") | {"text": text, "check": text}
        fields = dict.fromkeys(("operation", "source", "archive_id"), text)
        fields |= {"units": PlotUnits(text, text, 3.0)}
        fields |= {"condition": make_condition(cycles, [said], notes=[text])}
        return Page(replace(data, notes=notes, settings={text: text}, **fields))

    odd, plain = page(text), page("plain")
    shape = [[(tag, list(attrs)) for tag, attrs in each.elements] for each in (odd, plain)]
    assert shape[0] == shape[1]
    assert odd.text == {key: words.replace("plain", text) for key, words in plain.text.items()}


def test_a_file_name_that_could_not_be_decoded_can_still_be_written(data):
    assert b"caf?.csv" in render(replace(data, source="caf\udce9.csv")).encode()


def test_no_flags(cycles):
    page = Page(make_data(cycles, make_events(cycles, {})))
    assert "no cycle needs a look" in page.text["summary"]
    assert "flagged" not in page.text


def test_cycles_that_were_all_skipped_are_not_called_fine(cycles):
    data = make_data(cycles.assign(status="short"), make_events(cycles, {}))
    page = Page(replace(data, verdicts=data.verdicts.assign(verdict="skipped")))
    assert "No cycle could be checked" in page.text["summary"]
    assert "60 cycles: too short" in page.text["quality"]


def test_no_cycles_at_all_still_says_why(cycles):
    notes = [Note("dead", "The sensor never moves.", "F1", warning=True)]
    page = Page(make_data(cycles[:0], make_events(cycles, {}), notes=notes))
    assert "No cycles were found" in page.text["summary"]
    assert "F1: The sensor never moves." in page.text["quality"]


def test_a_dead_filter_keeps_its_place_and_a_note_is_given_once(data):
    notes = [Note("dead", "F3 never moves.", "F3", warning=True), *[Note("sawtooth", "Teeth.")] * 2]
    page = Page(replace(data, notes=notes))
    assert re.search("F1.*F2.*F3No cycles foundF10", page.text["timeline"])
    assert "1 warning" in page.text["summary"]
    assert page.agenda() == {"F3 could not be checked": "quality"}
    assert page.text["quality"].count("Teeth.") == 1


def test_a_quiet_week_does_not_hide_a_warning(data):
    page = Page(replace(data, notes=[Note("unit", "F1 changed its unit.", "F1", warning=True)]))
    assert "Nothing to check this week but the data" in page.text["summary"]
    assert "F1 changed its unit." in page.text["summary"]


def test_a_flag_with_no_event_is_still_listed(data):
    page = Page(replace(data, ranking=rank(data.verdicts, make_events(data.cycles, {}))))
    assert len(page.having("cycle")) == 5
    assert "Headloss moved 2.00 ft." in page.text["summary"]


def test_the_matrix_has_every_method_and_the_misses_are_plotted(cycles):
    ids = cycles["cycle_id"]
    scores = {"auto": Score(1, 56, (ids[7], ids[8]), (ids[3],)), "pelt": Score(0, 60, (), ())}
    page = Page(make_data(cycles, make_events(cycles, {2: 1.0, 3: 1.0}), scores=scores))
    assert "auto (this report) 1 2 1 56 33% 50% 1.67 pelt 0 0 0 60" in page.text["scores"]
    assert page.html.count("Plot of headloss") == 4
    assert page.text["flagged"].count("False alarm") == 1


@pytest.mark.parametrize("n", [1, 2, 50_000])
@pytest.mark.parametrize("fault", ["constant", "unfitted", "no flow"])
def test_odd_traces_draw_cleanly(data, n, fault):
    trace, blank = make_trace(n=n, band=True), np.full(n, np.nan)
    changes = {
        "constant": dict.fromkeys(("headloss", "trend", "fitted", "flow"), np.zeros(n)),
        "unfitted": dict.fromkeys(("trend", "fitted", "low", "high"), blank),
        "no flow": {"flow": blank},
    }
    page = Page(replace(data, traces=dict.fromkeys(data.traces, replace(trace, **changes[fault]))))
    paths = [attrs["d"] for tag, attrs in page.elements if tag == "path"]
    assert page.html.count("Plot of headloss") == 5
    assert all(re.fullmatch(r"[MmLlHhVvz\d .-]+", d) and not re.search(r"\d{5}", d) for d in paths)
    assert len(page.html) < 150_000


def test_the_latest_flag_is_plotted_however_small():
    cycles = make_cycles(["F1"], 1000)
    events = make_events(cycles, {row: 2 - row / 1000 for row in range(1000)})
    score = Score(0, 0, tuple(f"miss {i}" for i in range(100)), ())
    chosen = cycles_to_plot(rank(make_verdicts(cycles, events), events), score)
    assert len(set(chosen)) == MOST_PLOTS + MOST_MISSES
    assert {cycles["cycle_id"][0], cycles["cycle_id"][999], "miss 0"} <= set(chosen)


def test_a_fleet_with_everything_wrong_can_be_mailed_and_says_what_is_left_out():
    cycles = make_cycles([f"Filter {i}" for i in range(300)], 150)
    events = make_events(cycles, dict.fromkeys(range(0, len(cycles), 2), 0.2))
    score = Score(0, 0, tuple(cycles["cycle_id"][1::2]), tuple(events["cycle_id"]))
    notes = [Note("gap", f"Gap {i}.") for i in range(5000)]
    events = pd.concat([events] * 2)
    data = make_data(cycles, events, n=320, band=True, scores={"auto": score}, notes=notes)
    page = Page(data)
    assert len(page.html.encode()) < 5e6
    assert f"{MOST_PLOTS} of the 22,500 flagged cycles have a plot" in page.text["flagged"]
    assert f"{MOST_LISTED:,} are listed" in page.text["flagged"]
    assert all(
        "Left out" in page.text[each] for each in ("timeline", "filters", "quality", "scores")
    )


def test_five_years_draw_hardly_more_than_one():
    def drawn(per_filter):
        cycles = make_cycles([f"F{i}" for i in range(16)], per_filter)
        events = make_events(cycles, dict.fromkeys(range(0, len(cycles), 50), 0.5))
        elements = Page(make_data(cycles, events)).elements
        return sum(len(attrs["d"]) for tag, attrs in elements if tag == "path")

    assert drawn(5 * 365) < 1.1 * drawn(365)


def test_matplotlib_is_not_loaded_until_a_picture_is_drawn():
    code = "import sys, hybridcli.report.page, hybridcli.report.plot; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "scipy", "numba"} & set(loaded)
