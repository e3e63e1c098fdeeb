import logging

import pytest
from tqdm import tqdm

from baselines.hmm import Hmm
from baselines.sparse import Sparse
from baselines.strokes import Strokes
from baselines.svm import Svm
from datagen.core import progress
from datagen.recognizer import Context


@pytest.mark.parametrize(
    ("recognizer", "bars"),
    [
        (Svm, ["measuring", "training"]),
        (Hmm, ["quantising", "Baum-Welch"]),
        (Sparse, ["reading", "sparse coding"]),
        (Strokes, ["tracing"]),
    ],
)
def test_fitting_shows_its_progress(recognizer, bars, rendered, monkeypatch, caplog, capsys):
    data = rendered("glyphs", fonts="noto-naskh-arabic", sizes="24-30")
    train = [sample for sample in data.samples("train") if sample.truth["label"] in ("alef.isol", "seen.isol")]
    monkeypatch.setattr(progress, "tqdm", lambda items, **options: tqdm(items, **options | {"delay": 0}))
    caplog.set_level(logging.INFO, "datagen")
    instance = recognizer()
    instance.context = Context("classify")
    instance.fit(train)
    shown = capsys.readouterr().err
    assert [bar for bar in bars if f"{bar}: 100%" in shown] == bars
