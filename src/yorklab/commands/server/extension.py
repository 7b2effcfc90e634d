"""A Jupyter server extension, for the dashboards under Binder, JupyterHub and `yorklab lab`."""

import os
import posixpath
from collections.abc import AsyncIterator
from typing import Any

import nbformat
from jupyter_core.utils import ensure_async
from jupyter_server.base.handlers import FileFindHandler
from jupyter_server.serverapp import ServerApp
from jupyter_server.services.kernels.websocket import KernelWebsocketHandler
from jupyter_server.utils import url_escape, url_path_join
from tornado.web import Application, RequestHandler
from traitlets.config import Config
from voila.static_file_handler import (
    AllowListFileHandler,
    MultiStaticFileHandler,
    TemplateStaticFileHandler,
)
from voila.tornado.handler import TornadoVoilaHandler
from voila.tornado.treehandler import TornadoVoilaTreeHandler

from yorklab._base import bundled
from yorklab.commands.server import assets, guards, notices
from yorklab.dashboards.catalogue import DASHBOARDS

# On a busy machine nbclient would drop output that is 4 s late, and leave the page blank.
PATIENCE = {"iopub_timeout": 600, "startup_timeout": 600}


def set_page_headers(handler: RequestHandler) -> None:
    # Reading it sets the cookie, without which a page that is left may not end its kernel.
    handler.xsrf_token  # noqa: B018
    handler.set_header("Cache-Control", "no-store")
    handler.set_header("X-Accel-Buffering", "no")  # or nginx holds the waiting notice back


class _Pages(guards.KnownLooks, TornadoVoilaHandler):
    async def get_generator(self, path: str = "") -> AsyncIterator[str]:
        set_page_headers(self)
        name = await self._dashboard_at(path)
        if name == "home":
            top = posixpath.dirname(posixpath.dirname(path))
            course = await self._in_lab(top, "notebooks/0-start.ipynb", "0-start.ipynb")
            yield notices.home(course, await self._in_lab(top, "docs/start.md"))
            return
        if name:
            self.page_config_hook = self._lighten
            self.add_header("Content-Security-Policy", assets.OWN_STYLES_ONLY)
            yield notices.waiting(name)
        async for html in super().get_generator(path):
            yield html

    def _lighten(self, page_config: dict[str, Any], **context: Any) -> dict[str, Any]:
        if hook := self.voila_configuration.page_config_hook:  # the hub's own, if it has one
            page_config = hook(page_config, **context)
        return assets.for_dashboard(page_config)

    async def _dashboard_at(self, path: str) -> str | None:
        """The name of the page, if the notebook is one of yorklab's as it ships."""
        file = posixpath.basename(path)
        if file not in (f"{name}.ipynb" for name in ("home", *DASHBOARDS)):
            return None
        theirs = (await ensure_async(self.contents_manager.get(path)))["content"]
        ours = nbformat.read(bundled("widgets") / file, 4)
        same = [cell.source for cell in theirs.cells] == [cell.source for cell in ours.cells]
        return file.removesuffix(".ipynb") if same else None

    async def _in_lab(self, folder: str, *files: str) -> str:
        """The address in JupyterLab of the first of these files that there is."""
        for path in (posixpath.join(folder, file) for file in files):
            if await ensure_async(self.contents_manager.file_exists(path)):
                return url_path_join(self.base_url, "lab/tree", url_escape(path))
        return ""


class PromptChannels(KernelWebsocketHandler):
    async def open(self, kernel_id: str) -> None:
        # TCP would hold a small message back until the one before it is acknowledged. A slider
        # waits for such a message before it tells of its next move.
        self.set_nodelay(True)
        await super().open(kernel_id)


def take_over_routes(application: Application) -> None:
    """Put yorklab's handlers in the place of Voilà's, and of Jupyter's for a kernel's messages."""
    ours = {
        TornadoVoilaHandler: _Pages,
        TornadoVoilaTreeHandler: guards.Tree,
        AllowListFileHandler: guards.Files,
        MultiStaticFileHandler: assets.Scripts,
        TemplateStaticFileHandler: assets.TemplateFiles,
        FileFindHandler: assets.Extensions,
    }
    for host in application.default_router.rules:
        for rule in getattr(host.target, "rules", ()):
            if rule.target in ours and "/voila" in rule.matcher.regex.pattern:
                rule.target = ours[rule.target]
            elif rule.target is KernelWebsocketHandler:
                rule.target = PromptChannels


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _load_jupyter_server_extension(server: ServerApp) -> None:
    """Extensions load in the order of their names, so Voilà's routes are there to take over."""
    server.config.VoilaExecutor = Config(PATIENCE | server.config.VoilaExecutor)
    take_over_routes(server.web_app)
    settings = server.web_app.settings
    on_hub = "JUPYTERHUB_SERVICE_PREFIX" in os.environ  # Binder is one. Locally it only costs time.
    if on_hub and settings.get("websocket_compression_options") is None:
        settings["websocket_compression_options"] = assets.SOCKET_COMPRESSION
