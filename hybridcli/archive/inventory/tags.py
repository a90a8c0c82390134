"""What one table can say of each of its columns or tags, before any is chosen."""

import json
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from hybridcli.archive.language import vocabulary as words
from hybridcli.archive.language.meaning import (
    MEASUREMENT,
    Name,
    read_name,
    says_pressure,
    whole_name,
)
from hybridcli.archive.language.names import filter_in, looks_like_filter, phrases
from hybridcli.archive.language.places import UNNAMED, Place
from hybridcli.archive.quantities import SIDES, Channel

ROLES = list(words.ROLES)
READING = ROLES.index("stand-in")
"""Up to this grade a tag is a reading of its quantity, if perhaps not the best."""

# The evidence for a tag's quantity.
USER = "the settings"
NAME = "its name or unit"
PLACE = "its file or sheet"
HINT = "a word in its file's name or title"
BARE = "a filter's name alone"
PRESSURE = "a pressure's name or unit"
SHAPE = "its sawtooth"

_SERIAL = re.compile(r"S/?N:? *\d+")
_ABOUT_A_TAG = words.HEADLOSS | words.FLOW | words.TURBIDITY | words.PRESSURE
_TRANSMEMBRANE = {"tmp", "transmembranepressure", "transmembrandruck"}


class Tag(NamedTuple):
    """A column or tag. It is stored with its readings, so a new field goes last, if not empty."""

    text: str
    filter: str
    quantity: str
    role: str = MEASUREMENT
    evidence: str = ""
    place: str = ""
    """The filter, file or sheet, where the text alone does not tell this tag from others."""
    aliases: tuple[str, ...] = ()
    """What else a user may call it."""
    column: str = ""
    """The column of values, in a table whose rows name the tags."""
    whole_name: str = ""
    """For the pressure on one side, what its filter is called if it proves to be the headloss."""
    site: str = ""
    """As for a ``Name``."""

    @property
    def title(self) -> str:
        return f"{self.place}: {self.text}" if self.place else self.text

    @property
    def key(self) -> str:
        """What it is stored as."""
        return _as_text(self)

    @property
    def grade(self) -> int:
        return ROLES.index(self.role)

    def channel(self, unit: str) -> Channel:
        return Channel(self.filter, self.quantity, unit, self.key)

    @classmethod
    def of(cls, channel: Channel) -> "Tag":
        if not channel.tag:
            return cls(channel.filter, channel.filter, channel.quantity, evidence=NAME)
        return cls.parse(channel.tag)

    @classmethod
    def parse(cls, stored: str) -> "Tag":
        tag = cls(*json.loads(stored))
        return tag._replace(aliases=tuple(tag.aliases))


@lru_cache(maxsize=1 << 12)
def _as_text(tag: Tag) -> str:
    fields = tag if tag.site else tag[:-1] if tag.whole_name else tag[:-2]
    return json.dumps(fields, ensure_ascii=False)


def describe(names: Sequence[Name], place: Place, chosen: Sequence[bool]) -> list[Tag]:
    """A tag for each of a table's ``names``. ``chosen`` marks those the user calls headloss."""
    tags = _by_names(names, place)
    named = [at for at, tag in enumerate(tags) if tag.quantity == "headloss"]
    best = min((tags[at].grade for at in named), default=0)
    series = [at for at, wanted in enumerate(chosen) if wanted] or [
        at for at in named if tags[at].grade == best
    ]
    several = len({tags[at].filter for at in series} - {""}) > 1 or (
        not series and sum(tag.evidence == BARE for tag in tags) > 1
    )
    own = "" if several else place.filter
    if len(series) == 1 and not _is_anonymous(tags[series[0]], place):
        own = tags[series[0]].filter
    for at, tag in enumerate(tags):
        anonymous = _is_anonymous(tag, place) if own and len(series) < 2 else not tag.filter
        if anonymous and tag.quantity != "total_flow":
            tags[at] = _placed(tag, place.filter if at in series else own, place, len(tags) == 1)
        if tags[at].evidence in (BARE, PLACE, HINT) or place.role != MEASUREMENT:
            lone = len(tags) == 1 and not tag.filter
            title = f"{place.folder}/{place.stem}".lstrip("/") if lone else place.title
            tags[at] = tags[at]._replace(place=title)
        whole = whole_name(tag.text) if tag.quantity in SIDES and tag.evidence == NAME else ""
        if whole and not _is_anonymous(Tag(tag.text, whole, "headloss"), place):
            tags[at] = tags[at]._replace(whole_name=whole)
    return tags


