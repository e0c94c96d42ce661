"""Waves from rest in periodic media on [0, 2 pi)^d, for TGM and Devito alike."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]
Shape = tuple[int, ...]


@dataclass(frozen=True)
class Stencil:
    """One way to run Devito."""

    shape: Shape
    space_order: int
    time_order: int


@dataclass(frozen=True)
class Medium:
    """The points lie midway in their cells, and so never on a jump."""

    name: str
    speed: str
    initial: str
    end_time: float
    error: float
    reference: Shape
    grids: tuple[Shape, ...]
    stencils: tuple[Stencil, ...]
    jumps: bool = False

    def on(self, formula: str, shape: Shape) -> Values:
        axes = ((np.arange(n) + 0.5) * 2 * np.pi / n for n in shape)
        names = dict(zip("xyz", np.meshgrid(*axes, indexing="ij")))
        functions = {"exp": np.exp, "cos": np.cos}
        return np.asarray(eval(formula, functions, names), dtype=float)

    def squared_speed(self, shape: Shape) -> Values:
        """Of a medium that jumps along x, from the modes of 1/c^2 that the grid holds. That beats cell averages."""
        if not self.jumps:
            return self.on(self.speed, shape) ** 2
        n, refinement = shape[0], 31
        fine = self.on(self.speed, (refinement * n, *shape[1:])) ** -2
        modes = np.fft.rfft(fine, axis=0)
        modes[n // 2 :] = 0
        return 1 / np.fft.irfft(modes, axis=0)[refinement // 2 :: refinement]


def interpolated(values: Values, shape: Shape) -> Values:
    """The trigonometric interpolant, on another grid."""
    result = values.astype(complex)
    for axis, n in enumerate(shape):
        m = values.shape[axis]
        places = (np.arange(n) + 0.5) * 2 * np.pi / n - np.pi / m
        waves = np.exp(1j * np.outer(places, np.fft.fftfreq(m, 1 / m)))
        modes = np.fft.fft(result, axis=axis) / m
        result = np.moveaxis(np.tensordot(waves, modes, (1, axis)), 0, axis)
    return result.real


MEDIA = (
    Medium(
        "Lens, 2D",
        "1 + exp(2*(cos(x - 4) + cos(y - 3) - 2))/2",
        "exp(6*(cos(x - 1.5) + cos(y - 3) - 2))*cos(24*x)",
        10,
        1e-4,
        (160, 160),
        ((80, 48), (80, 64), (96, 64), (96, 80), (128, 128)),
        tuple(
            Stencil(shape, order, 4)
            for order, shapes in (
                (12, ((192, 112), (208, 112))),
                (16, ((152, 96), (160, 96), (192, 96))),
                (24, ((120, 80), (128, 80))),
            )
            for shape in shapes
        ),
    ),
    Medium(
        "Lens, 3D",
        "1 + exp(2*(cos(x - 4) + cos(y - 3) + cos(z - 3) - 3))/2",
        "exp(6*(cos(x - 1.5) + cos(y - 3) + cos(z - 3) - 3))*cos(24*x)",
        2.5,
        1e-4,
        (128, 128, 128),
        ((80, 40, 40), (80, 48, 48), (96, 64, 64)),
        tuple(
            Stencil(shape, order, 4)
            for order, shape in ((16, (144, 60, 60)), (16, (144, 64, 64)), (24, (112, 56, 56)))
        ),
    ),
    Medium(
        "Jumps, 2D",
        "1 + (cos(x) < 0)/2",
        "exp(12*(cos(x) + cos(y) - 2))*cos(6*x)",
        3,
        1e-3,
        (2048, 48),
        tuple((n, 32) for n in (48, 56, 64, 72, 80, 96, 128, 160, 192)),
        tuple(
            Stencil((n, across), order, 4)
            for order, across, lengths in ((8, 48, (96, 112, 128)), (12, 40, (72, 80, 96)), (16, 36, (64, 72, 80)))
            for n in lengths
        ),
        jumps=True,
    ),
    Medium(
        "Jumps, 3D",
        "1 + (cos(x) < 0)/2",
        "exp(12*(cos(x) + cos(y) + cos(z) - 3))*cos(6*x)",
        3,
        1e-3,
        (384, 40, 40),
        tuple((n, 32, 32) for n in (48, 56, 64, 72, 80, 96, 128)),
        tuple(
            Stencil((n, across, across), order, 4)
            for order, across, lengths in ((8, 48, (96, 112)), (12, 40, (80, 96)), (16, 36, (72, 80)))
            for n in lengths
        ),
        jumps=True,
    ),
)
