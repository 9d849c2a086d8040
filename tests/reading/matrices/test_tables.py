"""Measured tables: their labels, their marks in numbers, what their numbers are, and what stands around them."""

from fractions import Fraction

import pytest

from orthorun.errors import InputError
from orthorun.model.notes import Level
from tests.reading.helpers import STICKY, said

COUNTS = {"entries": "counts", "direction": "rows"}
RATES = {"entries": "rates", "direction": "rows"}
BODY = "0.9 0.1\n0.3 0.7"


@pytest.mark.parametrize(
    ("content", "states"),
    [
        (",Next Mode 0,Next Mode 1\nCurrent Mode 0,0.9,0.1\nCurrent Mode 1,0.3,0.7", "Mode 0|Mode 1"),
        ("     toS1 toS2\nfromS1 0.9 0.1\nfromS2 0.3 0.7", "S1|S2"),
        ("       to fast to slow\nfrom fast 0.9 0.1\nfrom slow 0.3 0.7", "fast|slow"),
        (",P(a),P(b)\na,0.9,0.1\nb,0.3,0.7", "a|b"),
        ("to_L,to_R\n0.7,0.3\n0.1,0.9", "R|L"),
        (",state.1,state.2\nstate 1,0.9,0.1\nstate 2,0.3,0.7", "state.1|state.2"),
        ("\tstate 1\tstate 2\nstate 1\t0.9\t0.1\nstate 2\t0.3\t0.7", "state 1|state 2"),
        ("slow run  fast run\n" + BODY, "slow run|fast run"),
        ("slow run 0.9 0.1\nfast run 0.3 0.7", "slow run|fast run"),
        ("   10 20\n10 0.9 0.1\n20 0.3 0.7", "10|20"),
        ("state,2,1\n1,0.3,0.7\n2,0.9,0.1", "2|1"),
        (",1,-1\n1,0.9,0.1\n-1,0.3,0.7", "1|-1"),
        ("10,20\n0.9,0.1\n0.3,0.7", "10|20"),
        (',"(0, 5]","(5, 10]"\n"(0, 5]",0.9,0.1\n"(5, 10]",0.3,0.7', "(0, 5]|(5, 10]"),
        (",start,end\nstart,0.9,0.1\nend,0.3,0.7", "start|end"),
        (",state,a,b\n1,a,0.9,0.1\n2,b,0.3,0.7", "a|b"),
        ("  faster slower\nslower 0.3 0.7\nfaster 0.9 0.1", "faster|slower"),
        (',"slow\nrun","fast\nrun"\n"slow\nrun",0.9,0.1\n"fast\nrun",0.3,0.7', "slow run|fast run"),
        ("to_a,to_b,,Remarks\n0.9,0.1,from_a,good\n0.3,0.7,from_b,poor", "a|b"),
        ("next,state,probability,by\n,,-,\nR,R,0.9,x\nL,R,0.1,x\nR,L,0.3,x\nL,L,0.7,x", "R|L"),
        ("2021,,\ncells,312,\n,a,b\na,0.9,0.1\nb,0.3,0.7\nSource: lab,,", "a|b"),
        ("state 1 state 2\n" + BODY, "state 1|state 2"),
        ("┌───┬─────┐\n│   │ a │ b │\n│ a │ 0.9 │ 0.1 │\n│ b │ 0.3 │ 0.7 │\n└───┴─────┘", "a|b"),
        ("from,to,prob_se,prob\nR,R,0.01,0.9\nR,L,0.01,0.1\nL,R,0.02,0.3\nL,L,0.02,0.7", "R|L"),
        (",V1,V2\nS1,0.9,0.1\nS2,0.3,0.7", "S1|S2"),
        (",S2,S1\n1,0.9,0.1\n2,0.3,0.7", "S2|S1"),
        ("forward backward\n" + BODY, "forward|backward"),
        ("# left right\n0.7 0.3\n0.1 0.9", "R|L"),
        ("Transition matrix\n" + BODY, "R|L"),
        ("> P\n     [,1] [,2]\n[1,]  0.9  0.1\n[2,]  0.3  0.7\n> ", "R|L"),
        ("round(P, 2)\n#>      [,1] [,2]\n#> [1,]  0.9  0.1\n#> [2,]  0.3  0.7", "R|L"),
        ("#     a   b\n# a 0.9 0.1\n# b 0.3 0.7", "a|b"),
        (",a,b\nunit,%,%\na,90,10\nb,30,70", "a|b"),
        ("a,b\n(%),(%)\n90,10\n30,70", "a|b"),
        ("0,9 0,1\n0,3 0,7", "R|L"),
        ("> P <- rbind(a = c(.9, .1),\n+   b = c(.3, .7))", "a|b"),
        ("P <- 0.1*t(cbind(c(7, 3), c(1, 9)))\nrownames(P) <- colnames(P) <- c('L', 'R')", "R|L"),
        ("s <- c('a', 'b')\nmatrix(data = c(9, 1, 3, 7), byrow = TRUE, nrow = 2,\n dimnames = list(s, s))/10", "a|b"),
        ('structure(c(0.9, 0.3, 0.1, 0.7), dim = c(2L, 2L), dimnames = list(c("a", "b"), NULL))', "a|b"),
        ("G = [9 1; 3 7] ...\n / 10", "R|L"),
        ("\\begin{tabular}{lrr} & S1 & S2 \\\\ S1 & 0.9 & 0.1 \\\\ S2 & 0.3 & 0.7 \\end{tabular}", "S1|S2"),
        ('{"to_a": {"from_a": 0.9, "from_b": 0.3}, "to_b": {"from_a": 0.1, "from_b": 0.7}}', "a|b"),
        ("  Var1 Var2 Freq\n1 R R 9\n2 R L 1\n3 L R 3\n4 L L 7", "R|L"),
        ("next,state,p\nR,R,0.9\nL,R,0.1\nR,L,0.3\nL,L,0.7", "R|L"),
        ("i,j,p\n0,0,0.9\n0,1,0.1\n1,0,0.3\n1,1,0.7", "0|1"),
        ("from,to,count,prob\nR,R,8,0.9\nR,L,1,0.1\nL,R,3,0.3\nL,L,7,0.7", "R|L"),
        ("from,to,share\nR,R,90\nR,L,10\nL,R,30\nL,L,70", "R|L"),
        ("# to,from,count\nR,R,9\nL,R,1\nR,L,3\nL,L,7", "R|L"),
        ("from state  to state  n\na b  a b  9\na b  a c  1\na c  a b  3\na c  a c  7", "a b|a c"),
    ],
)
def test_labels_and_layouts(load, content, states):
    spec = load(content).spec
    assert ("|".join(spec.states), spec.weights) == (states, STICKY)


