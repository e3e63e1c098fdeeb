"""Derives other palettes from a page's own. Their text is at least as legible as in the first."""

from datagen.core.arrays import Colour
from datagen.rendering.canvas.contrast import least_level, mixed, most_level
from datagen.rendering.canvas.palette import RGB_WHITE, Palette, hsv


def in_hue(palette: Palette, hue: float) -> Palette:
    """Return the palette with another house colour. A grey palette stays as it is."""
    if len(palette.paper) == 1:
        return palette
    strong, lightest_ink = hsv(hue, 0.95, 0.9), max(most_level(palette.accent), most_level(palette.pen))
    return palette._replace(
        accent=_no_lighter(strong, lightest_ink),
        shade=_no_darker(hsv(hue, 0.25, 1), least_level(palette.shade)),
        dark=_no_lighter(strong, most_level(palette.dark)),
    )


def reversed_out(palette: Palette) -> Palette:
    """Return the palette for what lies on its `dark` ground: light inks, and fills that are darker still."""
    light, black = palette.on_dark, (0,) * len(palette.dark)
    accent = light if len(light) == 1 else _no_darker((255, 225, 60), least_level(light))
    shade, dark = (mixed(palette.dark, black, share) for share in (0.3, 0.65))
    return palette._replace(paper=palette.dark, text=light, accent=accent, pen=light, shade=shade, dark=dark)


def _no_lighter(colour: Colour, level: float) -> Colour:
    while most_level(colour) > level + 1e-6 and any(colour):
        colour = tuple(int(each * min(level / most_level(colour), 0.98)) for each in colour)
    return colour


def _no_darker(colour: Colour, level: float) -> Colour:
    own = least_level(colour)
    return colour if own >= level else mixed(colour, RGB_WHITE, min((level + 0.5 - own) / (255 - own), 1))
