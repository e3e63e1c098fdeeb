"""Compiled loops over pixels and outlines. Each gives what its caller otherwise gets from OpenCV or NumPy."""

import numpy as np
from numpy.typing import NDArray

from datagen.core.arrays import Boxes, Coverage, Grey, Indexes, Points
from datagen.core.compiled import compiled

Floats = NDArray[np.float32]
Weights = NDArray[np.uint16]


@compiled
def add_bitmaps(sheet: Coverage, joined: NDArray[np.uint8], boxes: Boxes, x: int, y: int) -> None:
    """Add bitmaps, whose pixels follow each other in `joined`, at their boxes moved by (x, y)."""
    at = 0
    for glyph in range(len(boxes)):
        x0, y0, x1, y1 = boxes[glyph, 0] + x, boxes[glyph, 1] + y, boxes[glyph, 2] + x, boxes[glyph, 3] + y
        if min(x0, y0) < 0 or x1 > sheet.shape[1] or y1 > len(sheet) or at + (x1 - x0) * (y1 - y0) > len(joined):
            raise ValueError("a glyph does not fit")
        for row in range(y0, y1):
            under, over = sheet[row, x0:x1], joined[at : at + x1 - x0]
            for column in range(len(under)):
                under[column] = min(np.int32(under[column]) + over[column], 255)
            at += x1 - x0


@compiled
def _has_ink(pixels: Coverage, x0: int, y0: int, x1: int, y1: int, least: int) -> bool:
    for row in range(y0, y1):
        for column in range(x0, x1):
            if pixels[row, column] >= least:
                return True
    return False


@compiled
def inked_part(pixels: Coverage, x0: int, y0: int, x1: int, y1: int, least: int) -> tuple[int, int, int, int]:
    """Return the box of the ink within a box. If there is none, it is empty."""
    while y0 < y1 and not _has_ink(pixels, x0, y0, x1, y0 + 1, least):
        y0 += 1
    while y0 < y1 and not _has_ink(pixels, x0, y1 - 1, x1, y1, least):
        y1 -= 1
    while x0 < x1 and not _has_ink(pixels, x0, y0, x0 + 1, y1, least):
        x0 += 1
    while x0 < x1 and not _has_ink(pixels, x1 - 1, y0, x1, y1, least):
        x1 -= 1
    return x0, y0, x1, y1


@compiled
def inked_parts(pixels: Coverage, boxes: Boxes, least: int) -> Boxes:
    tight = np.empty_like(boxes)
    for at in range(len(boxes)):
        x0, y0, x1, y1 = inked_part(pixels, boxes[at, 0], boxes[at, 1], boxes[at, 2], boxes[at, 3], least)
        tight[at, 0], tight[at, 1], tight[at, 2], tight[at, 3] = x0, y0, x1, y1
    return tight


@compiled
def edge_points(pixels: Coverage, least: int) -> NDArray[np.int16]:
    """Return the x and y of each pixel of ink that has paper at one of its four sides."""
    height, width = pixels.shape
    points, count = np.empty(2 * pixels.size, np.int16), 0
    for y in range(height):
        for x in range(width):
            if pixels[y, x] >= least and not (
                0 < x < width - 1
                and 0 < y < height - 1
                and min(pixels[y, x - 1], pixels[y, x + 1], pixels[y - 1, x], pixels[y + 1, x]) >= least
            ):
                points[count], points[count + 1] = x, y
                count += 2
    return points[:count]


@compiled
def hull_points(pixels: Coverage, least: int) -> NDArray[np.int16]:
    """Return the x and y of the corners of the ink's convex hull: a monotone chain down each side."""
    height, width = pixels.shape
    points, count = np.empty(4 * height, np.int16), 0
    for inward in (1, -1):
        first = count
        for y in range(height):
            x = 0 if inward > 0 else width - 1
            while 0 <= x < width and pixels[y, x] < least:
                x += inward
            if not 0 <= x < width:
                continue
            while count - first >= 4:
                x0, y0, x1, y1 = points[count - 4], points[count - 3], points[count - 2], points[count - 1]
                if inward * ((x1 - x0) * (y - y0) - (x - x0) * (y1 - y0)) < 0:
                    break
                count -= 2
            points[count], points[count + 1] = x, y
            count += 2
    return points[:count]


