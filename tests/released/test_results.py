from pathlib import Path

import pytest

import bench
from tests.released.stored import FILES, read_json, release_of, stored
from tools.leaderboard.entry import read_entries
from tools.leaderboard.page import build_page

RUNS = {name: path for name, path in stored("results/*").items() if "sweep" not in name}
# Scores whose definition has changed since, as CHANGELOG.md says.
REDEFINED = {"teds", "teds_structure"}


@pytest.mark.parametrize("name", RUNS)
def test_a_result_opens_and_scores_again(name, copy):
    folder = Path("results", RUNS[name].name)
    copy(release_of(RUNS[name]), "datasets", folder)
    then = read_json(folder / "result.json")
    (opened,) = bench.read_results(folder)
    for key in ("recognizer", "variant", "options", "task", "samples", "metrics", "by", "timing"):
        assert opened[key] == then[key]
    again = bench.score(folder, results=None)
    kept = {metric: value for metric, value in then["metrics"].items() if metric not in REDEFINED}
    assert {metric: again["metrics"][metric] for metric in kept} == pytest.approx(kept)


@pytest.mark.parametrize("release", ["65742a5", "fd34ac0"])
def test_a_new_run_is_no_worse_than_the_stored_one(release, copy):
    copy(FILES / release, "datasets", "results")
    (old,) = Path("results").glob("svm-segment-*")
    changes = bench.compare(old, bench.run("svm", "datasets/pages", task="segment", results=None), max_slowdown=1e9)
    assert changes
    assert {change.verdict for change in changes} <= {"same", "faster", "not judged"}


@pytest.mark.parametrize(("release", "own"), [("65742a5", ["thesis"]), ("fd34ac0", ["parse", "crnn", "<svg"])])
def test_the_report_shows_every_run(release, own, copy, run):
    copy(FILES / release, "results")
    run("bench", "report")
    page = Path("results/report.html").read_text("utf-8")
    assert all(word in page for word in ("classify", "detect", "read", "segment", "strokes", "cascade", "svm", *own))


def test_a_leaderboard_entry_gets_its_row():
    (entry,) = (entries := read_entries(FILES / "fd34ac0/leaderboard")).values()
    row = next(line for line in build_page(entries).splitlines() if line.startswith(f"| {entry['title']}"))
    assert f"{entry['sets']['khatt']['scores']['standard']['cer']:.1%}" in row
