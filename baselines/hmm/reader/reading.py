"""From the image of a line to its text."""

from collections.abc import Iterable

import numpy as np

from baselines.hmm.reader.model import COST_STEP, EMISSION_WEIGHT, Model
from baselines.hmm.reader.ngram import build_ngram
from baselines.hmm.reader.search import Graph, best_units, frame_costs
from baselines.hmm.reader.strip import MOST_FRAMES, find_ink, strip_of
from baselines.hmm.reader.word_list import build_tree
from baselines.order import to_logical
from datagen.sample import Pixels

_BEAM = 16.0
_UNIT_COST = -2.0  # offsets the n-gram's liking for fewer letters
_KASHIDA_COST = 4.0
_CROWDED, _ROOMY = 2.0, 2.3  # frames a state
_MOST_ENLARGEMENT = 1.5


class Reader:
    def __init__(self, model: Model, words: Iterable[str], unlisted: float, ngram_weight: float) -> None:
        self.model, self._unlisted = model, unlisted
        ngram = build_ngram(model.grams, len(model.tokens))
        self._ngram = ngram._replace(costs=ngram.costs * np.float32(ngram_weight))
        self._tree = build_tree(words, model.tokens)
        self._graph = _graph(model)

    def read(self, image: Pixels) -> str:
        """Return the text of a level line, in logical order."""
        if (ink := find_ink(image)) is None:
            return ""
        units = self._decode(strip_of(ink))
        # Marks and tall letters make the ink high, so its strip is small, and narrow letters get too few frames.
        room = ink.frames / max(np.diff(self.model.firsts)[units[:-1]].sum(), 1)
        if room < _CROWDED and ink.frames * _MOST_ENLARGEMENT < MOST_FRAMES:
            factor = min(_ROOMY / room, _MOST_ENLARGEMENT) ** 0.5
            units = self._decode(strip_of(ink, zoom=factor, stretch=factor))
        return to_logical(" ".join("".join(self.model.units[unit].text for unit in units).split()))

    def _decode(self, strip: Pixels) -> list[int]:
        costs = frame_costs(self.model.symbols(strip), self.model.table, COST_STEP * EMISSION_WEIGHT)
        return best_units(costs, self._graph, self._ngram, self._tree, self._unlisted, _BEAM)


def _graph(model: Model) -> Graph:
    numbers = {token: number for number, token in enumerate(model.tokens)}
    tokens = np.array([numbers.get(unit.text, -1) for unit in model.units])
    joins = np.equal.outer([unit.joins_next for unit in model.units], [unit.joins_previous for unit in model.units])
    entries = np.where(joins, np.where(tokens < 0, _KASHIDA_COST, _UNIT_COST), np.inf)
    entries[0, 0] = np.inf
    with np.errstate(divide="ignore"):
        moves = -np.log(model.moves)
    return Graph(model.firsts, np.repeat(np.arange(len(tokens)), np.diff(model.firsts)), moves, tokens, entries)
