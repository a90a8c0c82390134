"""Whole plants' exports: what is headloss, what goes with it, and what is left alone."""

import os
import shutil
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from hybridcli import detect
from hybridcli.errors import HeadlossError
from tests.archive.exports import (
    FILTERS,
    OTHERS,
    ROWS,
    SCHEMES,
    TIMES,
    WANTED,
    by_filter,
    export,
    save,
    signals,
)
from tests.archive.helpers import Result, Runs, assert_same, read

FORMS = ("wide", "tags", "files")
NO_HEADLOSS = [k for k in OTHERS if k not in ("inlet", "outlet", "normalised", "maximum")]
ONE = signals(1)
NOISE = np.random.default_rng(0).normal(0, 0.1, ROWS).round(2)


def assert_plant(result, kinds=WANTED):
    assert len(result) == len(FILTERS), list(result)
    for n, (name, readings) in zip(FILTERS, result.items(), strict=True):
        found = {kind: readings[kind] for kind in readings.columns[2:]}
        if result.turbidity[name] is not None:
            found["turbidity"] = result.turbidity[name]["turbidity"]
        assert set(found) == set(kinds)
        for kind, values in found.items():
            np.testing.assert_allclose(values, signals(n)[kind], atol=1e-9)


def warnings(result):
    return " ".join(note.text for note in result.archive.notes if note.warning)


def table(**columns):
    return pd.DataFrame({name.replace("__", " "): v for name, v in columns.items()}, TIMES)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_whole_export(tmp_path, scheme, form):
    save(export(scheme, OTHERS + WANTED), tmp_path, "export", form)
    result = read(tmp_path)
    assert_plant(result)
    assert not warnings(result)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_two_pressures_give_the_headloss(tmp_path, scheme):
    save(export(scheme, [*NO_HEADLOSS, "inlet", "outlet", "flow"]), tmp_path, "export")
    assert_plant(read(tmp_path), ["headloss", "flow"])


def pressures(inlet="F{n} inlet pressure", outlet="F{n} outlet pressure"):
    return by_filter("inlet", inlet).join(by_filter("outlet", outlet))


def test_two_pressures_pair_by_their_loops(tmp_path):
    save(pressures("PIT-{n}01 inlet (psi)", "PIT-{n}02 outlet (psi)"), tmp_path, "a")
    assert_plant(read(tmp_path), ["headloss"])


@pytest.mark.parametrize(
    "others", [["Cartridge DP"], ["Plant inlet pressure", "Plant outlet pressure"]]
)
def test_other_pressures_are_no_filter_beside_numbered_pairs(tmp_path, others):
    save(pressures().assign(**dict.fromkeys(others, 9 + NOISE)), tmp_path, "a")
    assert_plant(read(tmp_path), ["headloss"])


def test_two_pressures_that_the_user_names_overrule_a_headloss(tmp_path):
    save(pressures().join(by_filter("valve", "F{n} LOH")), tmp_path, "a")
    sides = ("inlet", "outlet")
    tables = {f"F{n}": {f"{s}_column": f"F{n} {s} pressure" for s in sides} for n in FILTERS}
    for said in ({"filters": tables}, {f"{side}_column": f"*{side}*" for side in sides}):
        assert_plant(read(tmp_path, **said), ["headloss"])


@pytest.mark.parametrize("letters", ["P", "PT"])
def test_a_filters_two_unnamed_pressures_are_not_two_filters(tmp_path, letters):
    save(pressures(f"F{{n}} {letters}1", f"F{{n}} {letters}2"), tmp_path, "a")
    with pytest.raises(HeadlossError, match="--inlet-column"):
        read(tmp_path)
    assert_plant(read(tmp_path, inlet_column="F? P*1", outlet_column="F? P*2"), ["headloss"])


@pytest.mark.parametrize("name", ["Flow Controller CV", "Turbidimeter Fault", "Turbidimeter Flow"])
def test_what_is_only_about_a_meter_is_not_its_reading(tmp_path, name):
    save(
        by_filter("headloss", "F{n} LOH").join(by_filter("level", f"F{{n}} {name}")), tmp_path, "a"
    )
    assert_plant(read(tmp_path), ["headloss"])


