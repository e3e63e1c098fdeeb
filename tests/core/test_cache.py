"""The cache changes only speed, whatever state its files are in."""

import multiprocessing
import os
import pickle
import sqlite3
from random import Random

import pytest

from datagen import InputError, Recipe
from datagen.core import cache, disk_lists
from datagen.core.cache import DiskCache
from datagen.core.disk_lists import DiskLists
from datagen.text import corpus, sources
from datagen.text.corpus import Corpus

PAGE = 4_096


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("MASHQ_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def text(tmp_path, monkeypatch):
    monkeypatch.setattr(corpus, "_LEAST_CACHED_BYTES", 0)
    monkeypatch.setattr(sources, "_SETTLED_SECONDS", 0)
    lines = (f"ذهب الولد إلى المدرسة في الصباح {number}\n" for number in range(400))
    (path := tmp_path / "text.txt").write_text("".join(lines), "utf-8")
    return path


def open_corpus(path, **settings):
    return Corpus(Recipe(kind="lines", text=path, **settings).for_corpus())


def contents(opened):
    units = [opened.get(number, split) for split in range(4) for number in range(opened.count(split))]
    return units, opened.source, opened.characters, opened.notes


def values(work_out=lambda number: f"value {number} " * 9):
    cached = DiskCache("values", "subject")
    found = [cached.get(str(number), lambda number=number: work_out(number)) for number in range(100)]
    cache._write_batches()  # as the end of a process does
    return found


def damaged_copies(file):
    """Write each damaged version of a file in its place, as a new process would find it."""
    data, rng = file.read_bytes(), Random(0)
    versions = [b"", b"not a database", rng.randbytes(len(data)), data[:-1], data[: len(data) // 2]]
    for at in range(0, len(data), PAGE):
        flipped = at + rng.randrange(PAGE)
        versions.append(data[:flipped] + bytes([data[flipped] ^ 1]) + data[flipped + 1 :])
        versions += [data[:start] + bytes(PAGE) + data[start + PAGE :] for start in (at, at + 100)]
    for version in versions:
        cache.close_connections()
        file.write_bytes(version)
        yield


def test_values_are_worked_out_once():
    assert values() == values(work_out=None)


def test_damaged_values_are_worked_out_again_and_the_file_is_mended(folder):
    expected = values()
    [file] = folder.glob("values/*")
    for _ in damaged_copies(file):
        assert values() == values() == values(work_out=None) == expected


def test_a_damaged_text_is_read_again_and_the_file_is_mended(text, folder, monkeypatch):
    expected = contents(open_corpus(text))
    [file] = folder.glob("texts/*")
    for _ in damaged_copies(file):
        assert contents(open_corpus(text)) == expected
    monkeypatch.setattr(Corpus, "_read", None)
    assert contents(open_corpus(text)) == expected


def test_another_texts_file_is_not_taken_for_this_ones(text, folder):
    expected = contents(open_corpus(text))
    [file] = folder.glob("texts/*")
    open_corpus(text, splits=(0, 1, 0))
    [other] = set(folder.glob("texts/*")) - {file}
    other.replace(file)
    assert contents(open_corpus(text)) == expected


def test_a_worker_or_a_cluster_gets_the_text_after_its_cache_is_deleted(text, folder, tmp_path):
    expected = contents(open_corpus(text))
    pickled = pickle.dumps(open_corpus(text))
    for use in (lambda opened: opened, lambda opened: opened.copy_to(tmp_path)):
        next(folder.glob("texts/*")).unlink()
        cache.close_connections()
        assert contents(use(pickle.loads(pickled))) == expected


def test_a_text_that_changed_is_not_taken_to_mend_the_cache(text, folder):
    open_corpus(text)
    opened = open_corpus(text)
    next(folder.glob("texts/*")).unlink()
    cache.close_connections()
    text.write_text("نص آخر", "utf-8")
    with pytest.raises(InputError, match=r"text\.txt changed"):
        opened.get(0)


def test_a_changed_text_or_other_settings_are_read_again(text):
    open_corpus(text)
    assert open_corpus(text, splits=(0, 1, 0)).count(1) == 400
    state = text.stat()
    text.write_bytes(text.read_bytes().replace("ذهب".encode(), "جاء".encode()))
    os.utime(text, ns=(state.st_atime_ns, state.st_mtime_ns))
    assert open_corpus(text).get(0)[0].startswith("جاء")


def test_a_cached_text_is_warned_of_each_time(text, monkeypatch, caplog):
    text.write_text("no Arabic in this text\n" * 9)
    open_corpus(text)
    first = caplog.messages[:]
    monkeypatch.setattr(Corpus, "_read", None)
    open_corpus(text)
    assert first and caplog.messages == first * 2


def test_old_texts_make_room_but_not_those_in_use(text, folder, monkeypatch):
    monkeypatch.setattr(disk_lists, "_MOST_LIST_BYTES", 0)
    open_corpus(text)
    [old] = folder.glob("texts/*")
    open_corpus(text, splits=(0, 1, 0))
    assert old.exists()
    os.utime(old, (0, 0))
    open_corpus(text, splits=(0, 0, 1))
    assert not old.exists() and len(list(old.parent.iterdir())) == 2


def test_a_full_disk_leaves_no_partial_file(text, folder, monkeypatch):
    expected = values(), contents(open_corpus(text))
    connect = sqlite3.connect

    def with_little_room(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.execute("PRAGMA max_page_count = 3")
        return connection

    monkeypatch.setattr(sqlite3, "connect", with_little_room)
    monkeypatch.setenv("MASHQ_CACHE", str(folder / "full"))
    assert (values(), contents(open_corpus(text))) == expected
    assert not list(folder.glob("full/texts/*"))


def test_forked_workers_fill_one_file(folder):
    DiskCache("values", "subject").get("written before the fork", lambda: 1)
    cache._write_batches()
    workers = [multiprocessing.get_context("fork").Process(target=values) for _ in range(4)]
    for worker in workers:
        worker.start()
    for worker in workers:
        worker.join()
    assert [worker.exitcode for worker in workers] == [0] * 4
    assert values(work_out=None)[99].startswith("value 99")


def test_lists_on_disk_hold_items_of_any_length(monkeypatch, tmp_path):
    monkeypatch.setattr(disk_lists, "_MEMORY_BYTES", 50_000)
    rng, lists = Random(0), DiskLists(2)
    items = [rng.randbytes(rng.choice((0, 1, 16_384, 40_000, 100))) for _ in range(60)]
    for number, item in enumerate(items):
        lists.append(item, number % 2)
    lists.close()
    for each in (lists, lists.copy_to(tmp_path / "copy")):
        assert [each.get(number // 2, number % 2) for number in range(2 * each.length(1))] == items
