"""The optional word list, as a tree of tokens."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import regex

from datagen.corpus.sources import read_lines
from datagen.errors import InputError
from datagen.sample import Pixels
from datagen.script.joining import LAM, LIGATING_ALEFS, TATWEEL, is_arabic_letter
from datagen.script.normalise import strip_marks

MOST_WORDS = 1_000_000
_WORD = regex.compile(r"[\p{L}&&\p{Script=Arabic}]+", regex.VERSION1)
_TOKEN = re.compile(f"{LAM}[{LIGATING_ALEFS}]|.")


class WordTree(NamedTuple):
    """Node 0 is the root. The children of node n are the nodes from `children[n]` up to `children[n + 1]`."""

    children: Pixels
    tokens: Pixels  # the one that leads to each node
    whole: Pixels  # whether a word may end at each node
    spells: Pixels  # whether each token is part of words; digits, Latin and punctuation are not


def read_words(path: Path) -> set[str]:
    """Return the Arabic words of a list or of any text, without marks."""
    words: set[str] = set()
    for line in read_lines([str(path)], Counter()):
        words.update(_WORD.findall(strip_marks(line).replace(TATWEEL, "")))
        if len(words) > MOST_WORDS:
            raise InputError(f"{path} is past the limit of {MOST_WORDS:,} different words")
    if not words:
        raise InputError(f"{path} has no Arabic words")
    return words


def build_tree(words: Iterable[str], tokens: Sequence[str]) -> WordTree:
    """Words with a letter that the model lacks are left out. With no words, the tree rules nothing out."""
    codes = {token: chr(number) for number, token in enumerate(tokens)}
    spellings = (_TOKEN.findall(word) for word in words)
    whole = {"".join(codes[token] for token in each) for each in spellings if all(token in codes for token in each)}
    nodes = sorted({word[:end] for word in whole for end in range(len(word))} | whole | {""})
    nodes.sort(key=len)
    numbers = {node: number for number, node in enumerate(nodes)}
    parents = [numbers[node[:-1]] for node in nodes[1:]]
    return WordTree(
        1 + np.searchsorted(parents, np.arange(len(nodes) + 1)),
        np.array([ord(node[-1]) if node else -1 for node in nodes]),
        np.array([node in whole or not node for node in nodes]),
        np.array([bool(whole) and token != TATWEEL and is_arabic_letter(token[0]) for token in tokens]),
    )
