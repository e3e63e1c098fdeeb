"""Letters drawn with a pen in place of a font's glyphs. They are painted, moved and boxed as glyphs are."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from datagen.arrays import Points
from datagen.boxes import union
from datagen.hand.ink import ink_strokes
from datagen.typeset.glyph_cache import Bitmap
from datagen.typeset.line import SetLine
from datagen.typeset.run import Run
from datagen.typeset.structure import NOTHING


def written_with_pen(line: SetLine, letters: Sequence[Sequence[Points]], pen: float) -> SetLine:
    """Return the line with each letter drawn from its strokes, which are in the line's own pixels."""
    if len(letters) != line.letter_count:
        raise ValueError(f"the line has {line.letter_count} letters, but there are strokes for {len(letters)}")
    bitmaps = [_bitmap(strokes, pen) for strokes in letters]
    boxes = [(each.left, each.top, each.left + each.width, each.top + each.height) for each in bitmaps]
    runs = [(offset, _one_bitmap_a_letter(run)) for offset, run in line.runs]
    return replace(line, runs=runs, bitmaps=bitmaps, glyph_boxes=np.array(boxes), ink=union(boxes))


def _bitmap(strokes: Sequence[Points], pen: float) -> Bitmap:
    coverage, placed = ink_strokes(list(strokes), pen, 0)
    left, top = np.rint(strokes[0][0] - placed[0][0]).astype(int).tolist()
    return Bitmap(coverage, left, top)


def _one_bitmap_a_letter(run: Run) -> Run:
    roles = bytes(role for role in run.structure.roles if role != NOTHING)
    return run._replace(structure=run.structure._replace(roles=roles))
