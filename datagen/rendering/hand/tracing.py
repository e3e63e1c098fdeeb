"""Traces glyphs into the centre lines of their ink. Lengths are in ems, and y points down."""

from base64 import b64decode, b64encode
from functools import lru_cache
from typing import Any, NamedTuple

import cv2
import numpy as np
import uharfbuzz as hb

from datagen.core.arrays import Points
from datagen.core.cache import DiskCache, code_version
from datagen.rendering.hand.route import route
from datagen.rendering.hand.skeleton import branches_of, prune, thin
from datagen.rendering.hand.strokes import resample
from datagen.rendering.typeset.face import Face
from datagen.rendering.typeset.glyph_cache import rasterise

STEP = 0.025  # between the points of a stroke
_EM = 80  # pixels; glyphs are traced once, at this size
_SPECK = 4  # pixels of area
_DOT_SIDE, _DOT_LENGTH = 0.26, 0.075  # a dot is no larger, and its skeleton no longer


class Traced(NamedTuple):
    """The strokes, dots and loops that were found in some glyphs."""

    strokes: tuple[Points, ...]  # one for each piece of ink that is not a dot, the largest first
    dots: tuple[Points, ...]  # each of one point
    loops: tuple[tuple[float, float, float], ...]  # the middle and radius of each
    knot: tuple[float, float, float] | None  # the same of a loop that the font has filled in


@lru_cache(maxsize=32_768)
def trace(face: Face, glyphs: tuple[tuple[int, float, float], ...]) -> Traced:
    """Trace the (glyph id, x, y) that together make a letter's body, or one of its marks."""
    strokes, dots, loops, knot = _trace_cache(face).get(repr(glyphs), lambda: _as_json(_trace(face, glyphs)))
    points = (tuple(np.frombuffer(b64decode(each)).reshape(-1, 2).copy() for each in part) for part in (strokes, dots))
    return Traced(next(points), next(points), tuple(map(tuple, loops)), knot and tuple(knot))


@lru_cache(maxsize=256)
def _trace_cache(face: Face) -> DiskCache[list[Any]]:
    """Tracing is a third of the time of a first thousand lines, so it is kept on disk."""
    versions = code_version(), hb.version_string(), cv2.__version__, np.__version__
    return DiskCache("traces", (face.identity, face.units, versions))


def _as_json(traced: Traced) -> list[Any]:
    points = [[b64encode(each.tobytes()).decode() for each in part] for part in (traced.strokes, traced.dots)]
    return [*points, [list(map(float, loop)) for loop in traced.loops], traced.knot and list(map(float, traced.knot))]


def _trace(face: Face, glyphs: tuple[tuple[int, float, float], ...]) -> Traced:
    bitmap = rasterise(face, _EM, [(glyph, x * _EM, y * _EM) for glyph, x, y in glyphs])
    ink = np.pad(bitmap.pixels > bitmap.pixels.max() // 2, 1).astype(np.uint8)
    corner = np.array([bitmap.left, bitmap.top]) - 0.5
    count, parts, stats, centres = cv2.connectedComponentsWithStats(ink)
    skeleton, depth = thin(ink), cv2.distanceTransform(ink, cv2.DIST_L2, 3)
    areas = stats[:, cv2.CC_STAT_AREA]
    largest, *others = sorted(range(1, count), key=lambda part: -areas[part])
    strokes, dots = [], []
    for part in (largest, *(part for part in others if areas[part] > _SPECK)):
        own = skeleton * (parts == part)
        if max(stats[part, 2:4]) < _DOT_SIDE * _EM and np.count_nonzero(own) < _DOT_LENGTH * _EM:
            dots.append((centres[part][None] + corner) / _EM)
        else:
            branches = prune(branches_of(own), 2 * float(np.median(depth[own > 0])))
            stroke = resample((np.array(route(branches)) + corner) / _EM, STEP)
            strokes.append(stroke if len(stroke) > 1 else stroke.repeat(2, axis=0))

    along = depth[skeleton * (parts == largest) > 0]
    pen = float(np.median(along))
    _, _, holes, middles = cv2.connectedComponentsWithStats(1 - ink, connectivity=4)
    loops = [
        (*((middle + corner) / _EM), (np.sqrt(area / np.pi) + pen) / _EM)
        for middle, area in zip(middles[2:], holes[2:, cv2.CC_STAT_AREA], strict=True)
    ]
    knot = None
    if not loops and along.max() > 1.35 * pen:
        y, x = np.unravel_index((depth * (parts == largest)).argmax(), depth.shape)
        knot = ((x + corner[0]) / _EM, (y + corner[1]) / _EM, float(along.max()) * 0.6 / _EM)
    return Traced(tuple(strokes), tuple(dots), tuple(loops), knot)
