from pathlib import Path

import pytest

from tests.command import OUT, everything_in, headloss

BAD_FILES = {
    "empty.csv": b"",
    "words.csv": b"name,town\nAnn,Leeds\nBo,York\n",
    "noise.csv": bytes(range(256)) * 20,
    "broken.parquet": b"PAR1 and no more",
}


def assert_plain(done, *words):
    assert not done.stdout
    assert 1 <= len(done.stderr.splitlines()) <= 2
    assert "fault in headloss" not in done.stderr
    assert all(word in done.stderr for word in words), done.stderr


def test_bad_input_gets_a_plain_message_and_changes_nothing(small_plant):
    headloss("run", "year.csv", "--key", "anomalies.csv")
    before = everything_in()
    for name, content in BAD_FILES.items():
        Path(name).write_bytes(content)
    for name in (*BAD_FILES, "missing.csv"):
        assert_plain(headloss("run", name, status=1), name)
        assert_plain(headloss("run", name, "--rebuild", status=1), name)
        assert_plain(headloss("run", "--threshold", 1, "--key", name, status=1), name)
    assert_plain(headloss("run", "year.csv", "--headloss-column", "LOH", status=1), "LOH")
    assert everything_in() == before


def test_a_failed_first_run_leaves_no_folder(empty_folder):
    assert_plain(headloss("run", "missing.csv", status=1), "missing.csv")
    assert_plain(headloss("evaluate", "--key", "key.csv", status=1), "headloss detect")
    assert_plain(headloss("show", "F01", status=1), "headloss run")
    assert not OUT.exists()


@pytest.mark.parametrize(
    ("command", "word"),
    [
        ("run", "archive"),
        ("runn", "runn"),
        ("run x.csv --nonsense", "--nonsense"),
        ("run x.csv --method magic", "aicc"),
        ("run x.csv --jobs 0", "--jobs"),
        ("run x.csv --threshold -1", "--threshold"),
        ("run x.csv --threshold nan", "--threshold"),
        ("run x.csv --method bayes --draws 200 --burn-in 200", "--burn-in"),
        ("run x.csv --timezone Mars/Olympus", "--timezone"),
        ("run x.csv --stale-after soon", "2d"),
        ("run x.csv --sweep", "--key"),
        ("run . -o .", "never writes"),
        ("evaluate", "--key"),
        ("evaluate --key k.csv --from 1/2/2024", "2024-06-01"),
        ("simulate --days 0", "--days"),
    ],
)
def test_bad_usage_exits_with_2(empty_folder, command, word):
    assert_plain(headloss(*command.split(), status=2), word)


def test_a_fault_of_ours_shows_no_traceback_but_logs_one(small_plant, monkeypatch):
    monkeypatch.delenv("HEADLOSS_DEBUG", raising=False)
    monkeypatch.setattr("hybridcli.pipeline.stages.detect", lambda *_: 1 / 0)
    done = headloss("run", "year.csv", "--log-file", "run.log", status=1)
    assert len(done.stderr.splitlines()) == 2
    assert "Traceback" in Path("run.log").read_text()
