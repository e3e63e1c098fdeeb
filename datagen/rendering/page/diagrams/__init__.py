"""Draws diagrams, whose labels are lines of text like any other."""

from collections.abc import Callable, Sequence

from datagen.rendering.canvas.palette import Palette
from datagen.rendering.page.diagrams import nodes, plots
from datagen.rendering.page.diagrams.sketch import DiagramLabels, Sketch
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.page import Page

DIAGRAMS: dict[str, Callable[[Sketch], None]] = {
    "flow": nodes.flow_chart,
    "tree": nodes.tree,
    "branches": nodes.branches,
    "cycle": nodes.cycle,
    "pyramid": nodes.pyramid,
    "timeline": nodes.timeline,
    "graph": plots.graph,
    "geometry": plots.geometry,
    "map": plots.country_map,
    "parts": plots.labelled_parts,
    "photograph": plots.labelled_photograph,
}
_COMMONER = ("flow", "tree", "cycle", "graph", "graph")
_LEAST_SIZE = (11, 6)  # ems


def place_diagram(
    page: Page,
    frame: PageFrame,
    size: tuple[float, float],
    labels: DiagramLabels,
    palettes: Sequence[Palette],
    kind: str = "",
) -> bool:
    """Place a diagram of at most `size` ems, of any kind unless one is named, and return whether there was room."""
    top = frame.below(0.5 * page.em)
    width, height = min(round(size[0] * page.em), frame.width), min(round(size[1] * page.em), frame.bottom - top)
    if width < _LEAST_SIZE[0] * page.em or height < _LEAST_SIZE[1] * page.em:
        return False
    left = frame.left + (frame.width - width) // 2
    sketch = Sketch(page, (left, top, left + width, top + height), labels, palettes)
    DIAGRAMS[kind or page.rng.choice([*DIAGRAMS, *_COMMONER])](sketch)
    sketch.finish()
    frame.move_to(top + height + 0.4 * page.em)
    return True
