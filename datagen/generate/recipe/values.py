"""Parses the ways in which a setting's value may be written, and explains one that is wrong."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, Field, ValidationError

from datagen.core.errors import suggest
from datagen.fonts import split_font_names

_SIZES = re.compile(r"(\d+(?:\.\d+)?)(?:\s*[-–]\s*(\d+(?:\.\d+)?))?")


@dataclass(frozen=True)
class Flag:
    """Annotates a setting with its line of `--help`. The default is added from the model."""

    metavar: str
    help: str


def listed(value: Any) -> Any:
    """Return a list, one value, or values separated by commas, as a sequence."""
    if isinstance(value, str):
        return tuple(part.strip() for part in value.split(",") if part.strip())
    return value if isinstance(value, list | tuple) else (value,)


def setting_name(key: object) -> str:
    """Return the setting that a key names. It may be spelled as its flag is, or the American way."""
    return "colour" if key == "color" else str(key).replace("-", "_")


def file_names(paths: Iterable[str]) -> list[str]:
    """Return the names of files or folders without the folders above them, as a manifest holds them."""
    names = ("-" if path == "-" else os.path.basename(os.path.abspath(path)) for path in paths)
    return [name.encode(errors="replace").decode() for name in names]


def _paths(value: Any) -> Any:
    items = value if isinstance(value, list | tuple) else (value,)
    return tuple(os.fspath(item) if isinstance(item, os.PathLike) else item for item in items)


def _font_names(value: Any) -> Any:
    return _paths(split_font_names(value) if isinstance(value, str) else value)


def _sizes(value: Any) -> tuple[float, ...]:
    sizes: list[float] = []
    for part in listed(value):
        match = _SIZES.fullmatch(str(part))
        low, high = (float(match[1]), float(match[2] or match[1])) if match else (0, 0)
        if not 0 < low <= high <= 10_000:
            raise ValueError(f"{str(part)!r} is not a size in points or a rising range of them, such as 14 or 12-24")
        sizes += [low + step for step in range(int(high - low) + 1)]
    return tuple(dict.fromkeys(sizes))


def _shares(value: Any) -> Any:
    if len(listed(value)) != 3:
        raise ValueError("give the shares of train, validation and test, such as 80,10,10")
    return listed(value)


AsPath = BeforeValidator(lambda value: os.fspath(value) if isinstance(value, os.PathLike) else value)
Listed = BeforeValidator(listed)
NotEmpty = Field(min_length=1)
_Share = Annotated[float, Field(ge=0)]
Shares = Annotated[tuple[_Share, _Share, _Share], BeforeValidator(_shares)]
Paths = Annotated[tuple[str, ...], BeforeValidator(_paths)]
FontNames = Annotated[tuple[str, ...], BeforeValidator(_font_names)]
Sizes = Annotated[tuple[float, ...], BeforeValidator(_sizes)]


def explain(error: ValidationError, model: type[BaseModel]) -> str:
    """Return one sentence on the first fault that pydantic found in some settings."""
    # A misspelt key comes first: it is often why a required one is missing.
    fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    key = str(fault["loc"][0]) if fault["loc"] else ""
    if fault["type"] == "extra_forbidden":
        return f"unknown key {key!r}. {suggest(key, model.model_fields)}"
    if fault["type"] == "value_error":
        reason = fault["msg"].removeprefix("Value error, ")
    elif fault["type"] in ("missing", "too_short"):
        reason = "give at least one value"
    else:
        reason = f"{fault['msg'].replace('Input should', 'it should')}, not {repr(fault['input'])[:60]}"
    return f"{key}: {reason}" if key else reason
