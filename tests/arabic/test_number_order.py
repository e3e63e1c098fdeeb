"""Numbers are drawn in the order in which people read them, and text with no Arabic runs from the left."""

import json
import re
import shutil
import subprocess
from html import escape, unescape

import pytest

from datagen import Recipe, Samples
from datagen.arabic.bidi import base_direction, visual_order
from datagen.arabic.controls import drawn_order, resolve
from datagen.arabic.visual_order import line_direction, to_logical_order, to_visual_order

# Braces are around what is read from the left as a whole. All else follows Unicode's algorithm.
WESTERN = [
    "اتصل على {+966 50 123 4567} اليوم",
    "أرسل إلى {+966-50-123-4567}.",
    "مكتبنا {(+971) 4 123 4567} أو {+1 (555) 123-4567}",
    "مكتبنا {+44 (0)20 7946 0958}، {050 123 4567}",
    "مكتبنا ({00966 50 123 4567}) صباحا",
    "مكتبنا {(02) 2345-6789} أو {(212) 555-1234} أو {06 12 34 56 78} صباحا",
    "مكتبنا {800 123 4567} أو {555-123-4567} صباحا",
    "هاتف المكتب: {2345 6789} صباحا",
    "دفع بها {4111 2222 3333 4444} أمس",
    "دفع بها {4111-1111-1111-1111} و {3782 822463 10005} أمس",
    "دفع بها {**** **** **** 1234} أو {4111 **** **** 1234} أمس",
    "حول إلى {SA03 8000 0000 6080 1016 7519} أمس",
    "حول إلى {GB29 NWBK 6016 1331 9268 19} أمس",
    "هويته {784-1990-1234567-1} قديمة",
    "الرصيد {-230.50} ريال",
    "الرصيد: {−1,230.50}.",
    "تغير ({+3.5%}) ثم {-12%} ثم {-$40} ثم {±0.5}",
    "الحرارة {-5} و{-7} درجات",
    "بلغ {1 250 000} ثم {12 500.75} ثم {-3 000} دينار",
    "في الأعوام 1990 1991 1992 1993 وحدها",
    "في الأعوام 1948 1956 1967 1973 وحدها",
    "في الأعوام 622 750 1258 وحدها",
    "رقم 2019 2020 وحدهما",
    "بين 1990-1995 و 1990 - 1995 و 2008-09 فقط",
    "بين 1410هـ-1990م و 100-2000 فقط",
    "الصفحات 12-15 20-25 30-35 فقط",
    "الدرجات 10 20 30 40 50 ثم 120 85 240 310 فقط",
    "المبالغ 1000 2000 3000 4000 فقط",
    "الأيام 01 02 03 04 فقط",
    "في 01-02-2024 أو 2024-01-15 أو 2024/01/15 من 08:00-09:30 صباحا",
    "فيتامين ب-12 و كوفيد-19 و 3+4 و -12- هنا",
    "1- الفصل الأول",
]
DIGITS = ("0123456789", "٠١٢٣٤٥٦٧٨٩", "۰۱۲۳۴۵۶۷۸۹")
CASES = [case.translate(str.maketrans(DIGITS[0], digits)) for digits in DIGITS for case in WESTERN]
MEASURE = """<script>
const orders = [...document.querySelectorAll("p")].map(line => {
  const places = [], nodes = document.createTreeWalker(line, NodeFilter.SHOW_TEXT), range = new Range();
  while (nodes.nextNode()) for (let at = 0; at < nodes.currentNode.length; at++) {
    range.setStart(nodes.currentNode, at); range.setEnd(nodes.currentNode, at + 1);
    const box = range.getBoundingClientRect();
    places.push(box.left + box.right);
  }
  return places;
});
document.body.textContent = JSON.stringify(orders);
</script>"""


def label(case):
    return re.sub("[{}]", "", case)


def from_left(text, direction="script"):
    return "".join(text[at] for at in visual_order(resolve(text, direction)[2]))


def drawn_lines(tmp_path, text, kind="lines", **settings):
    (tmp_path / "text.txt").write_text(text, "utf-8")
    recipe = Recipe(kind=kind, text=tmp_path / "text.txt", fonts="noto-sans-arabic", degrade="none", **settings)
    return [line for sample in Samples(recipe) for line in sample.truth["lines"]]


