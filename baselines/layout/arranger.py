"""Define the arranger: a small transformer over a page's lines, which scores their roles and relations.

It is written once, in operations that NumPy and PyTorch share, and serves both reading and training.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from baselines.layout.features import LINE_FEATURES, PAIR_FEATURES
from baselines.layout.finder import REGION_TYPES

NOTHING = len(REGION_TYPES)  # the type of what the finder took for a line
STARTS_ITEM, IN_TABLE_HEAD = NOTHING + 1, NOTHING + 2
# Of lines i and j. Rows and columns are those in which a line's cell starts, and i covers j's if its own spans it.
RELATIONS = (
    "next",
    "before",
    "same_line",
    "same_region",
    "same_cell",
    "same_row",
    "covers_row",
    "same_column",
    "covers_column",
)

_WIDTH, _HEADS, _LAYERS, _PAIR_WIDTH, _OUT_WIDTH = 96, 4, 4, 32, 48
_LINEAR = {
    "line_in": (_WIDTH, LINE_FEATURES),
    "pair_in": (_PAIR_WIDTH, PAIR_FEATURES),
    "pair": (_PAIR_WIDTH, _PAIR_WIDTH),
    "attention_out": (_LAYERS * _HEADS, _PAIR_WIDTH),
    **{f"query{layer}": (3 * _WIDTH, _WIDTH) for layer in range(_LAYERS)},
    **{f"gather{layer}": (_WIDTH, _WIDTH + _HEADS * _PAIR_WIDTH) for layer in range(_LAYERS)},
    **{f"widen{layer}": (2 * _WIDTH, _WIDTH) for layer in range(_LAYERS)},
    **{f"narrow{layer}": (_WIDTH, 2 * _WIDTH) for layer in range(_LAYERS)},
    "line_out": (IN_TABLE_HEAD + 1, _WIDTH),
    "ends": (4 * _OUT_WIDTH, _WIDTH),
    "between": (_OUT_WIDTH, _PAIR_WIDTH),
    "relate": (_OUT_WIDTH, _OUT_WIDTH),
    "pair_out": (len(RELATIONS), _OUT_WIDTH),
}
ARRANGER_ARRAYS = {f"{name}.weight": size for name, size in _LINEAR.items()} | {
    f"{name}.bias": size[:1] for name, size in _LINEAR.items()
}


class Operations(NamedTuple):
    """The operations that NumPy and PyTorch name differently. Each is along the last axis."""

    linear: Callable[[Any, Any, Any], Any]  # of inputs, a weight and a bias
    relu: Callable[[Any], Any]  # may overwrite its input
    softmax: Callable[[Any], Any]
    normalised: Callable[[Any], Any]
    joined: Callable[[Any, Any], Any]


def arranger_scores(lines: Any, pairs: Any, weights: Mapping[str, Any], operations: Operations) -> tuple[Any, Any]:
    """Return [line, type or trait] and [line, other line, relation] scores for what `features_of` returned."""
    _, relu, softmax, normalised, joined = operations

    def linear(name: str, inputs: Any) -> Any:
        return operations.linear(inputs, weights[f"{name}.weight"], weights[f"{name}.bias"])

    count, lines = len(lines), linear("line_in", lines)
    pairs = relu(linear("pair", relu(linear("pair_in", pairs))))
    # A line attends to others by where they lie, and gathers where they lie as well as what they are.
    leanings = linear("attention_out", pairs).reshape(count, count, _LAYERS, _HEADS).swapaxes(0, 2).swapaxes(1, 3)
    for layer, leaning in enumerate(leanings):
        query, key, value = (
            linear(f"query{layer}", normalised(lines)).reshape(count, 3, _HEADS, -1).swapaxes(0, 1).swapaxes(1, 2)
        )
        attention = softmax(query @ key.swapaxes(1, 2) * (_HEADS / _WIDTH) ** 0.5 + 3 * leaning)
        what, where = (attention @ value).swapaxes(0, 1), attention.swapaxes(0, 1) @ pairs
        lines = lines + linear(f"gather{layer}", joined(what, where).reshape(count, -1))
        lines = lines + linear(f"narrow{layer}", relu(linear(f"widen{layer}", normalised(lines))))
    lines = normalised(lines)
    first, second, first_factor, second_factor = linear("ends", lines).reshape(count, 4, -1).swapaxes(0, 1)
    both = linear("between", pairs) + first[:, None] + second + first_factor[:, None] * second_factor
    return linear("line_out", lines), linear("pair_out", relu(linear("relate", relu(both))))
