import hashlib
import json

import numpy as np
import pytest

from datagen import Recipe, render
from datagen.formats.exporter import export_dataset
from datagen.formats.publishing.folder import publish_dataset
from datagen.formats.writers import parquet


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.setenv("CROISSANT_CACHE", str(tmp_path / "cache"))
    import mlcroissant

    return lambda folder: mlcroissant.Dataset(folder / "croissant.json")


def test_records_hold_images_masks_and_lines(rendered, read, tmp_path):
    dataset = rendered("pages", count=10, paper="70x60", sizes="10", layout="book", degrade="photo", masks=True)
    export_dataset(dataset.path, "croissant", tmp_path / "out")
    for row, sample in zip(read(tmp_path / "out").records("train"), dataset.samples("train"), strict=True):
        assert np.array_equal(row["train/image"], sample.image)
        assert np.array_equal(row["train/mask"], sample.mask)
        assert (row["train/text"].decode(), row["train/angle"]) == (sample.truth["text"], sample.truth["angle"])
        found = [(line["train/lines/text"].decode(), line["train/lines/box"]) for line in row["train/lines"]]
        assert found == [(line["text"], line["box"]) for line in sample.truth["lines"]]


def test_digits_stay_text_across_several_shards(read, tmp_path, monkeypatch):
    monkeypatch.setattr(parquet, "SHARD_BYTES", 1)
    monkeypatch.setattr(parquet, "_GROUP_ROWS", 2)
    (tmp_path / "text.txt").write_text("١٢٣\n007\n٤٥\n", "utf-8")
    recipe = Recipe(kind="lines", text=str(tmp_path / "text.txt"), fonts="amiri", splits="0,0,100")
    out = tmp_path / "out"
    export_dataset(render(recipe, tmp_path, jobs=1).path, "croissant", out)
    assert [row["test/text"].decode() for row in read(out).records("test")] == ["١٢٣", "007", "٤٥"]
    files = [node for node in json.loads((out / "croissant.json").read_bytes())["distribution"] if "sha256" in node]
    assert len(files) == 2
    assert all(hashlib.sha256((out / file["contentUrl"]).read_bytes()).hexdigest() == file["sha256"] for file in files)


def test_published_metadata_draws_no_warning_and_its_hashes_are_checked(rendered, read, tmp_path):
    dataset = rendered("glyphs", fonts="amiri", sizes="12-14", count=40)
    out = publish_dataset(dataset.path, tmp_path / "out", authors=["A"], url="https://example.org", date="2025-01-31")
    croissant, split = read(out), next(iter(dataset.counts))
    assert not croissant.metadata.ctx.issues.warnings
    found = [(row[f"{split}/label"].decode(), row[f"{split}/box"]) for row in croissant.records(split)]
    assert found == [(record["label"], record["box"]) for record in dataset.records(split)]
    shard = out / f"data/{split}-00000-of-00001.parquet"
    shard.write_bytes(shard.read_bytes() + b"x")
    with pytest.raises(Exception, match="error occurred") as caught:
        list(read(out).records(split))
    assert "Hash" in str(caught.value.__cause__)
