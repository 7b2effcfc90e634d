"""The reference: a page for each public module, with what its functions return."""

import inspect
import sys
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from pprint import pformat
from textwrap import indent
from types import FunctionType, ModuleType
from typing import get_origin

import yorklab
from yorklab.dashboards.frame import Dashboard


def modules(name: str, module: ModuleType) -> Iterator[tuple[str, ModuleType]]:
    """By the names that users write, which need not be where the code is."""
    yield name, module
    for key, value in public(module).items():
        if inspect.ismodule(value):
            yield from modules(f"{name}.{key}", value)


def public(module: ModuleType) -> dict[str, object]:
    own = (k for k, v in vars(module).items() if getattr(v, "__module__", "") == module.__name__)
    names = getattr(module, "__all__", None) or [name for name in own if name[0] != "_"]
    return {name: getattr(module, name) for name in names}


def returned(function: FunctionType) -> list[type]:
    """The class of ours that it returns, if any. Each dashboard's own class is private."""
    if function.__module__ == "yorklab.dashboards":
        return [Dashboard]
    cls = inspect.get_annotations(function).get("return")
    cls = function.__globals__.get(cls) if isinstance(cls, str) else get_origin(cls) or cls
    return [cls] if inspect.isclass(cls) and cls.__module__.startswith("yorklab.") else []


def members(cls: type) -> list[str]:
    """Its documented methods and properties, less those of other libraries' base classes."""
    names = (
        name
        for base in cls.__mro__
        if base.__module__.startswith("yorklab.")
        for name, value in vars(base).items()
        if inspect.isfunction(value) or isinstance(value, property | cached_property)
        if name[0] != "_" and value.__doc__
    )
    return list(dict.fromkeys(names))


def entry(module: str, name: str, value: object) -> str:
    if inspect.isclass(value):
        names = members(value)
        listed = f"   :members: {', '.join(names)}\n" if names else ""
        return f".. autoclass:: {module}::{name}\n{listed}"
    if callable(value):
        return f".. autofunction:: {module}::{name}\n"
    shown = indent(pformat(value, sort_dicts=False, compact=True), " " * 6)
    return f".. py:data:: {name}\n\n   .. code-block:: text\n\n{shown}\n"


def heading(text: str, rule: str = "=") -> str:
    return f"{text}\n{rule * len(text)}\n"


def write(source: Path) -> None:
    (source / "reference").mkdir()
    found = dict(modules("yorklab", yorklab))
    sys.modules.update(found)  # so that yorklab.errors is documented under that name
    seen = {id(value) for module in found.values() for value in public(module).values()}
    for name, module in found.items():
        parts = [heading(name), f".. automodule:: {name}\n"]
        contents = {k: v for k, v in public(module).items() if not inspect.ismodule(v)}
        order = sorted(contents, key=lambda k: (not k.islower(), k.isupper()))  # functions first
        parts += [entry(name, key, contents[key]) for key in order]
        for function in filter(inspect.isfunction, contents.values()):
            for cls in returned(function):
                if id(cls) not in seen:
                    seen.add(id(cls))
                    parts.append(entry(cls.__module__, cls.__name__, cls))
        (source / "reference" / f"{name}.rst").write_text("\n".join(parts), "utf-8")
    pages = "".join(f"   reference/{name}\n" for name in found)
    intro = "The examples assume ``import yorklab as yl``.\n"
    text = f"{heading('Reference')}\n{intro}\n.. toctree::\n   :maxdepth: 2\n\n{pages}"
    (source / "reference.rst").write_text(text, "utf-8")
