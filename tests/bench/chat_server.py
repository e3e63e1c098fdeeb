"""A chat-completions server on loopback.

`REQUEST`, `completion` and `error` follow CreateChatCompletionRequest, CreateChatCompletionResponse and ErrorResponse
of OpenAI's published OpenAPI description, as its own SDK's generated types give them, cut down to what is used here.
"""

import base64
import json
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import cv2
import jsonschema
import numpy as np


def _object(optional=(), **properties):
    required = [name for name in properties if name not in optional]
    return {"type": "object", "properties": properties, "required": required, "additionalProperties": False}


def _list_of(items):
    return {"type": "array", "items": items, "minItems": 1}


_STRING = {"type": "string"}
_PARTS = [
    _object(type={"const": "text"}, text=_STRING),
    _object(type={"const": "image_url"}, image_url=_object(url=_STRING)),
]
REQUEST = jsonschema.Draft202012Validator(
    _object(
        optional=("temperature", "max_tokens", "max_completion_tokens"),
        model=_STRING,
        messages=_list_of(_object(role={"const": "user"}, content=_list_of({"oneOf": _PARTS}))),
        temperature={"type": "number", "minimum": 0, "maximum": 2},
        max_tokens={"type": "integer"},
        max_completion_tokens={"type": "integer"},
    )
)


def completion(content, finish_reason="stop", refusal=None):
    message = {"role": "assistant", "content": content, "refusal": refusal}
    body = {
        "id": "chatcmpl-1",
        "object": "chat.completion",
        "created": 1,
        "model": "m",
        "choices": [{"index": 0, "message": message, "finish_reason": finish_reason, "logprobs": None}],
        "usage": {"prompt_tokens": 100, "completion_tokens": 7, "total_tokens": 107},
    }
    return 200, body, {}


def error(status, message="no", code=None, param=None, **headers):
    body = {"error": {"message": message, "type": "invalid_request_error", "param": param, "code": code}}
    return status, body, {name.replace("_", "-"): value for name, value in headers.items()}


class ChatServer(ThreadingHTTPServer):
    """`respond(request)` gives a status, a body and headers, or writes to `request["socket"]` itself and gives None."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/v1"
        self.requests, self.respond = [], lambda request: completion("")
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if self.path != "/v1/chat/completions":
            response = error(404)
        elif not REQUEST.is_valid(request) or self.headers["Content-Type"] != "application/json":
            response = error(400, "not of the schema")
        else:
            parts = {part["type"]: part[part["type"]] for part in request["messages"][0]["content"]}
            png = base64.b64decode(parts["image_url"]["url"].removeprefix("data:image/png;base64,"), validate=True)
            image = cv2.imdecode(np.frombuffer(png, np.uint8), cv2.IMREAD_UNCHANGED)
            request |= {"image": image, "prompt": parts["text"], "headers": self.headers, "socket": self.wfile}
            self.server.requests.append(request)
            response = None
            with suppress(ConnectionError):
                response = self.server.respond(request)
        if response:
            status, body, headers = response
            data = body if isinstance(body, bytes) else json.dumps(body).encode()
            self.send_response(status)
            for name, value in {"Content-Type": "application/json", "Content-Length": len(data), **headers}.items():
                self.send_header(name, str(value))
            with suppress(ConnectionError):
                self.end_headers()
                self.wfile.write(data)

    def log_message(self, *_):
        pass
