"""The words that engineers put in a key's header and in its label column."""

import re

from hybridcli.archive.values.dates import fold


def _phrases(text: str) -> frozenset[str]:
    return frozenset(phrase.strip() for phrase in text.split(","))


START = _phrases(
    "start, started, begin, began, beginning, from, beginn, anfang, von, debut, inicio, desde, "
    "inizio, van, od, poczatek, fran"
)
END = _phrases(
    "end, ended, stop, stopped, finish, finished, to, until, ende, bis, fin, einde, eind, tot, "
    "hasta, fim, fine, do, koniec, till, slut"
)
TIME = _phrases(
    "time, timestamp, datetime, date, day, when, stamp, ts, datum, zeit, uhrzeit, zeitpunkt, "
    "zeitstempel, tijd, heure, fecha, hora, data, ora, tijdstip, tid, tidpunkt, czas, godzina"
)
FILTER = _phrases("filter, filters, filtre, filtro, filtr, flt, unit, bed, cell, basin, tag, asset")
PLACE = _phrases(
    "plant, works, site, train, bank, stage, street, line, block, house, gallery, group, unit, skid"
)
"""Headers of a column that says where the filter is: ``North`` beside ``3``."""
PART = _phrases("cell, side, half, bay, bed, compartment, chamber")
"""Headers of a column that says which part of it: ``A`` beside ``3``."""
EVENT = _phrases(
    "event, incident, anomaly, fault, problem, issue, upset, happen, happened, occur, occurred, "
    "occurrence, ereignis, storung, evenement, evento, incidente"
)
"""In the header of a time, these say that it is the anomaly's."""
PAPERWORK = _phrases(
    "log, logged, report, reported, entry, entered, submitted, submission, recorded, created, "
    "modified, updated, completion, review, reviewed, checked, signed, gemeldet, erfasst, saisie"
)
"""And these, that it is when somebody wrote the row."""
FORM_STAMP = _phrases("timestamp, zeitstempel, horodateur, marca temporal, tijdstempel")
"""What an online form calls the time at which it was sent."""
QUESTION = _phrases("what, did, it, this, was, on, you, first, seen, noticed, observed, detected")
ASKING_WHEN = TIME | EVENT | QUESTION
"""All the words of a header such as ``When did it happen?``."""
INSTRUMENT = _phrases("point, sensor, instrument, transmitter, signal, channel, tagname, pen")
DITTO = _phrases(
    '", "", \'\', \u201d, \u201c, \u201e, \u2033, \u3003, \u00bb, ^, \u2191, do, ditto, dito, '
    "idem, same, as above, same as above"
)
CYCLE = _phrases("cycle, cycleid")
FILLER = _phrases(
    "of, at, the, and, is, id, no, nr, num, number, name, event, incident, local, approx, "
    "approximate"
)
"""Words that add nothing to a header: ``Filter No.`` is ``filter``."""

COMMENT = _phrases(
    "comment, comments, note, notes, remark, remarks, reason, description, details, text, "
    "kommentar, bemerkung, commentaire, comentario"
)
DESCRIPTION = _phrases("anomaly, anomalie, anomalia, afwijking, avvikelse, fault, problem, issue")
"""Headers of a column that may either say whether there is an anomaly, or describe it."""
LABEL = DESCRIPTION | _phrases(
    "label, labels, labelled, labeled, anomalous, abnormal, faulty, bad, confirmed, real, truth"
)
CATEGORY = _phrases("type, kind, class, category, status, result, assessment, finding, outcome")
INVERTED_LABEL = _phrases("normal, ok, good, fine, healthy, false alarm, false positive")
"""Headers under which *yes* means that the cycle is normal."""
VERDICT = _phrases("verdict, flag, flagged")
"""Headers of a detector's opinion, which counts only where the engineer adds none."""
AFFIRMING = LABEL | VERDICT | _phrases("found, seen, detected, present, was, an, a, cycle")
"""Words of a header under which *yes* means anomalous, such as ``Anomaly found?``."""
NOT_LABELS = _phrases("provisional, converged, flow driven")
"""Columns of yes and no in this tool's own files."""

TICKS = _phrases("x, ✓, ✔, ☑, *")
YES = TICKS | _phrases("yes, y, true, t, 1, 1 0, ja, j, oui, si, sim, tak, wahr, vrai, verdadero")
NO = _phrases("no, n, false, f, 0, 0 0, nein, nee, nej, nei, nie, non, nao, falsch, faux, falso")
ANOMALOUS = _phrases(
    "anomalous, anomaly, abnormal, anormal, anomalie, not normal, not ok, nok, bad, fault, "
    "faulty, problem, flag, flagged, positive, confirmed, real, miss, missed, tp, fn, "
    "true positive, false negative, fail, failed, step, shift, jump, drop, spike, dip, surge, slope"
)
NORMAL = _phrases(
    "normal, ok, okay, good, fine, healthy, clean, harmless, negative, not anomalous, no anomaly, "
    "not an anomaly, non anomalous, not flagged, unflagged, skipped, false alarm, fp, tn, "
    "false positive, true negative, not anomaly, no fault, no problem, none, pass, passed"
)
DOUBT = _phrases("maybe, perhaps, possibly, possible, unsure, not sure, unclear, unknown, tbd")


def words(text: str) -> list[str]:
    """Lower-case runs of letters or of digits, without accents: ``startTime`` is two."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text)
    return re.findall(r"[^\W\d_]+|\d+", fold(spaced))


def header_words(name: str) -> list[str]:
    """The words that give a header its meaning. A hint in brackets is not among them."""
    return [word for word in words(re.sub(r"[(\[].*?[)\]]", " ", name)) if word not in FILLER]


def label_phrase(cell: str) -> str:
    """A label as the lists above spell it, without a remark such as that in ``no - planned``.

    Doubt (``yes?``) and signs (``-1``) keep it off the lists.
    """
    if "?" in cell or cell.startswith("-"):
        return cell
    label = re.split(r" - |[,;:] | \(", cell)[0]
    return " ".join(words(label.casefold())) or cell
