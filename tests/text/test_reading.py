import csv
import io
import json
import pickle
import unicodedata
from collections import Counter

import pytest
from arabic_reshaper import reshape

from datagen import Dataset, InputError, Recipe, measure, read_recipe
from datagen.core import disk_lists
from datagen.core.files.decoding import decode_lines
from datagen.core.limits import MAX_LINE_CHARACTERS
from datagen.text.corpus import Corpus
from datagen.text.sources import PROSE, read_lines
from datagen.text.units import sentences

LINES = ["سأل المعلم عن الكتاب، ثم قرأ الفصل الأول.", 'قال: "لا بأس" في 2024, وانصرف', "هل وصلت الرسالة إلى المدينة؟"]
TEXT = "\n".join(LINES) + "\n"


def read(tmp_path, data, name="text.txt", skipped=None, **options):
    (tmp_path / name).write_bytes(data)
    return list(read_lines([str(tmp_path / name)], Counter() if skipped is None else skipped, **options))


SAVED = {
    **{name: TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    **{name: TEXT.encode(name) for name in ("windows-1256", "iso-8859-6")},
    "nfd": unicodedata.normalize("NFD", TEXT).encode(),
    "presentation forms": reshape(TEXT).encode(),
    "crlf": TEXT.replace("\n", "\r\n").encode(),
    "cr": TEXT.replace("\n", "\r").encode(),
    "line separator": TEXT.replace("\n", "\u2028").encode(),
    "blank lines": ("\n" + TEXT.replace("\n", " \n\t\n\u200f\n")).encode(),
    "no last line end": TEXT.rstrip().encode(),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_file_as_people_save_it_reads_as_the_clean_one(tmp_path, way):
    assert read(tmp_path, SAVED[way]) == LINES


def test_an_ambiguous_code_page_asks_for_the_encoding(tmp_path):
    data = "علم".encode("windows-1256")
    with pytest.raises(InputError, match=r"ambiguous.*--encoding"):
        read(tmp_path, data)
    assert read(tmp_path, data, encoding="cp1256") == ["علم"]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (TEXT.encode() + b"\xff\xfe" + TEXT.encode(), "damaged bytes in line 4"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a text file"),
        ("déjà vu à l'été".encode("latin-1"), "--encoding"),
        ((TEXT * 5).encode("cp720", "ignore"), "--encoding"),
        (b"a " * MAX_LINE_CHARACTERS, "past the limit"),
    ],
    ids=["damaged", "binary", "latin-1", "dos", "long"],
)
def test_unreadable_text_names_the_cause(tmp_path, data, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, data)


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("above", ["", "A title\n\n"])
def test_a_csv_column(tmp_path, delimiter, above):
    table = io.StringIO()
    csv.writer(table, delimiter=delimiter).writerows([["id", " Sentence "], *enumerate(LINES), [9, ""], ["", ""]])
    skipped = Counter()
    assert read(tmp_path, (above + table.getvalue()).encode("utf-8-sig"), "t.csv", skipped, column="sentence") == LINES
    assert skipped == {"rows with no text in the column": 1}
    with pytest.raises(InputError, match="--column"):
        read(tmp_path, table.getvalue().encode(), "t.csv")


def test_a_jsonl_field(tmp_path):
    data = "\n".join(json.dumps({"id": 1, "text": line}) for line in LINES).encode()
    assert read(tmp_path, data, "t.jsonl") == LINES
    with pytest.raises(InputError, match="Did you mean 'text'"):
        read(tmp_path, data, "t.jsonl", column="txt")
    with pytest.raises(InputError, match="line 4: not JSON"):
        read(tmp_path, data + b"\n{", "t.jsonl")


def test_a_folder_is_read_in_order_and_other_files_are_counted(tmp_path):
    (tmp_path / "b").mkdir()
    for name, line in zip(("a.txt", "b/a.md", "c.txt", "d.png", ".hidden.txt"), [*LINES, "x", "y"], strict=True):
        (tmp_path / name).write_text(line, "utf-8")
    skipped = Counter()
    assert list(read_lines([str(tmp_path)], skipped)) == LINES
    assert skipped.total() == 1


def test_sentences_run_over_hard_wraps_but_not_headings():
    wrapped = "هذه جملة طويلة كتبت في محرر يكسر السطور عند حد معين فلا تنتهي"
    assert list(sentences(["عنوان", wrapped, "إلا هنا. قال: «نعم.» ثم 3.5 مرة؟"])) == [
        "عنوان", f"{wrapped} إلا هنا.", "قال: «نعم.»", "ثم 3.5 مرة؟",
    ]  # fmt: skip


def test_a_corpus_too_big_for_memory_reads_the_same(monkeypatch):
    recipe = Recipe(kind="lines")
    small = Corpus(recipe.for_corpus())
    monkeypatch.setattr(disk_lists, "_MEMORY_BYTES", 1000)
    spilled = Corpus(recipe.for_corpus())
    data = pickle.dumps(spilled)
    assert len(data) < 10_000
    copy = pickle.loads(data)
    assert [copy.get(n) for n in range(copy.count())] == [small.get(n) for n in range(small.count())]


def test_the_bundled_prose_has_everything():
    found = measure(PROSE)
    assert found["words"] >= 5000
    assert found["classes"][0]["count"] > 0
    assert set("،؛؟!.:()«»٠١٢٣٤٥٦٧٨٩0123456789ًٌٍَُِّْ") <= Corpus(Recipe(kind="lines").for_corpus()).characters


def test_statistics_by_hand(tmp_path):
    (tmp_path / "t.txt").write_text("مَدْرَسَة، لا PDF 12", "utf-8")
    found = measure(tmp_path / "t.txt")
    assert (found["letters_per_word"], found["paws_per_word"]) == (3.5, 2)
    assert (found["paw_lengths"]["1"], found["paw_lengths"]["2"]) == (0.25, 0.75)
    assert found["forms"] == {"isol": 1 / 7, "init": 3 / 7, "medi": 0, "fina": 3 / 7}


def corpus_of(tmp_path, text, kind="words", name="t.txt", **settings):
    (tmp_path / name).write_text(text, "utf-8")
    corpus = Corpus(Recipe(kind=kind, text=tmp_path / name, **settings).for_corpus())
    return corpus, [corpus.get(number)[0] for number in range(corpus.count())]


def test_numbers_keep_their_signs_and_what_is_dropped_is_counted(tmp_path):
    signed = ["12%", "-40", "$9.99", "٪٥", "١٢٪", "25°", "+966", "−3٫5", "-$5", "7€", ".5", "±2", "9‰"]
    corpus, words = corpus_of(tmp_path, " ".join(signed) + "\n(13%)، «كتاب» ...7 -قلم\n؟ *** باب")
    assert words == [*signed, "13%", "كتاب", "7", "قلم", "باب"]
    assert (corpus.skipped.total(), corpus.notes.total()) == (2, 4)


@pytest.mark.parametrize(
    ("name", "text", "lines"),
    [
        ("t.tsv", 'id\ttext\n0\t"ذهب الولد\n1\tقرأ\n', ['"ذهب الولد', "قرأ"]),
        ("t.csv", 'id,text\n0,"ذهب, الولد\nثم عاد"\n1,قرأ\n', ["ذهب, الولد", "ثم عاد", "قرأ"]),
        ("t.txt", reshape("ذهب الولد")[::-1], ["ذهب الولد"]),
        ("t.txt", reshape("ذهب الولد 12%"), ["ذهب الولد 12%"]),
    ],
)
def test_a_corpus_keeps_quotes_and_restores_logical_order(tmp_path, name, text, lines):
    assert corpus_of(tmp_path, text, "lines", name)[1] == lines


@pytest.mark.parametrize(
    "data",
    ['a = "Mémé à Noël"'.encode("cp1252"), "علم".encode("cp1256"), (b"a" * 1023 + b"\n") * 2**11 + b"\xe9"],
    ids=["western", "ambiguous", "late"],
)
def test_the_encoding_option_is_advised_only_where_there_is_one(data):
    with pytest.raises(InputError, match="--encoding"):
        list(decode_lines(io.BytesIO(data), "t"))
    with pytest.raises(InputError, match=r"^[^-]*(-\w[^-]*)*save it as UTF-8$"):
        list(decode_lines(io.BytesIO(data), "t", has_encoding_option=False))


def test_unicode_that_is_cut_off_is_refused():
    with pytest.raises(InputError, match=r"not a text file|damaged"):
        list(decode_lines(io.BytesIO(TEXT.encode("utf-16")[:-1]), "t"))


def test_bidi_controls_stay_only_where_they_change_the_order(tmp_path):
    phone = "اتصل على \u202a+20 100 555\u202c اليوم"
    text = f"{phone}\n\u200fسطر عادي\u200f"
    assert corpus_of(tmp_path, text, "lines")[1] == [phone, "سطر عادي"]
    assert corpus_of(tmp_path, text, "lines", marks="strip")[1][0] == phone
    assert "".join(corpus_of(tmp_path, text)[1]) == "اتصلعلى+20100555اليومسطرعادي"


def test_an_embedding_is_closed_and_opened_again_where_a_text_is_cut(tmp_path):
    text = "قال \u202a+1 2. +3 4.\u202c ثم سكت"
    assert corpus_of(tmp_path, text, "pages")[1] == ["قال \u202a+1 2.\u202c", "\u202a+3 4.\u202c", "ثم سكت"]
    parts = corpus_of(tmp_path, text, "lines", split_by="word", splits=(1, 1, 1))[1]
    assert len(parts) > 1 and all(part.count("\u202a") == part.count("\u202c") for part in parts)


def test_quranic_marks_are_stripped_too(tmp_path):
    assert corpus_of(tmp_path, "بِسۡمِ", "lines", marks="strip")[1] == ["بسم"]


@pytest.mark.parametrize(
    ("name", "read"), [("r.toml", read_recipe), ("manifest.json", lambda path: Dataset(path.parent))]
)
def test_settings_in_a_western_code_page_are_to_be_saved_as_utf8(tmp_path, name, read):
    (tmp_path / name).write_text('text_licence = "Née Mémé"', "cp1252")
    with pytest.raises(InputError, match="save it as UTF-8"):
        read(tmp_path / name)


def test_base_letters_in_visual_order_are_refused(tmp_path):
    text = "ذهب إلى المدرسة ثم إلى المكتبة العامة"
    (tmp_path / "backwards.txt").write_text(text[::-1], "utf-8")
    with pytest.raises(InputError, match=r"backwards\.txt is stored backwards"):
        list(read_lines([str(tmp_path / "backwards.txt")], Counter()))


@pytest.mark.parametrize("first", ["0501234567", "The first line of text", "السطر الأول"])
def test_the_first_row_of_a_table_with_no_header_is_not_dropped(first, tmp_path):
    (tmp_path / "list.csv").write_text(f"{first}\nسطر ثان\n", "utf-8")
    with pytest.raises(InputError, match=r"list\.csv seems to have no header"):
        list(read_lines([str(tmp_path / "list.csv")], Counter()))
