"""Checks a chat server's address, and decides which key may be sent there."""

import ipaddress
import logging
import os
import re
from urllib.parse import SplitResult, parse_qsl, unquote, urlsplit

from datagen import InputError

_USUAL_VARIABLE = "OPENAI_API_KEY"
_MIN_SECRET_CHARACTERS = 8  # a shorter key, such as vLLM's EMPTY, is a dummy, and may well be a word of an answer
_SECRET_NAME = re.compile("key|token|secret|password|sig|auth", re.IGNORECASE)

log = logging.getLogger("bench")


class ChatAddress:
    """A server's `url` with its `key`, which is empty if none is to be sent.

    Many shells export OPENAI_API_KEY for other programs. So unless `key_variable` names it, it goes only to this
    machine and to the service that it was made for: the one at OPENAI_BASE_URL, or else OpenAI's.
    """

    def __init__(self, url: str, key_variable: str | None = None) -> None:
        self._variable = key_variable or _USUAL_VARIABLE
        self._secret = os.environ.get(self._variable, "").strip()
        if key_variable and not self._secret:  # not quoted: it may be the key itself
            raise InputError("--option key_variable must be the name of an environment variable that holds the key")
        if not re.fullmatch("[!-~]*", self._secret):
            raise InputError(f"{self._variable} holds a space, or a character that is not ASCII")
        self.refuse_key_in(url, unquote(url))
        self.url = _parse_url(url.strip())
        is_local = _is_loopback(self.url.hostname or "")
        self.key = self._secret if key_variable or is_local or _is_usual_service(self.url) else ""
        if self.key and self.url.scheme == "http" and not is_local:
            log.warning("%s is sent to %s without encryption, as the url is not https", self._variable, self.url.netloc)

    @property
    def key_advice(self) -> str:
        """What to tell a user whom the server has turned away."""
        if self._secret and not self.key:
            return f"to send {self._variable} to {self.url.netloc}, give --option key_variable={self._variable}"
        return f"check {self._variable}" + ", which is not set" * (not self.key)

    def refuse_key_in(self, *options: str) -> None:
        if any(self.without_key(option) != option for option in options):
            raise InputError(f"options are kept in the result, so give the key only as {self._variable}")

    def without_key(self, text: str) -> str:
        """Return the text with `[key]` in place of the key, as it stands or as JSON spells it."""
        if len(self._secret) < _MIN_SECRET_CHARACTERS:
            return text
        return text.replace(re.sub(r'["\\]', r"\\\g<0>", self._secret), "[key]").replace(self._secret, "[key]")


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
        raise InputError(f"the url is kept in the result, so it may hold no password or key: set {_USUAL_VARIABLE}")
    return parts


def _is_usual_service(url: SplitResult) -> bool:
    usual = os.environ.get("OPENAI_BASE_URL", "").strip() or "https://api.openai.com"
    return f"{usual}/".lower().startswith(f"{url.scheme}://{url.netloc}/".lower())


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
