"""What every reader gives back."""

from collections import Counter
from dataclasses import dataclass, field

from datagen.arrays import Grey, Points
from datagen.convert.layout import Page
from datagen.truth import Truth


@dataclass(slots=True)
class Entry:
    """A sample whose image has yet to be read or drawn."""

    origin: str
    truth: Truth  # its `text` is as the file has it, unless there is a `page`
    image: str | Grey | None = None  # a file's name, or finished pixels; None to draw the strokes, if any
    strokes: list[Points] = field(default_factory=list)
    units: str = ""  # of the strokes, if the file names them
    page: Page | None = None  # becomes `lines` and `regions` once the image's size is known
    truth_file: str = ""  # where other files may describe the same image
    notes: Counter[str] | None = None  # what the reader did not take as it is; counted if the entry is kept
