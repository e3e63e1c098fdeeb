"""Defines the fields of a sample's record, as docs/dataset.md describes them. At run time these are plain dicts.

Imported data has only the fields that its source had, so most are optional.
"""

from typing import Literal, NotRequired, TypedDict

Span = list[int]  # start and end, in code points of the line's text
BoxTruth = list[int]  # x0, y0, x1, y1, end exclusive
Polyline = list[list[int]]
Strokes = list[list[list[float]]]
EffectParameters = dict[str, float]
Fields = dict[str, str | list[dict[str, str]]]  # values as printed, by name; repeated rows are a list
# How much truth is wanted: all of it, lines without their words and letters, or no lines.
Detail = Literal["all", "lines", "text"]


class PieceTruth(TypedDict):
    """A word or a sub-word."""

    span: Span
    box: BoxTruth


class WordStyle(TypedDict, total=False):
    """How any letter of a word differs from the body's text."""

    bold: bool
    italic: bool
    underline: bool
    colour: str  # as #rrggbb


class WordTruth(PieceTruth, total=False):
    """A word of a line, with its style where that is not the body's."""

    style: WordStyle
    confidence: float  # only in a reading


class LetterTruth(TypedDict):
    """A letter's place in its line's text, its label and its box."""

    span: Span
    label: str
    box: BoxTruth


class LineTruth(TypedDict, total=False):
    """A line's text and geometry, with its words, sub-words and letters."""

    text: str
    direction: str
    levels: list[int]
    box: BoxTruth
    polygon: Polyline
    baseline: Polyline
    handwritten: bool
    words: list[WordTruth]
    paws: list[PieceTruth]
    letters: list[LetterTruth]
    confidence: float  # only in a reading


class NameTruth(TypedDict, total=False):
    """Where a value is in the record's `fields`: at `name`, or in a repeated row at `[parent][item][name]`."""

    name: str
    parent: str
    item: int


class ValueTruth(NameTruth):
    """A named value that is printed among other words."""

    value: str


class CellTruth(NameTruth):
    """Column 0 is the first in reading order. A cell that spans is listed once, at its first row and column."""

    row: int
    column: int
    row_span: int
    column_span: int
    header: bool
    text: str
    box: BoxTruth
    polygon: Polyline
    lines: list[int]
    value: NotRequired[str]  # if its text is a cross that stands for one
    values: NotRequired[list[ValueTruth]]


class RegionTruth(NameTruth, total=False):
    """A region of a page, such as a paragraph or a table, with the numbers of its lines."""

    type: str
    box: BoxTruth
    polygon: Polyline
    lines: list[int]

    # Tables.
    html: str
    cells: list[CellTruth]

    key: str  # of a field
    value: str  # of a field, or of any other region that has a `name`
    values: list[ValueTruth]

    checked: bool  # of a checkbox
    text: str  # of a stamp


class ColourTruth(TypedDict):
    """The colours that a sample was drawn in."""

    paper: str  # as #rrggbb, like `ink`
    ink: str
    background: str
    contrast: float
    faint: bool
    stamp: bool
    watermark: bool
    fold: bool
    shadow: bool


class SourceTruth(TypedDict):
    """The user's document that a page was set from."""

    file: str
    page: int  # from 1
    row: NotRequired[int]  # of `--values`, from 1


class ScanTruth(TypedDict):
    """Where a line lies in the file that its `origin` names."""

    page: int  # from 1
    box: BoxTruth


class Truth(TypedDict, total=False):
    """A sample's record. Which fields it has depends on its kind."""

    id: str
    file_name: str
    split: str
    width: int
    height: int
    checksum: str
    mask_file_name: str
    mask_checksum: str
    text: str

    # How it was drawn.
    part: str
    font: str
    fallback: str
    second_fonts: str
    style: str
    size: float
    dpi: int
    shaper: str
    angle: float
    effects: dict[str, EffectParameters]
    colours: ColourTruth

    # Single letters.
    label: str
    dotless: str | None
    dots: int
    dots_place: str
    box: BoxTruth
    writer: str
    strokes: Strokes

    # Words, lines and pages.
    lines: list[LineTruth]
    regions: list[RegionTruth]

    # Pages.
    layout: str
    heading_font: str
    language: str
    markdown: str
    fields: Fields
    partly_transcribed: bool  # the image shows more than `text`: see `is_partly_transcribed`
    sheet: Polyline  # the paper's outline, where it does not fill the image

    # Where a sample came from: the folder that it was imported from, or the document that it was set from.
    source: str | SourceTruth

    # Imported samples.
    origin: str
    scan: ScanTruth  # of a line that `bench align` labelled
    group: str
    row: int
    direction: str  # of a text without `lines`, as are `levels`
    levels: list[int]


def source_name(record: Truth) -> str | None:
    """Return the folder that a sample was imported from, or the file that it was set from."""
    source = record.get("source")
    return source["file"] if isinstance(source, dict) else source


def is_partly_transcribed(record: Truth) -> bool:
    """Return whether a page's `text` is only a part: an imported line has no text, or a template's blank has none."""
    if "origin" in record:
        return not all(line.get("text") for line in record.get("lines") or ())
    return has_unlisted_text(record)


def has_unlisted_text(record: Truth) -> bool:
    """Return whether a page shows text that is in none of its `lines`, as a blank without a transcript does."""
    return bool(record.get("partly_transcribed")) and "origin" not in record


def has_all_letters(record: Truth) -> bool:
    """Return whether no letter of a filled template lacks its box. The lines that its blank prints have none."""
    if record.get("layout") != "template":
        return True
    return not has_unlisted_text(record) and all(line.get("letters") for line in record.get("lines") or ())
