import errno
import itertools
import json
import os
import shutil
from functools import partial
from pathlib import Path

import pytest

from hybridcli.results.folder import open_results
from hybridcli.results.manifest import FORMAT, MANIFEST
from tests.command import OUT, everything_in, export, headloss, plant, spawn, tables_of

NIGHTLY = ("run", "exports", "--quiet", "--fail-on-flag")


@pytest.fixture
def grown(empty_folder):
    """Results of an archive's first half, and the second half waiting."""
    readings = plant().readings
    export(readings[: len(readings) // 2], "exports/2024-06-01.csv")
    headloss("run", "exports")
    export(readings[len(readings) // 2 :], "exports/2024-06-11.csv")


def before_each_write(monkeypatch, action):
    """Call ``action`` before each step that makes something last."""

    def hooked(step, *args):
        action()
        return step(*args)

    for name in ("fsync", "replace"):
        monkeypatch.setattr(os, name, partial(hooked, getattr(os, name)))


def test_a_kill_at_any_step_leaves_whole_files_and_the_alert(grown, monkeypatch):
    old, killed = tables_of(), []

    def snapshot():  # What a kill would leave, since a kill runs no clean-up.
        killed.append(shutil.copytree(OUT, f"killed-{len(killed)}"))

    with monkeypatch.context() as patch:
        before_each_write(patch, snapshot)
        alert = headloss(*NIGHTLY, "--jobs", 1, status=3).stdout.splitlines()[:-1]
    new = tables_of()
    assert len(killed) > 15
    for out in killed:
        assert all(content in (old[name], new[name]) for name, content in tables_of(out).items())
        assert tables_of(out).keys() == old.keys()
        assert headloss(*NIGHTLY, "-o", out, status=3).stdout.splitlines()[:-1] == alert
        assert tables_of(out) == new
        assert len(list(Path(out, "store").iterdir())) == len(list((OUT / "store").iterdir()))


@pytest.mark.parametrize(
    ("failure", "word"),
    [(OSError(errno.ENOSPC, "No space left on device"), "space"), (KeyboardInterrupt(), "Interr")],
)
@pytest.mark.parametrize("step", [0, 2, 6, 11])
def test_a_full_disk_or_ctrl_c_changes_nothing(grown, monkeypatch, failure, word, step):
    before, steps = everything_in(), itertools.count()

    def fail():
        if next(steps) == step:
            raise failure

    with monkeypatch.context() as patch:
        before_each_write(patch, fail)
        assert word in headloss(*NIGHTLY, "--jobs", 1, status=1).stderr
    assert everything_in() == before
    headloss(*NIGHTLY, status=3)


def test_a_second_writer_leaves_at_once(grown):
    before = everything_in()
    with open_results(OUT):
        done = spawn(*NIGHTLY)
    assert done.returncode == 75
    assert "headloss-out" in done.stderr
    assert everything_in() == before
    headloss(*NIGHTLY, status=3)


def test_a_file_that_a_spreadsheet_holds_is_named_before_anything_changes(grown, monkeypatch):
    before, really_open = everything_in(), Path.open

    def as_on_windows(path, mode="r", *args, **kwargs):
        if path.name == "verdicts.csv" and "+" in mode:
            raise PermissionError(errno.EACCES, "Permission denied", str(path))
        return really_open(path, mode, *args, **kwargs)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", as_on_windows)
        message = headloss(*NIGHTLY, status=1).stderr
    assert "verdicts.csv" in message
    assert "spreadsheet" in message
    assert everything_in() == before


def test_a_file_that_another_account_left_is_replaced_or_named_as_theirs(grown, monkeypatch):
    really_open = Path.open

    def read_only(path, mode="r", *args, **kwargs):
        if "+" in mode:
            raise PermissionError(errno.EACCES, "Permission denied", str(path))
        return really_open(path, mode, *args, **kwargs)

    if not hasattr(os, "geteuid"):
        pytest.skip("Windows gives files no owner that Python can see")
    stranger, before = os.geteuid() + 1, everything_in()
    monkeypatch.setattr(os, "geteuid", lambda: stranger)
    monkeypatch.setattr(Path, "open", read_only)
    with monkeypatch.context() as patch:
        patch.setattr(os, "access", lambda path, _: Path(path).name != "auto")
        message = headloss(*NIGHTLY, status=1).stderr
    assert "belongs to another account" in message
    assert "spreadsheet" not in message
    assert everything_in() == before
    headloss(*NIGHTLY, status=3)


@pytest.mark.parametrize("more", [(), ("--rebuild",)])
def test_an_edited_file_is_kept_aside_with_a_note(small_plant, more):
    headloss("separate", "year.csv", "--quiet")
    ours = (OUT / "cycles.csv").read_bytes()
    theirs = ours.replace(b"complete", b"doubtful", 1)  # The same size.
    (OUT / "cycles.csv").write_bytes(theirs)
    said = headloss("separate", "year.csv", "--quiet", *more).output
    (kept,) = (OUT / "edited").iterdir()
    assert (kept.read_bytes(), (OUT / "cycles.csv").read_bytes()) == (theirs, ours)
    assert kept.name in said
    assert not headloss("separate", "year.csv", "--quiet").output


def test_files_of_the_users_are_never_removed(grown):
    theirs = [OUT / "notes.txt", OUT / "auto/mine.csv", OUT / "store/r-copy.parquet"]
    for path in theirs:
        path.write_text("mine")
    archive = everything_in("exports")
    headloss("run", "exports")
    headloss("run", "exports", "--rebuild", "--method", "aicc")
    assert all(path.read_text() == "mine" for path in theirs)
    assert everything_in("exports") == archive


def test_a_namesake_of_the_users_is_not_replaced(small_plant):
    Path("cycles.csv").write_text("mine")
    assert "cycles.csv" in headloss("run", "year.csv", "-o", ".", status=1).stderr
    assert Path("cycles.csv").read_text() == "mine"


def test_a_newer_format_is_refused_even_by_a_rebuild(grown):
    manifest = json.loads((OUT / MANIFEST).read_text())
    (OUT / MANIFEST).write_text(json.dumps(manifest | {"format": FORMAT + 1}))
    before = everything_in()
    for command in (["run"], ["run", "--rebuild"], ["show", "x"], ["evaluate", "--key", "k"]):
        assert "Upgrade" in headloss(*command, status=1).stderr
    assert everything_in() == before


@pytest.mark.parametrize("damage", [Path.unlink, lambda path: path.write_text("{")])
def test_a_damaged_folder_is_kept_until_a_rebuild(grown, damage):
    damage(OUT / MANIFEST)
    before = everything_in()
    assert "--rebuild" in headloss("run", "exports", status=1).stderr
    headloss("run", "missing", "--rebuild", status=1)
    assert everything_in() == before
    headloss("run", "exports", "--rebuild")


def test_the_store_holds_nothing_but_parquet(grown):
    assert {path.read_bytes()[:4] for path in (OUT / "store").iterdir()} == {b"PAR1"}
