"""The training loop: CTC, with Muon for the hidden matrices and AdamW for the rest."""

import logging
import time
from collections.abc import Sequence
from pathlib import Path

import torch
from torch import Tensor, nn

from baselines.crnn.batches import BATCH_SIZE, Batch, batches
from baselines.crnn.history import TrainingRun
from baselines.crnn.model import CLASSES, Model
from baselines.crnn.network import Network
from datagen import InputError, Sample
from datagen.progress import progress
from datagen.recognizer import Context

_WARM_UP_STEPS = 30
_REPORT_EVERY = 200  # steps
_DECAY_SHARE = 0.6  # the last share of the steps, in which the learning rate falls to 0

log = logging.getLogger("baselines")


def train(
    samples: Sequence[Sample],
    start: Model | None,
    manifest: TrainingRun,
    steps: int,
    learning_rate: float,
    context: Context,
) -> Model:
    """Train a new model or go on from `start`. A checkpoint resumes at its step, with fresh momentum."""
    torch.set_num_threads(context.threads)
    torch.manual_seed(context.seed)
    # Without the processor's own instructions for it, bfloat16 is far slower than float32.
    bfloat16 = bool(getattr(torch.cpu, "_is_avx512_bf16_supported", bool)())
    history = start.history if start else []
    record: TrainingRun = {**manifest, "steps": 0, "cpu_seconds": 0, "bfloat16": bfloat16, "torch": torch.__version__}
    checkpoint = Path(context.checkpoints, "checkpoint.npz") if context.checkpoints else None
    if checkpoint and checkpoint.exists():
        start = Model.load(checkpoint)
        record = start.history[-1] | manifest
    trainer = _Trainer(start, bfloat16)
    began, losses = time.process_time() - record["cpu_seconds"], []

    def model() -> Model:
        return Model(trainer.network.arrays(), "".join(trainer.classes), [*history, record.copy()])

    for step, batch in zip(
        progress(range(record["steps"], steps), "training", "steps"),
        batches(samples, context.seed, record["steps"]),
        strict=False,
    ):
        losses.append(
            trainer.step(batch, learning_rate * min((step + 1) / _WARM_UP_STEPS, 1, (1 - step / steps) / _DECAY_SHARE))
        )
        record["steps"], record["lines_shown"] = step + 1, (step + 1) * BATCH_SIZE
        record["cpu_seconds"] = round(time.process_time() - began)
        if (step + 1) % _REPORT_EVERY == 0:
            loss, losses = sum(losses) / len(losses), []
            log.info("step %d of %d: loss %.3f, %d CPU seconds", step + 1, steps, loss, record["cpu_seconds"])
            if checkpoint:
                model().save(checkpoint, exact=True)
    return model()


class _Trainer:
    def __init__(self, start: Model | None, bfloat16: bool) -> None:
        self.network, self.bfloat16 = Network(start.weights if start else None), bfloat16
        self.classes = {char: number for number, char in enumerate(start.alphabet if start else "", 1)}
        named = dict(self.network.named_parameters())
        outer = ("convolutions.0.weight", "out.weight")
        self.hidden = [named.pop(name) for name in list(named) if named[name].ndim > 1 and name not in outer]
        self.matrices = [_as_matrix(weight.detach()) for weight in self.hidden]
        self.optimisers = (
            torch.optim.Muon(self.matrices, weight_decay=0.05, momentum=0.9, adjust_lr_fn="match_rms_adamw"),
            torch.optim.AdamW(named.values(), betas=(0.9, 0.98), weight_decay=0.01, fused=True),
        )

    def step(self, batch: Batch, learning_rate: float) -> float:
        """Take one step, and return the loss for each character."""
        labels = [self.classes.setdefault(char, len(self.classes) + 1) for text in batch.texts for char in text]
        if len(self.classes) >= CLASSES:
            raise InputError(f"the training text has more than {CLASSES - 1} different characters, which is the limit")
        with torch.autocast("cpu", torch.bfloat16, enabled=self.bfloat16):
            scores = self.network(torch.from_numpy(batch.strips) / 255, len(self.classes) + 1)
        lengths = torch.tensor([len(text) for text in batch.texts])
        frames = torch.full_like(lengths, len(scores))
        loss = nn.functional.ctc_loss(
            scores.float().log_softmax(2), torch.tensor(labels), frames, lengths, reduction="sum", zero_infinity=True
        )  # fmt: skip
        self.network.zero_grad()
        # By a typical line's length, not this batch's, so that a batch of single words weighs little.
        (loss / (BATCH_SIZE * 30)).backward()
        nn.utils.clip_grad_norm_(self.network.parameters(), 2.0)
        for matrix, weight in zip(self.matrices, self.hidden, strict=True):
            assert weight.grad is not None
            matrix.grad = _as_matrix(weight.grad)
        for optimiser in self.optimisers:
            optimiser.param_groups[0]["lr"] = learning_rate
            optimiser.step()
        return loss.item() / len(labels)


def _as_matrix(weight: Tensor) -> Tensor:
    """Return a view with one row for each output, which is what Muon takes."""
    return weight.permute(0, 2, 3, 1).view(len(weight), -1) if weight.ndim == 4 else weight
