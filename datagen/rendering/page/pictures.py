"""Makes the pictures of figures. No made-up one holds a letter, or a code that can be scanned."""

from collections.abc import Sequence
from random import Random

import cv2
import numpy as np

from datagen.core.arrays import Colour, Picture
from datagen.rendering.canvas.contrast import rgb
from datagen.rendering.page.artwork.clip_art import clip_art, doodle, icon, logo
from datagen.rendering.page.artwork.photographs import engraving, halftone, photograph, portrait
from datagen.rendering.page.blocks import Photo

_LONGEST_PHOTO_SIDE = 2_000
_LONGEST_SIDE = 360  # a made-up photograph is drawn no larger, and scaled to its box
_MOST_SCREENED = 1_000_000  # pixels of a halftone


def draw_picture(kind: str, width: int, height: int, series: Sequence[Colour], rng: Random) -> Picture:
    """Return a made-up picture of this kind, as RGB or RGBA. It may be smaller than its box."""
    colours = [rgb(colour) for colour in rng.sample(list(series), len(series))]
    if kind in ("barcode", "matrix"):
        return _code(kind, width, height, rng)
    if kind in ("emblem", "icon"):
        return (logo if kind == "emblem" else icon)(max(width, height), colours, rng)
    if kind in ("clip-art", "doodle"):
        return (doodle if kind == "doodle" else clip_art)(width, height, colours, rng)
    shrink = min(_LONGEST_SIDE / max(width, height), 1)
    size = (max(round(width * shrink), 8), max(round(height * shrink), 8))
    if kind in ("portrait", "cut-out"):
        picture = portrait(*size, rng, cut_out=kind == "cut-out")
    else:
        picture = photograph(kind, *size, rng)
    if (roll := rng.random()) < 0.1:
        return engraving(picture, rng)
    if roll < 0.22 and width * height < _MOST_SCREENED:
        return halftone(cv2.resize(picture, (width, height)), rng.uniform(2.5, 5))
    return picture


def encode_photo(picture: Picture) -> Photo:
    """Return an RGB picture in a form that is small enough to keep until its page is drawn."""
    if (shrink := _LONGEST_PHOTO_SIDE / max(picture.shape[:2])) < 1:
        height, width = (max(round(side * shrink), 1) for side in picture.shape[:2])
        picture = cv2.resize(picture, (width, height), interpolation=cv2.INTER_AREA)
    return Photo(cv2.imencode(".jpg", cv2.cvtColor(picture, cv2.COLOR_RGB2BGR))[1].tobytes())


def decode_photo(photo: Photo, width: int, height: int) -> Picture:
    """Return the user's picture at this size, as RGB."""
    picture = cv2.imdecode(np.frombuffer(photo.jpeg, np.uint8), cv2.IMREAD_COLOR_RGB)
    return cv2.resize(picture, (width, height), interpolation=cv2.INTER_AREA)


def _code(kind: str, width: int, height: int, rng: Random) -> Picture:
    if kind == "barcode":
        modules = np.array([[bar % 2 == 0 for bar in range(45) for _ in range(rng.choice((1, 1, 2, 3)))]])
    else:
        modules = np.array([rng.random() < 0.5 for _ in range(25 * 25)]).reshape(25, 25)
        distance = np.abs(np.mgrid[-3:5, -3:5]).max(axis=0)
        for corner in (modules, modules[::-1], modules[:, ::-1]):
            corner[:8, :8] = (distance != 2) & (distance != 4)
    picture = np.full((height, width, 4), 20, np.uint8)
    picture[..., 3] = cv2.resize(modules.astype(np.uint8) * 255, (width, height), interpolation=cv2.INTER_NEAREST)
    return picture
