"""The font files that are installed on this machine."""

import os
from pathlib import Path

import uharfbuzz as hb


def font_folders() -> list[Path]:
    """Return those of Linux's, macOS's and Windows's font folders that exist."""
    shared = (os.environ.get("XDG_DATA_DIRS") or "/usr/local/share:/usr/share").split(os.pathsep)
    own = os.environ.get("XDG_DATA_HOME") or "~/.local/share"
    folders = [*(f"{folder}/fonts" for folder in (*shared, own) if folder), "~/.fonts"]
    folders += ["/System/Library/Fonts", "/Library/Fonts", "~/Library/Fonts"]
    for variable, place in (("WINDIR", "Fonts"), ("LOCALAPPDATA", "Microsoft/Windows/Fonts")):
        folders += [f"{os.environ[variable]}/{place}"] if variable in os.environ else []
    return [path for folder in dict.fromkeys(folders) if (path := Path(os.path.expanduser(folder))).is_dir()]


def may_have_arabic(file: Path) -> bool:
    """A glance that spares us reading hundreds of other fonts whole. HarfBuzz can't look into a web font."""
    if file.suffix.lower() in (".woff", ".woff2"):
        return True
    if not os.access(file, os.R_OK) or not file.stat().st_size:
        return False
    blob = hb.Blob.from_file_path(file)
    faces = (hb.Face(blob, index) for index in range(hb.Face(blob).count))
    return any(hb.Font(face).get_nominal_glyph(ord("ب")) for face in faces)
