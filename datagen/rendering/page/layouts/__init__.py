"""Lists the layouts that `--layout` names. Each is a module here, imported when it is asked for."""

from collections.abc import Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Any, Protocol, cast

if TYPE_CHECKING:
    from datagen.rendering.page.page import Page

LAYOUTS = (
    *("plain", "book", "poetry", "periodical", "newspaper", "report", "form", "invoice", "receipt"),
    *("slide", "textbook", "contents", "letter", "statement", "free", "manuscript"),
)
PROSE_LAYOUTS = ("plain", "book")  # these print only the recipe's text
# Without `--language`, the pages of all other layouts draw their language by chance.
ARABIC_LAYOUTS = (*PROSE_LAYOUTS, "poetry", "periodical", "manuscript")
OFTEN_BILINGUAL = ("form", "invoice", "receipt")  # even outside `mixed`
ARABIC_UNLESS_MIXED = ("newspaper", "report", *OFTEN_BILINGUAL)
WRITTEN_LAYOUTS = ("manuscript",)  # a scribe writes these unless `--hand` names another; they are not in `mixed`
MIXED = "mixed"
_FREE_IN_MIXED = 6  # pages, for one of each other layout
# What a layout may choose, where the user does not.
CHOOSABLE = ("paper", "sizes", "columns", "align", "leading", "headings", "footnotes", "page_numbers")
_MARKUP_DEFAULTS = {"sizes": "11-14", "align": "ragged,spaces,kashida", "leading": (1.6, 1.9)}


class Layout(Protocol):
    """A module that arranges blocks on a page."""

    DEFAULTS: Mapping[str, object]  # of the settings in `CHOOSABLE` that it uses; `paper` may be a list, with commas

    def lay_out(self, page: "Page") -> None:
        """Fill the page, in reading order."""


def find_layout(name: str) -> Layout:
    """Import and return the layout of this name."""
    return cast(Layout, import_module(f"{__name__}.{name}"))


def as_one_name(setting: object) -> str:
    """Return a list of layouts as one text, with commas between them."""
    names = setting if isinstance(setting, list | tuple) else str(setting).split(",")
    return ",".join(filter(None, (str(name).strip() for name in names)))


def layout_names(setting: str) -> list[str]:
    """Return the layouts of a list such as `book,mixed`. One that is named twice is drawn twice as often."""
    mixed = [name for name in LAYOUTS if name not in WRITTEN_LAYOUTS] + ["free"] * (_FREE_IN_MIXED - 1)
    return [each for name in setting.split(",") for each in (mixed if name == MIXED else [name])]


def layout_defaults(settings: Mapping[str, Any]) -> dict[str, object]:
    """Return the defaults that follow from a recipe's `layout`, `markup` and `template`."""
    if settings.get("kind") != "pages":
        return {}
    if settings.get("template"):  # only the values and the effects change a blank, unless the user asks for more
        wear = dict.fromkeys(("stamps", "watermarks", "folds", "shadows"), 0.0)
        return {"shaper": "harfbuzz", "by_layout": ["sizes"] * ("sizes" not in settings), **wear}
    if settings.get("markup"):
        return {**_MARKUP_DEFAULTS, "shaper": "harfbuzz"}
    if (layout := as_one_name(settings.get("layout", "plain"))) in PROSE_LAYOUTS:
        return dict(find_layout(layout).DEFAULTS)  # no paper or size is left to choose, so the recipe can hold them
    return {"shaper": "harfbuzz", "by_layout": [name for name in CHOOSABLE if name not in settings]}
