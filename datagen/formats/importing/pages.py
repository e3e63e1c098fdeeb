"""Turn a page as another tool's file has it into an entry: put its text in logical order, and find its image."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from datagen.core.boxes import corners
from datagen.formats.foreign_page import ForeignLine, ForeignPage, ForeignWord, Outline, TextRegion, bounds, centre
from datagen.formats.importing.entry import Entry
from datagen.formats.importing.options import ImportOptions
from datagen.formats.importing.source import Source
from datagen.formats.importing.transcriptions import clean_label, levels_of, to_logical
from datagen.formats.importing.word_order import joined, put_in_logical_order

# Some tools make a text region of a picture or a stamp too, under a type of their own.
_TEXT_TYPES = ("paragraph", "heading", "caption", "footnote", "marginalia", "MainZone", "MarginTextZone")


def page_entry(source: Source, name: str, page: ForeignPage, notes: Counter[str], part: str = "") -> Iterator[Entry]:
    """Yield the page in the file `name`, or count why it can't be used. `part` tells a file's several pages apart."""
    page = resolve_page(page, source.options, notes)
    found = source.find_image(name, page.image)
    if found is None and source.needs_images:
        leaves = source.leaves(name, page.image)
        source.skip(
            name + part, "page whose image's path leaves the dataset's folder" if leaves else "page without its image"
        )
    elif not page.regions:
        source.skip(name + part, "page without text lines")
    else:
        yield Entry(name + part, {"text": page.text}, found, page=page, truth_file=name, notes=notes)


def resolve_page(page: ForeignPage, options: ImportOptions, notes: Counter[str]) -> ForeignPage:
    """Return the page with clean text in logical order, counting in `notes` all that was not taken as it is."""
    regions = [region._replace(lines=_with_region_text(region, notes)) for region in page.regions]
    lines = _in_character_order([line for region in regions for line in region.lines], options, notes)
    # On a page that is upside down, words that run to the right are in logical order.
    may_reorder = options.text_order != "logical" and not _is_upside_down(regions)
    cleaned = _with_way_up([_cleaned(line, options) for line in lines], page.is_ours)
    paragraphs = [number for number, region in enumerate(regions) for _ in region.lines]
    ordered = put_in_logical_order(list(map(_half_turned, cleaned)), paragraphs, may_reorder, notes)
    resolved = iter(zip(lines, map(_half_turned, ordered), strict=True))
    kept = []
    for region in regions:
        placed = [_placed(*next(resolved), notes) for _ in region.lines]
        if inside := [line for line in placed if line.text or line.outline]:
            outline = region.outline or [point for line in inside for point in line.outline]
            kept.append(TextRegion(region.type, outline, inside))
        elif not placed and _is_untranscribed(region, page):
            kept.append(region._replace(lines=[ForeignLine("", [])]))
        if empty := len(placed) - len(inside):
            notes["lines with neither text nor coordinates, left out"] += empty
    page = page._replace(regions=kept)
    if untranscribed := sum(not line.text for line in page.lines):
        if page.text:
            notes["lines without text, on a page that is marked as partly transcribed"] += untranscribed
        else:
            notes["pages without any text, kept for the lines"] += 1
    return page


def _is_untranscribed(region: TextRegion, page: ForeignPage) -> bool:
    """Return whether a region without lines marks text that the page's lines leave out."""
    centres = [centre(line.outline) for line in page.lines if line.outline]
    if not (centres and region.outline and region.type in _TEXT_TYPES):
        return False
    x0, y0, x1, y1 = bounds(region.outline)
    return not any(x0 <= x <= x1 and y0 <= y <= y1 for x, y in centres)


