"""Makes clip art, icons, logos and doodles from simple shapes."""

from collections.abc import Callable, Sequence
from random import Random

import numpy as np

from datagen.core.arrays import Colour, Picture
from datagen.rendering.page.artwork.drawing import Drawing, Path, lit
from datagen.rendering.page.artwork.outlines import arc, badge, blob, curve, mirrored, rounded, star

_UNIT = (0, 0, 1, 1)
_WHITE: Colour = (255, 255, 255)


def clip_art(width: int, height: int, colours: Sequence[Colour], rng: Random) -> Picture:
    """Return a row of things as RGBA: in flat colours, in colours with black edges, or as bare outlines."""
    drawing, count = Drawing(width, height), max(round(width / height), 1)
    side, manner = min(width / count, height), rng.choice(("flat", "edged", "edged", "outline", "silhouette"))
    fills = {"outline": [_WHITE], "silhouette": [(20,), colours[0]]}.get(manner, colours)
    edge, weight = (20,) if manner in ("edged", "outline") else None, side * rng.uniform(0.008, 0.02)
    thing = rng.choice(_THINGS)
    for place in range(count):
        corner = np.array([(place + 0.5) * width / count - side / 2, (height - side) / 2])
        for number, part in enumerate(thing(rng)):
            drawing.fill(np.multiply(part, side) + corner, fills[(number + place) % len(fills)], edge, weight)
        thing = rng.choice((thing, rng.choice(_THINGS)))
    return drawing.picture()


def icon(side: int, colours: Sequence[Colour], rng: Random) -> Picture:
    """Return one thing in white on a coloured shape, as RGBA."""
    drawing, ground = Drawing(side, side, (side, side)), lit(colours[0], -0.2)
    drawing.fill(badge(rng.choice(("disc", "disc", "rounded", "hexagon")), (0.02, 0.02, 0.98, 0.98)), ground)
    for part in rng.choice(_THINGS)(rng):
        drawing.fill(np.multiply(part, 0.64) + 0.18, _WHITE, ground if side > 30 else None)
    return drawing.picture()


def logo(side: int, colours: Sequence[Colour], rng: Random) -> Picture:
    """Return a mark such as a firm or a school has, as RGBA: nested stars, a rosette, sweeps or a shield."""
    drawing, kind = Drawing(side, side, (side, side)), rng.choice(("stars", "rosette", "sweeps", "shield"))
    if kind == "stars":
        points, radii = rng.choice((4, 5, 8, 8, 10, 12)), (0.49, rng.uniform(0.28, 0.38), rng.uniform(0.08, 0.18))
        for colour, radius in zip(colours, radii, strict=False):
            drawing.fill(star(0.5, 0.5, radius, points, rng.choice((0.6, 0.77, 0.77, 1))), colour)
    elif kind == "rosette":
        for number, petal in enumerate(_petals(rng.randint(3, 9), 0.48, rng)):
            drawing.fill(petal, colours[number % 2])
    elif kind == "sweeps":
        for number in range(3):
            radius, first, length = 0.48 - 0.13 * number, rng.random(), rng.uniform(0.45, 0.8)
            inner = arc(0.52, 0.48, radius - 0.09, radius - 0.09, first + length, first)
            drawing.fill([*arc(0.5, 0.5, radius, radius, first, first + length), *inner], colours[number])
    else:
        half = curve((0.1, 0.06), (0.05, 0.7), (0.2, 0.8), (0.5, 0.98))
        drawing.fill([*half, *mirrored(half, _UNIT)[::-1]], lit(colours[0], -0.3), colours[1], side / 30)
        for part in rng.choice(_THINGS)(rng):
            drawing.fill(np.multiply(part, 0.55) + np.array([0.225, 0.16]), _WHITE)
    return drawing.picture()


