"""Find an image's candidate letters: estimate the size of its type, then scan the pyramid around that size."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from baselines.cascade.haar import ANCHOR, EM, SIDE
from baselines.cascade.letters import CONFIDENT_SCORE, LETTER, Candidates, group_detections
from baselines.cascade.model import CascadeModel
from baselines.cascade.patches import WORKING_EM, background_level, resized
from baselines.cascade.scan import scan
from baselines.cascade.stages import Cascades
from baselines.cascade.verifier import verify
from baselines.shared.arrays import Floats, Integers
from datagen.arabic.dots import DOTLESS_LABELS
from datagen.core.arrays import Grey
from datagen.core.errors import InputError

SMALLEST_EM, LARGEST_EM = 12, 600
MAX_SQUARE_EMS = 60_000  # A4 holds 14,000 at 6 pt
_SIZES_AROUND = (0.84, 2.0)  # of the main size: from footnotes to headings
_SIZES_UNVERIFIED = (0.85, 1.18)  # further off, the false alarms outvote the letters
_PROBES, _PROBE_SIZE, _PROBE_STEP = 6, (7, 3), 2 ** (1 / 3)  # the size is in ems
_MIN_SCORE = 0.02
_NEIGHBOURS_AT_HALF_SCORE = 18  # without the verifier, so many detections make a letter as likely as not
_MARGIN = WORKING_EM * 3 // 4


def sizes_between(low: float, high: float, factor: float) -> Floats:
    """Return sizes that grow by `factor` from `low` up to `high`."""
    return low * factor ** np.arange(int(np.log(high / low) / np.log(factor) + 1.01))


@dataclass(frozen=True, eq=False)
class LetterSearch:
    """Finds an image's candidate letters with one model and one choice of options."""

    model: CascadeModel
    stages: int | None  # all, if None
    verified: bool
    scale_factor: float
    neighbours: int
    threads: int

    @cached_property
    def cascades(self) -> Cascades:
        return self.model.cascades.cut(self.stages)

    def page(self, image: Grey, em: float | None = None) -> Candidates:
        """Return the candidates in an image whose main type has this em, which is found if it is not given."""
        background = background_level(image)
        em = em or self.main_em(image, background)
        if em is None:
            return np.empty(0, LETTER)
        if image.size / em**2 > MAX_SQUARE_EMS:
            raise InputError(
                f"an image of {image.shape[1]} × {image.shape[0]} px with type of {em:.0f} px to the em is past "
                f"the cascade's limit of {MAX_SQUARE_EMS:,} square ems: cut it into parts"
            )
        low, high = _SIZES_AROUND if self.verified else _SIZES_UNVERIFIED
        return self.letters(image, background, sizes_between(low * em, high * em, self.scale_factor))

    def letters(self, image: Grey, background: int, ems: Iterable[float]) -> Candidates:
        """Return the candidates found at these sizes of type, with neighbouring detections merged."""
        grouped, counts = group_detections(np.concatenate([self._detect(image, background, em) for em in ems]))
        if not self.verified:
            grouped["score"] = counts / (counts + _NEIGHBOURS_AT_HALF_SCORE)
        return grouped[counts > self.neighbours]

    def main_em(self, image: Grey, background: int) -> float | None:
        """Try every size on a few parts that are rich in edges, and return the one at which most letters are found."""
        centres = _probe_centres(image)
        largest = min(max(2.0 * min(image.shape), SMALLEST_EM), LARGEST_EM)
        sizes, evidence = [], []
        for em in sizes_between(SMALLEST_EM, largest, _PROBE_STEP) if len(centres) else ():
            size = np.minimum(np.multiply(_PROBE_SIZE, em).astype(int), image.shape[::-1])
            corners = np.clip(centres - size // 2, 0, image.shape[::-1] - size)
            tiles = [image[y : y + size[1], x : x + size[0]] for x, y in np.unique(corners, axis=0)]
            gap = np.full((round(em / 2), size[0]), background, np.uint8)
            detections = self._detect(np.vstack([part for tile in tiles for part in (tile, gap)]), background, em)
            detections = (
                group_detections(detections[detections["score"] > CONFIDENT_SCORE])[0] if self.verified else detections
            )
            sizes.append(np.median(detections["em"]) if len(detections) else em)
            evidence.append(np.sum(detections["score"] ** 4) / len(tiles))
        if not any(evidence):
            return None
        best = int(np.argmax(evidence))
        near = slice(max(best - 1, 0), best + 2)
        return float(np.average(sizes[near], weights=evidence[near]))

    def _detect(self, image: Grey, background: int, em: float) -> Candidates:
        """Scan one level, with a margin of paper so that letters at the edge have windows too."""
        scaled, factors = resized(image, WORKING_EM / em)
        scaled = cv2.copyMakeBorder(scaled, _MARGIN, _MARGIN, _MARGIN, _MARGIN, cv2.BORDER_CONSTANT, value=background)
        size = np.maximum(np.rint(np.array(scaled.shape[::-1]) * EM / WORKING_EM), SIDE).astype(int)
        hits = scan(self.cascades, cv2.resize(scaled, size.tolist()), threads=self.threads)
        detections = np.zeros(len(hits.x), LETTER)
        detections["body"] = self._bodies[hits.cascade]
        detections["anchor"] = (np.column_stack([hits.x, hits.y]) + ANCHOR) * (scaled.shape[::-1] / size)
        detections["em"], detections["score"] = WORKING_EM, 1
        detections["box"] = np.tile(detections["anchor"], 2) + WORKING_EM * self.model.boxes[detections["body"]]
        if self.verified:
            _, firsts, windows = np.unique(hits.y * size[0] + hits.x, return_index=True, return_inverse=True)
            detections = self._verified(detections, scaled, background, firsts, windows)
            # Once more, from where the letter now seems to be.
            detections = group_detections(detections)[0]
            detections = self._verified(detections, scaled, background, *[np.arange(len(detections))] * 2)
        detections["anchor"] = (detections["anchor"] - _MARGIN) / factors
        detections["box"] = (detections["box"] - _MARGIN) / np.tile(factors, 2)
        detections["em"] *= em / WORKING_EM
        return detections

    def _verified(
        self, detections: Candidates, scaled: Grey, background: int, firsts: Integers, windows: Integers
    ) -> Candidates:
        predictions = verify(
            list(self.model.layers), scaled, background, detections["anchor"][firsts], detections["em"][firsts]
        )
        detections["score"] = predictions.bodies[windows, detections["body"]]
        kept = detections["score"] > _MIN_SCORE
        detections, windows = detections[kept], windows[kept]
        for name, values in zip(("signs", "spaces", "anchor", "box", "em"), predictions[1:], strict=True):
            detections[name] = values[windows]
        return detections

    @cached_property
    def _bodies(self) -> Integers:
        return np.array([DOTLESS_LABELS.index(label) for label in self.cascades.labels.tolist()])


def _probe_centres(image: Grey) -> Integers:
    """Return points (x, y) spread evenly through the image's edges, most of which are its letters'."""
    stride = 1 + int((image.size / 4e6) ** 0.5)
    small = cv2.blur(image[::stride, ::stride], (2, 2))
    edges = cv2.morphologyEx(small, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))
    strong = np.flatnonzero(edges > max(int(edges.max()) // 3, 20))
    chosen = strong[((np.arange(_PROBES) + 0.5) / _PROBES * len(strong)).astype(int)] if len(strong) else strong
    centres: Integers = np.column_stack(np.divmod(chosen, edges.shape[1])[::-1]) * stride
    return centres
