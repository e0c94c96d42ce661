"""Random problems whose solutions are known, on grids and at steps from fine to far too coarse.

Lengths, times and sizes range over many units, and a field may have an offset far above its change.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.linalg import eigh_tridiagonal


@dataclass
class Known:
    keys: dict
    u: Callable  # of an array of x, and of t
    length: float
    end: float
    n_steps: int = 40
    is_smooth: bool = True
    files: dict = field(default_factory=dict)


def between(random, low, high):
    """Evenly in the logarithm."""
    return float(low * (high / low) ** random.random())


def units(random):
    """A length, a time, an amplitude and an offset."""
    if random.random() < 0.5:
        return 1.0, 1.0, 1.0, 0.0
    size = between(random, 1e-6, 1e6)
    offset = size * between(random, 3, 300) * int(random.integers(2))
    return between(random, 1e-4, 1e4), between(random, 1e-6, 1e5), size, offset


def table(x, values):
    return "x,value\n" + "".join(f"{float(a)!r},{float(b)!r}\n" for a, b in zip(x, values))


def travelling_wave(random):
    """On a ring, from a formula or from a file with more points than the grid."""
    length, end, size, offset = units(random)
    sharpness, turns = between(random, 0.5, 60), between(random, 0.1, 3)
    speed, k = turns * length / end, 2 * np.pi / length

    def shape(x):
        return offset + size * np.exp(sharpness * (np.cos(k * x) - 1))

    keys = {
        "Grid/Points": int(between(random, 8, 160)),
        "Equation/Operator": "wave",
        "Equation/Coefficient": speed,
        "Equation/Initial values": f"u = {offset} + {size}*exp({sharpness}*(cos({k}*x) - 1))",
    }
    files = {}
    if random.random() < 0.4:
        x = np.arange(400) * length / 400
        files = {"start.csv": table(x, shape(x))}
        keys |= {"Data": "f = start.csv", "Equation/Initial values": "u = f"}
    return Known(
        keys, lambda x, t: (shape(x - speed * t) + shape(x + speed * t)) / 2, length, end, files=files
    )


def point_source(random):
    """A wavelet from a point, which leaves through open sides."""
    length, end, size, _ = units(random)
    speed = between(random, 0.4, 2) * length / end
    place, width = length * random.uniform(0.3, 0.7), end * between(random, 0.02, 0.09)
    keys = {
        "Grid/Points": int(between(random, 24, 400)),
        "Grid/Boundary": "open",
        "Equation/Operator": "wave",
        "Equation/Coefficient": speed,
        "Equation/Source": f"{2 * size / speed}*delta(x - {place})*dt(exp(-(t/{width} - 4)^2))",
    }

    def u(x, t):
        return size * np.exp(-(((t - abs(x - place) / speed) / width - 4) ** 2))

    return Known(keys, u, length, end, is_smooth=False)


def interface(random):
    """A pulse that meets a jump in the speed, between open sides."""
    length, end, size, _ = units(random)
    first = between(random, 0.3, 1.5) * length / end
    second = first * between(random, 0.4, 2)
    place, width = length * random.uniform(0.55, 0.7), length * between(random, 0.02, 0.06)
    keys = {
        "Grid/Points": int(between(random, 32, 400)),
        "Grid/Boundary": "open",
        "Equation/Operator": "wave",
        "Equation/Coefficient": f"if(x < {place}, {first}, {second})",
        "Equation/Initial values": f"u = {size}*exp(-((x - {0.3 * length})/{width})^2)",
    }
    reflected = (second - first) / (second + first)

    def half(x):
        return size / 2 * np.exp(-(((x - 0.3 * length) / width) ** 2))

    def u(x, t):
        before = half(x - first * t) + half(x + first * t) + reflected * half(2 * place - x - first * t)
        beyond = (1 + reflected) * half(place + (x - place) * first / second - first * t)
        return np.where(x < place, before, beyond)

    return Known(keys, u, length, end, is_smooth=False)


def layered_wall(random):
    """Heat through a layer that may be thin, by the eigenvectors of finite volumes that fit it."""
    length, end, size, offset = units(random)
    n = 800
    first = int(random.integers(n // 5, n // 2))
    last = first + int(between(random, 2, n // 3))
    outer = between(random, 0.02, 1) * length**2 / end
    inner = outer * between(random, 0.01, 3)
    h = length / n
    nodes = np.arange(n + 1) * h
    conductivity = np.where((np.arange(n) >= first) & (np.arange(n) < last), inner, outer)
    keys = {
        "Grid/Points": int(between(random, 12, 200)),
        "Walls/Lower x": f"u = {offset}",
        "Walls/Upper x": f"u = {offset + size}",
        "Equation/Coefficient": f"if(x > {first * h} && x < {last * h}, {inner}, {outer})",
        "Equation/Initial values": f"u = {offset} + {size / length}*x",
    }
    files = {}
    if random.random() < 0.3:
        samples = np.concatenate([[outer], conductivity, [outer]])
        files = {"wall.csv": table((np.arange(n + 2) - 0.5) * h, samples)}
        keys |= {"Data": "kappa = wall.csv", "Equation/Coefficient": "kappa"}
    resistance = np.concatenate([[0], np.cumsum(1 / conductivity)])
    steady = resistance / resistance[-1]
    rates, modes = eigh_tridiagonal(
        (conductivity[1:] + conductivity[:-1]) / h**2, -conductivity[1:-1] / h**2
    )
    weights = modes.T @ (nodes / length - steady)[1:-1]

    def u(x, t):
        transient = np.pad(modes @ (weights * np.exp(-rates * t)), 1)
        return offset + size * np.interp(x, nodes, steady + transient)

    return Known(keys, u, length, end, is_smooth=False, files=files)


def front(random):
    """The tanh front of Nagumo's equation, between walls that follow it."""
    length, end, size, offset = units(random)
    width, path = length * between(random, 0.01, 0.2), length * between(random, 0.05, 0.5)
    speed = path / end
    diffusivity = speed * width * between(random, 0.3, 3)
    v = f"((u - {offset})/{size})"

    def text(x):
        return f"{offset} + {size}*tanh(({x} - {0.3 * length} - {speed}*t)/{width})"

    keys = {
        "Grid/Points": int(between(random, 16, 300)),
        "Walls/Lower x": f"u = {text(0)}",
        "Walls/Upper x": f"u = {text(length)}",
        "Equation/Coefficient": diffusivity,
        "Equation/Source": f"{size}*(1 - {v}^2)*({2 * diffusivity / width**2}*{v} - {speed / width})",
        "Equation/Initial values": f"u = {text('x')}",
    }
    return Known(
        keys,
        lambda x, t: offset + size * np.tanh((x - 0.3 * length - speed * t) / width),
        length,
        end,
        int(between(random, 8, 1000)),
    )


FAMILIES = (travelling_wave, point_source, interface, layered_wall, front)
