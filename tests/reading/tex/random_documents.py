"""Random LaTeX documents that pdflatex accepts, and the comparison of our numbers with the ones it prints.

Each row is `f = N \\rate`, with its own N, and its label holds both N and the meaning of \\rate at that place.
"""

import random
import re
import subprocess

from orthorun.reading.tex.document.reader import read_document
from orthorun.reading.tex.tokens import spelled

ARTICLES = ["article", "scrartcl", "amsart", "elsarticle", "revtex4-2", "revtex4-1", "revtex4", "IEEEtran", "mnras"]
BOOKS = ["report", "book", "memoir", "scrbook", "scrreprt", "amsbook"]
OPTIONS = {"revtex4-2": ["aps,pre", "prl", "eqsecnum", "aip,jcp", "rmp"], "memoir": ["article", ""]}
OPTIONS |= {
    "revtex4-1": ["prl", "aip", "prb,eqsecnum"],
    "revtex4": ["prl", "pre", "eqsecnum"],
    "article": ["fleqn", ""],
}

PREAMBLE = r"""
\newcommand{\rate}{a} % \def\extra{}
\newif\ifdraft \newboolean{long} \newtoggle{arxiv} \newcounter{saved} \def\version{two} \def\two{two}
\def\be{\begin{equation}} \def\ee{\end{equation}} \let\nn\nonumber
\long\def\bal#1\eal{\begin{align}#1\end{align}}
\newcommand{\eq}[2][]{\begin{equation}#2#1\end{equation}}
\NewDocumentCommand{\show@}{s m}{\IfBooleanTF{#1}{\begin{equation*}#2\end{equation*}}{\begin{equation}#2\end{equation}}}
\NewDocumentEnvironment{twice}{+b}{\begin{gather}#1\end{gather}}{}
\newenvironment{smallalign}{\small\align}{\endalign}
\newcommand{\hide}[1]{} \newcommand{\keep}[1]{#1}
\newcommand{\numberthis}{\addtocounter{equation}{1}\tag{\theequation}}
\newtheorem{fact}[equation]{Fact} \newtheorem{rule@}{Rule}[section]
""".replace("@", "x")

TESTS = [
    r"\ifdraft",
    r"\iftrue",
    r"\iffalse",
    r"\unless\ifdraft",
    r"\ifx\version\two",
    r"\ifx\extra\undefined",
    r"\ifdefined\extra",
    r"\ifnum\value{equation}>2 ",
    r"\ifodd\value{section}",
    r"\ifnum\numexpr\value{equation}*2-1\relax<7 ",
    r"\expandafter\ifx\csname extra\endcsname\relax",
    r"\if a\rate",
    r"\ifcase\value{section}",
    r"\ifmmode",
]
CHOICES = [
    r"\ifthenelse{\boolean{long}}",
    r"\ifthenelse{\equal{\rate}{a}\AND\NOT\boolean{draft}}",
    r"\ifthenelse{\value{equation}>3\OR\(\boolean{long}\and\isodd{\value{section}}\)}",
    r"\ifthenelse{\NOT\boolean{long}\OR\boolean{draft}}",
    r"\iftoggle{arxiv}",
    r"\nottoggle{arxiv}",
    r"\ifbool{draft}",
    r"\ifdef{\extra}",
    r"\ifdefstring{\rate}{b}",
    r"\ifnumgreater{\value{equation}}{4}",
    r"\IfFileExists{absent.tex}",
]
UNDECIDED = [r"\ifdim\textwidth>300pt ", r"\ifdim\textwidth<300pt ", r"\ifvmode ", r"\ifodd\value{page} "]
STATEMENTS = [
    *(rf"\renewcommand{{\rate}}{{{letter}}}" for letter in "abc"),
    r"\def\rate{d}",
    r"\gdef\rate{e}",
    r"\global\let\rate\two",
    r"\edef\rate{\version}",
    r"\providecommand{\rate}{p}",
    r"\def\extra{}",
    r"\let\extra\undefined",
    r"\def\version{one}",
    r"\drafttrue",
    r"\draftfalse",
    r"\global\drafttrue",
    r"\setboolean{long}{true}",
    r"\setboolean{long}{false}",
    r"\toggletrue{arxiv}",
    r"\settoggle{arxiv}{false}",
    r"\stepcounter{equation}",
    r"\addtocounter{equation}{2}",
    r"\setcounter{equation}{0}",
    r"\setcounter{saved}{\value{equation}}",
    r"\setcounter{equation}{\value{saved}}",
    r"\renewcommand{\theequation}{S\arabic{equation}}",
    r"\renewcommand{\theequation}{\thesection.\roman{equation}}",
    r"\def\theequation{\Roman{section}-\arabic{equation}}",
    r"\renewcommand{\thesection}{S\arabic{section}}",
    r"\numberwithin{equation}{section}",
    r"\numberwithin{equation}{subsection}",
    r"\counterwithin*{equation}{section}",
    r"\counterwithout{equation}{section}",
    r"\setcounter{secnumdepth}{1}",
    r"\setcounter{secnumdepth}{-1}",
    r"\setcounter{secnumdepth}{3}",
    r"\begin{fact}Text.\end{fact}",
    r"\begin{rulex}Text.\end{rulex}",
    r"Text with $a$$b$, 50\% and \emph{more} [0, 1).",
]
HEADINGS = [r"\section{A}", r"\section[b]{B}", r"\section*{C}", r"\subsection{D}", r"\section{E $x$}"]


