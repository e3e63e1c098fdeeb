"""Turn transcriptions as files hold them into labels: logical order, NFC and base letters."""

import re
from collections import Counter, defaultdict
from itertools import islice

from datagen.arabic.controls import clean_with_levels, has_controls
from datagen.arabic.mojibake import ArabicCheck, why_garbled
from datagen.arabic.normalise import clean_line
from datagen.arabic.stored_order import (
    ORDER_UNKNOWN,
    PROOF,
    REORDERED,
    from_visual_order,
    in_logical_order,
    is_plainly_visual,
    order_evidence,
)
from datagen.core.errors import InputError
from datagen.core.truth import Truth
from datagen.formats.direction import direction_note, has_two_readings, likely_direction
from datagen.formats.importing.entry import Entry
from datagen.formats.importing.image_search import stem_of
from datagen.formats.importing.options import ImportOptions
from datagen.formats.importing.source import Source, log
from datagen.formats.importing.word_order import DOUBTFUL_ORDER
from datagen.formats.markdown_text import MAX_MARKDOWN_CHARACTERS, plain_text, without_pictures

_DOUBT = 2  # one word's worth of `order_evidence`
_SWAPPED_LAM_ALEF, _WHOLE_LAM_ALEF = re.compile(r"ا[اأإآ]ل|\b(?:و|إ)?ال\b"), re.compile(r"ال[اأإآ]|\b(?:و|إ)?لا\b")
_SAY_THE_ORDER = "give --text-order visual if it is stored from the left, and else --text-order logical"


def clean_label(text: str) -> str:
    """Return one line of a transcription as a label. A sign such as ﷺ stays one character, as it is in the image."""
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
    markdown = re.sub(r"\S+", lambda word: clean_label(word[0]), markdown).strip("\n")
    text = plain_text(markdown)
    return {"text": text, "markdown": markdown} if text else {}


def to_logical(texts: list[str], options: ImportOptions, notes: Counter[str]) -> list[str]:
    """Return the texts of one source in logical order, if the user or their presentation forms say they are not."""
    if options.text_order is None:
        return list(in_logical_order(texts, notes))
    if options.text_order == "logical":
        return texts
    return _from_visual(texts)


def _from_visual(texts: list[str]) -> list[str]:
    rows = [text.splitlines() for text in texts]
    turned = iter(from_visual_order([row for each in rows for row in each]))
    return ["\n".join(islice(turned, len(each))) for each in rows]


def levels_of(raw: str, direction: str | None, notes: Counter[str]) -> list[int]:
    """Return the bidi levels of a line's label if its controls changed the order in which it is drawn."""
    if not has_controls(raw):
        return []
    _, levels = clean_with_levels(raw, direction or likely_direction(clean_label(raw)), keep_signs=True)
    if levels:
        notes["lines ordered by bidi controls, which `levels` keeps"] += 1
    return levels or []


def clean_transcriptions(entries: list[Entry], source: Source) -> list[Entry]:
    """Make each entry's text a label, and return the entries. Text that is garbled or in a doubtful order is refused.

    With `--skip-unreadable`, a sample that is refused on its own is left out of the result.
    """
    if source.options.text_order == "visual" and any("markdown" in x.truth and not x.is_record for x in entries):
        raise InputError(f"--text-order visual does not apply to {source.title}: Markdown must be in logical order")
    kept, check = [], ArabicCheck()
    for entry in entries:
        with source.reading(entry.truth_file or entry.origin):
            if not entry.is_record and "label" not in entry.truth:
                _check_text(entry, source, check)
            kept.append(entry)
    if warning := check.warning(source.title):
        log.warning("%s", warning)
    # One program wrote a list, or a folder of transcriptions, so all its texts have one order.
    plain = [entry for entry in kept if "text" in entry.truth and not entry.is_record and entry.page is None]
    per_file = Counter(entry.truth_file for entry in plain)
    groups: dict[tuple[str, bool], list[Entry]] = defaultdict(list)
    for entry in plain:
        is_listed = entry.truth_file and per_file[entry.truth_file] > 1
        group = entry.truth_file if is_listed else (entry.truth_file or entry.origin).rpartition("/")[0]
        groups[group, entry.text_order == "logical" or "markdown" in entry.truth].append(entry)
    for (_, is_logical), members in groups.items():
        stored = [entry.truth["text"] for entry in members]
        _set_labels(members, stored if is_logical else _in_found_order(members, source), source)
    return kept


