import json
from pathlib import Path

import pytest
from scipy import stats

import bench
from bench.metrics.permutation import paired_p_value
from datagen import InputError


def write(name, predictions, encoding="utf-8"):
    Path(name).write_text("".join(json.dumps(x, ensure_ascii=False) + "\r\n" for x in predictions), encoding)
    return name


@pytest.mark.parametrize("task", ["read", "segment", "detect"])
def test_the_truth_scores_perfectly(pages, task):
    records = [{**x, "detections": [y for line in x["lines"] for y in line["letters"]]} for x in pages.records()]
    metrics = bench.score(write("p.jsonl", records), pages.path, task=task, results=None)["metrics"]
    for name, value in metrics.items():
        assert value == pytest.approx(int(name.endswith(("accuracy", "precision", "recall", "ap50", "chrf")))), name


def test_files_tables_and_folders_give_the_same(lines):
    texts = {Path(record["file_name"]).name: record["text"][2:] for record in lines.records("test")}
    write("p.jsonl", [{"id": f"C:\\scans\\{name}", "text": text} for name, text in texts.items()], "utf-16")
    Path("p.tsv").write_text("Image\tText\n" + "".join(f"{a}\t{b}\n" for a, b in texts.items()), "utf-8-sig")
    Path("p").mkdir()
    for name, text in texts.items():
        Path("p", name).with_suffix(".txt").write_text(f"{text}\n\f", "utf-8")
    first, *others = (bench.score(name, lines.path, results=None) for name in ("p.jsonl", "p.tsv", "p"))
    assert first["failures"] == 0 < first["metrics"]["cer"] < 0.2
    assert [other["metrics"] for other in others] == [first["metrics"]] * 2


def test_missing_and_malformed_predictions_are_wrong_and_a_run_is_scored_again(lines):
    _, second, *rest = lines.records("test")
    given = [{"id": second["id"], "text": None}, *({"id": x["id"], "text": x["text"] + "َ"} for x in rest)]
    result = bench.score(write("p.jsonl", given), lines.path, profile="letters")
    assert result["failures"] == 2
    assert sum(errors > 0 for errors in result["paired"]["counts"]["cer"][0]) == 2
    assert bench.score(result["folder"])["metrics"] == result["metrics"]
    strict = bench.score(result["folder"], profile="strict")
    assert (strict["failures"], strict["metrics"]["cer_marks"] > 0) == (2, True)
    with pytest.raises(InputError, match="--profile"):
        bench.compare(result["folder"], strict["folder"])


@pytest.mark.parametrize(
    ("predictions", "message"),
    [([], "no predictions"), ([{"text": "a"}], "needs an `id`"), ([{"id": "x", "text": "a"}], "no id in")],
)
def test_unusable_predictions(lines, predictions, message):
    with pytest.raises(InputError, match=message):
        bench.score(write("p.jsonl", predictions), lines.path)


@pytest.mark.parametrize(("lost", "gained"), [(5, 0), (9, 4), (30, 20), (0, 0)])
def test_the_paired_test_is_mcnemars(lost, gained):
    old, new = [1] * lost + [0] * gained + [1] * 99, [0] * lost + [1] * gained + [1] * 99
    expected = stats.binom.sf(lost - 1, lost + gained, 0.5)
    ones = [1] * len(old)
    assert paired_p_value([old, ones], [new, ones], rising=False) == pytest.approx(expected, abs=0.006)


@pytest.fixture
def result(glyphs):
    def make(wrong=0, speed=100.0):
        given = [{"id": x["id"], "label": x["label"] * (n >= wrong)} for n, x in enumerate(glyphs.records("test"))]
        scored = bench.score(write("p.jsonl", given), glyphs.path, results=None)
        return {**scored, "timing": {"samples_per_second": speed}}

    return make


@pytest.mark.parametrize(
    ("new", "verdicts"),
    [({}, []), ({"wrong": 2}, []), ({"wrong": 6}, ["worse"]), ({"speed": 80}, []), ({"speed": 50}, ["slower"])],
)
def test_only_a_clear_loss_or_slowdown_regresses(result, new, verdicts):
    changes = [change for change in bench.compare(result(), result(**new)) if change.figure != "macro-F1"]
    assert [change.verdict for change in changes if change.regressed] == verdicts


def test_results_of_other_data_are_refused(result):
    old = result()
    with pytest.raises(InputError, match="different datasets"):
        bench.compare(old, {**old, "dataset": {"name": "glyphs", "digest": "0"}})
    with pytest.raises(InputError, match="different test samples"):
        bench.compare(old, {**old, "paired": {**old["paired"], "samples": "0"}})


def test_a_recognizer_that_is_gone_regresses(result):
    both = [{**result(), "recognizer": name} for name in "ab"]
    Path("old.json").write_text(json.dumps(both))
    Path("new.json").write_text(json.dumps(both[:1]), "utf-16")
    assert [change.verdict for change in bench.compare("old.json", "new.json") if change.regressed] == ["missing"]


@pytest.mark.parametrize(
    ("change", "message"),
    [({"format": 3}, "Upgrade"), ({"metrics": {}}, "lack accuracy"), ({"timing": {"threads": "1"}}, "threads")],
)
def test_damaged_results(result, change, message):
    Path("r.json").write_text(json.dumps({**result(), **change}))
    with pytest.raises(InputError, match=message):
        bench.read_results("r.json")
