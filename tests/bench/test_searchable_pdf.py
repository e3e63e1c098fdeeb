import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pikepdf
import pypdfium2
import pytest
from lxml import etree
from PIL import Image

import bench
from datagen import InputError

# Each line's words in logical order, with their places from the right.
LINES = [
    ("قال الغلام لا ملاعب في الإسلام", range(6)),
    ("نامه‌ها را و پیام را می‌خواند", range(6)),
    ("زرت Open Data Lab عام 2024 مع صديق", (0, 3, 2, 1, 4, 5, 6, 7)),
    ("أرسل إلى sales@example.org مبلغ ١٢٣ دينارا", range(6)),
    ("Plain English words", (2, 1, 0)),
]
BOXES = [
    [
        (word, (760 - 90 * (at + 1), 50 + 70 * row, 745 - 90 * at, 80 + 70 * row))
        for word, at in zip(text.split(), places, strict=True)
    ]
    for row, (text, places) in enumerate(LINES)
]
WIDTH, HEIGHT = 800, 500
READER = f"""
    tasks = ("read",)
    def read(self, inputs):
        from datagen.recognizer import Line, Word
        with open("asked", "a") as file: print(*(each.image.shape[0] for each in inputs), file=file)
        words = [[Word(box, text, 0.5) for text, box in line] for line in {BOXES!r}]
        return [[Line((0, 0, 1, 1), " ".join(word.text for word in line), line) for line in words]] * len(inputs)
"""


def scan(mode="L", size=(WIDTH, HEIGHT)):
    pixels = np.random.default_rng(0).integers(200, 256, size[::-1], np.uint8)
    pixels[50:80, 600:700] = 0
    return Image.fromarray(pixels).convert(mode)


def searchable(recognizer, path, body=READER, **options):
    *_, last = bench.read(recognizer(body), [path], format="pdf", out="out", **options)
    assert "error" not in last
    return Path("out", Path(path).stem + ".pdf")


def pdfium_text(path, page=0):
    return " ".join(pypdfium2.PdfDocument(path)[page].get_textpage().get_text_range().split())


def picture(path, page=0, width=WIDTH):
    page = pypdfium2.PdfDocument(path)[page]
    return np.array(page.render(width / page.get_width() * 0.99999).to_pil().convert("L"))


def found_boxes(path, word):
    """Return where PDFium finds a word, in the pixels of the page as it is shown."""
    page = pypdfium2.PdfDocument(path)[0]
    text, shown = page.get_textpage(), pypdfium2.PdfPosConv(page, (0, 0, WIDTH, HEIGHT, 0))
    boxes = []
    for start, count in iter(text.search(word).get_next, None):
        corners = [text.get_charbox(at) for at in range(start, start + count)]
        points = np.array([shown.to_bitmap(*box[at : at + 2]) for box in corners for at in (0, 2)])
        boxes.append([*points.min(axis=0), *points.max(axis=0)])
    return np.array(boxes)


def test_pdfium_finds_every_word_in_logical_order_and_in_its_place(recognizer):
    scan().save("a.png")
    path = searchable(recognizer, "a.png")
    assert pdfium_text(path) == " ".join(text for text, _ in LINES)
    for word, box in (each for line in BOXES for each in line):
        assert np.abs(found_boxes(path, word) - box).max(axis=1).min() <= 2, word


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs poppler-utils")
def test_poppler_finds_every_word_in_logical_order_and_in_its_place(recognizer):
    scan().save("a.png", dpi=(72, 72))
    path = searchable(recognizer, "a.png")
    text = subprocess.run(["pdftotext", path, "-"], capture_output=True, check=True, text=True).stdout
    for word in (word for line in BOXES for word, _ in line):
        assert word in re.sub("[\u202a-\u202c]", " ", text).split()
    assert LINES[0][0] in text
    assert "Open Data Lab" in text
    html = subprocess.run(["pdftotext", "-bbox", path, "-"], capture_output=True, check=True).stdout
    words = etree.fromstring(html).iter("{*}word")
    boxes = {word.text: [float(word.get(side)) for side in ("xMin", "yMin", "xMax", "yMax")] for word in words}
    assert boxes["ملاعب"[::-1]] == pytest.approx(dict(BOXES[0])["ملاعب"], abs=1.5)  # this listing is in visual order


