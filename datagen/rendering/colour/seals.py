"""Draws rubber stamps and watermarks. Their words are common office words, and are in no truth."""

import math
from functools import cache
from random import Random

import cv2
import numpy as np

from datagen.core.arrays import Coverage
from datagen.fonts.font import FALLBACK_IDS, bundled_fonts
from datagen.rendering.canvas.compositing import Area, all_ink, underlay
from datagen.rendering.canvas.grain import above, grain
from datagen.rendering.canvas.paint import paint
from datagen.rendering.canvas.palette import hsv
from datagen.rendering.canvas.sheet import Sheet
from datagen.rendering.typeset.line import set_line
from datagen.rendering.typeset.typesetter import Typesetter

_STAMPED = ("مدفوع", "وارد", "صادر", "معتمد", "تم الاستلام", "طبق الأصل", "روجع", "الأرشيف", "عاجل", "المحاسبة")
_WATERMARKED = ("مسودة", "نسخة", "نموذج", "للاطلاع فقط", "غير مخصص للبيع", "سري", "نسخة تجريبية", "ملغى")
_STAMP_HUES = (0.62, 0.65, 0.68, 0.75, 0.98, 0.0, 0.4)
_ARABIC_DIGITS = str.maketrans("0123456789", "٠١٢٣٤٥٦٧٨٩")
_EM = 64  # pixels at which words are drawn, before they are scaled
_STAMP_SIDE = 360
_PLACES_TRIED = 5


def stamp(sheet: Sheet, rng: Random) -> None:
    """Press a stamp where a page has room. Across a line, only its rim falls, so that no unlabelled word is read."""
    height, width = sheet.shape
    is_page = sheet.margin is None
    side = min(height, width) * rng.uniform(0.16, 0.26) if is_page else height * rng.uniform(5, 8)
    if is_page:
        places = [(width * rng.uniform(0.15, 0.85), height * rng.uniform(0.1, 0.9)) for _ in range(_PLACES_TRIED)]
        centre = min(places, key=lambda place: _ink_near(sheet, place, side / 2))
    else:
        centre = width * rng.random(), height / 2 + rng.choice((-1, 1)) * side * 0.45
    die = _die(rng, worded=is_page)
    area, alpha = _turned(die, sheet, centre, side / _STAMP_SIDE, rng.uniform(-30, 30))
    if not alpha.size:
        return
    colour, strength = (
        hsv(rng.choice(_STAMP_HUES), rng.uniform(0.7, 0.95), rng.uniform(0.55, 0.8)),
        rng.uniform(0.6, 0.9),
    )
    pressure = np.rint(255 * strength * np.clip(0.7 + 0.3 * above(0.7), 0.15, 1)).astype(np.uint8)
    pressed = grain(alpha.shape, side / 14, np.random.default_rng(rng.getrandbits(32)), pressure)
    # It is as strong as it likes on bare paper, and pales around the text.
    allowed = sheet.contrast.spend(colour, strength, headroom=1.1)
    limit = cv2.convertScaleAbs(_near_ink(sheet, area), alpha=allowed - 1, beta=255)
    underlay(sheet, colour, cv2.multiply(alpha, cv2.min(pressed, limit), scale=1 / 255), area)


def watermark(sheet: Sheet, rng: Random) -> None:
    """Lay a pale word across the sheet, once or in rows. On a line it is far larger than the text."""
    height, width = sheet.shape
    word = _lettering(rng.choice(_WATERMARKED), rng.choice(FALLBACK_IDS), 2 * _EM)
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


def _die(rng: Random, *, worded: bool) -> Coverage:
    """Return a round, oval or oblong stamp with a double rim, a word and a date."""
    die, middle = np.zeros((_STAMP_SIDE, _STAMP_SIDE), np.uint8), _STAMP_SIDE // 2
    across = middle - 6
    down, oblong = rng.choice(((across, False), (120, False), (95, True))) if worded else (across, False)
    for inset, thickness in ((0, rng.randint(4, 8)), (rng.choice((12, 16, 30)), 2)):
        x, y = across - inset, down - inset
        if oblong:
            cv2.rectangle(die, (middle - x, middle - y), (middle + x, middle + y), 255, thickness)
        else:
            cv2.ellipse(die, (middle, middle), (x, y), 0, 0, 360, 255, thickness, cv2.LINE_AA)
    if not worded:
        return die
    font, date = rng.choice(FALLBACK_IDS), f"{rng.randint(1995, 2030)}/{rng.randint(1, 12):02}/{rng.randint(1, 28):02}"
    rows = ((rng.choice(_STAMPED), _EM, -22), (rng.choice((date, date.translate(_ARABIC_DIGITS))), _EM // 2, 42))
    for text, em, y in rows:
        word = _lettering(text, font, em)
        scale = min(215 / word.shape[1], 80 / word.shape[0], 1)
        word = cv2.resize(word, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
        top, left = middle + y - word.shape[0] // 2, middle - word.shape[1] // 2
        under = die[top : top + word.shape[0], left : left + word.shape[1]]
        np.maximum(under, word, out=under)
    return die


@cache
def _setter(font: str) -> Typesetter:
    fonts = bundled_fonts()
    return Typesetter(fonts[font], tuple(fonts[name] for name in FALLBACK_IDS), "bold")


def _lettering(text: str, font: str, em: int) -> Coverage:
    return paint([set_line(_setter(font), text, em)], 1, margin=2).coverage


def _turned(
    mark: Coverage, sheet: Sheet, centre: tuple[float, float], scale: float, angle: float
) -> tuple[Area, Coverage]:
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


def _ink_near(sheet: Sheet, place: tuple[float, float], reach: float) -> int:
    x, y = (slice(max(int(middle - reach), 0), int(middle + reach) + 1, 2) for middle in place)
    return int(np.count_nonzero(sheet.coverage[y, x]))


def _near_ink(sheet: Sheet, area: Area) -> Coverage:
    """Return 255 within two pens of ink, fading to 0 further out."""
    reach = math.ceil(2 * sheet.pen) + 1
    rows, columns = area
    top, left = max(rows.start - 3 * reach, 0), max(columns.start - 3 * reach, 0)
    ink = all_ink(sheet, np.s_[top : rows.stop + 3 * reach, left : columns.stop + 3 * reach])
    near = cv2.dilate(cv2.threshold(ink, 0, 255, cv2.THRESH_BINARY)[1], np.ones((4 * reach + 1,) * 2, np.uint8))
    return cv2.blur(near, (2 * reach + 1,) * 2)[
        rows.start - top : rows.stop - top, columns.start - left : columns.stop - left
    ]
