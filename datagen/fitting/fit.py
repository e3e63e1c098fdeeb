"""Write a recipe whose samples look like the user's scans, and a picture of both."""

import os
import tomllib
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from PIL import Image, ImageDraw, ImageFont, ImageOps

from datagen.arabic.languages import language_of
from datagen.core.arrays import Picture
from datagen.core.errors import InputError
from datagen.core.files.atomic import write_atomic
from datagen.dataset.preview import check_preview_place, save_preview
from datagen.fitting.calibration import calibrate
from datagen.fitting.ranking import RankedFont, draw, installed_fonts, rank_fonts
from datagen.fitting.recipe_text import chosen_fonts, recipe_text
from datagen.fitting.specimens import Specimens, choose_specimens
from datagen.formats.importer import open_data
from datagen.generate.recipe.recipe import Recipe
from datagen.generate.samples import Samples

_SHOWN_LINES, _SHOWN_PAGES = 12, 2
_WIDTH, _GAP, _HEAD = 900, 12, 34  # pixels of the picture: each side, between two samples, and for the titles


class FittedRecipe(NamedTuple):
    """The files that `fit` wrote, and all the fonts that it tried, the nearest first."""

    recipe: Path
    picture: Path
    fonts: list[RankedFont]


def fit(
    data: str | os.PathLike[str],
    out: str | os.PathLike[str] = "recipe.toml",
    *,
    fonts: str | Sequence[str] | None = None,
    text: str | os.PathLike[str] | None = None,
    force: bool = False,
) -> FittedRecipe:
    """Write to `out` a recipe that draws lines or pages like those of `data`, whose texts may be drafts.

    `fonts` are those to choose among, as `--fonts` takes them. `text` is what the recipe is to print. A picture of real
    and generated samples is written beside it.
    """
    path = Path(out)
    if path.is_dir() or path.suffix.lower() == ".png":
        raise InputError(f"--out names the recipe's file, such as recipe.toml, and not {path}")
    if path.exists() and not force:
        raise InputError(f"{path} exists: give another --out, or --force to replace it")
    if text is not None and not Path(text).exists():
        raise InputError(f"there is no text file or folder {text}")
    check_preview_place(picture := path.with_suffix(".png"))
    names = list(Recipe(kind="lines", fonts=fonts).fonts) if fonts else installed_fonts()
    with open_data(data) as dataset:
        specimens = choose_specimens(dataset, data)
    ranked = rank_fonts(specimens.lines, names)
    look = calibrate(specimens.lines, [font.name for font in chosen_fonts(ranked)])
    languages = Counter(language_of(line.text) or "ar" for line in specimens.lines)
    words = ("text", str(Path(text).absolute())) if text else ("language", languages.most_common(1)[0][0])
    recipe = recipe_text(specimens, ranked, look, words)
    save_preview(_side_by_side(_pairs(specimens, tomllib.loads(recipe))), picture)
    write_atomic(path, recipe.encode())
    return FittedRecipe(path, picture, ranked)


def _pairs(specimens: Specimens, settings: dict[str, Any]) -> list[tuple[Picture, Picture]]:
    """Return some real samples, each with a generated one. A line has the same text on both sides."""
    if pages := [image for image, _ in specimens.pages[:_SHOWN_PAGES]]:
        drawn = Samples(Recipe(**settings, count=len(pages)), truth="text")
        return [(real, sample.image) for real, sample in zip(pages, drawn, strict=True)]
    real = {line.text: line.image for line in specimens.lines[:_SHOWN_LINES]}
    own = {name: value for name, value in settings.items() if name not in ("kind", "text", "shaper")}
    lines = {sample.truth["text"]: sample.image for sample in draw(list(real), own | {"count": 3 * len(real)})}
    return [(real[text], lines[text]) for text in real if text in lines]


def _side_by_side(pairs: Sequence[tuple[Picture, Picture]]) -> Image.Image:
    """Return the real samples on the right and the generated on the left, each pair at one scale."""
    rows = [
        [ImageOps.scale(Image.fromarray(image), min(_WIDTH / max(each.shape[1] for each in pair), 1)) for image in pair]
        for pair in pairs
    ]
    heights = [max(image.height for image in row) + _GAP for row in rows]
    sheet, top = Image.new("RGB", (2 * _WIDTH + 3 * _GAP, _HEAD + sum(heights)), "#b8c4d0"), _HEAD
    rights = 2 * (_WIDTH + _GAP), _WIDTH + _GAP
    for title, right in zip(("real", "generated"), rights, strict=True):
        ImageDraw.Draw(sheet).text((right, _HEAD / 2), title, "black", ImageFont.load_default(20), "rm")
    for row, height in zip(rows, heights, strict=True):
        for image, right in zip(row, rights, strict=True):
            sheet.paste(image, (right - image.width, top))
        top += height
    return sheet
