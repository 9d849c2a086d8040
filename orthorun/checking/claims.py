"""Claims files."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from orthorun import limits
from orthorun.errors import InputError, located, quoted, unknown
from orthorun.model.notes import Note
from orthorun.model.walk import Walk
from orthorun.reading import text as texts
from orthorun.reading.builtin import builtin_models
from orthorun.reading.key_types import KEYS as MODEL_KEYS
from orthorun.reading.keys import read_keys
from orthorun.reading.sources import Options, read_model

_HEADER = re.compile(r"\s*\[\[\s*claim\s*\]\]")
_TABLES = ("claim", "models", "defaults")
_TEXT, _TABLE = (str,), (dict,)
_KEYS: dict[str, tuple[type, ...]] = {
    **dict.fromkeys(("model", "quantity", "latex", "label", "source", "defines", "through", "symbol"), _TEXT),
    **dict.fromkeys(("where", "at"), _TABLE),
    **dict.fromkeys(("id", "equation"), (str, int)),
    "formula": (str, int, list),
    "initial": (str, list),
    "assume": (str, list),
    "part": (int,),
}


@dataclass
class ClaimsFile:
    path: Path
    claims: list[dict[str, Any]]
    models: dict[str, Any]
    lines: Sequence[int] = ()  # where each claim starts
    warnings: Sequence[Note] = ()  # about its encoding
    defaults: Mapping[str, Any] = field(default_factory=dict)
    _walks: dict[tuple[str, str], Walk] = field(default_factory=dict)

    def complete(self, claim: Mapping[str, Any]) -> dict[str, Any]:
        """With the defaults. Those of `where` are added when its names are read."""
        return {key: value for key, value in self.defaults.items() if key != "where"} | dict(claim)

    def walk(self, name: str, initial: object = None) -> Walk:
        """A model of this file, a built-in one, or a file beside this one. `initial` takes the place of its start."""
        if (key := (name, repr(initial))) not in self._walks:
            if name in self.models:
                with located(f"[models.{name}]"):
                    if not isinstance(self.models[name], dict):
                        raise InputError("expected a table")
                    keys = self.models[name] | ({} if initial is None else {"initial": initial})
                    spec = read_keys(keys, name, f"[models.{name}]", self.path.parent)
            elif (
                name.replace("-", "_").isidentifier()
                and name not in builtin_models()
                and not (self.path.parent / name).exists()
            ):
                raise unknown("model", name, [*self.models, *builtin_models()])
            else:
                spec = read_model(name, Options(initial=initial), beside=self.path.parent)
            self._walks[key] = Walk(spec)
        return self._walks[key]

    def place(self, index: int) -> str:
        return f"{self.path}, line {self.lines[index]}" if index < len(self.lines) else str(self.path)

    def notes(self) -> list[Note]:
        """What was assumed in reading the file, and the user's own models."""
        walks = {name: walk for (name, _), walk in self._walks.items()}
        own = {name: walk for name, walk in walks.items() if name in self.models or name not in builtin_models()}
        sources = {str(self.path): self.warnings} | {name: walk.spec.notes for name, walk in own.items()}
        return [Note(f"{name}: {note.text}", note.level) for name, notes in sources.items() for note in notes]


def _check_types(claim: Mapping[str, Any]) -> None:
    for key, value in claim.items():
        if key not in _KEYS and key in MODEL_KEYS:
            raise InputError(f"{key} is a key of a model, not of a claim; put it in a [models.NAME] table")
        if key not in _KEYS:
            raise unknown("key", key, _KEYS)
        if not isinstance(value, _KEYS[key]) or isinstance(value, bool):
            raise InputError(f"{key} cannot be {quoted(value)}")


def check_keys(claim: Mapping[str, Any]) -> None:
    _check_types(claim)
    for key in ("model", "quantity"):
        if key not in claim:
            raise InputError(f"the key '{key}' is missing")
    if "formula" in claim and "latex" in claim:
        raise InputError("give either formula or latex, not both")
    if ("defines" in claim) != ("through" in claim):
        raise InputError("defines and through go together")


def assumptions_of(claim: Mapping[str, Any]) -> list[Any]:
    stated = claim.get("assume", [])
    return [stated] if isinstance(stated, str) else list(stated)


def read_claims(path: Path) -> ClaimsFile:
    with located(str(path)):
        content, warnings = texts.decode_with_notes(texts.read_bytes(path))
        document = texts.parse_toml(content)
        claims, models = document.get("claim", []), document.get("models", {})
        for key in document:
            if key not in _TABLES:
                raise InputError(f"{unknown('key', key, _TABLES)}{'' if claims else ' (it holds no claims)'}")
        if not claims:
            raise InputError("it holds no claims; each one starts with [[claim]]")
        if not isinstance(claims, list) or not all(isinstance(claim, dict) for claim in claims):
            raise InputError("each claim must start with [[claim]], in double brackets")
        if not isinstance(models, dict):
            raise InputError("each model must start with [models.NAME]")
        with located("[defaults]"):
            if not isinstance(defaults := document.get("defaults", {}), dict):
                raise InputError("expected one table, in single brackets")
            _check_types(defaults)
        limits.require(len(claims), limits.CLAIMS, "claims in a file")
    lines = [number for number, line in enumerate(content.split("\n"), start=1) if _HEADER.match(line)]
    return ClaimsFile(path, claims, models, lines if len(lines) == len(claims) else (), warnings, defaults)
