"""The task `extract`: its scores, and each way of answering it."""

import csv
import json
import sys
from pathlib import Path

import jiwer
import pytest

import bench
from bench.metrics.scoring import Scoring
from bench.tasks import get_task
from tests.bench.chat_server import ChatServer, completion

TASK = get_task("extract")
TRUTH = {"total": "−١٢٫٥٠", "customer": "هدى سالم", "items": [{"name": "قلم"}, {"name": "دفتر"}, {"name": "قلم"}]}
SERVER = """import json, sys
for line in sys.stdin:
    request = json.loads(line)
    print(json.dumps({"id": request["id"], "fields": dict.fromkeys(request["names"], "<i>")}))
"""


@pytest.fixture
def receipts(rendered):
    return rendered("pages", layout="receipt", count=3, splits="0,0,100", dpi=40, degrade="none", fonts="amiri")


def scores(given, truth=TRUTH, **rules):
    measured = TASK.measure([{"fields": truth}], [TASK.accept(given).value], Scoring(**rules))
    return {name: metric.value() for name, metric in measured.metrics.items()}


def test_pairs_count_as_often_as_they_occur_in_any_order():
    given = {"total": "-12.50", "customer": "هدي سالم", "tax": "15", "items": [{"name": "دفتز"}, {"name": "قلم"}]}
    pairs = [("-12.50", "-12.50"), ("هدى سالم", "هدي سالم"), ("قلم", "قلم"), ("دفتر", "دفتز"), ("قلم", "")]
    cer = jiwer.cer(*map(list, zip(*pairs, strict=True))) + len("15") / 24
    assert scores(given) == pytest.approx({"field_f1": 0.4, "precision": 0.4, "recall": 0.4, "cer": cer})
    assert scores(TRUTH | {"total": "-12.50"}, profile="strict")["field_f1"] == 0.8
    assert scores({"customer": TRUTH["total"], "total": TRUTH["customer"]})["field_f1"] == 0


@pytest.mark.parametrize(
    "given",
    [
        '{"total": 12.50, "items": [{"n": 1}], "tax": null, "note": "", "paid": false}',
        'Here it is:\n```json\n{"fields": {"total": "12.50", "items": {"n": "1"}}}\n```\nDone.',
        '{"total": "12.50", "items": [{"n": "1"}, {"n": "cut sho',
        {"total": " 12.50 ", "items.n": [1]},
    ],
)
def test_answers_as_models_give_them(given):
    assert scores(given, {"total": "12.50", "items": [{"n": "1"}]})["field_f1"] == 1


@pytest.mark.parametrize(
    "given",
    ["no fields", None, ["a"], {"a": object()}, '{"a":' * 5_000, {"a": ["b"] * 30_000}, {"a": ["b" * 900_000] * 3}],
    ids=range(7),
)
def test_a_malformed_or_endless_answer_fails(given):
    assert TASK.accept(given).error.startswith("malformed answer")


def test_predictions_in_json_lines_or_a_table(receipts):
    records = list(receipts.records())
    lines = [json.dumps({"id": each["id"], "fields": each["fields"]}) for each in records[:2]]
    Path("mine.jsonl").write_text("\n".join(lines), "utf-8")
    result = bench.score("mine.jsonl", receipts.path)
    assert (result["task"], result["failures"], result["metrics"]["precision"]) == ("extract", 1, 1)
    assert result["per_field"]["total"]["field_f1"] == 0.8
    assert bench.score(result["folder"], results=None)["metrics"] == result["metrics"]
    with open("mine.csv", "w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([("id", "fields"), *((each["id"], json.dumps(each["fields"])) for each in records)])
    assert bench.score("mine.csv", receipts.path, results=None)["metrics"]["field_f1"] == 1


def test_a_class_and_a_server_answer_and_the_report_shows_their_values_as_text(receipts, recognizer):
    mine = recognizer("tasks = ('extract',)\ndef extract(self, inputs): return [{'total': 1} for _ in inputs]")
    Path("server.py").write_text(SERVER, "utf-8")
    assert bench.run(mine, receipts.path)["failures"] == 0
    served = bench.run(f"serve:{sys.executable} server.py", receipts.path, task="extract")
    assert served["failures"] == 0 and served["metrics"]["field_f1"] == 0
    html, markdown, _ = (path.read_text("utf-8") for path in bench.report())
    assert "<td><bdi>items.amount</bdi></td>" in html and "&lt;i&gt;" in html and "<i>" not in html
    assert "field F1" in markdown and "By field" in markdown


def test_an_endpoint_is_told_the_names_of_the_whole_set(receipts):
    by_size = {(each["height"], each["width"]): each["fields"] for each in receipts.records()}
    with ChatServer() as server:
        server.respond = lambda request: completion(f"```json\n{json.dumps(by_size[request['image'].shape])}\n```")
        result = bench.run(bench.Entrant("openai:m", options={"url": server.url}), receipts.path, task="extract")
    assert (result["metrics"]["field_f1"], result["metrics"]["cer"]) == (1, 0)
    (prompt,) = {request["prompt"] for request in server.requests}
    outline = json.loads(prompt.partition("\n")[2])
    assert outline.keys() == set().union(*by_size.values()) and "amount" in outline["items"][0]
