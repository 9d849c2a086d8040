"""What only the templates of an earlier release ask for, of which a user may hold a copy.

Those templates know only walks with one velocity for each state, so every other kind of section has a template with a
name of its own. Ours call no macro of `common.tex.j2` that release 23a42ea lacks, since its copy may stand in for that
file alone; this is why the macro `provisos` keeps its name.
"""

from dataclasses import dataclass
from typing import Any

from orthorun.emit.latex.diagram import AROUND_THE_MIDDLE, Diagram
from orthorun.emit.latex.results import Writer


@dataclass(frozen=True)
class _Diagram(Diagram):
    @property
    def arrows(self) -> list[tuple[int, int, bool, bool]]:
        """For a591605: (from, to, both ways, bent), once for each pair of states."""
        ends = {(each.origin, each.target) for each in self.drawn}
        return [
            (each.origin, each.target, each.both or returns, each.bend == AROUND_THE_MIDDLE)
            for each in self.drawn
            if not (returns := (each.target, each.origin) in ends) or each.origin < each.target
        ]


def with_released_keys(model: dict[str, Any], writer: Writer) -> dict[str, Any]:
    """Both releases state the conditions of all the results in one place."""
    diagram = model["diagram"] and _Diagram(**vars(model["diagram"]))
    return model | writer.conditions(writer.report.conditions) | {"diagram": diagram}
