"""Find light text on a dark ground, as in a banner or a table's head, and make it dark on light."""

import cv2
import numpy as np

from baselines.shared.arrays import Binary, Integers
from datagen.core.arrays import Grey

_DARK = 0.68  # of the paper's brightness
_MIN_SIDE = 14  # pixels
_MIN_LETTER = 6
_MIN_CONTRAST = 50


def invert_panels(image: Grey) -> tuple[Grey, list[Integers]]:
    """Return the image, or a copy with its dark panels inverted, and each panel's outline as [point, x or y]."""
    paper = float(np.percentile(image[::4, ::4], 95))
    dark = (image < _DARK * paper).view(np.uint8)
    # Closing takes in a panel's letters and light rules. Opening parts it from dark rules and removes ordinary text.
    thickness = int(np.clip(max(image.shape) / 400, 3, 9)) | 1
    solid = cv2.morphologyEx(dark, cv2.MORPH_CLOSE, np.ones((thickness,) * 2, np.uint8))
    solid = cv2.morphologyEx(solid, cv2.MORPH_OPEN, np.ones((thickness + 2,) * 2, np.uint8))
    contours, hierarchy = cv2.findContours(solid, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    result, outlines = image, []
    for contour, (_, _, _, parent) in zip(contours, hierarchy[0] if contours else (), strict=True):
        if parent >= 0 or (area := cv2.contourArea(contour)) < 2 * _MIN_SIDE**2:
            continue
        hull, sides = cv2.convexHull(contour), cv2.minAreaRect(contour)[1]
        if min(sides) < _MIN_SIDE or area < 0.8 * cv2.contourArea(hull) or area < 0.7 * sides[0] * sides[1]:
            continue
        x, y, width, height = cv2.boundingRect(hull)
        x0, y0 = max(x - 2, 0), max(y - 2, 0)
        window = np.s_[y0 : y + height + 2, x0 : x + width + 2]
        inside = cv2.fillConvexPoly(np.zeros_like(image[window]), hull - (x0, y0), 1)
        core = cv2.erode(inside, np.ones((5, 5), np.uint8))
        if tones := _tones(image[window], core):
            ground, ink = tones
            shades = np.clip((ink - np.arange(256)) / (ink - ground), 0, 1) * paper
            result = image.copy() if result is image else result
            result[window][cv2.dilate(inside, np.ones((5, 5), np.uint8)) > 0] = paper  # its blurred edge too
            result[window][core > 0] = shades.astype(np.uint8)[image[window][core > 0]]
            outlines.append(hull[:, 0])
    return result, outlines


def _tones(window: Grey, inside: Binary) -> tuple[float, float] | None:
    """Return the grey of the ground and of the ink, if this is an even ground with letters on it."""
    values = window[inside > 0]
    low, ground, high, ink = np.percentile(values, (10, 40, 65, 99.9))
    if ink - ground < _MIN_CONTRAST or high - low > 0.25 * (ink - ground):  # blank, or a photograph
        return None
    light = (window > (ground + ink) / 2).view(np.uint8) & inside
    rim = inside > cv2.erode(inside, np.ones((3, 3), np.uint8), borderType=cv2.BORDER_CONSTANT, borderValue=0)
    if light[rim].mean() > 0.15:  # bold text, run together
        return None
    _, labels, stats, _ = cv2.connectedComponentsWithStats(light)
    widths, heights, areas = np.delete(stats, np.append(labels[rim], 0), axis=0)[:, cv2.CC_STAT_WIDTH :].T
    letters = (np.minimum(widths, heights) >= _MIN_LETTER) & (areas < 0.7 * widths * heights)
    letters &= np.maximum(widths, heights) < 12 * np.minimum(widths, heights)
    # Else they are a bold letter's counters, a halftone, or the slits in a double frame.
    if letters.sum() < 2 or areas[letters].sum() < 0.4 * areas.sum():
        return None
    # Letters are strokes. A sheet of paper on a dark table is not.
    thickest = cv2.distanceTransform(light, cv2.DIST_L1, 3).max()
    return (float(ground), float(ink)) if thickest < 0.3 * np.percentile(heights[letters], 90) + 1 else None
