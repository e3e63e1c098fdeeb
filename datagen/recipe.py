"""The recipe: every setting that decides what a dataset holds."""

import codecs
import os
import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, field_validator, model_validator

from datagen.degrade.effect import PRESETS, Effect, Range, within
from datagen.degrade.rotation import Rotation
from datagen.errors import InputError, suggest
from datagen.limits import MAX_EM_PIXELS, MAX_IMAGE_SIDE, MAX_SAMPLES, MIN_EM_PIXELS, check_image_size
from datagen.sample import Record

KINDS = ("glyphs", "words", "lines", "pages", "hand")
_PAPERS = {"a3": (297, 420), "a4": (210, 297), "a5": (148, 210), "b5": (176, 250), "letter": (215.9, 279.4)}
_DEFAULTS: dict[str, dict[str, Any]] = {
    "glyphs": {"sizes": "12-72", "dpi": 110},
    "pages": {"degrade": "noisy"},
}
_LOW_RES = {"sizes": "6-10,12,14,16,18,24", "dpi": 72}  # APTI's sizes and resolution
_BOOK = {"columns": "1,2", "align": "ragged,spaces,kashida", "headings": 0.25, "footnotes": 0.5, "page_numbers": 1}
_SIZES = re.compile(r"(\d+(?:\.\d+)?)(?:\s*[-–]\s*(\d+(?:\.\d+)?))?")


def _listed(value: Any) -> Any:
    """Take a list, one value, or values parted by commas."""
    if isinstance(value, str):
        return tuple(part.strip() for part in value.split(",") if part.strip())
    return value if isinstance(value, list | tuple) else (value,)


def _paths(value: Any) -> Any:
    items = value if isinstance(value, list | tuple) else (value,)
    return tuple(os.fspath(item) if isinstance(item, os.PathLike) else item for item in items)


def _font_names(value: Any) -> Any:
    # A variable font's file name often holds a comma: Cairo[slnt,wght].ttf.
    if isinstance(value, str) and not os.path.exists(value):
        value = [name.strip() for name in re.split(r",(?![^\[]*\])", value) if name.strip()]
    return _paths(value)


def _sizes(value: Any) -> tuple[float, ...]:
    sizes: list[float] = []
    for part in _listed(value):
        match = _SIZES.fullmatch(str(part))
        low, high = (float(match[1]), float(match[2] or match[1])) if match else (0, 0)
        if not 0 < low <= high <= 10_000:
            raise ValueError(f"{str(part)!r} is not a size in points or a rising range of them, such as 14 or 12-24")
        sizes += [low + step for step in range(int(high - low) + 1)]
    return tuple(dict.fromkeys(sizes))


def _shares(value: Any) -> Any:
    if len(_listed(value)) != 3:
        raise ValueError("give the shares of train, validation and test, such as 80,10,10")
    return _listed(value)


Chance = Annotated[float, Field(ge=0, le=1)]
Share = Annotated[float, Field(ge=0)]
Listed = BeforeValidator(_listed)
Some = Field(min_length=1)


