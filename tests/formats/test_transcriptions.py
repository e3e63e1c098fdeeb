"""Other tools' lists, and the order of their labels going in and out."""

import bz2
import gzip
import json
import lzma

import arabic_reshaper
import pytest
from bidi import get_display

from datagen import InputError, export_dataset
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


def test_a_cell_under_no_header_is_counted(scans):
    assert noted(scans({"0.png": None, "a.csv": f"image,text,\n0.png,{NUMBERED},"}), "beyond the named") == 1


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


def test_visual_order_in_base_letters_is_warned_of_and_an_option_decides(scans, caplog):
    labels = ["ذهب إلى المدرسة 12 مرة", "قال (نعم) في Open Data (Lab) مرة"]
    files = {**IMAGES, **{f"{number}.gt.txt": get_display(text) for number, text in enumerate(labels)}}
    scans(files)
    assert "--text-order visual" in caplog.text
    assert texts(scans(files, text_order="visual")) == labels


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
