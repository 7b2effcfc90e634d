"""The two mistakes in a reverse proxy that would leave a page waiting for ever.

Each function returns the words for the visitor, or "" if all is well, and tells the terminal too.
"""

from functools import cache
from urllib.parse import urlsplit

from tornado.httputil import HTTPServerRequest

from yorklab.commands import tell


def host_fault(request: HTTPServerRequest) -> str:
    """Jupyter takes a request for another site's if its Origin and its Host differ."""
    origin = request.headers.get("Origin")
    if origin is None or urlsplit(origin.lower()).netloc == request.headers.get("Host"):
        return ""
    return _report("the Host header that the browser sent", "proxy_set_header Host $http_host;")


def socket_fault(request: HTTPServerRequest) -> str:
    """Of a request to open a WebSocket."""
    if request.headers.get("Upgrade", "").lower() == "websocket":
        return host_fault(request)
    return _report(
        "WebSocket connections",
        "proxy_http_version 1.1; proxy_set_header Upgrade $http_upgrade; "
        'proxy_set_header Connection "upgrade";',
    )


@cache  # so that the terminal is told once
def _report(lost: str, in_nginx: str) -> str:
    fault = f"A proxy in front of yorklab does not pass on {lost}."
    tell(f"a visitor could not connect. {fault} In nginx, add: {in_nginx}")
    return f"{fault} Please tell whoever runs the server: its terminal says how to mend this."
