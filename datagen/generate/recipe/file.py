"""Reads a recipe's settings from a TOML file."""

import tomllib
from pathlib import Path
from typing import Any

from datagen.core.errors import InputError, suggest
from datagen.core.files.decoding import decode_lines
from datagen.core.limits import MAX_SETTINGS_BYTES
from datagen.generate.recipe.values import setting_name

BUILT_IN = Path(__file__).with_name("built_in")


def read_recipe(name: str | Path) -> dict[str, Any]:
    """Return the settings of a recipe file or a built-in recipe, to pass to `Recipe`.

    Paths of fonts, text and other inputs are taken from the file's own folder. Keys may be spelled as flags are.
    """
    path = Path(name).expanduser()
    if not path.exists() or path.is_dir():  # a folder such as `--out print` must not hide a built-in recipe
        built_in = {file.stem: file for file in sorted(BUILT_IN.glob("*.toml"))}
        if str(name) not in built_in:
            hint = f" {suggest(str(name), built_in)}" if built_in and not path.suffix else ""
            raise InputError(f"there is no recipe {name}.{hint}")
        path = built_in[str(name)]
    settings = read_toml(path, "recipe")
    parts = settings.get("mix")
    for table in (settings, *(parts if isinstance(parts, list) else ())):
        if isinstance(table, dict):
            _find_files(table, path)
    return settings


def read_toml(path: Path, what: str) -> dict[str, Any]:
    """Return the keys of a TOML file that is a recipe or a template, with those at the top spelled as settings are."""
    if path.stat().st_size > MAX_SETTINGS_BYTES:
        raise InputError(f"{path} is past the limit of {MAX_SETTINGS_BYTES:,} bytes for a {what}")
    with path.open("rb") as file:
        text = "".join(decode_lines(file, str(path), has_encoding_option=False))
    try:
        return {setting_name(key): value for key, value in tomllib.loads(text).items()}
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}") from None
    except RecursionError:
        raise InputError(f"{path} is nested too deeply to be a {what}") from None


def _find_files(settings: dict[str, Any], path: Path) -> None:
    for key in settings.keys() & {"text", "fonts", "fallback", "backgrounds", "markup", "template", "values"}:
        value = settings[key]
        if key == "values":
            settings[key] = _beside(path, value)
        elif isinstance(value, list):
            settings[key] = [_beside(path, item) for item in value]
        elif isinstance(value, str):
            whole = key not in ("fonts", "fallback") or _beside(path, value) != value
            settings[key] = [_beside(path, item.strip()) for item in ([value] if whole else value.split(","))]


def _beside(recipe: Path, name: object) -> object:
    if not isinstance(name, str) or not name:
        return name
    file = name.partition("@")[0].partition("#")[0]
    found = (recipe.parent / name).exists() or (file and (recipe.parent / file).is_file())
    return str(recipe.parent / name) if found else name
