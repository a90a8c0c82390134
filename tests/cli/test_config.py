import re
from pathlib import Path

import pytest

from hybridcli.cli.config import read_config
from hybridcli.cli.options import CONFIGURABLE
from hybridcli.errors import SettingError
from tests.archive.exports import by_filter, save
from tests.archive.helpers import read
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


def _plant(folder):
    save(by_filter("headloss"), folder, "Headloss")
    save(by_filter("flow"), folder, "Flow")
    save(by_filter("maximum"), folder, "Daily Max")
    save(by_filter("turbidity", "AI-{n}{n}").assign(Temperature=9.0), folder, "analysers")


def test_init_writes_a_map_that_reads_the_same_and_can_be_corrected(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    _plant(Path("exports"))
    before = summary("inspect", "exports")
    headloss("init", "exports")
    text = Path("headloss.toml").read_text("utf-8")
    assert (
        '[filters."Filter 2"]\nheadloss_column = ["Headloss: Filter 2"]\n'
        'flow_column = ["Flow: Filter 2"]' in text
    )
    after = summary("inspect")
    assert (after["map"], after["filters"]) == (before["map"], before["filters"])

    text = text.replace('[filters."Filter 1"]', '[filters.North]\nturbidity_column = "AI-11"')
    text = text.replace('["Flow: Filter 2"]', '[]\nunit = "m"\nfilter_area = "430 ft2"')
    Path("headloss.toml").write_text(text.replace('["Headloss: Filter 3"]', "[]"), "utf-8")
    found = summary("inspect")
    columns = {each["name"]: each["columns"] for each in found["filters"]}
    assert columns == {"Filter 2": ["temperature"], "North": ["flow", "temperature", "turbidity"]}
    assert found["unit"] == "m"
    area = read_config(Path("headloss.toml")).filters["Filter 2"]["filter_area"]
    assert area == pytest.approx(39.948, abs=1e-3)


def test_init_writes_a_config_for_an_archive_that_it_cannot_read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(by_filter("level", "F{n} level"), Path("exports"), "a")
    assert "--headloss-column" in headloss("init", "exports").output
    assert not read_config(Path("headloss.toml")).filters
    headloss("init", "exports", "--force", "--headloss-column", "*level")
    assert len(read_config(Path("headloss.toml")).filters) == 3


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("threshold = 0.2", "above the first table"),
        ("unit = 'furlong'", "is not one of"),
        ("filter_area = '40 acres'", "is not an area"),
        ("flow_column = 3", "in quotes"),
        ("reference_flow = -1", "above 0"),
    ],
)
def test_a_filters_table_is_checked(tmp_path, line, words):
    (tmp_path / "a.toml").write_text(f"[filters.F1]\n{line}\n")
    with pytest.raises(SettingError, match=rf"a\.toml: \[filters\.F1\].*{words}"):
        read_config(tmp_path / "a.toml")


def test_a_table_that_fits_nothing_is_a_warning(tmp_path):
    _plant(tmp_path)
    notes = read(tmp_path, filters={"F9": {"unit": "m"}, "Filter 1": {"flow_column": "XYZ"}}).notes
    assert "[filters.F9] fits none of the filters" in notes
    assert """No tag matches 'XYZ' in [filters."Filter 1"]""" in notes
