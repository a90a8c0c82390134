"""What a stage has to tell the user besides its result."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Note:
    """One sentence for the summary and the report.

    A ``warning`` is something wrong that a person should mend, such as a dead sensor. It
    breaks the silence of ``--quiet`` once for each ``(topic, filter)``.
    """

    topic: str
    text: str
    filter: str = ""
    warning: bool = False
