"""Define `Entry`, which a reader yields for each sample that it finds."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from datagen.core.arrays import Grey, Mask, Picture, Points
from datagen.core.truth import Truth
from datagen.formats.foreign_page import ForeignPage


@dataclass(slots=True)
class Entry:
    """A sample whose image has yet to be read or drawn."""

    origin: str
    truth: Truth  # its `text` is as the file has it, unless there is a `page`
    # A file's name, finished pixels, or a function that reads them; None to draw the strokes, if any.
    image: str | Grey | Callable[[], tuple[Picture, Mask | None]] | None = None
    strokes: list[Points] = field(default_factory=list)
    units: str = ""  # of the strokes, if the file names them
    page: ForeignPage | None = None  # becomes `lines` and `regions` once the image's size is known
    truth_file: str = ""  # where other files may describe the same image
    notes: Counter[str] | None = None  # what the reader did not take as it is; counted if the entry is kept
    text_order: Literal["logical", "either"] | None = None  # known to be logical, or in a format that has both
    is_record: bool = False  # `truth` is a whole record of one of our datasets, and is taken as it is
