"""`yorklab lab [DIR]`: copy the course, and open it in JupyterLab."""

import argparse
import os
import shutil
import sys
from pathlib import Path

from yorklab._base import bundled


def declare(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    lab = commands.add_parser("lab", help="copy the course to a folder and open JupyterLab")
    lab.add_argument("folder", nargs="?", default="yorklab-course", type=Path, metavar="DIR")
    lab.add_argument("--port", type=int, default=argparse.SUPPRESS)
    lab.add_argument("--no-browser", action="store_true", default=argparse.SUPPRESS)
    lab.set_defaults(run=_lab)


def copy_course(folder: Path) -> list[Path]:
    """Copy the lessons and the dashboards' pages; return the files left as they were found."""
    kept = []
    for source, target in (bundled("notebooks"), folder), (bundled("widgets"), folder / "widgets"):
        target.mkdir(parents=True, exist_ok=True)
        for notebook in sorted(source.glob("*.ipynb")):
            if os.path.lexists(target / notebook.name):
                kept.append(target / notebook.name)
            else:
                shutil.copyfile(notebook, target / notebook.name)
    return kept


def _lab(arguments: argparse.Namespace) -> None:
    from jupyterlab.labapp import LabApp

    kept = copy_course(arguments.folder)
    remark = f"; {len(kept)} files already there were left as they are" if kept else ""
    print(f"yorklab: the course is in {arguments.folder}{remark}", file=sys.stderr)
    options = [f"--ServerApp.root_dir={arguments.folder.resolve()}", f"--ip={arguments.host}"]
    options += [f"--port={arguments.port}"] * bool(arguments.port)
    options += ["--no-browser"] * arguments.no_browser
    options += ["--allow-root"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    LabApp.launch_instance(options)
