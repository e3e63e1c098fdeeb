"""The effects that a recipe can name."""

from datagen.degrade.binarise import Binarise
from datagen.degrade.bleed_through import BleedThrough
from datagen.degrade.blur import Blur
from datagen.degrade.broken_strokes import BrokenStrokes
from datagen.degrade.curl import Curl
from datagen.degrade.effect import Effect
from datagen.degrade.elastic import Elastic
from datagen.degrade.erosion import Erosion
from datagen.degrade.gaussian_noise import GaussianNoise
from datagen.degrade.ink_spread import InkSpread
from datagen.degrade.jpeg import Jpeg
from datagen.degrade.low_resolution import LowResolution
from datagen.degrade.neighbours import Neighbours
from datagen.degrade.paper import Paper
from datagen.degrade.perspective import Perspective
from datagen.degrade.rotation import Rotation
from datagen.degrade.salt_and_pepper import SaltAndPepper
from datagen.degrade.shear import Shear
from datagen.degrade.speckle import Speckle
from datagen.degrade.stretch import Stretch
from datagen.degrade.uneven_light import UnevenLight

_CLASSES: tuple[type[Effect], ...] = (
    Rotation,
    Shear,
    Stretch,
    Perspective,
    Curl,
    Elastic,
    InkSpread,
    Erosion,
    BrokenStrokes,
    Binarise,
    Neighbours,
    BleedThrough,
    Paper,
    Speckle,
    UnevenLight,
    Blur,
    LowResolution,
    GaussianNoise,
    SaltAndPepper,
    Jpeg,
)
EFFECTS = {effect.name: effect for effect in _CLASSES}
