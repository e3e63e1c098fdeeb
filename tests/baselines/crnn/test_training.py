from dataclasses import replace
from itertools import islice

import cv2
import numpy as np
import pytest

from baselines.crnn import Crnn, batches, text_statistics
from baselines.crnn.inference import Inference
from baselines.crnn.labels import readable_text
from baselines.crnn.model import CrnnModel, ReadingDefaults
from baselines.crnn.plan import TrainingPlan
from baselines.crnn.shape import SIZES
from baselines.crnn.stream import TrainingStream
from baselines.crnn.strip import measure_line, natural_width
from datagen import InputError, Recipe, Sample, Samples
from datagen.arabic.languages import FOLDS
from datagen.recognizer import Context
from tests.baselines.drawn_pages import PROSE, Sheet, texts_of

torch = pytest.importorskip("torch")

from baselines.crnn import training  # noqa: E402
from baselines.crnn.network import Network  # noqa: E402
from baselines.crnn.trainer import Trainer  # noqa: E402
from baselines.shared.network.muon import Muon  # noqa: E402

PLAN = TrainingPlan(SIZES["small"], 1, 1e-3, "ar", marks=False)


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(batches, "BATCH_SIZE", 4)
    monkeypatch.setattr(batches, "_BATCHES_PER_POOL", 2)


@pytest.fixture(scope="module")
def words():
    return list(Samples(Recipe(kind="words", count=12)))


@pytest.mark.parametrize("shape", [None, *SIZES.values(), replace(SIZES["small"], features=64)])
def test_the_runtime_computes_what_torch_does_but_for_rounding_to_8_bits(shape):
    model = CrnnModel.load(Crnn().shipped_model())
    line = Samples(Recipe(kind="lines", count=1, fonts="amiri", line_words=(8, 8)))[0].image
    strip = 255 - cv2.resize(line, (400, (shape or model.shape).strip.height), interpolation=cv2.INTER_AREA)
    ink = torch.from_numpy(strip[None]) / 255
    with torch.no_grad():
        if shape:
            torch.manual_seed(0)
            network = Network(shape, {name: 3 * array for name, array in Network(shape).arrays().items()})
            network.out.bias.zero_()
            for norm in network.norms:  # as in a trained network, these say how large each layer's output is
                norm.momentum, norm.weight[:] = 1, 1
            network(ink, 4)
            model = CrnnModel(network.arrays(), "abc", [], shape, {}, False, model.defaults)
        expected = Network(model.shape, model.weights).eval()(ink, len(model.alphabet) + 1).softmax(2)[:, 0].numpy()
    assert len(expected) == model.shape.frames(400)
    error = np.abs(Inference(model)(strip) - expected).sum() / np.abs(expected - expected.mean(axis=0)).sum()
    assert error < (0.2 if shape else 0.05)  # random weights magnify it


def test_averaging_with_the_start_spares_the_characters_that_it_lacked():
    shape, defaults = SIZES["medium"], ReadingDefaults("ar", False)
    start, tuned = (
        CrnnModel(
            {k: np.full(x, level, np.float32) for k, x in shape.arrays().items()}, abc, [], shape, {}, False, defaults
        )
        for level, abc in ((0, "ab"), (1, "abc"))
    )
    weights = tuned.averaged_with(start, 0.25).weights
    assert (weights["lstm.weight_hh_l0"] == 0.75).all()
    assert weights["out.weight"].reshape(2, shape.classes, -1)[:, :4, 0].tolist() == [[0.75, 0.75, 0.75, 1]] * 2


@pytest.mark.parametrize("size", [(8, 20), (20, 8)])
def test_muon_steps_along_the_nearest_orthogonal_matrix(size):
    torch.manual_seed(0)
    weights, scales = torch.zeros(2, *size), torch.tensor([1e-3, 50])[:, None, None]
    weights.grad = torch.randn(2, *size) * scales
    optimiser = Muon([weights], 0.05, 0.9, torch.float32)
    optimiser.param_groups[0]["lr"] = 1 / (0.2 * 20**0.5)
    optimiser.step()
    left, _, right = torch.linalg.svd(weights.grad, full_matrices=False)
    torch.testing.assert_close(left.mT @ -weights @ right.mT, torch.eye(8).expand(2, 8, 8), atol=0.35, rtol=0)


