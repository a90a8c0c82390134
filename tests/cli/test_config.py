import re
from pathlib import Path

import pytest

from hybridcli.cli.config import read_config
from hybridcli.cli.options import CONFIGURABLE
from tests.command import headloss, summary

CONFIGS = Path(__file__).resolve().parents[2] / "configs"
TEXT = '# Süd\narchive = "year.csv"\nmethod = "aicc"\nthreshold = 0.3\n'


def test_flags_beat_the_config_and_the_config_beats_the_defaults(small_plant):
    Path("headloss.toml").write_text(TEXT, "utf-8")
    found = summary("run")
    assert (found["method"], found["threshold"]) == ("aicc", 0.3)
    assert summary("run", "--threshold", 0.4)["threshold"] == 0.4


def test_paths_start_from_the_configs_folder(small_plant, monkeypatch):
    Path("plant.toml").write_text('archive = ["*ar.csv"]\nkey = "anomalies.csv"\nout = "results"')
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    headloss("run", "--config", "../plant.toml")
    assert Path("../results/evaluation.json").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_any_editors_way_of_saving_reads_the_same(tmp_path, encoding, newline):
    path = tmp_path / "headloss.toml"
    path.write_bytes(TEXT.replace("method", "Method").replace("\n", newline).encode(encoding))
    assert read_config(path).values == {"method": "aicc", "threshold": 0.3}


@pytest.mark.parametrize(
    ("line", "word"),
    [
        ("treshold = 0.2", "Did you mean threshold"),
        ("threshold = 0,2", "line 1"),
        ('threshold = "high"', "threshold"),
        ("threshold = -1", "threshold"),
        ("threshold = true", "threshold"),
        ("jobs = 2.5", "jobs"),
        ('method = ["aicc"]', "one value"),
        ("[detect]\nthreshold = 1", "[detect]"),
        ("archive = 3", "path"),
        ('archive = "C:\\Users\\x"', "single quotes"),
        ('archive = "C:\\new\\table.csv"', "single quotes"),
        ("method = \u201caicc\u201d", "straight quotes"),
    ],
)
def test_a_bad_config_is_named_with_its_fault(empty_folder, line, word):
    Path("headloss.toml").write_text(line + "\n", "utf-8")
    message = headloss("run", "year.csv", status=2).stderr
    assert "headloss.toml" in message
    assert word in message
    assert len(message.splitlines()) <= 2


def test_init_writes_every_setting_in_a_form_that_reads_back(empty_folder):
    headloss("init", "exports")
    path = Path("headloss.toml")
    assert (read_config(path).archive, read_config(path).values) == (("exports",), {})
    path.write_text(re.sub(r"(?m)^# (\w+ = )", r"\1", path.read_text("utf-8")), "utf-8")
    assert len(read_config(path).values) == sum(map(len, CONFIGURABLE.values()))


def test_init_keeps_a_file_that_exists(empty_folder):
    Path("headloss.toml").write_text("# mine")
    assert "--force" in headloss("init", status=1).stderr
    assert Path("headloss.toml").read_text() == "# mine"


def test_the_example_configs_run_on_the_sample(empty_folder):
    assert summary("run", "--config", CONFIGS / "sample.toml")["evaluation"]["auto"]["tp"]
    sample = CONFIGS.parent / "sample_data/readings.csv"
    paper = summary("run", sample, "--config", CONFIGS / "paper.toml")
    assert (paper["method"], paper["threshold"]) == ("aicc", 0.15)
    assert all(read_config(path).values for path in CONFIGS.glob("*.toml"))


def test_a_configs_reading_settings_hold_until_a_config_drops_them(small_plant):
    Path("plant.toml").write_text('archive = "year.csv"\nunit = "ft"')
    headloss("separate", "--config", "plant.toml")
    found = summary("detect")
    assert (found["unit"], found["files_parsed"]) == ("ft", 0)
    Path("plant.toml").write_text('archive = "year.csv"')
    assert summary("detect", "--config", "plant.toml")["unit"] == ""
