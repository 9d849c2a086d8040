"""Every example in the README and the manual runs, and prints what the page says."""

import doctest
import json
import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest

import orthorun
from orthorun.theory.table import TABLE
from tests.helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# In a process of its own, so that Jupyter's event loop and warnings stay out of the other tests.
EXECUTE = """
import json, sys, nbclient, nbformat
print(json.dumps(nbclient.execute(nbformat.read(sys.argv[1], 4), kernel_name="python3", timeout=300)))
"""


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """A folder from which generated modules can be imported, and are forgotten afterwards."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    yield tmp_path
    for path in tmp_path.glob("*.py"):
        sys.modules.pop(path.stem, None)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(page, cli, scratch):
    shutil.copytree(ROOT / "docs" / "example", scratch / "example")
    text, names = page.read_text(encoding="utf-8"), {}
    for file, language, body in re.findall(r"(?s)(?:<!-- file: (\S+) -->\n)?```(\w*)\n(.*?)```", text):
        assert file or language in ("console", "pycon", "sh"), "an example that nothing runs"
        if file:
            (scratch / file).write_text(body, encoding="utf-8")
        if language == "pycon":
            test = doctest.DocTestParser().get_doctest(body, names, page.name, None, 0)
            assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test, clear_globs=False).failed
            names = test.globs
        for line, expected in (
            re.findall(r"\$ orthorun (.*)\n((?:[^$].*\n|\n)*)", body) if language == "console" else ()
        ):
            command, target = re.fullmatch(r"(.*?)(?: > ([\w.]+))?", line).groups()
            status, out, err = cli(*shlex.split(command))
            if target:
                (scratch / target).write_text(out, encoding="utf-8")
            assert status == 0 or expected, err
            found = err if status == 2 else out
            assert not expected or doctest.OutputChecker().check_output(expected, found, doctest.ELLIPSIS), found
    assert [link for link in re.findall(r"\]\((?!http)([^)#]+)", text) if not (page.parent / link).exists()] == []


def test_the_notebook_runs_in_a_kernel_and_recovers_its_parameters(tmp_path):
    command = [sys.executable, "-c", EXECUTE, ROOT / "docs" / "example" / "fit.ipynb"]
    environment = {key: value for key, value in os.environ.items() if key != "MPLBACKEND"}
    environment |= {"JUPYTER_DATA_DIR": str(tmp_path), "IPYTHONDIR": str(tmp_path)}  # not the user's own kernels
    run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stderr
    outputs = [output for cell in json.loads(run.stdout)["cells"] for output in cell.get("outputs", ())]
    said = "".join("".join(output["text"]) for output in outputs if "data" not in output).splitlines()
    assert [line for line in said if not re.match("orthorun: (?!warning)", line)] == []  # only our notes
    walk, derivation, figure, fitted, plot, swimmers, isf = (output["data"] for output in outputs if "data" in output)
    assert ["text/latex" in walk, "text/latex" in derivation, "image/png" in figure, "image/png" in plot] == [True] * 4
    assert json.loads(fitted["text/plain"]) == pytest.approx([0.8, 0.02], rel=0.02)
    assert json.loads(swimmers["text/plain"]) == pytest.approx([20, 0.25, 1], rel=0.06)
    assert "image/png" in isf


def test_the_manual_is_complete():
    tables = "".join((ROOT / "docs" / page).read_text(encoding="utf-8") for page in ("quantities.md", "walls.md"))
    assert [row.name for row in TABLE if f"`{row.name}" not in tables] == []
    assert [name for name in orthorun.__all__ if f"`{name}" not in (ROOT / "docs" / "library.md").read_text()] == []
    assert f"version: {orthorun.__version__}" in (ROOT / "CITATION.cff").read_text()
