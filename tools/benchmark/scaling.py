"""Measure how `datagen` scales with workers, samples, text, values and recipes. Run it on a quiet machine."""

import argparse
import os
import shutil
import statistics
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from datagen.core.console import format_table
from datagen.text.sources import PROSE, read_lines
from tools.benchmark.processes import RENDER, STREAM, CommandCost, in_short_turns, measure

Results = tuple[list[str], list[list[str]]]  # a header and its rows
_CARD = Path(__file__).parents[2] / "docs/examples/card.toml"


def workers(render: Callable[..., CommandCost], work: Path) -> Results:
    """Time two workers against one, by the clock."""
    rows = []
    for kind, count in (("lines", 30_000), ("lines", 100_000), ("pages", 1_200)):
        with tempfile.TemporaryDirectory(dir=work) as out:
            commands = [(*RENDER, kind, "--count", count, "--jobs", jobs, "--out", f"{out}/{jobs}") for jobs in (1, 2)]
            one, two = (cost.wall for cost in in_short_turns(commands, (1.8, 1)))
        rows.append([f"{count:,} {kind}", f"{one:.1f}", f"{two:.1f}", f"{one / two:.2f}×"])
    return ["", "1 worker, s", "2 workers, s", "speed-up"], rows


def memory(render: Callable[..., CommandCost], work: Path) -> Results:
    """Measure peak memory for ten times the samples, and for a gigabyte of text."""
    lines = list(read_lines([str(PROSE)], Counter()))
    with (work / "big.txt").open("w", encoding="utf-8") as file:
        number = 0
        while file.tell() < 10**9:
            number += 1
            file.write("".join(f"{line} {number}\n" for line in lines))  # numbered, so that no two are equal
    os.environ["MASHQ_CACHE"] = str(work / "cache")  # so that the text's copy goes with it
    render("lines", "--count", 1_000)
    runs = {
        "10,000 lines": ("--count", 10_000),
        "100,000 lines": ("--count", 100_000),
        "10,000 lines from 1 GB of text": ("--count", 10_000, "--text", work / "big.txt"),
        "the same, again": ("--count", 10_000, "--text", work / "big.txt"),
    }
    costs = {name: render("lines", *options, "--jobs", 1, "--pack") for name, options in runs.items()}
    return ["", "peak MB", "CPU s"], [
        [name, f"{cost.megabytes:.0f}", f"{cost.cpu:.0f}"] for name, cost in costs.items()
    ]


def million(render: Callable[..., CommandCost], work: Path) -> Results:
    """Measure the time, memory and disk of a million packed words."""
    rows = []
    for count in (100_000, 1_000_000):
        cost = render("words", "--count", count, "--lexicon", "ar", "--low-res", "--pack")
        size = sum(path.stat().st_size for path in (work / "out").rglob("*.*"))
        rows.append(
            [f"{count:,} words", f"{cost.wall:.0f}", f"{cost.cpu:.0f}", f"{cost.megabytes:.0f}", f"{size / 1e9:.2f}"]
        )
    return ["", "s", "CPU s", "peak MB", "GB on disk"], rows


def values(render: Callable[..., CommandCost], work: Path) -> Results:
    """Measure peak memory for a hundred times the rows of `--values`. 50 pages are drawn, from all over the table."""
    rows, table = [], work / "people.csv"
    for count in (10_000, 1_000_000):
        with table.open("w", encoding="utf-8") as file:
            file.write("name,mobile,student\n")
            file.writelines(f"سلمى عادل النجار,05{number:08},نعم\n" for number in range(count))
        cost = render("pages", "--template", _CARD, "--values", table, "--jobs", 1, "--shard", f"0/{count // 50}")
        rows.append([f"{count:,} rows", f"{cost.megabytes:.0f}", f"{cost.cpu:.0f}"])
    return ["", "peak MB", "CPU s"], rows


def recipes(render: Callable[..., CommandCost], work: Path) -> Results:
    """Measure how fast each built-in recipe streams."""

    def stream(name: str, count: int, truth: str = "text") -> CommandCost:
        return measure(sys.executable, "-c", STREAM, name, count, truth, work / "seconds")

    rows, count = [], 6_400
    for name in ("books", "print", "handwriting"):
        stream(name, count)  # fills the caches on disk
        turns = [[stream(name, 1), stream(name, count), stream(name, count, "all")] for _ in range(3)]
        first, *times = (statistics.median(cost.cpu for cost in costs) for costs in zip(*turns, strict=True))
        rates = (f"{count / (seconds - first):.0f}" for seconds in times)
        rows.append([name, f"{first:.1f}", *rates, f"{max(cost.megabytes for costs in turns for cost in costs):.0f}"])
    return ["", "first sample, CPU s", "lines /CPU s", "with boxes", "peak MB"], rows


def main(parser: argparse.ArgumentParser, arguments: list[str]) -> None:
    """Parse the arguments, run the study and print its figures."""
    studies = {study.__name__: study for study in (workers, memory, million, values, recipes)}
    parser.add_argument("over", choices=studies)
    study = studies[parser.parse_args(arguments).over]
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)

        def render(*options: object) -> CommandCost:
            shutil.rmtree(work / "out", ignore_errors=True)
            return measure(*RENDER, *options, "--out", work / "out")

        print(format_table(*study(render, work)))
