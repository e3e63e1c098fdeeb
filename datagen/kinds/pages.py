"""Pages: running text in paragraphs and columns, with regions in reading order."""

from collections import Counter
from itertools import accumulate
from random import Random

from datagen.boxes import union
from datagen.compose.finish import finish_lines
from datagen.compose.paint import paint
from datagen.errors import InputError
from datagen.kinds.room import advise
from datagen.kinds.text_kind import LAYOUT_STREAM, LOOK_STREAM, TEXT_STREAM, Look, TextKind
from datagen.page.flow import Page, PageStyle, Region
from datagen.page.layouts import find_layout
from datagen.recipe.pages import PageSettings
from datagen.recipe.recipe import Recipe
from datagen.sample import SPLITS, Sample
from datagen.truth import LineTruth, RegionTruth
from datagen.typeset.typesetter import Typesetter
from datagen.typeset.wrap import TooNarrowError

_MARGIN = 0.11  # of the page's shorter side
_LEAST_ROOM = 2.0  # ems for one line with its indent, and about those between columns


class Pages(TextKind):
    settings: PageSettings
    shard_size = 5
    default_count = 100

    def __init__(self, recipe: Recipe) -> None:
        super().__init__(recipe)
        self.count = self.settings.count or self.default_count

    def draw(self, index: int, skipped: Counter[str]) -> Sample:
        split, rank, font = self.deal(index)
        rng = self.random(LOOK_STREAM, index)
        look = self.look(font, rng)
        style, layout = self._page_style(look, rng), find_layout(self.settings.layout)

        def attempt(shaper: str) -> tuple[Typesetter, list[Region], Counter[str]]:
            passed_over: Counter[str] = Counter()
            bold = "bold-slant" if "slant" in look.style else "bold"
            setter, bold_setter = (self.typesetter(font, name, shaper, look.dotless_yeh) for name in (look.style, bold))
            sentences = self.texts(split, rank, look, self.random(TEXT_STREAM, index), passed_over)
            pen = self.pen(index, split, rank, look)
            page = Page(
                style, setter, bold_setter, sentences, self.random(LAYOUT_STREAM, index), pen.write if pen else None
            )
            return setter, layout.lay_out(page), passed_over

        try:
            setter, regions, passed_over = self.with_shaper(attempt)
        except TooNarrowError as error:
            raise self._no_room(look, max(error.needed, _LEAST_ROOM)) from None
        skipped += passed_over
        if not any(region.type not in ("footnote", "page-number") for region in regions):
            raise self._no_room(look, _LEAST_ROOM)
        lines = [line for region in regions for line in region.lines]
        truth = self.start_record(index, SPLITS[split], "\n".join(line.text for line in lines), setter, look.size)
        truth["fallback"] = ",".join(sorted({name for line in lines for name in line.fonts()} - {setter.font.id}))
        if pen := self.pen(index, split, rank, look):
            truth["writer"] = pen.writer
        pen_width, degradation = pen.width(look.em) if pen else setter.face.pen * look.em, self.degradation(index)
        lines = degradation.apply_to_lines(lines, pen_width, in_place=True)
        sheet = paint(lines, pen_width, page=(style.width, style.height))
        sample = finish_lines(
            lines, sheet, truth, degradation, masks=self.settings.masks, colouring=self.colouring(index)
        )
        self.record_order(lines, truth)
        truth["regions"] = _describe_regions(regions, truth["lines"])
        return sample

    def _no_room(self, look: Look, needed: float) -> InputError:
        advice = advise(self.settings, look.size, _room, needed)
        return InputError(f"no line of {look.size:g} pt fits on the page: {advice}")

    def _page_style(self, look: Look, rng: Random) -> PageStyle:
        settings = self.settings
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


def _describe_regions(regions: list[Region], lines: list[LineTruth]) -> list[RegionTruth]:
    ends = list(accumulate(len(region.lines) for region in regions))
    return [
        {"type": region.type, "box": [*union(line["box"] for line in lines[first:end])], "lines": [*range(first, end)]}
        for region, first, end in zip(regions, [0, *ends], ends, strict=False)
    ]
