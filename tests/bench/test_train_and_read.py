from pathlib import Path

import cv2
import numpy as np
import pytest

import bench
from bench import Entrant
from datagen import InputError

COUNTER = """
    tasks = generates = ("read",)
    fine_tunes = True
    story = "new"
    def fit(self, samples):
        mark = self.context.checkpoints / "half"
        if samples is None and not mark.exists():
            mark.touch()
            os._exit(3)
        self.story += " resumed" if samples is None else f" {len(samples)} {samples[-1].truth['split']}"
    def save(self, path): path.write_text(self.story)
    def load(self, path): self.story = path.read_text()
    def read(self, inputs):
        return [[Line((2, 2, 20, 20), self.story), Line((2, 22, 20, 28), f"{x.kind} {len(x.image)}")] for x in inputs]
"""


def test_training_resumes_and_fine_tunes(lines, recognizer):
    name = recognizer(COUNTER)
    with pytest.raises(InputError, match=r"crashed \(exit code 3\) in `fit`"):
        bench.train(name, out="m/a.model")
    assert bench.train(name, out="m/a.model").read_text() == "new resumed"
    tuned = bench.train(Entrant(name, model="m/a.model"), lines.path, out="m/b.model")
    assert tuned.read_text() == f"new resumed {lines.counts['train']} train"
    assert sorted(path.name for path in Path("m").iterdir()) == ["a.model", "b.model"]
    with pytest.raises(InputError, match="--force"):
        bench.train(name, out="m/a.model")


def test_read_prints_a_line_an_image_in_order_and_draws(run, recognizer):
    Path("a.model").write_text("نص")
    Path("b-read.png").write_text("the user's")
    for name, height in (("b.png", 40), ("a.png", 30)):
        cv2.imwrite(name, np.full((height, 50), 255, np.uint8))
    command = ("bench", "read", "b.png", "a.png", "--recognizer", recognizer(COUNTER), "--model", "a.model")
    assert run(*command, "--lines", "--draw").stdout == "نص line 40\nنص line 30\n"
    assert Path("b-read.png").read_text() == "the user's"
    assert np.ptp(cv2.imread("b-read-2.png"), axis=2).any()
    Path("a.png").write_text("damaged")
    assert "a.png" in run(*command, code=2).stderr
