import cv2
import numpy as np
import pytest

from baselines.layout import find_lines
from baselines.layout.clustering import clusters
from baselines.layout.model import shipped_page_model
from baselines.layout.reading_order import in_reading_order
from baselines.layout.sighting import SIGHTING
from baselines.page import read_page
from datagen import Recipe, Samples
from tests.baselines.drawn_pages import CELLS, PITCH, PROSE, VERSES, Sheet, shipped_crnn, table

CUT_IN_TWO = pytest.mark.xfail(reason="the shipped page model takes the rows under the span for a second table")


def assert_finds(sheet, within=3):
    found = [line.box for line in find_lines(sheet.image)]
    assert len(found) == len(sheet.boxes)
    assert np.abs(np.subtract(found, sheet.boxes)).max() <= within


def tables(image):
    page = read_page(image, shipped_page_model(), shipped_crnn().line_reader())
    return [region for region in page.regions if region.cells]


@pytest.mark.parametrize("seed", range(5))
def test_clusters_are_scipy_s_by_average_linkage(seed):
    from scipy.cluster.hierarchy import fcluster, linkage
    from scipy.spatial.distance import pdist, squareform

    distances = pdist(np.random.default_rng(seed).random((40, 2)))
    labels = fcluster(linkage(distances, "average"), 0.3, "distance")
    expected = sorted(np.flatnonzero(labels == label).tolist() for label in set(labels))
    assert clusters(1 - squareform(distances), 0.7) == expected


def test_verse_is_read_across():
    assert_finds(Sheet(760, 520).prose(700, 50).verse(720, 240))


def test_two_columns_of_prose_are_read_down():
    sheet = Sheet(1160, 440)
    for right in (1120, 550):
        sheet.prose(right, 50).put("وعاد إلى بيته.", right, 50 + 4 * PITCH).put(PROSE[1], right, 50 + 5 * PITCH)
    assert_finds(sheet)


def test_a_running_head_and_a_headline_come_before_ruled_columns():
    sheet = (
        Sheet(1160, 480).put("مجلة العلوم", 1120, 40).rule(40, 60, 1120, 60).put("رحلة في البحر الواسع", 900, 160, 36)
    )
    right = 1120
    for _ in range(2):
        sheet.prose(right, 250).put("وعاد", right, 250 + 4 * PITCH)
        left = min(box[0] for box in sheet.boxes[-5:])
        sheet.rule(left - 9, 220, left - 9, 440)  # in a gutter no wider than a space may be
        right = left - 16
    assert_finds(sheet)


def test_letters_that_touch_a_frame_are_kept():
    sheet = Sheet(640, 260).prose(580, 60)
    for inset in (0, 7):
        cv2.rectangle(sheet.image, (30 - inset, 20 - inset), (580 + inset, 230 + inset), 0, 2)
    assert_finds(sheet, within=5)


def test_dotted_leaders_and_pictures_are_not_text():
    sheet = Sheet(860, 260).prose(820, 60)
    sheet.image[212:214, 300:820] = np.resize([0, 0, 255, 255, 255], 520)
    cv2.circle(sheet.image, (110, 120), 70, 70, cv2.FILLED)
    assert_finds(sheet)


def test_light_text_on_a_dark_banner_is_found():
    sheet = Sheet(640, 300).put("أخبار المدرسة اليوم", 600, 50, 16).darken(0, 0, 640, 80).prose(600, 130)
    assert_finds(sheet)
    assert np.median(find_lines(sheet.image)[0].image) == 255


@pytest.mark.parametrize(
    "look", ["grid", pytest.param("level rules", marks=CUT_IN_TWO), "dark head", "skewed", "cut close"]
)
def test_a_table_has_its_spans_and_its_empty_and_wrapped_cells(look):
    sheet = table(Sheet(640, 380).put(PROSE[0], 580, 45), 580, 80, upright_rules=look != "level rules")
    image = sheet.put(PROSE[1], 580, 362).darken(60, 80, 582, 132 if look == "dark head" else 80).image
    if look == "skewed":
        image = cv2.warpAffine(image, cv2.getRotationMatrix2D((320, 190), 2.5, 1), (640, 380), borderValue=255)
    elif look == "cut close":
        image = image[80:326, 60:582].copy()
    (found,) = tables(image)
    cells = [(*cell[:4], len(cell.lines)) for cell in found.cells if cell.lines]
    assert cells == [(*cell[:4], len(cell[4])) for cell in CELLS if cell[4]]


def test_a_table_without_rules_is_read_across():
    sheet = Sheet(700, 300)
    for row, verse in enumerate(VERSES[:5]):
        for column, word in enumerate(sorted(verse[0].split(), key=len)[-3:]):
            sheet.put(word, 660 - 240 * column, 50 + 50 * row)
    assert_finds(sheet)
    assert len(tables(sheet.image)[0].cells) == 15


