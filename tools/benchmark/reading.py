"""Time `crnn` against Tesseract, side by side on one core, as `bench run` times them: without their start-up.

`--avx2` also times both with AVX-512 and VNNI hidden, as on an older processor. That needs `cc`, and x86-64 Linux with
`cpuid_fault` in /proc/cpuinfo.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from tools.benchmark.processes import RENDER, in_short_turns, measure

_RECOGNIZERS = "crnn", "tesseract"
_GENERATED = "lines --count 3000 --degrade scan", "pages --count 100 --layout book --degrade scan --dpi 300"


def add_options(parser: argparse.ArgumentParser) -> None:
    """Add this study's own flags."""
    parser.add_argument("--scans", nargs="+", type=Path, help="labelled lines or pages [generated ones]")
    parser.add_argument("--avx2", action="store_true", help="also with AVX-512 hidden")


def rates(data: Path, work: Path, preloaded: Path | None) -> list[float]:
    """Return how many of a dataset's samples each recognizer reads in a CPU second."""
    run = "env", f"LD_PRELOAD={preloaded or ''}", sys.executable, "-m", "bench", "run", "--data", data, "--threads", 1
    with tempfile.TemporaryDirectory(dir=work) as folder:
        results = [Path(folder, f"{name}.json") for name in _RECOGNIZERS]
        in_short_turns(
            [(*run, "--results", folder, "--recognizer", each.stem, "--json", each) for each in results], (1, 3)
        )
        return [json.loads(each.read_bytes())["timing"]["samples_per_cpu_second"] for each in results]


def rows(scans: Sequence[Path] | None, avx2: bool) -> Iterator[tuple[str, float, float]]:
    """Yield what was read, and the two rates."""
    with tempfile.TemporaryDirectory() as folder:
        work, shims = Path(folder), dict[str, Path | None]({"": None})
        if avx2:
            shims[", AVX2 only"] = shim = work / "avx2_only.so"
            subprocess.run(["cc", "-shared", "-fPIC", "-o", shim, Path(__file__).with_name("avx2_only.c")], check=True)
        for flags in () if scans else _GENERATED:
            measure(*RENDER, *flags.split(), "--out", work)
        for data in scans or (work / "lines", work / "pages"):
            for remark, preloaded in shims.items():
                ours, theirs = rates(data, work, preloaded)
                yield f"Reading `{data.name}`{remark}", ours, theirs


def main(parser: argparse.ArgumentParser, arguments: list[str]) -> None:
    """Parse the arguments, run the study and print its figures."""
    add_options(parser)
    options = parser.parse_args(arguments)
    print("| Work | `crnn`, each CPU second | Tesseract | Times as fast |", "|---" * 4 + "|", sep="\n")
    for work, ours, theirs in rows(options.scans, options.avx2):
        print(f"| {work} | {ours:.1f} | {theirs:.1f} | {ours / theirs:.1f}× |", flush=True)
