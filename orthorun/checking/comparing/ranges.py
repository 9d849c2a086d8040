"""The part of the admissible values on which a failed claim does hold."""

import itertools
from collections.abc import Iterator

import sympy
from sympy import Expr

from orthorun.algebra.crossings import BITS
from orthorun.algebra.programs import Program, real_sign
from orthorun.checking.comparing.comparison import Agreement, Pair
from orthorun.checking.comparing.switches import switches
from orthorun.checking.wording import inequality
from orthorun.model.domain import Domain

_MOST_CANDIDATES = 24
_MOST_JOINED = 3


def holding_ranges(claimed: Expr, derived: Expr, domain: Domain) -> Iterator[list[str]]:
    """Inequalities that shut out every point at which the two were seen to differ, the widest range first."""
    if not (found := switches([claimed, derived])):
        return  # analytic functions that differ somewhere differ nearly everywhere
    pair = Pair(claimed, derived)
    samples = [pair.at(point) for point, _ in pair.survey(domain, found).points()]
    strict: dict[Expr, bool] = {}
    for switch in found:
        rest = domain.signs.split(switch.argument)[1]
        for candidate in (*sympy.ordered(rest), sympy.Mul(*rest)):
            if candidate.free_symbols:
                strict[candidate] = strict.get(candidate, False) or switch.is_step
    candidates = list(strict)[:_MOST_CANDIDATES]
    program = Program(candidates)
    signs = [[real_sign(value) for value in program(sample.point, BITS)] for sample in samples]
    kept = {
        side * candidate: frozenset(n for n, row in enumerate(signs) if row[place] == side)
        for place, candidate in enumerate(candidates)
        for side in (1, -1)
    }
    good, bad = (
        {n for n, sample in enumerate(samples) if sample.agreement is kind}
        for kind in (Agreement.SAME, Agreement.DIFFERENT)
    )
    options = []
    for count in range(1, _MOST_JOINED + 1):
        for bounds in itertools.combinations(kept, count):
            inside = frozenset.intersection(*(kept[bound] for bound in bounds))
            if inside & good and not inside & bad:
                options.append((-len(inside & good), count, bounds))
    for _, _, bounds in sorted(options, key=lambda option: option[:2]):
        yield [inequality(bound, strict.get(bound, strict.get(-bound, False))) for bound in bounds]
