"""The walks that are measured, written once for orthorun and for its rivals."""

import random
from dataclasses import dataclass
from pathlib import Path

SQUARE = [["v", "0"], ["-v", "0"], ["0", "v"], ["0", "-v"]]
CUBIC = [[sign + "v" if axis == along else "0" for axis in range(3)] for along in range(3) for sign in ("", "-")]


@dataclass(frozen=True)
class Case:
    name: str
    gamma: list[list[str]]
    velocities: list[list[str]]

    def write(self, folder: Path) -> Path:
        path = folder / f"{self.name.replace(' ', '-')}.toml"
        path.write_text(f"from = 'columns'\ngamma = {self.gamma}\nvelocities = {self.velocities}\n")
        return path


def _completed(entries: list[list[str]]) -> list[list[str]]:
    """With the diagonal that makes each column sum to 1."""
    size = range(len(entries))
    return [
        ["1" + "".join(f" - {entries[j][n]}" for j in size if j != n) if m == n else entries[m][n] for n in size]
        for m in size
    ]


def symmetric() -> Case:
    entries = [["gamma_B" if m // 2 == n // 2 else "gamma_P" for n in range(4)] for m in range(4)]
    return Case("symmetric", _completed(entries), SQUARE)


def general(size: int) -> Case:
    entries = [[f"g{m}{n}" for n in range(size)] for m in range(size)]
    return Case(f"general {size}x{size}", _completed(entries), SQUARE if size == 4 else CUBIC)


def numeric(size: int) -> Case:
    """Dense and random, in the plane. Beyond four states the velocities are small random multiples of v."""
    generator = random.Random(size)
    columns = [[generator.randint(1, 9) for _ in range(size)] for _ in range(size)]
    gamma = [[f"{column[m]}/{sum(column)}" for column in columns] for m in range(size)]
    velocities = [[f"{generator.choice((-2, -1, 1, 2))}*v" for _ in range(2)] for _ in range(size)]
    return Case(f"numeric {size}x{size}", gamma, SQUARE if size == 4 else velocities)
