"""`crnn`'s TEDS on clean generated reports, by how their tables are ruled: python tools/tables_by_ruling.py"""

import argparse
import tempfile
from collections import defaultdict
from random import Random
from unittest.mock import patch

import bench
from datagen import Recipe, Samples, render
from datagen.core.console import format_table
from datagen.rendering.page.layouts import report
from datagen.rendering.page.styles import Design, draw_design


def rulings(recipe: Recipe) -> list[str]:
    """Return each page's ruling, which its record does not hold, by watching the page being designed."""
    designs: list[Design] = []

    def watched(rng: Random) -> Design:
        designs.append(draw_design(rng))
        return designs[-1]

    with patch.object(report, "draw_design", watched):
        samples = Samples(recipe)
        return [designs[-1].table.rules for _ in map(samples.__getitem__, range(len(samples)))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=60)
    parser.add_argument("--seed", type=int, default=1501)
    recipe = Recipe(kind="pages", layout="report", degrade="none", splits=(0, 0, 1), **vars(parser.parse_args()))
    with tempfile.TemporaryDirectory() as folder:
        dataset = render(recipe, folder)
        assert dataset is not None
        paired = bench.run("crnn", dataset.path, task="parse", results=None)["paired"]
    assert paired is not None
    groups = defaultdict(list)
    for ruling, score, weight in zip(rulings(recipe), *paired["counts"]["teds"], strict=True):
        for name in (ruling, "all") if weight else ():
            groups[name].append((score, weight))
    rows = [
        [name, len(pages), f"{sum(score for score, _ in pages) / sum(weight for _, weight in pages):.3f}"]
        for name, pages in sorted(groups.items())
    ]
    print(format_table(["ruling", "pages", "TEDS"], rows))


if __name__ == "__main__":
    main()
