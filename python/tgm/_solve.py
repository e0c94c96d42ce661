"""An equation in one call."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ._case import Case, PathName
from ._given import text_of
from ._result import Result

PerAxis = float | str | Sequence[float | str]


def solve(
    equations: str | Sequence[str],
    *,
    points: PerAxis | None = None,
    lower: PerAxis | None = None,
    upper: PerAxis | None = None,
    boundary: str | Sequence[str] | None = None,
    basis: str | Sequence[str] | None = None,
    constants: Mapping[str, Any] | None = None,
    initial: str | Mapping[str, Any] | None = None,
    data: Mapping[str, Any] | None = None,
    end: float | str | None = None,
    interval: float | str | None = None,
    step: float | str | None = None,
    tolerance: float | None = None,
    settings: Mapping[str, Any] | None = None,
    directory: PathName | None = None,
) -> Result:
    """Solves equations such as "dt(u) = D*lap(u) + u - u^3".

    `points`, `lower`, `upper`, `boundary` and `basis` have one value, or one for each of x, y and z. The
    longest gives the dimension. `initial` has a formula, a number or an array shaped (z, y, x) for
    each of "u", "dt(u)" and so on. `interval` is the time between snapshots, and `settings` holds
    any other keys. What is left out has the default of a parameter file.
    """
    grid = {
        "Grid/Points": points,
        "Grid/Lower corner": lower,
        "Grid/Upper corner": upper,
        "Grid/Boundary": boundary,
        "Grid/Basis": basis,
    }
    case = Case(grid)
    case["Dimension"] = max(1, *(np.size(np.array(value, object)) for value in grid.values()))
    case["Equation/Equations"] = equations
    case["Time stepping/End time"] = end
    case["Time stepping/Time step"] = step
    case["Time stepping/Tolerance"] = tolerance
    case["Output/Interval"] = interval
    case.constants.update(constants or {})
    case.data.update(data or {})
    if isinstance(initial, Mapping):
        initial = dict(as_formula(target, value, case) for target, value in initial.items())
    case["Equation/Initial values"] = initial
    for key, value in (settings or {}).items():
        case[key] = value
    return case.run(directory)


def as_formula(target: str, value: Any, case: Case) -> tuple[str, str]:
    """An array becomes an item of the case's data. The output's "dt_u" stands for "dt(u)"."""
    if rate := re.fullmatch(r"dt(\d*)_(\w+)", target):
        target = f"dt({rate[2]}, {rate[1] or 1})"
    if np.ndim(value) == 0:
        return target, text_of(value)
    name = "initial_" + "_".join(re.findall(r"\w+", target))
    case.data[name] = value
    return target, name
