"""Posting to a chat-completions server: the key, the time limit, and retries.

It talks to the user's address alone: it follows no redirect and uses no proxy. Nothing that leaves it holds the key.
"""

import http.client
import ipaddress
import logging
import os
import random
import re
import socket
import ssl
import threading
import time
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from email.message import Message
from email.utils import parsedate_to_datetime
from typing import Any, NamedTuple
from urllib.parse import SplitResult, parse_qsl, unquote, urlsplit

import orjson

from bench.adapters.adapter import Refused
from datagen import InputError
from datagen.core.limits import MAX_LINE_CHARACTERS

_KEY_VARIABLE = "OPENAI_API_KEY"
_MIN_SECRET_CHARACTERS = 8  # a shorter key, such as vLLM's EMPTY, is a dummy, and may well be a word of an answer
_SECRET_NAME = re.compile("key|token|secret|password|sig|auth", re.IGNORECASE)
_MASKED_KEY = re.compile(r"\S*\*{3}\S*")  # servers quote a key's two ends
_MAX_RESPONSE_BYTES = 16 * MAX_LINE_CHARACTERS
_MAX_MESSAGE_CHARACTERS = 300
_FIRST_WAIT_SECONDS, _LONGEST_BACKOFF_SECONDS, _LONGEST_WAIT_SECONDS = 0.5, 30.0, 300.0
_RETRIED_STATUSES = (408, 409, 429)  # and all from 500
_ADVICE = {
    401: f"check {_KEY_VARIABLE}",
    403: f"check {_KEY_VARIABLE}",
    404: "check the model's name, and that the url ends as the server's guide says, most often in /v1",
    405: "check the url",
}

log = logging.getLogger("bench")


class RequestFailed(Exception):
    """One sample has no answer. If that is `transient`, the fault is the server's and not the sample's."""

    def __init__(self, reason: str, transient: bool = False, unsupported: str = "") -> None:
        super().__init__(reason)
        self.transient, self.unsupported = transient, unsupported  # the latter names a setting


class _Response(NamedTuple):
    status: int
    headers: Message
    body: bytes