@pytest.mark.parametrize("scheme", SCHEMES)
def test_no_other_sawtooth_passes_for_headloss(tmp_path, scheme):
    save(export(scheme, [*NO_HEADLOSS, "flow", "turbidity"]), tmp_path, "export")
    with pytest.raises(HeadlossError, match=r"export\.csv: none of .* --headloss-column"):
        read(tmp_path)


@pytest.mark.parametrize("form", ["wide", "tags"])
@pytest.mark.parametrize("site", ["SP_WTP_", "Pump Station ", "High Point "])
def test_a_sites_name_says_nothing_of_its_tags(tmp_path, site, form):
    save(export("words", OTHERS + WANTED).add_prefix(site), tmp_path, "export", form)
    result = read(tmp_path)
    assert_plant(result)
    assert list(result) == [f"{site}Filter {n}" for n in FILTERS]
    assert not warnings(result)


def test_a_sites_tag_that_the_user_names_keeps_the_name_that_its_cycle_ids_have(tmp_path):
    save(export("short", WANTED).add_prefix("SP_WTP_"), tmp_path, "export")
    result = read(tmp_path, headloss_column="*LOH")
    assert_plant(result)
    assert list(result) == [f"SP_WTP_F{n}_LOH" for n in FILTERS]


def test_a_sites_name_before_instruments_in_several_files(tmp_path):
    for at, kind in enumerate(WANTED):
        save(export("instruments", [kind]).add_prefix("Pump Station "), tmp_path, f"export {at}")
    assert_plant(read(tmp_path))


@pytest.mark.parametrize(
    ("name", "kind"),
    [("SP_F{n}_LOH", "setpoint"), ("SP_WTP_F{n}_LOH", "setpoint"), ("SP_WTP_F{n}_FCV", "valve"),
     ("Valve Position Filter {n}", "valve"), ("Run Hours Filter {n}", "hours"),
     ("Pump {n} DP", "pump")],
)  # fmt: skip
def test_shared_first_words_may_mean_what_they_say(tmp_path, name, kind):
    save(by_filter(kind, name), tmp_path, "a")
    with pytest.raises(HeadlossError, match="--headloss-column"):
        read(tmp_path)


@pytest.mark.parametrize(
    "name", ["Max Filter {n} LOH", "Strainer F{n} DP", "SP F{n} Flow", "Backwash Filter {n} Flow"]
)
def test_first_words_that_the_headloss_lacks_name_no_site(tmp_path, name):
    save(by_filter("headloss", "Filter {n} LOH"), tmp_path, "a")
    save(by_filter("maximum", name), tmp_path, "b")
    assert_plant(read(tmp_path), ["headloss"])


def verdicts(result):
    readings, turbidity = (
        pd.concat(dict(tables), names=["filter"]).reset_index("filter").reset_index(drop=True)
        for tables in (result, result.turbidity)
    )
    return detect(readings, jobs=1, turbidity=turbidity).verdicts


_additions = st.lists(
    st.tuples(
        st.lists(st.sampled_from(OTHERS), min_size=1, max_size=4, unique=True),
        st.sampled_from(["beside", "wide", "tags", "files", "sheet"]),
    ),
    min_size=1,
    max_size=3,
)


@settings(max_examples=15, derandomize=True, deadline=None, phases=[Phase.generate])
@given(scheme=st.sampled_from(list(SCHEMES)), additions=_additions, seed=st.integers(0, 999))
def test_other_tags_change_no_verdict_in_any_order(tmp_path_factory, scheme, additions, seed):
    root, rng = tmp_path_factory.mktemp("plant"), np.random.default_rng(seed)
    main = export(scheme, WANTED)
    save(main, root / "clean", "export")
    for at, (kinds, form) in enumerate(additions):
        if form == "beside":
            main = export(scheme, kinds).combine_first(main)
        elif form == "sheet":  # Columns named by filter alone, under the quantity's name.
            name = SCHEMES["words"][kinds[0]].removeprefix("Filter {n} ")
            save(by_filter(kinds[0]), root / "all", name)
        else:
            save(export(scheme, kinds), root / "all", f"{'az'[at % 2]} group {at}", form)
    save(main[rng.permutation(main.columns)], root / "all", "export")
    files = rng.permutation(sorted((root / "all").iterdir()))
    runs, nightly = Runs(root / "store"), None
    (root / "fed").mkdir()
    for night in np.array_split(files, 2):
        for path in night:
            os.utime(shutil.copy(path, root / "fed"), (0, 1.7e9 + 1e5 * rng.random()))
        with suppress(HeadlossError):  # The first night may bring no headloss.
            nightly = Result(runs.open(root / "fed"))
    clean = read(root / "clean")
    expected = verdicts(clean)
    assert 0 < (expected["verdict"] == "flagged").sum() < len(expected)
    for result in (read(root / "all"), nightly):
        assert_plant(result)
        assert_same(result, clean)
        pd.testing.assert_frame_equal(verdicts(result), expected)


