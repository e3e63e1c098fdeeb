"""How `datagen` scales with workers, samples, text and recipes. Run it on a quiet machine."""

import argparse
import os
import shutil
import statistics
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from commands import RENDER, Cost, datagen_render, in_short_turns, measure

from datagen.core.console import format_table
from datagen.text.sources import PROSE, read_lines

Table = tuple[list[str], list[list[str]]]

STREAM = """
import sys, cv2
from datagen import Recipe, Samples, read_recipe
cv2.setNumThreads(1)
name, count, truth = sys.argv[1], int(sys.argv[2]), sys.argv[3]
samples = Samples(Recipe(**read_recipe(name) | {"count": count}), truth=truth)
for at in range(0, count, 64):
    samples.__getitems__(range(at, min(at + 64, count)))
"""


def workers(render: Callable[..., Cost], work: Path) -> Table:
    rows = []
    for kind, count in (("lines", 30_000), ("lines", 100_000), ("pages", 1_200)):
        with tempfile.TemporaryDirectory(dir=work) as out:
            commands = [(*RENDER, kind, "--count", count, "--jobs", jobs, "--out", f"{out}/{jobs}") for jobs in (1, 2)]
            one, two = (cost.wall for cost in in_short_turns(commands, (1.8, 1)))
        rows.append([f"{count:,} {kind}", f"{one:.1f}", f"{two:.1f}", f"{one / two:.2f}×"])
    return ["", "1 worker, s", "2 workers, s", "speed-up"], rows


def memory(render: Callable[..., Cost], work: Path) -> Table:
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


def million(render: Callable[..., Cost], work: Path) -> Table:
    rows = []
    for count in (100_000, 1_000_000):
        cost = render("words", "--count", count, "--lexicon", "ar", "--low-res", "--pack")
        size = sum(path.stat().st_size for path in (work / "out").rglob("*.*"))
        rows.append(
            [f"{count:,} words", f"{cost.wall:.0f}", f"{cost.cpu:.0f}", f"{cost.megabytes:.0f}", f"{size / 1e9:.2f}"]
        )
    return ["", "s", "CPU s", "peak MB", "GB on disk"], rows


def recipes(render: Callable[..., Cost], work: Path) -> Table:
    def stream(name: str, count: int, truth: str = "text") -> Cost:
        return measure(sys.executable, "-c", STREAM, name, count, truth)

    rows, count = [], 6_400
    for name in ("books", "print", "handwriting"):
        stream(name, count)  # fills the caches on disk
        turns = [[stream(name, 1), stream(name, count), stream(name, count, "all")] for _ in range(3)]
        first, *times = (statistics.median(cost.cpu for cost in costs) for costs in zip(*turns, strict=True))
        rates = (f"{count / (seconds - first):.0f}" for seconds in times)
        rows.append([name, f"{first:.1f}", *rates, f"{max(cost.megabytes for costs in turns for cost in costs):.0f}"])
    return ["", "first sample, CPU s", "lines /CPU s", "with boxes", "peak MB"], rows


def main() -> None:
    studies = {study.__name__: study for study in (workers, memory, million, recipes)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=studies)
    study = studies[parser.parse_args().study]
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)

        def render(*options: object) -> Cost:
            shutil.rmtree(work / "out", ignore_errors=True)
            return datagen_render(*options, "--out", work / "out")

        print(format_table(*study(render, work)))


if __name__ == "__main__":
    main()
