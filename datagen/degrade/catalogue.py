"""The effects that a recipe can name."""

from datagen.degrade.blur import Blur
from datagen.degrade.effect import Effect
from datagen.degrade.gaussian_noise import GaussianNoise
from datagen.degrade.rotation import Rotation

EFFECTS: dict[str, type[Effect]] = {effect.name: effect for effect in (Rotation, Blur, GaussianNoise)}