def test_justified_narrow_columns_are_neither_table_nor_verse():
    settings = {"paper": "a5", "sizes": 24, "dpi": 90, "columns": 2, "align": "spaces", "degrade": "none"}
    sample = Samples(Recipe(kind="pages", fonts="amiri", **settings))[0]
    found = [line.box for line in find_lines(sample.image)]
    assert np.abs(np.subtract(found, [line["box"] for line in sample.truth["lines"]])).max() <= 3


def test_the_bar_of_a_kaf_is_no_line_of_its_own():
    sheet = Sheet(640, 330)
    for number, text in enumerate(PROSE):
        sheet.put(text, 600, 60 + 70 * number)
    cv2.line(sheet.image, (400, 106), (424, 95), 0, 3)
    assert len(find_lines(sheet.image)) == 4


def test_a_polygon_holds_its_ink_and_the_baseline_lies_under_the_letters():
    sheet = Sheet(640, 90).put(PROSE[0], 600, 50)
    (line,) = find_lines(sheet.image)
    inside = cv2.fillPoly(np.zeros_like(sheet.image), [line.polygon.astype(np.int32)], 1)
    assert inside[sheet.image < 128].all()
    x0, y0, x1, y1 = sheet.boxes[0]
    assert not inside[y0:y1, x0:x1].all()
    assert np.abs(line.baseline[[0, -1]] - [(x0, 50), (x1, 50)]).max() <= 2


def test_a_line_keeps_a_last_word_that_has_no_tall_letter():
    sheet = Sheet(640, 300).prose(600, 50).put("كل صحيفة حديثة سيئة", 600, 50 + 4 * PITCH)
    assert_finds(sheet)


def test_a_small_line_close_under_a_heading_is_its_own():
    sheet = Sheet(640, 340).put("مؤسسة الخدمات العامة", 600, 50, 18).put("خدمة العملاء والمراجعة", 600, 76, 9)
    for number, text in enumerate(PROSE):
        sheet.put(text, 600, 140 + 56 * number)
    assert_finds(sheet)


def test_a_cut_across_the_page_outweighs_scores_that_run_down_its_first_column():
    # Two stories, one over the other. Each has two columns under a headline, which no cut down the page can pass.
    boxes = []
    for top in (0, 300):
        boxes.append((0, 400, top))
        boxes += [(left, left + 180, top + 50 + 20 * row) for left in (220, 0) for row in range(10)]
    records = np.zeros(len(boxes), SIGHTING)
    records["ends"], records["ascent"], records["descent"] = [[(x0, y), (x1, y)] for x0, x1, y in boxes], 11, 4
    numbers = np.arange(len(boxes))
    before = np.where(numbers[:, None] < numbers, 0.9, 0.1)
    before[11:21, 22:32], before[22:32, 11:21] = 0.2, 0.8
    np.fill_diagonal(before, 0.5)
    units = [[number] for number in np.random.default_rng(0).permutation(numbers).tolist()]
    assert in_reading_order(units, records, 0.9 * np.eye(len(boxes), k=1), before) == [[number] for number in numbers]


@pytest.mark.parametrize("turns", [1, 3])
def test_a_table_on_its_side_is_read_with_its_numbers(turns):
    rows = [
        ("المحافظة", "المساحة", "الإنتاج"),
        ("الشمالية", "1450", "372"),
        ("الجنوبية", "927", "184"),
        ("الوسطى", "543", "261"),
    ]
    grid = Sheet(560, 220)
    for row, texts in enumerate(rows):
        for column, text in enumerate(texts):
            x, y = 550 - 180 * column, 10 + 50 * row
            grid.put(text, x - 14, y + 34).rule(x - 180, y, x, y).rule(x - 180, y + 50, x, y + 50)
            grid.rule(x, y, x, y + 50).rule(x - 180, y, x - 180, y + 50)
    sheet = Sheet(640, 1000).prose(600, 50).prose(600, 226)
    sheet.image[410:970, 200:420] = np.rot90(grid.image, turns)
    page = read_page(sheet.image, shipped_page_model(), shipped_crnn().line_reader())
    (found,) = [region for region in page.regions if region.cells]
    assert [page.texts[line] for line in found.lines] == [text for texts in rows for text in texts]


def test_an_english_table_on_an_arabic_page_runs_from_the_left():
    sheet = Sheet(640, 460).prose(600, 50)
    for row, texts in enumerate(
        [("Name", "City", "Grade"), ("Helen", "Dublin", "First"), ("Martin", "Oxford", "Second")]
    ):
        for column, text in enumerate(texts):
            x, y = 230 + 180 * column, 240 + 50 * row
            sheet.put(text, x - 50, y + 34).rule(x - 180, y, x, y).rule(x - 180, y + 50, x, y + 50)
            sheet.rule(x, y, x, y + 50).rule(x - 180, y, x - 180, y + 50)
    (found,) = tables(sheet.image)
    assert not found.is_rtl
