import random

import cv2
import numpy as np
import pytest
from PIL import Image

import bench
from bench.aligning.align import label_lines
from bench.aligning.confusions import learn_confusions
from bench.aligning.edition import Edition, read_text
from bench.aligning.matching import matches_near
from datagen import Dataset, InputError, Recipe, Samples, verify
from datagen.arabic.normalise import strip_marks
from datagen.text.additions import add_marks
from datagen.text.sources import prose_lines

WORDS = strip_marks(" ".join(prose_lines())).split()
LINES = [" ".join(WORDS[start : start + 9]) for start in range(900, 1_440, 9)]
BEFORE, AFTER = " ".join(WORDS[:900]), " ".join(WORDS[1_440:])


def misread(text, rate, seed=0):
    rng, letters = random.Random(f"{seed}{text}"), "ابتثجحدرسعفقكلمنهوي"
    slips = ("", *rng.sample(letters, 3))
    return "".join(rng.choice((*slips, char + rng.choice(letters))) if rng.random() < rate else char for char in text)


def test_badly_read_lines_get_their_own_words():
    labels = label_lines([misread(line, 0.3) for line in LINES], " ".join(WORDS))
    assert len(labels.texts) >= 0.85 * len(LINES)
    assert sum(text != LINES[number] for number, text in labels.texts.items()) <= 1
    assert all(labels.edition[slice(*labels.spans[number])] == text for number, text in labels.texts.items())


def test_the_order_of_the_scans_need_not_be_the_editions():
    lines = random.Random(0).sample(LINES, len(LINES))
    labels = label_lines([misread(line, 0.1) for line in lines], " ".join(WORDS))
    assert sum(labels.texts.get(number) == line for number, line in enumerate(lines)) >= 0.9 * len(lines)


def test_a_short_line_is_placed_by_its_neighbours():
    *first, last = LINES[5].split()
    lines = [*LINES[:5], " ".join(first), last, *LINES[6:12]]
    assert list(label_lines(lines, " ".join(WORDS)).texts.values()) == lines


def test_another_text_in_the_language_labels_nothing():
    labels = label_lines([misread(line, 0.1) for line in LINES], f"{BEFORE} {AFTER}")
    assert not labels.texts and labels.left_out.total() == len(LINES)


def test_lines_that_the_editor_changed_are_left_out():
    edited = [*LINES]
    for number, change in (
        (7, lambda words: [*words[:4], "(كذا في الأصل المخطوط)", *words[4:]]),
        (20, lambda words: words[:3] + words[6:]),
    ):
        edited[number] = " ".join(change(LINES[number].split()))
    del edited[30:34]
    labels = label_lines([misread(line, 0.05) for line in LINES], " ".join([BEFORE, *edited, AFTER]))
    assert labels.texts == {number: line for number, line in enumerate(LINES) if number not in (7, 20, 30, 31, 32, 33)}


def test_vowel_marks_stay_only_if_the_scans_have_them():
    marked = [add_marks(line, 0.8, random.Random(0)) for line in LINES[:12]]
    assert list(label_lines(marked, " ".join(marked)).texts.values()) == marked
    assert list(label_lines(LINES[:12], " ".join(marked)).texts.values()) == LINES[:12]


def test_blank_and_endless_drafts_are_counted():
    labels = label_lines(["", "...", "ب" * 5_000, *LINES[:4]], " ".join(LINES[:4]))
    assert list(labels.texts) == [3, 4, 5, 6] and labels.left_out.total() == 3


def test_a_match_has_the_score_of_the_textbook_alignment():
    draft = misread(LINES[0], 0.3)
    edition = Edition(" ".join(LINES[:2]), [draft])
    codes = edition.encode(draft)
    read_as, lost, added = confusions = learn_confusions(edition, [codes])
    best = max(matches_near(codes, [3], edition, confusions), key=lambda match: match.score)
    typed = edition.codes[best.start : best.end]
    row = np.append(0, lost[typed].cumsum())
    for ours in codes:
        before, row = row, [row[0] + added[ours]]
        for at, theirs in enumerate(typed):
            row.append(max(before[at] + read_as[ours, theirs], before[at + 1] + added[ours], row[-1] + lost[theirs]))
    assert best.score == pytest.approx(row[-1], abs=0.01)


def test_an_edition_may_be_one_endless_line(tmp_path):
    text = " ".join(WORDS * (1 + 1_100_000 // len(" ".join(WORDS))))
    (tmp_path / "edition.txt").write_text(text, "utf-16")
    assert read_text(tmp_path / "edition.txt") == text


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    """Return a folder with a PDF of two pages, an image of one line and their edition, and the lines' texts."""
    folder = tmp_path_factory.mktemp("book")
    (folder / "scans").mkdir()
    pages = list(Samples(Recipe(kind="pages", count=2, paper="120x70", sizes=12, fonts="amiri", degrade="scan")))
    first, second = (Image.fromarray(page.image) for page in pages)
    first.save(folder / "scans/book.pdf", save_all=True, append_images=[second], resolution=150)
    line = Samples(Recipe(kind="lines", count=1, seed=3))[0]
    cv2.imwrite(str(folder / "scans/line.png"), line.image)
    texts = [each["text"] for sample in (*pages, line) for each in sample.truth["lines"]]
    (folder / "edition.txt").write_text(" ".join(texts), "utf-8")
    return folder, texts


def test_pages_and_lines_become_a_dataset(book, run, tmp_path):
    folder, texts = book
    done = run("bench", "align", folder / "scans", "--text", folder / "edition.txt", "--out", "aligned")
    records = list(Dataset(tmp_path / "aligned").records("train"))
    assert [record["text"] for record in records] == texts and f"labelled {len(texts)} of {len(texts)}" in done.stdout
    assert {(each["origin"], each["scan"]["page"]) for each in records} == {
        ("book.pdf", 1),
        ("book.pdf", 2),
        ("line.png", 1),
    }
    assert not verify(tmp_path / "aligned")
    run("datagen", "export", "aligned", "--format", "tesstrain", "--out", "ground-truth")
    assert len(list((tmp_path / "ground-truth").rglob("*.gt.txt"))) == len(texts)


def test_nothing_is_written_for_an_unrelated_text_or_over_other_files(book, tmp_path):
    folder, _ = book
    (tmp_path / "other.txt").write_text("زرع الفلاح قمحا ثم سقاه " * 30, "utf-8")
    with pytest.raises(InputError, match="not an edition"):
        bench.align("crnn", folder / "scans/line.png", tmp_path / "other.txt", tmp_path / "aligned")
    assert not (tmp_path / "aligned").exists()
    for out, cause in ((tmp_path, "is not a dataset"), (folder / "scans/aligned", "among the scans")):
        with pytest.raises(InputError, match=cause):
            bench.align("crnn", folder / "scans", folder / "edition.txt", out)
