"""Finds the fonts that `--fonts` names: bundled ids, files, folders and the system's."""

import hashlib
import logging
import os
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import uharfbuzz as hb

from datagen.core.cache import DiskCache
from datagen.core.errors import InputError, suggest
from datagen.core.progress import progress
from datagen.fonts.check.repertoire import RefusedFontError, refusal
from datagen.fonts.font import FaceInfo, Font, bundled_fonts
from datagen.fonts.font_sets import SETS, font_set

FONT_SUFFIXES = (".ttf", ".otf", ".ttc", ".otc", ".woff", ".woff2")
_NAME = re.compile(r"(?P<path>.+?)(?:#(?P<index>\d+))?(?P<axes>(?:@\w{4}=-?\d+(?:\.\d+)?)*)", re.DOTALL)

log = logging.getLogger("datagen")


def find_fonts(
    names: Iterable[str], skipped: Counter[str] | None = None, *, need_arabic: bool = True, check: bool = True
) -> list[Font]:
    """Return the fonts named, each once and under an id of its own.

    A file that can't be used is an error when it is named, and is counted in `skipped` when it merely lies
    in a named folder or on the system. Without `check`, fonts that the font check refuses are kept.
    """
    finder = _Finder(Counter() if skipped is None else skipped, need_arabic, check and need_arabic)
    found: dict[tuple[object, ...], Font] = {}
    for name in names:
        for font in finder.resolve(name):
            if any(font.id == other.id for other in found.values()):
                font = replace(font, id=f"{font.id}-{font.sha256[:6]}")
            found.setdefault((font.sha256, font.index, font.axes), font)
    return list(found.values())


@dataclass
class _Finder:
    skipped: Counter[str]
    need_arabic: bool
    check: bool

    def resolve(self, name: str) -> list[Font]:
        bundled = bundled_fonts()
        if name == "all":
            return [font for font in bundled.values() if not font.id.endswith("-bold")]
        if name in SETS and not _hides_set(name):
            return [font for each in font_set(name) for font in self.resolve(each)]
        if name == "system" and not _hides_set(name):
            files = [file for folder in _system_folders() for file in font_files(folder) if _may_have_arabic(file)]
            return self._usable(files, "no usable Arabic font is installed")
        if name in bundled:
            return [bundled[name]]
        path = Path(name).expanduser()
        if path.is_dir():
            none = f"the folder {path} holds no usable Arabic font ({', '.join(FONT_SUFFIXES)})"
            return self._usable(font_files(path), none)
        if path.is_file():
            return self._read(path)
        alias, renamed, rest = name.partition("::")
        if renamed and alias:
            return [replace(font, id=alias) for font in self.resolve(rest)]
        parts = _NAME.fullmatch(name)
        if parts and (path := Path(parts["path"]).expanduser()).is_file():
            axes = tuple((axis[:4], float(axis[5:])) for axis in parts["axes"].split("@")[1:])
            return self._read(path, int(parts["index"]) if parts["index"] else None, axes)
        if path.suffix.lower() in FONT_SUFFIXES or len(path.parts) > 1:
            raise InputError(f"there is no font file or folder {name}")
        raise InputError(f"unknown font {name!r}. {suggest(name, ['all', 'system', *bundled, *SETS])}")

    def _usable(self, files: list[Path], if_none: str) -> list[Font]:
        fonts = []
        for file in progress(files, "checking fonts", "font"):
            try:
                fonts += self._read(file)
            except InputError as error:
                log.warning("skipped: %s", error)
                why = (
                    "refused by the font check"
                    if isinstance(error, RefusedFontError)
                    else "with damage, or with no Arabic"
                )
                self.skipped[f"fonts {why}"] += 1
        if not fonts:
            raise InputError(if_none)
        return fonts

    def _read(self, path: Path, index: int | None = None, axes: tuple[tuple[str, float], ...] = ()) -> list[Font]:
        fonts = read_font_file(path, index, axes, need_arabic=self.need_arabic)
        refusals = {font: why for font in fonts if self.check and (why := refusal(font))}
        if len(refusals) == len(fonts):
            raise RefusedFontError(f"the font {path} can't be used: {refusals[fonts[0]]}")
        for font, why in refusals.items():
            log.warning("skipped: the font %s can't be used: %s", font.id, why)
            self.skipped["faces of a font collection, refused by the font check"] += 1
        return [font for font in fonts if font not in refusals]


def _hides_set(name: str) -> bool:
    """Tell whether fonts here have a set's name. Another folder, such as that of `--out books`, has no claim to it."""
    path = Path(name)
    if hides := path.is_file() or bool(path.is_dir() and font_files(path)):
        log.warning("%s is taken from this folder, and is not the font set of that name", path)
    return hides


def _system_folders() -> list[Path]:
    """Return those of Linux's, macOS's and Windows's font folders that exist."""
    shared = (os.environ.get("XDG_DATA_DIRS") or "/usr/local/share:/usr/share").split(os.pathsep)
    own = os.environ.get("XDG_DATA_HOME") or "~/.local/share"
    folders = [*(f"{folder}/fonts" for folder in (*shared, own) if folder), "~/.fonts"]
    folders += ["/System/Library/Fonts", "/Library/Fonts", "~/Library/Fonts"]
    for variable, place in (("WINDIR", "Fonts"), ("LOCALAPPDATA", "Microsoft/Windows/Fonts")):
        folders += [f"{os.environ[variable]}/{place}"] if variable in os.environ else []
    return [path for folder in dict.fromkeys(folders) if (path := Path(os.path.expanduser(folder))).is_dir()]


def _may_have_arabic(file: Path) -> bool:
    """Look for one letter, to avoid reading hundreds of other fonts whole. HarfBuzz can't look into a web font."""
    if file.suffix.lower() in (".woff", ".woff2"):
        return True
    if not os.access(file, os.R_OK) or not file.stat().st_size:
        return False
    blob = hb.Blob.from_file_path(file)
    faces = (hb.Face(blob, index) for index in range(hb.Face(blob).count))
    return any(hb.Font(face).get_nominal_glyph(ord("ب")) for face in faces)


def font_files(folder: Path) -> list[Path]:
    """Return the font files at any depth under a folder, in name order."""
    return sorted(
        file
        for file in folder.rglob("*")
        if file.suffix.lower() in FONT_SUFFIXES and not file.name.startswith(".") and file.is_file()
    )


def read_font_file(
    path: Path,
    index: int | None = None,
    axes: tuple[tuple[str, float], ...] = (),
    *,
    need_arabic: bool = True,
) -> list[Font]:
    """Return the file's usable faces, or only the face `index` of a collection."""
    sha256 = hashlib.sha256(path.read_bytes()).hexdigest()
    faces = _faces(path, sha256)
    if index is not None and index >= len(faces):
        raise InputError(f"{path} has no face #{index}: its faces are #0 to #{len(faces) - 1}")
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


@lru_cache(maxsize=1_024)
def _faces(path: Path, sha256: str) -> list[FaceInfo]:
    """Return a file's faces. Reading every table to find damage takes a tenth of a second, so they are cached."""

    def inspect() -> list[dict[str, Any]]:
        from datagen.fonts.font_file import inspect_faces

        return [asdict(face) for face in inspect_faces(path)]

    cache: DiskCache[list[dict[str, Any]]] = DiskCache("font-files", (sha256, [*FaceInfo.__annotations__]))
    return [FaceInfo(**face) for face in cache.get("faces", inspect)]
