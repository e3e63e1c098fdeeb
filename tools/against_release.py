"""Time the generator against an earlier commit, in turns: python tools/against_release.py [--base COMMIT]

Each job is a whole process on one core, with the caches on disk warm. Start-up and exit are included, but not in
`stream`, whose start-up is `first-sample`. It needs what the `books` recipe needs.
"""

import argparse
import io
import json
import statistics
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from commands import in_short_turns

ROOT = Path(__file__).parents[1]
LINES = "lines --shaper harfbuzz --height 48"
RENDERS = {
    "lines": (LINES, 6_000),
    "photo": (f"{LINES} --degrade photo", 3_000),
    "pages": ("pages --layout book --degrade scan --dpi 300", 80),
}
STREAMS = {"stream": 5_120, "first-sample": 1}
JOBS = (*STREAMS, *RENDERS)

STREAM = """
import inspect, sys, time, cv2, xxhash
from datagen import Recipe, Samples, read_recipe
cv2.setNumThreads(1)
count, out = int(sys.argv[1]), sys.argv[2]
only_text = count > 1 and "truth" in inspect.signature(Samples).parameters
samples = Samples(Recipe(**read_recipe("books") | {"count": count}), **{"truth": "text"} if only_text else {})
drawn = (each for at in range(0, count, 64) for each in samples.__getitems__(range(at, min(at + 64, count))))
start = time.process_time()
checksums = [xxhash.xxh3_128_hexdigest(sample.image.tobytes()) for sample in drawn]
with open(out, "w") as file:
    print(time.process_time() - start, *checksums, file=file)
"""


class Outcome(NamedTuple):
    cpu: float
    checksums: list[str]  # of each image


def command(tree: Path, job: str, share: float, out: Path) -> tuple[object, ...]:
    python = ("env", f"PYTHONPATH={tree}", sys.executable, "-P")
    if job in STREAMS:
        count = 1 if job == "first-sample" else max(round(STREAMS[job] * share), 2)  # STREAM tells them by this
        return *python, "-c", STREAM, count, out
    flags, count = RENDERS[job]
    how = ("--count", max(round(count * share), 1), "--jobs", 1, "--out", out)
    return *python, "-m", "datagen", "render", *flags.split(), *how


def outcome(job: str, cpu: float, out: Path) -> Outcome:
    if job in STREAMS:
        drawing, *checksums = out.read_text().split()
        return Outcome(float(drawing) if job == "stream" else cpu, checksums)
    files = sorted(out.glob("*/*/metadata.jsonl"))
    return Outcome(cpu, [json.loads(line)["checksum"] for file in files for line in file.read_bytes().splitlines()])


def run(trees: Sequence[Path], job: str, share: float, expected: Sequence[float]) -> list[Outcome]:
    with tempfile.TemporaryDirectory() as work:
        outs = [Path(work, str(number)) for number in range(len(trees))]
        commands = [command(tree, job, share, out) for tree, out in zip(trees, outs, strict=True)]
        return [outcome(job, cost.cpu, out) for cost, out in zip(in_short_turns(commands, expected), outs, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--base", default="65742a5", help="a commit, or the folder of a checkout")
    parser.add_argument("--turns", type=int, default=3)
    parser.add_argument("--share", type=float, default=1.0, help="of each job's usual size")
    parser.add_argument("--only", nargs="+", choices=JOBS, default=JOBS)
    parser.add_argument("--warm-up", action=argparse.BooleanOptionalAction, default=True)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if not (base := Path(options.base)).is_dir():
            archive = subprocess.run(["git", "archive", options.base], cwd=ROOT, stdout=subprocess.PIPE, check=True)
            with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar:
                tar.extractall(base := Path(folder), filter="data")
        trees = (base.resolve(), ROOT)
        print(
            "| Job | Images | CPU s, before | Now | Ratio | Of each run | Images that differ |",
            "|---" * 7 + "|",
            sep="\n",
        )
        for job in options.only:
            if options.warm_up:  # to compile the code, and fill the caches on disk
                run(trees, job, options.share, (1, 1))
            turns: list[list[Outcome]] = []
            for _ in range(options.turns):
                turns.append(run(trees, job, options.share, [each.cpu for each in turns[-1]] if turns else (1, 1)))
            before, now = (statistics.median(turn[side].cpu for turn in turns) for side in (0, 1))
            (_, old), (_, new) = turns[0]
            ratios = [first.cpu / second.cpu for first, second in turns]
            differ = sum(first != second for first, second in zip(old, new, strict=True))
            cells = (job, f"{len(new):,}", f"{before:.1f}", f"{now:.1f}", f"{statistics.median(ratios):.2f}×")
            each = ", ".join(f"{ratio:.2f}" for ratio in ratios)
            print("|", " | ".join((*cells, each, str(differ))), "|", flush=True)


if __name__ == "__main__":
    main()
