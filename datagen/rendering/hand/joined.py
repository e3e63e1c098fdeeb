"""Writes a line in joined handwriting. Each letter is distorted and attached to the one before it, and each
sub-word is set down on a drifting baseline.

Lengths are in ems, and a line's points are handled together, one letter's after another's.
"""

import math
import zlib
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from datagen.arabic.dots import dotless_label
from datagen.arabic.labels import text_of
from datagen.core.arrays import Indexes, Points
from datagen.rendering.hand import template as column
from datagen.rendering.hand.allographs import allograph, pieces_of
from datagen.rendering.hand.habits import SHAPE_TERMS, Habits
from datagen.rendering.hand.strokes import Writing, bend
from datagen.rendering.hand.template import ROUNDEST, Template, join_of, template
from datagen.rendering.typeset.face import Face
from datagen.rendering.typeset.line import SetLine
from datagen.rendering.typeset.structure import LETTER, NOTHING

# The deviation of each term of a letter's distortion: xx, xy, yx, yy, then x², xy and y² for x and for y.
_DISTORTION = np.array([0.13, 0.1, 0.06, 0.12, 0.1, 0.16, 0.2, 0.16, 0.14, 0.1])
_HABIT, _CHANCE = 0.85, 0.6  # their shares of it
_X_HEIGHT = 0.25  # about the baseline, which `tallness` leaves alone
_BENT_REACH = 0.45  # from a letter's middle; past it a letter is bent no further, lest it fold
_USUAL_ALEF, _USUAL_PEN = 0.68, 0.085
_LONGEST_BODY = 0.8  # of a letter that joins the next; the rest is a kashida


class _Letter(NamedTuple):
    template: Template
    x: float
    y: float
    joins_previous: bool
    body: int  # alike for letters that differ only in their dots
    span: tuple[float, float]  # the left and right of its body in print
    text: str  # its letters, or nothing if it has marks
    form: str
    is_allograph: bool = False  # then its template is of the usual size, whatever the font's


def letter_size(face: Face) -> float:
    """Return how large the font's letters are for its em. A writer's pen and spacing go with that."""
    extents = face.hb.get_glyph_extents(face.glyph("ا"))
    return min(max(abs(extents.height) / face.units / _USUAL_ALEF, 0.6), 1.1) if extents else 1.0


def write_line(line: SetLine, em: float, size: float, habits: Habits, rng: Generator) -> Writing:
    """Return the line in a writer's hand. `size` is its font's `letter_size`. The baseline starts at (0, 0)."""
    joined_dots = (rng.random(line.letter_count) < habits.joined_dots).tolist()
    letters = _letters(line, em, joined_dots)
    paws = np.flatnonzero([not letter.joins_previous for letter in letters])
    for start, end in pairwise([*paws.tolist(), len(letters)]):
        if rng.random() < habits.allographs and all(pieces_of(each.text, each.form) for each in letters[start:end]):
            letters[start:end] = _allographs(letters[start:end], joined_dots[start:end], size, habits, rng)
    rows = np.concatenate([letter.template.points for letter in letters])
    lengths = np.array([len(letter.template.points) for letter in letters])
    firsts, owners = lengths.cumsum() - lengths, np.arange(len(letters)).repeat(lengths)
    origins = np.array([(letter.x, letter.y) for letter in letters])[owners]
    sizes = np.array([1 if letter.is_allograph else size for letter in letters])[owners, None]
    printed = rows[:, column.PLACE] / sizes + origins / size
    points = printed + _by_habit(rows, letters, owners, sizes, habits, rng)
    points = _distort(points, letters, owners, firsts, habits, rng)
    leaves, enters = _chain(points, letters, owners, firsts, size, habits, rng)

    spans = np.array([letter.span for letter in letters]) / size
    extents = np.minimum.reduceat(spans[:, 0], paws), np.maximum.reduceat(spans[:, 1], paws)
    words = np.searchsorted([word[2] for word in line.words], paws, side="right")
    bodies = np.flatnonzero(rows[:, column.IS_BODY])
    points = _set_down(points, printed[:, 1], extents, firsts[paws], bodies, words, habits, rng)
    points = bend(points, rng, 0.45, 0.009 * habits.wobble) * size
    points[:, 0] -= points[:, 0].min()

    # Each join is one more stroke of the letter before it.
    links = np.column_stack([leaves, enters]).ravel()
    starts = np.concatenate([rows[:, column.STARTS_STROKE], np.tile([1, 0], len(leaves))])
    owners = np.concatenate([owners, owners[leaves].repeat(2)])
    order = owners.argsort(kind="stable")
    strokes = np.flatnonzero(starts[order])
    points = np.concatenate([points, points[links]])[order]
    return Writing(points, strokes, np.searchsorted(owners[order][strokes], np.arange(len(letters))))


