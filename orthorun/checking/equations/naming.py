"""Which unknown name in an equation is the quantity, and what the others are."""

from contextlib import suppress
from dataclasses import dataclass, field

import sympy
from sympy import Expr

from orthorun.algebra.subexpressions import holds, nodes, of_kind
from orthorun.checking.equations.chains import Chain
from orthorun.checking.equations.exit_times import exit_averages
from orthorun.checking.subject import Subject, subject_of
from orthorun.errors import InputError
from orthorun.model.walk import Walk
from orthorun.reading.tex.context import SUBJECT, Context
from orthorun.reading.tex.items import last_bracket
from orthorun.reading.tex.names import is_name, read_name
from orthorun.reading.tex.notation import (
    VECTOR,
    At,
    Average,
    Connected,
    Derived,
    Integrated,
    LimitOf,
    Observable,
    Position,
    Relation,
    Slope,
    Unknown,
)
from orthorun.symbols import SPACE, WAVE, s, t
from orthorun.theory.family import Suffix

# Letters for a length, whose square is a mean square: σ²(t), Δx²(t).
_LENGTHS = {*"xyzrXYZRLlwWd", "sigma", "Sigma", "ell", "xi", "Delta", "delta"}
_LENGTHS |= {prefix + letter for prefix in ("Delta", "delta") for letter in "xyzrXR"}
_SPREADS = ("sigma", "r", "x", "Deltar", "Deltax")
_COMPONENTS = (Suffix.STATE, Suffix.AXIS, Suffix.PAIR, Suffix.ORDERED_PAIR, Suffix.WALL)


@dataclass
class Naming:
    """`lookalike` is another quantity that the name suggests, as D_xy does. It must then equal the claimed one."""

    meanings: dict[Expr, Expr] = field(default_factory=dict)
    lookalike: tuple[Unknown, str] | None = None


def _unknowns(value: Expr | None) -> list[Unknown]:
    return [] if value is None else list(sympy.ordered(node for node in nodes(value) if isinstance(node, Unknown)))


def _without_arguments(expr: Expr) -> Expr:
    return expr.replace(lambda node: isinstance(node, At | LimitOf), lambda node: node.args[0])


def _component(name: Unknown, subject: Subject, walk: Walk) -> str | None:
    """The member of the quantity's family that a subscript points to."""
    quantity, (_, _, suffix) = subject.quantity, name.name.partition("^")[0].partition("_")
    if quantity is None or quantity.family.suffix is Suffix.POWERS:
        return None
    signs = ("upper", "lower") if quantity.family.name == "wall_mass" else ("+", "-")
    suffix = dict(zip(("plus", "minus"), signs)).get(word := suffix.partition("_")[0], word)
    with suppress(InputError):
        other = subject_of(f"{quantity.family.name}_{suffix}{quantity.family.ending}", walk)
        if other.quantity and other.quantity.family.suffix in _COMPONENTS:
            return other.name
    return None


def _stated_root(context: Context) -> tuple[Unknown, int] | None:
    """σ and 2, for symbol = 'σ²'."""
    symbol = context.conventions.symbol if context.conventions else ()
    symbol = symbol[: last_bracket(symbol) or None]
    if not symbol or not is_name(symbol[0]):
        return None
    name, end = read_name(symbol, 0)
    power = "".join(item.text for script in name.superscripts for item in script.arguments[0])
    return (Unknown(str(name)), int(power)) if end == len(symbol) and power in map(str, range(2, 17)) else None


def _root(name: Unknown, chain: Chain, context: Context, subject: Subject) -> int:
    """2 if the quantity is the square of this name, as the MSD is of σ."""
    member = next(each for each in chain.members if name in _unknowns(each.value))
    if (subject.order or 0) < 2 or subject.family == "vacf" or name in context.averaged or not member.items:
        return 1
    if subject.order == 2 and name.name.lower().endswith("_rms"):
        return 2
    order = subject.order or 1
    powers = {each.exp for each in _without_arguments(member.value).atoms(sympy.Pow) if each.base == name}
    is_raised = any(power % order == 0 for power in powers)
    is_length = name.name.partition("^")[0].partition("_")[0] in _LENGTHS
    if is_raised == is_length:
        return order if is_length else 1
    question = f"it is unclear whether {name} or {name}^{order} is the {subject.name}; say so with symbol"
    return order if context.ambiguities.other_way(member.items[0], question) else 1


def _check_average(name: Unknown, context: Context, subject: Subject) -> None:
    """⟨u²⟩ can be a name for a second moment, but ⟨u⟩ cannot."""
    content = _without_arguments(
        context.averaged[name].replace(lambda node: isinstance(node, Average | Connected), lambda node: node.args[0])
    )
    scale = sympy.Dummy()
    scaled = content.xreplace(dict.fromkeys(content.atoms(Unknown, Observable), scale))
    if content.has(sympy.exp) and not set(subject.variables).isdisjoint(WAVE):
        return
    is_fitting = scaled.is_polynomial(scale) and sympy.degree(scaled, scale) == (subject.order or 1)
    if not is_fitting or subject.family == "cumulant":
        raise context.unknowns[name]


def _check_arguments(name: Unknown, context: Context, subject: Subject) -> None:
    listed, own = context.arguments.get(name, set()), set(subject.variables)
    listed -= {t} if subject.is_steady else set()
    if subject.is_structural or name not in context.unknowns:
        return
    for group, partner in (({t}, {s}), ({s}, {t}), (set(WAVE), set(SPACE)), (set(SPACE), set(WAVE))):
        if listed & group and not listed & group & own:
            variable = min(map(str, listed & group))
            error = InputError(f"{name} is written as a function of {variable}, which {subject.name} is not")
            if own & (partner | group):
                raise error
            context.ambiguities.unresolved.append(error)


