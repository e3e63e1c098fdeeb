"""What a model answers on a release's stored datasets, as plain data."""

from dataclasses import fields, is_dataclass
from importlib.metadata import entry_points

from datagen import Dataset
from datagen.recognizer import Context, Input

_INPUT_KINDS = {"glyphs": "glyph", "hand": "glyph", "words": "word", "lines": "line", "pages": "page"}


def answers(release, recognizer, task, options, model, datasets):
    """`model` is a file under the release's models/, or None for the one that it shipped."""
    recognizer_class = entry_points(group="mashq.recognizers")[recognizer].load()
    if recognizer == "crnn" and not model:  # that model is now a variant
        options = options | recognizer_class.variants["books"]
    reader = recognizer_class(**options)
    reader.context = Context(task)
    reader.load(release / "models" / model if model else reader.shipped_model())
    inputs = [
        Input(sample.image, _INPUT_KINDS[dataset.kind], sample.truth.get("strokes"), dpi=sample.truth.get("dpi"))
        for dataset in (Dataset(release / "datasets" / name) for name in datasets)
        for sample in dataset
    ]
    return _plain(getattr(reader, task)(inputs))


def _plain(value):
    if isinstance(value, str):
        return str(value)
    if is_dataclass(value):
        return {field.name: _plain(getattr(value, field.name)) for field in fields(value)}
    if hasattr(value, "_fields"):
        return {field: _plain(getattr(value, field)) for field in value._fields}
    if hasattr(value, "__iter__"):
        return [_plain(item) for item in value]
    return None if value is None else round(float(value), 4)
