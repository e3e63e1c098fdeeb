"""Defines what a sheet knows besides its layers: its colours, its backdrop, and what effects have done to it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal

import cv2
import numpy as np

from datagen.core.arrays import Colour, Coverage, Picture, Points
from datagen.core.boxes import Rect
from datagen.rendering.canvas.contrast import USUAL_CONTRAST

WHITE, BLACK = (255,), (0,)


@dataclass
class LetterInk:
    """Some letters of a line that have an ink of their own, or lie on a highlight."""

    outlines: list[Points]  # as drawn; they hold these letters' ink and no other
    colour: Colour  # as wished, or none for the sheet's; compositing puts the one that it used here
    line: object
    letters: list[int]  # their offsets in its text


@dataclass
class ColourScheme:
    """The colours that a sheet's layers are composited in."""

    paper: Colour = WHITE  # with three channels, the image is RGB
    ink: Colour = BLACK
    # Boxes or polygons, as drawn, with an ink of their own.
    tints: list[tuple[Rect | Points, Colour]] = field(default_factory=list)
    grounds: list[Colour] = field(default_factory=list)  # that lie under some of the `ink`, in place of the paper
    # What the text stands on. On a `board`, which is the first figure, and on a `screen`, a scene replaces the paper.
    mount: Literal["paper", "board", "screen"] = "paper"
    least_contrast: float = USUAL_CONTRAST
    highlights: list[tuple[Points, Colour]] = field(default_factory=list)  # outlines, as drawn
    letter_inks: list[LetterInk] = field(default_factory=list)

    def tint_at(self, box: Sequence[int]) -> Colour:
        """Return the ink of the tint that lies on the middle of a box as it was drawn, if one does."""
        x, y = (box[0] + box[2]) / 2, (box[1] + box[3]) / 2
        for area, ink in reversed(self.tints):
            if isinstance(area, np.ndarray):
                if cv2.pointPolygonTest(area.astype(np.float32), (x, y), False) >= 0:
                    return ink
            elif area[0] <= x <= area[2] and area[1] <= y <= area[3]:
                return ink
        return ()


@dataclass
class Backdrop:
    """What shows around a sheet whose paper does not fill the image. Points and boxes are as drawn."""

    outline: Points  # of the paper, clockwise
    # A colour, or from the image's height and width a picture to stretch over it.
    ground: Colour | Callable[[tuple[int, ...]], Picture]
    beside: list[tuple[Rect, Picture]] = field(default_factory=list)  # on the ground and under the paper
    shadow: Points | None = None  # the outline of the paper's shadow
    is_surface: bool = False  # whether the user's pictures take the ground's place, and not the paper's


@dataclass
class Moves:
    """What the effects on the ink did to it, so that the truth can follow. Its length is the number of moves."""

    steps: list[Callable[[Points], Points]] = field(default_factory=list)
    spread: float = 0.0  # pixels by which ink may have crept past its outline
    resamplings: int = 0
    angle: float = 0.0  # degrees anticlockwise
    # Upper bounds, or infinity where none is known.
    tilt: float = 0.0  # pixels by which a row or column leaves its direction, over each pixel as drawn
    curvature: float = 0.0  # the second derivative of the bends
    creased: bool = False  # whether it may bend sharply anywhere

    def __len__(self) -> int:
        return len(self.steps)

    @property
    def bent(self) -> bool:
        """Return whether straight lines may have become curves."""
        return self.curvature > 0


@dataclass
class ImageState:
    """What effects on the image need to know of each other's work."""

    coming_blur: float = 0.0  # in the ink stage, the deviation of the blurs listed so far, which wait for the image
    background: Picture | None = None  # what lies under the ink, unless that is plain white
    haze: float = 0.0  # how many pixels the ink has been smeared by
    paper: Coverage | None = None  # where there is paper, if it lies on a backdrop
    blank_margins: bool = True  # whether the paper around the text is still white
