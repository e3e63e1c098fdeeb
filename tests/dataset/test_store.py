import io
import json
import shutil
import tarfile

import numpy as np
import pytest
import xxhash
from hypothesis import given
from hypothesis.extra.numpy import array_shapes, arrays
from hypothesis.strategies import sampled_from
from PIL import Image

from datagen import Dataset, InputError, Recipe, Samples, render, verify
from datagen.core.files.png import encode_png

OPTIONS = {"count": 10, "masks": True}
RECIPE = Recipe(kind="lines", **OPTIONS)


def state(folder):
    return {path: (path.stat().st_mtime_ns, path.read_bytes()) for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def folder(rendered, tmp_path):
    return shutil.copytree(rendered("lines", **OPTIONS).path, tmp_path / "lines")


@given(arrays(sampled_from([np.uint8, np.uint16]), array_shapes(min_dims=2, max_dims=2, max_side=200)))
def test_pillow_reads_our_png(pixels):
    image = Image.open(io.BytesIO(encode_png(pixels, 300)))
    assert np.array_equal(np.asarray(image), pixels)
    assert round(image.info["dpi"][0]) == 300


@pytest.mark.parametrize("pack", [False, True])
def test_the_disk_holds_what_samples_draws(rendered, pack):
    for stored, drawn in zip(rendered("lines", pack=pack, **OPTIONS), Samples(RECIPE), strict=True):
        assert np.array_equal(stored.image, drawn.image) and np.array_equal(stored.mask, drawn.mask)
        assert drawn.truth.items() <= stored.truth.items()
        assert stored.truth["checksum"] == xxhash.xxh3_128_hexdigest(drawn.image.tobytes())


def test_the_same_dataset_again_does_nothing(folder):
    before = state(folder)
    render(RECIPE, folder.parent)
    assert state(folder) == before


def test_a_different_dataset_needs_force_which_spares_the_users_files(folder):
    (folder / "train/notes.txt").write_text("mine")
    before, other = state(folder), Recipe(kind="lines", count=3, seed=1)
    with pytest.raises(InputError, match=r"seed, count.*--force"):
        render(other, folder.parent)
    assert state(folder) == before
    assert len(render(other, folder.parent, force=True)) == 3
    assert list(map(str, verify(folder))) == ["extra: train/notes.txt"]


def test_changed_text_under_the_same_name_is_a_different_dataset(tmp_path):
    recipe = Recipe(kind="words", text=tmp_path / "t.txt")
    (tmp_path / "t.txt").write_text("قلم", "utf-8")
    render(recipe, tmp_path)
    (tmp_path / "t.txt").write_text("علم", "utf-8")
    with pytest.raises(InputError, match="its text"):
        render(recipe, tmp_path)


@pytest.mark.parametrize("name", ["thesis.docx", "manifest.json", "train/metadata.jsonl"])
def test_a_folder_that_holds_something_else_is_refused_even_with_force(tmp_path, name):
    (tmp_path / "lines/train").mkdir(parents=True)
    (tmp_path / "lines" / name).write_text("{}")
    before = state(tmp_path)
    with pytest.raises(InputError, match="another --out"):
        render(RECIPE, tmp_path, force=True)
    assert state(tmp_path) == before


def test_a_dataset_that_lost_files_is_not_called_finished(folder):
    shutil.rmtree(folder / "test")
    with pytest.raises(InputError, match="files are missing"):
        render(RECIPE, folder.parent)


def test_verify_names_each_missing_changed_and_extra_file(folder):
    images = folder / "train/000"
    Image.open(images / "lines-000000.png").copy().save(images / "lines-000000.png", compress_level=9)
    assert verify(folder) == []
    (images / "lines-000000-mask.png").unlink()
    image = np.array(Image.open(images / "lines-000001.png"))
    image[0, 0] -= 1
    Image.fromarray(image).save(images / "lines-000001.png")
    (images / "lines-000002.png").write_bytes(b"\x89PNG")
    shutil.copy(images / "lines-000000.png", folder / "test/000")
    records = folder / "validation/metadata.jsonl"
    records.write_text(records.read_text("utf-8").replace("ا", "و", 1), "utf-8")
    assert sorted(map(str, verify(folder))) == [
        "changed: train/000/lines-000001.png",
        "changed: train/000/lines-000002.png",
        "changed: validation/metadata.jsonl",
        "extra: test/000/lines-000000.png",
        "missing: train/000/lines-000000-mask.png",
    ]


def test_verify_a_packed_dataset(rendered, tmp_path):
    folder = shutil.copytree(rendered("lines", pack=True, **OPTIONS).path, tmp_path / "lines")
    (folder / "test/000000.tar").unlink()
    (folder / "validation/000000.tar").write_bytes(b"junk")
    with tarfile.open(folder / "train/000000.tar", "a") as tar:
        tar.addfile(tarfile.TarInfo("stowaway"))
    assert sorted(map(str, verify(folder))) == [
        "changed: validation/000000.tar",
        "extra: train/000000.tar:stowaway",
        "missing: test/000000.tar",
    ]


def test_lost_records_do_not_make_their_images_extra(folder):
    (folder / "train/metadata.jsonl").unlink()
    assert list(map(str, verify(folder))) == ["missing: train/metadata.jsonl"]


def test_a_record_cannot_point_outside_its_folder(folder):
    record = {**next(Dataset(folder).records("test")), "file_name": "../../secret.png"}
    (folder / "test/metadata.jsonl").write_text(json.dumps(record))
    with pytest.raises(InputError, match="leaves the dataset's folder"):
        list(Dataset(folder))
