"""Claims against a fresh derivation."""

from collections.abc import Sequence
from pathlib import Path

from orthorun import limits
from orthorun.api.arguments import File, Several, listed
from orthorun.api.notes import announce
from orthorun.checking.claims import read_claims
from orthorun.checking.verdicts import Judge, Verdict
from orthorun.emit.verdicts import verdicts_as_json, verdicts_as_text
from orthorun.model.notes import Note
from orthorun.reading.builtin import paper_files
from orthorun.reading.tex.manuscript import Manuscript
from orthorun.threads import locked


@locked
def check(
    *claims_files: File, tex: File | None = None, assume: Several = (), force: bool = False, strict: bool = False
) -> list[Verdict]:
    """One verdict for each claim. With no file, the claims are the paper's. `tex` is the manuscript to read.

    With `strict`, a claim has not `passed` unless all of its printed equation was judged.
    """
    files = [read_claims(Path(path)) for path in claims_files or paper_files()]
    manuscript = None if tex is None else Manuscript(Path(tex))
    announce(manuscript.notes if manuscript else [])
    with limits.forced(force):
        judges = [Judge(file, manuscript, listed(assume), strict) for file in files]
        verdicts = [verdict for judge in judges for verdict in judge.verdicts()]
    for file in files:
        if claims_files:
            announce(file.notes())
        claims = map(file.complete, file.claims)
        unread = [str(claim.get("id", "?")) for claim in claims if not claim.keys() & {"equation", "label"}]
        if manuscript and unread:
            announce([Note(f"with no equation or label, these were not read from the manuscript: {', '.join(unread)}")])
    return verdicts


def written(verdicts: Sequence[Verdict], style: str) -> str:
    return verdicts_as_json(verdicts) if style == "json" else verdicts_as_text(verdicts)
