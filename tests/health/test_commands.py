"""From an export to filters.csv, headloss status and the Python functions."""

import io
from functools import cache

import pandas as pd
import pytest

import hybridcli
from benchmarks.condition import FIGURES, TRENDS, score
from hybridcli.cli.status import status_lines
from hybridcli.results.export import to_csv
from hybridcli.simulation.plant import simulate_plant
from hybridcli.simulation.settings import SimulateSettings
from tests.command import OUT, everything_in, export, headloss, summary, table


@cache
def plant():
    return simulate_plant(SimulateSettings(filters=5, days=60, control="fixed", minutes=15))


@pytest.fixture
def exported(empty_folder):
    export(plant().readings, "year.csv")


def test_a_run_names_the_ailing_filters_and_python_agrees(exported):
    headloss("run", "year.csv", "--filter-area", "32", "--no-report")
    named = table("filters.csv").query("clean_bed_trend != 'steady'").set_index("filter")
    ailing = plant().ailing.set_index("filter")["ailment"].map(TRENDS)
    assert named["clean_bed_trend"].to_dict() == ailing.to_dict()

    readings, turbidity = hybridcli.read_archive("year.csv"), hybridcli.read_turbidity("year.csv")
    for found in (
        hybridcli.assess(readings, turbidity=turbidity, filter_area=32),
        hybridcli.assess(plant().readings, filter_area="32 m2"),
    ):
        for name in ("cycles", "filters", "turbidity"):
            ours = pd.read_csv(io.BytesIO(to_csv(getattr(found, name))))
            pd.testing.assert_frame_equal(ours, pd.read_csv(OUT / f"{name}.csv"))
        assert set(found.findings.query("kind == 'rising'")["filter"]) == {ailing.idxmax()}

    before, lines = everything_in(), headloss("status").stdout.splitlines()
    assert max(map(len, lines)) <= 80
    assert [line[:3] for line in lines if "ING " in line] == sorted(ailing.index)
    assert [row["filter"] for row in summary("status")["filters"]] == table("filters.csv")[
        "filter"
    ].tolist()
    assert everything_in() == before


def test_status_needs_only_the_cycles(empty_folder):
    assert "headloss run" in headloss("status", status=1).stderr
    export(plant().readings.filter(regex="time|F01 headloss"), "year.csv")
    headloss("separate", "year.csv")
    status = summary("status")
    assert status["filters"][0]["turbidity_95"] is None
    assert len(status["notes"]) == 3

    status["filters"][0]["filter"] = "North works, second gallery\x1b[2J"
    lines = status_lines(status)
    assert max(map(len, lines)) <= 80
    assert "\x1b" not in "".join(lines)


def test_the_reference_works(shared):
    folder = shared / "works" / "declining"
    readings, ailing = (
        pd.read_parquet(folder / "readings.parquet"),
        pd.read_csv(folder / "ailing.csv"),
    )
    truth = pd.read_csv(folder / "truth.csv", parse_dates=["start", "end"])
    cycles, filters, _ = score(readings, truth, ailing, cuts=0)
    for figure in FIGURES:
        assert (cycles[figure] / cycles[f"{figure}_true"] - 1).abs().median() < 0.03
    assert cycles["poor_wash"].fillna(False).eq(cycles["poor_wash_true"] == 1).all()
    assert filters["clean_bed_trend"].tolist() == filters["true_trend"].fillna("steady").tolist()


def test_status_says_that_a_filter_is_retired(exported):
    headloss("separate", "year.csv")
    headloss("forget", "--filter", "F05", "--from", "2024-07-20")
    lines = headloss("status").stdout.splitlines()
    assert [line[:3] for line in lines if line.endswith("retired")] == ["F05"]
