import zipfile

import numpy as np
import pytest

from datagen import InputError
from datagen.formats.importer import import_dataset


def pictures(height=12, width=12):
    images = np.full((2, height, width), 255, np.uint8)
    images[0, 2:9, 7] = images[1, 8, 2:9] = images[1, 10, 5] = 0
    return images


def table(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def check(path, images, labels, **options):
    samples = list(import_dataset(path, path.parent / "out", force=True, **options))
    assert np.array_equal([sample.image for sample in samples], images)
    assert [sample.truth["label"] for sample in samples] == labels
    return [sample.truth for sample in samples]


@pytest.mark.parametrize(
    "stored",
    [pictures(), ~pictures(), pictures() / 255, pictures() == 0, pictures()[..., None], pictures().reshape(2, -1)],
)
def test_npz(tmp_path, stored):
    np.savez(tmp_path / "a.npz", images=stored, labels=["alef.isol", "ب"])
    check(tmp_path / "a.npz", pictures(), ["alef.isol", "beh"])


def test_npz_with_splits_and_one_hot_classes(tmp_path):
    np.savez(tmp_path / "a.npz", x_train=pictures()[:1], y_train=[[1, 0]], x_test=pictures()[1:], y_test=[[0, 1]])
    records = check(tmp_path / "a.npz", pictures(), ["alef", "beh"], classes="اب")
    assert [record["split"] for record in records] == ["train", "test"]


@pytest.mark.parametrize(
    "arrays, message",
    [
        ({"x": pictures(), "y": np.array(["a", None])}, "pickled"),
        ({"x": pictures(), "y": [1, 2, 3]}, "2 images but 3 labels"),
        ({"a": pictures(), "b": [1, 2]}, "--image-column"),
        ({"x": pictures() - 1.5, "y": [1, 2]}, "must lie between"),
        ({"x": pictures()[0, 0], "y": [1, 2]}, "not a list of images"),
        ({}, "nothing to import"),
    ],
)
def test_bad_npz(tmp_path, arrays, message):
    np.savez(tmp_path / "a.npz", **arrays)
    with pytest.raises(InputError, match=message):
        import_dataset(tmp_path / "a.npz", tmp_path / "out")


@pytest.mark.parametrize("delimiter", ",;\t")
def test_csv_with_a_header(tmp_path, delimiter):
    rows = [["", "Label", *(f"p{n}" for n in range(144))], [0, "ا", *pictures()[0].flat], [1, "ب", *pictures()[1].flat]]
    (tmp_path / "a.csv").write_text(table(rows, delimiter), "utf-8-sig")
    check(tmp_path / "a.csv", pictures(), ["alef", "beh"])


def test_a_bare_csv_needs_its_flags(tmp_path):
    images, path = pictures(12, 10), tmp_path / "a.csv"
    path.write_text(table([*image.T.flat, number] for number, image in enumerate(images)))
    with pytest.raises(InputError, match="--label-column"):
        check(path, images, [])
    with pytest.raises(InputError, match="--shape"):
        check(path, images, [], label_column="last")
    check(path, images, ["0", "1"], label_column="last", shape=(10, 12), transpose=True)
    path.write_text(path.read_text() + "1,2,3\n")
    with pytest.raises(InputError, match="row 3"):
        check(path, images, [], label_column="last", shape=(10, 12))


@pytest.mark.parametrize("cell", ["", "n/a", "nan", "510"])
def test_a_damaged_first_row_is_not_taken_for_a_title(tmp_path, cell):
    (tmp_path / "a.csv").write_text(table([[1, cell, *[0] * 15], [2, *[0] * 16]]))
    with pytest.raises(InputError, match=r"a\.csv.*row"):
        import_dataset(tmp_path / "a.csv", tmp_path / "out", label_column="first")


def test_ahcd_is_known_by_its_file_names(tmp_path):
    images = pictures(32, 32)
    with zipfile.ZipFile(tmp_path / "ahcd.zip", "w") as archive:
        for name, count, image, label in (("Test", 3360, images[0], 1), ("Train", 13440, images[1], 28)):
            archive.writestr(f"csv{name}Images {count}x1024.csv", table([(~image).T.flat]))
            archive.writestr(f"csv{name}Label {count}x1.csv", f"{label}\n")
    records = check(tmp_path / "ahcd.zip", images, ["alef.isol", "yeh.isol"])
    assert [record["split"] for record in records] == ["test", "train"]


def test_hmbd_is_known_by_its_class_names(tmp_path):
    names = ["AHCR_00007_Yaa_End_1.jpg", "AHCR_00012_Ha_Start_2.jpg"]
    np.savez(tmp_path / "a.npz", x=pictures(), label=["Yaa_End", "Ha_Start"], name=names)
    records = check(tmp_path / "a.npz", pictures(), ["alef_maksura.fina", "heh.init"])
    assert [record["writer"] for record in records] == ["00007", "00012"]


def test_real_hmbd_keeps_its_classes_apart(shared, tmp_path):
    labels = np.unique(np.load(shared("real/handwriting/hmbd-64.npz"))["label"])
    np.savez(tmp_path / "a.npz", x=pictures()[[0] * len(labels)], label=labels)
    records = list(import_dataset(tmp_path / "a.npz", tmp_path / "out", pack=True).records())
    assert len({record["label"] for record in records if record["text"]}) == 115


def test_flat_images_that_are_not_square_are_refused(tmp_path):
    images = np.full((2, 8, 32), 255, np.uint8)
    images[0, 1:7, 5:8] = images[1, 1:7, 20:23] = 0
    np.savez(tmp_path / "a.npz", x=images.reshape(2, -1), y=[0, 1])
    with pytest.raises(InputError, match=r"a\.npz seems to hold images of 32 × 8"):
        check(tmp_path / "a.npz", images, [])
    check(tmp_path / "a.npz", images, ["0", "1"], shape=(32, 8))
