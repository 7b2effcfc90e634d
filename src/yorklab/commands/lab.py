"""`yorklab lab [DIR]`: copy the course, and open it in JupyterLab."""

import argparse
import hashlib
import itertools
import json
import os
import shutil
from collections.abc import Iterator
from pathlib import Path

from yorklab._base import bundled
from yorklab.commands import tell

START = "0-start.ipynb"
RECORD = ".yorklab-copied.json"  # in the student's folder: each file's digest when it was copied
# The digests of the lessons and pages of the first release, which kept no such record.
UNRECORDED = (
    *("f50c79221a4a", "3c368f6a4cee", "393a0fecc64f", "b44758386c03", "626c2f493e8a"),
    *("f19e6b27c55b", "7a15b9348364", "35f81bc09276", "afcf5e560480", "a54db20e4c28"),
    *("6ffa7f968972", "c6a05cfbf0e4", "356cd2d99eb7", "69170748470f", "9ef827a2aabc"),
)


def declare(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    lab = commands.add_parser("lab", help="copy the course to a folder and open JupyterLab")
    lab.add_argument(
        "folder",
        nargs="?",
        default="yorklab-course",
        type=Path,
        metavar="DIR",
        help="where to put the lessons; your edits there are kept (default: yorklab-course)",
    )
    lab.add_argument(
        "--port", type=int, default=argparse.SUPPRESS, metavar="N", help="the port to listen on"
    )
    lab.add_argument(
        "--no-browser",
        action="store_true",
        default=argparse.SUPPRESS,
        help="print the address, but do not open a browser",
    )
    lab.set_defaults(run=_lab)


def copy_course(folder: Path) -> list[Path]:
    """Copy the lessons and the dashboards' pages; return the files left as they were found.

    A file from another release is replaced only if it is still, byte for byte, what was copied.
    Otherwise it keeps its name, and this release's is put beside it, once.
    """
    try:
        copied = dict(json.loads((folder / RECORD).read_bytes()))
    except (OSError, ValueError, TypeError):
        copied = {}
    before, kept = dict(copied), []
    for source, prefix in (bundled("notebooks"), ""), (bundled("widgets"), "widgets/"):
        (folder / prefix).mkdir(parents=True, exist_ok=True)
        for notebook in sorted(source.glob("*.ipynb")):
            new = _digest(notebook)
            for name in _names(prefix + notebook.stem):
                target, found = folder / name, _digest(folder / name)
                if os.path.lexists(target) and new in (found, copied.get(name)):
                    kept.append(target)
                    break
                if not os.path.lexists(target) or found in (copied.get(name), *UNRECORDED):
                    shutil.copyfile(notebook, target)
                    if target.name != notebook.name:
                        tell(f"your {notebook.name} is kept, and this release's is {name}")
                    break
                kept.append(target)
            copied[name] = new
    if copied != before:
        (folder / RECORD).write_text(json.dumps(copied, indent=1), "utf-8")
    return kept


def _names(stem: str) -> Iterator[str]:
    yield f"{stem}.ipynb"
    yield f"{stem}-new.ipynb"
    yield from (f"{stem}-new-{k}.ipynb" for k in itertools.count(2))


def _digest(file: Path) -> str:
    """Of the content; empty for a link or anything else that must not be written to."""
    if file.is_symlink() or not file.is_file():
        return ""
    return hashlib.sha256(file.read_bytes()).hexdigest()[:12]


def _lab(arguments: argparse.Namespace) -> None:
    from jupyterlab.labapp import LabApp

    kept = copy_course(arguments.folder)
    remark = f"; {len(kept)} files already there were left as they are" if kept else ""
    tell(f"the course is in {arguments.folder}{remark}")
    options = [f"--ServerApp.root_dir={arguments.folder.resolve()}", f"--ip={arguments.host}"]
    options += [f"--LabApp.default_url=/lab/tree/{START}"]
    if arguments.port:
        options.append(f"--port={arguments.port}")
    if arguments.no_browser:
        options.append("--no-browser")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.append("--allow-root")
    LabApp.launch_instance(options)
