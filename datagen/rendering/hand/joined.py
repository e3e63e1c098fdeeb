"""Writes a line in joined handwriting. Each letter is distorted and attached to the one before it, and each
sub-word is set down on a drifting baseline.

Lengths are in ems, and a line's points are handled together, one letter's after another's.
"""

import math
import zlib
from bisect import bisect_right
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from datagen.arabic.dots import dotless_label
from datagen.arabic.labels import text_of
from datagen.core.arrays import Numbers
from datagen.core.batches import Steps
from datagen.rendering.hand import pen_loops
from datagen.rendering.hand.allographs import allograph, pieces_of
from datagen.rendering.hand.habits import SHAPE_TERMS, Habits
from datagen.rendering.hand.strokes import Writing
from datagen.rendering.hand.template import ROUNDEST, GlyphOffsets, Template, template
from datagen.rendering.typeset.line import SetLine
from datagen.rendering.typeset.structure import LETTER, NOTHING

# The deviation of each term of a letter's distortion: xx, xy, yx, yy, then x², xy and y² for x and for y.
_DISTORTION = np.array([0.13, 0.1, 0.06, 0.12, 0.1, 0.16, 0.2, 0.16, 0.14, 0.1])
_HABIT, _CHANCE = 0.85, 0.6  # their shares of it
_POSE = np.array([0.08, 0.05, 0.05, 0.035])  # the deviation of a sub-word's scale, turn, lean and rise
_TREMORS, _TREMOR, _TREMOR_LENGTH = 6, 0.009, 0.45  # so many waves, their height together, and their usual length
_NO_JOIN = (-1, -1, 0.0, 0.0)
_USUAL_PEN = 0.085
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


def write_line(line: SetLine, size: float, habits: Habits, rng: Generator) -> Steps[Writing]:
    """Return the line in a writer's hand. `size` is that of its font's letters. The baseline starts at (0, 0)."""
    joined_dots = (rng.random(line.letter_count) < habits.joined_dots).tolist()
    letters = _letters(line, joined_dots)
    yield
    paws = [number for number, letter in enumerate(letters) if not letter.joins_previous] + [len(letters)]
    for start, end in pairwise(paws):
        if rng.random() < habits.allographs and all(pieces_of(each.text, each.form) for each in letters[start:end]):
            letters[start:end] = _allographs(letters[start:end], joined_dots[start:end], size, habits, rng)
    yield
    rows = np.concatenate([letter.template.points for letter in letters])
    firsts = np.array([0, *accumulate([len(letter.template.points) for letter in letters])])
    places = np.array([(each.x / size, each.y / size, 1 if each.is_allograph else size) for each in letters])
    quirks, rounding = _quirks(letters, habits, rng), habits.rounding / ROUNDEST
    points, heights = pen_loops.by_habit(rows, firsts, places, quirks, rounding, *habits.dot_drag)
    pen_loops.distort(points, firsts, _distortions(letters, habits, rng), habits.tallness)
    joins = np.array([_NO_JOIN, *(_join(before, after, size) for before, after in pairwise(letters))], np.float64)
    pen_loops.chain(points, firsts, joins, habits.join + rng.exponential(0.025 * habits.wobble, len(letters)))

    firsts_of_paws, chances = firsts[paws], rng.normal(0, habits.wobble, (len(paws) - 1, 4)) * _POSE
    halves = pen_loops.pose(
        points, rows, heights, firsts_of_paws, chances, habits.proportion, habits.slant, habits.descent
    )
    middles = _spaced(line, letters, paws, halves.tolist(), size, habits, rng)
    pen_loops.set_down(points, firsts_of_paws, np.array(middles), _waves(habits, rng))
    points *= size
    return Writing(*pen_loops.with_joins(points, rows, firsts, joins))


def _letters(line: SetLine, joined_dots: list[bool]) -> list[_Letter]:
    letters: list[_Letter] = []
    for (offset, run), left in zip(line.runs, line.lefts, strict=True):
        glyphs, roles = run.glyphs, run.structure.roles
        starts = [at for at, role in enumerate(roles) if role != NOTHING]
        for (start, end), (base, more, form), (begins, ends), label in zip(
            pairwise([*starts, len(roles)]), run.structure.names, run.structure.letters, run.labels, strict=True
        ):
            first, x, y = glyphs[start]
            own: GlyphOffsets = ((first, 0.0, 0.0),)
            for glyph, at, down in glyphs[start + 1 : end]:
                own += ((glyph, round(at - x, 3), round(down - y, 3)),)
            letter, body = _letter_and_body(label, line.text[offset + base], form)
            shape = template(run.face, own, letter, form, joined_dots[len(letters)])
            text = line.text[offset + begins : offset + ends] if ends - begins == 1 + len(more) else ""
            if line.styles and line.styles[offset + begins].italic:
                text = ""  # an allograph would stand upright
            if text and "alef_maksura." in label:
                text = text[:-1] + "ى"
            x += left
            span = x + shape.span[0], x + shape.span[1]
            letters.append(_Letter(shape, x, y, roles[start] == LETTER, body, span, text, form))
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
def _letter_and_body(label: str, typed: str, form: str) -> tuple[str, int]:
    """The label says what was drawn, which for a dotless yeh is not what the text has."""
    letter = (text_of(label) or typed)[0]
    return letter, zlib.crc32((dotless_label(letter, form) or letter + form).encode())


