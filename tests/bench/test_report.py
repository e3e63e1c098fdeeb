import csv
import json
from html import escape
from pathlib import Path

import cv2
import lxml.html
import numpy as np
import pytest

import bench
from bench.reporting.diff import diff_pieces
from datagen import InputError
from datagen.arabic.joining import ZWJ, split_letters

HOSTILE = '</p><script>document.title="run"</script><img src=x>|'


@pytest.fixture
def files(glyphs, lines):
    for name, data, field in ((f"={HOSTILE}", glyphs, "label"), ("reader", lines, "text")):
        given = [{"id": x["id"], field: HOSTILE + x[field][3:]} for x in data.records("test")]
        Path("p.jsonl").write_text("\n".join(map(json.dumps, given)))
        result = bench.score("p.jsonl", data.path, name=name)
        timed = {**result, "timing": {"samples_per_second": 10.0}}
        Path(result["folder"], "result.json").write_text(json.dumps(timed))
    return bench.report()


def check_page(html):
    page = lxml.html.fromstring(html)
    assert page.findtext(".//title") == "mashq benchmark report"
    assert not page.xpath("//script | //link")
    assert {source[:11] for source in page.xpath("//@src")} == {"data:image/"}
    assert HOSTILE in page.xpath("string(//table)")
    assert len(page.xpath("//svg")) == 2
    assert "<script>" in "".join(page.xpath("//p[@dir='rtl']//text()"))


def test_users_text_stays_text(files):
    html, markdown, table = (path.read_text("utf-8") for path in files)
    check_page(html)
    assert "<script" not in markdown
    assert "x>|" not in markdown
    rows = list(csv.DictReader(table.splitlines()))
    assert {row["recognizer"] for row in rows} == {f"'={HOSTILE}", "reader"}
    assert {"", "font", "size", "form"} <= {row["by"] for row in rows}


def test_in_a_browser(files, browser):
    check_page(browser(files[0]))


def test_the_scores_are_in_view_on_a_phone(files, browser):
    script = """
        const cells = [...this.contentDocument.querySelectorAll('.grid a')];
        const boxes = cells.filter(cell => cell.textContent.endsWith('%')).map(cell => cell.getBoundingClientRect());
        document.body.textContent = JSON.stringify(boxes.map(box => [box.left, box.right]))
    """
    frame = Path("frame.html")
    page = escape(files[0].read_text("utf-8"))
    frame.write_text(f'<meta charset="utf-8"><iframe width="390" onload="{script}" srcdoc="{page}"></iframe>', "utf-8")
    scores = json.loads(lxml.html.fromstring(browser(frame)).findtext("body"))
    assert [0 <= left < right <= 390 for left, right in scores] == [True, True]


def test_it_opens_with_who_is_best_and_whether_that_may_be_chance(tmp_path):
    truth = "ذهب الولد إلى المدرسة"
    (data := tmp_path / "scans").mkdir()
    for number in range(30):
        cv2.imwrite(str(data / f"{number}.png"), np.full((20, 99 + number), 200, np.uint8))
        (data / f"{number}.gt.txt").write_text(truth, "utf-8")

    def overview(**wrong_lines):
        for name, wrong in wrong_lines.items():
            given = [{"id": f"{n}.png", "text": truth[n < wrong :]} for n in range(name == "absent", 30)]
            Path("p.jsonl").write_text("\n".join(map(json.dumps, given)))
            bench.score("p.jsonl", data, name=name)
        html, markdown, _ = (path.read_text("utf-8") for path in bench.report())
        assert html.count("the character error rate") == markdown.count("the word error rate") == 1
        grid = lxml.html.fromstring(html).find(".//table")
        verdict = grid.xpath("string(.//tr[@class='verdict'])")
        assert verdict in markdown
        return verdict, grid

    assert overview(good=1)[0] == "Only good (0.16%) was run."
    # Six lines of six one way have a chance of 2 in 64 by the sign test, and five of five one of 2 in 32.
    assert overview(poor=7)[0] == "good (0.16%) is best, and its lead over poor (1.11%) is beyond chance."
    assert overview(fair=6)[0] == "good (0.16%) is best, but its lead over fair (0.95%) may be chance."
    verdict, grid = overview(equal=1, absent=0)
    assert "tied" in verdict and set(grid.xpath(".//td[@class='best']/@data-recognizer")) == {"good", "equal"}
    assert grid.xpath(".//td[@data-recognizer='absent']/*[@class='caveat']/text()") == ["1 failed"]


def test_a_report_replaces_a_report_and_nothing_else(files):
    assert bench.report() == files
    files[1].write_text("my notes")
    with pytest.raises(InputError, match="is kept"):
        bench.report()
    assert files[1].read_text() == "my notes"


@pytest.mark.parametrize(("truth", "answer"), [("بيتنا كبير", "بنتنا كثيرة"), ("سَلام", "سُلأم"), ("من هو", "منهو")])
def test_each_piece_of_a_diff_joins_as_in_the_whole_text(truth, answer):
    sides = diff_pieces(truth, answer)
    assert any(piece.differs for piece in sides[0])
    for text, pieces in zip((truth, answer), sides, strict=True):
        assert "".join(piece.text for piece in pieces).replace(ZWJ, "") == text
        alone = [letter.form for piece in pieces for letter in split_letters(piece.text)]
        assert alone == [letter.form for letter in split_letters(text)]
        assert ("لا" in text) == any("لا" in piece.text for piece in pieces)
