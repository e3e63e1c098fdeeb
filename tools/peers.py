"""datagen beside trdg, text2image and a plain Pillow loop: whole commands, one core, files written."""

import argparse
import json
import shutil
import sys
import tempfile
import textwrap
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from commands import datagen_render, measure

from datagen.console import format_table
from datagen.corpus.sources import PROSE, read_lines
from datagen.script.normalise import strip_marks
from datagen.typeset.fonts import bundled_fonts

FONT = bundled_fonts()["noto-naskh-arabic"]
TRDG = "import PIL.ImageFont; PIL.ImageFont.core.HAVE_RAQM = False; import trdg.run; trdg.run.main()"
ROUNDS = 3

Row = tuple[str, str, float, float]  # the task, the peer, and each side's images a CPU second


def write_lines(source: str, count: int, path: Path) -> None:
    """Write `count` lines of about 50 characters, without the marks that the peers can't draw."""
    words = " ".join(strip_marks(line) for line in read_lines([source], Counter()))
    lines = textwrap.wrap(words[: count * 60], 55)
    path.write_text("".join(f"{lines[number % len(lines)]}\n" for number in range(count)), "utf-8")


def ours(kind: str, text: Path, out: Path, *options: object) -> float:
    return datagen_render(kind, "--text", text, "--fonts", FONT.id, "--jobs", 1, "--out", out, *options).cpu


def best(work: Path, *runs: Callable[[], float]) -> list[float]:
    """Run the commands in turn, several times, and return the least CPU time of each."""
    times = []
    for _ in range(ROUNDS):
        times.append([run() for run in runs])
        shutil.rmtree(work / "out", ignore_errors=True)
    return [min(column) for column in zip(*times, strict=True)]


def compare_lines(text: Path, count: int, work: Path, trdg_python: str | None) -> Iterator[Row]:
    def plain() -> float:
        loop = Path(__file__).with_name("plain_loop.py")
        return measure(sys.executable, loop, text, FONT.path, 48, work / "out/plain").cpu

    size = ("--sizes", 48, "--dpi", 72)
    drawn, theirs = best(work, partial(ours, "lines", text, work / "out/ours", *size), plain)
    yield "lines, 48 px to the em", "plain Pillow loop", count / drawn, count / theirs
    if trdg_python:
        options = ("-l", "ar", "-i", text, "-c", count, "-f", 48, "-b", 1, "-na", 2, "-e", "png", "-t", 1)
        theirs = measure(trdg_python, "-c", TRDG, *options, "-ft", FONT.path, "--output_dir", work / "trdg").cpu
        (drawn,) = best(work, partial(ours, "lines", text, work / "out/ours", *size, "--height", 48))
        yield "the same, scaled to 48 px high", "trdg 1.8", count / drawn, count / theirs


def compare_pages(text: Path, work: Path, degraded: bool) -> Iterator[Row]:
    (work / "fonts").mkdir(exist_ok=True)
    shutil.copy(FONT.path, work / "fonts")
    prose = work / "prose.txt"
    prose.write_text(" ".join(text.read_text("utf-8").split()), "utf-8")
    words = len(prose.read_text("utf-8").split())

    def text2image() -> float:
        flag = str(degraded).lower()
        return measure(
            "text2image", f"--text={prose}", f"--outputbase={work / 'page'}", f"--font={FONT.family}",
            f"--fonts_dir={work / 'fonts'}", f"--fontconfig_tmpdir={work}", "--xsize=2480", "--ysize=3508",
            "--resolution=300", "--ptsize=12", f"--degrade_image={flag}", f"--rotate_image={flag}",
        ).cpu  # fmt: skip

    text2image()
    pages = int((work / "page.box").read_text("utf-8").split()[-1]) + 1
    options: tuple[object, ...] = ("--count", pages, "--sizes", 12, "--dpi", 300, "--margin", 100, "--leading", 1.8)
    options += ("--degrade", "noisy" if degraded else "none")
    ours("pages", prose, work / "counted", *options, "--force")
    records = [json.loads(line) for file in work.glob("counted/pages/*/metadata.jsonl") for line in file.open("rb")]
    our_words = sum(len(record["text"].split()) for record in records)
    drawn, theirs = best(work, partial(ours, "pages", prose, work / "out", *options), text2image)
    task = f"A4 at 300 dpi, {'degraded' if degraded else 'clean'} ({our_words // pages} words a page)"
    yield task, f"text2image ({words // pages} words)", pages / drawn, pages / theirs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--text", default=str(PROSE), help="a book to draw [the bundled prose, repeated]")
    parser.add_argument("--lines", type=int, default=5000)
    parser.add_argument("--trdg", metavar="PYTHON", help="the Python of an environment that has trdg")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        write_lines(arguments.text, arguments.lines, work / "lines.txt")
        rows = list(compare_lines(work / "lines.txt", arguments.lines, work, arguments.trdg))
        if shutil.which("text2image"):
            rows += [row for degraded in (False, True) for row in compare_pages(work / "lines.txt", work, degraded)]
    table = [[task, peer, f"{mine:.1f}", f"{theirs:.1f}", f"{mine / theirs:.1f}×"] for task, peer, mine, theirs in rows]
    print(format_table(["task", "peer", "ours /CPU s", "peer /CPU s", "ratio"], table, left=2))


if __name__ == "__main__":
    main()
