"""Runs TGM's driver and each peer on a task, in a process that is held to one core."""

import json
import os
import pickle
import shutil
import subprocess
import sys
import time
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from problems import Outcome, Task
from xmds_script import xmds_script


def run_on_one_core(command: list[str | Path], directory: Path) -> str:
    core = max(os.sched_getaffinity(0))
    return subprocess.run(
        command,
        cwd=directory,
        preexec_fn=lambda: os.sched_setaffinity(0, {core}),
        check=True,
        capture_output=True,
        text=True,
    ).stdout


def read_summary(directory: Path) -> Any:
    return json.loads((directory / "output/summary.json").read_text())


@dataclass(frozen=True)
class Solver(ABC):
    name: str
    method: str
    colour: str
    build: Path
    # It takes this many times fewer steps than the others, as its order is higher.
    step_saving: int = 1
    # It holds no mode of two points per wavelength, and so solves a slightly different system.
    drops_nyquist: bool = False

    @property
    def label(self) -> str:
        return f"{self.name} {self.method}"

    @abstractmethod
    def version(self) -> str | None:
        """None if it is not installed."""

    @abstractmethod
    def solve_in(self, directory: Path, task: Task) -> Outcome: ...

    def solve(self, task: Task) -> Outcome:
        with TemporaryDirectory() as directory:
            return self.solve_in(Path(directory), task)


class Tgm(Solver):
    def version(self) -> str | None:
        return run_on_one_core([self.build / "tgm", "--version"], self.build).split()[1]

    def parameters(self, task: Task, steps: int) -> str:
        problem = task.problem
        rows = [f"dt({field.name}){field.linear_text()}" for field in problem.fields]
        bound = np.pi * (task.points - 1) / problem.length
        mask = "*".join(f"(abs(k{axis}) < {bound})" for axis in problem.axes)
        kept = f"fourier({{}}, {mask})" if task.drops_nyquist else "{}"
        source = kept.format("dx({})" if problem.conservative else "{}")
        return f"""
            set Dimension = {problem.dimension}
            set Threads = 1
            subsection Grid
              set Points = {task.points}
              set Upper corner = {problem.length}
            end
            subsection Equation
              set Operator = general
              set Fields = {", ".join(field.name for field in problem.fields)}
              set Left hand side = {"; ".join(rows)}
              set Source = {"; ".join(source.format(f.nonlinear) for f in problem.fields)}
              set Initial values = {"; ".join(f"{f.name} = {kept.format(f.initial)}" for f in problem.fields)}
            end
            subsection Time stepping
              set End time = {task.end_time}
              set Time step = {task.end_time / steps}
              subsection TGM
                set Nonlinear scheme = {self.method}
              end
            end
            subsection Output
              set Formats = none
              set Plots = false
              {"" if task.estimates else "set Error estimates = none"}
            end
            """

    def solve_in(self, directory: Path, task: Task) -> Outcome:
        outcome = Outcome(0, np.inf, [], [])
        dimension = task.problem.dimension
        for steps in task.step_counts:
            (directory / "task.prm").write_text(self.parameters(task, steps))
            launch = time.time()
            run_on_one_core([self.build / "tgm", "task.prm"], directory)
            whole = time.time() - launch
            timings = read_summary(directory)["timings"]
            # With no format, "output" is the driver's watch on the resolution, which always runs.
            stepping = timings["stepping"] + timings["output"]
            outcome.stepping_seconds.append(stepping)
            outcome.start_seconds = min(outcome.start_seconds, whole - stepping)
            if task.keep_solutions:
                writing = ["--set", "Output/Formats=csv"]
                run_on_one_core([self.build / "tgm", "task.prm", *writing], directory)
                last = directory / "output" / read_summary(directory)["snapshots"][-1]["files"][0]
                columns = np.loadtxt(last, delimiter=",", skiprows=1)[:, dimension:]
                outcome.solutions.append(columns.reshape(*[task.points] * dimension, -1).T)
        return outcome


class Xmds(Solver):
    def version(self) -> str | None:
        if shutil.which("xmds2") is None:
            return None
        usage = subprocess.run(["xmds2", "--help"], capture_output=True, text=True, check=False)
        return usage.stdout.split()[2]

    def solve_in(self, directory: Path, task: Task) -> Outcome:
        (directory / "task.xmds").write_text(xmds_script(task, self.method))
        begin = time.time()
        run_on_one_core(["xmds2", "task.xmds"], directory)
        launch = time.time()
        run_on_one_core([directory / "task"], directory)
        starts, ends = np.fromfile(directory / "times").reshape(-1, 2).T
        outcome = Outcome(launch - begin, starts[0] - launch, list(ends - starts), [])
        if task.keep_solutions:
            shape = (len(starts), *[task.points] * task.problem.dimension, -1)
            values = np.fromfile(directory / "solutions").reshape(shape)
            outcome.solutions = list(np.moveaxis(values, -1, 1))
        return outcome


class PythonPeer(Solver):
    """The script <name>_peer.py, run in the peers' virtual environment."""

    @property
    def python(self) -> Path:
        return self.build / "benchmark-venv/bin/python"

    def version(self) -> str | None:
        packages = self.name.lower(), "jax" if self.name == "exponax" else "numpy"
        program = f"from importlib.metadata import version; print(*map(version, {packages}))"
        try:
            own, base = run_on_one_core([self.python, "-c", program], self.build).split()
        except (FileNotFoundError, subprocess.CalledProcessError):
            return None
        return f"{own} on {packages[1]} {base}"

    def solve_in(self, directory: Path, task: Task) -> Outcome:
        script = Path(__file__).resolve().with_name(f"{self.name.lower()}_peer.py")
        (directory / "task").write_bytes(pickle.dumps(replace(task, method=self.method)))
        run_on_one_core([self.python, script, str(time.time())], directory)
        answer = np.load(directory / "outcome.npz")
        return Outcome(
            float(answer["compile"]),
            float(answer["start"]),
            list(answer["stepping"]),
            list(answer["solutions"]),
        )


def fourth_order_solvers(build: Path) -> list[Solver]:
    return [
        Tgm("TGM", "etdrk4", "#0072b2", build),
        Xmds("XMDS2", "RK4", "#d55e00", build),
        PythonPeer("exponax", "ETDRK4", "#009e73", build),
        PythonPeer("SciPy", "ETDRK4", "#cc79a7", build),
    ]


def other_solvers(build: Path) -> list[Solver]:
    return [
        Tgm("TGM", "luan-ostermann", "#0072b2", build, step_saving=2),
        Xmds("XMDS2", "RK9", "#d55e00", build, step_saving=4),
        PythonPeer("Dedalus", "RK443", "#000000", build, drops_nyquist=True),
        PythonPeer("Dedalus", "SBDF4", "#777777", build, drops_nyquist=True),
    ]


def installed(solvers: list[Solver], without_peers: bool) -> tuple[list[Solver], str]:
    """Those that can run, and a sentence that gives their versions and names the others."""
    solvers = [solver for solver in solvers if solver.name == "TGM" or not without_peers]
    versions = {solver.name: solver.version() for solver in solvers}
    found = ", ".join(f"{name} {version}" for name, version in versions.items() if version)
    note = f"Versions: {found}."
    if missing := ", ".join(name for name, version in versions.items() if not version):
        print(f"Skipping {missing}: not installed. See --install-peers.", file=sys.stderr)
        note += f" Not installed, and so left out: {missing}."
    return [solver for solver in solvers if versions[solver.name]], note
