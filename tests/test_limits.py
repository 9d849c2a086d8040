"""Input past a limit is refused by name, and damaged input never ends in a traceback."""

import random
import re

import numpy as np
import pytest

from orthorun import limits
from tests.helpers import ROOT, damaged, saved

LAUGHS = "".join(f"a{n + 1} = 'sin(a{n}) + cos(a{n})'\n" for n in range(40))
HOSTILE = {
    "bytes in a file": "0 " * limits.FILE_BYTES,
    "states": "\n".join([" ".join("0" * 400)] * 400),
    "nesting": "gamma = [['" + "(" * 500 + "1" + ")" * 500 + "']]",
    "levels of nesting": "gamma = " + "[" * 5000 + "]" * 5000,
    "exponent": "9**9**9 1\n1 0",
    "digits": "1e999999999 1\n1 0",
    "digits in a number": "((9^200)^200)^200 1\n1 0",
    "on an exponent": "exp(99999*log(9)) 1\n1 0",
    "argument of a function": "exp(exp(exp(exp(9)))) 1\n1 0",
    "multiplied out": "(a+b+c+d+e+f+g+h)^100 1\n1 0",
    "degree": "((1+a)^200)^200 1\n1 0",
    "terms in an expression": f"gamma = [[0, 1], [1, 0]]\nalpha = 'a40'\n[define]\n{LAUGHS}",
    "characters in an expression": "gamma = [['" + "a+" * 20_000 + "a']]",
    "300 states": saved(np.zeros((400, 400), dtype=np.float32)),
}


@pytest.mark.parametrize("limit", HOSTILE)
def test_models(refused, write, limit):
    message = refused("derive", write(HOSTILE[limit], "big.txt"))
    assert all(part in message for part in ("big.txt", "over the limit", limit)), message


def test_a_setting_cannot_smuggle_a_tower_in(refused):
    assert "limit" in refused("derive", "9^a 1; 1-9^a 0", "--set", "a=9^9")


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (r"\def\a{\a\a}\a", "tokens"),
        (r"\def\a{\a}\a", "tokens"),
        (r"\input{self}", "inputs"),
        (r"\input{absent}", "cannot find"),
        (r"\begin{align} a", "never closed"),
    ],
)
def test_manuscripts(refused, write, source, cause):
    message = refused("check", "--tex", write(source, "self.tex"))
    assert ("self.tex" in message, cause in message) == (True, True)


@pytest.mark.parametrize(
    "latex",
    ["9^{9^9}", "(" * 400 + "1" + ")" * 400, "{" * 400 + "1" + "}" * 400, r"\sqrt{" * 400 + "}" * 400, "|" * 400],
)
def test_formulas_in_latex(judge, latex):
    (verdict,) = judge(f"[[claim]]\nmodel = 'telegraph'\nquantity = 'diffusion'\nlatex = '{latex}'").values()
    assert "over the limit" in verdict["details"][0]


def test_a_huge_derivation_is_refused_with_advice_that_works(refused, cli, write, monkeypatch):
    model = write(f"gamma = {[[f'g{m}{n}' for n in range(10)] for m in range(10)]}\nvelocities = 'polygon'")
    message = refused("derive", model)
    assert all(advice in message for advice in ("--set", "-q diffusion", "--force"))
    monkeypatch.setattr(limits, "DERIVED_TERMS", 10)
    assert "--force" in refused("derive", "cyclic", "-q", "propagator")
    assert cli("derive", "cyclic", "-q", "propagator", "--force").status == 0


def test_the_docs_list_every_limit():
    """Several limits have one value, so each row names its own in a comment: `| states | 300 <!-- STATES --> |`."""
    page = (ROOT / "docs" / "limits.md").read_text(encoding="utf-8")
    listed = [(name, number) for number, name in re.findall(r"\| ([\d,]+) <!-- (\w+) --> \|", page)]
    assert sorted(listed) == sorted((name, f"{value:,}") for name, value in vars(limits).items() if name.isupper())


@pytest.mark.parametrize(("name", "value"), [("CLAIMS", 2000), ("STATES", 301), ("NEW_LIMIT", 300)])
def test_a_changed_limit_is_noticed(monkeypatch, name, value):
    monkeypatch.setattr(limits, name, value, raising=False)
    with pytest.raises(AssertionError):
        test_the_docs_list_every_limit()


@pytest.mark.parametrize("victim", ["paper.tex", "claims.toml"])
def test_damaged_manuscripts_and_claims(cli, write, victim, monkeypatch):
    monkeypatch.setattr("orthorun.checking.verdicts.Judge._explain", lambda *_: None)  # slow, and reads nothing
    generator, statuses = random.Random(victim), set()
    files = {name: (ROOT / "docs" / "example" / name).read_bytes() for name in ("paper.tex", "claims.toml")}
    for _ in range(40):
        paths = [write(damaged(data, generator) if name == victim else data, name) for name, data in files.items()]
        status, out, _ = cli("check", "--tex", *paths)
        assert "internal fault" not in out
        statuses.add(status)
    assert statuses == {1, 2}
