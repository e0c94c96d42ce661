"""The equations on which TGM meets its peers, and what a solver is asked and answers."""

from dataclasses import dataclass
from math import pi

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]


@dataclass(frozen=True)
class Field:
    """dt(name) = (linear[0] + linear[1] lap + linear[2] lap^2) name + nonlinear.

    The expressions mean the same in a parameter file, in C++ and in Python.
    """

    name: str
    linear: tuple[float, float, float]
    nonlinear: str
    initial: str

    def linear_text(self) -> str:
        """The terms that follow dt(name) on the left-hand side."""
        terms = zip(self.linear, ("{}", "lap({})", "lap(lap({}))"))
        return "".join(f" - ({factor})*{term.format(self.name)}" for factor, term in terms if factor != 0)


@dataclass(frozen=True)
class Problem:
    """An equation on a periodic cube. No solver dealiases, so all solve one system of ODEs."""

    name: str
    dimension: int
    length: float
    fields: tuple[Field, ...]
    # Whether the nonlinear terms stand inside dx().
    conservative: bool = False

    @property
    def axes(self) -> str:
        return "xyz"[: self.dimension]

    def grid_text(self, points: int) -> str:
        return f"{points}{('', '²', '³')[self.dimension - 1]}"

    def initial_values(self, points: int) -> Values:
        """Indexed by field, x, y and z, as are all solutions."""
        line = np.arange(points) * self.length / points
        grid = np.meshgrid(*[line] * self.dimension, indexing="ij")
        names = {"sin": np.sin, "cos": np.cos, "exp": np.exp, **dict(zip(self.axes, grid))}
        return np.stack([eval(field.initial, names) for field in self.fields])


ALLEN_CAHN = Problem(
    "Allen–Cahn",
    2,
    2 * pi,
    (Field("u", (1, 0.01, 0), "-u*u*u", "0.3*sin(3*x + sin(y))*cos(2*y) + 0.2*cos(x - 4*y)"),),
)
KURAMOTO_SIVASHINSKY = Problem(
    "Kuramoto–Sivashinsky",
    1,
    32 * pi,
    (Field("u", (0, -1, -1), "-0.5*u*u", "cos(x/16)*(1 + sin(x/16))"),),
    conservative=True,
)
_SPOT = "exp(2*cos(x) + 3*cos(y) + 4*cos(z) - 9)"
GRAY_SCOTT = Problem(
    "Gray–Scott",
    3,
    2 * pi,
    (
        Field("u", (0, 4e-3, 0), "0.04*(1.0 - u) - u*v*v", f"1 - 0.5*{_SPOT}"),
        Field("v", (0, 2e-3, 0), "u*v*v - 0.1*v", f"0.5*{_SPOT}"),
    ),
)


@dataclass(frozen=True)
class Task:
    """Solve from the initial values to the end time, once for each number of steps."""

    problem: Problem
    points: int
    end_time: float
    step_counts: tuple[int, ...]
    keep_solutions: bool
    # For a peer that has several schemes.
    method: str = ""
    # For TGM alone.
    estimates: bool = True
    drops_nyquist: bool = False


@dataclass
class Outcome:
    # To generate and compile the code for one of the solutions.
    compile_seconds: float
    # All else between launching the program and its first step.
    start_seconds: float
    stepping_seconds: list[float]
    solutions: list[Values]
