"""Build the static site in site/, or in a new folder: python docs/website [DIR]

The repository's pages keep their places relative to each other, so one link works in both.
A warning, a broken link or anything that a page would fetch from the network fails the build.
"""

import re
import shutil
import sys
import tempfile
from pathlib import Path

import links
import reference
from sphinx.cmd.build import build_main

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
LINK = re.compile(r"\]\((?!\w+:)([^)#\s]+)")
SIGNPOST = (
    "**[Course](notebooks/0-start.ipynb) · [Manual](manual.md) · [Reference](reference.rst)**"
)


def toctree(pages: list[str], option: str) -> str:
    return "\n".join(["", "```{toctree}", option, "", *pages, "```", ""])


def gather(root: Path, source: Path) -> None:
    """Copy the pages and the files that they link to, and write the pages that list them."""
    readme = root / "README.md"
    lessons = sorted(root.glob("notebooks/*.ipynb"))
    pages = sorted(root.glob("docs/*.md"))
    linked = [
        (page.parent / name).resolve()
        for page in (readme, *pages)
        for name in LINK.findall(page.read_text("utf-8"))
    ]
    for file in {*lessons, *pages, *linked} - {readme}:
        if file.is_file() and file.is_relative_to(root):
            (source / file.relative_to(root)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, source / file.relative_to(root))
    for page in source.glob("docs/*.md"):
        page.write_text(page.read_text("utf-8").replace("](../README.md", "](../index.md"), "utf-8")

    # The manual is in the order of the README's last mention of each page, which is its table.
    title, _, front = readme.read_text("utf-8").partition("\n")
    pages.sort(key=lambda page: front.rfind(f"docs/{page.name}") % len(front))
    manual = toctree([f"docs/{page.stem}" for page in pages], ":maxdepth: 2")
    (source / "manual.md").write_text(f"# Manual\n{manual}", "utf-8")
    course = toctree([f"notebooks/{file.stem}" for file in lessons], ":hidden:\n:caption: Course")
    others = ["manual", "reference", "CHANGELOG"]
    rest = toctree(others, ":hidden:\n:caption: Look it up")
    (source / "index.md").write_text(f"{title}\n\n{SIGNPOST}\n{front}{course}{rest}", "utf-8")
    reference.write(source)


def build(root: Path, site: Path) -> list[str]:
    """Write the site if it is sound; otherwise return what is wrong."""
    with tempfile.TemporaryDirectory() as scratch:
        source, built = Path(scratch, "source"), Path(scratch, "html")
        gather(root, source)
        options = ["--quiet", "--fail-on-warning", f"-c{HERE}", f"-d{Path(scratch, 'trees')}"]
        if build_main([*options, str(source), str(built)]):
            return ["Sphinx gave the warnings above"]
        if not (faults := links.faults(built)):
            if site == root / "site" and site.exists():  # no other folder is ours to replace
                shutil.rmtree(site)
            shutil.copytree(built, site)
        return faults


if __name__ == "__main__":
    folder = Path(sys.argv[1]).resolve() if sys.argv[1:] else ROOT / "site"
    if folder.exists() and folder != ROOT / "site":
        sys.exit(f"{folder} exists already. Name a new folder.")
    if wrong := build(ROOT, folder):
        sys.exit("\n".join(wrong))
    print(f"Open {(folder / 'index.html').as_uri()}")
