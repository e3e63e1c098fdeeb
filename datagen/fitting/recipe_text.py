"""Write what was measured as a recipe in TOML, with comments for the person who will edit it."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from datagen.fitting.appearance import Appearance
from datagen.fitting.calibration import DPI, Look
from datagen.fitting.ranking import RankedFont
from datagen.fitting.specimens import PageShape, Specimens

# Distances of the nearest font. Under the first, the scans are in that font; over the second, they are not in type.
_SAME_FONT, _HANDMADE = 0.06, 0.11
_RIVALS, _MOST_FONTS = 1.15, 10  # how much farther than the nearest a font may be, and how many are taken
_MM = 25.4 / DPI


def chosen_fonts(ranked: Sequence[RankedFont]) -> list[RankedFont]:
    """Return the nearest font if the scans are in it, and else those that are about as near."""
    reach = ranked[0].distance * (_RIVALS if ranked[0].distance > _SAME_FONT else 1.05)
    return [font for font in ranked if font.distance <= reach][:_MOST_FONTS]


def recipe_text(specimens: Specimens, ranked: Sequence[RankedFont], look: Look, text: tuple[str, str]) -> str:
    """Return the recipe. `text` is the name and value of the setting that gives its words."""
    scans, distance = [each.measured.appearance for each in specimens.lines], ranked[0].distance
    step = max(look.size_scatter, 0.03)
    sizes = sorted({round(look.em * np.exp(each) * 72 / DPI, 1) for each in (-step, 0, step)})
    lines = [
        f"# Written by `datagen fit`, from {len(scans)} lines. Each setting is explained in docs/settings.md.",
        _setting("kind", "pages" if specimens.pages else "lines"),
        _setting(*text),
        'shaper = "harfbuzz"',
        "",
        "# The nearest fonts, each with its distance from the scans. Under "
        f"{_SAME_FONT}, the scans are likely to be in that font.",
        "fonts = [",
        *(f"  {_value(font.name)},  # {font.distance:.3f}" for font in chosen_fonts(ranked)),
        "]",
        _setting("sizes", sizes) + f"  # an em is about {look.em:.0f} pixels",
        _setting("dpi", DPI),
        _setting("word_spacing", _around(look.word_spacing, 0.3 * look.word_spacing, 0.25, 4)),
        *(_page_settings([shape for _, shape in specimens.pages], look) if specimens.pages else ()),
        "",
        "effects = [",
    ]
    for effect, reason in _effects(scans, look, distance, is_page=bool(specimens.pages)):
        lines.append(f"  {{ {', '.join(_setting(*pair) for pair in effect.items())} }},  # {reason}")
    lines.append("]")
    if distance > _HANDMADE:
        lines += ["", "# No font is near, so a simulated scribe copies some of the samples.", "[[mix]]"]
        lines += ['name = "type"', "weight = 3", "", "[[mix]]", 'name = "scribe"', "weight = 2", 'hand = "scribe"']
        lines += ["writers = 1000", "allographs = 0.3"]
    return "\n".join(lines) + "\n"


def _page_settings(shapes: Sequence[PageShape], look: Look) -> list[str]:
    page = PageShape(*np.median(shapes, axis=0).tolist())
    return [
        _setting("paper", f"{page.width / look.stretch * _MM:.0f}x{page.height * _MM:.0f}"),
        _setting("margin", round(min(max(page.margin, 4), min(page.width, page.height) / 4))),
        _setting("columns", sorted({round(each.columns) for each in shapes})),
        _setting("leading", _around(page.pitch / look.em, 0.05, 1, 4)),
        _setting("align", "spaces" if page.is_justified else "ragged"),
    ]


def _effects(
    scans: Sequence[Appearance], look: Look, distance: float, *, is_page: bool
) -> Iterator[tuple[dict[str, Any], str]]:
    """Yield each effect, in the order in which it is to run, with the reason for it."""
    share = Appearance(*np.mean(scans, axis=0).tolist())
    low, high = (Appearance(*row) for row in np.quantile(scans, (0.1, 0.9), axis=0).tolist())
    unlike = float(np.clip((distance - _SAME_FONT) / (_HANDMADE - _SAME_FONT), 0, 1))
    if unlike:
        yield {"name": "jitter", "p": round(unlike, 2)}, "the writing is less regular than type"
    if look.word_spacing < 0.45:
        yield {"name": "crowding", "p": 0.7}, "the words stand close"
        yield {"name": "lost_spaces", "p": 0.6}, "and some have no gap"
    yield {"name": "stretch", "factor": _around(look.stretch, 0.04 + 0.12 * unlike, 0.5, 2)}, "the letters' width"
    if unlike or abs(look.slant) > 1.5:
        yield {"name": "shear", "angle": _around(look.slant, 1 + 4 * unlike, -45, 45)}, "their slant"
    if (tilt := round((high.slope - low.slope) / 2.6, 1)) > 0.1:
        yield {"name": "rotation", "sigma": min(tilt, 3)}, "the lines' slope"
    if unlike:
        yield {"name": "elastic", "amplitude": _around(0.2 + 0.2 * unlike, 0.18, 0, 0.6)}, "shapes unlike the fonts'"
    if look.weight > -0.04:
        yield {"name": "ink_spread", "distance": _around(max(look.weight, 0), 0.08, 0, 0.5)}, "the ink's weight"
    else:
        yield {"name": "erosion", "distance": _around(-look.weight, 0.06, 0, 0.3)}, "the ink's weight"
    if share.has_neighbours > 0.1 and not is_page:
        yield {"name": "neighbours", "p": round(share.has_neighbours, 2)}, "bits of other lines"
    if high.specks > 0.3:
        yield {"name": "speckle", "density": _within(low.specks, high.specks, 0, 5)}, "specks"
    if share.is_bilevel < 0.9:
        tones = {"tone": _within(low.paper, high.paper, 128, 255), "texture": _within(low.texture, high.texture, 0, 20)}
        ink = _within(low.ink - look.lightening, high.ink - look.lightening, 0, 100)
        yield {"name": "paper", **tones, "ink": ink}, "the grey levels of paper and ink"
        yield {"name": "blur", "sigma": _around(look.blur, 0.03 + 0.3 * look.blur, 0, 2)}, "the softness of the edges"
        yield {"name": "gaussian_noise", "sigma": _within(low.noise, high.noise, 0, 40)}, "the scanner's noise"
    if share.is_bilevel > 0.1:
        yield {"name": "binarise", "p": round(share.is_bilevel, 2), "threshold": [0.42, 0.58]}, "black and white"


def _around(value: float, reach: float, least: float, most: float) -> list[float]:
    return _within(value - reach, value + reach, least, most)


def _within(low: float, high: float, least: float, most: float) -> list[float]:
    return [round(each, 2 if abs(each) < 3 else None) for each in np.clip((low, high), least, most).tolist()]


def _setting(name: str, value: object) -> str:
    return f"{name} = {_value(value)}"


def _value(value: object) -> str:
    """Return a text, a number or a list of them as TOML has it, which is as JSON has."""
    return json.dumps(value, ensure_ascii=False)
