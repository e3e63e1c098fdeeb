"""Finding the fonts that `--fonts` names: bundled ids, files and folders."""

import hashlib
import json
import logging
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from datagen.errors import InputError, suggest

FONT_SUFFIXES = (".ttf", ".otf", ".ttc", ".otc", ".woff", ".woff2")
# The faces tried, in this order, for a character that neither the font nor `--fallback` has.
FALLBACK_IDS = ("noto-naskh-arabic", "noto-sans-arabic", "amiri", "ibm-plex-sans-arabic")
_NAME = re.compile(r"(?P<path>.+?)(?:#(?P<index>\d+))?(?P<axes>(?:@\w{4}=-?\d+(?:\.\d+)?)*)", re.DOTALL)

log = logging.getLogger("datagen")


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


def find_fonts(names: Iterable[str], skipped: Counter[str] | None = None, *, need_arabic: bool = True) -> list[Font]:
    """Return the fonts named, each once and under an id of its own.

    A file that can't be used is an error when it is named, and is counted in `skipped` when it
    merely lies in a named folder.
    """
    skipped = Counter() if skipped is None else skipped
    found: dict[tuple, Font] = {}
    for name in names:
        for font in _resolve(name, skipped, need_arabic):
            if any(font.id == other.id for other in found.values()):
                font = replace(font, id=f"{font.id}-{font.sha256[:6]}")
            found.setdefault((font.sha256, font.index, font.axes), font)
    return list(found.values())


def _resolve(name: str, skipped: Counter[str], need_arabic: bool) -> list[Font]:
    bundled = bundled_fonts()
    if name == "all":
        return [font for font in bundled.values() if not font.id.endswith("-bold")]
    if name == "books" and not Path(name).exists():
        from datagen.typeset.book_fonts import book_font_names

        return [font for each in book_font_names() for font in _resolve(each, skipped, need_arabic)]
    if name in bundled:
        return [bundled[name]]
    path = Path(name).expanduser()
    if path.is_dir():
        fonts = list(_read_folder(path, skipped, need_arabic))
        if not fonts:
            raise InputError(f"the folder {path} holds no usable Arabic font ({', '.join(FONT_SUFFIXES)})")
        return fonts
    if path.is_file():
        return read_font_file(path, need_arabic=need_arabic)
    alias, renamed, rest = name.partition("::")
    if renamed and alias:
        return [replace(font, id=alias) for font in _resolve(rest, skipped, need_arabic)]
    parts = _NAME.fullmatch(name)
    if parts and (path := Path(parts["path"]).expanduser()).is_file():
        axes = tuple((axis[:4], float(axis[5:])) for axis in parts["axes"].split("@")[1:])
        index = int(parts["index"]) if parts["index"] else None
        return read_font_file(path, index, axes, need_arabic=need_arabic)
    if path.suffix.lower() in FONT_SUFFIXES or len(path.parts) > 1:
        raise InputError(f"there is no font file or folder {name}")
    raise InputError(f"unknown font {name!r}. {suggest(name, ['all', *bundled])}")


def font_files(folder: Path) -> list[Path]:
    return sorted(
        file
        for file in folder.rglob("*")
        if file.suffix.lower() in FONT_SUFFIXES and not file.name.startswith(".") and file.is_file()
    )


def _read_folder(folder: Path, skipped: Counter[str], need_arabic: bool) -> Iterator[Font]:
    for file in font_files(folder):
        try:
            yield from read_font_file(file, need_arabic=need_arabic)
        except InputError as error:
            log.warning("skipped: %s", error)
            skipped["font files: damaged or without Arabic"] += 1


def read_font_file(
    path: Path,
    index: int | None = None,
    axes: tuple[tuple[str, float], ...] = (),
    *,
    need_arabic: bool = True,
) -> list[Font]:
    """Return the file's usable faces, or only the face `index` of a collection."""
    from datagen.typeset.font_file import inspect_faces

    faces = inspect_faces(path)
    if index is not None and index >= len(faces):
        raise InputError(f"{path} has no face #{index}: its faces are #0 to #{len(faces) - 1}")
    sha256 = hashlib.sha256(path.read_bytes()).hexdigest()
    fonts = []
    for number, face in enumerate(faces):
        if index not in (None, number) or (need_arabic and not face.has_arabic):
            continue
        face.check_axes(path, axes)
        stem = path.stem.encode(errors="replace").decode()
        font_id = stem + (f"#{number}" if len(faces) > 1 else "")
        font_id += "".join(f"@{tag}={value:g}" for tag, value in axes)
        fonts.append(Font(font_id, path.resolve(), sha256, face.family, face.version, face.licence, number, axes))
    if not fonts:
        raise InputError(f"the font {path} has no Arabic letters")
    return fonts
