"""Verdicts as text or JSON."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence

from orthorun.checking.comparing.comparison import Status
from orthorun.checking.verdicts import Verdict
from orthorun.emit.columns import aligned, printable


def _status(verdict: Verdict) -> str:
    return f"{verdict.status} in part" if verdict.in_part else str(verdict.status)


def _explanation(verdict: Verdict) -> Iterator[str]:
    if not verdict.passed and verdict.place and verdict.read:
        yield printable(f"{verdict.place}: {verdict.read}")
    yield from map(printable, verdict.details)
    for sentence in verdict.unchecked:
        if not any(sentence in detail for detail in verdict.details):  # an error quotes the part that caused it
            yield printable(f"unchecked: {sentence}")
    if verdict.derived:
        from orthorun.emit.derivation_text import equation  # slow to load, and needed only after a failure
        from orthorun.emit.infix import Infix

        yield "derived:"
        for name, node in verdict.derived.items():
            yield from equation(Infix(), name, node)


def verdicts_as_text(verdicts: Sequence[Verdict]) -> str:
    rows = [(str(each.equation or "-"), each.id, each.model, each.quantity, _status(each)) for each in verdicts]
    heading, *table = aligned([("eq.", "claim", "model", "quantity", "status"), *rows])
    lines = [heading]
    for verdict, row in zip(verdicts, table):
        lines += [row, *("    " + line for line in _explanation(verdict))]
    counts = Counter(map(_status, verdicts))
    names = [name for status in Status for name in (str(status), f"{status} in part")]
    summary = ", ".join(f"{counts[name]} {name}" for name in names if counts[name])
    noun = "claims" if len(verdicts) > 1 else "claim"
    return "\n".join([*lines, "", f"{len(verdicts)} {noun}: {summary}"]) + "\n"


def verdicts_as_json(verdicts: Sequence[Verdict]) -> str:
    claims = []
    for verdict in verdicts:
        derived = {name: node.key for name, node in verdict.derived.items()}
        always: dict[str, object] = {
            "id": verdict.id,
            "equation": verdict.equation,
            "status": verdict.status,
            "unchecked": verdict.unchecked,
        }
        extras = {"place": verdict.place, "read": verdict.read, "details": verdict.details, "derived": derived}
        claims.append(always | {key: value for key, value in extras.items() if value})
    return json.dumps({"schema": 1, "claims": claims}, indent=2) + "\n"
