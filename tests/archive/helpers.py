"""Small plants, and a short way to read them."""

import json
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from hybridcli.archive.settings import ReadSettings
from hybridcli.archive.store import open_archive


def plant(filters=2, rows=300, start="2025-05-12 18:00", every="5min", seed=0):
    """A wide table of sawteeth, indexed by time, with columns F1, F2, ..."""
    rng = np.random.default_rng(seed)
    columns = {
        f"F{n + 1}": (
            0.5 + (np.arange(rows) + 37 * n) % (90 + 7 * n) * 0.07 + rng.normal(0, 0.02, rows)
        ).round(3)
        for n in range(filters)
    }
    times = pd.date_range(start, periods=rows, freq=every, name="timestamp", unit="us")
    return pd.DataFrame(columns, times)


def long(wide):
    table = wide.reset_index().melt("timestamp", var_name="filter", value_name="headloss")
    return table.sort_values("timestamp", kind="stable", ignore_index=True)


def write(path, text, encoding="utf-8"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode(encoding))
    return path


class Runs:
    """Opens an archive again and again as the pipeline does, clearing the store in between."""

    def __init__(self, store):
        self.store, self.state = store, None

    def open(self, *sources, **settings):
        names = [str(source) for source in sources]
        archive = open_archive(names, ReadSettings(**settings), self.store, previous=self.state)
        self.state = json.loads(json.dumps(archive.state))
        for path in self.store.iterdir():
            if path.name not in archive.stored:
                path.unlink()
        return archive


class Result(dict):
    """The readings by filter, with the archive and its notes as text."""

    def __init__(self, archive):
        super().__init__({name: archive.readings(name) for name in archive.filters})
        self.archive = archive
        self.turbidity = {name: archive.turbidity(name) for name in archive.filters}
        self.notes = " ".join(note.text for note in archive.notes)


def read(*sources, **settings):
    with tempfile.TemporaryDirectory() as store:
        return Result(Runs(Path(store)).open(*sources, **settings))


def assert_holds(result, wide, names=None):
    """The result has just this plant's readings, filter by filter in order."""
    assert len(result) == wide.shape[1], list(result)
    if names is not None:
        assert list(result) == list(names)
    for readings, column in zip(result.values(), wide, strict=True):
        expected = wide[column].dropna()
        np.testing.assert_array_equal(readings["clock"].to_numpy(), expected.index.to_numpy())
        np.testing.assert_allclose(readings["headloss"], expected, rtol=1e-12)


def assert_same(one, other):
    assert list(one) == list(other)
    for name in one:
        pd.testing.assert_frame_equal(one[name], other[name])
