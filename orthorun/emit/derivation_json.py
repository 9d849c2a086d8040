"""A derivation as JSON, with formulas in SymPy's syntax."""

import json
from collections.abc import Sequence
from typing import Any

from orthorun.forms import tree
from orthorun.model.assumptions import Relation
from orthorun.report.conditions import PrintedCondition
from orthorun.report.results import Report

_RELATIONS = {
    Relation.POSITIVE: "{} > 0",
    Relation.NONNEGATIVE: "{} >= 0",
    Relation.NONZERO: "Ne({}, 0)",
    Relation.SIMPLE: "Ne(discriminant({}, z), 0)",
}


def _written(conditions: Sequence[PrintedCondition]) -> list[str]:
    return [_RELATIONS[relation].format(node.key) for node, relation in conditions]


def as_json(report: Report, /) -> str:
    results = {result.quantity.name: result for result in report.results}
    document: dict[str, Any] = {
        "schema": 1,
        "name": report.walk.spec.name,
        "parameters": [parameter.name for parameter in report.walk.parameters],
        "definitions": {name: node.key for name, node in report.definitions.items()},
        "conditions": _written(report.conditions),
        "result_conditions": {name: _written(result.conditions) for name, result in results.items()},
        "results": {name: result.node.key for name, result in results.items()},
    }
    if report.digits:
        document["digits"] = report.digits
    if report.point:
        document["at"] = {variable.name: tree.from_sympy(value).key for variable, value in report.point.items()}
    atoms = {
        name: [[at[0].key if len(at) == 1 else [each.key for each in at], mass.key] for at, mass in result.atoms]
        for name, result in results.items()
    }
    extras: dict[str, dict[str, Any]] = {
        "atoms": atoms,
        "edges": {name: [edge.key for edge in result.edges] for name, result in results.items()},
        "notes": {name: result.note for name, result in results.items()},
        "undefined": report.missing,
    }
    for key, table in extras.items():
        if any(table.values()):
            document[key] = {name: value for name, value in table.items() if value}
    return json.dumps(document, indent=2) + "\n"
