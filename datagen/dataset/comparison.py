"""Tells whether two manifests describe the same dataset."""

from collections.abc import Callable, Mapping
from typing import Any

from datagen.dataset.manifest import Manifest, changed_providers, other_release

# Names that say nothing of the content: the same text under another name makes the same dataset.
_INCIDENTAL = {"text", "encoding", "column", "file", "name", "backgrounds", "markup", "template", "values"}


# Brings a stored recipe to a form that is equal for equal datasets. The second argument says to pass over what another
# release may define otherwise, such as the effects of a preset.
SettingsOf = Callable[[Mapping[str, Any], bool], Mapping[str, object]]


def differences(old: Manifest, new: Manifest, settings_of: SettingsOf | None) -> list[str]:
    """Name the settings in which two descriptions of a dataset differ."""
    found = []
    for key in ("kind", "recipe", "fonts", "fallback", "text", "templates", "values", "backgrounds", "source", "pack"):
        before, after = old.get(key), new.get(key)
        if key == "recipe" and settings_of and isinstance(before, dict) and isinstance(after, dict):
            across_releases = bool(other_release(old)) and old.get("preset") == new.get("preset")
            before, after = (_content(settings_of(each, across_releases)) for each in (before, after))
            found += [name for name in after | before if before.get(name) != after.get(name)]
        elif key == "text" and not has_own_text(old) and not has_own_text(new):
            continue
        elif _content(before) != _content(after) and (after or key != "fallback"):  # the recipe names them too
            found.append(key)
    if changed_providers(old, new):
        found.append("the effects' providers")
    return list(dict.fromkeys(found))


def has_own_text(manifest: Manifest) -> bool:
    """Return whether a dataset was drawn from the user's files. Any other text follows from its recipe and versions."""
    recipe = manifest.get("recipe") or {}
    return any(part.get("text") or part.get("markup") for part in (recipe, *(recipe.get("mix") or ())))


def _content(value: object) -> dict[str, object]:
    if isinstance(value, list):
        return {str(number): _content(item) for number, item in enumerate(value)}
    if isinstance(value, dict):
        return {key: item for key, item in value.items() if key not in _INCIDENTAL}
    return {} if value is None else {"": value}
