"""No-slip convection by Dedalus, in the tau form of its manual. It prints its seconds, its memory and its probes."""

import logging
import resource
import sys
import time

import dedalus.public as d3
import numpy as np
from convection_problem import END, LENGTHS, PRANDTL, RAYLEIGH, initial_temperature, probe_points
from numpy.typing import NDArray


def step_sizes(scheme: str, n_steps: int) -> list[float]:
    """A multistep scheme starts at the first order, so its first steps are short."""
    growing = [1.5**-k for k in range(12, 0, -1)] if scheme.startswith("SBDF") else []
    shares = np.array(growing + [1] * n_steps)
    return list(END * shares / shares.sum())


def solve(points: list[int], scheme: str, n_steps: int) -> tuple[float, NDArray[np.float64]]:
    start = time.perf_counter()
    names = ["x", "z"] if len(points) == 2 else ["x", "y", "z"]
    coordinates = d3.CartesianCoordinates(*names)
    distributor = d3.Distributor(coordinates, dtype=np.float64)
    along = tuple(d3.RealFourier(coordinates[name], n, (0, LENGTHS[len(points)]), dealias=1.5) for name, n in zip(names, points[:-1]))
    across = d3.ChebyshevT(coordinates["z"], points[-1], (0, 1), dealias=1.5)
    bases = (*along, across)
    pressure, temperature = (distributor.Field(bases=bases) for _ in range(2))
    velocity = distributor.VectorField(coordinates, bases=bases)
    gauge = distributor.Field()
    heat_taus = [distributor.Field(bases=along) for _ in range(2)]
    flow_taus = [distributor.VectorField(coordinates, bases=along) for _ in range(2)]
    up = coordinates.unit_vector_fields(distributor)[-1]

    def lift(tau: d3.Field) -> d3.Field:
        return d3.Lift(tau, across.derivative_basis(1), -1)

    shear = d3.grad(velocity) + up * lift(flow_taus[0])
    slope = d3.grad(temperature) + up * lift(heat_taus[0])
    problem = d3.IVP([pressure, temperature, velocity, gauge, *heat_taus, *flow_taus])
    forces = PRANDTL * (d3.div(shear) + RAYLEIGH * temperature * up) - d3.grad(pressure)
    for equation in (
        (d3.trace(shear) + gauge, 0),
        (d3.dt(temperature) - d3.div(slope) + lift(heat_taus[1]), -velocity @ d3.grad(temperature)),
        (d3.dt(velocity) - forces + lift(flow_taus[1]), -velocity @ d3.grad(velocity)),
        (temperature(z=0), 1),
        (velocity(z=0), 0),
        (temperature(z=1), 0),
        (velocity(z=1), 0),
        (d3.integ(pressure), 0),
    ):
        problem.add_equation(equation)
    solver = problem.build_solver(getattr(d3, scheme))
    temperature["g"] = eval(initial_temperature(len(points), "z"), vars(np) | dict(zip(names, distributor.local_grids(*bases))))
    for size in step_sizes(scheme, n_steps):
        solver.step(size)
        if solver.iteration % 20 == 0 and not np.isfinite(temperature["c"]).all():
            break
    seconds = time.perf_counter() - start
    places = [dict(zip(names, point)) for point in probe_points(len(points))]
    return seconds, np.array([temperature(**place).evaluate()["g"].item() for place in places])


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    seconds, values = solve([int(n) for n in sys.argv[1].split(",")], sys.argv[2], int(sys.argv[3]))
    print(seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024, *values)
