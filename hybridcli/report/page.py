"""The HTML report: one file that asks nothing of the network and reads with scripts off."""

from base64 import b64encode
from hashlib import sha256
from importlib.resources import files

from hybridcli.report import words
from hybridcli.report.data import ReportData
from hybridcli.report.filter_charts import FilterCharts
from hybridcli.report.markup import Content, Html, name, section, tag
from hybridcli.report.sections.filters import filters
from hybridcli.report.sections.flagged import flagged
from hybridcli.report.sections.quality import data_notes, quality
from hybridcli.report.sections.review import review
from hybridcli.report.sections.scores import scores
from hybridcli.report.sections.summary import summary
from hybridcli.report.sections.timeline import timeline
from hybridcli.report.view import period_of, prepare
from hybridcli.version import __version__

_STYLES = ("page.css", "summary.css", "charts.css", "filters.css", "phone.css", "print.css")
_REVIEW_SCRIPTS = ("key.js", "list.js", "review.js")


def render(data: ReportData) -> str:
    """The whole page. The same data always gives the same text."""
    if not (period := period_of(data)):
        heading = tag("section", tag("h1", "No cycles were found"), id="summary")
        return _page(data, "No cycles were found", heading, {"quality": data_notes(data.notes)}, ())
    view = prepare(data, period)
    charts, cycles = FilterCharts(view), not data.cycles.empty
    headline, first = summary(view, charts)
    parts = {
        "filters": filters(view, charts),
        "timeline": timeline(view) if cycles else None,
        "flagged": flagged(view),
        "review": review(view) if cycles else None,
        "quality": quality(view),
        "scores": scores(view),
    }
    title = f"{headline}, {words.period(period.start, period.end)}"
    scripts = (*(_REVIEW_SCRIPTS if cycles else ()), "filters.js")
    return _page(data, title, first, parts, scripts)


def _page(
    data: ReportData,
    title: str,
    first: Html,
    parts: dict[str, Html | None],
    scripts: tuple[str, ...],
) -> str:
    parts = {**parts, "settings": _settings(data) if data.settings else None}
    style, script = _assets(_STYLES), _assets(scripts)
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=_policy(style, script)),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", f"Headloss report: {title}"),
        tag("link", rel="icon", href="data:,"),  # Or a browser would ask a server for one.
        tag("style", Html(style)),
    )
    body = tag(
        "body",
        _masthead(data, [anchor for anchor, part in parts.items() if part]),
        tag("main", first, parts.values()),
        tag("footer", f"Made by headloss {__version__}. Times are on the archive's own clock."),
        tag("script", Html(script), type="module") if script else None,
    )
    page = f"<!doctype html>\n{tag('html', head, body, lang='en')}\n"
    # A file name that the system could not decode would stop the page from being written.
    return page.encode("utf-8", "replace").decode("utf-8")


def _masthead(data: ReportData, anchors: list[str]) -> Content:
    labels = {"quality": "Data quality", "scores": "Key"}
    links = [tag("a", labels.get(each, each.capitalize()), href=f"#{each}") for each in anchors]
    return tag(
        "header",
        tag("p", tag("a", "Headloss report", href="#summary"), " ", name(data.source)),
        tag("nav", links, aria_label="Sections"),
        tag("button", "Save key", type="button", id="quick-save", class_="save primary", hidden=""),
    )


def _settings(data: ReportData) -> Html:
    pairs = [
        tag("div", tag("dt", key), tag("dd", name(text))) for key, text in data.settings.items()
    ]
    return section("settings", "Settings", tag("dl", pairs, class_="settings"))


def _assets(names: tuple[str, ...]) -> str:
    folder = files("hybridcli.report") / "assets"
    return "\n".join((folder / each).read_text(encoding="utf-8") for each in names)


def _policy(style: str, script: str) -> str:
    """Allows this style and this script, by their hashes, and nothing else."""
    styles, scripts = (
        b64encode(sha256(text.encode()).digest()).decode() for text in (style, script)
    )
    return (
        f"default-src 'none'; style-src 'sha256-{styles}'; script-src 'sha256-{scripts}'; "
        "img-src data:; base-uri 'none'; form-action 'none'"
    )
