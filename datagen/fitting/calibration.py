"""Find the settings under which drawn lines measure as the scans do: draw, measure, correct, and draw again."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from datagen.fitting.appearance import Appearance, measure_line
from datagen.fitting.ranking import draw
from datagen.fitting.specimens import Specimen

DPI = 300  # scans seldom say theirs, and only pixels matter
_ROUNDS = 12  # blur and weight each disturb the measure of the other, and so settle slowly
_EMS = (7, 400)  # pixels
_SPACE = 0.25  # ems, about


@dataclass
class Look:
    """The usual value of each setting that is found by trial. Lengths are in pens, unless they say."""

    em: float  # pixels
    stretch: float = 1.0
    word_spacing: float = 1.0
    weight: float = 0.0  # by which the ink has spread, or if negative is worn
    blur: float = 0.0
    slant: float = 0.0  # degrees
    lightening: float = 0.0  # grey levels that the ink gains by blur, and must be given less
    size_scatter: float = 0.0  # the deviation of the logarithm of a line's size


def usual(appearances: Sequence[Appearance]) -> Appearance:
    """Return the median of each measure."""
    return Appearance(*np.median(appearances, axis=0).tolist())


def calibrate(specimens: Sequence[Specimen], fonts: Sequence[str]) -> Look:
    """Return the look that brings these fonts nearest to the scans."""
    scans, texts = [each.measured.appearance for each in specimens], [each.text for each in specimens]
    real = usual(scans)
    look, by_text = Look(float(np.clip(7 * real.spread, *_EMS))), dict(zip(texts, scans, strict=True))
    for _ in range(_ROUNDS):
        samples = draw(texts, {"fonts": fonts, "count": max(len(texts), 24), **_exact_settings(look, real)})
        measured = ((each.truth["text"], measure_line(each.image, each.truth["text"])) for each in samples)
        if not (pairs := [(text, line.appearance) for text, line in measured if line and text in by_text]):
            break
        ours, theirs = (
            Appearance(*np.transpose(each)) for each in ([a for _, a in pairs], [by_text[t] for t, _ in pairs])
        )
        _correct(look, theirs, ours, any(" " in text for text, _ in pairs))
    return look


def _correct(look: Look, real: Any, drawn: Any, has_spaces: bool) -> None:
    """Move each setting by what parts the drawn lines from the real. Each measure holds all the lines' values."""
    larger = real.spread / drawn.spread
    wider = float(np.median(real.inked / drawn.inked / larger))
    missing = (real.space / larger / wider - drawn.space) / (_SPACE * look.em * look.stretch)
    softer = np.median((real.softness / real.pen) ** 2 - (drawn.softness / (drawn.pen * larger)) ** 2)
    look.word_spacing = float(np.clip(look.word_spacing + np.median(missing) * has_spaces, 0.3, 3))
    look.em = float(np.clip(look.em * np.median(larger), *_EMS))
    look.stretch = float(np.clip(look.stretch * wider, 0.6, 1.7))
    look.weight = float(np.clip(look.weight + (np.median(real.pen / drawn.pen / larger) - 1) / 2, -0.2, 0.42))
    look.blur = float(np.sqrt(np.clip(look.blur**2 + 2 * softer, 0, 0.7**2)))
    look.slant = float(np.clip(look.slant + np.median(real.slant - drawn.slant), -25, 25))
    look.lightening = float(np.clip(look.lightening + np.median(drawn.ink - real.ink), 0, 80))
    look.size_scatter = float(np.subtract(*np.log(np.quantile(larger, (0.84, 0.16)))) / 2)


def _exact_settings(look: Look, real: Appearance) -> dict[str, Any]:
    effects: list[dict[str, Any]] = [
        {"name": "stretch", "factor": look.stretch},
        {"name": "shear", "angle": look.slant},
        {"name": "ink_spread" if look.weight > 0 else "erosion", "distance": abs(look.weight), "roughness": 0.03},
        {"name": "paper", "tone": max(real.paper, 128), "ink": np.clip(real.ink - look.lightening, 0, 100).item()},
        {"name": "binarise", "threshold": 0.5, "sigma": 0.1}
        if real.is_bilevel
        else {"name": "blur", "sigma": look.blur},
        {"name": "gaussian_noise", "sigma": real.noise},
    ]
    return {"sizes": [look.em * 72 / DPI], "dpi": DPI, "word_spacing": look.word_spacing, "effects": effects}
