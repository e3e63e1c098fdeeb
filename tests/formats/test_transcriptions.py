"""Other tools' lists, and the order of their labels going in and out."""

import bz2
import gzip
import json
import lzma

import arabic_reshaper
import pytest
from bidi import algorithm, get_display

from datagen import InputError, export_dataset, import_dataset
from tests.formats.documents import FIRST, SECOND, THIRD, line, noted, one_line, page, region, texts

IMAGES = {"0.png": None, "1.png": None}
NUMBERED = "ثم عاد بعد 3,5 ساعات"


def visual_labels(dataset, folder):
    export_dataset(dataset.path, "paddleocr", folder / "paddle")
    labels = [row.split("\t")[1] for row in (folder / "paddle/test_visual.txt").read_text("utf-8").splitlines()]
    export_dataset(dataset.path, "tesstrain", folder / "tess")
    boxes = [path.read_text("utf-8").splitlines() for path in sorted((folder / "tess").rglob("*.box"))]
    assert ["".join(row[0] for row in rows[:-1]) for rows in boxes] == labels
    return labels


@pytest.mark.parametrize(
    "content",
    [
        f"filename,words\n0.png,{FIRST}\n1.png,{NUMBERED}\n",
        f'filename,words\n0.png,{FIRST}\n1.png,"{NUMBERED}"\n',
        f'الصورة,النص\n0.png,{FIRST}\n1.png,"{NUMBERED}"\n',
        f"النص;اسم الملف\n{FIRST};0.png\n{NUMBERED};1.png\n",
    ],
    ids=range(4),
)
def test_easyocr_and_arabic_headers(scans, content):
    assert texts(scans({**IMAGES, "labels.csv": content})) == [FIRST, NUMBERED]


@pytest.mark.parametrize(
    "name, content",
    [("a.csv", f"Bild,Zeile\n0.png,{FIRST}"), ("a.jsonl", json.dumps({"Bild": "0.png", "Zeile": FIRST}))],
    ids=["csv", "jsonl"],
)
def test_unknown_columns_name_the_options(scans, name, content):
    with pytest.raises(InputError, match="--image-column and --text-column"):
        scans({**IMAGES, name: content})
    assert texts(scans({}, image_column="Bild", text_column="Zeile")) == [FIRST]


@pytest.mark.parametrize("header", ["file_name\ttext\n", ""])
def test_an_open_quote_does_not_swallow_rows(scans, header):
    labels = [f'"{FIRST}', SECOND, f'{THIRD}"', FIRST]
    rows = "".join(f"{number}.png\t{label}\n" for number, label in enumerate(labels))
    assert texts(scans({**{f"{number}.png": None for number in range(4)}, "labels.tsv": header + rows})) == labels


@pytest.mark.parametrize("suffix, module", [("gz", gzip), ("bz2", bz2), ("xz", lzma)])
def test_a_compressed_list(scans, suffix, module):
    assert texts(scans({"0.png": None, f"a.csv.{suffix}": module.compress(f"image,text\n0.png,{FIRST}".encode())})) == [
        FIRST
    ]


@pytest.mark.parametrize(
    "rows, message",
    [
        (f"image,text,\n0.png,{NUMBERED},", "past the last named column"),
        (f'image,text\n0.png,"{FIRST}\n1.png,{SECOND}"', "row 1: a quote mark joins the rows"),
        (f"image,text\n0.png,{FIRST}\n0.png,{SECOND}", r"row 2 lists 0\.png again"),
    ],
    ids=range(3),
)
def test_a_list_that_would_give_a_wrong_label_is_refused(scans, rows, message):
    with pytest.raises(InputError, match=message):
        scans({**IMAGES, "a.csv": rows})


@pytest.mark.parametrize(
    "garbled, cause",
    [
        (SECOND.encode().decode("latin-1"), "UTF-8 that was read as"),
        (SECOND.encode().decode("cp1256"), "UTF-8 that was read as windows-1256"),
        (SECOND.encode("cp1256").decode("latin-1"), "code page"),
        (SECOND.replace("ع", "\ufffd"), "FFFD"),
    ],
    ids=range(4),
)
def test_one_garbled_label_is_refused_or_skipped(scans, garbled, cause):
    with pytest.raises(InputError, match=rf"1\.gt\.txt.*{cause}"):
        scans({**IMAGES, "0.gt.txt": FIRST, "1.gt.txt": garbled})
    assert texts(scans({}, skip_unreadable=True)) == [FIRST]


