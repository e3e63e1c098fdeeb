"""Draws watermarks, whose words are in no truth, and the ink of rubber stamps."""

import math
from functools import cache
from random import Random

import cv2
import numpy as np

from datagen.arabic.bidi import base_direction
from datagen.core.arrays import Colour, Coverage
from datagen.fonts.font import FALLBACK_IDS, bundled_fonts
from datagen.rendering.canvas.compositing import Slices, all_ink, underlay
from datagen.rendering.canvas.grain import above, grain
from datagen.rendering.canvas.paint import paint
from datagen.rendering.canvas.palette import hsv
from datagen.rendering.canvas.sheet import Sheet
from datagen.rendering.typeset.line import set_line
from datagen.rendering.typeset.typesetter import Typesetter

_WATERMARKED = ("مسودة", "نسخة", "نموذج", "للاطلاع فقط", "غير مخصص للبيع", "سري", "نسخة تجريبية", "ملغى")
_STAMP_HUES = (0.62, 0.65, 0.68, 0.75, 0.98, 0.0, 0.4)
_EM = 64  # pixels at which words are drawn, before they are scaled
_STAMP_SIDE = 360


def stamp(sheet: Sheet, rng: Random) -> None:
    """Draw the rim of a stamp across a word or line. A page has its stamps from `page.stamps`, with regions."""
    if sheet.margin is None:
        return
    height, width = sheet.shape
    side = height * rng.uniform(5, 8)
    centre = width * rng.random(), height / 2 + rng.choice((-1, 1)) * side * 0.45
    area, alpha = _turned(_rim(rng), sheet, centre, side / _STAMP_SIDE, 0)
    if not alpha.size:
        return
    colour, strength = stamp_ink(rng), rng.uniform(0.6, 0.9)
    # It is as strong as it likes on bare paper, and pales around the text.
    allowed = sheet.contrast.spend(colour, strength, headroom=1.1)
    limit = cv2.convertScaleAbs(near_ink(sheet, area, all_ink(sheet)), alpha=allowed - 1, beta=255)
    underlay(sheet, colour, cv2.min(pressed(alpha, strength, side / 14, rng), limit), area)


def stamp_ink(rng: Random) -> Colour:
    """Return a blue, violet, red or green."""
    return hsv(rng.choice(_STAMP_HUES), rng.uniform(0.7, 0.95), rng.uniform(0.5, 0.75))


def pressed(die: Coverage, strength: float, patch: float, rng: Random) -> Coverage:
    """Return the ink that a die leaves, which is uneven in patches `patch` pixels wide."""
    pressure = np.rint(255 * strength * np.clip(0.75 + 0.2 * above(0.7), 0.45, 1)).astype(np.uint8)
    return cv2.multiply(
        die, grain(die.shape, patch, np.random.default_rng(rng.getrandbits(32)), pressure), scale=1 / 255
    )


def watermark(sheet: Sheet, rng: Random) -> None:
    """Lay a pale word across the sheet, once or in rows. On a line it is far larger than the text."""
    height, width = sheet.shape
    word = lettering(rng.choice(_WATERMARKED), rng.choice(FALLBACK_IDS), 2 * _EM)
    angle = rng.choice((0, 30, 45, 45, -45)) + sheet.moves.angle
    if sheet.margin is not None:
        scale = height * rng.uniform(3, 5) / word.shape[0]
    elif rng.random() < 0.3:
        word = np.tile(np.pad(word[::2, ::2], ((_EM, _EM), (_EM // 2, _EM // 2))), (7, 4))
        scale = 1.2 * max(height, width) / max(word.shape)
    else:
        scale = min(height, width) * rng.uniform(0.6, 0.9) / max(word.shape)
    area, alpha = _turned(word, sheet, (width / 2, height / 2), scale, angle)
    colour = hsv(rng.choice(_STAMP_HUES), rng.choice((0, 0, 0.8)), 0.5)
    strength = sheet.contrast.spend(colour, rng.uniform(0.1, 0.25), headroom=1.15)
    underlay(sheet, colour, cv2.convertScaleAbs(alpha, alpha=strength), area)


def _rim(rng: Random) -> Coverage:
    die, middle = np.zeros((_STAMP_SIDE, _STAMP_SIDE), np.uint8), _STAMP_SIDE // 2
    for inset, thickness in ((6, rng.randint(4, 8)), (rng.choice((18, 22, 36)), 2)):
        cv2.circle(die, (middle, middle), middle - inset, 255, thickness, cv2.LINE_AA)
    return die


@cache
def stamp_setter(font: str) -> Typesetter:
    """Return the bold typesetter of a bundled font."""
    fonts = bundled_fonts()
    return Typesetter(fonts[font], tuple(fonts[name] for name in FALLBACK_IDS), "bold")


def lettering(text: str, font: str, em: int) -> Coverage:
    """Return a line of text in a bundled font."""
    line = set_line(stamp_setter(font), text, em, direction=base_direction(text, "script"))
    return paint([line], 1, margin=2).coverage


def _turned(
    mark: Coverage, sheet: Sheet, centre: tuple[float, float], scale: float, angle: float
) -> tuple[Slices, Coverage]:
    """Return the part of the sheet that a mark covers when it is scaled and turned about `centre`, and its pixels."""
    if scale < 1:
        size = [max(round(side * scale), 1) for side in mark.shape[::-1]]
        mark, scale = cv2.resize(mark, size, interpolation=cv2.INTER_AREA), 1
    rows, columns = mark.shape
    matrix = cv2.getRotationMatrix2D((columns / 2, rows / 2), angle, scale)
    reach = np.abs(matrix[:, :2]) @ (columns / 2, rows / 2)
    x0, y0 = np.clip(centre - reach, 0, sheet.shape[::-1]).astype(int).tolist()
    x1, y1 = np.clip(np.ceil(centre + reach), 0, sheet.shape[::-1]).astype(int).tolist()
    if x0 >= x1 or y0 >= y1:
        return np.s_[:0, :0], np.zeros((0, 0), np.uint8)
    matrix[:, 2] += (centre[0] - columns / 2 - x0, centre[1] - rows / 2 - y0)
    return np.s_[y0:y1, x0:x1], cv2.warpAffine(mark, matrix, (x1 - x0, y1 - y0))


def near_ink(sheet: Sheet, area: Slices, layer: Coverage) -> Coverage:
    """Return 255 within two pens of a layer's ink, fading to 0 further out."""
    reach = math.ceil(2 * sheet.pen) + 1
    rows, columns = area
    top, left = max(rows.start - 3 * reach, 0), max(columns.start - 3 * reach, 0)
    ink = layer[top : rows.stop + 3 * reach, left : columns.stop + 3 * reach]
    near = cv2.dilate(cv2.threshold(ink, 0, 255, cv2.THRESH_BINARY)[1], np.ones((4 * reach + 1,) * 2, np.uint8))
    return cv2.blur(near, (2 * reach + 1,) * 2)[
        rows.start - top : rows.stop - top, columns.start - left : columns.stop - left
    ]
