"""The site's name at the head of every tag, as in "Pump Station Filter 1 LOH" or SP_WTP_F1_LOH."""

from collections.abc import Sequence
from itertools import takewhile

from hybridcli.archive.language import vocabulary as words
from hybridcli.archive.language.meaning import Name, read_name
from hybridcli.archive.language.names import filter_in, phrases, tokens
from hybridcli.archive.quantities import QUANTITIES


def past_site(names: Sequence[Name]) -> list[Name]:
    """One table's ``names``, read as if the words that they all begin with said nothing.

    One table cannot tell a site called SP from a list of setpoints, so a name that is changed
    keeps those words as its ``site``, for the inventory to judge.
    """
    texts = [name.text for name in names]
    heads = [text[: text.find(filter_in(text))] for text in texts if filter_in(text)] or [
        text[: part.end] for text in texts for part in phrases(text, words.SITE)[:1]
    ]
    places = zip(*map(tokens, heads), strict=False)
    shared = list(takewhile(lambda parts: len(set(parts)) == 1, places))
    site = heads[0][: shared[-1][0].end] if shared else ""
    return [_past(name, site) if site and name.text.startswith(site) else name for name in names]


def _past(name: Name, site: str) -> Name:
    whole, rest = read_name(name.text), read_name(name.text, site)
    if rest.quantity in QUANTITIES and whole.quantity == "other":
        return rest._replace(unit=name.unit)
    if rest.quantity == whole.quantity != "" and rest.role != whole.role:
        return name._replace(role=rest.role, site=site)
    return name
