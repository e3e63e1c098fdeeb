import json
from pathlib import Path

import numpy as np
import pytest

from datagen import Dataset, InputError, Recipe, export_dataset, measure, rebuild, render, verify, write_preview
from tests.released.stored import FILES, read_json, release_of, stored

DATASETS = stored("datasets/*")
RENDERED = {name: path for name, path in DATASETS.items() if "imported" not in name}
MANIFESTS = {name: path / "manifest.json" for name, path in RENDERED.items()} | stored("manifests/*.json")
# Each is as long as a dataset of manifests/, and adds no setting.
del MANIFESTS["65742a5/manifests/lines-standard.json"], MANIFESTS["65742a5/manifests/pages-standard.json"]
OWN_FONT = Path(__file__).parents[2] / "fonts/noto-kufi-arabic/NotoKufiArabic_400Regular.ttf"


def recipe_of(manifest, release):
    settings = manifest["recipe"]
    return Recipe(**settings | {key: [release / name for name in settings.get(key, ())] for key in ("text", "markup")})


@pytest.mark.parametrize("name", DATASETS)
def test_a_dataset_opens_whole(name, tmp_path):
    path = DATASETS[name]
    manifest, dataset = read_json(path / "manifest.json"), Dataset(path)
    assert verify(path) == []
    assert (dataset.kind, dataset.digest, dataset.counts) == (manifest["kind"], manifest["digest"], manifest["counts"])
    lines = [line for file in path.glob("*/metadata.jsonl") for line in file.read_bytes().splitlines()]
    records = {record["id"]: record for record in map(json.loads, lines)}
    assert len(records) == len(dataset) > 0
    for sample in dataset:
        record = records.pop(sample.truth["id"])
        assert sample.truth.items() >= record.items()
        assert sample.image.shape[:2] == (record["height"], record["width"])
        assert (sample.mask is not None) == ("mask_file_name" in record)
    assert not records
    assert measure(path)
    write_preview(path, tmp_path / "preview.png")
    export_dataset(path, "native", tmp_path / "loose")
    for exported, sample in zip(Dataset(tmp_path / "loose"), dataset, strict=True):
        assert np.array_equal(exported.image, sample.image)


@pytest.mark.parametrize("name", MANIFESTS)
def test_a_manifest_is_drawn_with_todays_code(name, tmp_path, monkeypatch):
    release, manifest = release_of(MANIFESTS[name]), read_json(MANIFESTS[name])
    monkeypatch.chdir(release)  # where its texts are
    outcome = rebuild(MANIFESTS[name], tmp_path, fonts=[str(OWN_FONT)], jobs=1)
    assert len(outcome.dataset) == sum(manifest["counts"].values())
    assert [font["sha256"] for font in outcome.dataset.manifest["fonts"]] == [f["sha256"] for f in manifest["fonts"]]
    # Other pixels are blamed on the version alone, and never on the fonts or the text.
    assert outcome.matches or f"check out {release.name}" in outcome.differences[0], outcome.differences
    if manifest["kind"] == "glyphs" and not manifest["recipe"]["effects"]:
        assert outcome.matches


@pytest.mark.parametrize("name", [name for name in RENDERED if "packed" not in name])
def test_the_same_recipe_leaves_a_stored_dataset_as_it_is(name, copy):
    release, manifest = release_of(RENDERED[name]), read_json(RENDERED[name] / "manifest.json")
    copy(release, f"datasets/{RENDERED[name].name}")
    Path("datasets", RENDERED[name].name).rename(Path("datasets", manifest["kind"]))
    files = {path: path.stat().st_mtime_ns for path in Path("datasets").rglob("*.*")}
    assert render(recipe_of(manifest, release), "datasets", jobs=1).digest == manifest["digest"]
    assert {path: path.stat().st_mtime_ns for path in Path("datasets").rglob("*.*")} == files


def test_an_unfinished_dataset_names_the_version_that_can_finish_it(copy):
    release = FILES / "65742a5"
    copy(release, "unfinished")
    recipe = recipe_of(read_json(release / "manifests/pages-finished.json"), release)
    drawn = {path: path.read_bytes() for path in Path("unfinished").rglob("*.png")}
    with pytest.raises(InputError, match="check out 65742a5"):
        render(recipe, "unfinished", jobs=1)
    assert drawn and all(path.read_bytes() == data for path, data in drawn.items())
    render(recipe, "unfinished", jobs=1, force=True)
    assert verify("unfinished/pages") == []
