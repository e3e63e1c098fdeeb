"""Renders a recipe into a folder."""

import logging
import os
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

from datagen.core.errors import InputError
from datagen.core.progress import progress
from datagen.core.provenance import FontEntry
from datagen.core.wording import counted
from datagen.dataset.manifest import Manifest
from datagen.dataset.reader import Dataset
from datagen.dataset.workspace import Workspace
from datagen.degrade.catalogue import providers
from datagen.fonts.font import Font
from datagen.generate.kinds.catalogue import open_kind
from datagen.generate.kinds.kind import Kind
from datagen.generate.recipe.recipe import Recipe
from datagen.generate.recipe.stored import comparable
from datagen.generate.workers.job import Job
from datagen.generate.workers.pool import run_locally, usable_cores
from datagen.rendering.page.layouts import PROSE_LAYOUTS, layout_names
from datagen.text import lexicon

log = logging.getLogger("datagen")


def render(
    recipe: Recipe,
    out: str | os.PathLike[str] = "data",
    *,
    jobs: int | None = None,
    force: bool = False,
    pack: bool = False,
    scheduler: str | None = None,
    shard: tuple[int, int] = (0, 1),
) -> Dataset | None:
    """Write the recipe's dataset to `out/KIND`, or finish or keep the same one if it is there.

    `jobs` defaults to all cores. `shard` = (I, N) does only part I, from 0, of N; the part that
    ends last returns the dataset, and the others None.
    """
    return produce(open_kind(recipe), Path(out), jobs=jobs, force=force, pack=pack, scheduler=scheduler, shard=shard)[0]


def produce(
    kind: Kind, out: Path, *, jobs: int | None, force: bool, pack: bool, scheduler: str | None, shard: tuple[int, int]
) -> tuple[Dataset | None, int]:
    """Render an opened kind. Return what `render` does, and how many samples this call drew."""
    part, parts = shard
    if not 0 <= part < parts:
        raise InputError(f"--shard {part}/{parts}: I counts from 0 and must be below N")
    folder = out.expanduser() / kind.recipe.kind
    shards, drawn = -(-kind.count // kind.shard_size), 0

    def settings_of(stored: Mapping[str, Any], across_releases: bool) -> dict[str, Any]:
        return comparable(stored, kind.recipe, across_releases)

    with Workspace(
        folder.absolute(), describe(kind, pack), force=force, part=shard, settings_of=settings_of
    ) as workspace:
        if workspace.finished:
            return Dataset(folder), 0
        job, done = Job(kind, workspace.writer), workspace.finished_shards()
        waiting = [number for number in range(part, shards, parts) if number not in done]
        if done and parts == 1:
            log.info("%s: resuming with %d of %s done", folder, len(done), counted(shards, "shard"))
        if scheduler:
            from datagen.generate.workers.cluster import run_on_cluster

            results = run_on_cluster(job, waiting, scheduler, workspace.work)
        else:
            results = run_locally(job, waiting, jobs or usable_cores())
        try:
            with progress(None, kind.recipe.kind, "image", sum(len(job.indexes(each)) for each in waiting)) as bar:
                for count in results:
                    drawn += count
                    bar.update(count)
        except InputError:
            # The same command would fail again, so a start with little in it is not worth keeping.
            if not done and drawn < 10 * kind.shard_size:
                workspace.discard()
            raise
        finally:
            results.close()
        finished = workspace.finish(shards, kind.skipped)
    return Dataset(folder) if finished else None, drawn


def describe(kind: Kind, pack: bool) -> Manifest:
    """Return the head of the manifest. It names files but not their folders."""
    recipe, text = kind.recipe, kind.text_entry()
    drawing = [part.recipe for part in recipe.mix] or [recipe]
    head: Manifest = {
        "kind": recipe.kind,
        "seed": recipe.seed,
        "preset": recipe.degrade,
        "recipe": kind.stored_settings(),
        "providers": providers(kind.effects),
        "fonts": [_describe_font(font) for font in kind.fonts],
        "fallback": [_describe_font(font) for font in kind.own_fallbacks],
        "bundled_fallback": [_describe_font(font) for font in kind.bundled_fallbacks() if kind.falls_back],
        "text": text,
        "pack": kind.shard_size if pack else None,
        "notes": dict(kind.notes),
        "versions": {name: version(name) for each in drawing for name in _text_libraries(each)} if text else {},
    }
    if templates := kind.template_entries():
        head["templates"] = templates
        head["versions"] |= {name: version(name) for name in ("faker", "pillow", "pypdfium2")}
    if kind.values:
        head["values"] = kind.values.entry
    if backgrounds := kind.background_entries():
        head["backgrounds"] = backgrounds
        head["versions"]["pillow"] = version("pillow")  # it decodes them
    return head


def _text_libraries(recipe: Recipe) -> list[str]:
    """Return the libraries that give a recipe's words."""
    has_names = recipe.kind == "pages" and not set(layout_names(recipe.layout)).issubset(PROSE_LAYOUTS)
    return ["faker"] * has_names + ([lexicon.library(recipe.lexicon)] if recipe.lexicon else [])


def _describe_font(font: Font) -> FontEntry:
    return {
        "id": font.id,
        "file": font.path.name.encode(errors="replace").decode(),
        "index": font.index,
        "axes": dict(font.axes),
        "sha256": font.sha256,
        "family": font.family,
        "version": font.version,
        "licence": font.licence,
        "bundled": font.bundled_as,
    }
