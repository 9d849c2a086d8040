"""Walks between walls, solved in time on a grid. Nothing here imports orthorun, or knows of a Laplace transform.

Each solver gives the survival, the first-passage density and the first three moments of the position.
"""

import itertools

import numpy as np
import scipy.linalg


def _measured(x, mass, flux):
    return np.array([mass.sum(), flux, *(mass @ x**power for power in (1, 2, 3))])


def _ends(box, reach):
    """A missing wall is a hard one, out of reach."""
    return {side: box.walls.get(side, ("hard", box.start + side * reach, 0)) for side in (-1, 1)}


def _hopping(box, time, cells):
    """Whole speeds move the mass by whole cells in each step, between two half steps of jumps and resets.

    The start is a tent of 24 cells, or paths with one jump would miss some cells. Columns 0 and -1 are the walls.
    """
    model, speeds = box.model, [int(each[0]) for each in box.model.velocities]
    walls = _ends(box, int(max(map(abs, speeds)) * time) + 2)
    low, high = walls[-1][1], walls[1][1]
    count, first = int((high - low) * cells), int((box.start - low) * cells)
    x = np.array([low, *(float(low) + (np.arange(count) + 0.5) / cells), high], float)
    released = np.zeros((model.size, count + 2))
    released[:, first - 11 : first + 13] = np.outer(
        np.array(model.start, float), np.convolve(np.bartlett(25)[1:-1] / 12, [0.5, 0.5])
    )
    half, kept = scipy.linalg.expm(model.generator() / cells / 2), np.exp(-float(model.reset) / cells / 2)

    def jumped(mass):
        return (
            kept * half @ mass + (1 - kept) * mass.sum() * scipy.linalg.expm(model.generator() / cells / 4) @ released
        )

    def moved(mass):
        new = np.zeros_like(mass)
        for n, speed in enumerate(speeds):
            side, step = int(np.sign(speed)), abs(speed)
            if not speed:
                new[n] += mass[n]
                continue
            old, own, (kind, _, absorption) = mass[n, ::side], new[n, ::side], walls[side]
            own[1 + step : -1] += old[1 : -1 - step]
            own[step : step + 2] += old[0] / 2
            if kind == "hard":
                own[-1] += old[-1 - step :].sum()
            elif kind == "reflecting":
                new[box._mirror(n), ::side][-1 - step : -1] += (1 - float(absorption)) * old[-1 - step : -1][::-1]
        return new

    mass, inside = released, []
    for _ in range(int(time * cells)):
        inside.append(mass.sum())
        mass = jumped(moved(jumped(mass)))
    return _measured(x, mass.sum(axis=0), (inside[-1] - jumped(moved(jumped(mass))).sum()) * cells / 2)


def _diffusing(box, time, cells):
    """Every state diffuses. Central differences between cells, and a matrix exponential in time."""
    model, walls = box.model, _ends(box, 0)
    low, high = walls[-1][1], walls[1][1]
    count, first = int((high - low) * cells), int((box.start - low) * cells)
    released = np.zeros((model.size, count))
    released[:, first - 1 : first + 1] = np.array(model.start, float)[:, None] / 2
    matrix = np.kron(model.generator(), np.eye(count))
    matrix += float(model.reset) * (np.outer(released, np.ones(released.size)) - np.eye(released.size))
    for n, cell, side in itertools.product(range(model.size), range(count), (-1, 1)):
        here, thermal = n * count + cell, float(model.diffusivity[n]) * cells**2
        rate, kind = thermal + side * float(model.velocities[n][0]) * cells / 2, walls[side][0]
        if 0 <= cell + side < count or kind == "reflecting":
            there = here + side if 0 <= cell + side < count else box._mirror(n) * count + cell
            matrix[there, here] += rate
            matrix[here, here] -= rate
        elif kind == "absorbing":
            matrix[here, here] -= 2 * thermal
    mass = scipy.linalg.expm(matrix * float(time)) @ released.ravel()
    x = float(low) + (np.arange(count) + 0.5) / cells
    return _measured(x, mass.reshape(-1, count).sum(axis=0), -(matrix @ mass).sum())


def on_a_grid(box, time):
    """Extrapolated from three grids, whose errors go as the square of the step and a higher power.

    Positions are whole numbers and the start is off the walls. The time is a multiple of 1/8.
    """
    solver, cells, power = (_diffusing, 8, 4) if any(box.model.diffusivity) else (_hopping, 192, 3)
    coarse, middle, fine = (solver(box, time, cells * n) for n in (1, 2, 4))
    first, second = (4 * middle - coarse) / 3, (4 * fine - middle) / 3
    return second + (second - first) / (2**power - 1)
