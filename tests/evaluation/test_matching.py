import pytest

from hybridcli.errors import HeadlossError
from hybridcli.evaluation.filters import match_filter
from tests.evaluation.plant import A, B, C, E, F, keyed, make_cycles, score_text

PLAIN = ["F01", "F03", "F13", "F30"]
TAGS = ["WTP1.FLT01.LOH", "WTP1.FLT03.LOH"]
TRAINS = ["North 3", "South 3", "South 4"]


@pytest.mark.parametrize(
    ("typed", "names", "meant"),
    [
        *[(typed, PLAIN, ["F03"]) for typed in ("3", "f3", "Filter No. 3", "#03", "3.0", "FLT-3")],
        *[(typed, PLAIN, []) for typed in ("4", "3A", "GAC 3", "1, 3", "3.1", "filter", "?")],
        ("1", TAGS, TAGS[:1]),
        ("wtp1 filter 3", TAGS, TAGS[1:]),
        ("WTP2 filter 3", TAGS, []),
        ("1", TAGS[1:], []),
        ("3", TRAINS, TRAINS[:2]),
        ("south filter 3", TRAINS, ["South 3"]),
        ("4", TRAINS, ["South 4"]),
        ("2", ["T2_F01", "T1_F02"], ["T1_F02"]),
        ("f", ["Filter E", "Filter F"], ["Filter F"]),
        ("3", ["3A", "3B", "4A"], ["3A", "3B"]),
        ("F3", ["F3", "F03"], ["F3"]),
        ("3", ["F3", "F03"], ["F3", "F03"]),
        ("sud", ["Süd", "Nord"], ["Süd"]),
    ],
)
def test_filter_names_match_loosely(typed, names, meant):
    assert match_filter(typed, names) == meant


@pytest.mark.parametrize(
    ("row", "fate", "why"),
    [
        (",F01,2024-06-02 09:00,", "unmatched", "F01 has no cycle at that time"),
        (",F01,2024-06-01 22:30,", "unmatched", "F01 has no cycle at that time"),
        (",F07,2024-06-01 09:00,", "unmatched", "'F07'"),
        (",,2024-06-01 09:00,", "unmatched", "names no filter"),
        (",F01,,", "unmatched", "gives no date"),
        (",F01,2024-06-31 09:00,", "unmatched", "cannot read '2024-06-31 09:00'"),
        (",F01,2024-06-01 09:00,soon", "unmatched", "cannot read 'soon'"),
        (",F01,2024-06-01 09:00,2024-06-01 08:00", "unmatched", "ends before it starts"),
        ("F01_20240601T120000,,,", "unmatched", "no cycle has this id"),
        ("F01_20241399T000000,,,", "unmatched", "no cycle has this id"),
        (",F01,2024-06-03,", "ambiguous", f"2 cycles ({B}, {C})"),
        (",F01,2024-06-03 12:15,", "ambiguous", "2 cycles"),
        (",F01,2024-06-01 06:00,2024-06-04 06:00", "ambiguous", "3 cycles"),
    ],
)
def test_a_row_without_one_cycle_is_listed_and_counted(tmp_path, row, fate, why):
    result = score_text(tmp_path, f"cycle_id,filter,start,end\n{E},,,\n{row}")
    (problem,) = result.problems
    assert problem.row == 3
    assert problem.text.replace(", ", ",") == row.strip(",")
    assert why in problem.why
    assert result.as_json()["m"][f"key_rows_{fate}"] == 1
    assert (result.scores["m"].misses, result.scores["m"].tn) == ((E,), 5)


@pytest.mark.parametrize(
    ("row", "cycle"),
    [
        ("2024-06-03 12:00,", B),
        ("2024-06-03 12:30,", C),
        ("2024-06-03 00:00,", B),
        ("2024-06-02 19:00,2024-06-03 13:30", B),
        ("2024-06-02,2024-06-03", B),
        ("2024-06-03,2024-06-04", C),
    ],
)
def test_close_neighbours_are_told_apart(tmp_path, row, cycle):
    assert keyed(score_text(tmp_path, f"filter,start,end\nF01,{row}")) == [cycle]


def test_an_id_that_is_gone_falls_back_on_the_rest_of_its_row(tmp_path):
    text = "cycle_id,filter,start,end\nF01_20240601T090000,F01,2024-06-01 09:00,2024-06-01 22:00"
    assert keyed(score_text(tmp_path, text)) == [A]


def test_a_lone_series_needs_no_filter_and_a_lone_filter_keeps_its_number(tmp_path):
    series = make_cycles([("TMP", "2024-06-01 06:00", "2024-06-01 22:00")])
    for text in ("time\n2024-06-01 09:00", "filter,time\nF04,2024-06-01 09:00"):
        assert len(keyed(score_text(tmp_path, text, series))) == 1
    assert score_text(tmp_path, text, series.assign(filter="F03")).rows.unmatched == 1
    assert score_text(tmp_path, text + "\nF05,2024-06-01 09:00", series).rows.unmatched == 2


@pytest.mark.parametrize("written", ["05/06/2024", "06/05/2024"])
def test_the_archives_span_settles_the_order_of_day_and_month(tmp_path, written):
    assert keyed(score_text(tmp_path, f"filter,time\nF03,{written} 14:05")) == [E]


def test_the_keys_own_dates_settle_the_order_before_the_archives_setting(tmp_path):
    text = "filter,date\n3,05/06/2024\n13,14/06/2024"
    assert keyed(score_text(tmp_path, text, dayfirst=False)) == [E, F]


def test_where_both_orders_fit_the_flag_decides(tmp_path):
    days = ["2024-05-06", "2024-06-05"]
    cycles = make_cycles([("F01", f"{day} 01:00", f"{day} 20:00") for day in days])
    text = "filter,time\nF01,05/06/2024 14:05"
    with pytest.raises(HeadlossError, match=r"'05/06/2024'.*--dayfirst"):
        score_text(tmp_path, text, cycles)
    for dayfirst in (False, True):
        assert keyed(score_text(tmp_path, text, cycles, dayfirst)) == [
            cycles["cycle_id"][+dayfirst]
        ]


def test_a_key_that_mixes_both_orders_is_not_guessed_at(tmp_path):
    with pytest.raises(HeadlossError, match="'14/06/2024' has the day first"):
        score_text(tmp_path, "filter,date\n3,05/06/2024\n13,14/06/2024\n13,06/14/2024")
