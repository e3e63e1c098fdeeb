"""Traces a printed letter into the strokes that would write it. Lengths are in ems, down from the baseline."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from datagen.arabic.dots import dots_of
from datagen.core.arrays import Points
from datagen.rendering.hand.route import route
from datagen.rendering.hand.skeleton import Branch, branches_of, degrees, prune, thin
from datagen.rendering.typeset.face import Face
from datagen.rendering.typeset.glyph_cache import rasterise

_EM = 96  # pixels; letters are traced once, at this size
_DOT_GAP = 0.2
_SPECK_EDGE = 12  # pixels around a speck or pinhole, which makes no difference
_WITH_STEM = ("ط", "ظ")  # which is added afterwards, downwards
_FROM_TOP_LEFT = ("ج", "ح", "خ")
_FROM_LOOP = ("ص", "ض")


class LetterStrokes(NamedTuple):
    """A traced letter. `strokes` are in writing order, the body first. `dots` is the middle of its dots, or None."""

    strokes: tuple[Points, ...]
    dots: Points | None


def is_solid(face: Face, letters: Sequence[Sequence[tuple[int, float, float]]]) -> bool:
    """Return whether most of these letters, each one open stroke, are one piece without a hole in this font.

    A stencil font cuts them into pieces and an outline font hollows them, so that their skeletons are other shapes.
    """
    solid = 0
    for glyphs in letters:
        pixels = rasterise(face, _EM, [(glyph, x * _EM, y * _EM) for glyph, x, y in glyphs]).pixels
        edges = cv2.findContours((pixels > pixels.max() // 2).astype(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)[0]
        solid += sum(len(edge) > _SPECK_EDGE for edge in edges) == 1
    return 2 * solid >= len(letters)


def trace_letter(face: Face, glyphs: Sequence[tuple[int, float, float]], text: str, form: str) -> LetterStrokes:
    """Trace the shaped (glyph id, x, y) of one letter, which has a joining stroke on each side that joins."""
    bitmap = rasterise(face, _EM, [(glyph, x * _EM, y * _EM) for glyph, x, y in glyphs])
    ink = (bitmap.pixels > bitmap.pixels.max() // 2).astype(np.uint8)
    count, parts, stats, centres = cv2.connectedComponentsWithStats(ink)
    areas = stats[:, cv2.CC_STAT_AREA]
    body, *others = sorted(range(1, count), key=lambda part: -areas[part])
    skeleton = thin(ink)
    pen = float(areas[body] / np.count_nonzero(skeleton[parts == body]))

    def branches(part: int) -> list[Branch]:
        return prune(branches_of(skeleton * (parts == part)), pen)

    paths = _body_paths(branches(body), text, form, -bitmap.top)
    middle = None
    dots = dots_of(text)
    if not dots.number:
        paths += [route(branches(part)) for part in others]
    elif others:
        middle = np.average(centres[others], axis=0, weights=areas[others])
    else:  # the font's dots touch the body
        middle = np.array(
            [bitmap.pixels.shape[1] / 2, -_DOT_GAP * _EM if dots.place == "above" else len(ink) + _DOT_GAP * _EM]
        )
    corner = np.array([bitmap.left, bitmap.top])
    return LetterStrokes(
        tuple((path + corner) / _EM for path in paths), None if middle is None else (middle + corner) / _EM
    )


def _body_paths(branches: list[Branch], text: str, form: str, baseline: int) -> list[Branch]:
    """The pen comes in from the letter before, on the right, and goes out to the next, on the left."""
    later = []
    if text in _WITH_STEM:
        meeting = degrees(branches)
        downwards = [(branch if branch[0][1] < branch[-1][1] else branch[::-1], branch) for branch in branches]
        stem, as_found = min(downwards, key=lambda pair: pair[0][0][1])
        if meeting[stem[0]] == 1 and meeting[stem[-1]] > 1:
            branches = [branch for branch in branches if branch is not as_found]
            later.append(stem)
    nodes = list(degrees(branches))
    start = None
    if form in ("medi", "fina"):
        start = max(nodes, key=lambda node: node[0] - abs(node[1] - baseline))
    elif text in _FROM_TOP_LEFT and form == "isol":
        start = min(nodes, key=sum)
    elif text in _FROM_LOOP:
        loop = max(branches, key=max)
        start = max(loop[0], loop[-1], key=lambda node: node[1])
    end = min(nodes, key=lambda node: node[0] + abs(node[1] - baseline)) if form in ("init", "medi") else None
    return [route(branches, start, end), *later]
