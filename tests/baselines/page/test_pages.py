import cv2
import jiwer
import numpy as np
import pytest
from lxml import html
from markdown_it import MarkdownIt

from datagen import Recipe, Samples
from datagen.recognizer import Input
from tests.baselines.drawn_pages import CELLS, PROSE, VERSES, Sheet, shipped_crnn, table


@pytest.fixture(scope="module")
def crnn():
    return shipped_crnn()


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


@pytest.mark.xfail(reason="the shipped page model takes four ragged lines without stops, under a title, for a list")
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


@pytest.mark.xfail(reason="the shipped page model takes a note without a number for a paragraph")
def test_notes_and_the_page_number_are_named(crnn):
    sheet = Sheet(640, 420).prose(600, 50).rule(400, 225, 600, 225).put(PROSE[0], 600, 255, 9).put("124", 340, 380)
    (lines,) = crnn.read([Input(sheet.image, "page")])
    assert [line.region_type for line in lines] == ["paragraph"] * 4 + ["footnote", "page-number"]


@pytest.mark.parametrize("digit", "١٢٣٥٧٩")
def test_a_lone_digit_is_read_as_a_line_and_as_a_page_number(crnn, digit):
    sheet = Sheet(640, 420).prose(600, 50).put(digit, 600, 226).put(PROSE[0], 600, 270).put(digit, 340, 380)
    (lines,) = crnn.read([Input(sheet.image, "page")])
    assert [line.text for line in lines[4::2]] == [digit, digit]
    assert lines[-1].region_type == "page-number"


def test_blots_and_dot_leaders_are_no_text(crnn):
    sheet = Sheet(640, 460).prose(600, 50).put("الفصل الأول", 600, 240).put("١٢", 120, 240)
    sheet.image[238:240, 130:470] = np.resize([0, 0, 255, 255, 255, 255], 340)
    cv2.ellipse(sheet.image, (400, 320), (9, 7), 30, 0, 360, 0, cv2.FILLED)
    for centre in ((300, 380), (307, 386), (296, 389)):
        cv2.circle(sheet.image, centre, 6, 0, cv2.FILLED)
    (lines,) = crnn.read([Input(sheet.image, "page")])
    assert " ".join(line.text for line in lines[4:]) == "الفصل الأول ١٢"


@pytest.mark.parametrize("number", ["٢", "٤٢", "٥٣", "١٠"])
def test_a_page_number_in_heavy_type_is_no_blot(crnn, number):
    sheet = Sheet(640, 420).prose(600, 50).put(number, 340, 380, 14)
    sheet.image[300:] = cv2.erode(sheet.image[300:], np.ones((2, 2), np.uint8))
    assert crnn.read([Input(sheet.image, "page")])[0][-1].text == number


def test_each_line_of_a_page_is_written_in_its_own_language(crnn):
    texts = [*PROSE[:3], "این کتاب را دیروز از یک کتابفروشی کوچک خریدیم", "یہ کتاب میں نے کل ایک دکان سے خریدی تھی"]
    sheet = Sheet(640, 300)
    for number, text in enumerate(texts):
        sheet.put(text, 600, 50 + 50 * number)
    assert [line.text for line in crnn.read([Input(sheet.image, "page")])[0]] == texts


@pytest.mark.parametrize("angle", [0, 4, 90])
def test_each_word_s_box_is_on_its_ink(crnn, angle):
    effects = [{"name": "rotation", "angle": angle}]
    page = Samples(
        Recipe(kind="pages", paper="120x90", sizes=13, fonts="noto-naskh-arabic", marks="strip", effects=effects)
    )[0]
    found = [word for line in crnn.read([Input(page.image, "page")])[0] for word in line.words]
    truths = [
        (line["text"][slice(*word["span"])], word["box"]) for line in page.truth["lines"] for word in line["words"]
    ]
    right = [
        any(word.text == text and np.abs(np.subtract(word.box, box)).max() <= 4 for word in found)
        for text, box in truths
    ]
    assert np.mean(right) > 0.9
