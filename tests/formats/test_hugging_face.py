"""The native layout, Parquet and a published folder, read by Hugging Face's `datasets`."""

import numpy as np
import pyarrow.parquet as pq
import pytest

from datagen import InputError, Recipe, Sample, render
from datagen.dataset.verify import verify
from datagen.dataset.writer import write_dataset
from datagen.formats.exporter import export_dataset
from datagen.formats.publishing.folder import publish_dataset
from datagen.formats.writers import parquet

PAGES = {"count": 10, "paper": "70x60", "sizes": "10", "layout": "book", "degrade": "photo", "masks": True}
RECIPES = [
    ("glyphs", {"fonts": "amiri", "sizes": "12-14", "count": 40}),
    ("words", {"count": 20, "degrade": "photocopy", "masks": True}),
    ("lines", {"count": 20, "degrade": "scan"}),
    ("lines", {"count": 4, "splits": "0,0,100"}),
    ("pages", PAGES),
]


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.setenv("HF_HUB_OFFLINE", "1")
    monkeypatch.setenv("HF_DATASETS_OFFLINE", "1")
    monkeypatch.setenv("HF_HOME", str(tmp_path / "cache"))
    import datasets

    monkeypatch.setattr(datasets.config, "HF_HUB_OFFLINE", True)
    return lambda path: datasets.load_dataset(str(path), cache_dir=str(tmp_path / "cache"))


def without_nulls(value):
    if isinstance(value, dict):
        return {key: without_nulls(item) for key, item in value.items() if item is not None}
    return [without_nulls(item) for item in value] if isinstance(value, list) else value


def assert_same(loaded, dataset):
    assert {split: len(rows) for split, rows in loaded.items()} == dataset.counts
    for split, rows in loaded.items():
        for row, sample in zip(rows, dataset.samples(split), strict=True):
            assert np.array_equal(row.pop("image"), sample.image)
            assert np.array_equal(row.pop("mask", None), sample.mask)
            stored = {key: value for key, value in sample.truth.items() if not key.endswith("file_name")}
            assert without_nulls(row) == without_nulls(stored)


@pytest.mark.parametrize(("kind", "settings"), RECIPES)
def test_a_rendered_folder_loads_as_it_is(rendered, load, kind, settings):
    dataset = rendered(kind, **settings)
    assert_same(load(dataset.path), dataset)


@pytest.mark.parametrize(("kind", "settings"), RECIPES)
def test_parquet_holds_every_pixel_and_field(rendered, load, tmp_path, kind, settings):
    dataset = rendered(kind, **settings)
    export_dataset(dataset.path, "parquet", tmp_path / "out")
    assert_same(load(tmp_path / "out"), dataset)


def test_a_published_folder_loads_by_its_card(rendered, load, tmp_path):
    dataset = rendered("pages", **PAGES)
    assert_same(load(publish_dataset(dataset.path, tmp_path / "out", name='a: "b" #c', licence="Ours: v2")), dataset)


def test_lines_with_no_sub_words(load, tmp_path):
    (tmp_path / "digits.txt").write_text("".join(f"١٢٣ {number}\n" for number in range(20)), "utf-8")
    dataset = render(Recipe(kind="lines", text=str(tmp_path / "digits.txt"), fonts="amiri"), tmp_path, jobs=1)
    assert all(record["lines"][0]["paws"] == [] for record in dataset.records())
    export_dataset(dataset.path, "parquet", tmp_path / "out")
    assert_same(load(dataset.path), dataset)
    assert_same(load(tmp_path / "out"), dataset)


def test_native_unpacks_and_keeps_the_digest(rendered, load, tmp_path):
    packed = rendered("words", pack=True, count=20, masks=True)
    export_dataset(packed.path, "native", tmp_path / "out")
    assert verify(tmp_path / "out") == []
    assert_same(load(tmp_path / "out"), packed)
    with pytest.raises(InputError, match="holds a dataset"):
        export_dataset(packed.path, "parquet", tmp_path / "out", force=True)
    with pytest.raises(InputError, match="digest covers all"):
        export_dataset(packed.path, "native", tmp_path / "part", split="test")


