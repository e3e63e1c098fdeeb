"""What `bench` relies on in every bundled recognizer, on each of its tasks."""

import dataclasses
import shutil
import subprocess
import sys
from contextlib import suppress
from importlib.metadata import entry_points

import numpy as np
import pytest

from baselines.shared.model_file import ModelFormat
from bench.adapters.finding import describe_class
from bench.tasks import get_task
from datagen import InputError
from datagen.recognizer import Context, Input

BUNDLED = {each.name: each for each in entry_points(group="mashq.recognizers") if each.module.startswith("baselines.")}
CASES = [(name, task) for name in BUNDLED for task in BUNDLED[name].load().tasks]
LETTERS = ("alef.isol", "seen.isol", "meem.isol", "ain.isol")


@pytest.fixture(scope="module", params=CASES, ids="-".join)
def case(request, rendered, tmp_path_factory):
    """Return a way to make an instance, one that is ready to answer, and inputs for it."""
    name, task = request.param
    if name == "tesseract" and not shutil.which(name):
        pytest.skip("needs tesseract")
    options = {}
    if (name, task) == ("crnn", "classify"):
        pytest.importorskip("torch")
        options = {"steps": 1}

    def construct():
        recognizer = BUNDLED[name].load()(**options)
        recognizer.context = Context(task, checkpoints=tmp_path_factory.mktemp("checkpoints"))
        return recognizer

    if task == "classify":
        data = rendered("glyphs", fonts="noto-naskh-arabic", sizes="24-30")
        train = [sample for sample in data.samples("train") if sample.truth["label"] in LETTERS]
        inputs = [Input(sample.image) for sample in data.samples("test") if sample.truth["label"] in LETTERS]
    else:
        train = list(rendered("lines", count=2, fonts="noto-naskh-arabic", sizes="18", max_width=500))
        inputs = [Input(sample.image, "line", dpi=150) for sample in train]
    recognizer, about = construct(), describe_class(name)
    if shipped := recognizer.shipped_model():
        recognizer.load(shipped)
    elif about.fits:
        recognizer.fit(None if task in about.generates else train)
    return construct, recognizer, inputs, about


def ask(recognizer, inputs):
    task = recognizer.context.task
    answers = [get_task(task).parse(answer) for answer in getattr(recognizer, task)(inputs)]
    assert len(answers) == len(inputs)
    return answers


def test_answers_are_well_formed_and_do_not_depend_on_the_batch(case):
    _, recognizer, inputs, _ = case
    copies = [dataclasses.replace(each, image=each.image.copy()) for each in inputs]
    together = ask(recognizer, copies)
    assert all(np.array_equal(copy.image, each.image) for copy, each in zip(copies, inputs, strict=True))
    assert len(set(map(repr, together))) > 1
    assert ask(recognizer, inputs[-1:]) == together[-1:]


@pytest.mark.parametrize(("shape", "grey"), [((40, 60), 255), ((40, 60), 0), ((1, 1), 0), ((2, 300), 128)])
def test_an_image_without_text_gives_an_answer_or_a_clear_error(case, shape, grey):
    _, recognizer, inputs, _ = case
    for kind in ("glyph",) if inputs[0].kind == "glyph" else ("line", "page"):
        with suppress(InputError):
            ask(recognizer, [Input(np.full(shape, grey, np.uint8), kind)])


def test_a_model_is_one_file_that_gives_the_same_answers(case, tmp_path):
    construct, recognizer, inputs, about = case
    if not (about.saves and about.loads):
        assert not about.fits, "what can be trained must save and load"
        return
    path = tmp_path / "a.model"
    recognizer.save(path)
    assert list(tmp_path.iterdir()) == [path]
    assert not path.read_bytes().startswith(b"\x80"), "a pickle"
    loaded = construct()
    loaded.load(path)
    assert ask(loaded, inputs[:2]) == ask(recognizer, inputs[:2])
    for damaged in (b"", b"not a model", path.read_bytes()[: path.stat().st_size // 2]):
        (tmp_path / "bad.model").write_bytes(damaged)
        with pytest.raises(InputError):
            construct().load(tmp_path / "bad.model")


def test_an_older_format_is_migrated_and_only_a_newer_one_refused(case, tmp_path, monkeypatch):
    construct, recognizer, inputs, about = case
    if not about.saves:
        return
    written, write = [], ModelFormat.write
    monkeypatch.setattr(ModelFormat, "write", lambda *arguments: (written.append(arguments[0]), write(*arguments)))
    recognizer.save(tmp_path / "older")
    (model_format,), loaded = written, construct()
    today, applied = model_format.version, []

    def hide(arrays):
        applied.append("hide")
        return {f"new {name}": array for name, array in arrays.items()}

    def restore(arrays):
        applied.append("restore")
        return {name.removeprefix("new "): array for name, array in arrays.items() if name.startswith("new ")}

    with monkeypatch.context() as later_release:
        later_release.setitem(model_format.migrations, today, hide)
        with pytest.raises(InputError, match="not a model"):  # so what is built is what the migrations return
            loaded.load(tmp_path / "older")
        later_release.setitem(model_format.migrations, today + 1, restore)
        loaded.load(tmp_path / "older")
        loaded.save(tmp_path / "newer")
        construct().load(tmp_path / "newer")
    assert applied == ["hide", "hide", "restore"]
    assert ask(loaded, inputs[:2]) == ask(recognizer, inputs[:2])
    with pytest.raises(InputError, match=f"has format {today + 2}; this mashq reads up to {today}"):
        construct().load(tmp_path / "newer")


@pytest.mark.parametrize("name", BUNDLED)
def test_declarations(name):
    found, about = BUNDLED[name].load(), describe_class(name)
    assert about.summary
    assert {*found.datasets, *about.generates, *(figure.task for figure in about.published)} <= set(about.tasks)
    assert all(set(options) <= set(about.options) for options in found.variants.values())


def test_recognizers_do_not_import_bench():
    modules = ", ".join(each.module for each in BUNDLED.values())
    subprocess.run([sys.executable, "-c", f"import sys, {modules}; assert 'bench' not in sys.modules"], check=True)
