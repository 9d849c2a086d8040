"""Every example in the README and the manual runs, and prints what the page says."""

import doctest
import json
import re
import shlex
import shutil
import sys

import pytest

import orthorun
from orthorun.theory.quantities import TABLE
from tests.helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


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
            command, _, target = line.partition(" > ")
            status, out, err = cli(*shlex.split(command))
            if target:
                (scratch / target).write_text(out, encoding="utf-8")
            assert status == 0 or expected, err
            found = err if status == 2 else out
            assert not expected or doctest.OutputChecker().check_output(expected, found, doctest.ELLIPSIS), found
    assert [link for link in re.findall(r"\]\((?!http)([^)#]+)", text) if not (page.parent / link).exists()] == []


def test_the_notebook_recovers_its_parameters(scratch, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    names = {}
    for cell in json.loads((ROOT / "docs" / "example" / "fit.ipynb").read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    names["plt"].close()
    assert names["fitted"] == pytest.approx([2, 0.9], rel=0.02)


def test_the_manual_is_complete():
    assert [row.name for row in TABLE if f"`{row.name}" not in (ROOT / "docs" / "quantities.md").read_text()] == []
    assert [name for name in orthorun.__all__ if f"`{name}" not in (ROOT / "docs" / "library.md").read_text()] == []
    assert f"version: {orthorun.__version__}" in (ROOT / "CITATION.cff").read_text()
