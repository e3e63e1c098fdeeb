"""Defines `Font`, and lists the fonts that ship with mashq."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from datagen.core.errors import InputError

# The faces tried, in this order, for a character that neither the font nor `--fallback` has.
FALLBACK_IDS = ("noto-naskh-arabic", "noto-sans-arabic", "amiri", "ibm-plex-sans-arabic")


@dataclass(frozen=True, slots=True)
class Font:
    """One face of a font file, at one setting of its variation axes."""

    id: str
    path: Path
    sha256: str
    family: str
    version: str
    licence: str
    index: int = 0
    axes: tuple[tuple[str, float], ...] = ()
    bundled_as: str | None = None  # its id among the bundled fonts


@dataclass(frozen=True)
class FaceInfo:
    """What a font file says of one of its faces."""

    family: str
    version: str
    licence: str
    characters: int
    has_arabic: bool
    axes: dict[str, tuple[float, float]]

    def check_axes(self, path: Path, wanted: tuple[tuple[str, float], ...]) -> None:
        """Raise `InputError` unless the face has these variation axes, and the values are within their ranges."""
        for tag, value in wanted:
            if tag not in self.axes:
                raise InputError(f"{path} has no axis {tag!r}; its axes are: {', '.join(self.axes) or 'none'}")
            low, high = self.axes[tag]
            if not low <= value <= high:
                raise InputError(f"{path}: {tag}={value:g} is outside the font's range, {low:g} to {high:g}")


@cache
def bundled_fonts() -> dict[str, Font]:
    """Return the bundled faces by id: `amiri`, `amiri-bold` and so on."""
    package = Path(__file__).resolve().parent.parent
    checkout = package.parent / "fonts"
    folder = package / "_fonts" if (package / "_fonts").is_dir() else checkout
    fonts = {}
    for family in json.loads((folder / "registry.json").read_bytes())["families"]:
        for style, suffix in (("regular", ""), ("bold", "-bold")):
            font_id, file = family["id"] + suffix, family[style]
            fonts[font_id] = Font(
                font_id, folder / file["file"], file["sha256"], family["family"], file["version"],
                family["licence"], bundled_as=font_id,
            )  # fmt: skip
    return fonts