@compiled
def placed_points(offsets: NDArray[np.int16], lengths: Indexes, boxes: Boxes) -> Points:
    """Return the centres of pixels, given as so many offsets from each box's top left."""
    points, at = np.empty((len(offsets), 2)), 0
    for glyph in range(len(lengths)):
        for _ in range(lengths[glyph]):
            points[at, 0], points[at, 1] = (
                offsets[at, 0] + boxes[glyph, 0] + 0.5,
                offsets[at, 1] + boxes[glyph, 1] + 0.5,
            )
            at += 1
    return points


@compiled
def extents(points: Points, starts: Indexes) -> Points:
    """Return the least and the most x and y of each stretch of points, from one of `starts` to the next."""
    found = np.empty((len(starts), 4))
    for at in range(len(starts)):
        x0 = x1 = points[starts[at], 0]
        y0 = y1 = points[starts[at], 1]
        for point in range(starts[at], starts[at + 1] if at + 1 < len(starts) else len(points)):
            x, y = points[point, 0], points[point, 1]
            x0, y0, x1, y1 = min(x0, x), min(y0, y), max(x1, x), max(y1, y)
        found[at, 0], found[at, 1], found[at, 2], found[at, 3] = x0, y0, x1, y1
    return found


@compiled
def pixel_boxes(extents: Points, reach: float, width: int, height: int) -> Boxes:
    """Return the box of the image's pixels within `reach` of each extent. It holds one at least."""
    boxes = np.empty((len(extents), 4), np.intp)
    for at in range(len(extents)):
        for axis in range(2):
            size = height if axis else width
            low = min(max(np.ceil(extents[at, axis] - reach), 0), size - 1)
            boxes[at, axis], boxes[at, axis + 2] = low, min(max(np.floor(extents[at, axis + 2] + reach), low + 1), size)
    return boxes


@compiled
def nearest_points(points: Points, width: int, height: int) -> Indexes:
    """Return the corner of a pixel of the image that is nearest to each point."""
    nearest = np.empty((len(points), 2), np.intp)
    for at in range(len(points)):
        nearest[at, 0] = min(max(np.rint(points[at, 0]), 0), width)
        nearest[at, 1] = min(max(np.rint(points[at, 1]), 0), height)
    return nearest


@compiled
def unions(boxes: Boxes, firsts: Indexes) -> Boxes:
    found = np.empty((len(firsts), 4), np.intp)
    for at in range(len(firsts)):
        x0, y0, x1, y1 = boxes[firsts[at]]
        for box in boxes[firsts[at] : firsts[at + 1] if at + 1 < len(firsts) else len(boxes)]:
            x0, y0, x1, y1 = min(x0, box[0]), min(y0, box[1]), max(x1, box[2]), max(y1, box[3])
        found[at, 0], found[at, 1], found[at, 2], found[at, 3] = x0, y0, x1, y1
    return found


@compiled
def bend_map(
    wide: Floats, tops: Indexes, rows: Indexes, shares: Floats, cell: np.float32, pixels: int
) -> tuple[Floats, int]:
    """Return the map of the first bands, as `compose.bending` has them, that hold so many pixels, and their count."""
    width, count = wide.shape[1], 1
    while count < len(rows) and (tops[count + 1] - tops[0]) * width <= pixels:
        count += 1
    source = np.empty((tops[count] - tops[0], 2 * width), np.float32)
    grid, first, step = wide.reshape(len(wide), 2 * width), np.empty_like(source[0]), np.empty_like(source[0])
    for band in range(count):
        upper, lower, share = grid[max(rows[band], 0)], grid[min(rows[band] + 1, len(grid) - 1)], shares[band]
        for at in range(2 * width):
            change = lower[at] - upper[at]
            first[at], step[at] = upper[at] + change * share, change / cell
        for at in range(width):
            first[2 * at + 1] += np.float32(tops[band])
            step[2 * at + 1] += np.float32(1)
        for down in range(tops[band + 1] - tops[band]):
            row, steps = source[tops[band] - tops[0] + down], np.float32(down)
            for at in range(2 * width):
                row[at] = steps * step[at] + first[at]
    return source.reshape(len(source), width, 2), count


