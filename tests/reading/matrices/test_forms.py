"""Γ as people write it."""

import json
import random
from fractions import Fraction

import numpy as np
import pytest
import sympy

from orthorun.errors import OrthorunError
from orthorun.model.notes import Level, Note
from tests.helpers import damaged, saved
from tests.reference import random_gamma

STATES, WORDS = "RLUD", ["right", "Left", "UP", "down"]


def table(gamma, separator, cell=lambda x: str(float(x)), end="\n"):
    return end.join(separator.join(map(cell, row)) for row in gamma)


def labelled(
    gamma, separator, corner="", names=STATES, rows=(0, 1, 2, 3), columns=(0, 1, 2, 3), cell=lambda x: str(float(x))
):
    lines = [[*[corner] * (corner is not None), *(names[n] for n in columns)]]
    lines += [[names[m], *(cell(gamma[m][n]) for n in columns)] for m in rows]
    return table(lines, separator, str)


def transposed(gamma):
    return list(zip(*gamma))


def jumps(gamma, form):
    return "".join(
        form.format(a=a, b=b, p=float(gamma[m][n]))
        for n, a in enumerate(STATES)
        for m, b in enumerate(STATES)
        if gamma[m][n]
    )


def comma(x):
    return str(float(x)).replace(".", ",")


def tex_fraction(x):
    return rf"\tfrac{{{x.numerator}}}{{{x.denominator}}}"


def twentieths(x):
    return str(int(20 * x))


