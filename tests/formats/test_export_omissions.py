"""An export says truly what it wrote, and never teaches a part of a sample as the whole."""

import json
import tarfile

import lmdb
import numpy as np
import pyarrow.parquet as pq
import pytest

from datagen import InputError, Sample, export_dataset
from datagen.core.boxes import corners
from datagen.dataset.writer import write_dataset


def line(text, top, words=True):
    box = [10, top, 190, top + 20]
    boxed = {"words": [{"span": [0, len(text)], "box": box}]} if words and text else {}
    return {"text": text, "direction": "rtl", "box": box, "polygon": corners(box), **boxed}


def page(*lines):
    text = "\n".join(each["text"] for each in lines if each["text"])
    region = {"type": "paragraph", "box": [0, 0, 200, 100], "lines": [*range(len(lines))]}
    return {"text": text, "lines": list(lines), "regions": [region]}


def stored(folder, kind, *truths):
    white = np.full((100, 200), 255, np.uint8)
    samples = [Sample(white, {"origin": f"{number}.png", **truth}) for number, truth in enumerate(truths)]
    return write_dataset(samples, folder / "in", kind=kind, source={"name": "made up"}).path


@pytest.mark.parametrize("format", ["lmdb", "tesstrain", "paddleocr", "easyocr", "doctr"])
def test_an_image_of_two_lines_is_counted_out_for_its_true_reason(tmp_path, caplog, format):
    data = stored(tmp_path, "lines", {"text": "باب"}, {"text": "سطر\nآخر"}, {"text": "بيت"})
    assert export_dataset(data, format, tmp_path / "out") == 2
    assert f"{data}: left out 1 sample with several lines of text and no outline of each" in caplog.messages


def test_labels_are_visual_unless_logical_ones_are_asked_for(tmp_path):
    data = stored(tmp_path, "lines", {"text": "غرفة 12"})
    for order, label in ((None, "12 ةفرغ"), ("logical", "غرفة 12")):
        export_dataset(data, "lmdb", tmp_path / f"lmdb-{order}", text_order=order)
        with lmdb.open(str(tmp_path / f"lmdb-{order}/test")) as database, database.begin() as transaction:
            assert transaction.get(b"label-000000001").decode() == label
        export_dataset(data, "doctr", tmp_path / f"doctr-{order}", text_order=order)
        labels = json.loads((tmp_path / f"doctr-{order}/recognition/test/labels.json").read_bytes())
        assert list(labels.values()) == [label]


@pytest.fixture
def partly(tmp_path):
    return stored(tmp_path, "pages", page(line("أول", 10), line("", 50)), page(line("ثان", 10), line("ثالث", 50)))


def test_chat_leaves_out_a_partly_transcribed_page(partly, tmp_path, caplog):
    assert export_dataset(partly, "chat", tmp_path / "out") == 1
    assert "أول" not in (tmp_path / "out/test.jsonl").read_text("utf-8")
    assert "left out 1 sample with lines that are not transcribed" in caplog.text


def test_no_format_gives_a_part_of_a_page_as_its_text(partly, tmp_path):
    for format in ("parquet", "webdataset", "paddleocr-det"):
        export_dataset(partly, format, tmp_path / format)
    assert pq.read_table(tmp_path / "parquet/data")["text"].to_pylist() == [None, "ثان\nثالث"]
    with tarfile.open(tmp_path / "webdataset/test-000000.tar") as tar:
        assert [name for name in tar.getnames() if name.endswith(".txt")] == ["pages-000001.txt"]
    boxes = json.loads((tmp_path / "paddleocr-det/test.txt").read_text("utf-8").splitlines()[0].split("\t")[1])
    assert [box["transcription"] for box in boxes] == ["أول", "###"]


@pytest.mark.parametrize("format", ["coco", "yolo", "paddleocr-det"])
def test_a_detector_is_never_taught_text_as_background(tmp_path, caplog, format):
    half_boxed = page(line("أول", 10), line("ثان", 50, words=False))
    data = stored(tmp_path, "pages", half_boxed, {"text": "بلا صناديق"}, page(line("ثالث", 10)))
    assert export_dataset(data, format, tmp_path / "out", level="word") == 1
    assert [path.name for path in (tmp_path / "out").rglob("*.png")] == ["pages-000002.png"]
    assert "left out 2 samples with text outside any word box" in caplog.text


def test_an_export_of_nothing_is_refused_with_the_reasons(tmp_path):
    data = stored(tmp_path, "pages", page(line("أول", 10), line("", 50)))
    with pytest.raises(InputError, match="nothing for chat, only 1 sample with lines that are not transcribed"):
        export_dataset(data, "chat", tmp_path / "out")
    assert not (tmp_path / "out").exists()
