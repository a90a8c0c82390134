import json
import tomllib

import pytest

from hybridcli.archive.inspection import inspect
from hybridcli.archive.settings import ReadSettings
from hybridcli.errors import SettingError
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