def doodle(width: int, height: int, colours: Sequence[Colour], rng: Random) -> Picture:
    """Return a scientific sketch as RGBA: a cell with its parts, a molecule, or a branching plant."""
    drawing, kind = Drawing(width, height, (width, height)), rng.choice(("cell", "molecule", "plant"))
    weight, aspect, ink = min(width, height) / 110, height / width, lit(colours[0], -0.7)
    if kind == "cell":
        drawing.fill(blob(0.5, 0.5, 0.4, 0.4, rng, 0.08), lit(colours[0], 0.7), ink, 2 * weight)
        for number in range(rng.randint(8, 22)):
            size, x, y = 0.13 / (1 + number) ** 0.6, rng.uniform(0.27, 0.73), rng.uniform(0.27, 0.73)
            drawing.fill(blob(x, y, size * aspect * rng.uniform(1, 2), size, rng), rng.choice(colours), ink, weight)
    elif kind == "molecule":
        atoms = [
            (x / 5 + rng.uniform(-0.06, 0.06), y / 4 + rng.uniform(-0.1, 0.1)) for x in (1, 2, 3, 4) for y in (1, 3)
        ]
        drawing.lines(
            [[atom, rng.choice(atoms[max(at - 2, 0) : max(at, 1)])] for at, atom in enumerate(atoms)], ink, 2 * weight
        )
        for x, y in atoms:
            size = rng.uniform(0.06, 0.11) * min(1 / aspect, 1)
            drawing.fill(arc(x, y, size * aspect, size), rng.choice(colours), ink, weight)
    else:
        tips = [(0.5, 0.98, -0.25)]
        for depth in range(6):
            length = 0.27 * 0.73**depth
            ends = [arc(x, y, length, length, turn, turn, 1)[0].tolist() for x, y, turn in tips]
            drawing.lines([[tip[:2], end] for tip, end in zip(tips, ends, strict=True)], ink, weight * (6 - depth) / 2)
            bends = (
                (end, tip[2] + side * rng.uniform(0.02, 0.1))
                for tip, end in zip(tips, ends, strict=True)
                for side in (-1, 1)
            )
            tips = [(x, y, turn) for (x, y), turn in bends]
    return drawing.picture()


def _box(x0: float, y0: float, x1: float, y1: float) -> Path:
    return [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]


def _disc(x: float, y: float, radius: float) -> Path:
    return arc(x, y, radius, radius, count=28)


def _limb(start: Sequence[float], end: Sequence[float], half: float) -> Path:
    along = np.subtract(end, start)
    side = along[::-1] * (half, -half) / np.hypot(*along)
    return np.array([start + side, end + side, end - side, start - side])


def _petals(count: int, radius: float, rng: Random) -> list[Path]:
    spread, petals = rng.uniform(0.5, 0.9) / count, list[Path]()
    for turn in (number / count for number in range(count)):
        left, tip, right = arc(0.5, 0.5, radius, radius, turn - spread, turn + spread, 3).tolist()
        petals.append(np.concatenate([curve((0.5, 0.5), left, tip), curve(tip, right, (0.5, 0.5))]))
    return petals


def _house(rng: Random) -> list[Path]:
    roof = [(0.05, 0.45), (0.5, rng.uniform(0.04, 0.2)), (0.95, 0.45)]
    return [_box(0.16, 0.45, 0.84, 0.95), roof, _box(0.26, 0.62, 0.44, 0.95), _box(0.56, 0.58, 0.74, 0.76)]


def _tree(rng: Random) -> list[Path]:
    fruit = [_disc(rng.uniform(0.3, 0.7), rng.uniform(0.22, 0.5), 0.035) for _ in range(rng.randint(0, 5))]
    return [[(0.4, 0.97), (0.46, 0.5), (0.54, 0.5), (0.6, 0.97)], blob(0.5, 0.38, 0.36, 0.29, rng, 0.12), *fruit]


def _book(_: Random) -> list[Path]:
    leaf = np.concatenate([curve((0.5, 0.28), (0.3, 0.12), (0.09, 0.2)), curve((0.09, 0.74), (0.3, 0.66), (0.5, 0.8))])
    return [_box(0.03, 0.27, 0.97, 0.84), leaf, mirrored(leaf, _UNIT)]


def _gear(rng: Random) -> list[Path]:
    ring = arc(0, 0, 0.46, 0.46, count=4 * rng.randint(7, 12) + 1)[:-1]
    ring[np.arange(len(ring)) % 4 < 2] *= 0.76
    return [ring + 0.5, _disc(0.5, 0.5, 0.2), _disc(0.5, 0.5, 0.08)]


