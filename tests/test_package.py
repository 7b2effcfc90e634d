"""The package's structure: which part may import which, and what an import loads."""

import ast
import subprocess
import sys
from pathlib import Path
from typing import get_args

import pytest

import yorklab as yl

PACKAGE = Path(yl.__file__).parent
# A part may import only parts of a lower layer.
LAYERS = [
    ["__version__", "_base", "_display", "_lazy", "glossary"],
    ["lines", "tables"],
    ["mixing", "tracer", "clumped"],
    ["studies"],
    ["plots", "examples", "course"],
    ["dashboards"],
    ["commands"],
    ["__main__", "cli"],
]
LAYER = {part: k for k, parts in enumerate(LAYERS) for part in parts}
ON_FIRST_USE = {("lines/result.py", "plots"), ("mixing/result.py", "plots")}  # a result's plot()
OWNERS = {"matplotlib": {"plots", "dashboards"}, "ipywidgets": {"dashboards", "commands"}}


def imports(path):
    tree = ast.parse(path.read_text("utf-8"))
    if path.name != "__init__.py":  # there, what a type checker imports is loaded on first use
        tree.body = [n for n in tree.body if not ast.unparse(n).startswith("if TYPE_CHECKING")]
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}".split(".") for alias in node.names)


@pytest.mark.slow
def test_imports_run_one_way():
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        file = path.relative_to(PACKAGE)
        part = file.parts[0].removesuffix(".py")
        for top, *rest in imports(path):
            assert part in OWNERS.get(top, {part}), f"{file} imports {top}"
            if top == "yorklab" and rest and (file.as_posix(), rest[0]) not in ON_FIRST_USE:
                assert rest[0] == part or LAYER[rest[0]] < LAYER[part], f"{file} imports {rest[0]}"


@pytest.mark.slow
def test_a_fit_loads_no_plotting_widgets_or_pandas():
    code = "import sys, yorklab; print(yorklab.fit([1, 2, 3], [1, 2, 4], 1, 1), *sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-X", "utf8", "-c", code]).split())
    assert b"numba" in loaded and not loaded & {b"matplotlib", b"ipywidgets", b"pandas"}


@pytest.mark.parametrize("module", [yl, yl.clumped, yl.dashboards, yl.plots, yl.studies, yl.tables])
def test_every_public_name_exists(module):
    assert all(hasattr(module, name) for name in module.__all__)


def test_every_method_has_a_type_and_a_colour():
    from yorklab.lines.types import Method

    assert set(get_args(Method)) == set(yl.METHODS), "lines/types.py"
    assert set(yl.plots.COLOURS) >= set(yl.METHODS), "plots/style.py"


def test_kernels_run_where_no_cache_can_be_written(monkeypatch):
    from numba.core import caching

    from yorklab.lines.compiling import kernel

    def refuse(self):
        raise PermissionError

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", refuse)
    assert kernel(lambda x: 2 * x)(21) == 42
