from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Seeded, and with no deadline: a first call may compile a kernel.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The reference data that lies beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("the reference data in ../shared is absent")
    return folder


@pytest.fixture
def empty_folder(tmp_path, monkeypatch):
    """Makes an empty folder the current one."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def small_plant(empty_folder):
    """A simulated plant, written to the current folder as year.csv and anomalies.csv."""
    from tests.command import export, plant

    export(plant().readings, "year.csv")
    export(plant().key, "anomalies.csv")
    return plant()
