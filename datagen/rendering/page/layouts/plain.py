"""Lays out running prose in columns, with whatever headings, footnotes and page number the settings ask for."""

from dataclasses import replace
from itertools import islice

from datagen.rendering.page.blocks import Text, heading, paragraph
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.furniture import Foot, columns
from datagen.rendering.page.page import Page
from datagen.rendering.page.placing import place, place_line
from datagen.text.digits import Digits

DEFAULTS: dict[str, object] = {}

_HEADING_WORDS = 5
_GUTTER = 2.0  # ems


def lay_out(page: Page) -> None:
    """Fill the page with running prose."""
    style, sentences = page.style, page.source.sentences
    page.design = replace(page.design, heading=replace(page.design.heading, scale=1.35))
    frame = PageFrame(style.margin, style.width - 2 * style.margin, style.margin, style.height - style.margin)
    opening = list(islice(sentences, 1))  # taken first, so that a short text doesn't go to the footnotes
    foot, notes = Foot(page, frame), enumerate(islice(sentences, style.footnotes), 1)
    foot.add_notes([f"{_numeral(page, f'({number})')} {note}".strip() for number, note in notes], ruled=False)
    if style.number is not None:
        place_line(foot.draft, Text("page-number", _numeral(page, str(style.number))), foot.frame)
    foot.reserve()
    _body(page, opening, columns(page, frame, style.columns, _GUTTER, narrowest=0))
    foot.paste()


def _body(page: Page, sentences: list[str], frames: list[PageFrame]) -> None:
    source = page.source.sentences
    while sentences and frames:
        words = [word for word in sentences[0].split(" ")[:_HEADING_WORDS] if word[-1].isalnum()]
        if words and page.rng.random() < page.style.heading_chance:
            place(page, heading(" ".join(words)), frames)
            sentences = list(islice(source, 1)) or sentences
        sentences += islice(source, page.rng.randint(1, 5))
        place(page, paragraph(" ".join(sentences)), frames)
        sentences = list(islice(source, 1)) if frames else []


def _numeral(page: Page, text: str) -> str:
    """Return the numeral in digits that the font has, or nothing if it has none."""
    digits = Digits(page.source.language != "en", persian=page.source.language in ("fa", "ur"))
    return next((each for each in (digits(text), text) if not page.fonts.regular.missing(each)), "")
