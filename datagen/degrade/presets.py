"""Lists each preset's effects, as a recipe's tables would. `--help` reads this, so it imports no effect."""

from collections.abc import Callable

EffectTable = dict[str, object]

_TEXT_KINDS = ("words", "lines", "pages")


def _noisy(kind: str) -> list[EffectTable]:
    # A line is cut from a page that has been straightened, so little of the page's angle is left.
    return [{"name": "rotation", "sigma": {"lines": 0.5, "words": 2.0}.get(kind, 5.0)}, {"name": "gaussian_noise"}]


def _scan(kind: str) -> list[EffectTable]:
    return [
        _skew(kind, 1),
        *_neighbours(kind),
        {"name": "blur", "sigma": (0.12, 0.28)},
        {"name": "bleed_through", "p": 0.4, "strength": (0.03, 0.12)},
        {"name": "speckle", "density": (0, 0.3), "size": (0.3, 0.7)},
        {"name": "paper"},
        {"name": "gaussian_noise", "sigma": (1, 3)},
    ]


def _photocopy(kind: str) -> list[EffectTable]:
    # Bending a whole page finely would double its cost.
    wobble: list[EffectTable] = [] if kind == "pages" else [{"name": "elastic", "p": 0.5}]
    return [
        *_border(kind),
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


def _photo(kind: str) -> list[EffectTable]:
    # A sharp bend needs a resampling of its own, and two can all but erase a dot that is smaller than a pixel.
    curls: dict[str, list[EffectTable]] = {
        "pages": [{"name": "curl", "p": 0.7, "depth": (-18, 18), "min_pen": 1}],
        "lines": [{"name": "curl", "p": 0.5, "depth": (-3, 3), "min_pen": 1}],
    }
    return [
        *curls.get(kind, []),
        {"name": "perspective"},
        _skew(kind, 2),
        *_neighbours(kind),
        {"name": "bleed_through", "p": 0.3, "strength": (0.03, 0.1)},
        {"name": "paper", "tone": (210, 245), "ink": (10, 45), "texture": (1, 3)},
        {"name": "uneven_light"},
        {"name": "blur", "sigma": (0.15, 0.28)},
        {"name": "gaussian_noise", "sigma": (1.5, 3.5)},
        {"name": "jpeg", "quality": (55, 90)},
    ]


def _phone(kind: str) -> list[EffectTable]:
    # Anything less than a page is cut from such a photograph, so it has the bends and the light, and no edges.
    whole: list[EffectTable] = [{"name": "camera"}, {"name": "defocus"}]
    cut: list[EffectTable] = [
        *([{"name": "curl", "p": 0.6, "depth": (-5, 5), "min_pen": 1}] if kind == "lines" else []),
        {"name": "perspective", "horizontal": (-0.12, 0.12), "vertical": (-0.12, 0.12)},
        _skew(kind, 3),
        *_neighbours(kind),
        {"name": "uneven_light", "strength": (0.12, 0.35)},
        {"name": "blur", "sigma": (0.12, 0.25)},
    ]
    return [
        {"name": "paper", "tone": (238, 255), "ink": (0, 25), "texture": (0.5, 2.5)},
        *(whole if kind == "pages" else cut),
        {"name": "colour_cast"},
        {"name": "gaussian_noise", "sigma": (1, 3.5)},
        {"name": "jpeg", "quality": (55, 92)},
    ]


def _lithograph(kind: str) -> list[EffectTable]:
    by_hand: list[EffectTable] = [{"name": "jitter"}, {"name": "crowding"}, {"name": "lost_spaces"}]
    # Slanting a whole page would take its margins along.
    slant: list[EffectTable] = [{"name": "elastic", "p": 0.5}, {"name": "shear", "angle": (-4, 8)}]
    return [
        *(by_hand if kind in _TEXT_KINDS else []),
        *(slant if kind != "pages" else []),
        *_skewed_in_a_frame(kind, 0.3),
        {"name": "ink_spread", "p": 0.7, "distance": (0.03, 0.17), "roughness": (0.01, 0.04)},
        {"name": "blots", "p": 0.5, "distance": (0.15, 0.3), "share": (0.05, 0.3)},
        *_neighbours(kind),
        {"name": "faded_ink", "p": 0.4, "strength": (0.1, 0.35)},
        {"name": "speckle", "density": (0, 1.5), "size": (0.4, 0.8)},
        {"name": "mottling", "p": 0.5, "strength": (0.04, 0.15)},
        {"name": "paper", "tone": (225, 255), "ink": (0, 40), "texture": (1, 3)},
        {
            "name": "binarise",
            "p": 0.6,
            "threshold": (0.47, 0.55),
            "sigma": (0.15, 0.3),
            "roughness": (0.01, 0.035),
            "min_pen": 1.5,
        },
        {"name": "blur", "sigma": (0.04, 0.16)},
    ]


def _aged(kind: str) -> list[EffectTable]:
    worn_type: list[EffectTable] = [
        {"name": "jitter", "shift": (0.2, 0.7), "rise": (0.1, 0.35), "turn": (0, 1.5), "scale": (0, 0.04)},
        {"name": "crowding", "p": 0.5, "gap": (0.6, 1.3), "space": (1.5, 4), "overlap": (0, 0.3)},
        {"name": "lost_spaces", "p": 0.8, "share": (0.1, 0.7), "gap": (0.7, 1.5)},
    ]
    cockled: list[EffectTable] = [{"name": "elastic", "p": 0.5}]
    cut: list[EffectTable] = [{"name": "cut_out", "p": 0.6}]
    return [
        *(worn_type if kind in _TEXT_KINDS else []),
        *(cockled if kind != "pages" else []),
        *_skewed_in_a_frame(kind, 0.4),
        {"name": "ink_spread", "p": 0.5, "distance": (0.03, 0.18), "roughness": (0.01, 0.04)},
        {"name": "blots", "p": 0.5, "share": (0.03, 0.25)},
        {"name": "broken_strokes", "p": 0.3, "rate": (0.3, 1.5)},
        *_neighbours(kind),
        {"name": "faded_ink", "p": 0.8},
        {"name": "bleed_through", "p": 0.6, "strength": (0.04, 0.18)},
        {"name": "speckle", "p": 0.5, "density": (0, 0.8), "size": (0.3, 0.7)},
        {"name": "stains", "p": 0.6, "size": (30, 200) if kind == "pages" else (10, 50)},
        {"name": "mottling"},
        {"name": "paper", "tone": (175, 255), "ink": (5, 40), "texture": (1, 4)},
        {"name": "blur", "sigma": (0.06, 0.22)},
        {"name": "gaussian_noise", "sigma": (0.5, 2.5)},
        *(cut if kind in ("words", "lines") else []),
    ]


def _scene(kind: str) -> list[EffectTable]:
    # The first of these that is drawn applies: a quarter are subtitles, a quarter plates, and the rest signs.
    mounts: list[EffectTable] = [{"name": "subtitle", "p": 0.25}, {"name": "plate", "p": 0.33}, {"name": "sign"}]
    lettering: list[EffectTable] = [{"name": "drop_shadow", "p": 0.4}, {"name": "outline", "p": 0.4}]
    slant: list[EffectTable] = [{"name": "shear", "p": 0.5, "angle": (-10, 10)}]
    tilt = 0.12 if kind == "pages" else 0.25
    return [
        *(mounts if kind in ("words", "lines") else []),
        {"name": "perspective", "p": 0.8, "horizontal": (-tilt, tilt), "vertical": (-tilt, tilt)},
        *(slant if kind != "pages" else []),
        _skew(kind, 3),
        *(lettering if kind != "pages" else []),
        {"name": "glare", "p": 0.4},
        {"name": "motion_blur", "p": 0.35, "length": (0.6, 1.3)},
        {"name": "blur", "sigma": (0.05, 0.2)},
        {"name": "gaussian_noise", "sigma": (1, 4)},
        {"name": "jpeg", "p": 0.6, "quality": (60, 92)},
    ]


def _skewed_in_a_frame(kind: str, chance: float) -> list[EffectTable]:
    """A page's frame turns with it. A line is cut out afterwards, with whichever sides were near."""
    if kind == "pages":
        return [
            {"name": "frame", "p": 2 * chance, "ends": 1, "along": 1, "gap": (4, 9)},
            *_border(kind),
            _skew(kind, 1),
        ]
    frame: list[EffectTable] = [{"name": "frame", "p": chance if kind == "lines" else chance / 2}]
    return [_skew(kind, 1.5), *(frame if kind in _TEXT_KINDS else [])]


def _skew(kind: str, carelessness: float) -> EffectTable:
    return {"name": "rotation", "sigma": carelessness * {"glyphs": 1.0, "words": 0.7, "pages": 0.7}.get(kind, 0.15)}


def _border(kind: str) -> list[EffectTable]:
    return [{"name": "scan_border", "p": 0.3}] if kind == "pages" else []


def _neighbours(kind: str) -> list[EffectTable]:
    return [{"name": "neighbours", "p": 0.3}] if kind == "lines" else []


# Each takes the kind of sample.
PRESETS: dict[str, Callable[[str], list[EffectTable]]] = {
    "none": lambda kind: [],
    "noisy": _noisy,
    "scan": _scan,
    "photocopy": _photocopy,
    "photo": _photo,
    "phone": _phone,
    "lithograph": _lithograph,
    "aged": _aged,
    "scene": _scene,
}
