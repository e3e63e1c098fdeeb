"""Judges whether a new result is worse than an old one: in accuracy by a paired test, in speed by a threshold."""

import logging
from collections.abc import Iterator
from typing import NamedTuple

from bench.metrics.permutation import paired_p_value
from bench.names import PathLike
from bench.results.identity import same_data
from bench.results.loading import latest, migrated, read_results
from bench.results.schema import Result, corrections_since
from bench.results.wording import (
    amount,
    cautions,
    conditions,
    describe_outdated,
    duration,
    entrant_title,
    percent,
    unit_of,
)
from bench.tasks import get_task
from datagen import InputError

# Seconds lost over a whole run that a busy machine can account for.
_ANSWERING_NOISE, _TRAINING_NOISE = 0.02, 1.0

log = logging.getLogger("bench")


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
    old: PathLike | Result,
    new: PathLike | Result,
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
    olds, news = (latest([migrated(side)] if isinstance(side, dict) else read_results(side)) for side in (old, new))
    changes = []
    for before in olds.values():
        after = next(iter(news.values())) if len(olds) == len(news) == 1 else _counterpart(before, list(news.values()))
        if after is None:
            changes.append(Change(_subject(before, before), "result", "", "", "", None, "missing"))
            continue
        before, after = _comparable(before, after)
        changes += [*_accuracy(before, after, alpha), *_speed(before, after, max_slowdown, cpu_time)]
    if all(change.verdict == "missing" for change in changes):
        raise InputError("the two sides share no recognizer with the same task, dataset and protocol")
    return changes


def _subject(old: Result, new: Result) -> str:
    names = " → ".join(dict.fromkeys(map(entrant_title, (old, new))))
    return f"{names}, {new['task']} {new['dataset']['name']}"


def _counterpart(old: Result, news: list[Result]) -> Result | None:
    """Return the newest result of the same run: on the same data, or failing that on data of the same name."""

    def run_of(result: Result) -> tuple[str, ...]:
        return entrant_title(result), result["task"], conditions(result)

    def likeness(new: Result) -> tuple[bool, bool]:
        return same_data(old["dataset"], new["dataset"]), old["dataset"]["name"] == new["dataset"]["name"]

    candidates = [new for new in reversed(news) if run_of(new) == run_of(old) and any(likeness(new))]
    return max(candidates, key=likeness, default=None)


def _rescored_if_needed(result: Result, other: Result) -> Result:
    """Score a result again if the other has later rules, or if nothing else can tell that their data is the same."""
    rules = result["rules"]
    outdated = corrections_since(result) if rules != other["rules"] else ()
    unidentified = "content" not in result["dataset"] and not same_data(result["dataset"], other["dataset"])
    title = f"{entrant_title(result)} on {result['dataset']['name']}"
    if rules > max(get_task(result["task"]).rules, other["rules"]):
        raise InputError(f"{title} was scored by rules {rules}, which this mashq does not know. Upgrade it")
    if not (outdated or unidentified):
        return result
    from bench.results.rescoring import rescored  # late: it brings OpenCV

    try:
        with rescored(result, other["dataset"].get("path")) as scored:
            log.info("%s was scored again, by rules %s", title, scored.result["rules"])
            return scored.result
    except InputError as error:
        alike = same_data(result["dataset"], other["dataset"])
        if not (outdated and (alike or result["dataset"].get("path") == other["dataset"].get("path"))):
            raise InputError(
                f"{_different_datasets(result, other)}, and {title} can't be scored again: {error}"
            ) from None
        message = f"{title} {describe_outdated(result)}. It can't be scored again: {error}"
        if not (alike and all(correction.rare for correction in outdated)):
            raise InputError(message) from None
        log.warning("%s. A change that the rules may explain is not judged", message)
        return result


def _different_datasets(old: Result, new: Result) -> str:
    named = (f"{each['dataset']['name']} (digest {each['dataset']['digest'][:12]})" for each in (old, new))
    return f"the results are of different datasets: {' and '.join(named)}"