def _place(entry: Entry) -> str:
    """Return the file that holds the entry's text, and its image too if that file lists many."""
    if entry.truth_file and stem_of(entry.truth_file) != stem_of(entry.origin):
        return f"{entry.truth_file} ({entry.origin})"
    return entry.truth_file or entry.origin


def _check_text(entry: Entry, source: Source, check: ArabicCheck) -> None:
    text = entry.truth.get("text", "")
    lines = text.split("\n")
    if cause := next(filter(None, map(why_garbled, lines)), None):
        raise InputError(f"{_place(entry)} is garbled: {cause}")
    if "\ufffd" in text:
        raise InputError(f"{_place(entry)} holds U+FFFD, the trace of a character that was lost: correct it")
    if source.options.text_order is None and (entry.page or "markdown" in entry.truth):
        notes = entry.notes or Counter()
        logical, visual = order_evidence(text)
        if notes[ORDER_UNKNOWN] or notes[DOUBTFUL_ORDER] or visual >= max(2 * _DOUBT, 2 * logical + 1):
            advice = _SAY_THE_ORDER if entry.page else "correct it, or give --text-order logical if it is right"
            raise InputError(f"{_place(entry)} has text that may be in visual order: {advice}")
    for line in lines:
        check.add(line)


def _in_found_order(entries: list[Entry], source: Source) -> list[str]:
    """Return the texts of one list or folder in logical order, or raise InputError if their order is in doubt."""
    notes: Counter[str] = Counter()
    texts = to_logical([entry.truth["text"] for entry in entries], source.options, notes)
    if source.options.text_order is not None:
        return texts
    evidence = [order_evidence(clean_label(text)) for text in texts]
    logical, visual = map(sum, zip(*evidence, strict=True))
    is_visual = is_plainly_visual(logical, visual) and not notes[REORDERED]
    # A line that is plainly in the other order than the rest.
    for entry, (forwards, backwards) in zip(entries, evidence, strict=True):
        if (forwards >= PROOF and not backwards) if is_visual else (backwards >= PROOF and not forwards):
            raise InputError(
                f"{_place(entry)} is in {'logical' if is_visual else 'visual'} order, unlike other texts beside it: "
                "store all in one order, or say with --text-order that they are"
            )
    if is_visual:
        texts = _from_visual(texts)
        _refuse_swapped_lam_alef(entries, texts)
        notes = Counter({REORDERED: len(texts)})
    is_usually_visual = entries[0].text_order == "either" and re.search("[ء-ۓ]{2}", "".join(texts))
    if not is_visual and (
        notes[ORDER_UNKNOWN]
        or visual >= max(_DOUBT, 2 * logical + 1)
        or (is_usually_visual and logical <= visual and not notes[REORDERED])
    ):
        doubted = max(zip(entries, evidence, strict=True), key=lambda pair: pair[1][1])[0]
        raise InputError(f"{_place(doubted)} has text that may be in visual order: {_SAY_THE_ORDER}")
    for what, count in notes.items():
        source.note(entries[0].truth_file or entries[0].origin, f"{what} (--text-order decides)", count)
    return texts


def _refuse_swapped_lam_alef(entries: list[Entry], texts: list[str]) -> None:
    """Some programs reverse لا as one character. Turned letter by letter, it then can't be told from ال."""
    swapped = [entry for entry, text in zip(entries, texts, strict=True) if _SWAPPED_LAM_ALEF.search(text)]
    if len(swapped) > sum(bool(_WHOLE_LAM_ALEF.search(text)) for text in texts):
        raise InputError(
            f"{_place(swapped[0])} is in visual order but for its لا, so it cannot be turned: "
            "get the texts again from their origin, in logical order"
        )


def _set_labels(entries: list[Entry], raws: list[str], source: Source) -> None:
    options = source.options
    for entry, raw in zip(entries, raws, strict=True):
        notes: Counter[str] = Counter()
        lines = [(row, label) for row in raw.splitlines() if (label := clean_label(row))]
        text = entry.truth["text"] = "\n".join(label for _, label in lines)
        if options.direction:
            entry.truth["direction"] = options.direction
        if len(lines) == 1:
            if "direction" not in entry.truth and has_two_readings(text):
                notes[direction_note(likely_direction(text))] += 1
            if levels := levels_of(lines[0][0], options.direction, notes):
                entry.truth["levels"] = levels
        for what, count in notes.items():
            source.note(entry.origin, what, count)
