"""Which of today's flags, episodes and warnings are not among the alerts already heard."""

from collections.abc import Iterator, Sequence

from hybridcli.alerts.index import AlertIndex, Clocks
from hybridcli.alerts.record import FLAG, FLAT, SILENT, WARNING, Alert, Json
from hybridcli.diagnosis.names import CONSEQUENCE

# A fault's recovery or its wake is seldom half as large again as the fault. Twice is a new one.
LARGER = 2.0
# The topics of a filter's warnings that a spell of each kind would only repeat.
SAID_BY = {
    SILENT: ("dead sensor", "no-readings", "ended", "renamed"),
    FLAT: ("dead sensor", "stuck sensor"),
}


def new_flags(flags: Sequence[Json], heard: Sequence[Alert], clocks: Clocks) -> Iterator[Alert]:
    """An alert for each flagged cycle that holds news.

    A cycle that was told of is news again only for a much larger or a graver event.
    """
    told = [alert for alert in heard if alert.kind == FLAG]
    moments = AlertIndex(((a, time, time) for a in told for time in a.moments), clocks)
    renamed = _renamed(told, clocks)
    found = [
        [moments.meeting([flag["filter"], *renamed], event["time"]) for event in flag["events"]]
        for flag in flags
    ]
    # An alert whose events have gone or moved stands for its cycle, as far as that had run.
    placed = {id(alert) for of_flag in found for of_event in of_flag for alert in of_event}
    adrift = [alert for alert in told if id(alert) not in placed or alert.size is None]
    cycles = AlertIndex(((alert, alert.start, alert.until) for alert in adrift), clocks)
    for flag, alerts in zip(flags, found, strict=True):
        events = list(zip(flag["events"], alerts, strict=True))
        known = [event for event, near in events if near]
        fresh = [event for event, near in events if not near]
        earlier = [alert for near in alerts for alert in near]
        earlier += [a for event in fresh for a in cycles.meeting([flag["filter"]], event["time"])]
        if not earlier:
            yield _flag_alert(flag, flag["events"][0], flag["reason"])
        elif worse := [event for event in fresh if _is_worse(event, known, earlier)]:
            yield _flag_alert(flag, worse[0], f"{worse[0]['text']} This follows a lesser event.")


def match_episodes(
    episodes: Sequence[Alert], heard: Sequence[Alert], clocks: Clocks
) -> Iterator[tuple[Alert, list[Alert]]]:
    """Each episode, with the alerts that have told of it: those of its kind that it overlaps."""
    told = [alert for alert in heard if alert.kind not in (FLAG, WARNING)]
    spans = AlertIndex(((alert, alert.start, alert.until) for alert in told), clocks)
    starts = AlertIndex(((alert, alert.start, alert.start) for alert in told), clocks)
    renamed = _renamed(told, clocks)
    sensors = [alert for alert in heard if alert.kind == WARNING and alert.filter]
    for episode in episodes:
        # A stopped export explains a filter's silence only if the filter came back with it.
        names = {episode.filter} if episode.ongoing else {episode.filter, ""}
        met = spans.meeting(names, episode.start, episode.until)
        met += starts.meeting(renamed, episode.start)
        met = [alert for alert in met if alert.kind == episode.kind]
        if topics := SAID_BY.get(episode.kind):
            said = (a for a in sensors if a.filter == episode.filter and a.topic in topics)
            met += [alert for alert in said if episode.start <= alert.until]
        yield episode, met


def new_warnings(warnings: Sequence[Alert], heard: Sequence[Alert]) -> list[Alert]:
    standing = {alert.identity() for alert in heard if alert.kind == WARNING}
    return [warning for warning in warnings if warning.identity() not in standing]


def _renamed(told: Sequence[Alert], clocks: Clocks) -> set[str]:
    """Filters that the archive no longer has. Their alerts may be another's under a new name."""
    return {alert.filter for alert in told if alert.filter} - clocks.offsets.keys()


def _is_worse(event: Json, known: Sequence[Json], earlier: Sequence[Alert]) -> bool:
    sizes = [alert.size for alert in earlier if alert.size is not None]
    if len(sizes) < len(earlier):
        return False
    if event["size"] > LARGER * max([*sizes, *(one["size"] for one in known)]):
        return True
    likenesses = [*(a.looks_like for a in earlier), *(one["looks_like"] for one in known)]
    graver = CONSEQUENCE.index(event["looks_like"]) < min(map(CONSEQUENCE.index, likenesses))
    return graver and bool(event["looks_like"]) and all(alert.ongoing for alert in earlier)


def _flag_alert(flag: Json, event: Json, text: str) -> Alert:
    return Alert(
        FLAG,
        flag["filter"],
        event["time"],
        text,
        start=flag["start"],
        until=flag["end"],
        ongoing=flag["provisional"],
        cycle_id=flag["cycle_id"],
        incident=event["incident"],
        looks_like=event["looks_like"],
        size=max(one["size"] for one in flag["events"]),
        moments=[one["time"] for one in flag["events"]],
    )
