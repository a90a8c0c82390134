"""The report in headless Chromium. The ``visit`` fixture fails on any error or request."""

import csv
import json
from dataclasses import replace

import pandas as pd
import pytest

from hybridcli.evaluation.confusion import evaluate
from hybridcli.evaluation.key import read_key
from hybridcli.evaluation.score import Score
from hybridcli.report.page import render
from hybridcli.spreadsheet import guard
from tests.report.made_up import (
    MARKUP_NAMES,
    make_condition,
    make_cycles,
    make_data,
    make_events,
    make_finding,
)

FILTERS = ("Filter 2", "Filter 10", *MARKUP_NAMES)
CYCLES = make_cycles(FILTERS, 12)
IDS = CYCLES["cycle_id"].tolist()
SIZES = {row: 0.2 + (row * 7 % 72) / 20 for row in range(1, 72, 4)}
BY_SIZE = [IDS[row] for row in sorted(SIZES, key=SIZES.get, reverse=True)]
EVENTS = make_events(CYCLES, SIZES)
DATA = make_data(CYCLES, EVENTS, scores={"auto": Score(18, 53, (IDS[2],), ())}, archive_id="ours")
HTML = render(DATA)


def shown(page):
    cards = page.locator("#flag-list .cycle:visible")
    return cards.evaluate_all("cards => cards.map(card => card.dataset.id)")


def card(page, cycle_id):
    return page.locator(".cycle", has=page.get_by_text(cycle_id, exact=True))


def press(scope, name):
    scope.get_by_role("button", name=name).first.click()


def pressed(scope):
    return scope.locator(".mark [aria-pressed=true]").all_text_contents()


def add(page, name, time):
    page.select_option("#add-filter", label=name)
    page.fill("#add-time", f"{time:%Y-%m-%dT%H:%M}")
    press(page, "Add as anomalous")


def save(page, path):
    with page.expect_download() as download:
        press(page, "Save key")
    download.value.save_as(path)
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_sorting(visit):
    page = visit(HTML)
    assert shown(page) == BY_SIZE[:10]
    press(page, "Show all 18")
    press(page, "Size")
    press(page, "Size")
    assert shown(page) == BY_SIZE[::-1]
    press(page, "Date")
    times = EVENTS.set_index("cycle_id")["time"]
    assert times[shown(page)].is_monotonic_decreasing
    press(page.locator(".toolbar"), "Filter")
    assert [each for each in shown(page) if "Filter" in each] == [IDS[row] for row in SIZES][:6]


def test_searching(visit):
    page = visit(HTML)
    card(page, BY_SIZE[0]).get_by_label("Comment").fill("Valve stuck")
    for query, expected in {
        "filter 2": {IDS[1], IDS[5], IDS[9]},
        "2024-03-05 Filter": {IDS[1], IDS[13]},
        "</script>": {IDS[37], IDS[41], IDS[45]},
        "valve": {BY_SIZE[0]},
        "no such thing": set(),
    }.items():
        page.fill("#search", query)
        assert set(shown(page)) == expected
        assert page.inner_text("#showing") == f"{len(expected)} of 18 cycles"


def test_a_link_brings_a_hidden_cycle_into_view(visit):
    page = visit(HTML)
    page.fill("#search", "no such thing")
    anchor = card(page, BY_SIZE[-1]).get_attribute("id")
    page.click(f"#timeline a[href='#{anchor}']")
    assert 0 < card(page, BY_SIZE[-1]).bounding_box()["y"] < page.viewport_size["height"] / 2


def test_names_show_as_typed(visit):
    page = visit(HTML)
    press(page, "Show all")
    for place in ("#timeline bdi", "#flagged h3 bdi", "#filters th bdi", "#add-filter option"):
        assert set(page.locator(place).all_inner_texts()) == set(FILTERS)
    assert page.locator("img").count() == 0


def test_marks_are_made_by_keyboard_survive_a_reload_and_can_be_taken_back(visit):
    page = visit(HTML)
    page.focus("#show-plots")
    for key in ("Tab", "Space", "Tab", "Tab", "o", "k"):
        page.keyboard.press(key)
    page.reload()
    first = card(page, BY_SIZE[0])
    assert pressed(first) == ["Anomalous"]
    assert first.get_by_label("Comment").input_value() == "ok"
    page.check("#unmarked")
    assert shown(page) == BY_SIZE[1:11]
    page.uncheck("#unmarked")
    press(first, "Anomalous")
    page.reload()
    assert pressed(page) == []


