"""What an installation gets: the wheel's files, its dependencies, and compiled loops."""

import re
import runpy
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder
from packaging.requirements import Requirement

import yorklab as yl

ROOT = Path(__file__).parent.parent
# Prints each loop that the dashboards load or compile, and that `yorklab compile` had not.
LEFT_TO_COMPILE = """
import gc
from numba.core.dispatcher import Dispatcher
from yorklab.commands.compiling import compile_all

def compiled():
    loops = [one for one in gc.get_objects() if issubclass(type(one), Dispatcher)]
    return {(loop.__name__, str(types)) for loop in loops for types in loop.signatures}

compile_all()
before = compiled()
import yorklab.commands.server.warm
gc.unfreeze()
assert before and before <= compiled()
print(*sorted(compiled() - before))
"""


def test_a_wheel_has_the_lessons_but_not_what_running_them_wrote(tmp_path):
    shipped = "notebooks/9-lesson.ipynb", "widgets/line.ipynb", "src/yorklab/static/a.js"
    written = "notebooks/ozone/fits.csv", "notebooks/.ipynb_checkpoints/a.ipynb", "notebooks/a.pdf"
    for name in *shipped, *written:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    files = WheelBuilder(str(tmp_path)).recurse_included_files()
    assert {Path(file.distribution_path).as_posix() for file in files} == {
        f"yorklab/{name.removeprefix('src/yorklab/')}" for name in shipped
    }


@pytest.mark.parametrize(
    "system, machine, held_back",
    [("darwin", "x86_64", True), ("darwin", "arm64", False), ("linux", "x86_64", False)],
)
def test_only_an_intel_mac_is_held_to_the_last_numba_with_wheels(system, machine, held_back):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    laptop = {"sys_platform": system, "platform_machine": machine}
    allowed = ["0.62.1", "0.63.0"]
    for need in map(Requirement, project["dependencies"]):
        if need.name == "numba" and (not need.marker or need.marker.evaluate(laptop)):
            allowed = list(need.specifier.filter(allowed))
    assert allowed == (["0.62.1"] if held_back else ["0.62.1", "0.63.0"])


@pytest.fixture
def run(tmp_path, monkeypatch):
    """run.py's names, in a folder of its own. `done` records what it would have done."""
    for name in "run.py", "pyproject.toml":
        shutil.copy(ROOT / name, tmp_path)
    names = runpy.run_path(str(tmp_path / "run.py"))["main"].__globals__
    names["done"] = done = []
    names["python"] = lambda *arguments, **_: done.append(arguments)
    monkeypatch.setattr("venv.create", lambda folder, **_: folder.mkdir())  # fails a second time
    return names


def test_run_py_makes_its_environment_once_and_prefers_wheels(run):
    for command in "lab", "lab", "quick", "site", "test":
        run["main"](command)
    installs = [arguments for arguments in run["done"] if "pip" in arguments]
    assert [arguments[-1] for arguments in installs] == [".", ".[dev]"]
    assert all("--prefer-binary" in arguments for arguments in installs)


def test_run_py_tells_an_intel_mac_which_python_it_needs(run, monkeypatch):
    with monkeypatch.context() as laptop, pytest.raises(SystemExit, match="Python 3.13"):
        laptop.setattr("platform.machine", lambda: "x86_64")
        laptop.setattr("sys.platform", "darwin")
        laptop.setattr("sys.version_info", (3, 14, 0))
        run["main"]()
    assert not run["done"]


def test_the_citation_names_this_version():
    citation = (ROOT / "CITATION.cff").read_text("utf-8")
    assert re.search(r"^version: (.*)", citation, re.MULTILINE)[1] == yl.__version__


@pytest.mark.slow
def test_compile_leaves_nothing_for_the_dashboards_to_compile():
    assert not subprocess.check_output([sys.executable, "-c", LEFT_TO_COMPILE], text=True).strip()
