"""The reference plants and logs in ../shared."""

import numpy as np
import pandas as pd
import pytest

from hybridcli.cycles.plant import infer_plant
from hybridcli.cycles.profile import learn
from hybridcli.cycles.settings import CycleSettings
from hybridcli.cycles.split import split
from tests.cycles.tools import found, readings, rows, separate


def read_truth(path):
    return pd.read_csv(path, parse_dates=["start", "end"])


def check_plant(long, truth, columns=()):
    """The share of true cycles found, all the cycles, and the plant."""
    hits, tables, profiles = [], [], []
    for name, one in long.groupby("filter"):
        table = readings(one["timestamp"], one["headloss"], **{c: one[c] for c in columns})
        profiles.append(learn(table, CycleSettings()))
        tables.append(split(name, table, profiles[-1])[0])
        hits.extend(found(tables[-1], truth[truth["filter"] == name], 5 * profiles[-1].spacing))
    cycles = pd.concat(tables)
    return np.mean(hits), cycles, infer_plant(cycles, profiles, CycleSettings())


@pytest.mark.parametrize("columns", [(), ("flow",)])
def test_the_twin(shared, columns):
    folder = shared / "plants" / "twin"
    truth = read_truth(folder / "truth.csv").query("readings > 60")
    share, _, plant = check_plant(pd.read_parquet(folder / "readings.parquet"), truth, columns)
    assert share >= 0.998
    assert (plant.scale, plant.stretch, plant.spacing) == (1, 1, 300)


@pytest.mark.parametrize("name", ["metres", "frozen", "kpa", "gaps"])
def test_the_other_plants(shared, name):
    folder = shared / "plants" / name
    long = pd.read_parquet(folder / "readings.parquet")
    assert check_plant(long, read_truth(folder / "truth.csv"))[0] >= 0.99


@pytest.mark.parametrize(
    "form",
    ["clean_wide", "logged_on_change", "one_dead_sensor", "rounded_to_tenths", "wrong_on_off"],
)
def test_the_exports(shared, form):
    long = pd.read_csv(shared / "exports" / f"{form}.csv", parse_dates=["timestamp"])
    if "filter" not in long:
        long = long.melt("timestamp", var_name="filter", value_name="headloss")
    columns = ["on"] if "status" in long else []
    long["on"] = long.get("status") == "ON"
    truth = read_truth(shared / "exports_truth.csv").query(f"form == '{form}.csv'")
    share, cycles, plant = check_plant(long, truth, columns)
    assert (share, len(cycles)) == (1, len(truth))
    assert (plant.scale, plant.stretch, plant.spacing) == (1, 1, 300)


@pytest.fixture(params=[0, 1])
def membrane(shared, request):
    """A log's readings and its true runs."""
    path = sorted((shared / "real" / "membrane").glob("*.tsv"))[request.param]
    log = pd.read_csv(path, sep="\t", usecols=["TimeStamp", "TMP", "Active program number"])
    time = pd.to_datetime(log["TimeStamp"], format="%Y-%m-%d %H:%M:%S %f")
    on = log["Active program number"] == 10
    runs = time[on].groupby((on != on.shift()).cumsum()).agg(start="first", end="last", n="size")
    return readings(time, log["TMP"]), runs[runs["n"] > 1]


def test_the_membrane(membrane):
    table, runs = membrane
    cycles, notes = separate(table)
    assert found(cycles, runs, 60).all()
    first = "complete" if runs["n"].iloc[0] > 660 else "partial"
    assert cycles["status"].tolist() == [first, *["complete"] * (len(runs) - 2), "running"]
    assert not notes


@pytest.mark.parametrize("step", [0.2, -0.2])
def test_a_step_in_a_membrane_run_moves_no_end(membrane, step):
    table, _ = membrane
    plain = rows(separate(table)[0])
    for first, last in plain:
        stepped = table.copy()
        stepped.loc[(first + last) // 2 : last, "headloss"] += step
        assert np.abs(np.subtract(rows(separate(stepped)[0]), plain)).max() <= 1


def test_the_dust_runs(shared):
    log = pd.read_csv(shared / "real" / "dust" / "readings.csv", parse_dates=["timestamp"])
    ends = read_truth(shared / "real" / "dust" / "runs.csv")["end"].to_numpy()
    cycles, _ = separate(readings(log["timestamp"], log["dp_pa"]))
    apart = np.abs(ends[:, None] - cycles["end"].to_numpy()).min(axis=1)
    assert (apart <= np.timedelta64(2, "s")).sum() >= 52
    assert len(cycles) <= 57


@pytest.mark.parametrize(("column", "least"), [("flow", 0.99), ("total_flow", 0.98), (None, 0.97)])
def test_the_plants_under_other_control(shared, column, least):
    hits = []
    for folder in sorted((shared / "works").iterdir()):
        wide, truth = pd.read_parquet(folder / "readings.parquet"), read_truth(folder / "truth.csv")
        total = wide.filter(regex=r"F\d+ flow").ffill().sum(axis=1)
        for name, own in truth.groupby("filter"):
            level, flow = (wide.filter(like=f"{name} {x}").iloc[:, 0] for x in ("headloss", "flow"))
            known = {column: flow if column == "flow" else total} if column else {}
            hits.extend(found(separate(readings(wide["timestamp"], level, **known))[0], own, 2700))
    assert np.mean(hits) >= least


def test_the_membrane_whose_backwashes_are_gaps(shared):
    folder = shared / "real" / "membrane-gaps"
    log = pd.read_parquet(folder / "log.parquet")
    cycles, notes = separate(readings(log["TimeStamp"], log["TMP"], flow=log["Flux"]))
    assert found(cycles, read_truth(folder / "runs.csv"), 60).sum() >= 63
    assert not notes


@pytest.mark.parametrize(
    ("name", "count"), [("gaps-with-ramps", 16), ("flat-runs", 16), ("small-rise", 60)]
)
def test_the_membrane_cases(shared, name, count):
    log = pd.read_csv(shared / "cases" / f"{name}.csv", parse_dates=[0])
    cycles, notes = separate(readings(log.iloc[:, 0], log.iloc[:, 1]))
    assert (len(cycles), notes) == (count, [])


def test_the_bioreactor_is_read_too_seldom(shared):
    log = pd.read_csv(shared / "real" / "bioreactor" / "log.csv.gz", parse_dates=[0])
    _, notes = separate(readings(log.iloc[:, 0], log["mbr_1_tmp"]))
    assert [note.topic for note in notes] == ["coarse"]
