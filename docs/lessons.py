"""Run lessons and store their outputs: python docs/lessons.py [NOTEBOOK ...]

The stored numbers are what nbval compares, so read the diff before you commit it.
"""

import subprocess
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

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
        cell.outputs = [out for out in cell.outputs if out.get("name") != "stderr"]  # progress bars
        for item in cell, *(out for out in cell.outputs if "execution_count" in out):
            item.execution_count = count
    notebook.metadata.language_info = {"name": "python"}
    nbformat.write(notebook, path)


if __name__ == "__main__":
    subprocess.run([sys.executable, "-m", "yorklab", "compile"], check=True)
    lessons = sorted((Path(__file__).resolve().parent.parent / "notebooks").glob("*.ipynb"))
    for lesson in map(Path, sys.argv[1:] or lessons):
        refresh(lesson)
        print(lesson.name)