class ChatClient:
    """Several threads may use it at once."""

    def __init__(self, url: str, retries: int) -> None:
        self._key = os.environ.get(_KEY_VARIABLE, "").strip()
        if not re.fullmatch("[!-~]*", self._key):
            raise InputError(f"{_KEY_VARIABLE} holds a space, or a character that is not ASCII")
        self.refuse_key_in(url, unquote(url))
        self._url, self._retries = _parse_url(url.strip()), retries
        path = self._url.path.rstrip("/").removesuffix("/chat/completions")
        self._target = f"{path}/chat/completions?{self._url.query}".removesuffix("?")
        self._tls = ssl.create_default_context() if self._url.scheme == "https" else None
        self._has_connected = self._has_answered = False
        self._not_before = 0.0  # a server's wish to be left alone holds for all threads
        if self._key and not self._tls and not _is_loopback(self._url.hostname or ""):
            log.warning("%s is sent to %s without encryption, as the url is not https", _KEY_VARIABLE, self._url.netloc)

    def refuse_key_in(self, *texts: str) -> None:
        if len(self._key) >= _MIN_SECRET_CHARACTERS and any(self._key in text for text in texts):
            raise InputError(f"options are kept in the result, so give the key only as {_KEY_VARIABLE}")

    def complete(self, request: Mapping[str, object], timeout: float, usage: Counter[str]) -> Any:
        """Return the server's JSON, and count the `retries` in `usage`. `timeout` is of each attempt."""
        body, attempt = orjson.dumps(request), 0
        while True:
            while (pause := self._not_before - time.monotonic()) > 0:
                time.sleep(pause)
            wanted = None
            try:
                response = self._post(body, timeout)
            except (OSError, http.client.HTTPException) as error:
                cause = getattr(error, "strerror", None) or type(error).__name__
                reason = f"no answer from {self._url.netloc}: {cause}"
                if not self._has_connected and (attempt or not self._retries):
                    raise Refused(f"{reason}. Check --option url") from None
            else:
                if response.status == 200:
                    return self._completion(response.body)
                reason, wanted = self._reason_to_retry(response), _retry_after(response.headers)
            if wanted is not None and wanted > _LONGEST_WAIT_SECONDS:
                raise Refused(f"{reason}. It asks for a wait of {wanted:,.0f} s")
            if wanted is not None:
                self._not_before = max(self._not_before, time.monotonic() + wanted)
            if attempt == self._retries:
                raise RequestFailed(reason, transient=True)
            if wanted is None:
                backoff = min(_FIRST_WAIT_SECONDS * 2 ** min(attempt, 10), _LONGEST_BACKOFF_SECONDS)
                time.sleep(backoff * random.uniform(0.75, 1))
            attempt += 1
            usage["retries"] += 1

    def _post(self, body: bytes, timeout: float) -> _Response:
        host, port, seconds = self._url.hostname or "", self._url.port, min(timeout, 1e6)
        if self._tls:
            connection: http.client.HTTPConnection
            connection = http.client.HTTPSConnection(host, port or 443, timeout=seconds, context=self._tls)
        else:
            connection = http.client.HTTPConnection(host, port or 80, timeout=seconds)
        headers = {"Content-Type": "application/json", "Accept": "application/json", "User-Agent": "mashq"}
        if self._key:
            headers["Authorization"] = f"Bearer {self._key}"
        connection.connect()
        self._has_connected = True
        # A socket's own limit is on each read, which a server that trickles never reaches.
        started, timer = time.monotonic(), threading.Timer(seconds, _hang_up, [connection.sock])
        timer.start()
        try:
            connection.request("POST", self._target, body, headers)
            with connection.getresponse() as response:
                data = response.read(_MAX_RESPONSE_BYTES + 1)
                if len(data) > _MAX_RESPONSE_BYTES:
                    raise RequestFailed(f"the server sent more than {_MAX_RESPONSE_BYTES:,} bytes for one answer")
                if response.length or time.monotonic() >= started + seconds:
                    raise http.client.IncompleteRead(b"")
                return _Response(response.status, response.headers, data)
        except (OSError, http.client.HTTPException):
            if time.monotonic() >= started + seconds:  # not tried again: it may have been paid for
                raise RequestFailed(f"timed out after {timeout:g} s", transient=True) from None
            raise
        finally:
            timer.cancel()
            connection.close()

    def _completion(self, body: bytes) -> Any:
        completion = _parse_json(body)
        if isinstance(completion, dict) and completion.get("error") and not completion.get("choices"):
            raise RequestFailed(f"the server reports an error: {self._message(_error_of(body))}", transient=True)
        self._has_answered = True
        if completion is None or len(self._key) < _MIN_SECRET_CHARACTERS:
            return completion
        # Written anew, the JSON spells the key in one way, whatever escapes the server chose.
        try:
            return _parse_json(orjson.dumps(completion).replace(orjson.dumps(self._key)[1:-1], b"[key]"))
        except orjson.JSONEncodeError:  # nested too deeply
            return None

    def _reason_to_retry(self, response: _Response) -> str:
        """Raise if the same request would get the same response."""
        status, error = response.status, _error_of(response.body)
        title = f"the server answered {status} {http.client.responses.get(status, '')}".rstrip()
        reason = f"{title}: {self._message(error)}".removesuffix(": ").removesuffix(".")
        if status == 402 or "insufficient_quota" in (error.get("code"), error.get("type")):
            raise Refused(reason)
        if status in _RETRIED_STATUSES or status >= 500:
            return reason
        if 300 <= status < 400:
            raise Refused(f"{title}. Redirects are not followed: give the final address as --option url")
        if status == 401 or (status in _ADVICE and not self._has_answered):
            advice = _ADVICE[status] + ", which is not set" * (status in (401, 403) and not self._key)
            raise Refused(f"{title if status == 401 else reason}; {advice}")
        is_unsupported = error.get("code") in ("unsupported_parameter", "unsupported_value")
        raise RequestFailed(reason, status in _ADVICE, str(error.get("param")) if is_unsupported else "")

    def _message(self, error: Mapping[str, object]) -> str:
        text = str(error.get("message") or error.get("detail") or "")
        if self._key:
            text = text.replace(self._key, "[key]")
        return _MASKED_KEY.sub("[key]", " ".join(text[:_MAX_MESSAGE_CHARACTERS].split()))


def _parse_url(url: str) -> SplitResult:
    """The messages leave the url out, since it may hold a secret."""
    try:
        parts = urlsplit(url)
        is_whole = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        (parts.hostname or "").encode("idna")
    except ValueError:
        is_whole = False
    if not is_whole or not re.fullmatch("[!-~]*", url):
        raise InputError("--option url must be an address such as http://HOST:PORT/v1")
    if "@" in parts.netloc or any(_SECRET_NAME.search(name) for name, _ in parse_qsl(parts.query)):
        raise InputError(f"the url is kept in the result, so it may hold no password or key: set {_KEY_VARIABLE}")
    return parts


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _hang_up(connection: socket.socket) -> None:
    with suppress(OSError):
        socket.socket.shutdown(connection, socket.SHUT_RDWR)  # TLS's own would pull its state from under the reader


def _parse_json(body: bytes) -> Any:
    try:
        return orjson.loads(body)
    except orjson.JSONDecodeError:
        return None


def _error_of(body: bytes) -> Mapping[str, object]:
    """OpenAI nests its fields in `error`, vLLM may not, and Ollama gives only a text."""
    value = _parse_json(body)
    error = value.get("error", value) if isinstance(value, dict) else None
    return error if isinstance(error, dict) else {"message": error if isinstance(error, str) else ""}


def _retry_after(headers: Message) -> float | None:
    """Return the seconds to wait, which HTTP gives as a number or a date, and OpenAI also in milliseconds."""
    for name, unit in (("retry-after-ms", 0.001), ("retry-after", 1)):
        with suppress(ValueError):
            if (seconds := float(headers.get(name, "")) * unit) >= 0:
                return seconds
    with suppress(ValueError, OverflowError):
        return max(parsedate_to_datetime(headers.get("retry-after", "")).timestamp() - time.time(), 0)
    return None
