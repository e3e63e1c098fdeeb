"""The settings of `pages`."""

import re
from collections.abc import Mapping
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from datagen.errors import suggest
from datagen.limits import check_image_size
from datagen.page.layouts import LAYOUTS
from datagen.ranges import Range, within
from datagen.recipe.text import TextSettings
from datagen.recipe.values import Chance, Flag, Listed, NotEmpty

_PAPERS = {"a3": (297, 420), "a4": (210, 297), "a5": (148, 210), "b5": (176, 250), "letter": (215.9, 279.4)}

_Columns = tuple[Annotated[int, Field(ge=1, le=2)], ...]
_Alignments = tuple[Literal["ragged", "spaces", "kashida"], ...]


class PageSettings(TextSettings):
    own_defaults: ClassVar[Mapping[str, object]] = {"degrade": "noisy"}

    layout: Annotated[str, Flag("|".join(LAYOUTS), "book mixes all of the options below.")] = "plain"
    paper: Annotated[str, Flag("NAME|WxH", f"{', '.join(_PAPERS)}, or millimetres.")] = "a4"
    columns: Annotated[_Columns, Listed, NotEmpty, Flag("LIST", "1, 2 or 1,2.")] = (1,)
    align: Annotated[_Alignments, Listed, NotEmpty, Flag("LIST", "Of ragged, spaces, kashida.")] = ("ragged",)
    leading: Annotated[Range, within(1, 5), Flag("RANGE", "Ems from line to line.")] = (1.7, 2.0)
    headings: Annotated[Chance, Flag("P", "Chance that a paragraph has a heading.")] = 0.0
    footnotes: Annotated[Chance, Flag("P", "Chance that a page has footnotes.")] = 0.0
    page_numbers: Annotated[Chance, Flag("P", "Chance that a page is numbered.")] = 0.0

    @field_validator("layout")
    @classmethod
    def _known_layout(cls, name: str) -> str:
        if name not in LAYOUTS:
            raise ValueError(f"{name!r} is unknown. {suggest(name, LAYOUTS)}")
        return name

    @model_validator(mode="after")
    def _check_paper(self) -> Self:
        size = self.page_size()
        if self.kind == "pages":
            check_image_size(*size, "lower --dpi or use a smaller --paper")
        return self

    def page_size(self) -> tuple[int, int]:
        custom = re.fullmatch(r"([1-9]\d{0,5})x([1-9]\d{0,5})", self.paper)
        millimetres = (int(custom[1]), int(custom[2])) if custom else _PAPERS.get(self.paper.lower())
        if millimetres is None:
            raise ValueError(f"paper: give {', '.join(_PAPERS)}, or millimetres such as 170x240")
        return round(millimetres[0] / 25.4 * self.dpi), round(millimetres[1] / 25.4 * self.dpi)
