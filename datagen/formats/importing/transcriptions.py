"""From a transcription as a file has it to a label: logical order, NFC and base letters."""

import re
from collections import Counter
from itertools import groupby

from datagen.arabic.controls import clean_with_levels, has_controls
from datagen.arabic.mojibake import ArabicCheck
from datagen.arabic.normalise import clean_line
from datagen.arabic.stored_order import REORDERED, from_visual_order, in_logical_order
from datagen.core.errors import InputError
from datagen.core.truth import Truth
from datagen.formats.direction import direction_note, has_two_readings, likely_direction
from datagen.formats.importing.entry import Entry
from datagen.formats.importing.options import ImportOptions
from datagen.formats.importing.source import Source, log
from datagen.formats.markdown_text import MAX_MARKDOWN_CHARACTERS, plain_text, without_pictures

# In logical order these letters end words, and begin none.
_WORD_FIRST, _WORD_LAST = re.compile(r"\b[ةى]\w"), re.compile(r"\w[ةى]\b")


def clean(text: str) -> str:
    """A sign such as ﷺ stays one character, as it is one sign in the image."""
    return clean_line(text, keep_signs=True)


def markdown_truth(markdown: str, place: str) -> Truth:
    """Return a page's `markdown`, cleaned but for its spacing, and its `text`. Nothing if it is blank."""
    markdown = without_pictures(markdown)
    if len(markdown) > MAX_MARKDOWN_CHARACTERS:
        raise InputError(f"{place} is past the limit of {MAX_MARKDOWN_CHARACTERS:,} characters for a page's Markdown")
    # Markdown takes only ASCII's spaces, as after a heading's sign.
    markdown = re.sub(r"[^\S\t\n]", " ", re.sub(r"\r\n?", "\n", markdown))
    notes: Counter[str] = Counter()
    list(in_logical_order([markdown], notes))
    if notes[REORDERED]:  # its markup could not be turned with it
        raise InputError(
            f"{place} is in visual order, as its presentation forms show: Markdown must be in logical order"
        )
    markdown = re.sub(r"\S+", lambda word: clean(word[0]), markdown).strip("\n")
    text = plain_text(markdown)
    return {"text": text, "markdown": markdown} if text else {}


def to_logical(texts: list[str], options: ImportOptions, notes: Counter[str]) -> list[str]:
    """Return the texts of one source in logical order, if the user or their presentation forms say they are not."""
    if options.text_order is None:
        return list(in_logical_order(texts, notes))
    if options.text_order == "logical":
        return texts
    return ["\n".join(map(from_visual_order, text.splitlines())) for text in texts]


def levels_of(raw: str, direction: str | None, notes: Counter[str]) -> list[int]:
    """Return the bidi levels of a line's label if its controls changed the order in which it is drawn."""
    if not has_controls(raw):
        return []
    _, levels = clean_with_levels(raw, direction or likely_direction(clean(raw)), keep_signs=True)
    if levels:
        notes["lines whose bidi controls decide their order, which `levels` keeps"] += 1
    return levels or []


def clean_transcriptions(entries: list[Entry], source: Source) -> None:
    """Make each text a label, and warn of texts that seem to be damaged or backwards."""
    check = ArabicCheck()
    texts = [entry for entry in entries if "text" in entry.truth and not entry.is_record]
    if source.options.text_order == "visual" and any("markdown" in entry.truth for entry in texts):
        raise InputError("--text-order visual does not apply to Markdown, which must be in logical order")
    for entry in texts:
        if "label" not in entry.truth:
            check.add(entry.truth["text"])
    plain = (entry for entry in texts if entry.page is None)
    for _, group in groupby(plain, key=lambda entry: (entry.truth_file or entry.origin).rpartition("/")[0]):
        _clean_folder(list(group), source)
    if warning := check.warning(source.title):
        log.warning("%s", warning)
    everything = "\n".join(entry.truth["text"] for entry in texts)
    if len(_WORD_FIRST.findall(everything)) > len(_WORD_LAST.findall(everything)) + 1:
        log.warning(
            "the words of %s begin with ة or ى: if they are stored from the left, give --text-order visual",
            source.title,
        )


def _clean_folder(entries: list[Entry], source: Source) -> None:
    options = source.options
    reordered: Counter[str] = Counter()
    raws = to_logical([entry.truth["text"] for entry in entries], options, reordered)
    for what, count in reordered.items():
        source.note(entries[0].truth_file or entries[0].origin, f"{what} (--text-order decides)", count)
    for entry, raw in zip(entries, raws, strict=True):
        notes: Counter[str] = Counter()
        lines = [(row, label) for row in raw.splitlines() if (label := clean(row))]
        text = entry.truth["text"] = "\n".join(label for _, label in lines)
        if options.direction:
            entry.truth["direction"] = options.direction
        if len(lines) == 1:
            if not options.direction and has_two_readings(text):
                notes[direction_note(likely_direction(text))] += 1
            if levels := levels_of(lines[0][0], options.direction, notes):
                entry.truth["levels"] = levels
        for what, count in notes.items():
            source.note(entry.origin, what, count)