def _bulb(_: Random) -> list[Path]:
    rays = zip(*(arc(0.5, 0.45, radius, radius, 0.45, 1.05, 7).tolist() for radius in (0.33, 0.43)), strict=True)
    glass = [*arc(0.5, 0.45, 0.26, 0.26, 0.38, 1.12).tolist(), (0.6, 0.78), (0.4, 0.78)]
    return [glass, rounded((0.4, 0.79, 0.6, 0.95), 0.04), *(_limb(start, end, 0.012) for start, end in rays)]


def _walker(rng: Random) -> list[Path]:
    limbs = []
    for side in (-1, 1):
        elbow, knee = (0.5 + side * 0.17, rng.uniform(0.3, 0.48)), (0.5 + side * rng.uniform(0.05, 0.17), 0.77)
        hand, foot = (0.5 + side * 0.33, rng.uniform(0.15, 0.6)), (0.5 + side * rng.uniform(0.05, 0.28), 0.96)
        joints = (((0.5, 0.33), elbow), (elbow, hand), ((0.5, 0.58), knee), (knee, foot))
        limbs += [_limb(*pair, 0.03) for pair in joints]
    return [*limbs, rounded((0.41, 0.28, 0.59, 0.63), 0.06), _disc(0.5, 0.15, 0.11)]


def _flask(rng: Random) -> list[Path]:
    glass = [(0.4, 0.06), (0.6, 0.06), (0.6, 0.38), (0.88, 0.94), (0.12, 0.94), (0.4, 0.38)]
    bubbles = [_disc(rng.uniform(0.38, 0.62), rng.uniform(0.5, 0.85), 0.03) for _ in range(3)]
    return [glass, [(0.28, 0.66), (0.72, 0.66), (0.84, 0.91), (0.16, 0.91)], _box(0.35, 0.03, 0.65, 0.09), *bubbles]


def _car(_: Random) -> list[Path]:
    cabin, wheels = [(0.2, 0.5), (0.32, 0.28), (0.66, 0.28), (0.8, 0.5)], (0.26, 0.74)
    return [cabin, rounded((0.03, 0.48, 0.97, 0.72), 0.07), *(_disc(x, 0.72, r) for r in (0.11, 0.05) for x in wheels)]


def _clock(rng: Random) -> list[Path]:
    ticks = [_disc(x, y, 0.018) for x, y in arc(0.5, 0.5, 0.32, 0.32, count=13).tolist()]
    tips = (arc(0.5, 0.5, length, length, rng.random(), count=1)[0].tolist() for length in (0.18, 0.28))
    return [_disc(0.5, 0.5, 0.46), _disc(0.5, 0.5, 0.39), *(_limb((0.5, 0.5), tip, 0.018) for tip in tips), *ticks]


def _pencil(_: Random) -> list[Path]:
    point = [(0.17, 0.69), (0.31, 0.83), (0.07, 0.93)]
    return [_limb((0.24, 0.76), (0.76, 0.24), 0.1), point, _limb((0.77, 0.23), (0.87, 0.13), 0.1)]


def _magnifier(_: Random) -> list[Path]:
    return [_limb((0.55, 0.55), (0.9, 0.9), 0.05), _disc(0.38, 0.38, 0.32), _disc(0.38, 0.38, 0.24)]


def _flower(rng: Random) -> list[Path]:
    return [*_petals(rng.randint(5, 10), 0.47, rng), _disc(0.5, 0.5, 0.1)]


def _sun(rng: Random) -> list[Path]:
    return [star(0.5, 0.5, 0.47, rng.randint(8, 16), 0.6), _disc(0.5, 0.5, 0.25)]


def _fish(_: Random) -> list[Path]:
    return [[(0.65, 0.5), (0.96, 0.28), (0.96, 0.72)], arc(0.4, 0.5, 0.36, 0.22), _disc(0.2, 0.45, 0.035)]


_THINGS: tuple[Callable[[Random], list[Path]], ...] = (
    *(_house, _tree, _book, _gear, _bulb, _walker, _walker, _flask),
    *(_car, _clock, _pencil, _magnifier, _flower, _sun, _fish),
)
