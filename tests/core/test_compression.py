import bz2
import gzip
import lzma
from collections import Counter

import pytest

from datagen import InputError, Recipe
from datagen.text.corpus import Corpus
from datagen.text.sources import PROSE, read_lines

LINES = ["سأل المعلم عن الكتاب، ثم قرأ الفصل الأول.", "هل وصلت الرسالة إلى المدينة؟"]
TEXT = "\n".join(LINES) + "\n"
each_method = pytest.mark.parametrize(
    ("suffix", "pack"), [(".gz", gzip.compress), (".bz2", bz2.compress), (".XZ", lzma.compress)]
)


def read(path, data):
    path.write_bytes(data)
    return list(read_lines([str(path)], Counter()))


@each_method
def test_texts_and_tables_are_unpacked(tmp_path, suffix, pack):
    assert read(tmp_path / f"t.txt{suffix}", pack(TEXT.encode("utf-16"))) == LINES
    assert read(tmp_path / f"t.tsv{suffix}", pack(f"id\ttext\n1\t{LINES[0]}\n2\t{LINES[1]}".encode())) == LINES
    assert read(tmp_path / f"t.jsonl{suffix}", pack(f'{{"text": "{LINES[0]}"}}'.encode())) == LINES[:1]
    assert read(tmp_path / f"twice.txt{suffix}", pack(TEXT.encode()) * 2) == LINES * 2


@each_method
def test_a_suffix_that_belies_the_content_is_refused(tmp_path, suffix, pack):
    with pytest.raises(InputError, match="not a text file"):
        read(tmp_path / "misnamed.txt", pack(TEXT.encode()))
    with pytest.raises(InputError, match="not compressed as its suffix says"):
        read(tmp_path / f"unpacked-by-a-browser{suffix}", TEXT.encode())


def test_a_folder_gives_each_text_once(tmp_path):
    (tmp_path / "a.txt").write_text(LINES[0], "utf-8")
    (tmp_path / "a.txt.gz").write_bytes(gzip.compress(LINES[0].encode()))
    (tmp_path / "c.png.gz").write_bytes(gzip.compress(b"\0"))
    (tmp_path / "b.txt.xz").write_bytes(lzma.compress(LINES[1].encode()))
    corpus = Corpus(Recipe(kind="lines", text=tmp_path).for_corpus())
    assert [corpus.get(number)[0] for number in range(corpus.count())] == LINES
    assert sorted(corpus.skipped.values()) == [1, 1]


@each_method
def test_a_damaged_file_is_refused(tmp_path, suffix, pack):
    data = pack((PROSE / "story.txt").read_bytes())
    for damaged in (data[:-20], data[:200] + bytes(8) + data[208:], data + b"junk" + data * 80):
        with pytest.raises(InputError, match="damaged"):
            read(tmp_path / f"t{suffix}", damaged)


@each_method
def test_a_bomb_is_refused_before_its_first_line(tmp_path, suffix, pack):
    (tmp_path / f"t{suffix}").write_bytes(pack("ب\n".encode() * 300_000) * 30)
    with pytest.raises(InputError, match="over 100 times its size"):
        next(read_lines([str(tmp_path / f"t{suffix}")], Counter()))


def test_what_is_inside_is_named(tmp_path):
    with pytest.raises(InputError, match="not plain text"):
        read(tmp_path / "wiki.xml.bz2", bz2.compress(b"<page/>"))