def test_labels_that_lost_their_letters_are_refused(scans):
    with pytest.raises(InputError, match="question marks"):
        scans({**IMAGES, "labels.csv": "file_name,text\n0.png,??? ????? ???.\n1.png,??? 1250 ?????"})


@pytest.mark.parametrize("kind", ["list", "pairs", "page"])
def test_presentation_forms_tell_visual_order(scans, kind):
    stored = [get_display(arabic_reshaper.reshape(text)) for text in (FIRST, NUMBERED)]
    files = {
        "list": {**IMAGES, "labels.txt": f"0.png {stored[0]}\n1.png {stored[1]}\n"},
        "pairs": {**IMAGES, "0.gt.txt": stored[0], "1.gt.txt": stored[1]},
        "page": {"p.png": None, "p.xml": page(region(line(stored[0]) + line(stored[1], 1)))},
    }
    dataset = scans(files[kind])
    assert "\n".join(texts(dataset)) == f"{FIRST}\n{NUMBERED}"
    assert noted(dataset, "order") == 2


def listed(labels):
    rows = "".join(f"{number}.png\t{label}\n" for number, label in enumerate(labels))
    return {**{f"{number}.png": None for number in range(len(labels))}, "labels.tsv": f"image\ttext\n{rows}"}


@pytest.mark.parametrize("show", [get_display, algorithm.get_display], ids=["brackets as they are", "mirrored"])
def test_a_list_in_visual_order_is_turned(scans, show):
    labels = ["ذهب إلى المدرسة 12 مرة", "قال (نعم) في Open Data (Lab) مرة", "ثم عاد» وقال «لا", "وحده » هنا", "باب"]
    assert texts(scans(listed([show(label, base_dir="R") for label in labels]))) == labels


@pytest.mark.parametrize(
    "labels",
    [["ةسردم", "باب"], ["ذهب إلى المدرسة في الصباح"] * 3 + ["ذهب إلى المدرسة في الصباح"[::-1]]],
    ids=["too short to tell", "mixed"],
)
def test_a_list_in_a_doubtful_order_is_refused_and_an_option_decides(scans, labels):
    with pytest.raises(InputError, match=r"labels\.tsv \(\d\.png\).*--text-order"):
        scans(listed(labels))
    assert texts(scans({}, text_order="logical")) == labels
    assert texts(scans({}, text_order="visual")) == [label[::-1] for label in labels]


def test_visual_order_that_kept_lam_alef_as_one_character_is_refused(scans):
    labels = ["ذهب إلى المدرسة في الصباح", "لا سلام في الأرض"]
    with pytest.raises(InputError, match=r"1\.png.*cannot be turned"):
        scans(listed([label.replace("لا", "ال").replace("لأ", "أل")[::-1] for label in labels]))
    assert texts(scans(listed([label[::-1] for label in labels]))) == labels


def test_an_easyocr_list_that_does_not_show_its_order_is_refused(scans):
    with pytest.raises(InputError, match="--text-order"):
        scans({"0.png": None, "labels.csv": "filename,words\n0.png,بتك"})


@pytest.mark.parametrize("order", ["visual", "logical"])
def test_our_easyocr_export_comes_back_with_its_labels_and_with_corrections(scans, tmp_path, order):
    labels = ["عاد »", "باب abc 12", "باب 12 abc", '"نعم, لا"', 'قال ""لا""', "اتصل \u202a+20 100\u202c به"]
    files = {f"{n}{end}": text for n, label in enumerate(labels) for end, text in ((".png", None), (".gt.txt", label))}
    ours = scans(files)
    export_dataset(ours.path, "easyocr", tmp_path / "easy", text_order=order)
    back = import_dataset(tmp_path / "easy", tmp_path / "back")
    assert texts(back) == texts(ours) and not back.manifest["skipped"]
    assert visual_labels(back, tmp_path / "a") == visual_labels(ours, tmp_path / "b")
    file, stored = tmp_path / "easy/test/labels.csv", slice(None, None, -1 if order == "visual" else 1)
    file.write_text(file.read_text("utf-8").replace("عاد"[stored], "ذهب"[stored]), "utf-8")
    assert texts(import_dataset(tmp_path / "easy", tmp_path / "edited")) == ["ذهب »", *texts(ours)[1:]]


