"""Importing Parquet, hOCR, and pages with their Markdown."""

import io
import json
import shutil
import subprocess

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from PIL import Image

from datagen import InputError, export_dataset, import_dataset, open_data
from datagen.formats.importer import open_truth

MARKDOWN = "# عنوان\n\n- بند  \n  تال\n\n| أ | ب |\n|---|---|\n| 1 | 2 |"
TEXT = "عنوان\nبند\nتال\nأ ب\n1 2"


def field(dataset, name):
    return [record.get(name) for record in dataset.records()]


def picture(width, format="PNG"):
    file = io.BytesIO()
    Image.new("RGB", (width, 9), "white").save(file, format)
    return file.getvalue()


def parquet(metadata=None, **columns):
    file = io.BytesIO()
    pq.write_table(pa.table(columns, metadata=metadata and {"huggingface": json.dumps(metadata)}), file, 2)
    return file.getvalue()


def images(*paths):
    return [{"bytes": picture(20 + number), "path": path} for number, path in enumerate(paths)]


@pytest.mark.parametrize("settings", [{"masks": True, "degrade": "scan"}, {"colour": True}])
def test_our_own_parquet_comes_back_whole(rendered, tmp_path, settings):
    words = rendered("words", count=6, splits="50,0,50", **settings)
    export_dataset(words.path, "parquet", tmp_path / "parquet")
    again = import_dataset(tmp_path / "parquet", tmp_path / "again")
    assert (again.kind, list(again.records())) == ("words", list(words.records()))
    assert all(
        np.array_equal(a.image, b.image) and np.array_equal(a.mask, b.mask) for a, b in zip(again, words, strict=True)
    )

    file = next(tmp_path.rglob("test-*.parquet"))
    table = pq.read_table(file)
    pq.write_table(table.set_column(0, "image", pa.array(images(*"abcdef"[: len(table)]))), file)
    with pytest.raises(InputError, match="the image has changed"):
        import_dataset(file, tmp_path / "changed")
    assert field(import_dataset(file, tmp_path / "text", text_column="text"), "text") == table["text"].to_pylist()


def test_hugging_faces_parquet(scans):
    texts = ["ﻗﺎﻝ  نعم\n", None, "ثم عاد", "بلا صورة", "إلى بيته"]
    files = [*images("x/a.png", "b.png", "c.png"), None, {"bytes": picture(30, "JPEG"), "path": "e.jpg"}]
    dataset = scans({"data/test-00000-of-00001.parquet": parquet(Image=files, answer=texts, id=list("vwxyz"))})
    assert (dataset.kind, dataset.counts) == ("lines", {"test": 3})
    assert field(dataset, "text") == ["قال نعم", "ثم عاد", "إلى بيته"]
    assert (field(dataset, "width"), field(dataset, "row")) == ([20, 22, 30], [1, 3, 5])
    assert [name[-2:] for name in field(dataset, "origin")] == ["/v", "/x", "/z"]
    assert len(dataset.manifest["skipped"]) == 2


def test_parquet_of_markdown_classes_or_paths(scans, tmp_path):
    pages = scans({"a.parquet": parquet(page=[picture(20)], markdown=[MARKDOWN], label=["invoice"])})
    assert (pages.kind, field(pages, "markdown"), field(pages, "text")) == ("pages", [MARKDOWN], [TEXT])
    names = {"info": {"features": {"label": {"names": ["alef", "beh"], "_type": "ClassLabel"}}}}
    glyphs = scans({"a.parquet": parquet(names, image=images(None, None, None), label=[1, 0, -1])})
    assert (glyphs.kind, field(glyphs, "label")) == ("glyphs", ["beh", "alef"])
    listed = scans({"a.parquet": parquet(file_name=["p.png"], body=[MARKDOWN]), "p.png": None}, markdown_column="body")
    assert (field(listed, "width"), field(listed, "markdown")) == ([600], [MARKDOWN])


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (parquet(image=images("a"), body=["نص"]), {}, "give --text-column or --markdown-column, one of body"),
        (parquet(image=images("a"), text=[["نص"]]), {"text_column": "text"}, "neither text nor"),
        (parquet(image=images("a"), text=["نص"]), {"text_column": "txt"}, "Did you mean 'text'"),
        (parquet(text=["نص"]), {}, "give --image-column"),
        (parquet(image=[b"junk"], text=["نص"]), {}, "the image in a.parquet, row 1: it is not a PNG"),
        (parquet(image=["../a.png"], text=["نص"]), {}, "leaves the dataset's folder"),
        (parquet(image=images("a"), text=["نص"])[:-9], {}, "cannot read a.parquet as Parquet"),
        (b"version https://git-lfs.github.com/spec/v1\n", {}, "git lfs pull"),
    ],
    ids=range(8),
)
def test_parquet_that_cannot_be_used(scans, content, options, message):
    with pytest.raises(InputError, match=message):
        scans({"a.parquet": content}, **options)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("p.md", "utf-8-sig"), ("p.gt.md", "utf-16"), ("P.png.MD", "utf-16-le"), ("md/p.md", "utf-8")],
)
def test_a_page_with_its_markdown(scans, name, encoding):
    stored = f"{MARKDOWN}\n".replace("\n", "\r\n").encode(encoding)
    dataset = scans({"p.png": None, name: stored, "README.md": "# a set", "notes.md": "no image"})
    assert (dataset.kind, field(dataset, "markdown"), field(dataset, "text")) == ("pages", [MARKDOWN], [TEXT])


