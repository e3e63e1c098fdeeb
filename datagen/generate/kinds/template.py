"""Draws the pages of `--template`: the user's blank form, with a value in each of its boxes.

A document is one filling of all the templates' pages. It has one row of `--values`, one look and one split.
"""

import hashlib
import logging
import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple, Self

from datagen.core.boxes import Rect
from datagen.core.errors import InputError
from datagen.core.provenance import TemplateEntry
from datagen.core.sample import SPLITS, Sample
from datagen.core.truth import LineTruth, RegionTruth, SourceTruth, Truth
from datagen.generate.kinds.handwriting import Writers
from datagen.generate.kinds.pages import CHOICE_STREAM, PagePlan, Pages
from datagen.generate.recipe.recipe import Recipe
from datagen.generate.template.filler import DocumentLook, Filler, Pictures, find_pictures, ground_of, usual_em
from datagen.generate.template.form import BlankForm, FormPage, Slot, in_reading_order, open_template
from datagen.generate.template.printed import PrintedRegion, moved_records
from datagen.generate.template.sources import DocumentValues, check_lists, column_of, needs_column
from datagen.rendering.canvas.blank import BlankLayers, PrintedBlank, blank_layers
from datagen.rendering.canvas.sheet import Sheet
from datagen.rendering.page.blocks import Block, Checkbox, Field, paragraph
from datagen.rendering.page.content.fakes import languages_by_country
from datagen.rendering.page.markdown import to_markdown
from datagen.rendering.page.page import Page
from datagen.text.languages import own_language
from datagen.text.splits import split_of_text
from datagen.text.values import ValueTable, texts_in

log = logging.getLogger("datagen")

_Part = Slot | PrintedRegion


class _Prepared(NamedTuple):
    """All that the fillings of one page share."""

    form: BlankForm
    page: FormPage
    language: str
    layers: BlankLayers
    parts: list[_Part]  # in reading order
    grounds: dict[Rect, tuple[float, float]]
    em: float  # of a typical field
    pictures: Pictures


