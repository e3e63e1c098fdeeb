"""Which image a truth file gets, and which truth an image gets."""

import struct
import zipfile
import zlib

import pytest

from datagen import InputError, import_dataset
from tests.formats.documents import FIRST, SECOND, noted, one_line, texts


@pytest.mark.parametrize(
    "orphan, owner, image",
    [
        ("book1/p.xml", "book2/p.xml", "book2/p.png"),
        ("z/p.xml", "a/p.xml", "a/p.png"),
        ("kamil/page/p.xml", "tabari/page/p.xml", "tabari/images/p.png"),
        ("gt/kamil/p.xml", "gt/tabari/p.xml", "images/tabari/p.png"),
        ("typed/kamil/p.xml", "typed/tabari/p.xml", "photos/tabari/p.png"),
        ("kamil/p.xml", "p.xml", "p.png"),
        ("kamil/p.xml", "tabari/p.gt.txt", "tabari/p.png"),
    ],
)
def test_no_page_takes_anothers_image(scans, orphan, owner, image):
    dataset = scans({orphan: one_line(FIRST), owner: one_line(SECOND) if "xml" in owner else SECOND, image: None})
    assert texts(dataset) == [SECOND]
    (reason,) = dataset.manifest["skipped"]
    assert orphan in reason


@pytest.mark.parametrize(
    "others",
    [
        {"book2/p.png": None},
        {"other/p.png": None, "book1/q.png": None},
        {"other/p.png": None, "other/q.xml": one_line("", "q.png")},
    ],
)
def test_nor_an_untranscribed_image_of_another_book(scans, others):
    with pytest.raises(InputError, match=r"page without its image: book1/p\.xml"):
        scans({"book1/p.xml": one_line(FIRST), **others}, format="page")


@pytest.mark.parametrize("reference", ["../../elsewhere/scans/p.png", "C:\\scans\\p.tif", "/home/a/p.png", "p.png", ""])
@pytest.mark.parametrize(
    "truth, image, guessed", [("page/p.xml", "scans/p.png", 0), ("typed/p.xml", "photos/p.png", 1)]
)
def test_an_image_is_found_by_its_name(scans, reference, truth, image, guessed):
    dataset = scans({truth: one_line(FIRST, reference), image: None})
    assert (texts(dataset), noted(dataset, "by name alone")) == ([FIRST], guessed)


def test_a_books_own_image_comes_before_one_at_the_top(scans):
    dataset = scans({"p.png": None, "book/p.png": None, "book/page/p.xml": one_line(FIRST)})
    assert list(dataset.manifest["skipped"]) == ["image without truth: p.png"]


@pytest.mark.parametrize(
    "taken, other, content",
    [
        ("OCR-D-GT/p.xml", "OCR-D-OCR/p.xml", one_line(SECOND, "OCR-D-IMG/p.png")),
        ("page/p.xml", "ocr/p.xml", one_line(SECOND)),
        ("OCR-D-IMG/p.xml", "OCR-D-IMG/p.gt.txt", SECOND),
    ],
    ids=range(3),
)
def test_two_truths_for_one_image_give_one_sample_and_a_warning(scans, caplog, taken, other, content):
    files = {"OCR-D-IMG/p.png": None, taken: one_line(FIRST), other: content}
    assert texts(scans(files)) == [FIRST]
    assert f"(--prefer decides): {other} (took {taken})" in caplog.text
    assert "without its image" not in caplog.text
    assert texts(scans(files, prefer=other)) == [SECOND]


def test_a_list_and_a_transcription_that_differ_are_refused(scans):
    with pytest.raises(InputError, match=r"list\.csv and a\.gt\.txt"):
        scans({"a.png": None, "list.csv": f"image,text\na.png,{FIRST}", "a.gt.txt": SECOND})
    assert texts(scans({}, prefer=".csv")) == [FIRST]


def test_a_list_does_not_take_the_image_of_another(scans):
    lists = {"book/list.csv": f"image,text\na.png,{FIRST}", "list.csv": f"image,text\na.png,{SECOND}"}
    assert texts(scans({"a.png": None, **lists})) == [SECOND]


