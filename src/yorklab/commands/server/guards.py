"""What Voilà's own handlers lack: a check of what a link asks for, and a login for files."""

from pathlib import Path
from typing import Any

from jupyter_core.paths import jupyter_path
from jupyter_server.auth.decorator import authorized
from jupyter_server.base.handlers import JupyterHandler
from tornado import web
from tornado.httputil import HTTPServerRequest
from voila.static_file_handler import AllowListFileHandler
from voila.tornado.treehandler import TornadoVoilaTreeHandler

THEMES = "light", "dark", "JupyterLab Light", "JupyterLab Dark"


def _templates() -> list[str]:
    folders = map(Path, jupyter_path("voila", "templates"))
    return [template.name for folder in folders for template in folder.glob("*")]


class KnownLooks(web.RequestHandler):
    """Ignores a `theme=` or a `template=` in the address unless it is a known name.

    Voilà writes both into its pages as HTML, so a link could otherwise run a script. They are
    taken out before anything else happens, since its error pages use them too.
    """

    def __init__(self, application: web.Application, request: HTTPServerRequest, **kwargs: Any):
        for name, known in ("theme", THEMES), ("template", _templates()):
            values = request.arguments.get(name, [])
            if any(value.decode(errors="replace") not in known for value in values):
                del request.arguments[name]
        super().__init__(application, request, **kwargs)


class Tree(KnownLooks, TornadoVoilaTreeHandler):
    """Voilà's list of notebooks."""


class Files(JupyterHandler, AllowListFileHandler):
    """The pictures beside a notebook, which Voilà would give to anyone."""

    auth_resource = "contents"

    @web.authenticated
    @authorized
    async def get(self, path: str, include_body: bool = True) -> None:  # HEAD comes here too
        await AllowListFileHandler.get(self, path, include_body)

    def set_extra_headers(self, path: str) -> None:
        self.set_header("Cache-Control", "private, no-cache")  # or a proxy could hand it on
