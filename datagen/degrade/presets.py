"""Ready-made lists of effects."""

from datagen.degrade.binarise import Binarise
from datagen.degrade.bleed_through import BleedThrough
from datagen.degrade.blur import Blur
from datagen.degrade.broken_strokes import BrokenStrokes
from datagen.degrade.curl import Curl
from datagen.degrade.effect import Effect
from datagen.degrade.elastic import Elastic
from datagen.degrade.gaussian_noise import GaussianNoise
from datagen.degrade.jpeg import Jpeg
from datagen.degrade.neighbours import Neighbours
from datagen.degrade.paper import Paper
from datagen.degrade.perspective import Perspective
from datagen.degrade.rotation import Rotation
from datagen.degrade.salt_and_pepper import SaltAndPepper
from datagen.degrade.speckle import Speckle
from datagen.degrade.uneven_light import UnevenLight


def preset_effects(name: str, kind: str) -> tuple[Effect, ...]:
    if name == "none":
        return ()
    return {"noisy": _noisy, "scan": _scan, "photocopy": _photocopy, "photo": _photo}[name](kind)


def _noisy(kind: str) -> tuple[Effect, ...]:
    # A line is cut from a page that has been straightened, so little of the page's angle is left.
    sigma = {"lines": 0.5, "words": 2.0}.get(kind, 5.0)
    return Rotation(sigma=sigma), GaussianNoise()


def _scan(kind: str) -> tuple[Effect, ...]:
    return (
        _skew(kind, 1),
        *_neighbours(kind),
        Blur(sigma=(0.12, 0.28)),
        BleedThrough(p=0.4, strength=(0.03, 0.12)),
        Speckle(density=(0, 0.3), size=(0.3, 0.7)),
        Paper(),
        GaussianNoise(sigma=(1, 3)),
    )


def _photocopy(kind: str) -> tuple[Effect, ...]:
    # Bending a whole page finely would double its cost.
    wobble = () if kind == "pages" else (Elastic(p=0.5),)
    return (
        _skew(kind, 1.5),
        *wobble,
        BrokenStrokes(p=0.4, rate=(0.3, 2)),
        *_neighbours(kind),
        Speckle(density=(0.3, 2.5), size=(0.5, 0.9)),
        SaltAndPepper(p=0.4, amount=(0.0001, 0.001)),
        Binarise(threshold=(0.33, 0.6), sigma=(0.12, 0.25), roughness=(0.03, 0.07), min_pen=1.5),
    )


def _photo(kind: str) -> tuple[Effect, ...]:
    curl = {"pages": (Curl(p=0.7, depth=(-18, 18)),), "lines": (Curl(p=0.5, depth=(-3, 3)),)}.get(kind, ())
    return (
        *curl,
        Perspective(),
        _skew(kind, 2),
        *_neighbours(kind),
        BleedThrough(p=0.3, strength=(0.03, 0.1)),
        Paper(tone=(210, 245), ink=(10, 45), texture=(1, 3)),
        UnevenLight(),
        Blur(sigma=(0.15, 0.33)),
        GaussianNoise(sigma=(1.5, 3.5)),
        Jpeg(quality=(55, 90)),
    )


def _skew(kind: str, carelessness: float) -> Rotation:
    return Rotation(sigma=carelessness * {"glyphs": 1.0, "words": 0.7, "pages": 0.7}.get(kind, 0.15))


def _neighbours(kind: str) -> tuple[Effect, ...]:
    return (Neighbours(p=0.3),) if kind == "lines" else ()
