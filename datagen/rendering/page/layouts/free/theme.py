"""Chooses the look that all parts of one page share: its colours, type, headings, boxes and badges."""

from dataclasses import dataclass, replace
from random import Random
from typing import get_args

from datagen.rendering.canvas.palette import Palette
from datagen.rendering.page.artwork.outlines import BadgeKind, ShapeKind
from datagen.rendering.page.hues import in_hue
from datagen.rendering.page.ornate import BoxStyle, Edge
from datagen.rendering.page.page import Page
from datagen.rendering.page.rows import Badge, Leader, LeaderKind
from datagen.rendering.page.styles import Bullet, Design, Ground, draw_design

_HUES = (0.0, 0.07, 0.33, 0.4, 0.5, 0.58, 0.66, 0.76, 0.9)


@dataclass(frozen=True)
class Theme:
    """The look of one page. `ornateness` is from 0, for a sober page, to 1."""

    ornateness: float
    palettes: list[Palette]  # the page's own, and then others in which boxes and headings may be
    headings: list[BoxStyle]  # by level, from 1
    boxes: list[BoxStyle]
    box_title: BoxStyle
    badge: Badge | None
    leader: Leader


def draw_theme(page: Page, ornateness: float) -> Theme:
    """Give the page a design, and return the rest of its look."""
    rng = page.rng
    page.design = _draw_wider_design(rng, ornateness)
    hues = rng.sample(_HUES, round(4 * ornateness * rng.random()))
    badge = Badge(rng.choice(get_args(BadgeKind)), rng.choice(("dark", "dark", "shade")))
    return Theme(
        ornateness,
        [page.palette, *(in_hue(page.palette, hue) for hue in hues)],
        [draw_banner_style(rng) if rng.random() < ornateness * share else BoxStyle() for share in (1.1, 1, 0.5)],
        [draw_box_style(rng, ornateness) for _ in range(2)],
        draw_banner_style(rng),
        badge if rng.random() < ornateness else None,
        draw_leader(rng),
    )


def draw_banner_style(rng: Random) -> BoxStyle:
    """Return a look for a heading: on a shape, in an outline, or with a rule."""
    if rng.random() < 0.3:
        edge: Edge = rng.choice(("under", "under", "side", "rules"))
        ground: Ground | None = "shade" if edge == "side" and rng.random() < 0.6 else None
        return BoxStyle("square", ground, edge, rng.randint(1, 3), padding=0.2, full_width=rng.random() < 0.7)
    shape: ShapeKind = rng.choice((*get_args(ShapeKind), "square", "rounded", "pill"))
    ground = rng.choice(("dark", "dark", "shade", "shade", None))
    return BoxStyle(
        shape,
        ground,
        "solid" if not ground or (ground == "shade" and rng.random() < 0.4) else "none",
        corner=rng.uniform(0.5, 1),
        padding=rng.uniform(0.1, 0.5),
        shadowed=rng.random() < 0.15,
        blended=rng.random() < 0.25,
        full_width=rng.random() < 0.4,
    )


def draw_box_style(rng: Random, ornateness: float) -> BoxStyle:
    """Return a look for a box."""
    ornate = rng.random() < 0.25 + ornateness
    ground: Ground | None = rng.choice((None, None, None, "shade", "shade", "shade", "dark"))
    edges: tuple[Edge, ...] = (
        ("solid", "solid", "dashed", "dotted", "double", "side", "rules") if ornate else ("solid",)
    )
    edge = "none" if ground == "dark" or (ground and rng.random() < 0.5) else rng.choice(edges)
    square = not ornate or edge in ("side", "rules")
    shape: ShapeKind = (
        "square" if square else rng.choice(("square", "rounded", "rounded", "rounded", "leaf", "bevelled"))
    )
    corner = rng.uniform(0.6, 2)
    return BoxStyle(
        shape,
        ground,
        edge,
        rng.choice((1, 1, 2, 3)),
        corner,
        rng.uniform(0.2, 0.7) + 0.2 * corner * (shape != "square"),
        shadowed=ornate and edge in ("solid", "none") and rng.random() < 0.3,
        blended=ornate and rng.random() < 0.15,
    )


def draw_leader(rng: Random) -> Leader:
    """Return a look for leaders and blanks."""
    dot = rng.uniform(0.09, 0.17)
    kind: LeaderKind = "dots" if rng.random() < 0.75 else rng.choice(("dashes", "rule"))
    return Leader(kind, dot, dot * rng.choice((1.8, 2.2, 2.6, 4)), rng.choice(("text", "text", "accent")))


def _draw_wider_design(rng: Random, ornateness: float) -> Design:
    design = draw_design(rng)
    bullets: tuple[Bullet, ...] = get_args(Bullet) if rng.random() < 0.3 + ornateness else (design.bullet,)
    space = (
        rng.choice((0, rng.uniform(0.1, 0.5), rng.uniform(0.3, 1.2)))
        if design.paragraph.indent
        else rng.uniform(0.25, 1.1)
    )
    scale, before, after = rng.uniform(1.15, 2.4), rng.uniform(0.2, 0.9), rng.uniform(0, 0.5)
    if rng.random() < 0.2:  # as a word processor's defaults leave a page
        space, scale, before, after = 0, rng.uniform(1, 1.2), rng.uniform(0, 0.2), 0
    return replace(
        design,
        paragraph=replace(design.paragraph, space_before=space, bold=rng.random() < 0.12),
        heading=replace(
            design.heading,
            scale=scale,
            align=rng.choice(("start", "start", "start", "centre")),
            space_before=before,
            space_after=after,
        ),
        small=replace(design.small, scale=rng.uniform(0.72, 0.9), ink=rng.choice(("text", "text", "accent"))),
        caption=replace(design.caption, ink=rng.choice(("text", "text", "accent"))),
        bullet=rng.choice(bullets),
        bullet_ink=rng.choice(("text", "accent")),
        item_gap=rng.choice((0, 0.15, rng.uniform(0.2, 0.7))),
    )
