"""Time our page effects beside Augraphy's nearest ones.

Both get the same grey A4 page at 300 dpi, their default settings and one thread, in turns. Neither side's first call
is timed, since it may compile or fill a pool.
"""

import argparse
import os
import statistics
import subprocess
import tempfile
from pathlib import Path

import cv2

from datagen.core.console import format_table
from datagen.degrade.catalogue import find_effect
from tools.benchmark.effects import clean_sample, milliseconds

NEAREST = {
    "rotation": "Geometric(rotate_range=(1, 1))",
    "ink_spread": "InkBleed()",
    "mottling": "InkMottling()",
    "bleed_through": "BleedThrough()",
    "paper": "NoiseTexturize()",
    "stains": "Stains()",
    "uneven_light": "LightingGradient()",
    "gaussian_noise": "SubtleNoise()",
    "jpeg": "Jpeg()",
}
PEER = """
import sys, time, cv2, augraphy
cv2.setNumThreads(1)
page = cv2.imread(sys.argv[1], cv2.IMREAD_GRAYSCALE)
for line in sys.stdin:
    effect, image = eval(line, vars(augraphy)), page.copy()
    start = time.process_time()
    effect(image, force=True)
    print(1000 * (time.process_time() - start), flush=True)
"""


def main(parser: argparse.ArgumentParser, arguments: list[str]) -> None:
    """Parse the arguments, run the study and print its figures."""
    parser.add_argument("python", type=lambda path: Path(path).absolute(), help="of an environment with Augraphy")
    parser.add_argument("--turns", type=int, default=3)
    options = parser.parse_args(arguments)
    cv2.setNumThreads(1)
    page, rows = clean_sample("pages"), []
    one_thread = os.environ | dict.fromkeys(("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    with tempfile.TemporaryDirectory() as work:  # Augraphy keeps a cache in the current folder
        cv2.imwrite(str(Path(work, "page.png")), 255 - page[0])
        command, pipe = [options.python, "-c", PEER, "page.png"], subprocess.PIPE
        with subprocess.Popen(command, cwd=work, env=one_thread, stdin=pipe, stdout=pipe, text=True) as peer:

            def theirs(call: str) -> float:
                assert peer.stdin and peer.stdout
                print(call, file=peer.stdin, flush=True)
                return float(peer.stdout.readline())

            for name, call in NEAREST.items():
                effect = find_effect(name).model_validate({"angle": 1} if name == "rotation" else {})
                theirs(call)
                times = [(milliseconds([effect], page, None, 1), theirs(call)) for _ in range(options.turns)]
                mine, other = (statistics.median(side) for side in zip(*times, strict=True))
                rows.append([name, call.partition("(")[0], f"{mine:.0f}", f"{other:.0f}", f"{other / mine:.1f}×"])
    print(format_table(["effect", "Augraphy's", "ours, ms", "theirs", "ratio"], rows, left=2))
