"""Finds, checks and reads the user's pictures for `--backgrounds`."""

import hashlib
import logging
import math
import os
import shutil
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from io import BytesIO
from pathlib import Path
from random import Random
from typing import Self

import cv2
import numpy as np
import PIL
from PIL import Image, ImageOps

from datagen.core.arrays import Picture
from datagen.core.cache import DiskCache
from datagen.core.errors import InputError
from datagen.core.files.images import DECODING_ERRORS, is_image, open_image, to_eight_bits
from datagen.core.limits import MAX_BACKGROUND_PIXELS, MAX_BACKGROUNDS, MAX_IMAGE_SIDE
from datagen.core.progress import progress

log = logging.getLogger("datagen")

_KEPT_PIXELS = 2_000_000  # a picture is reduced to this many
KEPT_OPEN = 12
_TOO_LARGE = f"it is past the limit of {MAX_BACKGROUND_PIXELS:,} px for a background"
_WARNINGS = 5
_CLUTTER = ("thumbs.db", "desktop.ini", "__macosx", "@eadir")


@dataclass(frozen=True)
class Background:
    """One of the user's pictures."""

    path: Path
    name: str  # from the folder that it was found in
    sha256: str

    def copy_to(self, folder: Path) -> Self:
        """Return the same picture, copied into a folder that other machines reach."""
        return replace(self, path=Path(shutil.copyfile(self.path, folder / self.sha256)))

    def part(self, shape: tuple[int, ...], rng: Random) -> Picture:
        """Return a random part with the proportions of a sheet, and at most its size."""
        picture = _read_once(self)
        height, width = picture.shape[:2]
        most = min(height / shape[0], width / shape[1])
        scale = rng.uniform(min(0.4 * most, 1), most) if most > 1 else rng.uniform(0.8, 1) * most
        rows, columns = max(int(shape[0] * scale), 1), max(int(shape[1] * scale), 1)
        top, left = rng.randint(0, height - rows), rng.randint(0, width - columns)
        part = picture[top : top + rows, left : left + columns]
        return cv2.resize(part, shape[::-1], interpolation=cv2.INTER_AREA) if scale > 1 else part


def find_backgrounds(places: Iterable[str], skipped: Counter[str]) -> list[Background]:
    """Return the distinct pictures in the order of their hashes.

    A file that can't be used is an error when it is named, and is counted in `skipped` when it lies in a folder.
    """
    found: dict[str, Background] = {}
    faults: DiskCache[str] = DiskCache("backgrounds", (PIL.__version__, MAX_BACKGROUND_PIXELS))
    for place in places:
        root, usable, reasons = Path(place).expanduser(), 0, []
        for each in progress(hashed_files(root, skipped), "checking backgrounds", "picture"):
            if fault := faults.get(each.sha256, partial(_fault, each.path)):
                reasons.append(f"{each.path}: {fault}")
                continue
            usable += 1
            if found.setdefault(each.sha256, each) is not each:
                skipped["backgrounds: copies of another"] += 1
        if not usable:
            reason = reasons[0] if reasons else f"{root} holds no PNG, JPEG, TIFF, WebP or other known picture"
            raise InputError(f"--backgrounds: {reason}")
        for reason in reasons[:_WARNINGS]:
            log.warning("skipped the background %s", reason)
        if reasons:
            skipped["backgrounds: damaged, too large or not pictures"] += len(reasons)
    return [found[sha256] for sha256 in sorted(found)]


def hashed_files(root: Path, skipped: Counter[str]) -> Iterator[Background]:
    """Yield a file, or each file under a folder that is named as a picture is."""
    if not root.exists():
        raise InputError(f"--backgrounds: there is no file or folder {root}")
    files = _pictures_under(root, skipped) if root.is_dir() else [root]
    for file in files:
        if not file.is_file():
            raise InputError(f"--backgrounds: {file} is not a regular file")
        name = file.relative_to(root).as_posix() if root.is_dir() else file.name
        with file.open("rb") as stream:
            sha256 = hashlib.file_digest(stream, "sha256").hexdigest()
        yield Background(file, name.encode(errors="replace").decode(), sha256)


def _pictures_under(root: Path, skipped: Counter[str]) -> Sequence[Path]:
    files, seen = [], set()
    for folder, folders, names in os.walk(root, followlinks=True):
        if (real := os.path.realpath(folder)) in seen:  # a link may lead back
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(filter(_is_shown, folders))
        for name in sorted(filter(_is_shown, names)):
            if is_image(name) and Path(folder, name).is_file():
                files.append(Path(folder, name))
            else:
                skipped[f"backgrounds: {Path(name).suffix.lower() or 'other'} files that are not known pictures"] += 1
        if len(files) > MAX_BACKGROUNDS:
            raise InputError(f"--backgrounds: {root} is past the limit of {MAX_BACKGROUNDS:,} pictures")
    return files


def _is_shown(name: str) -> bool:
    return not name.startswith(".") and name.lower() not in _CLUTTER


def _fault(path: Path) -> str:
    try:
        _read(path.read_bytes())
    except InputError as error:
        return str(error)
    return ""


@lru_cache(maxsize=KEPT_OPEN)
def _read_once(background: Background) -> Picture:
    data = background.path.read_bytes()
    if hashlib.sha256(data).hexdigest() != background.sha256:
        raise InputError(f"the background {background.path} was changed while the dataset was being drawn")
    return _read(data)


def _read(data: bytes) -> Picture:
    """Return the first frame, upright, in sRGB, with white behind whatever is transparent."""
    try:
        with warnings.catch_warnings(action="ignore"), open_image(BytesIO(data)) as image:
            image.draft(None, _kept_size(image))
            if image.width * image.height > MAX_BACKGROUND_PIXELS:
                raise InputError(_TOO_LARGE)
            ImageOps.exif_transpose(image, in_place=True)
            small = _plain(image).resize(_kept_size(image), Image.Resampling.BOX)
            if small.mode == "RGBA":
                small = Image.alpha_composite(Image.new("RGBA", small.size, "white"), small).convert("RGB")
            return np.asarray(_in_srgb(small, image.info.get("icc_profile")))
    except Image.DecompressionBombError:
        raise InputError(_TOO_LARGE) from None
    except PIL.UnidentifiedImageError:
        raise InputError("it is not a PNG, JPEG, TIFF, WebP or other known picture") from None
    except DECODING_ERRORS as error:
        raise InputError(str(error)) from None


def _kept_size(image: Image.Image) -> tuple[int, int]:
    scale = min(math.sqrt(_KEPT_PIXELS / (image.width * image.height)), MAX_IMAGE_SIDE / max(image.size), 1)
    return math.ceil(image.width * scale), math.ceil(image.height * scale)


def _plain(image: Image.Image) -> Image.Image:
    """Return an image with eight bits a channel and no palette."""
    if image.mode.startswith(("I", "F")):
        return Image.fromarray(to_eight_bits(np.asarray(image)))
    mode = "RGBA" if image.has_transparency_data else image.mode if image.mode in ("L", "CMYK") else "RGB"
    return image if image.mode == mode else image.convert(mode)


def _in_srgb(image: Image.Image, profile: bytes | None) -> Image.Image:
    if profile:
        from PIL import ImageCms

        with suppress(ImageCms.PyCMSError, OSError):  # viewers too pass over a profile that does not fit
            source = ImageCms.ImageCmsProfile(BytesIO(profile))
            if "sRGB" not in ImageCms.getProfileDescription(source):
                return (
                    ImageCms.profileToProfile(image, source, ImageCms.createProfile("sRGB"), outputMode="RGB") or image
                )
    return image.convert("RGB")
