import csv
import io
import json
import random
import re
import tempfile
import time
import tracemalloc
from collections import Counter
from contextlib import chdir
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import bench
from bench.metrics.scoring import PROFILES
from datagen import InputError, import_dataset
from datagen.arabic.stored_order import in_logical_order
from tests.bench.scans import alto, hocr, page_xml, put, put_image, put_scans

LINES = ["ذهب الولد إلى السوق", "ثم عاد قبل المساء"]
TEXT = "\n".join(LINES)

ARABIC = st.characters(min_codepoint=0x600, max_codepoint=0x6FF)
PRESENTATION_FORMS = st.characters(min_codepoint=0xFB50, max_codepoint=0xFEFF)
AWKWARD = st.sampled_from("\"'\t\n\r ,;|<&\\\x1b\x0c\x85\xa0\xad\u200c\u200d\u200f\u202e\u2028\u2066\ufeffﷺ﷼ﻻ\u0654ـ1a")
ANY = st.characters(codec="utf-8", exclude_characters="\0")  # a file with a NUL is not text


def score(predictions, data="scans", **options):
    return bench.score(predictions, data, results=None, **options)


def table(rows, **dialect):
    file = io.StringIO()
    csv.writer(file, **dialect).writerows([("file_name", "text"), *rows])
    return file.getvalue()


def put_in_every_format(texts):
    """Write the texts as predictions, and yield each path. A format is left out if it can't hold them."""
    rows = [(f"{name}.png", text) for name, text in texts.items()]
    yield put("p.jsonl", "".join(json.dumps({"id": name, "text": text}) + "\n" for name, text in rows))
    yield put("p.csv", table(rows))
    yield put("quoted.tsv", table(rows, delimiter="\t", quoting=csv.QUOTE_ALL))
    writers = {"txt": "\n".join}
    # A line such as ورد is taken to be in the order of its folder's other lines, but in a page file of its page's.
    alone = [next(in_logical_order([text], Counter())) for text in texts.values()]
    if alone == list(in_logical_order(texts.values(), Counter())) and not re.search(
        "[\x00-\x08\x0e-\x1b\x1f\ufffe\uffff]", "".join(texts.values())
    ):
        writers |= {"page.xml": page_xml, "alto.xml": alto, "hocr": hocr}
    for kind, write in writers.items():
        for name, text in texts.items():
            put(f"{kind}/{name}.{kind.rpartition('.')[2]}", write(text.splitlines()))
        yield kind


@settings(max_examples=20)
@given(st.lists(st.text(ARABIC | PRESENTATION_FORMS | AWKWARD | ANY, max_size=18), min_size=1, max_size=4))
@example(["قال النبي ﷺ خيرا", '"كتب" الولد', '"نعم"', "ق\xadال\x1b[1m ﹰ ﻻ"])
@example(["ﻕﻮﺴﻟﺍ ﻰﻟﺇ ﺪﻟﻮﻟﺍ ﺐﻫﺫ"])  # stored in visual order
def test_any_text_scored_against_itself_has_no_errors(texts):
    texts = {f"s{number}": text for number, text in enumerate([*texts, LINES[0]])}
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        import_dataset(put_scans("scans", texts), "data", kind="lines")
        for predictions in put_in_every_format(texts):
            for profile in PROFILES:
                result = score(predictions, "data", profile=profile)
                errors = result["failures"], result["metrics"]["cer"], result["metrics"]["wer"]
                assert errors == (0, 0, 0), (predictions, profile)


def test_a_plain_tsv_keeps_its_quote_marks():
    texts = {"a": '"كتب" الولد', "b": 'قال "نعم', "c": LINES[0]}
    put("p.tsv", "File Name\tText\n" + "".join(f"{name}.png\t{text}\n" for name, text in texts.items()))
    assert score("p.tsv", put_scans("scans", texts), profile="strict")["metrics"]["cer"] == 0


