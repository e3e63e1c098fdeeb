"""Asks a chat-completions server through the `openai` client, which also does the retries.

Requests go to the user's address alone: no redirect is followed and no proxy is used. Nothing that is returned or
raised here holds the key.
"""

import logging
import re
import ssl
import time
from collections import Counter
from typing import Any
from urllib.parse import parse_qsl

import httpx2
import openai
import orjson

from bench.adapters.adapter import RunRefused
from bench.adapters.chat_address import ChatAddress
from datagen.core.limits import MAX_LINE_CHARACTERS

_MAX_RESPONSE_BYTES = 16 * MAX_LINE_CHARACTERS
_MAX_MESSAGE_CHARACTERS = 300
_MASKED_KEY = re.compile(r"\S*\*{3}\S*")  # servers quote a key's two ends
_RETRIED_STATUSES = (408, 409, 429)  # and all from 500
_REQUEST_HEADERS = ("host", "accept", "accept-encoding", "content-type", "content-length", "user-agent")
_RESPONSE_HEADERS = ("content-type", "retry-after", "retry-after-ms", "x-should-retry")
_ADVICE = {
    404: "check the model's name, and that the url ends as the server's guide says, most often in /v1",
    405: "check the url",
}

# Under OPENAI_LOG=debug it would print what a server sends, which may quote the key.
logging.getLogger("openai").setLevel(logging.WARNING)


class RequestFailed(Exception):
    """One sample has no answer. If that is `transient`, the fault is the server's and not the sample's."""

    def __init__(self, reason: str, transient: bool = False, unsupported_setting: str = "") -> None:
        super().__init__(reason)
        self.transient, self.unsupported_setting = transient, unsupported_setting


class ChatServer:
    """Posts requests to one server. Several threads may use it at once."""

    def __init__(self, address: ChatAddress) -> None:
        self.address, self.tls = address, ssl.create_default_context()
        self.has_connected = self._has_answered = False

    def complete(self, request: dict[str, Any], timeout: float, retries: int, usage: Counter[str]) -> Any:
        """Return the server's JSON, or None if it sent none, and add the `retries` that it took to `usage`.

        `timeout` is of each attempt. Raises `RequestFailed`, or `RunRefused` if no other sample could succeed either.
        """
        url = self.address.url
        connection = _Connection(self, timeout, tries_to_connect=min(retries + 1, 2))
        client = openai.OpenAI(
            base_url=f"{url.scheme}://{url.netloc}{url.path.rstrip('/').removesuffix('/chat/completions')}",
            default_query=dict(parse_qsl(url.query)),
            api_key="unused",  # the connection adds the real one
            timeout=min(timeout, 1e6),
            max_retries=retries,
            http_client=connection,
        )
        try:
            with client:
                body = client.post("/chat/completions", body=request, cast_to=httpx2.Response).content
        except openai.APIStatusError as error:
            raise self._failure(error.response, has_retries_left=connection.attempts <= retries) from None
        except openai.APIConnectionError as error:
            raise RequestFailed(self.describe_no_answer(error.__cause__ or error), transient=True) from None
        finally:
            usage += Counter(retries=connection.attempts - 1)
        completion = _parse_json(body)
        if isinstance(completion, dict) and completion.get("error") and not completion.get("choices"):
            raise RequestFailed(f"the server reports an error: {self._message(_error_of(body))}", transient=True)
        self._has_answered = True
        try:  # written anew, the JSON spells the key in one way, whatever escapes the server chose
            return _parse_json(self.address.without_key(orjson.dumps(completion).decode()).encode())
        except orjson.JSONEncodeError:  # nested too deeply
            return None

    def describe_no_answer(self, error: BaseException) -> str:
        return f"no answer from {self.address.url.netloc}: {self._message({'message': error}) or type(error).__name__}"

    def _failure(self, response: httpx2.Response, has_retries_left: bool) -> RequestFailed | RunRefused:
        status, error = response.status_code, _error_of(response.content)
        title = f"the server answered {status} {httpx2.codes.get_reason_phrase(status)}".rstrip()
        reason = f"{title}: {self._message(error)}".removesuffix(": ").removesuffix(".")
        if status == 402 or _is_out_of_quota(response.content):
            return RunRefused(reason)
        if status in _RETRIED_STATUSES or status >= 500:
            if has_retries_left and (wait := response.headers.get("retry-after")):
                return RunRefused(
                    f"{reason}. It asks for a long wait (Retry-After: {self._message({'message': wait})})"
                )
            return RequestFailed(reason, transient=True)
        if status < 400:
            return RunRefused(f"{title}. Redirects are not followed: give the final address as --option url")
        advice = self.address.key_advice if status in (401, 403) else _ADVICE.get(status)
        if status == 401 or (advice and not self._has_answered):
            return RunRefused(f"{title if status == 401 else reason}; {advice}")
        is_unsupported = error.get("code") in ("unsupported_parameter", "unsupported_value")
        return RequestFailed(reason, bool(advice), str(error.get("param")) if is_unsupported else "")

    def _message(self, error: dict[str, object]) -> str:
        text = self.address.without_key(str(error.get("message") or error.get("detail") or ""))
        return _MASKED_KEY.sub("[key]", " ".join(text[:_MAX_MESSAGE_CHARACTERS].split()))


