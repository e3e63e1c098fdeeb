"""Turns a font's letter into strokes, with how far each point moves under each habit. Lengths are in ems.

Habits add up linearly, so a whole line's letters are put in a writer's hand by a few array operations.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import regex
from numpy.typing import NDArray

from datagen.arabic.dots import dots_of
from datagen.core.arrays import Points
from datagen.rendering.hand import pen_loops
from datagen.rendering.hand.pen_loops import AWAY, DRAG, IS_BODY, STARTS_STROKE, TOOTH, nearest_points
from datagen.rendering.hand.strokes import smooth
from datagen.rendering.hand.tracing import STEP, Traced, trace
from datagen.rendering.typeset.face import Face

GlyphOffsets = tuple[tuple[int, float, float], ...]

PLACE, ROUNDING, LOOP = (slice(x, x + 2) for x in (pen_loops.PLACE, pen_loops.ROUNDING, pen_loops.LOOP))
ROUNDEST = 0.055  # the length over which corners are cut when `ROUNDING` is added whole
JOINABLE = (2, 3)  # dots that a writer may make in one stroke

_SEEN = regex.compile(r"\p{Joining_Group=Seen}")
_TOOTH = regex.compile(r"[\p{jg=Beh}\p{jg=Noon}\p{jg=Nya}\p{jg=Yeh}\p{jg=Farsi_Yeh}]")
_LOOPED = regex.compile(r"[\p{jg=Meem}\p{jg=Feh}\p{jg=Qaf}\p{jg=Waw}\p{jg=Ain}\p{jg=Heh}\p{jg=Teh_Marbuta}]")
_ONE_GROUP = 0.32  # dots that are farther apart belong to different letters of a ligature
_DOT_CLEARANCE = 0.15  # from the middle of a dot to the centre line of its letter
_DOT_SPACING = 0.15
_DOT_GROUPS: list[list[tuple[float, float]]] = [[], [(0, 0)], [(-0.5, 0), (0.5, 0)], [(-0.5, 0), (0.5, 0), (0, -0.85)]]
_STOP_RADIUS = 0.02
_RING = np.exp(1j * np.linspace(0, 2 * math.pi, 9)).view(np.float64).reshape(-1, 2)


@dataclass(frozen=True, eq=False)
class Template:
    """A letter's strokes, ready for any writer's habits to be applied."""

    points: NDArray[np.float64]  # the body's first
    body: Points  # the stroke that its neighbours join
    is_seen: bool

    @cached_property
    def span(self) -> tuple[float, float]:
        """Return the left and right edge of the body."""
        return min(places := self.body[:, 0].tolist()), max(places)


@lru_cache(maxsize=16_384)
def template(face: Face, glyphs: GlyphOffsets, letter: str, form: str, joined_dots: bool) -> Template:
    """Return the template of the glyphs of one letter with its marks, or of a ligature that starts with `letter`."""
    # Marks and dots that are glyphs of their own are traced apart, so that few bodies need tracing.
    bodies = tuple(glyph for glyph in glyphs if face.advance(glyph[0])) or glyphs
    traced = trace(face, bodies)
    strokes, dots = list(traced.strokes), list(traced.dots)
    if not strokes:  # a stop, a colon or the Arabic zero
        strokes, dots = [dot + _RING * _STOP_RADIUS for dot in dots], []
    for glyph, *place in (glyph for glyph in glyphs if glyph not in bodies):
        mark = trace(face, ((int(glyph), 0.0, 0.0),))
        strokes += [np.add(stroke, place) for stroke in mark.strokes]
        dots += [np.add(dot, place) for dot in mark.dots]
    body = strokes[0]
    if not dots and len(strokes) == 1:
        dots = _lost_dots(letter, body)
    groups = _groups(dots)
    if joined_dots and not any(len(group) in JOINABLE for group in groups):
        return template(face, glyphs, letter, form, False)
    rows = [_body(body, traced, letter, form), *(_stroke(smooth(stroke, 0.5)) for stroke in strokes[1:])]
    if traced.knot and _LOOPED.match(letter) and (letter not in "عغ" or form in ("medi", "fina")):
        rows.append(_stroke(np.add(_RING * traced.knot[2], traced.knot[:2])))
        rows[-1][:, LOOP] = _RING * traced.knot[2]
    for group in groups:
        rows += _dots(group, body, joined_dots)
    return Template(np.concatenate(rows), body, bool(_SEEN.match(letter)))


def from_strokes(strokes: list[Points], groups: list[Points], joined_dots: bool) -> Template:
    """Return a letter that was never printed: its body's stroke, any others, and its groups of dots."""
    body = strokes[0]
    rows = [_body(body, Traced((), (), (), None), "", "isol"), *map(_stroke, strokes[1:])]
    for group in groups:
        rows += _dots(group, body, joined_dots)
    return Template(np.concatenate(rows), body, is_seen=False)


