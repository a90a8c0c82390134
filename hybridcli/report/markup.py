"""Builds HTML in which text stays text: whatever is not already ``Html`` is escaped."""

from collections.abc import Iterable, Sequence
from html import escape

_VOID = {"input", "link", "meta"}
_LONGEST_TEXT = 1000


class Html(str):
    """Markup that is safe to put in the page as it is."""

    __slots__ = ()


Content = str | None | Iterable["Content"]


def join(*children: Content) -> Html:
    """Text, markup and nested lists of them, one after the other. ``None`` is left out."""
    return Html("".join(map(_piece, children)))


def tag(element: str, /, *children: Content, **attributes: object) -> Html:
    """An element. ``class_`` becomes ``class`` and ``aria_label`` becomes ``aria-label``."""
    opening = element
    for key, value in attributes.items():
        if value is not None:
            opening += f' {key.rstrip("_").replace("_", "-")}="{escape(str(value))}"'
    if element in _VOID:
        return Html(f"<{opening}>")
    return Html(f"<{opening}>{''.join(map(_piece, children))}</{element}>")


def name(text: str) -> Html:
    """A user's name for something, set apart so that it cannot reorder the words around it."""
    return tag("bdi", text)


def names(texts: Sequence[str], most: int) -> Html:
    parts: list[Content] = [name(each) for each in texts[:most]]
    if len(texts) > most:
        parts.append(f"{len(texts) - most} more")
    gaps = ["", *[", "] * (len(parts) - 2), " and "]
    return join(zip(gaps, parts, strict=False))


def link(anchor: str | None, *text: Content) -> Html:
    """A link to a place in the page, or just the text if there is no such place."""
    return tag("a", *text, href=f"#{anchor}") if anchor else tag("span", *text)


def section(anchor: str, title: str, *children: Content) -> Html:
    return tag("section", tag("h2", title), *children, id=anchor)


def aside(*children: Content) -> Html:
    """A quiet paragraph that explains what is shown, or what is left out."""
    return tag("p", *children, class_="aside")


def table(headings: Iterable[Content], rows: Iterable[Iterable[Content]], style: str) -> Html:
    """A table whose rows are headed by their first cell."""
    head = [tag("th", heading, scope="col") for heading in headings]
    body = [
        tag("tr", tag("th", first, scope="row"), [tag("td", cell) for cell in rest])
        for first, *rest in rows
    ]
    return tag("table", tag("thead", tag("tr", head)), tag("tbody", body), class_=style)


def _piece(child: Content) -> str:
    if isinstance(child, Html):
        return child
    if isinstance(child, str):
        clipped = child if len(child) <= _LONGEST_TEXT else child[:_LONGEST_TEXT] + "…"
        return escape(clipped, quote=False)
    return "" if child is None else "".join(map(_piece, child))
