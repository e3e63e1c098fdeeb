"""Measure how `bench read` scales: memory for ten times the pages, and two cores against one. Use a quiet machine."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from datagen import Recipe, render
from datagen.core.console import format_table

_DIFFERENT_PAGES = 30


def read(scans: Path, out: Path, format: str, threads: int) -> tuple[float, float]:
    """Return the wall time of reading a folder, and the peak megabytes of all its processes together."""
    command = [sys.executable, "-m", "bench", "read", scans, "--recognizer", "crnn", "--format", format, "--out", out]
    started, peak = time.perf_counter(), 0
    with psutil.Popen([*map(str, command), "--threads", str(threads)], stderr=subprocess.DEVNULL) as process:
        # With one thread and two cores, the command would open and write pages on the second.
        process.cpu_affinity(process.cpu_affinity()[:threads])
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
            time.sleep(0.2)
        if process.returncode:
            sys.exit("bench read failed")
    return time.perf_counter() - started, peak / 2**20


def main(parser: argparse.ArgumentParser, arguments: list[str]) -> None:
    """Parse the arguments, run the study and print its figures."""
    parser.add_argument("--format", default="alto", help="[alto]")
    format = parser.parse_args(arguments).format
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        recipe = Recipe(
            kind="pages", layout="book", paper="a5", sizes=12, dpi=200, degrade="scan", count=_DIFFERENT_PAGES
        )
        render(recipe, work)
        pages = sorted((work / "pages").rglob("*.png"))
        for count in (30, 300):
            (work / str(count)).mkdir()
            for number in range(count):
                os.link(pages[number % len(pages)], work / f"{count}/{number}.png")
        runs = [(30, 2), (300, 2), (300, 1)]
        costs = [read(work / str(count), work / f"out-{count}-{threads}", format, threads) for count, threads in runs]
    rows = [
        [*map(str, run), f"{wall:.1f}", f"{megabytes:.0f}"] for run, (wall, megabytes) in zip(runs, costs, strict=True)
    ]
    print(format_table(["pages", "cores", "s", "peak MB"], rows))
    print(f"ten times the pages take {costs[1][1] / costs[0][1]:.2f} times the memory")
    print(f"two cores are {costs[2][0] / costs[1][0]:.2f} times as fast as one")
