"""Draws pages: blocks in a layout, with regions in reading order."""

import gc
import logging
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain, cycle
from random import Random
from typing import NamedTuple
from weakref import WeakSet

from datagen.arabic.controls import balanced
from datagen.arabic.normalise import strip_marks
from datagen.core.errors import InputError
from datagen.core.fields import gather_fields
from datagen.core.sample import SPLITS, Sample
from datagen.core.truth import Detail, Truth
from datagen.generate.kinds.handwriting import Writers
from datagen.generate.kinds.room import advise
from datagen.generate.kinds.text_kind import (
    EMPHASIS_STREAM,
    LAYOUT_STREAM,
    LOOK_STREAM,
    TEXT_STREAM,
    Look,
    TextKind,
    record_second_fonts,
)
from datagen.generate.recipe.pages import PageSettings
from datagen.generate.recipe.recipe import Recipe, quiet_recipe
from datagen.rendering.canvas.finish import finish_lines
from datagen.rendering.canvas.paint import paint
from datagen.rendering.canvas.sheet import Sheet
from datagen.rendering.page.content.prose import TextSource
from datagen.rendering.page.emphasis import draw_emphasis
from datagen.rendering.page.layouts import (
    ARABIC_LAYOUTS,
    ARABIC_UNLESS_MIXED,
    CHOOSABLE,
    MIXED,
    OFTEN_BILINGUAL,
    PROSE_LAYOUTS,
    WRITTEN_LAYOUTS,
    find_layout,
    layout_names,
)
from datagen.rendering.page.markdown import to_markdown
from datagen.rendering.page.named_values import record_names
from datagen.rendering.page.page import Fonts, Page
from datagen.rendering.page.stamps import office_stamp, press_stamp
from datagen.rendering.page.styles import PageStyle
from datagen.rendering.page.truth import RegionRecorder, as_printed
from datagen.rendering.typeset.line import SetLine
from datagen.rendering.typeset.typesetter import Typesetter
from datagen.rendering.typeset.wrap import TooNarrowError
from datagen.text.languages import BILINGUAL, UNDETERMINED, own_language

CHOICE_STREAM, _TURN_STREAM, _LANGUAGE_STREAM, _ENTRY_STREAM = 100, 101, 110, 111
_BILINGUAL_SHARE = 0.3
_LANGUAGE_SHARES = {"ar": 70, BILINGUAL: 14, "en": 6, "fa": 5, "ur": 5}
_MARGIN = 0.11  # of the page's shorter side
_LEAST_ROOM = 2.0  # ems for one line with its indent, and about those between columns
_TYPE_SIZES = (6, 7, 8, 9, 10, 11, 12, 13, 14, 16, 18, 20, 24, 28, 32, 36, 42, 48, 56, 64, 72, 84, 96)  # points
_OTHER_HEADING_FONT = 0.5  # the chance of one
_NOT_THE_BODY = ("footnote", "page-number")
_UNFREED: WeakSet[Random] = WeakSet()  # stands for the pages in memory, since a page and its drafts share one

log = logging.getLogger("datagen")


class PagePlan(NamedTuple):
    """What is settled about a page before it is laid out."""

    split: int
    rank: int
    look: Look
    heading_font: int
    style: PageStyle
    settings: PageSettings  # with what the layout chose
    language: str
    scribes: Writers | None = None  # of a layout that is always written


