"""Train a letter classifier in PyTorch."""

import time
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

import numpy as np
import torch
from torch import Tensor, nn

from baselines.crnn.letters.distortion import distorted
from baselines.crnn.letters.model import LetterClassifier, LetterModel
from baselines.crnn.letters.square import cutout, to_square
from baselines.crnn.shape import LETTER_ARRAYS, LETTER_FEATURES, LETTER_LAYERS
from baselines.shared.arrays import Weights
from baselines.shared.network.history import TrainingRun
from baselines.shared.network.optimiser import Optimiser, has_bfloat16, rate_share
from datagen import InputError, Sample
from datagen.core.arrays import Coverage
from datagen.core.progress import progress
from datagen.recognizer import Context

_BATCH_SIZE = 96
_DROPOUT = 0.2
_LABEL_SMOOTHING = 0.1
# Steps and peak learning rate. A long training on familiar letters would only make the network forget other fonts.
_FULL_TRAINING, _LIGHT_TRAINING = (1_200, 5e-3), (150, 1e-3)
_FAMILIAR = 0.85  # letters are familiar if the model to go on from labels this share of them rightly
_TRIED = 500  # letters, to tell that


class LetterNetwork(nn.Module):
    """Convolutions and a linear layer. `graph` describes the same convolutions for ONNX Runtime."""

    def __init__(self, labels: Sequence[str], start: LetterModel | None = None) -> None:
        super().__init__()
        self.convolutions = nn.ModuleList(
            nn.Conv2d(
                LETTER_ARRAYS[f"convolutions.{number}.weight"][1], channels, kernel, (down, across), 1, bias=False
            )
            for number, (channels, kernel, down, across) in enumerate(LETTER_LAYERS)
        )
        self.norms = nn.ModuleList(nn.BatchNorm2d(layer.channels) for layer in LETTER_LAYERS)
        self.out = nn.Linear(LETTER_FEATURES, len(labels))
        if start:
            state = self.state_dict()
            for name in LETTER_ARRAYS:
                state[name].copy_(torch.from_numpy(start.weights[name]))
            for old, label in enumerate(start.labels):
                for name in ("out.weight", "out.bias") if label in labels else ():
                    state[name][labels.index(label)] = torch.tensor(start.weights[name][old])
        for weight in self.convolutions.parameters():
            weight.data = weight.data.contiguous(memory_format=torch.channels_last)

    def forward(self, squares: Tensor) -> Tensor:
        """Map [letter, row, column] ink from 0 to 1 to [letter, class] scores."""
        maps = squares[..., None].permute(0, 3, 1, 2)
        for convolution, norm in zip(self.convolutions, self.norms, strict=True):
            maps = norm(convolution(maps)).relu_()
        scores: Tensor = self.out(nn.functional.dropout(maps.flatten(1), _DROPOUT, self.training))
        return scores

    def arrays(self) -> dict[str, Weights]:
        """Return a copy of the weights as NumPy arrays."""
        state = self.state_dict()
        return {name: state[name].contiguous().numpy().copy() for name in (*LETTER_ARRAYS, "out.weight", "out.bias")}


def train_letters(
    samples: Iterable[Sample],
    start: LetterModel | None,
    command: str,
    steps: int | None,
    rate: float | None,
    context: Context,
) -> LetterModel:
    """Train a classifier of the samples' classes, from nothing or from the weights of `start`.

    `command` is for the model's history, and gains the steps and the rate that were used.
    """
    began, bfloat16 = time.process_time(), has_bfloat16()
    cutouts, names, fonts = _inked(samples)
    labels, classes = np.unique(names, return_inverse=True)
    if len(labels) < 2:
        raise InputError("crnn needs training samples with ink, of at least two classes")
    torch.set_num_threads(context.threads)
    torch.manual_seed(context.seed)
    rng, network = np.random.default_rng(context.seed), LetterNetwork(labels.tolist(), start)
    usual = _LIGHT_TRAINING if start and _is_familiar(start, cutouts, names, rng) else _FULL_TRAINING
    steps, rate = steps or usual[0], rate or usual[1]
    command += f" --option steps={steps} --option rate={rate:g}"
    optimiser, order = Optimiser(network, bfloat16), _shuffled_for_ever(len(cutouts), rng)
    for step in progress(range(steps), "training", "steps"):
        chosen = list(islice(order, _BATCH_SIZE))
        squares = np.stack([to_square(distorted(cutouts[number], rng)) for number in chosen])
        with torch.autocast("cpu", torch.bfloat16, enabled=bfloat16):
            scores = network(torch.from_numpy(squares) / 255)
        truth = torch.from_numpy(classes[chosen])
        loss = nn.functional.cross_entropy(scores.float(), truth, label_smoothing=_LABEL_SMOOTHING)
        optimiser.step(loss, rate * rate_share(step, steps))
    record = TrainingRun(command=command, samples=len(cutouts), steps=steps, letters_shown=steps * _BATCH_SIZE)
    record |= {"cpu_seconds": round(time.process_time() - began), "bfloat16": bfloat16, "torch": torch.__version__}
    record["font_names"] = sorted(fonts)
    return LetterModel(network.arrays(), labels.tolist(), [*(start.history if start else ()), record])


def _inked(samples: Iterable[Sample]) -> tuple[list[Coverage], list[str], set[str]]:
    """Return the cutout and the label of each sample that is not blank, and the fonts that they name."""
    cutouts, labels, fonts = [], [], set()
    for sample in progress(samples, "reading", "letters"):
        if (ink := cutout(sample.image)) is not None:
            cutouts.append(ink)
            labels.append(sample.truth["label"])
            if font := sample.truth.get("font"):
                fonts.add(font)
    return cutouts, labels, fonts


def _is_familiar(model: LetterModel, cutouts: list[Coverage], labels: list[str], rng: np.random.Generator) -> bool:
    """Return whether the model has every class already, and labels most of the letters rightly."""
    if not set(labels) <= set(model.labels):
        return False
    classifier, tried = LetterClassifier(model), rng.permutation(len(cutouts))[:_TRIED].tolist()
    return sum(classifier.label_of(cutouts[number]) == labels[number] for number in tried) >= _FAMILIAR * len(tried)


def _shuffled_for_ever(count: int, rng: np.random.Generator) -> Iterator[int]:
    while True:
        yield from rng.permutation(count).tolist()
