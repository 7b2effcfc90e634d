"""What an editor, a type checker and `help()` see of the public interface."""

import inspect
import re
import subprocess
import sys
from pathlib import Path

import jedi
import pytest

import yorklab as yl

ROOT = Path(__file__).parent.parent
PACKAGES = {
    package.__name__.replace("yorklab", "yl"): package
    for package in (yl, yl.clumped, yl.dashboards, yl.examples, yl.plots, yl.studies, yl.tables)
} | {"yl.plots.clumped": yl.plots.clumped}
PUBLIC = {
    f"{prefix}.{name}": value
    for prefix, package in PACKAGES.items()
    for name in package.__all__
    if inspect.isfunction(value := getattr(package, name)) or inspect.isclass(value)
}
FUNCTIONS = {name: value for name, value in PUBLIC.items() if inspect.isfunction(value)}


@pytest.mark.parametrize("prefix", PACKAGES)
def test_an_editor_offers_every_public_name(prefix):
    script = jedi.Script(
        f"import yorklab as yl\n{prefix}.", environment=jedi.InterpreterEnvironment()
    )
    assert set(PACKAGES[prefix].__all__) <= {offer.name for offer in script.complete()}


def test_a_type_checker_knows_the_results_and_finds_mistakes(tmp_path):
    program = """
import yorklab as yl
reveal_type(yl.fit("x", "y", 0.1, [1.0, 2.0]).slope)
reveal_type(yl.dashboards.weighting().state.slope)
yl.fitt
yl.studies.mixxing
yl.fit("x", "y", method="yorck")
"""
    (file := tmp_path / "program.py").write_text(program)
    command = [sys.executable, "-m", "mypy", file]
    said = subprocess.run(command, capture_output=True, text=True, cwd=ROOT).stdout
    assert len(re.findall(r'Revealed type is "(?:builtins\.)?float"', said)) == 2, said
    assert re.findall(r"program.py:(\d+): error", said) == ["5", "6", "7"], said


@pytest.mark.parametrize("name", FUNCTIONS)
def test_help_describes_each_parameter_and_the_result(name):
    text = inspect.getdoc(FUNCTIONS[name]) or ""
    described = re.findall(r"^([\w*, ]+?)(?: : .*)?\n    \S", text, re.M)
    described = {word.lstrip("*") for words in described for word in words.split(", ")}
    signature = inspect.signature(FUNCTIONS[name])
    assert set(signature.parameters) <= described
    assert "Returns\n-------" in text or signature.return_annotation in (None, "None")


@pytest.mark.parametrize("name", PUBLIC)
def test_signatures_have_no_private_fields_and_no_any(name):
    if inspect.isclass(PUBLIC[name]) and issubclass(PUBLIC[name], Exception):
        return
    signature = inspect.signature(PUBLIC[name])
    named = [p for p in signature.parameters.values() if p.kind != p.VAR_KEYWORD]
    assert not [p.name for p in named if p.name.startswith("_")]
    types = [*(p.annotation for p in named), signature.return_annotation]
    assert not {"Any", "typing.Any"} & set(map(str, types))
