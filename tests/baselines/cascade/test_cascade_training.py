import numpy as np
import pytest

from baselines.cascade import Cascade
from baselines.cascade.mining import positives
from baselines.cascade.model import CascadeModel
from baselines.cascade.training_image import training_image
from datagen import InputError, Recipe, Samples
from datagen.arabic.dots import DOTLESS_LABELS
from datagen.recognizer import Context


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    text = tmp_path_factory.mktemp("text") / "words.txt"
    text.write_text("دار ورد زاد واد رود\nورد دار داود زار", "utf-8")
    settings = {"paper": "60x40", "sizes": "14-18", "fonts": "noto-sans-arabic", "splits": (1, 0, 0), "count": 15}
    return list(Samples(Recipe(kind="pages", text=text, **settings)))


def trained(pages, folder, threads=1):
    recognizer = Cascade(stages=4, epochs=3)
    recognizer.context = Context("detect", threads, checkpoints=folder)
    recognizer.fit(pages)
    return recognizer


def arrays(path):
    with np.load(path) as stored:
        return dict(stored)


def test_training_resumes_to_the_same_model_on_any_threads(pages, tmp_path, monkeypatch):
    trained(pages[4:], None, threads=2).save(tmp_path / "whole")
    save, saves = CascadeModel.save, []

    def save_then_stop(model, path, exact=False):
        save(model, path, exact)
        saves.append(model.epochs)
        if len(saves) in (2, 5):
            raise KeyboardInterrupt

    monkeypatch.setattr(CascadeModel, "save", save_then_stop)
    for _ in range(2):
        with pytest.raises(KeyboardInterrupt):
            trained(pages[4:], tmp_path)
    trained(pages[4:], tmp_path).save(tmp_path / "resumed")
    assert saves == [0, 0, 0, 0, 1, 2, 3, 3]
    np.testing.assert_equal(arrays(tmp_path / "resumed"), arrays(tmp_path / "whole"))

    stages = CascadeModel.load(tmp_path / "whole").cascades.by_label()["waw.isol"]
    unseen = list(map(training_image, pages[:4]))
    waws, alefs = (
        positives(unseen, label, stages, 200, np.random.default_rng(0)) for label in ("waw.isol", "alef.isol")
    )
    assert len(waws) > 160 and len(alefs) < 20


def test_data_without_letter_boxes_is_refused():
    with pytest.raises(InputError, match="letter boxes"):
        Cascade().fit(list(Samples(Recipe(kind="glyphs", count=2))))


@pytest.mark.parametrize("options", [{"scale_factor": 1}, {"hit_rate": float("nan")}, {"stages": 0}, {"em": -3}])
def test_bad_options_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        Cascade(**options)


def test_the_shipped_model_is_whole_and_small():
    path = Cascade().shipped_model()
    model = CascadeModel.load(path)
    assert tuple(model.cascades.labels) == DOTLESS_LABELS
    assert model.command == "bench train --recognizer cascade --seed 0"
    assert path.stat().st_size < 5e6


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("cascade_format", lambda version: version + 1, "Upgrade"),
        ("features", lambda features: features + np.int8(20), "not a model"),
        ("first_stumps", lambda firsts: firsts * 2, "not a model"),
        ("layer_1", lambda layer: layer[1:], "not a model"),
    ],
)
def test_a_damaged_model_is_refused(tmp_path, name, change, message):
    stored = arrays(Cascade().shipped_model())
    np.savez(tmp_path / "bad.npz", **{**stored, name: change(stored[name])})
    with pytest.raises(InputError, match=message):
        CascadeModel.load(tmp_path / "bad.npz")
