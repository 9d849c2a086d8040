"""The directions of imports, and the freshness of generated/."""

import ast
import difflib
import functools
import graphlib
import importlib.util
import os
import shlex
import subprocess
import sys

import pytest

from tests.helpers import ROOT

PACKAGE = ROOT / "orthorun"
FILES = sorted(PACKAGE.rglob("*.py"))
SOURCES = {path.relative_to(PACKAGE).as_posix(): path.read_text(encoding="utf-8") for path in FILES}
LAYERS = [
    "runtime",
    "algebra",
    "forms",
    "model",
    "reading",
    "theory",
    "report",
    "numerics",
    "checking",
    "emit",
    "api",
    "cli",
]
BASE = {"budgets", "errors", "limits", "progress", "symbols", "threads", "version"}  # files that all may use

# The subfolders of each folder, in order. One may import those before it, but none that shares its string.
# "." stands for the folder's own files. Where it is left out, those lie both below and above the subfolders.
SUBFOLDERS = {
    "forms": [".", "decimals shortening", "for_sympy"],
    "reading": ["tex", "matrices"],
    "reading/tex": ["document"],
    "theory": ["moments", "states headings", "walls"],
    "theory/walls": ["solver", "printed"],
    "numerics": [".", "densities simulation", "comparison"],
    "checking": ["comparing", "calculus", "equations"],
    "emit": [".", "figure latex python"],
    "runtime": ["for_both", "for_mpmath for_numpy"],
}


@functools.cache
def statements_and_calls(source):
    kinds = ast.Import | ast.ImportFrom | ast.Call
    return [node for node in ast.walk(ast.parse(source)) if isinstance(node, kinds)]


def last_name(function):
    return getattr(function, "id", None) or getattr(function, "attr", None)


def imports(file, source):
    """The full dotted name of all that a file imports, in whatever way and at whatever depth."""
    package = ".".join(["orthorun", *file.split("/")[:-1]])
    for node in statements_and_calls(source):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{each.name}" for each in node.names)
        elif last_name(node.func) in ("import_module", "__import__"):
            given = dict(zip(("name", "package"), node.args)) | {each.arg: each.value for each in node.keywords}
            name = given["name"].values[0] if isinstance(given["name"], ast.JoinedStr) else given["name"]
            if isinstance(name, ast.Constant):  # a literal, or the start of an f-string
                anchor = getattr(given.get("package"), "value", package)
                yield importlib.util.resolve_name(name.value, anchor).rstrip(".")


def file_of(name, sources):
    """The file of ours that a dotted name is, or is defined in."""
    parts = name.split(".")[1:]
    for length in range(len(parts), 0, -1):
        stem = "/".join(parts[:length])
        for file in (f"{stem}.py", f"{stem}/__init__.py"):
            if file in sources:
                return file
    return "__init__.py"


def own_imports(sources):
    """Pairs of a file and a file that it imports."""
    for file, source in sources.items():
        for name in imports(file, source):
            if name.split(".")[0] == "orthorun":
                yield file, file_of(name, sources)


def may_import(layer):
    exceptions = {
        "__init__": {"api"},
        "__main__": {"cli"},
        "cli": {"api", "cli"},
        "theory": {"runtime", "algebra", "forms", "model", "theory"},
        "numerics": {"model", "numerics"},  # the independent witness shares only the walk
    }
    return BASE | exceptions.get(layer, set(LAYERS[: LAYERS.index(layer) + 1]) if layer in LAYERS else set())


def against_the_layers(sources):
    def layer(file):
        return file.split("/")[0].removesuffix(".py")

    return [(file, target) for file, target in own_imports(sources) if layer(target) not in may_import(layer(file))]


def subfolder(file, folder):
    first, *deeper = file.removeprefix(f"{folder}/").split("/")
    return first if deeper else "."


def against_the_subfolders(sources):
    found = []
    for file, target in own_imports(sources):
        for folder, order in SUBFOLDERS.items():
            if file.startswith(f"{folder}/") and target.startswith(f"{folder}/"):
                rank = {name: place for place, names in enumerate(order) for name in names.split()}
                here, there = subfolder(file, folder), subfolder(target, folder)
                if here != there and here in rank and there in rank and rank[there] >= rank[here]:
                    found.append((file, target))
    return found


def circle_of_imports(sources):
    order = graphlib.TopologicalSorter()
    for file, target in own_imports(sources):
        order.add(file, target)
    try:
        order.prepare()
    except graphlib.CycleError as error:
        return error.args[1]
    return []


