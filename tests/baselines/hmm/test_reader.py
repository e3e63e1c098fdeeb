import json

import jiwer
import numpy as np
import pytest

from baselines.hmm import Hmm
from baselines.hmm.reader import projection, training
from baselines.hmm.reader.examples import boxed_examples, generated_samples
from baselines.hmm.reader.units import KASHIDA, SPACE, Unit, boundaries, units_of
from baselines.hmm.recognizer import SHIPPED
from baselines.shared.mlp import AdamW
from baselines.shared.ngram import build_ngram, count_ngrams
from baselines.shared.word_list import read_words
from datagen import InputError, Recipe, Sample, Samples
from datagen.arabic.normalise import strip_marks
from datagen.recognizer import Context, Input


def reader(model=SHIPPED, **options):
    recognizer = Hmm(**options)
    recognizer.context = Context("read")
    if model:
        recognizer.load(model)
    return recognizer


def error_rate(recognizer, samples):
    answers = recognizer.read([Input(sample.image, "line") for sample in samples])
    return jiwer.cer([strip_marks(sample.truth["text"]) for sample in samples], answers)


@pytest.fixture(scope="module")
def shipped():
    return reader()


@pytest.fixture
def draw(tmp_path):
    def one(text, **settings):
        (tmp_path / "line.txt").write_text(text, encoding="utf-8")
        return Samples(
            Recipe(kind="lines", text=tmp_path / "line.txt", fonts="noto-naskh-arabic", sizes=18, **settings)
        )[0]

    return one


def test_units_run_from_the_right_without_marks():
    assert units_of("سَــلام 12")[0] == [
        SPACE,
        Unit("س", "init"),
        KASHIDA,
        Unit("لا", "fina"),
        Unit("م"),
        SPACE,
        Unit("2"),
        Unit("1"),
        SPACE,
    ]


def test_boundaries_fall_between_the_letter_boxes():
    boxes = {(0, 1): (90, 100), (1, 3): (60, 88), (4, 5): (20, 30), (5, 6): (34, 44)}
    line = {"text": "ولم 12", "letters": [{"span": span, "box": (x0, 0, x1, 9)} for span, (x0, x1) in boxes.items()]}
    assert boundaries(line, units_of(line["text"])[1]).tolist() == [100, 89, 74, 60, 44, 32, 20]


def test_the_ngram_sums_to_one_and_uses_three_tokens_of_context():
    ngram = build_ngram(count_ngrams(np.tile([0, 1, 2, 3, 4, 1, 2, 5], 200), 7), 7)
    assert np.exp(-ngram.costs).sum(axis=1) == pytest.approx(1, rel=1e-5)
    for history, wanted in (([6, 0, 1, 2], 3), ([3, 4, 1, 2], 5)):
        context = 0
        for token in history:
            context = ngram.next_contexts[context, token]
        assert np.exp(-ngram.costs[context, wanted]) > 0.95


def test_the_shipped_model_is_small_and_names_its_command():
    assert SHIPPED.stat().st_size < 5_000_000
    with np.load(SHIPPED) as arrays:
        about = json.loads(str(arrays["about"]))
    assert about["command"].startswith("bench train --recognizer hmm --task read")
    assert "CC BY-SA" in about["credit"]


def test_clean_lines_of_unseen_text(shipped):
    samples = [sample for sample in Samples(Recipe(kind="lines", count=250)) if sample.truth["split"] == "test"]
    assert len({sample.truth["font"] for sample in samples}) == 5
    assert error_rate(shipped, samples) <= 0.03


@pytest.mark.parametrize(
    "text",
    [
        "دخل الغرفة ١٤٧ في عام 1456.",
        "قال (نعم) ثم «لا»، فهل فهمت؟",
        "ولد في ١٩٨٧/١٢/٢٦ في المدينة",
        "حفظ ملف PDF في الحاسوب",
    ],
)
def test_numbers_latin_and_brackets_come_in_logical_order(shipped, draw, text):
    assert shipped.read([Input(draw(text).image, "line")]) == [text]