def describe_columns_of(names: Sequence[Name], place: Place, filter: str, role: str) -> list[Tag]:
    """A tag for each column of a long table, in the rows of one ``filter`` and ``role``."""
    names = [name._replace(role=_worse(name.role, role)) for name in names]
    return [
        tag._replace(
            filter=filter,
            place=filter if tag.evidence in (NAME, PRESSURE, "") else f"{place.title}/{filter}",
            evidence=tag.evidence or BARE * (not tag.filter),
            role=_worse(tag.role, "average") if tag.filter and tag.quantity == "flow" else tag.role,
        )
        for tag in _by_names(names, place)
    ]


def _by_names(names: Sequence[Name], place: Place) -> list[Tag]:
    """Names first; then what the file or sheet says of the columns whose names say nothing."""
    bare = [
        not name.quantity and _is_bare(name.filter) and not phrases(name.text, words.PARTS)
        for name in names
    ]
    membrane = any(phrases(name.text, _TRANSMEMBRANE) for name in names)
    named = any(name.quantity == "headloss" for name in names)
    # A file called "headloss" may hold other things beside its filters.
    implied = place.quantity if place.certain or not named or place.quantity == "headloss" else ""
    tags = []
    for name, is_bare in zip(names, bare, strict=True):
        quantity, role = name.quantity, _worse(name.role, place.role)
        evidence = NAME if quantity else BARE if is_bare else PRESSURE * says_pressure(name)
        plain = is_bare or not name.filter
        if len(names) == 1 and not name.filter and phrases(place.stem, _ABOUT_A_TAG):
            own = read_name(place.stem)  # The file is named for its one tag.
            role, implied = _worse(role, own.role), implied or own.quantity
        if implied == "headloss" and not quantity and plain and not (named and not is_bare):
            quantity, evidence = implied, PLACE
        elif implied not in ("", "headloss") and not quantity and evidence != PRESSURE:
            quantity, evidence = implied, PLACE if place.certain else HINT
        if quantity == "temperature" and phrases(place.stem, words.NOT_WATER):
            quantity = "other"
        if membrane and quantity == "headloss" and not phrases(name.text, _TRANSMEMBRANE):
            role = _worse(role, "stand-in")  # The drop along a module, not across its membrane.
        tags.append(Tag(name.text, name.filter, quantity, role, evidence, site=name.site))
    return tags


def _is_anonymous(tag: Tag, place: Place) -> bool:
    """With one filter to a file, the file's name says more than a column called "Bed DP"."""
    if not tag.filter or (place.by_pattern and tag.quantity == "headloss"):
        return True
    if tag.quantity != "headloss" and filter_in(tag.filter):
        return False
    numbered = any(map(str.isdigit, _SERIAL.sub("", tag.filter)))
    if _SERIAL.search(tag.filter):
        return not numbered and place.filter != UNNAMED
    return not numbered and bool(place.by_pattern or filter_in(place.filter))


def _placed(tag: Tag, filter: str, place: Place, alone: bool) -> Tag:
    """A tag that has its filter from where it stands."""
    says_nothing = not tag.quantity and not tag.filter
    return tag._replace(
        filter=filter,
        place=filter * (filter != UNNAMED),
        evidence=BARE if says_nothing and _is_bare(filter) else tag.evidence,
        aliases=(place.stem,) * (alone and tag.evidence != NAME and filter != UNNAMED),
    )


def _is_bare(name: str) -> bool:
    return looks_like_filter(name) or (name.isdecimal() and len(name) < 4)


def _worse(*roles: str) -> str:
    return max(roles, key=ROLES.index)
