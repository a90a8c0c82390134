"""Kinds of file, folders of them, and the limits."""

import bz2
import gzip
import lzma
import re
import zipfile
from pathlib import PurePath

import numpy as np
import pandas as pd
import pytest
import xlwt

from hybridcli.archive import limits
from hybridcli.archive.cells import read_cells
from hybridcli.archive.containers.text import read_text
from hybridcli.archive.files import survey
from hybridcli.archive.language.places import place_name
from hybridcli.errors import HeadlossError
from tests.archive.helpers import assert_holds, long, plant, read, write

PLANT = plant(rows=100)
TEXT = PLANT.to_csv()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, bytes])
def test_content_counts_and_not_the_name(pack, tmp_path):
    (tmp_path / "a.xls").write_bytes(pack(TEXT.encode("utf-16")))
    assert_holds(read(tmp_path), PLANT)


def test_zip(tmp_path):
    PLANT["F2"].rename("dp").to_excel(tmp_path / "inner.xlsx")
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as bundle:
        bundle.writestr("logs/F1.csv.gz", gzip.compress(PLANT["F1"].rename("dp").to_csv().encode()))
        bundle.write(tmp_path / "inner.xlsx", "logs/F2.xlsx")
        bundle.writestr("__MACOSX/._F1.csv", b"\0\5\26\7")
        bundle.writestr("README.txt", "Exported by the night shift.")
    result = read(tmp_path / "a.zip")
    assert_holds(result, PLANT, ["F1", "F2"])
    assert "Skipped a.zip/README.txt" in result.notes


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_workbook_with_a_sheet_per_filter(suffix, tmp_path):
    with pd.ExcelWriter(tmp_path / f"a.{suffix}") as book:
        pd.DataFrame({"About": ["Two filters"]}).to_excel(book, sheet_name="Cover")
        for name, column in zip(["North", "South"], PLANT, strict=True):
            PLANT[column].rename("Headloss").to_excel(book, sheet_name=name, startrow=2, startcol=1)
    assert_holds(read(tmp_path), PLANT, ["North", "South"])
    assert list(read(tmp_path, ignore=("south",))) == ["North"]


def test_old_workbook_with_dates_and_times_apart(tmp_path):
    book = xlwt.Workbook()
    styles = [xlwt.easyxf(num_format_str=form) for form in ("dd/mm/yyyy", "hh:mm", "0.00")]
    for n, column in enumerate(PLANT, 1):
        sheet = book.add_sheet(f"Sheet{n}")
        sheet.write(0, 0, f"Log of Filter {n}")
        for at, name in enumerate(["Date", "Time", "LOH"]):
            sheet.write(1, at, name)
        for row, (time, value) in enumerate(PLANT[column].items(), 2):
            for at, cell in enumerate([time.date(), time.time(), value]):
                sheet.write(row, at, cell, styles[at])
    book.save(tmp_path / "export.xls")
    assert_holds(read(tmp_path), PLANT, ["Filter 1", "Filter 2"])


def test_parquet(tmp_path):
    PLANT.astype("float32").to_parquet(tmp_path / "wide.parquet")
    assert_holds(read(tmp_path / "wide.parquet"), PLANT)
    table = long(PLANT).astype({"filter": "category", "timestamp": "datetime64[ns]"})
    table.sample(frac=1, random_state=0).to_parquet(tmp_path / "long.parquet", row_group_size=30)
    assert_holds(read(tmp_path / "long.parquet"), PLANT)
    table["day"] = table["timestamp"].dt.strftime("%Y-%m-%d")
    table.assign(year=2025).to_parquet(tmp_path / "parts", partition_cols=["year", "filter", "day"])
    assert_holds(read(tmp_path / "parts"), PLANT, ["F1", "F2"])


@pytest.mark.parametrize(
    ("path", "name"),
    [
        ("filter_1.csv", "filter_1"),
        ("filter_1_2025-05-06.csv.gz", "filter_1"),
        ("filter_12_06_05_2025.csv", "filter_12"),
        ("20250506T0600_F03_headloss.csv", "F03"),
        ("Filter 2 May 2025 (1).xlsx", "Filter 2"),
        ("F01 week 7.csv", "F01"),
        ("east_F1_0007.csv", "east_F1"),
        ("Filter A.csv", "Filter A"),
        ("north_2025_05.csv", "north"),
        ("F04/2025/05-06.csv", "F04"),
        ("F04/data.csv", "F04"),
        ("3.csv", "3"),
        ("2025/05/06.csv", "filter"),
        ("2026-02-06_05-32-36 DataLog.tsv", "filter"),
        ("export_17.csv.1", "filter"),
        ("week2.csv", "filter"),
        ("06May25.csv", "filter"),
        ("part-00000-c000.snappy.parquet", "filter"),
    ],
)
def test_a_lone_series_is_named_for_its_file(path, name):
    assert place_name(PurePath(path), "", "", None) == name


