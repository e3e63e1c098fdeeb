"""Finds the value of each of a template's boxes for one document: in its row of the table, or by chance."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from random import Random

from datagen.arabic.controls import clean_keeping_order, without_controls
from datagen.arabic.normalise import clean_line
from datagen.core.errors import InputError, suggest
from datagen.core.files.tables import column_key
from datagen.generate.template.file import compiled_pattern
from datagen.generate.template.form import BlankForm, Slot
from datagen.rendering.page.content.fakes import Fakes
from datagen.text.values import Row, Value, ValueTable

_YES = (
    "1",
    "1.0",
    "true",
    "t",
    "yes",
    "y",
    "on",
    "x",
    "checked",
    "✓",
    "✔",
    "☑",
    "☒",
    "نعم",
    "صح",
    "صواب",
    "بله",
    "ہاں",
)
_NO = ("", "0", "0.0", "false", "f", "no", "n", "off", "-", "unchecked", "☐", "لا", "خطأ", "خیر", "نہیں")
_PURCHASES = 3  # that a total is the sum of, where the template has no list
# What a PDF's own field is filled with, by its name, when there is no table.
_FAKES_BY_NAME = {
    "iban|آيبان": "iban",
    "mail|بريد": "email",
    "phone|mobile|tel|هاتف|جوال": "phone",
    "birth|dob|ميلاد": "birth_date",
    "date|تاريخ": "date",
    "national|(?<![a-z])id(?![a-z])|هوية|قومي|مدني": "national_id",
    "address|street|عنوان": "address",
    "city|town|مدينة": "city",
    "company|employer|شركة": "company",
    "name|customer|اسم": "name",
    "amount|price|total|مبلغ": "amount",
}


def column_of(slot: Slot) -> str | None:
    """Return the column that a box reads if the table has it. For a repeated field it is the list."""
    spec = slot.spec
    if not spec.column and (spec.type not in ("text", "tick") or (spec.has_source and not slot.is_widget)):
        return None
    return (spec.column or spec.name).partition(".")[0] if spec.rows else spec.column or spec.name


def needs_column(slot: Slot) -> bool:
    """Return whether a box can be filled from nothing but its column."""
    spec = slot.spec
    return bool(spec.column) or (spec.type == "text" and not spec.has_source and not slot.is_widget)


class DocumentValues:
    """The values of one document. Each follows from the seed and the field's name, so all its pages agree."""

    def __init__(self, form: BlankForm, seed: str, row: Row | None, language: str, direction: str) -> None:
        self._form, self._seed, self._row, self._language, self._direction = form, seed, row, language, direction

    def is_from_table(self, slot: Slot) -> bool:
        """Return whether a box's value is the user's, which nothing may change."""
        return self._row is not None and column_of(slot) in self._row

    def is_in_use(self, slot: Slot) -> bool:
        """Return whether a box is not in one of the rows below a list's last."""
        return not slot.name.parent or slot.name.item < self._lengths[slot.name.parent]

    def is_filled(self, slot: Slot) -> bool:
        """Return whether a box is filled, by its `chance`."""
        return slot.spec.chance is None or self.random(slot, "chance").random() < slot.spec.chance

    def random(self, slot: Slot, purpose: object) -> Random:
        """Return a generator that all the boxes of one name share."""
        return Random(f"{self._seed} {tuple(slot.name)} {purpose}")

    def text(self, slot: Slot, attempt: int = 0) -> str:
        """Return a box's text. A later attempt draws a made-up one again."""
        spec = slot.spec
        if self.is_from_table(slot):
            if not isinstance(value := self._cell(slot), str | bool):
                raise InputError("its column holds a list or an object, and not a text: for a list, give it rows")
            return value if isinstance(value, str) else str(value).lower()
        if spec.pattern:
            return clean_line(compiled_pattern(spec.pattern).draw(self.random(slot, attempt)))
        if slot.is_widget and self._row is not None:
            return ""
        if spec.value:
            rows = self.random(slot, attempt).choice(spec.value).splitlines()
            return "\n".join(filter(None, (clean_keeping_order(row, self._direction) for row in rows)))
        fake = spec.fake or (_guessed_fake(slot) if spec.type == "text" else None)
        item = slot.name.item if slot.name.parent else None
        return self._fakes.draw(fake, spec.name, item=item, attempt=attempt, form=spec.format) if fake else ""

    def is_ticked(self, slot: Slot) -> bool:
        """Return whether a tick's value says yes or, if it has an `option`, is that option."""
        spec = slot.spec
        options = [each.spec.option for each in self._form.slots if each.name == slot.name] if spec.option else []
        if not (spec.has_source or self.is_from_table(slot)):
            if slot.is_widget and self._row is not None:
                return False
            rng = self.random(slot, "tick")
            return rng.choice(options) == spec.option if spec.option else spec.chance is not None or rng.random() < 0.5
        text = without_controls(self.text(slot))
        if spec.option and _is_option(text, spec.option):
            return True
        if any(_is_option(text, option) for option in options if option) or text.casefold() in _NO:
            return False
        if text.casefold() in _YES and len(set(options)) < 2:
            return True
        if not self.is_from_table(slot):
            return False
        known = ", ".join(dict.fromkeys(filter(None, options))) or "yes, no, 1, 0, true, false, نعم or لا"
        raise InputError(f"{text[:40]!r} ticks no box: write {known}")

    def _cell(self, slot: Slot) -> Value:
        assert self._row is not None
        value = self._row[str(column_of(slot))]
        if not slot.name.parent:
            return value
        item = value[slot.name.item] if isinstance(value, list) and slot.name.item < len(value) else ""
        if isinstance(item, dict):
            return {column_key(name): each for name, each in item.items()}.get(_key_in_items(slot), "")
        return item

    @cached_property
    def _lengths(self) -> dict[str, int]:
        """The rows of each list: as many as the table gives, or else any number that there is room for."""
        slots = [slot for slot in self._form.slots if slot.name.parent]
        room = Counter((slot.name.parent, slot.name.name) for slot in slots)
        lengths = {}
        for parent in dict.fromkeys(slot.name.parent for slot in slots):
            most = min(count for (name, _), count in room.items() if name == parent)
            columns = {
                str(column_of(each)) for each in slots if each.name.parent == parent and self.is_from_table(each)
            }
            lists = [self._row[column] or [] for column in sorted(columns)] if self._row else []
            if not all(isinstance(each, list) for each in lists):
                raise InputError(f"{parent!r} is not a list: give JSONL, or columns such as {parent}.1.price")
            counts = [len(each) for each in lists if isinstance(each, list)]
            lengths[parent] = max(counts) if counts else Random(f"{self._seed} {parent}").randint(1, most)
            if lengths[parent] > most:
                raise InputError(f"{parent!r} has {lengths[parent]} items, and the template has rows for {most}")
        return lengths

    @cached_property
    def _fakes(self) -> Fakes:
        file, slots = self._form.file, self._form.slots
        bought = [self._lengths[slot.name.parent] for slot in slots if slot.name.parent and slot.spec.fake]
        taxed = any(slot.spec.fake == "tax" for slot in slots)
        return Fakes(self._seed, file.country, self._language, file.digits, max(bought or [_PURCHASES]), taxed=taxed)


def _is_option(text: str, option: str) -> bool:
    return column_key(text) == column_key(option)


def _guessed_fake(slot: Slot) -> str:
    name = slot.spec.name.casefold().rpartition(".")[2]
    guesses = (fake for words, fake in _FAKES_BY_NAME.items() if re.search(words, name))
    return next(guesses, "number" if slot.cells else "words")


def _key_in_items(slot: Slot) -> str:
    return column_key((slot.spec.column or slot.spec.name).partition(".")[2] or slot.name.name)


def check_lists(slots: Sequence[Slot], table: ValueTable, place: str) -> None:
    """Refuse a repeated field whose key no item in the table has, as a misspelt column is refused."""
    for slot in slots:
        if slot.name.parent and not slot.name.item and needs_column(slot):
            key, column, seen = _key_in_items(slot), str(column_of(slot)), set[str]()
            lists = (table.row(number)[column] for number in range(len(table)))
            for item in (item for each in lists if isinstance(each, list) for item in each if isinstance(item, dict)):
                seen.update(map(column_key, item))
                if key in seen:
                    break
            if seen and key not in seen:
                raise InputError(f"{place} has no {key!r} in the items of {column!r}. {suggest(key, sorted(seen))}")
