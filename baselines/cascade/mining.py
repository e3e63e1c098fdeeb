"""Collect a stage's training windows: the positives that have passed so far, and hard negatives."""

from collections.abc import Mapping, Sequence

import cv2
import numpy as np

from baselines.cascade.boosting import Windows
from baselines.cascade.haar import ANCHOR, EM, SIDE, integrate
from baselines.cascade.patches import WORKING_EM, crop_patches
from baselines.cascade.scan import Hits, in_threads, scan
from baselines.cascade.stages import Cascades, Stage
from baselines.cascade.training_image import TrainingImage
from baselines.shared.arrays import Floats
from datagen.arabic.dots import DOTLESS_LABELS
from datagen.core.arrays import Grey

_PIXEL_SIZE = WORKING_EM / EM
_JITTER = 1.1  # pixels of the window, which moves in steps of 2
_SCALE_JITTER = 0.1
_IGNORE_RADIUS = 3.0  # a window this near to its letter is neither right nor wrong
_IGNORE_LOG_SCALE = 0.3
_BATCH = 8  # pages between looks at which cascades have enough


def positives(
    pages: Sequence[TrainingImage], label: str, stages: Sequence[Stage], count: int, rng: np.random.Generator
) -> Grey:
    """Return patches of the letter, as far off in place and size as the scan may leave them."""
    letters = [np.flatnonzero(page.bodies == DOTLESS_LABELS.index(label)) for page in pages]
    shares = np.sqrt([len(each) for each in letters])
    patches = []
    for page, own, drawn in zip(pages, letters, rng.multinomial(count, shares / shares.sum()), strict=True):
        if drawn:
            # The first stage also passes the window before the letter's, or the scan would skip that one.
            shifts = rng.uniform((-_JITTER - 2 * (not stages), -_JITTER), _JITTER, (drawn, 2))
            scales = rng.uniform(-_SCALE_JITTER, _SCALE_JITTER, (drawn, 1)) + rng.normal(0, (0.05, 0.01), (drawn, 2))
            anchors = page.anchors[own[rng.integers(len(own), size=drawn)]] + shifts * _PIXEL_SIZE
            patches.append(
                crop_patches(page.image, page.background, anchors, _PIXEL_SIZE * np.exp(scales), SIDE, ANCHOR)
            )
    joined = np.concatenate(patches)
    return joined[Windows.of(joined).passing(stages)]


def random_level(page: TrainingImage, rng: np.random.Generator) -> tuple[Grey, Floats, float]:
    """Return a level of the page's pyramid, its pixel's size on the page, and the log of its error in scale."""
    log_scale = rng.uniform(-0.2, 0.2) if rng.random() < 0.75 else rng.uniform(-0.55, 0.7)
    size = np.maximum(np.array(page.image.shape[::-1]) / (_PIXEL_SIZE * np.exp(log_scale)), SIDE).astype(int)
    return cv2.resize(page.image, size.tolist()), page.image.shape[::-1] / size, log_scale


def negatives(
    pages: Sequence[TrainingImage],
    cascades: Mapping[str, Sequence[Stage]],
    count: int,
    rng: np.random.Generator,
    threads: int,
) -> dict[str, Grey]:
    """Return up to `count` false alarms of each cascade. All cascades share one pass over the pages."""
    depth = max(map(len, cascades.values()))
    every = max(int(100 * 0.4**depth), 1) | 1
    quota = -(-count // min(len(pages), 100))  # so that no few pages give them all
    found: dict[str, list[Grey]] = {label: [np.empty((0, SIDE, SIDE), np.uint8)] for label in cascades}
    unfilled = Cascades.of(cascades)

    def mine(job: tuple[int, np.random.Generator]) -> list[Grey]:
        page, own_rng = pages[job[0]], job[1]
        level, pixel_size, log_scale = random_level(page, own_rng)
        hits = (
            scan(unfilled, level, every=every) if depth else _any_windows(level, len(unfilled.labels), quota, own_rng)
        )
        windows = np.lib.stride_tricks.sliding_window_view(level, (SIDE, SIDE))
        patches = []
        for number, label in enumerate(unfilled.labels.tolist()):
            own = own_rng.permutation(np.flatnonzero(hits.cascade == number))[: 8 * quota]
            x, y = hits.x[own, None], hits.y[own, None]
            true_x, true_y = (page.anchors[page.bodies == DOTLESS_LABELS.index(label)] / pixel_size - ANCHOR).T
            near = ((abs(x - true_x) < _IGNORE_RADIUS) & (abs(y - true_y) < _IGNORE_RADIUS)).any(axis=1) & (
                abs(log_scale) < _IGNORE_LOG_SCALE
            )
            patches.append(windows[y[~near, 0][:quota], x[~near, 0][:quota]])
        return patches

    jobs = list(zip(rng.permutation(len(pages)).tolist(), rng.spawn(len(pages)), strict=True))
    for start in range(0, len(jobs), _BATCH):
        for patches in in_threads(mine, jobs[start : start + _BATCH], threads):
            for label, some in zip(unfilled.labels.tolist(), patches, strict=True):
                found[label].append(some)
        short = {label: stages for label, stages in cascades.items() if sum(map(len, found[label])) < count}
        if not short:
            break
        if len(short) < len(unfilled.labels):
            unfilled = Cascades.of(short)
    return {label: np.concatenate(patches)[:count] for label, patches in found.items()}


def _any_windows(level: Grey, cascades: int, quota: int, rng: np.random.Generator) -> Hits:
    y, x = np.nonzero(integrate(level, 2, 2)[2])
    drawn = rng.integers(len(x), size=2 * quota * cascades) if len(x) else x
    return Hits(np.arange(len(drawn)) % cascades, 2 * x[drawn], 2 * y[drawn], 0 * drawn)
