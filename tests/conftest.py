import gc
import inspect
import json
import os
import re
import shutil
import subprocess
from typing import NamedTuple

import pytest

from orthorun import limits
from orthorun.api import documents
from orthorun.cli import run
from orthorun.emit.python import formulas
from orthorun.report.results import report

gc.set_threshold(200_000)  # as the command line does; SymPy makes many objects and little garbage


_REPORTS = {}


def _frozen(value):
    if isinstance(value, dict):
        return _frozen([*value.items()])
    return tuple(map(_frozen, value)) if isinstance(value, list | tuple) else value


def _shared_report(theory, *names, **options):
    key = _frozen([vars(theory.walk.written), names, options, limits._forced.get()])
    if key not in _REPORTS:
        _REPORTS[key] = report(theory, *names, **options)
    return _REPORTS[key]


@pytest.fixture(autouse=True)
def derive_each_document_once(request, monkeypatch):
    """Many tests print the same walk. One that patches anything derives it afresh, and keeps it to itself."""
    test = getattr(request.node, "function", None)
    if test and "monkeypatch" not in inspect.signature(test).parameters:
        monkeypatch.setattr(documents, "report", _shared_report)
        monkeypatch.setattr(formulas, "report", _shared_report)


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """The command line, run in this process from an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        status = run([str(argument) for argument in arguments])
        outcome = Outcome(status, *capsys.readouterr())
        assert "internal fault" not in outcome.err
        return outcome

    return call


@pytest.fixture
def write(tmp_path):
    def to_file(content, name="model.toml"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return to_file


@pytest.fixture
def as_json(cli):
    def call(*arguments):
        status, out, err = cli(*arguments, "--format", "json")
        assert status == 0, err or out
        return json.loads(out)

    return call


@pytest.fixture
def derive(as_json):
    def call(model, *names, **settings):
        options = [f"--quantity={name}" for name in names] + [f"--set={key}={value}" for key, value in settings.items()]
        return as_json("derive", model, *options)

    return call


@pytest.fixture
def refused(cli):
    """The one-line message of a command that must exit with status 2."""

    def call(*arguments):
        status, out, err = cli(*arguments)
        errors = [line for line in err.splitlines() if not line.startswith(("orthorun: note", "orthorun: warning"))]
        assert (status, out, len(errors)) == (2, "", 1), err
        return errors[0]

    return call


@pytest.fixture
def judge(cli, write):
    """The verdicts on a claims file, by id."""

    def call(claims, *options):
        status, out, err = cli("check", write(claims, "claims.toml"), "--format", "json", *options)
        assert status in (0, 1), err
        assert "internal fault" not in out
        verdicts = {claim["id"]: claim for claim in json.loads(out)["claims"]}
        is_partial = "--strict" in options and any(claim["unchecked"] for claim in verdicts.values())
        assert status == (is_partial or any(claim["status"] in ("failed", "error") for claim in verdicts.values()))
        return verdicts

    return call


@pytest.fixture
def typeset(tmp_path):
    """Compile a document, and return the complaints in its log."""
    if not shutil.which("pdflatex"):
        assert not os.environ.get("ORTHORUN_REQUIRE_TEX"), "pdflatex is required but missing"
        pytest.skip("TeX is not installed, so the documents were not compiled")

    def call(document):
        (tmp_path / "main.tex").write_text(document, encoding="utf-8")
        command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "main.tex"]
        subprocess.run(command, cwd=tmp_path, capture_output=True, check=False, timeout=300)
        log = (tmp_path / "main.log").read_text(errors="replace")
        assert "Output written" in log
        return re.findall(r"(?m)^(?:!|Overfull|Missing character|LaTeX Warning: Label .* multiply).*", log)

    return call
