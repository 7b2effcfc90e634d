"""Voilà, put together for a class."""

import argparse
import asyncio
import logging
import shutil
import signal
import socket
import sys
import threading
import webbrowser
from contextlib import suppress
from typing import Any
from urllib.parse import urlencode

import jinja2
import psutil
from tornado.httpserver import HTTPServer
from tornado.web import RedirectHandler
from traitlets import Instance, List
from traitlets.config import Config
from voila.app import Voila
from voila.notebook_renderer import NotebookRenderer
from voila.utils import get_page_config

from yorklab._base import bundled
from yorklab.commands import tell
from yorklab.commands.server import assets, capacity, handlers
from yorklab.commands.server.extension import PATIENCE, take_over_routes
from yorklab.commands.server.kernels import Kernels, OwnPython
from yorklab.commands.server.notices import ERROR
from yorklab.commands.server.reception import Reception
from yorklab.dashboards.catalogue import DASHBOARDS

_POLICY = f"frame-ancestors 'self'; {assets.OWN_STYLES_ONLY}"
_EVERYWHERE = "0.0.0.0", "::", ""


class Server(Voila):
    options = Instance(argparse.Namespace)  # those of `serve.declare`
    sockets = List(Instance(socket.socket))

    def serve(self) -> None:
        """Until interrupted."""
        config = Config()
        config.Voila.update(
            root_dir=str(bundled("widgets")),
            token=self.options.token,
            base_url=self.options.base_url,
            log_level=logging.ERROR,
            log_format="yorklab: %(message)s",
            tornado_settings={
                "headers": {"Content-Security-Policy": _POLICY},
                "websocket_compression_options": assets.SOCKET_COMPRESSION,
                "log_function": lambda request: None,
                # Jupyter's own error pages fail under Voilà, each with a traceback in the terminal.
                "jinja2_env": jinja2.Environment(loader=jinja2.FunctionLoader(lambda _: ERROR)),
            },
        )
        config.VoilaConfiguration.update(
            file_allowlist=[],
            kernel_spec_manager_class=OwnPython,
            multi_kernel_manager_class=Kernels,
        )
        config.VoilaExecutor.update(PATIENCE)
        config.KernelRestarter.restart_limit = 0  # a new kernel would not know the page's widgets
        config.ZMQChannelsWebsocketConnection.limit_rate = False  # it drops widgets' updates
        logging.getLogger("tornado").setLevel(logging.ERROR)
        self.update_config(config)
        self.initialize([])
        self.start()

    def load_config_file(self, *_: object, **__: object) -> None:
        """A voila.json is meant for another server, and could move this one or open its files."""

    def init_handlers(self) -> list[Any]:
        base, site = self.base_url, {"path": handlers.SITE, "default_filename": "index.html"}
        return [
            (base, handlers.Entrance),
            (base.removesuffix("/"), RedirectHandler, {"url": base, "permanent": False}),
            (base + "login", handlers.Login),
            (base + "voila/render/(.*)", handlers.Pages),
            (base + r"api/kernels/(?P<kernel_id>[\w-]+)/channels", handlers.Channels),
            (base + "site/(.*)", handlers.Site, site),
            *super().init_handlers(),
        ]

    def listen(self) -> None:
        take_over_routes(self.app)
        try:
            asyncio.run(self._run())
        finally:
            shutil.rmtree(self.connection_dir, ignore_errors=True)

    async def _run(self) -> None:
        a = self.options
        fork = sys.platform == "linux" and not a.no_fork
        reception = self.app.settings["reception"] = Reception(
            self.kernel_manager,
            self._render,
            DASHBOARDS,
            seats=self._seats(fork),
            ready=a.ready,
            idle=a.idle,
        )
        running, loop = asyncio.create_task(reception.run(fork)), asyncio.get_running_loop()

        def stop(*_: object) -> None:
            logging.disable()  # pages that are cut short would complain
            loop.call_soon_threadsafe(running.cancel)

        for number in signal.SIGINT, signal.SIGTERM:
            signal.signal(number, stop)
        # Each browser would otherwise keep six connections, and so six files, for an hour.
        # With xheaders, a proxy can say that it added HTTPS, which makes the login cookie Secure.
        http = HTTPServer(self.app, idle_connection_timeout=15, xheaders=True)
        http.add_sockets(self.sockets)
        self._announce(reception.seats)
        try:
            with suppress(asyncio.CancelledError):
                await running
        finally:
            http.stop()
            await self.kernel_manager.end_all()

    def _seats(self, fork: bool) -> int:
        ready = self.options.ready * len(DASHBOARDS)
        wanted = self.options.max_visitors or capacity.by_memory(fork, ready)
        if (most := capacity.by_open_files(ready)) < wanted:
            tell(f"this system limits open files, which leaves room for only {most} visitors.")
        return min(wanted, most)

    def _announce(self, seats: int) -> None:
        a = self.options
        own = "127.0.0.1" if a.host in _EVERYWHERE else a.host
        tell(f"serving on {self._address(own)} for up to {seats} visitors, until you press Ctrl-C")
        if a.host in _EVERYWHERE:
            for addresses in psutil.net_if_addrs().values():
                for family, host, *_ in addresses:
                    if family == socket.AF_INET and not host.startswith(("127.", "169.254.")):
                        tell(f"from other machines: {self._address(host)}")
        if not a.no_browser:
            threading.Thread(target=webbrowser.open, args=[self._address(own)], daemon=True).start()

    def _address(self, host: str) -> str:
        query = f"?{urlencode({'token': self.token})}" if self.token else ""
        if ":" in host:
            host = f"[{host}]"  # IPv6
        return f"http://{host}:{self.options.port}{self.base_url}{query}"

    async def _render(self, name: str, kernel: str, theme: str | None) -> str:
        base, settings = self.base_url, self.app.settings
        page_config = get_page_config(base, settings, self.log, self.voila_configuration)
        renderer = NotebookRenderer(
            notebook_path=f"{name}.ipynb",
            voila_configuration=self.voila_configuration,
            traitlet_config=self.config,
            template_paths=self.template_paths,
            contents_manager=self.contents_manager,
            kernel_spec_manager=self.kernel_spec_manager,
            base_url=base,
            page_config=assets.for_dashboard(page_config),
        )
        await renderer.initialize(theme=theme)
        # Compiling the templates anew would be half of the server's work for a visitor.
        cache = jinja2.FileSystemBytecodeCache(self.connection_dir)
        renderer.exporter.environment.bytecode_cache = cache
        html = await renderer.generate_content_str(kernel, self.kernel_manager.get_kernel(kernel))
        if (task := asyncio.current_task()) and task.cancelling():
            raise asyncio.CancelledError  # nbclient took it for a dead kernel, and went on
        return html
