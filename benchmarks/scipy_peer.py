"""Cox and Matthews's ETDRK4 on scipy.fft, with real transforms and real weights."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from problems import Task, Values
from python_peer import serve
from scipy import fft

Modes = NDArray[np.complex128]


def weights(z: Values) -> list[Values]:
    """The four weights over the step, as means on a circle round each z, which cannot cancel."""
    distinct, places = np.unique(z, return_inverse=True)
    w = distinct[:, None] + np.exp(1j * np.pi * (np.arange(16) + 0.5) / 16)
    exp = np.exp(w)
    functions = (
        (np.exp(w / 2) - 1) / w,
        (exp * (4 - 3 * w + w * w) - 4 - w) / w**3,
        2 * (exp * (w - 2) + 2 + w) / w**3,
        (exp * (4 - w) - 4 - 3 * w - w * w) / w**3,
    )
    return [f.mean(axis=1).real[places].reshape(z.shape) for f in functions]


def prepare(task: Task, steps: int) -> tuple[Callable[[], Values], float]:
    problem, n, h = task.problem, task.points, task.end_time / steps
    axes = tuple(range(1, problem.dimension + 1))
    spacing = problem.length / (2 * np.pi * n)
    lines = [fft.fftfreq(n, spacing)] * (problem.dimension - 1) + [fft.rfftfreq(n, spacing)]
    k = np.meshgrid(*lines, indexing="ij", sparse=True)
    laplacian = -sum(line**2 for line in k)
    z = h * np.stack([np.polyval(field.linear[::-1], laplacian) for field in problem.fields])
    whole, half = np.exp(z), np.exp(z / 2)
    factor = h * 1j * k[0] if problem.conservative else h
    stage, first, middle, last = (factor * weight for weight in weights(z))
    names = ", ".join(field.name for field in problem.fields)
    terms = eval(f"lambda {names}: [{', '.join(field.nonlinear for field in problem.fields)}]")
    initial = problem.initial_values(n)

    def to_modes(values: Values) -> Modes:
        modes: Modes = fft.rfft(values) if len(axes) == 1 else fft.rfftn(values, axes=axes)
        return modes

    def to_values(modes: Modes) -> Values:
        values: Values = fft.irfft(modes) if len(axes) == 1 else fft.irfftn(modes, axes=axes)
        return values

    def nonlinear(modes: Modes) -> Modes:
        rows = terms(*to_values(modes))
        return to_modes(rows[0][None] if len(rows) == 1 else np.stack(rows))

    def solve() -> Values:
        u = to_modes(initial)
        for _ in range(steps):
            halfway = half * u
            at_u = nonlinear(u)
            a = halfway + stage * at_u
            at_a = nonlinear(a)
            at_b = nonlinear(halfway + stage * at_a)
            at_c = nonlinear(half * a + stage * (2 * at_b - at_u))
            u = whole * u + first * at_u + middle * (at_a + at_b) + last * at_c
        return to_values(u)

    return solve, 0


if __name__ == "__main__":
    serve(prepare)
