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

    EVENTS = (*PlantLife.EVENTS, *["the_next_send_is_refused"] * 2, "a_script_tries_other_settings")

    def __init__(self, seed, hook):
        super().__init__(seed)
        self.hook, hook.refusals = hook, seed % 2
        self.NIGHTLY = (*PlantLife.NIGHTLY, "--json", "--notify", hook.url)
        self.worst_event = {}
        """Of each flagged cycle, when the job first found it."""

    def nightly(self, *, fails=False):
        done = super().nightly(fails=None if self.hook.refusals and not fails else fails)
        if done.stdout:  # The run came to its end, whatever became of the send.
            found = json.loads(done.stdout)
            assert done.exit_code == len(found["not_sent"])
            self.saw(self.files)
            for flag in found["flags"]:
                self.worst_event.setdefault(flag["cycle_id"], pd.Timestamp(flag["time"]))
        return done

    def the_next_send_is_refused(self):
        self.hook.refusals += 1
        self.a_day_passes()

    def a_script_tries_other_settings(self):
        trial = self.chance.choice([("--threshold", "0.05"), ("--threshold", "5")])
        self.by_hand("exports", "--json", *trial)
        self.saw(self.files)

    def check_end(self):
        super().check_end()
        self.hook.refusals = 0
        self.nightly()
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
