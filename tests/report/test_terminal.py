import subprocess
import sys

from hybridcli.report.terminal import run_lines


def flag(name, incident="", looks_like=""):
    reason = f"{name} fell."
    fields = {"incident": incident, "looks_like": looks_like}
    return {"cycle_id": f"{name}_1", "filter": name, "reason": reason, **fields}


def note(topic, text):
    return {"topic": topic, "text": text, "filter": "", "warning": True}


def finding(name, kind, current=True):
    fields = {"text": f"It is {kind}.", "current": current, "time": "2024-06-03T04:15:00"}
    return {"filter": name, "kind": kind, **fields}


def lines(flags=(), alerts=(), **fields):
    summary = {
        **{"archive": ["plant.csv"], "results": "out", "report": "out/report.html"},
        **{"cycles": 40, "filters": 4, "span": [], "notes": [], "new_warnings": []},
        **{"method": "auto", "flagged": len(flags), "normal": 30, "skipped": 2},
        **{"flags": flags, "new_flags": [], "operation": "Steady."},
    }
    return run_lines(summary | fields, alerts)


def test_one_incident_is_one_line():
    flags = [flag("F1", "", "valve"), *(flag(f"G{i}", "I1", "plant") for i in range(9)), flag("F2")]
    assert [line for line in lines(flags) if "fell" in line] == [
        "  F1_1  F1 fell. Looks like a valve fault.",
        "  G0_1  G0 fell. Also G1, G2, G3, G4, G5, G6 and 2 more. Looks like a plant-wide upset.",
        "  F2_1  F2 fell.",
    ]


def test_a_suggestion_stands_beside_the_event_that_it_is_about():
    grave = flag("F1", "", "breakthrough") | {"events": [{"text": "It sank."}]}
    assert "  F1_1  It sank. Looks like a breakthrough." in lines([grave])


def test_a_new_incident_comes_before_a_worse_one():
    shown = lines([flag("F1"), flag("F2", "I1"), flag("F3", "I1")], new_flags=["F3_1"])
    assert shown.index("  F2_1  F2 fell. Also F3.") < shown.index("  F1_1  F1 fell.")


def test_doubt_about_the_flags_stands_right_under_their_count_however_many_notes_there_are():
    notes = [*(note("gap", f"Gap {i}.") for i in range(30)), note("many-flags", "Too many.")]
    notes.append(note("unit", "Odd unit."))
    shown = lines([flag("F1")], notes=notes)
    assert shown[1:4] == ["Steady.", "  Warning: Gap 0.", "  Warning: Odd unit."]
    assert shown[shown.index("  Warning: Too many.") - 1].startswith("auto: 1 flagged")


def test_nothing_checked_is_not_passed_off_as_nothing_wrong():
    assert any(line.endswith("No cycle could be checked.") for line in lines(normal=0))


def test_only_what_ails_a_filter_now_is_listed_with_water_quality_first():
    findings = [
        finding("F3", "turbidity"),
        finding("F1", "rising"),
        finding("F2", "falling", False),
    ]
    shown = lines(findings=findings)
    assert shown[shown.index("Condition:") + 1 :][:3] == [
        "  F3  2024-06-03 04:15  It is turbidity.",
        "  F1  It is rising.",
        "",
    ]


def test_what_the_alerts_tell_is_not_said_twice():
    news = {"new_flags": ["F1_1"], "new_warnings": ["Dead."], "new_alerts": 2, "told": True}
    shown = lines([flag("F1"), flag("F2")], ["An alert."], notes=[note("dead", "Dead.")], **news)
    assert not any("F1 fell" in line or "Dead." in line for line in shown)
    assert shown[-5:-1] == ["  F2_1  F2 fell.", "", "An alert.", ""]


def test_the_summary_loads_nothing_heavy():
    code = "import sys, hybridcli.report.terminal; print(*sys.modules)"
    assert "numpy" not in subprocess.check_output([sys.executable, "-c", code], text=True).split()
