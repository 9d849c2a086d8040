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
def check(*claims_files: File, tex: File | None = None, assume: Several = (), force: bool = False) -> list[Verdict]:
    """One verdict for each claim. With no file, the claims are the paper's. `tex` is the manuscript to read."""
    files = [read_claims(Path(path)) for path in claims_files or paper_files()]
    manuscript = None if tex is None else Manuscript(Path(tex))
    announce(manuscript.notes if manuscript else [])
    with limits.forced(force):
        verdicts = [verdict for file in files for verdict in Judge(file, manuscript, listed(assume)).verdicts()]
    for file in files:
        if claims_files:
            announce(file.notes())
        unread = [str(claim.get("id", "?")) for claim in file.claims if not claim.keys() & {"equation", "label"}]
        if manuscript and unread:
            announce([Note(f"with no equation or label, these were not read from the manuscript: {', '.join(unread)}")])
    return verdicts


def written(verdicts: Sequence[Verdict], style: str) -> str:
    return verdicts_as_json(verdicts) if style == "json" else verdicts_as_text(verdicts)
