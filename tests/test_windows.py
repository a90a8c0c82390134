"""What only Windows does: it will not replace or delete an open file, and its text is not UTF-8.

`make test-windows` runs these under Wine.
"""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.command import OUT, export, headloss, spawn, table, tables_of

pytestmark = pytest.mark.skipif(os.name != "nt", reason="needs Windows: make test-windows")

SHARE_NOTHING, SHARE_READING = 0, 1


@contextmanager
def held_open(path, share=SHARE_READING):
    """As Excel holds a CSV file, or with nothing shared, as a historian does while it writes."""
    import _winapi

    access = _winapi.GENERIC_READ | _winapi.GENERIC_WRITE
    handle = _winapi.CreateFile(str(path), access, share, 0, _winapi.OPEN_EXISTING, 0, 0)
    try:
        yield
    finally:
        _winapi.CloseHandle(handle)


def test_a_table_open_in_a_spreadsheet_is_named_and_the_next_run_finishes(small_plant):
    headloss("run", "year.csv", "--threshold", 9, "-o", "clean")
    headloss("run", "year.csv")
    with held_open(OUT / "auto" / "verdicts.csv"):
        said = headloss("run", "year.csv", "--threshold", 9, status=1).stderr
    assert "verdicts.csv" in said
    assert "spreadsheet" in said
    headloss("run", "year.csv", "--threshold", 9)
    assert tables_of() == tables_of("clean")


def test_an_export_and_a_key_that_are_open_in_a_spreadsheet_are_read(small_plant):
    with held_open("year.csv"), held_open("anomalies.csv"):
        headloss("run", "year.csv", "--key", "anomalies.csv")
    assert (table("auto/verdicts.csv")["verdict"] == "flagged").any()


def test_an_export_that_is_being_written_is_named_and_nothing_is_lost(small_plant):
    headloss("run", "year.csv")
    before = tables_of()
    os.utime("year.csv")
    with held_open("year.csv", SHARE_NOTHING):
        assert "year.csv" in headloss("run", "year.csv", status=1).stderr
    headloss("run", "year.csv")
    assert tables_of() == before


def test_a_run_leaves_no_file_open(small_plant):
    headloss("run", "year.csv", "--key", "anomalies.csv")
    headloss("status")
    shutil.rmtree(OUT)
    Path("year.csv").unlink()
    assert [path.name for path in Path().iterdir()] == ["anomalies.csv"]


def test_the_main_job_with_names_outside_the_code_page_and_output_to_a_pipe(small_plant):
    export(small_plant.readings.replace({"filter": {"F01": "Фильтр 1"}}), "Süd 水/year.csv")
    done = spawn("run", r"Süd 水\*.csv", "-o", "Süd 水 out", errors="replace")
    assert done.returncode == 0, done.stderr
    assert "Фильтр 1" in set(table("cycles.csv", "Süd 水 out")["filter"])


@pytest.mark.parametrize("name", ["CON", "North: 1/2?"])
def test_a_filter_whose_name_is_no_file_name_can_be_shown(small_plant, name):
    export(small_plant.readings.replace({"filter": {"F01": name}}), "year.csv")
    headloss("run", "year.csv")
    headloss("show", table("cycles.csv").set_index("filter").loc[name, "cycle_id"].iloc[1])
    (picture,) = Path().rglob("*.png")
    assert picture.stat().st_size
