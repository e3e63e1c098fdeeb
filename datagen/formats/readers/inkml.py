"""Read the W3C's InkML, in which a file of pen traces is one sample."""

import re
from collections.abc import Iterator

from datagen.core.errors import InputError
from datagen.formats.importing.classes import our_label
from datagen.formats.importing.entry import Entry
from datagen.formats.importing.pen import as_strokes
from datagen.formats.importing.rows import row_truth
from datagen.formats.importing.source import Source
from datagen.formats.importing.xml_documents import Element, documents
from datagen.formats.writers.inkml import ANNOTATIONS

_VALUE = re.compile(r"""\s*+([!'"]?)\s*+(-?\s*+(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?|#[0-9A-Fa-f]+|[TF*?])""")


def read(source: Source) -> Iterator[Entry]:
    """Yield an entry for each InkML file."""
    for name, root in documents(source, "ink", ".inkml", ".ink"):
        with source.reading(name):
            notes = {note.get("type", "").lower(): note.text or "" for note in root.findall("annotation")}
            row = {field: notes.get(kind) for kind, field in ANNOTATIONS.items()}
            if not row["text"] and not our_label(row["label"] or ""):
                row["text"] = notes.get("transcription") or _group_truths(root)
            truth = row_truth(row, "", name)
            strokes = as_strokes(list(_traces(root, name)), name)
            image = source.find(name, notes["image"]) if notes.get("image") else None
            if not strokes:
                source.skip(name, "sample without points")
            elif "text" not in truth and "label" not in truth:
                source.skip(name, "ink without a `truth` annotation")
            else:
                units = {channel.get("units", "") for channel in root.iter("channel") if channel.get("name") == "Y"}
                yield Entry(name, truth, image, strokes, units=" ".join(sorted(units)))


def _group_truths(root: Element) -> str:
    return " ".join(note.text or "" for note in root.findall("traceGroup/annotation[@type='truth']"))


def _traces(root: Element, name: str) -> Iterator[list[list[float]]]:
    if any(mapping.get("type") != "identity" for mapping in root.findall(".//canvasTransform/mapping")):
        raise InputError(f"{name} has a canvas transform, which is not supported: save its traces as they are drawn")
    layouts = {
        tuple((channel.get("name"), channel.get("orientation")) for channel in layout.findall("channel"))
        for layout in root.iter("traceFormat")
    }
    axes = {_axes(layout, name) for layout in layouts if layout} or {((0, 1), (1, 1))}
    if len(axes) > 1:
        raise InputError(f"{name} has trace formats that place X and Y differently, which is not supported")
    (x, across), (y, down) = axes.pop()
    for trace in root.iter("trace"):
        if trace.get("type") != "penUp" and (trace.text or "").strip():
            rows = [_values(point, max(x, y), name) for point in (trace.text or "").split(",") if point.strip()]
            xs, ys = (_channel([row[position] for row in rows], name) for position in (x, y))
            yield [[across * a, down * b] for a, b in zip(xs, ys, strict=True)]


def _axes(layout: tuple[tuple[str | None, str | None], ...], name: str) -> tuple[tuple[int, int], ...]:
    """Return the position and the sign of X and of Y among a point's values."""
    found = {channel: (at, -1 if sense == "-ve" else 1) for at, (channel, sense) in enumerate(layout)}
    if not {"X", "Y"} <= found.keys():
        raise InputError(f"{name} has a trace format without the channels X and Y")
    return found["X"], found["Y"]


def _values(point: str, last: int, name: str) -> list[tuple[str, str]]:
    values = _VALUE.findall(point[:1000])
    if len(values) <= last or _VALUE.sub("", point[:1000]).strip():
        raise InputError(f"{name}: {point.strip()[:40]!r} is not a point of a trace")
    return values


def _channel(values: list[tuple[str, str]], name: str) -> Iterator[float]:
    """Undo InkML's differences: after ' values are steps, after " changes of the step, after ! themselves."""
    mode, position, step, number = "!", 0.0, 0.0, 0.0
    for prefix, word in values:
        mode = prefix or mode
        if word in "TF?":
            raise InputError(f"{name}: a trace has {word!r} for a coordinate")
        if word != "*":  # which repeats the last value
            number = int(word[1:9], 16) if word[0] == "#" else float("".join(word.split()))
        step = number - position if mode == "!" else number if mode == "'" else step + number
        position = number if mode == "!" else position + step
        yield position
