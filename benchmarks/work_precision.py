"""The section "work-precision": each solver's error against its stepping time."""

from dataclasses import replace
from math import log
from pathlib import Path

import numpy as np
from problems import ALLEN_CAHN, GRAY_SCOTT, KURAMOTO_SIVASHINSKY, Task, Values
from report import Curve, bullets, duration, plot, rounded, table
from solvers import Solver, fourth_order_solvers, installed, other_solvers

TASKS = (
    Task(KURAMOTO_SIVASHINSKY, 256, 30, (64, 256, 1024, 4096, 16384), keep_solutions=True),
    Task(ALLEN_CAHN, 128, 8, (16, 64, 256, 1024), keep_solutions=True),
    Task(GRAY_SCOTT, 32, 32, (8, 32, 128, 256), keep_solutions=True),
)
ERRORS = (1e-4, 1e-8)
# Below this, rounding and the reference's own error show.
LEAST_ERROR = 1e-12


def with_steps(task: Task, step_counts: tuple[int, ...]) -> Task:
    return Task(task.problem, task.points, task.end_time, step_counts, task.keep_solutions)


def curve_of(solver: Solver, task: Task, reference: Values) -> Curve:
    """Seconds and errors, of the runs that are stable and above the floor."""
    counts = tuple(max(steps // solver.step_saving, 1) for steps in task.step_counts)
    outcome = solver.solve(with_steps(task, counts))
    errors = [np.linalg.norm(u - reference) / np.linalg.norm(reference) for u in outcome.solutions]
    points = [
        (t, float(e)) for t, e in zip(outcome.stepping_seconds, errors) if LEAST_ERROR < e < 1
    ]
    return Curve(solver.label, solver.colour, solver.step_saving > 1, points)


def seconds_to_reach(curve: Curve, error: float) -> float | None:
    """Interpolated on logarithmic axes. A first run that is already good enough counts as it is."""
    for k, (seconds, reached) in enumerate(curve.points):
        if reached <= error:
            if k == 0:
                return seconds
            before, missed = curve.points[k - 1]
            return float(
                before * (seconds / before) ** (log(missed / error) / log(missed / reached))
            )
    return None


def cell(curve: Curve, error: float) -> str:
    seconds = seconds_to_reach(curve, error)
    if seconds is None:
        return "–"
    return ("≤ " if curve.points[0][1] <= error else "") + duration(seconds)


def losses(case: str, times: dict[Solver, float | None]) -> list[str]:
    reached = {solver: seconds for solver, seconds in times.items() if seconds is not None}
    ours = min((t for solver, t in reached.items() if solver.name == "TGM"), default=None)
    return [
        f"{case}: {solver.label} takes {duration(seconds)}, "
        + (f"{rounded(ours / seconds)} times less than TGM." if ours else "and TGM falls short.")
        for solver, seconds in reached.items()
        if ours is None or seconds < ours
    ]


def measure(build: Path, images: Path, small: bool) -> tuple[str, str]:
    higher = other_solvers(build)
    solvers, versions = installed(fourth_order_solvers(build) + higher, small)
    rows, lost, panels = [], [], {}
    for whole in TASKS[:1] if small else TASKS:
        task = with_steps(whole, whole.step_counts[1:3]) if small else whole
        case = f"{task.problem.name} {task.problem.grid_text(task.points)}, t = {task.end_time}"
        print(f"  {case}", flush=True)
        fine = with_steps(task, (2 * task.step_counts[-1],))
        references = {
            drops: higher[0].solve(replace(fine, drops_nyquist=drops)).solutions[0]
            for drops in {solver.drops_nyquist for solver in solvers}
        }
        curves = panels[case] = [curve_of(s, task, references[s.drops_nyquist]) for s in solvers]
        for error in ERRORS:
            times = {s: seconds_to_reach(curve, error) for s, curve in zip(solvers, curves)}
            rows.append((case, f"{error:.0e}", *(cell(curve, error) for curve in curves)))
            lost += losses(f"{case}, to an error of {error:.0e}", times)
    axes = "set xlabel 'seconds'", "set ylabel 'relative L2 error'"
    plot(images / "work-precision.png", *axes, panels)
    parts = (
        "![Error against stepping time](images/work-precision.png)",
        table(("problem", "error", *(solver.label for solver in solvers)), rows),
        versions,
    )
    return "\n\n".join(parts), bullets(lost, "No peer that was run reaches an error sooner.")
