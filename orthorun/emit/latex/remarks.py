"""Our notes on a result, which were worded for a terminal, as a paper would print them."""

import re
from collections.abc import Iterable

from orthorun.emit.latex.formulas import short_cases
from orthorun.emit.latex.spelling import Spelling, escape
from orthorun.emit.latex.turns import mean_of
from orthorun.forms import tree
from orthorun.forms.tree import Node

_ADVICE = re.compile(r"--[a-z]|`|\bask for\b|^give\b|[a-z]{4}_[a-z]{2}")  # an option, a command or a quantity by name
_MEAN = re.compile(r"<(?:(cos|sin) (?:(\d+) )?phi|P_(\d+)\(cos phi\))>")  # as `model.turns.name_of_mean` writes it


def _for_the_reader(remark: str) -> str:
    """Without the clauses that tell the author what to type."""
    cause, *others = re.sub(r" \([^()]*--[a-z][^()]*\)", "", remark).split("; ")
    return "; ".join([cause, *(clause for clause in others if not _ADVICE.search(clause))])


def clause(remark: str, spelling: Spelling) -> str:
    """With its few formulas typeset."""
    text = _for_the_reader(remark)
    typeset = {
        "v^2/alpha": r"$v^2/\alpha$",
        "t^2": "$t^2$",
        "t > 0": "$t > 0$",
        "det A": r"$\det A$",
        "velocity u": r"velocity $\mathbf{u}$",
        " -> ": r" $\to$ ",
    }
    commands = re.findall(r"`[^`]+`|--[a-z]+|[a-z]{3,}_[a-z_]{3,}", text)
    typeset |= {each: rf"\texttt{{{escape(each.strip('`'))}}}" for each in commands}
    for mean in _MEAN.finditer(text):
        function, multiple, degree = mean.groups()
        typeset[mean[0]] = f"${mean_of(spelling, degree or multiple or '1', 3 if degree else 2, function == 'sin')}$"
    parts = re.split("(" + "|".join(map(re.escape, typeset)) + ")", text)
    return "".join(typeset.get(part) or escape(part) for part in parts)


def sentence(remark: str, spelling: Spelling) -> str:
    return clause(remark[:1].upper() + remark[1:], spelling)


def special_functions(nodes: Iterable[Node], spelling: Spelling) -> list[str]:
    """What the special functions in these formulas are."""
    meanings = {
        "besseli": f"$I_{spelling.harmonic}$ is a modified Bessel function",
        "gamma": r"$\Gamma(\cdot)$ is Euler's gamma function",
        "Heaviside": r"$\Theta$ is the unit step",
    }
    shown = (part for node in nodes for part in [value for _, value in short_cases(node)] or [node])
    heads = {each.head for node in shown for each in tree.walk(node) if isinstance(each, tree.Call)}
    return [meaning for head, meaning in meanings.items() if head in heads]
