"""A visitor with no browser: it speaks HTTP and the widgets' protocol, as Voilà's page does."""

import json
import queue
import re
import socket
import threading
import time
import uuid
from contextlib import suppress
from http.cookiejar import CookieJar
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

from jupyter_server.services.kernels.connection import base as wire
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

V1 = "v1.kernel.websocket.jupyter.org"
PARTS = "header", "parent_header", "metadata", "content"
SCREEN = {"width": 910, "height": 720, "density": 1, "stacked": False}  # as on a projector
REST = 0.2  # seconds without a new picture, after which a page asks for its points


class Blank(Exception):
    """The page came with no dashboard on it."""


class Visitor:
    def __init__(self, base, timeout=240):
        self.base, self.timeout = base, timeout
        self.cookies, self.session, self.socket = CookieJar(), uuid.uuid4().hex, None
        self._opener = build_opener(ProxyHandler({}), HTTPCookieProcessor(self.cookies))

    def get(self, path, form=None):
        """The response, whatever its status."""
        data = None if form is None else urlencode(form).encode()
        try:
            return self._opener.open(f"{self.base}/{path}", data, self.timeout)
        except HTTPError as response:
            return response

    def fetch(self, name, query=""):
        html = self.get(f"voila/render/{name}.ipynb{query}").read().decode()
        if not (root := re.search(r'widget-view\+json": *\{[^}]*"model_id": *"(\w+)"', html)):
            raise Blank(name)
        self.root, self.kernel = root[1], re.search(r'"kernelId": *"([\w-]+)"', html)[1]
        return self

    def connect(self, legacy=False):
        """Ask the kernel for its widgets, and wait for a picture."""
        self.legacy, self._inbox = legacy, queue.SimpleQueue()
        cookies = "; ".join(f"{cookie.name}={cookie.value}" for cookie in self.cookies)
        self.socket = connect(
            f"ws{self.base[4:]}/api/kernels/{self.kernel}/channels?session_id={self.session}",
            subprotocols=None if legacy else [V1],
            additional_headers={"Cookie": cookies},
            proxy=None,
            open_timeout=self.timeout,
            ping_interval=None,
            max_size=None,
        ).__enter__()
        threading.Thread(target=self._listen, args=[self.socket, self._inbox], daemon=True).start()
        control = {"comm_id": uuid.uuid4().hex}
        opening = control | {"target_name": "jupyter.widget.control", "data": {}}
        self.send("comm_open", opening, {"version": "1.0.0"})
        self.send("comm_msg", control | {"data": {"method": "request_states"}})
        answer = self.until(lambda message: "states" in message["content"].get("data", {}))
        self.widgets = {k: v["state"] for k, v in answer["content"]["data"]["states"].items()}
        pictures = [model for model, state in self.widgets.items() if "scene" in state]
        for model in pictures:
            self._tell(model, event="screen", screen=SCREEN, first=True)
        if pictures or not _has_picture(answer):
            self.until(_has_picture)
        return self

    def open(self, name, query=""):
        return self.fetch(name, query).connect()

    def leave(self):
        """As a tab that is closed. Returns the status of its request to end the kernel."""
        xsrf = next((cookie.value for cookie in self.cookies if cookie.name == "_xsrf"), "")
        self.drop()
        return self.get(f"voila/api/shutdown/{self.kernel}", {"_xsrf": xsrf}).status

    def drop(self):
        """As a network that fails."""
        if self.socket:
            with suppress(OSError):  # it has been dropped already
                self.socket.socket.shutdown(socket.SHUT_RDWR)

    def send(self, kind, content, metadata=None):
        header = {"msg_id": uuid.uuid4().hex, "msg_type": kind, "session": self.session}
        header |= {"username": "", "version": "5.3"}
        parts = header, {}, metadata or {}, content
        if self.legacy:
            self.socket.send(json.dumps(dict(zip(PARTS, parts, strict=True), channel="shell")))
        else:
            packed = [json.dumps(part).encode() for part in parts]
            self.socket.send(wire.serialize_msg_to_ws_v1(packed, "shell"))
        return header["msg_id"]

    def _tell(self, model, **event):
        self.send("comm_msg", {"comm_id": model, "data": {"method": "custom", "content": event}})

    def _listen(self, connection, inbox):
        """Take each message as it comes, and answer each picture as `picture.js` does."""
        changing = None  # the picture's model, until it has come to rest
        with suppress(ConnectionClosed):
            while True:
                try:
                    message = _decode(connection.recv(REST if changing else None), self.legacy)
                except TimeoutError:
                    self._tell(changing, event="rested", pointing=False)
                    changing = None
                    continue
                inbox.put(message)
                if scene := _scene(message):
                    changing = message["content"]["comm_id"]
                    self._tell(changing, event="drawn", serial=scene["serial"])
        inbox.put(None)

    def until(self, wanted):
        """The first message that is `wanted`."""
        deadline = time.monotonic() + self.timeout
        while True:
            try:
                message = self._inbox.get(timeout=max(0, deadline - time.monotonic()))
            except queue.Empty:
                raise TimeoutError(f"no such message came in {self.timeout} s") from None
            if message is None:
                raise ConnectionError("the connection was closed")
            text = json.dumps(message["content"].get("data", {}).get("state", ""))
            if message["header"]["msg_type"] == "error" or re.search(
                r"class=.{0,20}yl-error", text
            ):
                raise RuntimeError(f"the dashboard shows an error: {message['content']}")
            if wanted(message):
                return message

    def _shown(self, model):
        """The widgets on view, from the top."""
        state = self.widgets[model.removeprefix("IPY_MODEL_")]
        if self.widgets.get(state.get("layout", "")[10:], {}).get("display") != "none":
            yield model.removeprefix("IPY_MODEL_"), state
            for child in state.get("children", ()):
                yield from self._shown(child)

    def move(self, way=1):
        """Move the first slider a step up or down. Returns the seconds until the next picture."""
        model, slider = next(
            pair
            for pair in self._shown(self.root)
            if pair[1]["_model_name"].endswith("SliderModel")
        )
        if "base" in slider:
            slider["value"] *= 1.1**way
        else:
            slider["value"] += way * (slider["step"] or (slider["max"] - slider["min"]) / 100)
        update = {"method": "update", "state": {"value": slider["value"]}, "buffer_paths": []}
        start = time.monotonic()
        sent = self.send("comm_msg", {"comm_id": model, "data": update})
        self.until(lambda message: message["parent_header"].get("msg_id") == sent)
        self.until(_has_picture)
        return time.monotonic() - start


def _decode(frame, legacy):
    if not legacy:
        parts = wire.deserialize_msg_from_ws_v1(frame)[1]
        return dict(zip(PARTS, map(json.loads, parts[:4]), strict=True), buffers=parts[4:])
    return wire.deserialize_binary_message(frame) if isinstance(frame, bytes) else json.loads(frame)


def _scene(message):
    return message["content"].get("data", {}).get("state", {}).get("scene")


def _has_picture(message):
    """A scene, or the pixels that version 0.1 sent: the benchmark visits that too."""
    if message["content"].get("data", {}).get("method") == "custom":
        return False
    return bool(_scene(message)) or any(len(part) > 2000 for part in message.get("buffers", ()))
