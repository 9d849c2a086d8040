"""Writes tests/data/matrices/released.jsonl: generated inputs, and the walk that each release made of them.

    python -m tests.reading.record_releases a591605=CHECKOUT 23a42ea=CHECKOUT

Each release runs in its own checkout, so nothing in the record comes from today's readers.
"""

import itertools
import json
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

RECORD = Path(__file__).parent.parent / "data" / "matrices" / "released.jsonl"
NAMES = [
    ["R", "L"], ["L", "R"], ["left", "right"], ["grow", "shrink"], ["A", "B"], ["1", "2"], ["+", "-"],
    ["backward", "forward"], ["forward", "backward"], ["run", "pause"], ["minus", "plus"],
    ["R", "L", "U", "D"], ["up", "down", "left", "right"], ["N", "E", "S", "W"], ["a", "b", "c", "d"],
]  # fmt: skip
HEADINGS = [
    "freq", "Freq", "frequency", "count", "n", "events", "k", "value", "weight", "p", "probability", "rate", "k (1/s)",
]  # fmt: skip
VALUES = ["whole", "decimal", "padded", "symbol", "probability", "fraction"]


def outflow(draw, values, count):
    """The entries for leaving one state."""
    if values in ("probability", "fraction", "percent"):
        cuts = [0, *sorted(draw.sample(range(1, 20), count - 1)), 20]
        parts = [high - low for low, high in itertools.pairwise(cuts)]
        write = {"probability": lambda n: f"{n / 20:g}", "fraction": "{}/20".format, "percent": lambda n: f"{5 * n}%"}
        return [write[values](part) for part in parts]
    write = {
        "whole": lambda: str(draw.randint(2, 40)),
        "decimal": lambda: f"{draw.randint(1, 99) / 40 + 0.01:.4g}",
        "padded": lambda: f"0.0{draw.randint(1, 9)}0",
        "symbol": lambda: draw.choice(["a_1", "b_1", "2*w", "w_on"]),
    }
    return [write[values]() for _ in range(count)]


def transitions(draw, heading, values, stays):
    names, rows = draw.choice(NAMES), []
    for origin in names:
        targets = [name for name in names if stays or name != origin]
        rows += [[origin, *pair] for pair in zip(targets, outflow(draw, values, len(targets)))]
    if heading == "arrows":
        return names, "".join("{} -> {}: {}\n".format(*row) for row in rows)
    header = [[*draw.choice([["from", "to"], ["source", "target"], ["From", "To"]]), heading]] if heading else []
    separator = draw.choice(",,;\t")
    return names, "".join(separator.join(row) + "\n" for row in header + rows)


def matrix(draw):
    names, values = draw.choice(NAMES), draw.choice(["probability", "fraction", "percent", "generator"])
    rows = [outflow(draw, "whole" if values == "generator" else values, len(names)) for _ in names]
    for n, row in enumerate(rows if values == "generator" else ()):
        row[n] = str(int(row[n]) - sum(map(int, row)))
    if by_columns := draw.random() < 0.5:
        rows = [list(column) for column in zip(*rows)]
    form = draw.choice(["bare", "labelled", "corner", "nested", "matlab", "latex", "model", "model"])
    separator, title = draw.choice(",;\t "), draw.choice(["", "", "# measured\n", "Transition matrix\n"])
    if form == "model":
        keys = {"gamma": rows, "states": names}
        options = {
            "velocities": "line" if len(names) == 2 else draw.choice(["square", "polygon"]),
            "initial": draw.choice(["stationary", "uniform", names[-1], list(range(len(names)))]),
            "from": "columns" if by_columns else "rows",
        }
        keys |= {key: value for key, value in options.items() if draw.random() < 0.5}
        return names, "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items())
    if form in ("labelled", "corner"):
        corner = ("to\\from" if by_columns else "from\\to") if form == "corner" else ""
        rows = [[corner, *names], *([name, *row] for name, row in zip(names, rows))]
        return names, title + "".join(separator.join(row) + "\n" for row in rows)
    body = r" \\ ".join(" & ".join(row) for row in rows).replace("%", r"\%")
    return [], {
        "bare": title + "".join(separator.join(row) + "\n" for row in rows),
        "nested": "[" + ",\n ".join("[" + ", ".join(row) + "]" for row in rows) + "]\n",
        "matlab": "G = [" + "; ".join(" ".join(row) for row in rows) + "];\n",
        "latex": rf"\begin{{pmatrix}} {body} \end{{pmatrix}}",
    }[form]


def cases():
    draw = random.Random(0)
    for heading, values, stays in itertools.product([*HEADINGS, "", "arrows"], VALUES, (False, True, False, True)):
        names, text = transitions(draw, heading, values, stays)
        yield {"text": text, "names": names, "heading": heading, "values": values, "stays": stays}
    for _ in range(200):
        names, text = matrix(draw)
        yield {"text": text, "names": names}


def meaning(walk):
    """The rates, the velocities and the start, by the names of the states, as SymPy prints them."""
    spec, generator = walk._walk.spec, walk._walk.generator
    pairs = itertools.permutations(enumerate(spec.states), 2)
    return {
        "rates": {f"{origin}>{target}": str(generator[m][n].expand()) for (n, origin), (m, target) in pairs},
        "velocities": {state: " ".join(map(str, each)) for state, each in zip(spec.states, spec.velocities)},
        "initial": spec.initial and dict(zip(spec.states, map(str, spec.initial))),
    }


def read_all():
    """With whichever orthorun this process imports. None stands for a refusal."""
    import orthorun

    with tempfile.TemporaryDirectory() as folder:
        for case in cases():
            (path := Path(folder) / "input.dat").write_text(case["text"], encoding="utf-8")
            try:
                yield meaning(orthorun.load(path))
            except orthorun.OrthorunError:
                yield None


def record(checkouts):
    read = {}
    for release, folder in checkouts.items():
        environment = os.environ | {"PYTHONPATH": folder}
        run = subprocess.run([sys.executable, "-P", __file__], env=environment, capture_output=True, check=True)
        read[release] = json.loads(run.stdout)
    lines = []
    for n, case in enumerate(cases()):
        walks = {}  # releases that agree share an entry
        for release in read:
            if read[release][n]:
                walks.setdefault(json.dumps(read[release][n], sort_keys=True), []).append(release)
        if walks:
            readings = {" ".join(releases): json.loads(walk) for walk, releases in walks.items()}
            lines.append(json.dumps(case | {"read": readings}, separators=",:") + "\n")
    RECORD.write_text("".join(lines), encoding="utf-8")


if __name__ == "__main__":
    if sys.argv[1:]:
        record(dict(word.split("=", 1) for word in sys.argv[1:]))
    else:
        print(json.dumps(list(read_all())))
