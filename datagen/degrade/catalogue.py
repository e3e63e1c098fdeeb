"""Finds the effects that a recipe can name: those in the entry-point group `mashq.effects`, ours among them.

A name is only ever looked up here, so no recipe or manifest can make us import a module of its choosing.
"""

import logging
import re
from collections.abc import Iterable, Mapping
from functools import cache
from importlib.metadata import Distribution, EntryPoint, entry_points
from typing import NamedTuple

from datagen.core.errors import InputError, suggest
from datagen.core.provenance import Provider
from datagen.degrade.effect import Effect, Rearrangement

log = logging.getLogger("datagen")

GROUP = "mashq.effects"
_OURS = "mashq"
_REQUIREMENT = re.compile(r"[A-Za-z0-9][\w.-]{0,99}==[0-9][\w.+!]{0,49}", re.ASCII)


class _Registration(NamedTuple):
    entry_point: EntryPoint
    distribution: str
    version: str

    def __str__(self) -> str:
        return f"{self.distribution} {self.version}"


def effect_names() -> list[str]:
    """Return the names of all installed effects, in order."""
    return sorted(_registry())


def find_effect(name: str) -> type[Effect]:
    """Import the effect of this name, and no other."""
    if name not in _registry():
        raise InputError(f"there is no effect {name!r}. {suggest(name, effect_names())}")
    return _load(name)


def providers(effects: Iterable[Effect]) -> dict[str, Provider]:
    """Return where each effect comes from, for the manifest."""
    found: dict[str, Provider] = {}
    for effect in effects:
        source = _registration_of(type(effect))
        if source is None:
            found[effect.name] = {"distribution": None, "version": None}
        else:
            found.setdefault(effect.name, {"distribution": source.distribution, "version": source.version})
    return found


def require_effects(names: Iterable[str], stored: Mapping[str, Provider]) -> None:
    """Raise InputError, saying what to install, if an effect that a manifest names is not installed."""
    for name in names:
        if name in _registry():
            continue
        provider = stored.get(name)
        requirement = f"{provider.get('distribution')}=={provider.get('version')}" if provider else ""
        # The user may paste the command, so it holds nothing from the manifest but a name and a version.
        if _REQUIREMENT.fullmatch(requirement):
            remedy = f"install the package that provided it, if you trust it: pip install {requirement}"
        else:
            remedy = f"install a package that registers it under the entry point group {GROUP}"
        raise InputError(f"the manifest needs the effect {name!r}, which is not installed: {remedy}")


def _registration_of(effect: type[Effect]) -> _Registration | None:
    try:
        return _choose(effect.name) if find_effect(effect.name) is effect else None
    except InputError:  # the object is at hand, so it renders whatever is wrong with its name
        return None


@cache
def _load(name: str) -> type[Effect]:
    source = _choose(name)
    culprit = f"the effect {name!r} of {source}"
    try:
        effect = source.entry_point.load()
    except (Exception, SystemExit) as error:  # a stranger's module may raise anything
        raise InputError(
            f"{culprit} failed to load ({type(error).__name__}: {error}): repair or reinstall that package"
        ) from error
    if not (isinstance(effect, type) and issubclass(effect, Effect)):
        raise InputError(f"{culprit} is not a subclass of datagen.Effect: {source.entry_point.value}")
    if getattr(effect, "name", None) != name:
        raise InputError(f"{culprit} must have `name = {name!r}`, as its entry point does")
    if getattr(effect, "stage", None) not in ("ink", "image") and not issubclass(effect, Rearrangement):
        raise InputError(f"{culprit} must have `stage = 'ink'` or `stage = 'image'`")
    return effect


@cache
def _choose(name: str) -> _Registration:
    """Ours always wins, so that no installation changes what a preset means."""
    found = [_Registration(each, *_name_and_version(each.dist)) for each in _registry()[name]]
    first, *others = sorted(found, key=lambda each: (each.distribution != _OURS, each.distribution))
    if others and first.distribution != _OURS:
        raise InputError(f"{first} and {others[0]} both provide the effect {name!r}: uninstall one")
    for other in others:
        log.warning("the effect %r of %s is ignored: mashq has one of that name", name, other)
    return first


@cache
def _registry() -> dict[str, list[EntryPoint]]:
    registry: dict[str, list[EntryPoint]] = {}
    for entry_point in entry_points(group=GROUP):
        registry.setdefault(entry_point.name, []).append(entry_point)
    return registry


@cache
def _name_and_version(package: Distribution) -> tuple[str, str]:
    metadata = package.metadata
    return re.sub(r"[-_.]+", "-", metadata["Name"]).lower(), metadata["Version"]
