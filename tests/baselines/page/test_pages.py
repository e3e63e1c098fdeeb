import cv2
import jiwer
import numpy as np
import pytest
from lxml import html
from markdown_it import MarkdownIt

from baselines.crnn import Crnn
from baselines.page import LineReading, read_page
from baselines.page.page import is_verse
from datagen.recognizer import Input
from tests.baselines.drawn_pages import CELLS, PROSE, VERSES, Sheet, table


@pytest.fixture(scope="module")
def crnn():
    reader = Crnn()
    reader.load(reader.shipped_model())
    return reader


def assert_reads(found, texts):
    assert len(found) == len(texts)
    assert jiwer.cer(texts, found) < 0.06


@pytest.mark.parametrize("turns", range(4))
def test_a_turned_page_is_read_and_its_boxes_lie_in_the_image_as_it_came(crnn, turns):
    sheet = Sheet(640, 250).prose(600, 50)
    (lines,) = crnn.read([Input(np.rot90(sheet.image, turns), "page")])
    assert_reads([line.text for line in lines], PROSE)
    x0, y0, x1, y1 = sheet.boxes[0]
    first = np.zeros_like(sheet.image)
    first[y0:y1, x0:x1] = 1
    x, y, width, height = cv2.boundingRect(np.rot90(first, turns).copy())
    assert lines[0].box == pytest.approx((x, y, x + width, y + height), abs=2)
    direction = np.subtract(lines[0].baseline[-1], lines[0].baseline[0]) / (x1 - x0)
    assert direction == pytest.approx([(1, 0), (0, -1), (-1, 0), (0, 1)][turns], abs=0.05)


def test_large_print_is_reduced_and_its_boxes_are_not(crnn):
    sheet = Sheet(560, 120).put(PROSE[0], 540, 45).put(PROSE[1], 540, 90)
    (lines,) = crnn.read([Input(cv2.resize(sheet.image, None, fx=5, fy=5, interpolation=cv2.INTER_CUBIC), "page")])
    assert_reads([line.text for line in lines], PROSE[:2])
    assert np.abs(np.divide([line.box for line in lines], 5) - sheet.boxes).max() <= 2


def test_a_page_is_parsed_into_its_parts(crnn):
    sheet = Sheet(760, 800).put("رحلة في البحر", 520, 60, 22).prose(700, 125).verse(720, 320, VERSES[:1])
    table(sheet, 640, 360)
    for number, text in enumerate(("قراءة الكتاب", "كتابة الدرس")):
        cv2.circle(sheet.put(text, 660, 660 + 44 * number).image, (679, 653 + 44 * number), 4, 0, cv2.FILLED)
    (markdown,) = crnn.parse([Input(sheet.image, "page")])
    page = html.fromstring(MarkdownIt().render(markdown))
    assert [part.tag for part in page] == ["h1", "p", "blockquote", "table", "ul"]
    texts = [" ".join(part.text_content().split()) for part in page[:3]]
    assert_reads(texts, ["رحلة في البحر", " ".join(PROSE), " ".join(VERSES[0])])
    cells = page.xpath("//td|//th")
    assert [(int(x.get("rowspan", 1)), int(x.get("colspan", 1))) for x in cells] == [x[2:4] for x in CELLS]
    assert_reads([x.text or "-" for x in cells], [" ".join(x[4]) or "-" for x in CELLS])
    assert_reads(page.xpath("//li/text()"), ["قراءة الكتاب", "كتابة الدرس"])


def test_notes_and_the_page_number_are_named(crnn):
    sheet = Sheet(640, 420).prose(600, 50).rule(400, 225, 600, 225).put(PROSE[0], 600, 255, 9).put("124", 340, 380)
    (lines,) = crnn.read([Input(sheet.image, "page")])
    assert [line.region_type for line in lines] == ["paragraph"] * 4 + ["footnote", "page-number"]


def test_a_receipt_s_fields_are_no_rows_of_its_table(crnn):
    sheet = Sheet(460, 290)
    rows = [("البائع:", "طارق"), ("الصنف", "الحجم"), ("عصير", "كبير"), ("حليب", "صغير"), ("الدفع:", "نقدا")]
    for number, (key, value) in enumerate(rows):
        sheet.put(key, 420, 52 + 48 * number).put(value, 150, 52 + 48 * number)
    for number in range(6):
        sheet.rule(30, 22 + 48 * number, 430, 22 + 48 * number)
    page = html.fromstring(MarkdownIt().render(crnn.parse([Input(sheet.image, "page")])[0]))
    assert [(part.tag, len(part)) for part in page] == [("p", 0), ("table", 3), ("p", 0)]


def test_the_text_overrules_the_shape_of_two_columns():
    prose = [(f"{a}. ثم", f"قال. {b[:-n]}") for n, (a, b) in enumerate(VERSES, 1)]
    plain = [(a, b[:-n]) for n, (a, b) in enumerate(VERSES, 1)]
    assert is_verse(VERSES, by_shape=False)
    assert is_verse([(b, b) for _, b in plain], by_shape=False)
    assert not is_verse(prose, by_shape=True)
    assert [is_verse(plain, by_shape) for by_shape in (True, False)] == [True, False]


@pytest.mark.parametrize("digit", "١٢٣٥٧٩")
def test_a_lone_digit_is_read_as_a_line_and_as_a_page_number(crnn, digit):
    sheet = Sheet(640, 420).prose(600, 50).put(digit, 600, 226).put(PROSE[0], 600, 270).put(digit, 340, 380)
    (lines,) = crnn.read([Input(sheet.image, "page")])
    assert [line.text for line in lines[4::2]] == [digit, digit]
    assert lines[-1].region_type == "page-number"


def test_a_short_line_is_judged_by_its_ink_and_not_by_the_reader_s_confidence():
    sheet = Sheet(640, 420).prose(600, 50).put("٥", 600, 226)
    cv2.ellipse(sheet.image, (400, 280), (9, 7), 30, 0, 360, 0, cv2.FILLED)
    for centre in ((300, 340), (307, 346), (296, 349)):
        cv2.circle(sheet.image, centre, 6, 0, cv2.FILLED)

    def read_line(image):
        is_ring = (image < 128).sum() < 100
        return LineReading(PROSE[0], 0.99) if image.shape[1] > 200 else LineReading("٥", 0.3 if is_ring else 0.95)

    *_, last = lines = read_page(sheet.image, read_line)
    assert len(lines) == 5
    assert last.box == pytest.approx(sheet.boxes[-1], abs=2)


@pytest.mark.parametrize("number", ["٢", "٤٢", "٥٣", "١٠"])
def test_a_page_number_in_heavy_type_is_no_blot(number):
    sheet = Sheet(640, 420).prose(600, 50).put(number, 340, 380, 14)
    sheet.image[300:] = cv2.erode(sheet.image[300:], np.ones((3, 3), np.uint8))
    lines = read_page(sheet.image, lambda image: LineReading(PROSE[0] if image.shape[1] > 200 else number, 0.8))
    assert lines[-1].text == number
