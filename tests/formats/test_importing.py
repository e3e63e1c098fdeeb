import json
import unicodedata
import zipfile

import numpy as np
import pytest
from PIL import Image

from datagen import Dataset, InputError
from datagen.formats.exporter import export_dataset
from datagen.formats.importer import import_dataset, open_data
from datagen.formats.importing.classes import our_label

PICTURE = np.full((20, 30), 255, np.uint8)
PICTURE[4:15, 20:23] = PICTURE[12:15, 5:23] = 0
TEXT = "قال أبو بكر، نعم"


@pytest.fixture
def folder(tmp_path):
    """Return a function that fills `tmp_path/scans`. A name given None becomes an image."""

    def fill(files):
        for name, content in files.items():
            path = tmp_path / "scans" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            if content is None:
                Image.fromarray(PICTURE).save(path)
            else:
                path.write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / "scans"

    return fill


def fields(path, *names, **options):
    dataset = import_dataset(path, path.parent / "out", force=True, **options)
    return [tuple(record[name] for name in names) for record in dataset.records()]


@pytest.mark.parametrize(
    "saved",
    [
        TEXT,
        f"\ufeff\u200f{TEXT}\r\n\r\n",
        unicodedata.normalize("NFD", TEXT),
        TEXT.encode("utf-16"),
        TEXT.encode("windows-1256"),
    ],
)
def test_pairs(folder, saved):
    path = folder({"a.bin.png": None, "a.gt.txt": saved})
    assert fields(path, "text", "origin", "source", "split") == [(TEXT, "a.bin.png", "scans", "test")]


def test_folders_give_the_split_and_the_source(folder):
    names = ["train/kamil/10", "train/kamil/9", "Val/images/1"]
    path = folder({name + suffix: text for name in names for suffix, text in ((".png", None), (".gt.txt", TEXT))})
    assert fields(path, "origin", "split", "source") == [
        ("Val/images/1.png", "validation", "scans"),
        ("train/kamil/9.png", "train", "kamil"),
        ("train/kamil/10.png", "train", "kamil"),
    ]


@pytest.mark.parametrize("text, kind", [("ب", "glyphs"), ("باب", "words"), (TEXT, "lines"), ("باب\nدار", "pages")])
def test_kind(folder, tmp_path, text, kind):
    assert import_dataset(folder({"a.png": None, "a.txt": text}), tmp_path / "out").kind == kind


def test_nothing_is_dropped_in_silence(folder, tmp_path):
    path = folder({"a.png": None, "a.gt.txt": TEXT, "b.png": None, "c.gt.txt": TEXT, "d.png": "?", "d.gt.txt": TEXT})
    with pytest.raises(InputError, match=r"d\.png.*--skip-unreadable"):
        import_dataset(path, tmp_path / "out")
    assert not (tmp_path / "out").exists()
    assert import_dataset(path, tmp_path / "out", skip_unreadable=True).manifest["skipped"] == {
        "image without truth: b.png": 1,
        "transcription without its image: c.gt.txt": 1,
        "unreadable file: d.png": 1,
    }


def test_a_changed_file_makes_another_dataset(folder):
    path = folder({"a.png": None, "a.gt.txt": TEXT})
    first = import_dataset(path, path / "dataset")
    assert import_dataset(path, path / "dataset").manifest == first.manifest
    folder({"a.gt.txt": "نص آخر"})
    with pytest.raises(InputError, match="--force"):
        import_dataset(path, path / "dataset")
    assert import_dataset(path, path / "dataset", force=True).digest != first.digest
    with pytest.raises(InputError, match="another --out"):
        import_dataset(path, path, force=True)


@pytest.mark.parametrize(
    "name, label",
    [
        ("beh.init", "beh.init"),
        ("Beh_Final", "beh.fina"),
        ("teh marbuta", "teh_marbuta"),
        ("ب", "beh"),
        ("ـبـ", "beh.medi"),
        ("\ufe91", "beh.init"),
        ("\ufefc", "lam_alef.fina"),
        ("ا\u0654", "alef_with_hamza_above"),
        ("٣", "arabic_indic_digit_three"),
        ("3", None),
        ("beh.old", None),
        ("باب", None),
    ],
)
def test_class_names(name, label):
    assert our_label(name) == label


def test_class_folders(folder):
    path = folder({"test/ب/1.png": None, "train/beh/init/1.jpg": None, "train/other/1.tif": None})
    assert fields(path, "split", "label", "text") == [
        ("test", "beh", "ب"),
        ("train", "beh.init", "ب"),
        ("train", "other", ""),
    ]


def test_numbered_classes_are_never_guessed(folder):
    path = folder({"1/a.png": None, "2/a.png": None})
    assert fields(path, "label") == [("1",), ("2",)]
    assert fields(path, "label", classes="اب") == [("alef",), ("beh",)]
    with pytest.raises(InputError, match="--first-class"):
        fields(path, "label", classes="ابت")
    assert fields(path, "label", classes="ابت", first_class=0) == [("beh",), ("teh",)]


def test_a_folder_of_scans_is_not_a_class(folder):
    with pytest.raises(InputError, match=r"nothing to import.*book/1\.png"):
        fields(folder({"book/1.png": None}))


def test_class_folders_are_read_back(rendered, tmp_path):
    dataset = rendered("glyphs", fonts="amiri", sizes="20", alphabet="extended")
    export_dataset(dataset.path, "folders", tmp_path / "classes")
    with open_data(tmp_path / "classes") as back:
        assert back.kind == "glyphs"
        before, after = (
            sorted((r["split"], r["label"], r["text"], r["checksum"]) for r in each.records())
            for each in (dataset, back)
        )
    assert after == before


