"""Dedalus's own time steppers, with the linear terms implicit and the others explicit."""

import logging
from collections.abc import Callable

import dedalus.public as d3
import numpy as np
from problems import Task, Values
from python_peer import serve


def prepare(task: Task, steps: int) -> tuple[Callable[[], Values], float]:
    problem = task.problem
    coordinates = d3.CartesianCoordinates(*problem.axes)
    distributor = d3.Distributor(coordinates, dtype=np.float64)
    bases = tuple(d3.RealFourier(coordinates[axis], task.points, (0, problem.length)) for axis in problem.axes)
    fields = {field.name: distributor.Field(name=field.name, bases=bases) for field in problem.fields}
    equations = d3.IVP(list(fields.values()), namespace={**fields, "dx": lambda f: d3.Differentiate(f, coordinates["x"])})
    for field in problem.fields:
        left = f"dt({field.name})" + field.linear_text()
        equations.add_equation(f"{left} = {'dx' * problem.conservative}({field.nonlinear})")
    solver = equations.build_solver(getattr(d3, task.method), enforce_real_cadence=None)
    for unknown, values in zip(fields.values(), problem.initial_values(task.points)):
        unknown["g"] = values

    def solve() -> Values:
        for _ in range(steps):
            solver.step(task.end_time / steps)
        return np.stack([unknown["g"] for unknown in fields.values()])

    return solve, 0


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    serve(prepare)