@compiled
def dim(pixels: NDArray[np.uint8], light: NDArray[np.uint8]) -> None:
    """Multiply by `light` / 255, to the nearest level. Sixteen bits are enough, and four times as quick as floats."""
    for at in range(len(pixels)):
        product = np.uint16(np.uint16(pixels[at]) * np.uint16(light[at]) + np.uint16(128))
        pixels[at] = np.uint16(product + (product >> 8)) >> 8


@compiled
def add_signed(pixels: Grey, changes: NDArray[np.int8]) -> None:
    for at in range(len(pixels)):
        pixels[at] = min(max(np.int16(np.int16(pixels[at]) + np.int16(changes[at])), np.int16(0)), np.int16(255))


@compiled
def blur(
    pixels: Grey,
    stride: int,
    shape: tuple[int, int],
    taps: tuple[np.uint16, ...],
    replicate: bool,
    out: Grey,
    out_stride: int,
) -> None:
    """Filter down and across by `taps`, in 256ths from the middle outwards. Outside is 0 or a copy of the edge.

    Both images are flat, with rows a stride apart, and may be the same. Each length of `taps` is compiled apart, so
    that the loops over it are unrolled.
    """
    height, width = shape
    radius, side = len(taps) - 1, 2 * len(taps) - 1
    rows, padded = np.zeros((side, width), np.uint8), np.zeros(width + 2 * radius, np.uint16)
    down = padded[radius : radius + width]
    for y in range(-side + 1, height):
        newest = rows[(y + 2 * radius + side) % side]
        if replicate or 0 <= y + radius < height:
            source = pixels[min(max(y + radius, 0), height - 1) * stride :]
            for x in range(width):
                newest[x] = source[x]
        else:
            newest[:] = 0
        if y < 0:
            continue
        middle = rows[(y + radius) % side]
        for x in range(width):
            down[x] = taps[0] * np.uint16(middle[x])
        for step in range(1, len(taps)):
            above, below, tap = rows[(y + radius - step) % side], rows[(y + radius + step) % side], taps[step]
            for x in range(width):
                down[x] += np.uint16(tap * np.uint16(np.uint16(above[x]) + np.uint16(below[x])))
        if replicate:
            padded[:radius], padded[radius + width :] = down[0], down[width - 1]
        row = out[y * out_stride :]
        for x in range(width):
            total = np.uint32(np.uint32(taps[0]) * np.uint32(padded[x + radius]) + np.uint32(2**15))
            for step in range(1, len(taps)):
                both = np.uint32(np.uint32(padded[x + radius - step]) + np.uint32(padded[x + radius + step]))
                total = np.uint32(total + np.uint32(taps[step]) * both)
            row[x] = total >> 16


