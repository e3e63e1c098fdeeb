"""Time the cascade's scan beside OpenCV 4's on the same pages, and compare the windows that each accepts."""

import argparse
import json
import os
import subprocess
import tempfile
import time
from pathlib import Path
from typing import cast

import cv2
import numpy as np
from numpy.typing import NDArray

from baselines.cascade import Cascade, export_opencv
from baselines.cascade.haar import SIDE
from baselines.cascade.model import CascadeModel
from baselines.cascade.scan import scan_scales
from baselines.cascade.stages import Cascades
from datagen import Recipe, Samples
from datagen.core.console import format_table

FACTOR = 1.19
SMALLEST, LARGEST = 32, 72  # windows for 12 to 24 pt at 150 dpi

Window = tuple[str, int, int, int]


def our_windows(cascades: Cascades, image: NDArray[np.uint8], threads: int = 1) -> tuple[set[Window], float, float]:
    """Return the windows as (label, x, y, side), and the CPU and wall seconds."""
    scales = [np.float32(FACTOR**power) for power in range(40) if SMALLEST <= round(SIDE * FACTOR**power) <= LARGEST]
    cpu, wall = time.process_time(), time.perf_counter()
    levels = scan_scales(cascades, image, cast(list[float], scales), threads)
    cpu, wall = time.process_time() - cpu, time.perf_counter() - wall
    windows: set[Window] = set()
    for scale, hits in zip(scales, levels, strict=True):
        x, y = (np.rint(each.astype(np.float32) * scale).astype(int).tolist() for each in (hits.x, hits.y))
        windows.update(zip(cascades.labels[hits.cascade].tolist(), x, y, [round(SIDE * scale)] * len(x), strict=True))
    return windows, cpu, wall


def opencv_windows(
    python: str, folder: Path, image: NDArray[np.uint8], threads: int = 1
) -> tuple[set[Window], float, float]:
    """Return the same from OpenCV 4, for the XML files in `folder`."""
    cv2.imwrite(str(folder / "page.png"), image)
    arguments = Path(__file__).with_name("opencv_peer.py"), folder, folder / "page.png", FACTOR, SMALLEST, LARGEST
    answer = json.loads(subprocess.check_output([python, *map(str, arguments), str(threads)]))
    windows = {(label, *window) for label, found in answer["windows"].items() for window in found}
    return windows, answer["cpu"], answer["wall"]


def main(parser: argparse.ArgumentParser, arguments: list[str]) -> None:
    """Parse the arguments, run the study and print its figures."""
    parser.add_argument("--python", default=os.environ.get("MASHQ_OPENCV4_PYTHON"), help="[$MASHQ_OPENCV4_PYTHON]")
    parser.add_argument("--pages", type=int, default=3)
    parser.add_argument("--threads", type=int, default=1)
    options = parser.parse_args(arguments)
    if not options.python:
        parser.error("name the Python of an environment that has opencv-python-headless<5")
    cv2.setNumThreads(options.threads)
    cascades = CascadeModel.load(Cascade().shipped_model()).cascades
    pages, rows = Samples(Recipe(kind="pages", count=options.pages)), []
    our_windows(cascades, pages[0].image[:300])  # compiles
    with tempfile.TemporaryDirectory() as folder:
        export_opencv(folder)
        for page in pages:
            mine, cpu, wall = our_windows(cascades, page.image, options.threads)
            peer, peer_cpu, peer_wall = opencv_windows(options.python, Path(folder), page.image, options.threads)
            times = f"{cpu:.2f}", f"{peer_cpu:.2f}", f"{peer_cpu / cpu:.1f}×", f"{peer_wall / wall:.1f}×"
            rows.append([f"{page.truth['font']} {page.truth['size']:g} pt", len(peer), len(mine ^ peer), *times])
    print(format_table(["page", "windows", "differing", "ours CPU s", "OpenCV CPU s", "ratio", "by the clock"], rows))
