"""Finds the style of each element's text in an HTML tree, from its tags and its CSS."""

from collections import Counter
from functools import lru_cache

import tinycss2
from lxml.html import HtmlElement
from tinycss2.color4 import Color, parse_color

from datagen.core.arrays import Colour
from datagen.rendering.canvas.contrast import is_light, mixed
from datagen.rendering.canvas.palette import RGB_WHITE
from datagen.rendering.page.markup.html_tree import DOCUMENT, style_of
from datagen.rendering.typeset.inline_styles import LOWERED, PLAIN, RAISED, InlineStyle

# What a browser's own style sheet says of these tags.
_DEFAULTS = {
    **dict.fromkeys(("b", "strong"), ("font-weight", "bold")),
    **dict.fromkeys(("i", "em", "cite", "dfn", "var"), ("font-style", "italic")),
    **dict.fromkeys(("u", "ins"), ("text-decoration", "underline")),
    **dict.fromkeys(("code", "kbd", "samp", "tt"), ("font-family", "monospace")),
    "mark": ("background", "yellow"),
    "sup": ("vertical-align", "super"),
    "sub": ("vertical-align", "sub"),
}
_ATTRIBUTES = {"color": "color", "face": "font-family", "bgcolor": "background"}
_WEIGHTS = {"bold": True, "bolder": True, "normal": False, "lighter": False}
_SLANTS = {"italic": True, "oblique": True, "normal": False}
_SHIFTS = {"super": RAISED, "sub": LOWERED}
_LEAST_BOLD = 600
_BLACK_UNDER, _WHITE_OVER = 60, 245  # levels; such text is in the page's own ink, and such a ground is its paper
_SHARE_OF_THE_BODY = 0.75  # of the characters; a family that has more is drawn in the page's own font
_LONGEST_FONT_NAME = 40


class TextStyles:
    """Gives the style of the text that stands directly in an element."""

    def __init__(self, body: HtmlElement) -> None:
        self._styles: dict[HtmlElement | None, InlineStyle] = {}
        characters: Counter[str] = Counter()
        for element in body.iter("*"):
            style = self._styles[element] = _own_style(element, self._styles.get(element.getparent(), PLAIN))
            if element.tag not in ("style", "script", "title"):
                texts = [element.text, *(child.tail for child in element)]
                characters[style.font] += sum(len(text.strip()) for text in texts if text)
        self._body_fonts = {
            font for font, count in characters.items() if count > _SHARE_OF_THE_BODY * characters.total()
        }
        self._body_fonts |= {style.font for element, style in self._styles.items() if _is_document(element)}

    def __call__(self, element: HtmlElement) -> InlineStyle:
        style = self._styles[element]
        return style._replace(font="") if style.font and style.font in self._body_fonts else style


def _is_document(element: HtmlElement | None) -> bool:
    return element is not None and DOCUMENT in element.attrib


def _own_style(element: HtmlElement, style: InlineStyle) -> InlineStyle:
    declared = [_DEFAULTS[element.tag]] if element.tag in _DEFAULTS else []
    for attribute, name in _ATTRIBUTES.items():
        if (value := element.get(attribute)) and (element.tag == "font" or attribute == "bgcolor"):
            declared.append((name, value.strip().lower()))
    for name, value in [*declared, *style_of(element).items()]:
        style = _with_declaration(style, name, value)
    if _is_document(element):  # the recipe chooses the paper, on which a dark theme's text would be lost
        return style._replace(highlight=(), colour=() if style.colour and is_light(style.colour) else style.colour)
    return style


def _with_declaration(style: InlineStyle, name: str, value: str) -> InlineStyle:
    words = value.split() or [""]
    match name:
        case "font-weight":
            return style._replace(bold=_is_bold(words[0], otherwise=style.bold))
        case "font-style":
            return style._replace(italic=_SLANTS.get(words[0], style.italic))
        case "font-family":
            return style._replace(font=_font_id(value) or style.font)
        case "font":  # such as `italic bold 12px/1.5 Amiri, serif`
            size = next((at for at, word in enumerate(words) if word[:1].isdigit() and not word.isdigit()), None)
            if size is not None:
                bold, italic = any(map(_is_bold, words[:size])), any(map(_SLANTS.get, words[:size]))
                return style._replace(bold=bold, italic=italic, font=_font_id(" ".join(words[size + 1 :])))
        case "text-decoration" | "text-decoration-line":
            return style._replace(underline="underline" in words or (style.underline and "none" not in words))
        case "vertical-align":
            return style._replace(shift=_SHIFTS.get(value, style.shift))
        case "color" if colour := _colour(value):
            is_own_ink = max(colour) < _BLACK_UNDER and not style.highlight
            return style._replace(colour=() if is_own_ink else colour)
        case "background" | "background-color" if colour := _colour(value):
            return style._replace(highlight=() if min(colour) > _WHITE_OVER and not style.highlight else colour)
    return style


def _is_bold(weight: str, *, otherwise: bool = False) -> bool:
    return int(weight) >= _LEAST_BOLD if weight.isdecimal() and len(weight) < 5 else _WEIGHTS.get(weight, otherwise)


def _font_id(families: str) -> str:
    """Return the first of a list of families, spelt as a font's id is."""
    name = "-".join(families.partition(",")[0].strip("\"' ").split())[:_LONGEST_FONT_NAME]
    return "" if name in ("inherit", "unset") else name


@lru_cache(maxsize=256)
def _colour(value: str) -> Colour:
    """Return the first colour in a CSS value as it looks on white, or nothing if there is none to be seen."""
    for token in tinycss2.parse_component_value_list(value[:200]):
        colour = parse_color(token)
        if isinstance(colour, Color) and colour.space in ("srgb", "hsl", "hwb") and colour.alpha:
            levels = tuple(round(255 * min(max(level or 0, 0), 1)) for level in colour.to("srgb").coordinates)
            return mixed(RGB_WHITE, levels, colour.alpha)
    return ()