def test_a_large_split_is_cut_into_numbered_shards(rendered, load, tmp_path, monkeypatch):
    monkeypatch.setattr(parquet, "SHARD_BYTES", 1)
    monkeypatch.setattr(parquet, "_GROUP_ROWS", 6)
    dataset = rendered("lines", count=20, degrade="scan")
    export_dataset(dataset.path, "parquet", tmp_path / "out")
    names = sorted(path.name for path in (tmp_path / "out/data").glob("train*"))
    assert names == [f"train-0000{number}-of-00003.parquet" for number in range(3)]
    assert_same(load(tmp_path / "out"), dataset)


def imported(folder, *truths):
    samples = [Sample(np.full((8, 8), 255, np.uint8), truth) for truth in truths]
    return write_dataset(samples, folder / "in", kind="lines", source={"name": "scans"})


def test_columns_agree_across_splits_whose_records_do_not(load, tmp_path, monkeypatch):
    monkeypatch.setattr(parquet, "_GROUP_ROWS", 1)
    dataset = imported(
        tmp_path,
        {"split": "train", "text": "١٢٣", "angle": 1, "writer": None, "lines": []},
        {"split": "test", "text": "2020-01-01", "angle": 0.5, "writer": "7", "lines": [{"text": "ب"}], "group": "a"},
    )
    export_dataset(dataset.path, "parquet", tmp_path / "out")
    first, second = map(pq.read_schema, (tmp_path / "out/data").iterdir())
    assert first == second
    loaded = load(tmp_path / "out")
    assert [loaded["train"][0][key] for key in ("text", "angle", "group")] == ["١٢٣", 1.0, None]
    assert [loaded["test"][0][key] for key in ("text", "writer", "lines")] == ["2020-01-01", "7", [{"text": "ب"}]]


def test_a_field_of_two_types_is_refused(tmp_path):
    with pytest.raises(InputError, match="disagree on the type"):
        imported(tmp_path, {"writer": 1}, {"writer": "a"})


@pytest.mark.parametrize(
    ("kind", "settings"),
    [
        ("pages", {"count": 10, "layout": "mixed", "dpi": 50, "degrade": "none"}),
        ("lines", {"count": 10, "pattern": "20[0-9]{2}-0[1-9]-1[0-9]", "masks": True}),
    ],
)
def test_a_folder_loads_where_the_loader_would_guess_its_types_wrongly(rendered, load, tmp_path, kind, settings):
    dataset = rendered(kind, **settings)
    export_dataset(dataset.path, "native", tmp_path / "copy")
    for folder in (dataset.path, tmp_path / "copy"):
        assert verify(folder) == []
        loaded = load(folder)
        assert {split: len(rows) for split, rows in loaded.items()} == dataset.counts
        for split, rows in loaded.items():
            for row, sample in zip(rows, dataset.samples(split), strict=True):
                assert np.array_equal(row["image"], sample.image)
                assert (row["text"], without_nulls(row["lines"])) == (sample.truth["text"], sample.truth["lines"])


def test_a_field_that_comes_after_the_loaders_guess_still_loads(load, tmp_path):
    filler = {"text": "ب" * 6_000}
    dataset = imported(tmp_path, *[filler] * 1_000, {"text": "باب", "writer": "7"})
    assert load(dataset.path)["test"][-1]["writer"] == "7"


def test_a_dataset_that_replaces_another_keeps_none_of_its_typed_records(load, tmp_path):
    render(Recipe(kind="lines", count=4, pattern="2020-01-1[0-9]", splits="0,0,1"), tmp_path, jobs=1)
    dataset = render(Recipe(kind="lines", count=3, splits="0,0,1"), tmp_path, jobs=1, force=True)
    assert not list(dataset.path.rglob(".*"))
    assert_same(load(dataset.path), dataset)
