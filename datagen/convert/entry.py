"""What every reader gives back."""

from dataclasses import dataclass, field

from datagen.arrays import Grey, Points
from datagen.convert.layout import Page
from datagen.truth import Truth


@dataclass(slots=True)
class Entry:
    """A sample whose image has yet to be read or drawn."""

    origin: str
    truth: Truth
    image: str | Grey | None = None  # a file's name, or finished pixels; None to draw the strokes
    strokes: list[Points] = field(default_factory=list)
    page: Page | None = None  # becomes `lines` and `regions` once the image's size is known