def by_boxes(line):
    letters = sorted(line["letters"], key=lambda letter: letter["box"][0] + letter["box"][2])
    return "".join(line["text"][slice(*letter["span"])] for letter in letters)


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium")
def test_the_order_is_chromiums_where_each_number_is_marked_as_left_to_right(tmp_path):
    lines = (escape(case).replace("{", '<bdo dir="ltr">').replace("}", "</bdo>") for case in CASES)
    page = "".join(f'<p dir="rtl" style="white-space: pre">{line}</p>' for line in lines)
    (tmp_path / "page.html").write_text(f'<meta charset="utf-8">{page}{MEASURE}', "utf-8")
    flags = [
        "--headless",
        "--no-sandbox",
        "--host-resolver-rules=MAP * ~NOTFOUND",
        f"--user-data-dir={tmp_path / 'profile'}",
    ]
    flags += ["--disable-background-networking", "--disable-component-update"]
    command = ["chromium", *flags, "--dump-dom", (tmp_path / "page.html").as_uri()]
    shown = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    places = json.loads(unescape(re.search("<body>(.*)</body>", shown, re.DOTALL)[1]))
    for text, own in zip(map(label, CASES), places, strict=True):
        expected = "".join(text[at] for at in sorted(range(len(text)), key=own.__getitem__))
        # The two letters of a ligature have one place, so only the others are compared.
        assert re.sub("[ء-ي]", "ب", from_left(text)) == re.sub("[ء-ي]", "ب", expected), text


@pytest.mark.parametrize("case", CASES)
def test_a_number_stays_whole_in_any_direction_and_comes_back_from_visual_order(case):
    text = label(case)
    for number in re.findall("{(.*?)}", case):
        assert number in from_left(text, "rtl") and number in from_left(text, "ltr")
    assert to_logical_order(to_visual_order(text)) == text


def test_a_latin_word_stays_before_its_number():
    assert from_left("اتصل Tel +966 50 123 4567 غدا").startswith("ادغ Tel +966 50 123 4567")


@pytest.mark.parametrize("text", ["12 34", "١٢ ٣٤", "٢٠٢٤-٠١-١٥", "٢٥٪", "-٢٣٠٫٥٠", "Total: 12 (net).", "Room ١٢ ٣٤"])
def test_text_with_no_right_to_left_letter_runs_from_the_left(text, tmp_path):
    [line] = drawn_lines(tmp_path, text)
    assert (line["text"], line["direction"], by_boxes(line)) == (text, "ltr", text.replace(" ", ""))
    assert drawn_order(line) == list(range(len(text)))
    assert base_direction(text, "auto") == line_direction(text) == "ltr"
    assert to_logical_order(to_visual_order(text, "ltr")) == text


def test_rtl_in_so_many_words_is_obeyed_but_for_whole_numbers(tmp_path):
    lines = drawn_lines(tmp_path, "12 34\nNet.\n4111 2222 3333 4444", direction="rtl")
    assert [(line["direction"], by_boxes(line)) for line in lines] == [
        ("rtl", "3412"), ("rtl", ".Net"), ("rtl", "4111222233334444"),
    ]  # fmt: skip


@pytest.mark.parametrize("text", ["٢٥٪", "١٢.", "١٢ -", "بين 1990- 1995 فقط"])
def test_numbers_from_an_arabic_page_come_back_from_visual_order(text):
    assert to_logical_order(to_visual_order(text, "rtl")) == text


def test_a_pattern_of_card_numbers_is_drawn_as_typed():
    for sample in Samples(Recipe(kind="lines", pattern=r"4\d{3}( \d{4}){3}", count=5, fonts="amiri")):
        assert by_boxes(sample.truth["lines"][0]) == sample.truth["text"].replace(" ", "")


@pytest.mark.parametrize("number", ["+966 50 123 4567", "٤١١١ ٢٢٢٢ ٣٣٣٣ ٤٤٤٤"])
def test_a_number_keeps_its_order_across_a_line_break(number, tmp_path):
    text = f"قل لهم {number} غدا"
    lines = drawn_lines(tmp_path, text, max_width=150, sizes=12)
    assert " ".join(line["text"] for line in lines) == text
    parts = [(part[0], line) for line in lines if (part := re.search(r"\+?\d[\d ]*\d", line["text"]))]
    assert len(parts) > 1
    for part, line in parts:
        assert part.replace(" ", "") in by_boxes(line)
        assert part in "".join(line["text"][at] for at in drawn_order(line))


def test_a_line_that_an_earlier_release_drew_is_exported_as_it_was_drawn():
    line = {"text": "ب -5", "direction": "rtl", "letters": [{"span": [0, 1]}]}
    assert drawn_order(line) == [3, 2, 1, 0]


@pytest.mark.parametrize(
    ("number", "after"),
    [("12 500", "دينار"), ("250 750", "€"), ("+966 - 50 - 1234567", "فقط"), ("+ 966 50 123 4567", "فقط")],
)
def test_short_amounts_and_loosely_typed_phones_stay_whole(number, after):
    assert number in from_left(f"هو {number} {after}")
