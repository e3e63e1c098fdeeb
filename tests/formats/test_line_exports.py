"""tesstrain and PaddleOCR: the formats that hold single lines."""

import os
import shutil
import subprocess

import cv2
import jiwer
import numpy as np
import pytest
from bidi import get_display
from PIL import Image

from datagen import InputError, Recipe, Sample, render
from datagen.core.straighten import straighten
from datagen.dataset.writer import write_dataset
from datagen.formats.exporter import export_dataset

TEXTS = ["غرفة ١٢٣ رقم 456", "في Open Data Lab اليوم", "قال (نعم) ثم لا", "دَرَسَ"]
needs_tesseract = pytest.mark.skipif(not shutil.which("tesseract"), reason="needs Tesseract")


@pytest.fixture(scope="module")
def lines(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mixed")
    (folder / "text.txt").write_text("\n".join(TEXTS), "utf-8")
    return render(Recipe(kind="lines", text=str(folder / "text.txt"), fonts="amiri", splits="100,0,0"), folder, jobs=1)


def tesseract(*arguments):
    environment = {**os.environ, "OMP_THREAD_LIMIT": "1"}
    return subprocess.run(["tesseract", *arguments], capture_output=True, encoding="utf-8", env=environment, check=True)


def test_boxes_are_visual_and_count_from_the_bottom(tmp_path):
    image = np.full((50, 90), 255, np.uint8)
    truth = {"text": "ب (١٢)", "lines": [{"text": "ب (١٢)", "box": [5, 10, 80, 30]}]}
    dataset = write_dataset([Sample(image, truth)], tmp_path / "in", kind="lines", source={"name": "scans"})
    export_dataset(dataset.path, "tesstrain", tmp_path / "out")
    stem = tmp_path / "out/test/000/lines-000000"
    assert stem.with_suffix(".gt.txt").read_bytes().decode() == "ب (١٢)\n"
    expected = [f"{char} 5 20 80 40 0" for char in [")", "١", "٢", "(", " ", "ب", "\t"]]
    assert stem.with_suffix(".box").read_text("utf-8").splitlines() == expected


@needs_tesseract
def test_tesseract_makes_lstmf_that_holds_the_visual_text(lines, tmp_path):
    export_dataset(lines.path, "tesstrain", tmp_path)
    for image, text in zip(sorted(tmp_path.rglob("*.png")), TEXTS, strict=True):
        tesseract(image, image.with_suffix(""), "--psm", "13", "lstm.train")
        assert get_display(text, base_dir="R").encode() in image.with_suffix(".lstmf").read_bytes()


@needs_tesseract
def test_lines_cut_from_a_turned_page_are_legible(rendered, tmp_path):
    if "ara" not in tesseract("--list-langs").stdout.split():
        pytest.skip("needs Tesseract's Arabic model")
    pages = rendered("pages", count=1, paper="110x70", sizes="16", fonts="noto-naskh-arabic", degrade="none", rotate=20)
    record = next(pages.records())
    assert abs(record["angle"]) > 5
    export_dataset(pages.path, "tesstrain", tmp_path)
    images = sorted(tmp_path.rglob("*.png"))
    truth = [image.with_suffix(".gt.txt").read_text("utf-8").strip() for image in images]
    assert truth == record["text"].split("\n")
    read = [tesseract(image, "-", "-l", "ara", "--psm", "13").stdout.strip() for image in images]
    assert jiwer.cer(truth, read) < 0.1


def test_a_bent_line_comes_out_level_without_its_neighbours():
    xs = np.linspace(20, 380, 17)
    curve = np.stack([xs, 60 + 0.2 * xs + 15 * np.sin(xs / 70)], axis=1).round().astype(int)
    page = np.full((220, 400), 255, np.uint8)
    cv2.polylines(page, [curve], False, 0, 3)
    cv2.polylines(page, [curve + np.array([0, 17])], False, 0, 3)
    polygon = [*(curve - [0, 20]).tolist(), *(curve[::-1] + np.array([0, 10])).tolist()]
    rows, columns = np.nonzero(straighten(page, polygon, curve.tolist()) < 128)
    assert np.ptp(rows) <= 6
    assert np.ptp(columns) > 355


@pytest.mark.parametrize("baseline", [[[2, 15], [38, 15]], [[38, 15], [2, 15]], None])
def test_an_imported_baseline_may_run_either_way_or_be_absent(tmp_path, baseline, caplog):
    page = np.full((30, 40), 255, np.uint8)
    page[5:9, 3:7] = 0
    found = [{"text": "ب", "box": [2, 4, 38, 20], "baseline": baseline}, {"text": "", "box": [2, 22, 38, 28]}]
    dataset = write_dataset([Sample(page, {"lines": found})], tmp_path / "in", kind="pages", source={"name": "scans"})
    export_dataset(dataset.path, "tesstrain", tmp_path / "out")
    (image,) = (tmp_path / "out").rglob("*.png")
    assert np.array_equal(np.asarray(Image.open(image))[6:-6, 6:-6], page[4:20, 2:38])
    assert "left out 1 " in caplog.text


def test_paddleocr_labels_in_both_orders_and_a_list_that_covers_them(lines, tmp_path):
    export_dataset(lines.path, "paddleocr", tmp_path)
    logical, visual = (
        dict(row.split("\t") for row in (tmp_path / f"train_{order}.txt").read_text("utf-8").splitlines())
        for order in ("logical", "visual")
    )
    assert list(logical.values()) == TEXTS
    assert visual == {name: get_display(text, base_dir="R") for name, text in logical.items()}
    for name, sample in zip(logical, lines, strict=True):
        assert np.array_equal(Image.open(tmp_path / name), sample.image)
    assert (tmp_path / "arabic_dict.txt").read_text("utf-8").splitlines() == sorted(set("".join(TEXTS)) - {" "})


@pytest.mark.parametrize("truth", [{"label": "7"}, {"text": "باب\nبيت"}])
def test_data_with_no_text_by_the_line_is_refused(tmp_path, truth):
    samples = [Sample(np.zeros((9, 9), np.uint8), truth)]
    dataset = write_dataset(samples, tmp_path / "in", kind="pages", source={"name": "scans"})
    with pytest.raises(InputError, match="no text line by line"):
        export_dataset(dataset.path, "paddleocr", tmp_path / "out")
