import json
from pathlib import Path

import pandas as pd
import pytest

from hybridcli.detection.settings import METHODS
from tests.command import OUT, export, headloss, spawn, summary, table, tables_of

CYCLES = "cycle_id filter start end readings status hours clean_bed terminal rise_per_hour"
VERDICTS = "cycle_id filter start end verdict reason max_jump"
EVENTS = "cycle_id filter time kind size size_low size_high cause incident"


def test_the_three_commands_give_cycles_verdicts_and_a_matrix(small_plant):
    headloss("separate", "year.csv")
    headloss("detect", "--method", "aicc")
    shown = headloss("evaluate", "--key", "anomalies.csv").stdout

    cycles, verdicts = table("cycles.csv"), table("aicc/verdicts.csv")
    assert set(CYCLES.split()) <= set(cycles)
    assert set(VERDICTS.split()) <= set(verdicts)
    assert set(EVENTS.split()) <= set(table("aicc/events.csv"))
    assert len(cycles) == len(small_plant.truth)
    assert verdicts["cycle_id"].tolist() == cycles["cycle_id"].tolist()
    score = json.loads((OUT / "evaluation.json").read_text())["aicc"]
    assert score["tp"] + score["fn"] == len(small_plant.key)
    assert score["tp"] + score["fp"] == (verdicts["verdict"] == "flagged").sum()
    assert score["tp"] >= 0.6 * len(small_plant.key)
    assert "Recall" in shown
    assert all(cycle_id in shown for cycle_id in score["misses"])


def test_simulate_then_run_needs_no_argument(empty_folder):
    headloss("simulate", "--days", 10)
    found = summary("run")
    assert (found["method"], found["filters"]) == ("auto", 6)
    assert found["flags"][0]["cycle_id"] in (OUT / "auto/report.html").read_text("utf-8")


def test_every_method_is_scored_side_by_side(small_plant):
    for method in METHODS:
        headloss("detect", "year.csv", "--method", method, "--draws", 300, "--no-report")
        assert "nan" not in table(f"{method}/verdicts.csv").astype(str).to_numpy()
    lines = headloss("evaluate", "--key", "anomalies.csv").stdout.splitlines()
    assert lines[0].split()[-len(METHODS) :] == list(METHODS)
    assert not list(OUT.rglob("*.html"))


@pytest.mark.parametrize("method", ["auto", "bayes"])
def test_results_do_not_depend_on_jobs(small_plant, method):
    for jobs in (1, 3):
        headloss("run", "year.csv", "--method", method, "--draws", 300, "-j", jobs, "-o", jobs)
    assert tables_of("1") == tables_of("3")


def test_a_cycle_that_cannot_be_fitted_is_skipped_and_the_rest_go_on(small_plant, monkeypatch):
    from hybridcli.detection import examine

    headloss("separate", "year.csv")
    unlucky, load = table("cycles.csv")["cycle_id"][3], examine.load_detector

    def failing(method):
        def detector(cycles, settings):
            if unlucky in dict(cycles):
                raise FloatingPointError("overflow")
            return load(method)(cycles, settings)

        return detector

    monkeypatch.setattr(examine, "load_detector", failing)
    assert summary("detect")["flagged"]
    verdict = table("auto/verdicts.csv").set_index("cycle_id").loc[unlucky]
    assert verdict["verdict"] == "skipped"
    assert "overflow" in verdict["reason"]
    assert table("auto/verdicts.csv")["reason"].str.contains("overflow").sum() == 1


def test_reading_flags_hold_for_commands_that_name_no_archive(small_plant):
    one = small_plant.readings.query("filter == 'F01'")
    log = pd.DataFrame({"when": one["timestamp"], "a": one["headloss"], "b": one["headloss"] * 2})
    export(log, "log.csv")
    headloss("separate", "log.csv", "--headloss-column", "b")
    before = table("cycles.csv")
    assert summary("detect")["files_parsed"] == 0
    assert table("cycles.csv").equals(before)


def test_from_and_to_limit_the_scoring_and_to_takes_its_whole_day(small_plant):
    headloss("run", "year.csv")
    found = summary(
        "evaluate", "--key", "anomalies.csv", "--from", "2024-06-05", "--to", "2024-06-09"
    )
    days = table("cycles.csv")["start"].str[:10]
    scored = sum(found["evaluation"]["auto"][cell] for cell in ("tp", "fn", "fp", "tn"))
    assert scored == days.between("2024-06-05", "2024-06-09").sum()


