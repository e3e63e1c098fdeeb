import subprocess
import sys
from dataclasses import replace

import cv2
import numpy as np
import pytest

import bench
from baselines.crnn import Crnn
from baselines.crnn.letters.distortion import distorted
from baselines.crnn.letters.model import LetterClassifier, LetterModel
from baselines.crnn.letters.square import cutout, to_square
from baselines.crnn.recognizer import PRETRAINED_LETTERS
from datagen import InputError, Recipe, Sample, Samples, render
from datagen.fonts.font_sets import SETS
from datagen.recognizer import Context, Input


@pytest.fixture
def torch():
    return pytest.importorskip("torch")


@pytest.fixture
def training(torch, monkeypatch):
    from baselines.crnn.letters import training

    monkeypatch.setattr(training, "_BATCH_SIZE", 8)
    return training


@pytest.fixture(scope="module")
def glyphs():
    return list(Samples(Recipe(kind="glyphs", fonts="noto-sans-arabic", sizes="24")))


@pytest.fixture(scope="module")
def pretrained():
    return LetterClassifier(LetterModel.load(PRETRAINED_LETTERS))


def digits(scale):
    images = {x: cv2.putText(np.full((60, 60), 255, np.uint8), x, (9, 50), 0, scale, 0, 2) for x in "147"}
    return [Sample(image, {"label": label}) for label, image in images.items()]


def classifier(seed=0, **options):
    crnn = Crnn(**options)
    crnn.context = Context("classify", seed=seed)
    return crnn


def fitted(samples, **options):
    crnn = classifier(**options)
    crnn.fit(samples)
    return crnn


def saved(crnn, path):
    crnn.save(path)
    return LetterModel.load(path)


def test_the_pretrained_network_knows_a_font_that_it_never_saw(pretrained, glyphs):
    assert np.mean([pretrained(Input(each.image)) == each.truth["label"] for each in glyphs]) > 0.9


def test_no_bundled_family_is_among_the_fonts_of_pretraining(pretrained):
    (run,) = pretrained.model.history
    assert set(run["font_names"]) == {font.rpartition(".")[0] for font in SETS["unbundled"]}
    assert not [font for font in run["font_names"] for family in ("amiri", "noto", "plex") if family in font.lower()]


def test_a_known_form_limits_the_answer_and_a_blank_image_has_none(pretrained, glyphs):
    assert all(pretrained(Input(each.image, form="medi")).endswith(".medi") for each in glyphs[:10])
    assert pretrained(Input(np.full((9, 9), 200, np.uint8))) == ""


@pytest.mark.parametrize("size", [(1, 2), (3, 4000), (4000, 3), (900, 900)])
def test_ink_of_any_size_survives_scaling_and_distortion(size):
    image = np.zeros(size, np.uint8)
    image[0, 0] = 255
    rng = np.random.default_rng(0)
    assert to_square(cutout(image)).max() > 100
    assert all(to_square(distorted(cutout(image), rng)).shape == (32, 32) for _ in range(20))


def test_distortion_seldom_changes_what_a_letter_is(pretrained, glyphs):
    rng, inks = np.random.default_rng(0), [cutout(each.image) for each in glyphs]
    changed = [distorted(ink, rng) for ink in inks]
    assert not any(np.array_equal(to_square(a), to_square(b)) for a, b in zip(inks, changed, strict=True))
    assert (
        np.mean([pretrained.label_of(a) == pretrained.label_of(b) for a, b in zip(inks, changed, strict=True)]) > 0.85
    )


def test_the_runtime_computes_what_torch_does(torch, training, pretrained):
    rng = np.random.default_rng(0)  # noise has no clear class, so any difference would show
    inks = [cv2.resize(each, (30, 30)) for each in rng.integers(0, 256, (40, 6, 6), np.uint8)]
    labels = pretrained.model.labels[::-1]  # each class keeps its weights, wherever it stands
    with torch.no_grad():
        scores = training.LetterNetwork(labels, pretrained.model).eval()(
            torch.tensor(np.array([*map(to_square, inks)])) / 255
        )
    expected = [labels[number] for number in scores.argmax(1)]
    assert len(set(expected)) > 3
    assert list(map(pretrained.label_of, inks)) == expected


