"""Chooses the inks and fills of one sample."""

from colorsys import hsv_to_rgb
from random import Random
from typing import NamedTuple

import numpy as np

from datagen.core.arrays import Colour
from datagen.core.truth import ColourTruth
from datagen.rendering.canvas.contrast import darkened, lightened, mixed, ratios

RGB_WHITE: Colour = (255, 255, 255)
RGB_BLACK: Colour = (0, 0, 0)
# Hues, in turns, that printers and pens favour: blues, teal, greens, reds, brown and purple.
_PRINTED_HUES = (0.58, 0.61, 0.64, 0.5, 0.36, 0.42, 0.0, 0.97, 0.06, 0.77)
_PAPER_HUES = (0.1, 0.12, 0.14, 0.16, 0.3, 0.56, 0.97)
# Colours start this far above the least contrast, which leaves some for pictures, stamps and shadows.
_HEADROOM = 1.6
_MOST_CONTRAST = 17
_PLAIN = 0.5  # the chance of pure white paper, as slides and PDFs have
_AMPLE_CONTRAST = 12


class Palette(NamedTuple):
    """The colours that a layout may use, by what they are for.

    `text`, `accent` and `pen` are legible on `paper` and `shade`, and `on_dark` on `dark`.

    `series` is for charts and pictures, on which no text lies.
    """

    paper: Colour
    text: Colour
    accent: Colour
    pen: Colour
    shade: Colour
    dark: Colour
    on_dark: Colour
    series: tuple[Colour, ...]

    def contrast(self) -> float:
        """Return a contrast that is enough for text: that of the weakest ink on `shade`, or less in grey."""
        inks, shade = np.array([self.text, self.accent, self.pen], np.float64), np.array(self.shade, np.float64)
        least = ratios(*(np.broadcast_to(colours, (3, 3)) for colours in (inks, shade))).min()
        return float(least if len(self.paper) == 3 else min(least, _AMPLE_CONTRAST))


GREY = Palette((255,), (0,), (0,), (30,), (228,), (45,), (255,), ((70,), (170,), (115,), (205,), (35,)))


def roomy(contrast: float) -> float:
    """Return the contrast to choose colours by, so that `contrast` is left in the end."""
    return min(contrast * _HEADROOM, _MOST_CONTRAST)


def hsv(hue: float, saturation: float, value: float) -> Colour:
    """Return the RGB colour of a hue, in turns, and a saturation and value from 0 to 1."""
    return tuple(round(255 * level) for level in hsv_to_rgb(hue % 1, saturation, value))


def grey_palette(rng: Random) -> Palette:
    """Return random grey levels for a sample without colour."""
    return GREY._replace(
        accent=(rng.choice((0, 0, rng.randint(20, 60))),),
        pen=(rng.randint(10, 55),),
        shade=(rng.randint(212, 240),),
        dark=(rng.randint(0, 70),),
        series=tuple(rng.sample(GREY.series, len(GREY.series))),
    )


def document_palette(rng: Random, contrast: float) -> Palette:
    """Return white or pale paper, text that is mostly near black, and one house colour."""
    wanted, hue = roomy(contrast), rng.choice(_PRINTED_HUES) + rng.uniform(-0.02, 0.02)
    house = hsv(hue, rng.uniform(0.6, 1), rng.uniform(0.45, 0.8))
    is_plain, tinge = rng.random() < _PLAIN, rng.uniform(0, 0.04) if rng.random() < 0.35 else rng.uniform(0.05, 0.2)
    paper = RGB_WHITE if is_plain else hsv(rng.choice(_PAPER_HUES), tinge, rng.uniform(0.96, 0.99))
    paper, shade = (
        lightened(ground, RGB_BLACK, 1.1 * wanted) for ground in (paper, mixed(paper, house, rng.uniform(0.08, 0.17)))
    )
    text = hsv(hue, rng.uniform(0.5, 1), 0.3) if rng.random() < 0.25 else hsv(hue, 0.2, rng.uniform(0.02, 0.16))
    text = RGB_BLACK if is_plain and rng.random() < 0.8 else text
    pen = hsv(rng.choice((0.62, 0.64, 0.66, 0.68, 0.99)), rng.uniform(0.7, 0.95), rng.choice((0.15, 0.5, 0.65, 0.75)))
    text, accent, pen = (darkened(darkened(ink, shade, wanted), paper, wanted) for ink in (text, house, pen))
    on_dark = lightened(rng.choice((RGB_WHITE, RGB_WHITE, paper, (255, 236, 150))), RGB_BLACK, 1.1 * wanted)
    step = rng.choice((0.09, 0.2, 0.38))
    series = tuple(hsv(hue + step * at, rng.uniform(0.45, 0.85), rng.uniform(0.6, 0.92)) for at in range(5))
    return Palette(paper, text, accent, pen, shade, darkened(house, on_dark, wanted), on_dark, series)


def ink_and_ground(rng: Random, contrast: float, *, light_ink: bool) -> tuple[Colour, Colour]:
    """Return any two colours that a sign painter or a designer might pair."""
    wanted = roomy(contrast)
    light = hsv(rng.random(), rng.choice((0, 0.1, 0.3, 0.6)) * rng.uniform(0.5, 1.3), rng.uniform(0.9, 1))
    if rng.random() < 0.15:
        light = hsv(rng.uniform(0.12, 0.17), rng.uniform(0.6, 1), 1)  # the only strong colour that is light
    dark = hsv(rng.choice((*_PRINTED_HUES, rng.random())), rng.uniform(0.5, 1), rng.choice((0.1, 0.4, 0.6, 0.8)))
    light = lightened(light, RGB_BLACK, max(1.1 * wanted, 12))
    dark = darkened(dark, light, wanted)
    return (light, dark) if light_ink else (dark, light)


def colour_record(
    paper: Colour, ink: Colour, background: str = "", contrast: float = 0.0, **flags: bool
) -> ColourTruth:
    """Return a record's `colours` field."""
    return {
        "paper": f"#{bytes(paper).hex()}",
        "ink": f"#{bytes(ink).hex()}",
        "background": background,
        "contrast": contrast,
        "faint": flags.get("faint", False),
        "stamp": flags.get("stamp", False),
        "watermark": flags.get("watermark", False),
        "fold": flags.get("fold", False),
        "shadow": flags.get("shadow", False),
    }
