"""Turn the entries of all readers into the samples of one dataset, and infer its kind."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import cast

import numpy as np

from datagen.core.arrays import Grey
from datagen.core.errors import InputError
from datagen.core.files.images import read_image
from datagen.core.limits import check_image_size
from datagen.core.progress import progress
from datagen.core.sample import Sample
from datagen.core.truth import LineTruth, Truth
from datagen.formats.foreign_page import bounds, fit_to_image
from datagen.formats.importing.entry import Entry
from datagen.formats.importing.origins import place_of
from datagen.formats.importing.pen import draw_strokes, scales_for, stroke_lists
from datagen.formats.importing.source import Source
from datagen.formats.outlines import outlined

# What stands for a field in the records that lack it: Hugging Face needs one type a column.
_BLANKS = Truth(
    text="",
    markdown="",
    label="",
    writer="",
    group="",
    row=0,
    partly_transcribed=False,
    strokes=[],
    lines=[],
    regions=[],
    direction="",
    levels=[],
)
_LONGEST_GLYPH = 2  # lam-alef


def infer_kind(entries: list[Entry], path: Path) -> str:
    """Return the kind of dataset that the entries make, or raise InputError if they mix kinds."""
    examples: dict[str, str] = {}
    texts: Counter[str] = Counter()
    for entry in entries:
        truth = entry.truth
        glyph = "label" in truth and len(truth.get("text", "")) <= _LONGEST_GLYPH
        if entry.is_record:
            examples.setdefault(truth["id"].rpartition("-")[0], entry.origin)
        elif entry.strokes or glyph or "markdown" in truth or (entry.page and len(entry.page.lines) > 1):
            examples.setdefault("hand" if entry.strokes else "glyphs" if glyph else "pages", entry.origin)
        else:
            texts["pages" if "\n" in truth["text"] else "lines" if " " in truth["text"] else "words"] += 1
            if not entry.page:
                examples.setdefault("text", entry.origin)
    if len(examples) > 1:
        found = " and ".join(f"{kind} ({origin})" for kind, origin in examples.items())
        raise InputError(f"{path} mixes {found}: import each on its own, or give --format or --kind")
    if kinds := examples.keys() - {"text"}:
        return kinds.pop()
    # A few short lines don't make a set of words, nor a few wrapped ones a set of pages.
    return next((kind for kind in ("pages", "words") if texts[kind] > texts.total() / 2), "lines")


def make_samples(entries: list[Entry], source: Source) -> Iterator[Sample]:
    """Yield each entry as a sample, reading or drawing its image. All records get the same fields."""
    blanks, line_blanks = _blanks(entries)
    scales = _scales(entries, source)
    places = {origin: place_of(origin, source.title) for origin in {entry.origin for entry in entries}}
    for entry in progress(entries, "import", "image"):
        sample = None
        with source.reading(entry.image if isinstance(entry.image, str) else entry.origin):
            truth = entry.truth if entry.is_record else {**places[entry.origin], **blanks, **entry.truth}
            sample = _sample(entry, source, cast(Truth, truth), scales.get(id(entry), 1))
        if sample:
            for line in () if entry.is_record else sample.truth.get("lines", ()):
                line.update(cast(LineTruth, {name: blank for name, blank in line_blanks.items() if name not in line}))
            yield sample


def _scales(entries: list[Entry], source: Source) -> dict[int, float]:
    """Return the scale of each entry that is to be drawn from its strokes, by its `id`."""
    drawn = [entry for entry in entries if entry.strokes and entry.image is None]
    scales = scales_for([entry.strokes for entry in drawn], [entry.units for entry in drawn])
    counts = Counter(scales)
    usual = max(counts, key=counts.__getitem__, default=1)
    for entry, scale in zip(drawn, scales, strict=True):
        if scale != usual:
            source.note(entry.origin, "samples in other units than the rest, scaled separately")
    return dict(zip(map(id, drawn), scales, strict=True))


def _is_partly_transcribed(entry: Entry) -> bool:
    return entry.page is not None and not all(line.text for line in entry.page.lines)


def _blanks(entries: list[Entry]) -> tuple[Truth, LineTruth]:
    """Return an empty value for each field that any sample has, and for each that any line has."""
    fields = {name for entry in entries for name in entry.truth}
    if any(_is_partly_transcribed(entry) for entry in entries):
        fields.add("partly_transcribed")
    if any(entry.strokes for entry in entries):
        fields.add("strokes")
    lines = [line for entry in entries if entry.page for line in entry.page.lines]
    if lines:
        fields.update(("lines", "regions"))
    line_blanks = LineTruth()
    if any(line.baseline for line in lines):
        line_blanks["baseline"] = []
    if any(line.words for line in lines):
        line_blanks["words"] = []
    if any(line.levels for line in lines):
        line_blanks["levels"] = []
    return cast(Truth, {name: blank for name, blank in _BLANKS.items() if name in fields}), line_blanks


def _read_named_image(source: Source, name: str) -> Grey:
    path = source.path(name)
    try:
        return read_image(path, source.options.polarity)
    except InputError as error:
        hint = "" if source.options.skip_unreadable else ". `datagen import --skip-unreadable` goes on without it"
        raise InputError(str(error).replace(str(path), name) + hint) from None


def _blank_image(entry: Entry) -> Grey:
    """Stand in for the image of truth that is read only to be scored against."""
    width = height = 1
    if page := entry.page:
        points = [[1.0, 1.0], *(point for line in page.lines for point in line.outline)]
        width, height = map(round, page.size if page.has_size else bounds(points)[2:])
    check_image_size(width, height)
    return np.full((height, width), 255, np.uint8)


def _note_geometry(entry: Entry, truth: Truth, image: Grey, source: Source) -> None:
    height, width = image.shape
    if entry.page and entry.page.has_size and abs(entry.page.size[0] - width) > 1:
        if entry.truth_file in source.paired_by_name:
            raise InputError(
                f"{entry.image} has only its name in common with this page, and another size: "
                "if it is the page's image, put the two in one folder"
            )
        source.note(entry.origin, "pages with coordinates scaled to the image")
    if count := outlined({**truth, "width": width, "height": height}).count(False):
        source.note(entry.origin, "lines with no usable outline, which line exports leave out", count)


def _sample(entry: Entry, source: Source, truth: Truth, scale: float) -> Sample:
    image, strokes, mask = entry.image, entry.strokes, None
    if isinstance(image, str):
        image = _read_named_image(source, image)
    elif callable(image):
        image, mask = image()
    try:
        if image is None:
            image, strokes = draw_strokes(strokes, scale) if strokes else (_blank_image(entry), [])
        if entry.page:
            truth["lines"], truth["regions"] = fit_to_image(entry.page, image.shape[1], image.shape[0])
            _note_geometry(entry, truth, image, source)
            if _is_partly_transcribed(entry):
                truth["partly_transcribed"] = True
    except InputError as error:
        raise InputError(f"{entry.origin}: {error}") from None
    if strokes:
        truth["strokes"] = stroke_lists(strokes)
    return Sample(image, truth, mask)