class Recipe(BaseModel):
    """Settings for one kind of dataset; docs/recipes.md explains each. Bad ones raise `InputError`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, validate_default=True)

    kind: str
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 0
    count: Annotated[int, Field(ge=1, le=MAX_SAMPLES)] | None = None
    masks: bool = False

    fonts: Annotated[tuple[str, ...], BeforeValidator(_font_names), Some] = ("all",)
    fallback: Annotated[tuple[str, ...], BeforeValidator(_font_names)] = ()
    missing: Literal["fallback", "skip", "error"] = "fallback"
    styles: Annotated[tuple[Literal["regular", "bold", "slant", "bold-slant"], ...], Listed, Some] = ("regular",)
    sizes: Annotated[tuple[float, ...], BeforeValidator(_sizes), Some] = tuple(range(12, 25))
    dpi: Annotated[int, Field(ge=1, le=4800)] = 150
    low_res: bool = False
    shaper: Literal["auto", "reshaper", "harfbuzz"] = "auto"
    direction: Literal["rtl", "ltr", "auto"] = "rtl"
    language: Annotated[str, Field(pattern=r"^[A-Za-z]{2,3}(-\w+)*$")] = "und"
    alphabet: Literal["basic", "extended"] = "basic"

    text: Annotated[tuple[str, ...], BeforeValidator(_paths)] = ()
    text_licence: str | None = None
    encoding: str | None = None
    column: str | None = None
    lexicon: Literal["ar", "fa", "ur", "books"] | None = None
    marks: Literal["keep", "strip", "add"] = "keep"
    mark_rate: Annotated[Range, within(0, 1)] = (0.2, 1.0)
    boost: Annotated[int, Field(ge=1, le=100)] = 1
    splits: Annotated[tuple[Share, Share, Share], BeforeValidator(_shares)] = (0.8, 0.1, 0.1)
    split_by: Literal["text", "word"] = "text"

    margin: Annotated[int, Field(ge=0, le=MAX_IMAGE_SIDE)] | None = None
    height: Annotated[int, Field(ge=8, le=4_000)] | None = None
    max_width: Annotated[int, Field(ge=16, le=MAX_IMAGE_SIDE)] = 4_096
    word_spacing: Annotated[Range, within(0.2, 10)] = (1.0, 1.0)
    kashidas: Chance = 0.0
    line_words: Annotated[Range, within(1, 1_000)] | None = None
    footnote_marks: Chance = 0.0
    honorifics: Chance = 0.0
    dotless_yeh: Chance = 0.0
    writers: Annotated[int, Field(ge=1, le=1_000_000)] = 60

    layout: Literal["plain", "book"] = "plain"
    paper: str = "a4"
    columns: Annotated[tuple[Annotated[int, Field(ge=1, le=2)], ...], Listed, Some] = (1,)
    align: Annotated[tuple[Literal["ragged", "spaces", "kashida"], ...], Listed, Some] = ("ragged",)
    leading: Annotated[Range, within(1, 5)] = (1.7, 2.0)
    headings: Chance = 0.0
    footnotes: Chance = 0.0
    page_numbers: Chance = 0.0

    degrade: str = "none"
    rotate: Annotated[float, Field(ge=0, le=180)] | None = None
    effects: tuple[Effect, ...] = ()

    def __init__(self, /, **settings: Any) -> None:
        defaults = dict(_DEFAULTS.get(str(settings.get("kind")), {}))
        if settings.get("low_res") is True:
            defaults.update(_LOW_RES)
        if settings.get("layout") == "book":
            defaults.update(_BOOK)
        if "effects" in settings:
            defaults["degrade"] = "none"
        try:
            super().__init__(**{**defaults, **settings})
        except ValidationError as error:
            raise InputError(_explain(error, type(self))) from None

    @field_validator("kind", "degrade")
    @classmethod
    def _known_name(cls, name: str, info: Any) -> str:
        known = KINDS if info.field_name == "kind" else PRESETS
        if name not in known:
            raise ValueError(f"{name!r} is unknown. {suggest(name, known)}")
        return name

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "".encode(codecs.lookup(name or "utf-8").name)
        except LookupError:
            raise ValueError(f"{name!r} is unknown; try utf-8, utf-16, windows-1256 or iso-8859-6") from None
        return name

    @field_validator("effects", mode="before")
    @classmethod
    def _build_effects(cls, tables: Any) -> tuple[Effect, ...]:
        if not isinstance(tables, list | tuple):
            raise ValueError("write each effect as an [[effects]] table with a name")
        return tuple(table if isinstance(table, Effect) else _build_effect(table) for table in tables)

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if not sum(self.splits):
            raise ValueError("splits: at least one share must be above 0")
        if self.text and self.lexicon:
            raise ValueError("give either --text or --lexicon, not both")
        if (self.boost > 1 or self.line_words) and self.in_order:
            raise ValueError("--boost and --line-words choose among the text, so they need --count")
        for size in (min(self.sizes), max(self.sizes)):
            if not MIN_EM_PIXELS <= self.em(size) <= MAX_EM_PIXELS:
                raise ValueError(
                    f"sizes: {size:g} pt at {self.dpi} dpi is {self.em(size):.1f} px to the em; "
                    f"the limits are {MIN_EM_PIXELS} and {MAX_EM_PIXELS:,} px"
                )
        page = self.page_size()
        if self.kind == "pages":
            check_image_size(*page)
        return self

    @property
    def in_order(self) -> bool:
        """Whether each line or word of the user's text is drawn once in each font."""
        return self.kind in ("words", "lines") and bool(self.text) and self.count is None

    def em(self, size: float) -> float:
        return size * self.dpi / 72

    def page_size(self) -> tuple[int, int]:
        custom = re.fullmatch(r"([1-9]\d{0,5})x([1-9]\d{0,5})", self.paper)
        millimetres = (int(custom[1]), int(custom[2])) if custom else _PAPERS.get(self.paper.lower())
        if millimetres is None:
            raise ValueError(f"paper: give {', '.join(_PAPERS)}, or millimetres such as 170x240")
        return round(millimetres[0] / 25.4 * self.dpi), round(millimetres[1] / 25.4 * self.dpi)

    def text_names(self) -> list[str]:
        """Return the text's file names without their folders."""
        names = ("-" if path == "-" else Path(os.path.abspath(path)).name for path in self.text)
        return [name.encode(errors="replace").decode() for name in names]

    def all_effects(self) -> tuple[Effect, ...]:
        """Return the preset's effects, then the recipe's own, with `rotate` applied."""
        effects = list(self.effects)
        if self.degrade != "none":
            from datagen.degrade.presets import preset_effects

            effects[:0] = preset_effects(self.degrade, self.kind)
        if self.rotate is not None:
            at = next((at for at, effect in enumerate(effects) if isinstance(effect, Rotation)), None)
            if at is not None:
                effects[at] = effects[at].model_copy(update={"sigma": self.rotate, "p": 1.0})
            elif self.rotate:
                effects.append(Rotation(sigma=self.rotate))
        return tuple(effects)

    def settings(self) -> Record:
        """Return JSON that builds the same recipe, with the preset spelled out as its effects."""
        effects = [{"name": effect.name, **effect.model_dump(mode="json")} for effect in self.all_effects()]
        plain = self.model_dump(mode="json", exclude={"effects"})
        return {**plain, "degrade": "none", "rotate": None, "effects": effects}


def _build_effect(table: Any) -> Effect:
    if not isinstance(table, dict) or not isinstance(table.get("name"), str):
        keys = f"; one has only {', '.join(map(str, table))}" if isinstance(table, dict) and table else ""
        raise ValueError(f"each effect needs a `name`{keys}")
    from datagen.degrade.catalogue import EFFECTS

    name = table["name"]
    if name not in EFFECTS:
        raise ValueError(f"there is no effect {name!r}. {suggest(name, EFFECTS)}")
    try:
        return EFFECTS[name].model_validate({key: value for key, value in table.items() if key != "name"})
    except ValidationError as error:
        raise ValueError(f"{name}: {_explain(error, EFFECTS[name])}") from None


def _explain(error: ValidationError, model: type[BaseModel]) -> str:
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
