import quopri
import re
from collections import Counter
from urllib.parse import quote

import pytest

from datagen import InputError
from datagen.arabic.mojibake import why_garbled
from datagen.text.sources import read_lines

TEXT = "ذهب الولد إلى المدرسة في الصباح الباكر.\nبلغ عدد الطلاب 1250 طالبا في عام 2020.\nهل تعرف الطريق؟\n"


def misread(real, mistaken, text=TEXT):
    return text.encode(real).decode(mistaken, "ignore")


GARBLED = [
    (TEXT.encode("ascii", "replace").decode(), "question marks"),
    ("??\n??\n", "question marks"),
    (TEXT.encode("cp1256").decode("utf-8", "replace"), "U+FFFD"),
    *(
        (misread("utf-8", mistaken), f"UTF-8 that was read as {mistaken}")
        for mistaken in ("windows-1252", "iso-8859-1", "windows-1256", "windows-1251", "mac-roman", "cp437")
    ),
    (misread("utf-8", "latin-1", misread("utf-8", "latin-1")), "twice"),
    (misread("cp1256", "cp1252"), "code page that was read as"),
    (misread("cp1256", "cp1251"), "code page that was read as windows-1251"),
    (misread("cp1256", "mac-roman"), "code page that was read as mac-roman"),
    (misread("iso-8859-6", "latin-1"), "code page that was read as"),
    (misread("utf-16-le", "latin-1").replace("\0", ""), "not a text file"),
    (TEXT.encode("ascii", "backslashreplace").decode(), "escapes"),
    (TEXT.encode("ascii", "xmlcharrefreplace").decode(), "HTML"),
    (quote(TEXT), "escaped bytes"),
    (quopri.encodestring(TEXT.encode()).decode(), "escaped bytes"),
]


def warnings(tmp_path, caplog, text):
    (tmp_path / "t.txt").write_text(text, "utf-8-sig")
    list(read_lines([str(tmp_path / "t.txt")], Counter()))
    return caplog.messages


@pytest.mark.parametrize(("text", "cause"), GARBLED, ids=[cause for _, cause in GARBLED])
def test_lost_arabic_is_refused_with_its_cause(tmp_path, caplog, text, cause):
    with pytest.raises(InputError, match=rf"t\.txt .*{re.escape(cause)}"):
        warnings(tmp_path, caplog, text)


@pytest.mark.parametrize(
    "text",
    ["Is it so? Yes.", "Déjà vu, à l'été où ça gèle", "Съешь же ещё этих мягких французских булок", "中文文本", "12"],
)
def test_another_language_is_given_no_cause(tmp_path, caplog, text):
    (message,) = warnings(tmp_path, caplog, text)
    assert message.endswith("t.txt has no Arabic letter")


@pytest.mark.parametrize(
    "text", [TEXT, TEXT + "Open Data\n12\n???\n", "ﺏﺎﺑ", "ٹھنڈی", "١٢٣", "ط، ظ؛ طَطِظُ غلط» ط؟", "خطِّطَطُ"]
)
def test_arabic_is_not_warned_of(tmp_path, caplog, text):
    assert not warnings(tmp_path, caplog, text)


def test_garbled_lines_among_more_good_ones_are_skipped_and_counted(tmp_path):
    (tmp_path / "t.txt").write_text(TEXT + misread("utf-8", "cp1252") + TEXT, "utf-8")
    skipped = Counter()
    assert list(read_lines([str(tmp_path / "t.txt")], skipped)) == TEXT.splitlines() * 2
    assert skipped == {"lines with garbled Arabic": 3}


def test_a_garbled_line_is_known_on_its_own():
    for line in TEXT.splitlines():
        assert why_garbled(line) is None
        for mistaken in ("cp1252", "cp1256", "cp1251", "mac-roman", "cp437", "cp850"):
            assert why_garbled(misread("utf-8", mistaken, line))
        assert why_garbled(misread("cp1256", "cp1252", line))


def test_a_folder_of_files_without_arabic_gives_few_warnings(tmp_path, caplog):
    for number in range(10):
        (tmp_path / f"{number}.txt").write_text("Open Data")
    list(read_lines([str(tmp_path)], Counter()))
    assert len(caplog.messages) == 4 and caplog.messages[-1].endswith("7 more files")
