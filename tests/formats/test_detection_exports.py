"""COCO, YOLO, OpenCV and hOCR: the formats that say where things are."""

import numpy as np
import pytest
import yaml
from lxml import etree
from PIL import Image
from pycocotools.coco import COCO
from pycocotools.cocoeval import COCOeval

from datagen import InputError, Recipe, Sample, render
from datagen.dataset.writer import write_dataset
from datagen.formats.exporter import export_dataset

LEVELS = ("line", "word", "paw", "letter")


@pytest.fixture
def pages(rendered):
    return rendered("pages", count=10, paper="70x60", sizes="10", layout="book", degrade="photo", masks=True)


@pytest.fixture
def glyphs(rendered):
    return rendered("glyphs", fonts="amiri", sizes="12-14", count=40)


def parts(record, level):
    return record["lines"] if level == "line" else [part for line in record["lines"] for part in line[f"{level}s"]]


def imported(folder, kind, truth):
    return write_dataset([Sample(np.full((20, 40), 255, np.uint8), truth)], folder / "in", kind=kind, source={"a": 1})


@pytest.mark.parametrize("level", LEVELS)
def test_coco_boxes_and_classes(pages, tmp_path, level):
    export_dataset(pages.path, "coco", tmp_path, level=level)
    coco = COCO(tmp_path / "annotations/instances_train.json")
    assert min(coco.anns) == 1
    for image, record in zip(coco.imgs.values(), pages.records("train"), strict=True):
        assert Image.open(tmp_path / "train" / image["file_name"]).size == (image["width"], image["height"])
        for found, part in zip(coco.imgToAnns[image["id"]], parts(record, level), strict=True):
            x, y, width, height = found["bbox"]
            assert [x, y, x + width, y + height] == part["box"]
            assert coco.cats[found["category_id"]]["name"] == part.get("label", level)
    assert coco.annToMask(found).any()
    assert COCO(tmp_path / "annotations/instances_test.json").cats == coco.cats


def test_the_truth_scores_full_marks_in_cocoeval(glyphs, tmp_path):
    export_dataset(glyphs.path, "coco", tmp_path)
    split = next(iter(glyphs.counts))
    coco = COCO(tmp_path / f"annotations/instances_{split}.json")
    assert len(coco.anns) == glyphs.counts[split]
    scores = COCOeval(coco, coco.loadRes([{**found, "score": 1} for found in coco.anns.values()]), "bbox")
    scores.evaluate()
    scores.accumulate()
    scores.summarize()
    assert scores.stats[0] == pytest.approx(1)


@pytest.mark.parametrize("level", LEVELS)
def test_yolo_boxes_and_classes(pages, tmp_path, level):
    export_dataset(pages.path, "yolo", tmp_path, level=level)
    settings = yaml.safe_load((tmp_path / "data.yaml").read_bytes())
    for path, record in zip(
        sorted((tmp_path / settings["val"]).rglob("*.png")), pages.records("validation"), strict=True
    ):
        labels = tmp_path / "labels" / path.relative_to(tmp_path / "images").with_suffix(".txt")
        rows, size = np.loadtxt(labels, ndmin=2), np.array(Image.open(path).size)
        boxes = np.hstack([(rows[:, 1:3] - rows[:, 3:] / 2) * size, (rows[:, 1:3] + rows[:, 3:] / 2) * size])
        assert np.allclose(boxes, [part["box"] for part in parts(record, level)], atol=0.01)
        assert [settings["names"][n] for n in rows[:, 0]] == [part.get("label", level) for part in parts(record, level)]


def test_yolo_never_validates_on_test_beside_train(rendered, tmp_path, caplog):
    export_dataset(rendered("words", count=10, splits="50,0,50").path, "yolo", tmp_path)
    assert yaml.safe_load((tmp_path / "data.yaml").read_bytes())["val"] == "images/train"
    assert "no validation split" in caplog.text


