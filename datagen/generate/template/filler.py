"""Fills the boxes of one page of a template: chooses each value's size, ink and place, or refuses it by name."""

import re
from collections import Counter
from dataclasses import dataclass
from random import Random
from typing import NamedTuple, Self

import numpy as np

from datagen.arabic.controls import reverses_arabic, without_controls
from datagen.arabic.normalise import strip_marks
from datagen.core.arrays import Colour, Picture
from datagen.core.boxes import Rect
from datagen.core.errors import InputError, suggest
from datagen.core.files.images import read_image
from datagen.core.limits import MAX_EM_PIXELS
from datagen.generate.recipe.pages import PageSettings
from datagen.generate.template.form import BlankForm, Slot
from datagen.generate.template.sources import DocumentValues
from datagen.rendering.canvas.compositing import in_channels
from datagen.rendering.canvas.contrast import darkest_level, legible, lightest_level
from datagen.rendering.canvas.graphics import Tint
from datagen.rendering.canvas.palette import roomy
from datagen.rendering.canvas.sheet_state import BLACK, WHITE
from datagen.rendering.colour.pictures import Background, hashed_files
from datagen.rendering.page.blocks import Checkbox, Field, Figure, Signature, Stamp
from datagen.rendering.page.filling import (
    EntryStyle,
    characters_of,
    enter_in_cells,
    enter_picture,
    enter_signature,
    enter_text,
    enter_tick,
)
from datagen.rendering.page.page import Page, Region, ink_box
from datagen.rendering.page.pen_marks import CheckMark
from datagen.rendering.page.pictures import draw_picture
from datagen.rendering.page.stamps import office_stamp, stamp_within
from datagen.rendering.typeset.line import SetLine

Pictures = dict[str, dict[str, Background]]  # by a field's `pictures`, and then by their names in that folder

_SMALLEST_EM = 7  # pixels
_LARGEST_POINTS, _LINES_A_PAGE = 16, 60  # the more generous of these bounds the type of a tall box
_SHARE_OF_BOX = 0.6  # of its height, for the em
_MOST_OVER_USUAL = 1.25
_HAND_SIZE = 1.1  # times that of type
_ATTEMPTS = 30
_SEPARATORS = re.compile(r"[ /.,\-٬]")


class DocumentLook(NamedTuple):
    """How one document is filled in."""

    em: float  # of a typical field
    scale: float | None  # of each box's own size, unless `--sizes` gives the em
    hand: float  # a box is written in if its chance of that is higher, so one person fills them all
    shift: tuple[float, float]  # of all values together, as when a printer takes the form askew
    mark: CheckMark

    @classmethod
    def draw(cls, rng: Random, usual: float, given: float | None) -> Self:
        scale, shift = rng.uniform(0.78, 1), (rng.uniform(-1, 1), rng.uniform(-1, 1))
        mark: CheckMark = "tick" if rng.random() < 0.65 else "cross"
        return cls(given or usual * scale, None if given else scale, rng.random(), shift, mark)


def usual_em(line_height: float, shape: tuple[int, ...], dpi: int) -> float:
    """Return the pixels to the em that suit a line of this height on a blank of this shape."""
    return min(_SHARE_OF_BOX * line_height, max(_LARGEST_POINTS * dpi / 72, max(shape) / _LINES_A_PAGE))


