# ruff: noqa: RUF001

from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybridcli.archive.values.spellings import kind_of_time
from hybridcli.archive.values.times import AmbiguousDates, parse_times
from hybridcli.errors import HeadlossError
from tests.archive.helpers import assert_holds, plant, read, write

SPELLINGS = [
    "2025-05-16 14:05",
    "2025-05-16T14:05:00Z",
    "2025-05-16 14:05:00.0000000",
    "2025/5/16 14:05",
    "2025-05-16T14:05:00+02:00",
    "2025-05-16 14:05:00 -0600 MDT",
    "16/05/2025 14:05",
    "5/16/25 2:05 pm",
    "16.5.2025, 14:05 Uhr",
    "16-May-25 14:05:00",
    "16MAY2025:14:05:00",
    "May 16, 2025, 2:05\u202fPM",
    "Friday, May 16th, 2025 at 2:05 P.M.",
    "Fri May 16 14:05:00 2025",
    "Fri, 16 May 2025 14:05:00 GMT",
    "16. Mai 2025 14:05",
    "ven. 16 mai 2025 14h05",
    "16 de mayo de 2025 2:05 p. m.",
    "16 mag 2025 14.05",
    "16 мая 2025 г. 14:05",
    "2025年5月16日 14時05分",
    "2025. 5. 16. 오후 2:05:00",
    "2025/05/16 下午 02:05:00",
    "14:05 16/05/2025",
    "2:05:00 PM 5/16/2025",
    "20250516T140500",
    "20250516 1405",
    "202505161405",
    "20250516140500",
    "2025-05-16-14.05.00.000",
    "2025-05-16_14-05-00",
    "45793.58681",
    "45793,5868055556",
    "1747404300",
    "1747404300000",
    "1747404300000000000",
    "133918779000000000",
    "  2025-05-16   14:05 ",
    "'2025-05-16 14:05",
    "16/05/2025 14:05:00:000",
]


@pytest.mark.parametrize("text", SPELLINGS)
def test_spellings(text):
    assert parse_times([text], None)[0] == np.datetime64("2025-05-16T14:05")


@pytest.mark.parametrize(
    ("text", "time"),
    [
        ("2025-05-16 24:00", "2025-05-17T00:00"),
        ("5/16/2025 12:30 AM", "2025-05-16T00:30"),
        ("5/16/2025 12:30 PM", "2025-05-16T12:30"),
        ("2025-05-16 05:32:40 65", "2025-05-16T05:32:40.65"),
        ("16.05.2025 05:32:40,5", "2025-05-16T05:32:40.5"),
        ("16 May 2025", "2025-05-16"),
        ("mar. 18 févr. 2025", "2025-02-18"),
    ],
)
def test_edges(text, time):
    assert parse_times([text], None)[0] == np.datetime64(time)


@pytest.mark.parametrize(
    "text",
    ["", "Total", "3", "14:05", "2025-02-30 00:00", "2025-05-16 25:00", "2025-05-16 14:61",
     "1899-12-30 00:00", "1970-01-01 00:00", "F01_20250516T140500", "1.234,5", "2025-05-16 23"],
)  # fmt: skip
def test_what_is_not_a_time(text):
    assert np.isnat(parse_times([text, "16 May 2025"], None)).tolist() == [True, False]


@given(
    st.lists(st.datetimes(datetime(1980, 1, 1), datetime(2060, 1, 1)), min_size=1, max_size=5),
    st.sampled_from(["%d/%m/%Y", "%m-%d-%y", "%d.%m.%y", "%Y/%m/%d", "%b %d %Y", "%A, %d %B %Y"]),
    st.sampled_from([" %H:%M:%S.%f", " %I:%M:%S.%f %p", "T%H:%M:%S,%f"]),
)
def test_agrees_with_strftime(moments, date, clock):
    texts = [moment.strftime(date + clock) for moment in moments]
    assert parse_times(texts, not date.startswith("%m")).tolist() == moments


def test_one_date_settles_the_order_of_all():
    assert str(parse_times(["01/02/2025", "13/02/2025"], None)[0])[:10] == "2025-02-01"
    assert str(parse_times(["01/02/2025", "02/13/2025"], None)[0])[:10] == "2025-01-02"
    for texts in (["01/02/2025", "02/02/2025"], ["13/02/2025", "02/13/2025"]):
        with pytest.raises(AmbiguousDates, match="--dayfirst"):
            parse_times(texts, None)
    with pytest.raises(HeadlossError, match="month first"):
        parse_times(["13/02/2025"], False)


@pytest.mark.parametrize("date", ["%d/%m/%Y", "%m/%d/%Y", "%y/%m/%d", "%d.%m.%y", "%y-%b-%d"])
def test_passing_midnight_settles_the_order(date, tmp_path):
    wide = plant(start="2025-05-06 18:00")
    result = read(write(tmp_path / "a.csv", wide.to_csv(date_format=f"{date} %H:%M")))
    assert_holds(result, wide)


def test_one_day_alone_needs_the_flag_or_a_dated_name(tmp_path):
    wide = plant(start="2025-05-06", rows=100)
    text = wide.to_csv(date_format="%d/%m/%Y %H:%M")
    with pytest.raises(HeadlossError, match=r"a.csv: '06/05/2025'.*--dayfirst"):
        read(write(tmp_path / "a.csv", text))
    assert_holds(read(tmp_path / "a.csv", dayfirst=True), wide)
    assert_holds(read(write(tmp_path / "20250506.csv", text)), wide)


def test_a_later_file_settles_the_order_of_an_earlier_one(tmp_path):
    wide = plant(start="2025-05-06", rows=400, every="1h").iloc[np.r_[0:20, 380:400]]
    write(tmp_path / "a.csv", wide[:20].to_csv(date_format="%m/%d/%Y %H:%M"))
    write(tmp_path / "b.csv", wide[20:].to_csv(date_format="%m/%d/%Y %H:%M"))
    assert_holds(read(tmp_path), wide)


def test_milliseconds_in_a_column_of_their_own(tmp_path):
    wide = plant(filters=1, every="250ms")
    rows = (f"{t:%m/%d/%Y,%H:%M:%S},{t.microsecond // 1000},{v}\n" for t, v in wide["F1"].items())
    path = write(tmp_path / "a.csv", "Date,Time,Millitm,LOH\n" + "".join(rows))
    assert_holds(read(path, dayfirst=False), wide)


def test_many_unreadable_times_are_an_error(tmp_path):
    text = plant().to_csv().replace("2025-05-13 1", "2025-05-13 Q1")
    with pytest.raises(HeadlossError, match=r"108 rows.*'2025-05-13 Q10:00:00'"):
        read(write(tmp_path / "a.csv", text))


@pytest.mark.parametrize(
    "spelling", ["%B %d, %Y", "%d %B %Y", "%a %d %b %Y", "%A %d.%m.%y", "%d-%b-%Y"]
)
def test_the_year_of_a_date_alone_is_not_a_time_of_day(spelling):
    days = [datetime(2016, month, 25) for month in range(1, 13)]
    texts = [day.strftime(spelling) for day in days]
    assert parse_times(texts, True).tolist() == days
    assert {kind_of_time(text) for text in texts} == {"date"}
