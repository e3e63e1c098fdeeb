"""Measure the harness's own cost on a dataset of glyphs.

It is the CPU time that `bench run` takes beyond a plain loop which only reads the data and calls the
recognizer. Both are timed with a recognizer that does nothing, since the SVM's own time varies by more
than the difference, and that is set against a whole `bench run --recognizer svm`.
"""

import argparse
import statistics
import sys
import tempfile
from collections import defaultdict
from collections.abc import Sequence

from datagen import Dataset, Sample
from datagen.recognizer import Input, Recognizer
from tools.benchmark.processes import in_short_turns

ROUNDS = 5


class Idle(Recognizer):
    """A recognizer that does no work, so that only the harness is timed."""

    tasks = ("classify",)

    def fit(self, samples: Sequence[Sample] | None) -> None:
        self.labels = [sample.truth["label"] for sample in samples or ()]

    def classify(self, inputs: Sequence[Input]) -> list[str]:
        return [self.labels[0]] * len(inputs)


def plain_loop(path: str) -> None:
    """Train and test the idle recognizer on each font, without the harness."""
    groups: dict[str, dict[str, list[Sample]]] = defaultdict(lambda: defaultdict(list))
    dataset = Dataset(path)
    for split in ("train", "test"):
        for sample in dataset.samples(split):
            groups[sample.truth["font"]][split].append(sample)
    for samples in groups.values():
        idle = Idle()
        idle.fit(samples["train"])
        idle.classify([Input(sample.image) for sample in samples["test"]])


def main(parser: argparse.ArgumentParser, arguments: list[str]) -> None:
    """Parse the arguments, run the study and print its figures."""
    parser.add_argument("dataset", help="such as data/glyphs")
    path = parser.parse_args(arguments).dataset
    with tempfile.TemporaryDirectory() as results:
        run = (sys.executable, "-m", "bench", "run", "--data", path, "--results", results, "--recognizer")
        commands = [(*run, __file__), (sys.executable, "-m", __name__, path), (*run, "svm")]
        rounds = [[cost.cpu for cost in in_short_turns(commands, (1, 1, 3))] for _ in range(ROUNDS)]
    harness, plain, svm = map(statistics.median, zip(*rounds, strict=True))
    print(
        f"CPU seconds: idle through bench {harness:.2f}, idle in a plain loop {plain:.2f}, svm through bench {svm:.2f}"
    )
    print(f"the harness's own cost: {(harness - plain) / svm:.1%}")


if __name__ == "__main__":
    plain_loop(sys.argv[1])
