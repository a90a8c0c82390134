"""An archive that grows, is corrected, is rotated and is moved."""

import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hybridcli.archive.containers import delimited
from hybridcli.archive.settings import ReadSettings
from hybridcli.archive.storage import compaction, growth, packs, parsing
from hybridcli.archive.store import open_archive
from hybridcli.errors import HeadlossError
from tests.archive.helpers import Result, Runs, assert_holds, assert_same, long, plant, read, write

PLANT = plant(rows=900)


@pytest.fixture
def runs(tmp_path):
    return Runs(tmp_path / "store")


@pytest.fixture
def folder(tmp_path):
    for n in range(3):
        write(tmp_path / "exports" / f"week{n + 1}.csv", PLANT[300 * n : 300 * n + 300].to_csv())
    return tmp_path / "exports"


def test_only_new_and_changed_files_are_parsed(runs, folder):
    first = runs.open(folder)
    again = runs.open(folder)
    assert (first.files_parsed, again.files_parsed) == (3, 0)
    assert (again.state, again.notes) == (first.state, first.notes)
    os.utime(folder / "week1.csv")
    assert runs.open(folder).files_parsed == 0
    write(folder / "week2.csv", (PLANT[300:600] + 1).to_csv())
    assert runs.open(folder).files_parsed == 1
    assert runs.open(folder, timezone="UTC").files_parsed == 3


def test_a_mark_follows_its_own_filter(runs, tmp_path):
    for name in PLANT:
        write(tmp_path / "a" / f"{name}.csv", PLANT[name].rename("headloss").to_csv())
    before = runs.open(tmp_path / "a")
    write(tmp_path / "a" / "F2.csv", (PLANT["F2"] + 1).rename("headloss").to_csv())
    after = runs.open(tmp_path / "a")
    assert after.mark("F1") == before.mark("F1")
    assert after.mark("F2") != before.mark("F2")


def test_rotated_files_keep_their_readings(runs, folder):
    before = runs.open(folder).mark("F1")
    for path in sorted(folder.iterdir()):
        path.unlink()
        assert_holds(Result(runs.open(folder)), PLANT)
    assert runs.open(folder / "*.csv").mark("F1") == before
    assert_holds(Result(runs.open(folder, timezone="UTC")), PLANT)


def test_rotated_files_keep_their_unit_when_the_settings_change(runs, tmp_path):
    path = write(tmp_path / "a" / "1.csv", PLANT.add_suffix(" (m)").to_csv())
    runs.open(path.parent)
    path.unlink()
    assert runs.open(path.parent, timezone="UTC").unit == "m"
    assert_holds(Result(runs.open(path.parent, unit="cm")), PLANT * 100)


def test_a_file_no_longer_named_is_left_out_and_kept(runs, folder):
    runs.open(folder)
    assert_holds(Result(runs.open(folder / "week[23].csv")), PLANT[300:])
    assert_holds(Result(runs.open(folder, ignore=("week2*",))), PLANT.drop(PLANT.index[300:600]))
    (folder / "week2.csv").unlink()
    assert_holds(Result(runs.open(folder)), PLANT)


def test_another_plant_is_not_mixed_with_vanished_readings(runs, folder, tmp_path):
    runs.open(folder)
    shutil.rmtree(folder)
    other = write(tmp_path / "other" / "week1.csv", plant(seed=1).to_csv())
    result = Result(runs.open(other.parent))
    assert_holds(result, plant(seed=1))
    assert "kept but left out" in result.notes
    folder.mkdir()
    assert_holds(Result(runs.open(folder)), PLANT)


def test_another_plant_replaces_one_that_is_still_on_disk(runs, folder, tmp_path):
    runs.open(folder)
    other = write(tmp_path / "other" / "week1.csv", plant(seed=1).to_csv())
    assert_holds(Result(runs.open(other)), plant(seed=1))


