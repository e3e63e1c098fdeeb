"""Viterbi beam search through every chain of units, under the n-gram and the word list. Costs are -log."""

from typing import NamedTuple

import numpy as np

from baselines.compiled import compiled
from baselines.hmm.baum_welch import STEP
from baselines.hmm.reader.ngram import Ngram
from baselines.hmm.reader.word_list import WordTree
from datagen.sample import Pixels

_MOST_PATHS = 64  # that go on from a frame
_ROOM = 4_096  # for the paths that arrive at a frame
_STATE, _CONTEXT, _NODE, _HISTORY = range(4)
_OFF_THE_LIST = -1


class Graph(NamedTuple):
    """Unit 0 is the space. Unit n has the states from `firsts[n]` up to `firsts[n + 1]`."""

    firsts: Pixels
    owners: Pixels  # each state's unit
    moves: Pixels  # [state, move] costs; a step from a unit's last state leaves it
    tokens: Pixels  # each unit's token, or -1 if it has no text
    entries: Pixels  # [unit, next unit] costs, infinite where the forms do not join


@compiled
def frame_costs(symbols: Pixels, table: Pixels, scale: float) -> Pixels:
    """Return [frame, state] costs from a [stream, symbol, state] table of bytes."""
    costs = np.empty((len(symbols), table.shape[2]), np.float32)
    total = np.empty(table.shape[2], np.uint16)
    for time in range(len(symbols)):
        total[:] = 0
        for stream in range(symbols.shape[1]):
            row = table[stream, symbols[time, stream]]
            for state in range(len(total)):
                total[state] += row[state]
        for state in range(len(total)):
            costs[time, state] = total[state] * np.float32(scale)
    return costs


@compiled
def best_units(costs: Pixels, graph: Graph, ngram: Ngram, tree: WordTree, unlisted: float, beam: float) -> list[int]:
    """Return the units after the opening space on the cheapest path."""
    firsts, owners, moves, tokens, entries = graph
    gram_costs, following = ngram
    children, labels, whole, spells = tree
    paths, totals, count = np.zeros((_ROOM, 4), np.int32), np.zeros(_ROOM), 1
    paths[0, _CONTEXT], paths[0, _HISTORY] = following[0, tokens[0]], -1
    arrived, sums, heads = np.empty_like(paths), np.empty_like(totals), np.full(len(owners), -1, np.int32)
    finished = np.empty((len(costs) * _MOST_PATHS, 2), np.int32)  # a unit, and the entry before it
    likely, least_entry, recorded = np.empty(len(tokens), np.int64), entries.min(), 0
    for time in range(1, len(costs)):
        frame, found, limit = costs[time], 0, np.inf
        for path in range(count):
            state = paths[path, _STATE]
            for to in range(state, min(state + 3, firsts[owners[state] + 1])):
                total = totals[path] + moves[state, to - state] + frame[to]
                if total < limit:
                    limit = min(limit, total + beam)
                    arrived[found, _STATE], sums[found] = to, total
                    for field in range(_CONTEXT, _HISTORY + 1):
                        arrived[found, field] = paths[path, field]
                    found += 1
        slack, choices = limit - totals[0] - least_entry, 0
        for onto in range(len(tokens)):
            if frame[firsts[onto]] < slack:
                likely[choices] = onto
                choices += 1
        for path in range(count):
            state, context, node = paths[path, _STATE], paths[path, _CONTEXT], paths[path, _NODE]
            unit = owners[state]
            if state + 1 < firsts[unit + 1] or found + choices > _ROOM:
                continue
            for choice in range(choices):
                onto = likely[choice]
                total = totals[path] + moves[state, STEP] + entries[unit, onto] + frame[firsts[onto]]
                if total >= limit:
                    continue
                after, below, token = context, node, tokens[onto]
                if token >= 0:
                    total += gram_costs[context, token]
                    after, below = following[context, token], _OFF_THE_LIST if spells[token] else 0
                    if spells[token] and node >= 0:
                        for child in range(children[node], children[node + 1]):
                            if labels[child] == token:
                                below = child
                    if node >= 0 and (below < 0 or not (spells[token] or whole[node])):
                        total += unlisted
                if total < limit:
                    limit = min(limit, total + beam)
                    arrived[found, _STATE], arrived[found, _CONTEXT], sums[found] = firsts[onto], after, total
                    arrived[found, _NODE], arrived[found, _HISTORY] = below, recorded
                    found += 1
            finished[recorded, 0], finished[recorded, 1] = unit, paths[path, _HISTORY]
            recorded += 1
        count = _keep_best(arrived, sums[:found], limit, heads, paths, totals)
    best, least = 0, np.inf
    for path in range(count):
        total = totals[path] + (beam if owners[paths[path, _STATE]] else 0.0)  # a line should end in a space
        if total < least:
            best, least = path, total
    units, history = [int(owners[paths[best, _STATE]])], paths[best, _HISTORY]
    while history >= 0:
        units.append(int(finished[history, 0]))
        history = finished[history, 1]
    return units[::-1][1:]


@compiled
def _keep_best(arrived: Pixels, sums: Pixels, limit: float, heads: Pixels, paths: Pixels, totals: Pixels) -> int:
    """Copy the cheapest paths, in order, and return their number.

    Paths with one state, context and node have the same future, so only the first is kept. `heads` and `links`
    list each state's paths.
    """
    count, links = 0, np.empty(_MOST_PATHS, np.int32)
    within = np.flatnonzero(sums <= limit)
    for rank in np.argsort(sums[within]):
        path = within[rank]
        state, context, node = arrived[path, _STATE], arrived[path, _CONTEXT], arrived[path, _NODE]
        twin = heads[state]
        while twin >= 0 and (paths[twin, _CONTEXT] != context or paths[twin, _NODE] != node):
            twin = links[twin]
        if twin < 0 and count < _MOST_PATHS:
            for field in range(_HISTORY + 1):
                paths[count, field] = arrived[path, field]
            totals[count], links[count], heads[state] = sums[path], heads[state], count
            count += 1
    for path in range(count):
        heads[paths[path, _STATE]] = -1
    return count
