"""Usage: devito_peer.py NUMBER

Runs Devito on that medium in each of its ways, against reference.npy in the working directory.
Prints the error and the seconds of each as JSON.
"""

import json
import sys
import time
from functools import cache
from typing import Any

import numpy as np
from devito import Eq, Function, Grid, Operator, TimeFunction, configuration
from media_problems import MEDIA, Medium, Shape, Stencil, interpolated


def wrapped(function: Any, lead: tuple[Any, ...], grid: Any, reach: int) -> list[Any]:
    """Fills the halo from the other side of the box."""
    copies = []
    for axis, dimension in enumerate(grid.dimensions):
        low, high = dimension.symbolic_min, dimension.symbolic_max
        for k in range(1, reach + 1):
            for to, source in ((low - k, high + 1 - k), (high + k, low + k - 1)):
                before, after = (*lead, *grid.dimensions[:axis]), grid.dimensions[axis + 1 :]
                copies.append(Eq(function[(*before, to, *after)], function[(*before, source, *after)]))
    return copies


@cache
def build(shape: Shape, space_order: int, time_order: int) -> tuple[Any, Any, Any]:
    grid = Grid(shape, extent=tuple(2 * np.pi * (n - 1) / n for n in shape), dtype=np.float64)
    u = TimeFunction(name="u", grid=grid, space_order=space_order, time_order=2)
    square = Function(name="square", grid=grid)
    t, step, reach = grid.stepping_dim, grid.stepping_dim.spacing, space_order // 2
    equations = wrapped(u, (t,), grid, reach)
    force = square * u.laplace
    if time_order == 4:
        first = TimeFunction(name="first", grid=grid, space_order=space_order, time_order=0)
        equations += [Eq(first, force), *wrapped(first, (t,), grid, reach)]
        force = first + step**2 / 12 * square * first.laplace
    equations.append(Eq(u.forward, 2 * u - u.backward + step**2 * force))
    return Operator(equations, subs=grid.spacing_map), u, square


def largest_symbol(space_order: int) -> float:
    """Of minus the second difference, at unit spacing."""
    half = space_order // 2
    odd = np.arange(1, half + 1, 2)
    weights = [2 / k**2 * np.prod([(half - j) / (half + j + 1) for j in range(k)]) for k in odd]
    return float(4 * sum(weights))


def stable_step(speed: float, stencil: Stencil) -> float:
    radius = largest_symbol(stencil.space_order) * sum((n / (2 * np.pi)) ** 2 for n in stencil.shape)
    return float(np.sqrt((12 if stencil.time_order == 4 else 4) / radius) / speed)


def run(medium: Medium, stencil: Stencil, share: float) -> dict[str, float]:
    """The step is that share of the largest stable one."""
    operator, u, square = build(stencil.shape, stencil.space_order, stencil.time_order)
    square.data[:] = medium.squared_speed(stencil.shape)
    longest = share * stable_step(float(np.sqrt(square.data.max())), stencil)
    n_steps = int(np.ceil(medium.end_time / longest))
    step = medium.end_time / n_steps
    start = medium.on(medium.initial, stencil.shape)
    # From rest the solution is even in time, so half of a step from two equal levels starts it.
    u.data[0] = u.data[2] = start
    operator.apply(time_m=0, time_M=0, dt=step)
    u.data[1] = (u.data[1] + start) / 2
    begin = time.perf_counter()
    summary = operator.apply(time_m=1, time_M=n_steps - 1, dt=step)
    seconds = min(time.perf_counter() - begin, sum(entry.time for entry in summary.values()))
    expected = interpolated(np.load("reference.npy"), stencil.shape)
    error = np.linalg.norm(np.asarray(u.data[n_steps % 3]) - expected) / np.linalg.norm(expected)
    return {"error": float(error), "seconds": seconds}


def at_longest_step(medium: Medium, stencil: Stencil) -> dict[str, float]:
    """Shortens the step until the error is reached, or the grid's own error stops it falling."""
    share, before = 0.95, np.inf
    while medium.error < (error := run(medium, stencil, share)["error"]) < 0.95 * before:
        share *= 0.98 * (medium.error / error) ** (1 / stencil.time_order)
        before = error
        if share < 0.08:
            return {"error": error, "seconds": np.inf}
    n_repeats = 3 if error <= medium.error else 1
    return min((run(medium, stencil, share) for _ in range(n_repeats)), key=lambda one: one["seconds"])


def main() -> None:
    configuration["log-level"] = "ERROR"
    medium = MEDIA[int(sys.argv[1])]
    print(json.dumps([at_longest_step(medium, stencil) for stencil in medium.stencils]))


if __name__ == "__main__":
    main()
