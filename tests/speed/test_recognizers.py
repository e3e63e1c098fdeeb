"""Each paper's recognizer on each of its tasks, through the public interface, for the gate."""

import time
from importlib.metadata import entry_points

import pytest

from datagen import Recipe, Samples
from datagen.recognizer import Context, Input

pytestmark = pytest.mark.benchmark(group="recognizers", timer=time.process_time)


def construct(name, task):
    recognizer = entry_points(group="mashq.recognizers")[name].load()()
    recognizer.context = Context(task)
    return recognizer


@pytest.mark.parametrize("name", ["hmm", "sparse", "strokes"])
def test_classifying_handwriting(benchmark, name):
    samples = list(Samples(Recipe(kind="hand", writers=6)))
    recognizer = construct(name, "classify")
    recognizer.fit([each for each in samples if each.truth["split"] == "train"])
    inputs = [Input(each.image, strokes=each.truth["strokes"]) for each in samples]
    assert all(benchmark.pedantic(recognizer.classify, (inputs,), rounds=3, warmup_rounds=1))


@pytest.mark.parametrize("name", ["cascade", "hmm", "svm"])
def test_reading_a_page(benchmark, name):
    recognizer = construct(name, "read")
    recognizer.load(recognizer.shipped_model())
    page = Samples(Recipe(kind="pages", paper="120x80", sizes=14, dpi=200, degrade="scan"))[0]
    assert all(benchmark.pedantic(recognizer.read, ([Input(page.image, "page")],), rounds=3, warmup_rounds=1))
