"""The section "mesh": a parameter file on a disc, against a deal.II program that is tuned by hand."""

import os
import re
import subprocess
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from case_table import run_case
from media_problems import Values
from report import bullets, duration, rounded, table

Settings = Mapping[str, object]

DISC: Settings = {
    "Dimension": 2,
    "Mesh/Shape": "hyper_ball_balanced",
    "Mesh/Arguments": "0, 0 : 1",
    "Mesh/Degree": 3,
    "Output/Formats": "none",
    "Output/Plots": "false",
    "Output/Error estimates": "none",
}
# As in cases/stepper/problem.h.
HEAT: Settings = {
    "Equation/Equations": "dt(u) = lap(u) + exp(-x^2 - (y - 0.5)^2)*sin(2*pi*t)^4",
    "Equation/Initial values": "u = 0",
    "Mesh/Conditions": "0: u = 0",
    "Time stepping/End time": 1,
}
FISHER: Settings = {
    "Equation/Equations": "dt(u) = 0.04^2*lap(u) + u - u^2",
    "Equation/Initial values": "u = exp(-20*(x^2 + y^2))",
    "Time stepping/End time": 5,
}
PROBLEMS = {"Forced heat": ("whole-heat", HEAT), "Fisher": ("whole-fisher", FISHER)}


@dataclass(frozen=True)
class Process:
    seconds: float
    peak_bytes: float
    log: str


def launch(command: list[str], folder: Path) -> Process:
    begin = time.perf_counter()
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        log = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise subprocess.CalledProcessError(status, command)
    return Process(time.perf_counter() - begin, 1024 * usage.ru_maxrss, log)


def drive(build: Path, folder: Path, settings: Settings) -> Process:
    (folder / "case.prm").write_text("set Threads = 1\n")
    options = [word for key, value in {**DISC, **settings}.items() for word in ("--set", f"{key}={value}")]
    return launch([str(build / "tgm"), "case.prm", *options], folder)


def loosest_tolerance(build: Path, folder: Path, settings: Settings, error: float) -> float:
    """Of four to a decade. One counts only if the next reaches the error too."""

    def solution(tolerance: float) -> Values:
        drive(build, folder, {**settings, "Time stepping/Tolerance": tolerance, "Output/Formats": "csv"})
        return np.loadtxt(folder / "output/solution-0001.csv", delimiter=",", skiprows=1)[:, 2]

    reference = solution(error / 1e4)
    passed = None
    for tolerance in error * np.logspace(4, -2, 25).clip(max=0.1 / error):
        reaches = np.linalg.norm(solution(tolerance) - reference) <= error * np.linalg.norm(reference)
        if reaches and passed:
            return passed
        passed = float(tolerance) if reaches else None
    raise ValueError(f"No tolerance reaches the error {error}.")


def against_programs(build: Path, folder: Path, small: bool) -> tuple[str, list[str]]:
    programs = build / "tests/benchmarks"
    error = 1e-3 if small else 1e-6
    start = min(launch([str(programs / "empty_program")], folder).seconds for _ in range(3))
    rows, lost = [], []
    for name, (case, equation) in PROBLEMS.items():
        by_hand = start + run_case(programs / "stepper_benchmark", case, small)["seconds"]
        settings = {**equation, "Mesh/Refinements": 1 if small else 5}
        settings["Time stepping/Tolerance"] = tolerance = loosest_tolerance(build, folder, settings, error)
        own = sorted(drive(build, folder, settings).seconds for _ in range(3))[1]
        rows.append((name, f"{duration(own)}, tolerance {rounded(tolerance)}", duration(by_hand), rounded(own / by_hand)))
        if by_hand < own:
            lost.append(f"{name} on a disc: a deal.II program by hand is {rounded(own / by_hand)} times faster.")
    return table(("equation", "`tgm`", "by hand", "`tgm` / by hand"), rows), lost


def growth(build: Path, folder: Path, small: bool) -> str:
    rows = []
    for refinements in (1,) if small else (5, 6, 7, 8):
        mesh = {"Mesh/Shape": "hyper_ball", "Mesh/Arguments": "0, 0 : 1 : false", "Mesh/Degree": 2}
        run = drive(build, folder, {**HEAT, **mesh, "Mesh/Refinements": refinements})
        unknowns, estimate = re.findall(r"with (\d+) unknowns.*Memory +about ([^\n]*)", run.log, re.DOTALL)[0]
        rows.append((f"{int(unknowns):,}", duration(run.seconds), f"{rounded(run.peak_bytes / 1e6)} MB", estimate))
    return table(("unknowns", "time", "peak memory", "its estimate"), rows)


def measure(build: Path, _images: Path, small: bool) -> tuple[str, str]:
    with TemporaryDirectory() as name:
        race, lost = against_programs(build, Path(name), small)
        return f"{race}\n\n{growth(build, Path(name), small)}", bullets(lost, "A deal.II program by hand is slower.")
