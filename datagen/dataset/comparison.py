"""Tells whether two manifests describe the same dataset."""

from collections.abc import Callable, Mapping
from typing import Any

from datagen.dataset.manifest import Manifest, changed_providers

# Names that say nothing of the content: the same text under another name makes the same dataset.
_INCIDENTAL = {"text", "encoding", "column", "file", "name", "backgrounds", "markup"}


# Brings a stored recipe to a form that is equal for equal datasets, whichever release wrote it.
SettingsOf = Callable[[Mapping[str, Any]], Mapping[str, object]]


def differences(old: Manifest, new: Manifest, settings_of: SettingsOf) -> list[str]:
    """Name the settings in which two descriptions of a dataset differ."""
    found = []
    for key in ("kind", "recipe", "fonts", "fallback", "text", "backgrounds", "source", "pack"):
        before, after = old.get(key), new.get(key)
        if key == "recipe" and isinstance(before, dict) and isinstance(after, dict):
            before, after = settings_of(before), settings_of(after)
            if old.get("versions", {}).get("mashq") == "0.1.0":
                before, after = _with_direction_of_0_1(before), _with_direction_of_0_1(after)
            before, after = _content(before), _content(after)
            found += [name for name in after | before if before.get(name) != after.get(name)]
        elif key == "text" and is_bundled(before) and is_bundled(after):
            continue  # it is part of the release, and no setting
        elif _content(before) != _content(after) and (after or key != "fallback"):  # the recipe names them too
            found.append(key)
    if changed_providers(old, new):
        found.append("the effects' providers")
    return list(dict.fromkeys(found))


def _with_direction_of_0_1(settings: Any) -> Any:
    """Write the default direction as mashq 0.1.0 stored it, so that the same command finds its dataset unchanged."""
    if isinstance(settings, list):
        return list(map(_with_direction_of_0_1, settings))
    if not isinstance(settings, dict):
        return settings
    same = {name: _with_direction_of_0_1(value) for name, value in settings.items()}
    return same | {"direction": "rtl"} if same.get("direction") == "script" else same


def is_bundled(text: object) -> bool:
    """Return whether a manifest's `text` came with mashq, so that its version decides it."""
    names = str(text.get("name")).split("; ") if isinstance(text, dict) else [""]
    return all(name.startswith("bundled ") and name.endswith("(model-written)") for name in names)


def _content(value: object) -> dict[str, object]:
    if isinstance(value, list):
        return {str(number): _content(item) for number, item in enumerate(value)}
    if isinstance(value, dict):
        return {key: item for key, item in value.items() if key not in _INCIDENTAL}
    return {} if value is None else {"": value}
