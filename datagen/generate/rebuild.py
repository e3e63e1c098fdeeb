"""Makes a dataset again from its manifest."""

import hashlib
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from datagen.core.errors import InputError
from datagen.core.provenance import BackgroundEntry, FontEntry, TextEntry
from datagen.core.wording import counted
from datagen.dataset.comparison import has_own_text
from datagen.dataset.manifest import Manifest, changed_providers, other_release, read_manifest
from datagen.dataset.reader import Dataset
from datagen.degrade.catalogue import require_effects
from datagen.degrade.presets import PRESETS
from datagen.fonts.check.repertoire import RefusedFontError
from datagen.fonts.finding import font_files
from datagen.generate.kinds.catalogue import open_kind
from datagen.generate.recipe.recipe import Recipe, quiet_recipe
from datagen.generate.render import produce


@dataclass(frozen=True)
class Rebuilt:
    """The outcome of `rebuild`. `dataset` is None while other parts of a sharded run have yet to end."""

    dataset: Dataset | None
    expected: str
    differences: list[str]

    @property
    def matches(self) -> bool:
        """Whether the new dataset has the manifest's digest."""
        return self.dataset is not None and self.dataset.digest == self.expected


def rebuild(
    manifest: str | os.PathLike[str],
    out: str | os.PathLike[str] = "data",
    *,
    fonts: str | Sequence[str] = (),
    fallback: str | Sequence[str] = (),
    text: str | Sequence[str] = (),
    backgrounds: str | Sequence[str] = (),
    markup: str | Sequence[str] = (),
    template: str | Sequence[str] = (),
    values: str | None = None,
    encoding: str | None = None,
    column: str | None = None,
    jobs: int | None = None,
    force: bool = False,
    pack: bool = False,
    scheduler: str | None = None,
    shard: tuple[int, int] = (0, 1),
) -> Rebuilt:
    """Render the manifest's dataset to `out/KIND`, and compare the digests.

    `manifest` is a path, or the name of a standard dataset. The user's own fonts, text and other files are
    looked for where those arguments say, then beside the manifest, then in the current folder. The other arguments are
    `render`'s.
    """
    path = _find_manifest(Path(manifest))
    wanted = read_manifest(path)
    if not isinstance(wanted.get("recipe"), dict):
        raise InputError(f"{path} describes imported data, which has no recipe to rebuild from")
    nearby = [path if path.is_dir() else path.parent, Path()]
    given = Recipe(kind="lines", fonts=fonts or "all", fallback=fallback, text=text, backgrounds=backgrounds)
    offered = [*(given.fonts if fonts else ()), *given.fallback]
    try:
        settings = {
            **wanted["recipe"],
            "fonts": [_locate_font(font, offered, nearby) for font in wanted["fonts"]],
            "fallback": [_locate_font(font, offered, nearby) for font in wanted["fallback"]],
            "text": given.text or [_locate_text(name, nearby) for name in wanted["recipe"]["text"]],
            **{key: value for key, value in (("encoding", encoding), ("column", column)) if value},
        }
        if names := settings.get("markup"):
            settings["markup"] = markup or [_locate_text(name, nearby, "markup") for name in names]
        if names := settings.get("template"):
            settings["template"] = template or [_locate_text(name, nearby, "template") for name in names]
        if name := settings.get("values"):
            settings["values"] = values or _locate_text(name, nearby, "values")
        if settings.get("mix"):
            located = {name.partition("::")[0]: name for name in (*settings["fonts"], *settings["fallback"])}
            settings["mix"] = [_locate_part(part, located, given.text, nearby) for part in settings["mix"]]
            settings["text"] = ()
        if entries := wanted.get("backgrounds"):
            for each in settings.get("mix") or [settings]:
                own = [entry for entry in entries if entry.get("part") == each.get("name")]
                usual = [folder / Path(name).name for folder in nearby for name in each["backgrounds"]]
                each["backgrounds"] = _locate_backgrounds(own, given.backgrounds, usual)
        effects = [table for each in (settings, *settings.get("mix", ())) for table in each.get("effects", ())]
        require_effects([table["name"] for table in effects], wanted.get("providers", {}))
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path} is not a whole mashq manifest: its recipe or fonts are damaged ({error})") from None
    try:
        kind = open_kind(_with_preset(settings, wanted.get("preset")))
    except RefusedFontError as error:
        release = other_release(wanted)
        raise InputError(
            f"{path} can't be rebuilt: {error}" + (f". It was made by {release}" if release else "")
        ) from None
    packed = pack or bool(wanted.get("pack"))
    dataset, _ = produce(kind, Path(out), jobs=jobs, force=force, pack=packed, scheduler=scheduler, shard=shard)
    if dataset is None or dataset.digest == wanted["digest"]:
        return Rebuilt(dataset, wanted["digest"], [])
    unexplained = "fonts, text and versions all agree: the manifest was edited, or this machine computes otherwise"
    return Rebuilt(dataset, wanted["digest"], list(_differences(wanted, dataset.manifest)) or [unexplained])


def _find_manifest(path: Path) -> Path:
    """Return the path, or for a bare name that is no file or folder, the manifest of that standard dataset."""
    if path.exists() or str(path) != path.stem:
        return path
    package = Path(__file__).resolve().parent.parent
    folder = package / "_manifests" if (package / "_manifests").is_dir() else package.parent / "manifests"
    standard = {file.stem: file for file in sorted(folder.glob("*.json"))}
    if path.name not in standard:
        raise InputError(f"there is no dataset or manifest at {path}, and the standard ones are {', '.join(standard)}")
    return standard[path.name]


