import csv
import io
import random
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from datagen import InputError
from datagen.core.files.tables import csv_rows, split_rows

OWN_QUOTES = {
    "unclosed": ['"ذهب الولد', "قرأت الكتاب", "بلغ العدد", "هل تعرف؟"],
    "closed rows later": ['"ذهب الولد', "قرأت الكتاب", 'بلغ العدد."', "هل تعرف؟"],
    "closed in the last row": ["ذهب الولد", "قرأت الكتاب", '"بلغ العدد', 'هل تعرف؟"'],
    "first word": ['"كتب" الولد', 'قال "نعم"', '"أ" و"ب"', "هل تعرف؟"],
    "ditto marks": ["ذهب الولد", '"', '"', '"'],
    "each opens": ['"ذهب', '"قرأت', '"بلغ', '"هل'],
    "whole cell": ['"نعم"', 'قال "لا" ثم سكت', "بلغ العدد", "هل تعرف؟"],
}


def table(text, notes=None, name="t.csv", **options):
    return list(csv_rows(io.StringIO(text), name, ["id", "text"], notes, **options)[1])


def written(rows, **dialect):
    file = io.StringIO()
    csv.writer(file, lineterminator="\n", **dialect).writerows(rows)
    return file.getvalue()


@pytest.mark.parametrize("texts", OWN_QUOTES)
@pytest.mark.parametrize("order", [1, -1], ids=["key first", "text first"])
def test_stray_quote_marks_in_a_tsv_stay_and_merge_no_rows(texts, order):
    rows = [[str(number), text][::order] for number, text in enumerate(OWN_QUOTES[texts])]
    body = "".join("\t".join(row) + "\n" for row in rows)
    assert table("\t".join(["id", "text"][::order]) + "\n" + body) == rows
    assert list(split_rows(io.StringIO(body), "t", "\t", 2)) == rows


@pytest.mark.parametrize("cell", ['"ذهب الولد', '"كتب" الولد'])
def test_a_csv_that_breaks_the_rules_of_quoting_is_refused_with_its_line(cell):
    with pytest.raises(InputError, match=r"t\.csv, line 4: .*double the quote marks"):
        table(f"A title\nid,text\n1,أ\n2,{cell}\n3,ب\n")


@settings(max_examples=300, derandomize=True, deadline=None)
@given(
    st.lists(st.text('اب ",;\t\n', max_size=8).map(lambda text: f"{text}ج".lstrip(" ")), min_size=1, max_size=6),
    st.sampled_from(",;\t"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC]),
    st.sampled_from([1, -1]),
)
def test_what_a_csv_writer_wrote_comes_back(texts, delimiter, quoting, order):
    # In a TSV file, a cell with both a tab and a line break looks like two rows with stray quotes.
    assume(delimiter != "\t" or not any("\t" in text and "\n" in text for text in texts))
    rows = [row[::order] for row in [("id", "text"), *enumerate(texts)]]
    assert table(written(rows, delimiter=delimiter, quoting=quoting)) == [list(map(str, row)) for row in rows[1:]]


@pytest.mark.parametrize("delimiter", ",\t")
@pytest.mark.parametrize("cell", ["سطر أول\nسطر ثان, وبقيته", "الأسعار\n12,5 دينارا", 'قال:\n\n"نعم"\n'])
def test_a_quoted_cell_of_several_lines_is_one_cell_without_a_warning(caplog, delimiter, cell):
    rows, notes = [["1", "قبل"], ["2", cell], ["3", "بعد"]], Counter()
    for some in (rows, rows[:2], rows[1:]):
        assert table(written([["id", "text"], *some], delimiter=delimiter), notes) == some
    assert not notes and not caplog.text


def test_one_quoted_word_is_text_in_a_tsv_and_quoting_in_a_csv():
    assert table('id\ttext\n1\tأ\n2\t"نعم"\n')[1] == ["2", '"نعم"']
    assert table('id,text\n1,أ\n2,"نعم"\n')[1] == ["2", "نعم"]


