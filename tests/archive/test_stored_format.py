"""The first format of the store, spelled out. Every later release must still open it."""

import json

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.archive.helpers import Result, Runs, write

NOON = 1747051200_000000  # 2025-05-12 12:00, in microseconds
STEP = 300_000000


@pytest.fixture
def runs(tmp_path, request):
    name = getattr(request, "param", "F1")
    (tmp_path / "exports").mkdir()
    (tmp_path / "store").mkdir()
    rows = {
        "part": [0, 0, 0],
        "clock": [NOON, NOON + STEP, NOON + 2 * STEP],
        "offset": [-(2**63)] * 3,
        "values": [1.5, 1.6, 9.9],
    }
    index = {"index": json.dumps([[[name, "headloss", "ft"], [0], [3]]])}
    pq.write_table(pa.table(rows, metadata=index), tmp_path / "store" / "r-00.parquet")
    part = {"id": 0, "tag": "a", "first": NOON, "last": NOON + 2 * STEP, "until": NOON + 2 * STEP}
    record = {"size": 90, "mtime": 1, "digest": "b", "settings": "c", "parts": [part]}
    record |= {"dropped": {"cut": 1}, "skipped": {"why": False}, "silent": ["F2"], "remarks": ["."]}
    runs = Runs(tmp_path / "store")
    runs.state = {
        "version": 1,
        "settings": "c",
        "learned": {"order": "dmy", "unit": "ft", "flow_unit": "", "families": [], "quality": {}},
        "files": {str(tmp_path.resolve() / "exports" / "gone.csv"): record},
        "packs": ["r-00.parquet"],
        "next_part": 1,
        "merges": {},
    }
    return runs


def test_format_1(runs, tmp_path):
    for _ in range(2):  # As it was stored, and as it is stored now.
        result = Result(runs.open(tmp_path / "exports"))
        assert (result.archive.unit, result.archive.dayfirst) == ("ft", True)
        assert result["F1"]["headloss"].tolist() == [1.5, 1.6]
        assert str(result["F1"]["clock"][1]) == "2025-05-12 12:05:00"


def test_a_file_that_has_not_changed_gives_what_the_release_passed_over(runs, tmp_path):
    rows = "".join(f"2025-05-12 13:{m}0,2.{m},0.0{m + 1},1{m}\n" for m in range(3))
    header = "time,F1 headloss (ft),F1 turbidity,Water temperature (C)"
    path = write(tmp_path / "exports" / "kept.csv", f"{header}\n{rows}")
    (gone,) = runs.state["files"].values()
    stamp = {"size": path.stat().st_size, "mtime": path.stat().st_mtime_ns}
    runs.state["files"][str(path.resolve())] = gone | stamp | {"parts": []}
    result = Result(runs.open(tmp_path / "exports"))
    assert result["F1"]["headloss"].tolist() == [1.5, 1.6, 2.0, 2.1, 2.2]
    assert result["F1"]["temperature"].tolist()[2:] == [10, 11, 12]
    assert result.turbidity["F1"]["turbidity"].tolist() == [0.01, 0.02, 0.03]


@pytest.mark.parametrize("runs", ["MBR_1 TRANS_PRESS"], indirect=True)
def test_a_filter_that_was_named_for_its_whole_tag_stays_one_filter(runs, tmp_path):
    write(tmp_path / "exports" / "new.csv", "time,MBR_1 TRANS_PRESS\n2025-05-12 13:00,2.0\n")
    result = Result(runs.open(tmp_path / "exports"))
    assert list(result) == ["MBR_1 TRANS_PRESS"]
    assert result["MBR_1 TRANS_PRESS"]["headloss"].tolist() == [1.5, 1.6, 2.0]


def test_its_readings_take_the_offset_that_a_header_now_gives(runs, tmp_path):
    runs.open(tmp_path / "exports")
    rows = "".join(f"2025-09-12 12:{minute}0,1.{minute}\n" for minute in range(6))
    write(tmp_path / "exports" / "new.csv", f'"Date Time, GMT-06:00",F1 headloss (ft)\n{rows}')
    readings = runs.open(tmp_path / "exports").readings("F1")
    assert (readings["time"] - readings["clock"]).dt.seconds.tolist() == [6 * 3600] * 8