def _with_region_text(region: TextRegion, notes: Counter[str]) -> list[ForeignLine]:
    """Add the rows of the region's own text that no line has: to empty lines if they tally, else as new lines."""
    rows = [row for row in region.text.splitlines() if clean_label(row)]
    if not rows:
        return region.lines
    texts = [clean_label(line.text or joined(line.words)) for line in region.lines]
    if sorted("".join(texts).replace(" ", "")) == sorted(clean_label(region.text).replace(" ", "")):
        return region.lines
    cleaned = list(map(clean_label, rows))
    anchors = [(-1, -1)]  # each line that has text, with its row
    try:
        for number, text in enumerate(texts):
            if text:
                anchors.append((number, cleaned.index(text, anchors[-1][1] + 1)))
    except ValueError:
        notes["regions with a text that differs from the lines', which is taken instead"] += 1
        return region.lines
    lines: list[ForeignLine] = []
    for (line_before, row_before), (line_after, row_after) in pairwise([*anchors, (len(texts), len(rows))]):
        empty, spare = region.lines[line_before + 1 : line_after], rows[row_before + 1 : row_after]
        if len(empty) == len(spare):
            lines += [replace(line, text=row) for line, row in zip(empty, spare, strict=True)]
        else:
            lines += [*empty, *(ForeignLine(row, []) for row in spare)]
        lines += region.lines[line_after : line_after + 1]
    notes["lines with text that only the region has"] += len(rows) - len(anchors) + 1
    return lines


def _in_character_order(lines: list[ForeignLine], options: ImportOptions, notes: Counter[str]) -> list[ForeignLine]:
    texts = to_logical([line.text for line in lines], options, notes)
    # Words are counted only where they are all the text that there is.
    stored = [word.text for line in lines for word in line.words]
    words = iter(to_logical(stored, options, Counter() if any(texts) else notes))
    return [
        replace(line, text=text, words=[word._replace(text=next(words)) for word in line.words])
        for line, text in zip(lines, texts, strict=True)
    ]


def _is_upside_down(regions: list[TextRegion]) -> bool:
    tops = ([bounds(line.outline)[1] for line in region.lines if line.outline] for region in regions)
    steps = [below - above for column in tops for above, below in pairwise(column)]
    return len(steps) > 1 and all(step < 0 for step in steps)


def _with_way_up(lines: list[ForeignLine], is_ours: bool) -> list[ForeignLine]:
    """Mark the lines that are upside down.

    Some tools start each baseline at the text's own left, and others at either end. So one that runs to the left
    counts only if the line hangs from it, and most of the page's baselines fit the first rule.
    """
    fits = [is_ours or _stands_on_baseline(line) for line in lines]
    if 2 * sum(fits) <= sum(len(line.baseline) > 1 for line in lines):
        return lines
    return [
        replace(line, upside_down=True)
        if fit and line.baseline and line.baseline[0][0] > line.baseline[-1][0]
        else line
        for line, fit in zip(lines, fits, strict=True)
    ]


def _stands_on_baseline(line: ForeignLine) -> bool:
    """Return whether most of the line is above its baseline, if that starts at the text's own left."""
    if len(line.baseline) < 2 or not line.outline:
        return False
    (x0, y0), *_, (x1, y1) = line.baseline

    def height(points: Outline) -> float:
        heights = [x * (y1 - y0) - y * (x1 - x0) for x, y in points]
        return (min(heights) + max(heights)) / 2

    return height(line.outline) > height(line.baseline)


def _half_turned(line: ForeignLine) -> ForeignLine:
    """Turn the words of a line that is upside down, so that their places show their order. Twice undoes it."""
    if not line.upside_down:
        return line
    return replace(line, words=[word._replace(outline=[[-x, -y] for x, y in word.outline]) for word in line.words])


def _cleaned(line: ForeignLine, options: ImportOptions) -> ForeignLine:
    words: list[ForeignWord] = []
    glued = True
    for word in line.words:
        glued = glued and word.glued and not word.text[:1].isspace()
        if text := clean_label(word.text):
            words.append(ForeignWord(text, word.outline, glued))
            glued = not word.text[-1].isspace()
    outline = line.outline or [point for word in line.words for point in word.outline] or line.baseline
    polygon = line.outline if len(line.outline) > 2 else corners(bounds(outline)) if outline else []
    direction = line.direction or options.direction
    return replace(line, text=clean_label(line.text), outline=polygon, words=words, direction=direction)


def _placed(stored: ForeignLine, line: ForeignLine, notes: Counter[str]) -> ForeignLine:
    """Turn the baseline to run as the line is read, and keep the order that its bidi controls gave it."""
    baseline = line.baseline if len(line.baseline) > 1 else []
    if baseline and (baseline[0][0] > baseline[-1][0]) != ((line.direction == "rtl") != line.upside_down):
        baseline = baseline[::-1]
    levels = levels_of(stored.text, line.direction, notes) if clean_label(stored.text) == line.text else []
    return replace(line, baseline=baseline, levels=levels)
