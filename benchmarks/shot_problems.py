"""A Ricker pulse from a point in an open box, heard by a line of receivers. For TGM and Devito alike."""

from dataclasses import dataclass

import numpy as np
from media_problems import Values

ERROR = 1e-2
INTERVAL = 0.5
RICKER = "(1 - 2*(pi*(t - 12)/8)**2)*exp(-(pi*(t - 12)/8)**2)"


@dataclass(frozen=True)
class Stencil:
    """One way to run Devito."""

    spacing: float
    space_order: int


@dataclass(frozen=True)
class Shot:
    """The box is a square or a cube from 0 to `size`."""

    name: str
    size: int
    speed: str
    end_time: float
    source: tuple[int, ...]
    receivers: tuple[tuple[int, ...], ...]
    reference: int
    grids: tuple[int, ...]
    stencils: tuple[Stencil, ...]
    jumps: bool = False

    @property
    def times(self) -> Values:
        return np.arange(0, self.end_time + INTERVAL / 2, INTERVAL, dtype=float)

    def speed_at(self, places: Values) -> Values:
        """On the grid that has these places along each axis. Outside the box it is as on the faces."""
        inside = np.clip(places, 0, self.size)
        names = dict(zip("xyz", np.meshgrid(*[inside] * len(self.source), indexing="ij", sparse=True)))
        return np.asarray(eval(self.speed, {"exp": np.exp}, names), dtype=float)


def ricker(times: Values) -> Values:
    return np.asarray(eval(RICKER, {"exp": np.exp, "pi": np.pi, "t": times}), dtype=float)


def stencils(*ways: tuple[int, tuple[float, ...]]) -> tuple[Stencil, ...]:
    return tuple(Stencil(spacing, order) for order, spacings in ways for spacing in spacings)


LINE = tuple((200, 13 + 2 * k) for k in range(100))
SHOTS = (
    Shot(
        "Lens, 2D",
        224,
        "1 + exp(-((x - 120)**2 + (y - 130)**2)/800)/2",
        240,
        (40, 112),
        LINE,
        448,
        (128, 136, 148, 160, 168, 192, 224),
        stencils((8, (0.65, 0.7, 0.75)), (12, (0.85, 0.9, 0.95)), (16, (0.95, 1, 1.05)), (24, (1.1, 1.15, 1.2))),
    ),
    Shot(
        "Dipping layers, 2D",
        224,
        "1 + (x > 70 + y/5)/4 + (x > 170 - y/8)/4",
        200,
        (40, 112),
        LINE,
        672,
        (128, 136, 148, 160, 168, 192, 224, 256),
        stencils((8, (0.75, 0.8, 0.85)), (12, (0.9, 1, 1.05)), (16, (1, 1.1, 1.15)), (24, (1.2, 1.25))),
        jumps=True,
    ),
    Shot(
        "Lens, 3D",
        56,
        "1 + exp(-((x - 30)**2 + (y - 32)**2 + (z - 28)**2)/100)/2",
        70,
        (8, 28, 24),
        tuple((50, 3 + 2 * k, 33) for k in range(26)),
        96,
        (32, 38, 40, 48, 52, 58, 64),
        stencils((8, (0.8, 0.9)), (12, (1, 1.1)), (16, (1.1, 1.2))),
    ),
)