def test_markdown_is_truth_without_its_image_only_to_score_against(tmp_path):
    (tmp_path / "p.md").write_text(MARKDOWN, "utf-8")
    with open_truth(tmp_path) as dataset:
        assert field(dataset, "markdown") == [MARKDOWN]
    with pytest.raises(InputError, match="Markdown file without its image"), open_data(tmp_path):
        pass


def hocr(*pages):
    return "<html><body>" + "".join(f"<div class='ocr_page' title='{title}'>{body}</div>" for title, body in pages)


def line(text, top=10):
    return f"<span class='ocr_line' title='bbox 10 {top} 290 {top + 20}; baseline 0.01 -5'>{text}</span>"


@pytest.mark.parametrize(("name", "answer"), [("p.md", "جواب آلة"), ("p.hocr", hocr(("", line("جواب آلة"))))], ids="ab")
def test_an_engines_output_beside_the_truth_is_not_taken_for_it(scans, name, answer):
    files = {"p.png": None, "p.gt.txt": "نص صحيح", name: answer}
    assert field(scans(files), "text") == ["نص صحيح"]
    assert field(scans(files, prefer=name[1:]), "text") == ["جواب آلة"]


def test_our_own_hocr_comes_back(rendered, tmp_path):
    pages = rendered("pages", count=1, paper="70x50", dpi=100, sizes="14", fonts="amiri")
    export_dataset(pages.path, "hocr", tmp_path / "hocr", level="letter")
    ((ours,), (again,)) = pages.records(), import_dataset(tmp_path / "hocr", tmp_path / "again").records()
    assert (again["text"], again["checksum"], again["split"]) == (ours["text"], ours["checksum"], ours["split"])
    assert [x["lines"] for x in again["regions"]] == [x["lines"] for x in ours["regions"]]
    for one, other in zip(ours["lines"], again["lines"], strict=True):
        assert [one[key] for key in ("box", "words", "direction")] == [
            other[key] for key in ("box", "words", "direction")
        ]
        assert abs(one["baseline"][0][1] - other["baseline"][0][1]) <= 1


def test_hocr_of_several_pages_at_another_scale(scans):
    first = ('image "C:\\scans\\a;1.png"; bbox 0 0 300 150', line("سطر أول") + line("", 40) + line("a < b", 70))
    dataset = scans({"a;1.png": None, "b.png": None, "book.html": hocr(first, ("image b.png", line("ثان") * 2))})
    one, other = dataset.records()
    assert (one["text"], other["text"], other["origin"]) == ("سطر أول\na < b", "ثان\nثان", "book.html#2")
    assert [x["box"] for x in one["lines"]] == [[20, top, 580, top + 40] for top in (20, 80, 140)]
    assert one["lines"][0]["baseline"] == [[580, 56], [20, 50]]
    assert not any(x.get("words") for x in one["lines"])
    with pytest.raises(InputError, match="does not name an image for each"):
        scans({"book.html": hocr(first, first)})


def test_tesseracts_hocr(rendered, tmp_path):
    if not shutil.which("tesseract"):
        pytest.skip("needs tesseract")
    pages = rendered("pages", count=1, paper="70x50", dpi=100, sizes="14", fonts="amiri")
    (tmp_path / "in").mkdir()
    (tmp_path / "in/p.png").write_bytes(pages.png(next(pages.records())))
    command = ["tesseract", "p.png", "p", "-l", "ara", "--psm", "6", "hocr", "txt"]
    subprocess.run(command, cwd=tmp_path / "in", check=True, capture_output=True)
    (text,), (page,) = (
        import_dataset(tmp_path / "in", tmp_path / name, format=name).records() for name in ("pairs", "hocr")
    )
    assert page["text"].split() == text["text"].split()
    assert all(x["words"] and x["baseline"] for x in page["lines"])