@pytest.mark.parametrize("newer", ["a.csv", "b.csv"])
@pytest.mark.parametrize(
    ("name", "kind"),
    [("Valve Position", "valve"), ("Daily Max", "maximum"), ("Headloss Setpoints", "setpoint"),
     ("data 2", "hours"), ("data 2", "flow"), ("alarms", "maximum")],
)  # fmt: skip
def test_columns_named_by_filter_in_another_file(tmp_path, name, kind, newer):
    save(by_filter("headloss"), tmp_path, "trend")
    save(by_filter(kind), tmp_path, name)
    os.utime(tmp_path / ("trend.csv" if newer == "a.csv" else f"{name}.csv"), (0, 2e9))
    assert_plant(read(tmp_path), ["headloss"])


def test_a_later_file_overturns_a_guess_though_the_first_is_gone(tmp_path):
    runs, folder = Runs(tmp_path / "store"), tmp_path / "in"
    save(by_filter("valve", "F{n}_XYZ"), folder, "first")
    assert runs.open(folder).filters == ("F1_XYZ", "F2_XYZ", "F3_XYZ")
    (folder / "first.csv").unlink()
    save(by_filter("headloss", "F{n}_LOH"), folder, "second")
    assert_plant(Result(runs.open(folder)), ["headloss"])


def test_a_guess_among_other_tags_is_a_warning(tmp_path):
    save(by_filter("headloss", "F{n}_XYZ").join(by_filter("flow", "F{n}_FLOW")), tmp_path, "a")
    assert "'F1_XYZ', 'F2_XYZ', 'F3_XYZ' was taken for it by its sawtooth" in warnings(
        read(tmp_path)
    )
    confirmed = read(tmp_path, headloss_column="*XYZ")
    assert_plant(confirmed, ["headloss", "flow"])
    assert not warnings(confirmed)


@pytest.mark.parametrize("kind", ["hours", "volume", "totaliser"])
def test_a_counter_of_unknown_name_is_never_headloss(tmp_path, kind):
    save(by_filter(kind, "F{n}_XYZ"), tmp_path, "a")
    with pytest.raises(HeadlossError, match="is headloss"):
        read(tmp_path)


@pytest.mark.parametrize("rival", ["setpoint", "alarm", "rate"])
def test_a_rival_of_unknown_name_needs_a_sawtooth(tmp_path, rival):
    both = by_filter(rival, "F{n} LOH xyz").join(by_filter("headloss", "F{n} LOH"))
    save(both, tmp_path, "a")
    assert_plant(read(tmp_path), ["headloss"])


@pytest.mark.parametrize("form", FORMS)
def test_two_sawteeth_for_one_filter_are_a_question(tmp_path, form):
    both = by_filter("normalised", "F{n} LOH xyz").join(by_filter("headloss", "F{n} LOH"))
    save(both, tmp_path, "a", form)
    with pytest.raises(HeadlossError, match="could each be one filter's headloss"):
        read(tmp_path)
    assert_plant(read(tmp_path, headloss_column=[f"F{n} LOH" for n in FILTERS]), ["headloss"])


@pytest.mark.parametrize(
    "name", ["Highest LOH", "Avg LOH", "Cartridge DP", "F1 LOH (psi)", "F1 LOH %", "F1 LOH (mA)"]
)
def test_a_sawtooth_with_a_headlosss_name_may_still_be_no_filter(tmp_path, name):
    save(by_filter("headloss", "F{n} LOH (ft)").assign(**{name: ONE["normalised"]}), tmp_path, "a")
    result = read(tmp_path)
    assert_plant(result, ["headloss"])
    assert f"and not {name!r}" in result.notes


