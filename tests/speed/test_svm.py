"""Glyph classification, features included, against scikit-learn on features computed by NumPy a glyph at a time."""

import time

import cv2
import numpy as np
import pytest
from sklearn.multiclass import OneVsRestClassifier
from sklearn.preprocessing import MinMaxScaler
from sklearn.svm import SVC
from threadpoolctl import threadpool_limits

from baselines.svm import Svm
from datagen import Recipe, Samples
from datagen.recognizer import Input

pytestmark = pytest.mark.benchmark(group="svm", timer=time.process_time)


def centres(count):
    return (np.arange(count) + 0.5) / count


def plain_features(image):
    ink = image <= cv2.threshold(image, 0, 1, cv2.THRESH_OTSU)[0]
    rows, columns = np.flatnonzero(ink.any(axis=1)), np.flatnonzero(ink.any(axis=0))
    ink = ink[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    height, width = ink.shape
    y, x = height // 2, width // 2
    quadrants = ink[:y, :x], ink[:y, x:], ink[y:, :x], ink[y:, x:]
    black = [np.count_nonzero(part) for part in quadrants]
    rows, columns, total = ink.sum(axis=1), ink.sum(axis=0), sum(black)
    whole = [
        height / width,
        total / max(ink.size - total, 1),
        np.count_nonzero(ink[:, 1:] != ink[:, :-1]),
        np.count_nonzero(ink[1:] != ink[:-1]),
        *(count / max(part.size - count, 1) for count, part in zip(black, quadrants, strict=True)),
        *(black[a] / max(black[b], 1) for a, b in ((0, 1), (2, 3), (0, 2), (1, 3), (0, 3), (1, 2))),
        columns @ centres(width) / total,
        rows @ centres(height) / total,
    ]
    profiles = (np.interp(centres(20), centres(len(each)), each / each.max()) for each in (rows, columns))
    return np.concatenate((whole, *profiles))


@pytest.fixture(scope="module")
def glyphs():
    samples = list(Samples(Recipe(kind="glyphs", fonts="noto-naskh-arabic")))
    train, test = ([each for each in samples if each.truth["split"] == split] for split in ("train", "test"))
    svm = Svm()
    svm.fit(train)
    with threadpool_limits(1):
        yield train, [Input(each.image) for each in test], svm


def time_peer(benchmark, glyphs, model):
    """Return the share of the peer's answers that are ours."""
    train, inputs, svm = glyphs
    scaler = MinMaxScaler((-1, 1))
    features = scaler.fit_transform([plain_features(each.image) for each in train])
    model.fit(features, [each.truth["label"] for each in train])
    answers = benchmark.pedantic(
        lambda: model.predict(scaler.transform([plain_features(each.image) for each in inputs])), rounds=3
    )
    return np.mean(answers == svm.classify(inputs))


def test_svm(benchmark, glyphs):
    _, inputs, svm = glyphs
    assert len(benchmark.pedantic(lambda: svm.classify(inputs), rounds=5, warmup_rounds=1)) == 1800


def test_peer_svc_against_all(benchmark, glyphs):
    assert time_peer(benchmark, glyphs, OneVsRestClassifier(SVC(C=1000, gamma=0.025))) == 1


def test_peer_svc_against_one(benchmark, glyphs):
    """`SVC` by itself votes between pairs of classes: another machine, which differs on a few glyphs."""
    assert time_peer(benchmark, glyphs, SVC(C=1000, gamma=0.025)) > 0.99
