"""Take single steps of training: CTC loss, with Muon for the hidden matrices and AdamW for the rest."""

from collections.abc import Mapping

import numpy as np
import torch
from torch import Tensor, nn

from baselines.crnn.batches import BATCH_SIZE, TrainingBatch
from baselines.crnn.labels import counts_as_blank
from baselines.crnn.muon import Muon
from baselines.crnn.network import Network
from baselines.crnn.plan import TrainingPlan
from datagen import InputError

_ADAMW_RATE = 1.7  # times Muon's: the output layer learns rare characters slowly
_GATES = 4


class Trainer:
    """Holds a network and its optimisers, and trains it a batch at a time."""

    def __init__(
        self, plan: TrainingPlan, arrays: Mapping[str, np.ndarray] | None, alphabet: str, bfloat16: bool
    ) -> None:
        """`arrays` are a model's weights, or what `state` returned."""
        self.network, self.plan, self.bfloat16 = Network(plan.shape, arrays), plan, bfloat16
        self.classes = {char: number for number, char in enumerate(alphabet, 1)}
        self.unread = [n for char, n in self.classes.items() if counts_as_blank(char, marks=plan.marks, zwnj=plan.zwnj)]
        named = dict(self.network.named_parameters())
        outer = ("convolutions.0.weight", "out.weight")
        self.hidden = [named.pop(name) for name in list(named) if named[name].ndim > 1 and name not in outer]
        self.matrices = [_as_matrix(weight.detach()) for weight in self.hidden]
        self.optimisers = {
            "muon": Muon(self.matrices, 0.05, 0.9, torch.bfloat16 if bfloat16 else torch.float32),
            "adamw": torch.optim.AdamW(named.values(), betas=(0.9, 0.98), weight_decay=0.01, fused=True),
        }
        for key, array in (arrays or {}).items():
            if (name := key.partition(".")[0]) in self.optimisers:
                optimiser, (_, number, part) = self.optimisers[name], key.split(".")
                weight, value = optimiser.param_groups[0]["params"][int(number)], torch.tensor(array)
                optimiser.state[weight][part] = torch.empty_like(weight).copy_(value) if value.ndim else value

    @property
    def alphabet(self) -> str:
        return "".join(self.classes)

    def state(self) -> dict[str, np.ndarray]:
        """Return the weights and the optimisers' state, for a checkpoint."""
        return self.network.arrays() | {
            f"{name}.{number}.{part}": value.numpy()
            for name, optimiser in self.optimisers.items()
            for number, parts in optimiser.state_dict()["state"].items()
            for part, value in parts.items()
        }

    def step(self, batch: TrainingBatch, learning_rate: float) -> float:
        """Take one step, and return the loss for each character."""
        labels = [self.classes.setdefault(char, len(self.classes) + 1) for text in batch.texts for char in text]
        if len(self.classes) > (limit := self.plan.shape.classes - 1):
            raise InputError(f"the training text has more than {limit} different characters, which is the limit")
        with torch.autocast("cpu", torch.bfloat16, enabled=self.bfloat16):
            scores = self.network(torch.from_numpy(batch.strips) / 255, len(self.classes) + 1)
        scores = scores.float()
        if self.unread:  # as in decoding, so that a model that reads marks is not punished for seeing them
            blank = scores[..., [0, *self.unread]].logsumexp(2, keepdim=True)
            scores = torch.cat([blank, scores[..., 1:]], 2).index_fill(2, torch.tensor(self.unread), -1e4)
        lengths = torch.tensor([len(text) for text in batch.texts])
        frames = torch.full_like(lengths, len(scores))
        loss = nn.functional.ctc_loss(scores.log_softmax(2), torch.tensor(labels), frames, lengths, reduction="sum")
        if not loss.isfinite():
            raise InputError("the training has diverged: give a lower rate")
        self.network.zero_grad()
        # By a typical line's length, not this batch's, so that a batch of single words weighs little.
        torch.autograd.backward(loss / (BATCH_SIZE * 30))
        nn.utils.clip_grad_norm_(self.network.parameters(), 2.0)
        for matrix, weight in zip(self.matrices, self.hidden, strict=True):
            assert weight.grad is not None
            matrix.grad = _as_matrix(weight.grad)
        for name, optimiser in self.optimisers.items():
            optimiser.param_groups[0]["lr"] = learning_rate * (_ADAMW_RATE if name == "adamw" else 1)
            optimiser.step()
        return loss.item() / len(labels)


def _as_matrix(weight: Tensor) -> Tensor:
    """Return a view with one row for each output. An LSTM's gates are stacked, which is cheaper to orthogonalise."""
    if weight.ndim == 4:
        return weight.permute(0, 2, 3, 1).view(1, len(weight), -1)
    return torch.unflatten(weight, 0, (_GATES, -1))
