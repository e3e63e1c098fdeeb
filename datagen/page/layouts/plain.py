"""Running prose in columns, with whatever headings, footnotes and page number the style asks for."""

from itertools import islice

from datagen.page.blocks import FOOTNOTE, HEADING, PARAGRAPH
from datagen.page.flow import Page, Region
from datagen.page.frame import Frame

DEFAULTS: dict[str, object] = {}

_HEADING_WORDS = 5
_GUTTER = 2.0  # ems


def lay_out(page: Page) -> list[Region]:
    # The body's first sentence is taken first, so that a short text doesn't go to the footnotes.
    opening = list(islice(page.sentences, 1))
    notes, bottom = _footnotes(page)
    return [*_body(page, opening, _columns(page, bottom)), *notes, *_page_number(page)]


def _columns(page: Page, bottom: int) -> list[Frame]:
    style = page.style
    gutter = round(_GUTTER * style.em)
    width = (style.width - 2 * style.margin - gutter * (style.columns - 1)) // style.columns
    lefts = [style.margin + number * (width + gutter) for number in range(style.columns)]
    return [Frame(left, width, style.margin, bottom) for left in lefts[:: -1 if style.rtl else 1]]


def _body(page: Page, sentences: list[str], columns: list[Frame]) -> list[Region]:
    regions: list[Region] = []
    while sentences and columns:
        words = [word for word in sentences[0].split(" ")[:_HEADING_WORDS] if word[-1].isalnum()]
        after_heading = bool(regions) and regions[-1].type == HEADING.type
        if words and not after_heading and page.rng.random() < page.style.heading_chance:
            regions += page.flow(HEADING, words, columns)
            if not columns:
                break
            sentences = list(islice(page.sentences, 1)) or sentences
        sentences += islice(page.sentences, page.rng.randint(1, 5))
        regions += page.flow(PARAGRAPH, " ".join(sentences).split(" "), columns)
        sentences = list(islice(page.sentences, 1)) if columns else []
    return regions


def _footnotes(page: Page) -> tuple[list[Region], int]:
    """Set the footnotes at the foot of the page. Return them, and where the body must end."""
    style = page.style
    bottom = style.height - style.margin
    frame = Frame(style.margin, style.width - 2 * style.margin, 0, (bottom - style.margin) // 4)
    notes: list[Region] = []
    frames = [frame]
    for number, sentence in enumerate(islice(page.sentences, style.footnotes), 1):
        notes += page.flow(FOOTNOTE, [*page.numeral(f"({number})"), *sentence.split(" ")], frames)
        if not frames:
            break
    shift = bottom - round(frame.lowest_ink)
    for note in notes:
        for line in note.lines:
            line.y += shift
    return notes, round(shift - style.em) if notes else bottom


def _page_number(page: Page) -> list[Region]:
    style = page.style
    if style.number is None or not (numeral := page.numeral(str(style.number))):
        return []
    line = page.set(page.setter, numeral[0], style.em * 0.9)
    line.x = round((style.width - line.advance) / 2)
    line.y = style.height - style.margin + round(min(style.em, style.margin / 3)) - line.ink[1]
    return [Region("page-number", [line])]