def _comparable(old: Result, new: Result) -> tuple[Result, Result]:
    if old["task"] != new["task"]:
        raise InputError(f"the results are of different tasks: {old['task']} and {new['task']}")
    for rule in get_task(old["task"]).scoring_fields:
        if old["scoring"].get(rule) != new["scoring"].get(rule):
            raise InputError(f"the results differ in --{rule.replace('_', '-')}: `bench score` scores one again")
    old = _rescored_if_needed(old, new)
    new = _rescored_if_needed(new, old)
    if not same_data(old["dataset"], new["dataset"]):
        raise InputError(_different_datasets(old, new))
    ids = {paired["samples"] for each in (old, new) if (paired := each.get("paired"))}
    if old["samples"] != new["samples"] or len(ids) > 1:
        remedy = "use the same protocol and seed"
        if subsets := [(each["limit"], each.get("limit_seed", 0)) for each in (old, new) if "limit" in each]:
            remedy = "`bench score RUN --limit {} --seed {}` scores the larger run on the subset".format(*min(subsets))
        elif old["left_out"] != new["left_out"]:
            remedy = "one left out samples that the other scored. " + " ".join(cautions(old)[:1] + cautions(new)[:1])
        raise InputError(f"the results are of different test samples: {remedy}")
    return old, new


def _accuracy(old: Result, new: Result, alpha: float) -> Iterator[Change]:
    task = get_task(old["task"])
    names = [name for name in task.headlines if name in old["metrics"] and name in new["metrics"]]
    counts = [paired["counts"] if (paired := each.get("paired")) else {} for each in (old, new)]
    tested = [name for name in names if name in counts[0] and name in counts[1]]
    for name in names:
        before, after = old["metrics"][name], new["metrics"][name]
        p, clear = None, None
        if name in tested:
            p = paired_p_value(counts[0][name], counts[1][name], rising=after > before)
            clear = p <= alpha / len(tested)
        elif (first := old["intervals"].get(name)) and (second := new["intervals"].get(name)):
            clear = first[1] < second[0] or second[1] < first[0]
        direction = "worse" if (after > before) == (name in task.error_rates) else "better"
        verdict = "not judged" if clear is None else direction if clear and after != before else "same"
        if after != before and not _holds_across_rules(verdict, old, new):
            verdict = "not judged"
        change = f"{100 * (after - before):+.2f}"
        yield Change(_subject(old, new), task.title(name), percent(before), percent(after), change, p, verdict)


def _holds_across_rules(verdict: str, old: Result, new: Result) -> bool:
    """Return whether a verdict is sound. Between different rules, only a loss under kinder ones is."""
    if old["rules"] == new["rules"]:
        return True
    are_kinder = old["rules"] < new["rules"] and not any(each.stricter for each in corrections_since(old))
    return verdict == "worse" and are_kinder


def _speed(old: Result, new: Result, most: float, cpu_time: bool) -> Iterator[Change]:
    word = "CPU " * cpu_time
    timings = old["timing"], new["timing"]
    alike = old["timing"].get("threads") == new["timing"].get("threads")

    def judge(before: float, after: float, noise: float) -> str:
        if not alike:
            return "not judged"
        if abs(after - before) <= noise:
            return "same"
        return "slower" if after > before * most else "faster" if before > after * most else "same"

    before, after = (x.get("samples_per_cpu_second") if cpu_time else x.get("samples_per_second") for x in timings)
    if before and after:
        verdict = judge(old["samples"] / before, new["samples"] / after, _ANSWERING_NOISE)
        figure, change = f"{unit_of(new)} a {word}second", f"{after / before:.2f}×"
        yield Change(_subject(old, new), figure, amount(before), amount(after), change, None, verdict)
    before, after = (x.get("train_cpu_seconds") if cpu_time else x.get("train_seconds") for x in timings)
    if before and after:
        verdict, change = judge(before, after, _TRAINING_NOISE), f"{after / before:.2f}×"
        yield Change(
            _subject(old, new), f"training {word}time", duration(before), duration(after), change, None, verdict
        )
