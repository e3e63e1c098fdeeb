"""Take single steps of training a line model, by CTC loss."""

from collections.abc import Mapping

import numpy as np
import torch
from torch import nn

from baselines.crnn.batches import BATCH_SIZE, TrainingBatch
from baselines.crnn.labels import counts_as_blank
from baselines.crnn.network import Network
from baselines.crnn.plan import TrainingPlan
from baselines.shared.network.optimiser import Optimiser
from datagen import InputError


class Trainer:
    """Holds a network and its optimisers, and trains it a batch at a time."""

    def __init__(
        self, plan: TrainingPlan, arrays: Mapping[str, np.ndarray] | None, alphabet: str, bfloat16: bool
    ) -> None:
        """`arrays` are a model's weights, or what `state` returned."""
        self.network, self.plan, self.bfloat16 = Network(plan.shape, arrays), plan, bfloat16
        self.classes = {char: number for number, char in enumerate(alphabet, 1)}
        self.unread = [n for char, n in self.classes.items() if counts_as_blank(char, marks=plan.marks, zwnj=plan.zwnj)]
        self.optimiser = Optimiser(self.network, bfloat16)
        self.optimiser.restore(arrays or {})

    @property
    def alphabet(self) -> str:
        return "".join(self.classes)

    def state(self) -> dict[str, np.ndarray]:
        """Return the weights and the optimisers' state, for a checkpoint."""
        return self.network.arrays() | self.optimiser.state()

    def step(self, batch: TrainingBatch, learning_rate: float) -> float:
        """Take one step, and return the loss for each character."""
        known = len(self.classes)
        labels = [self.classes.setdefault(char, len(self.classes) + 1) for text in batch.texts for char in text]
        if len(self.classes) > (limit := self.plan.shape.classes - 1):
            raise InputError(f"the training text has more than {limit} different characters, which is the limit")
        if 0 < known < len(self.classes):
            self.network.add_classes(known + 1, len(self.classes) + 1)
        with torch.autocast("cpu", torch.bfloat16, enabled=self.bfloat16):
            scores = self.network(torch.from_numpy(batch.strips) / 255, len(self.classes) + 1)
        scores = scores.float()
        if self.unread:  # as in decoding, so that a model that reads marks is not punished for seeing them
            blank = scores[..., [0, *self.unread]].logsumexp(2, keepdim=True)
            scores = torch.cat([blank, scores[..., 1:]], 2).index_fill(2, torch.tensor(self.unread), -1e4)
        lengths = torch.tensor([len(text) for text in batch.texts])
        frames = torch.full_like(lengths, len(scores))
        loss = nn.functional.ctc_loss(scores.log_softmax(2), torch.tensor(labels), frames, lengths, reduction="sum")
        # By a typical line's length, not this batch's, so that a batch of single words weighs little.
        self.optimiser.step(loss / (BATCH_SIZE * 30), learning_rate)
        return loss.item() / len(labels)