def test_our_paddleocr_export_comes_back(scans, tmp_path):
    export_dataset(scans(listed([FIRST, SECOND])).path, "paddleocr", tmp_path / "paddle")
    assert texts(import_dataset(tmp_path / "paddle", tmp_path / "back")) == [FIRST, SECOND]


@pytest.mark.parametrize(
    "raw, direction",
    [
        ("للاتصال \u202a+20 100 555\u202c مساء", "R"),
        ("لغة C++\u200e قديمة", "R"),
        ("See page 17.", "L"),
        ("The words كتاب and قلم are nouns.", "L"),
        ("PDF ملف جديد.", "R"),
        ("قال النبي \ufdfa ذلك", "R"),
    ],
)
@pytest.mark.parametrize("kind", ["pairs", "page"])
def test_visual_labels_match_the_image(scans, tmp_path, raw, direction, kind):
    dataset = scans({"p.png": None, **({"p.gt.txt": raw} if kind == "pairs" else {"p.xml": one_line(raw)})})
    controls = dict.fromkeys(map(ord, "\u202a\u202c\u200e"))
    assert texts(dataset) == [raw.translate(controls)]
    assert visual_labels(dataset, tmp_path) == [get_display(raw, base_dir=direction).translate(controls)]


def test_a_line_with_two_readings_is_counted_and_an_option_decides(scans, tmp_path):
    files = {"p.png": None, "p.gt.txt": "Open Data Lab اليوم"}
    assert noted(scans(files), "--direction") == 1
    assert visual_labels(scans(files, direction="rtl"), tmp_path) == ["اليوم"[::-1] + " Open Data Lab"]


@pytest.mark.parametrize("name", ["Label.txt", "imgs/Label.txt"])
def test_paddleocr_detection_labels_are_lines(scans, name):
    polygons = [[[200, top], [580, top + 5], [580, top + 80], [200, top + 75]] for top in (20, 110)]
    boxes = [{"transcription": text, "points": points} for text, points in zip((FIRST, "###"), polygons, strict=True)]
    state = {name.replace("Label", "fileState"): "/home/a/imgs/p.jpg\t1\n"}
    dataset = scans({"imgs/p.jpg": None, name: f"imgs/p.jpg\t{json.dumps(boxes, ensure_ascii=False)}\n", **state})
    (record,) = dataset.records()
    assert [(found["text"], found["polygon"]) for found in record["lines"]] == [(FIRST, polygons[0]), ("", polygons[1])]
    assert (record["text"], noted(dataset, "illegible")) == (FIRST, 1)
    with pytest.raises(InputError, match="JSON in place of a transcription"):
        scans({name.replace("Label", "fileState"): ""}, format="listing")


@pytest.mark.parametrize("named", [True, False])
def test_ink_in_other_units_is_drawn_at_a_legible_size(scans, named):
    files = {}
    for number, (units, factor) in enumerate([("cm", 0.008), ("dev", 10), ("dev", 5)]):
        channels = "".join(f'<channel name="{axis}" units="{units * named}"/>' for axis in "XY")
        trace = ", ".join(f"{x * factor} {y * factor}" for x, y in [(200, 0), (195, 100), (25, 100), (0, 12)])
        body = f'<traceFormat>{channels}</traceFormat><annotation type="truth">ب</annotation><trace>{trace}</trace>'
        files[f"{number}.inkml"] = f"<ink>{body}</ink>"
    dataset = scans(files)
    assert [record["height"] - 9 for record in dataset.records()] == [48, 64, 32]
    assert noted(dataset, "other units") == 1
