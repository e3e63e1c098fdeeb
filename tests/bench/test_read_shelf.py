import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from filelock import FileLock
from lxml import etree
from PIL import Image

import bench
from datagen import InputError, import_dataset

# It reads a page's height, and is the surer the taller that is.
WORDS = """
    tasks = ("read",)
    reads_in_parallel = True
    def read(self, inputs):
        with open("processes", "a") as file: print(os.getpid(), self.context.threads, file=file)
        time.sleep(float(os.environ.get("PAUSE", 0)))
        return [self.lines(len(each.image)) if each.image.min() < 255 else [] for each in inputs]
    def lines(self, height):
        words = [Word((30, 5, 38, 15), "صفحة", 0.9), Word((4, 5, 25, 15), str(height), min(height / 100, 1))]
        return [Line((4, 5, 38, 15), f"صفحة {height}", words, baseline=[(4, 13), (38, 13)])]
"""


def scan(name, *heights, width=40, **options):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    first, *rest = (Image.fromarray(np.tri(height, width, dtype=np.uint8) * 255) for height in heights)
    first.save(name, **options, **({"save_all": True, "append_images": rest} if rest else {}))


def heights(readings):
    return [int(reading["text"].split()[1]) for reading in readings]


@pytest.fixture
def shelf():
    for number in (1, 2, 10):
        scan(f"shelf/book/{number}.png", 20 + number)
    scan("shelf/a.pdf", 41, 42, 43)
    scan("shelf/B.TIF", 51, 52)
    for litter in ("shelf/._a.pdf", "shelf/notes.txt", "shelf/book/Thumbs.db"):
        Path(litter).write_text("junk")


def test_a_folder_is_read_in_natural_order_and_mirrored(recognizer, shelf):
    assert heights(bench.read(recognizer(WORDS), ["shelf"], out="out")) == [41, 42, 43, 51, 52, 21, 22, 30]
    assert Path("out/book/10.txt").read_text("utf-8") == "صفحة 30\n"
    assert Path("out/a-p0003.txt").exists()


@pytest.mark.parametrize(
    ("pages", "expected"),
    [("2", [42, 52, 22]), ("3-", [43, 30]), ("-1, ٣ – 40", [41, 43, 51, 21, 30]), (range(3, 9), [43, 30])],
)
def test_pages_count_within_a_file_or_a_folder(recognizer, shelf, pages, expected):
    assert heights(bench.read(recognizer(WORDS), ["shelf"], pages=pages)) == expected


@pytest.mark.parametrize(
    ("pages", "cause"),
    [("4", "has 3 pages"), ("0-2", "from 1"), ("3-1", "first page"), ("1 2", "such as"), ("", "such as")],
)
def test_a_bad_range_is_refused(recognizer, shelf, pages, cause):
    with pytest.raises(InputError, match=cause):
        list(bench.read(recognizer(WORDS), ["shelf"], pages=pages))


def test_outputs_in_the_folder_are_not_taken_for_scans(recognizer, shelf):
    for _ in range(2):
        readings = list(bench.read(recognizer(WORDS), ["shelf"], format="page", out="shelf", draw="shelf"))
        assert len(readings) == 8
    assert all("kept" in reading for reading in readings)


def test_it_ends_by_naming_the_least_confident_pages_even_when_it_resumes(run, recognizer, shelf):
    for _ in range(2):
        said = run("bench", "read", "shelf", "--recognizer", recognizer(WORDS), "--out", "out").stderr.splitlines()
        assert [line.split() for line in said[-5:-3]] == [["56%", "shelf/book/1.png"], ["56%", "shelf/book/2.png"]]
        assert said[-1].endswith("shelf/a.pdf, page 2")


def test_a_copy_runs_on_each_core_only_if_the_recognizer_allows_it(recognizer, monkeypatch):
    monkeypatch.setenv("PAUSE", "0.2")
    scan("a.tif", *range(1000, 1006), width=1000)
    for body, expected in ((WORDS, ["1", "1"]), (WORDS.replace("True", "False"), ["2"])):
        assert heights(bench.read(recognizer(body), ["a.tif"], threads=2)) == [*range(1000, 1006)]
        assert [line.split()[1] for line in set(Path("processes").read_text().splitlines())] == expected
        Path("processes").unlink()