def test_the_sweep_foretells_what_its_threshold_gives_without_a_fit(small_plant):
    headloss("run", "year.csv")
    row = summary("evaluate", "--key", "anomalies.csv", "--sweep")["sweep"]["auto"]["table"][-1]
    found = summary("run", "--threshold", row["threshold"], "--key", "anomalies.csv")
    assert found["cycles_fitted"] == 0
    assert [found["evaluation"]["auto"][n] for n in ("tp", "fp")] == [row["tp"], row["fp"]]
    assert "Suggested" in headloss("evaluate", "--key", "anomalies.csv", "--sweep").stdout


def test_a_key_row_that_matches_nothing_is_listed(small_plant):
    with Path("anomalies.csv").open("a") as key:
        key.write("F77,2024-06-03 10:00:00\n")
    assert "F77" in headloss("run", "year.csv", "--key", "anomalies.csv").stdout


def test_keys_merge_whether_typed_or_in_the_config_and_none_is_data(small_plant):
    whole = summary("run", "year.csv", "--key", "anomalies.csv", "--no-report")["evaluation"]
    export(small_plant.key[:2], "typed.csv")
    export(small_plant.key[2:], "saved.csv")
    typed = summary("evaluate", "--key", "typed.csv", "--key", "saved.csv")
    Path("anomalies.csv").unlink()
    Path("headloss.toml").write_text("key = ['typed.csv', 'saved.csv']\nreport = false\n")
    configured = summary("run", ".")
    assert typed["evaluation"] == configured["evaluation"] == whole
    assert not any("saved.csv" in note["text"] for note in configured["notes"])


def test_results_and_key_inside_the_archive_are_not_data(small_plant):
    first = summary("run", ".", "--key", "anomalies.csv", "--log-file", "log.txt")
    again = summary("run", ".", "--key", "anomalies.csv", "--log-file", "log.txt")
    assert (first["files_parsed"], again["files_parsed"]) == (1, 0)
    assert again["cycles"] == len(small_plant.truth)


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml")])
def test_show_plots_a_cycle(small_plant, suffix, start):
    cycle_id = summary("run", "year.csv")["flags"][0]["cycle_id"]
    assert (
        Path(summary("show", cycle_id, "--format", suffix)["plot"])
        .read_bytes()[:5]
        .startswith(start)
    )
    assert cycle_id in headloss("show", cycle_id[:-1], status=1).stderr


def test_show_needs_only_cycles(small_plant):
    headloss("separate", "year.csv")
    headloss("show", table("cycles.csv")["cycle_id"][1], "--file", "cycle.svg")
    assert Path("cycle.svg").stat().st_size


def test_inspect_writes_nothing_and_its_config_pins_the_same_reading(small_plant):
    before = set(Path().rglob("*"))
    lines = headloss("inspect", "year.csv").stdout.splitlines()
    assert set(Path().rglob("*")) == before
    headloss("separate", "year.csv", "-o", "inferred")
    pins = [line for line in lines if " = " in line]
    Path("headloss.toml").write_text("\n".join(pins))
    headloss("separate", "year.csv", "-o", "pinned")
    assert pins
    assert tables_of("pinned") == tables_of("inferred")


def test_names_stay_text_in_tables_the_terminal_and_file_names(small_plant):
    names = {"F01": "=1+1", "F02": "../[red]\x1b[2J", "F03": "<b>Süd</b>"}
    export(small_plant.readings.replace({"filter": names}), "year.csv")
    shown = headloss("run", "year.csv").stdout
    assert "\x1b" not in shown
    assert "../[red]\\x1b[2J" in shown
    cycles = table("cycles.csv")
    assert set(cycles["filter"]) == {"'=1+1", names["F02"], names["F03"]}
    for cycle_id in cycles.groupby("filter")["cycle_id"].first():
        assert Path(summary("show", cycle_id)["plot"]).parent == OUT / "plots"
    flagged = table("auto/verdicts.csv").query("verdict == 'flagged'")
    flagged[["cycle_id"]].to_csv("key.csv", index=False)
    assert summary("evaluate", "--key", "key.csv")["evaluation"]["auto"]["tp"] == len(flagged)


def test_help_and_a_night_with_nothing_new_import_nothing_heavy(small_plant, monkeypatch):
    nightly = ("run", "year.csv", "--key", "anomalies.csv")
    headloss(*nightly)
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
    for args in (["--help"], ["run", "--help"], nightly):
        done = spawn(*args)
        imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
        assert done.returncode == 0
        assert "click" in imported
        assert not imported & {"numpy", "pandas", "numba", "pyarrow", "matplotlib"}
