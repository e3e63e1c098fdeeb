"""Names what the arrays that pass between stages hold. Images are indexed [y, x]."""

import numpy as np
from numpy.typing import NDArray

Grey = NDArray[np.uint8]  # 0 is black
Picture = NDArray[np.uint8]  # grey, or with a last axis of red, green, blue and perhaps alpha
Colour = tuple[int, ...]  # one grey level, or red, green and blue
Coverage = NDArray[np.uint8]  # how much of each pixel is inked; 255 is all of it
Mask = NDArray[np.uint16]  # 0 for paper, n for the ink of the nth letter
Bilevel = NDArray[np.bool_]  # True is ink

Boxes = NDArray[np.intp]  # rows of x0, y0, x1, y1, end exclusive
Numbers = NDArray[np.float64]
Points = NDArray[np.float64]  # rows of x, y; pixel [j, i] covers i to i + 1 and j to j + 1
Matrix = NDArray[np.float64]  # 3 × 3, affine or projective
Indexes = NDArray[np.intp]
PointGrid = NDArray[np.float32]  # shaped (rows, columns, 2), of (x, y)
