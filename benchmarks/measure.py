"""Time and memory of whole processes, and the value of an answer at one point."""

import json
import re
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import mpmath

# A child inherits the peak memory of its parent, so it is started from a process that has almost none.
_LAUNCHER = """
import os, signal, sys, time
start = time.perf_counter()
silent = [(os.POSIX_SPAWN_OPEN, 2, os.devnull, os.O_WRONLY, 0)]
child = os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ, file_actions=silent, setpgroup=0)
signal.signal(signal.SIGALRM, lambda *_: os.killpg(child, signal.SIGKILL))
signal.alarm(int(sys.argv[1]))
_, status, usage = os.wait4(child, 0)
print(status, time.perf_counter() - start, usage.ru_maxrss, file=sys.stderr)
"""


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    output: str | None  # None if it was stopped, or failed


def run(command: Sequence[object], limit: int = 600, repeats: int = 1) -> Run:
    """The quickest of `repeats` runs."""
    runs = []
    for _ in range(repeats):
        with tempfile.TemporaryFile("w+") as output:
            launcher = [sys.executable, "-S", "-c", _LAUNCHER, str(limit), *map(str, command)]
            status, seconds, kilobytes = subprocess.run(
                launcher, stdout=output, stderr=subprocess.PIPE, check=True
            ).stderr.split()
            output.seek(0)
            runs.append(Run(float(seconds), int(kilobytes) / 1024, None if int(status) else output.read()))
    return min(runs, key=lambda each: each.seconds)


def orthorun(*arguments: object, repeats: int = 1) -> Run:
    """A command that has to succeed."""
    result = run([sys.executable, "-m", "orthorun", *arguments], repeats=repeats)
    if result.output is None:
        raise SystemExit(f"orthorun failed on: {' '.join(map(str, arguments))}")
    return result


class _Reader:
    """Evaluates an answer token by token, because these sums are too long for Python's own parser."""

    def __init__(self, text: str, names: dict[str, Any]) -> None:
        self.tokens, self.at, self.names = [*re.findall(r"\w+|\*\*|\S", text), ""], 0, names

    def take(self, *expected: str) -> str:
        if expected and self.tokens[self.at] not in expected:
            return ""
        self.at += 1
        return self.tokens[self.at - 1]

    def sum(self) -> Any:
        total = self.product()
        while self.tokens[self.at] in ("+", "-"):
            total += self.product()
        return total

    def product(self) -> Any:
        value = (-1 if self.take("+", "-") == "-" else 1) * self.power()
        while operator := self.take("*", "/"):
            value = value * self.power() if operator == "*" else value / self.power()
        return value

    def power(self) -> Any:
        base = self.atom()
        return base ** self.power() if self.take("**", "^") else base

    def atom(self) -> Any:
        if (token := self.take()) == "(":
            return (self.sum(), self.take(")"))[0]
        if token == "RootSum":
            return self.sum_over_roots()
        if self.tokens[self.at] == "(":
            return getattr(mpmath, token)(self.atom())
        if token not in self.names:  # the same small value for the same name, in every answer
            wave = token.replace("q_", "k_")
            value = mpmath.mpf(token) if token.isdigit() else mpmath.mpf(zlib.crc32(wave.encode()) % 100 + 30) / 1000
            self.names[token] = value * (1j if wave != token else 1)
        return self.names[token]

    def sum_over_roots(self) -> Any:
        """(polynomial, Lambda(z, term)). The polynomial is recovered from its values on a circle."""
        start = self.at + 1
        degree = max(
            int(self.tokens[n + 2])
            for n in range(start, self.tokens.index("Lambda", start))
            if self.tokens[n : n + 2] == ["z", "**"]
        )

        def value(place: int, z: Any) -> Any:
            self.at, self.names["z"] = place, z
            return self.sum()

        circle = mpmath.unitroots(degree + 1)
        coefficients = [sum(value(start, z) / z**j for z in circle) for j in range(degree, -1, -1)]
        term = self.at + 5
        total = sum(value(term, root) for root in mpmath.polyroots(coefficients, maxsteps=200, extraprec=200))
        self.at += 2
        return total


def value_of(answer: str) -> complex:
    """`answer` is orthorun's JSON with one result, or a bare formula."""
    names: dict[str, Any] = {"I": 1j}
    with mpmath.workdps(40):
        if answer.startswith("{"):
            document = json.loads(answer)
            for name, definition in document["definitions"].items():
                names[name] = _Reader(definition, names).sum()
            (answer,) = document["results"].values()
        return complex(_Reader(answer, names).sum())


def size_of(answer: str) -> int:
    """The operations in an answer as it is printed, abbreviations included."""
    if answer.startswith("{"):
        document = json.loads(answer)
        answer = " ".join([*document["definitions"].values(), *document["results"].values()])
    return len(re.findall(r"\*\*|[-+*/^]|\w\(", answer))
