"""One part of the section "python". Usage: python_timings.py BUILD PART small|full"""

import importlib
import json
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

ALLEN_CAHN = "dt(u) = 0.01*lap(u) + u - u^3"
START = "0.5*sin(x)*cos(2*y) + 0.2*cos(3*x + y)"
POINTS = 128
END = 8
ERROR = 1e-4
# The fewest steps of ETDRK4 that reach it.
N_STEPS = 18


def seconds_of(work: Callable[[], Any]) -> float:
    begin = time.perf_counter()
    work()
    return time.perf_counter() - begin


def driver_stepping(build: Path) -> float:
    subprocess.run([build / "tgm", "case.prm"], check=True, stdout=subprocess.DEVNULL)
    return float(json.loads(Path("output/summary.json").read_text())["timings"]["stepping"])


def allen_cahn(settings: dict[str, Any]) -> Any:
    return importlib.import_module("tgm").Case(
        {
            "Dimension": 2,
            "Grid/Points": POINTS,
            "Grid/Upper corner": "2*pi",
            "Equation/Equations": ALLEN_CAHN,
            "Equation/Initial values": f"u = {START}",
            "Time stepping/End time": END,
        }
        | settings
    )


def step(build: Path, small: bool) -> tuple[float, float]:
    n_steps = 40 if small else 2000
    case = allen_cahn({"Time stepping/Time step": END / n_steps, "Output/Plots": False, "Output/Error estimates": "none"})
    case.save("case.prm")
    turns = [(case.run().summary["timings"]["stepping"], driver_stepping(build)) for _ in range(5)]
    own, other = zip(*turns)
    return median(own) / n_steps, median(other) / n_steps


def wave(build: Path, _small: bool) -> tuple[float, float]:
    case = importlib.import_module("tgm").Case.load(Path(__file__).parent.parent / "parameter_files/wave.prm")
    case["Comparison/Integrators"] = case["Comparison/Time steps"] = None
    case["Output/Error estimates"] = "none"
    own = median(seconds_of(lambda: case.run()["u"]) for _ in range(501))
    return own, float(subprocess.check_output([build / "tests/benchmarks/solver_wave"]))


def paths(build: Path, small: bool) -> tuple[float, float]:
    n_paths = 3 if small else 1000
    case = importlib.import_module("tgm").Case(
        {
            "Grid/Points": 256,
            "Grid/Upper corner": 256,
            "Equation/Equations": "dt(h) = lap(h) + dx(h)^2/2 + 0.2*white(1)",
            "Time stepping/End time": 10,
            "Time stepping/Time step": 0.02,
            "Output/Plots": False,
            "Output/Error estimates": "none",
        }
    )
    alone = median(case.run().summary["timings"]["stepping"] for _ in range(51))
    case["Noise/Paths"] = n_paths
    case["Output/Error estimates"] = None
    case.save("case.prm")
    return seconds_of(lambda: driver_stepping(build)), n_paths * alone


def by_tgm() -> Any:
    return allen_cahn({"Time stepping/Time step": END / N_STEPS}).run()["u"][-1]


def start_at(x: Any, y: Any) -> Any:
    np = importlib.import_module("numpy")
    return 0.5 * np.sin(x) * np.cos(2 * y) + 0.2 * np.cos(3 * x + y)


def by_exponax() -> Any:
    jax = importlib.import_module("jax")
    jax.config.update("jax_enable_x64", True)
    exponax, np = map(importlib.import_module, ("exponax", "numpy"))
    line = np.arange(POINTS) * 2 * np.pi / POINTS
    stepper = exponax.stepper.reaction.AllenCahn(
        2, 2 * np.pi, POINTS, END / N_STEPS, diffusivity=0.01, order=4, dealiasing_fraction=4
    )
    initial = start_at(line, line[:, None])[None]
    return np.asarray(exponax.RepeatedStepper(stepper, N_STEPS)(initial))[0]


def by_py_pde() -> Any:
    """Its stencils do not reach the error on this grid, so only that in time is held to it."""
    pde, np = map(importlib.import_module, ("pde", "numpy"))
    half_cell = np.pi / POINTS
    grid = pde.CartesianGrid([[-half_cell, 2 * np.pi - half_cell]] * 2, POINTS, periodic=True)
    state = pde.ScalarField(grid, start_at(*np.moveaxis(grid.cell_coords, -1, 0)))
    equation = pde.PDE({"u": "0.01*laplace(u) + u - u**3"})
    return equation.solve(state, END, solver="scipy", backend="numpy", rtol=ERROR, tracker=None).data.T


def from_import(name: str) -> float:
    """Checks the error afterwards."""
    solve = {"tgm": by_tgm, "exponax": by_exponax, "py-pde": by_py_pde}[name]
    begin = time.perf_counter()
    values = solve()
    seconds = time.perf_counter() - begin
    reference = allen_cahn({"Time stepping/Tolerance": 1e-9}).run()["u"][-1]
    error = (((values - reference) ** 2).sum() / (reference**2).sum()) ** 0.5
    print(f"  {name}: error {error:.1e}", file=sys.stderr)
    if name != "py-pde" and error > ERROR:
        sys.exit(f"{name} does not reach the error.")
    return seconds


def main() -> None:
    build, part, size = sys.argv[1:]
    parts = {"step": step, "wave": wave, "paths": paths}
    if part in parts:
        own, other = parts[part](Path(build), size == "small")
        print(json.dumps({"own": own, "other": other}))
    else:
        print(json.dumps({"own": from_import(part)}))


if __name__ == "__main__":
    main()
