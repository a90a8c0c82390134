"""Keeps the user's names as mere text, and the secrets of a URL out of all that we write."""

import re
from urllib.parse import unquote, unquote_plus

HIDDEN = "***"

# Control codes, line breaks, marks that reverse the text, and bytes that were not text.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
# A mention or a tag, a Markdown link, and a mail header's encoded word.
_MARKUP = {
    "<": "\N{SINGLE LEFT-POINTING ANGLE QUOTATION MARK}",
    ">": "\N{SINGLE RIGHT-POINTING ANGLE QUOTATION MARK}",
    "](": "] (",
    "=?": "= ?",
}
# The address of a Dask scheduler holds no secret, and an error about it must name it.
_URL = re.compile(r"\b(?!(?:tcp|tls)://)([a-z][a-z0-9+-]*://)\S+", re.IGNORECASE)
# Shorter parts of a URL are no secret, and hiding them would garble any sentence.
_SHORTEST_SECRET = 3


def printable(text: str) -> str:
    """``text`` with whatever a terminal would act on spelled out instead."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def without_markup(text: str) -> str:
    """``text`` with nothing that a chat or a subject line would act on."""
    for markup, harmless in _MARKUP.items():
        text = text.replace(markup, harmless)
    return text


def without_urls(text: str) -> str:
    """``text`` with only the scheme left of each URL in it."""
    return _URL.sub(rf"\1{HIDDEN}", text)


def without_parts_of(url: str, text: str) -> str:
    """``text`` without any part of ``url``: services keep their secrets in every position."""
    written = re.split(r"[:/@?&=,#]", url.partition("://")[2])
    parts = {form for part in written for form in (part, unquote(part), unquote_plus(part))}
    for part in sorted(parts, key=len, reverse=True):
        if len(part) >= _SHORTEST_SECRET:
            text = re.sub(re.escape(part), HIDDEN, text, flags=re.IGNORECASE)
    return without_urls(text)
