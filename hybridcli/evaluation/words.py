"""The words that engineers put in a key's header and in its label column."""

import re

from hybridcli.archive.dates import fold


def _phrases(text: str) -> frozenset[str]:
    return frozenset(phrase.strip() for phrase in text.split(","))


START = _phrases("start, started, begin, began, beginning, from, beginn, von, debut, inicio")
END = _phrases("end, ended, stop, stopped, finish, finished, to, until, ende, bis, fin, einde")
TIME = _phrases(
    "time, timestamp, datetime, date, day, when, stamp, ts, datum, zeit, uhrzeit, zeitpunkt, "
    "zeitstempel, tijd, heure, fecha, hora, data, ora"
)
FILTER = _phrases("filter, filters, filtre, filtro, flt, unit, bed, cell, basin, tag, asset")
CYCLE = _phrases("cycle, cycleid")
FILLER = _phrases(
    "of, at, the, and, is, id, no, nr, num, number, name, event, incident, local, approx"
)
"""Words that add nothing to a header: ``Filter No.`` is ``filter``."""

COMMENT = _phrases(
    "comment, comments, note, notes, remark, remarks, reason, description, details, text, "
    "kommentar, bemerkung, commentaire, comentario"
)
LABEL = _phrases(
    "label, labels, labelled, labeled, anomalous, anomaly, anomalie, anomalia, abnormal, fault, "
    "faulty, bad, confirmed, real, truth"
)
INVERTED_LABEL = _phrases("normal, ok, good, fine, healthy, false alarm, false positive")
"""Headers under which *yes* means that the cycle is normal."""
VERDICT = _phrases("verdict, flag, flagged")
"""Headers of a detector's opinion, which counts only where the engineer adds none."""
NOT_LABELS = _phrases("provisional, converged, flow driven")
"""Columns of yes and no in this tool's own files."""

TICKS = _phrases("x, ✓, ✔, ☑, *")
YES = TICKS | _phrases("yes, y, true, t, 1, 1 0, ja, j, oui, si, sim, wahr, vrai, verdadero")
NO = _phrases("no, n, false, f, 0, 0 0, nein, nee, non, nao, falsch, faux, falso")
ANOMALOUS = _phrases(
    "anomalous, anomaly, abnormal, anormal, anomalie, not normal, not ok, nok, bad, fault, "
    "faulty, problem, flag, flagged, positive, confirmed, real, miss, missed, tp, fn, "
    "true positive, false negative, step, shift, jump, drop, spike, dip, surge, slope"
)
NORMAL = _phrases(
    "normal, ok, okay, good, fine, healthy, clean, harmless, negative, not anomalous, no anomaly, "
    "not an anomaly, non anomalous, not flagged, unflagged, skipped, false alarm, fp, tn, "
    "false positive, true negative"
)


def words(text: str) -> list[str]:
    """Lower-case runs of letters or of digits, without accents: ``startTime`` is two."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text)
    return re.findall(r"[^\W\d_]+|\d+", fold(spaced))


def header_words(name: str) -> list[str]:
    """The words that give a header its meaning. A hint in brackets is not among them."""
    return [word for word in words(re.sub(r"[(\[].*?[)\]]", " ", name)) if word not in FILLER]


def label_phrase(cell: str) -> str:
    """A label as the lists above spell it. Doubt (``yes?``) and signs (``-1``) keep it off them."""
    if "?" in cell or cell.startswith("-"):
        return cell
    return " ".join(words(cell.casefold())) or cell
