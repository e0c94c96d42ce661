"""The section "step-cost": a fourth-order step of each solver, against the size of the grid."""

from dataclasses import replace
from pathlib import Path

from problems import ALLEN_CAHN, GRAY_SCOTT, KURAMOTO_SIVASHINSKY, Outcome, Problem, Task
from report import Curve, bullets, duration, plot, rounded, table
from solvers import Solver, fourth_order_solvers, installed

GRIDS = {KURAMOTO_SIVASHINSKY: (64, 256, 4096), ALLEN_CAHN: (32, 128, 512), GRAY_SCOTT: (16, 48, 128)}
STEP = 0.01
# Long enough for the error estimates to take their lasting share.
LONG_RUN = Task(ALLEN_CAHN, 512, 2000 * STEP, (2000,), keep_solutions=False)
UNWATCHED = "TGM without estimates"


def make_task(problem: Problem, points: int, small: bool) -> Task:
    """Three runs of a few tenths of a second, or two of the fewest steps that hide the first's."""
    work = len(problem.fields) * points**problem.dimension
    steps = min(8_000_000 // work, 10_000)
    counts = (1,) if small else (steps,) * 3 if steps >= 8 else (8, 8)
    return Task(problem, points, counts[0] * STEP, counts, keep_solutions=False)


def start_up_table(outcomes: dict[str, Outcome], lost: list[str]) -> str:
    ours = outcomes["TGM"].start_seconds
    lost += [
        f"{name} starts in {duration(outcome.start_seconds)}"
        + (" once it is compiled" if outcome.compile_seconds else "")
        + f", and the driver in {duration(ours)}. "
        "That decides runs which are shorter still."
        for name, outcome in outcomes.items()
        if outcome.start_seconds < ours
    ]
    compiling = [
        duration(o.compile_seconds) if o.compile_seconds else "" for o in outcomes.values()
    ]
    starting = [duration(o.start_seconds) for o in outcomes.values()]
    return table(("", *outcomes), [("compiling", *compiling), ("start-up", *starting)])


def race(solvers: list[Solver], task: Task) -> dict[str, Outcome]:
    """Each solver's faster outcome of two turns."""
    entrants = {solver.name: (solver, task) for solver in solvers}
    entrants[UNWATCHED] = solvers[0], replace(task, estimates=False)
    turns = [{name: solver.solve(own) for name, (solver, own) in entrants.items()} for _ in range(2)]
    return {name: min((turn[name] for turn in turns), key=lambda o: min(o.stepping_seconds)) for name in entrants}


def measure(build: Path, images: Path, small: bool) -> tuple[str, str]:
    solvers, versions = installed(fourth_order_solvers(build), small)
    rows, lost = [], []
    panels = {problem.name: [Curve(s.label, s.colour, False, []) for s in solvers] for problem in GRIDS}
    start_up: dict[str, Outcome] = {}
    tasks = [make_task(problem, n, small) for problem, grids in GRIDS.items() for n in grids[: 1 if small else None]]
    for task in tasks if small else [*tasks, LONG_RUN]:
        problem, steps = task.problem, task.step_counts[0]
        case = f"{problem.name} {problem.grid_text(task.points)}"
        print(f"  {case}", flush=True)
        outcomes = race(solvers, task)
        unwatched = min(outcomes.pop(UNWATCHED).stepping_seconds) / steps
        costs = {name: min(outcome.stepping_seconds) / steps for name, outcome in outcomes.items()}
        size = task.points**problem.dimension
        for curve, cost in zip([] if task is LONG_RUN else panels[problem.name], costs.values()):
            curve.points.append((size, 1e9 * cost / size))
        if not start_up or (problem, task.points) == (KURAMOTO_SIVASHINSKY, 256):
            start_up = outcomes
        ours = costs.pop("TGM")
        cells = [f"{duration(cost)} ({rounded(cost / ours)}×)" for cost in costs.values()]
        rows.append((case, str(steps), duration(unwatched), duration(ours), *cells))
        lost += [
            f"{case}, {steps} steps: a step of {name} is {rounded(ours / cost)} times faster."
            for name, cost in costs.items()
            if cost < ours
        ]
    axes = "set xlabel 'grid points'", "set ylabel 'ns per step and point'; set format y '%g'"
    plot(images / "step-cost.png", *axes, panels)
    parts = (
        table(("problem", "steps", UNWATCHED, *(solver.name for solver in solvers)), rows),
        "![The cost of a step against the size of the grid](images/step-cost.png)",
        "What the steps' times leave out, for Kuramoto–Sivashinsky on 256 points:",
        start_up_table(start_up, lost),
        versions,
    )
    return "\n\n".join(parts), bullets(lost, "No peer that was run has a cheaper step.")
