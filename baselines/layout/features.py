"""Measure the lines of a page, alone and in pairs, for the arranger."""

import re
from collections.abc import Sequence

import numpy as np
import regex

from baselines.layout import finder
from baselines.layout.course import upwards
from baselines.layout.sighting import sigmoid
from baselines.shared.arrays import Flags, Floats
from datagen.arabic.normalise import strip_marks

NUMBERED = re.compile(r"(\d{1,2} ?[.)/-]|\(\d{1,2}\)) +(?=\D)")
_LATIN, _ARABIC = regex.compile(r"\p{Latin}"), regex.compile(r"[\p{Arabic}&&\p{Lo}]", regex.V1)
_SOUNDS = str.maketrans("أإآىیےةۃہک", "ااايييهههك")

WORDING = np.dtype([("signs", np.float16, 8), ("rhyme", np.int32)])  # all 0 for a line that has not been read
LINE_FEATURES = 19 + len(finder.REGION_TYPES) + len(finder.TRAITS) + 8 + 4
PAIR_FEATURES = 32


def wording_of(texts: Sequence[str]) -> np.ndarray:
    """Return a `WORDING` for each text: what its script, punctuation and last letter tell of its role."""
    wording = np.zeros(len(texts), WORDING)
    for number, text in enumerate(strip_marks(text).strip() for text in texts):
        if text:
            arabic = _ARABIC.findall(text)
            shares = np.array([len(arabic), len(_LATIN.findall(text)), sum(map(str.isdecimal, text))]) / len(text)
            stops = text[-1] in ".۔؟?!", text[-1] == ":", ":" in text[:-1], bool(NUMBERED.match(text))
            wording[number] = (1, *shares, *stops), ord(arabic[-1].translate(_SOUNDS)) if len(arabic) > 5 else 0
    return wording


def script_of(wording: np.ndarray) -> str:
    """Return `Arabic` or `Latin` if nearly all the words of these lines are in that script, and otherwise nothing."""
    arabic, latin = wording["signs"][:, 1:3].sum(axis=0, dtype=np.float32)
    return "Arabic" if arabic > 4 * latin + 1 else "Latin" if latin > 9 * arabic + 2 else ""


