import json
import shutil
from random import Random

import cv2
import numpy as np
import pytest

import bench
from bench.adapting.sure_words import composed, sure_words
from bench.adapting.trial import ALIGNED, TRANSCRIBED, WORDS, Trial, choose_trial
from bench.aligning.scanned_lines import Draft
from datagen import InputError, Recipe, Samples

# It reads with `crnn`, and its "model" only says how many letters to spoil. It notes all that it is taught.
PUPIL = """
import json
from pathlib import Path

from baselines.crnn import Crnn
from datagen.recognizer import Recognizer


class Pupil(Recognizer):
    tasks, fine_tunes = ("read",), True

    def __init__(self, notes: Path, learns: bool = True, fails_in: int = 0):
        self.notes, self.learns, self.fails_in, self.crnn = notes, learns, fails_in, Crnn()
        self.crnn.load(self.crnn.shipped_model())

    def load(self, path):
        self.spoilt = json.loads(path.read_text())

    def save(self, path):
        path.write_text(json.dumps(self.spoilt))

    def fit(self, samples):
        rounds = self.notes.read_text().count("\\n") if self.notes.exists() else 0
        if rounds + 1 == self.fails_in and not (tripped := self.notes.with_suffix(".tripped")).exists():
            tripped.touch()
            raise OSError("the disk is full")
        with self.notes.open("a") as file:
            print(json.dumps([(each.truth["origin"], each.truth["text"]) for each in samples]), file=file)
        self.spoilt = self.spoilt[1:] if self.learns else self.spoilt + "ر"

    def read(self, inputs):
        table = dict.fromkeys(map(ord, self.spoilt), "ظ")
        return [[line._replace(text=line.text.translate(table)) for line in lines] for lines in self.crnn.read(inputs)]
"""


@pytest.fixture(scope="module")
def collection(tmp_path_factory):
    folder = tmp_path_factory.mktemp("collection")
    (folder / "scans").mkdir()
    lines = list(
        Samples(Recipe(kind="lines", count=26, fonts="amiri", sizes=12, line_words=(6, 8), marks="strip"), "text")
    )
    for number, line in enumerate(lines):
        cv2.imwrite(str(folder / f"scans/{number}.png"), line.image)
    texts = {f"{number}.png": line.truth["text"] for number, line in enumerate(lines)}
    (folder / "edition.txt").write_text(" ".join(list(texts.values())[:-2]), "utf-8")
    (folder / "pupil.py").write_text(PUPIL, "utf-8")
    (folder / "old.model").write_text(json.dumps("بتن"))
    return folder, texts


def adapt(folder, out, given=None, **options):
    pupil = bench.Entrant(
        str(folder / "pupil.py"), None, {"notes": out / "notes.jsonl", **options}, folder / "old.model"
    )
    settings = {"text": folder / "edition.txt", "minutes": 0.1, "fonts": "amiri", "recognizer": pupil}
    return bench.adapt(folder / "scans", out / "new.model", **settings | (given or {}))


def test_it_resumes_learns_and_never_shows_the_held_out_lines(collection, tmp_path):
    folder, texts = collection
    with pytest.raises(InputError, match="disk is full"):
        adapt(folder, tmp_path, fails_in=2)
    assert not (tmp_path / "new.model").exists()
    adapted = adapt(folder, tmp_path, fails_in=2)
    assert adapted.is_new and adapted.truth == ALIGNED and adapted.before > 0.05 > 0.02 > adapted.after
    assert json.loads(adapted.model.read_text()) == "" and not (tmp_path / "new.model.checkpoints").exists()
    rounds = [json.loads(line) for line in (tmp_path / "notes.jsonl").read_text().splitlines()]
    assert len(rounds) == 3 and all(texts[origin] == text for origin, text in rounds[0] if origin)
    unseen = set(list(texts)[:-2]) - {origin for taught in rounds for origin, _ in taught}
    assert len(unseen) >= adapted.held_out == 8
    generated = " | ".join(text for taught in rounds for origin, text in taught if not origin)
    fours = [" ".join(texts[name].split()[1:5]) for name in unseen]
    assert len(generated) > 1_000 and sum(words in generated for words in fours) <= len(unseen) - adapted.held_out
    assert {line.origin for line in adapted.worth_transcribing} == set(list(texts)[-2:])


