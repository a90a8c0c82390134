import pytest

from tests.alerts.servers import mail_server, web_server


@pytest.fixture(autouse=True)
def own_folder_and_environment(empty_folder, monkeypatch):
    monkeypatch.delenv("HEADLOSS_NOTIFY", raising=False)
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")


@pytest.fixture
def mail():
    with mail_server() as server:
        yield server


@pytest.fixture
def hook():
    with web_server() as server:
        yield server