class Pages(TextKind):
    """The pages that layouts fill."""

    settings: PageSettings
    shard_size = 5
    default_count = 100
    units_a_sample = 15

    def __init__(self, recipe: Recipe) -> None:
        super().__init__(recipe)
        settings = self.settings
        self.count = settings.count or self.default_count
        self.layouts = layout_names(settings.layout)
        self._choices = {name: _settings_of_layout(settings, name) for name in self.layouts}
        written = not set(self.layouts).isdisjoint(WRITTEN_LAYOUTS)
        self._scribes = Writers(settings, "scribe", len(self.fonts)) if written else None
        if made_up := set(self.layouts).difference(PROSE_LAYOUTS):
            # Their own words have digits and Latin, whatever the text has.
            self.falls_back |= settings.missing == "fallback" and not all(font.bundled_as for font in self.fonts)
        self.falls_back |= bool(made_up or settings.markup) and self.lends_second_font
        if made_up and settings.by_layout and made_up == set(self.layouts):
            used = {name for layout in made_up for name in find_layout(layout).DEFAULTS}
            for name in sorted(set(CHOOSABLE) - used - set(_left_to_layouts(settings))):
                log.warning("--%s is ignored: --layout %s has no use for it", name.replace("_", "-"), settings.layout)
        if made_up and settings.split_by == "word":
            self.notes["layouts: their own labels and titles are in every split, in spite of --split-by word"] += 1

    def draw(self, index: int, skipped: Counter[str]) -> Sample:
        turn, place = divmod(index, len(self.layouts))
        # Shuffled each time round, or a layout could keep to one font or split.
        name = self.random(_TURN_STREAM, turn).sample(self.layouts, len(self.layouts))[place]
        if _UNFREED:  # the collector is off, and an earlier page has been left in a cycle, pictures and all
            gc.collect(0)
        plan = self.plan(index, name, *self.assign_split_and_font(index))

        def attempt(shaper: str) -> tuple[Page, Counter[str]]:
            passed_over: Counter[str] = Counter()
            sentences = self.texts(plan.split, plan.rank, plan.look, self.random(TEXT_STREAM, index), passed_over)
            page = self.blank_page(index, plan, shaper, sentences, passed_over)
            _UNFREED.add(page.rng)
            find_layout(name).lay_out(page)
            return page, passed_over

        try:
            page, passed_over = self.with_shaper(attempt)
        except TooNarrowError as error:
            raise self.no_room(plan, error.needed) from None
        skipped += passed_over
        if not any(region.lines and region.block.type not in _NOT_THE_BODY for region in page.regions):
            raise self.no_room(plan)
        return self.finish(index, plan, page, name)

    def plan(self, number: int, layout: str, split: int, rank: int, font: int) -> PagePlan:
        """Choose the look and style of a page."""
        rng, settings, heading_font = self.random(LOOK_STREAM, number), self.settings, font
        look = self.look(font, rng)
        choices = self.random(CHOICE_STREAM, number)
        settings = choices.choice(self._choices[layout])
        size = choices.choice(settings.sizes)
        look = look._replace(size=size, em=settings.em(size))
        scribes = self._scribes if layout in WRITTEN_LAYOUTS else None
        if choices.random() < _OTHER_HEADING_FONT and not (self.writers or scribes):
            heading_font = choices.randrange(len(self.fonts))
        style = replace(
            _page_style(settings, look, rng),
            free_margin=settings.margin is None,
            free_paper="paper" in _left_to_layouts(self.settings),
            type_sizes=tuple(map(settings.em, _TYPE_SIZES)),
        )
        language = self._language(number, layout)
        if language == "en" and style.direction == "script" and layout not in PROSE_LAYOUTS:
            style = replace(style, direction="ltr")
        return PagePlan(split, rank, look, heading_font, style, settings, language, scribes)

    def _language(self, number: int, layout: str) -> str:
        """Return the language that the user asks for or, if the layout and the settings allow any, a random one."""
        settings = self.settings
        mixed = MIXED in settings.layout.split(",")
        varies = layout not in ARABIC_LAYOUTS and (mixed or layout not in ARABIC_UNLESS_MIXED)
        can_draw_any = (settings.missing, settings.shaper, settings.direction) == ("fallback", "harfbuzz", "script")
        if settings.language == UNDETERMINED and self.corpus.own_prose and varies and can_draw_any:
            return self.random(_LANGUAGE_STREAM, number).choices([*_LANGUAGE_SHARES], [*_LANGUAGE_SHARES.values()])[0]
        if settings.language == UNDETERMINED and self.corpus.own_prose and layout in OFTEN_BILINGUAL and can_draw_any:
            return BILINGUAL if self.random(_LANGUAGE_STREAM, number).random() < _BILINGUAL_SHARE else "ar"
        return own_language(settings.language)

    def _source(self, index: int, plan: PagePlan, sentences: Iterator[str], skipped: Counter[str]) -> TextSource:
        """Return the text that a page may print."""
        split, rank, look, rng = plan.split, plan.rank, plan.look, self.random(_ENTRY_STREAM, index)
        source = TextSource(sentences, None, lambda number: self.cycle[number][0] == split, plan.language)
        if not (prose := self.corpus.own_prose):
            if not self.settings.text:
                return source
            # From a place of their own, or a name would repeat the page's first sentence.
            return source._replace(entries=cycle(self.texts(split, rng.getrandbits(32), look, rng, Counter())))

        def on_topic(language: str, topic: str) -> Iterator[str]:
            has_written = language == "ar" and self.has_written_prose(split, rank)
            written = prose.written(topic, split, rng) if has_written else ()
            return self.drawable(chain(written, prose.composed(language, topic, split, rng)), look, rng, skipped)

        return source._replace(on_topic=on_topic)

    def blank_page(
        self, index: int, plan: PagePlan, shaper: str, sentences: Iterator[str], skipped: Counter[str]
    ) -> Page:
        """Return a page for a layout to fill."""
        look = plan.look
        bold = "bold-slant" if "slant" in look.style else "bold"
        faces = ((look.font, look.style), (look.font, bold), (plan.heading_font, bold))
        shapes = "ur" if plan.language == "ur" else ""  # the others have the fonts' usual shapes, and share bitmaps
        fonts = Fonts(*(self.typesetter(font, style, shaper, look.dotless_yeh, shapes) for font, style in faces))
        pen = self.pen(index, plan.split, plan.rank, look, plan.scribes)
        palette = self.palette(index)
        return Page(
            plan.style,
            fonts,
            self._source(index, plan, sentences, skipped),
            self.random(LAYOUT_STREAM, index),
            self.printable(look.font, fonts.regular, skipped),
            palette,
            pen.write if pen else None,
            takes_stamps=self.settings.stamps > 0,
            emphasis=draw_emphasis(self.random(EMPHASIS_STREAM, index), palette),
        )

    def printable(self, font: int, setter: Typesetter, skipped: Counter[str]) -> Callable[[str], str]:
        """Return a function that takes out of a text, and counts, the words that can't be drawn."""
        bare = self.settings.marks == "strip" or self.settings.shaper == "reshaper"
        counted: set[str] = set()  # a block may be tried more than once

        def printable(text: str) -> str:
            text = " ".join(strip_marks(text).split()) if bare else text
            if not setter.missing(text):
                return text
            kept = []
            for word in balanced(text.split(" ")):
                if not (fault := setter.missing(word)):
                    kept.append(word)
                elif text not in counted:
                    skipped[self.lacks(font, fault, "words")] += 1
            counted.add(text)
            return " ".join(kept)

        return printable

    def finish(
        self, index: int, plan: PagePlan, page: Page, layout: str, amend: Callable[[Truth, Sheet], None] | None = None
    ) -> Sample:
        """Paint and degrade a page that has been laid out, and record its truth. `amend` adds the Markdown."""
        setter, look = page.fonts.regular, plan.look
        lines = [line for region in page.regions for line in region.lines]
        text = "\n".join(line.text for line in lines)
        truth = self.start_record(index, SPLITS[plan.split], text, setter, look.size)
        own_fonts = {setter.font.id, page.fonts.display.font.id}
        truth["fallback"] = ",".join(sorted({name for line in lines for name in line.fonts()} - own_fonts))
        record_second_fonts(truth, lines)
        pen_width = setter.face.pen * look.em
        if pen := self.pen(index, plan.split, plan.rank, look, plan.scribes):
            truth["writer"] = pen.writer
            pen_width = min(pen.width(look.em), pen_width) if page.writes_only_entries else pen.width(look.em)
        if colouring := self.colouring(index):
            colouring.palette = page.palette  # a layout may have chosen its own paper and ink
            has_own = any(region.block.type == "stamp" for region in page.regions)
            colouring.stamp_page(lambda: press_stamp(page, office_stamp(page)), has_own)
        degradation = self.degradation(index)
        lines = degradation.apply_to_lines(lines, pen_width, in_place=True)
        x, y = _corner(lines, page)
        sheet = paint(lines, pen_width, page=(page.style.width, page.style.height), graphics=page.graphics)
        sheet.printer = page.printer
        detail: Detail = "all" if self.detail == "all" else "lines"  # the regions are found from the lines
        sample = finish_lines(
            lines, sheet, truth, degradation, masks=self.settings.masks, colouring=colouring, detail=detail
        )
        moved_x, moved_y = _corner(lines, page)
        recorder = RegionRecorder(sheet, lines, truth["lines"], (moved_x - x, moved_y - y), pen_width)
        truth["regions"] = recorder.records(page.regions)
        truth["layout"], truth["heading_font"] = layout, page.fonts.display.font.id
        truth["language"] = plan.language if self.corpus.own_prose else self.settings.language
        if page.has_fields:
            record_names(page.regions, truth["regions"])
            if fields := gather_fields(truth["regions"]):
                truth["fields"] = fields
        if amend:
            amend(truth, sheet)
        else:
            truth["markdown"] = to_markdown(as_printed(each, body_is_bold=setter.is_bold) for each in page.regions)
        return sample

    def no_room(self, plan: PagePlan, needed: float = 0, what: str = "no line") -> InputError:
        """Return the error for a page that is too small, with the setting to change."""
        advice = advise(plan.settings, plan.look.size, _room, max(needed, _LEAST_ROOM))
        return InputError(f"{what} of {plan.look.size:g} pt fits on the page: {advice}")


