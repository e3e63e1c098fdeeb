"""Time `mixed` colour pages at 100 dpi: under `photo` at a git revision and here, and under `phone` here.

Each is a whole process on one core that writes its dataset, start-up included, and the three run side by side in short
turns. The memory is that process's peak. A first, untimed run compiles the code and fills the caches.
"""

import argparse
import tempfile
from pathlib import Path

from tools.benchmark.processes import CommandCost, in_short_turns
from tools.benchmark.revision import CHECKOUT, TimedJob, job_command, unpacked
from tools.revisions import git

_FLAGS = "pages --layout mixed --colour --dpi 100 --degrade"
_WARM_UP = 14


def time_pages(base: Path, count: int) -> list[CommandCost]:
    """Return the costs of `photo` on the base, and of `photo` and `phone` on this checkout."""
    here = {"PYTHONPATH": str(CHECKOUT)}
    sides = ("photo", {"PYTHONPATH": str(base), "MASHQ_CACHE": str(base / ".cache")}), ("photo", here), ("phone", here)
    with tempfile.TemporaryDirectory() as work:
        commands = [
            job_command(TimedJob("render", f"{_FLAGS} {preset}", count), variables, Path(work, str(number)))
            for number, (preset, variables) in enumerate(sides)
        ]
        return in_short_turns(commands, (1, 1, 1))


def main(parser: argparse.ArgumentParser, arguments: list[str]) -> None:
    """Parse the arguments, run the study and print its figures."""
    parser.add_argument("revision", nargs="?", default="fd34ac0", help="a commit, branch or tag [fd34ac0]")
    parser.add_argument("--count", type=int, default=280, help="pages in each run [280]")
    parser.add_argument("--no-warm-up", action="store_true", help="if an earlier run has filled the caches")
    parser.add_argument("--folder", type=Path, default=CHECKOUT / "data/benchmark", help="[data/benchmark]")
    options = parser.parse_args(arguments)
    if not (commit := git(CHECKOUT, "rev-parse", "--verify", f"{options.revision}^{{commit}}")):
        parser.error(f"there is no revision {options.revision}")
    base = unpacked(commit, options.folder)
    if not options.no_warm_up:
        time_pages(base, _WARM_UP)
    costs = time_pages(base, options.count)
    print("| Code | Preset | Pages a CPU second | Against the row above | Peak, MB |", "|---" * 5 + "|", sep="\n")
    rows = (commit[:7], "photo"), ("Here", "photo"), ("Here", "phone")
    for (code, preset), cost, above in zip(rows, costs, (None, *costs), strict=False):
        ratio = f"{above.cpu / cost.cpu:.2f}×" if above else ""
        print(f"| {code} | `{preset}` | {options.count / cost.cpu:.1f} | {ratio} | {cost.megabytes:.0f} |")
