"""Update a network's weights: Muon for the hidden matrices, AdamW for the rest, and the schedule of their rate."""

import re
from collections.abc import Mapping

import numpy as np
import torch
from torch import Tensor, nn

from baselines.shared.network.muon import Muon
from datagen import InputError

_ADAMW_RATE = 1.7  # times Muon's: the output layer learns rare characters slowly
_GATES = 4
_OUTER = re.compile(r"(convolutions\.0|(\w+_)?(in|out))\.weight").fullmatch  # the first and last layers
_WARM_UP_STEPS = 30
_DECAY_SHARE = 0.6  # the last share of the steps, in which the learning rate falls to 0


def has_bfloat16() -> bool:
    """Return whether the processor has instructions for bfloat16. Without them, it is far slower than float32."""
    return bool(getattr(torch.cpu, "_is_avx512_bf16_supported", bool)())


def rate_share(step: int, steps: int) -> float:
    """Return the share of the peak learning rate to use at a step."""
    return min((step + 1) / _WARM_UP_STEPS, 1, (1 - step / steps) / _DECAY_SHARE)


class Optimiser:
    """Changes one network's weights, a step at a time."""

    def __init__(self, network: nn.Module, bfloat16: bool) -> None:
        self._network, named = network, dict(network.named_parameters())
        self._hidden = {name: named.pop(name) for name in list(named) if named[name].ndim > 1 and not _OUTER(name)}
        self._matrices = [_as_matrix(name, weight.detach()) for name, weight in self._hidden.items()]
        self._optimisers = {
            "muon": Muon(self._matrices, 0.05, 0.9, torch.bfloat16 if bfloat16 else torch.float32),
            "adamw": torch.optim.AdamW(named.values(), betas=(0.9, 0.98), weight_decay=0.01, fused=True),
        }

    def state(self) -> dict[str, np.ndarray]:
        """Return the running averages, for a checkpoint."""
        return {
            f"{name}.{number}.{part}": value.numpy()
            for name, optimiser in self._optimisers.items()
            for number, parts in optimiser.state_dict()["state"].items()
            for part, value in parts.items()
        }

    def restore(self, arrays: Mapping[str, np.ndarray]) -> None:
        """Take up what `state` returned. Other arrays are ignored."""
        for key, array in arrays.items():
            if (name := key.partition(".")[0]) in self._optimisers:
                optimiser, (_, number, part) = self._optimisers[name], key.split(".")
                weight, value = optimiser.param_groups[0]["params"][int(number)], torch.tensor(array)
                optimiser.state[weight][part] = torch.empty_like(weight).copy_(value) if value.ndim else value

    def step(self, loss: Tensor, learning_rate: float) -> None:
        """Change the weights so as to lower the loss."""
        if not loss.isfinite():
            raise InputError("the training has diverged: give a lower rate")
        self._network.zero_grad()
        torch.autograd.backward(loss)
        nn.utils.clip_grad_norm_(self._network.parameters(), 2.0)
        for matrix, (name, weight) in zip(self._matrices, self._hidden.items(), strict=True):
            assert weight.grad is not None
            matrix.grad = _as_matrix(name, weight.grad)
        for name, optimiser in self._optimisers.items():
            optimiser.param_groups[0]["lr"] = learning_rate * (_ADAMW_RATE if name == "adamw" else 1)
            optimiser.step()


def _as_matrix(name: str, weight: Tensor) -> Tensor:
    """Return a view with one row for each output. An LSTM's gates are stacked, which is cheaper to orthogonalise."""
    if weight.ndim == 4:
        return weight.permute(0, 2, 3, 1).view(1, len(weight), -1)
    return torch.unflatten(weight, 0, (_GATES if name.startswith("lstm") else 1, -1))