def test_answers_may_name_classes_as_the_truth_did():
    names = ["Beh_Initial", "ﺘ", "ا\u0654"]
    for name in names:
        put_image(f"letters/{name}/1.png")
    rows = [{"id": f"{name}/1.png", "label": name} for name in names]
    assert score(put("p.jsonl", "\n".join(map(json.dumps, rows))), "letters")["metrics"]["accuracy"] == 1


@pytest.mark.parametrize("truth", ["page", "page alone", "text alone"])
@pytest.mark.parametrize(("name", "write"), [("p.xml", page_xml), ("p.xml", alto), ("p.hocr", hocr), ("p.txt", None)])
def test_page_files_are_predictions_and_truth_needs_no_image(truth, name, write):
    put(*(("gt/p.gt.txt", TEXT) if truth == "text alone" else ("gt/p.xml", page_xml(LINES))))
    if truth == "page":
        put_image("gt/p.png")
    put(f"out/{name}", (write or "\n".join)([LINES[0], LINES[1][:-1]]))
    assert [score(path, "gt")["metrics"]["cer"] for path in ("out", f"out/{name}")] == [1 / len(TEXT)] * 2


@pytest.mark.parametrize("image", ["{}.png", "{}.bin.png", "{}.nrm.png"])
@pytest.mark.parametrize("prediction", ["{}.txt", "{}.pred.txt", "{}.png.txt", "{}.bin.txt", "out/{}.TXT"])
def test_the_suffixes_of_other_tools_are_matched(image, prediction):
    for stem, line in zip(("1", "1.2"), LINES, strict=True):
        put_image("scans/" + image.format(stem))
        put(f"scans/{stem}.gt.txt", line)
        put("p/" + prediction.format(stem), line)
    assert score("p")["metrics"]["cer"] == 0


def test_a_training_samples_prediction_is_not_taken_for_a_test_samples():
    put_scans("scans", {"train/1": LINES[0], "test/1": LINES[1], "test/2": LINES[1]})
    put("p/train/1.txt", LINES[0])
    put("p/test/2.txt", LINES[1])
    assert score("p")["failure_reasons"] == {"no prediction": 1}


def test_truth_beside_the_predictions_never_stands_in_for_them():
    for name in "ab":
        put_image(f"scans/{name}.png")
        put(f"scans/{name}.xml", page_xml(LINES, f"{name}.png"))
    with pytest.raises(InputError, match=r"a\.xml holds the truth"):
        score("scans")
    put("scans/a.pred.txt", TEXT)
    assert score("scans")["metrics"]["cer"] == 0.5


def test_a_text_file_or_a_list_that_is_the_truth_is_refused():
    for folder, name, truth in (("files", "a.txt", TEXT), ("list", "labels.csv", table([("a.png", TEXT)]))):
        put_image(f"{folder}/a.png")
        put(f"{folder}/{name}", truth)
    for predictions, data in (("files", "files"), ("list/labels.csv", "list")):
        with pytest.raises(InputError, match="holds the truth"):
            score(predictions, data)


@pytest.mark.parametrize("suffix", ["csv", "jsonl"])
@pytest.mark.parametrize(
    ("truth", "answer", "is_clear"),
    [
        ("text", "prediction", True),
        ("text", "Predicted Text", True),
        ("text", "hyp", True),
        ("answer", "pred", True),
        ("ground_truth", "text", True),
        ("reference", "output", True),
        ("text", "ocr", False),
        ("text", "tesseract", False),
        ("pred", "prediction", False),
    ],
)
def test_the_predictions_are_scored_and_not_the_truth_beside_them(suffix, truth, answer, is_clear):
    put_scans("scans", dict(zip("ab", LINES, strict=True)))
    header, rows = ("image", truth, answer, "seconds"), [("a.png", LINES[0], "", "1"), ("b.png", LINES[1], "ثم", "2")]
    lines = [json.dumps(dict(zip(header, row, strict=True))) for row in rows]
    path = put(f"p.{suffix}", "\n".join(map(",".join, [header, *rows]) if suffix == "csv" else lines))
    expected = 1 - 2 / len("".join(LINES))
    assert score(path, column=answer)["metrics"]["cer"] == pytest.approx(expected)
    if is_clear:
        assert score(path)["metrics"]["cer"] == pytest.approx(expected)
    else:
        with pytest.raises(InputError, match=f"{path}.*--column"):
            score(path)


