"""Writing results. A file appears whole or not at all, so a failed run leaves an earlier one as it was."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from orthorun.errors import OrthorunError

_TEX_SECONDS = 300


def write(path: Path, content: str | bytes) -> None:
    data = content.encode() if isinstance(content, str) else content
    try:
        if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
            path.write_bytes(data)
            return
        target = path.resolve()
        scratch = target.with_name(f".{target.name[:100]}.{os.getpid()}.tmp")
        try:
            scratch.write_bytes(data)
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise OrthorunError(f"{path}: cannot be written: {error.strerror}") from None


def tex_program() -> str:
    if not (program := shutil.which("pdflatex")):
        raise OrthorunError(
            "TeX is missing: pdflatex is not on the PATH. Install TeX Live, or write a .tex file with --standalone"
        )
    return program


def compile_pdf(document: str) -> bytes:
    """Run pdflatex twice, for the references, with no shell escape."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "appendix.tex").write_text(document, encoding="utf-8")
        command = [tex_program(), "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "appendix.tex"]
        for _ in range(2):
            try:
                run = subprocess.run(
                    command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, timeout=_TEX_SECONDS
                )
            except subprocess.TimeoutExpired:
                raise OrthorunError(f"pdflatex did not finish in {_TEX_SECONDS} s") from None
            if run.returncode or not Path(folder, "appendix.pdf").exists():
                causes = re.findall(r"(?m)^! (.*)", run.stdout.decode(errors="replace"))
                raise OrthorunError(f"pdflatex failed: {causes[0] if causes else 'it made no pages'}")
        return Path(folder, "appendix.pdf").read_bytes()
