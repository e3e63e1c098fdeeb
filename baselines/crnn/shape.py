"""Describe a network's layers and the strip that it reads, and name the sizes that can be trained."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from baselines.shared.line_normaliser import LineNormaliser
from baselines.shared.network.storage import convolution_arrays

MAX_WIDTH = 16_384  # columns of a strip
MAX_CLASSES = 1_024


class Convolution(NamedTuple):
    """A convolutional layer. It has padding 1, and is followed by batch normalisation and ReLU."""

    channels: int
    kernel: int
    down: int  # the strides
    across: int


@dataclass(frozen=True)
class NetworkShape:
    """The sizes of a network's layers, and how its input strip is cut from a line."""

    strip: LineNormaliser  # its spread is the ink's mean distance from the centre line
    centre_line: str  # "straight", or "tracked" to follow slope and drift
    convolutions: tuple[Convolution, ...]
    features: int  # of a step of the LSTM, half of them each way
    frames_per_step: int  # CTC needs a frame for each letter and each mark, and a frame costs far less than a step
    classes: int = 320  # the blank, the alphabet, and room for the characters that fine-tuning meets

    @property
    def stride(self) -> int:
        """Return the number of a strip's columns to one step of the LSTM."""
        return math.prod(layer.across for layer in self.convolutions)

    def is_like(self, other: "NetworkShape") -> bool:
        """Return whether two shapes differ in nothing but their number of classes."""
        return replace(self, classes=other.classes) == other

    def frames(self, width: int) -> int:
        """Return the number of CTC frames for a strip of this width."""
        return width // self.stride * self.frames_per_step

    def arrays(self) -> dict[str, tuple[int, ...]]:
        """Return the shape of each array, under the name that PyTorch gives it."""
        layers, channels, rows = [], 1, self.strip.height
        for layer in self.convolutions:
            layers.append((layer.channels, channels, layer.kernel, layer.kernel))
            channels, rows = layer.channels, (rows + 2 - layer.kernel) // layer.down + 1
        layers.append((self.features, channels * rows, 1, 1))
        outputs, hidden = self.frames_per_step * self.classes, self.features // 2
        found: dict[str, tuple[int, ...]] = {"out.weight": (outputs, self.features), "out.bias": (outputs,)}
        found |= convolution_arrays(layers)
        for way in ("l0", "l0_reverse"):
            found[f"lstm.weight_ih_{way}"] = (4 * hidden, self.features)
            found[f"lstm.weight_hh_{way}"] = (4 * hidden, hidden)
            found |= {f"lstm.bias_{part}_{way}": (4 * hidden,) for part in ("ih", "hh")}
        return found

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "NetworkShape":
        """Build what `asdict` described. Raise `ValueError` if it is no network that we can run."""
        strip, layers = LineNormaliser(**stored["strip"]), tuple(Convolution(*row) for row in stored["convolutions"])
        shape = cls(**{**stored, "strip": strip, "convolutions": layers})
        counts = [strip.height, strip.margin, shape.features, shape.frames_per_step, shape.classes]
        if not (
            all(type(count) is int and count > 0 for count in (*counts, *(n for layer in layers for n in layer)))
            and all(layer[1:] in {(4, 2, 2), (3, 2, 2), (3, 2, 1), (3, 1, 2), (3, 1, 1)} for layer in layers)
            and 0 < len(layers) <= 16
            and shape.stride <= 16
            and strip.height % math.prod(layer.down for layer in layers) == 0
            and max(strip.height, strip.margin, shape.frames_per_step * 32, *(layer[0] / 2 for layer in layers)) <= 256
            and 0 < strip.centre < strip.height
            and 1 <= strip.spread < strip.height
            and 0.1 <= strip.aspect <= 10
            and shape.centre_line in ("straight", "tracked")
            and shape.features % 2 == 0
        ):
            raise ValueError("not a network's shape")
        return shape


def _layers(*rows: tuple[int, int, int, int]) -> tuple[Convolution, ...]:
    return tuple(Convolution(*row) for row in rows)


SIZES = {
    # Every model of format 1 has this shape, so it must not change.
    "small": NetworkShape(
        LineNormaliser(height=40, centre=21.5, spread=4.4, aspect=0.95, margin=8),
        "straight",
        _layers((24, 4, 2, 2), (64, 3, 2, 2), (64, 3, 1, 1), (96, 3, 2, 1)),
        features=256,
        frames_per_step=1,
    ),
    # Its rows are halved early and its LSTM is narrow, so that it costs little more than `small` on a longer strip.
    "medium": NetworkShape(
        LineNormaliser(height=48, centre=26.0, spread=5.2, aspect=1.05, margin=8),
        "tracked",
        _layers((16, 4, 2, 2), (48, 3, 2, 2), (80, 3, 2, 1), (80, 3, 1, 1), (96, 3, 2, 1)),
        features=192,
        frames_per_step=2,
    ),
    "large": NetworkShape(
        LineNormaliser(height=48, centre=26.0, spread=5.2, aspect=1.2, margin=8),
        "tracked",
        _layers((16, 4, 2, 2), (64, 3, 2, 2), (96, 3, 2, 1), (96, 3, 1, 1), (128, 3, 2, 1), (128, 3, 1, 1)),
        features=320,
        frames_per_step=2,
    ),
}

# The letter classifier's. Its model files imply them, so a change needs a new format.
LETTER_LAYERS = _layers(
    (32, 4, 2, 2), (48, 3, 1, 1), (96, 3, 2, 2), (96, 3, 1, 1), (128, 3, 2, 2), (128, 3, 1, 1), (192, 3, 2, 2)
)
LETTER_SIDE = 32  # of the square that it sees
LETTER_FEATURES = 192 * 2 * 2
LETTER_ARRAYS = convolution_arrays(
    [
        (layer.channels, into, layer.kernel, layer.kernel)
        for layer, into in zip(LETTER_LAYERS, [1, *(layer.channels for layer in LETTER_LAYERS)], strict=False)
    ]
)
