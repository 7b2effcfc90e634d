"""Set yorklab up in .venv, then use it.

python run.py              open the dashboards; other arguments go to the yorklab command
python run.py test         run the tests and the lessons; further arguments go to pytest
python run.py site         build the lessons, the manual and the reference as a static site
python run.py benchmarks   measure speed beside the peers
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
PYTEST = ["pytest", "--nbval", "--nbval-current-env", "-n", "2", "--dist", "loadscope"]


def python(*arguments, cwd=ROOT):
    """Run the environment's Python, and stop if it fails."""
    process = subprocess.Popen([PYTHON, *arguments], cwd=cwd)
    try:
        process.wait()
    except KeyboardInterrupt:  # the child got it too: let it tidy up
        process.wait()
    if process.returncode:
        sys.exit(process.returncode)


def install(target):
    """Once for each version of pyproject.toml."""
    wanted = target.encode() + (ROOT / "pyproject.toml").read_bytes()
    done = VENV / f"installed-{hashlib.sha256(wanted).hexdigest()[:12]}"
    if not done.exists():
        print("Installing into .venv. This takes a minute or two, the first time only.", flush=True)
        venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
        python("-m", "pip", "install", "--quiet", "--editable", target)
        done.touch()


def main(command="", *rest):
    if command == "test":
        install(".[dev]")
        python("-m", "yorklab", "compile")
        python("-m", *PYTEST, *rest)
    elif command == "site":
        install(".[site]")
        python(ROOT / "docs" / "website", *rest, cwd=None)
    elif command == "benchmarks":
        install(".[dev]")
        python("benchmarks", *rest)
    else:
        install(".")
        python("-m", "yorklab", *sys.argv[1:], cwd=None)


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("yorklab needs Python 3.11 or later.")
    main(*sys.argv[1:])
