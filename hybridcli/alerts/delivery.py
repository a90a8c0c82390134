"""Sends a message to a ``--notify`` URL through Apprise, and lets none of its secrets out."""

import hashlib
import logging
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import quote

from hybridcli.alerts.text import printable, without_markup, without_parts_of
from hybridcli.errors import HeadlossError, SettingError

# Mail and webhooks take text of any length as it is. The rest are chats, with limits and markup.
_VERBATIM = re.compile(r"(mailto|json|form|xml)s?://", re.IGNORECASE)
_PASSWORD = re.compile(r"(?<=://)([^/:?]*):[^/?]*@|(?<=[?&])pass(?:word)?=[^&]*")


@dataclass(frozen=True)
class Message:
    subject: str
    lines: Sequence[str]
    report: Path | None = None


@dataclass(frozen=True)
class Destination:
    url: str = field(repr=False)
    name: str
    """What errors call it."""

    @property
    def channel(self) -> str:
        """Stands for it in the record.

        A password is left out of the digest: it could be guessed from it, and may be changed.
        """
        return hashlib.blake2b(
            _PASSWORD.sub(r"\1", self.url).encode(errors="replace"), digest_size=4
        ).hexdigest()

    def check(self) -> None:
        """Raise if nothing could ever be sent there. Contacts nobody."""
        self._service()

    def send(self, message: Message) -> None:
        """Raise a ``HeadlossError`` unless the service took the whole of ``message``."""
        service = self._service()
        import apprise

        body = "\n".join(map(printable, message.lines))
        if not _VERBATIM.match(self.url):
            body = without_markup(body)
            if service.overflow_mode == apprise.OverflowMode.UPSTREAM:
                service.overflow_mode = apprise.OverflowMode.SPLIT
        sent = False
        with _complaints() as complaints:
            attached = message.report if service.attachment_support else None
            outcome = apprise.Apprise(service).notify(
                body,
                title=without_markup(printable(message.subject)),
                notify_type=apprise.NotifyType.WARNING,
                body_format=apprise.NotifyFormat.TEXT,
                # As a URL, or a # or a % in a folder's name would be read as part of one.
                attach=f"file://{quote(str(attached), safe='')}" if attached else None,
            )
            sent = bool(outcome)
        if not sent:
            why = without_parts_of(self.url, " ".join(complaints[:1])).rstrip(".")
            raise HeadlossError(f"Could not send to {self.name}: {why or 'it was refused'}.")

    def _service(self) -> Any:
        try:
            import apprise
        except ImportError:
            raise HeadlossError(
                '--notify needs Apprise. Install it with: pip install "hybridcli[notify]"'
            ) from None
        service = None
        with _complaints():
            service = apprise.Apprise.instantiate(self.url)
        if service is None:
            raise SettingError(
                f"Apprise cannot use {self.name}. Start it with a service, as mailtos:// or "
                "json:// do, and write any / @ or # in a password as %2F, %40 or %23."
            )
        return service


def destinations(urls: Sequence[str]) -> list[Destination]:
    """One for each distinct URL."""
    names = ["the --notify URL"] if len(urls) == 1 else []
    names = names or [f"--notify URL number {place}" for place in range(1, len(urls) + 1)]
    found = (Destination(url.strip(), name) for url, name in zip(urls, names, strict=True))
    return list({destination.channel: destination for destination in found}.values())


@contextmanager
def _complaints() -> Iterator[list[str]]:
    """Collects Apprise's warnings and swallows its exceptions, which may all quote the URL."""
    complaints: list[str] = []

    class Collector(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            complaints.append(record.getMessage())

    logger, collector = logging.getLogger("apprise"), Collector(logging.WARNING)
    propagated, logger.propagate = logger.propagate, False
    logger.addHandler(collector)
    try:
        yield complaints
    except Exception as error:
        complaints.append(type(error).__name__)
    finally:
        logger.removeHandler(collector)
        logger.propagate = propagated
