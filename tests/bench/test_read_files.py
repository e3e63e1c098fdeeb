import signal
import subprocess
import sys
from pathlib import Path

import jiwer
import numpy as np
import pypdfium2
import pytest
from lxml import etree
from PIL import Image, TiffImagePlugin

import bench
from bench.reading import page_files
from bench.reading.page_files import open_pages
from bench.reading.shelf import output_stems
from datagen import InputError, import_dataset, read_image
from datagen.core.files.pdf import open_pdf, render_page
from datagen.core.line_count import has_several_lines
from tests.baselines.drawn_pages import PROSE, Sheet

TEXT = 'نص <b> & "x"'
# Its one line runs up the page's left side.
TURNED = f"""
    tasks = ("read", "parse")
    def read(self, inputs):
        from datagen.recognizer import PlacedLine
        line = PlacedLine((4, 10, 14, 50), {TEXT!r}, baseline=[(12, 50), (12, 10)], region_type="heading")
        return [[line] if each.image.min() < 255 else [] for each in inputs]
    def parse(self, inputs): return ["# عنوان" for each in inputs]
"""
SIZES = """
    tasks = ("read",)
    def read(self, inputs): return [str(len(each.image)) for each in inputs]
"""


def scan(height=60, width=40):
    pixels = np.full((height, width), 255, np.uint8)
    pixels[10:50:3, 4:14] = 0
    return Image.fromarray(pixels)


def save(name, images, **options):
    images[0].save(name, save_all=True, append_images=images[1:], **options)
    return Path(name)


@pytest.mark.parametrize(
    ("name", "mode", "options"),
    [
        ("a.tif", "1", {"compression": "group4"}),
        ("a.tif", "RGB", {"compression": "tiff_lzw"}),
        ("a.tif", "CMYK", {}),
        ("a.pdf", "1", {}),
        ("a.pdf", "1", {"resolution": 204}),
    ],
)
def test_each_page_has_the_pixels_that_were_scanned(name, mode, options):
    scans = [scan(60), scan(71, 53)]
    path = save(name, [each.convert(mode) for each in scans], **options).rename("no-suffix")
    pages = list(open_pages(path))
    assert [page.number for page in pages] == [1, 2]
    assert all(np.array_equal(page.image, each) for page, each in zip(pages, scans, strict=True))


def test_a_pdf_is_turned_as_it_says_and_drawn_at_300_dpi_where_it_is_no_scan():
    document = pypdfium2.PdfDocument(save("a.pdf", [scan().convert("1")]))
    document[0].set_rotation(180)
    document.new_page(72, 144)
    document.save("b.pdf")
    turned, blank = open_pages(Path("b.pdf"))
    assert np.array_equal(turned.image, np.rot90(scan(), 2))
    assert blank.image.shape == (600, 300)


def test_a_thumbnail_is_no_page_and_a_fax_is_stretched():
    with TiffImagePlugin.AppendingTiffWriter("a.tif", new=True) as file:
        for image, options in ((scan(), {"dpi": (200, 100)}), (scan(12, 8), {"tiffinfo": {254: 1}})):
            image.save(file, "TIFF", **options)
            file.newFrame()
    (page,) = open_pages(Path("a.tif"))
    assert (page.number, page.image.shape) == (None, (120, 40))


@pytest.mark.parametrize("compression", [None, "tiff_lzw"])
def test_a_tiff_that_is_cut_short_gives_its_whole_pages_and_an_error(compression):
    path = save("a.tif", [scan()] * 3, compression=compression)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    first, *rest = open_pages(path)
    assert np.array_equal(first.image, scan())
    assert rest[-1].error


@pytest.mark.parametrize("name", ["a.tif", "a.pdf"])
def test_too_many_pages_are_refused(monkeypatch, name):
    monkeypatch.setattr(page_files, "MAX_PAGES", 2)
    monkeypatch.setattr("datagen.core.files.images.MAX_PAGES", 2)
    assert [page.error for page in open_pages(save(name, [scan()] * 3))] == ["it is past the limit of 2 pages"]


def test_a_batch_outlives_its_bad_files(run, recognizer):
    scan().save("a.png")
    save("b.tif", [scan(61), scan(62)])
    Path("cut.png").write_bytes(Path("a.png").read_bytes()[:60])
    Path("cut.pdf").write_bytes(b"%PDF-1.4\n")
    files = ("a.png", "cut.png", "b.tif", "cut.pdf", "a.png")
    done = run("bench", "read", *files, "--lines", "--recognizer", recognizer(SIZES), code=2)
    assert done.stdout == "60\n\n61\n62\n\n60\n"
    assert "cut.png: " in done.stderr
    assert "cut.pdf: it is a PDF that is damaged" in done.stderr


def test_several_lines_are_told_from_one():
    page = Sheet(640, 250).prose(600, 50).image
    assert has_several_lines(page[:115])
    assert has_several_lines(np.dstack([~page] * 3))
    assert has_several_lines(Sheet(640, 130).put(PROSE[0], 600, 50).put("مع الأصدقاء", 600, 94).image)
    assert not has_several_lines(page[52:132])  # with bits of its neighbours
    assert not has_several_lines(Sheet(640, 90).put("ذَهَبَ الْوَلَدُ إِلَى الْمَدْرَسَةِ مُبَكِّرًا", 600, 55).image)
    assert not has_several_lines(Sheet(640, 90).put(PROSE[0], 600, 60).rule(9, 9, 630, 9).rule(630, 9, 630, 40).image)


