"""Builds letters in the shapes that only handwriting has, from the pen paths of `allographs.toml`."""

import tomllib
import unicodedata
import zlib
from functools import cache, lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from datagen.arabic.dots import Dots, dots_of
from datagen.core.arrays import Points
from datagen.rendering.hand.strokes import resample, spline
from datagen.rendering.hand.template import JOINABLE, Template, dots_about, from_strokes
from datagen.rendering.hand.tracing import STEP

_UNIT = -0.054  # ems; the file runs leftwards and up
_VERSIONS, _UNSTEADINESS = 4, 0.28  # each path comes in so many versions, whose points stray by this many units
_SECOND_CHOICE = 0.25  # the chance that a writer leaves their favourite shape
_CLEARANCE = 3.0  # units between a letter and its dots
_BODIES = {
    letter: letters[0]
    for letters in ("ا", "بتثپ", "ن", "يىی", "حجخچ", "دذ", "رزژ", "سش", "صض", "طظ", "عغ", "هة", *"فقكکڪلموء،")
    for letter in letters
}
_PERSIAN_DOTS = {"پ": Dots(3, "below"), "چ": Dots(3, "below"), "ژ": Dots(3, "above")}
_SIGNS = {"\u0654": ("hamza", 1), "\u0655": ("hamza", -1), "\u0653": ("madda", 1)}  # the part, and its side
_SIGN_SCALE = 0.7


class _ChosenLetter(NamedTuple):
    """One letter or lam-alef of a ligature, as a writer chose it."""

    parts: tuple[tuple[str, int], ...]  # the name of each, and which of its paths
    dotted_part: int
    dots: Dots
    sign: tuple[str, int, int] | None  # the part, its path, and its side


class _Path(NamedTuple):
    strokes: list[Points]  # in the file's units
    dots_below: Points | None


@cache
def _table() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


@lru_cache(maxsize=4_096)
def pieces_of(text: str, form: str) -> tuple[tuple[str, str, str, str], ...] | None:
    """Return the body, letter, sign and form of each letter of a ligature. None if one has no path."""
    units: list[list[str]] = []
    for char in text:
        letter, sign = (parts := unicodedata.normalize("NFD", char))[0], parts[1:]
        if letter not in _BODIES or (sign and sign not in _SIGNS):
            return None
        if letter == "ا" and units and units[-1][0] == "ل":
            units[-1] = ["لا", letter, sign]
        else:
            units.append([_BODIES[letter], letter, sign])
    found = []
    for number, (body, letter, sign) in enumerate(units):
        before, after = number > 0 or form in ("medi", "fina"), number < len(units) - 1 or form in ("init", "medi")
        own_form = ("isol", "fina", "init", "medi")[before + 2 * after]
        if own_form not in _table()["forms"][body]:
            return None
        found.append((body, letter, sign, own_form))
    return tuple(found)


def allograph(
    text: str, form: str, favourites: NDArray[np.float64], flicks: bool, joined_dots: bool, rng: Generator
) -> Template:
    """Return a letter or ligature that `pieces_of` knows. `favourites` holds pairs of numbers from 0 to 1."""
    table, luck = _table(), iter(rng.random(5 * len(text) + 1).tolist())

    def choose(name: str, among: int) -> int:
        pair = zlib.crc32(name.encode()) % len(favourites)
        return int(favourites.item(pair, int(next(luck) < _SECOND_CHOICE)) * among)

    pieces = []
    for body, letter, sign, own_form in pieces_of(text, form) or ():
        flicked = table["flicked"].get(letter, {}).get(own_form) if flicks else None
        rows = flicked or table["forms"][body][own_form]
        names = rows[choose(body + own_form, len(rows))].split()
        parts = tuple((name, choose(name, len(table["parts"][name]))) for name in (each.lstrip("*") for each in names))
        dots = _PERSIAN_DOTS.get(letter) or dots_of("ي" if letter == "ی" and own_form in ("init", "medi") else letter)
        mark = None
        if sign:
            name, side = _SIGNS[sign]
            mark = name, choose(name, len(table["parts"][name])), side
        dotted = next((at for at, name in enumerate(names) if name[0] == "*"), 0)
        pieces.append(_ChosenLetter(parts, dotted, dots_of("") if flicked or sign else dots, mark))
    joined_dots = joined_dots and any(piece.dots.number in JOINABLE for piece in pieces)  # or it is built twice
    return _template(tuple(pieces), int(next(luck) * _VERSIONS), joined_dots)


