"""`python -m benchmarks [SECTION]...` prints Markdown tables, and exits with 1 if a target is missed."""

import sys
import tempfile
from pathlib import Path

from benchmarks.commands import measured, startup
from benchmarks.derivations import growth, inversions, propagators
from benchmarks.models import models, turning
from benchmarks.numerics import numerics
from benchmarks.targets import missed
from benchmarks.walls import in_time, walls

SECTIONS = {
    section.__name__: section
    for section in (startup, measured, models, turning, walls, in_time, propagators, inversions, growth, numerics)
}

with tempfile.TemporaryDirectory() as scratch:
    for chosen in sys.argv[1:] or SECTIONS:
        rows = SECTIONS[chosen](Path(scratch))
        headings = next(rows)
        print(f"\n| {' | '.join(headings)} |\n|{'---|' * len(headings)}")
        for cells in rows:
            print(f"| {' | '.join(cells)} |", flush=True)
raise SystemExit(f"missed: {', '.join(missed)}" if missed else 0)
