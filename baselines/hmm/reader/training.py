"""Train the line reader: from letter boxes to a first alignment, and from there by Baum-Welch on whole lines."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from baselines.hmm.baum_welch import SKIP, STAY, STEP, Expectation, Ragged, States, count_symbols, expect, normalised
from baselines.hmm.codebooks import learn_codebooks, quantise, smoothed, smoothing_kernel
from baselines.hmm.reader.examples import TrainingLine
from baselines.hmm.reader.model import EMISSION_WEIGHT, ReaderModel, cost_table, tokens_of
from baselines.hmm.reader.projection import BATCH_SIZE, learn_projection, project, windows_of
from baselines.hmm.reader.units import SPACE, Unit
from baselines.shared.arrays import Integers, Weights
from baselines.shared.ngram import count_ngrams
from datagen.core.errors import InputError
from datagen.core.progress import progress
from datagen.core.wording import counted

_SYMBOLS = 64
_FRAMES_PER_STATE, _MAX_STATES = 2.0, 7
_ALIGNING_LAYERS, _FINAL_LAYERS = (128,), (384, 256)
_EPOCHS = 2.7
_ESTIMATING_FRAMES = 1_500_000
_KERNEL_WIDTH, _SMOOTHING_FRAMES, _FLOOR = 1.2, 40.0, 0.005
_MAP_PRIOR_FRAMES = 30.0  # how many new frames weigh as much as a state's earlier training

log = logging.getLogger("baselines")


def train(examples: Sequence[TrainingLine], seed: int, checkpoints: Path | None = None) -> ReaderModel:
    """Learn everything from lines with letter boxes. A small network aligns them, and a larger one learns that."""
    if not examples:
        raise InputError("none of the training lines has both ink and letter boxes")
    examples = [examples[at] for at in np.random.default_rng(seed).permutation(len(examples))]
    units = [SPACE, *sorted({unit for example in examples for unit in example.units} - {SPACE})]
    spellings = _numbered(examples, units)
    first_states = _allot_states(examples, spellings)
    tokens = {token: number for number, token in enumerate(tokens_of(units))}
    text = np.array([tokens[unit.text] for example in examples for unit in example.units[1:] if unit.text])
    ngrams = count_ngrams(np.concatenate(([tokens[" "]] * 3, text)), len(tokens))

    strips = Ragged.of([example.strip for example in examples])
    windows, chains = windows_of(strips.items), [_chain(spelling, first_states) for spelling in spellings]
    alignment = np.concatenate([_from_boxes(*pair, first_states) for pair in zip(examples, spellings, strict=True)])
    steps = max(round(_EPOCHS * len(alignment) / BATCH_SIZE), 200)
    enough = min(int(np.searchsorted(strips.starts, _ESTIMATING_FRAMES)), len(examples))
    for hidden, share, lines, iterations in ((_ALIGNING_LAYERS, 0.15, len(examples), 1), (_FINAL_LAYERS, 1, enough, 2)):
        checkpoint = checkpoints and checkpoints / f"{len(hidden)}.npz"
        layers = learn_projection(windows, alignment, hidden, max(round(share * steps), 200), seed, checkpoint)
        codebooks = learn_codebooks(project(layers, windows[:: len(windows) // 10_000 + 1]), _SYMBOLS, seed)
        starts = strips.starts[: lines + 1]
        parts = progress(range(0, starts[-1], 2_048), "quantising", "batch")
        symbols = np.concatenate([quantise(project(layers, windows[at : at + 2_048]), codebooks) for at in parts])
        frames, alignment = Ragged(symbols[: starts[-1]], starts), alignment[: starts[-1]]
        states, alignment = _estimate(frames, Ragged.of(chains[:lines]), alignment, first_states, codebooks, iterations)
    return ReaderModel(units, first_states, ngrams, layers, codebooks, states.transitions, cost_table(states.emissions))


def adapt(model: ReaderModel, examples: Sequence[TrainingLine]) -> ReaderModel:
    """Adapt the HMMs (MAP) to lines that have only their text. The projection and the n-gram stay."""
    known = set(model.units)
    usable = [example for example in examples if known.issuperset(example.units)]
    if not usable:
        raise InputError("no training line has ink and a text whose characters the model knows")
    if len(usable) < len(examples):
        log.warning("left out %s with characters that the model lacks", counted(len(examples) - len(usable), "line"))
    frames = Ragged.of([model.symbols(example.strip) for example in progress(usable, "quantising", "line")])
    chains = Ragged.of([_chain(spelling, model.first_states) for spelling in _numbered(usable, model.units)])
    states = before = model.states()
    for _ in progress(range(3), "Baum-Welch", "round"):
        counts = _expect(states, frames, chains).counts
        states = States(*(normalised(new + _MAP_PRIOR_FRAMES * old) for new, old in zip(counts, before, strict=True)))
    return replace(model, transitions=states.transitions, emission_costs=cost_table(states.emissions))


def _numbered(examples: Sequence[TrainingLine], units: Sequence[Unit]) -> list[Integers]:
    numbers = {unit: number for number, unit in enumerate(units)}
    return [np.array([numbers[unit] for unit in example.units]) for example in examples]


def _allot_states(examples: Sequence[TrainingLine], spellings: Sequence[Integers]) -> Integers:
    """Give each unit states in proportion to its narrower boxes, and return each one's first."""
    widths = np.concatenate([np.diff(example.edges) for example in examples if example.edges is not None])
    units = np.concatenate(spellings)
    narrow = np.array([np.percentile(widths[units == unit], 30) for unit in range(units.max() + 1)])
    return np.cumsum([0, *np.rint(narrow / _FRAMES_PER_STATE).clip(2, _MAX_STATES).astype(int)])


