import os
import shutil

import pytest

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def no_browser(reason):
    if os.environ.get("HEADLOSS_REQUIRE_BROWSER"):
        pytest.fail(f"HEADLOSS_REQUIRE_BROWSER is set, but {reason}", pytrace=False)
    pytest.skip(f"the report was not tested in a browser: {reason}")


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        no_browser("there is no chromium on PATH")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        no_browser("playwright is not installed")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=program, args=FLAGS)
        yield launched
        launched.close()


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a report from a file. Any error, dialog or request from the page fails the test."""
    contexts, faults = [], []

    def open_report(html, before="", **options):
        path = tmp_path / "report.html"
        path.write_text(html, encoding="utf-8")
        # Far from UTC, to show that the reader's time zone does not move the archive's clock.
        contexts.append(browser.new_context(timezone_id="Pacific/Auckland", **options))
        page = contexts[-1].new_page()
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda sent: sent.url == path.as_uri() or faults.append(sent.url))
        if before:
            page.add_init_script(before)
        page.goto(path.as_uri())
        return page

    yield open_report
    for context in contexts:
        context.close()
    assert faults == []
