"""Reads and writes the manifest, which says what a dataset is and how to make it again."""

import hashlib
import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypedDict, cast

import orjson

from datagen.core.errors import InputError
from datagen.core.files.decoding import decode_lines
from datagen.core.limits import MAX_SETTINGS_BYTES
from datagen.core.provenance import BackgroundEntry, FontEntry, Provider, TemplateEntry, TextEntry, ValuesEntry
from datagen.dataset.file_names import MANIFEST, WORK

FORMAT = 1
_LIBRARIES = ("mashq", "arabic-reshaper", "numpy", "python-bidi", "regex", "uharfbuzz")
_REQUIRED = {"kind": str, "digest": str, "counts": dict, "files": dict, "skipped": dict, "versions": dict}


class Manifest(TypedDict, total=False):
    """The fields of a manifest (docs/dataset.md). A generated dataset has a `recipe`, an imported one a `source`."""

    format: int
    kind: str
    seed: int
    preset: str
    recipe: dict[str, Any]  # the keywords of `Recipe`, which checks them
    providers: dict[str, Provider]  # by effect
    fonts: list[FontEntry]
    fallback: list[FontEntry]
    bundled_fallback: list[FontEntry]
    text: TextEntry | None
    templates: list[TemplateEntry]
    values: ValuesEntry
    backgrounds: list[BackgroundEntry]
    source: dict[str, Any]
    pack: int | None
    versions: dict[str, str]
    counts: dict[str, int]
    skipped: dict[str, int]
    notes: dict[str, int]
    files: dict[str, str]
    digest: str


def library_versions() -> dict[str, str]:
    """Return the versions of everything that decides a pixel or a label."""
    import cv2

    found = {name: version(name) for name in _LIBRARIES}
    return {**found, "opencv": cv2.__version__, "python": platform.python_version(), "machine": platform.machine()}


def other_release(manifest: Manifest) -> str | None:
    """Name the release of mashq that wrote a manifest and say how to install it, unless it is this one."""
    made_by = manifest["versions"].get("mashq")
    if made_by == version("mashq"):
        return None
    commit = "the commit that CHANGELOG.md gives for it"
    if made_by == "0.1.0":  # two commits had this number
        commit = "fd34ac0" if "corrections" in manifest else "65742a5"
    return f"mashq {made_by} (to install it, check out {commit} in a clone of mashq and run `pip install .`)"


def changed_providers(old: Manifest, new: Manifest) -> list[str]:
    """Describe each effect that now comes from other code. mashq's own are covered by its version."""

    def named(provider: Provider) -> str:
        name = provider.get("distribution")
        return "mashq" if name == "mashq" else f"{name} {provider.get('version')}" if name else "an unregistered class"

    before = old.get("providers", {})
    return [
        f"the effect {name!r} differs: {named(before[name])} in the manifest, {named(provider)} here"
        for name, provider in new.get("providers", {}).items()
        if name in before and named(before[name]) != named(provider)
    ]


def dataset_digest(hashes: dict[str, str]) -> str:
    """Hash the metadata files' hashes. Each record holds its pixels' checksum, so this covers all."""
    return hashlib.sha256("".join(f"{digest}  {name}\n" for name, digest in hashes.items()).encode()).hexdigest()


def encode_manifest(manifest: Manifest) -> bytes:
    """Return the bytes of a manifest's file."""
    return orjson.dumps(manifest, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE)


def read_manifest(path: Path) -> Manifest:
    """Read a manifest from its file or from its dataset's folder."""
    if path.is_dir():
        if not (path / MANIFEST).is_file():
            raise InputError(_why_no_manifest(path))
        path /= MANIFEST
    elif not path.exists():
        raise InputError(f"there is no dataset or manifest at {path}")
    if path.stat().st_size > MAX_SETTINGS_BYTES:
        raise InputError(f"{path} is past the limit of {MAX_SETTINGS_BYTES:,} bytes for a manifest")
    try:
        with path.open("rb") as file:
            manifest = orjson.loads("".join(decode_lines(file, str(path), has_encoding_option=False)))
    except orjson.JSONDecodeError as error:
        raise InputError(f"{path} is not valid JSON: {error}") from None
    if not isinstance(manifest, dict) or not isinstance(manifest.get("format"), int):
        raise InputError(f"{path} is not a mashq manifest: it has no format version")
    if manifest["format"] > FORMAT:
        raise InputError(f"{path} has format {manifest['format']}; this mashq reads up to {FORMAT}. Upgrade it")
    for key, expected in _REQUIRED.items():
        if not isinstance(manifest.get(key), expected):
            raise InputError(f"{path} is not a whole mashq manifest: {key!r} is missing or of the wrong type")
    providers = manifest.get("providers", {})
    if not isinstance(providers, dict) or not all(isinstance(provider, dict) for provider in providers.values()):
        raise InputError(f"{path} is not a whole mashq manifest: 'providers' is of the wrong type")
    return cast(Manifest, manifest)


def _why_no_manifest(folder: Path) -> str:
    if (folder / WORK).is_dir():
        return f"{folder} is unfinished: run the command that began it again"
    inside = sorted(str(path.parent) for path in folder.glob(f"*/{MANIFEST}"))
    hint = f" Did you mean {' or '.join(inside)}?" if inside else ""
    return f"{folder} is not a dataset: it has no {MANIFEST}.{hint}"
