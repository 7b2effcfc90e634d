"""Names that editors see at once, and that Python loads on first use."""

import ast
import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path


def exports(package: str) -> tuple[Callable[[str], object], Callable[[], list[str]], list[str]]:
    """A package's `__getattr__`, `__dir__` and `__all__`, from the imports in its own source.

    The package lists its public names once, as `from … import name as name` under
    `if TYPE_CHECKING:`, and calls this under `else:`, where a type checker does not look.
    """
    namespace = vars(sys.modules[package])
    homes = {
        alias.name: str(node.module)
        for node in ast.walk(ast.parse(Path(namespace["__file__"]).read_bytes()))
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
        if alias.asname == alias.name
    }

    def load(name: str) -> object:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        home = import_module(homes[name])
        if homes[name] != package and hasattr(home, name):
            namespace[name] = getattr(home, name)
        else:
            namespace[name] = import_module(f"{homes[name]}.{name}")
        return namespace[name]

    return load, lambda: sorted(homes), sorted(homes)