@pytest.mark.parametrize("move", [shutil.move, shutil.copytree])
def test_a_moved_archive_keeps_its_history(runs, folder, tmp_path, move):
    runs.open(folder)
    (folder / "week1.csv").unlink()
    before = runs.open(folder).mark("F1")
    move(folder, tmp_path / "elsewhere")
    archive = runs.open(tmp_path / "elsewhere")
    assert (archive.files_parsed, archive.mark("F1")) == (0, before)
    assert_holds(Result(runs.open(tmp_path / "elsewhere")), PLANT)


def test_a_file_may_move_and_grow(runs, tmp_path):
    runs.open(old := write(tmp_path / "a" / "log.csv", PLANT[:300].to_csv()))
    old.unlink()
    assert_holds(Result(runs.open(write(tmp_path / "b" / "log.csv", PLANT.to_csv()))), PLANT)


def test_renaming_a_file_renames_its_filter(runs, tmp_path):
    path = write(tmp_path / "a" / "F1.csv", PLANT["F1"].rename("headloss").to_csv())
    runs.open(path.parent)
    path.rename(path.with_name("F7.csv"))
    assert runs.open(path.parent).filters == ("F7",)


def test_a_rolling_export_keeps_what_rolled_out(runs, tmp_path):
    for end in range(300, 901, 50):
        path = write(tmp_path / "a" / "last_day.csv", PLANT[end - 300 : end].to_csv())
        archive = runs.open(path)
    assert_holds(Result(archive), PLANT)
    assert not archive.notes
    assert len(archive.stored) <= compaction.MOST_PACKS
    write(path, "")  # Caught just as the historian starts to write it.
    with pytest.raises(HeadlossError, match="empty"):
        runs.open(path)
    assert_holds(Result(runs.open(path.parent)), PLANT)
    write(path, PLANT[700:800].to_csv())
    assert_holds(Result(runs.open(path)), PLANT)
    assert_holds(Result(runs.open(path, timezone="UTC")), PLANT)


def test_rows_deleted_from_a_file_are_kept_and_the_user_is_told(runs, tmp_path):
    def remarks(table):
        write(tmp_path / "a" / "export.csv", table.to_csv())
        notes = runs.open(tmp_path / "a").notes
        return [note.text for note in notes if "no longer has rows" in note.text]

    assert not remarks(PLANT[:600])
    assert not remarks(PLANT[100:700] + 1)
    (text,) = remarks(PLANT[100:700].drop(PLANT.index[300:310]) + 1)
    assert f"from {PLANT.index[300]} to {PLANT.index[309]}" in text


def test_ignoring_the_only_file_blames_the_option_and_not_the_path(runs, folder):
    runs.open(folder)
    with pytest.raises(HeadlossError, match="--ignore leaves out"):
        runs.open(folder, ignore=("week*",))


def test_a_half_written_line_is_read_once_it_is_whole(runs, tmp_path):
    text = PLANT.to_csv(float_format="%.3f")
    assert_holds(Result(runs.open(write(tmp_path / "a.csv", text[:-3]))), PLANT[:-1])
    assert_holds(Result(runs.open(write(tmp_path / "a.csv", text))), PLANT)


def test_the_later_file_wins_and_the_count_is_reported(runs, folder):
    fixed = PLANT.copy()
    fixed.iloc[10:13, 0] = 1.0
    path = write(folder / "corrections.csv", fixed[5:20].to_csv())
    later = path.stat().st_mtime + 3600
    os.utime(path, (later, later))
    for _ in range(2):
        result = Result(runs.open(folder))
        assert_holds(result, fixed)
        assert "27 readings given twice; 3 readings in conflict" in result.notes


def test_files_copied_together_go_by_name(tmp_path):
    write(tmp_path / "week10.csv", PLANT[295:].to_csv())
    write(tmp_path / "week9.csv", pd.concat([PLANT[:295], PLANT[295:300] + 1]).to_csv())
    assert_holds(read(tmp_path), PLANT)


def test_the_order_of_dates_is_kept_for_days_that_cannot_tell(runs, tmp_path):
    wide = plant(rows=600, start="2025-05-31")
    for n, (_, day) in enumerate(wide.groupby(wide.index.date)):
        write(tmp_path / "a" / f"day{n}.csv", day.to_csv(date_format="%d/%m/%Y %H:%M"))
        archive = runs.open(tmp_path / "a")
    assert_holds(Result(archive), wide)
    assert archive.dayfirst
    write(tmp_path / "a" / "day9.csv", "timestamp,F1\n06/13/2025 00:00,1\n")
    with pytest.raises(HeadlossError, match=r"day9.csv.*06/13/2025.*day first"):
        runs.open(tmp_path / "a")


