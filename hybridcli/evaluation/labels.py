"""Finds a key's label column, and reads it."""

from collections.abc import Mapping, Sequence

from hybridcli.errors import HeadlossError
from hybridcli.evaluation import words as vocabulary
from hybridcli.evaluation.words import ANOMALOUS, NO, NORMAL, TICKS, YES, header_words, label_phrase

Column = tuple[str, Sequence[str]]
"""A header and the cells under it."""


def read_labels(columns: Sequence[Column], source: str) -> list[tuple[bool | None, str]] | None:
    """For each row, whether it is anomalous (None if that is unclear) and the cell that says so.

    ``columns`` are those that do not name the cycle. None if no column holds labels.
    """
    ranked: dict[int, list[Column]] = {}
    for column in columns:
        if (rank := _rank(*column)) is not None:
            ranked.setdefault(rank, []).append(column)
    if not ranked:
        return None
    best = min(ranked)
    name, cells = ranked[best][0]
    if best == _UNEXPLAINED:
        raise HeadlossError(
            f"{source}: column {name!r} reads like labels, but its name leaves that in doubt. "
            "Rename it 'label' (yes means anomalous), or 'comment' to have it ignored."
        )
    labels = _read(name, cells)
    for rival in ranked[best][1:]:
        if _read(*rival) != labels:
            raise HeadlossError(
                f"{source}: columns {name!r} and {rival[0]!r} both look like labels, and they "
                "differ. Rename the right one 'label' and the other 'comment'."
            )
    return list(zip(labels, cells, strict=True))


_CALLED_LABEL, _NAMED, _SELF_EVIDENT, _UNEXPLAINED, _VERDICT = range(5)


def _rank(name: str, cells: Sequence[str]) -> int | None:
    """How strong a claim a column has to be the label. Ignoring a *no* would invent an anomaly."""
    said = header_words(name)
    title = " ".join(said)
    if vocabulary.COMMENT.intersection(said) or title in vocabulary.NOT_LABELS:
        return None
    if title == "label":
        return _CALLED_LABEL
    if title in vocabulary.VERDICT:
        return _VERDICT
    phrases = {label_phrase(cell) for cell in cells if cell}
    if title in vocabulary.DESCRIPTION:
        return _NAMED if "" in cells or phrases & (YES | NO | NORMAL | vocabulary.DOUBT) else None
    if title in vocabulary.LABEL | vocabulary.INVERTED_LABEL:
        return _NAMED
    if phrases & NORMAL:  # Which a column of priorities or of turbidities may say too.
        evident = phrases & ANOMALOUS or set(said) & (vocabulary.CATEGORY | vocabulary.LABEL)
        return _SELF_EVIDENT if evident or not name else _UNEXPLAINED
    if not _denies(cells):
        # The other of two words may be a no in a language that is not listed.
        worded_yes = any(len(phrase) > 1 and phrase.isalpha() for phrase in phrases & YES)
        return _UNEXPLAINED if worded_yes and len(phrases) == 2 and phrases - YES else None
    return _NAMED if _affirms(said) or not name else _UNEXPLAINED


def _affirms(said: Sequence[str]) -> bool:
    """``engineers_anomalous`` and ``Anomaly found?`` do; ``Not anomalous`` does not."""
    if vocabulary.LABEL.isdisjoint(said) or {"not", "non", "false"}.intersection(said):
        return False
    return said[-1] in vocabulary.LABEL or vocabulary.AFFIRMING.issuperset(said)


def _denies(cells: Sequence[str]) -> bool:
    """Whether a column of yes and no, or of ticks and blanks, says no to some row."""
    phrases = [label_phrase(cell) for cell in cells if cell]
    answers = [phrase for phrase in phrases if phrase in YES | NO]
    if not answers or 2 * len(answers) < len(phrases):
        return False
    codes = all(
        phrase[0].isdigit() or (phrase.isalpha() and len(phrase) == 1) for phrase in phrases
    )
    if codes and len(answers) < len(phrases):
        return False  # Counts or initials, of which some happen to be 0 or N.
    ticked = len(phrases) < len(cells) and set(answers) <= TICKS | {"yes", "y", "true"}
    return ticked or not NO.isdisjoint(answers)


def _read(name: str, cells: Sequence[str]) -> list[bool | None]:
    yes = " ".join(header_words(name)) not in vocabulary.INVERTED_LABEL
    meaning: Mapping[str, bool] = (
        dict.fromkeys(YES, yes)
        | dict.fromkeys(NO, not yes)
        | dict.fromkeys(ANOMALOUS, True)
        | dict.fromkeys(NORMAL, False)
    )
    phrases = [label_phrase(cell) for cell in cells]
    marks = [phrase for phrase in phrases if phrase]
    # In a list of all cycles with a few marked, a blank is a no. Elsewhere it is an oversight.
    blank = not yes if marks and (set(marks) <= TICKS or 2 * len(marks) < len(cells)) else None
    return [meaning.get(phrase) if phrase else blank for phrase in phrases]
