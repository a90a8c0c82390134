"""Finds the columns that say whose a row is: the filter's, the tag's, or both."""

import re

import numpy as np

from hybridcli.archive.inventory.choices import all_choices, is_called, stated_quantity
from hybridcli.archive.language import vocabulary as words
from hybridcli.archive.language.meaning import read_name
from hybridcli.archive.language.names import (
    filter_in,
    listed,
    looks_like_filter,
    made_of,
    phrases,
    squash,
)
from hybridcli.archive.settings import ReadSettings
from hybridcli.archive.tables.columns import Column
from hybridcli.archive.values.arrays import distinct
from hybridcli.archive.values.numbers import is_number
from hybridcli.errors import HeadlossError


def find_keys(columns: list[Column], time: list[Column], settings: ReadSettings) -> list[Column]:
    """Empty for a wide table. ``time`` is the columns that make up a row's time."""
    labels = [column for column in columns if _holds_labels(column, settings)]
    if settings.filter_column:
        filters = [column for column in columns if column.is_called(settings.filter_column)][:1]
        if not filters:
            raise HeadlossError(
                f"none of {listed([column.title for column in columns])} matches "
                f"{settings.filter_column!r}. Check --filter-column."
            )
    else:
        filters = [column for column in labels if names_filter(column)][:1]
    if not filters and sum(map(_is_series, columns)) > 1:
        return []
    labels = [column for column in labels if column not in filters]
    tags = sorted(filter(_holds_tags, labels), key=lambda column: not _names_tag(column))
    tags = _holding_choices(labels, settings) + tags
    named = any(column.name.quantity == "headloss" for column in columns)
    if named:
        keys = filters or [*tags, *filter(_holds_filters, labels), *filter(_names_tag, labels)][:1]
    elif filters and not _holds_tags(filters[0]):
        keys = filters + tags[:1]
    elif tags and not _holds_filters(tags[0]):  # The tag may be no more than "Headloss".
        keys = filters or [*filter(_holds_filters, labels)][:1] + tags[:1]
    else:
        keys = filters or [*tags, *filter(_names_tag, labels), *filter(_holds_filters, labels)][:1]
    spare = [column for column in labels if column not in keys and column.kind == "text"]
    tagged = bool(tags) and not named
    roles = [column for column in spare if keys and holds_roles(column, tagged)][:1]
    spare = [column for column in spare if column not in roles]
    return _tie_breaker(spare, time + keys + roles) + keys + roles


def names_filter(column: Column) -> bool:
    """Whether a column is called "filter", "Filter No." or the like."""
    return _names(column, words.FILTER)


def _names_tag(column: Column) -> bool:
    return _names(column, words.TAG)


def _names(column: Column, vocabulary: frozenset[str]) -> bool:
    return made_of(column.title, vocabulary | words.ID) and bool(phrases(column.title, vocabulary))


def _is_series(column: Column) -> bool:
    named = column.name.quantity == "headloss" or looks_like_filter(column.name.filter)
    return named and column.kind == "number" and column.name.quantity in ("", "headloss")


def _holds_labels(column: Column, settings: ReadSettings) -> bool:
    if stated_quantity(column.name, settings) not in ("", "other"):
        return False
    if column.kind == "number":
        whole = (re.fullmatch(r"\d+(\.0)?", cell) or not is_number(cell) for cell in column.sample)
        few = len(set(column.sample)) < len(column.sample) / 2  # Filters 1.1 and 1.2
        return (all(whole) or few) and (names_filter(column) or _names_tag(column))
    remark = phrases(column.title, words.KEY)
    return column.kind == "text" and not remark and not looks_like_filter(column.title)


def _holds_tags(column: Column) -> bool:
    quantities = {read_name(cell).quantity for cell in column.sample}
    return bool(quantities & {"headloss", "flow"}) or (_names_tag(column) and quantities != {""})


def _holding_choices(labels: list[Column], settings: ReadSettings) -> list[Column]:
    """The column whose entries are the tags that the user has named."""
    patterns = [choice.pattern for choice in all_choices(settings) if choice.quantity == "headloss"]
    found = (
        column
        for column in labels
        if any(is_called(cell, pattern) for pattern in patterns[:3] for cell in column.entries())
    )
    return sorted(found, key=lambda column: not _holds_tags(column))[:1]


def holds_roles(column: Column, tagged: bool = False) -> bool:
    """Whether it tells a process value from its setpoint, its maximum and the like.

    In a ``tagged`` table the others may be called anything. "Actual" or "Estimated" is no role.
    """
    entries = {squash(cell) for cell in column.sample}
    others = {read_name(cell).role for cell in entries} & {"setpoint", "summary"}
    measured = words.PROCESS_VALUE | ({"actual", "measured"} if others else set())
    return len(entries) < 10 and bool(tagged or others) and not entries.isdisjoint(measured)


def _holds_filters(column: Column) -> bool:
    return sum(bool(filter_in(cell)) for cell in column.sample) > 0.8 * len(column.sample)


def _tie_breaker(spare: list[Column], known: list[Column]) -> list[Column]:
    """A column, such as the site, without which most rows would have a twin."""

    def unique_share(columns: list[Column]) -> float:
        codes = np.stack([distinct(column.cells[:20_000])[1] for column in columns])
        return float(np.unique(codes, axis=1).shape[1] / codes.shape[1])

    spare = [column for column in spare if 1 < len(set(column.sample)) < len(column.sample)]
    if not spare or unique_share(known) > 0.7:
        return []
    return [column for column in spare if unique_share([*known, column]) > 0.95][:1]
