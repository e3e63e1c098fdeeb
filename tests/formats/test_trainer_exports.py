"""Chat, LMDB, EasyOCR, docTR and PaddleOCR's detector, each read as that trainer reads it."""

import json
from io import BytesIO

import cv2
import lmdb
import numpy as np
import pandas as pd
import pytest
from bidi import get_display
from PIL import Image

from datagen import InputError, Recipe, Sample, export_dataset, import_dataset, render, verify, write_preview
from datagen.dataset.writer import write_dataset
from datagen.formats import WRITERS
from datagen.formats.writers import lmdb as lmdb_format

TEXTS = ['قال: "نعم, لا"', "غرفة ١٢٣ رقم 456", "NA", "في Open Lab اليوم", "*"]


@pytest.fixture(scope="module")
def lines(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lines")
    (folder / "text.txt").write_text("\n".join(TEXTS), "utf-8")
    settings = {"text": folder / "text.txt", "fonts": "amiri", "splits": "1,0,0", "colour": True, "masks": True}
    return render(Recipe(kind="lines", **settings), folder, jobs=1)


@pytest.fixture
def pages(rendered):
    effects = [{"name": "rotation", "angle": 14}]
    return rendered(
        "pages", count=1, paper="70x45", sizes="10", fonts="amiri", colour=True, masks=True, effects=effects
    )


def test_chat_is_what_its_dataset_info_says(lines, tmp_path):
    export_dataset(lines.path, "chat", tmp_path, prompt="اقرأ")
    [info] = json.loads((tmp_path / "dataset_info.json").read_text("utf-8")).values()
    columns, tags = info["columns"], info["tags"]
    rows = map(json.loads, (tmp_path / info["file_name"]).read_text("utf-8").splitlines())
    for row, record in zip(rows, lines.records(), strict=True):
        said = [(each[tags["role_tag"]], each[tags["content_tag"]]) for each in row[columns["messages"]]]
        assert said == [(tags["user_tag"], "<image>اقرأ"), (tags["assistant_tag"], record["text"])]
        assert [(tmp_path / name).read_bytes() for name in row[columns["images"]]] == [lines.png(record)]


def test_chat_answers_in_markdown_and_counts_what_would_stop_the_trainer(tmp_path, caplog):
    truths = [{"text": "باب", "markdown": "# باب"}, {"text": "وسم <image>"}, {"label": "beh"}]
    samples = [
        Sample(np.full((9, 9), level, np.uint8), {**truth, "split": "test"}) for level, truth in enumerate(truths)
    ]
    dataset = write_dataset(samples, tmp_path / "in", kind="pages", source={"a": 1})
    export_dataset(dataset.path, "chat", tmp_path / "out")
    question, answer = json.loads((tmp_path / "out/test.jsonl").read_text("utf-8"))["messages"]
    assert "Markdown" in question["content"] and answer["content"] == "# باب"
    assert sum("left out 1 sample " in message for message in caplog.messages) == 2
    with pytest.raises(InputError, match="once"):
        export_dataset(dataset.path, "chat", tmp_path / "twice", prompt="<image> <image>")


def test_lmdb_counts_from_one_and_outgrows_its_first_map(lines, tmp_path, monkeypatch):
    monkeypatch.setattr(lmdb_format, "FIRST_MAP_BYTES", 2**15)
    export_dataset(lines.path, "lmdb", tmp_path, text_order="logical")
    with lmdb.open(str(tmp_path / "train"), readonly=True, lock=False) as database, database.begin() as reading:
        assert int(reading.get(b"num-samples")) == len(TEXTS) == (database.stat()["entries"] - 1) / 2
        for number, sample in enumerate(lines, 1):
            assert reading.get(b"label-%09d" % number).decode() == sample.truth["text"]
            assert np.array_equal(Image.open(BytesIO(reading.get(b"image-%09d" % number))), sample.image)
    assert set((tmp_path / "characters.txt").read_text("utf-8")) == set("\n".join(TEXTS))


@pytest.mark.parametrize("order", [None, "logical"])
def test_easyocr_gets_the_text_back(lines, tmp_path, order):
    export_dataset(lines.path, "easyocr", tmp_path, text_order=order)
    how = {"sep": "^([^,]+),", "engine": "python", "usecols": ["filename", "words"], "keep_default_na": False}
    table = pd.read_csv(tmp_path / "train/labels.csv", **how)
    assert [label if order else get_display(label, base_dir="R") for label in table["words"]] == TEXTS
    assert sorted(path.name for path in (tmp_path / "train").iterdir()) == [
        "labels.csv",
        "labels.logical.jsonl",
        *table["filename"],
    ]


def test_doctr_has_each_word_of_a_turned_page_twice(pages, tmp_path):
    export_dataset(pages.path, "doctr", tmp_path, text_order="logical")
    [sample] = pages
    split, words = sample.truth["split"], [(line, word) for line in sample.truth["lines"] for word in line["words"]]
    texts = json.loads((tmp_path / "recognition" / split / "labels.json").read_text("utf-8"))
    assert list(texts.values()) == sample.truth["text"].split()
    [(name, label)] = json.loads((tmp_path / "detection" / split / "labels.json").read_bytes()).items()
    assert np.array_equal(Image.open(tmp_path / "detection" / split / "images" / name), sample.image)
    quads, first = np.array(label["polygons"], np.int32), 1
    assert quads.shape == (len(words), 4, 2)
    for quad, (line, word), name in zip(quads, words, texts, strict=True):
        count = sum(word["span"][0] <= letter["span"][0] < word["span"][1] for letter in line["letters"])
        inside = cv2.fillPoly(np.zeros(sample.mask.shape, np.uint8), [quad], 1) > 0
        own = (first <= sample.mask) & (sample.mask < first + count)
        assert inside[own].mean() > 0.99 and own[inside & (sample.mask > 0)].mean() > 0.85
        across, up = (quad[1] - quad[0]) * (1, -1)
        assert across < 30 or np.degrees(np.arctan2(up, across)) == pytest.approx(14, abs=3)
        crop = Image.open(tmp_path / "recognition" / split / "images" / name)
        assert crop.mode == "RGB" and crop.width == pytest.approx(np.hypot(across, up) + 12, abs=3)
        first += count


def test_paddleocr_detection_labels_are_read_back(pages, lines, tmp_path, caplog):
    export_dataset(pages.path, "paddleocr-det", tmp_path / "det")
    [record], [back] = pages.records(), import_dataset(tmp_path / "det", tmp_path / "back").records()
    assert [(each["text"], each["polygon"]) for each in back["lines"]] == [
        (each["text"], each["polygon"]) for each in record["lines"]
    ]
    export_dataset(lines.path, "paddleocr-det", tmp_path / "words", level="word")
    rows = [row.split("\t") for row in (tmp_path / "words/train.txt").read_text("utf-8").splitlines()]
    assert [" ".join(box["transcription"] for box in json.loads(boxes)) for _, boxes in rows] == TEXTS
    assert any("1 box that reads * or ###" in message for message in caplog.messages)


@pytest.mark.parametrize("name", sorted(WRITERS.keys() - {"folders", "inkml", "donut", "funsd"}))
def test_every_format_keeps_a_page_in_colour(pages, tmp_path, name):
    export_dataset(pages.path, name, tmp_path, **{"label": "alef.isol"} if name == "opencv" else {})
    images = [path for path in tmp_path.rglob("*.png") if not path.stem.endswith("mask")]
    assert images or name in ("parquet", "croissant", "webdataset", "lmdb")
    assert all(Image.open(path).mode == "RGB" for path in images)


def test_a_colour_dataset_is_verified_and_previewed(lines, tmp_path):
    export_dataset(lines.path, "native", tmp_path / "copy")
    assert not verify(tmp_path / "copy")
    assert Image.open(write_preview(tmp_path / "copy")).mode == "RGB"
    path = tmp_path / "copy/train" / next(lines.records())["file_name"]
    Image.fromarray(np.asarray(Image.open(path))[..., ::-1]).save(path)
    assert [problem.state for problem in verify(tmp_path / "copy")] == ["changed"]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("lmdb", {"level": "letter"}, "choose --level line or word"),
        ("page", {"level": "cell"}, "choose --level line, word or letter"),
        ("coco", {"level": "cell"}, "no cell boxes"),
        ("coco", {"text_order": "visual"}, "--text-order does not apply to coco"),
        ("doctr", {"text_order": "visal"}, "Did you mean 'visual'"),
    ],
)
def test_bad_options_are_named(lines, tmp_path, name, options, message):
    with pytest.raises(InputError, match=message):
        export_dataset(lines.path, name, tmp_path / "out", **options)
