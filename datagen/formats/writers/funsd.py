"""FUNSD's layout: each page's words in entities that are headers, questions, answers or other, with their links."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import accumulate, groupby
from pathlib import Path
from typing import NamedTuple

import orjson

from datagen.core.boxes import union
from datagen.core.truth import BoxTruth, CellTruth, NameTruth, RegionTruth, Truth, is_partly_transcribed
from datagen.dataset.reader import Dataset
from datagen.dataset.staging import put_file
from datagen.formats.exporting.omissions import NO_FIELDS, PARTLY_TRANSCRIBED
from datagen.formats.exporting.options import ExportOptions

_FOLDERS = {"train": "training_data", "validation": "validation_data", "test": "testing_data"}


class _Word(NamedTuple):
    text: str
    box: BoxTruth


@dataclass(eq=False)
class _Entity:
    words: list[_Word]
    label: str = "other"
    named: NameTruth = field(default_factory=NameTruth)
    question: "_Entity | None" = None

    def answer(self, question: "_Entity | None") -> None:
        """Link this entity to its question, if that has words and is no answer itself."""
        if question and question.label != "answer" and _has_letters(question.words):
            question.label, self.question = "question", question


def write(dataset: Dataset, out: Path, options: ExportOptions) -> None:
    """Write each split's `images` and `annotations`."""
    for record in options.records(dataset):
        if record.get("fields") is None:
            options.omissions.leave_out(record, NO_FIELDS)
        elif is_partly_transcribed(record):
            options.omissions.leave_out(record, PARTLY_TRANSCRIBED)
        else:
            folder = out / _FOLDERS[record["split"]]
            put_file(folder / "images" / f"{record['id']}.png", dataset.png(record))
            put_file(folder / "annotations" / f"{record['id']}.json", orjson.dumps({"form": list(_form(record))}))


def _form(record: Truth) -> Iterator[dict[str, object]]:
    entities = [entity for entity in _entities(record) if entity.words]
    if record.get("layout") == "template":
        _link_to_blank(record, entities)
    ids = {entity: number for number, entity in enumerate(entities)}
    links: dict[_Entity, list[tuple[int, int]]] = {entity: [] for entity in entities}
    for entity in entities:
        if entity.question:
            for end in (entity.question, entity):  # both list the link
                links[end].append((ids[entity.question], ids[entity]))
    for entity in entities:
        yield {
            "id": ids[entity],
            "text": " ".join(word.text for word in entity.words),
            "box": union(word.box for word in entity.words),
            "label": entity.label,
            "words": [word._asdict() for word in entity.words],
            "linking": links[entity],
            **{key: value for key, value in entity.named.items() if key in NameTruth.__annotations__},
        }


def _entities(record: Truth) -> Iterator[_Entity]:
    """Yield a page's entities in reading order. Some may have no words."""
    asking: _Entity | None = None  # the paragraph before a row of checkboxes, or before a box for each digit
    box: RegionTruth = {}  # the checkbox that came last, if the region may be its text
    for region in record["regions"]:
        words = _words(record, region)
        if region["type"] == "checkbox":
            box = region
            continue
        if box.get("value") and _solid(words) == "".join(box["value"].split()):
            entities = [_Entity(words, "answer", box)]
            entities[0].answer(asking)
        elif region["type"] == "field":
            entities = _field(words, region)
        elif "cells" in region and "name" not in region:
            entities = _table(record, region["cells"])
        else:
            entities = _text(words, region)
            if "cells" in region:
                entities[0].answer(asking)
        if not box:
            # Only a layout is known to put the question first.
            is_plain = region["type"] == "paragraph" and len(entities) == 1 and "source" not in record
            asking = entities[0] if is_plain else None
        box = {}
        yield from entities


def _link_to_blank(record: Truth, entities: list[_Entity]) -> None:
    """Find among a blank's own words the nearest that are each value's `key`, or the option of each ticked box."""
    printed = [entity for entity in entities if entity.label != "answer"]
    answers = {id(entity.named): entity for entity in entities}
    for region in record["regions"]:
        wanted = "".join((region.get("key") or region.get("value") or "").split()).rstrip(":")
        alike = [each for each in printed if wanted and _solid(each.words).rstrip(":") == wanted]
        if nearest := min(alike, key=lambda each: math.dist(each.words[0].box, region["box"]), default=None):
            if region["type"] == "checkbox" and id(region) not in answers:
                nearest.label, nearest.named = "answer", region
            elif region.get("key") and id(region) in answers:
                answers[id(region)].answer(nearest)