@pytest.mark.parametrize(
    "text",
    [
        'id\ttext\n1\t"أ, ب"\n2\tج د\n3\t"ه, و"\n4\t"ز, ح"\n',
        'id\ttext\n1\t"أ ب"\n2\tج\n3\t"ه و"\n4\t"ز ح"\n',
        'id\ttext\n1\t"أ"\n2\t"ب"\n3\t"ج"\n',
        'id, text\n1, "أ, ب"\n2, "ج"\n3, د\n',
    ],
    ids=["excel", "php", "all text", "by hand"],
)
def test_a_habit_of_quoting_is_followed_in_silence(caplog, text):
    peer = csv.reader(io.StringIO(text), delimiter=text[2], skipinitialspace=True)
    assert table(text) == [[cell.strip() for cell in row] for row in peer][1:]
    assert not caplog.text


def test_an_open_ended_column_keeps_its_delimiters():
    text = 'id,words\n0,بعد 3,5 ساعات\n1,"أ, ب"\n2,أ, ثم ب\n'
    assert [row[1] for row in table(text, open_ended=["words"])] == ["بعد 3,5 ساعات", "أ, ب", "أ, ثم ب"]
    with pytest.raises(InputError, match="line 2: 3 cells where the table has 2"):
        table(text)


def test_titles_and_repeated_headers_are_counted():
    notes = Counter()
    assert table('"A title\n\nid,text\n1,أ\nID,Text\n2,ب\n', notes) == [["1", "أ"], ["2", "ب"]]
    assert sorted(notes.values()) == [1, 1]


def test_quoting_that_begins_late_in_a_tsv_is_followed():
    rows = [[str(number), f"سطر\n{number}" if number > 2_000 else "كلمة"] for number in range(4_000)]
    assert table(written([["id", "text"], *rows], delimiter="\t")) == rows


def mutants():
    rng = random.Random(0)
    rows = [["id", "text"], *([f"{n}.png", text] for n, text in enumerate(["أ, ب", 'قال "لا"', "س\nص", "", "ج"]))]
    seeds = [written(rows, delimiter=delimiter, quoting=style) for delimiter in ",\t" for style in (0, 1)]
    for _ in range(2_000):
        text = rng.choice(seeds)
        for _ in range(rng.randint(1, 6)):
            at, piece = (
                rng.randrange(len(text) + 1),
                rng.choice([*'"""\n\n,,\t;| \0\r\x1f', '""', "9" * 30, text[:20], ""]),
            )
            text = text[:at] + piece * rng.choice((1, 1, 1, 2, 40)) + text[at + rng.randint(0, 3) :]
        yield text
    for piece in ('"', '""', '"\n', ',"', '1,"a\n', '1,"\n2,""\n', "\n", ",", " ", '" ', '"a" ', "1.1"):
        for start in ("", "id,text\n", 'id,text\n1,"', 'id,text\n1,"\n'):
            yield start + piece * (20_000 // len(piece)) + '"'
    yield "id" + "," * 100_000 + "\n" + "1\n" * 100_000


def fuzz():
    outcomes = Counter()
    for text in mutants():
        try:
            header, rows = csv_rows(io.StringIO(text), "t.csv", ["id"])
            assert all(len(row) >= len(header) for row in rows)
            outcomes["read"] += 1
        except InputError:
            outcomes["refused"] += 1
    assert min(outcomes["read"], outcomes["refused"]) > 200


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
def test_damaged_tables_give_rows_or_an_input_error_under_caps():
    program = (
        "import logging, resource, test_tables; logging.disable()\n"
        "used = int(open('/proc/self/statm').read().split()[0]) * resource.getpagesize()\n"
        "resource.setrlimit(resource.RLIMIT_AS, (used + 2**28,) * 2)\n"
        "resource.setrlimit(resource.RLIMIT_CPU, (60, 60))\n"
        "test_tables.fuzz()"
    )
    subprocess.run([sys.executable, "-c", program], cwd=Path(__file__).parent, check=True)
