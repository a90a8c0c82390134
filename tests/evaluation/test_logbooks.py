"""Keys from logbooks and forms: tags, ditto marks, lists of filters and more than one time."""

import pandas as pd
import pytest

import hybridcli
from hybridcli.errors import HeadlossError
from hybridcli.evaluation.confusion import RowCounts, evaluate
from hybridcli.evaluation.filters import TypedFilter, filters_meant
from hybridcli.evaluation.key import key_from_frame
from hybridcli.evaluation.moments import split_period
from tests.evaluation.plant import CYCLES, A, B, C, D, E, keyed, score_text

PLAIN = ["F01", "F02", "F03", "F04"]
CELLS = ["Filter 1A", "Filter 1B", "Filter 2A"]
TRAINS = ["T1_F01", "T1_F02", "T2_F01", "T2_F02"]
SIDES = ["North 1", "North 2", "South 1", "South 2"]


@pytest.mark.parametrize(
    ("typed", "names", "meant"),
    [
        *[
            ([typed], PLAIN, [0, 1, 2])
            for typed in ("1, 2 and 3", "F1-F3", "1-3", "Filters 1 to 3", "1/2/3", "1 2 3", "1+2-3")
        ],
        (["all filters"], PLAIN, [0, 1, 2, 3]),
        (["3,0"], PLAIN, [2]),
        (["Filter 2 Headloss (ft)"], PLAIN, [1]),
        (["F02_LOH & F04_LOH"], PLAIN, [1, 3]),
        (["PDIT302"], ["Filter 301", "Filter 302"], [1]),
        (["WTP1.FLT03.LOH.PV"], ["WTP1.FLT01", "WTP1.FLT03"], [1]),
        (["1A & B"], CELLS, [0, 1]),
        (["1B/2A"], CELLS, [1, 2]),
        (["South 1 & 2"], SIDES, [2, 3]),
        (["1-2"], TRAINS, [1]),
        (["R&D"], ["R", "D", "R&D"], [2]),
        (["1", "", "B"], CELLS, [1]),
        (["1", "", "A & B"], CELLS, [0, 1]),
        (["1B", "", "B"], CELLS, [1]),
        (["1", "2", ""], TRAINS, [2]),
        (["all", "South", ""], SIDES, [2, 3]),
        (["2", "ft", ""], PLAIN, [1]),
    ],
    ids=str,
)
def test_the_filters_that_a_row_lists(typed, names, meant):
    found = filters_meant(TypedFilter(*typed), names, {})
    assert [matches for _, matches in found] == [[names[at]] for at in meant]


@pytest.mark.parametrize(
    ("typed", "names"),
    [(["2", "", "B"], CELLS), (["WTP2.FLT03.LOH"], ["WTP1.FLT03"]), (["GAC 3 Headloss"], PLAIN)],
)
def test_a_filter_that_the_archive_lacks_is_not_taken_for_one_like_it(typed, names):
    assert [matches for _, matches in filters_meant(TypedFilter(*typed), names, {})] == [[]]


def test_a_tag_that_the_user_gave_to_a_filter_names_it():
    key = key_from_frame(pd.DataFrame({"Tag": ["pdit 77"], "Time": ["2024-06-05 09:00"]}))
    assert keyed(evaluate(key, CYCLES, {}, tags={"F03": ["PDIT-077"]})) == [E]


def test_a_row_of_several_filters_counts_once_and_one_bad_name_spoils_no_other(tmp_path):
    result = score_text(tmp_path, "filter,time\n1 & 3,2024-06-01 10:00\n3 & 7,2024-06-05 10:00")
    assert list(result.labels.index[result.labels]) == [A, D, E]
    assert result.rows == RowCounts(matched=1, unmatched=1)
    assert "'7'" in result.problems[0].why


@pytest.mark.parametrize("ditto", ['""""', "''", "\u3003", "do.", "Ditto", '"-""-"', "same"])
def test_a_ditto_mark_repeats_the_cell_above(tmp_path, ditto):
    text = f"Date,Filter,Time,Label\n2024-06-03,1,03:00,yes\n{ditto},{ditto},15:00,{ditto}"
    assert keyed(score_text(tmp_path, text)) == [B, C]


def test_ditto_marks_typed_into_a_text_file_do_not_quote_the_lines_between_them(tmp_path):
    text = 'Date,Sensor,Time\n2024-06-03,F01_DP,03:00\n",F01_DP,15:00\n",F01_DP,16:00'
    result = score_text(tmp_path, text)
    assert (keyed(result), result.rows.matched) == ([B, C], 3)


