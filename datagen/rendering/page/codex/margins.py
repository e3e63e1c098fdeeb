"""Writes around and between a leaf's lines: glosses at any angle, the catchword and the folio's number."""

import math
from collections import deque
from collections.abc import Sequence

import cv2
import numpy as np

from datagen.core.arrays import Coverage, Points
from datagen.core.boxes import Rect, corners
from datagen.rendering.canvas.backdrop import covered
from datagen.rendering.canvas.courses import course_of
from datagen.rendering.page.blocks import Stamp, Text, TextType
from datagen.rendering.page.codex.scribe import Scribe, ScribeWord
from datagen.rendering.page.content.classical import ClassicalText
from datagen.rendering.page.page import Page, Region, ink_box
from datagen.rendering.page.stamps import fit_stamp
from datagen.rendering.page.turning import turn
from datagen.rendering.typeset.glyph_pixels import add_bitmaps
from datagen.rendering.typeset.line import SetLine

_TRIES = 30  # places, for each note
_CLEARANCE = 0.1  # ems
_SMALLEST_EM = 11  # pixels; a smaller gloss could not be read
_LEADING = 1.2


class Margins:
    """Finds room for notes on the paper. `ink` is the coverage of all that has been written."""

    def __init__(self, page: Page, scribe: Scribe, text: ClassicalText, outline: Points) -> None:
        self._page, self._scribe, self._text, self._rng = page, scribe, text, page.rng
        shape = page.style.height, page.style.width
        self.ink: Coverage = np.zeros(shape, np.uint8)
        self._taken = cv2.bitwise_not(covered(outline, shape))
        self._small = min(max(page.em * page.rng.uniform(0.5, 0.78), _SMALLEST_EM), page.em)
        self._note_ink([line for region in page.regions for line in region.lines])

    def keep_clear(self, path: Points, width: float = 1) -> None:
        """Keep notes off a rule, a fold or the edge of the text."""
        cv2.polylines(self._taken, [np.rint(path).astype(np.int32)], False, (255,), math.ceil(width))

    def gloss(self, zone: Rect, *, red: bool) -> None:
        """Write a gloss in a margin, if there is room: aslant, along the margin, or level."""
        rng, em = self._rng, self._small
        width, height = zone[2] - zone[0], zone[3] - zone[1]
        upright = (90, -90) if height > width else (0, 0, 180)
        slanted = rng.choice((1, 1, -1)) * rng.uniform(25, 65) + 180 * (rng.random() < 0.15)
        degrees = rng.choice((slanted, slanted, slanted, rng.choice(upright) + rng.gauss(0, 2), rng.gauss(0, 6)))
        cos, sin = (abs(ratio(math.radians(degrees))) + 1e-6 for ratio in (math.cos, math.sin))
        length = min((width - em) / cos, (height - em) / sin, 22 * em) * rng.uniform(0.65, 0.9)
        # Each line starts further along the margin, so that a slanted gloss keeps to it.
        across, along = (cos, sin) if height > width else (sin, cos)
        is_slanted = across > 0.3 and along > 0.3
        slide = math.tan(math.radians(degrees if height > width else degrees + 90)) if is_slanted else 0
        rows = rng.randint(1, 9 if across > 0.3 else max(int(min(width, height) / em / _LEADING) - 1, 1))
        if length < 2.5 * em:
            return
        count = max(round(rows * length / em / 2.2), 1)
        text = self._text.formula("notes", 1) if rng.random() < 0.15 else self._text.formula("glosses", count)
        words = deque(self._scribe.words(text, red=red))
        lines: list[SetLine] = []
        while words and len(lines) < rows:
            line = self._scribe.write(self._scribe.take(words, em, length), em, length, fill=bool(words))
            line.y = round(len(lines) * _LEADING * em)
            line.x = round(-line.advance * (line.direction == "rtl") - slide * line.y)
            if lines:  # its lines may touch, but not run into each other
                line.y = max(line.y, lines[-1].y + round(0.75 * (lines[-1].ink[3] - line.ink[1])))
            lines += [line] * bool(line.runs)
        while lines and not self._place("gloss", lines, degrees, zone):
            lines = lines[: len(lines) // 2]

    def between(self, line: SetLine) -> None:
        """Write a word or two above a line, if there is room."""
        em = max(0.8 * self._small, min(_SMALLEST_EM, self._small))
        words = self._scribe.words(self._text.phrase(self._rng.randint(1, 3)))
        x0, _, x1, _ = ink_box([line])
        zone = x0, round(line.y - 1.3 * self._page.em), x1, round(line.y - 0.5 * self._page.em)
        self.note("gloss", words, self._rng.choice((0, 0, 15)) + self._rng.gauss(0, 4), zone, em)

    def note(self, kind: TextType, words: Sequence[ScribeWord], degrees: float, zone: Rect, em: float) -> None:
        """Write one line with its middle somewhere in a zone, if there is room."""
        if words and (line := self._scribe.write(words, em, math.inf)).runs:
            self._place(kind, [line], degrees, zone)

    def seal(self, zone: Rect) -> None:
        """Press an owner's seal on bare paper, if there is room. The paper must be painted first."""
        words = self._text.formula("seals", 2).split()
        rows = "\n".join(filter(None, (" ".join(words[:-1]), *words[-1:])))
        widest = round(min(self.ink.shape) * self._rng.uniform(0.07, 0.14))
        fit_stamp(
            self._page, Stamp(rows), widest, lambda *size: self._room_for([np.array(corners((0, 0, *size)))], zone)
        )

    def _room_for(self, shapes: Sequence[Points], zone: Rect) -> tuple[int, int] | None:
        """Return a point of the zone at which convex shapes, drawn about (0, 0), lie on bare paper. Take that room."""
        rng, rim = self._rng, math.ceil(_CLEARANCE * self._page.em) + 1
        low = np.floor(np.concatenate(shapes).min(axis=0)).astype(int) - rim
        width, height = np.ceil(np.concatenate(shapes).max(axis=0)).astype(int) + rim + 1 - low
        needed = np.zeros((height, width), np.uint8)
        for shape in shapes:
            cv2.fillConvexPoly(needed, np.rint(shape - low).astype(np.int32), (255,))
        needed = cv2.dilate(needed, np.ones((2 * rim + 1,) * 2, np.uint8))
        for _ in range(_TRIES):
            x, y = round(rng.uniform(zone[0], zone[2])), round(rng.uniform(zone[1], zone[3]))
            left, top = low + np.array([x, y])
            under = self._taken[max(top, 0) : top + height, max(left, 0) : left + width]
            if under.shape == needed.shape and not cv2.hasNonZero(under & needed):
                under |= needed
                return x, y
        return None

    def _place(self, kind: TextType, lines: list[SetLine], degrees: float, zone: Rect) -> bool:
        draft, (x0, y0, x1, y1) = self._page.draft(), ink_box(lines)
        draft.regions.append(region := Region(Text(kind, " ".join(line.text for line in lines)), lines))
        turn(draft, degrees, ((x0 + x1) // 2, (y0 + y1) // 2), (0, 0))
        courses = ((course_of(line), (line.x, line.y)) for line in region.lines)
        shapes = [np.add(np.concatenate([course.top, course.bottom[::-1]]), origin) for course, origin in courses]
        if found := self._room_for(shapes, zone):
            for line in region.lines:
                line.x, line.y = line.x + found[0], line.y + found[1]
            self._page.paste(draft)
            self._note_ink(region.lines)
        return bool(found)

    def _note_ink(self, lines: Sequence[SetLine]) -> None:
        for line in lines:
            add_bitmaps(self.ink, line.pixels, line.glyph_boxes, line.x, line.y)
            x0, y0, x1, y1 = ink_box([line])
            self._taken[y0:y1, x0:x1][self.ink[y0:y1, x0:x1] > 0] = 255
