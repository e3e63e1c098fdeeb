"""Find the rules and frames of a level page and erase them, which frees the letters that touch them."""

from dataclasses import dataclass, field
from typing import NamedTuple

import cv2
import numpy as np

from baselines.layout.blobs import Blobs, Extent
from baselines.shared.arrays import Binary, Components, Flags
from datagen.core.arrays import Grey

_MIN_CONTRAST = 45  # grey levels; a hairline is paler than the text
# In text heights.
_MIN_ACROSS, _MIN_DOWN, _MIN_DOWN_ALONE = 3, 1.5, 4
_MIN_DOTTED, _MIN_BROKEN = 6, 10
_MAX_THICKNESS = 1.2  # of a double rule, with its gap


class FoundRule(NamedTuple):
    """A level rule lies at y = `at`, from x = `start` to `end`. An upright one has x and y exchanged."""

    at: float
    start: float
    end: float

    @property
    def length(self) -> float:
        return self.end - self.start

    def meets(self, crossing: "FoundRule", reach: float) -> bool:
        """Return whether this rule and one at right angles to it come within `reach` of each other."""
        return (
            self.start - reach <= crossing.at <= self.end + reach
            and crossing.start - reach <= self.at <= crossing.end + reach
        )


@dataclass(frozen=True)
class FoundRules:
    """A page's horizontal and vertical rules."""

    across: list[FoundRule] = field(default_factory=list)
    down: list[FoundRule] = field(default_factory=list)


class _Stroke(NamedTuple):
    """A straight run of ink, which may be a rule or a part of a word. Upright ones are held transposed."""

    rule: FoundRule
    window: tuple[slice, slice]
    pixels: Binary


def erase_rules(grey: Grey, level: int, blobs: Blobs, panels: list[Extent]) -> tuple[FoundRules, Blobs]:
    """Whiten the rules in `grey`. Return them, with double and broken ones joined, and the components left."""
    size = blobs.size
    across = _strokes(grey, level, size, _MIN_ACROSS)
    down = _strokes(cv2.transpose(grey), level, size, _MIN_DOWN)
    is_word = _words(blobs, across)
    across = [each for each in across if _is_rule_across(each, blobs, is_word)]
    down = _rules_down(down, [each.rule for each in across] + edges_of(panels), blobs, is_word)
    across += _dotted(blobs)
    if not across and not down:
        return FoundRules(), blobs
    erased = np.zeros_like(grey)
    for strokes, target in ((across, erased), (down, erased.T)):
        for stroke in strokes:
            target[stroke.window] |= stroke.pixels
    erased = cv2.dilate(erased, np.ones((3, 3), np.uint8))
    grey[erased > 0] = 255
    rules = FoundRules(*(join_rules([each.rule for each in strokes], size) for strokes in (across, down)))
    blobs = Blobs((grey <= level).view(np.uint8), size)
    crumbs = _rule_remnants(blobs, erased, rules)
    blobs.is_text &= ~crumbs
    blobs.is_body &= ~crumbs
    return rules, blobs


def edges_of(panels: list[Extent]) -> list[FoundRule]:
    """Return the top and bottom of each dark panel as rules, since a dark table head hides its own."""
    return [FoundRule(y, x0, x1) for x0, y0, x1, y1 in panels for y in (y0, y1)]


def join_rules(rules: list[FoundRule], size: float) -> list[FoundRule]:
    """Make one rule of those that lie side by side or end to end. Return them in order of `at`."""
    joined: list[FoundRule] = []
    for rule in sorted(rules, key=lambda rule: rule.start):
        for number, other in enumerate(joined):
            if abs(rule.at - other.at) < 0.6 * size and rule.start < other.end + 0.7 * size:
                at = (rule.at * rule.length + other.at * other.length) / (rule.length + other.length)
                joined[number] = FoundRule(at, other.start, max(rule.end, other.end))
                break
        else:
            joined.append(rule)
    return sorted(joined)


def _strokes(grey: Grey, level: int, size: float, length: float) -> list[_Stroke]:
    """Return the thin, level runs of ink that are at least `length` text heights long."""
    ridges = cv2.morphologyEx(grey, cv2.MORPH_BLACKHAT, np.ones((int(size / 3) | 3, 1), np.uint8))
    ink = ((ridges > _MIN_CONTRAST) | (grey <= level)).view(np.uint8)
    # Found coarsely, so that a rule may waver and have small breaks.
    step = max(1, int(size / 8))
    coarse = cv2.dilate(ink, np.ones((step + 1, step), np.uint8), anchor=(0, 0))[::step, ::step]
    _, labels, stats, centres = cv2.connectedComponentsWithStats(_runs(coarse, length * size / step))
    strokes = []
    for number, (x, y, width, height, area) in enumerate(stats.tolist()[1:], 1):
        if area / width * step <= min(_MAX_THICKNESS * size + width * step / 80, width * step / 5):
            window = np.s_[y * step : (y + height) * step + 1, x * step : (x + width) * step]
            near = (labels[y : y + height, x : x + width] == number).view(np.uint8)
            near = cv2.dilate(near, np.ones((3, 1), np.uint8))
            pixels = _runs(ink[window], 0.6 * size)
            pixels &= cv2.resize(near, pixels.shape[::-1], interpolation=cv2.INTER_NEAREST)
            if pixels.any(axis=0).mean() > 0.6:
                strokes.append(
                    _Stroke(FoundRule((centres[number, 1] + 0.5) * step, x * step, (x + width) * step), window, pixels)
                )
    return strokes


