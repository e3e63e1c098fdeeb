import json
from pathlib import Path

import pytest

import bench
from tests.released.answers import FILES

RUNS = sorted(path.name for path in (FILES / "results").iterdir())


@pytest.mark.parametrize("name", RUNS)
def test_a_result_opens_scores_again_and_compares(name, copy):
    copy("datasets", f"results/{name}")
    folder = Path("results", name)
    stored = json.loads((folder / "result.json").read_bytes())
    (opened,) = bench.read_results(folder)
    for key in ("recognizer", "variant", "options", "task", "samples", "metrics", "intervals", "by", "timing"):
        assert opened[key] == stored[key]
    again = bench.score(folder, results=None)
    assert {metric: again["metrics"][metric] for metric in stored["metrics"]} == pytest.approx(stored["metrics"])
    changes = bench.compare(folder, again)
    assert changes
    assert {change.verdict for change in changes} <= {"same", "not judged"}


def test_a_new_run_is_no_worse_than_the_stored_one(copy):
    copy("datasets", "results")
    (old,) = Path("results").glob("svm-segment-*")
    new = bench.run("svm", "datasets/pages", task="segment", results=None)
    assert {change.verdict for change in bench.compare(old, new, max_slowdown=1e9)} <= {"same", "faster", "not judged"}


def test_the_report_shows_every_task(copy, run):
    copy("results")
    run("bench", "report")
    page = Path("results/report.html").read_text("utf-8")
    assert all(word in page for word in ("classify", "detect", "read", "segment", "strokes", "cascade", "svm"))
