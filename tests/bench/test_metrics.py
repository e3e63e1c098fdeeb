import contextlib
import io
import random

import jiwer
import numpy as np
import pytest
from pycocotools.coco import COCO
from pycocotools.cocoeval import COCOeval
from scipy import stats
from sklearn.metrics import f1_score

from bench import Scoring, normalise
from bench.metrics.boxes import as_boxes
from bench.results.scores import score_answers
from bench.tasks import get_task
from bench.tasks.classify import fold_labels
from bench.tasks.detect import detection_class, true_letters
from bench.tasks.segment import match_boxes
from datagen.arabic.dots import DOTLESS_LABELS


def score(name, rows, answers, profile="standard"):
    task = get_task(name)
    return score_answers(task, rows, list(map(task.parse, answers)), Scoring(profile))


def score_texts(pairs, profile="strict", **fields):
    rows = [{"id": str(n), "text": truth, **{k: v[n] for k, v in fields.items()}} for n, (truth, _) in enumerate(pairs)]
    return score("read", rows, [answer for _, answer in pairs], profile)


@pytest.mark.parametrize(
    ("profile", "text", "expected"),
    [
        ("strict", "\u200fا\u0654كَل \t\n ١ ،", "أكَل ١ ،"),
        ("strict", "ا\u200e\u0654", "أ"),
        ("standard", "ﻻ تَكْتـــب ۱٢3 ، نعم", "لا تكتب 123،نعم"),
        ("standard", "نامه\u200cها ( هٰذا ) + 1", "نامهها(هذا)+1"),
        ("standard", "قال َ له", "قال له"),
        ("standard", "٣٤٫٥ و٢٥٪ و١٬٠٠٠ و٢،٥ و٣، ٤", "34.5 و25%و1,000 و2,5 و3،4"),
        ("strict", "٣٤٫٥ و٢٥٪", "٣٤٫٥ و٢٥٪"),
        ("letters", "قالَ: abc (نعم)،لا ١٢", "قال نعم لا"),
        ("strict", "ﻻ\xad ﷺ\x1b[0m", "لا صلى الله عليه وسلم"),
        ("standard", "يَكۡتُبُ", "يكتب"),
        ("letters", "يَكۡتُبُ قَالُوٓاْ", "يكتب قالوا"),
        ("kitab", "إِلى مدرسـة ٱلآن، ١", "الي مدرسه الان، ١"),
    ],
)
def test_profiles(profile, text, expected):
    assert normalise(text, profile) == expected


def test_persian_letters_are_folded_only_when_asked():
    assert normalise("یک") == "یک"
    assert normalise("یک ی\u0654", fold_persian=True) == "يك ئ"


def test_error_rates_are_jiwers():
    rng = random.Random(0)
    texts = [normalise("ب" + "".join(rng.choices("ابتن  ة", k=rng.randrange(30))), "strict") for _ in range(100)]
    truths, answers = texts[:50], [*texts[50:-1], ""]
    metrics = score_texts(list(zip(truths, answers, strict=True)))["metrics"]
    assert metrics["cer"] == pytest.approx(jiwer.cer(truths, answers))
    assert metrics["wer"] == pytest.approx(jiwer.wer(truths, answers))
    assert sum(value for name, value in metrics.items() if name.startswith("cer_")) == pytest.approx(metrics["cer"])


@pytest.mark.parametrize(
    ("truth", "answer"),
    [("تفاح، موز، عنب، تين، خوخ", "تفاح، موز، عنب، تين، جوخ"), ("قال (نعم) ثم - لا", "قال ( نعم ) ثم لا")],
)
def test_words_are_counted_before_spaces_around_punctuation_go(truth, answer):
    assert score_texts([(truth, answer)], "standard")["metrics"]["wer"] == pytest.approx(jiwer.wer(truth, answer))


