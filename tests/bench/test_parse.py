"""The task `parse`. TEDS is checked against `apted`, and chrF against sacreBLEU."""

import json
import random
from pathlib import Path

import lxml.etree
import lxml.html
import pytest
import sacrebleu
from apted import APTED, Config
from hypothesis import given
from hypothesis import strategies as st
from rapidfuzz.distance import Levenshtein

import bench
from bench import Scoring, normalise
from bench.metrics.chrf import chrf
from bench.metrics.teds import page_teds
from bench.tasks import get_task
from datagen import InputError
from datagen.formats.markdown_text import TextBlock, TextCell, plain_text, text_blocks
from tests.bench.scans import put, put_image

A = "ذهب الولد إلى المدرسة في الصباح الباكر وهو يحمل حقيبته الثقيلة على ظهره ويغني"
B = "كانت السماء صافية والطيور تحلق فوق الحقول الخضراء الممتدة حتى الأفق البعيد جدا"
C = "تقرير الشركة عن مبيعات الربع الأخير من السنة يظهر نموا واضحا لدى جميع الفروع"
TABLE = "<table><tr><th>الصنف</th><th>العدد</th></tr><tr><td>قلم</td><td>12</td></tr></table>"
PIPES = "| الصنف | العدد |\n|---|--:|\n| **قلم** | ١٢ |"
PAGE = f"# عنوان\n\n{A}\n\n{TABLE}\n\n1. أولا\n2. ثانيا\n\n- بند\n\n![](figure)\n\n<span class='footnote'>{B}</span>"


def measure(truths, answers, task="parse", **rules):
    rows = [{"markdown": truth, "text": truth} for truth in truths]
    metrics = get_task(task).measure(rows, answers, Scoring(**rules)).metrics
    return {name: metric.value() for name, metric in metrics.items()}


@pytest.mark.parametrize(
    "answer",
    [
        PAGE,
        PAGE.replace("\n", "\r\n"),
        f"```markdown\n{PAGE}\n```",
        f'<div dir="rtl">\n{PAGE}\n</div>',
        f"عنوان\n===\n\n*{A}*\n\n{PIPES}\n\n1. أولا\n\n2. ثانيا\n\n• بند\n\n![ر](data:image/png;base64,AAAA)\n\n> {B}",
        f"<html><head><title>x</title><style>p {{}}</style></head><body><h2>عنوان</h2><p>{A}<TABLE border=1><thead><tr>"
        f"<td>الصنف<td>العدد<tbody><tr><td><b>قلم</b><td>&#49;2</table><ol><li>أولا<li>ثانيا</ol><ul><li>بند</ul>{B}",
        f"**عنوان**\n\n    {A}\n\n```html\n{TABLE}\n```\n1\\. أولا\n2\\. ثانيا\n\n* بند\n\n<page_note>{B}</page_note>",
        f"عنوان\n{A}\n{TABLE}\n1. أولا\n2. ثانيا\n\n---\n\n## بند\n[{B}](http://example.org)",
    ],
)
def test_the_markup_does_not_count(answer):
    assert measure([PAGE], [answer]) == {"cer": 0, "teds": 1, "reading_order": 1, "wer": 0, "chrf": 1}


@pytest.mark.parametrize(
    ("markdown", "text"),
    [
        (r"\| \* \<b\> \# a < b &amp; c", "| * <b> # a < b & c"),
        ("[1]: مرجع", "[1]: مرجع"),
        ("نص[^1]\n\n[^1]: حاشية", "نص1\n1 حاشية"),
        ("3. أ\n7) ب", "3. أ\n7) ب"),
        (
            "<table><caption>جدول</caption><tr><td>أ<br>ب<td>-<td><table><tr><td>ج<td>د</table></table>",
            "جدول\nأ ب - ج د",
        ),
        ("<table><tr><td>أ</td><td>ب</td><td colsp", "أ ب"),
        ("<p>&#" + "1" * 5000, "\ufffd"),
    ],
    ids=range(7),
)
def test_what_is_text(markdown, text):
    assert plain_text(markdown) == text


def test_a_pipe_table_needs_no_head():
    (table,) = text_blocks("| | |\n|-|-|\n| أ | ب |")
    assert table.rows == [[TextCell("أ"), TextCell("ب")]]