def ground_of(blank: Picture, box: Rect) -> tuple[float, float]:
    """Return the darkest and the lightest grey level in a box, passing over its dots and rules."""
    inside = blank[box[1] : box[3], box[0] : box[2]]
    pixels = inside[:: len(inside) // 64 + 1, :: inside.shape[1] // 64 + 1].reshape(-1, 3)
    by_light = pixels[pixels.sum(axis=1).argsort(kind="stable")]
    middle = np.ascontiguousarray(by_light[None, len(pixels) // 3 : 2 * len(pixels) // 3 + 1])
    return darkest_level(middle), lightest_level(middle)


def find_pictures(form: BlankForm) -> Pictures:
    """Return the pictures in each folder that a template's fields name."""
    found: Pictures = {}
    for spec in form.file.field:
        if spec.pictures and spec.pictures not in found:
            folder = form.path.parent / spec.pictures
            files = hashed_files(folder, Counter()) if folder.exists() else ()
            found[spec.pictures] = {each.name: each for each in files}
            if not found[spec.pictures]:
                raise InputError(f"{form.path}, field {spec.name!r}: there is no picture in {folder}")
    return found


@dataclass
class Filler:
    """Enters one document's values on a page."""

    page: Page
    form: BlankForm
    values: DocumentValues
    look: DocumentLook
    grounds: dict[Rect, tuple[float, float]]
    pictures: Pictures
    settings: PageSettings
    rtl: bool

    def __post_init__(self) -> None:
        """Make the palette tell of the blank's own grounds, so that shadows leave the values on them legible."""
        palette = self.page.palette
        light = [int(ground[0]) for ground in self.grounds.values() if not _is_dark(ground)]
        dark = [int(ground[1]) for ground in self.grounds.values() if _is_dark(ground)]
        white, shade, darkest = (
            in_channels((level,), len(palette.paper)) for level in (255, min(light, default=255), max(dark, default=0))
        )
        self.page.palette = palette._replace(paper=white, shade=shade, dark=darkest, on_dark=white)

    def fill(self, slot: Slot, by_hand: bool) -> bool:
        """Fill a box, and return whether it got a region. A text or a tick has one even if it is left blank."""
        regions, spec, values = self.page.regions, slot.spec, self.values
        if not values.is_in_use(slot):
            return False
        count, is_filled = len(regions), values.is_filled(slot)
        try:
            if spec.type == "text":
                text, lines = self._text(slot, by_hand) if is_filled else ("", [])
                regions.append(Region(Field(spec.key, text, name=slot.name), lines, slot.box))
            elif spec.type == "tick":
                if checked := is_filled and values.is_ticked(slot):
                    enter_tick(self.page, slot.box, self.look.mark, self._ink(slot, by_hand), by_hand=by_hand)
                regions.append(Region(Checkbox(checked, spec.option or "", name=slot.name), [], slot.box))
            elif is_filled and spec.type == "signature":
                regions.append(Region(Signature(), [], enter_signature(self.page, slot.box, self._ink(slot, True))))
            elif is_filled and spec.type == "stamp":
                self._stamp(slot)
            elif is_filled and (picture := self._picture(slot)) is not None:
                regions.append(Region(Figure(), [], enter_picture(self.page, slot.box, picture)))
        except InputError as error:
            raise InputError(f"field {spec.name!r}: {error}") from None
        return len(regions) > count

    def _text(self, slot: Slot, by_hand: bool) -> tuple[str, list[SetLine]]:
        """Return a box's value as it is printed, and its lines. A made-up one that can't be entered is drawn again."""
        style, is_users = self._style(slot, by_hand), self.values.is_from_table(slot)
        for attempt in range(1 if is_users else _ATTEMPTS):
            text = self.values.text(slot, attempt)
            if self.settings.marks == "strip":
                text = "\n".join(" ".join(row.split()) for row in strip_marks(text).split("\n"))
            if not without_controls(text).strip("\u200c\u200d \n"):
                return "", []
            if slot.cells:
                text = text.replace("\n", " ")
                if not is_users and not (slot.spec.pattern or slot.spec.value) and len(text) > len(slot.cells):
                    text = _SEPARATORS.sub("", text) if _may_lose_separators(slot) else text
            lines = None if (fault := self._fault(text, slot, style)) else self._enter(text, slot, style)
            if lines:
                if (ink := self._ink(slot, by_hand)) != self.page.palette.text:
                    x0, y0, x1, y1 = ink_box(lines)
                    self.page.graphics.append(Tint((x0 - 2, y0 - 2, x1 + 2, y1 + 2), ink))
                return without_controls(text).replace("\n", " "), lines
        points = f"{style.smallest * 72 / self.form.dpi:.1f} pt"
        fault = fault or f"does not fit its box, even at {points}: widen the box, or lower its min_size"
        raise InputError(f"{without_controls(text)[:60]!r} {fault}")

    def _enter(self, text: str, slot: Slot, style: EntryStyle) -> list[SetLine] | None:
        if slot.cells:
            return enter_in_cells(self.page, text, slot.cells, style)
        return enter_text(self.page, text, slot.box, style)

    def _fault(self, text: str, slot: Slot, style: EntryStyle) -> str | None:
        pieces = characters_of(text) if slot.cells else text.split("\n")
        if slot.cells and len(pieces) > len(slot.cells):
            return f"has {len(pieces)} characters, which is more than its {len(slot.cells)} cells"
        if lacking := next(filter(None, map(style.setter.missing, pieces)), None):
            return (
                f"can't be drawn, since {style.setter.font.id} lacks {lacking}: name a font that has it with --fallback"
            )
        if reverses_arabic(text, self.settings.direction):
            return "has Arabic letters that U+202D runs from left to right"
        return None

    def _style(self, slot: Slot, by_hand: bool) -> EntryStyle:
        spec, look, page, per_point = slot.spec, self.look, self.page, self.form.dpi / 72
        if spec.size or not look.scale:
            em = usual = spec.size * per_point if spec.size else look.em
        else:
            own = usual_em(
                (slot.box[3] - slot.box[1]) / (spec.lines or 1), (page.style.height, page.style.width), self.form.dpi
            )
            usual = min(own, _MOST_OVER_USUAL * look.em / look.scale)
            em = usual * look.scale * (_HAND_SIZE if by_hand else 1)
        smallest = min(
            max(round(spec.min_size * per_point if spec.min_size else usual / 2), _SMALLEST_EM), MAX_EM_PIXELS
        )
        uneven = self.form.file.uneven if spec.uneven is None else spec.uneven
        across, down = (
            (shared + page.rng.uniform(-1, 1) * (1 if by_hand else 0.4)) * uneven / 2 for shared in look.shift
        )
        return EntryStyle(
            setter=page.fonts.bold if spec.bold and not by_hand else page.fonts.regular,
            em=min(max(round(em), smallest), MAX_EM_PIXELS),
            smallest=smallest,
            align=spec.align or ("right" if self.rtl else "left"),
            most_lines=spec.lines,
            by_hand=by_hand,
            shift=(across * (4 if by_hand else 2), down),
        )

    def _ink(self, slot: Slot, by_hand: bool) -> Colour:
        """Return the field's own colour, or else the page's ink, made legible on what lies in the box."""
        palette, ground = self.page.palette, self.grounds[slot.box]
        if slot.spec.colour:
            return in_channels(tuple(bytes.fromhex(slot.spec.colour[1:])), len(palette.paper))
        ink = in_channels(WHITE, len(palette.paper)) if _is_dark(ground) else palette.pen if by_hand else palette.text
        return legible(ink, *ground, roomy(self.settings.contrast))[0]

    def _stamp(self, slot: Slot) -> None:
        name = slot.name if slot.spec.has_source else None  # an office's word and date are no value of the form's
        for attempt in range(_ATTEMPTS):  # each has another shape and angle, too
            text = self.values.text(slot, attempt) if slot.spec.has_source else office_stamp(self.page).text
            if not text or stamp_within(self.page, Stamp(text, name=name), slot.box):
                return
        raise InputError(f"a stamp of {without_controls(text)[:60]!r} does not fit its box, or no bundled font has it")

    def _picture(self, slot: Slot) -> Picture | None:
        spec, (x0, y0, x1, y1), rng = slot.spec, slot.box, self.values.random(slot, "picture")
        if not spec.pictures:
            return draw_picture(spec.fake or "portrait", x1 - x0, y1 - y0, self.page.palette.series, rng)
        files = self.pictures[spec.pictures]
        name = self.values.text(slot).replace("\\", "/") if spec.column else rng.choice(list(files))
        if not name:
            return None
        if not (file := files.get(name) or files.get(name.removeprefix(spec.pictures.rstrip("/") + "/"))):
            raise InputError(f"{spec.pictures} has no picture {name!r}. {suggest(name, list(files)[:20])}")
        return read_image(file.path, colour=True)


def _is_dark(ground: tuple[float, float]) -> bool:
    return legible(BLACK, *ground, 2)[0] != BLACK


def _may_lose_separators(slot: Slot) -> bool:
    """Return whether a fake is the same value without its spaces and signs, as an amount is not."""
    return slot.spec.fake not in ("amount", "price", "subtotal", "tax", "total", "email")
