import numpy as np
import pandas as pd
import pytest

from hybridcli.archive.frames import tidy
from hybridcli.archive.settings import ReadSettings
from hybridcli.errors import HeadlossError
from tests.archive.helpers import assert_holds, long, plant

PLANT = plant(start="2025-05-06 18:00")
FRAMES = {
    "indexed by time": PLANT,
    "unnamed index": PLANT.rename_axis(None),
    "wide": PLANT.reset_index(),
    "long": long(PLANT).sample(frac=1, random_state=0),
    "two index levels": long(PLANT).set_index(["filter", "timestamp"]),
    "two column levels": pd.concat({"headloss": PLANT, "turbidity": PLANT / 50}, axis=1),
    "categories": long(PLANT).astype({"filter": "category", "headloss": "Float64"}),
    "numbered columns": PLANT.set_axis([1, 2], axis=1),
    "text": PLANT.set_axis(PLANT.index.strftime("%d/%m/%Y %H:%M")).astype(str),
    "dates and times": PLANT.assign(date=PLANT.index.date, time=PLANT.index.time).reset_index(
        drop=True
    ),
    "with a zone": PLANT.tz_localize("Asia/Tokyo"),
    "lists beside": PLANT.assign(extra=[[1]] * len(PLANT), odd=1j),
}


@pytest.mark.parametrize("name", FRAMES)
def test_tidy(name):
    before = FRAMES[name].copy()
    result = tidy(FRAMES[name], ReadSettings())
    assert_holds(result, PLANT)
    assert [str(kind) for kind in next(iter(result.values())).dtypes] == ["datetime64[us]"] * 2 + [
        "float64"
    ]
    pd.testing.assert_frame_equal(FRAMES[name], before)


def test_words_among_numbers_and_a_gap_in_the_flow():
    table = long(PLANT[["F1"]]).astype({"headloss": object}).assign(flow=18.0, on=True)
    table.loc[0, "headloss"], table.loc[2, "flow"] = "Bad", np.nan
    result = tidy(table)
    assert_holds(result, PLANT[["F1"]][1:])
    np.testing.assert_array_equal(result["F1"][["flow", "on"]][:3], [[18, 1], [np.nan, 1], [18, 1]])


@pytest.mark.parametrize(
    "frame", [pd.DataFrame(), PLANT[:0], PLANT * np.nan, PLANT.reset_index(drop=True)]
)
def test_tables_without_readings(frame):
    with pytest.raises(HeadlossError, match="The table"):
        tidy(frame)
