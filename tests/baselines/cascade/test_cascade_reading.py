import cv2
import numpy as np
import pytest
from rapidfuzz.distance import Levenshtein

from baselines.cascade import Cascade
from baselines.cascade.chain import best_chain
from baselines.cascade.letters import LETTER
from bench.metrics.boxes import as_boxes, ious
from bench.tasks.detect import detection_class, true_letters
from datagen import InputError, Recipe, Samples
from datagen.arabic.dots import DOTLESS_LABELS
from datagen.recognizer import Input

WORDS = "خرج التاجر من بيته قبل شروق الشمس وسار نحو السوق حتى بلغ دكان صديقه ثم جلس ينتظر القافلة"


def shipped(**options):
    recognizer = Cascade(**options)
    recognizer.load(recognizer.shipped_model())
    return recognizer


@pytest.fixture(scope="module")
def cascade():
    return shipped()


@pytest.fixture(scope="module")
def draw(tmp_path_factory):
    text = tmp_path_factory.mktemp("text") / "words.txt"
    text.write_text("\n".join(" ".join(np.roll(WORDS.split(), shift)) for shift in range(12)), "utf-8")
    usual = {"kind": "pages", "paper": "90x50", "sizes": 16, "fonts": "noto-naskh-arabic", "splits": (1, 0, 0)}
    return lambda **settings: Samples(Recipe(text=text, **{**usual, **settings}))[0]


def error(recognizer, sample, image=None):
    (lines,) = recognizer.read([Input(sample.image if image is None else image, "page")])
    return Levenshtein.normalized_distance("\n".join(line.text for line in lines), sample.truth["text"])


@pytest.mark.parametrize("font", ["noto-naskh-arabic", "amiri", "noto-kufi-arabic"])
def test_letters_are_found_on_a_noisy_turned_page(cascade, draw, font):
    recalled, correct = [], []
    for page in (draw(fonts=font, seed=seed) for seed in range(4)):
        (found,), truths = cascade.detect([Input(page.image, "page")]), true_letters(page.truth)
        overlaps = ious(as_boxes([each.box for each in found]), as_boxes([each["box"] for each in truths]))
        same = [[detection_class(each.label) == detection_class(truth["label"]) for truth in truths] for each in found]
        right = (overlaps >= 0.5) & same
        recalled += right.any(axis=0).tolist()
        correct += right.any(axis=1).tolist()
    assert np.mean(recalled) >= 0.94 and np.mean(correct) >= 0.94


@pytest.mark.parametrize("dpi", [100, 500])
def test_the_size_of_the_type_is_found(cascade, draw, dpi):
    assert error(cascade, draw(dpi=dpi)) < 0.08


def test_the_right_column_is_read_first(cascade, draw):
    assert error(cascade, draw(paper="130x110", sizes=14, columns=2, align="spaces")) < 0.08


def test_grey_ink_on_grey_paper(cascade, draw):
    page = draw()
    assert error(cascade, page, page.image // 2 + 60) < 0.08


def test_the_papers_variant_reads_without_the_verifier(draw):
    assert error(shipped(**Cascade.variants["paper"]), draw(fonts="noto-sans-arabic")) < 0.35


def test_glyphs_are_named_by_their_dots(cascade):
    glyphs = list(Samples(Recipe(kind="glyphs", fonts="noto-naskh-arabic", sizes=30, count=40)))
    labels = cascade.classify([Input(glyph.image) for glyph in glyphs])
    assert np.mean([label == glyph.truth["label"] for label, glyph in zip(labels, glyphs, strict=True)]) >= 0.9
    assert cascade.classify([Input(glyphs[5].image, form="fina")])[0].rpartition(".")[2] in ("fina", "")


@pytest.mark.parametrize(("shape", "grey"), [((300, 200), 255), ((300, 200), 0), ((1, 1), 0), ((3, 30_000), 255)])
def test_an_even_image_is_empty(cascade, shape, grey):
    image = np.full(shape, grey, np.uint8)
    assert cascade.read([Input(image, "page")]) == [[]]
    assert cascade.classify([Input(image)]) == [""]


def test_noise_and_shapes_are_not_text(cascade):
    noise = np.random.default_rng(0).integers(256, size=(300, 300), dtype=np.uint8)
    frame = cv2.rectangle(np.full((300, 300), 255, np.uint8), (20, 20), (280, 280), 0, 3)
    assert cascade.read([Input(noise, "page"), Input(frame, "page")]) == [[], []]


def test_too_much_type_is_refused():
    with pytest.raises(InputError, match="square ems"):
        shipped(em=12).read([Input(np.zeros((4000, 4000), np.uint8), "page")])


def chosen(*candidates, joining=True):
    letters = np.zeros(len(candidates), LETTER)
    for letter, (label, score, left, right) in zip(letters, candidates, strict=True):
        letter["body"], letter["score"], letter["em"] = DOTLESS_LABELS.index(label), score, 20
        letter["box"] = left, 0, right, 20
    return [candidates[at][0] for at in best_chain(letters, letters["box"][:, ::2].mean(axis=1), joining)]


def test_a_tooth_inside_a_seen_is_dropped():
    line = ("beh.init", 0.6, 26, 32), ("seen.init", 0.9, 14, 32), ("reh.fina", 0.9, 6, 15)
    assert chosen(*line) == ["seen.init", "reh.fina"]


def test_joining_decides_between_forms():
    line = ("lam.init", 0.9, 20, 26), ("alef.isol", 0.6, 16, 20), ("alef.fina", 0.5, 15, 20)
    assert chosen(*line) == ["lam.init", "alef.fina"]
    assert chosen(*line, joining=False) == ["lam.init", "alef.isol"]