ROW = " \\\\\n"
FORMS = {
    "spaces": lambda g: table(g, "   "),
    "commas": lambda g: table(g, ", ", end="\r\n") + "\r\n\r\n",
    "old line ends": lambda g: table(g, "\t", end="\r"),
    "fractions": lambda g: table(g, ",", str),
    "spaced fractions": lambda g: table(g, "  ", lambda x: str(x).replace("/", " / ")),
    "percent": lambda g: table(g, "\t", lambda x: f"{float(100 * x):g}%").encode("utf-16"),
    "spaced percent": lambda g: table(g, ";", lambda x: f"{float(100 * x):.1f}\u00a0%".replace(".", ",")),
    "decimal commas": lambda g: table(g, ";", comma),
    "decimal commas and spaces": lambda g: table(g, " ", comma),
    "quoted decimal commas": lambda g: table(g, ",", lambda x: f'"{comma(x)}"'),
    "blanks": lambda g: table(g, ",", lambda x: str(float(x)) if x else ""),
    "trailing separators": lambda g: table(g, ";", end=";\n") + ";",
    "rows end in semicolons": lambda g: table(g, ", ", end=";\n"),
    "inline": lambda g: table(g, " ", end="; "),
    "title and comments": lambda g: (
        "My four state walk\n# measured in 2021\n\n" + table(g, " ", end="  # row\n") + "\n\nSource: lab book"
    ),
    "numbered title": lambda g: "Table 1\n" + table(g, " "),
    "spreadsheet": lambda g: (
        "Übergänge;;;;\n;;;;\n" + labelled(g, ";", cell=lambda x: comma(x) if x else "") + "\n;;;;"
    ).encode("cp1252"),
    "margins": lambda g: "sep=,\n,,,,,\n" + "\n".join("," + line + "," for line in labelled(g, ",").split("\n")),
    "labels last": lambda g: "\n".join(
        ",".join([*line.split(",")[1:], line.split(",")[0]]) for line in labelled(g, ",").split("\n")
    ),
    "padded title": lambda g: "Matrix;;;;;\n" + labelled(g, ";").replace("\n", ";\n") + ";",
    "remarks": lambda g: (
        "Title,,,,,\n"
        + labelled(g, ",")
        .replace("\n", ",Remarks\n", 1)
        .replace("\nL", ",good\nL")
        .replace("\nU", ",\nU")
        .replace("\nD", ",\nD")
        + ",see text"
    ),
    "fenced": lambda g: "```text\n" + table(g, " ") + "\n```",
    "totals": lambda g: labelled(g, ",") + "\nsum,1,1,1,1",
    "byte-order mark": lambda g: table(g, ",").encode("utf-8-sig"),
    "utf-16 unmarked": lambda g: table(g, ",").encode("utf-16-be"),
    "utf-32": lambda g: table(g, ",").encode("utf-32"),
    "unicode spaces": lambda g: table(g, "\u2009\u00a0"),
    "shuffled labels": lambda g: labelled(g, ",", "to\\from", WORDS, (2, 0, 3, 1), (3, 2, 1, 0)),
    "rows are from": lambda g: labelled(transposed(g), "\t", "from/to", "rlud", (1, 0, 3, 2)),
    "index called from": lambda g: labelled(transposed(g), ",", "from"),
    "header only": lambda g: "R L U D\n" + table(g, " "),
    "row labels only": lambda g: "\n".join(f"{name}: {line}" for name, line in zip(STATES, table(g, " ").split("\n"))),
    "pandas numbers": lambda g: labelled(g, ",", names="0123"),
    "pandas no index": lambda g: "0,1,2,3\n" + table(g, ","),
    "pandas print": lambda g: "   " + labelled(g, "  ", None),
    "pandas crosstab": lambda g: labelled(transposed(g), "  ", "to").replace("\n", "\nfrom\n", 1),
    "R write.csv": lambda g: (
        '"","V1","V2","V3","V4"\n' + "\n".join(f'"{n + 1}",{line}' for n, line in enumerate(table(g, ",").split("\n")))
    ),
    "R write.table": lambda g: labelled(g, " ", None, [f'"{name}"' for name in STATES]),
    "R print": lambda g: (
        "     [,1] [,2] [,3] [,4]\n"
        + "\n".join(f"[{n + 1},] {line}" for n, line in enumerate(table(g, " ").split("\n")))
    ),
    "R matrix": lambda g: f"G <- matrix(c({table(transposed(g), ', ', end=', ')}), nrow = 4)",
    "markdown": lambda g: "\n".join(f"| {line} |" for line in labelled(g, " | ").split("\n")).replace(
        "\n", "\n|---|---|---|---|---|\n", 1
    ),
    "pmatrix": lambda g: "$\\Gamma = \\begin{pmatrix}" + table(g, " & ", tex_fraction, ROW) + "\\\\ \\end{pmatrix}.$",
    "array with a factor": lambda g: (
        "\\begin{equation}\\label{G}\n\\mathbf\\Gamma = \\frac1{20}\n\\left[\\begin{array}{cc|cc}"
        + table(g, "&", twentieths, ROW)
        + "\\end{array}\\right]\\end{equation}"
    ),
    "bare factor": lambda g: (
        "0.05 \\begin{bmatrix}" + table(transposed(g), "&", twentieths, ROW) + "\\end{bmatrix}^\\top"
    ),
    "tabular": lambda g: (
        "\\begin{tabular}{l|rrrr}\\hline "
        + labelled(g, " & ", names=["$R$", "$L$", "$U$", "$D$"]).replace("\n", ROW)
        + "\\end{tabular}"
    ),
    "Mathematica": lambda g: "(* gamma *)\nG = {{" + table(g, ", ", str, "},\n {") + "}} // MatrixForm",
    "Mathematica factor": lambda g: "1/20 Transpose[{{" + table(transposed(g), ", ", twentieths, "}, {") + "}}];",
    "MATLAB": lambda g: "% gamma\nG = [" + table(g, " ", end="; % row\n") + "];",
    "MATLAB transposed": lambda g: "G = [" + table(transposed(g), ", ", twentieths, "\n") + "]' / 20;",
    "MATLAB display": lambda g: "G =\n\n    " + table(g, "    ", lambda x: f"{float(x):.4f}", "\n    "),
    "Julia": lambda g: "Γ = [" + table(g, " ", lambda x: f"{x.numerator}//{x.denominator}", "; ") + "]",
    "Julia display": lambda g: "4×4 Matrix{Float64}:\n " + table(g, "  ", end="\n "),
    "NumPy repr": lambda g: repr(np.array(g, dtype=np.float32)),
    "NumPy print": lambda g: str(np.array(g, dtype=float)),
    "NumPy source": lambda g: (
        f"import numpy as np\nG = np.array(\n    [[{table(g, ', ', twentieths, '], [')}],],\n) / 20\n"
    ),
    "SymPy": lambda g: repr(sympy.Matrix(g)),
    "SymPy rationals": lambda g: (
        "sp.Matrix([[" + table(g, ", ", lambda x: f"Rational({x.numerator}, {x.denominator})", "], [") + "]])"
    ),
    "rows in brackets": lambda g: "⎡" + table(g, "  ", str, "⎥\n⎢   ⎥\n⎢") + "⎦",
    "savetxt": lambda g: saved(np.array(g, dtype=float), np.savetxt),
    "savetxt float32": lambda g: saved(np.array(g, dtype=np.float32), np.savetxt),
    "sums of floats": lambda g: table(g, " ", lambda x: repr(sum([0.05] * int(20 * x), 0.0))),
    "npy": lambda g: saved(np.asfortranarray(np.array(g, dtype=">f8"))),
    "npy float32": lambda g: saved(np.array(g, dtype=np.float32)),
    "JSON": lambda g: json.dumps(np.array(g, dtype=float).tolist(), indent=1),
    "JSON strings": lambda g: json.dumps({"gamma": [[str(x) for x in row] for row in g]}),
    "JSON columns": lambda g: json.dumps(
        {a: {b: float(g[m][n]) for m, b in enumerate(STATES)} for n, a in enumerate(STATES)}
    ),
    "JSON records": lambda g: "[" + jumps(g, '{{"from": "{a}", "to": "{b}", "p": {p}}},')[:-1] + "]",
    "TOML": lambda g: f"gamma = {np.array(g, dtype=float).tolist()}".encode("utf-16"),
    "list": lambda g: "From;To;Probability\n" + jumps(g, "{a};{b};{p}\n"),
    "list in another order": lambda g: "p,target,source\n" + jumps(g, "{p},{b},{a}\n"),
    "list without a header": lambda g: jumps(g, "{a} {b} {p}\n"),
    "arrows": lambda g: jumps(g, "{a} -> {b}: {p}\n"),
    "unicode arrows": lambda g: "probabilities\n" + jumps(g, "{a}→{b} = {p}, "),
}


