"""What a colour `mixed` page costs against a grey `book` page, and whether its digest holds.

It exits with 1 if a page costs over three times as much, a worker needs 500 MB, or a digest differs.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from commands import Cost, datagen_render

from datagen import Dataset
from datagen.core.console import format_table

MOST_RATIO, MOST_MEGABYTES = 3.0, 500
RUNS = {"grey book": ("--layout", "book"), "colour mixed": ("--layout", "mixed", "--colour")}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=100, help="pages in a run")
    parser.add_argument("--dpi", type=int, default=150)
    parser.add_argument("--turns", type=int, default=2, help="of which the quickest counts")
    parser.add_argument("--backgrounds", help="a folder of pictures, in place of generated ones")
    parser.add_argument("--no-digests", action="store_true", help="measure the cost only")
    given = parser.parse_args()
    shared = ("pages", "--paper", "a4", "--dpi", given.dpi, "--degrade", "scan")
    pictures = ("--backgrounds", given.backgrounds) if given.backgrounds else ()
    runs = {name: (*shared, *own, *(pictures if "--colour" in own else ())) for name, own in RUNS.items()}
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)

        def render(name: str, count: int, out: str, jobs: int = 1) -> Cost:
            return datagen_render(*runs[name], "--count", count, "--jobs", jobs, "--out", work / name / out)

        costs: dict[str, list[tuple[Cost, Cost]]] = {name: [] for name in runs}
        for turn in range(given.turns):
            for name in runs:
                costs[name].append((render(name, 1, f"start-{turn}"), render(name, given.count + 1, str(turn))))
        rows, seconds, megabytes = [], [], 0.0
        for name, turns in costs.items():
            # Less a run of one page, or the start-up that both share would flatter the ratio.
            start, whole = (min(cost.cpu for cost in each) for each in zip(*turns, strict=True))
            seconds.append((whole - start) / given.count)
            megabytes = max(cost.megabytes for _, cost in turns)
            pixels = [record["width"] * record["height"] for record in Dataset(work / name / "0/pages").records()]
            size = sum(pixels) / len(pixels) / 1e6
            rows.append([name, f"{size:.2f}", f"{1000 * seconds[-1]:.0f}", f"{whole:.1f}", f"{megabytes:.0f}"])
        print(format_table(["", "megapixels", "CPU ms a page", "CPU s in all", "peak MB"], rows))
        ratio = seconds[1] / seconds[0]
        print(f"a colour page costs {ratio:.2f} grey ones")
        holds = ratio <= MOST_RATIO and megabytes < MOST_MEGABYTES
        if not given.no_digests:
            made = work / "colour mixed"
            render("colour mixed", given.count + 1, "three", jobs=3)
            datagen_render("--manifest", made / "0/pages", *pictures, "--jobs", 2, "--out", made / "rebuilt")
            same = len({Dataset(made / out / "pages").digest for out in ("0", "three", "rebuilt")}) == 1
            print("one worker, three, and two from the manifest:", "one digest" if same else "the digests differ")
            holds &= same
    sys.exit(not holds)


if __name__ == "__main__":
    main()
