"""Images as a recognizer takes them: grey with dark ink, unless it asks for colour."""

import numpy as np
from numpy.typing import NDArray


def as_wanted(image: NDArray[np.uint8], colour: bool) -> NDArray[np.uint8]:
    if (image.ndim == 3) == colour:
        return image
    from datagen.core.files.images import dark_on_light
    from datagen.rendering.canvas.colour import with_channels  # late: most runs are grey throughout

    return with_channels(image, 3) if colour else dark_on_light(with_channels(image, 1))