def _chain(spelling: Integers, first_states: Integers) -> Integers:
    lengths = np.diff(first_states)[spelling]
    states: Integers = np.repeat(first_states[spelling] - (lengths.cumsum() - lengths), lengths) + np.arange(
        lengths.sum()
    )
    return states


def _from_boxes(example: TrainingLine, spelling: Integers, first_states: Integers) -> Integers:
    """Return each frame's state, sharing each unit's frames equally among its states."""
    assert example.edges is not None
    places = np.interp(
        np.arange(len(example.strip)) + 0.5, example.edges, np.cumsum([0, *np.diff(first_states)[spelling]])
    )
    states: Integers = _chain(spelling, first_states).take(places.astype(np.intp), mode="clip")
    return states


def _estimate(
    frames: Ragged[Any],
    chains: Ragged[Any],
    alignment: Integers,
    first_states: Integers,
    codebooks: Weights,
    iterations: int,
) -> tuple[States, Integers]:
    """Start the HMMs from an alignment, and return them and a new alignment after Baum-Welch."""
    allowed = np.zeros((first_states[-1], 3))
    allowed[:, [STAY, STEP, SKIP]] = 4, 4, 1
    allowed[first_states[1:] - 1, SKIP] = allowed[first_states[1:] - 2, SKIP] = 0  # a unit is left from its last state
    aligned = alignment >= 0
    counts = States(allowed, count_symbols(frames.items[aligned], alignment[aligned], len(allowed), _SYMBOLS))
    kernel = smoothing_kernel(codebooks, _KERNEL_WIDTH)

    def maximise(counts: States) -> States:
        return States(
            normalised(counts.transitions + allowed), smoothed(counts.emissions, kernel, _SMOOTHING_FRAMES, _FLOOR)
        )

    for _ in progress(range(iterations), "Baum-Welch", "round"):
        counts, _, realigned = _expect(maximise(counts), frames, chains)
    return maximise(counts), realigned if realigned.max() >= 0 else alignment


def _expect(states: States, frames: Ragged[Any], chains: Ragged[Any]) -> Expectation:
    return expect(States(states.transitions, states.emissions**EMISSION_WEIGHT), frames, chains, to_the_end=True)