def test_a_pressure_comes_before_a_sawtooth_of_unknown_name(tmp_path):
    save(table(Vacuum__kPa=ONE["headloss"], Balance=ONE["valve"]), tmp_path, "a")
    assert list(read(tmp_path)) == ["Vacuum"]


def test_a_membranes_headloss_is_its_tmp(tmp_path):
    columns = table(dP__module=ONE["maximum"], TMP=ONE["headloss"], Flux=ONE["flow"])
    save(columns.assign(**{"01-FIT-01": 9.0, "01-TIT-01": 7 + NOISE}), tmp_path, "log")
    (readings,) = read(tmp_path).values()
    expected = [ONE["headloss"], ONE["flow"], 7 + NOISE]
    np.testing.assert_allclose(readings[["headloss", "flow", "temperature"]].T, expected)


@pytest.mark.parametrize(
    ("name", "column"),
    [("Total flow (m3/h)", "total_flow"), ("Works inlet flow", "total_flow"),
     ("Flow", "total_flow"),
     ("Raw Water Flow FT-100", "total_flow"), ("Elm Road WTP flow total", "total_flow"),
     ("Water temperature (C)", "temperature"), ("raw_temp", "temperature"), ("TT-1", "temperature"),
     ("T [°C]", "temperature"), ("T (C)", "temperature"), ("PTemp_C", None),
     ("Débit eau brute", "total_flow"),
     ("Backwash flow", None), ("Well 1 flow", None), ("Plant service flow", None),
     ("Finished water flow", None), ("Air temperature", None), ("Motor 1 temp", None),
     ("Combined turbidity", None), ("Clarifier 1 turbidity", None), ("Pump 1 running", None)],
)  # fmt: skip
def test_what_belongs_to_the_whole_plant(tmp_path, name, column):
    save(by_filter("headloss", "F{n} DP").assign(**{name: 12 + NOISE}), tmp_path, "a")
    result = read(tmp_path)
    assert not any(turbidity is not None for turbidity in result.turbidity.values())
    for readings in result.values():
        assert list(readings)[3:] == [column] * bool(column)
        np.testing.assert_allclose(readings.get(column, 12 + NOISE), 12 + NOISE)


@pytest.mark.parametrize("kind", ["totaliser", "volume"])
@pytest.mark.parametrize("gap", [0, 30])
def test_a_totaliser_called_flow_is_no_flow(tmp_path, kind, gap):
    both = by_filter("headloss", "Filter {n} LOH").join(by_filter(kind, "Filter {n} Flow"))
    save(both.drop(TIMES[200 : 200 + gap]), tmp_path, "a")
    assert ["flow" in readings for readings in read(tmp_path).values()] == [False] * 3


