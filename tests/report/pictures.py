"""Renews the manual's pictures from the worked example:  python -m tests.report.pictures"""

import shutil
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import sync_playwright

from tests.command import OUT, headloss
from tests.report.conftest import FLAGS

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
WIDTH = 1120


def photograph(page, selector, name):
    box = page.locator(selector).first.bounding_box()
    top = 0 if selector == "#summary" else box["y"] + 1
    clip = {"x": 0, "y": top, "width": WIDTH, "height": box["y"] + box["height"] - top}
    page.screenshot(path=DOCS / name, full_page=True, clip=clip)
    # A palette takes a third of the bytes.
    Image.open(DOCS / name).convert("RGB").quantize(128).save(DOCS / name, optimize=True)


def main():
    with TemporaryDirectory() as folder, chdir(folder), sync_playwright() as playwright:
        headloss("run", ROOT / "sample_data/pumps/readings.csv", "--filter-area", 32)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        page = browser.new_page(viewport={"width": WIDTH, "height": 800}, device_scale_factor=1.5)
        page.goto((OUT / "auto" / "report.html").resolve().as_uri())
        photograph(page, "#summary", "report.png")
        page.locator(".overview tr:has(.ailing) a", has_text="F04").first.click()
        page.evaluate("scrollTo(0, 0)")
        photograph(page, ".filter:visible", "filter.png")
        photograph(
            page,
            page.locator(".agenda a", has_text="breakthrough").first.get_attribute("href"),
            "cycle.png",
        )
        browser.close()


if __name__ == "__main__":
    main()
