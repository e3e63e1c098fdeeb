"""Makes a recognizer of a model behind a chat-completions server: `openai:MODEL --option url=http://HOST:PORT/v1`."""

import base64
import json
import logging
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from bench.adapters.adapter import Adapter, png_of
from bench.adapters.chat_address import ChatAddress
from bench.tasks import get_task
from bench.tasks.answers import Answer
from datagen.core.errors import InputError, import_extra
from datagen.recognizer import Input

PROMPTS = {
    "read": "Transcribe the text in this image exactly as it is written, in reading order. Give only the text.",
    "parse": "Convert this page to Markdown, with all of its text exactly as it is written, in reading order. "
    "Write tables as HTML. Give only the Markdown.",
    "classify": "Which Arabic letter is this? Give only the letter, with a tatweel on each side where it joins.",
    "extract": "Extract the fields of this document as one JSON object. Copy each value exactly as it is written, as a "
    "string, without its label. Leave out the fields that are absent or blank. A list has an object for each row. "
    "Give only the JSON, with these names:\n",
}

_MAX_CONCURRENCY = 256
_CUT_SHORT = ("length", "content_filter")  # of the reasons why an answer ends
_BROKEN_OFF = ("abort", "error")  # likewise; the server gave up, so asking again may help
# Where reasoning starts and ends, as the families of models write it. A server's template may supply the start.
_THOUGHTS = r"(?:\w{1,9}:)?(?:think(?:ing)?|thoughts?|reason(?:ing)?|analysis|reflection|scratchpad)"
_THOUGHTS_START = re.compile(
    rf"\s*(?:<\|?(?:start_|begin_of_)?{_THOUGHTS}\|?>|◁think▷|\[THINK]|<\|channel\|?>(?!final)|<unused94>)", re.I
)
_THOUGHTS_END = re.compile(
    rf"<\|?(?:/|end_|end_of_){_THOUGHTS}\|?>|◁/think▷|\[/THINK]|<channel\|>|<\|channel\|>final<\|message\|>|<unused95>"
    r"|assistantfinal|\[BEGIN FINAL RESPONSE]",
    re.I,
)
_BOX = re.compile(r"<\|begin_of_box\|>(.*?)(?:<\|end_of_box\|>|\Z)", re.DOTALL)  # GLM marks its final answer so
# DeepSeek-OCR and Qwen say where a text lies; the first gives the block's type before that.
_PLACE = re.compile(
    r"(?:<\|ref\|>[a-z_]{1,20}<\|/ref\|>)?"
    r"<\|(?:det|box_start|quad_start)\|>[\d\s.,()\[\]]*+<\|(?:/det|box_end|quad_end)\|>"
)
_CONTROL_TOKEN = re.compile(r"<[|｜]/?[\w▁]{2,30}[|｜]>|<end_of_turn>|<eos>|\[END FINAL RESPONSE]")
_AROUND_ANSWER = re.compile(
    r"<(answer|final_answer|final|output|response|solution)>(.*?)(?:</\1>)?|\$*+\\boxed\{(.*)}\${0,2}", re.DOTALL
)
_FENCE = re.compile(r"(`{3,}+|~{3,}+)(?:[ \t]*+([\w+-]*+)[ \t]*+\r?\n)?", re.ASCII)

log = logging.getLogger("bench")