def _corner(lines: list[SetLine], page: Page) -> tuple[int, int]:
    """Return a point of the page that moves with all else if painting makes the sheet grow."""
    return (lines[0].x, lines[0].y) if lines else page.graphics[0].box[:2]


def _left_to_layouts(settings: PageSettings) -> list[str]:
    return [name for name in settings.by_layout if getattr(settings, name) == PageSettings.model_fields[name].default]


def _settings_of_layout(settings: PageSettings, layout: str) -> list[PageSettings]:
    """Return the settings with the layout's own choices, once for each paper that it may take."""
    defaults = find_layout(layout).DEFAULTS
    own = {name: defaults[name] for name in _left_to_layouts(settings) if name in defaults}
    if not own:
        return [settings]
    choices = []
    for paper in str(own.get("paper", settings.paper)).split(","):
        checked = quiet_recipe({"kind": "pages", "dpi": settings.dpi, "sizes": settings.sizes, **own, "paper": paper})
        choices.append(settings.model_copy(update={name: getattr(checked, name) for name in own}))
    return choices


def _page_style(settings: PageSettings, look: Look, rng: Random) -> PageStyle:
    width, height = settings.page_size()
    notes, number = rng.randint(1, 3), rng.randint(1, 499)
    return PageStyle(
        width=width,
        height=height,
        margin=_margin(settings),
        em=look.em,
        space=look.space,
        leading=rng.uniform(*settings.leading),
        direction=settings.direction,
        columns=rng.choice(settings.columns),
        align=rng.choice(settings.align),
        heading_chance=settings.headings,
        footnotes=notes if rng.random() < settings.footnotes else 0,
        number=number if rng.random() < settings.page_numbers else None,
    )


def _margin(settings: PageSettings) -> int:
    return round(_MARGIN * min(settings.page_size())) if settings.margin is None else settings.margin


def _room(settings: PageSettings, em: float) -> float:
    """Return roughly the ems of a column's width or height, whichever is less."""
    width, height = ((side - 2 * _margin(settings)) / em for side in settings.page_size())
    columns = max(settings.columns)
    return min((width - _LEAST_ROOM * (columns - 1)) / columns, height)
