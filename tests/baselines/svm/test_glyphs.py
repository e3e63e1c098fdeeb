import numpy as np
import pytest
from sklearn.multiclass import OneVsRestClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler
from sklearn.svm import SVC

from baselines.svm import Svm, classifier
from baselines.svm.features import glyph_features
from datagen.recognizer import Input


def test_features_of_a_shape_counted_by_hand():
    ink = np.array([[1, 0, 0, 0, 0, 0], [1, 0, 0, 0, 0, 1], [1, 0, 0, 0, 0, 1], [1, 1, 1, 1, 1, 1]])
    features = glyph_features(np.pad(255 - 255 * ink, 3, constant_values=255).astype(np.uint8))
    assert len(features) == 56
    assert features[:4] == pytest.approx([4 / 6, 11 / 13, 5, 5])
    assert features[4:8] == pytest.approx([2 / 4, 1 / 5, 4 / 2, 4 / 2])
    assert features[8:14] == pytest.approx([2, 1, 2 / 4, 1 / 4, 2 / 4, 1 / 4])
    assert features[14:16] == pytest.approx([30.5 / 66, 29.5 / 44])
    assert features[[16, 35, 36, 45, 55]] == pytest.approx([1 / 6, 1, 1, 1 / 4, 3 / 4])


@pytest.mark.parametrize("most", [0, 6000], ids=["kernel by class", "shared kernel"])
def test_decisions_are_scikit_learns(monkeypatch, most):
    monkeypatch.setattr(classifier, "_MAX_FOR_SHARED_KERNEL", most)
    rng = np.random.default_rng(0)
    labels = rng.integers(4, size=120)
    features = rng.normal(size=(120, 56)) + labels[:, None] / 2
    ours = classifier.SvmClassifier.train(features[:80], list(map(str, labels[:80])), c=1000, gamma=0.025)
    theirs = make_pipeline(MinMaxScaler((-1, 1)), OneVsRestClassifier(SVC(C=1000, gamma=0.025)))
    theirs.fit(features[:80], labels[:80])
    assert ours.decision_function(features[80:]) == pytest.approx(theirs.decision_function(features[80:]), abs=0.01)


def test_unseen_sizes_are_read_and_a_known_form_is_kept_to(rendered):
    data = rendered("glyphs", fonts="amiri", sizes="30-43")
    svm, test = Svm(), list(data.samples("test"))
    svm.fit(list(data.samples("train")))
    answers = svm.classify([Input(sample.image) for sample in test])
    assert np.mean([answer == sample.truth["label"] for answer, sample in zip(answers, test, strict=True)]) > 0.99
    assert svm.classify([Input(test[0].image, form="medi")])[0].endswith(".medi")