@pytest.mark.parametrize(
    ("truth", "answer", "kind"),
    [
        ("بيت", "بنت", "dots"),
        ("في", "فى", "dots"),
        ("مدرسة", "مدرسه", "dots"),
        ("من", "مب", "other"),  # a final noon has another body than beh
        ("أمر", "امر", "hamza"),
        ("أمر", "إمر", "hamza"),
        ("سؤال", "سوال", "hamza"),
        ("ماء", "ما", "hamza"),
        ("أمر", "لمر", "other"),
        ("كَتب", "كتب", "marks"),
        ("يكۡتب", "يكتب", "marks"),
        ("من هو", "منهو", "spaces"),
        ("سنة ١٢", "سنة ١٣", "digits"),
        ("نعم،", "نعم.", "punctuation"),
    ],
)
def test_error_kinds(truth, answer, kind):
    metrics = score_texts([(truth, answer)])["metrics"]
    assert metrics[f"cer_{kind}"] == metrics["cer"] > 0


def test_folders_are_pooled_and_also_averaged():
    scores = score_texts([("ابجد", "ابجد"), ("ابجد", "ابجد"), ("اب", "ا")], source="aab", angle=[0, -3, 4])
    assert scores["metrics"]["cer"] == pytest.approx(0.1)
    assert [cell["cer"] for cell in scores["by"]["source"].values()] == [0, 0.5]
    assert scores["means"]["source"]["cer"] == 0.25
    assert {name: cell["samples"] for name, cell in scores["by"]["angle"].items()} == {"0": 1, "2-5": 2}
    assert scores["by"]["form"]["isol"]["letter_accuracy"] == pytest.approx(3 / 4)


def test_one_sample_gives_no_interval():
    assert set(score_texts([("ابجد", "ابج")])["intervals"].values()) == {None}
    scores = score_texts([("ابجد", "ابج"), ("ابجد", "اب"), ("اب", "ا")], source="aab")
    assert [group["intervals"]["cer"] for group in scores["by"]["source"].values()] == [[0.25, 0.5], None]
    assert scores["means"]["source"]["intervals"]["cer"] is None
    rows = [{"id": "a", "markdown": "|أ|\n|-|\n|ب|"}, {"id": "b", "markdown": "نص"}]
    intervals = score("parse", rows, ["|أ|\n|-|\n|ج|", "نص"])["intervals"]
    assert intervals["teds"] is None and intervals["cer"]


def test_a_detection_with_no_class_is_a_false_positive_but_a_digit_is_not_scored():
    row = {"id": "a", "label": "beh.init", "box": [0, 0, 9, 9]}
    labels = ["beh.init", "unknown", "", "beh", "digit_one.isol", "1"]
    scores = score("detect", [row], [[{"box": row["box"], "label": label} for label in labels]])
    assert (scores["metrics"]["precision"], scores["unscored_detections"]) == (1 / 4, 2)


def test_classification_agrees_with_scikit_learn_and_the_binomial():
    rng = random.Random(0)
    truths = rng.choices(DOTLESS_LABELS[:9], range(1, 10), k=2000)
    answers = [truth if rng.random() < 0.8 else rng.choice(["", *DOTLESS_LABELS[:12]]) for truth in truths]
    rows = [{"id": str(number), "label": label} for number, label in enumerate(truths)]
    scores = score("classify", rows, answers)
    expected = f1_score(truths, answers, labels=sorted(set(truths)), average="macro")
    assert scores["metrics"]["macro_f1"] == pytest.approx(expected)
    exact = stats.binomtest(sum(map(str.__eq__, truths, answers)), 2000).proportion_ci()
    assert scores["intervals"]["accuracy"] == pytest.approx(tuple(exact), abs=0.003)
    assert scores["intervals"]["macro_f1"][0] < expected < scores["intervals"]["macro_f1"][1]


@pytest.mark.parametrize(
    ("truth", "answer", "letters", "right"),
    [
        ("beh.init", "beh.medi", False, False),
        ("beh.init", "beh", False, False),
        ("beh.init", "beh.medi", True, True),
        ("beh", "beh.init", False, True),
        ("beh", "ب", False, True),
        ("beh", "teh.init", False, False),
        ("1.5", "1.6", True, False),
    ],
)
def test_class_levels(truth, answer, letters, right):
    assert (len(set(fold_labels(truth, answer, letters))) == 1) == right