def test_two_filters_are_never_taken_for_one(tmp_path):
    for folder, column in zip(["North", "South"], PLANT, strict=True):
        write(tmp_path / folder / "data.csv", PLANT[column].rename("headloss").to_csv())
    with pytest.raises(HeadlossError, match=r"North/data.csv and South/data.csv.*--filter-pattern"):
        read(tmp_path)
    assert_holds(read(tmp_path, filter_pattern="North|South"), PLANT, ["North", "South"])


def test_what_is_not_data_is_skipped_with_a_note(tmp_path):
    others = {
        "anomalies.csv": "filter,timestamp\nF1,2025-05-12 19:00\n",
        "bad days.csv": "filter,date\n1,2025-05-12\n2,2025-05-13\n",
        "marked.csv": "filter,time,size\nF1,2025-05-12 19:00,0.5\n",
        "truth.csv": "filter,start,end,peak dp\nF1,2025-05-12 19:00,2025-05-13 19:00,8.1\n",
        "README.txt": "Exports of 2025.\nAsk the shift lead, extension 12.\n",
        "washes.csv": "filter,time,volume\nF1,2025-05-12 19:00,100\n",
        "lab.csv": "date,alkalinity,hardness\n2025-05-12,1.5,2\n2025-05-13,1.7,3\n",
        "cron.txt": "2025-05-12 19:00:00 INFO started\n2025-05-12 19:00:04 INFO read 3 files\n" * 9,
        "begun.csv": "timestamp,F1,F2\n2025-05-14 00:00:00,1",
        "empty.csv": "",
        "failed.csv": "timestamp,F1,F2\n",
        "headloss.toml": "threshold = 0.2\n",
        "~$book.xlsx": "\5user",
    }
    for name, text in {"export.csv": TEXT, **others}.items():
        write(tmp_path / name, text)
    result = read(tmp_path)
    assert_holds(result, PLANT)
    assert all(name in result.notes for name in others)
    assert not any(note.warning for note in result.archive.notes)


def test_a_file_that_lacks_the_named_column_is_mentioned(tmp_path):
    write(tmp_path / "a.csv", TEXT)
    write(tmp_path / "b.csv", PLANT.add_prefix("new ").to_csv())
    assert "not 'new F1', 'new F2' in 'b.csv'" in read(tmp_path, headloss_column=("F?",)).notes


@pytest.mark.parametrize(
    "data",
    [gzip.compress(TEXT.encode())[:-50], b"PAR1 and no more", b"PK\x03\x04 and no more",
     b"\xd0\xcf\x11\xe0 and no more", np.random.default_rng(0).bytes(5000),
     TEXT.replace("2025-05-", "day ").encode()],
    ids=["gzip", "parquet", "zip", "xls", "noise", "no dates"],
)  # fmt: skip
def test_a_data_file_that_cannot_be_read_stops_the_run(data, tmp_path):
    write(tmp_path / "a.csv", TEXT)
    (tmp_path / "b.csv").write_bytes(data)
    with pytest.raises(HeadlossError, match=r"^b\.csv: .*--ignore"):
        read(tmp_path)
    assert_holds(read(tmp_path, ignore=("b.*",)), PLANT)


def test_find_files(tmp_path):
    names = ["w2.csv", "w10.CSV", "in [2]/x.tsv", "key.csv", "a.pdf", ".a.csv", ".git/b.csv"]
    for name in [*names, "out/cycles.csv", "out/headloss-results.json"]:
        write(tmp_path / name, "")

    def found(*sources):
        paths, _ = survey([str(tmp_path / source) for source in sources], [tmp_path / "key.csv"])
        return [path.name for path in paths]

    assert found(".") == found("*") == found("**/*") == ["x.tsv", "w2.csv", "w10.CSV"]
    assert found("w2.*", "w2.csv", "a.pdf") == ["a.pdf", "w2.csv"]
    assert found("in [2]/*.tsv") == ["x.tsv"]
    with pytest.raises(HeadlossError, match="no such file"):
        found("absent.csv")


def test_nothing_to_read(tmp_path):
    for source in (tmp_path, tmp_path / "*.csv"):
        with pytest.raises(HeadlossError, match="found no CSV"):
            read(source)


def test_long_lines_and_wide_tables_are_refused(tmp_path):
    with pytest.raises(HeadlossError, match="bytes in a line"):
        read(write(tmp_path / "a.csv", TEXT + "9" * (2 * limits.LINE_BYTES)))
    with pytest.raises(HeadlossError, match="10,000 columns"):
        read(write(tmp_path / "a.csv", "time" + ",F1" * limits.COLUMNS + "\n" + TEXT))


