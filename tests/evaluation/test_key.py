"""Every form of key names the same two cycles, A and E, or is refused with its cause."""

from datetime import date, datetime, time

import openpyxl
import pandas as pd
import pytest

from hybridcli.errors import HeadlossError
from hybridcli.evaluation.confusion import evaluate
from hybridcli.evaluation.key import key_from_frame, read_key
from hybridcli.spreadsheet import guard
from tests.evaluation.plant import CYCLES, A, B, E, keyed, make_cycles, make_verdicts, score_text

ONE, TWO = "F01,2024-06-01 10:00", "F03,2024-06-05 14:05"
OTHER = "F01,2024-06-03 01:00"

FORMS = {
    "ids": f"cycle_id\n{A}\n{E}",
    "ids without a header": f"{A}\n{E}",
    "ids under another name": f"Which one\n{A}\n{E}",
    "ids whose starts have moved": "cycle_id\nF01_20240601T055000\nF03_20240605T041500",
    "times": f"filter,timestamp\n{ONE}\n{TWO}",
    "times without a header": f"{ONE}\n{TWO}",
    "times just outside": "filter,time\nF01,2024-06-01 05:45\nF03,2024-06-05 20:20",
    "times with an offset": "filter,time\nF01,2024-06-01T21:00-06:00\nF03,2024-06-05T05:00+09:00",
    "serial numbers": "filter,time\nF01,45444.5\nF03,45448.5",
    "periods": "filter,start,end\nF01,2024-06-01 06:00,2024-06-01 22:00\n"
    "F03,2024-06-05 03:00,2024-06-05 21:00",
    "periods of the event": f"Unit,From,To\n{ONE},2024-06-01 10:40\n{TWO},15:00",
    "periods in four columns": "Filter,Start Date,Start Time,End Date,End Time\n"
    "1,2024-06-01,06:00,2024-06-01,22:00\n3,2024-06-05,04:00,2024-06-05,20:00",
    "periods past midnight": "filter,date,start,end\n1,2024-06-01,21:00,01:00\n"
    "3,2024-06-05,9:00,9:30",
    "periods without a header": f"{ONE},2024-06-01 11:00\n{TWO},2024-06-05 15:00",
    "starts alone": "filter,run start\nF01,2024-06-01 06:00\nF03,2024-06-05 04:00",
    "dates": "filter,date\nF01,2024-06-01\nF03,2024-06-05",
    "dates padded with midnight": "filter,date\nF01,2024-06-01 00:00:00\nF03,2024-06-05 00:00:00",
    "dates in words": 'Filter,Day\nFilter 1,1 June 2024\nfilter 3,"Jun 5, 2024"',
    "date and time apart": "Date,Time,Filter\n2024-06-01,10:00,1\n2024-06-05,2:05 PM,3",
    "times as operators log them": "Date,Time,Filter\n2024-06-01,1000,1\n2024-06-05,2pm,3",
    "a time beside an unknown name": "Seen on,Time,Filter\n2024-06-01,10:00,1\n2024-06-05,14:05,3",
    "mixed rows": f"cycle_id,filter,date,time\n{A},,,\n,3,2024-06-05,",
    "mixed spellings": f"filter,when\n{ONE}\n3,5 Jun 2024",
    "numbered cycles": f"cycle,filter,time\n1,{ONE}\n2,{TWO}",
    "other names": f"No.,FILTER #,Event Time (local),Notes\n3,{ONE},no\n1,{TWO},ok",
    "unknown names": f"Where,Noticed\n{ONE}\n{TWO}",
    "German": "Filter;Datum;Uhrzeit;Bemerkung\n1;01.06.2024;10:00;Störung\n3;05.06.2024;14:05;",
    "a second date": f"filter,time,date reviewed\n{ONE},2024-06-03\n{TWO},2024-06-14",
    "a duration": "filter,date,run time\nF01,2024-06-01,23:30\nF03,2024-06-05,01:00",
    "a title": f"Anomalies by filter\nDate:,2024-07-01\n\nfilter,time\n{ONE}\n,\n{TWO}\n",
    "remarks": f"# from the shift log\nfilter,time\n#1,{ONE[4:]}\n# July next\n{TWO}",
    "two files joined": f"filter,time\n{ONE}\nfilter,time\n{TWO}\n{ONE}",
    "kinds": f"filter,time,anomaly,severity\n{ONE},dip,0\n{TWO},valve stuck,3\n{TWO},dip,1",
    "initials": f"filter,time,shift,operator\n{ONE},N,J\n{TWO},D,",
    "a column of yeses": f"filter,time,reviewed\n{ONE},yes\n{TWO},yes",
    "the report's": "\ufeffcycle_id,filter,start,end,label,comment\n"
    f'{A},F01,1/6/24 6:00,1/6/24 22:00,anomalous,"\'=1+1, or\nnot"\n'
    f"{B},F01,2/6/24 20:00,3/6/24 12:00,normal,\n{E},F03,5/6/24 4:00,5/6/24 20:00,anomalous,no",
}


@pytest.mark.parametrize("text", FORMS.values(), ids=FORMS)
def test_each_form_names_the_same_cycles(tmp_path, text):
    assert keyed(score_text(tmp_path, text)) == [A, E]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_windows_encodings(tmp_path, encoding):
    text = FORMS["German"].replace("\n", "\r\n")
    assert keyed(score_text(tmp_path, text, encoding=encoding)) == [A, E]


