from pathlib import Path

import cv2
import numpy as np
import pytest

import bench
from bench import Entrant
from datagen import InputError
from tests.bench.scans import put_numbered_scans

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
    assert sorted(path.name for path in Path("m").iterdir()) == ["a.model", "b.model", "b.model.trained-on"]
    with pytest.raises(InputError, match="--force"):
        bench.train(name, out="m/a.model")


def test_samples_that_a_model_was_trained_on_are_not_scored_under_any_name(recognizer):
    name, left_out = recognizer(COUNTER), "in the model's training data"
    first = bench.train(name, put_numbered_scans("two", 2), out="first.model")
    with pytest.raises(InputError, match=r"first\.model is trained on every test sample of two"):
        bench.run(Entrant(name, model=first), "two")
    put_numbered_scans("five/book", 5)
    assert bench.run(name, "five", train="two")["left_out"] == {left_out: 2}
    Path(put_numbered_scans("third", 3), "0.png").unlink()
    tuned = bench.train(Entrant(name, model=first), "third", out="tuned.model")
    result = bench.run(Entrant(name, model=tuned), "five")
    assert (result["samples"], result["left_out"]) == (2, {left_out: 3})
    assert bench.score(result["folder"])["left_out"] == {left_out: 3}
    tuned.write_text("another model under the same name")
    assert bench.run(Entrant(name, model=tuned), "five")["samples"] == 5


def test_a_bundled_model_carries_its_record_and_is_tested_on_the_split_beside_its_own(rendered, glyphs):
    unsplit = rendered("hand", count=40, splits="0,0,100")
    moved = bench.train("svm", unsplit.path, task="classify", out="m/svm.model", threads=1).rename("moved.model")
    assert not list(Path("m").iterdir())
    with pytest.raises(InputError, match="trained on every test sample"):
        bench.run(Entrant("svm", model=moved), unsplit.path)
    result = bench.run(Entrant("svm", model=bench.train("svm", glyphs.path, threads=1)), glyphs.path)
    assert result["samples"] == glyphs.counts["test"]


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