@pytest.mark.parametrize(
    "content",
    [
        ",from_a,from_b\nto_a,90,3\nto_b,10,7",
        "state,Next a,Next b\na,9,1\nb,6,14",
        "state\\next state,a,b\na,9,1\nb,6,14",
        ",a (t+1),b (t+1)\na (t),9,1\nb (t),6,14",
        ",,To,\n,,a,b\nFrom,a,9,1\n,b,6,14",
        "    to\nfrom  a  b\n   a 90 10\n   b  3  7",
        "next   a   b  All\nstate\na  90  10 100\nb 3 7 10\nAll 93 17 110",
        "Counts (by rows)\n9 1\n6 14",
        'from,a,b\na,"1,800",200\nb,"3,000","7,000"',
        "from;a;b\na;1.800;200\nb;3.000;7.000",
        "from\ta\tb\na\t1 800\t200\nb\t3'000\t7'000",
        "from a b\na 1,800,000 200,000\nb 3 7",
    ],
)
def test_counts_whose_labels_give_the_direction(load, content):
    assert load(content, entries="counts").spec.weights == STICKY


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("0 1200\n2.5 0", RATES),
        ("- 1200\n2.5 -", RATES),
        (",R,L\nR,NA,1200\nL,2.5,NA", RATES),
        ("0 2.5\n1200 0", {"entries": "rates", "direction": "columns"}),
        ("-1200 1200\n2.5 -2.5", {"entries": "rates"}),
        ("from;to;rate\nR;L;1.200\nL;R;2,5", {}),
        ("from;to;rate\nR;L;1.200,0\nL;R;2,5", {}),
        ('from,to,rate\nR,L,"1,200.00"\nL,R,2.5', {}),
        ("from,to,rate\n,,1/s\nR,L,1200\nL,R,2.5", {}),
        ("from,to,rate\nR,R,-1200\nR,L,1200\nL,R,2.5\nL,L,-2.5", {}),
        (",R,L\n,Hz,Hz\nR,-1200,1200\nL,2.5,-2.5", {}),
        (",R (1/s),L (1/s)\nR,-1200,1200\nL,2.5,-2.5", {}),
        ("Q = 2×2\n10^3 ×\n-1.2 1.2\n0.0025 -0.0025", {}),
        ("-1.2,1.2\n0.0025,-0.0025\n×10³,", {}),
        ("Q = 1e3 * ...\n[-1.2 1.2; 0.0025 -0.0025]", {}),
        ("1.0e+03 *\n Column 1:\n-1.2\n0.0025\n Column 2:\n1.2\n-0.0025", {}),
    ],
)
def test_rates(load, content, options):
    assert load(content, **options).generator == ((-1200, Fraction(5, 2)), (1200, Fraction(-5, 2)))


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (f"Measured at 20 C in water\n{BODY}\nFrom 312 cells in all", ["line 1", "line 4"]),
        (f"# run 7\n{BODY}  # and 8", ["line 1", "line 3"]),
        ("n = 250;\nG = [0.9 0.1; 0.3 0.7]; % in 2021\n\ndisp(3)", ["line 1", "line 2", "line 4"]),
        (
            "Table 2 of 3\n\\begin{pmatrix} 0.9 & 0.1 \\\\ 0.3 & 0.7 \\end{pmatrix}\n\nfor 12 cells",
            ["line 1", "line 4"],
        ),
        (",a,b,Total\na,0.9,0.1,1\nb,0.3,0.7,1\nTotal,1.2,0.8,2", ["line 4", "last column"]),
        ("Trial 4\nR -> R: 0.9\nR -> L: 0.1\nL -> R: 0.3\nL -> L: 0.7", ["line 1"]),
        ("slow fast\n" + BODY, ["line 1", "not read as labels"]),
    ],
)
def test_what_is_skipped_is_named(load, content, named):
    walk = load(content)
    assert (walk.spec.weights, [place for place in named if place not in said(walk)]) == (STICKY, [])


