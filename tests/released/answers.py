"""What a model answers on the stored datasets, as plain data."""

from importlib.metadata import entry_points
from pathlib import Path

from datagen import Dataset
from datagen.recognizer import Context, Input

FILES = Path(__file__).with_name("files")
_INPUT_KINDS = {"glyphs": "glyph", "hand": "glyph", "words": "word", "lines": "line", "pages": "page"}


def construct(name, task, options):
    recognizer = entry_points(group="mashq.recognizers")[name].load()(**options)
    recognizer.context = Context(task)
    return recognizer


def answers(recognizer, task, options, model, datasets):
    """`model` is a file under models/, or None for the shipped one."""
    reader = construct(recognizer, task, options)
    if recognizer == "crnn" and not model and "books" in reader.variants:  # the released model is now a variant
        reader = construct(recognizer, task, options | reader.variants["books"])
    reader.load(FILES / "models" / model if model else reader.shipped_model())
    inputs = [
        Input(sample.image, _INPUT_KINDS[dataset.kind], sample.truth.get("strokes"), dpi=sample.truth.get("dpi"))
        for dataset in (Dataset(FILES / "datasets" / name) for name in datasets)
        for sample in dataset
    ]
    return _plain(getattr(reader, task)(inputs))


def _plain(value):
    if isinstance(value, str):
        return str(value)
    if hasattr(value, "_fields"):
        return {field: _plain(getattr(value, field)) for field in value._fields}
    if hasattr(value, "__iter__"):
        return [_plain(item) for item in value]
    return round(float(value), 4)
