"""What a link can put into a page, and what a stranger can fetch, on both kinds of server."""

import json
import os
import re
import shutil
import subprocess
import sys
from http.client import HTTPConnection
from urllib.parse import quote, urlsplit

import driving
import pytest
from visiting import Visitor

from yorklab._base import bundled

pytestmark = pytest.mark.slow

MARKUP = '"><img src=x onerror=alert(1)>'  # with no slash, so that it can be a template's name
PRIVATE = "unpublished"  # in the name or the content of each of the user's files
PICTURES = [f"figure.{kind}" for kind in ("png", "jpg", "gif", "svg")]
LIST_ROUTES = """
import json
from jupyter_server.serverapp import ServerApp

def routes(extensions):
    server = ServerApp()
    server.initialize([], find_extensions=extensions, new_httpserver=False)
    hosts = server.web_app.default_router.rules
    return {rule.matcher.regex.pattern for host in hosts for rule in host.target.rules}

bare = routes(False)
print(json.dumps(sorted(routes(True) - bare)))
"""
# What is tried after the fixed start of each route.
ENDINGS = "", "figure.png", "anchors.ipynb", "lab", "lab/tree/anchors.ipynb"


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """A user's folder."""
    folder = tmp_path_factory.mktemp("home")
    for name in *PICTURES, f"{PRIVATE}.ipynb":
        (folder / name).write_text(PRIVATE, "utf-8")
    shutil.copy(bundled("widgets") / "anchors.ipynb", folder)
    other = json.loads((folder / "anchors.ipynb").read_bytes())
    other["cells"][0]["source"] = "6 * 7"
    del other["metadata"]["title"]  # so that the page is named after the file
    (folder / "other.ipynb").write_text(json.dumps(other), "utf-8")
    return folder


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    kinds = "CONFIG", "DATA"
    folders = {f"JUPYTER_{kind}_DIR": str(tmp_path_factory.mktemp(kind)) for kind in kinds}
    return os.environ | folders | {"JUPYTER_TOKEN": "token"}


@pytest.fixture(scope="module")
def jupyter(home, environment):
    command = str(driving.BIN / "jupyter-server"), "--allow-root", "--ip=127.0.0.1"
    with driving.serving(*command, cwd=home, env=environment) as server:
        yield server


@pytest.fixture(scope="module")
def yorklab(home):
    with driving.serving(*driving.YORKLAB, "--ready=0", "--token=token", cwd=home) as server:
        yield server


def logged_in(server):
    user = Visitor(server.url)
    assert user.get("voila/tree?token=token").status == 200
    return user


def page(user, path):
    """The HTML. Its kernel, if it has one, is ended."""
    html = user.get(path).read().decode()
    if kernel := re.search(r'"kernelId": *"([\w-]+)"', html):
        user.kernel = kernel[1]
        user.leave()
    return html


def as_stranger(server, path, method="GET"):
    """The status, the address that it is sent on to, and the content."""
    connection = HTTPConnection(urlsplit(server.url).netloc, timeout=60)
    connection.request(method, path)
    with connection.getresponse() as response:
        return response.status, response.getheader("Location", ""), response.read()


@pytest.mark.parametrize(
    "kind, path",
    [
        ("yorklab", "voila/render/anchors.ipynb"),
        ("jupyter", "voila/render/other.ipynb"),
        *(
            (kind, path)
            for kind in ("yorklab", "jupyter")
            for path in ("voila/tree", "voila/tree?classic-tree=true", "voila/tree/absent")
        ),
    ],
)
@pytest.mark.parametrize("names", [["theme"], ["template", "next", "anything"]])
def test_a_links_text_never_becomes_html(request, kind, path, names):
    query = "&".join(f"{name}={quote(MARKUP)}" for name in names)
    user = logged_in(request.getfixturevalue(kind))
    html = page(user, f"{path}{'&' if '?' in path else '?'}{query}")
    assert "<img src=x" not in html
    assert ("kernelId" in html) == ("render" in path)  # the link still opens


@pytest.mark.parametrize("kind", ["yorklab", "jupyter"])
def test_nor_does_its_path_or_what_the_login_page_passes_on(request, kind):
    server = request.getfixturevalue(kind)
    user, stranger, markup = logged_in(server), Visitor(server.url), quote(MARKUP)
    for route in "render", "tree", "files", "static", "templates", "api/themes", "labextensions":
        for visitor in user, stranger:
            response = visitor.get(f"voila/{route}/{markup}.ipynb?template={markup}")
            is_html = response.headers.get_content_type() == "text/html"
            assert not (is_html and b"<img src=x" in response.read()), route
    assert "<img src=x" not in page(stranger, f"login?next={markup}")


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no such name")
def test_nor_does_a_notebooks_name(jupyter, home):
    shutil.copy(home / "other.ipynb", home / f"{MARKUP}.ipynb")
    user = logged_in(jupyter)
    for path in f"voila/render/{quote(MARKUP)}.ipynb", "voila/tree?classic-tree=true":
        html = page(user, path)
        assert "onerror" in html and "<img src=x" not in html


@pytest.mark.parametrize("kind, name", [("yorklab", "anchors"), ("jupyter", "other")])
def test_a_known_theme_still_applies(request, kind, name):
    user = logged_in(request.getfixturevalue(kind))
    html = page(user, f"voila/render/{name}.ipynb?theme=dark&template=lab")
    assert 'data-jp-theme-name="JupyterLab Dark"' in html


@pytest.mark.parametrize("picture", PICTURES)
def test_a_picture_goes_to_its_owner_only(jupyter, picture):
    for method in "GET", "HEAD":
        status, onward, _ = as_stranger(jupyter, f"/voila/files/{picture}", method)
        assert status == 302 and onward.startswith("/login")
    response = logged_in(jupyter).get(f"voila/render/{picture}")  # as a notebook's page asks
    assert response.read().decode() == PRIVATE and "private" in response.headers["Cache-Control"]


def test_no_route_that_the_installation_adds_tells_a_stranger_anything(jupyter, home, environment):
    listing = subprocess.check_output([sys.executable, "-c", LIST_ROUTES], env=environment)
    routes = json.loads(listing)
    assert sum(route.startswith("/voila") for route in routes) >= 10
    outside = quote(f"lab/static/{'../' * 12}{home.as_posix()}/figure.png")
    for route in routes:
        start = re.match(r"[\w/-]*", route)[0]
        paths = [start + slash + ending for slash in ("", "/") for ending in (*ENDINGS, outside)]
        paths = [path for path in paths if re.match(route, path)]
        assert paths, f"nothing here tries {route}"
        for path in paths:
            for method in "GET", "POST":
                status, _, content = as_stranger(jupyter, path, method)
                assert status >= 300 and PRIVATE.encode() not in content, (method, path)


def test_yorklab_gives_a_stranger_only_its_login_page_and_voilas_scripts(yorklab):
    for route in "render/", "tree/", "files/", "api/contents/", "api/shutdown/":
        for name in "", "anchors.ipynb":
            assert Visitor(yorklab.url).get(f"voila/{route}{name}").status in (403, 405), route
