"""The directions of imports, and the freshness of generated/."""

import ast
import difflib
import functools
import os
import shlex
import subprocess
import sys

from tests.helpers import ROOT

PACKAGE = ROOT / "orthorun"
SOURCES = sorted(PACKAGE.rglob("*.py"))
LAYERS = ["algebra", "forms", "model", "reading", "theory", "report", "numerics", "checking", "emit", "api", "cli"]
BASE = {"errors", "limits", "progress", "symbols", "version"}  # single files that everything may use


@functools.cache
def statements_and_calls(path):
    kinds = ast.Import | ast.ImportFrom | ast.Call
    return [node for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))) if isinstance(node, kinds)]


def imports(path):
    for node in statements_and_calls(path):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{each.name}" for each in node.names)
        elif isinstance(node, ast.Import):
            yield from (each.name for each in node.names)


def may_import(layer):
    exceptions = {
        "__init__": {"api"},
        "__main__": {"cli"},
        "cli": {"api", "cli"},
        "theory": {"algebra", "forms", "model", "theory"},
        "numerics": {"model", "numerics"},  # the independent witness shares only the walk
    }
    return BASE | exceptions.get(layer, set(LAYERS[: LAYERS.index(layer) + 1]) if layer in LAYERS else set())


def test_imports_point_one_way_and_never_back_to_the_top():
    for path in SOURCES:
        layer = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        ours = {name.partition(".")[2].partition(".")[0] for name in imports(path) if name.split(".")[0] == "orthorun"}
        assert ours <= may_import(layer), path


def test_folders_inside_a_layer_keep_apart():
    forbidden = {"emit/latex": "emit.python", "emit/python": "emit.latex", "reading/tex": "reading.matrices"}
    for folder, other in forbidden.items():
        for path in (PACKAGE / folder).rglob("*.py"):
            assert not any(name.startswith(f"orthorun.{other}") for name in imports(path)), path


def test_tests_mirror_the_package():
    folders = {path.parent.relative_to(ROOT / "tests") for path in (ROOT / "tests").rglob("test_*.py")}
    assert [folder for folder in folders if not (PACKAGE / folder).is_dir()] == []


def test_flint_is_behind_one_module():
    assert [path.name for path in SOURCES if "flint" in imports(path)] == ["ring.py"]


def test_no_text_is_ever_evaluated():
    forbidden = {"eval", "exec", "sympify", "parse_expr", "lambdify", "simplify"}
    for path in SOURCES:
        calls = (node.func for node in statements_and_calls(path) if isinstance(node, ast.Call))
        found = {getattr(call, "id", None) or getattr(call, "attr", None) for call in calls} & forbidden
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
