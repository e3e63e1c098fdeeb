"""`openai:`, on a mock server."""

import sys
import threading
import time
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import bench
from bench.adapters.adapter import RunRefused
from bench.adapters.chat_address import ChatAddress
from bench.adapters.endpoint import unwrapped
from bench.adapters.finding import construct
from datagen import InputError
from tests.bench.chat_server import ChatServer, completion, error
from tests.bench.scans import put_numbered_scans

KEY = "sk-made-up/0123456789"


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("OPENAI_API_KEY", f"{KEY}\n")
    with ChatServer() as server:
        yield server


def entrant(server, **options):
    return bench.Entrant("openai:org/model:7b", options={"url": server.url, **options})


def number_of(request):
    return request["image"].shape[1] - 100


def ask(server, *responses, timeout=30, **options):
    """Return the answer to one image, which gets these responses in turn."""
    queue = list(responses)
    server.respond = lambda request: each(request) if callable(each := queue.pop(0)) else each
    endpoint = construct(entrant(server, **options))
    endpoint.timeout = timeout
    answer = endpoint.ask("read", bench.Input(np.zeros((2, 2), np.uint8)))
    assert not queue
    return answer


def test_a_run_asks_once_side_by_side_counts_tokens_and_keeps_the_key_to_itself(run, server):
    together = threading.Barrier(3, timeout=60)

    def respond(request):
        if len(server.requests) <= 3:
            together.wait()
        odd = {
            0: completion("كلم", "length"),
            1: error(400, f"bad image for {request['headers']['Authorization']}"),
            2: completion(request["headers"]["Authorization"]),
        }
        return odd.get(number_of(request)) or completion(f"```text\nكلمة {number_of(request)}\n```")

    server.respond = respond
    options = (f"url={server.url}/", "concurrency=3", "prompt=اقرأ", "max_tokens=50")
    command = ("--recognizer", "openai:org/model:7b", *(f"--option={each}" for each in options))
    done = run("bench", "run", *command, "--data", put_numbered_scans("scans", 6))
    (result,) = bench.read_results("results")
    assert sorted(map(number_of, server.requests)) == list(range(6))
    asked = {(x["model"], x["prompt"], x["max_tokens"], x["headers"]["Authorization"]) for x in server.requests}
    assert asked == {("org/model:7b", "اقرأ", 50, f"Bearer {KEY}")}
    assert result["usage"] == {"prompt_tokens": 500, "completion_tokens": 35, "total_tokens": 535}
    assert (result["cut_short"], result["failures"]) == (1, 1)
    assert result["paired"]["counts"]["cer"][0][3:] == [0, 0, 0]
    assert result["timing"]["samples_per_second"] and not result["timing"]["samples_per_cpu_second"]
    assert "1 cut short" in done.stdout
    assert bench.score(result["folder"], results=None)["usage"] == result["usage"]
    bench.report()
    kept = "".join(f"{path} {path.read_text('utf-8')}" for path in Path("results").rglob("*.*"))
    assert "bad image for Bearer [key]" in kept
    assert KEY not in kept + done.stdout + done.stderr


def test_an_outage_stops_the_run_and_no_answer_is_asked_for_twice(server):
    scans, answered = put_numbered_scans("scans", 24), Counter()

    def respond(request):
        if len(answered) >= most:
            return error(503)
        answered[number_of(request)] += 1
        return completion(f"كلمة {number_of(request)}")

    server.respond, most = respond, 5
    with pytest.raises(InputError, match="10 requests in a row failed: the server answered 503"):
        bench.run(entrant(server, retries=0, concurrency=1), scans)
    most = 22
    assert bench.run(entrant(server, retries=0, concurrency=1), scans)["failures"] == 2
    most = 24
    result = bench.run(entrant(server, concurrency=2), scans)
    assert (result["resumed"], result["metrics"]["cer"], result["usage"]["prompt_tokens"]) == (22, 0, 2400)
    assert answered == Counter(range(24))
    assert not list(Path("results").glob("*.jsonl"))


def test_a_passing_fault_is_tried_again(server, monkeypatch):
    waits = []
    monkeypatch.setattr(time, "sleep", waits.append)
    faults = error(429, retry_after=7), (502, b"<html>", {}), None, completion("ن", "abort"), completion("ن", "error")
    answer = ask(server, *faults, completion("نعم"))
    assert (answer.value, answer.usage["retries"]) == ("نعم", 5)
    assert sum(waits) > 7
    failed = ask(server, *[error(500, "oops")] * 3, retries=2)
    assert (failed.error, failed.transient) == ("the server answered 500 Internal Server Error: oops", True)
    failed = ask(server, error(500), *[completion("ن", "abort")] * 2, retries=2)
    assert (failed.value, failed.error, failed.transient) == ("", "the server broke off its answer (abort)", True)