@pytest.mark.parametrize("format", ["alto", "pdf"])
def test_after_a_kill_the_same_command_gives_the_same_files(run, recognizer, format):
    def files(folder):
        return {path.relative_to(folder): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}

    scan("a.tif", *range(1000, 1008), width=1000)
    command = ["read", "a.tif", "--recognizer", recognizer(WORDS), "--format", format, "--threads", "2", "--out"]
    run("bench", *command, "whole")
    with subprocess.Popen([sys.executable, "-m", "bench", *command, "out"], env=os.environ | {"PAUSE": "0.5"}) as first:
        while first.poll() is None and len(list(Path("out").glob(".bench-read/*.json"))) < 3:
            time.sleep(0.01)
        first.kill()
    assert first.returncode == -signal.SIGKILL
    Path("out/.bench-read/.0.partial").write_text("half")
    assert "kept" in run("bench", *command, "out").stderr
    assert files("out") == files("whole")


def test_two_runs_do_not_share_a_folder(recognizer, shelf):
    with FileLock("out/.bench-read/lock"), pytest.raises(InputError, match="another `bench read`"):
        list(bench.read(recognizer(WORDS), ["shelf"], out="out"))


def test_a_line_and_a_page_are_as_sure_as_their_words(recognizer):
    scan("a.png", 50)
    (reading,) = bench.read(recognizer(WORDS), ["a.png"])
    assert reading["lines"][0]["words"][1] == {"box": [4, 5, 25, 15], "text": "50", "confidence": 0.5}
    assert reading["confidence"] == reading["lines"][0]["confidence"] == 0.7
    (reading,) = bench.read(recognizer(WORDS.replace("0.9", "90")), ["a.png"])
    assert "a confidence from 0 to 1" in reading["error"]


@pytest.mark.parametrize(
    ("format", "expected"),
    [
        (
            "page",
            {
                "//@imageFilename": ["a.jpg"],
                "//@imageXResolution": ["400"],
                "//@conf": ["0.7", "0.9", "0.5", "0.7"],
                "//*[@name='recognition']/@value": ["mine.py"],
            },
        ),
        ("alto", {"//*[local-name()='fileName']/text()": ["a.jpg"], "//@WC": ["0.9", "0.5"], "//@PC": ["0.7"]}),
        ("hocr", {"//*[@class='ocrx_word']/@title": ["bbox 30 5 38 15; x_wconf 90", "bbox 4 5 25 15; x_wconf 50"]}),
    ],
)
def test_words_confidences_and_the_user_s_own_image_are_saved_and_import_again(recognizer, format, expected):
    scan("scans/a.jpg", 50, dpi=(400, 400))
    (reading,) = bench.read(str(Path(recognizer(WORDS)).absolute()), ["scans"], format=format, out="out")
    document = etree.parse(reading["written"])
    assert {path: document.xpath(path) for path in expected} == expected
    assert "400" in Path(reading["written"]).read_text("utf-8")
    assert str(Path.cwd()) not in Path(reading["written"]).read_text("utf-8")
    assert Path("out/a.jpg").samefile("scans/a.jpg")
    (record,) = import_dataset("out", "data").records()
    assert (record["text"], record["lines"][0]["words"][0]["box"]) == ("صفحة 50", [30, 5, 38, 15])


def test_a_photograph_that_its_exif_turns_gets_a_copy_that_every_tool_sees_alike(recognizer):
    exif = Image.Exif()
    exif[274] = 6
    scan("a.jpg", 50, exif=exif)
    (reading,) = bench.read(recognizer(WORDS), ["a.jpg"], format="page", out="out")
    assert etree.parse(reading["written"]).xpath("//@imageFilename") == ["a.png"]
    assert Image.open("out/a.png").size == (50, 40)


@pytest.mark.parametrize(("old", "new"), [(">صفحة<", ">ورقة<"), (">صفحة 50<", ">ورقة 50<")])
def test_a_correction_counts_whether_it_is_in_a_word_or_in_its_line(recognizer, old, new):
    scan("a.png", 50)
    (reading,) = bench.read(recognizer(WORDS), ["a.png"], format="page", out="out")
    draft = Path(reading["written"])
    draft.write_text(draft.read_text("utf-8").replace(old, new), "utf-8")
    assert [record["text"] for record in import_dataset("out", "data").records()] == ["ورقة 50"]


@pytest.mark.parametrize(("format", "name"), [("page", "pagecontent-2019-07-15.xsd"), ("alto", "alto-4-4.xsd")])
def test_what_is_written_is_valid_for_a_blank_page_too(recognizer, shared, format, name):
    scan("a.png", 50, dpi=(300, 300))
    Image.new("L", (9, 9), 255).save("blank.png")
    definition = etree.parse(shared(f"schemas/{name}"))
    for imported in definition.iterfind("{*}import"):
        imported.set("schemaLocation", shared("schemas/xlink.xsd").as_uri())
    for reading in bench.read(recognizer(WORDS), ["a.png", "blank.png"], format=format, out="out"):
        etree.XMLSchema(definition).assertValid(etree.parse(reading["written"]))
