"""Running prose in columns, with whatever headings, footnotes and page number the style asks for."""

from itertools import islice

from datagen.rendering.page.blocks import Text, heading, paragraph
from datagen.rendering.page.content.numbers import ARABIC_DIGITS
from datagen.rendering.page.flow import flow_text
from datagen.rendering.page.frame import Frame
from datagen.rendering.page.page import Page, Region
from datagen.rendering.page.styles import TextStyle

DEFAULTS: dict[str, object] = {}

_PARAGRAPH = TextStyle(justified=True, indent=1.5, space_before=0.4, fitted=False)
_HEADING = TextStyle(1.35, bold=True, align="centre", space_before=0.4, keep_with_next=1.5, fitted=False)
_FOOTNOTE = TextStyle(0.75, justified=True, fitted=False)
_HEADING_WORDS = 5
_GUTTER = 2.0  # ems


def lay_out(page: Page) -> None:
    # The body's first sentence is taken first, so that a short text doesn't go to the footnotes.
    opening = list(islice(page.source.sentences, 1))
    style, notes = page.style, page.draft()
    bottom = style.height - style.margin
    down = bottom - _footnotes(notes)
    _body(page, opening, _columns(page, round(down - style.em) if notes.regions else bottom))
    page.paste(notes, down)
    _page_number(page)


def _columns(page: Page, bottom: int) -> list[Frame]:
    style = page.style
    gutter = round(_GUTTER * style.em)
    width = (style.width - 2 * style.margin - gutter * (style.columns - 1)) // style.columns
    lefts = [style.margin + number * (width + gutter) for number in range(style.columns)]
    return [Frame(left, width, style.margin, bottom) for left in lefts[:: -1 if style.rtl else 1]]


def _body(page: Page, sentences: list[str], columns: list[Frame]) -> None:
    source = page.source.sentences
    while sentences and columns:
        words = [word for word in sentences[0].split(" ")[:_HEADING_WORDS] if word[-1].isalnum()]
        after_heading = bool(page.regions) and page.regions[-1].block.type == "heading"
        if words and not after_heading and page.rng.random() < page.style.heading_chance:
            flow_text(page, heading(" ".join(words)), _HEADING, columns)
            if not columns:
                break
            sentences = list(islice(source, 1)) or sentences
        sentences += islice(source, page.rng.randint(1, 5))
        flow_text(page, paragraph(" ".join(sentences)), _PARAGRAPH, columns)
        sentences = list(islice(source, 1)) if columns else []


def _footnotes(page: Page) -> int:
    """Set the footnotes from the top of a draft, and return their height."""
    style = page.style
    frame = Frame(style.margin, style.width - 2 * style.margin, 0, (style.height - 2 * style.margin) // 4)
    for number, sentence in enumerate(islice(page.source.sentences, style.footnotes), 1):
        if flow_text(page, Text("footnote", " ".join([*_numeral(page, f"({number})"), sentence])), _FOOTNOTE, [frame]):
            break
    return round(frame.lowest_ink)


def _page_number(page: Page) -> None:
    style = page.style
    if style.number is None or not (numeral := _numeral(page, str(style.number))):
        return
    line = page.set(page.fonts.regular, numeral[0], style.em * 0.9)
    line.x = round((style.width - line.advance) / 2)
    line.y = style.height - style.margin + round(min(style.em, style.margin / 3)) - line.ink[1]
    page.regions.append(Region(Text("page-number", line.text), [line]))


def _numeral(page: Page, text: str) -> list[str]:
    """Return the numeral as a word in digits that the font has, or no word if it has none."""
    choices = (text.translate(ARABIC_DIGITS), text)
    return [choice for choice in choices if page.fonts.regular.missing(choice) is None][:1]