def test_nothing_goes_elsewhere_and_no_other_variable_is_sent(server, monkeypatch):
    with ChatServer() as elsewhere:
        connections = []
        elsewhere.verify_request = lambda request, address: connections.append(address)
        for name in ("OPENAI_BASE_URL", "HTTP_PROXY", "http_proxy", "ALL_PROXY"):
            monkeypatch.setenv(name, elsewhere.url)
        for name in ("NO_PROXY", "no_proxy"):
            monkeypatch.delenv(name, raising=False)
        for name in ("OPENAI_ORG_ID", "OPENAI_PROJECT_ID", "OPENAI_ADMIN_KEY", "OPENAI_CUSTOM_HEADERS"):
            monkeypatch.setenv(name, "X-Other: private")
        assert ask(server, completion("نعم")).value == "نعم"
        with pytest.raises(RunRefused, match="Redirects"):
            ask(server, error(307, location=f"{elsewhere.url}/chat/completions"))
    assert not connections
    assert "private" not in str(server.requests[0]["headers"])


@pytest.mark.parametrize(
    ("url", "usual", "variable", "is_sent"),
    [
        ("http://localhost:8000/v1", "", None, True),
        ("https://service.invalid/v1", "", None, False),
        ("https://service.invalid/v1", "", "OPENAI_API_KEY", True),
        ("https://service.invalid/v1", "https://service.invalid/api", None, True),
        ("http://service.invalid/v1", "https://service.invalid/api", None, False),
        ("https://service.invalid/v1", "https://service.invalid.test/v1", None, False),
    ],
)
def test_the_key_is_only_for_the_address_that_it_was_given_for(monkeypatch, url, usual, variable, is_sent):
    monkeypatch.setenv("OPENAI_API_KEY", KEY)
    monkeypatch.setenv("OPENAI_BASE_URL", usual)
    address = ChatAddress(url, variable)  # this makes no connection
    assert address.key == KEY * is_sent
    assert ("--option key_variable" in address.key_advice) != is_sent


def test_a_missing_client_is_named(server, monkeypatch):
    monkeypatch.setitem(sys.modules, "openai", None)
    with pytest.raises(InputError, match=r"\[openai]"):
        construct(entrant(server))


def test_a_page_that_was_cut_short_fails_under_read(run, server):
    server.respond = lambda request: completion("كلمة", "length" if number_of(request) else "stop")
    put_numbered_scans("scans", 2)
    command = ("read", "scans/0.png", "scans/1.png", "--recognizer", "openai:m", f"--option=url={server.url}")
    done = run("bench", *command, "--format", "text", "--out", "out", code=2)
    assert "1.png" in done.stderr and "cut short" in done.stderr
    assert [path.name for path in Path("out").glob("*.txt")] == ["0.txt"]


def trickle(request):
    request["socket"].write(b"HTTP/1.1 200 OK\r\n\r\n")
    for _ in range(1000):
        request["socket"].write(b" ")
        time.sleep(0.02)


@pytest.mark.parametrize(
    ("response", "reason"),
    [
        (error(400, "too large"), "400 Bad Request: too large"),
        (error(400, "x" * 290 + KEY), "xx[key]"),
        (error(400, "for sk-ma****6789."), "for [key]"),
        (error(200, "overloaded"), "overloaded"),
        ((200, b"<html>", {}), "not a chat completion"),
        ((200, {"choices": []}, {}), "not a chat completion"),
        (completion(None, refusal="I can't"), "refused"),
        (completion(None, "length"), "cut short"),
        (completion(7), "malformed"),
        (lambda request: (200, b" " * 17_000_000, {}), "more than 16,000,000 bytes"),
    ],
)
def test_a_bad_response_fails_its_sample_and_is_not_retried(server, response, reason):
    assert reason in ask(server, response).error


def test_a_server_that_trickles_is_given_up(server):
    assert ask(server, trickle, timeout=0.2).error == "timed out after 0.2 s"


@pytest.mark.parametrize(
    ("response", "message"),
    [
        (error(401, f"Incorrect API key provided: {KEY}"), "401 Unauthorized; check OPENAI_API_KEY$"),
        (error(404, "no such model"), "no such model; check the model's name"),
        (error(429, "pay up", "insufficient_quota"), "pay up"),
        (error(429, retry_after=86400), "a long wait .Retry-After: 86400"),
        (error(307, location="/v2/chat/completions"), "Redirects are not followed"),
    ],
)
def test_what_no_retry_can_mend_stops_the_run(server, response, message):
    with pytest.raises(RunRefused, match=message):
        ask(server, response)