class Author:
    """Writes one document. With `undecided`, it also uses tests that only TeX can decide."""

    def __init__(self, seed, *, undecided=False, kind=None):
        self.random, self.undecided = random.Random(seed), undecided
        self.kind = kind or self.random.choice(ARTICLES + BOOKS)
        self.files, self.rows = {}, 0

    def row(self, tab=""):
        self.rows += 1
        return rf"f {tab}= {self.rows} \rate \label{{l{self.rows}\rate}}"

    def aligned(self, tab, marks):
        def one():
            mark = self.random.choice(["", "", *marks])
            if mark in (r"\nn", r"\notag", r"\IEEEnonumber"):
                return f"g {tab}= 0 {mark}"
            return f"{mark.replace('T', f'T{self.rows}')} {self.row(tab)}"

        breaks = [r" \\ ", r" \\[2mm] ", " \\\\*\n"]
        return one() + "".join(self.random.choice(breaks) + one() for _ in range(self.random.randrange(3)))

    def display(self):
        ams = [r"\nn", r"\notag", r"\tag{T}", r"\tag*{T}"]
        ieee = [r"\IEEEnonumber", r"\IEEEyessubnumber", r"\IEEEyesnumber\IEEEyessubnumber"]
        forms = [
            lambda: wrapped("equation", self.row()),
            lambda: wrapped("equation", self.row()),
            lambda: wrapped("equation", r"g = 0 \nonumber"),
            lambda: wrapped("equation", rf"{self.row()} \tag{{T{self.rows}$'$}}"),
            lambda: wrapped("equation", wrapped("split", r"g &= 0 \\ &= 0") + self.row()),
            lambda: wrapped("equation*", "g = 0") + r"\[ g = 0 \] $$ g = 0 $$",
            lambda: wrapped("multline", rf"{self.row()} \\ + 0"),
            lambda: wrapped("eqnarray", self.aligned("&", [r"\nn"])),
            lambda: wrapped("eqnarray*", r"g &=& 0 \\ g &=& 0"),
            lambda: wrapped(self.random.choice(["align", "flalign", "smallalign"]), self.aligned("&", ams)),
            lambda: wrapped(self.random.choice(["gather", "twice"]), self.aligned("", ams)),
            lambda: wrapped("alignat", "{2}" + self.aligned("&", ams)),
            lambda: wrapped("align", self.row("&") + r" \\"),
            lambda: wrapped("align", rf"{self.row('&')} \intertext{{and}} {self.row('&')} \\ \intertext{{so}} g &= 0"),
            lambda: wrapped("align", self.row("&") + wrapped("cases", r"1 & a \\ 2 & b") + r"\sum_{\substack{a\\b}}"),
            lambda: wrapped("align*", rf"g &= 0 \\ {self.row('&')} \numberthis"),
            lambda: wrapped("empheq", r"[left=\empheqlbrace]{align}" + self.aligned("&", [r"\nn"])),
            lambda: rf"\be {self.row()} \ee ",
            lambda: rf"\bal {self.aligned('&', ams)} \eal ",
            lambda: rf"\eq{{{self.row()}}} \eq[\nonumber]{{g = 0}}",
            lambda: rf"\showx{{{self.row()}}} \showx*{{g = 0}}",
        ]
        if self.kind == "IEEEtran":
            forms += [lambda: wrapped("IEEEeqnarray", "{rl}" + self.aligned("&", ieee))] * 4
        return "Text " + self.random.choice(forms)()

    def part(self, depth):
        name = f"part{len(self.files)}"
        self.files[f"{name}.tex"] = ""
        self.files[f"{name}.tex"] = self.blocks(depth) + self.random.choice(["", "\\endinput\n" + self.display()])
        return self.random.choice([rf"\input{{{name}}}", rf"\input{{{name}.tex}}", rf"\input {name} "])

    def subequations(self, depth):
        return wrapped("subequations", self.display() + self.display())

    def block(self, depth):
        def inner():
            return self.blocks(depth - 1)

        choice = self.random.choice
        forms = [self.display] * 7 + [lambda: choice(STATEMENTS)] * 5 + [lambda: choice(HEADINGS)] * 2
        if depth:
            forms += [
                lambda: f"{choice(TESTS)} {inner()} \\fi",
                lambda: f"{choice(TESTS)} {inner()} \\else {inner()} \\fi",
                lambda: f"{choice(CHOICES)}{{{inner()}}}{{{inner()}}}",
                lambda: choice(["\\relax{%s}", r"\begingroup %s \endgroup", r"\hide{%s}", r"\keep{%s}"]) % inner(),
                lambda: wrapped(choice(["quote", "center"]), "Text " + self.display() + choice(STATEMENTS)),
                lambda: self.subequations(depth),
                lambda: self.part(depth - 1),
            ]
        if self.kind.startswith("scr"):
            forms += [lambda: choice([r"\addsec{F}", r"\addchap{G}" if self.kind in BOOKS else ""])]
        if depth and self.undecided:
            forms += [lambda: f"{choice(UNDECIDED)} {inner()} \\else {inner()} \\fi"]
        return choice(forms)()

    def blocks(self, depth, most=3):
        return "\n".join(self.block(depth) for _ in range(self.random.randint(1, most))) + "\n"

    def unread(self):
        hidden = self.display()
        return self.random.choice([wrapped("verbatim", hidden), wrapped("comment", hidden), r"\verb|\be|"]) + "\n"

    def document(self):
        choice = self.random.choice
        heading = r"\chapter{H}" if self.kind in BOOKS else r"\section{H}"
        matter = self.kind in ("book", "memoir", "scrbook", "amsbook")
        stages = [r"\frontmatter", heading, r"\mainmatter"] if matter else []
        stages += ["", heading, heading.replace("{", "*{"), heading, r"\appendix", heading, heading]
        stages += [r"\backmatter", heading] if matter else []
        body = "".join(f"{stage}\n{self.blocks(2, 4)}{self.unread()}\n" for stage in stages)
        packages = "amsmath,ifthen,etoolbox,verbatim,empheq" + choice(["", ",hyperref", ",xcolor,graphicx"])
        opening = rf"\documentclass[{choice(OPTIONS.get(self.kind, ['']))}]{{{self.kind}}}\usepackage{{{packages}}}"
        self.files["macros.sty"] = PREAMBLE
        preamble = choice([PREAMBLE, r"\usepackage{macros}", r"\input{macros.sty}"])
        return self.files | {"main.tex": f"{opening}\n{preamble}\n{wrapped('document', body)}\n"}


