"""The SVM as a recognizer."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from baselines.svm.classifier import Classifier
from baselines.svm.features import FEATURES, glyph_features
from datagen.errors import InputError
from datagen.recognizer import Input, Published, Recognizer
from datagen.sample import Sample

_THESIS = "Ouled Jaafri 2017, on Microsoft's fonts"
_BY_STAND_IN = {
    "noto-sans-arabic": 0.9922,
    "noto-naskh-arabic": 0.99,
    "ibm-plex-sans-arabic": 0.9867,
    "amiri": 0.9905,
    "noto-kufi-arabic": 0.9944,
}


class Svm(Recognizer):
    """56 statistical features and a one-against-all RBF SVM (Ouled Jaafri)."""

    tasks = ("classify",)
    published = (
        Published("classify", "accuracy", 0.9908, _THESIS),
        *(Published("classify", "accuracy", value, _THESIS, ("font", font)) for font, value in _BY_STAND_IN.items()),
    )

    classifier: Classifier

    def __init__(self, c: float = 1000.0, gamma: float = 0.025) -> None:
        if not (c > 0 and gamma > 0):
            raise InputError("c and gamma must be above 0")
        self.c, self.gamma = c, gamma

    def fit(self, samples: Sequence[Sample] | None) -> None:
        assert samples is not None
        features, labels = np.empty((len(samples), FEATURES)), []
        for number, sample in enumerate(samples):
            features[number] = glyph_features(sample.image)
            labels.append(sample.truth["label"])
        self.classifier = Classifier.train(features, labels, c=self.c, gamma=self.gamma, threads=self.context.threads)

    def save(self, path: Path) -> None:
        self.classifier.save(path)

    def load(self, path: Path) -> None:
        self.classifier = Classifier.load(path)

    def classify(self, inputs: Sequence[Input]) -> list[str]:
        labels = self.classifier.labels
        decisions = self.classifier.decide(np.array([glyph_features(each.image) for each in inputs]))
        for row, each in zip(decisions, inputs, strict=True):
            if each.form and (fits := np.strings.endswith(labels, f".{each.form}")).any():
                row[~fits] = -np.inf
        return labels[decisions.argmax(axis=1)].tolist()
