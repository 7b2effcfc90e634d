"""Checking a built site: its links lead somewhere, and it needs neither a network nor a root."""

from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit


class Page(HTMLParser):
    def __init__(self, file: Path) -> None:
        super().__init__()
        self.anchors = {""}
        self.addresses: list[tuple[str, str]] = []  # (tag, address)
        self.feed(file.read_text("utf-8"))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.anchors |= {value for key, value in attrs if value and key == "id"}
        self.addresses += [(tag, value) for key, value in attrs if value and key in ("href", "src")]


def faults(site: Path) -> list[str]:
    """One line for each. Links to other sites are not followed, so the check runs offline."""
    site = site.resolve()
    pages = {file: Page(file) for file in site.rglob("*.html") if "_static" not in file.parts}
    found = []
    for file, page in pages.items():
        for tag, address in page.addresses:
            url = urlsplit(address)
            target = (file.parent / unquote(url.path)).resolve() if url.path else file
            if url.scheme or url.netloc:
                fault = tag != "a" and url.scheme != "data" and "needs the network for"
            elif not (target.is_file() and target.is_relative_to(site)):
                fault = "links to the missing file"
            else:
                lost = target in pages and unquote(url.fragment) not in pages[target].anchors
                fault = lost and "links to the missing place"
            if fault:
                found.append(f"{file.relative_to(site).as_posix()} {fault} {address}")
    return sorted(set(found))
