"""How a result's recognizer, conditions and numbers are written, in comparisons and reports alike."""

import hashlib

from bench.results.schema import Result, Subject, Sweep, corrections_since
from bench.tasks import get_task

_UNITS = {"hand": "glyphs"}
_LONGEST_OPTION = 100


def percent(value: float | None) -> str:
    return "" if value is None else f"{100 * value:.2f}%"


def span(bounds: list[float] | None) -> str:
    return f"{100 * bounds[0]:.2f}-{100 * bounds[1]:.2f}" if bounds else ""


def amount(value: float | None) -> str:
    return "" if value is None else f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def duration(seconds: float) -> str:
    return f"{amount(seconds)} s" if seconds >= 1 else f"{amount(1000 * seconds)} ms"


def entrant_title(result: Subject) -> str:
    options = (result.get("options") or {}).items()
    settings = [result.get("variant"), *(f"{name}={_abridged(value)}" for name, value in options)]
    if model := result.get("model"):
        settings.append(model["name"])
    named = ", ".join(filter(None, settings))
    return f"{result['recognizer']} ({named})" if named else result["recognizer"]


def _abridged(value: str) -> str:
    """A prompt would fill the table. The hash tells two apart."""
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
    changes = "; ".join(correction.summary for correction in corrections_since(result))
    return f"was scored by rules {result.get('rules', 1)}, which have been corrected: {changes}"


def cautions(result: Result) -> list[str]:
    """Return a sentence for each count of samples that were left out, or whose scores mislead."""
    sentences = [f"{count:,} more samples were left out, being {why}." for why, count in result["left_out"].items()]
    if cut_short := result.get("cut_short"):
        sentences.append(f"{cut_short:,} answers were cut short, and are scored as they are.")
    return sentences + [f"{count:,} samples are {what}." for what, count in result["caveats"].items()]


def unit_of(result: Subject) -> str:
    kind = result["dataset"].get("kind", "samples")
    return _UNITS.get(kind, kind)


def sample_count(result: Result) -> str:
    unit = unit_of(result)
    return f"{result['samples']:,} {unit.removesuffix('s') if result['samples'] == 1 else unit}"