@compiled
def _widen(source: Grey, firsts: Indexes, longest: int, weights: Weights, pairs: Weights, wide: Weights) -> None:
    """Interpolate a row. From `firsts[x]` on, up to `longest` pixels lie between the source's x and x + 1."""
    # Scattering each pair four at a time is far quicker than gathering. What lands too far on is written over.
    for offset in range((longest - 1) // 4 * 4, -1, -4):
        for x in range(len(source) - 1):
            four = (np.uint64(source[x]) | np.uint64(source[x + 1]) << np.uint64(8)) * np.uint64(0x0001_0001_0001_0001)
            at = np.uint64(firsts[x] + offset)
            for lane in range(4):  # compiled to one store
                pairs[at + np.uint64(lane)] = four >> np.uint64(16 * lane)
    left, right = weights[0], weights[1]
    for x in range(len(wide)):
        wide[x] = np.uint32(np.uint32(pairs[x] & 255) * left[x] + np.uint32(pairs[x] >> 8) * right[x]) >> 4


@compiled
def dim_by_enlarged(
    pixels: Grey, stride: int, light: Grey, firsts: Indexes, across: Weights, rows: Indexes, down: Weights
) -> None:
    """`pixels` is flat. The light is interpolated in integers, by the weights that `degrade.lighting` gives."""
    width, last, longest = across.shape[1], len(light) - 1, (firsts[1:] - firsts[:-1]).max()
    pairs, level = np.empty(width + longest + 4, np.uint16), np.empty(width, np.uint8)
    wide, held = np.empty((2, width), np.uint16), np.full(2, -1)
    for y in range(len(rows)):
        top, bottom = min(max(rows[y], 0), last), min(rows[y] + 1, last)
        for row in (top, bottom):
            if held[row % 2] != row:
                held[row % 2] = row
                _widen(light[row], firsts, longest, across, pairs, wide[row % 2])
        above, below, upper, lower = wide[top % 2], wide[bottom % 2], np.uint32(down[0, y]), np.uint32(down[1, y])
        for x in range(width):
            first, second = np.uint32(upper * np.uint32(above[x])) >> 16, np.uint32(lower * np.uint32(below[x])) >> 16
            level[x] = np.uint16(np.uint16(first) + np.uint16(second) + np.uint16(2)) >> 2
        dim(pixels[y * stride : y * stride + width], level)


@compiled
def _linear_weights(before: int, after: int) -> tuple[Indexes, Weights]:
    """Return the old pixel before each new one, and the weights of that and the next, in 2,048ths."""
    firsts, weights, step = np.empty(after, np.intp), np.empty((2, after), np.uint16), 1 / (after / before)
    for at in range(after):
        place = np.float32((at + 0.5) * step - 0.5)
        share = place - np.floor(place)
        firsts[at] = np.floor(place)
        weights[0, at] = np.rint((np.float32(1) - share) * np.float32(2_048))
        weights[1, at] = np.rint(share * np.float32(2_048))
    return firsts, weights


@compiled
def _scaled_across(ink: Coverage, width: int) -> tuple[Weights, int, int]:
    """Also return the rows that have ink. Each column is worked out only from its first ink to its last."""
    height, last = len(ink), ink.shape[1] - 1
    rises, falls = np.zeros(last + 1, np.uint16), np.zeros(last + 1, np.uint16)  # from the bottom, and from the top
    for y in range(height):
        row, rise, fall = ink[y], np.uint16(height - y), np.uint16(y + 1)
        for x in range(len(row)):
            rises[x] = max(rises[x], rise if row[x] else np.uint16(0))
            falls[x] = max(falls[x], fall if row[x] else np.uint16(0))
    wide = np.zeros((height, width), np.uint16)
    firsts, weights = _linear_weights(last + 1, width)
    for x in range(width):
        left, right, at = np.uint64(min(max(firsts[x], 0), last)), np.uint64(min(firsts[x] + 1, last)), np.uint64(x)
        first, second = (weights[0, x], weights[1, x]) if left != right else (np.uint16(2_048), np.uint16(0))
        for y in range(np.uint64(height - max(rises[left], rises[right])), np.uint64(max(falls[left], falls[right]))):
            wide[y, at] = (first * ink[y, left] + second * ink[y, right]) >> 4
    return wide, height - rises.max(), falls.max()


@compiled
def scaled_ink(ink: Coverage, width: int, height: int, twice: bool) -> Coverage:
    """Interpolate linearly, in OpenCV's integers; if `twice`, to twice the size, and then average."""
    times, last = 1 + twice, len(ink) - 1
    wide, top, bottom = _scaled_across(ink, times * width)
    firsts, weights = _linear_weights(last + 1, times * height)
    scaled, sums = np.zeros((height, width), np.uint8), np.empty(times * width, np.uint16)
    pairs = sums[: len(sums) // 2 * 2].view(np.uint32)
    for y in range(height):
        if firsts[times * y] >= bottom or firsts[times * (y + 1) - 1] + 1 < top:
            continue
        sums[:] = 0
        for at in range(times * y, times * (y + 1)):
            above, below = wide[min(max(firsts[at], 0), last)], wide[min(firsts[at] + 1, last)]
            upper, lower = np.uint32(weights[0, at]), np.uint32(weights[1, at])
            for x in range(len(sums)):
                first, second = np.uint32(upper * np.uint32(above[x])), np.uint32(lower * np.uint32(below[x]))
                sums[x] += np.uint16(np.uint16(first >> 16) + np.uint16(second >> 16) + np.uint16(2)) >> 2
        row = scaled[y]
        if twice:
            for x in range(width):
                row[x] = np.uint32((pairs[x] & 0xFFFF) + (pairs[x] >> 16) + 2) >> 2
        else:
            for x in range(width):
                row[x] = sums[x]
    return scaled