@settings(max_examples=12)
@given(
    start=st.sampled_from(["2025-03-07", "2025-10-31", "2025-06-01"]),
    spelling=st.sampled_from(["%Y-%m-%d %H:%M", "%d.%m.%Y %H:%M", "%m/%d/%y %I:%M %p"]),
    shape=st.sampled_from(["wide", "long", "file per filter"]),
    overlap=st.sampled_from([0, 7, 30]),
    rotate=st.booleans(),
)
def test_day_by_day_ends_as_all_at_once(tmp_path_factory, start, spelling, shape, overlap, rotate):
    root = tmp_path_factory.mktemp("feed")
    true = plant(rows=96 * 4, start=f"{start} 07:00", every="15min")
    wide = true.tz_localize("UTC").tz_convert("America/Denver").tz_localize(None)
    runs = Runs(root / "store")
    for at in range(0, len(wide), 96):
        day, date = wide[max(at - overlap, 0) : at + 96], true.index[at].date()
        files = {
            "wide": {f"{date}.csv": day.reset_index()},
            "long": {f"{date}.csv": long(day)},
            "file per filter": {f"{f}_{date}.csv": day[f].rename("dp").reset_index() for f in day},
        }[shape]
        if rotate:
            shutil.rmtree(root / "fed", ignore_errors=True)
        for name, table in files.items():
            for place in ("fed", "whole"):
                write(root / place / name, table.to_csv(index=False, date_format=spelling))
        archive = runs.open(root / "fed")
    fed = Result(archive)
    assert_same(fed, read(root / "whole"))
    assert_holds(fed, wide, ["F1", "F2"])
    assert (fed["F1"]["time"].diff()[1:] == pd.Timedelta("15min")).all()


def test_small_blocks_and_buffers_change_nothing(tmp_path, monkeypatch):
    path = write(tmp_path / "a.csv", long(PLANT).assign(note="a\nb").to_csv(index=False), "utf-16")
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 4001)
    monkeypatch.setattr(packs, "BUFFERED_ROWS", 200)
    result = read(path)
    assert_holds(result, PLANT)
    assert not result.notes


def test_a_failed_run_leaves_the_store_and_the_state_alone(runs, folder, monkeypatch):
    runs.open(folder)
    state, stored = json.dumps(runs.state), {p: p.read_bytes() for p in runs.store.iterdir()}
    monkeypatch.setattr(packs, "BUFFERED_ROWS", 10)
    write(folder / "week4.csv", plant(start="2025-07-01").to_csv())
    (folder / "week5.csv.gz").write_bytes(b"\x1f\x8b broken")
    with pytest.raises(HeadlossError, match=r"week5\.csv\.gz"):
        runs.open(folder)
    assert json.dumps(runs.state) == state
    assert {p: p.read_bytes() for p in runs.store.iterdir()} == stored


