"""`serve:`, and with it resuming and subsets."""

import json
import shlex
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

import numpy as np
import psutil
import pytest

import bench
from bench.adapters.adapter import NeedsRestart
from bench.adapters.finding import construct
from bench.running.journal import open_journal
from bench.tasks import get_task
from bench.tasks.answers import Answer
from datagen import InputError
from tests.bench.scans import put_numbered_scans

SERVER = """
import json, os, sys, time
def note(name, text):
    with open(name, "a") as file: print(text, file=file)
def say(**fields): print(json.dumps({{"id": request["id"], **fields}}))
note("starts", os.getpid())
{start}
for line in sys.stdin:
    request = json.loads(line)
    number = int.from_bytes(open(request["image"], "rb").read()[16:20], "big") - 100
    note("asked", number)
    {body}
    say(text=f"كلمة {{number}}")
note("ends", os.getpid())
"""
BLANK = bench.Input(np.zeros((2, 100), np.uint8), "line")


def server(body="", start=""):
    Path("server.py").write_text(SERVER.format(start=start, body="\n    ".join(body.split("\n"))), "utf-8")
    return f"serve:{shlex.quote(sys.executable)} -S server.py"


def noted(name):
    return list(map(int, Path(name).read_text().split())) if Path(name).exists() else []


def outcomes(result):
    lines = map(json.loads, Path(result["folder"], "predictions.jsonl").read_bytes().splitlines())
    return [line.get("error", line["text"]) for line in lines]


@pytest.fixture
def start():
    """Start a server in this process, which is far quicker than a run."""
    started = []
    yield lambda name: started.append(construct(bench.Entrant(name))) or started[-1]
    for each in started:
        each._program.process.kill()
        each.close()


def test_it_starts_once_in_its_own_environment_and_is_timed(monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    name = server(
        "assert request.keys() == {'id', 'image', 'task', 'kind'} and 'PYTHONPATH' not in os.environ\n"
        "assert (request['task'], request['kind']) == ('read', 'line')\n"
        "until = time.process_time() + 0.05\nwhile time.process_time() < until: pass",
        start="print('loading'); print('{\"ready\": true}'); time.sleep(0.3)",
    )
    result = bench.run(name, put_numbered_scans("scans", 4))
    assert (result["failures"], result["metrics"]["cer"]) == (0, 0)
    assert (sorted(noted("asked")), len(noted("starts")), noted("ends")) == ([0, 1, 2, 3], 1, noted("starts"))
    assert result["timing"]["load_seconds"] > 0.3
    assert result["timing"]["cpu_seconds"] > 0.12


def test_a_crash_or_a_hang_costs_only_its_own_sample_and_leaves_no_process():
    name = server(
        "if number == 1: sys.exit('out of memory')\nif number == 2: os.system('sleep 600 & echo $! >> starts; wait')"
    )
    result = bench.run(name, put_numbered_scans("scans", 4), timeout=2)
    ended = f"{sys.executable} ended with code 1: out of memory"
    assert outcomes(result) == ["كلمة 0", ended, "timed out after 2 s", "كلمة 3"]
    assert sorted(noted("asked")) == [0, 1, 2, 3]
    for pid in noted("starts"):
        assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


@pytest.mark.parametrize(
    ("body", "outcome"),
    [
        ("print('working'); print('{\"level\": 1}')", "كلمة 0"),
        ("sys.stderr.write('chatter\\n' * 500_000)", "كلمة 0"),
        ("say(text='first')", "first"),
        ("say(lines=[{'box': [0, 0, 1, 1], 'text': 'سطر'}])", "سطر"),
        ("say(error='no good: ' + request['image'])", "no good: IMAGE"),
        ("say(words='x')", "malformed answer: it has no `text`"),
        ("say(text=7)", "malformed answer: expected text or a list of lines, not 7"),
        ("say(id='other', text='x')", "malformed answer: it lacks the request's `id`"),
        ("print({'id': request['id']})", "malformed answer: a line that starts with { is not JSON in UTF-8"),
    ],
)
def test_stray_output_never_shifts_an_answer_to_another_sample(start, capsys, body, outcome):
    program = start(server(f"if number == 0: {body}"))
    answer = program.ask("read", BLANK)
    assert (answer.error or answer.value) == outcome
    assert program.ask("read", bench.Input(np.zeros((2, 105), np.uint8))).value == "كلمة 5"
    assert len(capsys.readouterr().err) < 110_000


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("while True: print('y' * 9999)", "printed more than"),
        ("while True: sys.stdout.write('{' * 9999)", "printed more than"),
        ("os.kill(os.getpid(), 9)", r"crashed \(killed\)"),
    ],
)
def test_a_flood_or_a_crash_breaks_it(start, body, message):
    with pytest.raises(NeedsRestart, match=message):
        start(server(body)).ask("read", BLANK)


