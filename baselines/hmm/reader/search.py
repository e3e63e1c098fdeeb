"""Find the best chain of units by Viterbi beam search, under the n-gram and the word list. Costs are -log."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from baselines.hmm.baum_welch import STEP
from baselines.hmm.reader.model import QuantisedCosts
from baselines.shared.arrays import Costs, Flags, Integers, Symbols
from baselines.shared.ngram import Ngram
from datagen.arabic.joining import LAM, LIGATING_ALEFS, TATWEEL, is_arabic_letter
from datagen.core.compiled import compiled

_MAX_ACTIVE_PATHS = 64  # that go on from a frame
_MAX_CANDIDATES = 4_096  # for the paths that arrive at a frame
_STATE, _CONTEXT, _NODE, _HISTORY = range(4)
_OUT_OF_VOCABULARY = -1


_TOKEN = re.compile(f"{LAM}[{LIGATING_ALEFS}]|.")


class Trie(NamedTuple):
    """The word list, by tokens.

    Node 0 is the root, and the children of node n are the nodes from `children[n]` up to `children[n + 1]`.
    """

    children: Integers
    tokens: Integers  # the one that leads to each node
    is_word_end: Flags  # whether a word may end at each node
    is_letter: Flags  # whether each token is part of words; digits, Latin and punctuation are not


def build_trie(words: Iterable[str], tokens: Sequence[str]) -> Trie:
    """Return the trie of the words whose letters the model has. With no words, it rules nothing out."""
    codes = {token: chr(number) for number, token in enumerate(tokens)}
    spellings = (_TOKEN.findall(word) for word in words)
    encoded = {"".join(codes[token] for token in each) for each in spellings if all(token in codes for token in each)}
    nodes = sorted({word[:end] for word in encoded for end in range(len(word))} | encoded | {""})
    nodes.sort(key=len)
    numbers = {node: number for number, node in enumerate(nodes)}
    parents = [numbers[node[:-1]] for node in nodes[1:]]
    return Trie(
        1 + np.searchsorted(parents, np.arange(len(nodes) + 1)),
        np.array([ord(node[-1]) if node else -1 for node in nodes]),
        np.array([node in encoded or not node for node in nodes]),
        np.array([bool(encoded) and token != TATWEEL and is_arabic_letter(token[0]) for token in tokens]),
    )


class DecodingGraph(NamedTuple):
    """The states of all units.

    Unit 0 is the space, and unit n has the states from `first_states[n]` up to `first_states[n + 1]`.
    """

    first_states: Integers
    state_units: Integers  # each state's unit
    transitions: Costs  # [state, move] costs; a step from a unit's last state leaves it
    tokens: Integers  # each unit's token, or -1 if it has no text
    entries: Costs  # [unit, next unit] costs, infinite where the forms do not join


@compiled
def frame_costs(symbols: Symbols, emission_costs: QuantisedCosts, scale: float) -> Costs:
    """Return [frame, state] costs from a [stream, symbol, state] table of bytes."""
    costs = np.empty((len(symbols), emission_costs.shape[2]), np.float32)
    total = np.empty(emission_costs.shape[2], np.uint16)
    for time in range(len(symbols)):
        total[:] = 0
        for stream in range(symbols.shape[1]):
            row = emission_costs[stream, symbols[time, stream]]
            for state in range(len(total)):
                total[state] += row[state]
        for state in range(len(total)):
            costs[time, state] = total[state] * np.float32(scale)
    return costs


@compiled
def beam_search(
    costs: Costs, graph: DecodingGraph, ngram: Ngram, trie: Trie, unlisted: float, beam: float
) -> list[int]:
    """Return the units after the opening space on the cheapest path."""
    first_states, state_units, transitions, tokens, entries = graph
    ngram_costs, next_contexts = ngram
    children, labels, is_word_end, is_letter = trie
    paths, totals, count = np.zeros((_MAX_CANDIDATES, 4), np.int32), np.zeros(_MAX_CANDIDATES), 1
    paths[0, _CONTEXT], paths[0, _HISTORY] = next_contexts[0, tokens[0]], -1
    candidates, sums, heads = np.empty_like(paths), np.empty_like(totals), np.full(len(state_units), -1, np.int32)
    backpointers = np.empty((len(costs) * _MAX_ACTIVE_PATHS, 2), np.int32)  # a unit, and the entry before it
    likely, least_entry, recorded = np.empty(len(tokens), np.int64), entries.min(), 0
    for time in range(1, len(costs)):
        frame, found, limit = costs[time], 0, np.inf
        for path in range(count):
            state = paths[path, _STATE]
            for to in range(state, min(state + 3, first_states[state_units[state] + 1])):
                total = totals[path] + transitions[state, to - state] + frame[to]
                if total < limit:
                    limit = min(limit, total + beam)
                    candidates[found, _STATE], sums[found] = to, total
                    for field in range(_CONTEXT, _HISTORY + 1):
                        candidates[found, field] = paths[path, field]
                    found += 1
        slack, choices = limit - totals[0] - least_entry, 0
        for onto in range(len(tokens)):
            if frame[first_states[onto]] < slack:
                likely[choices] = onto
                choices += 1
        for path in range(count):
            state, context, node = paths[path, _STATE], paths[path, _CONTEXT], paths[path, _NODE]
            unit = state_units[state]
            if state + 1 < first_states[unit + 1] or found + choices > _MAX_CANDIDATES:
                continue
            for choice in range(choices):
                onto = likely[choice]
                total = totals[path] + transitions[state, STEP] + entries[unit, onto] + frame[first_states[onto]]
                if total >= limit:
                    continue
                after, below, token = context, node, tokens[onto]
                if token >= 0:
                    total += ngram_costs[context, token]
                    after, below = next_contexts[context, token], _OUT_OF_VOCABULARY if is_letter[token] else 0
                    if is_letter[token] and node >= 0:
                        for child in range(children[node], children[node + 1]):
                            if labels[child] == token:
                                below = child
                    if node >= 0 and (below < 0 or not (is_letter[token] or is_word_end[node])):
                        total += unlisted
                if total < limit:
                    limit = min(limit, total + beam)
                    candidates[found, _STATE], candidates[found, _CONTEXT], sums[found] = (
                        first_states[onto],
                        after,
                        total,
                    )
                    candidates[found, _NODE], candidates[found, _HISTORY] = below, recorded
                    found += 1
            backpointers[recorded, 0], backpointers[recorded, 1] = unit, paths[path, _HISTORY]
            recorded += 1
        count = _prune(candidates, sums[:found], limit, heads, paths, totals)
    best, least = 0, np.inf
    for path in range(count):
        total = totals[path] + (beam if state_units[paths[path, _STATE]] else 0.0)  # a line should end in a space
        if total < least:
            best, least = path, total
    units, history = [int(state_units[paths[best, _STATE]])], paths[best, _HISTORY]
    while history >= 0:
        units.append(int(backpointers[history, 0]))
        history = backpointers[history, 1]
    return units[::-1][1:]


@compiled
def _prune(candidates: Integers, sums: Costs, limit: float, heads: Integers, paths: Integers, totals: Costs) -> int:
    """Copy the cheapest paths, in order, and return their number.

    Paths with one state, context and node have the same future, so only the first is kept. `heads` and `links`
    list each state's paths.
    """
    count, links = 0, np.empty(_MAX_ACTIVE_PATHS, np.int32)
    within = np.flatnonzero(sums <= limit)
    for rank in np.argsort(sums[within]):
        path = within[rank]
        state, context, node = candidates[path, _STATE], candidates[path, _CONTEXT], candidates[path, _NODE]
        duplicate = heads[state]
        while duplicate >= 0 and (paths[duplicate, _CONTEXT] != context or paths[duplicate, _NODE] != node):
            duplicate = links[duplicate]
        if duplicate < 0 and count < _MAX_ACTIVE_PATHS:
            for field in range(_HISTORY + 1):
                paths[count, field] = candidates[path, field]
            totals[count], links[count], heads[state] = sums[path], heads[state], count
            count += 1
    for path in range(count):
        heads[paths[path, _STATE]] = -1
    return count
