"""Corrections of wrong truth, by which a recipe gives other samples than it did in an earlier release.

A manifest lists those that bear on its dataset. If it lacks one that does, it was made before that correction.
"""

from collections.abc import Mapping
from typing import Any

CORRECTIONS = {
    "font-check": "a character, form, digit or mark that a font draws wrongly counts as missing",
    "tight-boxes": "boxes of slanted and thickened text leave out the space after a word",
    "synthetic-styles": "thickening erases no part of a glyph, and slanting moves no mark off its letter",
    "visible-ink": "in tiny type, a dot too faint to see is darkened, and a pale letter's box is fitted to what shows",
    "marked-ligatures": "a ligature is one letter also when its last part has a mark, which alone was that part's box",
    "auto-shaper": "`auto` takes HarfBuzz for what presentation forms are not known to draw rightly",
    "bidi-controls": "bidi controls decide the order in which a line is drawn",
    "lam-alef": "every lam and every alef make one letter, which no kashida splits",
    "quranic-marks": "`--marks strip` removes Quranic marks too",
    "number-signs": "a number drawn as a word keeps its signs",
    "table-quotes": "a quote mark that belongs to a table's text is kept, and merges no rows",
    "visual-order": "text that is stored in visual order is put in logical order",
    "compressed-text": "the compressed texts in a folder are read",
}


def made_since(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[str]:
    """Describe the corrections that the `new` manifest lists and the `old` one does not."""
    had = old["corrections"] if isinstance(old.get("corrections"), list) else []
    return [
        f"the correction {name} ({CORRECTIONS[name]})"
        for name in new.get("corrections", ())
        if name in CORRECTIONS and name not in had
    ]