def _letters(line: SetLine, em: float, joined_dots: list[bool]) -> list[_Letter]:
    letters: list[_Letter] = []
    first, joined = 0, iter(joined_dots)
    for offset, run in line.runs:
        glyphs, roles = run.glyphs, run.structure.roles
        left = (line.glyph_boxes[first, 0].item() - line.bitmaps[first].left) / em - glyphs[0][1]
        starts = [at for at, role in enumerate(roles) if role != NOTHING]
        for (start, end), (base, more, form), (begins, ends), label in zip(
            pairwise([*starts, len(roles)]), run.structure.names, run.structure.letters, run.labels, strict=True
        ):
            _, x, y = glyphs[start]
            own = tuple([(glyph, round(at - x, 3), round(down - y, 3)) for glyph, at, down in glyphs[start:end]])
            # The label says what was drawn, which for a dotless yeh is not what the text has.
            letter = (text_of(label) or line.text[offset + base])[0]
            shape = template(run.face, own, letter, form, next(joined))
            text = line.text[offset + begins : offset + ends] if ends - begins == 1 + len(more) else ""
            if line.styles and line.styles[offset + begins].italic:
                text = ""  # an allograph would stand upright
            if text and "alef_maksura." in label:
                text = text[:-1] + "ى"
            x += left
            span = x + shape.span[0], x + shape.span[1]
            letters.append(_Letter(shape, x, y, roles[start] == LETTER, _body(letter, form), span, text, form))
        first += len(roles)
    return letters


def _allographs(
    letters: list[_Letter], joined_dots: list[bool], size: float, habits: Habits, rng: Generator
) -> list[_Letter]:
    """Return a sub-word in handwriting's own shapes. Its last letter is on the baseline, and the rest hang on it."""
    written: list[_Letter] = []
    height = 0.0
    for letter, joined in zip(reversed(letters), reversed(joined_dots), strict=True):
        shape = allograph(letter.text, letter.form, habits.favourites, habits.flicks, joined, rng)
        y = height - shape.body[-1, 1] if written else 0.0
        height = y + shape.body[0, 1]
        written.append(letter._replace(template=shape, y=y * size, is_allograph=True))
    return written[::-1]


@lru_cache(maxsize=4_096)
def _body(letter: str, form: str) -> int:
    return zlib.crc32((dotless_label(letter, form) or letter + form).encode())


def _by_habit(
    rows: NDArray[np.float64], letters: list[_Letter], owners: Indexes, sizes: Points, habits: Habits, rng: Generator
) -> Points:
    """Return how far the writer's corners, loops, teeth and dots move each point."""
    count = len(letters)
    loops = habits.loops * rng.uniform(0.85, 1.2, count) - 1
    plain = np.array([letter.template.is_seen for letter in letters]) & (rng.random(count) < habits.toothless)
    teeth = np.where(plain, 0.08, habits.teeth) - 1
    moves = rows[:, column.ROUNDING] * (habits.rounding / ROUNDEST) + rows[:, column.LOOP] * loops[owners, None]
    moves[:, 1] += rows[:, column.TOOTH] * teeth[owners]
    moves /= sizes
    dots = (rng.normal(0, 0.022 * habits.wobble, (count, 2)) + habits.dot_shift)[owners]
    away = rows[:, column.AWAY]
    moves[:, 0] += np.abs(away) * dots[:, 0]
    heavy = max(habits.pen + abs(habits.nib[1]) - _USUAL_PEN, 0)  # its dots would touch their letter
    moves[:, 1] += away * (np.abs(dots[:, 1]) + heavy)
    return moves + rows[:, column.DRAG, None] * habits.dot_drag


def _distort(
    points: Points, letters: list[_Letter], owners: Indexes, firsts: Indexes, habits: Habits, rng: Generator
) -> Points:
    """Letters of one body, such as ب and ت, are distorted alike by habit, and each time a little otherwise."""
    habit = habits.shapes[[letter.body % len(habits.shapes) for letter in letters]]
    terms = _HABIT * habit + _CHANCE * habits.wobble * rng.normal(0, 1, (len(letters), SHAPE_TERMS))
    terms = (terms.clip(-2.2, 2.2) * _DISTORTION).T[:, owners]
    # About a point on the baseline, or an unjoined letter would leave it.
    middles = (np.add.reduceat(points[:, 0], firsts) / np.bincount(owners))[owners]
    x, y = points[:, 0] - middles, points[:, 1]
    y = y + (habits.tallness - 1) * (y - y.clip(-_X_HEIGHT, _X_HEIGHT / 2))
    u, v = x.clip(-_BENT_REACH, _BENT_REACH), y.clip(-_BENT_REACH, _BENT_REACH)
    curves = np.array([u * u, u * v, v * v])
    across = x * (1 + terms[0]) + y * terms[1] + (curves * terms[4:7]).sum(axis=0)
    down = y * (1 + terms[3]) + x * terms[2] + (curves * terms[7:]).sum(axis=0)
    return np.column_stack([across + middles, down])