def test_transcribed_lines_are_taught_and_are_the_truth(collection, tmp_path):
    folder, texts = collection
    (data := tmp_path / "data").mkdir()
    for name, text in list(texts.items())[:22]:
        shutil.copy(folder / "scans" / name, data / f"typed-{name}")
        (data / f"typed-{name}").with_suffix(".gt.txt").write_text(text, "utf-8")
    adapted = adapt(folder, tmp_path, {"text": None, "data": data, "recipe": "books"})
    assert adapted.is_new and adapted.truth == TRANSCRIBED
    for taught in map(json.loads, (tmp_path / "notes.jsonl").read_text().splitlines()):
        typed = {(origin.removeprefix("typed-"), text) for origin, text in taught if origin.startswith("typed-")}
        assert typed < set(texts.items()) and len(typed) == 22 - adapted.held_out
        assert len({origin.removeprefix("typed-") for origin, _ in taught if origin}) <= len(texts) - adapted.held_out


def test_with_only_scans_each_round_starts_from_the_old_model(collection, tmp_path):
    adapted = adapt(collection[0], tmp_path, {"text": None, "recipe": "books"})
    assert adapted.is_new and adapted.truth == WORDS and json.loads(adapted.model.read_text()) == "تن"
    assert any(origin for origin, _ in json.loads((tmp_path / "notes.jsonl").read_text().splitlines()[0]))


def test_lines_are_composed_of_the_surest_words_from_the_right():
    words = [("الولد", 0.9), ("ذهبت", 0.2), ("Paris", 0.99), ("مسرعا", 0.8)]
    boxes = [[36 - 10 * n - 5, 0, 36 - 10 * n + 3, 4] for n in range(4)]
    draft = Draft(
        "", 0.7, [{"box": box, "text": x, "confidence": sure} for box, (x, sure) in zip(boxes, words, strict=True)]
    )
    sure = sure_words([draft, draft], {1}, 0.7)
    assert list(sure) == [0]
    line = np.repeat(np.uint8([[3, 2, 1, 0]]), 10, axis=1)
    made = {(tuple(image[0, ::10]), text) for image, text in (composed(line, sure[0], Random(n)) for n in range(9))}
    assert made == {((3, 0), "الولد مسرعا"), ((0, 3), "مسرعا الولد")}


def test_the_old_model_is_kept_if_the_new_one_is_worse(collection, tmp_path):
    folder, _ = collection
    adapted = adapt(folder, tmp_path, learns=False)
    assert not adapted.is_new and adapted.after > adapted.before
    assert adapted.model.read_bytes() == (folder / "old.model").read_bytes()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--minutes", "0"], "above 0"),
        (["--recognizer", "tesseract"], "cannot be adapted"),
        (["--text", "no.txt"], "no text file"),
    ],
)
def test_bad_input_is_refused_before_any_work(collection, run, tmp_path, flags, cause):
    assert cause in run("bench", "adapt", collection[0] / "scans", "--out", "new.model", *flags, code=2).stderr
    assert not any(tmp_path.iterdir())


def test_a_model_is_not_replaced(collection):
    with pytest.raises(InputError, match="exists"):
        bench.adapt(collection[0] / "scans", collection[0] / "old.model")


def test_the_best_truth_that_there_is_enough_of_is_held_out():
    drafts, few, many = ["سطر"] * 100, dict.fromkeys(range(95, 100), "سطر"), dict.fromkeys(range(70, 100), "سطر")
    trials = [choose_trial(*labels, drafts, 0) for labels in ((many, {}), (few, many), (few, {}))]
    assert [trial.kind for trial in trials] == [TRANSCRIBED, ALIGNED, WORDS]
    assert set(trials[0].lines) <= many.keys() and few.keys().isdisjoint(trials[2].lines)


def test_without_truth_a_model_does_not_gain_by_leaving_words_out():
    trial, known = Trial(WORDS, [0], ["ذهب الولذ إلى المدرسة"]), {"ذهب", "الولد", "الي", "المدرسه"}
    assert trial.error(["ذهب الولد إلى المدرسة"], known) == 0
    assert trial.error(trial.texts, known) == trial.error(["ذهب إلى المدرسة"], known) == pytest.approx(5 / 18)


def test_a_second_scan_of_a_held_out_line_is_held_out_too():
    trial = Trial(TRANSCRIBED, [2], ["ذهب الولد إلى المدرسة في الصباح"])
    assert trial.copies(["ذهب الولذ الى المدرسه فى الصبح", "وكان الطريق طويلا بين الحقول", ""]) == {0, 2}
