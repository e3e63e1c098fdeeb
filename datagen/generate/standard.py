"""The standard datasets, whose manifests come with the package."""

from pathlib import Path

from datagen.core.errors import InputError


def standard_manifests() -> dict[str, Path]:
    package = Path(__file__).resolve().parent.parent
    folder = package / "_manifests" if (package / "_manifests").is_dir() else package.parent / "manifests"
    return {path.stem: path for path in sorted(folder.glob("*.json"))}


def find_manifest(path: Path) -> Path:
    """Take a bare name that is no file or folder for a standard dataset's."""
    if path.exists() or str(path) != path.stem:
        return path
    if path.name not in (standard := standard_manifests()):
        raise InputError(f"there is no dataset or manifest at {path}, and the standard ones are {', '.join(standard)}")
    return standard[path.name]
