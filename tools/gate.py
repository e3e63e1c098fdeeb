"""Run the benchmarks on this checkout and on a base revision, in turns, and fail on a confirmed slowdown.

The base runs today's benchmarks with its own code and entry points, so gated benchmarks import only public names.
The gate also fails if there is no base, if nothing ran on both sides, or if the base can't run a benchmark that it had
itself. Only a new benchmark may go uncompared: it is shown as `not run`, below the base's error. The rest of
`tests/speed` times our kernels beside other libraries'.
"""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import NamedTuple

from datagen.core.console import format_table
from tools.revisions import git, unpack

CHECKOUT = Path(__file__).resolve().parents[1]
CONFIRMATIONS = 2
# These have the least to compile, which a fresh copy of the base does on every run.
SHORT_FORM = ["tests/speed/test_render.py", "tests/speed/test_crnn.py"]
# They run on the base too, so they may import only public names.
FULL_FORM = [*SHORT_FORM, "tests/speed/test_svm.py", "tests/speed/test_recognizers.py"]

Times = dict[str, float]  # seconds, by pytest's name for the benchmark


class Comparison(NamedTuple):
    """Each side's best times, and the benchmarks that are confirmed slower."""

    base: Times
    head: Times
    slower: set[str]


def default_base() -> str:
    """Return where this branch left main; else HEAD for uncommitted work; else the commit before."""
    fork = git(CHECKOUT, "merge-base", "HEAD", "origin/main") or git(CHECKOUT, "merge-base", "HEAD", "main")
    if fork and fork != git(CHECKOUT, "rev-parse", "HEAD"):
        return fork
    return "HEAD" if git(CHECKOUT, "status", "--porcelain", "--untracked-files=no") else "HEAD~1"


def prepare_base(revision: str, folder: Path) -> set[str]:
    """Put the revision's code beside today's benchmarks, so that both sides do the same work.

    Return the names of the benchmark functions that the revision had.
    """
    unpack(CHECKOUT, revision, folder)
    sources = "".join(path.read_text("utf-8") for path in folder.glob("tests/speed/test_*.py"))
    for name in ("tests", "tools"):
        shutil.rmtree(folder / name, ignore_errors=True)
        shutil.copytree(CHECKOUT / name, folder / name)
    shutil.copy(CHECKOUT / "pyproject.toml", folder)
    return set(re.findall(r"^def (test_\w+)", sources, re.MULTILINE))


def run_suite(tree: Path, selection: Sequence[str]) -> tuple[Times, str]:
    """Return each benchmark's least time, and what pytest said if any failed."""
    with tempfile.TemporaryDirectory() as scratch:
        report = Path(scratch) / "report.json"
        command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", "--continue-on-collection-errors"]
        command += ["--confcutdir=tests/speed"]  # the other tests' fixtures may import modules that the base lacks
        # pytest-benchmark times nothing if it takes itself for one of xdist's workers.
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_XDIST")}
        own = {"PYTHONPATH": str(tree), "MASHQ_CACHE": f"{scratch}/cache"}
        done = subprocess.run(
            [*command, "--tb=short", f"--basetemp={scratch}/tmp", f"--benchmark-json={report}", *selection],
            cwd=tree, capture_output=True, text=True,
            env={**inherited, **own, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
        )  # fmt: skip
        found = json.loads(report.read_bytes() or "{}") if report.exists() else {}
    times = {entry["fullname"]: entry["stats"]["min"] for entry in found.get("benchmarks", ())}
    return times, done.stdout[-4000:] + done.stderr[-2000:] if done.returncode else ""


def compare(
    measure: Callable[[str, Sequence[str]], Times], selection: Sequence[str], rounds: int, threshold: float
) -> Comparison:
    """Return each side's best times, and the benchmarks that were past the threshold in every round.

    `measure(side, selection)` runs the "base" or the "head". Suspects are run again, since noise
    seldom strikes one side three times running.
    """
    best: dict[str, Times] = {"base": {}, "head": {}}
    suspects: set[str] = set()
    for turn in range(rounds + CONFIRMATIONS):
        if turn >= rounds and not suspects:
            break
        chosen = selection if turn < rounds else sorted(suspects)
        times = {side: measure(side, chosen) for side in (("base", "head") if turn % 2 else ("head", "base"))}
        for side, found in times.items():
            best[side].update({name: min(time, best[side].get(name, time)) for name, time in found.items()})
        slow = {name for name, time in times["base"].items() if times["head"].get(name, 0) >= threshold * time}
        # Only a time clears a suspect: a round in which the base crashed does not.
        suspects = suspects - (times["base"].keys() - slow) if turn else slow
    return Comparison(best["base"], best["head"], suspects)


def missed(comparison: Comparison, functions_of_base: Collection[str]) -> str | None:
    """Say what should have been compared and was not. Only a benchmark that the base never had may fail on it."""
    if not comparison.base.keys() & comparison.head.keys():
        return "nothing was compared: no benchmark ran on both sides"
    lost = [name.partition("::")[2] for name in comparison.head if name not in comparison.base]
    lost = [name for name in lost if name.partition("[")[0] in functions_of_base]
    return f"the base has these benchmarks but can't run them: {', '.join(lost)}" if lost else None


def main() -> int:
    """Run the comparison, and return the exit code."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--base", metavar="REVISION", help="[the fork from main, or HEAD, or HEAD~1]")
    parser.add_argument("--short", action="store_true", help="fewer benchmarks, one round, and a threshold of 2")
    parser.add_argument("--threshold", type=float, help="the slowdown that fails [1.25]")
    arguments = parser.parse_args()
    revision = arguments.base or default_base()
    if not git(CHECKOUT, "rev-parse", "--verify", f"{revision}^{{commit}}"):
        parser.error(f"nothing was compared: there is no revision {revision}. Fetch the history, or give --base")
    threshold = arguments.threshold or (2.0 if arguments.short else 1.25)
    selection = [*(SHORT_FORM if arguments.short else FULL_FORM), "-k", "not peer"]
    base_failures = []

    with tempfile.TemporaryDirectory() as folder:

        def measure(side: str, chosen: Sequence[str]) -> Times:
            times, failures = run_suite(Path(folder) if side == "base" else CHECKOUT, chosen)
            if failures and side == "head":
                sys.exit(f"the benchmarks fail on this checkout:\n{failures}")
            if failures:
                base_failures.append(failures)
            return times

        functions_of_base = prepare_base(revision, Path(folder))
        base, head, slow = comparison = compare(measure, selection, 1 if arguments.short else 3, threshold)
    if base_failures:
        print(f"on {revision[:12]}:\n{base_failures[0]}")
    rows = []
    for name, time in head.items():
        before, ratio = (f"{base[name] * 1000:.1f}", f"{time / base[name]:.2f}") if name in base else ("not run", "")
        rows.append([name.partition("::")[2], before, f"{time * 1000:.1f}", ratio, "SLOWER" * (name in slow)])
    print(format_table(["benchmark", f"{revision[:12]}, ms", "here, ms", "ratio", ""], rows))
    print(f"{len(base)} of {len(head)} were compared; {len(slow)} are confirmed at least {threshold:g}× slower")
    if fault := missed(comparison, functions_of_base):
        print(f"error: {fault}", file=sys.stderr)
    return int(bool(slow or fault))


if __name__ == "__main__":
    sys.exit(main())
