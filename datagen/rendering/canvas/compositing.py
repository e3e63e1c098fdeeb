"""Composites a sheet's layers into its image: figures over the paper, and ink over both."""

import cv2
import numpy as np

from datagen.core.arrays import Colour, Coverage, Grey, Picture
from datagen.core.boxes import Rect
from datagen.core.channels import with_channels
from datagen.rendering.canvas.backdrop import covered, cut_into, light_around, moved_outline
from datagen.rendering.canvas.contrast import darkened, darkest_level, is_light, legible, lightened, lightest_level
from datagen.rendering.canvas.grain import reduced
from datagen.rendering.canvas.palette import roomy
from datagen.rendering.canvas.placing import placed
from datagen.rendering.canvas.sheet import Sheet
from datagen.rendering.canvas.sheet_state import BLACK, WHITE, Backdrop, LetterInk

Slices = tuple[slice, slice]

_WHOLE: Slices = (slice(None), slice(None))
_SUBPIXEL_BITS = 4
_GREY_HIGHLIGHT = 14  # its contrast with black or white, lest a scanner's threshold take it for ink
_STYLE_HEADROOM = 1.3  # times the least contrast; with more, red would be brown


def composite(sheet: Sheet, ground: Picture | None = None, *, last: bool = False) -> None:
    """Set the sheet's `image` from its layers. `ground` replaces flat paper, and is drawn on.

    If this is the `last` that is done with the sheet, its coverage is given up: a page's memory is slow to get.
    """
    coverage = all_ink(sheet)
    plain = not (
        sheet.figures or sheet.colours.tints or sheet.colours.letter_inks or sheet.colours.highlights or sheet.backdrop
    )
    if plain and sheet.blank is None and (sheet.colours.paper, sheet.colours.ink) == (WHITE, BLACK):
        sheet.image = cv2.bitwise_not(coverage, coverage if last else None)
        return
    channels = len(sheet.colours.paper)
    background = flat(sheet.shape, sheet.colours.paper) if ground is None else ground
    if sheet.blank is not None:
        cv2.multiply(background, cv2.bitwise_not(sheet.blank), dst=background, scale=1 / 255)
    for box, picture in sheet.figures:
        _lay(sheet, box, picture, background)
    for band, colour in sheet.colours.highlights:
        # It must leave room for an ink.
        colour = in_channels(colour, channels)
        wanted = max(roomy(sheet.colours.least_contrast), _GREY_HIGHLIGHT * (channels == 1))
        colour = lightened(colour, BLACK, wanted) if is_light(colour) else darkened(colour, WHITE, wanted)
        cv2.fillPoly(background, [np.rint(sheet.outline(band) - 0.5).astype(np.int32)], colour)
    if sheet.backdrop:
        _show_backdrop(sheet, sheet.backdrop, background)
    sheet.image, sheet.image_state.background, sheet.image_state.blank_margins = background.copy(), background, False
    x, y, width, height = cv2.boundingRect(coverage)
    if not width:
        return
    inked = np.s_[y : y + height, x : x + width]
    ink = flat((height, width), in_channels(sheet.colours.ink, channels))
    for area, colour in sheet.colours.tints:
        cv2.fillPoly(
            ink, [np.rint(sheet.outline(area) - (x + 0.5, y + 0.5)).astype(np.int32)], in_channels(colour, channels)
        )
    for letters in sheet.colours.letter_inks:
        _ink_letters(sheet, letters, ink, background[inked], coverage[inked], (x, y))
    if channels == 1:
        sheet.image[inked] = blend(ink, coverage[inked], background[inked])
    else:
        from datagen.rendering.canvas.colour_loops import lay_ink

        lay_ink(sheet.image, ink, coverage, x, y)


