import gzip
import json
from itertools import islice

import numpy as np
import pytest
from lxml import etree

from datagen import InputError
from datagen.formats.exporter import export_dataset
from datagen.formats.importer import import_dataset, open_data

BEH = [[[140, 100], [138, 120], [100, 120], [98, 102]], [[120, 130]]]


def jsonl(path, *rows):
    path.write_text("".join(json.dumps(row) + "\n" for row in rows))
    return path


def samples(path):
    with open_data(path) as dataset:
        assert dataset.kind == "hand"
        return list(dataset)


@pytest.mark.parametrize("unit", [1, 0.001, 500])
def test_strokes_lie_on_the_ink_that_is_drawn(tmp_path, unit):
    strokes = [[[x * unit, y * unit, 9] for x, y in stroke] for stroke in BEH]
    (sample,) = samples(jsonl(tmp_path / "a.jsonl", {"strokes": strokes, "label": "beh.isol", "writer": 3}))
    assert (sample.truth["text"], sample.truth["writer"]) == ("ب", "3")
    assert 30 < len(sample.image) < 70
    body, dot = sample.truth["strokes"]
    assert dot[0][1] > body[1][1] > body[0][1]
    assert all(sample.image[round(y), round(x)] < 128 for x, y in body + dot)
    assert sample.image.mean() > 180


@pytest.mark.parametrize("strokes", [[[1, 2], [3, 4]], [[[1]]], [[["a", 2]]], [[[1, None]]], 5, "ink", [{"x": 1}]])
def test_bad_strokes_are_placed(tmp_path, strokes):
    path = jsonl(tmp_path / "a.jsonl", {"strokes": BEH, "text": "ب"}, {"strokes": strokes, "text": "ب"})
    with pytest.raises(InputError, match=r"a\.jsonl, row 2"):
        samples(path)


def test_adab_codes(tmp_path):
    path = jsonl(tmp_path / "a.jsonl", {"word_id": "12", "code": "7", "position": "Mid", "strokes": BEH})
    with pytest.raises(InputError, match=r"adab-codes\.json"):
        samples(path)
    (tmp_path / "adab-codes.json").write_text(json.dumps({"7": {"ج": 9, "ح": 1, "خ": 1}}))
    (sample,) = samples(path)
    assert (sample.truth["label"], sample.truth["group"]) == ("hah.medi", "12")


def test_real_adab_keeps_its_classes_apart(shared, tmp_path):
    with gzip.open(shared("real/handwriting/adab-letters.jsonl.gz")) as file:
        rows = {(row["code"], row["position"]): row for row in map(json.loads, islice(file, 10_000))}
    (tmp_path / "adab-codes.json").write_bytes(shared("real/handwriting/adab-codes.json").read_bytes())
    assert len({sample.truth["label"] for sample in samples(jsonl(tmp_path / "a.jsonl", *rows.values()))}) == len(rows)


def ink(tmp_path, body):
    (tmp_path / "a.inkml").write_text(
        f'<ink xmlns="http://www.w3.org/2003/InkML"><annotation type="truth">باب</annotation>{body}</ink>', "utf-8"
    )
    (sample,) = samples(tmp_path / "a.inkml")
    return [(np.array(stroke) - sample.truth["strokes"][0][0]).tolist() for stroke in sample.truth["strokes"]]


def test_inkml_differences(tmp_path):
    traces = """<trace>100 900,'20'40,"5"-10,2-5,!110!910</trace><trace type="penUp">0 0, 9 9</trace>"""
    assert ink(tmp_path, traces) == [[[0, 0], [20, 40], [45, 70], [72, 95], [10, 10]]]


def test_inkml_channels(tmp_path):
    channels = '<channel name="T"/><channel name="Y" orientation="-ve"/><channel name="X"/>'
    body = f"<traceFormat>{channels}</traceFormat><traceGroup><trace>0 50 10, 7 20 15</trace></traceGroup>"
    assert ink(tmp_path, body) == [[[0, 0], [5, 30]]]
    with pytest.raises(InputError, match="not a point"):
        ink(tmp_path, "<trace>1 2, 3</trace>")


def test_inkml_is_read_back(tmp_path):
    row = {"strokes": BEH, "label": "beh.isol", "writer": "<a&b>", "group": "g", "split": "train"}
    dataset = import_dataset(jsonl(tmp_path / "a.jsonl", row), tmp_path / "data")
    export_dataset(dataset.path, "inkml", tmp_path / "ink")
    document = etree.parse(tmp_path / "ink/train/hand-000000.inkml")
    assert [trace.text for trace in document.iter("{http://www.w3.org/2003/InkML}trace")][1] == "26 34"
    (before,), (after,) = dataset.records(), samples(tmp_path / "ink")
    for field in ("strokes", "label", "text", "writer", "group", "split", "checksum"):
        assert after.truth[field] == before[field]


def test_a_canvas_transform_is_refused_rather_than_ignored(scans):
    mirror = '<canvasTransform><mapping type="affine"><affine>-1 0 0, 0 1 0,</affine></mapping></canvasTransform>'
    with pytest.raises(InputError, match=r"a\.inkml has a canvas transform"):
        scans({"a.inkml": f'<ink>{mirror}<annotation type="truth">ب</annotation><trace>0 0, 9 9</trace></ink>'})