@lru_cache(maxsize=32_768)
def _template(pieces: tuple[_ChosenLetter, ...], version: int, joined_dots: bool) -> Template:
    body: list[Points] = []
    strokes: list[Points] = []
    groups: list[Points] = []
    for piece in pieces:
        for number, (name, choice) in enumerate(piece.parts):
            path = _path(name, choice, version)
            shift = body[-1][-1] - path.strokes[0][0] if body else np.zeros(2)
            if not number:
                baseline = shift[1]  # the last letter stands on it, and those before are stacked on that
            first, *others = (stroke + shift for stroke in path.strokes)
            body.append(first)
            strokes += others
            if number == piece.dotted_part:
                ink, below = np.concatenate([first, *others]), path.dots_below
                if piece.dots.number:
                    side = 1 if piece.dots.place == "above" else -1
                    place = below + shift if below is not None and side < 0 else _beside(first, name, side)
                    groups.append(dots_about(place * _UNIT, piece.dots.number, side))
                if piece.sign:
                    strokes.append(_sign(ink, name, *piece.sign, version))
    lowered = np.array([0, baseline])
    drawn = [resample((stroke - lowered) * _UNIT, STEP) for stroke in (np.concatenate(body), *strokes)]
    return from_strokes(drawn, [group - lowered * _UNIT for group in groups], joined_dots)


def _beside(ink: Points, name: str, side: int) -> Points:
    """Return where dots go: over the middle of a bowl, and else over the part's highest point."""
    x = ink[:, 0]
    middle = (x.min() + x.max()) / 2 if name.endswith(("bowl", "dish", "yeh")) else x[ink[:, 1].argmax()]
    if name.endswith(("seen", "sad", "hah")):
        middle = x.min() + 0.4 * np.ptp(x)
    elif name.endswith("tah"):  # clear of the stem
        middle = x.max() - 7.5
    near = ink[np.abs(x - middle) < 2.5, 1]
    if side > 0 and name.endswith(("bowl", "dish")):
        return np.array([middle, ink[:, 1].max() + 1])
    return np.array([middle, min(near.max(), 7) + _CLEARANCE if side > 0 else near.min() - _CLEARANCE])


def _sign(ink: Points, carrier: str, name: str, choice: int, side: int, version: int) -> Points:
    stroke = _path(name, choice, version).strokes[0] * _SIGN_SCALE
    if carrier.endswith("lam-alef"):  # its alef is the arm on the left
        ink = ink[ink[:, 0] > ink[ink[:, 1] > 9, 0].max() - 1.5] if side > 0 else ink
    end = ink[(side * ink[:, 1]).argmax()]
    edge = stroke[:, 1].min() if side > 0 else stroke[:, 1].max()
    placed: Points = stroke + end + (-stroke[:, 0].mean(), 2 * side - edge)
    return placed


@cache
def _path(name: str, choice: int, version: int) -> _Path:
    written, _, dots = _table()["parts"][name][choice].partition("@")
    rng = np.random.default_rng([zlib.crc32(name.encode()), choice, version])
    strokes = []
    for stroke in written.split(";"):
        words = stroke.split()
        points = np.array([word.rstrip("!").split(",") for word in words], np.float64)
        points[1:] += rng.normal(0, _UNSTEADINESS, (len(points) - 1, 2))
        corners = sorted({0, len(words) - 1, *(at for at, word in enumerate(words) if word.endswith("!"))})
        strokes.append(np.concatenate([spline(points[start : end + 1]) for start, end in pairwise(corners)]))
    return _Path(strokes, np.array(dots.split(","), np.float64) if dots else None)
