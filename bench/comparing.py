"""Whether a new result is worse than an old one: in accuracy by a paired test, and in speed by a threshold."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bench.entrant import PathLike
from bench.metrics.figure import divide
from bench.result_file import latest, read_results
from bench.scoring import ERROR_RATES, HEADLINES
from bench.tables import Table, amount, duration, entrant_title, metric_title, percent, unit_of
from datagen.errors import InputError
from datagen.sample import Record

_PERMUTATIONS = 20_000
# Seconds lost over a whole run that a busy machine can account for.
_ANSWERING_NOISE, _TRAINING_NOISE = 0.02, 1.0
_RULES = {"read": ("profile", "fold_persian"), "classify": ("classes",)}


class Change(NamedTuple):
    """One figure of two results. `verdict` is worse, slower, missing, better, faster, same or not judged."""

    subject: str
    figure: str
    old: str
    new: str
    change: str
    p: float | None
    verdict: str

    @property
    def regressed(self) -> bool:
        return self.verdict in ("worse", "slower", "missing")


def compare(
    old: PathLike | Record,
    new: PathLike | Record,
    *,
    alpha: float = 0.05,
    max_slowdown: float = 1.5,
    cpu_time: bool = False,
) -> list[Change]:
    """Return each figure's change. Either side is a result, or a path as for `read_results`."""
    if not 0 < alpha < 1:
        raise InputError("--alpha must be between 0 and 1")
    if not max_slowdown >= 1:
        raise InputError("--max-slowdown is a ratio of times, so it must be at least 1")
    olds, news = (latest([side] if isinstance(side, dict) else read_results(side)) for side in (old, new))
    changes = []
    for key, before in olds.items():
        after = news.get(key) or next((each for other, each in news.items() if other[:-1] == key[:-1]), None)
        if len(olds) == len(news) == 1:
            after = next(iter(news.values()))
        if after is None:
            changes.append(Change(_subject(before, before), "result", "", "", "", None, "missing"))
            continue
        _check_comparable(before, after)
        changes += [*_accuracy(before, after, alpha), *_speed(before, after, max_slowdown, cpu_time)]
    if all(change.verdict == "missing" for change in changes):
        raise InputError("the two sides share no recognizer with the same task, dataset and protocol")
    return changes


def _subject(old: Record, new: Record) -> str:
    names = " → ".join(dict.fromkeys(map(entrant_title, (old, new))))
    return f"{names}, {new['task']} {new['dataset']['name']}"


def _check_comparable(old: Record, new: Record) -> None:
    if old["dataset"]["digest"] != new["dataset"]["digest"]:
        named = (f"{each['dataset']['name']} (digest {each['dataset']['digest'][:12]})" for each in (old, new))
        raise InputError(f"the results are of different datasets: {' and '.join(named)}")
    if old["task"] != new["task"]:
        raise InputError(f"the results are of different tasks: {old['task']} and {new['task']}")
    for rule in _RULES.get(old["task"], ()):
        if old["scoring"][rule] != new["scoring"][rule]:
            raise InputError(f"the results differ in --{rule.replace('_', '-')}: `bench score` scores one again")
    both_paired = old.get("paired") and new.get("paired")
    if old["samples"] != new["samples"] or (both_paired and old["paired"]["samples"] != new["paired"]["samples"]):
        raise InputError("the results are of different test samples: use the same protocol and seed")


def paired_p_value(old: list[list[int]], new: list[list[int]], rising: bool) -> float:
    """Return the chance of so great a rise, or fall, of a ratio if each sample's two outcomes could be swapped.

    For right-or-wrong outcomes this is McNemar's exact test, one-sided.
    """
    first, second = np.array(old).T, np.array(new).T
    steps = second - first
    steps, counts = np.unique(steps[steps.any(axis=1)], axis=0, return_counts=True)

    def gain(swapped: np.ndarray) -> np.ndarray:
        before, after = first.sum(axis=0) + swapped @ steps, second.sum(axis=0) - swapped @ steps
        difference = divide(after[:, 0], after[:, 1], 0) - divide(before[:, 0], before[:, 1], 0)
        return difference if rising else -difference

    rng, batch = np.random.default_rng(0), 500
    seen = gain(np.zeros((1, len(steps))))[0] - 1e-12
    draws = (rng.binomial(counts, 0.5, (batch, len(steps))) for _ in range(_PERMUTATIONS // batch))
    return float(1 + sum((gain(swapped) >= seen).sum() for swapped in draws)) / (1 + _PERMUTATIONS)


def _accuracy(old: Record, new: Record, alpha: float) -> Iterator[Change]:
    names = [name for name in HEADLINES[old["task"]] if name in old["metrics"] and name in new["metrics"]]
    counts = [(each.get("paired") or {}).get("counts", {}) for each in (old, new)]
    tested = [name for name in names if name in counts[0] and name in counts[1]]
    for name in names:
        before, after = old["metrics"][name], new["metrics"][name]
        p, clear = None, None
        if name in tested:
            p = paired_p_value(counts[0][name], counts[1][name], rising=after > before)
            clear = p <= alpha / len(tested)
        elif (first := old["intervals"].get(name)) and (second := new["intervals"].get(name)):
            clear = first[1] < second[0] or second[1] < first[0]
        direction = "worse" if (after > before) == (name in ERROR_RATES) else "better"
        verdict = "not judged" if clear is None else direction if clear and after != before else "same"
        change = f"{100 * (after - before):+.2f}"
        yield Change(_subject(old, new), metric_title(name), percent(before), percent(after), change, p, verdict)


def _speed(old: Record, new: Record, most: float, cpu_time: bool) -> Iterator[Change]:
    key, word = ("cpu_", "CPU ") if cpu_time else ("", "")
    alike = old["timing"].get("threads") == new["timing"].get("threads")

    def judge(before: float, after: float, noise: float) -> str:
        if not alike:
            return "not judged"
        if abs(after - before) <= noise:
            return "same"
        return "slower" if after > before * most else "faster" if before > after * most else "same"

    before, after = (each["timing"].get(f"samples_per_{key}second") for each in (old, new))
    if before and after:
        verdict = judge(old["samples"] / before, new["samples"] / after, _ANSWERING_NOISE)
        figure, change = f"{unit_of(new)} a {word}second", f"{after / before:.2f}×"
        yield Change(_subject(old, new), figure, amount(before), amount(after), change, None, verdict)
    before, after = (each["timing"].get(f"train_{key}seconds") for each in (old, new))
    if before and after:
        verdict, change = judge(before, after, _TRAINING_NOISE), f"{after / before:.2f}×"
        yield Change(
            _subject(old, new), f"training {word}time", duration(before), duration(after), change, None, verdict
        )


def changes_table(changes: list[Change]) -> Table:
    def chance(p: float | None) -> str:
        return "" if p is None else "<0.001" if p < 0.001 else f"{p:.3f}"

    rows = [[*each[:5], chance(each.p), each.verdict.upper() if each.regressed else each.verdict] for each in changes]
    return Table(["recognizer", "figure", "old", "new", "change", "p", "verdict"], rows, 2)
