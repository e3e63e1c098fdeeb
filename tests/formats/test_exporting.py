import shutil

import pytest

from datagen import InputError
from datagen.dataset.staging import staged
from datagen.formats.exporter import export_dataset


@pytest.fixture
def words(rendered):
    return rendered("words", count=20, masks=True).path


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("name", ["parquet", "webdataset", "coco", "yolo", "hocr", "tesstrain", "paddleocr"])
def test_loose_and_packed_datasets_export_the_same_bytes(rendered, words, tmp_path, name):
    export_dataset(words, name, tmp_path / "loose")
    export_dataset(rendered("words", pack=True, count=20, masks=True).path, name, tmp_path / "packed")
    assert len(contents(tmp_path / "loose")) > 3
    assert contents(tmp_path / "loose") == contents(tmp_path / "packed")


def test_only_force_replaces_an_export(words, tmp_path):
    export_dataset(words, "yolo", tmp_path)
    with pytest.raises(InputError, match="add --force"):
        export_dataset(words, "webdataset", tmp_path)
    assert export_dataset(words, "webdataset", tmp_path, split="test", force=True) == 2
    assert sorted(path.name for path in tmp_path.iterdir()) == [".mashq-export", "test-000000.tar"]


@pytest.mark.parametrize("exported", [False, True])
def test_force_never_costs_the_user_a_file(words, tmp_path, exported):
    if exported:
        export_dataset(words, "tesstrain", tmp_path)
    (tmp_path / "train").mkdir(exist_ok=True)
    (tmp_path / "train/mine.lstmf").write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(InputError, match=r"train/mine\.lstmf" if exported else "not a mashq export"):
        export_dataset(words, "tesstrain", tmp_path, force=True)
    assert contents(tmp_path) == before


def test_a_failure_leaves_things_as_they_were(words, tmp_path):
    damaged = shutil.copytree(words, tmp_path / "words")
    export_dataset(damaged, "yolo", tmp_path / "old")
    before = contents(tmp_path / "old")
    (damaged / "test/metadata.jsonl").write_bytes(b"")
    for out in ("old", "new/deep"):
        with pytest.raises(InputError, match="has 0 of 2 records"):
            export_dataset(damaged, "coco", tmp_path / out, force=True)
    assert contents(tmp_path / "old") == before
    assert not (tmp_path / "new").exists()


def test_what_a_killed_run_left_is_cleared(words, tmp_path):
    (tmp_path / ".mashq-staging/new").mkdir(parents=True)
    (tmp_path / ".mashq-staging/new/half.tar").write_text("half")
    export_dataset(words, "webdataset", tmp_path)
    assert not list(tmp_path.rglob("half.tar"))


def test_two_exports_cannot_share_a_folder(words, tmp_path):
    with staged(tmp_path, words, force=False) as stage:
        (stage / "first").write_text("first")
        with pytest.raises(InputError, match="another export"):
            export_dataset(words, "coco", tmp_path)
    assert (tmp_path / "first").read_text() == "first"


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("cocoo", {}, "Did you mean 'coco'"),
        ("coco", {"level": "words"}, "Did you mean 'word'"),
        ("coco", {"split": "val"}, "Did you mean 'validation'"),
        ("parquet", {"level": "word"}, "--level does not apply to parquet"),
    ],
)
def test_bad_options_are_named(words, tmp_path, name, options, message):
    with pytest.raises(InputError, match=message):
        export_dataset(words, name, tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_the_command(run, words, tmp_path):
    assert "exported 20 samples" in run("datagen", "export", words, "--format", "coco", "--out", ".").stdout
    assert (tmp_path / "annotations/instances_train.json").is_file()
    refusal = run("datagen", "export", words, "--format", "coco", "--out", words / "coco", code=2)
    assert "inside the dataset" in refusal.stderr
