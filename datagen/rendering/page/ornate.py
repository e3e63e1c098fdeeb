"""Puts blocks in boxes, and short texts on banners, of many shapes and edges."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, Literal

from datagen.core.boxes import Rect, union
from datagen.rendering.canvas.contrast import mixed
from datagen.rendering.canvas.graphics import Tint
from datagen.rendering.page.artwork.outlines import ShapeKind, closed, dashed, shape
from datagen.rendering.page.blocks import Align, Text
from datagen.rendering.page.frame import PageFrame
from datagen.rendering.page.hues import reversed_out
from datagen.rendering.page.page import Page, ink_box
from datagen.rendering.page.placing import place_line
from datagen.rendering.page.strokes import ground, stroke
from datagen.rendering.page.styles import Ground

Edge = Literal["none", "solid", "dashed", "dotted", "double", "side", "rules", "under"]


@dataclass(frozen=True)
class BoxStyle:
    """The look of a box or a banner. Lengths are in ems."""

    shape: ShapeKind = "square"
    ground: Ground | None = None
    edge: Edge = "none"
    weight: int = 1  # of the edge, in hairlines
    corner: float = 0.8
    padding: float = 0.4
    shadowed: bool = False
    blended: bool = False  # its ground fades towards the end
    full_width: bool = True  # or else a banner is as wide as its text

    @property
    def bare(self) -> bool:
        return not self.ground and self.edge == "none"


def draw_box(page: Page, box: Rect, look: BoxStyle, gap: Rect | None = None, text: Rect | None = None) -> None:
    """Draw a box's shadow, ground and edge, but no edge in `gap`. Its inside, or `text`, gets the ink that suits it."""
    palette, rtl, weight = page.palette, page.style.rtl, look.weight * page.hairline
    outline = shape(look.shape, box, look.corner * page.em, rtl)
    colour = getattr(palette, look.ground or "paper")
    if look.shadowed:
        ground(page, outline + round(0.2 * page.em), mixed(palette.paper, palette.text, 0.4))
    if look.ground or look.shadowed:
        faded = mixed(colour, (0,) * len(colour), 0.6) if look.ground == "dark" else palette.paper
        ground(page, outline, *[colour, faded][: 1 + look.blended][:: -1 if rtl else 1])
    x0, y0, x1, y1 = box
    if look.edge == "side":
        page.rule((x1 - 3 * weight, y0, x1, y1) if rtl else (x0, y0, x0 + 3 * weight, y1), "accent")
    elif look.edge in ("rules", "under"):
        for y in (y1 - weight, y0)[: 1 + (look.edge == "rules")]:
            page.rule((x0, y, x1, y + weight), "accent")
    elif look.edge != "none":
        paths = [closed(outline)]
        if look.edge == "double":
            paths.append(closed(shape(look.shape, inset(box, weight + 3 * page.hairline), look.corner * page.em, rtl)))
        elif look.edge != "solid":
            paths = dashed(paths[0], 5 * weight * (look.edge == "dashed") + 0.5, 2 * weight + 3)
        page.tint(stroke(page, paths, weight, gap), "accent", 1)
    ink = palette.on_dark if look.ground == "dark" else palette.text
    corner = round(0.3 * look.corner * page.em) * (look.shape != "square")
    page.graphics.append(Tint(text or inset(box, _edge_room(page, look) + corner), ink))


@contextmanager
def boxed(page: Page, frame: PageFrame, look: BoxStyle, title: Rect | None = None) -> Iterator[PageFrame]:
    """Yield a frame whose blocks get a box around them. Its top edge passes behind a `title` that is already set."""
    pad = _edge_room(page, look) + round(look.padding * page.em) + 1
    shadow, behind = round(0.2 * page.em) * look.shadowed, len(page.graphics)
    top = (title[1] + title[3]) // 2 if title else frame.below(0.5 * page.em) + look.weight * page.hairline
    start = max(top + pad, title[3] + 2 if title else 0)
    side = pad + round(0.2 * page.em)
    inner = PageFrame(frame.left + side, max(frame.width - 2 * side - shadow, 1), start, frame.bottom - pad - shadow)
    with page.using(reversed_out(page.palette) if look.ground == "dark" else None):
        yield inner
    if inner.used:
        bottom = min(inner.y, inner.bottom) + pad
        with underneath(page, behind):
            draw_box(page, (frame.left, top, frame.right - shadow, bottom), look, title)
        frame.move_to(bottom + shadow + 0.4 * page.em)


def titled_box(
    page: Page, frame: PageFrame, looks: tuple[BoxStyle, BoxStyle], title: Text, fill: Callable[[PageFrame], object]
) -> bool:
    """Place a box whose title lies on its top edge, and return whether `fill` put anything in it.

    `looks` are the box's and the title's.
    """
    draft, above = page.draft(), frame.inset(1.5 * page.em, 1.5 * page.em)
    align: Align = page.rng.choice(("start", "start", "centre"))
    if not (box := banner(draft, above, title, replace(looks[1], full_width=False), align=align, scale=1)):
        return False
    page.regions += draft.regions
    with boxed(page, frame, looks[0], box) as inner:
        fill(inner)
    page.graphics += draft.graphics
    return inner.used


def banner(page: Page, frame: PageFrame, block: Text, look: BoxStyle, **changes: Any) -> Rect | None:
    """Set a short text on a shape, and return the shape's box, or None if it does not fit."""
    style = replace(page.design.of(block), **changes)
    em, regions, behind = page.style.scaled(style.scale), len(page.regions), len(page.graphics)
    down = _edge_room(page, look) + round(0.5 * look.padding * em) + 2
    side = down + round((look.corner * page.em if look.shape != "square" else 0) + 0.3 * em)
    side *= not (look.bare or (look.edge in ("under", "rules") and not look.ground))
    shadow, top = round(0.2 * page.em) * look.shadowed, frame.below(max(style.space_before, 0.3) * page.em) + 1
    inner = PageFrame(frame.left + side, frame.width - 2 * side - shadow, top + down, frame.bottom - down - shadow)
    changes |= {"space_after": 0, "keep_with_next": 0, "leading": 1.35}
    with page.using(reversed_out(page.palette) if look.ground == "dark" else None):
        if inner.width < 3 * em or not place_line(page, block, inner, **changes) or len(page.regions) == regions:
            return None
    inked = x0, y0, x1, y1 = ink_box(page.regions[-1].lines)
    x0, x1 = (frame.left, frame.right - shadow) if look.full_width else (x0 - side, x1 + side)
    box = union([(x0, top, x1, inner.y + down), (x0, y0 - down, x1, y1 + down)])
    with underneath(page, behind):
        draw_box(page, box, look, text=inset(inked, -2))
    frame.move_to(box[3] + shadow + max(style.space_after, 0.2) * page.em)
    return box


@contextmanager
def underneath(page: Page, count: int) -> Iterator[None]:
    """Put the graphics that are drawn meanwhile under all but the page's first `count`."""
    above = page.graphics[count:]
    del page.graphics[count:]
    yield
    page.graphics += above


def inset(box: Rect, pixels: int) -> Rect:
    """Return the box with so many pixels taken off each side."""
    return box[0] + pixels, box[1] + pixels, box[2] - pixels, box[3] - pixels


def _edge_room(page: Page, look: BoxStyle) -> int:
    """Return the pixels inside a box that its edge may take."""
    weight = look.weight * page.hairline
    return {"none": 0, "double": 2 * weight + 3 * page.hairline + 1, "side": 3 * weight + 1}.get(look.edge, weight + 1)
