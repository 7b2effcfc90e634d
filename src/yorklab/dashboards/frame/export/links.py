"""A state as a link, and back. docs/dashboards.md describes the format."""

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from urllib.parse import parse_qsl, quote, urlencode

from yorklab.dashboards.frame.controls import Changes, controls_of

VERSION = 1
MAX_LENGTH = 20_000


def query(state: object, uploaded: bool = False) -> str:
    """Every setting that bears on the numbers is written out, whatever its default."""
    pairs = {"v": str(VERSION)}
    for name, control in controls_of(state).items():
        value = getattr(state, name)
        untouched = control.cosmetic and value == getattr(type(state), name)
        if not (untouched or uploaded and control.of_data):
            pairs[name] = (
                value if isinstance(value, str) else json.dumps(value, separators=(",", ":"))
            )
    return urlencode(pairs | ({"upload": "omitted"} if uploaded else {}), safe=",")


def binder() -> str:
    """On Binder, the address that launches the same commit again; elsewhere ""."""
    launch = os.environ.get("BINDER_PERSISTENT_REQUEST") or os.environ.get("BINDER_REQUEST")
    host = os.environ.get("BINDER_LAUNCH_HOST")
    return f"{host.rstrip('/')}/{launch.lstrip('/')}" if launch and host else ""


def address(name: str, query: str, page: str = "", server: str = "") -> str:
    """The whole link, given the address of the page on view and that of its Jupyter server."""
    path = f"voila/render/widgets/{name}.ipynb?{query}"
    if launch := binder():  # its servers are gone within minutes
        return f"{launch}?urlpath={quote(path, safe='')}"
    if is_own_page(name, page):
        return f"{page.partition('?')[0].partition('#')[0]}?{query}"
    return server + path if server else f"http://localhost:8866/voila/render/{name}.ipynb?{query}"


def is_own_page(name: str, page: str) -> bool:
    path = page.partition("?")[0].partition("#")[0]
    return "/voila/render/" in path and path.endswith(f"/{name}.ipynb")


def parse(defaults: object, link: str) -> tuple[Changes, list[str]]:
    """The valid settings in a link or its query, and a sentence for each thing wrong with it."""
    if len(link) > MAX_LENGTH:
        return {}, [f"This link is over {MAX_LENGTH:,} characters long, so it was not used."]
    pairs = dict(parse_qsl(link.partition("#")[0].split("?", 1)[-1], keep_blank_values=True))
    if "urlpath" in pairs:
        return parse(defaults, pairs["urlpath"])
    if (version := pairs.get("v", "1")) != str(VERSION):
        return {}, [f"This link has format {version[:20]!r}, which needs a newer yorklab."]
    values: Changes = dict(pairs)
    for name in pairs:
        if not isinstance(getattr(defaults, name, ""), str):
            with suppress(ValueError, RecursionError):  # `accept` says what is wrong with the text
                values[name] = json.loads(pairs[name])
    settings, problems = accept(defaults, values)
    if "upload" in pairs:
        problems.append("The sender's own data is not in the link: this is the example.")
    return settings, problems


def accept(defaults: object, values: Mapping[str, object]) -> tuple[Changes, list[str]]:
    """Keep the values that are valid, and say which fall back on their defaults."""
    settings, problems = {}, []
    for name, control in controls_of(defaults).items():
        if name in values:
            try:
                settings[name] = control.clean(values[name])
            except (ValueError, TypeError, OverflowError) as error:
                settings[name] = getattr(defaults, name)
                problems.append(f"Using the default for {name}: {str(error)[:200]}.")
    return settings, problems