def test_opencv_lists_the_glyph_and_paints_it_out_of_negatives(rendered, tmp_path):
    dataset = rendered("lines", count=4, splits="0,0,100")
    export_dataset(dataset.path, "opencv", tmp_path, label="alef.isol")
    found = {}
    for row in (tmp_path / "test/positives.txt").read_text().splitlines():
        name, count, *numbers = row.split()
        boxes = np.array(numbers, int).reshape(int(count), 4).tolist()
        found[name] = [[x, y, x + width, y + height] for x, y, width, height in boxes]
    negatives = (tmp_path / "test/negatives.txt").read_text().split()
    assert found
    for name, record in zip(negatives, dataset.records(), strict=True):
        boxes = [part["box"] for part in parts(record, "letter") if part["label"] == "alef.isol"]
        assert found.get(f"positive/{record['file_name']}", []) == boxes
        image = np.asarray(Image.open(tmp_path / "test" / name))
        assert image.min() < 100
        assert all(image[y0:y1, x0:x1].min() == 255 for x0, y0, x1, y1 in boxes)


def test_opencv_takes_an_imported_glyph_whole(tmp_path):
    export_dataset(imported(tmp_path, "glyphs", {"label": "beh"}).path, "opencv", tmp_path / "out", label="beh")
    assert (tmp_path / "out/test/positives.txt").read_text() == "positive/000/glyphs-000000.png 1 0 0 40 20\n"
    assert (tmp_path / "out/test/negatives.txt").read_text() == ""


def elements(path, kind):
    return etree.parse(path).xpath(f"//*[@class='{kind}']")


def properties(element):
    return {name: values for name, *values in map(str.split, element.get("title").split(";"))}


def test_hocr_holds_text_boxes_and_baselines(pages, tmp_path):
    export_dataset(pages.path, "hocr", tmp_path, level="letter", split="train")
    for record in pages.records("train"):
        path = (tmp_path / "train" / record["file_name"]).with_suffix(".hocr")
        assert (path.parent / properties(elements(path, "ocr_page")[0])["image"][0].strip('"')).is_file()
        for kind, level in (("ocr_line", "line"), ("ocrx_word", "word"), ("ocrx_cinfo", "letter")):
            boxes = [list(map(int, properties(element)["bbox"])) for element in elements(path, kind)]
            assert boxes == [part["box"] for part in parts(record, level)]
        for element, line in zip(elements(path, "ocr_line"), record["lines"], strict=True):
            assert "".join(element.itertext()) == line["text"]
            slope, offset = map(float, properties(element)["baseline"])
            x, y = line["baseline"][0]
            assert line["box"][3] + offset + slope * (x - line["box"][0]) == pytest.approx(y, abs=0.6)


def test_markup_in_the_text_stays_text_in_hocr(tmp_path):
    text = 'قال <b>&amp; "نعم"</b>'
    (tmp_path / "text.txt").write_text(text, "utf-8")
    dataset = render(Recipe(kind="lines", text=str(tmp_path / "text.txt"), fonts="amiri"), tmp_path, jobs=1)
    export_dataset(dataset.path, "hocr", tmp_path / "out")
    assert "".join(elements(next((tmp_path / "out").rglob("*.hocr")), "ocr_line")[0].itertext()) == text


@pytest.mark.parametrize("name", ["coco", "yolo", "hocr"])
def test_imported_pages_export_their_lines_and_say_what_they_lack(tmp_path, name):
    dataset = imported(tmp_path, "pages", {"text": "باب", "lines": [{"text": "باب", "box": [1, 2, 30, 12]}]})
    assert export_dataset(dataset.path, name, tmp_path / "out") == 1
    with pytest.raises(InputError, match="no letter boxes: use --level line"):
        export_dataset(dataset.path, name, tmp_path / "letters", level="letter")


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("coco", {"level": "word"}, "no word boxes: use --level letter"),
        ("hocr", {}, "needs lines"),
        ("opencv", {}, "such as --label"),
        ("opencv", {"label": "thal.iso"}, "Did you mean 'thal.isol'"),
    ],
)
def test_what_glyphs_cannot_give_is_refused(glyphs, tmp_path, name, options, message):
    with pytest.raises(InputError, match=message):
        export_dataset(glyphs.path, name, tmp_path / "out", **options)
