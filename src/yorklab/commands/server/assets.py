"""Voilà's scripts and styles for a slow network: fewer of them, compressed, and fetched once."""

import gzip
import os
import re
from functools import lru_cache
from pathlib import Path
from typing import Any

import voila
from jupyter_server.base.handlers import FileFindHandler
from tornado import web
from voila.static_file_handler import MultiStaticFileHandler, TemplateStaticFileHandler

# Voilà's scripts keep their names from one release to the next, so its version goes before them.
_VERSION = f"v{voila.__version__}"
_HASHED_NAME = re.compile(r"[./][0-9a-f]{8,}\.\w+$")
# Python takes these from the registry on Windows, where a script is often called plain text.
_TYPES = {".js": "text/javascript", ".css": "text/css"}
_WIDGETS = (
    "@jupyter-widgets/jupyterlab-manager",
    "@voila-dashboards/widgets-manager8",
    "anywidget",
)
# Voilà cannot turn MathJax off, but it can be told where MathJax 2 is. This one does nothing.
_NO_MATHJAX = (
    "data:text/javascript,"
    "window.MathJax={Hub:{Config(){},Configured(){},Queue(){},Register:{StartupHook(){}}}}//"
)
# Voilà's page asks the internet for an icon font, and would wait for it. We use no icons.
OWN_STYLES_ONLY = "style-src 'self' 'unsafe-inline' blob:"
SOCKET_COMPRESSION = {"compression_level": 3}


def for_dashboard(page_config: dict[str, Any]) -> dict[str, Any]:
    """Voilà's settings for a page, without what yorklab's pages do not use."""
    extensions = page_config["federated_extensions"]
    return page_config | {
        "federated_extensions": [one for one in extensions if one["name"] in _WIDGETS],
        "fullStaticUrl": f"{page_config['fullStaticUrl']}/{_VERSION}",
        "fullMathjaxUrl": _NO_MATHJAX,
    }


@lru_cache(maxsize=1000)
def _compressed(file: str, modified: float) -> bytes:
    return gzip.compress(Path(file).read_bytes(), 6)


class _Asset(web.StaticFileHandler):
    """Tornado still finds the file and decides whether to send it. This changes only how."""

    absolute_path: str

    def _packed(self) -> bytes | None:
        """The file under gzip, if it is a script or a style and the browser accepts that."""
        file, accepted = self.absolute_path, self.request.headers.get("Accept-Encoding", "")
        if Path(file).suffix in _TYPES and "gzip" in accepted:
            return _compressed(file, os.path.getmtime(file))
        return None

    def get_content(  # type: ignore[override]
        self, abspath: str, start: int | None = None, end: int | None = None
    ) -> Any:
        packed = self._packed()
        return packed[start:end] if packed else super().get_content(abspath, start, end)

    def get_content_size(self) -> int:
        packed = self._packed()
        return len(packed) if packed else super().get_content_size()

    def get_content_type(self) -> str:
        return _TYPES.get(Path(self.absolute_path).suffix) or super().get_content_type()

    def compute_etag(self) -> None:
        """The time of the last change serves as well, and holds for both encodings."""

    def set_headers(self) -> None:
        super().set_headers()
        self.add_header("Vary", "Accept-Encoding")
        if self._packed():
            self.set_header("Content-Encoding", "gzip")
        path = self.request.path
        if f"/{_VERSION}/" in path or _HASHED_NAME.search(path) or "v" in self.request.arguments:
            self.set_header("Cache-Control", "public, max-age=31536000, immutable")


class Scripts(_Asset, MultiStaticFileHandler):
    def parse_url_path(self, url_path: str) -> str:
        return super().parse_url_path(url_path.removeprefix(f"{_VERSION}/"))


class TemplateFiles(_Asset, TemplateStaticFileHandler):
    pass


class Extensions(_Asset, FileFindHandler):
    pass
