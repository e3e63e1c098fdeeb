"""Run the benchmarks on this checkout and on a base revision, in turns, and fail on a confirmed slowdown."""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from datagen.console import format_table

CHECKOUT = Path(__file__).resolve().parents[2]
CONFIRMATIONS = 2
# These need no compiling, which a fresh copy of the base would have to do on every run.
SHORT_FORM = ["tests/speed/test_render.py", "tests/speed/test_crnn.py"]


def git(*arguments):
    done = subprocess.run(["git", "-C", CHECKOUT, *arguments], capture_output=True, text=True)
    return done.stdout.strip() if done.returncode == 0 else None


def default_base():
    """Return where this branch left main; else HEAD for uncommitted work; else the commit before."""
    fork = git("merge-base", "HEAD", "origin/main") or git("merge-base", "HEAD", "main")
    if fork and fork != git("rev-parse", "HEAD"):
        return fork
    return "HEAD" if git("status", "--porcelain", "--untracked-files=no") else "HEAD~1"


def unpack(revision, folder):
    """Put the revision's code beside today's benchmarks, so that both sides do the same work."""
    archive = subprocess.run(["git", "-C", CHECKOUT, "archive", revision], capture_output=True, check=True).stdout
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    shutil.rmtree(folder / "tests", ignore_errors=True)
    shutil.copytree(CHECKOUT / "tests", folder / "tests")
    shutil.copy(CHECKOUT / "pyproject.toml", folder)


def run_suite(tree, selection):
    """Return each benchmark's least time. One that the base can't run is new, and is left out."""
    with tempfile.TemporaryDirectory() as scratch:
        report = Path(scratch) / "report.json"
        command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", "--continue-on-collection-errors"]
        done = subprocess.run(
            [*command, f"--basetemp={scratch}/tmp", f"--benchmark-json={report}", *selection],
            cwd=tree, capture_output=True, text=True,
            env={**os.environ, "PYTHONPATH": str(tree), "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
        )  # fmt: skip
        if done.returncode and tree == CHECKOUT:
            sys.exit(f"the benchmarks fail on this checkout:\n{done.stdout[-4000:]}{done.stderr[-2000:]}")
        found = json.loads(report.read_bytes() or "{}") if report.exists() else {}
    return {entry["fullname"]: entry["stats"]["min"] for entry in found.get("benchmarks", ())}


def compare(measure, selection, rounds, threshold):
    """Return each side's best times, and the benchmarks that were past the threshold in every round.

    `measure(side, selection)` runs the "base" or the "head". Suspects are run again, since noise
    seldom strikes one side three times running.
    """
    best = {"base": {}, "head": {}}
    suspects = None
    for turn in range(rounds + CONFIRMATIONS):
        if turn >= rounds and not suspects:
            break
        chosen = selection if turn < rounds else sorted(suspects)
        times = {side: measure(side, chosen) for side in (("base", "head") if turn % 2 else ("head", "base"))}
        for side, found in times.items():
            best[side].update({name: min(time, best[side].get(name, time)) for name, time in found.items()})
        slow = {name for name, time in times["base"].items() if times["head"].get(name, 0) >= threshold * time}
        suspects = slow if suspects is None else suspects & slow
    return best["base"], best["head"], suspects


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--base", metavar="REVISION", help="[the fork from main, or HEAD, or HEAD~1]")
    parser.add_argument("--short", action="store_true", help="fewer benchmarks, one round, and a threshold of 2")
    parser.add_argument("--threshold", type=float, help="the slowdown that fails [1.25]")
    arguments = parser.parse_args()
    revision = arguments.base or default_base()
    if not git("rev-parse", "--verify", f"{revision}^{{commit}}"):
        if arguments.base:
            parser.error(f"there is no revision {revision}")
        print("not compared: this checkout has no earlier revision")
        return 0
    threshold = arguments.threshold or (2.0 if arguments.short else 1.25)
    selection = [*(SHORT_FORM if arguments.short else ["tests/speed"]), "-k", "not peer and not hmmlearn"]
    with tempfile.TemporaryDirectory() as folder:
        trees = {"base": Path(folder), "head": CHECKOUT}
        unpack(revision, trees["base"])
        rounds = 1 if arguments.short else 3
        base, head, slow = compare(lambda side, chosen: run_suite(trees[side], chosen), selection, rounds, threshold)
    rows = []
    for name, time in head.items():
        before, ratio = (f"{base[name] * 1000:.1f}", f"{time / base[name]:.2f}") if name in base else ("new", "")
        rows.append([name.partition("::")[2], before, f"{time * 1000:.1f}", ratio, "SLOWER" * (name in slow)])
    print(format_table(["benchmark", f"{revision[:12]}, ms", "here, ms", "ratio", ""], rows))
    print(f"{len(slow)} of {len(base)} are confirmed at least {threshold:g}× slower")
    return int(bool(slow))


if __name__ == "__main__":
    sys.exit(main())