def test_muon_has_the_momentum_and_decay_of_torchs():
    torch.manual_seed(0)
    ours, theirs = torch.ones(1, 8, 20), torch.ones(8, 20)
    optimisers = (
        Muon([ours], 0.05, 0.9, torch.float32),
        torch.optim.Muon([theirs], weight_decay=0.05, momentum=0.9, adjust_lr_fn="match_rms_adamw"),
    )
    for _ in range(4):
        ours.grad = torch.randn(1, 8, 20)
        theirs.grad = ours.grad[0]
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = 1.0
            optimiser.step()
    # Their iterations differ, and leave singular values at different places near 1.
    assert (ours[0] - theirs).norm() < 0.2 * (theirs - 1).norm()


def test_a_colour_recipe_is_streamed_in_grey_with_dark_ink():
    stream = TrainingStream({"kind": "words", "colour": True, "stamps": 0, "watermarks": 0, "masks": True})
    for sample in map(stream.__getitem__, range(12)):
        assert sample.image.ndim == 2
        assert sample.image[sample.mask > 0].mean() < sample.image[sample.mask == 0].mean()


def test_only_the_train_split_is_streamed():
    stream = TrainingStream({"kind": "words"})
    records = [stream[number].truth for number in range(40)]
    assert {record["split"] for record in records} == {"train"}
    assert len({record["id"] for record in records}) == 40


def test_batches_resume_at_any_step(words):
    whole, resumed = islice(batches.batches(words, PLAN, 3), 8, 14), batches.batches(words, PLAN, 3, start=8)
    for expected, found in zip(whole, resumed, strict=False):
        assert found.texts == expected.texts
        assert np.array_equal(found.strips, expected.strips)


def test_tuning_learns_a_new_letter(tmp_path):
    (tmp_path / "text.txt").write_text("ڭدر", encoding="utf-8")
    sample = Samples(Recipe(kind="lines", text=tmp_path / "text.txt", fonts="noto-naskh-arabic"))[0]
    tuned, loaded = Crnn(tune=True, steps=60, rate=0.004), Crnn()
    tuned.fit([sample])
    tuned.save(tmp_path / "model")
    loaded.load(tmp_path / "model")
    assert "ڭ" not in CrnnModel.load(tuned.shipped_model()).alphabet
    assert texts_of(loaded, [sample.image]) == ["ڭدر"]
    assert "tune=true" in loaded.model.history[-1]["command"]


def interrupt(monkeypatch, at):
    """Return the list of steps taken, the one that is cut short included."""
    step, taken = Trainer.step, []

    def interrupted_once(self, batch, rate):
        taken.append(rate)
        if len(taken) == at:
            raise KeyboardInterrupt
        return step(self, batch, rate)

    monkeypatch.setattr(training, "_REPORT_EVERY", 2)
    monkeypatch.setattr(Trainer, "step", interrupted_once)
    return taken


def test_an_interrupted_run_gives_the_same_model(tmp_path, monkeypatch):
    monkeypatch.setattr(text_statistics, "_MIN_WORDS", 3)
    (tmp_path / "recipe.toml").write_text('kind = "words"\nmarks = "add"')
    whole, cut = (Crnn(str(tmp_path / "recipe.toml"), steps=5, size="medium", marks=True) for _ in range(2))
    whole.fit(None)
    taken = interrupt(monkeypatch, at=4)
    cut.context = Context(checkpoints=tmp_path)
    with pytest.raises(KeyboardInterrupt):
        cut.fit(None)
    cut.fit(None)
    assert len(taken) == 4 + 3
    cut.save(tmp_path / "model")
    assert all(np.array_equal(array, cut.model.weights[name]) for name, array in whole.model.weights.items())
    loaded = CrnnModel.load(tmp_path / "model")
    assert (loaded.alphabet, loaded.shape, loaded.marks) == (whole.model.alphabet, SIZES["medium"], True)
    assert np.array_equal(loaded.languages["ar"].counts.rows, whole.model.languages["ar"].counts.rows)
    assert [(stage["steps"], stage["lines_shown"]) for stage in loaded.history] == [(5, 20)]


def test_a_checkpoint_of_another_recipe_is_refused(tmp_path, monkeypatch):
    interrupt(monkeypatch, at=3)
    crnn = Crnn(str(tmp_path / "recipe.toml"), steps=3)
    crnn.context = Context(checkpoints=tmp_path)
    (tmp_path / "recipe.toml").write_text('kind = "words"')
    with pytest.raises(KeyboardInterrupt):
        crnn.fit(None)
    (tmp_path / "recipe.toml").write_text('kind = "words"\ndegrade = "scan"')
    with pytest.raises(InputError, match=r"other settings \(recipe\)"):
        crnn.fit(None)


