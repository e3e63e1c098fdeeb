"""Draws one case through the public interface, and judges it."""

import tempfile
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from datagen import InputError, Recipe, Samples
from tools.font_sweep.cases import TEXTS, Case
from tools.font_sweep.letters import LineCoverage, check_digits, check_ink, check_joins, check_marks, letters_of
from tools.font_sweep.raqm import EM, check_likeness, right_drawings

_CHECKS = {"ink": check_ink, "joins": check_joins, "digits": check_digits, "marks": check_marks}


class Verdict(NamedTuple):
    """What became of a case: why it was skipped, or the faults found in it."""

    case: Case
    skipped: str | None  # the renderer's reason
    faults: dict[str, list[str]]  # by check


def judge(case: Case, missing: str = "skip", pictures: Path | None = None) -> Verdict:
    """Return a case's faults. With `pictures`, save a failing sample there, above Raqm's drawing of it."""
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", suffix=".txt") as file:
        print(TEXTS[case.text], file=file, flush=True)
        look = {"fonts": case.font, "styles": case.style, "shaper": case.shaper, "sizes": EM, "dpi": 72}
        recipe = Recipe(kind="lines", text=file.name, missing=missing, masks=True, **look)
        try:
            (sample,) = Samples(recipe)
        except InputError as error:
            return Verdict(case, str(error), {})
    letters, ink = letters_of(sample), 255 - sample.image
    faults = {name: list(check(sample, letters)) for name, check in _CHECKS.items()}
    drawn = case.font, TEXTS[case.text], case.style, sample.truth["shaper"]
    if not sample.truth["fallback"]:  # Pillow draws in one font
        faults["raqm"] = list(check_likeness(ink, *drawn))
    faults = {name: found for name, found in faults.items() if found}
    if faults and pictures:
        _save_stacked(pictures / f"{case}.png", ink, next(right_drawings(*drawn)))
    return Verdict(case, None, faults)


def _save_stacked(path: Path, *lines: LineCoverage) -> None:
    width = max(line.shape[1] for line in lines)
    cv2.imwrite(str(path), 255 - np.vstack([np.pad(line, ((0, 0), (width - line.shape[1], 0))) for line in lines]))