def _spreads(chain: Chain, context: Context, walk: Walk) -> dict[Expr, Expr]:
    """In D = lim σ²(t)/2t, σ² is the variance, and r²(t) or Δx²(t) would be the mean square."""
    values = [member.value for member in chain.members if member.value is not None]
    limits = [node for value in values for node in nodes(value) if isinstance(node, LimitOf)]
    squares = {power.base for limit in limits for power in limit.atoms(sympy.Pow) if power.exp == 2}
    found = {}
    for name in sympy.ordered(each for each in squares if isinstance(each, Unknown) and each.name in _SPREADS):
        is_along_x = walk.dimension == 1 or name.name.endswith("x")
        position = Position(0 if is_along_x else VECTOR, t)
        found[name] = sympy.sqrt(Average((position - Average(position) if name.name == "sigma" else position) ** 2))
        meaning = "variance" if name.name == "sigma" else "mean square"
        context.ambiguities.unresolved.append(InputError(f"{name}^2 was taken for the {meaning} of the position"))
    return found


def _is_coefficient(value: Expr, is_of_time: bool) -> bool:
    """Whether it is a ratio of averages, as a kurtosis is, or a rate of growth. Neither can be a moment."""
    ratios = (each.base for each in nodes(value) if each.is_Pow and each.exp.is_negative)
    operands = (each.args[0] for each in of_kind(value, LimitOf) if each.args[1] == t)
    is_rate = not is_of_time and any(holds(each, Slope) or 1 / t in nodes(each) for each in operands)
    return is_rate or any(holds(each, Average, Connected) for each in ratios)


def _is_new_name(name: Unknown, chain: Chain, context: Context, subject: Subject) -> bool:
    """In D(t) = ⟨x²⟩/2t = ..., the average is the MSD already, and the name may be one for the ratio."""
    first, second = chain.members[:2]
    has_average = any(each.value is not None and holds(each.value, Average, Connected) for each in chain.members)
    if subject.order is None or not has_average or name not in (first.value, second.value):
        return False
    other = second if first.value == name else first
    is_defined = other.value is not None and second.relation is Relation.EQUAL
    is_usual = is_defined and _is_coefficient(other.value, t in context.arguments.get(name, ()))
    if not is_usual and (other is first or len(chain.members) < 3):
        return False
    question = f"it is unclear whether {name} is the {subject.name}; if not, give the average as symbol"
    return context.ambiguities.other_way(second.items[0], question) != is_usual


def _is_integrated(name: Unknown, chain: Chain) -> bool:
    values = (member.value for member in chain.members if member.value is not None)
    return any(each.has(name) for value in values for each in of_kind(value, Integrated))


def name_quantity(chain: Chain, context: Context, subject: Subject, walk: Walk) -> Naming:
    """Unknown names that get no meaning are left out."""
    naming, quantity = Naming({SUBJECT: Derived(subject.name)}), Derived(subject.name)
    every = list(dict.fromkeys(name for member in chain.members for name in _unknowns(member.value)))
    if subject.family != "msd":
        spreads = [name for name in every if name.name.lower() == "msd" and subject.order != 2]
        naming.meanings |= dict.fromkeys(spreads, Average(Position(VECTOR if walk.dimension > 1 else 0, t) ** 2))
    if subject.family == "diffusion":
        naming.meanings |= _spreads(chain, context, walk)
    naming.meanings |= exit_averages(context, subject)
    every = [name for name in every if name not in naming.meanings]
    if context.conventions and context.conventions.symbol:
        if root := _stated_root(context):
            naming.meanings[root[0]] = quantity ** sympy.Rational(1, root[1])
        return naming
    if len(chain.members) == 1:
        return naming
    components = {name: _component(name, subject, walk) for name in every}
    left = [name for name in _unknowns(chain.members[0].value) if name in every]
    if left and t in subject.variables and holds(chain.members[0].value, Average):
        raise context.unknowns[left[0]]  # in ⟨x²⟩/ℓ² the average is the quantity, and ℓ a scale that needs a value
    if left and any(name in naming.meanings for name in _unknowns(chain.members[0].value) if name in context.averaged):
        raise context.unknowns[left[0]]  # and so it is in ⟨τ⟩/τ₀
    bare = [member.value for member in chain.members if member.value in every]
    family = [name for name in left if components[name]]
    others = [name for name in left if name not in family]
    candidates = [
        *(name for name in bare if components[name] == subject.name),
        *(left if len(others) < 2 else ()),
        *bare,
    ]
    if chain.members[0].value not in bare and bare and left and not family:
        candidates = bare  # in 2A = K = ..., it is K
    if not candidates and left:
        raise context.unknowns[max(left, key=lambda name: len(name.name))]
    if not candidates and subject.coordinates and len(every) == 1 and _is_integrated(every[0], chain):
        candidates = every  # in ⟨x²⟩ = ∫ x² P dx
    if not candidates:
        return naming
    name = min(candidates, key=lambda each: (components[each] != subject.name, each in family))
    if _is_new_name(name, chain, context, subject):
        return naming
    if name in context.averaged:
        _check_average(name, context, subject)
        if name not in bare:
            context.ambiguities.unresolved.append(InputError(f"{name} was taken for the {subject.name}"))
    _check_arguments(name, context, subject)
    stem = name.name.partition("_")[0]
    for other, component in components.items():
        if component and other.name.partition("_")[0] == stem:
            naming.meanings[other] = Derived(component)
    if (component := components[name]) and component != subject.name:
        if name in family and len(family) > 1:  # such as P_R + P_L
            return naming
        naming.lookalike = name, component
    naming.meanings[name] = quantity ** sympy.Rational(1, _root(name, chain, context, subject))
    return naming