@pytest.mark.parametrize(
    ("content", "options", "doubt"),
    [
        ("Rates in units of 10^3 per hour\n-2 2\n3 -3", {}, "line 1 may give a scale"),
        ("from,to,rate (x1000)\nR,L,2\nL,R,3", {}, "line 1 may give a scale"),
        ("a,b,weight\nR,L,2\nL,R,3", {}, "from 'a' to 'b'"),
        ("from,to,tau\nR,L,2\nL,R,3", {}, "under 'tau' were read as rates"),
        ("from;to;rate\nR;L;1,200\nL;R;3", {}, "if it is 1200"),
        (",2,\n3,,1\n1,1,", {**RATES, "velocities": "polygon"}, "the blank in line 1"),
        ("5 2\n3 7", RATES, "the diagonal was skipped"),
        ("0 100\n100 0", {}, "--entries rates"),
        ("from,to,x\nR,R,9\nR,L,1\nL,R,3\nL,L,8", {}, "--entries counts"),
        ("R R 0.9\nR L 0.2\nL R 0.3\nL L 0.7", {}, "sum to 1.1"),
        ("from,to,count\nR,R,9.5\nR,L,1\nL,R,3\nL,L,8", {}, "only whole numbers"),
        ("9 1 10\n3 7 10\n12 8 20", {**COUNTS, "velocities": "polygon"}, "sums of the others"),
        ("from,to,rate\nR,L,2\nL,R,3", {"entries": "counts"}, "overrides"),
        ("to\\from,R,L\nR,9,1\nL,3,7", COUNTS, "overrides"),
    ],
)
def test_doubts_are_warnings(load, content, options, doubt):
    assert doubt in said(load(content, **options), Level.WARNING)


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ('from,to,rate\nR,L,"1,200"\nL,R,3', {}, "line 2: '1,200' may be 1200"),
        ("from,to,rate\nR,L,1,200\nL,R,2,500", {}, "line 2 .* a comma inside a number"),
        ("from,to,count\nR,R,3\nR,L,\nL,R,2", {}, "line 3: .* blank"),
        (",R\nR,0.9\nL,0.3", {}, "square|line 1"),
        ("state,next_state\nR,R\nR,L\nL,R\nL,L", {}, "square"),
        ("from to rate\nR L 2\nL R 3\nL L", {}, "line 4 has 2 entries"),
        ("R L\nL R 3\nL U 1\nU R 2", {}, "line 1"),
        ("1\n" + BODY, {}, "line 1 has 1 entries"),
        ("0.9 ± 0.01,0.1 ± 0.01\n0.3 ± 0.02,0.7 ± 0.02", {}, "uncertainties"),
        ("9 1\n0 0", COUNTS, "state L .* all 0"),
        ("9 -1\n3 7", COUNTS, "R -> L is negative"),
        ("-2 2\n3 -4", RATES, "state L .* not 0"),
        ("-2 2\n3 -3", {"entries": "probabilities"}, "sum to|negative"),
        ("30 30 30\n50 25 25\n0 10 90", {}, "state 1 .* 90, not 100"),
        ("to,a,b\na,0.9,0.1\nb,0.3,0.7", {}, "--from rows"),
        ("   0    1  ...    8\n0  0.1  0.2  ...  0.3\n1  0.1  0.2  ...  0.3", {}, "shortened"),
        ("103 ×\n-1.2 1.2\n0.4 -0.4", {}, "write it as 1e3"),
        ("Columns 1 through 2\n1 0\n0 1\n1 0\nColumn 4\n0\n0\n0", {}, "starts with column 3"),
        ("G = [9 1; 3 7]; G = G/10", {}, "follows the matrix"),
        ("P <- rbind(c(9, 1), c(3, 7))\nP <- P/rowSums(P)", {}, "follows the matrix"),
        ("rbind(c(0.9, 0.1), rep(0.5, 2))", {}, "written out"),
    ],
)
def test_refusals_name_the_cause(load, content, options, cause):
    with pytest.raises(InputError, match=cause):
        load(content, **options)