@pytest.mark.parametrize(
    ("header", "yes", "no"),
    [
        ("label", "anomalous", "normal"),
        ("Anomaly (Y/N)", "Y", "n"),
        ("is_anomalous", "TRUE", "False"),
        ("engineers_anomalous", "1.0", "0"),
        ("Anomalie", "ja", "nein"),
        ("Confirmed?", "Yes.", "false alarm"),
        ("Anomaly", "x", ""),
        ("OK?", "no", "yes"),
        ("Normal", "0", "1"),
        ("Assessment", "Bad", "OK"),
        ("Type", "dip", "not an anomaly"),
        ("Anomaly", "spike", "none"),
        ("Anomaly found?", "yes - valve stuck", "No (planned)"),
        ("Result", "fail", "pass"),
        ("verdict", "flagged", "skipped"),
    ],
)
def test_labels_in_the_words_of_engineers(tmp_path, header, yes, no):
    text = f"filter,time,{header}\n{ONE},{yes}\n{OTHER},{no}\n{TWO},{yes}"
    assert keyed(score_text(tmp_path, text)) == [A, E]


@pytest.mark.parametrize("label", ["maybe", "yes?", "-1", "2", "not sure", ""])
def test_an_unclear_label_is_listed_and_its_cycle_is_not_scored(tmp_path, label):
    result = score_text(tmp_path, f"filter,time,label\n{ONE},yes\n{OTHER},{label}\n{TWO},no")
    (problem,) = result.problems
    assert problem.row == 3
    assert (label or "no label") in problem.why
    assert B not in result.labels
    assert result.scores["m"].misses == (A,)


@pytest.mark.parametrize("header", ["anomaly", "anomalous"])
def test_doubt_is_not_taken_for_a_description_of_the_anomaly(tmp_path, header):
    assert score_text(tmp_path, f"filter,time,{header}\n{ONE},maybe").rows.unclear == 1


def test_our_own_verdicts_are_a_key_and_the_engineers_column_beats_them(tmp_path):
    verdicts = make_verdicts(CYCLES, flagged=[A, E], skipped=[B]).assign(provisional=False)
    assert keyed(score_text(tmp_path, verdicts.to_csv(index=False))) == [A, E]
    marked = verdicts.assign(Anomaly=["", "yes", "", "", "", ""])
    assert keyed(score_text(tmp_path, marked.to_csv(index=False))) == [B]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("filter,comment\nF01,odd", "no column that names a cycle"),
        (f"filter,time,Agreed\n{ONE},yes\n{TWO},no", "'Agreed' reads like labels"),
        (f"filter,time,Not anomalous\n{ONE},yes\n{TWO},no", "reads like labels"),
        (f"filter,time,priority\n{ONE},normal\n{TWO},high", "'priority' reads like labels"),
        (f"filter,time,bad,anomaly\n{ONE},yes,no", "'bad' and 'anomaly' both look like labels"),
        (f"filter,seen,mended\n{ONE},2024-06-03", "'seen' and 'mended' all hold dates"),
        ("filter,time,Head loss\n" + f"{ONE},2.5\n" * 1001, "holds readings"),
    ],
    ids=lambda text: text[:30],
)
def test_what_could_be_misread_is_refused(tmp_path, text, cause):
    with pytest.raises(HeadlossError, match=cause) as raised:
        score_text(tmp_path, text)
    assert "key.csv" in str(raised.value)


def test_a_missing_or_empty_file_is_refused_but_a_key_may_list_nothing(tmp_path):
    with pytest.raises(HeadlossError, match=r"absent\.csv"):
        read_key(tmp_path / "absent.csv")
    with pytest.raises(HeadlossError, match=r"key\.csv"):
        score_text(tmp_path, "")
    assert keyed(score_text(tmp_path, "filter,timestamp\n")) == []


def test_guarded_cells_are_read_as_they_were_typed(tmp_path):
    cycles = make_cycles([(name, "2024-06-01", "2024-06-02") for name in ("=A", "-A", "+A", "'A")])
    text = f"cycle_id,filter,time\n{guard(cycles['cycle_id'][0])},,\n,{guard('+A')},2024-06-01 9:00"
    assert keyed(score_text(tmp_path, text, cycles)) == list(cycles["cycle_id"][[0, 2]])


def test_every_sheet_of_a_workbook_counts(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Kept by the day shift"])
    for rows in (
        [["Anomalies"], [], ["Filter", "Date", "Time"], [1, date(2024, 6, 1), time(10, 0)]],
        [["filter", "time", "anomaly"], [3, datetime(2024, 6, 5, 14, 5), True]],
        [["filter", "date", "anomaly"], [13, date(2024, 6, 14), False]],
    ):
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "key.xlsx")
    result = evaluate(read_key(tmp_path / "key.xlsx"), CYCLES, {})
    assert keyed(result) == [A, E]
    assert result.rows.matched == 3


def test_a_table_is_read_like_a_file():
    frame = pd.DataFrame(
        {
            "filter": [1.0, 3.0, None],
            "date": pd.to_datetime(["2024-06-01", "2024-06-05", None]),
            "cycle_id": [None, None, B],
            "anomalous": [True, True, False],
        }
    )
    for table in (frame, frame.set_index("filter")):
        assert keyed(evaluate(key_from_frame(table), CYCLES, {})) == [A, E]
