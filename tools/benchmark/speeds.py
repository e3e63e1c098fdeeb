"""Print the manual's whole table of speeds: against an earlier revision, other generators, and Tesseract.

Each row is timed side by side on one core. `revision`, `peers` and `reading` say how, and print more about each.
"""

import argparse
import statistics
from collections.abc import Iterator

from tools.benchmark import peers, reading, revision

_JOBS = {
    "lines": "Clean lines",
    "photo": "`photo` lines",
    "pages": "`scan` book pages",
    "colour": "Colour pages under `photo`",
    "print": "The `print` stream",
    "handwriting": "The `handwriting` stream",
}


def rows(parser: argparse.ArgumentParser, options: argparse.Namespace) -> Iterator[tuple[str, float, str, float]]:
    """Yield the work, our samples in a CPU second, the other side's name, and its samples."""
    base = revision.base_tree(parser, options)
    for name, work in _JOBS.items():
        job = revision.JOBS[name]
        before, now = map(statistics.median, zip(*revision.timed_runs(job, base, options.runs), strict=True))
        yield work, job.samples / now, f"mashq at {base.name[:7]}", job.samples / before
    for task, peer, images, ours, theirs, _ in peers.rows(options, options.runs):
        yield task, images / ours, peer, images / theirs
    for work, ours, theirs in reading.rows(options.scans, options.avx2):
        yield work, ours, "Tesseract", theirs


def main(parser: argparse.ArgumentParser, arguments: list[str]) -> None:
    """Parse the arguments, run the study and print its figures."""
    for study in (revision, peers, reading):
        study.add_options(parser)
    options = parser.parse_args(arguments)
    print("| Work | Ours, each CPU second | Beside | Theirs | Times as fast |", "|---" * 5 + "|", sep="\n")
    for work, ours, other, theirs in rows(parser, options):
        rates = [f"{rate:,.0f}" if rate >= 100 else f"{rate:.1f}" for rate in (ours, theirs)]
        print(f"| {work} | {rates[0]} | {other} | {rates[1]} | {ours / theirs:.2f}× |", flush=True)
