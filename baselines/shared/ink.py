"""Extract the ink of one letter, whatever the tone of its paper and the strength of its pen."""

import cv2
import numpy as np

from baselines.shared.arrays import Ink
from datagen.core.arrays import Grey

INKED = 0.35  # under a half, or a light stroke beside a heavy one would break


def letter_ink(image: Grey, border: int) -> Ink | None:
    """Return ink from 0 to 1, cut to the letter and a border. None if the image is all one tone."""
    darkest, lightest = cv2.minMaxLoc(image)[:2]
    if darkest == lightest:
        return None
    level = cv2.threshold(image, 0, 255, cv2.THRESH_OTSU)[0]
    light = image[image > level]
    # The upper quartile, since the soft edges of a tightly cut letter are a good part of what is light.
    paper = float(np.partition(light, 3 * len(light) // 4)[3 * len(light) // 4])
    ink = np.maximum((paper - image.astype(np.float32)) / (paper - darkest), 0)
    x, y, width, height = cv2.boundingRect((ink > INKED).view(np.uint8))
    padded = cv2.copyMakeBorder(ink, border, border, border, border, cv2.BORDER_CONSTANT)
    return padded[y : y + height + 2 * border, x : x + width + 2 * border]