def wrapped(environment, body):
    separator = "" if body[0] in "[{" else "\n"
    return f"\\begin{{{environment}}}{separator}{body}\n\\end{{{environment}}}"


# IEEEtran loads Times and Courier. A small TeX Live lacks them, and spends ten seconds on finding that out.
FONTS = "".join(
    rf"\DeclareFontFamily{{OT1}}{{{family}}}{{}}\DeclareFontShape{{OT1}}{{{family}}}{{m}}{{n}}{{<->cmr10}}{{}}"
    for family in ("ptm", "pcr")
)


def printed_numbers(folder, files, runs=1):
    """The number of each label according to pdflatex, and its complaints. No .aux file is left behind."""
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    for _ in range(runs):
        command = ["pdflatex", "-draftmode", "-interaction=batchmode", "-no-shell-escape", "-jobname=main"]
        subprocess.run(
            [*command, FONTS + r"\input{main.tex}"], cwd=folder, capture_output=True, check=False, timeout=60
        )
    numbers = {}
    for aux in sorted(folder.rglob("*.aux")):
        for label, rest in re.findall(r"(?m)^\\newlabel\{(l[^{}@]*)\}\{(.*)", aux.read_text(errors="replace")):
            rest = re.sub(r"^\{\\M@TitleReference ", "", rest)  # memoir adds the title of the section
            end = next(n for n in range(1, len(rest) + 1) if rest.count("{", 0, n) == rest.count("}", 0, n))
            numbers[label] = re.sub(r"\\[A-Za-z]+|[{}$ ~]", "", rest[:end]).replace("--", "-")
        aux.unlink()
    return numbers, re.findall(r"(?m)^!.*", (folder / "main.log").read_text(errors="replace"))


def compared(path, truth):
    """Our mistakes, and the labels whose numbers we refuse to give."""
    mistakes, given = [], set()
    for display in read_document(path).displays:
        for line in display.lines:
            for label in (label for label in line.labels if label[0] == "l" and not display.doubt):
                text = spelled(line.tokens)
                if label not in truth or ("=" in text and f"={label[1:]}" not in text.replace("=&", "=")):
                    mistakes.append(f"{label} is not printed as {text}")
                elif not line.doubt and line.number != truth[label]:
                    mistakes.append(f"{label} is {truth[label]}, and not {line.number}")
                elif not line.doubt:
                    given.add(label)
    return mistakes, sorted(truth.keys() - given)