@pytest.mark.parametrize("form", FORMS)
def test_random_matrices_are_read_back(load, form):
    for seed in range(6):
        gamma = random_gamma(random.Random(seed), 4)
        spec = load(FORMS[form](gamma)).spec
        assert (spec.states, [list(row) for row in spec.weights]) == (tuple(STATES), gamma), FORMS[form](gamma)


@pytest.mark.parametrize("form", FORMS)
def test_damaged_text_gives_a_walk_or_our_own_error(load, form):
    generator = random.Random(form)
    content = FORMS[form](random_gamma(generator, 4))
    original, outcomes = content.encode() if isinstance(content, str) else content, set()
    for _ in range(40):
        try:
            outcomes.add(sum(row[0] for row in load(damaged(original, generator)).generator).expand())
        except OrthorunError as error:
            outcomes.add("input.dat" in str(error))
    assert outcomes <= {0, True}


@pytest.mark.parametrize(
    "content",
    [
        "1 - γ_F  γ_F\nγ_F  1−γ_F",
        "[1-gamma_F gamma_F; gamma_F 1 - gamma_F]",
        "{{1 - G, G}, {2 G/2, 1 - G}}".replace("G", r"Subscript[\[Gamma], F]"),
        r"\frac12 \begin{pmatrix} 2(1 - \gamma_{_F}) & 2\gamma_F \\ 2\gamma_F & 2 - 2\gamma_F \end{pmatrix}",
        ",R,L\nR,1-gamma_F,gamma_F\nL,gamma_F,1-gamma_F",
        "R <-> L: γ_F\nR -> R: 1 - γ_F\nL -> L: 1 - γ_F",
    ],
)
def test_symbolic_entries(load, content):
    p = sympy.Symbol("gamma_F")
    assert sympy.Matrix(load(content).spec.weights) == sympy.Matrix([[1 - p, p], [p, 1 - p]])