def test_a_server_that_is_not_there_stops_the_run():
    with ChatServer() as server:
        pass
    with pytest.raises(RunRefused, match="Check --option url"):
        ask(server, retries=0)


def test_a_reasoning_model_gets_the_settings_that_it_takes(server, monkeypatch):
    monkeypatch.delenv("OPENAI_API_KEY")
    refusals = (
        error(400, code="unsupported_parameter", param="max_tokens"),
        error(400, code="unsupported_value", param="temperature"),
    )
    assert ask(server, *refusals, completion([{"type": "text", "text": "نعم"}]), max_tokens=9).value == "نعم"
    last = server.requests[-1]
    assert last["max_completion_tokens"] == 9 and not {"max_tokens", "temperature"} & last.keys()
    assert "Authorization" not in last["headers"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "needs --option url="),
        ({"url": "{host}/v1"}, "an address such as"),
        ({"url": "http://me:secret@{host}/v1"}, "no password or key"),
        ({"url": "http://{host}/v1?api_key=secret"}, "no password or key"),
        ({"url": f"http://{{host}}/{KEY}/v1"}, "only as OPENAI_API_KEY"),
        ({"url": "http://{host}/v1", "prompt": KEY}, "only as OPENAI_API_KEY"),
        ({"url": "http://{host}/v1", "key_variable": KEY}, "the name of an environment variable"),
        ({"url": "http://{host}/v1", "concurrency": "0"}, "from 1 to 256"),
    ],
)
def test_bad_options_are_refused_without_being_quoted(server, monkeypatch, options, message):
    monkeypatch.setenv("OPENAI_BASE_URL", server.url)
    options = {name: value.format(host=f"127.0.0.1:{server.server_port}") for name, value in options.items()}
    with pytest.raises(InputError, match=message) as refusal:
        construct(bench.Entrant("openai:m", options=options))
    assert KEY not in str(refusal.value) and "secret" not in str(refusal.value)


@pytest.mark.parametrize(
    ("content", "text"),
    [
        ("```\nنعم\n```\n", "نعم"),
        ("```نعم```", "نعم"),
        ("The image shows one word.\n</think>\n\nنعم", "نعم"),
        ("<think>The image shows", ""),
        ("◁think▷hm◁/think▷نعم<|im_end|>", "نعم"),
        ("<Thought>hm</Thought><output>نعم</output>", "نعم"),
        ("<|begin_of_thought|>hm<|end_of_thought|><|begin_of_solution|>نعم<|end_of_solution|>", "نعم"),
        ("<|START_THINKING|>hm<|END_THINKING|><|START_RESPONSE|>نعم<|END_RESPONSE|>", "نعم"),
        ("<mm:think>hm</mm:think>\\boxed{نعم}</s>", "نعم"),
        ("analysisHm.assistantfinalنعم", "نعم"),
        ("<|ref|>text<|/ref|><|det|>[[1, 2, 3, 4]]<|/det|>\nنعم", "نعم"),
        ("<|ref|>نعم<|/ref|><|det|>[[1, 2, 3, 4]]<|/det|>", "نعم"),
        ("نعم <s>لا</s>", "نعم <s>لا</s>"),
        ("[THINK]hm[/THINK]نعم", "نعم"),
        ("<|channel|>analysis<|message|>hm<|end|><|start|>assistant<|channel|>final<|message|>نعم<|return|>", "نعم"),
        ("<|begin_of_box|>نعم<|end_of_box|>", "نعم"),
        ("<think><|begin_of_box|>لا<|end_of_box|></think><answer>It is <|begin_of_box|>نعم<|end_of_box|>.", "نعم"),
        ("<think>hm</think><answer>```\nنعم\n```</answer>", "نعم"),
        ("<b>أ</b> <|> [ب]", "<b>أ</b> <|> [ب]"),
        ("```markdown\r\n# نعم\r\nلا", "# نعم\r\nلا"),
        ("<think>hm</think>\n~~~md\nنعم\n~~~", "نعم"),
        ("```markdown\nأ\n```html\nب\n```\n```", "أ\n```html\nب\n```"),
        ("```html\nأ\n```\nب\n```html\nج\n```", "```html\nأ\n```\nب\n```html\nج\n```"),
    ],
)
def test_reasoning_and_wrappers_are_not_the_answer(content, text):
    assert unwrapped(content) == text
