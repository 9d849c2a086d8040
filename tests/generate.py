"""Write what `generated/` holds into a folder: `python -m tests.generate FOLDER`."""

import gc
import sys
from pathlib import Path

from orthorun.emit import files, latex, python
from orthorun.model.walk import Walk
from orthorun.reading.builtin import builtin_models
from orthorun.reading.sources import read_model

PAPER = ("symmetric", "alternate", "forward", "isotropic", "backward", "cyclic", "telegraph", "three-state", "general")


def generate(folder):
    walks = {name: Walk(read_model(name)) for name in builtin_models()}
    contents = {f"{name.replace('-', '_')}.py": python.module(walk) for name, walk in walks.items()}
    contents["appendix.tex"] = latex.appendix([walks[name] for name in PAPER])
    folder.mkdir(exist_ok=True)
    for stale in {path.name for path in folder.iterdir() if path.is_file()} - set(contents):
        (folder / stale).unlink()
    for name, content in contents.items():
        files.write(folder / name, content)


if __name__ == "__main__":
    gc.set_threshold(200_000)
    generate(Path(sys.argv[1]))
