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
from orthorun.reading.sources import read_model

_HEADER = re.compile(r"\s*\[\[\s*claim\s*\]\]")
_TEXT, _TABLE = (str,), (dict,)
_KEYS: dict[str, tuple[type, ...]] = {
    **dict.fromkeys(("model", "quantity", "latex", "label", "source", "defines", "through", "symbol"), _TEXT),
    **dict.fromkeys(("where", "at"), _TABLE),
    **dict.fromkeys(("id", "equation"), (str, int)),
    "formula": (str, int, list),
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
    _walks: dict[str, Walk] = field(default_factory=dict)

    def walk(self, name: str) -> Walk:
        """A model of this file, a built-in one, or a file beside this one."""
        if name not in self._walks:
            if name in self.models:
                with located(f"[models.{name}]"):
                    if not isinstance(self.models[name], dict):
                        raise InputError("expected a table")
                    spec = read_keys(self.models[name], name, f"[models.{name}]", self.path.parent)
            elif (
                name.replace("-", "_").isidentifier()
                and name not in builtin_models()
                and not (self.path.parent / name).exists()
            ):
                raise unknown("model", name, [*self.models, *builtin_models()])
            else:
                spec = read_model(name, beside=self.path.parent)
            self._walks[name] = Walk(spec)
        return self._walks[name]

    def place(self, index: int) -> str:
        return f"{self.path}, line {self.lines[index]}" if index < len(self.lines) else str(self.path)

    def notes(self) -> list[Note]:
        """What was assumed in reading the file, and the user's own models."""
        own = {name: walk for name, walk in self._walks.items() if name in self.models or name not in builtin_models()}
        sources = {str(self.path): self.warnings} | {name: walk.spec.notes for name, walk in own.items()}
        return [Note(f"{name}: {note.text}", note.level) for name, notes in sources.items() for note in notes]


def check_keys(claim: Mapping[str, Any]) -> None:
    for key, value in claim.items():
        if key not in _KEYS and key in MODEL_KEYS:
            raise InputError(f"{key} is a key of a model, not of a claim; put it in a [models.NAME] table")
        if key not in _KEYS:
            raise unknown("key", key, _KEYS)
        if not isinstance(value, _KEYS[key]) or isinstance(value, bool):
            raise InputError(f"{key} cannot be {quoted(value)}")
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
            if key not in ("claim", "models"):
                raise InputError(
                    f"{unknown('key', key, ['claim', 'models'])}{'' if claims else ' (it holds no claims)'}"
                )
        if not claims:
            raise InputError("it holds no claims; each one starts with [[claim]]")
        if not isinstance(claims, list) or not all(isinstance(claim, dict) for claim in claims):
            raise InputError("each claim must start with [[claim]], in double brackets")
        if not isinstance(models, dict):
            raise InputError("each model must start with [models.NAME]")
        limits.require(len(claims), limits.CLAIMS, "claims in a file")
    lines = [number for number, line in enumerate(content.split("\n"), start=1) if _HEADER.match(line)]
    return ClaimsFile(path, claims, models, lines if len(lines) == len(claims) else (), warnings)