def test_a_date_or_a_filter_may_be_written_once_for_its_rows(tmp_path):
    by_day = "Date,Filter,Time\n2024-06-01,1,10:00\n,3,11:00\n2024-06-05,3,11:00"
    assert keyed(score_text(tmp_path, by_day)) == [A, D, E]
    assert keyed(score_text(tmp_path, "Filter,Time\n1,2024-06-03 03:00\n1,15:00")) == [B, C]
    by_filter = "Filter,Date\n1,2024-06-01\n,2024-06-04\n3,2024-06-01\n,2024-06-05"
    assert keyed(score_text(tmp_path, by_filter)) == [A, C, D, E]
    assert score_text(tmp_path, "Filter,Date\n1,2024-06-01\n,2024-06-04").rows.unmatched == 1


@pytest.mark.parametrize(
    "cells",
    [
        *[
            f"2024-06-03,{period}"
            for period in ("14:30-15:00", "23:30 \u2013 00:15", "5-6pm", "11-3pm", "1400-1500")
        ],
        "2024-06-03,between 2 and 3 pm",
        "2024-06-03,2pm to 4pm",
        ",2024-06-03 14:00 - 15:00",
        ",6/3/2024 5-6pm",
        ",2024-06-03 12:10 to 2024-06-04 06:00",
        "2024-06-03 - 2024-06-04,",
    ],
)
def test_a_period_in_one_cell(tmp_path, cells):
    assert keyed(score_text(tmp_path, f"Filter,Date,Time\n1,{cells}")) == [C]


@pytest.mark.parametrize(
    "cell", ["2024-06-03", "03-06-2024 - 15:00", "3-Jun", "2024-06-01T21:00-06:00", "06-12-2024"]
)
def test_one_moment_is_no_period(cell):
    assert split_period(cell) is None


WRITTEN, HAPPENED = "2024-06-03 15:00", "2024-06-01 10:00"


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Timestamp,When did it happen?", f"{WRITTEN},{HAPPENED}"),
        ("Timestamp,Noticed", f"{WRITTEN},{HAPPENED}"),
        ("Timestamp,Date,Time", f"{WRITTEN},2024-06-01,10:00"),
        ("Occurred,Date", f"{HAPPENED},{WRITTEN}"),
        ("Reported,Seen", f"{WRITTEN},{HAPPENED}"),
        ("Date,Time,Event date,Event time", "2024-06-03,23:00,2024-06-01,10:00"),
        ("Date,Time,Date of fault", "2024-06-03,03:00,2024-06-01"),
        ("Start time,Completion time,Time of the upset", f"{WRITTEN},{WRITTEN},{HAPPENED}"),
        ("Timestamp,From,To", f"{WRITTEN},{HAPPENED},2024-06-01 11:00"),
        ("Time,Fault cleared", f"{HAPPENED},{WRITTEN}"),
        ("Date,Time,Event time", "2024-06-01,23:30,10:00"),
        ("Date,Time reported,Time seen", "2024-06-01,23:30,10:00"),
        ("Timestamp,Date,Approximate time", "2024-06-01 23:30,2024-06-01,10:00"),
        ("Time,Mended", f"{HAPPENED},{WRITTEN}"),
        ("Time,Last backwash", f"{HAPPENED},2024-05-31 10:00"),
        ("Date,Time", f"2024-06-01,{HAPPENED}"),
    ],
)
def test_the_time_of_the_anomaly_is_told_from_other_times(tmp_path, header, row):
    assert keyed(score_text(tmp_path, f"{header},Which filter?\n{row},1")) == [A]


def test_an_earlier_time_under_an_unknown_name_stops_with_advice_that_works(tmp_path):
    text = f"Filter,Date,Spotted\n1,{WRITTEN},{HAPPENED}"
    with pytest.raises(HeadlossError, match=r"'Date' and 'Spotted'.*'event time'"):
        score_text(tmp_path, text)
    assert keyed(score_text(tmp_path, text.replace("Spotted", "event time"))) == [A]


@pytest.mark.parametrize(
    ("folder", "keys"),
    [
        ("plain", ["date_and_event", "ditto", "form", "header_name", "range", "several"]),
        ("isa-tags", ["isa_tag"]),
        ("cells", ["ab_cell"]),
    ],
)
def test_each_reference_key_finds_all_three_steps(shared, folder, keys):
    verdicts = hybridcli.detect(hybridcli.read_archive(shared / "cases" / folder))[0]
    for name in keys:
        score = hybridcli.evaluate(verdicts, shared / "cases" / "keys" / f"{name}.csv")
        assert (score["tp"], score["fn"], score["key_problems"]) == (3, 0, []), name