def noisy_detections(record, rng):
    return [
        {
            "box": [side + rng.uniform(-1.5, 1.5) + 3 * (at > 1) for at, side in enumerate(letter["box"])],
            "label": letter["label"] if rng.random() < 0.9 else rng.choice(DOTLESS_LABELS),
            "score": round(rng.random(), 1),
        }
        for letter in true_letters(record)
        for _ in range(rng.choice((0, 1, 1, 2)))
    ]


def test_detection_agrees_with_pycocotools(pages):
    records, rng = list(pages.records()), random.Random(0)
    answers = [noisy_detections(record, rng) for record in records]

    def coco(images):
        found = [(n, x, detection_class(x["label"])) for n, letters in enumerate(images) for x in letters]
        return [
            {
                "id": number,
                "image_id": image,
                "category_id": DOTLESS_LABELS.index(name),
                "iscrowd": 0,
                "bbox": [*x["box"][:2], *np.subtract(x["box"][2:], x["box"][:2])],
                "area": 1,
                "score": x.get("score"),
            }
            for number, (image, x, name) in enumerate(found, 1)
            if name
        ]

    with contextlib.redirect_stdout(io.StringIO()):
        truth = COCO()
        truth.dataset = {
            "info": {},
            "images": [{"id": number} for number in range(len(records))],
            "categories": [{"id": number} for number in range(61)],
            "annotations": coco(map(true_letters, records)),
        }
        truth.createIndex()
        check = COCOeval(truth, truth.loadRes(coco(answers)), "bbox")
        check.params.iouThrs, check.params.maxDets, check.params.areaRng = np.array([0.5]), [10_000], [[0, 1e10]]
        check.evaluate()
        check.accumulate()
    precision = check.eval["precision"]
    hits = sum(np.count_nonzero(each["dtMatches"]) for each in check.evalImgs if each)
    scores = score("detect", records, answers)
    assert 0.2 < scores["metrics"]["ap50"] < 0.8
    assert scores["metrics"]["ap50"] == pytest.approx(precision[precision > -1].mean())
    assert scores["metrics"]["recall"] == pytest.approx(hits / len(truth.anns))
    assert scores["metrics"]["precision"] == pytest.approx(hits / len(coco(answers)))
    assert list(scores["by"]["form"]) == ["isol", "init", "medi", "fina"]


def test_a_page_drawn_twice_in_a_resampling_counts_as_two_pages(pages):
    records, rng = list(pages.records())[:2], random.Random(1)
    answers = [[{**x, "score": rng.random()} for x in noisy_detections(record, rng)] for record in records]
    measure = get_task("detect").measure
    weighed = measure(records, answers, Scoring()).metrics["ap50"].formula(np.array([[2, 1]]), np.arange(2))
    repeated = measure([*records, records[0]], [*answers, answers[0]], Scoring()).metrics["ap50"].value()
    assert weighed[0] == pytest.approx(repeated)


@pytest.mark.parametrize(
    ("cuts", "expected"),
    [
        ([(0, 20), (20, 30), (30, 50)], "right right right"),
        ([(1, 22), (22, 31), (31, 50)], "right right right"),
        ([(0, 30), (30, 50)], "under under right"),  # though the first pair's IoU is 2/3
        ([(0, 50)], "under under under"),
        ([(0, 14), (14, 20), (20, 30), (30, 50)], "over right right"),
        ([(0, 7), (7, 14), (14, 20), (20, 30)], "over right missed"),
        ([], "missed missed missed"),
    ],
)
def test_segmentation_outcomes(cuts, expected):
    truths, found = (as_boxes([(a, 0, b, 9) for a, b in each]) for each in ([(0, 20), (20, 30), (30, 50)], cuts))
    assert " ".join(("right", "under", "over", "missed")[number] for number in match_boxes(truths, found)) == expected
