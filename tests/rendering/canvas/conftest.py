import pytest

from datagen import Recipe
from datagen.degrade.parameters import ParameterDraws
from datagen.degrade.pipeline import Degradation
from datagen.fonts.finding import bundled_fonts
from datagen.rendering.canvas.finish import finish_lines
from datagen.rendering.canvas.paint import paint
from datagen.rendering.typeset.line import set_line
from datagen.rendering.typeset.typesetter import Typesetter


@pytest.fixture
def line():
    """A short line in the middle of a page of 600 × 400 pixels."""
    setter = Typesetter(bundled_fonts()["noto-sans-arabic"], (), "regular", "harfbuzz", "und", False, False)
    line = set_line(setter, "ذهب الشيخُ", 40)
    line.x, line.y = 220, 200
    return line


@pytest.fixture
def compose():
    """Return the sample and the sheet for a line under some effects, with a pen of 4 pixels."""

    def finish(line, effects=(), page=(600, 400), **painting):
        sheet = paint([line], 4, page=page, **painting)
        degradation = Degradation(ParameterDraws(Recipe(kind="lines", effects=effects).all_effects()), (0, 0))
        return finish_lines([line], sheet, {"id": "0"}, degradation, masks=True), sheet

    return finish
