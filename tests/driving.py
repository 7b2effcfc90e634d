"""Starting a server on loopback and driving its pages in a browser, for tests and benchmarks."""

import json
import os
import shutil
import socket
import subprocess
import sysconfig
import tempfile
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
import websocket

# The commands under test: this environment's, or those of the installation that CI names.
BIN = Path(os.environ.get("YORKLAB_BIN") or sysconfig.get_path("scripts"))
YORKLAB = [str(BIN / "yorklab")]
# No name resolves, so the pages have to work without the internet.
OFFLINE = [
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
]


def find_chromium():
    names = os.environ.get("YORKLAB_CHROMIUM"), "chromium", "chromium-browser", "google-chrome"
    return next((path for name in names if name and (path := shutil.which(name))), None)


def find_firefox():
    return shutil.which("firefox-esr") or shutil.which("firefox")


@dataclass
class Server:
    url: str
    process: psutil.Process
    log: Path | None = None

    def said(self):
        """What it has printed so far."""
        return self.log.read_text("utf-8", "replace")

    def family(self):
        return [self.process, *self.process.children(recursive=True)]

    def kernels(self):
        """Ordinary kernels, and those forked from the server's warm process."""
        found = []
        for child in self.family()[1:]:
            with suppress(psutil.Error):
                command = " ".join(child.cmdline())
                forked = "forkserver" in command and child.ppid() != self.process.pid
                if forked or "ipykernel_launcher" in command:
                    found.append(child)
        return found

    def settle(self, timeout=90):
        """Wait until the server and its kernels have nothing to do, whatever else is running."""
        deadline, calm, before = time.monotonic() + timeout, 0, 0
        while calm < 3 and time.monotonic() < deadline:
            time.sleep(0.4)
            spent, running = 0, False
            for process in self.family():
                with suppress(psutil.Error):
                    spent += cpu_seconds(process)
                    running |= process.status() == psutil.STATUS_RUNNING
            calm = calm + 1 if abs(spent - before) < 0.05 and not running else 0
            before = spent


def eventually(condition, timeout=60):
    """Whether `condition()` comes true in time."""
    deadline = time.monotonic() + timeout
    while not (met := condition()) and time.monotonic() < deadline:
        time.sleep(0.1)
    return bool(met)


@dataclass
class Mishaps:
    """Trouble on demand, for a server with this `environment`: see mishaps/sitecustomize.py."""

    folder: Path

    @property
    def environment(self):
        here = Path(__file__).with_name("mishaps")
        return {"PYTHONPATH": str(here), "YORKLAB_MISHAPS": str(self.folder)}

    @contextmanager
    def during(self, name):
        (self.folder / name).touch()
        try:
            yield
        finally:
            (self.folder / name).unlink(missing_ok=True)


def cpu_seconds(process):
    return sum(process.cpu_times()[:2])


@contextmanager
def serving(*command, **options):
    """Run a command that serves on the port appended to it, and end it with all its children."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        log, arguments = Path(folder, "log"), [*command, "--no-browser", f"--port={port}"]
        with log.open("ab") as output:
            process = psutil.Popen(arguments, stdout=output, stderr=subprocess.STDOUT, **options)
        server = Server(f"http://127.0.0.1:{port}", process, log)
        try:
            deadline = time.monotonic() + 180
            while True:
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"the server did not start:\n{server.said()}")
                time.sleep(0.1)
            yield server
        finally:
            _end(process)


def _end(process):
    if process.poll() is None:
        family = [process, *process.children(recursive=True)]
        process.terminate()
        for survivor in psutil.wait_procs(family, timeout=8)[1]:
            survivor.kill()


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=OFFLINE)
        yield browser
        browser.close()


class Firefox:
    """Playwright drives only a Firefox of its own, so this speaks WebDriver BiDi to any other."""

    def __init__(self, address):
        self._socket = websocket.create_connection(
            address, 90, suppress_origin=True, http_no_proxy=["*"]
        )
        self._count = 0
        self.ask("session.new", capabilities={})
        self.tab = {"context": self.ask("browsingContext.create", type="tab")["context"]}
        self.ask("browsingContext.setViewport", **self.tab, viewport={"width": 1280, "height": 720})

    def ask(self, method, **params):
        self._count += 1
        self._socket.send(json.dumps({"id": self._count, "method": method, "params": params}))
        while (answer := json.loads(self._socket.recv())).get("id") != self._count:
            pass
        if answer["type"] == "error":
            raise RuntimeError(answer["message"])
        return answer["result"]

    def goto(self, url):
        self.ask("browsingContext.navigate", **self.tab, url=url, wait="complete")

    def evaluate(self, expression):
        """Its value, if that is a number, a text or a truth value."""
        answer = self.ask(
            "script.evaluate", expression=expression, target=self.tab, awaitPromise=True
        )
        if answer["type"] == "exception":
            raise RuntimeError(answer["exceptionDetails"]["text"])
        return answer["result"].get("value")


@contextmanager
def firefox():
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        Path(profile, "user.js").write_text('user_pref("network.dns.disabled", true);')  # OFFLINE
        command = [find_firefox(), "--headless", "--profile", profile, "--remote-debugging-port=0"]
        process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        try:
            note = Path(profile, "WebDriverBiDiServer.json")
            if not eventually(lambda: note.exists() and note.stat().st_size, 120):
                raise RuntimeError("Firefox did not start")
            yield Firefox(f"ws://127.0.0.1:{json.loads(note.read_text())['ws_port']}/session")
        finally:
            _end(process)


def new_page(browser):
    """A visitor with a projector's screen."""
    context = browser.new_context(
        viewport={"width": 1280, "height": 720}, permissions=["clipboard-read", "clipboard-write"]
    )
    context.set_default_timeout(90_000)
    return context.new_page()


def visit(page, base, name, query=""):
    page.goto(f"{base}/voila/render/{name}.ipynb{query}")
    page.wait_for_selector(".yl-voila .yl-picture, .yl-voila .yl-cards")
    return page


def control(page, label):
    """The visible control whose label is exactly this."""
    text = page.get_by_text(label, exact=True)
    return page.locator(".widget-inline-hbox:visible").filter(has=text).first


def handle(page, label):
    """Of a slider, or of a sample's row in the planner."""
    rows = page.locator(".widget-slider:visible, .yl-sample")
    return rows.filter(has=page.get_by_text(label, exact=True)).first.locator(".noUi-handle")


def choose(page, label, option):
    control(page, label).locator("select").select_option(label=option)


def enter(page, label, text):
    """Type into a text box, or into a slider's readout."""
    field = control(page, label).locator("input, .widget-readout").first
    field.fill(text)
    field.press("Enter")


def upload(page, file):
    """`file` is a path, or (name, bytes)."""
    if isinstance(file, tuple):
        file = {"name": file[0], "mimeType": "application/octet-stream", "buffer": file[1]}
    page.locator("input[type=file]").first.set_input_files(file)


def download(page, label):
    with page.expect_download() as pending:
        page.get_by_role("button", name=label, exact=True).click()
    return pending.value.path().read_bytes()


def finished(page):
    """Wait until the picture on view is that of a whole study."""
    page.wait_for_selector(".yl-picture[data-progress='1']")
    page.get_by_role("button", name="Stop").wait_for(state="hidden")


@contextmanager
def redrawing(page):
    """Waits, at its end, for a newer picture than there was at its start."""
    serial = page.locator(".yl-picture").get_attribute("data-serial")
    yield
    page.wait_for_selector(f".yl-picture:not([data-serial='{serial}'])")
