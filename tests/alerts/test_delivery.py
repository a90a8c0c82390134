"""``--notify``, against real servers on this machine."""

import base64
import sys
from pathlib import Path

import pytest

from hybridcli.alerts.delivery import Destination
from hybridcli.alerts.text import without_markup, without_parts_of
from tests.alerts.plant import NIGHTLY, at, many_flags, readings, write
from tests.alerts.servers import SECRET
from tests.command import OUT, everything_in, headloss, spawn, summary

PLANT = readings(steps=[("F1", 3, 10, -1.0), ("F2", 6, 14, 0.8)])
FIRST, SECOND = "F1_20240604", "F2_20240607"


@pytest.fixture(autouse=True)
def one_flag():
    write(PLANT, until=at(5))


def notify(*urls, status=0, more=("--no-report",)):
    options = [f"--notify={url}" for url in urls]
    return headloss("run", "exports", "--quiet", *options, *more, status=status)


def text_of(mail):
    return mail.get_body(("plain",)).get_content()


def test_mail_arrives_after_one_refusal_with_the_report_and_only_once(mail):
    mail.refusals = 1
    assert "next run tries again" in notify(mail.url, status=1, more=()).stderr
    assert [alert["status"] for alert in summary("alerts")["alerts"]] == ["not sent"]
    for _ in range(2):
        assert not notify(mail.url, more=()).output
    (message,) = mail.received
    assert message["Subject"] == "headloss: 1 cycle newly flagged in exports (F1)"
    assert FIRST in text_of(message)
    (report,) = message.iter_attachments()
    assert report.get_payload(decode=True) == (OUT / "auto/report.html").read_bytes()
    assert [alert["status"] for alert in summary("alerts")["alerts"]] == ["told"]


def test_a_webhook_arrives_after_one_refusal_with_the_url_in_the_environment(hook, monkeypatch):
    monkeypatch.setenv("HEADLOSS_NOTIFY", hook.url)
    hook.refusals = 1
    run = ("run", "exports", "-o", "odd #1 %41?" if sys.platform != "win32" else "odd #1 %41")
    assert "503" in headloss(*run, status=1).stderr
    write(PLANT)
    for _ in range(2):
        headloss(*run)
    (message,) = hook.received
    assert [message["message"].count(cycle) for cycle in (FIRST, SECOND)] == [1, 1]
    assert b"<html" in base64.b64decode(message["attachments"][0]["base64"])


def test_of_two_urls_only_the_one_that_failed_is_sent_to_again(mail, hook):
    mail.refusals = 1
    done = notify(mail.url, hook.url, status=3, more=["--fail-on-flag"])
    assert "URL number 1" in done.stderr
    notify(mail.url, hook.url, more=["--fail-on-flag"])
    assert (len(mail.received), len(hook.received)) == (1, 1)


def test_a_new_url_is_spared_the_past_but_takes_over_from_one_that_failed(hook):
    headloss(*NIGHTLY, status=3)
    write(PLANT)
    hook.refusals = 1
    notify(hook.url + "-mistyped", status=1)
    notify(hook.url)
    (message,) = hook.received
    assert (FIRST in message["message"], SECOND in message["message"]) == (False, True)


def test_a_script_that_reads_the_json_does_not_use_up_the_mail(hook):
    notify(hook.url)
    write(PLANT)
    assert len(summary("run", "exports", "--threshold", 0.01)["new_flags"]) >= 1
    notify(hook.url)
    assert SECOND in hook.received[1]["message"]
    assert "1 cycle" in hook.received[1]["title"]


def test_a_server_that_will_not_take_the_report_gets_the_alerts_without_it(mail):
    mail.most_bytes = 5000
    for status in (1, 1, 0):
        notify(mail.url, status=status, more=())
    (message,) = mail.received
    assert FIRST in text_of(message)
    assert not list(message.iter_attachments())


def test_a_run_that_fails_says_so_once_until_it_is_mended(hook):
    notify(hook.url)
    for sent in (2, 3):
        Path("exports").rename("moved")
        for _ in range(2):
            notify(hook.url, status=1)
        Path("moved").rename("exports")
        notify(hook.url)
        assert len(hook.received) == sent
        assert "The run failed" in hook.received[-1]["message"]


def test_a_failure_that_nobody_foresaw_is_sent_too(hook, monkeypatch):
    write(readings())
    notify(hook.url)
    monkeypatch.setattr("hybridcli.pipeline.stages.detect", lambda *_: 1 / 0)
    for _ in range(2):
        notify(hook.url, status=1)
    (message,) = hook.received
    assert "The run failed: ZeroDivisionError" in message["message"]