def _quirks(letters: list[_Letter], habits: Habits, rng: Generator) -> Numbers:
    """Return how much each letter's loops and teeth grow, and how far its dots move sideways and away from it."""
    heavy = max(habits.pen + abs(habits.nib[1]) - _USUAL_PEN, 0)  # its dots would touch their letter
    dots, luck = rng.normal(0, 0.022 * habits.wobble, (len(letters), 2)), rng.random((len(letters), 2))
    quirks = [
        (
            habits.loops * (0.85 + 0.35 * for_loops) - 1,
            (0.08 if letter.template.is_seen and for_teeth < habits.toothless else habits.teeth) - 1,
            habits.dot_shift[0] + sideways,
            abs(habits.dot_shift[1] + away) + heavy,
        )
        for letter, (for_loops, for_teeth), (sideways, away) in zip(letters, luck.tolist(), dots.tolist(), strict=True)
    ]
    return np.array(quirks)


def _distortions(letters: list[_Letter], habits: Habits, rng: Generator) -> Numbers:
    """Letters of one body, such as ب and ت, are distorted alike by habit, and each time a little otherwise."""
    habit = habits.shapes[[letter.body % len(habits.shapes) for letter in letters]]
    terms = _HABIT * habit + rng.normal(0, _CHANCE * habits.wobble, (len(letters), SHAPE_TERMS))
    distortions: Numbers = np.minimum(np.maximum(terms, -2.2), 2.2) * _DISTORTION
    return distortions


def _join(before: _Letter, after: _Letter, size: float) -> tuple[int, int, float, float]:
    """Return the point where the pen leaves one letter, that where it enters the next, and the step between."""
    if not after.joins_previous:
        return _NO_JOIN
    if before.is_allograph:
        kashida = (before.span[1] - before.span[0]) / size - _LONGEST_BODY * len(before.text)
        return len(before.template.body) - 1, 0, -max(kashida, 0), 0.0
    bodies = before.template.body, after.template.body
    leaves, enters, across, down = pen_loops.nearest_points(*bodies, after.x - before.x, after.y - before.y)
    return leaves, enters, across / size, down / size


def _spaced(
    line: SetLine,
    letters: list[_Letter],
    paws: list[int],
    halves: list[float],
    size: float,
    habits: Habits,
    rng: Generator,
) -> list[float]:
    """Return where the middle of each sub-word lies, when they are spaced out in the order of print."""
    spans = [[edge for letter in letters[start:end] for edge in letter.span] for start, end in pairwise(paws)]
    lefts, rights, firsts = list(map(min, spans)), list(map(max, spans)), [word[2] for word in line.words]
    order, middles = sorted(range(len(spans)), key=lambda paw: lefts[paw] + rights[paw]), [0.0] * len(spans)
    noises = rng.normal(0, 0.045 * habits.wobble, len(spans) - 1).tolist()
    for (before, after), noise in zip(pairwise(order), noises, strict=True):
        is_space = bisect_right(firsts, paws[after]) != bisect_right(firsts, paws[before])
        gap = (lefts[after] - rights[before]) / size * habits.proportion
        gap += 0.25 * (habits.space - 1) + 2 * noise if is_space else habits.gap + noise
        # Sub-words may overlap, but neither passes the middle of the other.
        least = max(halves[after], halves[before]) + 0.12
        middles[after] = middles[before] + max(halves[after] + halves[before] + gap, least)
    return middles


def _waves(habits: Habits, rng: Generator) -> Numbers:
    """Return the waves of a line, as `set_down` takes them: short ones of tremor, and two long ones of drift."""
    tremors = rng.standard_normal((_TREMORS, 4)).tolist()
    frequency, height = 1 / _TREMOR_LENGTH / math.sqrt(2), _TREMOR * habits.wobble * math.sqrt(2 / _TREMORS)
    # A steep bend would fold the paper, and turn a loop inside out.
    height /= max(8 * frequency * height * sum(math.hypot(a, b) * math.hypot(c, d) for a, b, c, d in tremors), 1)
    short, long, *phases = rng.random(4 + _TREMORS).tolist()
    waves = [(a * frequency, b * frequency, phases.pop(), c * height, d * height) for a, b, c, d in tremors]
    waves += [
        (1 / (5 + 5 * short), 0, phases[0], 0, habits.drift / 2),
        (1 / (14 + 16 * long), 0, phases[1], 0, habits.drift),
    ]
    return np.array(waves)
