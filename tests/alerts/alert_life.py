"""A plant's life of mishaps, with a webhook that must hear of each alert once."""

import json
import re
from collections import Counter, defaultdict

import pandas as pd

from tests.command import summary
from tests.pipeline.plant_life import PlantLife

CYCLE_ID = re.compile(r"F\d+_\d{8}T\d{6}")
SAME_EVENT = pd.Timedelta("15min")
# These may rightly come again, once what they warned of has been mended and has returned.
RECURRING = "Warning: "


class AlertLife(PlantLife):
    """Judges by what the server received, and never by the record."""

    EVENTS = (*PlantLife.EVENTS, *["a_send_is_refused"] * 3, "a_script_tries_other_settings")

    def __init__(self, seed, hook):
        super().__init__(seed)
        self.hook = hook
        self.NIGHTLY = (*PlantLife.NIGHTLY, "--json", "--notify", hook.url)
        self.worst_event = {}
        """Of each flagged cycle, when the job first found it."""

    def nightly(self, *, fails=False):
        self.hook.refusals = 0
        return self._night(fails)

    def a_send_is_refused(self):
        self.a_day_passes()
        self.hook.refusals = 1
        done = self._night(fails=None)
        assert done.exit_code == (0 if self.hook.refusals else 1)
        self.saw(self.files)

    def a_script_tries_other_settings(self):
        trial = self.chance.choice([("--threshold", "0.05"), ("--threshold", "5")])
        self.by_hand("exports", "--json", *trial)
        self.saw(self.files)

    def _night(self, fails):
        done = super().nightly(fails=fails)
        for flag in json.loads(done.stdout or "{}").get("flags", ()):
            self.worst_event.setdefault(flag["cycle_id"], pd.Timestamp(flag["time"]))
        return done

    def check_end(self):
        super().check_end()
        messages = len(self.hook.received)
        self.nightly()
        assert len(self.hook.received) == messages
        lines = [line for sent in self.hook.received for line in sent["message"].splitlines()]
        repeated = [line for line, count in Counter(lines).items() if count > 1]
        assert all(line.startswith(RECURRING) for line in repeated), repeated
        heard = defaultdict(list)
        for line in lines:
            for cycle_id in CYCLE_ID.findall(line) if "follows a lesser" not in line else ():
                heard[cycle_id.split("_")[0]].append((self.worst_event[cycle_id], cycle_id))
        for name, events in heard.items():
            for cycle_id, count in Counter(cycle_id for _, cycle_id in events).items():
                assert count == 1 or self._was_withdrawn(cycle_id, lines), f"{cycle_id} doubled"
            times = pd.Series(sorted(time for time, _ in set(events)))
            assert not (times.diff() <= SAME_EVENT).any(), f"{name} doubled: {sorted(events)}"
        self.flags = summary("run", "--no-report")["flags"]
        for flag in self.flags:
            start, end = pd.Timestamp(flag["start"]), pd.Timestamp(flag["end"])
            assert any(start <= time <= end for time, _ in heard[flag["filter"]]), f"{flag} lost"

    @staticmethod
    def _was_withdrawn(cycle_id, lines):
        """A provisional flag may be withdrawn, and its cycle flagged for a later event."""
        told = [line for line in lines if cycle_id in line and "follows a lesser" not in line]
        hours = [re.search(r" at (\d\d:\d\d)", line)[1] for line in told]
        return all("Provisional" in line for line in told[:-1]) and len(set(hours)) == len(hours)
