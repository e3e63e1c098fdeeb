import json
import platform
from pathlib import Path

import numpy as np
import pytest

from datagen import Dataset, Recipe, Samples, export_dataset, measure, rebuild, render, verify, write_preview
from tests.released.interface import FILES, KINDS

DATASETS = sorted((FILES / "datasets").iterdir())
RENDERED = [path / "manifest.json" for path in DATASETS if not path.name.startswith("imported")]
MANIFESTS = {f"{path.parent.name}": path for path in RENDERED} | {
    path.stem: path for path in sorted(FILES.glob("manifests/*.json"))
}
# The manifests that hold a wrong box, and the correction that their rebuild must name.
CORRECTED = {
    "lines-books-recipe": "marked-ligatures",
    "lines-slanted-harfbuzz": "tight-boxes",
    "lines-standard": "marked-ligatures",
    "pages-standard": "marked-ligatures",
}
OWN_FONT = Path(__file__).parents[2] / "fonts/noto-kufi-arabic/NotoKufiArabic_400Regular.ttf"


def read(path):
    return json.loads(path.read_bytes())


def skip_if_computed_otherwise(manifest):
    if manifest["recipe"]["effects"] and manifest["versions"]["machine"] != platform.machine():
        pytest.skip("OpenCV's warps round differently on another kind of processor")


def recipe_of(manifest):
    settings = manifest["recipe"]
    return Recipe(**{**settings, "text": [FILES / name for name in settings["text"]]})


@pytest.mark.parametrize("path", DATASETS, ids=lambda path: path.name)
def test_a_dataset_opens_whole(path, tmp_path):
    stored, dataset = read(path / "manifest.json"), Dataset(path)
    assert verify(path) == []
    assert (dataset.kind, dataset.digest, dataset.counts) == (stored["kind"], stored["digest"], stored["counts"])
    lines = [line for file in path.glob("*/metadata.jsonl") for line in file.read_bytes().splitlines()]
    records = {record["id"]: record for record in map(json.loads, lines)}
    assert len(records) == len(dataset) > 0
    for sample in dataset:
        record = records.pop(sample.truth["id"])
        assert sample.truth.items() >= record.items()
        assert sample.image.shape == (record["height"], record["width"])
        assert (sample.mask is not None) == ("mask_file_name" in record)
    assert not records
    assert measure(path)
    write_preview(path, tmp_path / "preview.png")
    export_dataset(path, "native", tmp_path / "loose")
    for exported, sample in zip(Dataset(tmp_path / "loose"), dataset, strict=True):
        assert np.array_equal(exported.image, sample.image)


@pytest.mark.parametrize("name", MANIFESTS)
def test_a_manifest_rebuilds(name, tmp_path):
    stored = read(MANIFESTS[name])
    skip_if_computed_otherwise(stored)
    text = [str(FILES / file) for file in stored["recipe"]["text"]]
    outcome = rebuild(MANIFESTS[name], tmp_path, text=text, fonts=[str(OWN_FONT)], jobs=1)
    if name in CORRECTED:
        assert not outcome.matches
        assert any(f"correction {CORRECTED[name]}" in difference for difference in outcome.differences), (
            outcome.differences
        )
    else:
        assert outcome.matches, outcome.differences
    assert outcome.dataset.counts == stored["counts"]


@pytest.mark.parametrize("name", KINDS)
def test_a_recipe_gives_the_stored_samples_with_no_disk(name):
    dataset = Dataset(FILES / "datasets" / name)
    for drawn, stored in zip(Samples(recipe_of(read(MANIFESTS[name]))), dataset, strict=True):
        assert np.array_equal(drawn.image, stored.image)
        assert np.array_equal(drawn.mask, stored.mask)
        assert drawn.truth["text"] == stored.truth["text"]


@pytest.mark.parametrize("name", KINDS)
def test_the_same_recipe_keeps_a_stored_dataset(name, copy):
    copy(f"datasets/{name}")
    files = {path: path.stat().st_mtime_ns for path in Path("datasets").rglob("*.*")}
    stored = read(MANIFESTS[name])
    assert render(recipe_of(stored), "datasets", jobs=1).digest == stored["digest"]
    assert {path: path.stat().st_mtime_ns for path in Path("datasets").rglob("*.*")} == files


def test_an_unfinished_dataset_resumes(copy):
    copy("unfinished")
    whole, plan_file = read(MANIFESTS["pages-finished"]), Path("unfinished/pages/.work/plan.json")
    # A run resumes only with the libraries that began it, so say that they were this machine's.
    plan, here = read(plan_file), render(Recipe(kind="glyphs", count=1), "probe", jobs=1).manifest["versions"]
    plan_file.write_text(json.dumps({**plan, "versions": {name: here[name] for name in plan["versions"]}}))
    drawn = {path: path.stat().st_mtime_ns for path in Path("unfinished").rglob("*.png")}
    assert render(recipe_of(whole), "unfinished", jobs=1).digest == whole["digest"]
    assert drawn
    assert all(path.stat().st_mtime_ns == time for path, time in drawn.items())
    assert verify("unfinished/pages") == []


def test_the_manifests_use_all_that_was_released():
    released, manifests = read(FILES.with_name("interface.json")), [read(path) for path in MANIFESTS.values()]
    recipes = [manifest["recipe"] for manifest in manifests]
    # A manifest spells these two out as effects.
    for setting in released["recipes"]["lines"].keys() - {"degrade", "rotate"}:
        assert len({repr(recipe[setting]) for recipe in recipes}) > 1, setting
    assert {effect["name"] for recipe in recipes for effect in recipe["effects"]} == set(released["effects"])
    assert len({(manifest["kind"], manifest["preset"]) for manifest in manifests}) == 5 * 5
    for setting, count in {"layout": 2, "shaper": 3, "lexicon": 5, "direction": 3, "missing": 3, "marks": 3}.items():
        assert len({recipe[setting] for recipe in recipes}) == count, setting
    assert len({style for recipe in recipes for style in recipe["styles"]}) == 4