def test_kashidas_and_marks_are_passed_over(shipped, draw):
    assert shipped.read([Input(draw("كَتَبَ الطالـــب درسه الجديـــد").image, "line")]) == ["كتب الطالب درسه الجديد"]


def test_a_word_a_page_and_a_blank(shipped, draw):
    assert shipped.read([Input(draw("المدرسة", margin=0).image, "word")]) == ["المدرسة"]
    page = Samples(Recipe(kind="pages", count=1, paper="100x60", sizes=14, fonts="noto-sans-arabic"))[0]
    (lines,) = shipped.read([Input(page.image, "page")])
    assert len(lines) == len(page.truth["lines"])
    assert jiwer.cer(strip_marks(page.truth["text"]), "\n".join(line.text for line in lines)) < 0.05
    blank = np.full((40, 200), 255, np.uint8)
    assert shipped.read([Input(blank, kind) for kind in ("word", "line", "page")]) == ["", "", []]


def test_a_word_list_draws_a_misprint_to_a_listed_word(shipped, draw, tmp_path):
    line = [Input(draw("ذهب الولد إلى المدرشة 25 مرة").image, "line")]
    (words := tmp_path / "words.txt").write_text("ذهب\nالولد\nإلى\nالمدرسة\nمرة\n", encoding="utf-8")
    assert reader(words=words, unlisted=float("inf")).read(line) == ["ذهب الولد إلى المدرسة 25 مرة"]
    assert reader(words=words, unlisted=0).read(line) == shipped.read(line) == ["ذهب الولد إلى المدرشة 25 مرة"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_word_list_as_people_save_it(tmp_path, encoding):
    (path := tmp_path / "words.txt").write_bytes("كِتَـاب\t12\r\n\r\nا\u0654ب، ﻻ\r\n".encode(encoding))
    assert read_words(path) == {"كتاب", "أب", "لا"}
    path.write_text("only Latin")
    with pytest.raises(InputError, match="no Arabic words"):
        read_words(path)


def test_training_from_letter_boxes(monkeypatch, tmp_path):
    monkeypatch.setattr(training, "_ALIGNING_LAYERS", (32,))
    monkeypatch.setattr(training, "_FINAL_LAYERS", (48, 48))
    (text := tmp_path / "text.txt").write_text("سلم علم عسل لمس معلم سمع لمع عمل ملعب بسم", encoding="utf-8")
    recipe = Recipe(kind="lines", text=text, count=70, fonts="noto-sans-arabic", line_words=(3, 5), sizes="12-16")
    samples, recognizer = list(Samples(recipe)), reader(None)
    recognizer.fit(samples[:60])
    recognizer.save(tmp_path / "model")
    assert error_rate(reader(tmp_path / "model"), samples[60:]) < 0.1


def test_an_interrupted_projection_resumes_to_the_same_weights(monkeypatch, tmp_path):
    monkeypatch.setattr(projection, "_STEPS_PER_CHECKPOINT", 6)
    rng = np.random.default_rng(0)
    job = rng.integers(256, size=(500, 20), dtype=np.uint8), rng.integers(5, size=500), (8,), 10, 0, tmp_path / "held"
    whole = projection.learn_projection(*job)
    steps, step = [], AdamW.step
    monkeypatch.setattr(AdamW, "step", lambda *arguments: steps.append(step(*arguments)))
    assert all(map(np.array_equal, projection.learn_projection(*job), whole))
    assert len(steps) == 4


def test_lines_without_boxes_adapt_the_shipped_model(shipped):
    recipe = Recipe(kind="lines", count=40, fonts="amiri", sizes=14, effects=[{"name": "shear", "angle": 20}])
    samples, recognizer = [Sample(each.image, {"text": each.truth["text"]}) for each in Samples(recipe)], reader(None)
    recognizer.fit(samples[:32])
    assert error_rate(recognizer, samples[32:]) < 0.8 * error_rate(shipped, samples[32:])


def test_generated_lines_are_all_of_the_train_split():
    samples = list(generated_samples(20, "amiri", 0))
    assert {(sample.truth["split"], sample.truth["font"]) for sample in samples} == {("train", "amiri")}
    assert len(list(boxed_examples(samples, 0))) == len(samples)
