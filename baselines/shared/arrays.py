"""Name the types of the recognizers' arrays. Those of images, boxes and points are in `datagen.core.arrays`."""

import numpy as np
from numpy.typing import NDArray

Binary = NDArray[np.uint8]  # an image: 1 for ink, 0 for paper
Ink = NDArray[np.float32]  # an image: from 0 for paper to 1 for full ink
Components = NDArray[np.int32]  # an image of connected components' numbers, 0 for paper

Weights = NDArray[np.float32]  # learnt parameters
Features = NDArray[np.floating]  # a vector for each sample, frame or window
Scores = NDArray[np.floating]  # logits, decision values or log probabilities: higher is likelier
Costs = NDArray[np.floating]  # -log probabilities
Probabilities = NDArray[np.floating]
Symbols = NDArray[np.uint8]  # quantised features: a codebook's entries, or directions
Labels = NDArray[np.str_]
Flags = NDArray[np.bool_]

# Measurements and counts, which their names explain.
Floats = NDArray[np.floating]
Integers = NDArray[np.integer]
Coordinates = Floats | Integers | float