class TemplatePages(Pages):
    """The user's own forms, filled in."""

    def __init__(self, recipe: Recipe) -> None:
        if recipe.mix:
            raise InputError("--template can't be part of a mix, since its pages come in order: render it apart")
        super().__init__(recipe)
        settings = self.settings
        forms = [open_template(path, settings.dpi) for path in settings.template]
        for form in forms:
            if not form.slots:
                raise InputError(f"{form.path} has no fields: a template is a TOML file with a [[field]] for each box")
        self.values = self._read_values(forms)
        self._entries: list[TemplateEntry] = []
        self._pages: list[_Prepared] = []
        for form in forms:
            pictures = find_pictures(form)
            hashes = [f"{each.name} {each.sha256}" for folder in pictures.values() for each in folder.values()]
            sha256 = hashlib.sha256("\n".join([form.entry["sha256"], *hashes]).encode()).hexdigest()
            self._entries.append({"file": form.entry["file"], "sha256": sha256})
            self._pages += [self._prepare(form, page, pictures) for page in form.pages]
            if not all(page.is_transcribed for page in form.pages):
                log.info("%s does not give all of its blank's printed text, so the pages' text is partial", form.path)
        self.count = settings.count or (len(self.values) * len(self._pages) if self.values else self.default_count)
        is_written = any(self._hand(form, slot) for form in forms for slot in form.slots)
        self._clerks = (self.writers or Writers(settings, "everyday", len(self.fonts))) if is_written else None
        self.falls_back |= settings.missing == "fallback"

    def _read_values(self, forms: Sequence[BlankForm]) -> ValueTable | None:
        settings = self.settings
        needing = [(form, slot) for form in forms for slot in form.slots if needs_column(slot)]
        if settings.values is None:
            for form, slot in needing:
                advice = "give --values" if slot.spec.column else "give --values, or give it a pattern, fake or value"
                raise InputError(
                    f"{form.path}, field {slot.spec.name!r} reads the column {column_of(slot)!r}: {advice}"
                )
            return None
        slots = [slot for form in forms for slot in form.slots]
        columns = [str(column_of(slot)) for _, slot in needing]
        optional = list(dict.fromkeys(filter(None, map(column_of, slots))))
        if not optional:
            raise InputError(f"no field of {forms[0].path} reads --values: give one a column")
        table = ValueTable(
            settings.values,
            columns,
            self.notes,
            optional=optional,
            encoding=settings.encoding,
            direction=settings.direction,
        )
        if not table.columns:
            raise InputError(f"{settings.values} has no column that is named as a field is, such as {optional[0]!r}")
        unfed = [slot.spec.name for slot in slots if slot.is_widget and column_of(slot) not in (None, *table.columns)]
        if unfed:
            log.warning(
                "%s has no column for these, which stay blank: %.300s", settings.values, ", ".join(dict.fromkeys(unfed))
            )
        check_lists(slots, table, settings.values)
        return table

    def _prepare(self, form: BlankForm, page: FormPage, pictures: Pictures) -> _Prepared:
        language = form.file.language or own_language(self.settings.language)[:2]
        if form.file.country and language not in (known := languages_by_country()[form.file.country]):
            language = known[0]
        parts = in_reading_order(page, rtl=self._is_rtl(language))
        layers = blank_layers(page.blank, [slot.box for slot in page.slots], colour=self.settings.colour)
        grounds = {slot.box: ground_of(page.blank, slot.box) for slot in page.slots}
        heights = [_line_height(slot) for slot in page.slots if slot.spec.type == "text"]
        em = usual_em(statistics.median_low(heights or [len(page.blank)]), page.blank.shape, form.dpi)
        return _Prepared(form, page, language, layers, parts, grounds, em, pictures)

    def _is_rtl(self, language: str) -> bool:
        return self.settings.direction == "rtl" or (self.settings.direction != "ltr" and language != "en")

    def _hand(self, form: BlankForm, slot: Slot) -> float:
        """Return the chance that a box is filled in by hand."""
        chances = (slot.spec.hand, form.file.hand, float(bool(self.writers)))
        return next(chance for chance in chances if chance is not None)

    def copy_to(self, folder: Path) -> Self:
        shared = super().copy_to(folder)
        shared._pages = [
            each._replace(
                pictures={
                    place: {name: picture.copy_to(folder) for name, picture in pictures.items()}
                    for place, pictures in each.pictures.items()
                }
            )
            for each in self._pages
        ]
        return shared

    def template_entries(self) -> list[TemplateEntry]:
        return self._entries

    def split_of(self, index: int) -> str:
        return SPLITS[self._split_and_font(index // len(self._pages))[0]]

    def split_period(self) -> int:
        return self.count if self.values else super().split_period() * len(self._pages)

    def _split_and_font(self, document: int) -> tuple[int, int, int]:
        """Return a document's split, rank and font. A row's words decide its split, so copies of it share one."""
        if not self.values:
            return self.assign_split_and_font(document)
        rounds, number = divmod(document, len(self.values))
        split, turn = split_of_text(" ".join(texts_in(self.values.row(number))), self.settings.splits), number + rounds
        return split, document, self.writers.font_in_turn(split, turn) if self.writers else turn % len(self.fonts)

    def draw(self, index: int, skipped: Counter[str]) -> Sample:
        document, place = divmod(index, len(self._pages))
        prepared, settings = self._pages[place], self.settings
        form, (height, width) = prepared.form, prepared.page.blank.shape[:2]
        plan = self.plan(document, "plain", *self._split_and_font(document))
        given_em = None if "sizes" in settings.by_layout else plan.look.size * form.dpi / 72
        look = DocumentLook.draw(self.random(CHOICE_STREAM + 2, document), prepared.em, given_em)
        by_hand = {slot.box for slot in prepared.page.slots if look.hand < self._hand(form, slot)}
        plan = plan._replace(
            look=plan.look._replace(em=look.em, size=round(look.em * 72 / form.dpi, 1)),
            style=replace(plan.style, width=width, height=height, em=look.em),
            language=prepared.language,
            scribes=self._clerks if by_hand else None,
        )
        number = document % len(self.values) if self.values else None
        row = self.values.row(number) if self.values and number is not None else None
        values = DocumentValues(form, f"{settings.seed} {document}", row, prepared.language, settings.direction)
        try:
            page, parts = self.with_shaper(partial(self._fill, index, plan, prepared, look, by_hand, values))
        except InputError as error:
            of_row = "" if number is None else f" with row {number + 1} of {settings.values}"
            raise InputError(f"{form.path}{of_row}: {error}") from None
        sample = self.finish(index, plan, page, "template", partial(_add_printed_text, page, parts, self.detail))
        truth = sample.truth
        truth["source"] = source = SourceTruth(file=form.entry["file"], page=prepared.page.number)
        if number is not None:
            source["row"] = number + 1
        truth["dpi"], truth["language"] = form.dpi, prepared.language
        truth["partly_transcribed"] = not prepared.page.is_transcribed
        truth.setdefault("fields", {})
        if truth["partly_transcribed"]:
            del truth["markdown"]
        return sample

    def _fill(
        self,
        index: int,
        plan: PagePlan,
        prepared: _Prepared,
        look: DocumentLook,
        by_hand: set[Rect],
        values: DocumentValues,
        shaper: str,
    ) -> tuple[Page, list[_Part]]:
        """Return the filled page, and its parts in reading order: each box among them has one of its regions."""
        page = self.blank_page(index, plan, shaper, iter(()), Counter())
        page.writes_only_entries = True
        page.graphics.append(PrintedBlank(prepared.layers.box, prepared.layers))
        rtl = self._is_rtl(prepared.language)
        filler = Filler(page, prepared.form, values, look, prepared.grounds, prepared.pictures, self.settings, rtl)
        parts = [
            part for part in prepared.parts if not isinstance(part, Slot) or filler.fill(part, part.box in by_hand)
        ]
        return page, parts


def _line_height(slot: Slot) -> float:
    return (slot.box[3] - slot.box[1]) / (slot.spec.lines or 1)


def _add_printed_text(page: Page, parts: Sequence[_Part], detail: str, truth: Truth, sheet: Sheet) -> None:
    """Put the blank's own lines and regions among the values', in reading order."""
    entered = zip(page.regions, truth["regions"], strict=True)
    regions: list[RegionTruth] = []
    lines: list[LineTruth] = []
    blocks: list[Block] = []
    for part in [*parts, *[None] * (len(page.regions) - sum(isinstance(each, Slot) for each in parts))]:
        if isinstance(part, PrintedRegion):
            record, own = moved_records(part, sheet, with_words=detail == "all")
            blocks.append(part.block())
        else:  # a box, or a stamp that was pressed over the page
            region, record = next(entered)
            own = [truth["lines"][number] for number in record["lines"]]
            blocks += _as_printed(region.block)
            if part and "name" not in record and not part.name.parent:
                record["name"] = part.spec.name
        record["lines"] = list(range(len(lines), len(lines) + len(own)))
        regions.append(record)
        lines += own
    truth["regions"], truth["lines"], truth["markdown"] = regions, lines, to_markdown(blocks)
    truth["text"] = "\n".join(line["text"] for line in lines)


def _as_printed(block: Block) -> list[Block]:
    """Return a block for the Markdown, without a key or an option: the blank prints those, in regions of their own."""
    if isinstance(block, Field):
        return [paragraph(block.value)] * bool(block.value)
    return [Checkbox(block.checked) if isinstance(block, Checkbox) else block]
