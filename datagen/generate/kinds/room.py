"""Finds which settings left no room for the text, so that the error names those and no others."""

from collections.abc import Callable
from typing import TypeVar

from datagen.generate.recipe.shared import Settings

Own = TypeVar("Own", bound=Settings)

_SUSPECTS = ("margin", "height", "max_width", "paper", "columns", "sizes", "dpi")


def advise(settings: Own, size: float, room: Callable[[Own, float], float], needed: float) -> str:
    """Return which flags to change. `room` gives the ems that some settings leave, at some pixels to the em.

    A setting is to blame if its default would leave the `needed` ems, or, when none does alone, more than now.
    """
    fields = type(settings).model_fields
    defaults = {name: fields[name].default for name in _SUSPECTS if name in fields}
    rooms = {}
    for name, default in defaults.items():
        reset = settings.model_copy(update={name: default})
        rooms[name] = room(reset, reset.em(min(size, max(reset.sizes))))
    now = room(settings, settings.em(size))
    helpful = [name for name in rooms if rooms[name] > now]
    blamed = [name for name in helpful if rooms[name] >= needed] or helpful or ["sizes"]
    return " or ".join(f"{_verb(name, settings.dpi < defaults['dpi'])} --{name.replace('_', '-')}" for name in blamed)


def _verb(name: str, low_dpi: bool) -> str:
    return {"max_width": "raise", "paper": "enlarge", "dpi": "raise" if low_dpi else "lower"}.get(name, "lower")