def _with_preset(settings: dict[str, Any], preset: Any) -> Recipe:
    """Name the preset again if it still means the same effects, so that the new manifest equals the old."""
    spelled_out = quiet_recipe(settings)
    if isinstance(preset, str) and preset in PRESETS:
        named = quiet_recipe({**settings, "degrade": preset, "effects": ()})
        if named.all_effects() == spelled_out.all_effects():
            return named
    return spelled_out


def _locate_font(font: FontEntry, offered: Sequence[str], nearby: Sequence[Path]) -> str:
    """Return the `--fonts` name of the file with this hash, or failing that with this file name."""
    if font["bundled"]:
        return f"{font['id']}::{font['bundled']}"
    name = Path(font["file"]).name
    places = [Path(place).expanduser() for place in offered]
    files = [file for place in places for file in (font_files(place) if place.is_dir() else [place]) if file.is_file()]
    only_offer = files if len(files) == 1 else []
    files += [folder / name for folder in nearby if (folder / name).is_file()]
    same_bytes = (file for file in files if hashlib.sha256(file.read_bytes()).hexdigest() == font["sha256"])
    file = next(same_bytes, None) or next((file for file in files if file.name == name), None)
    if file is None and not only_offer:
        raise InputError(
            f"the manifest needs the font {name} ({font['family']} {font['version']}): give it with --fonts"
        )
    axes = "".join(f"@{tag}={value:f}" for tag, value in font["axes"].items())
    return f"{font['id']}::{file or only_offer[0]}#{font['index']}{axes}"


def _locate_part(
    part: dict[str, Any], fonts: dict[str, str], offered: Sequence[str], nearby: Sequence[Path]
) -> dict[str, Any]:
    """Return a part of a mix with the paths of its fonts and texts. Offered texts are told apart by name."""
    by_name = {Path(os.path.abspath(path)).name: path for path in offered}
    return part | {
        "fonts": [fonts[name] for name in part["fonts"]],
        "fallback": [fonts[name] for name in part["fallback"]],
        "text": [by_name.get(name) or _locate_text(name, nearby) for name in part["text"]],
    }


def _locate_text(name: str, nearby: Sequence[Path], flag: str = "text") -> str:
    for folder in nearby:
        if name != "-" and Path(name).name not in ("", "..") and (folder / Path(name).name).exists():
            return str(folder / Path(name).name)
    source = "what was read from standard input" if name == "-" else name
    raise InputError(f"the manifest needs its {flag}, {source}: give it with --{flag}")


def _locate_backgrounds(entries: Sequence[BackgroundEntry], offered: Sequence[str], usual: Sequence[Path]) -> list[str]:
    """Return the folders that hold just the pictures with these hashes, or else the pictures themselves."""
    from datagen.rendering.colour.pictures import find_backgrounds

    hashes, folders = {entry["sha256"] for entry in entries}, []
    files: dict[str, str] = {}
    for place in [*offered, *(str(place) for place in usual if place.name not in ("", "..") and place.exists())]:
        if hashes <= files.keys():
            break
        found = {each.sha256: str(each.path) for each in find_backgrounds([place], Counter())}
        if (hashes - files.keys()) & found.keys():
            files |= found
            folders.append(place)
    if lost := [entry["file"] for entry in entries if entry["sha256"] not in files]:
        others = f" and {len(lost) - 1:,} more" if len(lost) > 1 else ""
        raise InputError(f"the manifest needs the background {lost[0]}{others}, unchanged: give it with --backgrounds")
    return folders if hashes == files.keys() else [files[sha256] for sha256 in sorted(hashes)]


def _differences(wanted: Manifest, made: Manifest) -> Iterator[str]:
    for was, font in zip(wanted["fonts"] + wanted["fallback"], made["fonts"] + made["fallback"], strict=False):
        if was.get("sha256") != font["sha256"]:
            yield f"the font {font['id']} differs: {_font_state(was)} in the manifest, {_font_state(font)} here"
    old, new = wanted.get("text") or {}, made["text"] or {}
    if old.get("sha256") != new.get("sha256") and (has_own_text(wanted) or not other_release(wanted)):
        yield f"the text differs: {_text_state(old)} in the manifest, {_text_state(new)} here"
    for before, after in zip(wanted.get("templates", ()), made.get("templates", ()), strict=False):
        if before.get("sha256") != after["sha256"]:
            yield f"the template {after['file']} differs: its keys, blank, printed text or pictures have changed"
        elif before.get("file") != after["file"]:
            yield f"the template {after['file']} was called {before.get('file')}, and each record has that name"
    if (rows := made.get("values")) and rows["sha256"] != wanted.get("values", rows).get("sha256"):
        yield f"the values differ: {rows['name']} is not the table that the manifest was made from"
    yield from changed_providers(wanted, made)
    if release := other_release(wanted):
        yield f"this is mashq {made['versions']['mashq']}, and the same pixels need the manifest's version: {release}"
    for name, version in wanted["versions"].items():
        if name != "mashq" and made["versions"].get(name) != version:
            yield f"the version of {name} differs: {version} in the manifest, {made['versions'].get(name)} here"
    if wanted.get("seed") != made["seed"]:
        yield f"the manifest's seed, {wanted.get('seed')}, is not its recipe's, {made['seed']}"


def _font_state(font: FontEntry) -> str:
    return f"version {font.get('version')}, SHA-256 {str(font.get('sha256'))[:12]}"


def _text_state(text: TextEntry) -> str:
    return f"{counted(text.get('lines') or 0, 'line')}, SHA-256 {str(text.get('sha256'))[:12]}"