class _Connection(httpx2.Client):
    """Carries the attempts at one request, and bounds the time and the size of each response."""

    def __init__(self, server: ChatServer, timeout: float, tries_to_connect: int) -> None:
        super().__init__(verify=server.tls, trust_env=False)
        self._server, self._seconds, self._tries_to_connect = server, timeout, tries_to_connect
        self.attempts = 0

    def send(self, request: httpx2.Request, **_: Any) -> httpx2.Response:
        # The client adds headers from its own environment variables, which were not set for this server.
        for name in set(request.headers).difference(_REQUEST_HEADERS):
            del request.headers[name]
        if key := self._server.address.key:
            request.headers["Authorization"] = f"Bearer {key}"
        self.attempts += 1
        try:
            response = super().send(request, stream=True, follow_redirects=False)
            self._server.has_connected = True
            body = self._read(response)
        except (httpx2.ConnectError, httpx2.ConnectTimeout) as error:
            if not self._server.has_connected and self.attempts >= self._tries_to_connect:
                raise RunRefused(f"{self._server.describe_no_answer(error)}. Check --option url") from None
            raise
        except (httpx2.TimeoutException, TimeoutError):  # not tried again: it may have been paid for
            raise RequestFailed(f"timed out after {self._seconds:g} s", transient=True) from None
        headers = {name: response.headers[name] for name in _RESPONSE_HEADERS if name in response.headers}
        if response.is_error and _is_out_of_quota(body):
            headers["x-should-retry"] = "false"
        return httpx2.Response(response.status_code, headers=headers, content=body, request=request)

    def _read(self, response: httpx2.Response) -> bytes:
        """The library's time limit is on each read, which a server that trickles never reaches."""
        body, deadline = bytearray(), time.monotonic() + self._seconds
        for chunk in response.iter_bytes():
            body += chunk
            if len(body) > _MAX_RESPONSE_BYTES:
                raise RequestFailed(f"the server sent more than {_MAX_RESPONSE_BYTES:,} bytes for one answer")
            if time.monotonic() > deadline:
                raise TimeoutError
        return bytes(body)


def _parse_json(body: bytes) -> Any:
    try:
        return orjson.loads(body)
    except orjson.JSONDecodeError:
        return None


def _error_of(body: bytes) -> dict[str, object]:
    """OpenAI nests its fields in `error`, vLLM may not, and Ollama gives only a text."""
    value = _parse_json(body)
    error = value.get("error", value) if isinstance(value, dict) else None
    return error if isinstance(error, dict) else {"message": error if isinstance(error, str) else ""}


def _is_out_of_quota(body: bytes) -> bool:
    error = _error_of(body)
    return "insufficient_quota" in (error.get("code"), error.get("type"))
