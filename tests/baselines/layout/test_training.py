import json

import numpy as np
import pytest

from baselines.layout import finder
from baselines.layout.features import WORDING, features_of
from baselines.layout.model import SHIPPED, PageModel, shipped_page_model
from baselines.layout.recognizer import Layout
from baselines.layout.survey import survey_page
from datagen import InputError, Recipe, Samples
from datagen.core.channels import with_channels
from datagen.recognizer import Context

torch = pytest.importorskip("torch")

from baselines.layout.arranger import arranger_scores  # noqa: E402
from baselines.layout.training import crops, loop, networks  # noqa: E402
from baselines.layout.training.labels import label_page  # noqa: E402

PAGE = {"kind": "pages", "layout": "report", "paper": "a5", "dpi": 80, "degrade": "none"}


@pytest.fixture(scope="module")
def sample():
    return Samples(Recipe(**PAGE), "lines")[0]


def test_the_shipped_graph_is_today_s():
    assert finder.GRAPH.read_bytes() == finder.build_graph()


def test_the_shipped_model_is_small_and_its_history_is_published():
    assert SHIPPED.stat().st_size < 10_000_000
    history = shipped_page_model().history
    assert json.loads(SHIPPED.with_suffix(".json").read_bytes()) == history
    assert all("recipe=layouts " in stage["command"] for stage in history)


def test_the_runtime_computes_what_torch_does(sample):
    model, image = shipped_page_model(), with_channels(sample.image, 3)
    given = finder.finder_input(image[:150, :250])
    expected = networks.FinderNetwork(model.weights["finder"], bfloat16=False).find(np.ascontiguousarray(given))
    np.testing.assert_allclose(model.find(given), expected, atol=2e-3)
    records = survey_page(image, model.find).seen.records
    wording = np.zeros(len(records), WORDING)
    weights = {name: torch.from_numpy(array) for name, array in model.weights["arranger"].items()}
    in_torch = arranger_scores(*map(torch.from_numpy, features_of(records, wording)), weights, networks._IN_TORCH)
    for found, wanted in zip(model.relate(records, wording), in_torch, strict=True):
        np.testing.assert_allclose(found, wanted, atol=2e-3)


def test_a_crop_s_cores_lie_on_its_ink(sample, monkeypatch):
    monkeypatch.setattr(crops, "_recoloured", lambda image, _: image)
    page, rng = label_page(sample.truth), np.random.default_rng(0)
    for _ in range(4):
        crop = crops.draw_crop(with_channels(sample.image, 3), page, rng)
        grey, core = crop.image[::2, ::2, 0], crop.masks[finder.CORE]
        assert grey[core > 0.9].mean() < np.median(grey) - 30


def test_an_interrupted_tuning_gives_the_same_model(tmp_path, monkeypatch):
    (tmp_path / "pages.toml").write_text("".join(f"{key} = {value!r}\n" for key, value in PAGE.items()))
    monkeypatch.setattr(crops, "SIDE", 96)
    monkeypatch.setattr(loop, "_REPORT_EVERY", 2)
    whole, cut = (Layout(str(tmp_path / "pages.toml"), tune=True, steps=3) for _ in range(2))
    whole.fit(None)
    cut.context, share = Context(checkpoints=tmp_path), loop.rate_share
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(loop, "rate_share", lambda step, steps: share(step, steps) / (step != 2))
        cut.fit(None)
    cut.fit(None)
    for network, weights in whole.model.weights.items():
        assert all(np.array_equal(array, cut.model.weights[network][name]) for name, array in weights.items())
        assert any((array != shipped_page_model().weights[network][name]).any() for name, array in weights.items())
    cut.save(tmp_path / "model")
    assert PageModel.load(tmp_path / "model").history[-1]["steps"] == 3
    assert str(tmp_path) not in str(cut.model.history)


def test_it_learns_only_from_a_recipe_of_pages():
    with pytest.raises(InputError, match="a recipe of pages"):
        Layout("books").fit(None)