def test_tuning_keeps_marks_and_zwnj_and_the_language_of_its_data(tmp_path):
    text = "دَر می\u200cرود"
    (tmp_path / "text.txt").write_text(text, encoding="utf-8")
    sample = Samples(Recipe(kind="lines", text=tmp_path / "text.txt", fonts="noto-naskh-arabic"))[0]
    tuned = Crnn(tune=True, steps=60, rate=0.004)
    tuned.fit([sample])
    tuned.save(tmp_path / "model")
    assert tuned.model.defaults == ("fa", True)

    def read(**options):
        crnn = Crnn(**options)
        crnn.load(tmp_path / "model")
        return texts_of(crnn, [sample.image])[0]

    assert read() == read(language="fas", marks=True) == text
    assert read(marks=False) == "در می\u200cرود"
    assert "\u200c" not in read(language="ar", marks=False)


def test_marks_that_are_not_asked_for_cost_nothing_in_tuning():
    def loss(likeliest):
        weights = Network(PLAN.shape).arrays()
        weights["out.weight"][:], weights["out.bias"][:] = 0, -9
        weights["out.bias"][[1, likeliest]] = 0
        batch = batches.TrainingBatch(np.zeros((2, 40, 32), np.uint8), ["ب", "ب"], 0, 0)
        return Trainer(PLAN, weights, "ب\u064eت", bfloat16=False).step(batch, 0)

    assert loss(2) == pytest.approx(loss(0), rel=1e-3)
    assert loss(3) > 2 * loss(0)


def test_lines_with_too_few_frames_are_widened_or_counted(words, caplog):
    image = words[0].image
    frames = PLAN.shape.frames(natural_width(measure_line(image, PLAN.shape), PLAN.shape))
    crnn = Crnn(steps=2)
    crnn.fit([Sample(image, {"text": "ب" * frames}), Sample(image, {"text": "ت" * 9 * frames})])
    (record,) = crnn.model.history
    assert crnn.model.alphabet == "ب"
    assert record["lines_widened"] == record["lines_shown"] == 8 and record["lines_skipped"] == 12
    assert "widened 8 of 8 lines" in caplog.text and "passed over 12 lines" in caplog.text


@pytest.mark.parametrize("direction", ["script", "rtl", "ltr"])
@pytest.mark.parametrize("text", ["هاتف +966 50 123 4567 فقط", "الرصيد -230.50 ريال", "رمز \u206612 - 34\u2069 هنا"])
def test_a_label_is_in_the_order_of_its_letters_boxes(tmp_path, text, direction):
    (tmp_path / "text.txt").write_text(text, "utf-8")
    settings = {"kind": "lines", "text": tmp_path / "text.txt", "direction": direction, "splits": (1, 0, 0)}
    settings |= {"fonts": "noto-sans-arabic", "shaper": "harfbuzz"}
    sample = Samples(Recipe(**settings, count=1))[0]
    (line,) = sample.truth["lines"]
    from_right = sorted(line["letters"], key=lambda letter: -letter["box"][0] - letter["box"][2])
    seen = "".join(line["text"][slice(*letter["span"])] for letter in from_right)
    stream = TrainingStream(settings)
    for example in (batches._example(sample, PLAN), batches._example(stream[0], PLAN, stream.direction(stream[0]))):
        assert example.text.replace(" ", "") == readable_text(seen)


def test_a_line_that_an_earlier_release_drew_is_labelled_as_it_was_drawn(words):
    line = {"text": "رقم 050 123 4567", "direction": "rtl", "letters": [{}]}  # no levels: its groups run from the right
    sample = Sample(words[0].image, {"text": line["text"], "lines": [line]})
    assert batches._example(sample, replace(PLAN, shape=SIZES["large"])).text == "رقم 050 321 7654"


def test_a_paragraph_whose_text_is_one_line_is_not_learnt_as_a_line():
    paragraph = Sample(Sheet(640, 150).put(PROSE[0], 600, 50).put(PROSE[1], 600, 94).image, {"text": PROSE[0]})
    with pytest.raises(InputError, match="no line of ink"):
        Crnn(steps=1).fit([paragraph])


