import numpy as np
import pytest
from click.testing import CliRunner

from baselines.hmm import Hmm
from baselines.hmm.__main__ import main
from baselines.hmm.glyphs.pen import even_steps, recorded_steps
from baselines.hmm.glyphs.table import error_table
from datagen import InputError, Sample
from datagen.recognizer import Context, Input

LETTERS = ("alef.isol", "seen.isol", "meem.isol", "ain.isol", "ain.medi", "lam.isol")


@pytest.fixture(scope="module")
def hand(rendered):
    return rendered("hand", writers=20, splits="1,0,1")


@pytest.fixture(scope="module")
def letters(hand):
    records = [[row for row in hand.records(split) if row["label"] in LETTERS] for split in ("train", "test")]
    return [[Sample(hand.image(row), row) for row in rows] for rows in records]


def trained(samples, **options):
    recognizer = Hmm(**options)
    recognizer.context = Context("classify")
    recognizer.fit(samples)
    return recognizer


def without_strokes(samples):
    return [Sample(sample.image, {"label": sample.truth["label"]}) for sample in samples]


def test_directions_count_anticlockwise_from_the_right_with_y_down():
    square = [[[0, 0], [5, 0], [5, 0], [5, -5], [0, -5], [0, 0], [5, -2]]]
    assert recorded_steps(square).ravel().tolist() == [0, 4, 8, 12, 1]


def test_even_steps_ignore_size_place_and_speed():
    hook = np.array([[0, 0], [13, 1], [14, 8.3], [3, 11.1]])
    slower = np.insert(hook, 1, hook[1] / 3, axis=0)
    assert np.array_equal(even_steps([hook.tolist()]), even_steps([(slower * 7 + 100).tolist()]))


def test_the_jump_to_a_dot_is_off_the_paper():
    lifted = even_steps([[[0, 0], [10, 0]], [[10, 10]]])[:, 4]
    assert (lifted[:12].max(), lifted[12:].min()) == (0, 15)


@pytest.mark.parametrize(
    ("options", "least"),
    [
        ({}, 0.9),
        ({"front_end": "pen"}, 0.85),
        ({"front_end": "directions"}, 0.8),
        ({"front_end": "window"}, 0.9),
        ({"paper": True}, 0.7),
        ({"paper": True, "front_end": "window", "states": 5}, 0.5),
    ],
)
def test_each_front_end_reads_unseen_writers_after_saving(letters, tmp_path, options, least):
    train, test = letters
    trained(train, **options).save(tmp_path / "model")
    recognizer = Hmm()
    recognizer.load(tmp_path / "model")
    answers = recognizer.classify([Input(sample.image, strokes=sample.truth["strokes"]) for sample in test])
    assert np.mean([answer == sample.truth["label"] for answer, sample in zip(answers, test, strict=True)]) >= least


@pytest.mark.parametrize("strokes", [[[[3, 4]]], [[[3, 4], [3, 4]]], [[], [[0, 0], [1, 1]], []], [[]]])
@pytest.mark.parametrize("paper", [False, True])
def test_a_tap_of_the_pen_has_an_answer(letters, strokes, paper):
    recognizer = trained(letters[0], front_end="pen", paper=paper)
    assert recognizer.classify([Input(letters[0][0].image, strokes=strokes)])[0] in LETTERS


def test_a_model_of_both_front_ends_reads_bare_images_within_a_known_form(letters):
    train, test = letters
    recognizer, image = trained(train), next(each.image for each in test if each.truth["label"] == "alef.isol")
    assert recognizer.classify([Input(image), Input(image, form="medi")]) == ["alef.isol", "ain.medi"]


def test_the_pen_needs_strokes(letters):
    with pytest.raises(InputError, match="needs strokes"):
        trained(without_strokes(letters[0]), front_end="pen")
    with pytest.raises(InputError, match="reads pen strokes"):
        trained(letters[0], front_end="pen").classify([Input(letters[1][0].image)])


def test_a_model_of_another_task_or_a_later_format_is_refused(letters, tmp_path):
    trained(letters[0], front_end="pen").save(path := tmp_path / "model.npz")
    reader = Hmm()
    reader.context = Context("read")
    with pytest.raises(InputError, match="for --task classify"):
        reader.load(path)
    with np.load(path) as file:
        arrays = dict(file)
    for change, message in (({"hmm_format": 2}, "Upgrade"), ({"pen.emissions": np.ones((5, 2, 8, 6))}, "not a model")):
        np.savez(path, **arrays | change)
        with pytest.raises(InputError, match=message):
            Hmm().load(path)


@pytest.mark.parametrize("options", [{"states": 0}, {"lines": 0}, {"unlisted": float("nan")}, {"ngram": -1}])
def test_bad_options(options):
    with pytest.raises(InputError, match=next(iter(options))):
        Hmm(**options)


def test_the_table_shows_the_papers_gap_between_seen_and_unseen(hand):
    few, more = error_table(hand.path, "paper-pen", states=[10], samples=[1, 8], runs=1)
    assert (few.classes, few.samples, few.states) == (28, 1, 10)
    assert few.seen_error < more.unseen_error < few.unseen_error


def test_the_tables_command(hand):
    done = CliRunner().invoke(main, [str(hand.path), "--states", "3,5", "--samples", "3", "--runs", "1"])
    assert [line.split()[:3] for line in done.stdout.splitlines()[1:]] == [["28", "3", "3"], ["28", "3", "5"]]
    for arguments, message in ((["--samples", "900"], "900 samples"), (["--states", "x"], "integer")):
        done = CliRunner().invoke(main, [str(hand.path), *arguments])
        assert (done.exit_code, message in done.stderr) == (2, True)
