"""Lays out a page of a school book: a lesson with coloured headings, notes and side pictures, or its exercises."""

from datagen.rendering.page.emphasis import draw_emphasis
from datagen.rendering.page.layouts.free.sections import Composer
from datagen.rendering.page.layouts.free.theme import draw_theme
from datagen.rendering.page.layouts.free.trimmings import trimmed
from datagen.rendering.page.layouts.free.writing import Writer
from datagen.rendering.page.page import Page

DEFAULTS = {
    "paper": "a4,a4,195x270,200x280,170x240,b5",
    "sizes": "11-15",
    "align": "ragged,ragged,spaces,kashida",
    "leading": (1.45, 2.0),
    "headings": 0.6,
    "page_numbers": 0.95,
}

_LESSON = {
    "paragraph": 3,
    "bullets": 3,
    "box": 3,
    "beside": 3,
    "runaround": 1,
    "table": 2,
    "diagram": 1.5,
    "gallery": 0.6,
    "cards": 0.7,
    "formula": 0.5,
    "questions": 1,
}
_EXERCISES = {"questions": 9, "fields": 0.5, "box": 1, "table": 1, "diagram": 1, "gallery": 0.5, "paragraph": 0.5}


def lay_out(page: Page) -> None:
    """Fill the page with a lesson or its exercises."""
    rng = page.rng
    page.emphasis = draw_emphasis(rng, page.palette, rng.uniform(0.4, 1))
    writer = Writer(page, draw_theme(page, rng.uniform(0.75, 1)), bilingual=rng.random() < 0.4)
    with trimmed(writer, (0, 0, page.style.width, page.style.height), notes=False) as frame:
        if rng.random() < 0.35:
            writer.heading(frame, 1, f"{writer.wording.division()}: {writer.prose.title()}")
        Composer(writer, _EXERCISES if rng.random() < 0.4 else _LESSON).fill(frame)