@pytest.mark.parametrize(
    ("content", "states"),
    [
        ("Transition probability matrix\n0 1 0\n0 0 1\n1 0 0", "1 2 3"),
        ("Fitted rates (1/s)\n-1 1 0\n0 -1 1\n1 0 -1", "1 2 3"),
        ("from to rate\na b 1\nb c 1\nc a 1", "a b c"),
        ("Rates of cells\nfrom to rate\na b 1\nb c 1\nc a 1", "a b c"),
        ("to from rate\nb a 1\nc b 1\na c 1", "a b c"),
        ("My walk, measured twice\na  b  c\na  0  1  0\nb  0  0  1\nc  1  0  0\n\nSource: lab", "a b c"),
        ("from,to,rate\na,a,1 - p\na,b,1\nb,c,1\nc,a,1", "a b c"),
    ],
)
def test_small_whole_numbers_are_not_taken_for_labels(load, content, states):
    walk = load(content, velocities="polygon", direction="rows")
    moves = [[weight if m != n else 0 for n, weight in enumerate(row)] for m, row in enumerate(walk.spec.weights)]
    assert (" ".join(walk.spec.states), moves) == (states, [[0, 0, 1], [1, 0, 0], [0, 1, 0]])


def test_blank_zeros_of_a_symmetric_matrix_are_no_labels(load):
    assert load(",0.3,0.7\n0.3,0.7,\n0.7,,0.3", velocities="polygon").size == 3
    assert load(",2,5\n2,,3\n5,3,", velocities="polygon", entries="rates").size == 3


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ("vorwärts", "rückwärts")),
        ("cp1252", ("arrière", "côté")),
        ("cp1252", ("atrás", "años")),
        ("cp1250", ("běh", "otočka")),
        ("cp1250", ("w górę", "w dół")),
        ("cp1251", ("бег", "покой")),
        ("cp1253", ("δεξιά", "αριστερά")),
        ("cp1253", ("α", "β")),
        ("mac_roman", ("arrêt", "marché")),
        ("mac_roman", ("vorwärts", "rückwärts")),
        ("cp850", ("vorwärts", "zurück")),
        ("cp932", ("前進", "後退")),
        ("gb18030", ("前进", "后退")),
    ],
)
def test_short_files_in_legacy_code_pages(load, encoding, names):
    walk = load(",{0},{1}\r\n{0},0.9,0.1\r\n{1},0.3,0.7".format(*names).encode(encoding))
    assert (walk.spec.states, "save it as UTF-8" in said(walk, Level.WARNING)) == (names, True)
