"""Run the training of the page model. Each step draws two pages, and teaches both networks from recent ones."""

import json
import logging
import time
from collections import Counter, deque
from pathlib import Path

import cv2
import numpy as np
import torch
from torch import Tensor

from baselines.layout.finder import RGB
from baselines.layout.model import PageModel
from baselines.layout.training.crops import draw_crop
from baselines.layout.training.labels import LabelledPage, label_page
from baselines.layout.training.networks import ArrangerNetwork, FinderNetwork, arrays_of
from baselines.layout.training.sighted import EXAMPLE, sighted_page, varied
from baselines.shared.model_file import StoredArrays
from baselines.shared.network.history import TrainingRun, check_resumable
from baselines.shared.network.optimiser import Optimiser, has_bfloat16, rate_share
from baselines.shared.network.storage import HeaderFormat, header_of
from datagen import Samples
from datagen.core.progress import progress
from datagen.recognizer import Context

_NEW_PAGES = 2  # a step
_CROPS, _RECENT_PAGES = 5, 64  # a step's crops are of as many different pages
_ARRANGED, _REMEMBERED_PAGES = 6, 8_000  # likewise for the arranger, whose examples are small
_ARRANGER_STEPS = 3  # for each of the finder's, which costs far more
_ARRANGER_RATE = 0.6  # of the finder's
_FIRST_SIGHT = 300  # steps, or a quarter of them all, before a new finder sees well enough to teach the arranger
_REPORT_EVERY = 200  # steps
_CHECKPOINT = HeaderFormat("layout checkpoint")

log = logging.getLogger("baselines")


class _Learners:
    """The two networks, their optimisers, and the pages that the arranger learns from."""

    def __init__(self, weights: dict[str, dict[str, np.ndarray]]) -> None:
        self.finder = FinderNetwork(weights.get("finder"), has_bfloat16())
        self.arranger = ArrangerNetwork(weights.get("arranger"))
        self.networks = {"finder": self.finder, "arranger": self.arranger}
        self.optimisers = {name: Optimiser(network, has_bfloat16()) for name, network in self.networks.items()}
        self.sighted: deque[np.ndarray] = deque(maxlen=_REMEMBERED_PAGES)
        self.losses: Counter[str] = Counter()

    def weights(self) -> dict[str, dict[str, np.ndarray]]:
        return {name: arrays_of(network) for name, network in self.networks.items()}

    def learn(self, network: str, batch: list[dict[str, Tensor]], rate: float) -> None:
        for losses in batch:
            self.losses.update({name: loss.item() / len(batch) for name, loss in losses.items()})
        total = torch.stack([loss for losses in batch for loss in losses.values()]).sum()
        self.optimisers[network].step(total / len(batch), rate)

    def save(self, path: Path, record: TrainingRun) -> None:
        groups = self.weights() | {f"{name}_optimiser": each.state() for name, each in self.optimisers.items()}
        arrays = {f"{group}.{name}": array for group, own in groups.items() for name, array in own.items()}
        header = {"record": record, "lines": [len(page) for page in self.sighted]}
        sighted = np.concatenate([np.zeros(0, EXAMPLE), *self.sighted])
        _CHECKPOINT.write(path, {"about": json.dumps(header), "sighted": sighted, **arrays})

    @classmethod
    def load(cls, arrays: StoredArrays) -> tuple["_Learners", TrainingRun]:
        def group(prefix: str) -> dict[str, np.ndarray]:
            return {name.removeprefix(prefix): arrays[name] for name in arrays if name.startswith(prefix)}

        header, learners = header_of(arrays), cls({name: group(f"{name}.") for name in ("finder", "arranger")})
        for name, optimiser in learners.optimisers.items():
            optimiser.restore(group(f"{name}_optimiser."))
        learners.sighted.extend(np.split(arrays["sighted"], np.cumsum(header["lines"], dtype=int))[:-1])
        return learners, header["record"]


def train(
    samples: Samples, start: PageModel | None, manifest: TrainingRun, steps: int, rate: float, context: Context
) -> PageModel:
    """Train a new model or go on from `start`. A checkpoint resumes exactly."""
    torch.set_num_threads(context.threads)
    torch.manual_seed(context.seed)
    path = Path(context.checkpoints, "training.npz") if context.checkpoints else None
    if path and path.exists():
        learners, record = _CHECKPOINT.read(path, _Learners.load)
        check_resumable(record, manifest, path)
    else:
        learners, record = _Learners(start.weights if start else {}), manifest.copy()
        record |= {"steps": 0, "cpu_seconds": 0, "bfloat16": has_bfloat16(), "torch": torch.__version__}

    recent: dict[int, tuple[RGB, LabelledPage]] = {}
    began = time.process_time() - record["cpu_seconds"]
    for step in progress(range(record["steps"], steps), "training", "steps"):
        rng, share = np.random.default_rng([context.seed, step]), rate_share(step, steps)
        drawn = (step + 1) * _NEW_PAGES
        wanted = range(max(drawn - _RECENT_PAGES, 0), drawn)
        recent = {number: recent.get(number) or _labelled(samples, number) for number in wanted}
        crops = [draw_crop(*recent[number], rng) for number in rng.choice(wanted, _CROPS, replace=drawn < _CROPS)]
        for number in wanted[-_NEW_PAGES:] if start or step >= min(_FIRST_SIGHT, steps // 4) else ():
            if len(examples := sighted_page(*recent[number], learners.finder.find, rng)):
                learners.sighted.append(examples)
        learners.learn("finder", [learners.finder.losses(crops)], rate * share)
        for _ in range(_ARRANGER_STEPS if (remembered := len(learners.sighted)) else 0):
            chosen = rng.choice(remembered, min(_ARRANGED, remembered), replace=False)
            batch = [learners.arranger.losses(varied(learners.sighted[number], rng)) for number in chosen]
            # Slowly while the pages are few, or it would learn them by heart.
            learners.learn("arranger", batch, _ARRANGER_RATE * rate * share * min(remembered / 400, 1))
        record |= {"steps": step + 1, "pages_shown": drawn, "cpu_seconds": round(time.process_time() - began)}
        if (step + 1) % _REPORT_EVERY == 0:
            losses = ", ".join(f"{name} {total / _REPORT_EVERY:.3f}" for name, total in learners.losses.items())
            log.info("step %d of %d, %d CPU seconds: %s", step + 1, steps, record["cpu_seconds"], losses)
            learners.losses.clear()
            if path:
                learners.save(path, record)
    return PageModel(learners.weights(), [*(start.history if start else ()), record], context.threads)


def _labelled(samples: Samples, number: int) -> tuple[RGB, LabelledPage]:
    sample = samples[number]
    image = sample.image if sample.image.ndim == 3 else cv2.cvtColor(sample.image, cv2.COLOR_GRAY2RGB)
    return image, label_page(sample.truth)
