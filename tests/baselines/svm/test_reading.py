import dataclasses

import jiwer
import numpy as np
import pytest

from baselines.svm import Svm, reduced
from baselines.svm.classes import class_text
from baselines.svm.thesis import cut_page
from datagen import InputError, Recipe, Samples
from datagen.arabic.labels import alphabet, label_of
from datagen.recognizer import Context, Input


def reader(**options):
    svm = Svm(**options)
    svm.context = Context(task="read")
    svm.load(svm.shipped_model())
    return svm


def text_of(svm, image, kind="line"):
    return "\n".join(line.text for line in svm.read([Input(image, kind)])[0])


@pytest.fixture
def draw(tmp_path):
    def line(text, **settings):
        (tmp_path / "line.txt").write_text(text, encoding="utf-8")
        settings = {"fonts": "noto-naskh-arabic", "sizes": 15, "dpi": 300, **settings}
        return Samples(Recipe(kind="lines", text=tmp_path / "line.txt", **settings))[0]

    return line


@pytest.mark.parametrize(
    ("options", "degrade", "most"), [({}, "none", 0.02), ({}, "noisy", 0.02), ({"cuts": "profiles"}, "none", 0.6)]
)
def test_a_page_of_unseen_text_is_read(options, degrade, most):
    recipe = Recipe(kind="pages", fonts="noto-sans-arabic", sizes=15, dpi=300, paper="120x90", degrade=degrade)
    sample = next(each for each in Samples(recipe) if each.truth["split"] == "validation")
    assert jiwer.cer(sample.truth["text"], text_of(reader(**options), sample.image, "page")) < most


def test_numbers_and_brackets_come_in_logical_order(draw):
    text = "وصل القطار (رقم 472) إلى المدينة عام ١٩٨٣، ثم عاد؟"
    assert text_of(reader(), draw(text).image) == text


def test_overlapping_sub_words_and_their_letters_are_boxed(draw):
    sample = draw("زرع الفلاح وردا كثيرا قرب داره")
    (truth,), ((found,),) = sample.truth["lines"], reader().segment([Input(sample.image, "line")])
    assert [letter.label for letter in found.letters] == [letter["label"] for letter in truth["letters"]]
    for boxes, parts in ((found.paws, truth["paws"]), ([word.box for word in found.words], truth["words"])):
        assert np.array(boxes) == pytest.approx(np.array([part["box"] for part in parts]), abs=4)


def test_the_thesis_cuts_in_the_middle_of_strokes_of_the_pens_size():
    ink = np.zeros((60, 100), np.uint8)
    ink[40:44, 10:70] = ink[10:44, 10:20] = ink[20:44, 60:70] = ink[10:44, 73:77] = ink[10:44, 90:94] = 1
    ink[50:54, 62:66] = 1  # a dot, below an empty row
    (paws,) = cut_page(ink, 300)
    assert [paw.starts_word for paw in paws] == [True, True, False]
    assert [cut.box for cut in paws[2].letters] == [(40, 20, 70, 54), (10, 10, 40, 44)]


@pytest.mark.parametrize("cuts", ["confidence", "profiles"])
def test_the_shipped_models_cover_the_extended_alphabet(cuts):
    classifier = reader(cuts=cuts).classifier
    assert {label_of(*each) for each in alphabet("extended")} <= set(classifier.labels)
    assert classifier.made_by.startswith("bench train")


def test_a_word_list_mends_a_doubtful_word_and_leaves_sure_ones(draw, tmp_path):
    sample = draw("ذهب الطالب إلى المكتبة صباحا")
    x0, y0, x1, y1 = next(each["box"] for each in sample.truth["lines"][0]["letters"] if each["label"] == "teh.medi")
    image = sample.image.copy()
    image[y0 : y0 + (y1 - y0) // 3, x0 : (x0 + x1) // 2] = 255  # one of its two dots
    (tmp_path / "words.txt").write_text("المَكْتَبَة\r\nذهن\r\n", encoding="utf-16")
    assert text_of(reader(), image) != sample.truth["text"]
    assert text_of(reader(words=tmp_path / "words.txt"), image) == sample.truth["text"]


@pytest.mark.parametrize("cuts", ["confidence", "profiles"])
def test_odd_images_give_nothing_or_a_clear_error(cuts):
    svm, generator = reader(cuts=cuts), np.random.default_rng(0)
    for kind in ("page", "line"):
        for shape in ((1, 1), (3, 400), (400, 3), (9, 9), (60, 90)):
            assert svm.read([Input(np.full(shape, grey, np.uint8), kind) for grey in (0, 255)]) == [[], []]
            for line in svm.read([Input(generator.integers(256, size=shape, dtype=np.uint8), kind)])[0]:
                assert 0 <= line.box[0] < line.box[2] <= shape[1]
    with pytest.raises(InputError, match="past the limit"):
        svm.read([Input(np.broadcast_to(np.uint8(255), (20_000, 20_000)), "page")])


def test_it_learns_to_read_from_boxes_alone(tmp_path, monkeypatch):
    monkeypatch.setattr(reduced, "_SUPPORT_VECTORS", 300)
    samples = list(Samples(Recipe(kind="lines", fonts="noto-kufi-arabic", sizes=20, count=24)))
    svm = reader()
    svm.fit(samples[3:])
    svm.save(tmp_path / "model")
    svm.load(tmp_path / "model")
    assert (
        jiwer.cer([each.truth["text"] for each in samples[:3]], [text_of(svm, each.image) for each in samples[:3]])
        < 0.2
    )
    with pytest.raises(InputError, match="letters' boxes"):
        svm.fit([dataclasses.replace(samples[0], truth={"text": "باب"})])


def test_a_model_for_another_use_is_refused():
    with pytest.raises(InputError, match="is a model for"):
        reader().load(reader(cuts="profiles").shipped_model())


def test_a_ligature_reads_as_its_letters():
    assert [class_text(label) for label in ("lam+meem.init", "lam_alef.fina", "speck")] == ["لم", "لا", ""]
