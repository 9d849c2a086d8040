"""Copying into a module the run-time definitions that it uses, with their imports, and no others."""

import ast
import sys
from collections.abc import Sequence
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

_BANNER = "# What follows is numerical support, and is the same for every walk."
_RULE = "# " + "-" * 118


class _Import(NamedTuple):
    module: str
    name: str  # empty for the module itself
    alias: str


class _Definition(NamedTuple):
    text: str
    uses: set[str]
    heading: str  # the docstring of its file, as a comment


def _used(node: ast.AST) -> set[str]:
    return {each.id for each in ast.walk(node) if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Load)}


def _bound(statement: ast.stmt) -> list[str]:
    """The names that a statement at the top of a module defines."""
    match statement:
        case ast.FunctionDef(name=name) | ast.ClassDef(name=name) | ast.AnnAssign(target=ast.Name(id=name)):
            return [name]
        case ast.Assign(targets=targets):
            return [target.id for target in targets if isinstance(target, ast.Name)]
        case ast.Import(names=names) | ast.ImportFrom(names=names):
            return [each.asname or each.name for each in names]
    return []


class Runtime:
    """The definitions in the files of some folders of `runtime/`."""

    def __init__(self, *folders: Path) -> None:
        self._definitions: dict[str, _Definition] = {}
        self._imports: dict[str, _Import] = {}
        self._files: set[Path] = set()
        for folder in folders:
            for path in sorted(folder.glob("*.py")):
                self._read(path)

    def _read(self, path: Path) -> None:
        """A file comes after those that it imports, so that a class stands after its base."""
        if path in self._files or path.name == "walk.py":
            return
        self._files.add(path)
        source = path.read_text(encoding="utf-8")
        module, lines = ast.parse(source), source.splitlines()
        heading = "\n".join(f"# {line}".rstrip() for line in (ast.get_docstring(module) or "").splitlines())
        for statement in module.body:
            match statement:
                case ast.Import(names=names):
                    self._imports |= {a.asname or a.name: _Import(a.name, "", a.asname or "") for a in names}
                case ast.ImportFrom(module=str(name), level=0, names=names) if name != "__future__":
                    self._imports |= {a.name: _Import(name, a.name, "") for a in names}
                case ast.ImportFrom(module=str(name), level=level) if level:
                    self._read(path.parents[level - 1].joinpath(*name.split(".")).with_suffix(".py"))
                case _:
                    first = min(each.lineno for each in (statement, *getattr(statement, "decorator_list", ())))
                    definition = _Definition(
                        "\n".join(lines[first - 1 : statement.end_lineno]), _used(statement), heading
                    )
                    self._definitions |= dict.fromkeys(_bound(statement), definition)

    def definition(self, name: str) -> str:
        """For a template to place itself: a decorator has to stand before its first use."""
        return self._definitions[name].text

    def linked(self, source: str, helpers: Sequence[str] = ()) -> str:
        """The module with the `helpers` that were written for its walk, and with whatever else it uses and lacks.

        What it defines itself always takes precedence.
        """
        try:
            module = ast.parse(source)
        except SyntaxError:  # a user's template need not write Python
            return source
        written = ast.parse("\n".join(helpers))
        defined = {name for statement in (*module.body, *written.body) for name in _bound(statement)}
        missing, pending = set[str](), _used(module) | _used(written)
        while pending := pending - defined - missing:
            missing |= pending
            pending = {used for name in pending & self._definitions.keys() for used in self._definitions[name].uses}
        copied = _under_headings([each for name, each in self._definitions.items() if name in missing])
        imports = [each for name, each in self._imports.items() if name in missing]
        if not (copied or imports or helpers):
            return source

        # After the module's own helpers, and so before anything that a user's template goes on to run.
        private = [each for each in module.body if isinstance(each, ast.FunctionDef) and each.name.startswith("_")]
        end = (private or module.body)[-1].end_lineno
        start = module.body[0].end_lineno if ast.get_docstring(module) is not None else 0
        lines = source.split("\n")
        if added := [*helpers, *([_BANNER, *copied] if copied else [])]:
            lines[end:end] = ["", "", "\n\n\n".join(added)]
        # Postponed annotations let the definitions stand in any order.
        lines[start:start] = ["", "from __future__ import annotations", *_import_lines(imports)]
        return "\n".join(lines)


def _under_headings(definitions: list[_Definition]) -> list[str]:
    """The paragraphs of the numerical support. Constants that follow each other share one."""
    paragraphs = []
    for heading, of_one_file in groupby(definitions, lambda each: each.heading):
        paragraphs.append(f"{_RULE}\n{heading}")
        for is_constant, run in groupby([each.text for each in of_one_file], lambda text: text.startswith("_")):
            texts = list(run)
            paragraphs += ["\n".join(texts)] if is_constant else texts
    return paragraphs


def _import_lines(imports: list[_Import]) -> list[str]:
    """In the order of isort: the standard library first, and in each group whole modules first."""
    lines = []
    for standard in (True, False):
        group = sorted(each for each in imports if (each.module.split(".")[0] in sys.stdlib_module_names) == standard)
        if group:
            lines.append("")
        lines += [f"import {each.module} as {each.alias}".removesuffix(" as ") for each in group if not each.name]
        for module in dict.fromkeys(each.module for each in group if each.name):
            names = ", ".join(each.name for each in group if each.module == module and each.name)
            lines.append(f"from {module} import {names}")
    return lines


@cache
def runtime(backend: str) -> Runtime:
    return Runtime(*(Path(__file__).parents[2] / "runtime" / f"for_{each}" for each in (backend, "both")))
