"""A refusal over size names the settings that caused it, and no other."""

import re

import pytest

from datagen import InputError, Recipe, Samples
from datagen.core.limits import MAX_EFFECTS

TURN = {"name": "rotation", "angle": 45}


@pytest.mark.parametrize(
    ("kind", "settings", "flags"),
    [
        ("words", {"margin": 6000}, "--margin"),
        ("words", {"margin": 2040, "sizes": 30}, "--margin"),
        ("words", {"margin": 9000, "height": 48}, "--margin"),
        ("words", {"margin": 7000, "max_width": 32000}, "--margin"),
        ("words", {"max_width": 16}, "--max-width"),
        ("words", {"sizes": 900, "max_width": 1000}, "--max-width --sizes"),
        ("words", {"dpi": 4800, "max_width": 500}, "--max-width --dpi"),
        ("lines", {"height": 4000}, "--height"),
        ("glyphs", {"margin": 7000}, "--margin"),
        ("hand", {"margin": 7000}, "--margin"),
        ("pages", {"margin": 700}, "--margin"),
        ("pages", {"margin": 400, "paper": "297x140"}, "--margin --paper"),
        ("pages", {"paper": "200x6"}, "--paper"),
        ("pages", {"paper": "22x200", "columns": 2, "sizes": 24}, "--paper --columns"),
        ("pages", {"sizes": 600}, "--sizes"),
        ("pages", {"dpi": 2000}, "--dpi --paper"),
        ("lines", {"sizes": 200, "max_width": 32000, "line_words": 40, "effects": [TURN]}, "--rotate"),
    ],
    ids=str,
)
def test_the_cause_is_named(kind, settings, flags):
    with pytest.raises(InputError) as error:
        Samples(Recipe(kind=kind, count=1, **settings))[0]
    assert re.findall(r"--[a-z-]+", str(error.value)) == flags.split()


def test_effects_are_counted_before_any_is_built():
    with pytest.raises(InputError, match="20,000 effects are past the limit of 200"):
        Recipe(kind="words", effects=[{"name": "unknown"}] * 20_000)


def test_a_recipe_is_refused_if_its_manifest_would_be():
    effects = [{"name": "blur", "p": 0}] * MAX_EFFECTS
    assert len(Samples(Recipe(kind="words", effects=effects))[0].truth["effects"]) == MAX_EFFECTS
    with pytest.raises(InputError, match="past the limit"):
        Samples(Recipe(kind="words", effects=effects, degrade="scan"))
