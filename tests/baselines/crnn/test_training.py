from itertools import islice

import numpy as np
import pytest

from baselines.crnn import Crnn, batches
from baselines.crnn.inference import Inference
from baselines.crnn.model import Model
from baselines.crnn.stream import Stream
from datagen import InputError, Recipe, Sample, Samples
from datagen.recognizer import Context, Input

torch = pytest.importorskip("torch")

from baselines.crnn import training  # noqa: E402
from baselines.crnn.network import Network  # noqa: E402


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(batches, "BATCH_SIZE", 4)
    monkeypatch.setattr(batches, "_BATCHES_PER_POOL", 2)


@pytest.fixture(scope="module")
def words():
    return list(Samples(Recipe(kind="words", count=12)))


def test_numpy_computes_what_torch_does():
    model = Model.load(Crnn().shipped_model())
    strip = np.random.default_rng(0).integers(0, 256, (40, 96), np.uint8)
    with torch.no_grad():
        scores = Network(model.weights).eval()(torch.from_numpy(strip[None]) / 255, len(model.alphabet) + 1)
    np.testing.assert_allclose(Inference(model)(strip), scores.log_softmax(2)[:, 0].numpy(), atol=5e-3)


def test_only_the_train_split_is_streamed():
    stream = Stream({"kind": "words"})
    records = [stream[number].truth for number in range(40)]
    assert {record["split"] for record in records} == {"train"}
    assert len({record["id"] for record in records}) == 40


def test_batches_resume_at_any_step(words):
    whole, resumed = islice(batches.batches(words, 3), 8, 14), batches.batches(words, 3, start=8)
    for expected, found in zip(whole, resumed, strict=False):
        assert found.texts == expected.texts
        assert np.array_equal(found.strips, expected.strips)


def test_tuning_learns_a_new_letter(tmp_path):
    (tmp_path / "text.txt").write_text("ڭدر", encoding="utf-8")
    sample = Samples(Recipe(kind="lines", text=tmp_path / "text.txt", fonts="noto-naskh-arabic"))[0]
    tuned, loaded = Crnn(tune=True, steps=45, rate=0.004), Crnn()
    tuned.fit([sample])
    tuned.save(tmp_path / "model")
    loaded.load(tmp_path / "model")
    assert "ڭ" not in Model.load(tuned.shipped_model()).alphabet
    assert loaded.read([Input(sample.image, "word")]) == ["ڭدر"]
    assert "tune=true" in loaded.model.history[-1]["command"]


def test_an_interrupted_run_goes_on_from_its_checkpoint(words, tmp_path, monkeypatch):
    step, rates = training._Trainer.step, []

    def interrupted_once(self, batch, rate):
        rates.append(rate)
        if len(rates) == 3:
            raise KeyboardInterrupt
        return step(self, batch, rate)

    monkeypatch.setattr(training, "_REPORT_EVERY", 2)
    monkeypatch.setattr(training._Trainer, "step", interrupted_once)
    crnn = Crnn(steps=3)
    crnn.context = Context(checkpoints=tmp_path)
    with pytest.raises(KeyboardInterrupt):
        crnn.fit(words)
    crnn.fit(words)
    assert rates[3:] == rates[2:3]
    assert [stage["steps"] for stage in crnn.model.history] == [3]


def test_own_fonts_and_text_replace_the_recipes(tmp_path):
    (tmp_path / "text.txt").write_text("\n".join(f"باب {number}" for number in range(30)), encoding="utf-8")
    crnn = Crnn(fonts="amiri", text=str(tmp_path / "text.txt"), steps=1)
    crnn.fit(None)
    (manifest,) = crnn.model.history
    assert [font["id"] for font in manifest["fonts"]] == ["amiri"]
    assert "ب" in crnn.model.alphabet and "ق" not in crnn.model.alphabet
    assert str(tmp_path) not in str(manifest)


@pytest.mark.parametrize(("truth", "message"), [({"text": "سطر\nسطر"}, "not pages"), ({"text": ""}, "ink and text")])
def test_samples_that_are_no_lines_are_refused(words, truth, message):
    with pytest.raises(InputError, match=message):
        Crnn(steps=1).fit([Sample(words[0].image, truth)])