def _chain(
    points: Points,
    letters: list[_Letter],
    owners: Indexes,
    firsts: Indexes,
    size: float,
    habits: Habits,
    rng: Generator,
) -> tuple[Indexes, Indexes]:
    """Move each joined letter to where the one before it ends. Return the two points of each join."""
    joined = np.flatnonzero([letter.joins_previous for letter in letters])
    pairs = (letters[number - 1 : number + 1] for number in joined.tolist())
    joins = np.array([_join(before, after, size) for before, after in pairs]).reshape(-1, 4)
    leaves, enters = firsts[joined - 1] + joins[:, 0].astype(np.intp), firsts[joined] + joins[:, 1].astype(np.intp)
    steps = joins[:, 2:] / size
    stretches = habits.join + rng.exponential(0.025 * habits.wobble, len(joined))
    steps[:, 0] = np.minimum(steps[:, 0] - stretches, np.maximum(steps[:, 0], -0.02))
    shifts = np.zeros((len(letters), 2))
    shifts[joined] = points[leaves] + steps - points[enters]
    points += shifts.cumsum(axis=0)[owners]  # what this does to later sub-words, setting them down undoes
    return leaves, enters


def _join(before: _Letter, after: _Letter, size: float) -> tuple[int, int, float, float]:
    if not before.is_allograph:
        return join_of(before.template, after.template, round(after.x - before.x, 3), round(after.y - before.y, 3))
    kashida = before.span[1] - before.span[0] - (_LONGEST_BODY * len(before.text)) * size
    return len(before.template.body) - 1, 0, -max(kashida, 0), 0.0


def _set_down(
    points: Points,
    heights: NDArray[np.float64],
    extents: tuple[NDArray[np.float64], NDArray[np.float64]],
    firsts: Indexes,
    bodies: Indexes,
    words: Indexes,
    habits: Habits,
    rng: Generator,
) -> Points:
    """Turn and scale each sub-word, which starts at one of `firsts`, and space them out in the order of print."""
    count, sizes = len(firsts), np.diff(firsts, append=len(points))
    paw, starts = np.arange(count).repeat(sizes), np.searchsorted(bodies, firsts)
    left, right = (extreme.reduceat(points[bodies, 0], starts) for extreme in (np.minimum, np.maximum))
    printed_left, printed_right = extents
    # Chaining lets errors add up, so the sub-word as a whole goes back to the height that it had in print.
    sunk = np.add.reduceat(points[:, 1] - heights, firsts) / sizes
    x, y = points[:, 0] - ((left + right) / 2)[paw], points[:, 1] - sunk[paw]
    scale, turn, lean, rise = rng.normal(0, habits.wobble, (4, count)) * [[0.08], [0.05], [0.05], [0.035]]
    slope = (turn - habits.descent) / np.maximum(right - left, 1.5) * 1.5
    size = np.exp(scale)[paw]
    x, y = (x * habits.proportion - y * (habits.slant + lean[paw])) * size, (y + x * slope[paw]) * size + rise[paw]

    # Measured on the upright bodies, since neighbours lean alike.
    half = (right - left) / 2 * habits.proportion * np.exp(scale)
    order = np.argsort(printed_left + printed_right, kind="stable")
    before, after = order[:-1], order[1:]
    gaps = (printed_left[after] - printed_right[before]) * habits.proportion
    noise = rng.normal(0, 0.045 * habits.wobble, count - 1)
    gaps += np.where(words[after] != words[before], 0.25 * (habits.space - 1) + 2 * noise, habits.gap + noise)
    # Sub-words may overlap, but neither passes the middle of the other.
    steps = np.maximum(half[after] + half[before] + gaps, np.maximum(half[after], half[before]) + 0.12)
    middles = np.empty(count)
    middles[order] = np.concatenate([[0], steps.cumsum()])
    x += middles[paw]
    waves, phases = 2 * math.pi / rng.uniform((5, 14), (10, 30)), rng.uniform(0, 2 * math.pi, 2)
    return np.column_stack([x, y + np.sin(x[:, None] * waves + phases) @ (habits.drift * np.array([0.5, 1]))])
