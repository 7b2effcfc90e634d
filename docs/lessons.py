"""Run lessons and store their outputs: python docs/lessons.py [NOTEBOOK ...]

The stored numbers are what nbval compares, so read the diff before you commit it. The course's
glossary is written again each time; give the one word "glossary" to do only that.
"""

import subprocess
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from yorklab.glossary import TERMS

NOTEBOOKS = Path(__file__).resolve().parent.parent / "notebooks"

# A static page cannot run a dashboard, so each is stored as its picture.
STILLS = """
import base64
from yorklab.dashboards.frame import Dashboard

def still(board, **_):
    board.wait()
    picture = base64.b64encode(board.picture()).decode()
    return {"image/jpeg": picture, "text/plain": repr(board)}

Dashboard._repr_mimebundle_ = still
"""


def refresh(path: Path) -> None:
    notebook = nbformat.read(path, 4)
    notebook.cells.insert(0, nbformat.v4.new_code_cell(STILLS))
    options = {"record_timing": False, "store_widget_state": False, "coalesce_streams": True}
    NotebookClient(notebook, resources={"metadata": {"path": path.parent}}, **options).execute()
    del notebook.cells[0]
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    for count, cell in enumerate(code, 1):
        for out in cell.outputs:
            if out.get("name") == "stderr" and "Warning" in out.text:
                print(f"{path.name} shows students a warning: {out.text}")
        cell.outputs = [  # a finished progress bar leaves an empty display
            out for out in cell.outputs if out.get("name") != "stderr" and out.get("data") != {}
        ]
        for item in cell, *(out for out in cell.outputs if "execution_count" in out):
            item.execution_count = count
    notebook.metadata.language_info = {"name": "python"}
    nbformat.write(notebook, path)


def glossary() -> nbformat.NotebookNode:
    """A cell for each term, so that a link to it scrolls there."""
    texts = {"title": "# Glossary\n\nThe words and symbols of the course and the dashboards."}
    for term in TERMS:
        also = f"Also: {', '.join(term.also)}\n\n" if term.also else ""
        texts[term.anchor] = f"## {term.name}\n\n{also}{term.meaning}"
    cells = [nbformat.v4.new_markdown_cell(text, id=key) for key, text in texts.items()]
    start = nbformat.read(NOTEBOOKS / "0-start.ipynb", 4)
    return nbformat.v4.new_notebook(cells=cells, metadata=start.metadata)


if __name__ == "__main__":
    nbformat.write(glossary(), NOTEBOOKS / "glossary.ipynb")
    if sys.argv[1:] != ["glossary"]:
        subprocess.run([sys.executable, "-m", "yorklab", "compile"], check=True)
        for lesson in map(Path, sys.argv[1:] or sorted(NOTEBOOKS.glob("[0-9]*.ipynb"))):
            refresh(lesson)
            print(lesson.name)