def dots_about(place: Points, number: int, side: int) -> Points:
    """Return a group of dots. A third goes up if `side` is 1, and down if it is -1."""
    dots: Points = place + np.array(_DOT_GROUPS[number]) * (_DOT_SPACING, _DOT_SPACING * side)
    return dots


def _stroke(points: Points) -> NDArray[np.float64]:
    rows = np.zeros((len(points), STARTS_STROKE + 1))
    rows[:, PLACE], rows[0, STARTS_STROKE] = points, 1
    return rows


def _body(body: Points, traced: Traced, letter: str, form: str) -> NDArray[np.float64]:
    sharp = smooth(body, 0.6)
    rows = _stroke(sharp)
    rows[:, IS_BODY] = 1
    # Digits, Latin and signs are small, and keep more of their corners.
    rounding = ROUNDEST * (1 if letter >= "\u0621" and letter.isalpha() else 0.5)
    rows[:, ROUNDING] = smooth(body, max(min(rounding / STEP, len(body) / 8), 0.6)) - sharp
    for x, y, radius in traced.loops if _LOOPED.match(letter) else ():
        away = np.subtract(sharp, (x, y))
        rows[:, LOOP] += away * np.exp(-((np.hypot(*away.T) / (1.6 * radius)) ** 4))[:, None]
    if _SEEN.match(letter) or (_TOOTH.match(letter) and form == "medi"):
        x, y = sharp.T
        bowl = 0.0 if form in ("init", "medi") else 0.48 * np.ptp(x)
        toothed = x >= x.min() + bowl
        depths = np.sort(y[toothed])
        rows[:, TOOTH] = np.minimum(y - depths[round(0.8 * (len(depths) - 1))], 0) * toothed
    return rows


def _lost_dots(letter: str, body: Points) -> list[Points]:
    """Where a font's dots touch the body, tracing takes them for part of it."""
    number, place = dots_of(letter)
    edge = body[:, 1].min() - _DOT_CLEARANCE if place == "above" else body[:, 1].max() + _DOT_CLEARANCE
    offsets = _DOT_GROUPS[number]
    return [np.array([[body[:, 0].mean() + x * _DOT_SPACING, edge + y * _DOT_SPACING]]) for x, y in offsets]


def _groups(dots: list[Points]) -> list[Points]:
    groups: list[list[Points]] = []
    for dot in dots:
        if group := next((group for group in groups if math.dist(group[0][0], dot[0]) < _ONE_GROUP), None):
            group.append(dot)
        else:
            groups.append([dot])
    return [np.concatenate(group) for group in groups]


def _dots(places: Points, body: Points, joined: bool) -> list[NDArray[np.float64]]:
    middle = np.add.reduce(places) / len(places)
    nearest = body[np.abs(body[:, 0] - middle[0]).argmin(), 1]
    joined = joined and len(places) in JOINABLE
    places = middle + (places[places[:, 0].argsort()] - middle) * (1.45 if joined else 1.25)

    def clearance(shift: float) -> float:
        return math.hypot(*nearest_points(body, places, 0.0, shift)[2:])

    # A dot inside a bowl, as jeem's is, has room on neither side.
    away = 1 if middle[1] > nearest else -1
    away *= clearance(0.1 * away) >= (room := clearance(0.0))
    places[:, 1] += away * max(_DOT_CLEARANCE - room, 0)
    strokes = [_stroke(places)] if joined else [_stroke(np.array([place, place])) for place in places]
    for rows in strokes:
        rows[:, AWAY] = away
        if not joined:
            rows[:, DRAG] = (-0.5, 0.5)
    return strokes
