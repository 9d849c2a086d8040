"""An independent solver along one axis: the forward equation, by its eigenmodes, in very many digits."""

import random
from dataclasses import dataclass, field

import mpmath


@dataclass
class Problem:
    """`rates[m][n]` leads from n to m. A wall is (kind, position, absorption), under its side, -1 or 1."""

    rates: list
    velocity: list
    diffusivity: list
    initial: list
    start: float = 0
    reset: float = 0
    walls: dict = field(default_factory=dict)
    digits: int = 150

    def __post_init__(self):
        self.mp = mpmath.mp.clone()
        self.mp.dps = self.digits
        self.small = self.mp.mpf(10) ** -(self.digits // 6)
        self.reset, self.solutions = self.mp.mpf(self.reset), {}
        self.initial = [self.mp.mpf(each) / sum(self.initial) for each in self.initial]

    def without_resets(self, s):
        if s not in self.solutions:
            self.solutions[s] = _Solution(self, s)
        return self.solutions[s]

    def passage(self, s, side=0):
        s, r = self.mp.mpmathify(s), self.reset
        out = self.without_resets(s + r).removed
        return (s + r) * (out.get(side, 0) if side else sum(out.values())) / (s + r * sum(out.values()))

    def survival(self, s):
        return (1 - self.passage(s)) / s

    def probability(self, side=0):
        return self.passage(self.small, side).real

    def mean(self, side=0):
        if not side:
            return self.survival(self.small).real
        return (self.mp.log(self.passage(self.small, side) / self.passage(2 * self.small, side)) / self.small).real

    def variance(self):
        a, b, c = (self.passage(n * self.small) for n in (1, 2, 3))
        return (self.mp.log(a * c / b**2) / self.small**2).real

    def transform(self, what, s, *arguments):
        s = self.mp.mpmathify(s)
        return getattr(self.without_resets(s + self.reset), what)(*arguments) * (s + self.reset) / s

    def steady(self, what, *arguments):
        return (self.small * self.transform(what, self.small, *arguments)).real


class _Solution:
    def __init__(self, problem, s):
        self.problem, self.mp = problem, (mp := problem.mp)
        self.v, self.d = v, d = [[*map(mp.mpmathify, each)] for each in (problem.velocity, problem.diffusivity)]
        self.states = states = range(len(v))
        k = mp.matrix(problem.rates)
        k -= mp.diag([s + mp.fsum(k[:, n]) for n in states])
        moving, resting = [n for n in states if v[n] or d[n]], [n for n in states if not (v[n] or d[n])]
        thermal = [n for n in states if d[n]]

        # Each state's density in terms of those that move, and then of y = (densities, slopes).
        size = len(moving) + len(thermal)
        self.lift = mp.matrix([[int(n == m) for m in moving] + [0] * len(thermal) for n in states])
        if resting:
            fed, block = k * self.lift, mp.matrix([[k[m, n] for n in resting] for m in resting])
            solved = -mp.inverse(block) * mp.matrix([fed[n, :].tolist()[0] for n in resting])
            for place, n in enumerate(resting):
                self.lift[n, :] = solved[place, :]
        matrix, gain = mp.zeros(size), k * self.lift
        for place, n in enumerate(moving):
            if d[n]:
                slope = len(moving) + thermal.index(n)
                matrix[slope, :] = -gain[n, :] / d[n]
                matrix[place, slope], matrix[slope, slope] = 1, v[n] / d[n]
            else:
                matrix[place, :] = gain[n, :] / v[n]
        self.exponents, vectors = mp.eig(matrix) if size > 1 else ([matrix[0, 0]], mp.eye(1))
        self.shapes = self.lift * vectors

        self.x0 = x0 = mp.mpf(problem.start)
        self.ends = {side: mp.mpf(wall[1]) for side, wall in problem.walls.items()}
        equations = []
        for n in states:
            jump = self.flux(1, n, x0) | {key: -each for key, each in self.flux(-1, n, x0).items()}
            equations.append((jump | {("mass", 0, m): -k[n, m] for m in resting}, problem.initial[n]))
            if d[n]:
                equations.append((self.at(1, n, x0) | {key: -x for key, x in self.at(-1, n, x0).items()}, 0))
        for side, (kind, _, absorption) in problem.walls.items():
            end, waiting = self.ends[side], [n for n in states if not d[n] and side * v[n] >= 0]
            for n in states:
                if kind == "hard":
                    exchange = {("mass", side, m): side * k[n, m] for m in waiting}
                    equations.append((self.flux(side, n, end) | exchange, 0))
                elif n not in waiting:
                    own = self.at(side, n, end)
                    if kind == "reflecting":
                        image = self.at(side, v.index(-v[n]), end)
                        own = {key: own[key] - (1 - mp.mpf(absorption)) * image[key] for key in own}
                    equations.append((own, 0))
        keys = list(dict.fromkeys(key for terms, _ in equations for key in terms))
        system = mp.matrix([[terms.get(key, 0) for key in keys] for terms, _ in equations])
        self.amplitudes = dict(zip(keys, mp.lu_solve(system, [value for _, value in equations])))
        self.removed = {
            side: side * mp.fsum(self.total(self.flux(side, n, self.ends[side])) for n in states)
            for side, (kind, _, _) in problem.walls.items()
            if kind != "hard"
        }

    def at(self, side, n, x):
        """Each mode is 1 at the end of its region at which it is largest."""
        terms = {}
        for j, exponent in enumerate(self.exponents):
            if (origin := self.ends.get(side) if side * exponent.real > 0 else self.x0) is not None:
                terms["mode", side, j] = self.shapes[n, j] * self.mp.exp(exponent * (x - origin))
        return terms

    def flux(self, side, n, x):
        return {key: (self.v[n] - self.d[n] * self.exponents[key[2]]) * p for key, p in self.at(side, n, x).items()}

    def total(self, terms):
        return self.mp.fsum(self.amplitudes[key] * each for key, each in terms.items())

    def density(self, x):
        return self.mp.fsum(self.total(self.at(1 if x > self.x0 else -1, n, self.mp.mpf(x))) for n in self.states)

    def mass(self, side):
        return self.mp.fsum(each for key, each in self.amplitudes.items() if key[:2] == ("mass", side))

    def moment(self):
        total = self.x0 * self.mass(0) + sum(end * self.mass(side) for side, end in self.ends.items())
        for side in (-1, 1):
            for x, sign in [(self.x0, -side), *([(self.ends[side], side)] if side in self.ends else [])]:
                for n in self.states:
                    rates, terms = self.exponents, self.at(side, n, x)
                    total += sign * self.total({k: p * (x - 1 / rates[k[2]]) / rates[k[2]] for k, p in terms.items()})
        return total


def random_walk(generator: random.Random, size, kinds, thermal):
    """The keys of a model with a parameter for each number, and values for them."""
    values, pairs = {}, range(size // 2)

    def parameter(name, value):
        values[name] = value
        return name

    speeds = [parameter(f"v_{n}", generator.uniform(0.5, 2)) for n in pairs]
    velocities = [*(each for speed in speeds for each in (speed, f"-{speed}")), *["0"] * (size % 2)]
    jumps = [
        (n, m) for n in range(size) for m in range(size) if m == (n + 1) % size or (m != n and generator.random() < 0.5)
    ]
    keys = {
        "states": [f"S{n}" for n in range(size)],
        "velocities": [[each] for each in velocities],
        "rates": [[f"S{n}", f"S{m}", parameter(f"w_{n}{m}", generator.uniform(0.2, 2))] for n, m in jumps],
        "diffusivity": [parameter(f"D_{n}", generator.uniform(0.05, 1)) if n in thermal else 0 for n in range(size)],
        "initial": [generator.randint(1, 5) for _ in range(size)],
        "reset": parameter("r", 0.0),
    }
    walls = {}
    for name, kind, at in zip(("lower", "upper"), kinds, (0, "L")):
        if kind == "partly":
            walls[name] = {"kind": "reflecting", "at": at, "absorption": parameter("epsilon", 0.3)}
        elif kind:
            walls[name] = {"kind": kind, "at": at}
    if walls:
        keys["walls"] = walls | {"start": parameter("x_0", 0.7)}
    return keys, values | ({"L": 2.0} if "upper" in walls else {})


def problem_of(keys, values, digits=150):
    def number(entry):
        return 0 if entry in (0, "0") else -values[entry[1:]] if entry[0] == "-" else values[entry]

    states, walls = keys["states"], keys.get("walls", {})
    rates = [[0] * len(states) for _ in states]
    for origin, target, rate in keys["rates"]:
        rates[states.index(target)][states.index(origin)] = number(rate)
    sides = {side: walls[name] for side, name in ((-1, "lower"), (1, "upper")) if name in walls}
    return Problem(
        rates,
        [number(each) for (each,) in keys["velocities"]],
        [*map(number, keys["diffusivity"])],
        keys["initial"],
        number(walls.get("start", 0)),
        number(keys["reset"]),
        {side: (each["kind"], number(each["at"]), number(each.get("absorption", 0))) for side, each in sides.items()},
        digits,
    )


def expected(problem, name, *variables):
    side = -1 if "lower" in name else 1 if "upper" in name else 0
    return {
        "exit_probability": lambda: problem.probability(side),
        "exit_time": lambda: problem.mean(side),
        "exit_time_variance": problem.variance,
        "first_passage_laplace": lambda s: problem.passage(s, side),
        "survival_laplace": problem.survival,
        "steady_density": lambda x: problem.steady("density", x),
        "wall_mass": lambda: problem.steady("mass", side),
        "steady_mean": lambda: problem.steady("moment"),
        "marginal_x_laplace": lambda x, s: problem.transform("density", s, x),
    }[name.replace("_lower", "").replace("_upper", "")](*variables)
