"""Set yorklab up in .venv, then use it.

python run.py              open the dashboards; other arguments go to the yorklab command
python run.py test         run the tests and the lessons; further arguments go to pytest
python run.py quick        run only the quick tests, in about a minute
python run.py site         build the lessons, the manual and the reference as a static site
python run.py benchmarks   measure speed beside the peers
"""

import hashlib
import os
import platform
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
PYTEST = ["pytest", "-n", "2", "--dist", "loadscope"]
TESTS = {"test": ["--nbval", "--nbval-current-env"], "quick": ["-m", "not slow and not browser"]}
EVERYTHING = ".[dev]"


def python(*arguments, cwd=ROOT):
    """Run the environment's Python, and stop if it fails."""
    process = subprocess.Popen([PYTHON, *arguments], cwd=cwd)
    try:
        process.wait()
    except KeyboardInterrupt:  # the child got it too: let it tidy up
        process.wait()
    if process.returncode:
        sys.exit(process.returncode)


def receipt(target):
    """The file that says that `target` was installed from pyproject.toml as it now stands."""
    wanted = target.encode() + (ROOT / "pyproject.toml").read_bytes()
    return VENV / f"installed-{hashlib.sha256(wanted).hexdigest()[:12]}"


def install(target):
    if receipt(target).exists() or receipt(EVERYTHING).exists():
        return
    print("Installing into .venv. This takes a minute or two, the first time only.", flush=True)
    if not any(VENV.glob("installed-*")):  # Windows cannot replace a Python that is running
        create_environment()
    # An older release with a wheel is better than a newer one that needs a compiler.
    python("-m", "pip", "install", "--quiet", "--prefer-binary", "--editable", target)
    receipt(target).touch()


def create_environment():
    if (sys.platform, platform.machine()) == ("darwin", "x86_64") and sys.version_info >= (3, 14):
        sys.exit(
            "On an Intel Mac, yorklab needs Python 3.11, 3.12 or 3.13: Numba, which it uses, has "
            "no build for a later one. Install Python 3.13, and run: python3.13 run.py"
        )
    venv.create(VENV, with_pip=True, symlinks=os.name != "nt")


def main(command="", *rest):
    if command in TESTS:
        install(EVERYTHING)
        python("-m", "yorklab", "compile")
        python("-m", *PYTEST, *TESTS[command], *rest)
    elif command == "site":
        install(".[site]")
        python(ROOT / "docs" / "website", *rest, cwd=None)
    elif command == "benchmarks":
        install(EVERYTHING)
        python("benchmarks", *rest)
    else:
        install(".")
        python("-m", "yorklab", *sys.argv[1:], cwd=None)


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("yorklab needs Python 3.11 or later.")
    main(*sys.argv[1:])
