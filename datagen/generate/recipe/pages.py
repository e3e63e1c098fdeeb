"""Defines the settings of `pages`."""

import re
from collections.abc import Mapping
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from datagen.core.errors import suggest
from datagen.core.limits import check_image_size
from datagen.core.ranges import Chance, Range, within
from datagen.generate.recipe.text import TextSettings
from datagen.generate.recipe.values import AsPath, Flag, Listed, NotEmpty, Paths
from datagen.rendering.page.layouts import CHOOSABLE, LAYOUTS, MIXED, as_one_name, layout_names

_PAPERS = {"a3": (297, 420), "a4": (210, 297), "a5": (148, 210), "b5": (176, 250), "letter": (215.9, 279.4)}

_NOT_WITH_MARKUP = ("layout", "text", "lexicon", "column", "boost", "split_by", "headings", "footnotes")
_NOT_WITH_TEMPLATE = (
    *(*_NOT_WITH_MARKUP, "markup", "paper", "margin", "columns", "align", "leading", "page_numbers"),
    *("footnote_marks", "honorifics"),
)

_Columns = tuple[Annotated[int, Field(ge=1, le=2)], ...]
_Alignments = tuple[Literal["ragged", "spaces", "kashida"], ...]


class PageSettings(TextSettings):
    """The settings of `pages`."""

    own_defaults: ClassVar[Mapping[str, object]] = {"degrade": "noisy"}

    layout: Annotated[str, Flag("LIST", f"Of {', '.join(LAYOUTS)}; {MIXED} is all but the last.")] = "plain"
    markup: Annotated[Paths, Flag("PATH", "Typeset these Markdown or HTML files, or folders of them, in order.")] = ()
    template: Annotated[Paths, Flag("PATH", "Fill in a blank form: a TOML file of its boxes, or a PDF form.")] = ()
    values: Annotated[
        str | None, AsPath, Flag("FILE", "A CSV or JSONL table. Each row fills the --template or --markup.")
    ] = None
    by_layout: Annotated[
        tuple[str, ...], Listed, Flag("LIST", "The settings that each layout chooses. [those not given]")
    ] = ()
    paper: Annotated[str, Flag("NAME|WxH", f"{', '.join(_PAPERS)}, or millimetres.")] = "a4"
    columns: Annotated[_Columns, Listed, NotEmpty, Flag("LIST", "Columns of a page: 1, 2 or 1,2.")] = (1,)
    align: Annotated[
        _Alignments, Listed, NotEmpty, Flag("LIST", "Any of ragged, and justified by spaces or by kashida.")
    ] = ("ragged",)
    leading: Annotated[Range, within(1, 5), Flag("RANGE", "Ems from line to line.")] = (1.7, 2.0)
    headings: Annotated[Chance, Flag("P", "Chance that a paragraph has a heading.")] = 0.0
    footnotes: Annotated[Chance, Flag("P", "Chance that a page has footnotes.")] = 0.0
    page_numbers: Annotated[Chance, Flag("P", "Chance that a page is numbered.")] = 0.0

    @field_validator("layout", mode="before")
    @classmethod
    def _known_layouts(cls, given: object) -> str:
        for name in layout_names(as_one_name(given)):
            if name not in LAYOUTS:
                raise ValueError(f"{name!r} is unknown. {suggest(name, (*LAYOUTS, MIXED))}")
        return as_one_name(given)

    @field_validator("by_layout")
    @classmethod
    def _choosable(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        names = tuple(name.replace("-", "_") for name in names)
        for name in names:
            if name not in CHOOSABLE:
                raise ValueError(f"no layout chooses {name!r}. {suggest(name, CHOOSABLE)}")
        return names

    @model_validator(mode="after")
    def _check_markup(self) -> Self:
        if self.values is not None and not (self.markup or self.template) and self.kind == "pages":
            raise ValueError("--values fills a --template or --markup: give one of them")
        if not self.markup or self.kind != "pages":
            return self
        for name in _NOT_WITH_MARKUP:
            if getattr(self, name) != PageSettings.model_fields[name].default:
                raise ValueError(f"--markup gives the text and its structure, so leave out --{name.replace('_', '-')}")
        return self

    @model_validator(mode="after")
    def _check_template(self) -> Self:
        if not self.template or self.kind != "pages":
            return self
        for name in _NOT_WITH_TEMPLATE:
            if getattr(self, name) != PageSettings.model_fields[name].default:
                raise ValueError(f"--template gives the page and its text, so leave out --{name.replace('_', '-')}")
        if self.marks == "add":
            raise ValueError("--template prints values as they are given, so leave out --marks add")
        return self

    @model_validator(mode="after")
    def _check_paper(self) -> Self:
        size = self.page_size()
        if self.kind == "pages":
            check_image_size(*size, "lower --dpi or use a smaller --paper")
        return self

    def page_size(self) -> tuple[int, int]:
        """Return the paper's width and height in pixels."""
        custom = re.fullmatch(r"([1-9]\d{0,5})x([1-9]\d{0,5})", self.paper)
        millimetres = (int(custom[1]), int(custom[2])) if custom else _PAPERS.get(self.paper.lower())
        if millimetres is None:
            raise ValueError(f"paper: give {', '.join(_PAPERS)}, or millimetres such as 170x240")
        return round(millimetres[0] / 25.4 * self.dpi), round(millimetres[1] / 25.4 * self.dpi)