def test_untranscribed_pages_are_left_out_and_so_are_partly_transcribed_ones(run, recognizer):
    for name, lines in {"a": LINES, "b": ["", ""], "c": [LINES[0], ""]}.items():
        put_image(f"scans/{name}.png")
        put(f"scans/{name}.xml", page_xml(lines, f"{name}.png"))
        put(f"p/{name}.txt", TEXT)
    done = run("bench", "score", "p", "--data", "scans")
    assert "1 page, 0 failed, 2 left out" in done.stdout
    assert "scans: 1 of 3 test samples, such as b.xml, is left out" in done.stderr
    assert "such as c.xml, is left out, being only partly transcribed" in done.stderr
    name = recognizer(f"""
        tasks = ("read", "segment")
        def read(self, inputs): return [{TEXT!r}] * len(inputs)
        def segment(self, inputs): return [[]] * len(inputs)
    """)
    ran = bench.run(name, "scans")
    for result in (ran, bench.score(ran["folder"]), score("p")):
        assert result["paired"]["counts"]["cer"][0] == [0]
        assert result["left_out"] == {"without a text": 1, "only partly transcribed": 1}
    assert "Left out 1 more sample," in bench.report()[1].read_text("utf-8")
    assert bench.run(name, "scans", task="segment")["samples"] == 3  # their lines are truth all the same


def mutate(data, rng):
    tokens = [b'"', b"\0", b"\n", b"\t", b",", b"\xff", b"null", b"-1", b"1e999", b"\\ud800", b"{}", b"[]", b"true"]
    tokens += [b"[" * 1000 + b"]" * 1000, b"/a" * 50_000, b".txt" * 50_000, b"<a>" * 500, b"&x;", b'"error":[1],']
    for _ in range(rng.choice((1, 1, 2, 5))):
        values = [match.span() for match in re.finditer(rb'"[^"]*"|\d+', data)]
        start = rng.randrange(len(data) + 1)
        start, end = rng.choice(values) if values and rng.random() < 0.5 else (start, start + rng.choice((0, 1, 40)))
        data = data[:start] + rng.choice([*tokens, b"", rng.randbytes(3), data[start:end] * 9]) + data[end:]
    return data


def test_damaged_predictions_give_a_result_or_an_input_error(rendered):
    dataset = rendered("words", count=2, splits="0,0,100", sizes="14")
    records = list(dataset.records())
    rows, first = [(x["file_name"], x["text"]) for x in records], records[0]
    fields = [{**x, "detections": x["lines"][0]["letters"]} for x in records]
    seeds = [
        *(
            ("p.jsonl", "".join(json.dumps({"id": x["id"], field: x[field]}) + "\n" for x in fields))
            for field in ("text", "lines", "detections")
        ),
        ("p.csv", table(rows)),
        ("p.tsv", table(rows, delimiter="\t")),
        (f"{first['id']}.txt", first["text"]),
        *(
            (first["id"] + suffix, write(LINES))
            for suffix, write in ((".xml", page_xml), (".xml", alto), (".hocr", hocr))
        ),
    ]
    rng, outcomes = random.Random(0), Counter()
    assert all(score(put(name, text), dataset.path)["failures"] <= 1 for name, text in seeds)
    tracemalloc.start()
    try:
        for name, text in seeds * 30:
            Path(name).write_bytes(mutate(text.encode(), rng))
            started = time.process_time()
            try:
                outcomes[bool(score(name, dataset.path)["metrics"])] += 1
            except InputError:
                outcomes["refused"] += 1
            assert time.process_time() - started < 20
        assert tracemalloc.get_traced_memory()[1] < 200e6
    finally:
        tracemalloc.stop()
    assert outcomes.keys() == {True, "refused"}
