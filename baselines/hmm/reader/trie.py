"""The optional word list, as a trie of tokens."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from baselines.shared.arrays import Flags, Integers
from datagen.arabic.joining import LAM, LIGATING_ALEFS, TATWEEL, is_arabic_letter

_TOKEN = re.compile(f"{LAM}[{LIGATING_ALEFS}]|.")


class Trie(NamedTuple):
    """Node 0 is the root. The children of node n are the nodes from `children[n]` up to `children[n + 1]`."""

    children: Integers
    tokens: Integers  # the one that leads to each node
    is_word_end: Flags  # whether a word may end at each node
    is_letter: Flags  # whether each token is part of words; digits, Latin and punctuation are not


def build_trie(words: Iterable[str], tokens: Sequence[str]) -> Trie:
    """Words with a letter that the model lacks are left out. With no words, the trie rules nothing out."""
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
