"""Which corrections may bear on the samples of a recipe. It errs towards naming one."""

from collections.abc import Collection, Iterator, Sequence

from datagen.corpus.marks import ADDED_MARKS
from datagen.degrade.effect import Effect
from datagen.recipe.lines import LineSettings
from datagen.recipe.pages import PageSettings
from datagen.recipe.shared import Settings
from datagen.recipe.text import TextSettings
from datagen.script.controls import has_controls
from datagen.script.joining import ALEFS, LAM, LAMS, LIGATING_ALEFS, is_mark
from datagen.typeset.font import Font
from datagen.typeset.reshaper import is_turned_down


def is_tiny(settings: Settings, fonts: Sequence[Font], effects: Sequence[Effect]) -> bool:
    """Whether the type can end up so small that a dot or a letter is too faint to see."""
    em = settings.em(min(settings.sizes))
    height = settings.height if isinstance(settings, LineSettings) else None
    resampled = any(effect.stage == "ink" for effect in effects)
    if height and resampled:
        return True  # a long line that is turned grows tall, and is then scaled far down
    if height:
        margin = 0.25 * em if settings.margin is None else settings.margin
        em *= min(height / (1.5 * em + 2 * margin), 1)
    if any(not font.bundled_as for font in fonts):
        return em < 24  # they may be hairline
    return em < (16 if height or resampled else 8)


def text_corrections(settings: TextSettings, characters: Collection[str], fonts: Sequence[Font]) -> Iterator[str]:
    own_fonts = any(not font.bundled_as for font in fonts)
    marks = set(filter(is_mark, characters))
    # Marks are judged letter by letter, as they come. The bundled fonts place the common ones rightly.
    if marks and (own_fonts or not marks <= {*ADDED_MARKS, "\u0670"}):
        yield "font-check"
    if marks:
        yield "marked-ligatures"
    bold = "bold" in settings.styles or (isinstance(settings, PageSettings) and settings.headings > 0)
    if settings.shaper != "reshaper" and (any("slant" in style for style in settings.styles) or (bold and own_fonts)):
        yield "tight-boxes"
    if bold and own_fonts:
        yield "synthetic-styles"
    if settings.shaper == "auto" and any(map(is_turned_down, characters)):
        yield "auto-shaper"
    if has_controls("".join(characters)):
        yield "bidi-controls"
    if set(LAMS + ALEFS).difference(LAM, LIGATING_ALEFS).intersection(characters):
        yield "lam-alef"
