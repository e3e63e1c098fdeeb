"""Optimise with Muon (Jordan et al., 2024): Nesterov momentum, orthogonalised by Newton-Schulz iteration.

PyTorch's own always iterates in bfloat16, which takes seconds a step on a processor without instructions for it.
This one takes stacks of matrices, each orthogonalised alone.
"""

from collections.abc import Iterable
from typing import Any

import torch
from torch import Tensor

_COEFFICIENTS = 3.4445, -4.7750, 2.0315
_ITERATIONS = 4  # one fewer than usual, since the first starts from a tighter bound on the norm
_ADAMW_RMS = 0.2  # an update is scaled to this, so that one learning rate serves both optimisers


class Muon(torch.optim.Optimizer):
    """The Muon optimiser, for matrices of weights."""

    def __init__(self, matrices: Iterable[Tensor], weight_decay: float, momentum: float, dtype: torch.dtype) -> None:
        super().__init__(matrices, {"lr": 0.0})
        self._weight_decay, self._momentum, self._dtype = weight_decay, momentum, dtype

    @torch.no_grad()
    def step(self, closure: Any = None) -> Any:
        (group,) = self.param_groups
        for matrix in group["params"]:
            if not (state := self.state[matrix]):
                state["momentum"] = torch.zeros_like(matrix)
            average = state["momentum"].lerp_(matrix.grad, 1 - self._momentum)
            update = _orthogonalised(matrix.grad.lerp(average, self._momentum).to(self._dtype))
            matrix.mul_(1 - group["lr"] * self._weight_decay)
            matrix.add_(update, alpha=-group["lr"] * _ADAMW_RMS * max(matrix.shape[1:]) ** 0.5)


def _orthogonalised(matrix: Tensor) -> Tensor:
    if matrix.shape[1] > matrix.shape[2]:
        return _orthogonalised(matrix.mT).mT
    linear, cubic, quintic = _COEFFICIENTS
    for iteration in range(_ITERATIONS):
        gram = matrix @ matrix.mT
        if not iteration:
            # With a margin for bfloat16's rounding: past 1, the iteration diverges.
            bound = 1.02 * gram.norm(dim=(1, 2), keepdim=True).clamp(min=1e-14)
            matrix, gram = matrix / bound.sqrt(), gram / bound
        polynomial = torch.baddbmm(gram, gram, gram, beta=cubic, alpha=quintic)
        matrix = torch.baddbmm(matrix, polynomial, matrix, beta=linear)
    return matrix
