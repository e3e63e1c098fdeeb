"""Keeps count of what a format can't hold, so that an export can say truly what it wrote."""

from collections import Counter
from dataclasses import dataclass, field

from datagen.core.truth import Truth
from datagen.core.wording import counted

NO_FIELDS = "with no fields"
NO_TEXT = "with no text"
PARTLY_TRANSCRIBED = "with lines that are not transcribed"
UNLISTED_TEXT = "whose template does not give its blank's printed text"


@dataclass
class Omissions:
    """What an export left out. Each reason is a phrase that follows a noun, such as "with no text"."""

    samples: dict[str, str] = field(default_factory=dict)  # the reason for each id
    parts: Counter[tuple[str, str]] = field(default_factory=Counter)  # by noun and reason, of samples that were written

    def leave_out(self, record: Truth, reason: str) -> None:
        """Note that nothing of a sample was written."""
        self.samples[record["id"]] = reason

    def phrases(self) -> list[str]:
        """Return a phrase for each reason, such as "2 samples with no text"."""
        counts = Counter(("sample", reason) for reason in self.samples.values()) + self.parts
        return [f"{counted(count, noun)} {reason}" for (noun, reason), count in counts.items()]