def endpoint_class(model: str) -> type[Adapter]:
    """Return a recognizer's class that asks this model about each image."""
    if not model.strip():
        raise InputError("openai: needs the model's name, as in openai:MODEL --option url=http://HOST:PORT/v1")

    class Endpoint(Adapter):
        """A vision-language model behind a chat-completions server."""

        tasks = tuple(PROMPTS)
        pacing_options = ("concurrency", "retries", "key_variable")

        def __init__(
            self,
            url: str,
            prompt: str | None = None,
            concurrency: int = 4,
            max_tokens: int | None = None,
            temperature: float = 0.0,
            retries: int = 5,
            colour: bool = True,
            key_variable: str | None = None,
        ) -> None:
            import_extra("openai", "openai")
            from bench.adapters.chat_requests import ChatServer  # late: it needs that extra

            if not 1 <= concurrency <= _MAX_CONCURRENCY:
                raise InputError(f"--option concurrency must be from 1 to {_MAX_CONCURRENCY}")
            if retries < 0 or not temperature >= 0 or (max_tokens is not None and max_tokens < 1):
                raise InputError("--option max_tokens must be at least 1, and retries and temperature at least 0")
            address = ChatAddress(url, key_variable)
            address.refuse_key_in(model, prompt or "")
            self._server, self._retries = ChatServer(address), retries
            self._settings: dict[str, object] = {"temperature": temperature}
            if max_tokens is not None:
                self._settings["max_tokens"] = max_tokens
            self._prompt, self.concurrency, self.colour = prompt, concurrency, colour

        def ask(self, task: str, each: Input) -> Answer[Any]:
            from bench.adapters.chat_requests import RequestFailed

            image = f"data:image/png;base64,{base64.b64encode(png_of(each)).decode()}"
            parts = [
                {"type": "image_url", "image_url": {"url": image}},
                {"type": "text", "text": self._prompt or PROMPTS[task] + _outline(each.names)},
            ]
            request, usage = {"model": model, "messages": [{"role": "user", "content": parts}]}, Counter[str]()
            while True:
                settings, retries = self._settings, self._retries - usage["retries"]
                try:
                    completion = self._server.complete({**request, **settings}, self.timeout, retries, usage)
                    answer = _answer(task, completion, usage)
                    if answer.transient and usage["retries"] < self._retries:
                        usage["retries"] += 1
                        continue
                except RequestFailed as error:
                    if error.unsupported_setting in settings.keys() & {"max_tokens", "temperature"}:
                        self._do_without(error.unsupported_setting)
                        continue
                    answer = get_task(task).failure(str(error))._replace(transient=error.transient)
                return answer._replace(usage=dict(usage))

        def _do_without(self, name: str) -> None:
            """Stop sending a setting: OpenAI's reasoning models take no temperature, and call their limit otherwise."""
            settings = dict(self._settings)
            if (value := settings.pop(name, None)) is not None and name == "max_tokens":
                settings["max_completion_tokens"] = value
            elif value is not None:
                log.warning("%s refuses a temperature, so its answers may differ from run to run", model)
            self._settings = settings

    return Endpoint


def _outline(names: Sequence[str]) -> str:
    """Return an answer to `extract` that has these names and no values, or nothing if there are no names."""
    outline: dict[str, Any] = {}
    for name in names:
        parent, _, own = name.partition(".")
        if own and parent not in names:
            outline.setdefault(parent, [{}])[0][own] = ""
        else:
            outline[name] = ""
    return json.dumps(outline, ensure_ascii=False) if names else ""


def _answer(task_name: str, completion: Any, usage: Counter[str]) -> Answer[Any]:
    task = get_task(task_name)
    try:
        for name in ("prompt_tokens", "completion_tokens", "total_tokens"):
            if type(count := (completion.get("usage") or {}).get(name)) is int and 0 <= count < 2**31:
                usage[name] += count
        choice = completion["choices"][0]
        content, refusal = choice["message"].get("content"), choice["message"].get("refusal")
        if isinstance(content, list):  # some servers answer in the parts that a question has
            content = "".join(part["text"] for part in content if part["type"] == "text")
    except (AttributeError, LookupError, TypeError):
        return task.failure("malformed answer: it is not a chat completion")
    if (ending := choice.get("finish_reason")) in _BROKEN_OFF:
        return task.failure(f"the server broke off its answer ({ending})")._replace(transient=True)
    if is_cut_short := ending in _CUT_SHORT:
        usage["cut_short"] += 1
    if refusal and not content:
        return task.failure("the model refused to answer")
    if content is None:
        return task.failure("it was cut short before it began" if is_cut_short else "the model gave no text")
    return task.accept(unwrapped(content) if isinstance(content, str) else content)


def unwrapped(content: str) -> str:
    """Return an answer without the reasoning before it, or the tokens and code fence around it, closed or not."""
    text = _THOUGHTS_END.split(content)[-1]
    if _THOUGHTS_START.match(text):  # it never came to an answer
        return ""
    text = _CONTROL_TOKEN.sub("", _PLACE.sub("", "\n".join(_BOX.findall(text)) or text)).strip()
    if "<s>" not in text:  # else it ends struck-out text
        text = text.removesuffix("</s>")
    if around := _AROUND_ANSWER.fullmatch(text):
        text = around[2] or around[3] or ""
    if not (fence := _FENCE.match(text := text.strip())):
        return text
    inside = text[fence.end() :]
    is_closed, inside = inside.endswith(fence[1]), inside.removesuffix(fence[1])
    if fence[1] in inside and not (is_closed and (fence[2] or "").lower() in ("markdown", "md")):
        return text  # it only begins with a fenced block
    return inside.strip()