@pytest.mark.parametrize("rotation", [0, 90, 180, 270])
def test_a_pdf_keeps_its_pages_and_its_words_lie_right_however_it_is_turned_and_cropped(recognizer, rotation):
    size = (WIDTH + 30, HEIGHT + 50) if rotation % 180 == 0 else (HEIGHT + 30, WIDTH + 50)
    scan(size=size).save("whole.pdf")
    with pikepdf.open("whole.pdf") as pdf:
        pdf.pages[0].Rotate, pdf.pages[0].CropBox = rotation, [10, 20, size[0] - 20, size[1] - 30]
        pdf.save("a.pdf")
    path = searchable(recognizer, "a.pdf")
    assert np.array_equal(picture(path), picture("a.pdf"))
    assert np.abs(found_boxes(path, "الغلام") - dict(BOXES[0])["الغلام"]).max() <= 2


@pytest.mark.parametrize("name", ["a.jpg", "a.jp2", "scan.pdf"])
def test_a_compressed_scan_is_not_compressed_again(recognizer, name):
    scan("RGB").save(name)
    data = Path(name).read_bytes()
    if name.endswith(".pdf"):
        data = data[data.index(b"\xff\xd8") : data.index(b"\xff\xd9")]
    assert data in searchable(recognizer, name).read_bytes()


@pytest.mark.parametrize(
    ("name", "mode", "options"),
    [
        ("a.png", "L", {}),
        ("a.png", "RGBA", {}),
        ("a.png", "I;16", {}),
        ("a.tif", "1", {"compression": "group4"}),
        ("a.tif", "RGB", {"compression": "tiff_lzw"}),
        ("a.webp", "RGB", {}),
        ("a.gif", "P", {}),
    ],
)
def test_any_image_looks_as_it_did(recognizer, name, mode, options):
    scan(mode).save(name, **options)
    assert np.array_equal(picture(searchable(recognizer, name)), np.array(Image.open(name).convert("L")))


@pytest.mark.parametrize("orientation", [2, 3, 6])
def test_a_photograph_is_shown_as_its_exif_says(recognizer, orientation):
    exif = Image.Exif()
    exif[274] = orientation
    stored = {2: Image.Transpose.FLIP_LEFT_RIGHT, 3: Image.Transpose.ROTATE_180, 6: Image.Transpose.ROTATE_90}
    scan().transpose(stored[orientation]).save("a.jpg", exif=exif)
    path = searchable(recognizer, "a.jpg")
    assert picture(path)[55:75, 605:695].max() < 60
    assert np.abs(found_boxes(path, "الغلام") - dict(BOXES[0])["الغلام"]).max() <= 2


def test_more_pages_are_added_later_and_a_changed_pdf_is_never_replaced(recognizer):
    scans = [scan(size=(WIDTH, HEIGHT + number)) for number in range(3)]
    scans[0].save("a.tif", save_all=True, append_images=scans[1:])
    path = searchable(recognizer, "a.tif", pages="2")
    assert [bool(pdfium_text(path, page)) for page in range(3)] == [False, True, False]
    assert np.array_equal(picture(path, 2), scans[2])
    searchable(recognizer, "a.tif", pages="1-2")
    assert [bool(pdfium_text(path, page)) for page in range(3)] == [True, True, False]
    assert Path("asked").read_text().split() == ["501", "500"]

    path.write_bytes(annotated := path.read_bytes() + b"% a note\n")
    searchable(recognizer, "a.tif", pages="1-2")
    *_, last = bench.read(recognizer(READER), ["a.tif"], format="pdf", out="out")
    assert "has been changed" in last["error"]
    assert path.read_bytes() == annotated


def test_an_earlier_ocr_s_text_is_replaced_and_the_scan_itself_is_not(recognizer):
    scan().save("a.png")
    searchable(recognizer, "a.png").rename("again.pdf")
    assert pdfium_text(searchable(recognizer, "again.pdf")) == pdfium_text("again.pdf")
    with pytest.raises(InputError, match="is the scan itself"):
        list(bench.read(recognizer(READER), ["again.pdf"], format="pdf", out="."))


@pytest.mark.parametrize(
    "answer", ['"سطر أول\\nسطر ثان"', '[((9, 9, 400, 40), "سطر أول"), ((9, 50, 400, 90), "سطر ثان")]']
)
def test_a_recognizer_without_words_or_boxes_still_makes_it_searchable(recognizer, answer):
    scan().save("a.png")
    body = f'\n    tasks = ("read",)\n    def read(self, inputs): return [{answer}] * len(inputs)\n'
    path = searchable(recognizer, "a.png", body)
    assert pdfium_text(path) == "سطر أول سطر ثان"
    assert not pikepdf.open(path).check_pdf_syntax()
