"""Ready-made lists of effects, written as a recipe's tables are. `--help` reads this, so it imports no effect."""

from collections.abc import Callable

Table = dict[str, object]


def _noisy(kind: str) -> list[Table]:
    # A line is cut from a page that has been straightened, so little of the page's angle is left.
    return [{"name": "rotation", "sigma": {"lines": 0.5, "words": 2.0}.get(kind, 5.0)}, {"name": "gaussian_noise"}]


def _scan(kind: str) -> list[Table]:
    return [
        _skew(kind, 1),
        *_neighbours(kind),
        {"name": "blur", "sigma": (0.12, 0.28)},
        {"name": "bleed_through", "p": 0.4, "strength": (0.03, 0.12)},
        {"name": "speckle", "density": (0, 0.3), "size": (0.3, 0.7)},
        {"name": "paper"},
        {"name": "gaussian_noise", "sigma": (1, 3)},
    ]


def _photocopy(kind: str) -> list[Table]:
    # Bending a whole page finely would double its cost.
    wobble: list[Table] = [] if kind == "pages" else [{"name": "elastic", "p": 0.5}]
    return [
        _skew(kind, 1.5),
        *wobble,
        {"name": "broken_strokes", "p": 0.4, "rate": (0.3, 2)},
        *_neighbours(kind),
        {"name": "speckle", "density": (0.3, 2.5), "size": (0.5, 0.9)},
        {"name": "salt_and_pepper", "p": 0.4, "amount": (0.0001, 0.001)},
        {
            "name": "binarise",
            "threshold": (0.33, 0.6),
            "sigma": (0.12, 0.25),
            "roughness": (0.03, 0.07),
            "min_pen": 1.5,
        },
    ]


def _photo(kind: str) -> list[Table]:
    curls: dict[str, list[Table]] = {
        "pages": [{"name": "curl", "p": 0.7, "depth": (-18, 18)}],
        "lines": [{"name": "curl", "p": 0.5, "depth": (-3, 3)}],
    }
    return [
        *curls.get(kind, []),
        {"name": "perspective"},
        _skew(kind, 2),
        *_neighbours(kind),
        {"name": "bleed_through", "p": 0.3, "strength": (0.03, 0.1)},
        {"name": "paper", "tone": (210, 245), "ink": (10, 45), "texture": (1, 3)},
        {"name": "uneven_light"},
        {"name": "blur", "sigma": (0.15, 0.33)},
        {"name": "gaussian_noise", "sigma": (1.5, 3.5)},
        {"name": "jpeg", "quality": (55, 90)},
    ]


def _skew(kind: str, carelessness: float) -> Table:
    return {"name": "rotation", "sigma": carelessness * {"glyphs": 1.0, "words": 0.7, "pages": 0.7}.get(kind, 0.15)}


def _neighbours(kind: str) -> list[Table]:
    return [{"name": "neighbours", "p": 0.3}] if kind == "lines" else []


# Each takes the kind of sample.
PRESETS: dict[str, Callable[[str], list[Table]]] = {
    "none": lambda kind: [],
    "noisy": _noisy,
    "scan": _scan,
    "photocopy": _photocopy,
    "photo": _photo,
}
