"""Writes a result's recognizer, conditions and numbers as text, for comparisons and reports alike."""

import hashlib
import re

from bench.results.schema import Leakage, Result, Subject, Sweep, corrections_since
from bench.tasks import get_task
from datagen.core.console import show_controls
from datagen.core.wording import counted

_UNITS = {"hand": "glyphs"}
_LONGEST_OPTION = 100
_BREAKS = re.compile(r"[\t-\r\x85\u2028\u2029]")


def one_line(text: str) -> str:
    """Return the text with spaces for its line breaks, and pictures for its control characters."""
    return show_controls(_BREAKS.sub(" ", text))


def percent(value: float | None) -> str:
    """Return a fraction as a percentage, or nothing for None."""
    return "" if value is None else f"{100 * value:.2f}%"


def interval_text(bounds: list[float] | None) -> str:
    """Return an interval's two ends as percentages, or nothing if there is none."""
    return f"{100 * bounds[0]:.2f}-{100 * bounds[1]:.2f}" if bounds else ""


def amount(value: float | None) -> str:
    """Return a number to three figures, or in whole units from 100."""
    return "" if value is None else f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def duration(seconds: float) -> str:
    """Return a time in seconds or milliseconds."""
    return f"{amount(seconds)} s" if seconds >= 1 else f"{amount(1000 * seconds)} ms"


def entrant_title(result: Subject) -> str:
    """Return the recognizer's name with its variant, options and model."""
    options = (result.get("options") or {}).items()
    settings = [result.get("variant"), *(f"{name}={_abridged(value)}" for name, value in options)]
    if model := result.get("model"):
        settings.append(model["name"])
    named = ", ".join(filter(None, settings))
    return f"{result['recognizer']} ({named})" if named else result["recognizer"]


def _abridged(value: str) -> str:
    """Shorten a long option, such as a prompt. Its hash tells two apart."""
    if len(value) <= _LONGEST_OPTION:
        return value
    return f"{value[:30]}… {hashlib.sha256(value.encode()).hexdigest()[:6]}"


def conditions(result: Result | Sweep) -> str:
    """Return the protocol, with whatever else decides whether two figures can be set side by side."""
    scoring, words = result.get("scoring"), [result["protocol"]]
    fields = get_task(result["task"]).scoring_fields
    if train := result.get("train"):
        words.append(f"trained on {train['name']}")
    if result.get("known_form"):
        words.append("known form")
    if scoring and "profile" in fields:
        words.append(f"{scoring['profile']} profile" + ", Persian folded" * scoring["fold_persian"])
        words += ["spelling folded"] * scoring.get("fold_spelling", False)
    if scoring and "classes" in fields and scoring.get("classes") == "letters":
        words.append("letter classes")
    if limit := result.get("limit"):
        words.append(f"subset of {limit:,}" + (f" by seed {seed}" if (seed := result.get("limit_seed")) else ""))
    return ", ".join(words)


def describe_outdated(result: Result) -> str:
    """Return what has changed in the scoring since a result was made, starting "was scored by"."""
    changes = "; ".join(correction.summary for correction in corrections_since(result))
    return f"was scored by rules {result['rules']}, which have been corrected: {changes}"


def cautions(result: Result) -> list[str]:
    """Return a sentence for each count of samples that were left out or failed, or whose scores may mislead."""
    sentences = [f"Left out {counted(n, 'more sample')}, being {why}." for why, n in result["left_out"].items()]
    sentences += [f"Scored {counted(n, 'sample')} despite being {what}." for what, n in result["caveats"].items()]
    sentences += [describe_failures(n, result["samples"], why) for why, n in result["failure_reasons"].items()]
    if cut_short := result.get("cut_short"):
        sentences.append(f"{describe_cut_short(cut_short)}.")
    if leakage := result["leakage"]:
        sentences += [f"{sentence}." for sentence in describe_leakage(leakage)]
    return sentences


def describe_failures(count: int, samples: int, reason: str) -> str:
    """Return how many of the samples failed for a reason."""
    verb = "counts" if count == 1 else "count"
    return f"{count:,} of {counted(samples, 'sample')} failed, and {verb} as wrong: {reason}"


def describe_cut_short(count: int) -> str:
    """Return how many of an endpoint's answers stopped before their end."""
    return f"{counted(count, 'answer was', 'answers were')} cut short, and scored with the rest missing"


def describe_leakage(leakage: Leakage) -> list[str]:
    """Return how many of the scored samples have the pixels, and how many the text, of a training sample."""
    counts = {"pixels": leakage["images"], "text": leakage["texts"]}
    return [
        f"{counted(count, 'test sample has', 'test samples have')} the same {what} as a training sample"
        for what, count in counts.items()
        if count
    ]


def unit_of(result: Subject) -> str:
    """Return what the samples are, such as "lines"."""
    kind = result["dataset"].get("kind", "samples")
    return _UNITS.get(kind, kind)


def sample_count(result: Result) -> str:
    """Return the number of samples with their kind, such as "3 pages"."""
    unit = unit_of(result)
    return f"{result['samples']:,} {unit.removesuffix('s') if result['samples'] == 1 else unit}"