@pytest.mark.parametrize("tune", [None, False])
def test_it_learns_whatever_classes_the_data_has(training, tmp_path, tune):
    model = saved(fitted(digits(1.5), steps=40, tune=tune), tmp_path / "model")
    assert [LetterClassifier(model)(Input(each.image)) for each in digits(1.1)] == ["1", "4", "7"]
    assert len(model.history) == (1 if tune is False else 2)
    assert (tmp_path / "model").stat().st_size < 10e6


def test_the_seed_decides_the_model(training, tmp_path):
    first, again, other = (saved(fitted(digits(1), steps=2, seed=seed), tmp_path / "model") for seed in (1, 1, 2))
    assert all(np.array_equal(first.weights[name], again.weights[name]) for name in first.weights)
    assert not np.array_equal(first.weights["out.weight"], other.weights["out.weight"])


def test_only_familiar_letters_get_the_light_training(training, glyphs, tmp_path, monkeypatch):
    monkeypatch.setattr(training, "_LIGHT_TRAINING", (1, 1e-3))
    monkeypatch.setattr(training, "_FULL_TRAINING", (2, 1e-3))
    mirrored = [Sample(np.fliplr(each.image).copy(), each.truth) for each in glyphs]
    models = [saved(fitted(samples), tmp_path / "model") for samples in (glyphs, mirrored, digits(1))]
    assert [model.history[-1]["steps"] for model in models] == [1, 2, 2]


def test_bench_trains_a_model_that_classifies_without_torch(torch, tmp_path):
    render(Recipe(kind="glyphs", fonts="noto-sans-arabic", sizes="20-23"), tmp_path)
    entrant = bench.Entrant("crnn", options={"steps": 1})
    model = bench.train(entrant, tmp_path / "glyphs", out=tmp_path / "model", threads=1)
    result = bench.run(bench.Entrant("crnn", model=model), tmp_path / "glyphs", results=None)
    assert result["task"] == "classify"
    assert result["metrics"]["accuracy"] > 0.9
    program = "import sys, baselines.crnn as c; c.Crnn().load(sys.argv[1]); print(*sys.modules)"
    assert not {"onnx", "torch"}.intersection(
        subprocess.check_output([sys.executable, "-c", program, model], text=True).split()
    )


def test_a_model_for_another_task_is_refused():
    with pytest.raises(InputError, match=r"print\.npz is a model for --task read, not classify"):
        classifier().load(Crnn().shipped_model())
    reader = Crnn()
    reader.context = Context("parse")
    with pytest.raises(InputError, match="is a model for --task classify, not parse"):
        reader.load(PRETRAINED_LETTERS)


def test_a_model_whose_labels_do_not_fit_is_refused(pretrained, tmp_path):
    replace(pretrained.model, labels=["a", "b"]).save(tmp_path / "model")
    with pytest.raises(InputError, match="damaged"):
        classifier().load(tmp_path / "model")


def test_training_refuses_one_class_and_the_options_of_lines(torch):
    with pytest.raises(InputError, match="at least two classes"):
        fitted([digits(1)[0], Sample(np.zeros((9, 9), np.uint8), {"label": "blank"})])
    with pytest.raises(InputError, match="for training on lines"):
        fitted(digits(1), size="large")


def test_training_without_torch_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    with pytest.raises(InputError, match="`train` extra"):
        fitted(digits(1))


@pytest.mark.parametrize(("font", "stages"), [("amiri", 2), ("Lateef-Regular", 1)])
def test_a_font_that_pre_training_saw_is_held_out_of_the_start_too(training, tmp_path, font, stages):
    crnn = Crnn(steps=1)
    crnn.context = Context("classify", unseen_font=font)
    crnn.fit(digits(1.5))
    crnn.save(tmp_path / "model")
    assert len(LetterModel.load(tmp_path / "model").history) == stages
