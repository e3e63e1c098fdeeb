"""What a stage learns from: letters that have passed so far, and other windows that have too."""

from collections.abc import Mapping, Sequence

import cv2
import numpy as np

from baselines.cascade.boosting import Windows
from baselines.cascade.haar import ANCHOR, EM, SIDE, integrate
from baselines.cascade.patches import SHEET_EM, cut
from baselines.cascade.scan import Hits, in_threads, scan
from baselines.cascade.sheets import Sheet
from baselines.cascade.stages import Cascades, Stage
from datagen.sample import Pixels
from datagen.script.dots import DOTLESS_LABELS

_PITCH = SHEET_EM / EM
_JITTER = 1.1  # pixels of the window, which moves in steps of 2
_SCALE_JITTER = 0.1
_NEAR = 3.0  # a window this near to its letter is neither right nor wrong
_NEAR_SCALE = 0.3
_BATCH = 8  # sheets between looks at which cascades have enough


def positives(
    sheets: Sequence[Sheet], label: str, stages: Sequence[Stage], count: int, rng: np.random.Generator
) -> Pixels:
    """Return patches of the letter, as far off in place and size as the scan may leave them."""
    letters = [np.flatnonzero(sheet.bodies == DOTLESS_LABELS.index(label)) for sheet in sheets]
    shares = np.sqrt([len(each) for each in letters])
    patches = []
    for sheet, own, drawn in zip(sheets, letters, rng.multinomial(count, shares / shares.sum()), strict=True):
        if drawn:
            # The first stage also passes the window before the letter's, or the scan would leap over that one.
            shifts = rng.uniform((-_JITTER - 2 * (not stages), -_JITTER), _JITTER, (drawn, 2))
            scales = rng.uniform(-_SCALE_JITTER, _SCALE_JITTER, (drawn, 1)) + rng.normal(0, (0.05, 0.01), (drawn, 2))
            anchors = sheet.anchors[own[rng.integers(len(own), size=drawn)]] + shifts * _PITCH
            patches.append(cut(sheet.image, sheet.paper, anchors, _PITCH * np.exp(scales), SIDE, ANCHOR))
    joined = np.concatenate(patches)
    return joined[Windows.of(joined).passing(stages)]


def random_level(sheet: Sheet, rng: np.random.Generator) -> tuple[Pixels, Pixels, float]:
    """Return a level of the sheet's pyramid, its pixel's size on the sheet, and the log of how far off that is."""
    off = rng.uniform(-0.2, 0.2) if rng.random() < 0.75 else rng.uniform(-0.55, 0.7)
    size = np.maximum(np.array(sheet.image.shape[::-1]) / (_PITCH * np.exp(off)), SIDE).astype(int)
    return cv2.resize(sheet.image, size.tolist()), sheet.image.shape[::-1] / size, off


def negatives(
    sheets: Sequence[Sheet], cascades: Mapping[str, Sequence[Stage]], count: int, rng: np.random.Generator, threads: int
) -> dict[str, Pixels]:
    """Return up to `count` false alarms of each cascade. All cascades share one pass over the sheets."""
    depth = max(map(len, cascades.values()))
    every = max(int(100 * 0.4**depth), 1) | 1
    quota = -(-count // min(len(sheets), 100))  # so that no few pages give them all
    found: dict[str, list[Pixels]] = {label: [np.empty((0, SIDE, SIDE), np.uint8)] for label in cascades}
    wanting = Cascades.of(cascades)

    def mine(job: tuple[int, np.random.Generator]) -> list[Pixels]:
        sheet, own_rng = sheets[job[0]], job[1]
        level, pitch, off = random_level(sheet, own_rng)
        hits = scan(wanting, level, every=every) if depth else _any_windows(level, len(wanting.labels), quota, own_rng)
        windows = np.lib.stride_tricks.sliding_window_view(level, (SIDE, SIDE))
        patches = []
        for number, label in enumerate(wanting.labels.tolist()):
            own = own_rng.permutation(np.flatnonzero(hits.cascade == number))[: 8 * quota]
            x, y = hits.x[own, None], hits.y[own, None]
            true_x, true_y = (sheet.anchors[sheet.bodies == DOTLESS_LABELS.index(label)] / pitch - ANCHOR).T
            near = ((abs(x - true_x) < _NEAR) & (abs(y - true_y) < _NEAR)).any(axis=1) & (abs(off) < _NEAR_SCALE)
            patches.append(windows[y[~near, 0][:quota], x[~near, 0][:quota]])
        return patches

    jobs = list(zip(rng.permutation(len(sheets)).tolist(), rng.spawn(len(sheets)), strict=True))
    for start in range(0, len(jobs), _BATCH):
        for patches in in_threads(mine, jobs[start : start + _BATCH], threads):
            for label, some in zip(wanting.labels.tolist(), patches, strict=True):
                found[label].append(some)
        short = {label: stages for label, stages in cascades.items() if sum(map(len, found[label])) < count}
        if not short:
            break
        if len(short) < len(wanting.labels):
            wanting = Cascades.of(short)
    return {label: np.concatenate(patches)[:count] for label, patches in found.items()}


def _any_windows(level: Pixels, cascades: int, quota: int, rng: np.random.Generator) -> Hits:
    y, x = np.nonzero(integrate(level, 2, 2)[2])
    drawn = rng.integers(len(x), size=2 * quota * cascades) if len(x) else x
    return Hits(np.arange(len(drawn)) % cascades, 2 * x[drawn], 2 * y[drawn], 0 * drawn)