def _field(words: list[_Word], region: RegionTruth) -> list[_Entity]:
    ends = accumulate(len(word.text) for word in words)
    key_length = len(_solid(words)) - len("".join(region["value"].split()))
    count = sum(end <= key_length for end in ends)
    key, value = _around_values(words[:count], region), _around_values(words[count:], region)
    if "name" in region or len(value) == 1:
        value = [_Entity(words[count:], "answer", region if "name" in region else value[0].named)]
    question = next((each for each in key if each.label != "answer" and _has_letters(each.words)), None)
    for entity in key + value:
        if entity.label == "answer":
            entity.answer(question)
    return key + value


def _text(words: list[_Word], part: RegionTruth | CellTruth) -> list[_Entity]:
    is_heading = part.get("type") == "heading"
    if "name" in part:
        return [_Entity(words, "header" if is_heading else "answer", part)]
    entities = _around_values(words, part)
    for before, entity in zip([None, *entities], entities, strict=False):
        if entity.label == "answer" and before and before.words[-1].text.endswith(":"):
            entity.answer(before)
        elif entity.label == "other" and is_heading:
            entity.label = "header"
    return entities


def _table(record: Truth, cells: list[CellTruth]) -> list[_Entity]:
    """Return the cells' entities. A value's question is its row's label, unless it is in a list or its row has none."""
    entities: list[_Entity] = []
    heads: dict[int, _Entity] = {}
    for _, row in groupby(cells, lambda cell: cell["row"]):
        label = None
        for cell in row:
            own = _text(_words(record, cell), cell)
            for entity in own:
                if entity.label == "answer" and not entity.question:
                    is_listed = "parent" in entity.named
                    entity.answer(heads.get(cell["column"]) if is_listed or not label else label)
            if "name" not in cell and own[0].label != "answer" and _has_letters(own[0].words):
                label = own[0]
                if cell["header"]:
                    heads[cell["column"]] = label
            elif cell["text"]:
                label = None
            entities += own
    return entities


def _around_values(words: list[_Word], part: RegionTruth | CellTruth) -> list[_Entity]:
    """Cut words into an answer for each of the part's `values` that they have, and the runs of words between."""
    entities, done = [], 0
    for value in part.get("values", ()):
        if span := _find(words[done:], "".join(value["value"].split())):
            start, end = done + span[0], done + span[1]
            while done < start and not _has_letters(words[done : done + 1]):  # a dash or bar between two values
                entities.append(_Entity(words[done : (done := done + 1)]))
            entities += [_Entity(words[done:start]), _Entity(words[start:end], "answer", value)]
            done = end
    return [entity for entity in (*entities, _Entity(words[done:])) if entity.words] or [_Entity([])]


def _find(words: list[_Word], value: str) -> tuple[int, int] | None:
    """Return the range of words that have a value, which has no spaces. Whole words are taken before parts of words."""
    text, starts = _solid(words), [0, *accumulate(len(word.text) for word in words)]
    ends = set(starts)
    whole = (start for start in starts if text.startswith(value, start) and start + len(value) in ends)
    if (first := next(whole, text.find(value))) < 0:
        return None
    return sum(start <= first for start in starts) - 1, sum(start < first + len(value) for start in starts)


def _words(record: Truth, part: RegionTruth | CellTruth) -> list[_Word]:
    """Return the words of a region or cell. A line that has no word boxes, as on a blank, stands as one word."""
    words = []
    for line in (record["lines"][index] for index in part["lines"]):
        own = [_Word(line["text"][slice(*word["span"])], word["box"]) for word in line.get("words", ())]
        words += own or [_Word(line["text"], line["box"])]
    return words


def _solid(words: list[_Word]) -> str:
    return "".join(word.text for word in words).replace(" ", "")


def _has_letters(words: list[_Word]) -> bool:
    return any(char.isalpha() for word in words for char in word.text)
