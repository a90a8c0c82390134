import numpy as np
import pandas as pd
import pytest

from hybridcli.errors import HeadlossError
from tests.archive.helpers import assert_holds, long, plant, read, write

CHANGES = [
    ("America/Denver", "2025-03-09 03:00"),
    ("America/Denver", "2025-11-02 03:00"),
    ("Europe/Berlin", "2025-03-29 20:00"),
    ("Europe/Berlin", "2025-10-25 20:00"),
    ("Europe/London", "2024-10-26 20:00"),
    ("Australia/Sydney", "2025-04-05 10:00"),
    ("Australia/Sydney", "2025-10-04 10:00"),
]
ORDERS = {
    "as logged": lambda table: table,
    "newest first": lambda table: table[::-1],
    "sorted": lambda table: table.sort_index(kind="stable"),
    "shuffled": lambda table: table.sample(frac=1, random_state=0),
}


def local(zone, start, **options):
    options = {"filters": 1, "rows": 88, "every": "10min", **options}
    return plant(start=start, **options).tz_localize("UTC").tz_convert(zone)


def assert_even(result, every="10min"):
    for readings in result.values():
        assert set(readings["time"].diff()[1:]) == {pd.Timedelta(every)}


@pytest.mark.parametrize("told", [False, True])
@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize(("zone", "start"), CHANGES)
def test_clock_changes_are_undone(zone, start, order, told, tmp_path):
    wide = local(zone, start).tz_localize(None)
    path = write(tmp_path / "a.csv", ORDERS[order](wide).to_csv())
    result = read(path, timezone=zone if told else None)
    assert_holds(result, wide)
    assert_even(result)
    assert "The clock went" in result.notes


@pytest.mark.parametrize(
    ("zone", "start"),
    [("America/Santiago", "2025-04-05 20:00"), ("Africa/Cairo", "2024-10-31 15:00")],
)
def test_a_repeated_hour_is_found_under_other_rules(zone, start, tmp_path):
    wide = local(zone, start).tz_localize(None)
    assert wide.index.has_duplicates
    assert_holds(read(write(tmp_path / "a.csv", wide.to_csv())), wide)


@pytest.mark.parametrize("told", [None, "America/Denver"])
@pytest.mark.parametrize("cut", [27, 30, 33])
def test_the_repeated_hour_may_be_split_between_files(cut, told, tmp_path):
    wide = local("America/Denver", "2025-11-02 03:00").tz_localize(None)
    write(tmp_path / "log1.csv", wide[:cut].to_csv())
    write(tmp_path / "log2.csv", wide[cut:].to_csv())
    assert_holds(read(tmp_path, timezone=told), wide)


@pytest.mark.parametrize(
    ("every", "keep"), [("1h", slice(None)), ("5min", np.r_[0:47, 50, 57, 63, 75:88])]
)
def test_sparse_readings_in_the_repeated_hour(every, keep, tmp_path):
    wide = local("America/Denver", "2025-11-02 03:00", every=every).tz_localize(None).iloc[keep]
    assert_holds(read(write(tmp_path / "a.csv", wide.to_csv())), wide)


def test_flow_stays_with_its_reading_in_the_repeated_hour(tmp_path):
    table = long(local("America/Denver", "2025-11-02 03:00").tz_localize(None))
    table["flow"] = table["headloss"] * 2
    readings = read(write(tmp_path / "a.csv", table.drop(index=3).to_csv(index=False)))["F1"]
    np.testing.assert_allclose(readings["flow"], readings["headloss"] * 2)


@pytest.mark.parametrize("every", ["10min", "1h", "2h"])
@pytest.mark.parametrize("start", ["2025-03-08 20:00", "2025-11-01 20:00"])
def test_a_clock_that_never_changes_is_left_alone(start, every, tmp_path):
    wide = plant(start=start, every=every, rows=80)
    result = read(write(tmp_path / "a.csv", pd.concat([wide, wide[20:60]]).to_csv()))
    assert_holds(result, wide)
    assert_even(result, every)


def test_an_outage_of_an_hour_on_another_night_stays_a_gap(tmp_path):
    wide = plant(start="2025-03-11 20:00")
    readings = read(write(tmp_path / "a.csv", wide[wide.index.hour != 2].to_csv()))["F1"]
    assert readings["time"].diff().max() == pd.Timedelta("65min")


@pytest.mark.parametrize(("zone", "start"), CHANGES[:4])
def test_offsets_and_zones(zone, start, tmp_path):
    aware = local(zone, start)
    utc = aware.tz_convert("UTC")
    aware.to_parquet(tmp_path / "a.parquet")
    for result in (
        read(write(tmp_path / "a.csv", aware.to_csv())),
        read(write(tmp_path / "a.csv", aware.to_csv(date_format="%d %b %Y %H:%M %Z"))),
        read(tmp_path / "a.parquet"),
        read(write(tmp_path / "a.csv", utc.to_csv()), timezone=zone),
        read(
            write(tmp_path / "a.csv", utc.tz_localize(None).to_csv(index_label="Time (UTC)")),
            timezone=zone,
        ),
    ):
        assert_holds(result, aware.tz_localize(None))
        assert result["F1"]["time"].tolist() == utc.index.tz_localize(None).tolist()


def test_times_with_and_without_offsets_need_the_zone(tmp_path):
    aware = local("Europe/Berlin", "2025-06-01")
    write(tmp_path / "a.csv", aware[:50].tz_convert("UTC").to_csv())
    write(tmp_path / "b.csv", aware[40:].tz_localize(None).to_csv())
    with pytest.raises(HeadlossError, match="--timezone"):
        read(tmp_path)
    assert_holds(read(tmp_path, timezone="Europe/Berlin"), aware.tz_localize(None))


def test_a_zone_that_the_clock_does_not_follow(tmp_path):
    path = write(tmp_path / "a.csv", plant(start="2025-03-08 20:00").to_csv())
    with pytest.raises(HeadlossError, match=r"2025-03-09 02:00.*--timezone"):
        read(path, timezone="America/Denver")
