"""Defines what the user may choose about an export."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from datagen.core.errors import InputError, suggest
from datagen.core.truth import Truth, has_unlisted_text
from datagen.formats.exporting.omissions import UNLISTED_TEXT, Omissions

if TYPE_CHECKING:
    from datagen.dataset.reader import Dataset

LEVELS = ("region", "cell", "line", "word", "paw", "letter")
TEXT_ORDERS = ("logical", "visual")
ANSWERS = ("markdown", "text", "fields")


@dataclass(frozen=True)
class ExportOptions:
    """The options of one export. None leaves the choice to the format: every split, and the level that suits it."""

    level: str | None = None
    split: str | None = None
    label: str | None = None
    prompt: str | None = None
    text_order: str | None = None
    flat: bool | None = None
    nested: bool | None = None
    answer: str | None = None
    omissions: Omissions = field(default_factory=Omissions)  # the writer adds what it leaves out

    def __post_init__(self) -> None:
        if self.level is not None and self.level not in LEVELS:
            raise InputError(f"unknown level {self.level!r}. {suggest(self.level, LEVELS)}")
        if self.text_order is not None and self.text_order not in TEXT_ORDERS:
            raise InputError(f"unknown text order {self.text_order!r}. {suggest(self.text_order, TEXT_ORDERS)}")
        if self.answer is not None and self.answer not in ANSWERS:
            raise InputError(f"unknown answer {self.answer!r}. {suggest(self.answer, ANSWERS)}")
        if self.flat and self.nested:
            raise InputError("give --flat or --nested, not both")

    def splits(self, dataset: "Dataset") -> list[str]:
        """Return the splits to write. None of them is empty."""
        if self.split is None:
            return list(dataset.counts)
        if self.split not in dataset.counts:
            raise InputError(f"{dataset.path} has no split {self.split!r}. {suggest(self.split, dataset.counts)}")
        return [self.split]

    def whole_records(self, dataset: "Dataset", split: str | None = None) -> Iterator[Truth]:
        """Yield those of `records` that have a line for all of their text, as a format of whole pages implies."""
        for record in self.records(dataset, split):
            if has_unlisted_text(record):
                self.omissions.leave_out(record, UNLISTED_TEXT)
            else:
                yield record

    def records(self, dataset: "Dataset", split: str | None = None) -> Iterator[Truth]:
        """Yield the records of one split, or of all that are to be written, behind a progress bar."""
        from datagen.core.progress import progress

        for name in [split] if split else self.splits(dataset):
            expected, found = dataset.counts[name], 0
            for record in progress(dataset.records(name), name, "image", expected):
                found += 1
                yield record
            if found != expected:
                raise InputError(f"{dataset.path / name} has {found:,} of {expected:,} records; run `datagen verify`")
