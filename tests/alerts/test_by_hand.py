"""A look by hand uses up nothing, and leaves nothing behind for the scheduled job."""

import os
import subprocess
from pathlib import Path

import pytest

from tests.alerts.plant import NIGHTLY, at, between, is_quiet, night, readings, write
from tests.command import HEADLOSS, headloss, summary

FLAG = ("flag", "F1", at(6, 10))


@pytest.fixture(autouse=True)
def two_files():
    plant = readings(steps=[("F1", 6, 10, -1.0)])
    write(plant, until=at(5), path="exports/a.csv")
    write(plant[between(plant, at(5))], path="exports/b.csv")


def at_a_terminal(*args):
    import pty

    screen, terminal = pty.openpty()
    try:
        subprocess.run([*HEADLOSS, *args], stdout=terminal, stderr=terminal, timeout=500)
        return os.read(screen, 4000).decode()
    finally:
        os.close(screen)
        os.close(terminal)


def test_a_plain_run_uses_up_nothing():
    for command in ("separate", "detect", "run"):
        headloss(command, "exports")
    assert night() == [FLAG]


@pytest.mark.parametrize("option", ["--quiet", "--fail-on-flag", "--json", "--log-file=run.log"])
def test_a_run_whose_output_is_passed_on_tells(option):
    assert "F1_20240607" in headloss("run", "exports", option, "--no-report", status=None).stdout
    assert is_quiet()


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_at_a_terminal_the_jobs_config_uses_up_and_sends_nothing(hook):
    headloss("run", "exports")
    config = f"archive = 'exports'\nquiet = true\nfail_on_flag = true\nnotify = '{hook.url}'\n"
    Path("headloss.toml").write_text(config)
    assert "F1_20240607" in at_a_terminal("run")
    assert "F1_20240607" in at_a_terminal("run", "--json")
    assert not hook.received
    assert "F1_20240607" in at_a_terminal(*NIGHTLY)
    assert len(hook.received) == 1
    assert not headloss("run").output


@pytest.mark.parametrize("quiet", ["true", "false"])
def test_an_ignore_by_hand_does_not_stick_to_a_job_with_a_config(quiet):
    Path("headloss.toml").write_text(f"archive = 'exports'\nquiet = {quiet}\nreport = false\n")
    headloss("run", "--ignore", "b.csv", "--terminal-headloss", 80)
    assert "F1_20240607" in headloss("run").stdout


def test_a_job_that_names_no_archive_keeps_its_own_archive_and_settings():
    job = ("run", "--quiet", "--no-report")
    headloss("separate", "exports", "--unit", "ft")
    headloss(*job)
    for by_hand in (["--ignore", "b.csv"], ["exports/a.csv"], ["--unit", "m", "--quiet"]):
        headloss("run", "--no-report", *by_hand)
        found = summary(*job)
        assert (Path(found["archive"][0]).name, found["unit"]) == ("exports", "ft")
        assert found["span"][1] >= at(7).isoformat()


def test_a_warning_that_only_one_run_gives_is_held_for_the_job():
    night()
    for name in ("a.csv", "b.csv"):
        path = Path("exports", name)
        path.write_text(path.read_text().replace("headloss", "headloss (m)"))
    assert "unit is now m" in headloss("separate", "exports").stdout
    assert "unit is now m" in headloss(*NIGHTLY).stdout
    assert is_quiet()