def test_a_class_name_stays_inside_the_export(folder, tmp_path):
    path = folder({"a.png": None, "list.csv": "image,label\na.png,../../up"})
    export_dataset(import_dataset(path, tmp_path / "data").path, "folders", tmp_path / "classes")
    assert fields(tmp_path / "classes", "label", format="folders") == [("../../up",)]


@pytest.mark.parametrize(
    "name, content",
    [
        ("list.csv", f"file_name,text\nimages/a.png,{TEXT}\n"),
        ("list.csv", f"My scans\r\nText;File Name\r\n{TEXT};images\\a.png\r\n;\r\n".encode("utf-16")),
        ("list.csv", f"image,label\na.png,{TEXT}\n"),
        ("list.csv", f'a.png,"{TEXT}"\n'),
        ("labels.txt", f"images/a.png\t{TEXT}\n"),
        ("labels.txt", f"images/a.png\xa0{TEXT}\n"),
        ("list.jsonl", json.dumps({"image": "images/a.png", "text": TEXT})),
    ],
)
def test_lists(folder, name, content):
    path = folder({"images/a.png": None, name: content})
    assert fields(path, "text", "origin") == fields(path / name, "text", "origin") == [(TEXT, "images/a.png")]


def test_columns_are_the_same_in_every_record(folder, tmp_path):
    rows = "path,words,split,writer\na.png,باب,train,7\nb.png,١٢٣,dev,\nb.png,١٢٣,train,\nc.png,دار,test,\n"
    path = folder({"a.png": None, "b.png": None, "list.csv": rows})
    with pytest.raises(InputError, match="--text-column"):
        fields(path)
    assert fields(path, "text", "split", "writer", text_column="words") == [
        ("باب", "train", "7"),
        ("١٢٣", "validation", ""),
    ]
    skipped = Dataset(tmp_path / "out").manifest["skipped"]
    assert skipped.keys() == {"image listed again: b.png", "listed image that is missing: c.png"}


@pytest.mark.parametrize("reference", ["../outside.png", "a/../../outside.png", "..\\outside.png", "{}", "link.png"])
def test_a_path_may_not_leave_the_folder(folder, tmp_path, reference):
    Image.fromarray(PICTURE).save(tmp_path / "outside.png")
    path = folder({"list.csv": f"image,text\n{reference.format(tmp_path / 'outside.png')},{TEXT}"})
    (path / "link.png").symlink_to(tmp_path / "outside.png")
    with pytest.raises(InputError, match="leaves the dataset's folder"):
        fields(path, skip_unreadable=True)


def test_zip(folder, tmp_path):
    path = folder({"a.png": None, "a.gt.txt": TEXT})
    with zipfile.ZipFile(tmp_path / "scans.zip", "w") as archive:
        for file in path.iterdir():
            archive.write(file, f"scans/{file.name}")
    assert fields(tmp_path / "scans.zip", "text", "origin") == [(TEXT, "a.png")]
    with zipfile.ZipFile(tmp_path / "scans.zip", "a") as archive:
        archive.writestr("../b.gt.txt", TEXT)
    with pytest.raises(InputError, match="leaves the dataset's folder"):
        fields(tmp_path / "scans.zip")


@pytest.mark.parametrize(
    "encoding, form, slash",
    [("utf-8", "NFD", "/"), ("cp720", "NFC", "/"), ("cp720", "NFC", "\\"), ("cp1256", "NFC", "\\")],
)
def test_zips_as_macos_and_windows_write_them(folder, tmp_path, encoding, form, slash):
    image = (folder({"a.png": None}) / "a.png").read_bytes()
    names = ["حروف/أ/صورة.png", "حروف/ب/صورة.png"]
    stored = [unicodedata.normalize(form, name).replace("/", slash).encode(encoding) for name in names]
    with zipfile.ZipFile(tmp_path / "حروف.zip", "w") as archive:  # it flags any name that is not ASCII
        for number, name in enumerate(stored):
            archive.writestr(str(number) * len(name), image)
    data = (tmp_path / "حروف.zip").read_bytes()
    for number, name in enumerate(stored):
        data = data.replace(str(number).encode() * len(name), name)
    (tmp_path / "حروف.zip").write_bytes(data)
    assert fields(tmp_path / "حروف.zip", "text", "origin") == [("أ", "أ/صورة.png"), ("ب", "ب/صورة.png")]


def test_open_data(folder, rendered):
    ours = rendered("words", count=10)
    with open_data(ours.path) as dataset:
        assert dataset.path == ours.path
    with pytest.raises(InputError, match=f"Did you mean {ours.path}"), open_data(ours.path.parent):
        pass
    with open_data(folder({"a.png": None, "a.gt.txt": TEXT})) as dataset:
        assert np.array_equal(next(iter(dataset)).image, PICTURE)
    assert not dataset.path.exists()


def test_command(folder, run):
    folder({"a.png": None, "a.gt.txt": TEXT, "b.png": None})
    done = run("datagen", "import", "scans", "--out", "mine")
    assert "mine: imported 1 line (1 test)" in done.stdout
    assert "b.png" in done.stderr
    assert "nowhere" in run("datagen", "import", "nowhere", "--out", "other", code=2).stderr


def test_real_lines(shared):
    with open_data(shared("real/print-lines/buldan")) as dataset:
        assert (dataset.kind, dataset.counts, dataset.manifest["skipped"]) == ("lines", {"test": 150}, {})
        assert all(unicodedata.is_normalized("NFC", record["text"]) for record in dataset.records())
