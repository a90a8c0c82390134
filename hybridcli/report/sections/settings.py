"""The settings that gave these results."""

from hybridcli.report import words
from hybridcli.report.data import ReportData
from hybridcli.report.markup import Html, name, section, tag


def settings(data: ReportData) -> Html:
    shown = {
        "method": data.method,
        "threshold": words.with_unit(f"{data.threshold:.3g}", data.unit),
        **data.settings,
    }
    pairs = [tag("div", tag("dt", key), tag("dd", name(value))) for key, value in shown.items()]
    return section("settings", "Settings", tag("dl", pairs, class_="settings"))