def test_a_full_disk_is_not_blamed_on_the_archive(folder, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        read(folder)


def test_a_lost_store_is_rebuilt_only_if_nothing_is_lost_with_it(runs, folder):
    runs.open(folder)
    shutil.rmtree(runs.store)
    assert_holds(Result(runs.open(folder)), PLANT)
    (folder / "week1.csv").unlink()
    next(runs.store.iterdir()).write_bytes(b"")
    with pytest.raises(HeadlossError, match="--rebuild"):
        runs.open(folder)


@pytest.mark.parametrize(
    ("state", "words"), [({"version": 99}, "newer"), ({"version": 1}, "damaged")]
)
def test_a_state_that_cannot_be_used(state, words, folder, tmp_path):
    with pytest.raises(HeadlossError, match=words):
        open_archive([str(folder)], ReadSettings(), tmp_path / "store", previous=state)


def test_threads_may_share_an_archive(runs, folder):
    archive = runs.open(folder)
    with ThreadPoolExecutor(4) as pool:
        tables = list(pool.map(archive.readings, archive.filters * 10))
    for name, table in zip(archive.filters * 10, tables, strict=True):
        assert table["headloss"].tolist() == PLANT[name].tolist()


def test_progress_hears_of_each_file_parsed(folder, tmp_path):
    heard = []
    open_archive([str(folder)], ReadSettings(), tmp_path / "store", progress=heard.append)
    assert [Path(path).name for path in heard] == ["week1.csv", "week2.csv", "week3.csv"]


def test_mending_a_setting_leaves_nothing_of_the_misreading(runs, tmp_path):
    wide = plant(start="2025-05-02", rows=200)
    path = write(tmp_path / "a.csv", wide[:100].to_csv(date_format="%d/%m/%Y %H:%M"))
    runs.open(path, dayfirst=False)
    write(path, wide.to_csv(date_format="%d/%m/%Y %H:%M"))
    assert_holds(Result(runs.open(path, dayfirst=True)), wide)


def test_yesterday_settles_the_order_of_today(runs, tmp_path):
    wide = plant(start="2025-05-05", rows=576)
    for n in range(2):
        text = wide[288 * n : 288 * n + 288].to_csv(date_format="%d/%m/%Y %H:%M")
        archive = runs.open(write(tmp_path / "today.csv", text))
    assert_holds(Result(archive), wide)


def test_a_file_beside_a_vanished_folder_is_another_archive(runs, folder):
    runs.open(folder)
    shutil.rmtree(folder)
    other = write(folder.parent / "other.csv", plant(seed=1).to_csv())
    assert_holds(Result(runs.open(other)), plant(seed=1))


def test_a_shell_glob_may_lose_a_whole_year(runs, tmp_path):
    old = write(tmp_path / "a" / "2024" / "log.csv", PLANT[:300].to_csv())
    new = write(tmp_path / "a" / "2025" / "log.csv", PLANT[300:].to_csv())
    runs.open(old, new)
    shutil.rmtree(old.parent)
    assert_holds(Result(runs.open(new)), PLANT)


@pytest.fixture
def small_excerpts(monkeypatch):
    monkeypatch.setattr(growth, "EXCERPT_BYTES", 2000)
    monkeypatch.setattr(growth, "LEAST_BYTES", 6000)


@pytest.mark.parametrize("shape", ["wide", "long"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_growing_file_is_read_from_where_it_ended(runs, tmp_path, small_excerpts, shape, newline):
    true = plant(rows=2200, start="2025-10-26 00:00")
    wide = true.tz_localize("UTC").tz_convert("America/Denver").tz_localize(None)
    wide.iloc[[5, 1500, 1900], 0] = -9999
    table = wide.reset_index() if shape == "wide" else long(wide)
    text = table.to_csv(index=False, lineterminator=newline, float_format="%.3f")
    for share in (0.4, 0.55, 0.7, 0.961, 0.964, 1):  # Cut anywhere, also in the repeated hour.
        path = write(tmp_path / "a.csv", text[: int(share * len(text))])
        grown, whole = Result(runs.open(path)), read(path)
        assert_same(grown, whole)
        assert grown.notes == whole.notes
    assert len(runs.state["records"][0]["parts"]) > 1
    write(path, text.replace(",0.", ",1.", 1) + text[-60:].partition("\n")[2])
    assert_same(Result(runs.open(path)), read(path))


def test_one_more_day_loads_only_the_recent_past(runs, tmp_path, monkeypatch):
    monkeypatch.setattr(packs, "GROUP_ROWS", 240)
    years = plant(rows=24 * 731, every="1h", start="2023-01-01")
    write(tmp_path / "a" / "old.csv", years[:-24].to_csv())
    mark = runs.open(tmp_path / "a").mark("F1")
    write(tmp_path / "a" / "new.csv", years[-24:].to_csv())
    loaded, really_read = [], packs.Pack.read
    monkeypatch.setattr(packs.Pack, "read", lambda p, g: loaded.extend(g) or really_read(p, g))
    archive = runs.open(tmp_path / "a")
    since = archive.changed_since("F1", mark)
    assert years.index[-24] - pd.Timedelta("3D") < since <= years.index[-24]
    assert archive.readings("F1", since)["headloss"].tolist() == years["F1"][since:].tolist()
    assert min(group.entries["first"].min() for group in loaded) > years.index[-2400].value // 1000
    assert archive.changed_since("F1", archive.mark("F1")) is None


def test_a_tail_has_the_state_that_still_held(runs, tmp_path, monkeypatch):
    monkeypatch.setattr(packs, "GROUP_ROWS", 2)
    wide = plant(filters=1, rows=900, every="1h")
    wide.loc[wide.index[[0, 10, 20, 30, 40]], "F1 status"] = ["ON", "OFF", "ON", "OFF", "ON"]
    archive = runs.open(write(tmp_path / "a.csv", wide.to_csv()))
    assert archive.readings("F1", wide.index[800].to_datetime64())["on"].tolist() == [1] * 100


def test_a_better_reader_reads_again_and_keeps_what_is_gone(runs, tmp_path, monkeypatch):
    write(tmp_path / "a" / "gone.csv", PLANT[:300].to_csv())
    write(tmp_path / "a" / "rolling.csv", PLANT[300:700].to_csv())
    runs.open(tmp_path / "a")
    (tmp_path / "a" / "gone.csv").unlink()
    write(tmp_path / "a" / "rolling.csv", PLANT[600:].to_csv())
    runs.open(tmp_path / "a")
    monkeypatch.setattr(parsing, "code_digest", lambda _: "better")
    monkeypatch.setattr(parsing, "as_rows", lambda r, part: packs.as_rows(r, part).take(slice(-50)))
    archive = runs.open(tmp_path / "a")
    assert archive.files_parsed == 1
    assert_holds(Result(archive), PLANT[:-50])


def test_a_rolling_export_is_stored_once(runs, tmp_path):
    for end in range(300, 901, 20):
        runs.open(write(tmp_path / "a.csv", PLANT[end - 300 : end].to_csv()))
    assert sum(len(pd.read_parquet(path)) for path in runs.store.iterdir()) < 2 * PLANT.size


def test_a_file_tried_by_hand_does_not_join_the_archive_when_it_goes(runs, folder):
    nightly = [folder / "week*.csv"]
    runs.open(*nightly)
    runs.open(trial := write(folder / "trial.csv", (PLANT + 1).to_csv()))
    runs.open(*nightly)
    trial.unlink()
    assert_holds(Result(runs.open(*nightly)), PLANT)


def test_a_misreading_by_hand_does_not_outlast_its_file(runs, tmp_path):
    wide = plant(start="2025-05-02", rows=576)
    first, second = (wide[n : n + 288].to_csv(date_format="%d/%m/%Y %H:%M") for n in (0, 288))
    runs.open(path := write(tmp_path / "a.csv", first), dayfirst=True)
    runs.open(path, dayfirst=False)
    write(path, second)
    assert_holds(Result(runs.open(path, dayfirst=True)), wide)
    assert_holds(Result(runs.open(path, dayfirst=True, timezone="UTC")), wide)


@pytest.mark.parametrize("zone", [None, "America/Denver"])
def test_a_tail_keeps_the_true_time_of_the_whole(runs, tmp_path, monkeypatch, zone):
    monkeypatch.setattr(packs, "GROUP_ROWS", 300)
    true = plant(filters=1, rows=48 * 330, start="2025-02-01", every="30min")
    wide = true.tz_localize("UTC").tz_convert("America/Denver").tz_localize(None)
    for n, rows in enumerate((wide[:6000], wide[6000:13100], wide[13100:15000], wide[15000:])):
        write(tmp_path / "a" / f"{n}.csv", rows.to_csv())
        archive = runs.open(tmp_path / "a", timezone=zone)
    whole = archive.readings("F1")
    assert set(whole["time"].diff()[1:]) == {pd.Timedelta("30min")}
    for row in (5000, 13168, 13170, 15500):
        tail = archive.readings("F1", whole["time"][row].to_datetime64())
        assert tail.equals(whole[row:].reset_index(drop=True))
