import os
import signal
import socket
from contextlib import contextmanager

import pytest
from distributed import LocalCluster

from hybridcli.cli.console import Console
from hybridcli.detection import fanout
from tests.command import headloss, tables_of


@pytest.fixture(scope="module")
def cluster():
    where = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **where) as running:
        yield running


def test_a_cluster_gives_what_local_cores_give_though_a_worker_dies(
    small_plant, cluster, monkeypatch
):
    run = ("run", "year.csv", "--method", "aicc")
    headloss(*run, "-o", "local")
    monkeypatch.setattr(fanout, "BATCH_READINGS", 200)
    monkeypatch.setattr("hybridcli.detection.examine.load_detector", None)  # No fitting here.
    headloss(*run, "-o", "remote", "--scheduler", cluster.scheduler_address)
    assert tables_of("remote") == tables_of("local")

    victims = [next(iter(cluster.workers.values())).pid]

    @contextmanager
    def killing_midway(_, name, total):
        done = []

        def advance(amount):
            done.append(amount)
            if name.startswith("Fitting") and len(done) == total // 2:
                os.kill(victims.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))

        yield advance

    monkeypatch.setattr(Console, "task", killing_midway)
    headloss(*run, "-o", "wounded", "--scheduler", cluster.scheduler_address, "--no-report")
    assert not victims
    assert tables_of("wounded") == tables_of("local")


def test_a_worker_of_another_release_is_refused(small_plant, cluster, monkeypatch):
    cluster.wait_for_workers(2, timeout=120)  # With one thread in all, joblib works locally.
    monkeypatch.setattr(fanout, "__version__", "0.0")
    done = headloss("run", "year.csv", "--scheduler", cluster.scheduler_address, status=1)
    assert "same release" in done.stderr


def test_an_absent_scheduler_is_named(small_plant, monkeypatch):
    monkeypatch.setattr(fanout, "CONNECT_SECONDS", 1)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        assert address in headloss("run", "year.csv", "--scheduler", address, status=1).stderr
