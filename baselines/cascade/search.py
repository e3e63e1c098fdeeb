"""From an image to its candidate letters: the size of its type, then the pyramid around that size."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from baselines.cascade.haar import ANCHOR, EM, SIDE
from baselines.cascade.letters import LETTER, SURE, group
from baselines.cascade.model import Model
from baselines.cascade.patches import SHEET_EM, paper_tone, resized
from baselines.cascade.scan import scan
from baselines.cascade.stages import Cascades
from baselines.cascade.verifier import verify
from datagen.errors import InputError
from datagen.sample import Pixels
from datagen.script.dots import DOTLESS_LABELS

SMALLEST_EM, LARGEST_EM = 12, 600
MOST_SQUARE_EMS = 60_000  # A4 holds 14,000 at 6 pt
_SIZES_AROUND = (0.84, 2.0)  # of the main size: from footnotes to headings
_SIZES_UNVERIFIED = (0.85, 1.18)  # further off, the false alarms outvote the letters
_PROBES, _PROBE_SIZE, _PROBE_STEP = 6, (7, 3), 2 ** (1 / 3)  # the size is in ems
_FAINT = 0.02
_EVEN_NEIGHBOURS = 18  # without the verifier, so many finds make a letter as likely as not
_MARGIN = SHEET_EM * 3 // 4


def sizes_between(low: float, high: float, factor: float) -> Pixels:
    return low * factor ** np.arange(int(np.log(high / low) / np.log(factor) + 1.01))


@dataclass(frozen=True, eq=False)
class Search:
    model: Model
    stages: int
    verified: bool
    scale_factor: float
    neighbours: int
    threads: int

    @cached_property
    def cascades(self) -> Cascades:
        return self.model.cascades.cut(self.stages)

    def page(self, image: Pixels, em: float | None = None) -> Pixels:
        """Return the candidates in an image whose main type has this em, which is found if it is not given."""
        paper = paper_tone(image)
        em = em or self.main_em(image, paper)
        if em is None:
            return np.empty(0, LETTER)
        if image.size / em**2 > MOST_SQUARE_EMS:
            raise InputError(
                f"an image of {image.shape[1]} × {image.shape[0]} px with type of {em:.0f} px to the em is past "
                f"the cascade's limit of {MOST_SQUARE_EMS:,} square ems: cut it into parts"
            )
        low, high = _SIZES_AROUND if self.verified else _SIZES_UNVERIFIED
        return self.letters(image, paper, sizes_between(low * em, high * em, self.scale_factor))

    def letters(self, image: Pixels, paper: int, ems: Iterable[float]) -> Pixels:
        grouped, counts = group(np.concatenate([self._finds(image, paper, em) for em in ems]))
        if not self.verified:
            grouped["score"] = counts / (counts + _EVEN_NEIGHBOURS)
        return grouped[counts > self.neighbours]

    def main_em(self, image: Pixels, paper: int) -> float | None:
        """Try every size on a few busy parts of the image, and return the one at which most letters are found."""
        centres = _busy_places(image)
        largest = min(max(2.0 * min(image.shape), SMALLEST_EM), LARGEST_EM)
        sizes, evidence = [], []
        for em in sizes_between(SMALLEST_EM, largest, _PROBE_STEP) if len(centres) else ():
            size = np.minimum(np.multiply(_PROBE_SIZE, em).astype(int), image.shape[::-1])
            corners = np.clip(centres - size // 2, 0, image.shape[::-1] - size)
            tiles = [image[y : y + size[1], x : x + size[0]] for x, y in np.unique(corners, axis=0)]
            gap = np.full((round(em / 2), size[0]), paper, np.uint8)
            finds = self._finds(np.vstack([part for tile in tiles for part in (tile, gap)]), paper, em)
            finds = group(finds[finds["score"] > SURE])[0] if self.verified else finds
            sizes.append(np.median(finds["em"]) if len(finds) else em)
            evidence.append(np.sum(finds["score"] ** 4) / len(tiles))
        if not any(evidence):
            return None
        best = int(np.argmax(evidence))
        near = slice(max(best - 1, 0), best + 2)
        return float(np.average(sizes[near], weights=evidence[near]))

    def _finds(self, image: Pixels, paper: int, em: float) -> Pixels:
        """Scan one level, with a margin of paper so that letters at the edge have windows too."""
        sheet, factors = resized(image, SHEET_EM / em)
        sheet = cv2.copyMakeBorder(sheet, _MARGIN, _MARGIN, _MARGIN, _MARGIN, cv2.BORDER_CONSTANT, value=paper)
        size = np.maximum(np.rint(np.array(sheet.shape[::-1]) * EM / SHEET_EM), SIDE).astype(int)
        hits = scan(self.cascades, cv2.resize(sheet, size.tolist()), threads=self.threads)
        finds = np.zeros(len(hits.x), LETTER)
        finds["body"] = self._bodies[hits.cascade]
        finds["anchor"] = (np.column_stack([hits.x, hits.y]) + ANCHOR) * (sheet.shape[::-1] / size)
        finds["em"], finds["score"] = SHEET_EM, 1
        finds["box"] = np.tile(finds["anchor"], 2) + SHEET_EM * self.model.boxes[finds["body"]]
        if self.verified:
            _, firsts, windows = np.unique(hits.y * size[0] + hits.x, return_index=True, return_inverse=True)
            finds = self._judged(finds, sheet, paper, firsts, windows)
            # Once more, from where the letter now seems to be.
            finds = group(finds)[0]
            finds = self._judged(finds, sheet, paper, *[np.arange(len(finds))] * 2)
        finds["anchor"] = (finds["anchor"] - _MARGIN) / factors
        finds["box"] = (finds["box"] - _MARGIN) / np.tile(factors, 2)
        finds["em"] *= em / SHEET_EM
        return finds

    def _judged(self, finds: Pixels, sheet: Pixels, paper: int, firsts: Pixels, windows: Pixels) -> Pixels:
        verdicts = verify(list(self.model.layers), sheet, paper, finds["anchor"][firsts], finds["em"][firsts])
        finds["score"] = verdicts.bodies[windows, finds["body"]]
        kept = finds["score"] > _FAINT
        finds, windows = finds[kept], windows[kept]
        for name, values in zip(("signs", "spaces", "anchor", "box", "em"), verdicts[1:], strict=True):
            finds[name] = values[windows]
        return finds

    @cached_property
    def _bodies(self) -> Pixels:
        return np.array([DOTLESS_LABELS.index(label) for label in self.cascades.labels.tolist()])


def _busy_places(image: Pixels) -> Pixels:
    """Return points (x, y) spread evenly through the image's edges, most of which are its letters'."""
    stride = 1 + int((image.size / 4e6) ** 0.5)
    small = cv2.blur(image[::stride, ::stride], (2, 2))
    edges = cv2.morphologyEx(small, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))
    busy = np.flatnonzero(edges > max(int(edges.max()) // 3, 20))
    chosen = busy[((np.arange(_PROBES) + 0.5) / _PROBES * len(busy)).astype(int)] if len(busy) else busy
    return np.column_stack(np.divmod(chosen, edges.shape[1])[::-1]) * stride
