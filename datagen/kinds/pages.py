"""Pages: running text in paragraphs and columns, with regions in reading order."""

from collections import Counter
from itertools import accumulate
from random import Random

from datagen.errors import InputError
from datagen.kinds.boxes import union
from datagen.kinds.paint import paint
from datagen.kinds.text_kind import LAYOUT_STREAM, LOOK_STREAM, TEXT_STREAM, Look, TextKind
from datagen.kinds.truth import finish
from datagen.recipe import Recipe
from datagen.sample import SPLITS, Record, Sample
from datagen.typeset.page import Page, PageStyle, Region

_DEFAULT_COUNT = 100
_MARGIN = 0.11  # of the page's shorter side


class Pages(TextKind):
    shard_size = 5

    def __init__(self, recipe: Recipe) -> None:
        super().__init__(recipe)
        self.count = recipe.count or _DEFAULT_COUNT

    def draw(self, index: int, skipped: Counter[str]) -> Sample:
        split, rank, font = self.deal(index)
        rng = self.random(LOOK_STREAM, index)
        look = self.look(font, rng)
        style = self._page_style(look, rng)

        def attempt(shaper: str) -> tuple[Page, Counter[str]]:
            passed_over: Counter[str] = Counter()
            bold = "bold-slant" if "slant" in look.style else "bold"
            setter, heading_setter = (
                self.typesetter(font, name, shaper, look.dotless_yeh) for name in (look.style, bold)
            )
            sentences = self.texts(split, rank, look, self.random(TEXT_STREAM, index), passed_over)
            page = Page(style, setter, heading_setter, sentences, self.random(LAYOUT_STREAM, index))
            page.fill()
            return page, passed_over

        page, passed_over = self.with_shaper(attempt)
        skipped += passed_over
        if not any(region.type in ("paragraph", "heading") for region in page.regions):
            raise InputError(f"no line of {look.size:g} pt fits on the page: lower --sizes or --margin")
        lines = [line for region in page.regions for line in region.lines]
        setter = page.setter
        truth = self.start_record(index, SPLITS[split], "\n".join(line.text for line in lines), setter, look.size)
        truth["fallback"] = ",".join(sorted({name for line in lines for name in line.fonts()} - {setter.font.id}))
        sheet = paint(lines, setter.face.pen * look.em, page=(style.width, style.height))
        sample = finish(lines, sheet, truth, self.degradation(index), masks=self.recipe.masks)
        truth["regions"] = _describe_regions(page.regions, truth["lines"])
        return sample

    def _page_style(self, look: Look, rng: Random) -> PageStyle:
        recipe = self.recipe
        width, height = recipe.page_size()
        notes, number = rng.randint(1, 3), rng.randint(1, 499)
        return PageStyle(
            width=width,
            height=height,
            margin=round(_MARGIN * min(width, height)) if recipe.margin is None else recipe.margin,
            em=look.em,
            space=look.space,
            leading=rng.uniform(*recipe.leading),
            direction=recipe.direction,
            columns=rng.choice(recipe.columns),
            align=rng.choice(recipe.align),
            heading_chance=recipe.headings,
            footnotes=notes if rng.random() < recipe.footnotes else 0,
            number=number if rng.random() < recipe.page_numbers else None,
        )


def _describe_regions(regions: list[Region], lines: list[Record]) -> list[Record]:
    ends = list(accumulate(len(region.lines) for region in regions))
    return [
        {"type": region.type, "box": union([line["box"] for line in lines[first:end]]), "lines": [*range(first, end)]}
        for region, first, end in zip(regions, [0, *ends], ends, strict=False)
    ]