def features_of(records: np.ndarray, wording: np.ndarray) -> tuple[Floats, Floats]:
    """Return [line, feature] and [line, other line, feature] for `SIGHTING`s and their `WORDING`s.

    They are the same however the page is scaled or turned. Lengths are in the height of its usual line.
    """
    chords = records["ends"][:, 1] - records["ends"][:, 0]
    lengths = np.hypot(*chords.T) + np.float32(1e-3)
    along, heights = chords / lengths[:, None], records["ascent"] + records["descent"]
    letters = lengths / heights * np.where(records["is_empty_cell"], np.float32(1e-3), 1)
    order = np.argsort(heights)
    unit = heights[order[np.searchsorted(letters[order].cumsum(), letters.sum() / 2)]]
    alike = along @ along.T > 0.85
    page = (letters * alike[(alike @ letters).argmax()]) @ along
    # From here on, the page's text runs along x.
    turn = np.column_stack([page, -upwards(page)]) / (np.hypot(*page) + np.float32(1e-9))
    along, half, heights = along @ turn, lengths / (2 * unit), heights / unit
    middles = records["ends"].mean(axis=1) @ turn / unit + upwards(along) * (0.3 * records["ascent"] / unit)[:, None]
    edges = records["edges"].astype(np.float32) / unit
    edges[:, :, :2] += half[:, None, None]
    rise, drop = 0.7 * records["ascent"] / unit, (0.3 * records["ascent"] + records["descent"]) / unit

    # A pair is measured along its own lines, which on a crumpled sheet or in a turned table are not the page's.
    away = middles[None] - middles[:, None]
    axis = np.where(alike[..., None], along[None] + along[:, None], np.array([1, 0], np.float32))
    axis /= np.hypot(axis[..., 0], axis[..., 1])[..., None]
    x, y = (
        away[..., 0] * axis[..., 0] + away[..., 1] * axis[..., 1],
        away[..., 1] * axis[..., 0] - away[..., 0] * axis[..., 1],
    )
    apart, wider = np.abs(x) - half - half[:, None], half - half[:, None]
    below, above = y - rise - drop[:, None], -y - drop - rise[:, None]
    is_under, under = _nearest(below, (apart < 0) & (y > 0.4 * heights))
    is_left, left = _nearest(apart, (np.abs(y) < 0.5 * np.maximum(heights, heights[:, None])) & (x < 0))
    _, over = _nearest(above, (apart < 0) & (y < -0.4 * heights))
    _, right = _nearest(apart, (np.abs(y) < 0.5 * np.maximum(heights, heights[:, None])) & (x > 0))
    sure, doubtful = edges[:, 0].T, edges[:, 1].T
    colours = records["colour"] / np.float32(128)
    distances = [
        *(2 * (x + wider), 2 * (x - wider), 2 * x, apart, 3 * y, 2 * np.maximum(below, above)),
        *(away[..., 0] / 2, away[..., 1] / 2),
        *(2 * (x - sure[0] + sure[0, :, None]), 2 * (x + sure[1] - sure[1, :, None])),
        *(3 * (y - sure[2] + sure[2, :, None]), 3 * (y + sure[3] - sure[3, :, None])),
        2 * (x + doubtful[1] - doubtful[1, :, None]),
        3 * (y - doubtful[2] + doubtful[2, :, None]),
    ]
    inside = [
        2 * np.minimum(x + sure[0, :, None], sure[1, :, None] - x),
        3 * np.minimum(y + sure[2, :, None], sure[3, :, None] - y),
    ]
    rhyme = wording["rhyme"]
    pairs = [
        *(np.arcsinh(each) / 2 for each in (*distances, *inside, inside[0].T, inside[1].T)),
        *(np.exp(-np.abs(each)) for each in (*distances[:3], distances[4])),
        (-apart / (2 * np.minimum(half, half[:, None]))).clip(0, 1),
        2 * np.log(heights / heights[:, None]),
        along @ along.T,
        np.minimum(sum(np.abs(level - level[:, None]) for level in colours.T), 2),
        (rhyme == rhyme[:, None]) & (rhyme > 0),
        np.eye(len(records)),
        *(is_under, is_under.T, is_left, is_left.T),
    ]

    reach = np.abs(along) * half[:, None] + 0.5
    low, high = (middles - reach).min(axis=0), (middles + reach).max(axis=0)
    types = np.exp((scores := records["types"].astype(np.float32)) - scores.max(axis=1, keepdims=True))
    lines = [
        2 * np.log(heights),
        np.log(2 * half) / 2,
        along,
        (middles - reach - low) / (high - low),
        (high - middles - reach) / (high - low),
        np.arcsinh(np.column_stack([under, over, left, right])) / 2,
        np.arcsinh(np.column_stack([middles - reach - low, high - middles - reach])) / 3,
        records["is_empty_cell"],
        4 * (1 - records["sureness"]),
        2 * (colours.mean(axis=1) - np.median(colours.mean(axis=1))),
        types / types.sum(axis=1, keepdims=True),
        sigmoid(records["traits"].astype(np.float32)),
        np.arcsinh(sure.T - np.outer(half, (1, 1, 0, 0))) / 2,
        wording["signs"],
    ]
    return np.column_stack(lines).astype(np.float32), np.moveaxis(np.array(pairs, np.float32), 0, 2)


def _nearest(gaps: Floats, candidates: Flags) -> tuple[Flags, Floats]:
    """Return which of the candidates are about the nearest to each line, and how far away. With none, it is far."""
    gaps = np.where(candidates, gaps, np.float32(50))
    least = gaps.min(axis=1)
    return candidates & (gaps < least[:, None] + 0.4), least
