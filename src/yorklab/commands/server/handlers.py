"""What `yorklab` answers to a browser."""

import asyncio
from contextlib import suppress
from typing import Any

from jupyter_server.auth.login import LoginFormHandler
from jupyter_server.base.handlers import JupyterHandler
from tornado import web
from tornado.websocket import WebSocketClosedError

from yorklab._base import bundled
from yorklab.commands.server import notices, proxies
from yorklab.commands.server.extension import PromptChannels, set_page_headers
from yorklab.commands.server.guards import KnownLooks
from yorklab.commands.server.kernels import Kernels
from yorklab.commands.server.reception import Reception
from yorklab.dashboards import catalogue

SITE = bundled("site")
HEARTBEAT = 10  # seconds, since a proxy drops a response that stays silent


class Entrance(JupyterHandler):
    @web.authenticated  # which turns a token in the address into a cookie
    def get(self) -> None:
        self.redirect(f"{self.base_url}voila/render/home.ipynb")


class Pages(KnownLooks, JupyterHandler):
    """Every address under /voila/render/, so that none starts a kernel without a seat."""

    gone = False

    def on_connection_close(self) -> None:
        self.gone = True

    @web.authenticated
    async def get(self, file: str) -> None:
        set_page_headers(self)
        name = file.removesuffix(".ipynb")
        reception: Reception = self.settings["reception"]
        if file == "home.ipynb":
            self.write(self._home())
        elif file == name or name not in catalogue.DASHBOARDS:
            raise web.HTTPError(404)
        elif await reception.has_seat():
            await self._dashboard(reception, name)
        else:
            self.set_status(503)
            self.set_header("Retry-After", notices.RETRY)
            self.write(notices.full(reception.seats))

    def _home(self) -> str:
        if not (SITE / "index.html").exists():
            return notices.home()
        site = f"{self.base_url}site"
        return notices.home(f"{site}/notebooks/0-start.html", f"{site}/manual.html")

    async def _dashboard(self, reception: Reception, name: str) -> None:
        theme = self.get_argument("theme", None)
        coming = reception.admit(name, theme, lambda: self.gone)
        self.write(notices.waiting(name))
        while not coming.done():
            self.write("\n")
            self.flush()
            await asyncio.wait([coming], timeout=HEARTBEAT)
        if page := coming.result():
            self.write(page.html)


class Channels(PromptChannels):
    """In place of Voilà's, which loops for ever on a binary message of the legacy protocol.

    A visitor still runs no code: the connection passes only the kernel manager's
    `allowed_message_types`, in either protocol.
    """

    async def get(self, kernel_id: str) -> None:
        kernels: Kernels = self.settings["kernel_manager"]
        if kernels.running(kernel_id):  # which only its own page can name
            kernels.blocked[kernel_id] = proxies.socket_fault(self.request)
        await super().get(kernel_id)

    def write_message(self, message: Any, binary: bool = False) -> Any:
        with suppress(WebSocketClosedError):  # a tab that closes is no trouble
            sent = super().write_message(message, binary)
            sent.add_done_callback(lambda _: sent.cancelled() or sent.exception())


class Login(LoginFormHandler):
    def check_xsrf_cookie(self) -> None:
        if fault := proxies.host_fault(self.request):
            self.set_status(403)
            raise web.Finish(notices.blocked(fault))
        super().check_xsrf_cookie()

    def _render(self, message: object = None) -> None:
        self.set_status(403)
        onward = self.get_argument("next", self.base_url)
        hidden = {"next": onward, "_xsrf": self.xsrf_token.decode()}
        self.write(notices.login(hidden, wrong=bool(message)))


class Site(web.StaticFileHandler, JupyterHandler):
    """The static site, where it has been built."""

    def compute_etag(self) -> None:
        """Tornado would keep a file's first tag after the site is built again."""

    get = web.authenticated(web.StaticFileHandler.get)  # type: ignore[assignment]
