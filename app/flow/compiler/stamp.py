"""Dates a kernel's machine code by every module that can have gone into it.

Numba looks at a kernel's own file alone, and would go on running stale machine code after an
upgrade changed a primitive, a constant or a record that the kernel takes from another file.
"""

import ast
import hashlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).parents[3]
_COMPILER = "app.flow.compiler.jit"


def note_sources(module: str) -> None:
    """Call as `module` is imported: an upgrade may replace files under a running process."""
    _note_package(".".join(module.split(".")[:2]))


@cache
def stamp_of(module: str) -> bytes:
    """A digest of `module`, the compiler, and all of ours that they import, however indirectly."""
    found, waiting = set[str](), {module, _COMPILER}
    while waiting:
        found |= waiting
        waiting = {other for name in waiting for other in _imports(name)} - found
    return hashlib.sha256(b"\0".join(_source(name) for name in sorted(found))).digest()


@cache
def _note_package(package: str) -> None:
    for path in _ROOT.joinpath(*package.split(".")).rglob("*.py"):
        _source(".".join(path.relative_to(_ROOT).with_suffix("").parts).removesuffix(".__init__"))


@cache
def _source(module: str) -> bytes:
    """Empty unless that is the name of one of our modules."""
    path = _ROOT.joinpath(*module.split("."))
    files = (path.with_suffix(".py"), path / "__init__.py") if module.startswith("app.") else ()
    return next((file.read_bytes() for file in files if file.is_file()), b"")


@cache
def _imports(module: str) -> list[str]:
    return [name for name in _imported(ast.parse(_source(module))) if _source(name)]


def _imported(node: ast.AST) -> Iterator[str]:
    """A kernel sees only globals, so what a function imports does not count."""
    if isinstance(node, ast.Import):
        yield from (each.name for each in node.names)
    elif isinstance(node, ast.ImportFrom):  # Ruff forbids relative imports.
        yield str(node.module)
        yield from (f"{node.module}.{each.name}" for each in node.names)
    elif not isinstance(node, ast.FunctionDef | ast.ClassDef | ast.expr):
        for child in ast.iter_child_nodes(node):
            yield from _imported(child)