def test_the_saved_key_goes_through_evaluate_and_back_into_the_page(visit, tmp_path):
    page, path = visit(HTML), tmp_path / "key.csv"
    press(page, "Show all")
    comments = ['=SUM(A1), "so"; é', "'@x", " -1", "F4;=1+1", "", "<b>"]
    marked = dict(zip(IDS[1::12], comments, strict=True))
    for cycle_id, comment in marked.items():
        press(card(page, cycle_id), "Anomalous")
        card(page, cycle_id).get_by_label("Comment").fill(comment)
    card(page, IDS[5]).get_by_role("button", name="Normal", exact=True).click()
    add(page, "=1+1", CYCLES["start"][51] + pd.Timedelta(hours=3))
    rows = {row["cycle_id"]: row for row in save(page, path)}

    assert all(rows[guard(each)]["comment"] == guard(text) for each, text in marked.items())
    start, end = (CYCLES[each][51].isoformat() for each in ("start", "end"))
    time = (CYCLES["start"][51] + pd.Timedelta(hours=3)).isoformat()
    assert list(rows[f"'{IDS[51]}"].values())[1:] == ["'=1+1", start, end, time, "anomalous", ""]
    assert rows[IDS[1]]["time"] == EVENTS["time"][0].isoformat()
    result = evaluate(read_key(path), CYCLES, {"auto": DATA.verdicts}, start=None, end=None)
    score = result.scores["auto"]
    assert not result.problems
    assert (score.tp, score.misses) == (6, (IDS[51],))
    assert IDS[5] in score.false_alarms

    elsewhere = visit(HTML)
    elsewhere.set_input_files("#key-file", path)
    elsewhere.get_by_text("Took 8 marks").wait_for()
    assert save(elsewhere, tmp_path / "again.csv") == list(rows.values())


def test_mistakes_in_the_review_are_explained(visit, tmp_path):
    page = visit(HTML)
    press(page, "Save key")
    assert "nothing to save" in page.inner_text("#key-message")
    add(page, "Filter 2", pd.Timestamp("2001-01-01"))
    assert "The nearest ran from 2024-03-04 06:00" in page.inner_text("#add-message")
    (tmp_path / "other.csv").write_text("filter,date\n2,2024-03-04\n")
    page.set_input_files("#key-file", tmp_path / "other.csv")
    page.get_by_text("not a key saved from this page").wait_for()
    assert pressed(page) == []


def test_marking_works_where_storage_is_refused(visit, tmp_path):
    refuse = "Object.defineProperty(window, 'localStorage', {get() { throw new Error(); }})"
    page = visit(HTML, before=refuse)
    assert "will not remember" in page.inner_text("#storage")
    press(card(page, IDS[2]), "Anomalous")
    assert [row["cycle_id"] for row in save(page, tmp_path / "key.csv")] == [IDS[2]]


def moved(minutes):
    """The same cycles with both ends later, and so with other ids."""
    start, end = (CYCLES[each] + pd.Timedelta(minutes=minutes) for each in ("start", "end"))
    ids = CYCLES["filter"] + start.dt.strftime("_%Y%m%dT%H%M%S")
    return CYCLES.assign(start=start, end=end, cycle_id=ids)


def marked_in(page, tmp_path, cycles, archive_id):
    """Opens another report in the same browser. Returns the ids of its marked cycles."""
    html = render(make_data(cycles, make_events(cycles, {}), archive_id=archive_id))
    (tmp_path / "report.html").write_text(html, encoding="utf-8")
    page.reload()
    return page.locator(".cycle:has([aria-pressed=true]) code").all_text_contents()


def test_a_mark_survives_a_change_of_id_but_does_not_reach_another_plant(visit, tmp_path):
    page, row = visit(HTML), IDS.index(BY_SIZE[0])
    press(card(page, IDS[row]), "Anomalous")
    assert marked_in(page, tmp_path, moved(180), "ours") == [moved(180)["cycle_id"][row]]
    assert marked_in(page, tmp_path, moved(180), "theirs") == []
    assert marked_in(page, tmp_path, CYCLES, "renamed") == [IDS[row]]


