"""Time `datagen` beside trdg, text2image and a plain Pillow loop: whole commands, one core, files written."""

import argparse
import json
import shutil
import statistics
import sys
import tempfile
import textwrap
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import cv2

from datagen.arabic.normalise import strip_marks
from datagen.core.files.png import encode_png
from datagen.fonts.finding import find_fonts
from datagen.text.sources import PROSE, read_lines
from tools.benchmark.processes import RENDER, Command, in_short_turns, measure

FONT = find_fonts(["noto-naskh-arabic"], check=False)[0]
TRDG = "import PIL.ImageFont; PIL.ImageFont.core.HAVE_RAQM = False; import trdg.run; trdg.run.main()"
TRDG_FASTEST = "-l ar -f 48 -na 2 -e png -t 1 -ws -im L"
# Skew, a wavy distortion, blur and noise: trdg's flags, and our nearest effects.
TRDG_DEGRADED = "-k 1 -rk -d 1 -do 0 -bl 1 -rbl -b 0"
DEGRADED = 'effects = [{name="rotation", angle=[-1, 1]}, {name="elastic"}, {name="blur"}, {name="gaussian_noise"}]'
TASKS = ("lines", "clean-pages", "degraded-pages")


class PeerTimes(NamedTuple):
    """Our time and one peer's, on one task."""

    task: str
    peer: str
    images: int
    ours: float  # CPU seconds, as are the rest
    theirs: float
    floor: float  # of only encoding and writing our images


def write_lines(source: str, count: int, path: Path) -> None:
    """Write `count` lines of about 50 characters, without the marks that the peers can't draw."""
    words = " ".join(strip_marks(line) for line in read_lines([source], Counter()))
    lines = textwrap.wrap(words[: count * 60], 55)
    path.write_text("".join(f"{lines[number % len(lines)]}\n" for number in range(count)), "utf-8")


def ours(kind: str, text: Path, out: Path, *options: object) -> Command:
    """Return the `datagen render` command that is compared with the peers."""
    return *RENDER, kind, "--text", text, "--fonts", FONT.id, "--jobs", 1, "--out", out, *options


def in_turns(work: Path, turns: int, mine: Command, theirs: Command, guess: float, images: int = 0) -> list[float]:
    """Return the median CPU time of each side, and of writing our images again.

    The `guess` of their ratio only sets how long the first run's turns are. The peer must write so many `images`.
    """
    times: list[list[float]] = []
    for _ in range(turns):
        sides = [cost.cpu for cost in in_short_turns([mine, theirs], times[-1][:2] if times else (1, guess))]
        if (made := len(list(work.glob("out/theirs/*.png")))) != images:
            sys.exit(f"the peer wrote {made} of {images} images")
        times.append([*sides, writing_alone(work / "out/ours", work / "out/again")])
        shutil.rmtree(work / "out")
    return [statistics.median(column) for column in zip(*times, strict=True)]


def writing_alone(dataset: Path, out: Path) -> float:
    """Return the CPU seconds of only encoding and writing a dataset's images."""
    out.mkdir()
    seconds = 0.0
    for number, path in enumerate(sorted(dataset.rglob("*.png"))):
        image = cv2.imread(str(path), cv2.IMREAD_GRAYSCALE)
        if not number:
            encode_png(image)  # loads what it needs
        start = time.process_time()
        (out / f"{number}.png").write_bytes(encode_png(image))
        seconds += time.process_time() - start
    return seconds


def compare_lines(text: Path, count: int, work: Path, turns: int, trdg_python: str | None) -> Iterator[PeerTimes]:
    """Yield our time and each peer's for drawing lines."""
    plain = sys.executable, Path(__file__).with_name("plain_loop.py"), text, FONT.path, 48, work / "out/theirs"
    mine = ours("lines", text, work / "out/ours", "--sizes", 48, "--dpi", 72)
    yield PeerTimes(
        "Lines, 48 px to the em", "A plain Pillow loop", count, *in_turns(work, turns, mine, plain, 6, count)
    )
    if trdg_python:
        trdg: Command = trdg_python, "-c", TRDG, "-c", count, *TRDG_FASTEST.split()
        trdg += "-i", text, "-ft", FONT.path, "--output_dir", work / "out/theirs"
        scaled, recipe = (*mine, "--height", 48), work / "degraded.toml"
        times = in_turns(work, turns, scaled, (*trdg, "-b", 1), 30, count)
        yield PeerTimes("Lines, scaled to 48 px high", "trdg 1.8", count, *times)
        times = in_turns(work, turns, (*scaled, "--recipe", recipe), (*trdg, *TRDG_DEGRADED.split()), 20, count)
        yield PeerTimes("The same, degraded", "trdg 1.8", count, *times)


