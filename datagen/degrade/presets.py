"""Ready-made lists of effects."""

from datagen.degrade.effect import Effect
from datagen.degrade.gaussian_noise import GaussianNoise
from datagen.degrade.rotation import Rotation

PRESETS = ("none", "noisy")


def preset_effects(name: str, kind: str) -> tuple[Effect, ...]:
    if name == "none":
        return ()
    # A line is cut from a page that has been straightened, so little of the page's angle is left.
    sigma = {"lines": 0.5, "words": 2.0}.get(kind, 5.0)
    return Rotation(sigma=sigma), GaussianNoise()
