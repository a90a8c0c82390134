"""Tells a file that holds no readings, which is skipped, from one that cannot be read."""

from hybridcli.archive.containers.table import NotReadings
from hybridcli.archive.inventory.choices import stated_quantity
from hybridcli.archive.language import vocabulary as words
from hybridcli.archive.language.names import listed, looks_like_filter, made_of, squash
from hybridcli.archive.language.places import called_notes
from hybridcli.archive.tables.columns import Column
from hybridcli.archive.tables.context import Context
from hybridcli.archive.tables.keys import names_filter
from hybridcli.errors import HeadlossError


def refuse_keys(context: Context, columns: list[Column]) -> None:
    """A key, a table of true cycles or a list of events has times too, but no readings."""
    sheet = context.table.sheet
    header = {squash(column.title) for column in columns}
    called = called_notes(sheet.path, sheet.name)
    periods = sum(column.kind == "stamp" for column in columns) == 2 and "end" in header
    # So many rows of numbers are a log, even in a file called "filter runs".
    long = len(columns[0].cells) > 200 and any(column.kind == "number" for column in columns)
    listing = any(map(names_filter, columns))
    entries = listing and len(columns[0].cells) < 2000
    of_cycles = "cycleid" in header or (periods and (listing or not long))
    annotated = bool(header & words.KEY)
    about = of_cycles or (called and not long) or (annotated and (entries or (called and listing)))
    if (called and periods) or (about and not any(_has_readings(context, c) for c in columns)):
        raise NotReadings(
            sheet.label,
            "it looks like a key or notes, not readings",
            "If it holds readings, give --headloss-column.",
            warning=long and not (of_cycles or called),
        )


def no_time(context: Context, columns: list[Column]) -> HeadlossError:
    """What to raise for a table with no column of times."""
    label, wanted = context.table.label, context.settings.time_column
    lack = f"is called {wanted!r}" if wanted else "holds dates and times"
    why = f"no column {lack} among {listed([column.title for column in columns])}"
    remedy = "Check --time-column and --delimiter"
    rows = len(columns[0].cells)
    telling = any(_has_readings(context, c) or made_of(c.title, words.TIME) for c in columns)
    if any(column.kind == "number" for column in columns) and (telling or rows > 100):
        return HeadlossError(f"{label}: {why}. {remedy}, or leave it out with --ignore.")
    return NotReadings(label, why, f"{remedy}.")


def no_headloss(context: Context, names: list[str], rows: int) -> NotReadings:
    """What to raise for a table with times, none of whose columns or tags is of any use."""
    table, wanted = context.table, context.settings.headloss_column
    remedy = "Name the right one with --headloss-column."
    if not names:
        why = f"none of {listed(table.names)} holds readings"
        return NotReadings(table.label, why, remedy, warning=rows > 200)
    lack = f"matches {' or '.join(map(repr, wanted))}" if wanted else "is headloss"
    return NotReadings(table.label, f"none of {listed(names)} {lack}", remedy, warning=bool(wanted))


def _has_readings(context: Context, column: Column) -> bool:
    plain = made_of(column.title, words.NOISE) or looks_like_filter(column.title)
    named = stated_quantity(column.name, context.settings) == "headloss"
    return named or (plain and column.kind == "number")
