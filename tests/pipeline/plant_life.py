"""A plant's exports through the mishaps of ordinary life, with a model of what must be stored.

``PlantLife(seed).live(steps)`` plays a seeded sequence in the current folder. Every run goes
through ``nightly`` or ``by_hand``, and a subclass adds events by naming them in ``EVENTS``.
"""

import os
import random
from pathlib import Path

import pandas as pd

from hybridcli.archive.storage.reopen import reopen
from hybridcli.results.manifest import read_manifest
from tests.command import OUT, headloss, plant, table

EXPORTS = Path("exports")
DAY = pd.Timedelta("1D")
FIRST_DAYS, ROLLING_DAYS, ALL_DAYS = 6, 4, 20
CYCLE_COLUMNS = ["cycle_id", "start", "end", "readings", "status"]


class PlantLife:
    NIGHTLY = ("run", "exports", "--quiet", "--no-report")
    EVENTS = (
        *["a_day_passes"] * 4,
        *("a_day_is_late", "a_late_file_comes", "a_file_is_revised", "a_file_is_half_written"),
        *("a_file_is_damaged", "a_file_is_deleted", "an_old_row_heads_the_export"),
        *("a_filter_is_left_out", "an_old_day_is_exported", "a_trial_by_hand", "a_trial_by_hand"),
    )

    def __init__(self, seed):
        self.chance = random.Random(seed)
        readings = plant(filters=2, days=ALL_DAYS, seed=1 + seed % 3).readings
        wide = readings.pivot(index="timestamp", columns="filter", values="headloss")
        self.truth = wide.rename_axis(columns=None).round(3)
        """The historian's own record, as last revised."""
        self.seen = self.truth * float("nan")
        """Each reading as a run last saw it."""
        self.style = ("daily", "growing", "rolling")[seed // 3 % 3]
        self.start, self.days = self.truth.index[0], FIRST_DAYS
        self.files, self.late, self.story = {}, [], [f"seed {seed}", self.style]
        self._written = 1_700_000_000

    def live(self, steps):
        self.write("export.csv" if self.style != "daily" else "start.csv", self.rows(0, self.days))
        self.nightly()
        try:
            for _ in range(steps):
                self.story.append(event := self.chance.choice(self.EVENTS))
                getattr(self, event)()
                if self.chance.random() < 0.8:
                    self.nightly()
                    self.check_readings()
            self.nightly()
            self.check_readings()
            self.check_end()
        except AssertionError as error:
            error.add_note(" > ".join(self.story))
            raise

    def nightly(self, *, fails=False):
        """``fails`` is None where either outcome is right."""
        self.story.append("nightly")
        done = headloss(*self.NIGHTLY, status=None)
        assert "fault in headloss" not in done.output
        assert fails is None or (done.exit_code not in (0, 3)) == fails, done.output
        if done.exit_code in (0, 3):
            self.saw(self.files)
        return done

    def by_hand(self, *args):
        self.story.append(f"by hand {args}")
        return headloss("run", *args, "--no-report")

    def stored(self):
        kept = read_manifest(OUT).state["separation"]
        return reopen(kept["archive"], OUT / "store", kept["read_settings"]["timezone"])

    def check_readings(self):
        archive = self.stored()
        assert archive.filters == tuple(self.seen)
        for name in self.seen:
            stored = archive.readings(name).set_index("clock")["headloss"]
            seen = self.seen[name].dropna()
            assert stored.index.tolist() == seen.index.tolist()
            assert stored.tolist() == seen.tolist()

    def check_end(self):
        self.seen.dropna(how="all").to_csv("all-seen.csv")
        headloss("separate", "all-seen.csv", "-o", "clean")
        clean, lived = (table("cycles.csv", out)[CYCLE_COLUMNS] for out in ("clean", OUT))
        pd.testing.assert_frame_equal(lived, clean)

    def rows(self, first_day, end_day):
        times = self.truth.index
        within = (times >= self.start + first_day * DAY) & (times < self.start + end_day * DAY)
        return self.truth[within].copy()

    def write(self, name, rows, content=None):
        """An hour after the last. ``content`` is what is in the file, if not these rows whole."""
        EXPORTS.mkdir(exist_ok=True)
        (EXPORTS / name).write_bytes(rows.to_csv().encode() if content is None else content)
        self._written += 3600
        os.utime(EXPORTS / name, (self._written, self._written))
        self.files.pop(name, None)
        self.files[name] = rows

    def saw(self, names):
        for name in names:
            self.seen.update(self.files[name])

    def any_file(self):
        return self.chance.choice(sorted(self.files))

    def next_export(self):
        """The name and the rows of tonight's export."""
        self.days = min(self.days + 1, ALL_DAYS)
        first = {"daily": self.days - 1, "growing": 0, "rolling": self.days - ROLLING_DAYS}
        name = f"day-{self.days}.csv" if self.style == "daily" else "export.csv"
        return name, self.rows(first[self.style], self.days)

    def a_day_passes(self):
        self.write(*self.next_export())

    def a_day_is_late(self):
        name, rows = self.next_export()
        self.late.append(self.days - 1)
        if self.style != "daily":
            self.write(name, rows[rows.index < self.start + (self.days - 1) * DAY])
        self.a_day_passes()

    def a_late_file_comes(self):
        if self.late:
            day = self.late.pop()
            self.write(f"late-{day}.csv", self.rows(day, day + 1))

    def a_file_is_revised(self):
        rows = self.files[name := self.any_file()]
        at = self.chance.randrange(len(rows) - 5)
        self.truth.loc[rows.index[at : at + 5]] = (self.truth + 0.01).round(3)
        self.write(name, self.truth.loc[rows.index, rows.columns])

    def a_file_is_half_written(self):
        name, rows = self.next_export()
        whole = rows.to_csv().encode()
        self.write(name, rows[:0], whole[: self.chance.randrange(len(whole))])
        self.nightly(fails=None)
        self.write(name, rows)
        self.nightly()

    def a_file_is_damaged(self):
        rows = self.files[name := self.any_file()]
        self.write(name, rows[:0], b"\x1f\x8b\x08 not what it seems")
        self.nightly(fails=True)
        if len(self.files) > 1:
            self.by_hand("exports", "--ignore", name)
            self.saw(self.files)
        self.write(name, self.truth.loc[rows.index, rows.columns])

    def a_file_is_deleted(self):
        if len(self.files) > 1:
            del self.files[name := self.any_file()]
            (EXPORTS / name).unlink()

    def an_old_row_heads_the_export(self):
        name, rows = self.next_export()
        old = self.truth.iloc[[self.chance.randrange(50)]]
        self.write(name, pd.concat([old, rows.drop(old.index, errors="ignore")]))

    def a_filter_is_left_out(self):
        name, rows = self.next_export()
        self.write(name, rows.iloc[:, :1])

    def an_old_day_is_exported(self):
        day = self.chance.randrange(self.days)
        self.write(self.any_file(), self.rows(day, day + 1))

    def a_trial_by_hand(self):
        name, first = self.any_file(), self.truth.columns[0]
        whole = [("--threshold", "0.05"), ("--timezone", "UTC"), ("--unit", "m")]
        if self.chance.random() < 0.5:
            self.by_hand("exports", *self.chance.choice(whole))
            self.saw(self.files)
            return
        self.nightly()  # So that the model need not follow what a part of the archive gives.
        self.files[name].to_csv(Path("copy.csv"))
        partial = [("exports", "--headloss-column", first), (EXPORTS / name,), ("copy.csv",)]
        partial += [("exports", "--ignore", name)] * (len(self.files) > 1)
        self.by_hand(*self.chance.choice(partial))