def test_no_secret_is_written_anywhere(mail, hook, monkeypatch):
    def crash(*_, **__):
        raise RuntimeError(mail.url)

    mail.refusals = hook.refusals = 1
    logged = ["--log-file", "logs/run.log"]
    runs = [
        notify(mail.url, hook.url, status=1, more=[*logged, "--json"]),
        notify(f"nonsense://{SECRET}", status=2, more=logged),
        notify(SECRET, status=2, more=logged),
        notify(mail.url, status=2, more=[hook.url, *logged]),
        headloss("evaluate", mail.url, status=2),
    ]
    with monkeypatch.context() as patch:
        patch.setenv("HEADLOSS_DEBUG", "1")
        patch.setattr("apprise.Apprise.notify", crash)
        runs.append(notify(mail.url, status=1, more=logged))
    runs += [notify(mail.url, hook.url, more=logged), headloss("alerts", "--json")]
    assert mail.received
    written = [*everything_in(".").values(), *(run.output.encode() for run in runs)]
    assert not any(SECRET.encode() in content for content in written)


def test_the_record_holds_nothing_from_which_to_guess_a_password():
    forms = ("mailto://me:{}@host?to=a@b.org", "mailto://host?user=me&pass={}&to=a@b.org")
    for form in forms:
        assert len({Destination(form.format(p), "").channel for p in ("one", "t%40o")}) == 1
    others = (forms[0], forms[0].replace("a@b", "c@b"), forms[0].replace("host", "other"))
    assert len({Destination(url, "").channel for url in others}) == 3


def test_the_advice_on_a_malformed_url_is_not_itself_hidden():
    write(readings())
    advice = notify(f"nonsense://{SECRET}", status=2).stderr
    assert "mailtos://" in advice
    assert "***" not in advice


def test_a_complaint_loses_every_part_of_the_url():
    url = "slack://TokenA/tok%2Fen?key=abc+def"
    said = without_parts_of(url, "tokena refused tok/en (abc def) at https://x.example/y: 403")
    assert said == "*** refused *** (***) at https://*** 403"


def test_names_stay_text_in_the_subject_and_the_body(mail):
    name = "Süd\r\nBcc: x@example.org <!channel> =?utf-8?q?a?="
    write(PLANT.replace({"filter": {"F1": name}}), until=at(5))
    notify(mail.url + "&format=html")
    (message,) = mail.received
    assert message["Bcc"] is None
    assert all(part in message["Subject"] for part in ("Süd", "x@example.org", "utf-8?q?a"))
    assert not set("<\r\n") & set(message["Subject"])
    assert "&lt;!channel&gt;" in message.get_body(("html",)).get_content()
    assert "](" not in without_markup("[press](https://example.org)")


def test_a_chat_gets_every_line_in_pieces_that_it_takes_and_no_mention(hook):
    write(many_flags().replace({"filter": {"F1": "<at>all</at>"}}))
    address = hook.url.split("/")[2]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("apprise.plugins.gotify.NotifyGotify.body_maxlen", 1000)
        patch.setattr("apprise.plugins.gotify.NotifyGotify.request_rate_per_sec", 0)
        notify(f"gotify://{address}/{SECRET}")
    pieces = [message["message"] for message in hook.received]
    assert len(pieces) > 1
    assert "".join(pieces).count("_2024") == 22
    assert "<" not in "".join(pieces)


def test_without_apprise_the_error_says_how_to_get_it(hook, monkeypatch):
    monkeypatch.setitem(sys.modules, "apprise", None)
    assert "hybridcli[notify]" in notify(hook.url, status=1).stderr
    assert not OUT.exists()


def test_a_night_with_nothing_to_send_loads_no_mailer_and_writes_nothing(hook, monkeypatch):
    notify(hook.url)
    before = (OUT / "headloss-results.json").stat().st_mtime_ns
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
    for command in ((*NIGHTLY, "--notify", hook.url), ("alerts",)):
        done = spawn(*command)
        imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
        assert (done.returncode, "click" in imported) == (0, True)
        assert not imported & {"apprise", "requests", "numpy", "pandas"}
    assert Path(OUT, "headloss-results.json").stat().st_mtime_ns == before


def test_a_traceback_for_debugging_quotes_no_url(monkeypatch):
    monkeypatch.setenv("HEADLOSS_DEBUG", "1")
    Path("headloss.toml").write_text(f"notify = json://me:{SECRET}@127.0.0.1/\n")
    said = headloss("run", "exports", status=2).stderr
    assert "Traceback" in said
    assert SECRET not in said
