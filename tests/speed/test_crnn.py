"""The CRNN's reading speed on whole lines of book size: `pytest tests/speed/test_crnn.py`."""

import time

import pytest

from baselines.crnn import Crnn
from datagen import Recipe, Samples
from datagen.recognizer import Input


@pytest.mark.benchmark(group="crnn", timer=time.process_time)
def test_reading_lines(benchmark):
    samples = Samples(Recipe(kind="lines", count=50, sizes=14, dpi=300, degrade="photocopy"))
    inputs = [Input(sample.image, "line") for sample in samples]
    crnn = Crnn()
    crnn.load(crnn.shipped_model())
    assert all(benchmark.pedantic(crnn.read, (inputs,), rounds=3, warmup_rounds=1))
