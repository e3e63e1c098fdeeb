"""Photographs a whole sheet where it lies."""

import math
from functools import partial
from random import Random
from typing import Annotated

import cv2
import numpy as np
from pydantic import Field

from datagen.core.arrays import Grey
from datagen.core.ranges import Chance
from datagen.degrade.effect import Drawn, Effect, Range, within
from datagen.degrade.filters import soften
from datagen.degrade.paper_edges import paper_outline, rest_of_book, turn_down_corner
from datagen.degrade.photography.light import Lamp, falloff, hard_shadow
from datagen.degrade.photography.relief import Relief
from datagen.degrade.photography.surfaces import surface
from datagen.degrade.photography.view import framed, view
from datagen.rendering.canvas.backdrop import subdivided
from datagen.rendering.canvas.compositing import dim
from datagen.rendering.canvas.sheet import Sheet
from datagen.rendering.canvas.sheet_state import BLACK, Backdrop

_CHANCES = ("crumple", "fold", "curl", "dog_ear", "book", "show_through", "shadow")
_NARROWEST_BOOK = 0.55  # of its height: a till roll is never bound
_DEEPEST_SHADE = 0.5


class Camera(Effect):
    """Lays a page on a surface, bends it, lights it, and views it from `tilt` degrees off the upright.

    `room` is the surface around it, as a share of its size. It is turned by an angle of deviation `sigma`. Small
    values of these three are the likelier. `crumple`, `fold`, `curl`, `dog_ear`, `book`, `show_through` and
    `shadow` are the chances of each.
    """

    name = "camera"
    stage = "ink"
    seeded = True
    confined = True
    handles_colour = True

    room: Annotated[Range, within(0, 1)] = (0.01, 0.7)
    tilt: Annotated[Range, within(0, 30)] = (0.0, 24.0)
    sigma: Annotated[float, Field(ge=0, le=180)] = 5.0
    crumple: Chance = 0.45
    fold: Chance = 0.35
    curl: Chance = 0.5
    dog_ear: Chance = 0.15
    book: Chance = 0.18
    show_through: Chance = 0.25
    shadow: Chance = 0.4

    def draw(self, rng: np.random.Generator) -> Drawn:
        seed, haste = int(rng.random() * 2**31), rng.random()
        shares = {"room": haste * math.sqrt(haste * rng.random()), "tilt": math.sqrt(haste) * rng.random()}
        drawn = {key: round(float(np.interp(share, (0, 1), getattr(self, key))), 4) for key, share in shares.items()}
        drawn["angle"] = round(rng.normal(0, self.sigma) * math.sqrt(3) * haste, 2)
        return drawn | {key: rng.random() < getattr(self, key) for key in _CHANCES} | {"seed": seed}

    def suits(self, sheet: Sheet) -> bool:
        return sheet.margin is None and sheet.shade is None

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        rng, shape = _random(drawn, "sheet"), sheet.shape
        backdrop = sheet.backdrop or Backdrop(paper_outline(sheet), BLACK)
        # What can't happen to this sheet is recorded as not done.
        drawn["book"] = bool(drawn["book"]) and not sheet.backdrop and shape[1] > _NARROWEST_BOOK * shape[0]
        for key in ("crumple", "fold", "dog_ear"):
            drawn[key] = bool(drawn[key]) and not (drawn["book"] or backdrop.beside)
        if drawn["dog_ear"] and not sheet.backdrop:
            backdrop.outline = turn_down_corner(sheet, rng)
        drawn["dog_ear"] = not sheet.backdrop and len(backdrop.outline) > 4

        relief, lamp, gutter = Relief(shape, rng), Lamp(rng), np.zeros((1, 1), np.float32)
        for key, add in (("crumple", relief.crumple), ("fold", relief.fold), ("curl", relief.curl)):
            if drawn[key]:
                add()
        if drawn["book"]:
            at_right = rng.random() < 0.5
            gutter, backdrop.beside = relief.bind(at_right), rest_of_book(sheet, at_right, 1, rng)
        places = view(relief.heights, shape, drawn["tilt"], drawn["angle"], rng)

        shade = cv2.convertScaleAbs(lamp.shade(relief.heights) + 0.25 * gutter**3, alpha=255)
        sheet.shade = cv2.resize(shade, shape[::-1])
        if drawn["show_through"]:
            sheet.shade = cv2.addWeighted(sheet.shade, 1, _back(sheet, rng), rng.uniform(0.03, 0.1), 0)
        backdrop.shadow = lamp.shadow(subdivided(backdrop.outline, max(shape) / 64), relief.heights, shape)
        backdrop.ground, backdrop.is_surface = partial(surface, rng=_random(drawn, "surface")), True
        sheet.backdrop = backdrop
        sheet.drape(*framed(places, shape, sheet.pen, drawn["room"], rng))
        sheet.moves.angle += drawn["angle"]

    def develop(self, sheet: Sheet, drawn: Drawn) -> None:
        if sheet.shade is None or sheet.image_state.paper is None:
            return
        rng, size = _random(drawn, "light"), sheet.shape[::-1]
        shade = cv2.min(sheet.shade, sheet.image_state.paper)
        if drawn["shadow"]:
            shadow = cv2.convertScaleAbs(hard_shadow(sheet.shape, rng), alpha=rng.uniform(0.25, 0.55))
            shade = cv2.add(shade, cv2.resize(shadow, size))
        shade = cv2.addWeighted(shade, 1, cv2.resize(falloff(sheet.shape, rng), size), rng.uniform(0.02, 0.18), 0)
        # The deepest shade is eased into what the text's contrast can spare.
        most = max(sheet.contrast.spend(BLACK, _DEEPEST_SHADE * max(sheet.sturdiness, 0.8), over_ink=True), 1e-3)
        wanted = np.arange(256) / 255
        light = cv2.LUT(shade, np.rint(255 * (1 - wanted / (1 + (wanted / most) ** 3) ** (1 / 3))).astype(np.uint8))
        dim(sheet.image, light)


def _back(sheet: Sheet, rng: Random) -> Grey:
    """Return the print of the sheet's other side, for which its own stands in: mirrored, shifted and blurred."""
    back = np.roll(cv2.flip(sheet.coverage, 1), round(sheet.pen * rng.uniform(-10, 10)), axis=0)
    return soften(back, max(0.6 * sheet.pen, 1))


def _random(drawn: Drawn, purpose: str) -> Random:
    return Random(f"{drawn['seed']} {purpose}")