@pytest.mark.parametrize(
    "content",
    ["-2 3\n2 -3", "-2 2\n3 -3", "−2 3; 2 −3", "R -> L: 2\nL -> R: 3", "from,to,rate\nR,L,2\nL,R,3", "l,r,3\nr,l,2"],
)
def test_rates(load, content):
    assert load(content).generator == ((-2, 3), (2, -3))


def test_a_header_decides_between_rates_and_probabilities(load, refused, write):
    assert load("from,to,rate\nR,L,1\nL,R,1").spec.alpha is None
    assert load("R -> L: 1\nL -> R: 1").spec.alpha is not None
    assert "sum to 0.9" in refused("derive", write("from,to,probability\nR,L,0.9\nL,R,1", "a.csv"))


def test_orientation(load):
    assert "row = from" in load("0.9 0.1\n0.5 0.5").spec.notes[0].text
    assert load("0 1\n1 0").spec.notes == ()
    cyclic = "0 0 0 1\n0 0 1 0\n1 0 0 0\n0 1 0 0"
    assert load(cyclic).spec.notes[0].level is Level.WARNING
    by_rows, by_columns = (load(cyclic, direction=direction).spec for direction in ("rows", "columns"))
    assert (by_rows.notes, by_rows.weights) == ((), tuple(zip(*by_columns.weights)))
    with pytest.raises(OrthorunError, match=r"sum to 1\.4"):
        load("0.9 0.1\n0.5 0.5", direction="columns")


@pytest.mark.parametrize(
    "third", ["0.33", "0.333", "33.3%", "0.33333334", "0.33333333", "0.3333333333333333", "3.333333432674407959e-01"]
)
def test_thirds(load, third):
    spec = load(f"{third} 0 0 0\n{third} 0 1 0\n{third} 1 0 0\n0 0 0 1").spec
    assert ([row[0] for row in spec.weights], len(spec.notes)) == ([Fraction(1, 3)] * 3 + [0], 1)


@pytest.mark.parametrize("digits", ["0.1234567", "0.5000001", "0.123456789012345678901234567", "1e-20"])
def test_typed_decimals_stay_exact(load, digits):
    assert load(f"-{digits} 1\n{digits} -1").generator[1][0] == Fraction(digits)
    assert load(f"{digits} 1\n1-{digits} 0").spec.weights[0][0] == Fraction(digits)


