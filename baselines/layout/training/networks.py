"""Define the two networks in PyTorch, with their losses."""

from collections.abc import Mapping, Sequence

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from baselines.layout import finder
from baselines.layout.arranger import ARRANGER_ARRAYS, NOTHING, RELATIONS, Operations, arranger_scores
from baselines.layout.features import features_of
from baselines.layout.training.crops import Crop
from baselines.shared.arrays import Floats, Scores, Weights

_IN_TORCH = Operations(
    functional.linear,
    torch.relu_,
    lambda scores: scores.softmax(-1),
    lambda inputs: functional.layer_norm(inputs, inputs.shape[-1:]),
    lambda first, second: torch.cat([first, second], -1),
)
_ARRANGED_TRAITS = [finder.TRAITS.index(name) for name in ("starts_item", "in_table_head")]


class FinderNetwork(nn.Module):
    """The network that `finder` describes."""

    def __init__(self, weights: Mapping[str, Weights] | None, bfloat16: bool) -> None:
        super().__init__()
        layers = [
            nn.Conv2d(kernel[1], layer.channels, layer.kernel, layer.stride, layer.padding, bias=False)
            for layer, kernel in zip(finder.LAYERS, finder.KERNELS, strict=True)
        ]
        self.convolutions, self._in_bfloat16 = nn.ModuleList(layers), bfloat16
        self.norms = nn.ModuleList(nn.BatchNorm2d(layer.channels, momentum=0.03) for layer in finder.LAYERS)
        self.out = nn.Conv2d(finder.LAYERS[-1].channels, finder.OUTPUTS, 1)
        assert self.out.bias is not None
        self.out.bias.data[finder.MASKS] = -3  # most pixels are in no mask
        if weights:
            self.load_state_dict({name: torch.from_numpy(array) for name, array in weights.items()}, strict=False)
        for layer in layers:
            layer.weight.data = layer.weight.data.contiguous(memory_format=torch.channels_last)

    def forward(self, images: Tensor) -> Tensor:
        """Return the last layer's features, from which `out` makes the scores."""
        maps, outputs = images, list[Tensor]()
        with torch.autocast("cpu", torch.bfloat16, enabled=self._in_bfloat16):
            for layer, convolution, norm in zip(finder.LAYERS, self.convolutions, self.norms, strict=True):
                maps = norm(convolution(maps)).relu_()
                if layer.enlarged:
                    maps = functional.interpolate(maps, scale_factor=2)
                if layer.added_to is not None:
                    maps = maps + outputs[layer.added_to]
                outputs.append(maps)
        return maps

    @torch.no_grad()
    def find(self, image: Floats) -> Scores:
        """Return the maps of an image, as `PageModel.find` does."""
        self.eval()
        maps: Scores = self.out(self(torch.from_numpy(image)).float())[0].numpy()
        return maps

    def losses(self, crops: Sequence[Crop]) -> dict[str, Tensor]:
        """Return the parts of the loss on these crops."""
        self.train()
        maps = self(torch.from_numpy(finder.scaled_levels(np.stack([crop.image for crop in crops])))).permute(
            0, 2, 3, 1
        )
        (count, rows, columns, _), weight, bias = maps.shape, self.out.weight.flatten(1), self.out.bias
        assert bias is not None
        masks = functional.linear(maps, weight[finder.MASKS].to(maps.dtype)).float() + bias[finder.MASKS]

        def as_output(fine: Floats) -> Tensor:
            return torch.from_numpy(fine).view(count, -1, rows, 2, columns, 2).permute(0, 2, 4, 1, 3, 5).flatten(4)

        wanted, weights = (as_output(np.stack(each)) for each in zip(*(crop[1:3] for crop in crops), strict=True))
        errors = functional.binary_cross_entropy_with_logits(
            masks.view(count, rows, columns, 3, 4), wanted, weights, reduction="none"
        )
        core, empty, edge = errors.mean((0, 1, 2, 4))
        places = np.concatenate([crop.places + number * rows * columns for number, crop in enumerate(crops)])
        scores = functional.linear(maps.flatten(0, 2).index_select(0, torch.from_numpy(places)).float(), weight, bias)
        extents, directions, labels, importance = (
            np.concatenate(each) for each in zip(*(crop[4:] for crop in crops), strict=True)
        )
        # By the pixels that cores usually cover, so that a nearly blank batch weighs little.
        geometry, role = _floats(importance / (0.15 * count * rows * columns)).T
        traits = functional.binary_cross_entropy_with_logits(
            scores[:, finder.TRAIT_SCORES], _floats(labels["traits"]), reduction="none"
        )
        return {
            "core": 12 * core,
            "cells": 6 * empty + 12 * edge,
            "extents": 1.5 * geometry @ (scores[:, finder.EXTENTS] - _floats(extents)).abs().sum(1),
            "direction": 0.7 * geometry @ (scores[:, finder.DIRECTION] - _floats(directions)).abs().sum(1),
            "types": 0.3 * role @ functional.cross_entropy(scores[:, finder.TYPES], _classes(labels), reduction="none"),
            "traits": 0.2 * role @ traits.sum(1),
        }