@given(
    st.lists(st.sampled_from([*"|-\n`<>*# أ", "<table>", "</table>", "<tr>", "<td>", "</td>", "<li>", "<ol>", "1. "]))
)
def test_any_page_is_a_perfect_answer_to_itself(parts):
    page = f"{A}\n\n{''.join(parts)}"
    figures = measure([page], [page])
    assert (figures["cer"], figures["reading_order"], figures.get("teds", 1)) == (0, 1, 1)


class PaperCosts(Config):
    """The paper's costs. A node is [tag, spans, text, children]."""

    def children(self, node):
        return node[3]

    def rename(self, one, other):
        return 1 if one[:2] != other[:2] else Levenshtein.normalized_distance(one[2], other[2])


def pubtabnet_teds(truth, answer):
    """TEDS of two HTML tables as PubTabNet defines it: every element below `table` is a node."""

    def tree(element):
        spans = element.get("rowspan", "1"), element.get("colspan", "1")
        return [element.tag, spans, element.text or "", list(map(tree, element))]

    tables = [lxml.etree.fromstring(table) for table in (truth, answer)]
    nodes = max(len(list(table.iterdescendants())) for table in tables)
    return 1 - APTED(*map(tree, tables), PaperCosts()).compute_edit_distance() / nodes


def html_table(rows, groups=""):
    """Each cell is its text, or that with its row span and column span."""
    cells = [[TextCell(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]
    head, *body = (
        "<tr>" + "".join(f'<td rowspan="{x[1]}" colspan="{x[2]}">{x[0]}</td>' for x in row) + "</tr>" for row in cells
    )
    shapes = {"": "{}{}", "tbody": "<tbody>{}{}</tbody>", "thead": "<thead>{}</thead><tbody>{}</tbody>"}
    return f"<table>{shapes[groups].format(head, ''.join(body))}</table>"


def random_rows(rng):
    def cell():
        return TextCell("".join(rng.choices("ابج", k=rng.randrange(4))), *rng.choices([1, 2], [9, 1], k=2))

    return [[cell() for _ in range(rng.randrange(5))] for _ in range(rng.randrange(1, 5))]


def test_teds_of_any_trees_is_pubtabnets():
    rng = random.Random(0)
    for _ in range(150):
        one, other, third = (random_rows(rng) for _ in range(3))
        if rng.random() < 0.3:  # the same cells in other rows
            cells = [cell for row in one for cell in row]
            other = [cells[:3], cells[3:]]
        truth, *answers = (TextBlock("table", rows=rows) for rows in (one, other, third))
        expected = [max(pubtabnet_teds(html_table(one), html_table(rows)), 0) for rows in (other, third)]
        assert page_teds([truth], answers[:1]) == pytest.approx(expected[0]), (one, other)
        assert page_teds([truth], answers) == pytest.approx(max(expected) / 2), (one, other, third)


ROWS = [["الصنف", "العدد"], ["قلم", "12"], ["دفتر", "7"]]


@pytest.mark.parametrize("groups", ["", "tbody", "thead"])
@pytest.mark.parametrize(
    "rows",
    [
        [["x", "x"]] * 3,
        [ROWS[0], ["علم", "21"], ROWS[2]],
        ROWS[:2],
        [*ROWS, ["ممحاة", "3"]],
        [[*row, "ب"] for row in ROWS],
        [ROWS[0], [TextCell("قلم 12", 1, 2)], ROWS[2]],
    ],
    ids=range(6),
)
def test_teds_is_pubtabnets_with_and_without_tbody_whatever_the_answers_notation(rows, groups):
    truth = html_table(ROWS, groups)
    expected = pubtabnet_teds(truth, html_table(rows, groups))
    answers = [html_table(rows, each) for each in ("", "tbody", "thead")]
    if all(isinstance(cell, str) for row in rows for cell in row):
        answers.append("\n".join(f"|{'|'.join(row)}|" for row in (rows[0], "-" * len(rows[0]), *rows[1:])))
    assert [measure([truth], [answer])["teds"] for answer in answers] == pytest.approx([expected] * len(answers))


def test_two_by_two_wrong_cells_leave_a_third():
    assert measure(["|أ|ب|\n|-|-|\n|ج|د|"], ["|س|ش|\n|-|-|\n|ص|ض|"])["teds"] == pytest.approx(1 / 3)


def test_cells_past_a_pipe_tables_head_count():
    figures = measure([PIPES], [f"{PIPES} زائد |"])
    assert figures["cer"] > 0 and figures["teds"] == pytest.approx(6 / 7)


def test_a_paragraph_after_a_table_and_an_escape_in_a_cell_score_alike_in_either_notation():
    html = TABLE.replace("12", "12%")
    for answer in (html.replace("%", r"\%"), PIPES.replace("١٢", r"12\%")):
        figures = measure([f"{html}\n\n{A}"], [f"{answer}\n{A}"])
        assert (figures["cer"], figures["teds"]) == (0, 1)


def test_many_tables_are_paired_and_a_truth_past_the_limit_is_refused():
    tables = [f"|{n}|ب|\n|-|-|\n|ج|{n}|" for n in range(1001)]
    answer = "\n\n".join(reversed(tables[:100])).replace("ب", "ت")
    assert measure(["\n\n".join(tables[:100])], [answer])["teds"] == pytest.approx(5 / 6)
    with pytest.raises(InputError, match="in 1,001 tables"):
        measure(["\n\n".join(tables)], [""])


def test_tables_are_paired_and_one_that_is_missing_or_invented_scores_nothing():
    other = "<table><tr><td colspan=2>المجموع</td></tr></table>"
    assert measure([f"{TABLE}\n\n{other}"], [f"{other}\n\n{TABLE}"])["teds"] == 1
    assert measure([f"{TABLE}\n\n{other}"], [TABLE])["teds"] == measure([TABLE], [TABLE * 2])["teds"] == 0.5
    assert measure([TABLE], [TABLE.replace("قلم", "علم")])["teds"] == pytest.approx(1 - 1 / 3 / 6)
    assert measure([other], [other.replace(" colspan=2", "")])["teds"] == pytest.approx(1 / 2)
    flat = measure([TABLE, A], ["الصنف العدد قلم 12", A])
    assert (flat["teds"], flat["cer"]) == (0, 0)
    assert "teds" not in measure([A], [TABLE])


@pytest.mark.parametrize(
    ("answer", "share"),
    [
        (f"{A} {B} {C}", 1),
        (f"{A} {B} {C}".replace(" ", "\n\n"), 1),
        (f"{A} {B} {C}".replace("ي", "ب").replace("ر", "ز"), 1),
        (f"{A} {B} {C} " * 50, 1),
        (f"{B}\n\n{A}\n\n{C}", 2 / 3),
        (f"{C}\n\n{A}\n\n{B}".replace("ي", "ب"), 2 / 3),
        (f"{A}\n\n{C}", 2 / 3),
        (f"{C}\n\n{B}\n\n{A}", 1 / 3),
        ("لا أستطيع قراءة هذه الصورة فمن فضلك أرسل نسخة أوضح منها. " * 5, 0),
        ("في", 0),
        ("", 0),
    ],
    ids=range(11),
)
def test_reading_order(answer, share):
    assert measure([f"{A}\n\n{B}\n\n{C}"], [answer])["reading_order"] == pytest.approx(share, abs=0.02)


def test_text_that_is_printed_twice_is_in_order():
    page = f"{A}\n\nنعم\n\n{B} {A}\n\nنعم\n\n{A}"
    assert measure([page], [page.replace("ق", "ف")])["reading_order"] == 1


def test_a_looping_answer_is_read_to_a_bound_and_charged_in_full(caplog):
    answer = TABLE.removesuffix("</table>") + "<tr><td>قلم</td><td>12</td></tr>" * 30_000
    figures = measure([TABLE], [answer])
    assert figures["cer"] > 30_000 * len("قلم 12") / len("الصنف العدد قلم 12")
    assert 0 < figures["teds"] < 0.01
    assert "1 answer is many times too long" in caplog.text


def test_generated_pages_are_scored_by_layout_and_compared(rendered):
    pages = rendered("pages", layout="invoice,receipt", count=2, splits="0,0,100", dpi=60, degrade="none")
    for record in pages.records():
        put(f"right/{record['id']}.md", record["markdown"])
    flat = [{"id": record["id"], "markdown": plain_text(record["markdown"])} for record in pages.records()]
    right, plain = (bench.score(x, pages.path) for x in ("right", put("flat.jsonl", "\n".join(map(json.dumps, flat)))))
    assert (right["task"], right["format"]) == ("parse", 2)
    assert [right["intervals"][name] for name in ("cer", "teds", "reading_order")] == [[0, 0], [1, 1], [1, 1]]
    assert set(right["by"]["layout"]) == {record["layout"] for record in pages.records()}
    changes = {change.figure: change.new for change in bench.compare(right, plain)}
    assert changes == {"CER": "0.00%", "TEDS": "0.00%", "reading order": "100.00%"}


def test_the_report_lays_out_a_page_whose_only_fault_is_its_table_and_runs_none_of_its_markup():
    hostile = "<img src=x onerror=alert(1)><script>alert(1)</script>&lt;script&gt;"
    for name, answer in (("a", f"{A}\n\n{TABLE}{hostile}"), ("b", f"{A}\n\n{TABLE.replace('<th>', '<th rowspan=2>')}")):
        put_image(f"scans/{name}.png")
        put(f"scans/{name}.md", f"{A}\n\n{TABLE}")
        put(f"answers/{name}.md", answer)
    bench.score("answers", "scans")
    page = lxml.html.fromstring(bench.report()[0].read_text("utf-8"))
    first, second = page.xpath("//figure")
    assert not page.xpath("//script | //@onerror")
    assert "<script>" in "".join(first.xpath(".//ins/text()"))
    assert second.xpath("string(b)") == "CER 0.00%, TEDS 66.67%, reading order 100.00%"
    assert [pane.xpath(".//td/@rowspan") for pane in second.find_class("page")] == [[*"1111"], [*"2211"]]
    assert "TEDS" in Path("results/report.md").read_text("utf-8")
    assert bench.score("answers", "scans", task="read")["paired"]["counts"]["cer"][0] == [len("<script>"), 0]


def test_a_pile_of_marks_is_normalised_as_nfc_does():
    assert normalise("ب" + "\u0651\u064e" * 50_000, "strict") == "ب" + "\u064e" * 50_000 + "\u0651" * 50_000


TEXTS = st.text("ابج د😀", max_size=12)


@given(st.lists(st.tuples(TEXTS.filter(str.strip), TEXTS), min_size=1, max_size=5))
def test_chrf_is_sacrebleus(pairs):
    truths, answers = map(list, zip(*pairs, strict=True))
    assert chrf(truths, answers).value() == pytest.approx(sacrebleu.corpus_chrf(answers, [truths]).score / 100)


def test_read_gives_the_chrf_of_the_normalised_text():
    figures = measure([A, B], [A.replace("إ", "ا"), C], "read", profile="kitab")
    truths, answers = ([normalise(text, "kitab") for text in side] for side in ((A, B), (A, C)))
    assert figures["chrf"] == pytest.approx(sacrebleu.corpus_chrf(answers, [truths]).score / 100)
    assert "mark_error_rate" not in figures


@pytest.mark.parametrize(
    ("answer", "errors"),
    [("دَرَّسَ لي", 0), ("ذَرَّسَ لى", 0), ("درس لي", 4), ("دُرَّسَ لي", 1), ("دَرَسَ لي", 1), ("دَرَّسَ لِي", 1), ("دَسَ لي", 2)],
)
def test_the_mark_error_rate(answer, errors):
    assert measure(["دَرَّسَ لي"], [answer], "read", profile="strict")["mark_error_rate"] == errors / 4


@pytest.mark.parametrize(
    ("profile", "text"),
    [("strict", "اِلي مدرسه ٣ ، امن"), ("standard", "الي مدرسه 3،امن"), ("letters", "الي مدرسه امن")],
)
def test_spelling_is_folded_on_top_of_any_profile(profile, text):
    assert normalise("إِلى مدرسة ٣ ، ا\u0653من", profile, fold_spelling=True) == text
