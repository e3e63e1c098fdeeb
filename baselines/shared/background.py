"""Even out a page's background, and find the threshold between ink and paper."""

import cv2
import numpy as np

from datagen.core.arrays import Grey

_MIN_CONTRAST = 40  # grey levels; below this there is only grain or bleed-through
_MAX_IMPULSES = 2e-5  # share of pixels that may be lone specks before the image is filtered
_DARKEST_BACKGROUND = 0.3  # of the brightest; anything darker is the scanner's border
_RING = np.array([[1, 1, 1], [1, 0, 1], [1, 1, 1]], np.uint8)


def flatten_background(image: Grey) -> tuple[Grey, int]:
    """Return the image with white paper and without impulse noise, and the grey level of its palest ink.

    The level is -1 if there is no ink.
    """
    grey = _remove_impulse_noise(image)
    background = _estimate_background(grey)
    border = background <= _DARKEST_BACKGROUND * np.percentile(background[::8, ::8], 90)
    grey = cv2.divide(grey, background, scale=255)
    grey[border] = 255
    level, ink = cv2.threshold(grey, 0, 255, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)
    if not 0 < cv2.countNonZero(ink) < ink.size:
        return grey, -1
    dark, light = cv2.mean(grey, ink)[0], cv2.mean(grey, cv2.bitwise_not(ink))[0]
    if light - dark < _MIN_CONTRAST:
        return grey, -1
    grey[border] = 0  # it was only kept out of the threshold
    # In a 1-bit scan Otsu's level is 0, which would thin the strokes once the page is turned.
    return grey, int(max(level, (dark + light) / 2))


def _remove_impulse_noise(image: Grey) -> Grey:
    """Replace only the pixels unlike all their neighbours: a median filter would also erase small dots."""
    darkest, lightest = cv2.erode(image, _RING), cv2.dilate(image, _RING)
    pepper = cv2.subtract(darkest, image) > 110
    if np.count_nonzero(pepper) <= _MAX_IMPULSES * image.size:
        return image
    impulses = pepper | (cv2.subtract(image, lightest) > 60)
    return cv2.copyTo(cv2.medianBlur(image, 3), impulses.view(np.uint8), image.copy())


def _estimate_background(grey: Grey) -> Grey:
    """Return the brightness that each pixel would have without ink."""
    height, width = grey.shape
    step = max(1, min(height, width) // 300)
    small = cv2.blur(np.ascontiguousarray(grey[::step, ::step]), (2, 2))
    # Wider than any stroke, also in the image of one word.
    kernel_size = max(min(small.shape) // 10, min(*small.shape, 30)) | 1
    small = cv2.morphologyEx(small, cv2.MORPH_CLOSE, np.ones((kernel_size, kernel_size), np.uint8))
    # A closing follows the peaks of the grain; slightly below them, grain turns white.
    small = cv2.convertScaleAbs(small, alpha=0.98) if small.min() < 255 else small
    return cv2.resize(small, (width, height), interpolation=cv2.INTER_LINEAR)