@pytest.mark.parametrize(
    ("content", "causes"),
    [
        ("0.3 0 0 0\n0.3 1 0 0\n0.3 0 1 0\n0 0 0 1", ["state R", "0.9"]),
        ("0.5 0.2\n0.49 0.8", ["state R", "0.99"]),
        ("0.5 0.333\n0.5 0.669", ["state L", "1.002"]),
        ("1.2 0.5\n-0.2 0.5", ["R -> L", "negative"]),
        ("-1 2\n1 -3", ["state L", "not 0"]),
        ("0.5 0.5 0 0\n0.5 0.5 0 0\n0 0 1\n0 0 0 1", ["line 3 has 3 entries"]),
        ("0.5 0.5\n0.25 0.25\n0.25 0.25", ["square"]),
        (",R,X\nR,0,1\nL,1,0", ["labels differ", "'X'"]),
        ("Title;;;\n;R;L;U\nR;0;1;0\nL;1;0;0\nU;0;0;1\nD;0;0;0", ["'D' heads only a row"]),
        ("R 0 1 0\nL 1 0 0\nU 0 0 1\nD 0 0 0", ["a column is missing"]),
        ("from,to,rate\nR,L,\nL,R,", ["values is empty"]),
        (",R,R\nR,0,1\nR,1,0", ["twice"]),
        ("NaN 1\n1 0", ["row R, column R", "not a number"]),
        ("R -> L: 1\nR -> L: 2\nL -> R: 1", ["line 2", "twice"]),
        ("R -> L: 1\nL -> R", ["line 2", "expected a transition"]),
        ("G = [0 1; 1 0];\nG = G * G;", ["follows the matrix"]),
        ("A = [0 1; 1 0]\nB = [1 0; 0 1]", ["2 matrices"]),
        ("[0 1; 1 0]^2", ["only a factor"]),
        ("[[0, 1], [1, 0]", ["never closed"]),
        ("1-p 0\n2*p 1", ["state R", "1 + p"]),
        ("1-s s\ns 1-s", ["'s' is reserved"]),
        ("1/0 1\n1 0", ["division by zero"]),
        ("sqrt(-1) 1\n1 0", ["state R"]),
        ("__import__('os').getpid() 1\n1 0", ["row R, column R", "unexpected"]),
        ("1 0 0\n0 1 0\n0 0 1", ["3 states", "velocities"]),
        ("# nothing\n\n", ["empty"]),
        (b"PK\x03\x04rest of a workbook", ["save the sheet as CSV"]),
        (saved(np.array([[None, 1], [1, 0]])), ["pickled"]),
        (saved(np.eye(2))[:-3], ["cut short"]),
        ("gamma = [[0, 1], [1, 0]]\nintial = 'R'", ["did you mean 'initial'"]),
        ("gamma = [[0, 1], [1, 0]]\ninitial = 'stationery'", ["did you mean 'stationary'"]),
        ("gamma = [[0, 1], [1, 0]]\nalpha = [1, 2, 3]", ["alpha", "3 entries"]),
        ("gamma = [[0, 1], [1, 0]]\nvelocities = [[1, 0], [1]]", ["state L", "components"]),
        ("gamma = [[0, 1], [1, 0]]\nreset = -1", ["resetting rate is negative"]),
        ("gamma = [[0, 1], [1, 0]]\nvalues = { alhpa = 1 }", ["did you mean 'alpha'"]),
        ("gamma = [['p', 1], ['q', 0]]\nconstraints = ['p + 2*q = 1']", ["state R", "not 1"]),
        ("states = ['a', 'b']\nrates = [['a', 'c', 1]]", ["entry 1", "unknown state 'c'"]),
    ],
)
def test_bad_input_names_the_file_and_the_cause(refused, write, content, causes):
    message = refused("derive", write(content, "bad.txt"))
    assert all(cause in message for cause in ["bad.txt", *causes]), message


def test_every_name_is_a_plain_parameter(load):
    walk = load("rates = [['R', 'L', 'gamma*beta*lambda*E^2'], ['L', 'R', 'S + N + e + p1 + exp + 2^3']]")
    assert [p.name for p in walk.parameters] == ["E", "N", "S", "beta", "e", "exp", "gamma", "lambda", "p1", "v"]


def test_labels_give_the_velocities_in_any_order(load):
    v = sympy.Symbol("v")
    for states in ("DLRU", "SWEN"):
        spec = load(f"states = {list(states)}\ngamma = {np.eye(4, dtype=int).tolist()}").spec
        assert spec.velocities == ((0, -v), (-v, 0), (v, 0), (0, v))


def test_an_implied_order_of_states_is_said(load):
    walk = load("velocities = [1, -1, 0]\nrates = [['a', 'rest', 1], ['b', 'rest', 1]]")
    order, name = walk.spec.notes
    assert order == Note("with no 'states', each list was read in the order a, rest, b", Level.WARNING)
    assert (name.level, "'rest' has the velocity (-1)" in name.text) == (Level.WARNING, True)
