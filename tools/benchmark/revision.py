"""Time this checkout against a git revision, side by side in short turns.

Each job is a whole process on one core. Start-up and exit are included, except in the streams. The revision is
unpacked under `--folder` with its own metadata, entry points and cache, and is kept there for the next run. A first,
untimed run of each job compiles both sides' code and fills their caches. The streams and `first-sample` need the
fonts of the built-in recipes.
"""

import argparse
import statistics
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from tools.benchmark.processes import STREAM, Command, in_short_turns
from tools.revisions import git, unpack

CHECKOUT = Path(__file__).resolve().parents[2]
_LINES = "lines --shaper harfbuzz --height 48"


class TimedJob(NamedTuple):
    """A `render` with these flags, a `stream` of this built-in recipe, or any `command` of the project."""

    kind: str
    arguments: str
    samples: int = 1


JOBS = {
    "lines": TimedJob("render", _LINES, 6_000),
    "photo": TimedJob("render", f"{_LINES} --degrade photo", 3_000),
    "pages": TimedJob("render", "pages --layout book --degrade scan --dpi 300", 80),
    "colour": TimedJob("render", "pages --layout report,invoice,newspaper --colour --degrade photo", 90),
    "print": TimedJob("stream", "print", 6_400),
    "handwriting": TimedJob("stream", "handwriting", 6_400),
    "help": TimedJob("command", "datagen --help"),
    "bench-help": TimedJob("command", "bench --help"),
    "one-line": TimedJob("render", _LINES),
    "first-sample": TimedJob("stream", "print"),
}


def unpacked(commit: str, folder: Path) -> Path:
    """Return the commit's tree under `folder`, and unpack it if no earlier run did."""
    tree = folder.resolve() / commit
    if not tree.is_dir():
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            (staged := Path(scratch, commit)).mkdir()
            unpack(CHECKOUT, commit, staged)
            staged.rename(tree)
    return tree


def job_command(job: TimedJob, variables: dict[str, str], out: Path) -> Command:
    """Return the command that runs the job with these environment variables."""
    python = "env", *(f"{name}={value}" for name, value in variables.items()), sys.executable, "-P"
    if job.kind == "stream":
        return *python, "-c", STREAM, job.arguments, job.samples, "text", out
    if job.kind == "render":
        flags = *job.arguments.split(), "--count", job.samples, "--jobs", 1, "--out", out
        return *python, "-m", "datagen", "render", *flags
    return *python, "-m", *job.arguments.split()


def time_job(job: TimedJob, base: Path, expected: Sequence[float]) -> list[float]:
    """Return the job's CPU seconds on the base and on this checkout."""
    with tempfile.TemporaryDirectory() as work:
        outs = Path(work, "base"), Path(work, "here")
        commands = (
            job_command(job, {"PYTHONPATH": str(base), "MASHQ_CACHE": str(base / ".cache")}, outs[0]),
            job_command(job, {"PYTHONPATH": str(CHECKOUT)}, outs[1]),
        )
        costs = in_short_turns(commands, expected)
        if job.kind == "stream" and job.samples > 1:
            return [float(out.read_text()) for out in outs]
        return [cost.cpu for cost in costs]


def timed_runs(job: TimedJob, base: Path, count: int, *, warm_up: bool = True) -> list[list[float]]:
    """Return the two sides' CPU seconds in each of some runs."""
    if warm_up:
        time_job(job, base, (1, 1))
    runs: list[list[float]] = []
    for _ in range(count):
        runs.append(time_job(job, base, runs[-1] if runs else (1, 1)))
    return runs


def add_options(parser: argparse.ArgumentParser) -> None:
    """Add the flags that this study shares with the whole table."""
    parser.add_argument("revision", help="a commit, branch or tag")
    parser.add_argument("--runs", type=int, default=3, help="of each job; the median counts [3]")
    parser.add_argument("--folder", type=Path, default=CHECKOUT / "data/benchmark", help="[data/benchmark]")


def base_tree(parser: argparse.ArgumentParser, options: argparse.Namespace) -> Path:
    """Check those flags, and return the revision's tree, which is named for its commit."""
    if options.runs < 1:
        parser.error("--runs must be at least 1")
    if not (commit := git(CHECKOUT, "rev-parse", "--verify", f"{options.revision}^{{commit}}")):
        parser.error(f"there is no revision {options.revision}")
    return unpacked(commit, options.folder)


def main(parser: argparse.ArgumentParser, arguments: list[str]) -> None:
    """Parse the arguments, run the study and print its figures."""
    add_options(parser)
    parser.add_argument("--only", nargs="+", choices=JOBS, default=JOBS, metavar="JOB", help=", ".join(JOBS))
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies each job's number of samples [1]")
    parser.add_argument("--no-warm-up", action="store_true", help="if an earlier run has filled the caches")
    options = parser.parse_args(arguments)
    base = base_tree(parser, options)
    print(
        f"| Job | Samples | {base.name[:7]}, CPU s | Here | Times as fast | Of each run |", "|---" * 6 + "|", sep="\n"
    )
    for name in options.only:
        job = JOBS[name]
        if job.samples > 1:
            job = job._replace(samples=max(round(job.samples * options.scale), 2))
        runs = timed_runs(job, base, options.runs, warm_up=not options.no_warm_up)
        before, now = map(statistics.median, zip(*runs, strict=True))
        ratios = [first / second for first, second in runs]
        cells = name, f"{job.samples:,}", f"{before:.2f}", f"{now:.2f}", f"{statistics.median(ratios):.2f}×"
        print("|", " | ".join(cells), "|", ", ".join(f"{ratio:.2f}" for ratio in ratios), "|", flush=True)
