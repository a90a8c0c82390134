"""Whatever befalls the exports, every reading once seen stays stored."""

import json
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from hybridcli.errors import HeadlossError
from tests.archive.helpers import Runs
from tests.pipeline.plant_life import DAY, PlantLife


class StoreLife(PlantLife):
    """The store alone, which is quick enough for many more sequences."""

    def __init__(self, seed):
        super().__init__(seed)
        self.runs, self.archive, self.marked = Runs(Path("store")), None, {}

    def nightly(self, *, fails=False):
        self.story.append("nightly")
        try:
            self.archive = self.runs.open("exports")
        except HeadlossError:
            assert fails is not False
        else:
            assert not fails
            self.saw(self.files)

    def by_hand(self, source, flag=None, value=None):
        self.story.append(f"by hand {source} {flag} {value}")
        reading = flag not in (None, "--threshold")
        self.runs.open(source, **({flag[2:].replace("-", "_"): value} if reading else {}))

    def stored(self):
        return self.archive

    def check_readings(self):
        super().check_readings()
        for name in self.archive.filters:
            now = self.archive.readings(name)
            since = self.start + self.chance.uniform(0, self.days) * DAY
            tail = now[now["time"] >= since.floor("us")].reset_index(drop=True)
            assert self.archive.readings(name, since.to_datetime64()).equals(tail)
            if before := self.marked.get(name):
                changed = self.archive.changed_since(name, before.mark)
                end = np.datetime64("2200") if changed is None else changed
                pd.testing.assert_frame_equal(*(t[t["time"] < end] for t in (before.table, now)))
            mark = json.loads(json.dumps(self.archive.mark(name)))
            self.marked[name] = SimpleNamespace(mark=mark, table=now)

    def check_end(self):
        """Findings that were kept up night by night are those of one look at the whole."""
        kept = self.runs.state["findings"]
        self.runs.state["findings"] = {}
        assert self.runs.open("exports").state["findings"] == kept


@pytest.mark.parametrize("seed", range(9))
def test_the_store_keeps_every_reading_once_seen(empty_folder, seed):
    StoreLife(seed).live(steps=12)


@pytest.mark.parametrize("seed", [0, 8])
def test_a_life_of_mishaps_ends_with_the_cycles_of_one_clean_run(empty_folder, seed):
    PlantLife(seed).live(steps=6)