def flint_outside_its_module(sources):
    users = {file for file in sources for name in imports(file, sources[file]) if name.split(".")[0] == "flint"}
    return sorted(users - {"algebra/ring.py"})


@pytest.mark.parametrize(
    "faults", [against_the_layers, against_the_subfolders, circle_of_imports, flint_outside_its_module]
)
def test_the_package_keeps_to_its_layout(faults):
    assert faults(SOURCES) == []


@pytest.mark.parametrize(
    ("faults", "file", "source"),
    [
        (against_the_layers, "numerics/new.py", "from ..theory import system"),
        (against_the_layers, "numerics/new.py", "from .. import theory"),
        (against_the_layers, "numerics/densities/__init__.py", "from ...theory.system import *"),
        (against_the_layers, "numerics/new.py", "import orthorun.theory.system as x"),
        (against_the_layers, "numerics/new.py", "from orthorun import limits, theory"),
        (against_the_layers, "numerics/new.py", "def f():\n    import orthorun"),
        (against_the_layers, "numerics/new.py", "from orthorun import derive"),
        (against_the_layers, "numerics/new.py", "importlib.import_module('orthorun.theory.system')"),
        (against_the_layers, "numerics/new.py", "import_module('..theory', __package__)"),
        (against_the_layers, "numerics/new.py", "import_module(name='.theory', package='orthorun')"),
        (against_the_layers, "numerics/new.py", "__import__(f'orthorun.theory.{name}')"),
        (flint_outside_its_module, "theory/new.py", "from flint import acb"),
        (flint_outside_its_module, "theory/new.py", "import flint.types.acb as x"),
        (flint_outside_its_module, "theory/ring.py", "import_module('flint')"),
        (against_the_subfolders, "forms/decimals/new.py", "from ..for_sympy import root_sum"),
        (against_the_subfolders, "numerics/new.py", "from . import simulation"),
        (against_the_subfolders, "emit/latex/new.py", "import orthorun.emit.python"),
        (against_the_subfolders, "emit/python/new.py", "import orthorun.emit.latex"),
        (circle_of_imports, "algebra/ring.py", "def f():\n    from . import field"),
    ],
)
def test_each_guard_sees_a_forbidden_import(faults, file, source):
    others = dict.fromkeys(SOURCES, "") | {"algebra/field.py": "from orthorun.algebra.ring import Poly"}
    assert not faults(others)
    assert faults(others | {file: source})


def test_every_subfolder_has_its_place_in_the_order():
    listed = {f"{folder}/{name}" for folder, order in SUBFOLDERS.items() for name in " ".join(order).split()}
    folders = {file.rpartition("/")[0] for file in SOURCES if file.count("/") > 1}
    assert folders == {each for each in listed if not each.endswith(".")}, "bring SUBFOLDERS up to date"


def test_tests_mirror_the_package():
    folders = {path.parent.relative_to(ROOT / "tests") for path in (ROOT / "tests").rglob("test_*.py")}
    assert [folder for folder in folders if not (PACKAGE / folder).is_dir()] == []


def test_no_text_is_ever_evaluated():
    forbidden = {"eval", "exec", "sympify", "parse_expr", "lambdify", "simplify"}
    for path in FILES:
        calls = (node.func for node in statements_and_calls(path.read_text("utf-8")) if isinstance(node, ast.Call))
        found = set(map(last_name, calls)) & forbidden
        # `Derivation.function` runs the module that we generate.
        assert found == ({"exec"} if path == PACKAGE / "api" / "derivations.py" else set()), path


def test_generated_is_fresh_under_another_hash_seed(tmp_path):
    subprocess.run(
        ["make", "generated", f"GENERATED={tmp_path}", f"INTERPRETER={shlex.quote(sys.executable)}", "READY="],
        cwd=ROOT,
        env=os.environ | {"PYTHONHASHSEED": "12345"},
        check=True,
    )
    old, new = (
        {path.name: path.read_text().splitlines() for path in folder.glob("*.*")}
        for folder in (ROOT / "generated", tmp_path)
    )
    diff = [
        line
        for name in sorted({*old, *new})
        for line in difflib.unified_diff(old.get(name, []), new.get(name, []), name, name, lineterm="")
    ]
    assert not diff, "generated/ is stale; run `make generated`\n" + "\n".join(diff[:200])
