"""A walk with walls in LaTeX: its backward or steady equations, state by state, and what holds at each wall."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any

import sympy
from sympy import Expr

from orthorun.emit.latex import formulas
from orthorun.emit.latex.formulas import Statement, Unknown
from orthorun.emit.latex.results import Writer
from orthorun.emit.latex.terms import ONE, ZERO, minus, times, total
from orthorun.emit.wrapping import Piece
from orthorun.forms import tree
from orthorun.forms.tree import Node
from orthorun.model.classes import closed_classes
from orthorun.model.walls import Kind, Wall
from orthorun.symbols import AXES

_MOST_WRITTEN_OUT = 8  # states; for more, the general equation and the matrix say it better
_WIDEST_POSITION = 3.5  # em, as the argument of a function


class WallPrinter:
    def __init__(self, writer: Writer) -> None:
        self.writer, self.model, self.walk = writer, writer.model, writer.report.walk
        assert self.walk.written.walls is not None and self.walk.spec.walls is not None
        self.walls, self.states = self.walk.written.walls, range(self.walk.size)
        self.removing = [wall.side for wall in self.walk.spec.walls if wall.removes]
        self.named: list[Statement] = []  # the values that are too long for a sentence
        self.start = self._position(self.walls.start, "start")
        self.at = {wall.side: self._position(wall.at, str(wall.side)) for wall in self.walls}

    def _node(self, value: Expr) -> Node:
        return self.model.node(value, every=True)

    def _short(self, value: Expr, name: str, widest: float) -> Node:
        node = self._node(value)
        if formulas.inline_math(node, self.writer.spelling).width <= widest:
            return node
        symbol = Piece(self.writer.spelling.ours(name), 3.0)
        self.named.append(Statement(symbol, node))
        return Unknown(symbol)

    def _position(self, value: Expr, name: str) -> Node:
        return self._short(value, rf"{AXES[self.walls.axis]}_{{\mathrm{{{name}}}}}", _WIDEST_POSITION)

    def _unknown(self, letter: str, state: int, primes: int = 0, wall: Wall | None = None) -> Unknown:
        name = self.model.indexed(self.writer.spelling.letter(letter), [state])
        text, width = name.text + "'" * primes, name.width
        if wall:
            position = formulas.inline_math(self.at[wall.side], self.writer.spelling)
            text, width = f"{text}({position.text})", width + position.width + 0.8
        return Unknown(Piece(text, width))

    def _mass(self, state: int, wall: Wall) -> Unknown:
        side = rf"\mathrm{{{wall.side}}}"
        name = self.model.indexed(self.writer.spelling.letter("M"), [state], side)
        return Unknown(Piece(name.text, self.model.indexed("M", [state]).width + 2.4))

    def _combination(self, terms: Iterable[tuple[Expr, int, Node]]) -> Node:
        """Of rate × sign × unknown, with each rate written once."""
        by_rate: dict[Expr, dict[str, tuple[int, Node]]] = {}
        for rate, sign, unknown in terms:
            alike = by_rate.setdefault(rate, {})
            alike[unknown.key] = alike.get(unknown.key, (0,))[0] + sign, unknown
        found = []
        for rate, alike in by_rate.items():
            counted = sorted(alike.values(), key=lambda term: term[0] < 0)
            if len(counted) == 1:
                term = times(self._node(abs(counted[0][0]) * rate), counted[0][1])
                found.append(term if counted[0][0] > 0 else minus(term))
            else:
                found.append(times(self._node(rate), total(times(tree.number(n), u) for n, u in counted)))
        return total(found)

    def _motion(self, letter: str, state: int, direction: int) -> list[Node]:
        """D u″ ± v u′."""
        spec = self.walk.written
        coefficients = {2: spec.diffusivity[state], 1: direction * spec.velocities[state][self.walls.axis]}
        return [times(self._node(value), self._unknown(letter, state, n)) for n, value in coefficients.items()]

    def _backward(self, state: int) -> Statement:
        own, terms = self._unknown("u", state), []
        for target in self.states:
            if target != state and self.walk.generator[target][state] != 0:
                rate = self.model.rate(state, target)
                terms += [(rate, 1, self._unknown("u", target)), (rate, -1, own)]
        left = Piece(f"s {own.piece.text}", own.piece.width + 0.5)
        return Statement(left, total([*self._motion("u", state, 1), self._combination(terms)]))

    def _exchange(self, state: int, amounts: Mapping[int, Node], sign: int = 1) -> Node:
        """What a state gains from the others, less what it loses to them and to resetting."""
        sources = (n for n in amounts if n != state and self.walk.generator[state][n] != 0)
        terms = [(self.model.rate(n, state), sign, amounts[n]) for n in sources]
        if state in amounts:
            terms.append((self.model.leaving(state) + self.walk.written.reset, -sign, amounts[state]))
        return self._combination(terms)

    def _forward(self, state: int) -> Statement:
        terms = self._motion("P", state, -1)
        terms.append(self._exchange(state, {n: self._unknown("P", n) for n in self.states}))
        if self.walk.spec.reset != 0:
            initial = self.walk.spec.initial
            weight = self._node(initial[state]) if initial else Unknown(self.model.indexed("p", [state], "0"))
            offset = total([tree.Leaf(AXES[self.walls.axis]), tree.negated(self.start)])
            rate = tree.times(self._node(self.walk.written.reset), weight)
            terms.append(times(rate, tree.Call("DiracDelta", [offset])))
        return Statement(Piece("0", 0.5), total(terms))

    def _folded(self, wall: Wall, state: int, letter: str, flux: Callable[[int], Unknown]) -> Statement:
        """At a mirror, a state that diffuses and its image have one value, and their fluxes cancel."""
        image = self.walk.contacts.reflections[wall.side][state]
        if state < image:
            return Statement(self._unknown(letter, state, wall=wall).piece, self._unknown(letter, image, wall=wall))
        return Statement(flux(state).piece, ZERO if state == image else minus(flux(image)))

    def _arrivals(self, wall: Wall, absorption: Node) -> Iterator[Statement]:
        """One condition on u for each state that reaches the wall."""
        contacts = self.walk.contacts
        for state in (state for state in self.states if contacts.reaches(state, wall.side)):
            if wall.kind is Kind.REFLECTING and contacts.diffuses[state]:
                yield self._folded(wall, state, "u", partial(self._unknown, "u", primes=1, wall=wall))
                continue
            value = ZERO if wall.kind is Kind.HARD else absorption
            if wall.kind is Kind.REFLECTING:
                mirror = self._unknown("u", contacts.reflections[wall.side][state], wall=wall)
                named = isinstance(absorption, Unknown)
                kept = total([ONE, minus(absorption)]) if named else self._node(1 - wall.absorption)
                value = total([absorption, times(kept, mirror)])
            yield Statement(self._unknown("u", state, wall.kind is Kind.HARD, wall).piece, value)

    def _holding(self, wall: Wall) -> list[int]:
        """The states in which a walker can sit on the wall."""
        contacts = self.walk.contacts
        held = [n for n in self.states if not contacts.diffuses[n] and contacts.directions[n] != -wall.side]
        return held if wall.kind is Kind.HARD and any(contacts.directions[n] for n in held) else []

    def _balances(self, wall: Wall) -> Iterator[Statement]:
        """The flux of each state at the wall, against the exchange with the masses on it."""
        contacts, masses = self.walk.contacts, {n: self._mass(n, wall) for n in self._holding(wall)}
        reflections = contacts.reflections.get(wall.side, {})
        for state in self.states:
            if state in reflections:
                if contacts.diffuses[state]:
                    yield self._folded(wall, state, "P", partial(self._unknown, "J", wall=wall))
                continue
            value = self._exchange(state, masses, -wall.side)
            if wall.kind is Kind.REFLECTING:
                value = total(minus(self._unknown("J", n, wall=wall)) for n in reflections if reflections[n] == state)
            if not contacts.rests(state):
                yield Statement(self._unknown("J", state, wall=wall).piece, value)
            elif value.key != "0":
                yield Statement(Piece("0", 0.5), value)

    def _numbered(self, statements: Iterable[Statement], name: str) -> list[Statement]:
        """A set of equations has one number, on its last line."""
        found = list(statements)
        return [*found[:-1], *(Statement(last.left, last.node, self.writer.label(name)) for last in found[-1:])]

    def _wall(self, wall: Wall) -> dict[str, Any]:
        absorption = self._short(wall.absorption, rf"\epsilon_{{\mathrm{{{wall.side}}}}}", 6)
        conditions = self._arrivals(wall, absorption) if self.removing else self._balances(wall)
        return {
            "side": str(wall.side),
            "kind": str(wall.kind),
            "at": self.writer.math(self.at[wall.side]),
            "absorption": self.writer.math(absorption) if wall.side in self.removing else "",
            "holds": bool(self._holding(wall)),
            "conditions": self._numbered(formulas.chained([*conditions], self.writer.width), f"{wall.side}_wall"),
        }

    def _start_decides(self) -> bool:
        """Whether the balances leave the steady state open, since the walk does not forget its start."""
        classes = closed_classes([[rate != 0 for rate in row] for row in self.walk.generator])
        return self.walk.spec.reset == 0 and (len(classes) > 1 or all(map(self.walk.contacts.rests, classes[0])))

    def context(self) -> dict[str, Any]:
        equation, name = (self._backward, "backward") if self.removing else (self._forward, "steady")
        states = self.states if self.walk.size <= _MOST_WRITTEN_OUT else ()
        return {
            "axis": AXES[self.walls.axis],
            "start": self.writer.math(self.start),
            "starts_on_a_wall": any(sympy.expand(self.walls.distance(wall)) == 0 for wall in self.walls),
            "start_decides": self._start_decides(),
            "rests": [self.model.labels[n].text for n in self.states if self.walk.contacts.rests(n)],
            "walls": [self._wall(wall) for wall in self.walls],
            "removes": bool(self.removing),
            "equations": self._numbered(map(equation, states), name),
            "positions": self.named,
        }