def _ink_letters(
    sheet: Sheet, letters: LetterInk, ink: Picture, ground: Picture, coverage: Coverage, corner: tuple[int, int]
) -> None:
    """Give some letters their colour in `ink`, made legible on the ground under them. The layers start at `corner`."""
    points = np.rint(sheet.move(np.concatenate(letters.outlines)) - corner - 0.5).astype(np.int32)
    (x0, y0), (x1, y1) = np.maximum(points.min(axis=0), 0).tolist(), np.maximum(points.max(axis=0) + 1, 0).tolist()
    area = np.s_[y0:y1, x0:x1]
    colour = in_channels(letters.colour or sheet.colours.ink, channels_of(ink))
    if coverage[area].size:
        outlines = np.split(points, np.cumsum([len(outline) for outline in letters.outlines[:-1]], dtype=np.intp))
        inside = cv2.fillPoly(np.zeros_like(coverage[area]), outlines, (255,), offset=(-x0, -y0))
        own = cv2.min(coverage[area], inside)
        under = with_channels(ground[area][own >= own.max() // 2][None], 3)
        # A grey that is too pale would be lost to a scanner's threshold.
        least = sheet.colours.least_contrast
        wanted = roomy(least) if len(colour) == 1 else least * _STYLE_HEADROOM
        colour, worst = legible(colour, darkest_level(under), lightest_level(under), wanted)
        sheet.contrast.add([(colour, worst)])
        cv2.fillPoly(ink, outlines, colour)
    letters.colour = colour


def all_ink(sheet: Sheet, area: Slices = _WHOLE) -> Coverage:
    """Return the coverage of the letters and rules together."""
    return sheet.coverage[area] if sheet.rules is None else cv2.max(sheet.coverage[area], sheet.rules[area])


def underlay(sheet: Sheet, colour: Colour, alpha: Coverage, area: Slices = _WHOLE) -> None:
    """Mix a colour into the ground of a composited sheet, as if it had been there before the ink."""
    if sheet.image_state.background is None:
        sheet.image_state.background = flat(sheet.shape, sheet.colours.paper)
    if sheet.image_state.paper is not None:
        alpha = _times(alpha, sheet.image_state.paper[area])
    image, ground = sheet.image[area], sheet.image_state.background[area]
    tinted = blend(flat(alpha.shape, in_channels(colour, len(sheet.colours.paper))), alpha, ground)
    bare = cv2.bitwise_not(all_ink(sheet, area))
    cv2.add(image, _times(cv2.subtract(tinted, ground), bare), dst=image)
    cv2.subtract(image, _times(cv2.subtract(ground, tinted), bare), dst=image)
    ground[:], sheet.image_state.blank_margins = tinted, False


def dim(image: Picture, light: Grey) -> None:
    """Multiply a grey or RGB image, in place, by a light of its size. 255 changes nothing."""
    cv2.multiply(image, with_channels(light, channels_of(image)), dst=image, scale=1 / 255)


def blend(over: Picture, alpha: Coverage, under: Picture) -> Picture:
    """Return `over` where `alpha` is 255, `under` where it is 0, and a mixture between."""
    return _over(_times(over, alpha), alpha, under)


def flat(shape: tuple[int, ...], colour: Colour) -> Picture:
    """Return a picture of one colour."""
    if len(colour) == 1:
        return np.full(shape[:2], colour[0], np.uint8)
    # Row by row, since NumPy is slow to repeat three bytes.
    return np.full((1, shape[1], 3), colour, np.uint8).repeat(shape[0], axis=0)


def channels_of(picture: Picture) -> int:
    """Return 1 for a grey picture, 3 for RGB and 4 for RGBA."""
    return 1 if picture.ndim == 2 else picture.shape[2]


def in_channels(colour: Colour, channels: int) -> Colour:
    """Return a grey or RGB colour as grey, for one channel, or as RGB."""
    if len(colour) == channels:
        return colour
    return colour * 3 if channels == 3 else (int(with_channels(np.array([[colour]], np.uint8), 1)[0, 0]),)


def _show_backdrop(sheet: Sheet, backdrop: Backdrop, paper: Picture) -> None:
    """Cut the paper to its outline, in place, and show its ground around it."""
    ground = (
        backdrop.ground(sheet.shape) if callable(backdrop.ground) else flat(reduced(sheet.shape, 2), backdrop.ground)
    )
    ground = with_channels(ground, channels_of(paper))
    if backdrop.beside:
        ground = cv2.resize(ground, sheet.shape[::-1])
    for box, picture in backdrop.beside:
        _lay(sheet, box, picture, ground)
    if backdrop.shadow is not None:
        ground = _times(ground, light_around(sheet, backdrop.shadow, ground.shape))
    if not backdrop.beside:
        ground = cv2.resize(ground, sheet.shape[::-1])
    sheet.image_state.paper = covered(moved_outline(sheet, backdrop.outline), sheet.shape)
    cut_into(ground, paper, sheet.image_state.paper)
    paper[:] = ground


def _lay(sheet: Sheet, box: Rect, picture: Picture, background: Picture) -> None:
    channels = channels_of(background)
    if box[0] >= box[2] or box[1] >= box[3]:
        return
    if picture.shape[:2] == (1, 1) and channels_of(picture) < 4:
        _fill(sheet, box, in_channels(tuple(picture.ravel().tolist()), channels), background)
    elif found := placed(_premultiplied(picture), box, sheet):
        area, moved = found
        colours = cv2.cvtColor(moved, cv2.COLOR_RGBA2GRAY if channels == 1 else cv2.COLOR_RGBA2RGB)
        background[area] = _over(colours, cv2.extractChannel(moved, 3), background[area])


def _fill(sheet: Sheet, box: Rect, colour: Colour, background: Picture) -> None:
    x0, y0, x1, y1 = box
    if not sheet.moves:
        cv2.rectangle(background, (x0, y0), (x1 - 1, y1 - 1), colour, cv2.FILLED)
        return
    outline = sheet.outline((x0 + 0.5, y0 + 0.5, x1 - 0.5, y1 - 0.5))  # smoothing adds half a pixel all round
    fixed = np.rint((outline - 0.5) * 2**_SUBPIXEL_BITS).astype(np.int32)
    cv2.fillPoly(background, [fixed], colour, cv2.LINE_AA, _SUBPIXEL_BITS)


def _premultiplied(picture: Picture) -> Picture:
    conversion = {1: cv2.COLOR_GRAY2RGBA, 3: cv2.COLOR_RGB2RGBA, 4: cv2.COLOR_RGBA2mRGBA}[channels_of(picture)]
    return cv2.cvtColor(picture, conversion)


def _times(picture: Picture, alpha: Coverage) -> Picture:
    return cv2.multiply(picture, with_channels(alpha, channels_of(picture)), scale=1 / 255)


def _over(premultiplied: Picture, alpha: Coverage, under: Picture) -> Picture:
    return cv2.add(premultiplied, _times(under, cv2.bitwise_not(alpha)))
