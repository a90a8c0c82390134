import numpy as np
import pandas as pd
import pytest

from hybridcli.health.assess import assess
from hybridcli.health.figures import with_figures
from hybridcli.health.measure import measure
from hybridcli.health.settings import HealthSettings
from hybridcli.hydraulics.operation import Operation
from tests.health.made import OPERATION, assessed, made_filter, scattered

DAYS = np.arange(120)
FOULING = 1 + 0.4 * np.clip(DAYS - 50, 0, None) / 70
MEDIA_LOSS = np.where(DAYS < 70, 1, 0.8)
AUTUMN, SPRING = np.linspace(22, 4, 120), np.linspace(4, 22, 120)


def fleet(*beds, celsius=20.0):
    return [
        made_filter(bed * scattered(120, seed), name=f"F{seed}", celsius=celsius, minutes=30)
        for seed, bed in enumerate(beds)
    ]


def trends(filters, **how):
    return assessed(*filters, **how).filters["clean_bed_trend"].tolist()


@pytest.mark.parametrize("drop", [[], ["temperature"], ["temperature", "flow", "working_flow"]])
@pytest.mark.parametrize("celsius", [AUTUMN, SPRING])
def test_ailing_filters_are_named_and_the_season_is_not(celsius, drop):
    filters = fleet(1, FOULING, 1, MEDIA_LOSS, celsius=celsius)
    assert trends(filters, drop=drop) == ["steady", "rising", "steady", "falling"]


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize("drop", [[], ["temperature"]])
def test_winter_is_not_fouling_with_no_others_to_go_by(count, drop):
    found = assessed(*fleet(*[1] * count, celsius=AUTUMN), drop=drop)
    assert set(found.filters["clean_bed_trend"]) == {"steady"}
    assert ("temperature could explain" in found.filters["condition"][0]) == bool(drop)


def test_a_lone_filter_is_compared_with_its_own_past():
    assert trends(fleet(FOULING, celsius=SPRING)) == ["rising"]
    assert trends(fleet(MEDIA_LOSS, celsius=AUTUMN), drop=["temperature"]) == ["falling"]


def test_a_whole_year_needs_no_thermometer():
    days = np.arange(420)
    celsius = 13 + 9 * np.cos(days / 58)
    for growth, trend in ((0, "steady"), (0.4, "rising")):
        beds = (1 + growth * days / 365) * scattered(420)
        lone = made_filter(beds, 22, celsius=celsius, minutes=30)
        assert trends([lone], drop=["temperature"]) == [trend]


def test_all_filters_may_foul_together():
    assert trends(fleet(FOULING, FOULING, FOULING, celsius=SPRING)) == ["rising"] * 3


def test_a_filter_that_joins_in_winter_is_healthy():
    filters = fleet(1, 1, 1, 1, celsius=AUTUMN)
    filters[3] = filters[3][0], filters[3][1][60:]
    assert trends(filters, drop=["temperature"]) == ["steady"] * 4


def test_a_step_has_its_date_and_size():
    ((readings, cycles),) = fleet(MEDIA_LOSS)
    found = assessed((readings, cycles))
    row = found.filters.iloc[0]
    assert row["last_step"] == row["trend_since"] == cycles["start"][70]
    assert row["last_step_change"] == pytest.approx(-0.16, abs=0.01)
    assert row["clean_bed_normalised"] == pytest.approx(0.42, rel=0.02)
    assert found.steps["time"].tolist() == [cycles["start"][70]]


def test_a_finding_keeps_its_moment_as_the_archive_grows():
    filters, told = fleet(1, 1, FOULING, celsius=AUTUMN), []
    for count in range(80, 121, 8):
        cut = [(readings, cycles[:count]) for readings, cycles in filters]
        told += [(f["kind"], f["filter"], f["time"]) for f in assessed(*cut).findings]
    assert len(told) == 6
    assert len(set(told)) == 1


def test_a_few_cycles_or_scattered_ones_name_nobody():
    assert trends([made_filter(FOULING[::15])]) == [""]
    noisy = [made_filter(scattered(40, n, 0.15), name=f"F{n}", minutes=60) for n in range(30)]
    assert set(trends(noisy)) == {"steady"}


@pytest.mark.parametrize(("growth", "trend"), [(0, "steady"), (0.5, "rising")])
@pytest.mark.parametrize("found", [0, None])
def test_blocks_of_time_stand_in_for_cycles_too_short_or_not_found(growth, trend, found):
    beds = np.linspace(1, 1 + growth, 1500) * scattered(1500)
    flow = np.where(np.arange(1500) < 1000, 300, 330)
    readings, cycles = made_filter(beds, 5 / 60, minutes=1, rise=0.02, celsius=8, flow=flow)
    settings, cycles = HealthSettings(), cycles[:found]
    measured = measure(
        "F1", readings, None, cycles, OPERATION if len(cycles) else Operation(), settings
    )
    cycles = with_figures(cycles, measured, "m3/h", {}, settings)
    row = assess(cycles, measured, {"F1": pd.Timestamp("2025-01-16")}, settings).filters.iloc[0]
    assert (row["measure"], row["clean_bed_trend"]) == ("blocks", trend)
    assert row["clean_bed_change"] == pytest.approx(0.8 * growth, abs=0.04)


def test_a_few_readings_a_day_show_no_trend():
    assert trends([made_filter(np.ones(30), 48, minutes=360)]) == [""]


def test_the_climb_of_an_archives_only_cycles_is_no_trend():
    readings, cycles = made_filter([1, 1], [90, 60])
    cycles.loc[0, "status"] = "partial"
    assert trends([(readings, cycles)]) == [""]
