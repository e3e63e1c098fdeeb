"""Run exported cascades in OpenCV 4. It needs nothing but `opencv-python-headless<5`, in an environment of its own.

    python opencv_peer.py FOLDER IMAGE SCALE_FACTOR SMALLEST LARGEST THREADS

Prints JSON: each cascade's ungrouped windows as [x, y, side], and the seconds that finding them took.
"""

import json
import sys
import time
from pathlib import Path

import cv2


def main(folder: str, path: str, factor: str, smallest: str, largest: str, threads: str) -> None:
    """Run the cascades in `folder` over one image, with OpenCV."""
    cv2.setNumThreads(int(threads))
    image = cv2.imread(path, cv2.IMREAD_GRAYSCALE)
    sizes = {"minSize": (int(smallest),) * 2, "maxSize": (int(largest),) * 2}
    windows, cpu, wall = {}, 0.0, 0.0
    for file in sorted(Path(folder).glob("*.xml")):
        cascade = cv2.CascadeClassifier(str(file))
        # The first call allocates the cascade's buffers, which a program that reads many pages does only once.
        cascade.detectMultiScale(0 * image, float(factor), 0, **sizes)
        cpu, wall = cpu - time.process_time(), wall - time.perf_counter()
        found = cascade.detectMultiScale(image, float(factor), 0, **sizes)
        cpu, wall = cpu + time.process_time(), wall + time.perf_counter()
        windows[file.stem] = sorted([int(x), int(y), int(max(width, height))] for x, y, width, height in found)
    json.dump({"version": cv2.__version__, "cpu": cpu, "wall": wall, "windows": windows}, sys.stdout)


if __name__ == "__main__":
    main(*sys.argv[1:])
