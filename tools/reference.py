"""Write the manual's pages of settings and of effects from their models: `python -m tools.reference`."""

import inspect
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from pydantic.fields import FieldInfo

from datagen.cli._settings import setting_options
from datagen.degrade.catalogue import effect_names, find_effect

DOCS = Path(__file__).parents[1] / "docs"
_NOTICE = "<!-- Written by `python -m tools.reference`, from the models in the code. -->"
_SETTINGS = """# Settings

Each setting is a flag of `datagen render`, a key of a [recipe](recipes.md) and a keyword of `Recipe`. In the last
two it has underscores, as in `line_words`. `P` is a chance from 0 to 1. A `RANGE` is drawn anew for each sample: write
`0.8-1.6` as a flag, and `[0.8, 1.6]` in a recipe. Defaults are in brackets."""
_EFFECTS = """# Effects

[Degradations](degradations.md) shows how to list these in a recipe. Each also takes `p`, the chance that it is applied.
After each description come its settings, with their defaults. One that has bounds in brackets takes a number or a
range, and the others take one value."""
_STAGES = {
    "sub-words": "## On sub-words\n\nThese run first, before the text is painted. They don't apply to single letters.",
    "ink": "## On the ink\n\nThese run next. The truth is then fitted to the ink that they leave.",
    "image": "## On the image\n\nThese run last, and leave the truth alone.",
}


def pages() -> dict[Path, str]:
    """Return the text of each page, by its path."""
    parts = {"settings.md": _settings(), "effects.md": _effects()}
    return {DOCS / name: f"{_NOTICE}\n" + "\n\n".join(blocks) + "\n" for name, blocks in parts.items()}


def _settings() -> Iterator[str]:
    yield _SETTINGS
    for title, options in setting_options().items():
        yield f"## {title}"
        flags = (" ".join(filter(None, [option.opts[0], option.metavar])) for option in options)
        yield "\n".join(f"- `{flag}`: {option.help}" for flag, option in zip(flags, options, strict=True))


def _effects() -> Iterator[str]:
    yield _EFFECTS
    effects = list(map(find_effect, effect_names()))
    for stage, heading in _STAGES.items():
        yield heading
        for effect in (each for each in effects if each.stage == stage and each.__module__.startswith("datagen.")):
            description = re.sub(r"\s+", " ", inspect.getdoc(effect) or "")
            settings = (f"`{name}` {_values(field)}" for name, field in effect.model_fields.items() if name != "p")
            yield f"**`{effect.name}`**: {description}<br>\n{'; '.join(settings)}"


def _values(field: FieldInfo) -> str:
    def span(low: float, high: float) -> str:
        return f"{low:g}" if low == high else f"±{high:g}" if low == -high else f"{low:g} to {high:g}"

    if not isinstance(field.default, tuple):
        return str(field.default).lower() if isinstance(field.default, bool) else f"{field.default:g}"
    checks = (getattr(note, "func", None) for note in field.metadata)
    bounds = next(check.args for check in checks if isinstance(check, partial))
    return f"{span(*field.default)} ({span(*bounds)})"


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, "utf-8")
