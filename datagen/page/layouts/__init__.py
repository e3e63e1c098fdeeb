"""The layouts that `--layout` names. Each is a module here, imported when it is asked for."""

from collections.abc import Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Protocol, cast

if TYPE_CHECKING:
    from datagen.page.flow import Page, Region

LAYOUTS = ("plain", "book")


class Layout(Protocol):
    DEFAULTS: Mapping[str, object]  # of the settings of `pages`, where the user gives none

    def lay_out(self, page: "Page") -> list["Region"]:
        """Fill the page, and return its regions in reading order."""


def find_layout(name: str) -> Layout:
    return cast(Layout, import_module(f"{__name__}.{name}"))
