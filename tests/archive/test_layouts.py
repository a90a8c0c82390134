import numpy as np
import pytest

from hybridcli.errors import HeadlossError
from tests.archive.helpers import assert_holds, long, read, write
from tests.archive.layouts import FLOW, LAYOUTS, PLANT, REFUSALS, render

BESIDES = {"field logger": ["temperature"], "a plant's flow is no filter's": ["total_flow"]}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layout(name, tmp_path):
    text, filters, unit, has_flow = LAYOUTS[name]
    result = read(write(tmp_path / "export.csv", text))
    assert_holds(result, PLANT, filters)
    assert result.archive.unit == unit
    for readings in result.values():
        assert list(readings)[3:] == ["flow"] * has_flow + BESIDES.get(name, [])
        if has_flow:
            np.testing.assert_allclose(readings["flow"], FLOW)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("german", "cp1252"), ("french", "cp1252"), ("russian", "cp1251"), ("japanese", "cp932"),
     ("french", "cp850"), ("french", "mac_roman"), ("german", "utf-16-le"), ("japanese", "utf-16"),
     ("russian", "utf-32"), ("dutch", "utf-8-sig"), ("chinese", "gbk")],
)  # fmt: skip
def test_encodings(name, encoding, tmp_path):
    text, filters, unit, has_flow = LAYOUTS[name]
    result = read(write(tmp_path / "export.csv", text, encoding))
    assert_holds(result, PLANT, filters)
    assert result.archive.unit == unit
    assert ("flow" in result[filters[0]]) == has_flow


@pytest.mark.parametrize("name", REFUSALS)
def test_refusal_names_the_file_and_the_remedy(name, tmp_path):
    text, remedy = REFUSALS[name]
    with pytest.raises(HeadlossError, match=remedy) as caught:
        read(write(tmp_path / "export.csv", text))
    assert "export.csv" in str(caught.value)
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("two candidates", {"headloss_column": ("headloss",)}),
        ("raw and corrected", {"headloss_column": ("*RAW",)}),
        ("two in a long table", {"headloss_column": ("loh",)}),
        ("two of one shape", {"headloss_column": ("alpha",)}),
        ("only turbidity", {"headloss_column": ("turbidity",)}),
        ("unknown quality", {"good_quality": ("3",)}),
    ],
)
def test_the_remedy_works(name, settings, tmp_path):
    assert_holds(read(write(tmp_path / "a.csv", REFUSALS[name][0]), **settings), PLANT[["F1"]])


def test_every_column_can_be_named(tmp_path):
    text = render(
        "c0,c1,c2,c3,c4,c5",
        "2020-01-01 01:00,{t},x,{a},{q},10",
        "2020-01-01 01:00,{t},y,{b},{q},20",
    )
    result = read(
        write(tmp_path / "a.csv", text), time_column="c1", filter_column="C2",
        headloss_column=("c3",),
        flow_column="c4", status_column="c5", on_value=("10",),
    )  # fmt: skip
    assert_holds(result, PLANT, ["x", "y"])
    np.testing.assert_allclose(result["y"]["flow"], FLOW)
    assert [set(readings["on"]) for readings in result.values()] == [{1}, {0}]


@pytest.mark.parametrize(
    "setting", ["time_column", "filter_column", "headloss_column", "flow_column", "status_column"]
)
def test_a_named_column_must_exist(setting, tmp_path):
    path = write(tmp_path / "a.csv", long(PLANT).to_csv(index=False))
    with pytest.raises(HeadlossError, match=f"'nowhere'.*--{setting.replace('_', '-')}"):
        read(path, **{setting: "nowhere"})


def test_tags_can_be_chosen_by_glob(tmp_path):
    text = render("time,tag,value", "{t},F1.X,{a}", "{t},F2.X,{b}", "{t},F1.DP,1")
    assert_holds(read(write(tmp_path / "a.csv", text), headloss_column=("*.X",)), PLANT)


def test_one_named_flow_serves_every_filter(tmp_path):
    path = write(tmp_path / "a.csv", LAYOUTS["a plant's flow is no filter's"][0])
    for readings in read(path, flow_column="plant flow").values():
        np.testing.assert_allclose(readings["flow"], FLOW)


def test_each_series_may_have_its_own_times(tmp_path):
    wide = PLANT.copy()
    wide.iloc[::2, 1] = np.nan
    rows = [f"{t},{a}," for t, a in wide["F1"].items()]
    seconds = [f"{t},{b}" for t, b in wide["F2"].dropna().items()]
    lines = [row + other for row, other in zip(rows, seconds + [","] * len(seconds), strict=True)]
    result = read(write(tmp_path / "a.csv", "\n".join(["Time,F1,Time,F2", *lines, ""])))
    assert_holds(result, wide, ["F1", "F2"])
    assert not result.notes


def test_a_date_may_be_written_once_for_its_day(tmp_path):
    days = PLANT.index.strftime("%Y-%m-%d")
    table = PLANT.assign(
        Date=days.where(~days.duplicated(), ""), Time=PLANT.index.strftime("%H:%M")
    )
    text = table[["Date", "Time", "F1", "F2"]].to_csv(index=False)
    assert_holds(read(write(tmp_path / "a.csv", text)), PLANT)


def test_the_date_may_be_in_the_name_of_the_file(tmp_path):
    for day, rows in PLANT.groupby(PLANT.index.date):
        write(tmp_path / f"log_{day}.csv", rows.to_csv(date_format="%H:%M"))
    assert_holds(read(tmp_path), PLANT)


def test_a_tag_of_unknown_meaning_is_not_left_out_in_silence(tmp_path):
    text = render("time,tag,value", "{t},F1.LOH,{a}", "{t},AI_17,{b}", "{t},F1.Turbidity,0.1")
    result = read(write(tmp_path / "a.csv", text))
    assert_holds(result, PLANT[["F1"]])
    assert result.notes.startswith("Took 'F1.LOH' for headloss, and not 'AI_17' in 'a.csv';")
