"""Read the text in the image of one line."""

from collections.abc import Iterable

import numpy as np

from baselines.hmm.reader.model import COST_STEP, EMISSION_WEIGHT, ReaderModel
from baselines.hmm.reader.search import DecodingGraph, beam_search, build_trie, frame_costs
from baselines.hmm.reader.strip import MAX_FRAMES, NORMALISER, measure_line, strip_of
from baselines.shared.ngram import build_ngram
from datagen.arabic.visual_order import to_logical_order
from datagen.core.arrays import Coverage, Grey

_BEAM = 16.0
_INSERTION_PENALTY = -2.0  # offsets the n-gram's liking for fewer letters
_KASHIDA_COST = 4.0
_MIN_FRAMES_PER_STATE, _TARGET_FRAMES_PER_STATE = 2.0, 2.3
_MAX_ENLARGEMENT = 1.5


class HmmReader:
    """Reads lines with a model, its n-gram and any word list."""

    def __init__(self, model: ReaderModel, words: Iterable[str], unlisted: float, ngram_weight: float) -> None:
        self.model, self._unlisted = model, unlisted
        ngram = build_ngram(model.ngrams, len(model.tokens))
        self._ngram = ngram._replace(costs=ngram.costs * np.float32(ngram_weight))
        self._trie = build_trie(words, model.tokens)
        self._graph = _graph(model)

    def read(self, image: Grey) -> str:
        """Return the text of a level line, in logical order."""
        if (measured := measure_line(image)) is None:
            return ""
        line, frames = measured[0], NORMALISER.length(measured[0])
        units = self._decode(strip_of(line))
        # Marks and tall letters make the ink high, so its strip is small, and narrow letters get too few frames.
        frames_per_state = frames / max(np.diff(self.model.first_states)[units[:-1]].sum(), 1)
        if frames_per_state < _MIN_FRAMES_PER_STATE and frames * _MAX_ENLARGEMENT < MAX_FRAMES:
            factor = min(_TARGET_FRAMES_PER_STATE / frames_per_state, _MAX_ENLARGEMENT) ** 0.5
            units = self._decode(strip_of(line, zoom=factor, stretch=factor))
        return to_logical_order(" ".join("".join(self.model.units[unit].text for unit in units).split()))

    def _decode(self, strip: Coverage) -> list[int]:
        costs = frame_costs(self.model.symbols(strip), self.model.emission_costs, COST_STEP * EMISSION_WEIGHT)
        return beam_search(costs, self._graph, self._ngram, self._trie, self._unlisted, _BEAM)


def _graph(model: ReaderModel) -> DecodingGraph:
    numbers = {token: number for number, token in enumerate(model.tokens)}
    tokens = np.array([numbers.get(unit.text, -1) for unit in model.units])
    joins = np.equal.outer([unit.joins_next for unit in model.units], [unit.joins_previous for unit in model.units])
    entries = np.where(joins, np.where(tokens < 0, _KASHIDA_COST, _INSERTION_PENALTY), np.inf)
    entries[0, 0] = np.inf
    with np.errstate(divide="ignore"):
        transitions = -np.log(model.transitions)
    return DecodingGraph(
        model.first_states, np.repeat(np.arange(len(tokens)), np.diff(model.first_states)), transitions, tokens, entries
    )