def test_a_mix_with_a_hand_trains_and_its_parts_are_described(tmp_path):
    for name, word in (("ar", "كتاب"), ("fa", "کتابی")):
        (tmp_path / f"{name}.txt").write_text("\n".join(f"{word} {n}" for n in range(30)), encoding="utf-8")
    (tmp_path / "mix.toml").write_text(
        '[[mix]]\ntext = "ar.txt"\nfonts = "amiri"\nhand = "everyday"\n'
        '[[mix]]\ntext = "fa.txt"\nfonts = "noto-naskh-arabic"'
    )
    crnn = Crnn(str(tmp_path / "mix.toml"), steps=6, size="medium")
    crnn.fit(None)
    (record,) = crnn.model.history
    assert [font["id"] for font in record["fonts"]] == ["amiri", "noto-naskh-arabic"]
    assert str(tmp_path) not in str(record)
    assert {name: each.folds for name, each in crnn.model.languages.items()} == {"ar": FOLDS["ar"], "fa": FOLDS["fa"]}

    crnn = Crnn(str(tmp_path / "mix.toml"), fonts="amiri", text=str(tmp_path / "ar.txt"), steps=2)
    crnn.fit(None)
    assert [font["id"] for font in crnn.model.history[0]["fonts"]] == ["amiri"]
    assert list(crnn.model.languages) == ["ar"]


def test_transcriptions_go_into_no_ngram(words, monkeypatch):
    monkeypatch.setattr(text_statistics, "_MIN_WORDS", 1)
    crnn = Crnn(steps=2)
    crnn.fit(words)
    assert crnn.model.languages == {"ar": ({}, None, None)}


def test_tuning_cannot_change_the_size(words):
    with pytest.raises(InputError, match="another shape"):
        Crnn(tune=True, size="small").fit(words)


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


def test_a_new_language_brings_its_letters_and_words(tmp_path):
    rng = np.random.default_rng(0)
    text = [" ".join("".join(rng.choice([*"ابدرکلمنوهېږښځڅړټګڼ"], 4)) for _ in range(6)) for _ in range(200)]
    (tmp_path / "text.txt").write_text("\n".join(text), "utf-8")
    lines = list(Samples(Recipe(kind="lines", text=tmp_path / "text.txt", fonts="amiri", count=16)))
    crnn = Crnn(tune=True, shipped="print", text=str(tmp_path / "text.txt"), steps=4)
    crnn.fit(lines)
    crnn.save(tmp_path / "tuned.npz")
    model = CrnnModel.load(tmp_path / "tuned.npz")
    assert model.defaults.language == "und" and set("ېږښځڅړټګڼ") <= set(model.alphabet)
    assert set(model.languages["und"].words.words.split()) == set(" ".join(text).split())


def test_room_for_more_letters_changes_no_answer():
    model = CrnnModel.load(Crnn().shipped_model())
    full = replace(model, alphabet=model.alphabet.ljust(model.shape.classes - 1, "\ue000"))
    roomy = replace(full.with_room(), alphabet=model.alphabet)
    strip = np.random.default_rng(0).integers(0, 256, (model.shape.strip.height, 96), np.uint8)
    assert roomy.shape.classes > model.shape.classes
    np.testing.assert_array_equal(Inference(roomy)(strip), Inference(model)(strip))


def test_a_timed_training_is_as_long_as_its_pace_allows():
    plan = replace(PLAN, steps=1_000, minutes=2)
    assert [plan.length(*done) for done in ((0, 0), (9, 5), (239, 120), (9, 0.1))] == [1_000, 240, 240, 1_000]


def test_a_character_that_is_met_in_the_last_step_is_not_read_everywhere():
    model = CrnnModel.load(Crnn().shipped_model()).with_room()
    trainer = Trainer(replace(PLAN, shape=model.shape), model.weights, model.alphabet, False)
    strips = np.random.default_rng(0).integers(0, 256, (2, model.shape.strip.height, 96), np.uint8)
    trainer.step(batches.TrainingBatch(strips, ["ب", "ڬ"], 0, 0), 1e-9)
    chances = Inference(replace(model, weights=trainer.network.arrays(), alphabet=trainer.alphabet))(strips[0])
    assert trainer.alphabet[-1] == "ڬ" and (chances[:, -1] <= chances[:, 1:-1].max(axis=1)).all()
