"""Recognizers that flood, hang or always fail, and a harness that is stopped."""

import logging
import os
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import bench
from bench.worker import client
from datagen import InputError
from tests.bench.scans import put_scans


@pytest.fixture
def scans():
    return put_scans("scans", {"a": "ذهب الولد", "b": "ثم عاد"})


def test_a_programs_flood_is_cut_off_at_the_answer_limit(scans):
    result = bench.run("cmd:yes {image}", scans, timeout=5)
    assert [("printed more than" in reason, count) for reason, count in result["failure_reasons"].items()] == [
        (True, 2)
    ]
    assert result["timing"]["peak_memory_bytes"] < 300e6


def test_a_flood_of_standard_error_is_not_kept(scans):
    script = "yes chatter | head -c 400000000 >&2; echo; echo the end >&2; exit 3"
    result = bench.run(f"cmd:sh -c {shlex.quote(script)} {{image}}", scans)
    assert list(result["failure_reasons"]) == ["sh ended with code 3: the end"]
    assert result["timing"]["peak_memory_bytes"] < 300e6


@pytest.mark.parametrize(
    ("answers", "reason"),
    [
        ("iter(str, None)", "over 1 answer to 1 input"),
        ("[[Line((0, 0, 1, 1), 'a' * 600_000)] * 2]", "at most 1,000,000 characters"),
        ("getattr(self, 'a' * 9_000_000)", "AttributeError"),
    ],
)
def test_a_classs_flood_fails_its_sample(scans, recognizer, answers, reason):
    result = bench.run(recognizer(f"tasks = ('read',)\ndef read(self, inputs): return {answers}"), scans)
    ((given, count),) = result["failure_reasons"].items()
    assert (reason in given, len(given) <= 500, count) == (True, True, 2)


@pytest.mark.parametrize(
    ("step", "body"),
    [
        ("import", "time.sleep(600)"),
        ("__init__", "def __init__(self): time.sleep(600)"),
        ("load", "def shipped_model(self): return __file__\ndef load(self, path): time.sleep(600)"),
    ],
)
def test_a_start_that_hangs_is_stopped(scans, recognizer, monkeypatch, step, body):
    monkeypatch.setattr(client, "_MIN_START_SECONDS", 0)
    name = recognizer(f"tasks = ('read',)\ndef read(self, inputs): pass\n{body}")
    with pytest.raises(InputError, match=f"timed out after 5 s in `{step}`; a longer --timeout"):
        bench.run(name, scans, timeout=1)


def test_a_long_fit_shows_signs_of_life(scans, recognizer, monkeypatch, caplog):
    monkeypatch.setattr(client, "_FIRST_NOTICE_SECONDS", 1)
    name = recognizer("""
        tasks = generates = ("read",)
        def fit(self, samples): time.sleep(3)
        def read(self, inputs): return [""] * len(inputs)
    """)
    with caplog.at_level(logging.INFO, "bench"):
        bench.run(name, scans)
    assert all(f"mine.py: still in `fit` after {seconds} s" in caplog.text for seconds in (1, 2))


def test_failing_on_every_sample_is_an_error_and_the_result_is_kept(run, lines):
    failing = ("--recognizer", "cmd:false {image}", "--data", lines.path)
    for command in (
        ("run", *failing, "--json", "a.json"),
        ("run", *failing, "--recognizer", "cmd:echo {image}"),
        ("score", "a.json"),
        ("sweep", *failing, "--noise", "0", "--count", "2"),
    ):
        assert "error: cmd:false {image} failed on every sample" in run("bench", *command, code=2).stderr


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP], ids=lambda number: number.name)
def test_a_stopped_run_leaves_no_copy_of_the_scans(scans, tmp_path, number):
    Path("tmp").mkdir()
    program = "cmd:sh -c 'touch started; sleep 600' {image}"
    with subprocess.Popen(
        [sys.executable, "-m", "bench", "run", "--recognizer", program, "--data", scans],
        env={**os.environ, "TMPDIR": str(tmp_path / "tmp")},
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),  # the tests may run under nohup
    ) as harness:
        while not Path("started").exists() and harness.poll() is None:
            time.sleep(0.05)
        assert len(list(Path("tmp").iterdir())) == 2
        harness.send_signal(number)
    assert (harness.returncode, list(Path("tmp").iterdir())) == (128 + number, [])


def test_a_sweep_names_the_data_that_it_took(run, scans):
    run("datagen", "import", scans, "--out", "data/lines")
    printed = run("bench", "sweep", "--recognizer", "cmd:echo {image}", code=2).stderr
    assert "using data/lines, as no --data is given" in printed
    assert "data/lines" in printed.partition("error:")[2]


def test_control_characters_reach_neither_the_report_nor_the_terminal(run, glyphs, recognizer):
    name = recognizer(
        """
        tasks = ("classify",)
        def classify(self, inputs):
            if inputs[0].image.shape[1] % 5 == 0: raise ValueError("\\0\\x1b]0;title\\x07")
            return ["a\\0\\x1b]\\x9b"] * len(inputs)
    """,
        "a\x1bb.py",
    )
    done = run("bench", "run", "--recognizer", name, "--data", glyphs.path)
    for text in (done.stdout, done.stderr, *(path.read_text("utf-8") for path in bench.report())):
        assert not set(text) & set("\0\x07\x1b\x9b")
        assert "␛" in text
