import numpy as np
import pytest
from sklearn.linear_model import orthogonal_mp
from sklearn.svm import SVC

from baselines.sparse import Sparse
from baselines.sparse.layers import to_square
from baselines.sparse.pursuit import Codes, Dictionary, max_pool, unit_rows
from baselines.sparse.selection import demote_correlated, scatter_scores
from baselines.sparse.svm import OneVsOneSvm
from datagen import InputError
from datagen.recognizer import Input

LETTERS = ("beh.isol", "teh.isol", "ain.isol", "seen.isol", "kaf.init", "lam.medi")


def dense(codes, size):
    table = np.zeros((len(codes.atoms), size))
    np.add.at(table, (np.arange(len(table))[:, None], codes.atoms), codes.coefficients)
    return table


@pytest.fixture(scope="module")
def data(rendered):
    glyphs = rendered("glyphs", fonts="noto-naskh-arabic", sizes="24-30")
    return [[x for x in glyphs.samples(split) if x.truth["label"] in LETTERS] for split in ("train", "test")]


@pytest.fixture(scope="module")
def sparse(data):
    recognizer = Sparse()
    recognizer.fit(data[0])
    return recognizer


@pytest.mark.parametrize(("length", "size", "sparsity"), [(196, 500, 3), (36, 64, 1), (20, 37, 8)])
def test_pursuit_agrees_with_scikit_learn(length, size, sparsity):
    rng = np.random.default_rng(0)
    atoms, signals = unit_rows(rng.normal(0.5, 1, (size, length))), rng.normal(0.5, 1, (100, length))
    expected = orthogonal_mp(atoms.T.astype(float), signals.T, n_nonzero_coefs=sparsity).T
    assert dense(Dictionary(atoms).encode(signals, sparsity), size) == pytest.approx(expected, abs=1e-4)


def test_pursuit_stops_when_nothing_is_left_or_atoms_repeat():
    dictionary = Dictionary(np.array([[0, 0, 0], [3, 4, 0], [3, 4, 0], [0, 0, 1]]))
    codes = dictionary.encode(np.array([[0, 0, 0], [6, 8, 0], [1, 0, 2]]), 4)
    assert dense(codes, 4) == pytest.approx(np.array([[0, 0, 0, 0], [0, 10, 0, 0], [0, 0.6, 0, 2]]), abs=1e-5)


def test_pooling_takes_each_windows_largest_coefficient():
    rng = np.random.default_rng(0)
    atoms = np.array([rng.permutation(9)[:3] for _ in range(36)], np.int32)
    codes = Codes(atoms, rng.normal(size=(36, 3)).astype(np.float32))
    grid = dense(codes, 9).reshape(6, 6, 9).clip(0)
    expected = [grid[y : y + 4, x : x + 4].max(axis=(0, 1)) for y in (0, 2) for x in (0, 2)]
    assert max_pool(codes, 9, np.array([0, 2]), 4) == pytest.approx(np.array(expected))


def test_scatter_favours_the_candidate_that_parts_the_classes():
    responses = np.array([[0, 0], [2, 4], [4, 2], [6, 6]])
    assert scatter_scores(responses, np.array([0, 0, 1, 1])) == pytest.approx([(1 + 4) / 1**2, (4 + 1) / 4**2])


def test_a_candidate_like_a_better_one_goes_last():
    responses = np.array([[1, 2, 0], [0, 0.01, 1]])
    assert demote_correlated(responses, np.array([1, 0, 2])).tolist() == [1, 2, 0]


@pytest.mark.parametrize("count", [2, 5])
def test_the_stored_svm_answers_as_scikit_learn_does(count):
    rng = np.random.default_rng(0)
    classes = np.arange(200) % count
    features = (rng.normal(size=(200, 6)) + np.eye(6)[classes]).astype(np.float32)
    svm = OneVsOneSvm.train(features[:100], classes[:100], components=0, c=10, seed=0)
    peer = SVC(C=10, gamma=1 / features[:100].var(axis=0).sum()).fit(features[:100], classes[:100])
    assert svm.predict(features[100:], np.ones((100, count), bool)).tolist() == peer.predict(features[100:]).tolist()


def test_the_square_ignores_margins_and_scale(data):
    image = data[0][0].image
    large = np.pad(image.repeat(9, axis=0).repeat(9, axis=1), ((0, 70), (200, 0)), constant_values=255)
    assert np.abs(to_square(large) - to_square(image)).mean() < 0.02


@pytest.mark.parametrize("variant", ["paper", "random"])
def test_each_variant_learns_and_its_model_keeps_its_settings(data, variant, tmp_path):
    trained, loaded = Sparse(**{**Sparse.variants[variant], "first": 60, "second": 80}), Sparse()
    trained.fit(data[0])
    trained.save(tmp_path / "model")
    loaded.load(tmp_path / "model")
    assert loaded.classify([Input(x.image) for x in data[1]]) == [x.truth["label"] for x in data[1]]


def test_blank_images_and_known_forms(sparse, data):
    blank, beh = Input(np.full((9, 9), 200, np.uint8)), data[1][0].image
    answers = sparse.classify([blank, Input(beh), Input(beh, form="init"), Input(beh, form="fina")])
    assert answers == ["", "beh.isol", "kaf.init", "beh.isol"]


@pytest.mark.parametrize("options", [{"patch": 33}, {"window": 4}, {"c": 0}, {"first": 2_000}, {"sparsity": 0}])
def test_bad_options_are_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        Sparse(**options)


def test_one_class_is_too_few(data):
    with pytest.raises(InputError, match="two classes"):
        Sparse().fit(data[0][:1])


def test_a_model_whose_arrays_do_not_fit_is_refused(sparse, tmp_path):
    arrays = sparse.model.arrays()
    np.savez(tmp_path / "cut.npz", sparse_format=1, **{**arrays, "first_templates": arrays["first_templates"][:5]})
    with pytest.raises(InputError, match="not a model"):
        Sparse().load(tmp_path / "cut.npz")