@pytest.mark.parametrize("image, truth", [("p.png", "txt/p.txt"), ("b/images/p.bin.png", "b/gt/p.gt.txt")])
def test_transcriptions_in_a_folder_of_their_own(scans, image, truth):
    assert texts(scans({image: None, truth: FIRST})) == [FIRST]


@pytest.mark.parametrize(
    "name, content",
    [("pred/p.txt", FIRST), ("labels/p.txt", "0 0.5 0.5 0.25 0.1\n"), ("p.txt", "1,2,3,4,5,6,7,8,باب\n")],
)
def test_predictions_and_boxes_are_not_transcriptions(scans, name, content):
    with pytest.raises(InputError, match="nothing to import"):
        scans({"p.png": None, name: content})


def test_a_folder_that_holds_all_the_files_says_nothing_of_which_is_truth(scans):
    files = {"ocr/p.png": None, "ocr/p.xml": one_line(FIRST), "ocr/p.gt.txt": SECOND}
    assert texts(scans(files)) == [FIRST]


def test_nor_that_its_transcriptions_are_predictions(scans):
    assert texts(scans({"arabic-ocr/p.png": None, "arabic-ocr/txt/p.txt": FIRST})) == [FIRST]


@pytest.mark.parametrize("truth, other", [(FIRST, b"\0\1\2"), ("", SECOND)], ids=["unreadable", "empty"])
def test_a_txt_never_stands_in_for_a_gt_txt(scans, caplog, truth, other):
    dataset = scans({"a.png": None, "a.gt.txt": truth, "a.txt": other, "b.png": None, "b.txt": FIRST})
    assert set(texts(dataset)) == {FIRST}
    assert "a.txt (took a.gt.txt)" in caplog.text


def test_a_namesake_of_another_size_is_refused(scans):
    larger = one_line(FIRST).replace('"600"', '"1200"').replace('"300"', '"600"')
    with pytest.raises(InputError, match=r"typed/p\.xml: photos/p\.png has only its name in common"):
        scans({"typed/p.xml": larger, "photos/p.png": None})


def zipped(path, members):
    """Write a zip whose names are in ASCII, as on English Windows, with or without a name in UTF-8 beside each."""
    with zipfile.ZipFile(path, "w") as archive:
        for name, unicode_name, content in members:
            member = zipfile.ZipInfo(name)
            if encoded := unicode_name.encode():
                member.extra = struct.pack("<HHBI", 0x7075, 5 + len(encoded), 1, zlib.crc32(name.encode())) + encoded
            archive.writestr(member, content)
    return path


def test_a_zips_unicode_names_are_taken_and_lost_ones_refused(scans, tmp_path):
    scans({"p.png": None, "p.txt": FIRST})
    image = (tmp_path / "scans/p.png").read_bytes()
    rar = zipped(tmp_path / "a.zip", [("???.png", "سطر.png", image), ("???.txt", "سطر.txt", FIRST)])
    assert [record["origin"] for record in import_dataset(rar, tmp_path / "a").records()] == ["سطر.png"]
    with pytest.raises(InputError, match="letters were lost"):
        import_dataset(zipped(tmp_path / "b.zip", [("???.png", "", image)]), tmp_path / "b")
    with pytest.raises(InputError, match=r"two different files called p\.txt"):
        import_dataset(zipped(tmp_path / "c.zip", [("1", "p.txt", FIRST), ("2", "p.txt", SECOND)]), tmp_path / "c")


@pytest.mark.parametrize("label", ["&#1584;&#1607;&#1576;", "%D8%B0%D9%87%D8%A8", r"b'\xd8\xb0\xd9\x87'"])
def test_one_escaped_label_among_sound_ones_is_refused(scans, label):
    with pytest.raises(InputError, match=r"b\.txt is garbled"):
        scans({"a.png": None, "a.txt": FIRST, "b.png": None, "b.txt": label})
