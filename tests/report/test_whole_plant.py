"""From a simulated plant's export to its report in Chromium, and to the picture of a cycle."""

from pathlib import Path

import pytest

from hybridcli.simulation.plant import simulate_plant
from hybridcli.simulation.settings import SimulateSettings
from tests.command import OUT, export, headloss, summary


@pytest.mark.parametrize("columns", ["", "timestamp|headloss"], ids=["all", "headloss alone"])
def test_a_plant_that_stops_at_night_gets_a_whole_report(empty_folder, visit, columns):
    plant = simulate_plant(SimulateSettings(control="daytime", filters=3, days=45, seed=1))
    export(plant.readings.filter(regex=columns or "."), "plant.csv")
    found = summary("run", "plant.csv", "--filter-area", "32")
    page = visit((OUT / "auto" / "report.html").read_text(encoding="utf-8"))

    assert found["operation"] in page.inner_text("#summary")
    options = [each for each in page.locator("#settings dt").all_inner_texts() if "--" in each]
    assert options == ["--filter-area"]
    assert page.locator(".filter").count() == 3
    titles = " ".join(page.locator(".filter:visible figcaption").all_inner_texts())
    assert "Headloss in the latest" in titles
    assert "Clean-bed headloss" in titles
    assert ("Turbidity" in titles) == (not columns)
    assert ("A flow column would" in page.inner_text("#filters")) == bool(columns)
    assert page.locator("#flag-list .pause").count()
    for link in page.locator(".agenda a").all():
        link.click()
        assert page.locator(":target").is_visible()

    headloss("show", found["flags"][0]["cycle_id"], "--file", "cycle.svg")
    drawn = Path("cycle.svg").read_text(encoding="utf-8")
    assert all(text in drawn for text in ("Flagged by auto", "Headloss as logged", "Paused"))