def _runs(ink: Binary, length: float) -> Binary:
    kernel = np.ones((1, int(length) | 1), np.uint8)
    return cv2.morphologyEx(ink, cv2.MORPH_OPEN, kernel, borderType=cv2.BORDER_CONSTANT, borderValue=0)


def _words(blobs: Blobs, across: list[_Stroke]) -> Flags:
    """Flag the components whose straight strokes are kashidas and alefs, in type of any size."""
    size, width, height = blobs.size, blobs.width, blobs.height
    ruled = np.zeros(len(width))
    for stroke in across:
        under = blobs.labels[stroke.window][stroke.pixels > 0]
        ruled[np.bincount(under).argmax()] += stroke.rule.length
    is_box = (ruled > 1.7 * width) & (blobs.area < 0.25 * width * height)
    is_word: Flags = (height > 0.4 * size) & (height < 10 * size) & (width < 20 * height) & ~is_box
    is_word &= (blobs.area > 0.07 * width * height) & ((height < 16 * width) | (height < 2.2 * size))
    is_word[0] = False
    return is_word


def _is_rule_across(stroke: _Stroke, blobs: Blobs, is_word: Flags) -> bool:
    """The joining strokes of broken type also form a row of flat pieces, but not a long one."""
    if stroke.rule.length < _MIN_BROKEN * blobs.size:
        is_word = is_word | (blobs.is_text & (blobs.width < 2.5 * blobs.size))
    return _share_on(stroke, blobs.labels, is_word) < 0.3


def _rules_down(strokes: list[_Stroke], across: list[FoundRule], blobs: Blobs, is_word: Flags) -> list[_Stroke]:
    size = blobs.size
    rules: list[_Stroke] = []
    others: list[_Stroke] = []
    for stroke in strokes:
        met = [rule.at for rule in across if stroke.rule.meets(rule, 0.35 * size)]
        is_free = _share_on(stroke, blobs.labels.T, is_word) < 0.4
        is_wall = bool(met) and max(met) - min(met) > stroke.rule.length - 0.2 * size
        is_rule = is_wall or (is_free and (bool(met) or stroke.rule.length > _MIN_DOWN_ALONE * size))
        (rules if is_rule else others).append(stroke)
    # The inner line of a double frame is thin, so it breaks, and its pieces hang on the words.
    frames = [each.rule for each in rules if each.rule.length > _MIN_BROKEN * size]
    return rules + [
        each
        for each in others
        if each.rule.length > 2.2 * size
        and any(
            abs(each.rule.at - at) < size and start - size < each.rule.end and each.rule.start < end + size
            for at, start, end in frames
        )
    ]


def _share_on(stroke: _Stroke, labels: Components, chosen: Flags) -> float:
    return float(chosen[labels[stroke.window][stroke.pixels > 0]].mean())


def _dotted(blobs: Blobs) -> list[_Stroke]:
    """Return the dotted and dashed rules: long rows of flat marks, close together at one height."""
    size = blobs.size
    flat = np.flatnonzero((blobs.height <= max(0.2 * size, 2)) & (blobs.width < size))
    rows: list[list[int]] = []
    open_rows: list[list[int]] = []
    for mark in flat[np.argsort(blobs.left[flat])].tolist():
        open_rows = [row for row in open_rows if blobs.left[mark] - blobs.right[row[-1]] < 0.45 * size]
        row = next((row for row in open_rows if abs(blobs.y[row[-1]] - blobs.y[mark]) <= max(0.05 * size, 1)), [])
        if not row:
            rows.append(row)
            open_rows.append(row)
        row.append(mark)
    strokes = []
    for row in rows:
        if blobs.right[row[-1]] - blobs.left[row[0]] > _MIN_DOTTED * size:
            left, top, right, bottom = blobs.extent(np.array(row))
            window = np.s_[top:bottom, left:right]
            pixels = np.isin(blobs.labels[window], row).view(np.uint8)
            strokes.append(_Stroke(FoundRule((top + bottom) / 2, left, right), window, pixels))
    return strokes


def _rule_remnants(blobs: Blobs, erased: Binary, rules: FoundRules) -> Flags:
    """Flag what is left of ragged rules: slivers along their edges, and pieces in line with them."""
    size = blobs.size
    touching = np.zeros(len(blobs.area), bool)
    touching[blobs.labels[cv2.dilate(erased, np.ones((3, 3), np.uint8)) > 0]] = True
    crumbs = np.zeros(len(blobs.area), bool)
    for each, along, away, length, thickness in (
        (rules.across, blobs.x, blobs.y, blobs.width, blobs.height),
        (rules.down, blobs.y, blobs.x, blobs.height, blobs.width),
    ):
        thin = thickness < 0.3 * size
        for rule in each:
            distance = abs(away - rule.at)
            beyond = np.maximum(rule.start - along, along - rule.end)
            crumbs |= thin & touching & (beyond < size) & (distance < 0.7 * size)
            crumbs |= (
                thin
                & (length > 2 * thickness)
                & (beyond < 0.5 * rule.length)
                & (distance < 0.2 * size)
                & ((beyond < 0) | (length > 1.5 * size))
            )
    return crumbs
