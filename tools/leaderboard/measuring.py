"""Runs a recognizer on one set, and reduces the result to figures."""

import hashlib
import shutil
from pathlib import Path

import bench
from bench.datasets import open_dataset
from bench.results.schema import Result, group_metrics
from datagen import InputError, rebuild
from tools.leaderboard.entry import Figures
from tools.leaderboard.sets import ScoredSet

_DIGITS = 5
_KEPT = ("cer", "teds", "reading_order", "field_f1")


def data_of(test: ScoredSet, real: Path | None, work: Path) -> Path | None:
    """Return the set's folder, or None if it is a real one that the user lacks."""
    if not test.generated:
        return real / test.source if real and (real / test.source).is_dir() else None
    outcome = rebuild(test.source, work / test.source)
    if not outcome.matches or outcome.dataset is None:
        raise InputError(f"{test.source} is not drawn here as its manifest says: {'; '.join(outcome.differences)}")
    return outcome.dataset.path


def measure(entrant: bench.Entrant, test: ScoredSet, data: Path, work: Path) -> Figures:
    """Run a recognizer on one set, and return its figures."""
    run = bench.run(entrant, data, task=test.task, results=work / "results")
    if run["failures"] == run["samples"]:
        raise InputError(f"it failed on every sample: {next(iter(run['failure_reasons']))}")
    folder, model = Path(str(run["folder"])), run.get("model")
    with open_dataset(data) as dataset:
        files = {record["id"]: record.get("origin", "") for record in dataset.records()}
    figures = Figures(
        content=run["dataset"]["content"],
        model=model["sha256"] if model else None,
        samples=run["samples"],
        failures=run["failures"],
        processor=run["machine"].get("processor", ""),
        scores={
            rules: _scores(bench.score(folder, results=None, **test.scoring(rules)), test, files)
            for rules in test.rules
        },
    )
    if test.timed and (speed := run["timing"].get("samples_per_cpu_second")):
        figures["speed"] = round(speed, 3)
        if entrant.recognizer == "tesseract":
            figures["tesseract_speed"] = figures["speed"]
        elif shutil.which("tesseract"):
            pace = bench.run("tesseract", data, task=test.task, results=None)["timing"]["samples_per_cpu_second"]
            figures["tesseract_speed"] = round(pace or 0, 3)
    return figures


def _scores(result: Result, test: ScoredSet, files: dict[str, str]) -> dict[str, float]:
    scores = {name: value for name, value in result["metrics"].items() if name in _KEPT}
    if "source" in result["means"]:
        scores |= {name: group_metrics(group)["cer"] for name, group in result["by"]["source"].items()}
        scores["mean"] = group_metrics(result["means"]["source"])["cer"]
    elif test.task == "parse" and not test.generated:
        scores["second"] = _second_half(result, files, "teds")
    elif not test.generated and len(files) > 1:
        scores["second"] = _second_half(result, files, "cer")
    return {name: round(value, _DIGITS) for name, value in scores.items()}


def _second_half(result: Result, files: dict[str, str], metric: str) -> float:
    """Return a metric of the later half of the samples, by their files' names. No errors were studied on those."""
    paired = result["paired"]
    assert paired and paired["samples"] == hashlib.sha256("\n".join(files).encode()).hexdigest(), "in another order"
    later = sorted(zip(files.values(), *paired["counts"][metric], strict=True))[len(files) // 2 :]
    return sum(errors for _, errors, _ in later) / max(sum(length for _, _, length in later), 1)
