import json
import tomllib

import pytest

from hybridcli.archive.inspection import inspect
from hybridcli.archive.settings import ReadSettings
from hybridcli.errors import SettingError
from tests.archive.exports import WANTED, export, save
from tests.archive.helpers import assert_same, plant, read, write
from tests.archive.layouts import LAYOUTS


def pinned(inspection):
    return tomllib.loads(inspection.text().rpartition("\n\n")[2])


def test_says_how_the_files_are_read_and_writes_nothing(tmp_path):
    text = LAYOUTS["german"][0] + "Summe;;1;2;3;4;5\n"
    path = write(tmp_path / "export.csv", text, "cp1252")
    inspection = inspect([str(tmp_path)], ReadSettings())
    for words in (
        "export.csv: 600 readings, 2025-05-12 18:00:00 to 2025-05-13 18:55:00; drops 1 row with no",
        "cp1252 text separated by ';', with decimal commas; wide",
        "time: 'Datum', 'Uhrzeit'",
        "'Trübung': it goes with no filter",
        "Filter 2  Filter 2 Differenzdruck [mbar]  Filter 2 Durchfluss [m³/h]",
        "2 filters; headloss in mbar",
        "every 5 min, with flow",
    ):
        assert words in inspection.text()
    assert pinned(inspection) == json.loads(json.dumps(inspection.as_json()))["config"]
    assert pinned(inspection)["dayfirst"] is True
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("name", LAYOUTS)
def test_the_pinned_config_reads_the_same(name, tmp_path):
    path = write(tmp_path / "export.csv", LAYOUTS[name][0])
    assert_same(read(path, **pinned(inspect([str(path)], ReadSettings()))), read(path))


def test_names_cannot_steer_the_terminal(tmp_path):
    path = write(tmp_path / "a.csv", plant().rename(columns={"F1": "\x1b[2J\x9b LOH"}).to_csv())
    inspection = inspect([str(path)], ReadSettings())
    assert inspection.text().replace("\n", "").isprintable()
    assert pinned(inspection)["headloss_column"] == ["\x1b[2J\x9b LOH", "F2"]


@pytest.mark.parametrize(
    ("name", "value"),
    [("timezone", "Mars/Olympus"), ("timezone", "../x"), ("encoding", "base64"),
     ("unit", "furlong"),
     ("delimiter", "ab"), ("decimal", ";"), ("missing_value", ("x",)), ("filter_pattern", "(")],
)  # fmt: skip
def test_settings_are_checked(name, value):
    with pytest.raises(SettingError, match="--" + name.replace("_", "-")):
        ReadSettings(**{name: value})


def test_the_map_says_what_was_left_out_and_why(tmp_path):
    save(export("short", [*WANTED, "setpoint", "valve", "maximum"]), tmp_path, "a")
    inspection = inspect([str(tmp_path)], ReadSettings())
    lines = [" ".join(line.split()) for line in inspection.text().splitlines()]
    assert {
        "filter headloss flow turbidity",
        "F2 F2_LOH F2_FLOW F2_NTU",
        "'F1_FCV', 'F2_FCV', 'F3_FCV': it is another quantity",
        "'F1_LOH_SP', 'F2_LOH_SP', 'F3_LOH_SP': its name says setpoint",
    } <= set(lines)
    tags = {tag["name"]: tag for tag in inspection.as_json()["tags"]}
    assert tags["F1_LOH_MAX"]["role"] == "summary"
    assert (tags["F1_NTU"]["filters"], tags["F1_NTU"]["spacing"]) == (["F1"], 900)


@pytest.mark.parametrize("name", LAYOUTS)
def test_the_filters_tables_read_the_same(name, tmp_path):
    path = write(tmp_path / "export.csv", LAYOUTS[name][0])
    tables = inspect([str(path)], ReadSettings()).map
    tables.pop("", None)
    pinned = read(path, filters=tables)
    assert_same(pinned, read(path))
    assert not any(note.warning for note in pinned.archive.notes)