def test_two_marked_cycles_that_become_one_are_anomalous_if_either_was(visit, tmp_path):
    page = visit(HTML)
    press(page, "Show all")
    for row, label in ((1, "Anomalous"), (5, "Normal")):
        card(page, IDS[row]).get_by_role("button", name=label, exact=True).click()
        card(page, IDS[row]).get_by_label("Comment").fill(f"note {row}")
    one = CYCLES.drop([2, 3, 4, 5])
    one.loc[1, "end"] = CYCLES["end"][5]
    assert marked_in(page, tmp_path, one, "ours") == [IDS[1]]
    assert pressed(page) == ["Anomalous"]
    assert page.get_by_label("Comment").input_value() == "note 1; note 5"


def test_marks_stored_by_the_first_release_carry_over_and_can_be_taken_back(visit, tmp_path):
    page, end = visit(HTML), CYCLES["end"][3].timestamp()
    stored = {IDS[3]: end, IDS[11]: None, "Filter 2_20240306T150000": end}  # The last is not ours.
    for cycle_id, its_end in stored.items():
        mark = json.dumps({"label": "anomalous", "comment": "", "end": its_end})
        page.evaluate("([k, v]) => localStorage.setItem(k, v)", [f"headloss-mark:{cycle_id}", mark])
    stored_too = page.evaluate("localStorage.length")
    assert marked_in(page, tmp_path, CYCLES, "ours") == [IDS[3], IDS[11]]
    press(card(page, IDS[11]), "Anomalous")
    assert marked_in(page, tmp_path, moved(10), "ours") == [moved(10)["cycle_id"][3]]
    assert page.evaluate("localStorage.length") == stored_too - 1


def test_a_key_saved_by_the_first_release_opens_after_the_ids_have_changed(visit, tmp_path):
    old = moved(-20).iloc[[1]][["cycle_id", "filter", "start", "end"]]
    path = tmp_path / "old.csv"
    old.assign(label="normal", comment="").to_csv(path, index=False, date_format="%Y-%m-%dT%X")
    page = visit(HTML)
    page.set_input_files("#key-file", path)
    page.get_by_text("Took 1 mark from").wait_for()
    assert pressed(card(page, IDS[1])) == ["Normal"]


def test_one_filter_shows_at_a_time_and_a_finding_opens_its_chart(visit):
    def visible():
        return page.locator(".filter:visible > h3 bdi").all_inner_texts()

    findings = [make_finding(CYCLES, 10, "turbidity"), make_finding(CYCLES, 14, "rising")]
    page = visit(render(replace(DATA, condition=make_condition(CYCLES, findings))))
    assert visible() == ["Filter 2"]
    page.get_by_role("link", name="Filter 10 may be fouling").click()
    assert visible() == ["Filter 10"]
    chart = page.locator("figure:target")
    assert "Clean-bed headloss" in chart.inner_text()
    assert 0 < chart.bounding_box()["y"] < page.viewport_size["height"] / 2
    page.locator(".tabs").get_by_text("=1+1").click()
    assert visible() == ["=1+1"]
    page.go_back()
    page.locator("figure:target").wait_for()
    page.emulate_media(media="print")
    assert len(visible()) == len(FILTERS)


def test_with_scripts_off_every_flag_shows_and_no_dead_control_does(visit):
    page = visit(HTML, java_script_enabled=False)
    assert page.locator("#flag-list .chart:visible").count() == 18
    assert page.locator(".filter:visible").count() == len(FILTERS)
    assert page.locator("button:visible, input:visible, select:visible").count() == 0


def test_paper_gets_every_flag_and_the_marks_in_words(visit):
    page = visit(HTML)
    press(card(page, BY_SIZE[0]), "Anomalous")
    page.emulate_media(media="print")
    assert shown(page) == BY_SIZE
    assert "Marked anomalous." in card(page, BY_SIZE[0]).inner_text()
    assert page.locator("button:visible, input:visible, select:visible").count() == 0


@pytest.mark.parametrize("width", [320, 390, 800, 1280])
def test_nothing_runs_off_the_side(visit, width):
    page = visit(HTML, viewport={"width": width, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") == width
