"""Runs ``headloss`` as a user would, on a small simulated plant."""

import json
import subprocess
import sys
from functools import cache
from pathlib import Path

import pandas as pd
from click.testing import CliRunner

from hybridcli.cli.main import cli
from hybridcli.simulation.plant import simulate_plant
from hybridcli.simulation.settings import SimulateSettings

HEADLOSS = [sys.executable, "-m", "hybridcli"]
OUT = Path("headloss-out")


def headloss(*args, status=0):
    """In this process, which spares each call the imports."""
    done = CliRunner().invoke(cli, [str(arg) for arg in args], prog_name="headloss")
    assert status is None or done.exit_code == status, done.output
    return done


def summary(*args, status=0):
    return json.loads(headloss(*args, "--json", status=status).stdout)


def spawn(*args, **how):
    command = [*HEADLOSS, *map(str, args)]
    return subprocess.run(command, capture_output=True, text=True, timeout=500, check=False, **how)


@cache
def plant(filters=3, days=20, seed=1):
    return simulate_plant(SimulateSettings(filters=filters, days=days, seed=seed))


def days_of(readings):
    return list(readings.groupby(readings["timestamp"].dt.date))


def export(readings, path):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    readings.to_csv(path, index=False, date_format="%Y-%m-%d %H:%M:%S")


def table(name, out=OUT):
    return pd.read_csv(Path(out, name), keep_default_na=False)


def tables_of(out=OUT):
    """The bytes of every table that the user sees."""
    return {p.relative_to(out).as_posix(): p.read_bytes() for p in Path(out).rglob("*.csv")}


def everything_in(folder=OUT):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path: path.read_bytes() for path in files if path.suffix != ".lock"}
