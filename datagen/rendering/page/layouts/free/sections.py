"""Fills a frame with parts chosen at random, nested in columns, boxes and bands."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from datagen.core.boxes import Rect
from datagen.rendering.page.blocks import Figure, heading
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.furniture import columns
from datagen.rendering.page.hues import reversed_out
from datagen.rendering.page.layouts.free import exercises, exhibits
from datagen.rendering.page.layouts.free.writing import Writer
from datagen.rendering.page.ornate import BoxStyle, boxed, draw_box, titled_box, underneath
from datagen.rendering.page.placing import place, place_line
from datagen.rendering.page.runaround import float_picture, flow_around

_WORDS = frozenset({"paragraph", "bullets", "quotation", "formula"})  # all that a dark box holds
_NESTS = frozenset({"box", "band", "beside", "cards", "columns"})
_NEVER_FIRST = frozenset({"divider", "formula"})
_DEEPEST = 3
_MOST_MISSES = 4  # parts that find no room, before a frame counts as full
_NARROWEST = 9  # ems of a column


class Composer:
    """Fills frames with parts, each as often as its weight says. Methods that place a part return whether it fitted."""

    def __init__(self, writer: Writer, weights: Mapping[str, float]) -> None:
        self.writer, self.page, self.rng, self.theme = writer, writer.page, writer.rng, writer.theme
        self._weights, self._depth, self._last = dict(weights), 0, ""
        self._parts: dict[str, Callable[[PageFrame], bool]] = {
            "paragraph": writer.paragraph,
            "short paragraphs": writer.short_paragraphs,
            "bullets": writer.bullets,
            "quotation": writer.quotation,
            "formula": writer.formula,
            "verse": writer.verse,
            "divider": writer.divider,
            "questions": partial(exercises.questions, writer),
            "fields": partial(exercises.blank_fields, writer),
            "table": partial(exhibits.table, writer),
            "turned table": partial(exhibits.turned_table, writer),
            "chart": partial(exhibits.chart, writer),
            "diagram": partial(exhibits.diagram, writer),
            "picture": partial(exhibits.picture, writer),
            "gallery": partial(exhibits.gallery, writer),
            "runaround": self.runaround,
            "box": self.box,
            "band": self.band,
            "beside": self.beside,
            "cards": self.cards,
            "columns": self.columns,
        }

    def fill(self, frame: PageFrame, most: int = 99, only: frozenset[str] | None = None) -> bool:
        """Add up to `most` parts to a frame, until it is full. Return whether any fitted."""
        placed = misses = 0
        self._depth += 1
        while placed < most and misses < _MOST_MISSES and frame.room > 1.5 * self.page.em:
            name = "paragraph" if misses == _MOST_MISSES - 1 else self._choose(frame, only)
            headed = not only and name not in _NEVER_FIRST and self.rng.random() < self._heading_chance()
            if self.page.attempt(frame, partial(self._part, name, headed)):
                placed, self._last = placed + 1, name
            else:
                misses += 1
        self._depth -= 1
        return bool(placed)

    def _heading_chance(self) -> float:
        return self.page.style.heading_chance / self._depth**2

    def _choose(self, frame: PageFrame, only: frozenset[str] | None) -> str:
        weights = {
            name: weight * (0.25 if name == self._last != "paragraph" else 1) / (self._depth if name in _NESTS else 1)
            for name, weight in self._weights.items()
            if (not only or name in only)
            and (frame.used or name not in _NEVER_FIRST)
            and (self._depth < _DEEPEST or name not in _NESTS)
            and (self._depth == 1 or name not in ("band", "turned table"))
        }
        return self.rng.choices([*weights], [*weights.values()])[0]

    def _part(self, name: str, headed: bool, frame: PageFrame) -> bool:
        if headed and name not in ("questions", "box", "band"):
            self.writer.heading(frame)
        if name in ("table", "questions") and self.rng.random() < 0.7:
            return self._within(frame, self.rng.uniform(10, 26), self._parts[name])
        return self._parts[name](frame)

    def _within(self, frame: PageFrame, ems: float, fill: Callable[[PageFrame], bool]) -> bool:
        """Fill no more than the next so many ems of a frame."""
        part = replace(frame, bottom=min(frame.bottom, frame.y + round(ems * self.page.em)))
        placed = fill(part)
        frame.follow(part)
        return placed

    def box(self, frame: PageFrame, look: BoxStyle | None = None) -> bool:
        """Place a box with a part or two in it, under a title or without one."""
        page, rng, look = self.page, self.rng, look or self.rng.choice(self.theme.boxes)
        if frame.room < 6 * page.em or frame.width < (_NARROWEST + 2) * page.em:
            return False
        side = frame.width * rng.choice((0, 0, 0, 0.06, 0.15)) * (frame.width > 30 * page.em)
        outer, roll = frame.inset(side, side), rng.random()
        title = heading(self.writer.wording.box_title() if rng.random() < 0.6 else self.writer.prose.title(), 4)
        only = _WORDS if look.ground == "dark" or rng.random() < 0.65 else None

        def fill(inner: PageFrame) -> bool:
            return self._within(inner, rng.uniform(5, 20), lambda part: self.fill(part, rng.randint(1, 2), only))

        with page.using(rng.choice(self.theme.palettes)):
            if roll < 0.4 * (0.3 + self.theme.ornateness) and look.edge != "side" and look.edge != "rules":
                placed = titled_box(
                    page,
                    outer,
                    (look, replace(self.theme.box_title, ground=self.theme.box_title.ground or "shade")),
                    title,
                    fill,
                )
            else:
                with boxed(page, outer, look) as inner:
                    if roll < 0.65:
                        place_line(page, title, inner, keep_with_next=0)
                    placed = fill(inner)
        frame.follow(outer)
        return placed

    def band(self, frame: PageFrame) -> bool:
        """Place a part or two on a ground that reaches a little past the frame."""
        page, rng, behind = self.page, self.rng, len(self.page.graphics)
        look, pad = BoxStyle(ground=rng.choice(("shade", "shade", "dark"))), round(0.6 * page.em)
        top, palette = frame.below(pad), rng.choice(self.theme.palettes)
        inner = PageFrame(frame.left, frame.width, top + pad, frame.bottom - pad)
        with page.using(reversed_out(palette) if look.ground == "dark" else palette):
            only = _WORDS if look.ground == "dark" else _WORDS | {"columns", "beside", "gallery"}
            if not self._within(inner, rng.uniform(5, 16), lambda part: self.fill(part, rng.randint(1, 2), only)):
                return False
        bleed = min(frame.left, page.style.width - frame.right, round(0.4 * page.em))
        with page.using(palette), underneath(page, behind):
            draw_box(page, (frame.left - bleed, top, frame.right + bleed, min(inner.y, inner.bottom) + pad), look)
        frame.move_to(inner.y + 2 * pad)
        return True

    def beside(self, frame: PageFrame) -> bool:
        """Place text with a picture, a diagram, a table or a box at its side."""
        page, rng, ems = self.page, self.rng, frame.width / self.page.em
        if ems < 2.3 * _NARROWEST or frame.room < 7 * page.em:
            return False
        name = rng.choice(("picture", "picture", "diagram", "table", "box", "chart"))
        side = max(ems * rng.uniform(0.22, 0.35) if name == "picture" else ems * rng.uniform(0.35, 0.55), 7)
        order = rng.choice((1, 1, -1))
        frame.skip(0.4 * page.em * frame.used)
        with page.across(frame, *(ems - side, side)[::order], gutter=rng.uniform(0.8, 2)) as parts:
            words, exhibit = parts[::order]
            exhibit.bottom, first = min(exhibit.bottom, exhibit.top + round(20 * page.em)), len(page.regions)
            fill = partial(exhibits.picture, self.writer, aspect=rng.uniform(0.8, 1.5))
            if not page.attempt(exhibit, fill if name == "picture" else self._parts[name]):
                return False
            shown, words.bottom = page.regions[first:], min(words.bottom, exhibit.y + round(2 * page.em))
            del page.regions[first:]
            self.fill(words, 3, _WORDS | {"questions"})
            at = len(page.regions) if order == 1 else first
            page.regions[at:at] = shown
        frame.skip(0.3 * page.em)
        return True

    def cards(self, frame: PageFrame) -> bool:
        """Place two to four short columns side by side, each with its own title, in boxes or bare."""
        page, rng, writer = self.page, self.rng, self.writer
        count = min(rng.randint(2, 4), int(frame.width / page.em / (_NARROWEST + 2)))
        if count < 2 or frame.room < 8 * page.em:
            return False
        look, write = (
            rng.choice((*self.theme.boxes, BoxStyle(padding=0))),
            rng.choice((writer.paragraph, writer.bullets)),
        )
        height, has_icon = rng.uniform(5, 12), rng.random() < 0.25 and frame.room > 14 * page.em
        frame.skip(0.5 * page.em * frame.used)
        with page.across(frame, *[1] * count, gutter=rng.uniform(0.6, 1.5)) as parts:
            for number, part in enumerate(parts):
                with (
                    page.using(self.theme.palettes[number % len(self.theme.palettes)]),
                    boxed(page, part, look) as inner,
                ):
                    if has_icon:
                        place(page, Figure(shows="icon", size=(2.5, 2.5)), inner)
                    place_line(page, heading(writer.wording.phrase(3), 4), inner, keep_with_next=0, align="centre")
                    self._within(inner, height, write)
        return any(part.used for part in parts)

    def columns(self, frame: PageFrame) -> bool:
        """Place a section of text that runs through two to four columns. It may be only a few lines deep."""
        page, rng = self.page, self.rng
        if frame.width < (2 * _NARROWEST + 2) * page.em or frame.room < 7 * page.em:
            return False
        top = frame.below(rng.uniform(0.5, 1.2) * page.em)
        bottom = min(frame.bottom, top + round(rng.choice((rng.uniform(5.5, 10), rng.uniform(10, 30))) * page.em))
        section, ruled = PageFrame(frame.left, frame.width, top, bottom), rng.random() < 0.3
        frames = columns(
            page, section, rng.choice((2, 2, 3, 4)), rng.uniform(0.9, 2.5), ruled=ruled, narrowest=_NARROWEST
        )
        floats = self.float_in(section) if not ruled and section.room > 12 * page.em and rng.random() < 0.4 else []
        self.run_through(frames, floats)
        frame.move_to(bottom + 0.5 * page.em)
        return True

    def run_through(self, frames: list[PageFrame], obstacles: list[Rect], others: float = 0) -> None:
        """Fill columns with text that runs from each to the next. `others` is the chance of another part in between."""
        page, writer, frames = self.page, self.writer, [*frames]
        for _ in range(sum(frame.room for frame in frames) // round(page.em) + 1):  # each turn takes a line or more
            if not frames or (words := sum(map(writer.words_for, frames))) < 3:
                return
            if not obstacles and self.rng.random() < others:
                self.fill(frames[0], 1)
            elif not obstacles and self.rng.random() < 0.4 * page.style.heading_chance:
                writer.heading(frames[0])
            flow_around(page, writer.text(words), page.design.paragraph, frames, obstacles)

    def runaround(self, frame: PageFrame) -> bool:
        """Place a picture at one side, with text that flows around it."""
        page, rng = self.page, self.rng
        if frame.width < 15 * page.em or frame.room < 9 * page.em:
            return False
        frame.skip(0.5 * page.em * frame.used)
        section = PageFrame(
            frame.left, frame.width, frame.y, min(frame.bottom, frame.y + round(rng.uniform(10, 22) * page.em))
        )
        floats = self.float_in(section, (0, 1))
        self.run_through([section], floats)
        frame.move_to(max(section.y, *(box[3] for box in floats)) + 0.3 * page.em)
        return True

    def float_in(self, frame: PageFrame, places: tuple[float, ...] = (0, 0.5, 0.5, 1)) -> list[Rect]:
        """Draw a picture in a frame, and return what text must keep out of. `places` are shares of the way across."""
        rng, kind = self.rng, self.rng.choice((*exhibits.PICTURES, "cut-out", "cut-out", "clip-art"))
        caption = self.writer.wording.phrase(5) if rng.random() < 0.5 else ""
        return float_picture(self.page, frame, kind, caption, rng.choice(places), rng.choice((0, rng.random())))
