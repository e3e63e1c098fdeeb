"""Give the SVM the `Recognizer` interface. Modules that need numba are imported late, to keep `bench list` quick."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import ClassVar

import numpy as np

from baselines.shared.language_tags import check_arabic
from baselines.svm.classifier import SvmClassifier
from datagen import Sample
from datagen.core.errors import InputError, suggest
from datagen.core.limits import check_image_size
from datagen.core.progress import progress
from datagen.recognizer import Input, Line, Published, Recognizer, UsualData

_THESIS = "Ouled Jaafri 2017, on Microsoft's fonts"
_BY_STAND_IN = {
    "noto-sans-arabic": 0.9922,
    "noto-naskh-arabic": 0.99,
    "ibm-plex-sans-arabic": 0.9867,
    "amiri": 0.9905,
    "noto-kufi-arabic": 0.9944,
}
_PAGES = UsualData(
    "pages",
    "thesis",
    {"fonts": "noto-naskh-arabic,noto-sans-arabic", "sizes": "14-16", "dpi": 300, "degrade": "none", "count": 100},
)
_TRAINING_LINES = {"confidence": 2_400, "profiles": 400}  # by the way of cutting


class Svm(Recognizer):
    """56 statistical features and a one-against-all RBF SVM; reads by cutting letters (Ouled Jaafri)."""

    reads_in_parallel = True
    tasks = ("classify", "read", "segment")
    saves_npz = True
    generates = ("read", "segment")
    datasets: ClassVar = {"read": _PAGES, "segment": _PAGES}
    variants: ClassVar = {"thesis": {"cuts": "profiles"}}
    published = (
        Published("classify", "accuracy", 0.9908, _THESIS),
        *(Published("classify", "accuracy", value, _THESIS, ("font", font)) for font, value in _BY_STAND_IN.items()),
        Published("read", "cer", 0.081, _THESIS),
        Published("segment", "line_accuracy", 1.0, _THESIS),
        Published("segment", "paw_accuracy", 0.9797, _THESIS),
        Published("segment", "letter_accuracy", 0.9297, _THESIS),
        Published("segment", "letter_under", 0.0458, _THESIS),
        Published("segment", "letter_over", 0.0244, _THESIS),
    )

    classifier: SvmClassifier

    def __init__(
        self,
        c: float = 1000.0,
        gamma: float = 0.025,
        cuts: str = "confidence",
        words: Path | None = None,
        language: str = "ar",
    ) -> None:
        check_arabic("svm", language)
        if not (c > 0 and gamma > 0):
            raise InputError("c and gamma must be above 0")
        if cuts not in _TRAINING_LINES:
            raise InputError(f"cuts: {cuts!r} is unknown. {suggest(cuts, _TRAINING_LINES)}")
        self.c, self.gamma, self.cuts = c, gamma, cuts
        self.words = None
        if words is not None:
            if cuts == "profiles":
                raise InputError("the thesis has no word list: leave out either the variant or `words`")
            from baselines.shared.word_list import read_words
            from baselines.svm.correction import WordList

            self.words = WordList(read_words(words, split_tokens=False))

    @property
    def _reads(self) -> bool:
        return self.context.task in self.generates

    def shipped_model(self) -> Path | None:
        return Path(__file__).with_name(f"{self.cuts}.npz") if self._reads else None

    def fit(self, samples: Sequence[Sample] | None) -> None:
        if samples is None or self._reads:
            self.classifier = self._fit_reader(samples)
            return
        from baselines.svm.features import FEATURES, glyph_features

        features, labels = np.empty((len(samples), FEATURES)), []
        for number, sample in enumerate(progress(samples, "measuring", "glyphs")):
            features[number] = glyph_features(sample.image)
            labels.append(sample.truth["label"])
        self.classifier = SvmClassifier.train(
            features, labels, c=self.c, gamma=self.gamma, threads=self.context.threads
        )

    def _fit_reader(self, samples: Sequence[Sample] | None) -> SvmClassifier:
        from baselines.svm import examples, training

        seed, thesis, count = self.context.seed, self.cuts == "profiles", _TRAINING_LINES[self.cuts]
        drawn = examples.generate(examples.CLEAN if thesis else examples.MIXED, count, seed)
        lines = progress(drawn if samples is None else samples, "cutting", "images", len(samples or ()) or count)
        if thesis:
            model = training.train_thesis(lines, c=self.c, gamma=self.gamma, seed=seed, threads=self.context.threads)
        else:
            model = training.train_reader(training.collect(lines, seed), seed)
        command = f"bench train --recognizer svm{' --variant thesis' * thesis} --task read --seed {seed}"
        return replace(model, made_by=command if samples is None else f"{command} --train DIR")

    def save(self, path: Path) -> None:
        self.classifier.save(path)

    def load(self, path: Path) -> None:
        self.classifier = SvmClassifier.load(path)
        cuts_by_confidence = bool(self.classifier.spaces.size)
        if self.context.task and cuts_by_confidence != (self._reads and self.cuts == "confidence"):
            use = "--task read or segment" if cuts_by_confidence else "--task classify or --variant thesis"
            raise InputError(f"{path} is a model for {use}{', without a variant' * cuts_by_confidence}")

    def classify(self, inputs: Sequence[Input]) -> list[str]:
        from baselines.svm.features import glyph_features

        if not inputs:
            return []
        decisions = self.classifier.decision_function(np.array([glyph_features(each.image) for each in inputs]))
        return self.classifier.choose(decisions, [each.form for each in inputs])

    def read(self, inputs: Sequence[Input]) -> list[list[Line]]:
        return [self._read(each) for each in inputs]

    def segment(self, inputs: Sequence[Input]) -> list[list[Line]]:
        return self.read(inputs)

    def _read(self, given: Input) -> list[Line]:
        from baselines.svm import reader, thesis

        check_image_size(*given.image.shape[::-1])
        one_line = given.kind != "page"
        if self.cuts == "profiles":
            return thesis.read(given.image, self.classifier, given.dpi, one_line=one_line)
        return reader.read(given.image, self.classifier, self.words, one_line=one_line)