def test_it_answers_in_any_tasks_field(start):
    program = start(server("say(markdown='# أ', detections=[{'box': [0, 0, 1, 1], 'label': 'beh.init'}])"))
    assert program.ask("parse", BLANK).value == "# أ"
    assert program.ask("detect", BLANK).value[0]["label"] == "beh.init"


def test_a_server_that_cannot_start_is_refused(start):
    with pytest.raises(InputError, match="code 1 before it read a request: ModuleNotFoundError"):
        start(server(start="import no_such_engine"))
    for name, message in (
        ("serve:", "needs a program"),
        ("serve:cat {image}", "for cmd:"),
        ("serve:no-ocr", "no program"),
    ):
        with pytest.raises(InputError, match=message):
            start(name)


def test_a_killed_run_resumes_and_a_subset_is_that_of_the_full_run(caplog):
    scans = put_numbered_scans("scans", 16)
    name = server("if len(open('asked').readlines()) == 14: time.sleep(600)")
    with subprocess.Popen([sys.executable, "-m", "bench", "run", "--recognizer", name, "--data", scans]) as harness:
        while len(noted("asked")) < 14 and harness.poll() is None:
            time.sleep(0.05)
        harness.kill()
    (journal,) = Path("results").iterdir()
    with journal.open("ab") as file:
        file.write(b'{"format": 1, "answers": [{"id": "lines-')
    subset = bench.run(name, scans, limit=5)
    assert journal.exists(), "it has answers that the subset lacks"
    full = bench.run(name, scans)
    assert Counter(noted("asked")) == Counter([*range(16), noted("asked")[13]])
    assert (full["resumed"] >= 13, full["metrics"]["cer"], full["format"], journal.exists()) == (True, 0, 2, False)

    narrowed = bench.score(full["folder"], limit=5)
    assert (subset["samples"], subset["limit"], subset["format"]) == (5, 5, 2)
    assert outcomes(narrowed) == outcomes(subset) != outcomes(full)[:5]
    assert not any(change.regressed for change in bench.compare(subset, narrowed))
    assert outcomes(bench.score(full["folder"], limit=5, seed=1)) != outcomes(subset)
    assert set(outcomes(bench.score(subset["folder"], limit=2))) < set(outcomes(subset))
    assert "limit" not in bench.score(full["folder"], limit=16)
    listed = Path(full["folder"], "predictions.jsonl").rename("answers.jsonl")
    assert outcomes(bench.score(listed, scans, limit=5)) == outcomes(subset)
    with pytest.raises(InputError, match="bench score RUN --limit 5 --seed 0"):
        bench.compare(full, subset)
    with pytest.raises(InputError, match="only the answers of --limit 5"):
        bench.score(subset["folder"], limit=6)


def test_a_journal_serves_only_the_same_job_and_code(tmp_path, caplog):
    def kept(job="a", code="old", fresh=False):
        Path("mine.py").write_text(code)
        with open_journal(tmp_path, "mine", job, [Path("mine.py")], get_task("read"), 1, fresh) as journal:
            journal.add({"good": Answer(code), "bad": Answer("", "crashed")}, [], [])
            return {name: answer.value for name, answer in journal.answers.items()}

    assert [kept(), kept(), kept(job="b"), kept(fresh=True)] == [{}, {"good": "old"}, {}, {}]
    assert kept(code="new") == {}
    assert "files have changed since" in caplog.text
