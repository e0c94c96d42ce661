"""exponax's own steppers at order 4, in float64, compiled whole and kept in Fourier space."""

import time
from collections.abc import Callable
from typing import Any

import exponax
import jax
import numpy as np
from problems import ALLEN_CAHN, GRAY_SCOTT, KURAMOTO_SIVASHINSKY, Task, Values
from python_peer import serve


def make_stepper(task: Task, step: float) -> Any:
    problem = task.problem
    diffusivities = [field.linear[1] for field in problem.fields]
    # Its defaults for all other coefficients are the problems' values.
    kind, coefficients = {
        ALLEN_CAHN: (exponax.stepper.reaction.AllenCahn, {"diffusivity": diffusivities[0]}),
        KURAMOTO_SIVASHINSKY: (exponax.stepper.KuramotoSivashinskyConservative, {}),
        GRAY_SCOTT: (
            exponax.stepper.reaction.GrayScott,
            dict(zip(("diffusivity_1", "diffusivity_2"), diffusivities)),
        ),
    }[problem]
    keep_all_modes = 4
    return kind(
        problem.dimension,
        problem.length,
        task.points,
        step,
        order=4,
        dealiasing_fraction=keep_all_modes,
        **coefficients,
    )


def prepare(task: Task, steps: int) -> tuple[Callable[[], Values], float]:
    initial = jax.numpy.asarray(task.problem.initial_values(task.points))
    begin = time.perf_counter()
    # Building a stepper compiles each array operation that it uses.
    stepper = exponax.RepeatedStepper(make_stepper(task, task.end_time / steps), steps)
    compiled = jax.jit(lambda u: stepper(u)).lower(initial).compile()
    return lambda: np.asarray(compiled(initial)), time.perf_counter() - begin


if __name__ == "__main__":
    jax.config.update("jax_platforms", "cpu")
    jax.config.update("jax_enable_x64", True)
    serve(prepare)
