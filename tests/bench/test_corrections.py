"""Results from before a correction, and of the same scans under another name."""

import json
import shutil
from pathlib import Path

import pytest

import bench
from datagen import InputError
from tests.bench.scans import put, put_scans

TRUTH, ANSWER = "تفاح، موز، عنب، تين، خوخ", "تفاح، موز، عنب، تين، جوخ"


@pytest.fixture
def new():
    put("p/a.txt", ANSWER)
    return bench.score("p", put_scans("scans", {"a": TRUTH}), results="new")


def as_released(result):
    """Rewrite a kept run as rules 1 had it, to whom that line was one word."""
    result = {key: value for key, value in result.items() if key not in ("rules", "left_out", "caveats")}
    del result["dataset"]["content"]
    if result["task"] == "read":
        result["metrics"]["wer"], result["paired"]["counts"]["wer"] = 1.0, [[1], [1]]
    Path(result["folder"], "result.json").write_text(json.dumps(result))
    return result["folder"]


@pytest.fixture
def old(new):
    return as_released(bench.score("p", "scans"))


def wers(old, new):
    return next((change.old, change.new) for change in bench.compare(old, new) if change.figure == "WER")


def test_the_older_run_is_scored_again_on_either_side_and_stays_as_it_was(old, new):
    assert new["rules"] == 3
    assert wers(old, new) == wers(new, old) == ("20.00%", "20.00%")
    assert wers(old, old) == ("100.00%", "100.00%")
    assert [(each["rules"], each["metrics"]["wer"]) for each in bench.read_results("results")] == [(1, 1)]
    report = bench.report()[1].read_text("utf-8")
    assert "20.00%" in report
    assert "scored again for this report" in report


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (lambda old: Path(old, "predictions.jsonl").unlink(), "predictions are gone"),
        (lambda old: (shutil.rmtree(old), bench.score("p", "scans")), "holds another run"),
        (lambda old: shutil.rmtree("scans"), "dataset is gone"),
        (lambda old: put("scans/a.gt.txt", "نص آخر"), "Its files have changed"),
    ],
)
def test_or_the_reason_is_given(old, new, damage, reason):
    shutil.copy(Path(old, "result.json"), "old.json")
    damage(old)
    with pytest.raises(InputError, match=f"scored by rules 1.*words are counted.*{reason}"):
        bench.compare("old.json", new)
    report = bench.report(["old.json", "new"])[1].read_text("utf-8")
    assert reason in report
    assert "standard profile, rules 1" in report


def test_a_rare_correction_only_warns(glyphs, caplog):
    put("p.jsonl", "\n".join(json.dumps({"id": x["id"], "label": x["label"]}) for x in glyphs.records("test")))
    old = as_released(bench.score("p.jsonl", glyphs.path))
    Path(old, "predictions.jsonl").unlink()
    assert {change.verdict for change in bench.compare(old, bench.score("p.jsonl", glyphs.path))} == {"same"}
    assert "can't be scored again" in caplog.text


def test_later_rules_are_refused(new):
    with pytest.raises(InputError, match="Upgrade"):
        bench.compare(new, {**new, "rules": 99})


def test_the_same_scans_under_another_name_are_compared(old, new):
    Path("scans").rename("renamed")
    renamed = bench.score("p", "renamed", results="both")
    assert renamed["dataset"]["digest"] != new["dataset"]["digest"]
    assert wers(old, renamed) == ("20.00%", "20.00%")
    assert bench.score(new["folder"], "renamed", results=None)["metrics"] == new["metrics"]
    bench.score("p", "renamed", name="another", results="both")
    put("renamed/a.gt.txt", ANSWER)
    assert wers(new, "both") == ("20.00%", "20.00%")
    put("renamed/a.gt.txt", "نص آخر")
    for earlier in (old, new):
        with pytest.raises(InputError, match="different datasets"):
            bench.compare(earlier, bench.score("p", "renamed"))


def test_a_run_on_truth_whose_sign_was_spelt_out_is_scored_again():
    put("p/a.txt", "قال ﷺ خيرا")
    old = as_released(bench.score("p", put_scans("scans", {"a": "قال صلى الله عليه وسلم خيرا"})))
    put("scans/a.gt.txt", "قال ﷺ خيرا")
    assert wers(old, bench.score("p", "scans")) == ("0.00%", "0.00%")


@pytest.mark.parametrize(("stored_edits", "verdict"), [(0, "worse"), (9, "not judged")])
def test_stored_figures_of_older_rules_show_only_a_loss(stored_edits, verdict):
    for number in range(8):
        put(f"p/{number}.txt", ANSWER)
    new = bench.score("p", put_scans("scans", dict.fromkeys(map(str, range(8)), TRUTH)), results=None)
    old = json.loads(json.dumps({**new, "rules": 2}))
    lengths = old["paired"]["counts"]["cer"][1]
    old["metrics"]["cer"], old["paired"]["counts"]["cer"][0] = stored_edits / lengths[0], [stored_edits] * 8
    assert next(change.verdict for change in bench.compare(old, new) if change.figure == "CER") == verdict


@pytest.mark.parametrize("truth_column", ["answer", "response"])
def test_truth_under_a_name_that_answers_have_is_not_scored(truth_column):
    scans = put_scans("scans", {"a": TRUTH})
    put("p.csv", f"id,{truth_column},qwen\na,{TRUTH},{ANSWER}\n")
    with pytest.raises(InputError, match="may be in `qwen`"):
        bench.score("p.csv", scans, results=None)
    put("p.csv", f"id,{truth_column},predicted_answer\na,{TRUTH},{ANSWER}\n")
    assert bench.score("p.csv", scans, results=None)["metrics"]["cer"] > 0
