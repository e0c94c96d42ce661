"""Usage: devito_shot.py NUMBER

Runs Devito on that shot in each of its ways, against reference.npy in the working directory. The error comes
from a box that is too large for anything to return, and the time from one with a thin sponge. Prints both as JSON.
"""

import json
import sys
from typing import Any

import numpy as np
from devito import Eq, Function, Grid, Operator, SparseTimeFunction, TimeFunction, configuration
from devito_peer import largest_symbol
from media_problems import Values
from shot_problems import ERROR, SHOTS, Shot, Stencil, ricker

SPONGE_POINTS = 20
# Of the windowed sinc, by which a source or a receiver may lie between the points.
SINC_REACH = 6


def squared_speed(shot: Shot, places: Values) -> Values:
    """Where it jumps, from the waves of 1/c^2 that the grid holds."""
    if not shot.jumps:
        return shot.speed_at(places) ** 2
    refinement, spacing = 7, places[1] - places[0]
    fine = (places[:, None] + spacing * (np.arange(refinement) - refinement // 2) / refinement).ravel()
    distances = (places[:, None] - fine) / spacing
    weights = np.sinc(distances) * np.cos(np.pi * distances / 16) ** 2 * (abs(distances) < 8)
    weights /= weights.sum(axis=1, keepdims=True)
    return np.asarray(1 / (weights @ shot.speed_at(fine) ** -2 @ weights.T))


def sparse(name: str, grid: Any, points: Any, n_levels: int) -> Any:
    # Within rounding of a grid point, Devito's weights and its kernel may take different cells.
    places = np.array(points, dtype=float) + 1e-3
    return SparseTimeFunction(
        name=name, grid=grid, npoint=len(places), nt=n_levels, coordinates=places, interpolation="sinc", r=SINC_REACH
    )


def between_steps(traces: Values, places: Values) -> Values:
    """By the polynomial through the eight nearest steps."""
    rows = []
    for place in places:
        first = min(max(int(place) - 3, 0), len(traces) - 8)
        rows.append(np.polyfit(np.arange(first, first + 8) - place, traces[first : first + 8], 7)[-1])
    return np.array(rows)


def run(shot: Shot, stencil: Stencil, share: float, margin: int, dtype: Any = np.float64) -> tuple[Values, float]:
    """The traces and the seconds, by leapfrog's correction of fourth order, at a share of its longest step."""
    dimension, spacing, order = len(shot.source), stencil.spacing, stencil.space_order
    places = spacing * np.arange(-margin, round(shot.size / spacing) + margin + 1)
    grid = Grid((len(places),) * dimension, (np.ptp(places),) * dimension, (places[0],) * dimension, dtype=dtype)
    halo = (order, max(order // 2, SINC_REACH), max(order // 2, SINC_REACH))
    u = TimeFunction(name="u", grid=grid, space_order=halo, time_order=2)
    first = TimeFunction(name="first", grid=grid, space_order=halo, time_order=0)
    square = Function(name="square", grid=grid, space_order=halo)
    loss = Function(name="loss", grid=grid)
    square.data[:] = squared_speed(shot, places)
    step = share * spacing * np.sqrt(12 / (dimension * largest_symbol(order) * square.data.max()))
    depth = np.clip((abs(places - shot.size / 2) - shot.size / 2) / spacing - margin + SPONGE_POINTS, 0, None)
    loss.data[:] = sum(np.meshgrid(*[0.3 * (depth / SPONGE_POINTS) ** 2] * dimension, sparse=True))

    times = step * np.arange(int(shot.end_time / step) + 4)
    source, bend = (sparse(name, grid, [shot.source], len(times)) for name in ("source", "bend"))
    receivers = sparse("receivers", grid, shot.receivers, len(times))
    nudge = 1e-2
    source.data[:, 0] = ricker(times) / spacing**dimension
    bend.data[:, 0] = (ricker(times + nudge) - 2 * ricker(times) + ricker(times - nudge)) / nudge**2 / spacing**dimension
    dt = grid.stepping_dim.spacing
    force = first + dt**2 / 12 * square * first.laplace
    equations = [
        Eq(first, square * u.laplace),
        source.inject(first, source * square),
        Eq(u.forward, u + (1 - loss) * (u - u.backward + dt**2 * force)),
        bend.inject(u.forward, dt**4 / 12 * bend * square),
        receivers.interpolate(u),
    ]
    summary = Operator(equations, subs=grid.spacing_map).apply(time_m=0, time_M=len(times) - 1, dt=step)
    return between_steps(np.array(receivers.data), shot.times / step), sum(entry.time for entry in summary.values())


def at_longest_step(shot: Shot, stencil: Stencil) -> dict[str, float]:
    """Shortens the step until the error is reached, or the grid's own error stops it falling."""
    expected = np.load("reference.npy")
    margin = SPONGE_POINTS + round(shot.end_time / 4 / stencil.spacing)
    before = np.inf
    for share in 0.98, 0.85, 0.72, 0.6, 0.5:
        error = float(np.linalg.norm(run(shot, stencil, share, margin)[0] - expected) / np.linalg.norm(expected))
        if error <= ERROR:
            double, single = (
                min(run(shot, stencil, share, SPONGE_POINTS, dtype)[1] for _ in range(3))
                for dtype in (np.float64, np.float32)
            )
            return {"error": error, "seconds": double, "single": single}
        if error > before:
            break
        before = error
    return {"error": min(error, before), "seconds": np.inf, "single": np.inf}


def main() -> None:
    configuration["log-level"] = "ERROR"
    shot = SHOTS[int(sys.argv[1])]
    print(json.dumps([at_longest_step(shot, stencil) for stencil in shot.stencils]))


if __name__ == "__main__":
    main()