def compare_pages(text: Path, work: Path, turns: int, degraded: bool) -> Iterator[PeerTimes]:
    """Yield our time and text2image's for drawing pages."""
    (work / "fonts").mkdir(exist_ok=True)
    shutil.copy(FONT.path, work / "fonts")
    prose = work / "prose.txt"
    prose.write_text(" ".join(text.read_text("utf-8").split()), "utf-8")
    words = len(prose.read_text("utf-8").split())
    flag = str(degraded).lower()
    text2image = (
        "text2image", f"--text={prose}", f"--outputbase={work / 'page'}", f"--font={FONT.family}",
        f"--fonts_dir={work / 'fonts'}", f"--fontconfig_tmpdir={work}", "--xsize=2480", "--ysize=3508",
        "--resolution=300", "--ptsize=12", f"--degrade_image={flag}", f"--rotate_image={flag}",
    )  # fmt: skip
    measure(*text2image)
    pages = int((work / "page.box").read_text("utf-8").split()[-1]) + 1
    options: Command = ("--count", pages, "--sizes", 12, "--dpi", 300, "--margin", 100, "--leading", 1.8)
    options += ("--degrade", "noisy" if degraded else "none")
    measure(*ours("pages", prose, work / "counted", *options, "--force"))
    records = [json.loads(line) for file in work.glob("counted/pages/*/metadata.jsonl") for line in file.open("rb")]
    our_words = sum(len(record["text"].split()) for record in records)
    times = in_turns(work, turns, ours("pages", prose, work / "out/ours", *options), text2image, 3)
    task = f"A4 at 300 dpi, {'degraded' if degraded else 'clean'} ({our_words // pages} words a page)"
    yield PeerTimes(task, f"text2image ({words // pages} words)", pages, *times)


def add_options(parser: argparse.ArgumentParser) -> None:
    """Add the flags that this study shares with the whole table."""
    parser.add_argument("--text", default=str(PROSE), help="a book to draw [the bundled prose, repeated]")
    parser.add_argument("--lines", type=int, default=5000, help="that each generator draws [5000]")
    parser.add_argument("--trdg", metavar="PYTHON", help="the Python of an environment that has trdg")


def rows(options: argparse.Namespace, turns: int, tasks: Sequence[str] = TASKS) -> Iterator[PeerTimes]:
    """Yield the times of each task as it ends."""
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        write_lines(options.text, options.lines, text := work / "lines.txt")
        # Compiles our code and checks the font, as an earlier run would have.
        (work / "degraded.toml").write_text(DEGRADED)
        for number, flags in enumerate([(), ("--recipe", work / "degraded.toml")]):
            measure(*ours("lines", text, work / f"warm-{number}", "--sizes", 48, "--dpi", 72, "--height", 48, *flags))
        for name in tasks:
            if name == "lines":
                yield from compare_lines(text, options.lines, work, turns, options.trdg)
            elif shutil.which("text2image"):
                yield from compare_pages(text, work, turns, name == "degraded-pages")
            else:
                print(f"{name} is left out: text2image is not installed", file=sys.stderr)


def main(parser: argparse.ArgumentParser, arguments: list[str]) -> None:
    """Parse the arguments, run the study and print its figures."""
    add_options(parser)
    parser.add_argument("--turns", type=int, default=3)
    parser.add_argument("--only", nargs="+", choices=TASKS, default=TASKS)
    options = parser.parse_args(arguments)
    print("| Task | Peer | Ours, each CPU second | Peer | Ratio | Writing alone |", "|---" * 6 + "|", sep="\n")
    for task, peer, images, mine, theirs, floor in rows(options, options.turns, options.only):
        cells = task, peer, f"{images / mine:.1f}", f"{images / theirs:.1f}", f"{theirs / mine:.1f}×"
        print("|", " | ".join(cells), f"| {images / floor:.1f} |", flush=True)
