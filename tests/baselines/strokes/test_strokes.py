import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from baselines.strokes import Strokes
from baselines.strokes.chain_codes import MAX_LENGTH, ChainCodes, even_steps, turns
from baselines.strokes.shape import pen_path, trace
from datagen import InputError, Sample
from datagen.recognizer import Input

strings = st.lists(st.integers(0, 7), max_size=MAX_LENGTH)


def plain_distance(first, second):
    row = [2 * j for j in range(len(second) + 1)]
    for i, a in enumerate(first, 1):
        above, row = row, [2 * i]
        for j, b in enumerate(second):
            row.append(min(above[j] + min(abs(a - b), 8 - abs(a - b)), above[j + 1] + 2, row[j] + 2))
    return row[-1]


@pytest.fixture(scope="module")
def data(rendered):
    hand = rendered("hand", writers=8, fonts="noto-sans-arabic", sizes="24", splits="7,0,1")
    return list(hand.samples("train")), list(hand.samples("test"))


def fitted(train, **options):
    recognizer = Strokes(**options)
    recognizer.fit(train)
    return recognizer


@pytest.fixture(scope="module")
def strokes(data):
    return fitted(data[0])


def accuracy(recognizer, test, pen=False):
    answers = recognizer.classify([Input(x.image, strokes=x.truth["strokes"] if pen else None) for x in test])
    return np.mean([answer == x.truth["label"] for answer, x in zip(answers, test, strict=True)])


def test_the_papers_worked_example():
    hah, ain = [2, 0, 0, 5, 5, 6, 7, 0, 1, 2], [3, 4, 5, 6, 7, 0, 4, 5, 5, 6, 7, 0, 1]
    assert ChainCodes([hah, ain]).distances([2, 4, 5, 6, 0, 4, 5, 6, 7, 0, 2, 4]).tolist() == [10, 8]


@given(strings, st.lists(strings, min_size=1, max_size=4))
def test_the_compiled_distance_is_the_plain_one(string, others):
    assert ChainCodes(others * 100).distances(string).tolist() == [plain_distance(string, x) for x in others] * 100


def test_the_greatest_distance_does_not_overflow():
    assert ChainCodes([[0] * MAX_LENGTH, []]).distances([4] * MAX_LENGTH).tolist() == [4 * MAX_LENGTH, 2 * MAX_LENGTH]


def test_directions_count_anticlockwise_on_the_page():
    path = np.array([(20, 0), (20, 5), (20, 10), (0, 10), (0, 0)], float)
    assert turns(path).tolist() == [6, 4, 2]
    assert even_steps(path, 4).tolist() == [6, 4, 4, 2]


def test_the_body_is_found_when_a_dot_was_written_first():
    assert pen_path([[], [[5, 9]], [[9, 0], [0, 0]], [[3, 0], [3, -12]]]).tolist() == [[9, 0], [0, 0]]
    assert pen_path([]) is None


def test_a_new_writer_is_read_from_image_or_pen(strokes, data):
    assert accuracy(strokes, data[1]) > 0.75
    assert accuracy(strokes, data[1], pen=True) > 0.75


def test_the_papers_variant_is_blind_to_dots(data):
    train, test = ([x for x in part if x.truth["dotless"] == "beh.isol"] for part in data)
    paper = fitted(train, **Strokes.variants["paper"])
    image = np.full((40, 40), 255, np.uint8)
    image[20:23, 5:35] = 0
    above, below = image.copy(), image.copy()
    above[12:15, 14:26] = below[28:31, 18:21] = 0
    assert len(set(paper.classify([Input(above), Input(below)]))) == 1
    assert fitted(train).classify([Input(above), Input(below)]) == ["teh.isol", "beh.isol"]
    assert accuracy(fitted(train), test) == 1


def test_the_pen_tells_apart_what_the_image_cannot(tmp_path):
    image = np.full((20, 9), 255, np.uint8)
    image[2:18, 3:6] = 0
    pens = {"down": [[[4, 2], [4, 18]]], "up": [[[4, 18], [4, 2]]]}
    train = [Sample(image, {"label": label, "strokes": pen}) for label, pen in pens.items()]
    inputs = [Input(image, strokes=pen) for pen in pens.values()]
    fitted(train).save(tmp_path / "model")
    loaded = Strokes()
    loaded.load(tmp_path / "model")
    assert loaded.classify(inputs) == ["down", "up"]
    assert len(set(fitted(train, pen=False).classify(inputs))) == 1


def test_a_known_form_limits_the_answers(strokes, data):
    answers = strokes.classify([Input(x.image, form="init") for x in data[1][:20]])
    assert all(answer.endswith(".init") for answer in answers)


def test_grey_paper_and_pale_ink_change_little(strokes, data):
    pale = [Sample((x.image * 0.3 + 120).astype(np.uint8), x.truth) for x in data[1]]
    assert accuracy(strokes, pale) > accuracy(strokes, data[1]) - 0.05


@pytest.mark.parametrize("shape", [(1, 2), (3, 3), (2, 3_000), (900, 700)])
def test_any_ink_can_be_traced(shape):
    image = np.full(shape, 255, np.uint8)
    image[0, 0] = 0
    image[-1, 2:] = 0
    assert len(trace(image).path)


def test_bad_input_is_refused(tmp_path):
    with pytest.raises(InputError, match="neighbours"):
        Strokes(neighbours=0)
    with pytest.raises(InputError, match="with ink"):
        fitted([Sample(np.zeros((4, 4), np.uint8), {"label": "alef.isol"})])
    np.savez(tmp_path / "new.npz", strokes_format=2)
    with pytest.raises(InputError, match="Upgrade"):
        Strokes().load(tmp_path / "new.npz")
