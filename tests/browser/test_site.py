"""The static site: it builds, refuses broken links, and works from a folder with no network."""

import runpy
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

WEBSITE = Path(__file__).parent.parent.parent / "docs" / "website"


@pytest.mark.parametrize(
    ("html", "fault"),
    [
        ('<a href="b.html#here"></a><a href="https://example.org"></a><a href="#"></a>', None),
        ('<a href="c.html"></a>', "missing file"),
        ('<a href="/b.html"></a>', "missing file"),
        ('<a href="b.html#there"></a>', "missing place"),
        ('<img src="b.png">', "missing file"),
        ('<script src="//example.org/a.js"></script>', "network"),
    ],
)
def test_what_counts_as_a_broken_link(html, fault, tmp_path):
    (tmp_path / "a.html").write_text(html)
    (tmp_path / "b.html").write_text('<p id="here">')
    found = runpy.run_path(WEBSITE / "links.py")["faults"](tmp_path)
    assert [fault in line for line in found] == [True] * bool(fault)


def test_the_site_works_from_a_folder_offline(page, tmp_path):
    subprocess.run([sys.executable, WEBSITE, tmp_path / "site"], check=True)
    fetched = []
    page.on("request", lambda request: fetched.append(request.url))
    page.goto((tmp_path / "site" / "index.html").as_uri())
    article = page.locator("article.bd-article")
    article.get_by_role("link", name="Course", exact=True).first.click()
    article.get_by_role("link", name="1. A first York fit").click()
    fraction = page.locator(".formula mfrac").first
    expect(fraction).to_be_visible()
    above, below = (part.bounding_box() for part in fraction.locator("> *").all())
    assert above["y"] + above["height"] <= below["y"]
    solution = page.get_by_text("MSWD 13.35").first
    expect(solution).to_be_hidden()
    page.get_by_text("Solution 1.1", exact=True).click()
    expect(solution).to_be_visible()

    reference = "".join(p.read_text("utf-8") for p in tmp_path.glob("site/reference/*.html"))
    for name in "yorklab.errors.Linear", "LineFit.interval", "MixingFit", "Dashboard.report":
        assert f'{name}">' in reference

    page.goto((tmp_path / "site" / "search.html").as_uri() + "?q=standardize")
    for part in "reference/", "docs/", "notebooks/":
        expect(page.locator(f".search a[href^='{part}']").first).to_be_visible()
    assert not [url for url in fetched if not url.startswith(("file:", "data:"))]
