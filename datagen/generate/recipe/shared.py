"""Defines the settings that several kinds share."""

from collections.abc import Mapping
from typing import Annotated, ClassVar, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from datagen.core.errors import suggest
from datagen.core.limits import MAX_EM_PIXELS, MAX_IMAGE_SIDE, MAX_SAMPLES, MIN_EM_PIXELS
from datagen.degrade.presets import PRESETS
from datagen.generate.recipe.values import Flag, FontNames, Listed, NotEmpty, Shares, Sizes

LOW_RES = {"sizes": "6-10,12,14,16,18,24", "dpi": 72}  # APTI's sizes and resolution

Style = Literal["regular", "bold", "slant", "bold-slant"]


class Settings(BaseModel):
    """The settings that every kind takes. A manifest that lacks a setting means its default."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, validate_default=True, defer_build=True)

    own_defaults: ClassVar[Mapping[str, object]] = {}  # where a kind differs from the others

    kind: str
    seed: Annotated[int, Field(ge=0, lt=2**63), Flag("N", "The same seed gives the same samples.")] = 0
    count: Annotated[
        int | None,
        Field(ge=1, le=MAX_SAMPLES),
        Flag("N", "How many samples. [100 pages; 1000 words or lines, or all of --text in each font]"),
    ] = None
    masks: Annotated[bool, Flag("", "Add an image that gives each ink pixel its letter's index.")] = False

    fonts: Annotated[FontNames, NotEmpty, Flag("LIST", "Bundled ids, font sets, files, folders, all or system.")] = (
        "all",
    )
    missing: Annotated[
        Literal["fallback", "skip", "error"], Flag("fallback|skip|error", "What to do if a font lacks a character.")
    ] = "fallback"
    styles: Annotated[
        tuple[Style, ...], Listed, NotEmpty, Flag("LIST", "Any of regular, bold, slant and bold-slant.")
    ] = ("regular",)
    sizes: Annotated[Sizes, NotEmpty, Flag("LIST", "Points, such as 12-24 or 14,16.")] = tuple(range(12, 25))
    dpi: Annotated[int, Field(ge=1, le=4800), Flag("N", "Pixels to the inch.")] = 150
    low_res: Annotated[bool, Flag("", "Screen text, as in the APTI dataset: 6-24 pt at 72 dpi.")] = False
    shaper: Annotated[
        Literal["auto", "reshaper", "harfbuzz"],
        Flag("auto|reshaper|harfbuzz", "Set letters side by side (reshaper), or by the font's own rules (harfbuzz)."),
    ] = "auto"
    language: Annotated[
        str,
        Field(pattern=r"^([A-Za-z]{2,3}(-\w+)*|ar\+en)$"),
        Flag("TAG", "The language of our own text (ar, en, ar+en, fa, ur), and of a font's local shapes."),
    ] = "und"
    margin: Annotated[
        int | None,
        Field(ge=0, le=MAX_IMAGE_SIDE),
        Flag("PX", "Paper around the text. [2 for glyphs; 0.25 em for lines; 11% for pages]"),
    ] = None

    degrade: Annotated[str, Flag("PRESET", f"{', '.join(PRESETS)}.")] = "none"
    rotate: Annotated[
        float | None, Field(ge=0, le=180), Flag("SIGMA", "Deviation of the angle in degrees, on any preset.")
    ] = None

    @field_validator("degrade")
    @classmethod
    def _known_preset(cls, name: str) -> str:
        if name not in PRESETS:
            raise ValueError(f"{name!r} is unknown. {suggest(name, PRESETS)}")
        return name

    @model_validator(mode="after")
    def _check_sizes(self) -> Self:
        for size in (min(self.sizes), max(self.sizes)):
            if not MIN_EM_PIXELS <= self.em(size) <= MAX_EM_PIXELS:
                raise ValueError(
                    f"sizes: {size:g} pt at {self.dpi} dpi is {self.em(size):.1f} px to the em; "
                    f"the limits are {MIN_EM_PIXELS} and {MAX_EM_PIXELS:,} px"
                )
        return self

    def em(self, size: float) -> float:
        """Return the pixels to the em of a size in points."""
        return size * self.dpi / 72


class SplitSettings(Settings):
    """The settings of kinds whose text or writers are divided among the splits."""

    splits: Annotated[Shares, Flag("T,V,T", "Shares of train, validation and test.")] = (0.8, 0.1, 0.1)
    writers: Annotated[int, Field(ge=1, le=1_000_000), Flag("N", "How many simulated writers there are.")] = 60

    @model_validator(mode="after")
    def _check_splits(self) -> Self:
        if not sum(self.splits):
            raise ValueError("splits: at least one share must be above 0")
        return self
