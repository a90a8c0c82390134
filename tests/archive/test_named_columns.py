import pytest

from hybridcli.archive.frames import tidy
from hybridcli.archive.settings import ReadSettings
from hybridcli.errors import HeadlossError
from tests.archive.helpers import long, plant, read

LONG = long(plant()).assign(flow=5.0)
SHAPES = {
    "wide": (plant().reset_index(), "F2"),
    "long": (LONG, "headloss"),
    "one series": (LONG[LONG["filter"] == "F1"].drop(columns="filter"), "headloss"),
    "by tag": (
        LONG.melt(["timestamp", "filter"])
        .assign(tag=lambda rows: rows["filter"] + "." + rows["variable"])
        .drop(columns=["filter", "variable"]),
        "'value'",
    ),
}


@pytest.mark.parametrize("flag", ["time", "headloss", "filter", "flow", "status"])
@pytest.mark.parametrize("shape", SHAPES)
def test_a_column_that_is_not_there_is_named_beside_those_that_are(tmp_path, shape, flag):
    table, present = SHAPES[shape]
    table.to_csv(tmp_path / "log.csv", index=False)
    settings = {f"{flag}_column": "XYZ"}
    for attempt in (
        lambda: read(tmp_path, **settings),
        lambda: tidy(table, ReadSettings(**settings)),
    ):
        with pytest.raises(HeadlossError) as refusal:
            attempt()
        assert all(word in str(refusal.value) for word in ("'XYZ'", present, f"--{flag}-column"))


def test_one_mistyped_name_among_several_is_refused(tmp_path):
    plant().to_csv(tmp_path / "log.csv")
    with pytest.raises(HeadlossError, match="matches 'F02'"):
        read(tmp_path, headloss_column=["F1", "F02"])


def test_each_name_need_only_be_in_some_file(tmp_path):
    for name, column in plant().items():
        column.to_csv(tmp_path / f"{name}.csv")
    assert list(read(tmp_path, headloss_column=["F1", "F2"])) == ["F1", "F2"]


def test_a_file_that_gives_only_its_flow_for_want_of_the_name_gets_a_warning(tmp_path):
    LONG[:300].rename(columns={"headloss": "LOH"}).to_csv(tmp_path / "a.csv", index=False)
    LONG[300:].to_csv(tmp_path / "b.csv", index=False)
    (note,) = (
        n
        for n in read(tmp_path, headloss_column="LOH").archive.notes
        if n.topic == "renamed" and n.filter == "F1"
    )
    assert note.warning
    assert "'F1: LOH' ends at 2025-05-13 06:25:00, and 'F1: headloss' takes up" in note.text