def test_a_paragraph_that_is_given_as_a_line_is_read_whole():
    Path("crops").mkdir()
    for name, image, text in (
        ("paragraph", Sheet(640, 250).prose(600, 50).image, " ".join(PROSE)),
        ("line", Sheet(640, 90).put(PROSE[0], 600, 50).image, PROSE[0]),
    ):
        Image.fromarray(image).save(f"crops/{name}.png")
        Path(f"crops/{name}.gt.txt").write_text(text, "utf-8")
    assert bench.run("crnn", "crops", results=None)["metrics"]["cer"] < 0.03
    (reading,) = bench.read("crnn", ["crops/paragraph.png"], lines=True)
    assert "\n" not in reading["text"]
    assert jiwer.cer(" ".join(PROSE), reading["text"]) < 0.03


def test_the_same_command_resumes_after_a_kill_and_keeps_corrections(run, recognizer):
    killer = recognizer("""
    tasks = ("read",)
    def read(self, inputs):
        import os, pathlib, signal, time
        if len(inputs[-1].image) > 60 and pathlib.Path("armed").exists():
            while not pathlib.Path("out/a-p0001.txt").exists(): time.sleep(0.01)
            os.kill(int(pathlib.Path("armed").read_text()), signal.SIGKILL)
            os._exit(0)
        with open("asked", "a") as file: print(*(len(each.image) for each in inputs), file=file)
        return [str(len(each.image)) for each in inputs]
    """)
    save("a.pdf", [scan(height).convert("1") for height in (60, 61, 62)])
    command = ["read", "a.pdf", "--recognizer", killer, "--out", "out"]
    with subprocess.Popen([sys.executable, "-m", "bench", *command]) as first:
        Path("armed").write_text(str(first.pid))
    assert first.returncode == -signal.SIGKILL
    Path("armed").unlink()
    Path("out/a-p0001.txt").write_text("corrected")
    assert "kept 1 page that" in run("bench", *command).stderr
    assert [path.read_text() for path in sorted(Path("out").glob("*.txt"))] == ["corrected", "61\n", "62\n"]
    assert Path("asked").read_text().split() == ["60", "61", "62"]


def test_a_transcript_of_anything_else_is_not_taken_for_one_s_own(recognizer):
    name = recognizer(SIZES)
    scan().save("a.png")
    list(bench.read(name, ["a.png"], out="out"))
    assert list(bench.read(name, ["a.png"], out="out")) == [{"text": "60", "file": "a.png", "kept": "out/a.txt"}]
    with pytest.raises(InputError, match=r"a\.txt exists, and may hold corrections"):
        list(bench.read(name, ["a.png"], out="out", lines=True))
    scan(61).save("a.png")
    with pytest.raises(InputError, match=r"not known to come from a\.png"):
        list(bench.read(name, ["a.png"], out="out"))


@pytest.mark.parametrize("format", ["page", "alto", "hocr"])
def test_a_turned_page_is_saved_upright_and_imports_again(recognizer, format):
    save("a.tif", [scan(), Image.new("L", (9, 9), 255)])
    first, blank = bench.read(name := recognizer(TURNED), ["a.tif"], format=format, out="out")
    assert (first["page"], Path(first["written"]).stem) == (1, "a-p0001")
    assert etree.parse(blank["written"]).getroot() is not None
    assert np.array_equal(read_image("out/a-p0001.png"), np.rot90(scan(), -1))
    (record,) = import_dataset("out", "data").records()
    assert [(line["text"], line["box"]) for line in record["lines"]] == [(TEXT, [10, 4, 50, 14])]

    Path(first["written"]).write_text("corrected")
    assert next(bench.read(name, ["a.tif"], format=format, out="out"))["kept"] == first["written"]
    assert Path(first["written"]).read_text() == "corrected"


def test_text_and_markdown_are_saved_and_no_image_is_replaced(recognizer):
    scan().save("a.png")
    name, before = recognizer(TURNED), Path("a.png").read_bytes()
    for format, file, text in (("text", "a.txt", TEXT), ("markdown", "a.md", "# عنوان")):
        list(bench.read(name, ["a.png"], format=format, out="."))
        assert Path(file).read_text("utf-8") == f"{text}\n"
    scan().convert("1").save("a.pdf")
    (reading,) = bench.read(name, ["a.pdf"], format="page", out=".")
    assert "a.png exists" in reading["error"]
    assert Path("a.png").read_bytes() == before


def test_a_recognizer_without_boxes_can_save_only_single_lines(recognizer):
    scan().save("a.png")
    (page,) = bench.read(recognizer(SIZES), ["a.png"], format="alto", out=".")
    assert "does not say where its lines are" in page["error"]
    (line,) = bench.read(recognizer(SIZES), ["a.png"], lines=True, format="alto", out=".")
    assert etree.parse(line["written"]).xpath("//@CONTENT") == ["60"]


def test_files_of_one_name_get_different_outputs():
    assert output_stems([Path(name) for name in ("x.png", "X.jpg", "x-2.png")]) == ["x", "X-3", "x-2"]


def test_a_fax_scan_whose_end_is_zeros_is_damaged(tmp_path):
    Image.fromarray(np.random.default_rng(0).random((200, 200)) > 0.1).save(tmp_path / "fax.pdf")
    with open_pdf(tmp_path / "fax.pdf") as document:
        assert render_page(document, 0).size == (200, 200)
    data = (tmp_path / "fax.pdf").read_bytes()
    end = data.index(b"endstream") - 1
    middle = (data.index(b"stream") + end) // 2
    (tmp_path / "cut.pdf").write_bytes(data[:middle] + bytes(end - middle) + data[end:])
    with open_pdf(tmp_path / "cut.pdf") as document, pytest.raises(InputError, match="damaged"):
        render_page(document, 0)