def test_a_noiseless_flow_with_a_slow_start_is_no_totaliser(tmp_path):
    flow = np.minimum(ONE["hours"] // 0.25, 5)
    save(table(F1__LOH=ONE["headloss"], F1__Flow=flow), tmp_path, "a")
    np.testing.assert_allclose(read(tmp_path)["F1"]["flow"], flow)


@pytest.mark.parametrize(
    ("name", "read_as"),
    [("Current Flow", ["flow"]), ("Current Effluent Flow (MGD)", ["flow"]), ("Flow Current", [])],
)
def test_current_before_a_quantity_means_now(tmp_path, name, read_as):
    flows = by_filter("flow", f"Filter {{n}} {name}")
    save(by_filter("headloss", "Filter {n} Headloss").join(flows), tmp_path, "a")
    assert_plant(read(tmp_path), ["headloss", *read_as])


@pytest.mark.parametrize("order", [1, -1])
def test_the_total_headloss_comes_before_a_layers(tmp_path, order):
    top = by_filter("headloss", "Filter {n} Top Headloss") / 2
    both = top.join(by_filter("headloss", "Filter {n} Total Headloss"))
    save(both.iloc[:, ::order].join(by_filter("flow", "Filter {n} Flow")), tmp_path, "a")
    result = read(tmp_path)
    assert_plant(result, ["headloss", "flow"])
    assert "Top Headloss" in result.notes
    assert len(read(tmp_path, headloss_column="*Headloss")) == 6


def test_a_totaliser_is_no_total_flow(tmp_path):
    save(by_filter("headloss").assign(total_flow=ONE["totaliser"]), tmp_path, "a")
    assert_plant(read(tmp_path), ["headloss"])


@pytest.mark.parametrize(
    ("name", "level", "unit", "celsius"),
    [("Temp (°F)", 50, "m", 10), ("temp_f", 41, "m", 5), ("Temp", 59, "m", 15),
     ("Temp", 35.6, "ft", 2), ("Temp", 35, "m", 35), ("Temp degC", 35, "ft", 35)],
)  # fmt: skip
def test_temperature_comes_in_celsius(tmp_path, name, level, unit, celsius):
    save(table(**{f"DP ({unit})": ONE["headloss"], name: float(level)}), tmp_path, "log")
    np.testing.assert_allclose(read(tmp_path)["filter"]["temperature"], celsius)


def test_a_long_table_of_every_quantity(tmp_path):
    shared = {"Total flow (m3/h)": 12 + NOISE, "Water temperature (C)": 9 + NOISE}
    kinds = [*WANTED, "valve", "raw turbidity"]
    parts = [table(filter=f"F{n}", **{k: signals(n)[k] for k in kinds}, **shared) for n in FILTERS]
    pd.concat(parts).to_csv(tmp_path / "a.csv")
    result = read(tmp_path)
    for readings in result.values():
        np.testing.assert_allclose(readings.pop("total_flow"), 12 + NOISE)
        np.testing.assert_allclose(readings.pop("temperature"), 9 + NOISE)
    assert_plant(result)


def test_turbidity_keeps_its_own_times(tmp_path):
    save(by_filter("headloss", "F{n} LOH")[::4], tmp_path, "hourly")
    save(by_filter("turbidity", "F{n} NTU"), tmp_path, "analysers")
    np.testing.assert_allclose(read(tmp_path).turbidity["F1"]["turbidity"], ONE["turbidity"])


@pytest.mark.parametrize(
    ("headloss", "flow"),
    [("F{n}_PDIT_10{n}", "F{n}_FIT_20{n}"), ("30-PDIT-0{n}01.PV", "30-FIT-0{n}01.PV"),
     ("mbr_{n}_tmp", "mbr_{n}_perm_flow"), ("Filter {n} LOH", "Filter #0{n} Eff. Flow Meter"),
     ("WTP.FLT{n}.DP", "Flow of filter {n}"), ("Filter 1{n} LOH", "F1{n} Q"),
     ("PDIT-{n}10", "FIT-{n}20"), ("PDIT-30{n}", "FIT-31{n}"),
     ("PDIT-301{n} Filter {n} Headloss", "FIT-455{n} Filter {n} Flow"),
     ("High Rate Filter {n} LOH", "High Rate Filter {n} Flow")],
)  # fmt: skip
def test_a_flow_pairs_by_the_shared_part_of_its_name(tmp_path, headloss, flow):
    save(by_filter("headloss", headloss).join(by_filter("flow", flow).iloc[:, ::-1]), tmp_path, "a")
    assert_plant(read(tmp_path), ["headloss", "flow"])


def test_loops_of_another_hundred_pair_only_at_the_users_word(tmp_path):
    save(by_filter("headloss", "PDIT-30{n}").join(by_filter("flow", "FIT-77{n}")), tmp_path, "a")
    result = read(tmp_path)
    assert_plant(result, ["headloss"])
    assert "'FIT-771', 'FIT-772', 'FIT-773' fit no filter" in result.notes
    tables = {f"Filter 30{n}": {"flow_column": f"FIT-77{n}"} for n in FILTERS}
    for advice in ({"flow_column": "FIT-*"}, {"filters": tables}):
        assert_plant(read(tmp_path, **advice), ["headloss", "flow"])


def test_more_loops_than_filters_pair_with_none(tmp_path):
    flows = by_filter("flow", "FIT-31{n}").assign(**{"FIT-314": ONE["flow"]})
    save(by_filter("headloss", "PDIT-30{n}").join(flows), tmp_path, "a")
    assert_plant(read(tmp_path), ["headloss"])


def test_a_meter_and_its_controller_are_no_rivals(tmp_path):
    flows = by_filter("flow", "FT-30{n}").join(by_filter("flow", "FIC-30{n}.PV"))
    save(by_filter("headloss", "PDT-30{n}").join(flows), tmp_path, "a")
    assert_plant(read(tmp_path), ["headloss", "flow"])


def test_of_two_equal_flows_neither_is_taken(tmp_path):
    flows = by_filter("flow", "F{n} flow east").join(by_filter("level", "F{n} flow west"))
    save(by_filter("headloss", "F{n} LOH").join(flows), tmp_path, "a")
    result = read(tmp_path)
    assert_plant(result, ["headloss"])
    assert "choose with --flow-column" in result.notes
    assert_plant(read(tmp_path, flow_column="*east"), ["headloss", "flow"])


def test_every_quantity_can_be_named_by_a_glob(tmp_path):
    kinds = {"inlet": "PT1", "outlet": "PT2", "flow": "XQ", "turbidity": "AI"}
    columns = [by_filter(kind, f"A{{n}}.{name}") for kind, name in kinds.items()]
    save(pd.concat(columns, axis=1), tmp_path, "a")
    options = {f"{kind}_column": f"*.{name}" for kind, name in kinds.items()}
    result = read(tmp_path, **options)
    assert_plant(result)
    assert list(result) == ["A1", "A2", "A3"]


@pytest.mark.parametrize("form", ["wide", "tags"])
@pytest.mark.parametrize("name", ["FLT{n}_DP", "WTP.FLT{n}.LOH.PV", "Filter 0{n} Headloss"])
def test_a_renamed_tag_is_joined(tmp_path, name, form):
    old, new = by_filter("headloss", "FLT{n}_LOH")[:200], by_filter("headloss", name)[190:]
    save(old, tmp_path / "two", "a", form)
    save(new, tmp_path / "two", "b", form)
    save(pd.concat([old, new[10:]]), tmp_path / "one", "a", form)
    for folder in ("one", "two"):
        result = read(tmp_path / folder)
        assert list(result) == ["FLT1", "FLT2", "FLT3"]
        assert_plant(result, ["headloss"])
        assert "are read as one filter" in result.notes


@pytest.mark.parametrize(
    ("new", "pinned"), [("FLT2_XYZ", ()), ("North_LOH", ()), ("FLT2_DP", ("*_LOH",))]
)
def test_a_rename_that_cannot_be_followed_names_both_tags(tmp_path, new, pinned):
    whole = by_filter("headloss", "FLT{n}_LOH")
    save(whole[:200], tmp_path, "a")
    save(whole[200:].rename(columns={"FLT2_LOH": new}), tmp_path, "b")
    told = warnings(read(tmp_path, headloss_column=pinned))
    assert f"'FLT2_LOH' ends at 2025-05-15 01:45:00, and {new!r} takes up" in told
    assert "headloss_column under [filters.FLT2]" in told
    tables = {"FLT2": {"headloss_column": ["FLT2_LOH", new]}}
    mended = read(tmp_path, headloss_column=pinned, filters=tables)
    assert_plant(mended, ["headloss"])
    assert not warnings(mended)


def test_two_plants_filters_of_one_number_stay_apart(tmp_path):
    save(table(Filter__1__LOH=signals(1)["headloss"]), tmp_path, "a")
    save(table(Annex__Filter__1__LOH=signals(2)["headloss"]), tmp_path, "b")
    assert list(read(tmp_path)) == ["Annex Filter 1", "Filter 1"]


def test_another_plants_filters_of_the_same_names_are_not_dropped_in_silence(tmp_path):
    save(by_filter("headloss", "F{n} headloss"), tmp_path, "a")
    others = {f"F{n}": signals(n + 4)["headloss"] for n in FILTERS}
    save(table(**others), tmp_path, "b")
    assert "are not those of the filters read" in warnings(read(tmp_path))
    assert not warnings(read(tmp_path, ignore="b.csv"))


def test_a_column_of_attributes_keeps_setpoints_out(tmp_path):
    rows = [
        table(Tag=f"PDIT-30{n}", Attribute=attribute, Value=signals(n)[kind])[::step]
        for n in FILTERS
        for attribute, kind, step in [("PV", "headloss", 1), ("SP", "setpoint", 50)]
    ]
    pd.concat(rows).to_csv(tmp_path / "a.csv")
    assert_plant(read(tmp_path), ["headloss"])


def test_a_column_of_roles_beside_a_headloss_names_no_filter(tmp_path):
    rows = [
        table(Filter=f"F{n}", Type=role, Headloss=signals(n)[kind])
        for n in FILTERS
        for role, kind in [("Target", "setpoint"), ("Actual", "headloss"), ("Maximum", "maximum")]
    ]
    pd.concat(rows).to_csv(tmp_path / "a.csv")
    result = read(tmp_path)
    assert_plant(result, ["headloss"])
    assert list(result) == ["F1", "F2", "F3"]


def test_a_remark_on_each_reading_is_no_role(tmp_path):
    source = np.where(TIMES.hour == 3, "Estimated", "Actual")
    rows = [table(Filter=f"F{n}", Source=source, LOH=signals(n)["headloss"]) for n in FILTERS]
    pd.concat(rows).to_csv(tmp_path / "a.csv")
    assert_plant(read(tmp_path), ["headloss"])


def test_the_weather_and_the_analysers_in_files_of_their_own(tmp_path):
    save(by_filter("headloss", "Filter {n} LOH"), tmp_path, "trend")
    save(by_filter("turbidity", "IFE {n}"), tmp_path, "compliance")
    save(table(Temperature=25 + NOISE), tmp_path, "weather")
    assert_plant(read(tmp_path), ["headloss", "turbidity"])


@pytest.mark.parametrize("word", ["CV", "Effluent", "OUT"])
def test_a_word_that_may_mean_a_valve_is_not_taken_in_silence(tmp_path, word):
    valves = by_filter("valve", f"Filter {{n}} {word}")
    save(valves.join(by_filter("flow", "Filter {n} Flow")), tmp_path, "a")
    assert "No name says headloss" in warnings(read(tmp_path))


@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize(
    ("file", "column", "name"),
    [("log", "Feed pressure", "Feed pressure"), ("pilot", "Feed pressure", "Feed pressure"),
     ("log", "Vessel 1 Outlet Pressure", "Vessel 1 Outlet Pressure"),
     ("log", "Filter inlet pressure (psi)", "Filter pressure"),
     ("Filter 2", "Feed pressure", "Filter 2"), ("temp", "value", "temp"), ("temp", "DP", "temp")],
)  # fmt: skip
def test_a_lone_series_keeps_the_name_that_its_cycle_ids_have(tmp_path, file, column, name, named):
    save(table(**{column: ONE["headloss"]}), tmp_path, file)
    assert list(read(tmp_path, headloss_column=[column] * named)) == [name]


def test_home_assistant(tmp_path):
    rows = [
        table(entity_id=f"sensor.filter_{n}_{name}", state=signals(n)[kind])
        for n in FILTERS
        for name, kind in [("pressure_drop", "headloss"), ("flow", "flow")]
    ]
    history = pd.concat(rows).reset_index(names="last_changed")
    history[["entity_id", "state", "last_changed"]].to_csv(tmp_path / "history.csv", index=False)
    assert_plant(read(tmp_path), ["headloss", "flow"])


@pytest.mark.parametrize("name", ["Filter_{n}_05_2025", "F{n}_05_2025", "Filter 0{n}-05-2025"])
def test_a_filters_number_before_a_month_is_no_day(tmp_path, name):
    for n in FILTERS:
        save(table(Headloss=signals(n)["headloss"]), tmp_path, name.format(n=n))
    assert_plant(read(tmp_path), ["headloss"])


def test_a_day_after_the_word_filter_is_no_number(tmp_path):
    for day, rows in table(Headloss=ONE["headloss"]).groupby(TIMES.date):
        save(rows, tmp_path, f"filter_{day:%d_%m_%Y}")
    assert {name: len(rows) for name, rows in read(tmp_path).items()} == {"filter": ROWS}


def test_a_loggers_serial_number_names_no_filter(tmp_path):
    for n in FILTERS:
        name = f"Diff Pres, psi (LGR S/N: 99{n}, SEN S/N: 99{n})"
        save(table(**{name: signals(n)["headloss"]}), tmp_path, f"Filter {n}")
    assert list(read(tmp_path)) == ["Filter 1", "Filter 2", "Filter 3"]
