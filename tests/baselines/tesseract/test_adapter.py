import shutil

import numpy as np
import pytest

import bench
from baselines.tesseract import Tesseract
from datagen import InputError
from datagen.recognizer import Input
from tests.baselines.drawn_pages import PROSE, Sheet

installed = pytest.mark.skipif(not shutil.which("tesseract"), reason="needs tesseract")


def test_it_says_how_to_get_the_program(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match="apt install tesseract-ocr tesseract-ocr-ara"):
        Tesseract()


@installed
def test_it_says_how_to_get_the_model(tmp_path):
    with pytest.raises(InputError, match="no model for the language 'ara'"):
        Tesseract(tessdata=tmp_path)


@installed
def test_a_mixed_batch_is_answered_in_order_and_logically(rendered, monkeypatch):
    monkeypatch.setenv("OMP_THREAD_LIMIT", "1")
    first, second = rendered("lines", count=2, fonts="noto-naskh-arabic", sizes="20", marks="strip")
    blank = Input(np.full((60, 60), 255, np.uint8), "page")
    answers = Tesseract().read([Input(first.image, "line"), blank, Input(second.image, "line")])
    assert answers[1] == []
    for sample, (line,) in zip((first, second), answers[::2], strict=True):
        wanted, given = (bench.normalise(text, "letters").split() for text in (sample.truth["text"], line.text))
        assert sum(map(str.__eq__, wanted, given)) > len(wanted) / 2


@installed
def test_every_line_of_a_tightly_cut_paragraph_is_read(monkeypatch):
    monkeypatch.setenv("OMP_THREAD_LIMIT", "1")
    sheet = Sheet(640, 150).put(PROSE[0], 600, 50).put(PROSE[1], 600, 84)
    (lines,) = Tesseract().read([Input(sheet.image[sheet.boxes[0][1] : sheet.boxes[1][3], 100:600], "page")])
    assert len(lines) == 2
