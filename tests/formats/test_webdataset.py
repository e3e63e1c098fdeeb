import io
import json
import tarfile

import numpy as np
import pytest
from PIL import Image

from datagen.formats.exporter import export_dataset
from datagen.formats.writers import webdataset

pytestmark = pytest.mark.filterwarnings("ignore::ResourceWarning")


def read(paths):
    from webdataset import WebDataset

    return list(WebDataset([str(path) for path in sorted(paths)], shardshuffle=False))


def test_samples_come_back_whole_from_several_shards(rendered, tmp_path, monkeypatch):
    monkeypatch.setattr(webdataset, "SHARD_SAMPLES", 8)
    dataset = rendered("words", pack=True, count=20, masks=True)
    export_dataset(dataset.path, "webdataset", tmp_path / "out")
    shards = list((tmp_path / "out").glob("train-*.tar"))
    assert len(shards) == 2
    for row, sample in zip(read(shards), dataset.samples("train"), strict=True):
        assert (row["__key__"], row["txt"].decode()) == (sample.truth["id"], sample.truth["text"])
        assert json.loads(row["json"])["lines"] == sample.truth["lines"]
        assert np.array_equal(Image.open(io.BytesIO(row["png"])), sample.image)
        assert np.array_equal(Image.open(io.BytesIO(row["mask.png"])), sample.mask)
    with tarfile.open(shards[0]) as tar:
        assert {(member.mtime, member.uid, member.uname) for member in tar} == {(0, 0, "")}


def test_glyphs_have_class_numbers(rendered, tmp_path):
    dataset = rendered("glyphs", fonts="amiri", sizes="12-14", count=40)
    export_dataset(dataset.path, "webdataset", tmp_path / "out")
    classes = (tmp_path / "out/classes.txt").read_text().split()
    found = {row["__key__"]: classes[int(row["cls"])] for row in read((tmp_path / "out").glob("*.tar"))}
    assert found == {record["id"]: record["label"] for record in dataset.records()}