@pytest.mark.parametrize(
    ("limit", "name"),
    [("UNPACKED_BYTES", "a.csv.gz"), ("UNPACKED_BYTES", "a.csv.zip"), ("WHOLE_BYTES", "a.xlsx"),
     ("SHEET_CELLS", "a.xlsx"), ("NESTING", "a.csv.gz"),
     ("SERIES", "a.csv"), ("FILTER_READINGS", "a.csv")],
)  # fmt: skip
def test_limits(limit, name, tmp_path, monkeypatch):
    getattr(long(PLANT), "to_excel" if name == "a.xlsx" else "to_csv")(tmp_path / name)
    assert_holds(read(tmp_path / name), PLANT)
    monkeypatch.setattr(limits, limit, 0)
    with pytest.raises(HeadlossError, match="which is the limit"):
        read(tmp_path / name)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_small_files_in_any_encoding(encoding, tmp_path):
    path = write(tmp_path / "key.csv", 'filter;comment\r\n\r\nSüd 1;"a; b, c"\r\n', encoding)
    assert read_cells(path) == [[["filter", "comment"], [], ["Süd 1", "a; b, c"]]]
    assert read_text(path) == 'filter;comment\n\nSüd 1;"a; b, c"\n'


def test_a_key_of_one_column_is_not_split(tmp_path):
    path = write(tmp_path / "key.csv", "cycle_id\nFilter 1_20250512T180000\n")
    assert read_cells(path) == [[["cycle_id"], ["Filter 1_20250512T180000"]]]


def test_cells_of_a_workbook(tmp_path):
    pd.DataFrame({"filter": [3], "time": PLANT.index[:1]}).to_excel(
        tmp_path / "a.xlsx", index=False
    )
    assert read_cells(tmp_path / "a.xlsx") == [[["filter", "time"], ["3", "2025-05-12 18:00:00"]]]


@pytest.mark.parametrize("reader", [read_cells, read_text])
def test_small_files_that_are_missing_or_not_small(reader, tmp_path, monkeypatch):
    with pytest.raises(HeadlossError, match=r"a\.csv"):
        reader(tmp_path / "a.csv")
    monkeypatch.setattr(limits, "SMALL_BYTES", 100)
    with pytest.raises(HeadlossError, match="limit"):
        reader(write(tmp_path / "a.csv", TEXT))


def test_a_day_with_no_readings_is_no_failure(tmp_path):
    write(tmp_path / "day1.csv", TEXT)
    write(tmp_path / "day2.csv", (plant(start="2025-06-01") * np.nan).to_csv())
    result = read(tmp_path)
    assert_holds(result, PLANT)
    assert result.notes == "Dropped 600 readings with no number."


@pytest.mark.parametrize("first", [10, 200])
def test_a_column_of_unknown_name_is_taken_from_files_too_short_to_show_its_shape(first, tmp_path):
    wide = plant(filters=1, rows=210).set_axis(["Pressure"], axis=1)
    write(tmp_path / "day1.csv", wide[:first].to_csv())
    assert_holds(read(tmp_path), wide[:first])
    write(tmp_path / "day2.csv", wide[first:].to_csv())
    assert_holds(read(tmp_path), wide)


def test_a_long_series_that_may_not_be_headloss_is_a_warning(tmp_path):
    write(tmp_path / "a.csv", TEXT)
    write(tmp_path / "b.csv", plant()[["F1"]].assign(F1=7.5).set_axis(["colour"], axis=1).to_csv())
    result = read(tmp_path)
    assert_holds(result, PLANT)
    assert sum(note.warning for note in result.archive.notes) == 1


def test_a_file_that_unpacks_out_of_all_proportion(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "SMALL_BYTES", 50_000)
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(plant(rows=3000).to_csv().encode()))
    assert_holds(read(tmp_path), plant(rows=3000))
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(b"2025-05-12 18:00,1.5\n" * 50_000))
    with pytest.raises(HeadlossError, match="once unpacked"):
        read(tmp_path)


@pytest.mark.parametrize("name", ["a.xlsx", "a.csv.zip"])
def test_a_method_of_compression_that_is_not_known(name, tmp_path):
    (PLANT.to_excel if name == "a.xlsx" else PLANT.to_csv)(tmp_path / name)
    data = (tmp_path / name).read_bytes()
    (tmp_path / name).write_bytes(re.sub(rb"(?s)(PK\x01\x02.{6})\x08", rb"\1c", data))
    with pytest.raises(HeadlossError, match="not supported"):
        read(tmp_path)