class ArrangerNetwork(nn.Module):
    """The network that `arranger` defines."""

    def __init__(self, weights: Mapping[str, Weights] | None) -> None:
        super().__init__()
        for name, size in ARRANGER_ARRAYS.items():
            if len(size) == 2:
                self.add_module(name.removesuffix(".weight"), nn.Linear(size[1], size[0]))
        if weights:
            self.load_state_dict({name: torch.from_numpy(array) for name, array in weights.items()})

    def losses(self, examples: np.ndarray) -> dict[str, Tensor]:
        """Return the parts of the loss on one page's `EXAMPLE`s."""
        features = map(torch.from_numpy, features_of(examples["sighting"], examples["wording"]))
        lines, pairs = arranger_scores(next(features), next(features), dict(self.named_parameters()), _IN_TORCH)
        labels = examples["label"]
        wanted, weights = _relations(labels, examples["sighting"]["is_empty_cell"])
        errors = functional.binary_cross_entropy_with_logits(
            pairs[..., 1:], _floats(np.moveaxis(wanted, 0, 2)), _floats(np.moveaxis(weights, 0, 2)), reduction="none"
        ).sum((0, 1))
        read = torch.from_numpy(np.flatnonzero((labels["type"] != NOTHING) & ~examples["sighting"]["is_empty_cell"]))
        following = torch.cat([read[1:], read[-1:]])  # the last line names itself
        traits = _floats(labels["traits"][:, _ARRANGED_TRAITS])
        losses = {
            "type": 0.5 * functional.cross_entropy(lines[:, : NOTHING + 1], _classes(labels), reduction="sum"),
            "items": 0.3
            * functional.binary_cross_entropy_with_logits(lines[read, NOTHING + 1 :], traits[read], reduction="sum"),
            "next": functional.cross_entropy(pairs[..., 0][read], following, reduction="sum"),
            **dict(zip(RELATIONS[1:], errors, strict=True)),
        }
        return {name: loss / (60 * max(len(labels), 30)) ** 0.5 for name, loss in losses.items()}


def arrays_of(network: nn.Module) -> dict[str, Weights]:
    """Return a copy of a network's weights as NumPy arrays."""
    return {name: array.contiguous().numpy().copy() for name, array in network.state_dict().items() if array.ndim}


def _relations(labels: np.ndarray, is_empty: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return whether each of the relations after `next` holds of each pair, and how much that matters."""

    def same(values: np.ndarray) -> np.ndarray:
        return np.asarray(values[:, None] == values)

    def covers(spans: np.ndarray) -> np.ndarray:
        return np.asarray((spans[:, :1] <= spans[:, 0]) & (spans[:, 1:] > spans[:, 0]))

    order, is_real = np.arange(len(labels)), labels["type"] != NOTHING
    both = np.outer(is_real, is_real) & ~same(order)
    near = both * (0.03 + 1 / np.maximum(np.abs(order - order[:, None]), 1, dtype=np.float32))
    read, in_table = near * np.outer(~is_empty, ~is_empty), labels["cell"] >= 0
    in_one = both & same(labels["region"]) & in_table
    tabular = in_one * (np.float32(5) / np.maximum(in_one.sum(axis=1), 8, dtype=np.float32))
    rows, columns = labels["rows"], labels["columns"]
    relations = {
        "before": (np.less.outer(order, order), 0.5 * read + 0.02 * (read > 0)),
        "same_line": (same(labels["number"]), read),
        "same_region": (same(labels["region"]), 0.5 * near + 0.05 * both * (in_table | in_table[:, None])),
        "same_cell": (same(labels["cell"]), in_one * near + tabular),
        "same_row": (same(rows[:, 0]), tabular),
        "covers_row": (covers(rows), tabular),
        "same_column": (same(columns[:, 0]), tabular),
        "covers_column": (covers(columns), tabular),
    }
    wanted, weights = zip(*(relations[name] for name in RELATIONS[1:]), strict=True)
    return np.array(wanted), np.array(weights, np.float32)


def _floats(values: np.ndarray) -> Tensor:
    return torch.from_numpy(np.array(values, np.float32, order="C"))


def _classes(labels: np.ndarray) -> Tensor:
    return torch.from_numpy(labels["type"].astype(np.int64))
