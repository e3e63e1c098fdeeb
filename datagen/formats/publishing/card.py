"""Writes the dataset card: a README.md with the front matter that Hugging Face reads."""

import json
import re
import shlex
from collections.abc import Mapping
from importlib.resources import files
from typing import Any

import jinja2

from datagen.core.errors import InputError
from datagen.dataset.manifest import Manifest
from datagen.dataset.reader import Dataset
from datagen.dataset.stats import Statistics, measure
from datagen.formats.exporting.credit import Credit, slug
from datagen.text.languages import LANGUAGES

LICENCE_FILE = "LICENSE"  # Hugging Face links to no other name
_SIZES = ("n<1K", "1K<n<10K", "10K<n<100K", "100K<n<1M", "1M<n<10M", "10M<n<100M", "100M<n<1B", "1B<n<10B")
_MEANINGS = {
    "image": "8-bit grey, dark on light",
    "mask": "16-bit: 0 for paper, n for the ink of the nth letter",
    "text": "logical order, NFC; a line feed between lines",
    "label": "the class, such as `beh.init`: a letter and its form",
    "size": "the font's size in points",
    "angle": "rotation in degrees",
    "box": "the glyph's ink",
    "lines": "each line's `text` and geometry, in reading order",
    "regions": "blocks of lines, in reading order; a table has its `cells` and `html`",
    "markdown": "all that is printed, in reading order, with tables in HTML",
    "fields": "the values that are printed, by name; null where a page has none of that name",
    "sheet": "points around the paper, where it does not fill the image",
    "colours": "the paper, ink and background, and whether it is stamped, watermarked, folded or in shadow",
    "effects": "the parameters of each degradation",
    "strokes": "the pen's path",
    "checksum": "XXH3-128 of the decoded pixels",
}


def write_card(dataset: Dataset, credit: Credit, columns: list[str]) -> str:
    """Return the text of the card."""
    environment = jinja2.Environment(
        trim_blocks=True, lstrip_blocks=True, keep_trailing_newline=True, undefined=jinja2.StrictUndefined
    )
    environment.filters.update(md=_as_markdown, yaml=_as_yaml, number="{:,}".format, share="{:.1%}".format)
    manifest = dataset.manifest
    recipe = manifest.get("recipe") or {}
    parts = recipe.get("mix") or [recipe]
    languages = [tag.partition("-")[0] for part in parts for tag in _language_of(part).split("+")]
    meanings = _MEANINGS | ({"image": "8-bit RGB"} if "colours" in columns else {})
    return environment.from_string(files(__package__).joinpath("card.md.jinja").read_text("utf-8")).render(
        credit=credit,
        dataset=dataset,
        manifest=manifest,
        recipe=recipe,
        languages=dict.fromkeys("ar" if language == "und" else language for language in languages),
        simulated=(bool(recipe) and dataset.kind == "hand") or any(part.get("hand") for part in parts),
        other_licence=(slug(credit.licence) or "custom") if credit.has_own_licence else None,
        licence_link=credit.licence_url or LICENCE_FILE,
        size=_SIZES[max(len(str(len(dataset))) - 3, 0)],
        task="image-classification" if "label" in columns else "image-to-text",
        explained={name: meanings[name] for name in columns if name in meanings},
        others=[name for name in columns if name not in meanings],
        fonts=[*manifest.get("fonts", ()), *manifest.get("fallback", ())],
        statistics=_statistics(dataset),
        rebuild=rebuild_command(manifest) if recipe else None,
    )


def rebuild_command(manifest: Manifest) -> str:
    """Return the command that makes the dataset again, with the user's own files that it needs."""
    words = ["datagen", "render", "--manifest", "manifest.json"]
    for key, fonts in (("fonts", manifest.get("fonts", ())), ("fallback", manifest.get("fallback", ()))):
        if own := dict.fromkeys(font["file"] for font in fonts if not font["bundled"]):
            words += [f"--{key}", ",".join(own)]
    recipe = manifest["recipe"]
    for key in ("text", "markup", "template", "backgrounds"):
        for name in dict.fromkeys(name for part in recipe.get("mix") or [recipe] for name in part.get(key) or ()):
            words += [f"--{key}", name]
    if recipe.get("values"):
        words += ["--values", recipe["values"]]
    return " ".join(shlex.join(words).splitlines())


def _statistics(dataset: Dataset) -> Statistics | None:
    try:
        return measure(dataset.path)
    except InputError:  # it has no Arabic letters to count, as a set of digits has none
        return None


def _as_markdown(value: Any) -> str:
    """Keep a name from being read as markup, HTML or the end of a table's cell."""
    text = " ".join(str(value).split()).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"([\\`*_\[\]|#~$])", r"\\\1", text)


def _as_yaml(value: str) -> str:
    return json.dumps(value, ensure_ascii=False)


def _language_of(recipe: Mapping[str, Any]) -> str:
    """Return the language that a lexicon is named for, or else the recipe's."""
    named = str(recipe.get("lexicon")).removesuffix("-text")
    return named if named in LANGUAGES else str(recipe.get("language", "und"))
