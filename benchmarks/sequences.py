"""Plays seeded sequences of mishaps to a plant's exports, its runs by hand and its sends.

    python -m benchmarks.sequences [SEQUENCES [FIRST_SEED]]

Each must end with every reading once seen still stored, the cycles of one clean run, and each
alert delivered once to a webhook on this machine. The test suite plays a few of the same.
"""

import contextlib
import sys
import tempfile
import traceback
from concurrent.futures import ProcessPoolExecutor

from tests.alerts.alert_life import AlertLife
from tests.alerts.servers import web_server

STEPS = 10


def play(seed: int) -> tuple[int, int, str]:
    """How many runs it made and how many messages arrived, and what went wrong, if anything."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder), web_server() as hook:
        life, fault = AlertLife(seed, hook), ""
        try:
            life.live(STEPS)
        except AssertionError as error:
            fault = "".join(traceback.format_exception(error, limit=-1))
        runs = sum(step.startswith(("nightly", "by hand")) for step in life.story)
        return runs, len(hook.received), fault


def main(sequences: int = 500, first_seed: int = 0) -> None:
    runs = messages = failed = 0
    with ProcessPoolExecutor() as pool:
        for ran, sent, fault in pool.map(play, range(first_seed, first_seed + sequences)):
            runs, messages, failed = runs + ran, messages + sent, failed + bool(fault)
            print(fault, end="", flush=True)
    print(f"{sequences} sequences of {STEPS} steps: {runs:,} runs, {messages:,} messages sent.")
    print(f"{failed} sequences failed.")
    sys.exit(1 if failed else 0)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
