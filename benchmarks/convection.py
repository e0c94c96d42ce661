"""The section "convection": no-slip walls on a Legendre axis, against Dedalus at equal error."""

import csv
import math
import os
import subprocess
import time
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import ClassVar

import numpy as np
from convection_problem import END, LENGTHS, PRANDTL, RAYLEIGH, initial_temperature, probe_points
from problems import Values
from report import bullets, duration, rounded, table
from solvers import run_on_one_core

Points = tuple[int, ...]
ERRORS: dict[Points, tuple[float, ...]] = {(256, 64): (1e-4, 1e-8), (512, 128): (1e-4, 1e-8), (64, 64, 32): (1e-4,)}
# The numbers of steps that are tried are powers of this, and these are the first for each scheme.
LADDER = 2**0.25
FIRST_RUNGS = {"etdrk4": 29, "luan-ostermann": 28, "RK443": 29, "SBDF3": 40, "SBDF4": 40}
ORDERS = {"etdrk4": 4, "luan-ostermann": 5, "RK443": 3, "SBDF3": 3, "SBDF4": 4}
REFERENCE_STEPS = 400


@dataclass(frozen=True)
class Run:
    seconds: float
    memory: float
    probes: Values


@dataclass(frozen=True)
class Contender(ABC):
    build: Path
    name: ClassVar[str]
    schemes: ClassVar[tuple[str, ...]]

    @abstractmethod
    def solve(self, points: Points, scheme: str, n_steps: int) -> Run: ...


class Tgm(Contender):
    name, schemes = "TGM", ("etdrk4", "luan-ostermann")

    @cache  # noqa: B019
    def solve(self, points: Points, scheme: str, n_steps: int) -> Run:
        """The whole process counts, without error estimates, which Dedalus does not make."""
        axes, speeds = "xyz"[: len(points)], "uvw"[: len(points)]
        carried = " + ".join(f"{speed}*d{axis}(f)" for speed, axis in zip(speeds, axes))
        rows = [f"dt({speed}) + carried({speed}) = {PRANDTL}*lap({speed}) - d{axis}(p)" for speed, axis in zip(speeds, axes)]
        rows[-1] += f" + {RAYLEIGH * PRANDTL}*T"
        rows += [" + ".join(f"d{axis}({speed})" for speed, axis in zip(speeds, axes)) + " = 0", "dt(T) + carried(T) = lap(T)"]
        at_rest = "; ".join(f"{speed} = 0" for speed in speeds)
        settings = {
            "Dimension": len(points),
            "Threads": 1,
            "Definitions": f"carried(f) = {carried}",
            "Grid/Points": ", ".join(map(str, points)),
            "Grid/Upper corner": f"{LENGTHS[len(points)]}, " * (len(points) - 1) + "1",
            "Grid/Basis": "fourier, " * (len(points) - 1) + "legendre",
            "Equation/Equations": "; ".join(rows),
            "Equation/Initial values": f"T = {initial_temperature(len(points), axes[-1])}",
            f"Walls/Lower {axes[-1]}": f"{at_rest}; T = 1",
            f"Walls/Upper {axes[-1]}": f"{at_rest}; T = 0",
            "Time stepping/End time": END,
            "Time stepping/Time step": END / n_steps,
            "Time stepping/TGM/Nonlinear scheme": scheme,
            "Time stepping/TGM/Dealiasing": "padding",
            "Output/Probes": "; ".join(", ".join(map(str, point)) for point in probe_points(len(points))),
            "Output/Probe interval": END,
            "Output/Formats": "none",
            "Output/Plots": "false",
            "Output/Error estimates": "none",
        }
        with TemporaryDirectory() as name:
            folder = Path(name)
            (folder / "case.prm").touch()
            arguments = [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]
            core = max(os.sched_getaffinity(0))
            start = time.perf_counter()
            process = subprocess.Popen(
                ["taskset", "-c", str(core), self.build / "tgm", "case.prm", *arguments],
                cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL,
            )
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = status
            seconds = time.perf_counter() - start
            probes = np.full(len(probe_points(len(points))), math.nan)
            if status == 0:
                last = list(csv.DictReader((folder / "output/probes.csv").read_text().splitlines()))[-1]
                probes = np.array([float(last[f"T_{k}"]) for k in range(len(probes))])
        return Run(seconds, usage.ru_maxrss * 1024, probes)


class Dedalus(Contender):
    name, schemes = "Dedalus", ("RK443", "SBDF4", "SBDF3")

    @cache  # noqa: B019
    def solve(self, points: Points, scheme: str, n_steps: int) -> Run:
        """Its set-up counts, but not the start of Python or the imports."""
        script = Path(__file__).resolve().with_name("dedalus_convection.py")
        command: list[str | Path] = ["env", "OMP_NUM_THREADS=1", self.build / "benchmark-venv/bin/python", script]
        printed = run_on_one_core([*command, ",".join(map(str, points)), scheme, str(n_steps)], self.build)
        seconds, memory, *probes = map(float, printed.splitlines()[-1].split())
        return Run(seconds, memory, np.array(probes))


def error_of(run: Run, reference: Values) -> float:
    error = float(np.linalg.norm(run.probes - reference) / np.linalg.norm(reference))
    return error if math.isfinite(error) else math.inf


@dataclass(frozen=True)
class Best:
    scheme: str
    rung: int
    run: Run

    def __str__(self) -> str:
        return f"{duration(self.run.seconds)} ({round(LADDER**self.rung)} of {self.scheme})"


def fastest(contender: Contender, points: Points, wanted: float, reference: Values, rungs: dict[str, int]) -> Best:
    """Of each scheme's fewest steps that reach the error. A scheme is dropped once it cannot win."""
    best: Best | None = None
    for scheme, rung in rungs.items():
        failed = -1
        reached: Best | None = None
        while reached is None or reached.rung > failed + 1:
            run = contender.solve(points, scheme, round(LADDER**rung))
            error = error_of(run, reference)
            if error <= wanted:
                reached, rung = Best(scheme, rung, run), rung - 1
                continue
            rise = math.ceil(math.log(error / wanted, LADDER) / ORDERS[scheme]) if error < 0.01 else 1
            failed, rung = rung, rung + rise
            if best is not None and error < 0.01 and run.seconds * LADDER ** (rise - 2) > 1.5 * best.run.seconds:
                break
            if rung > 2 * FIRST_RUNGS[scheme]:
                raise ValueError(f"{contender.name} does not reach {wanted} on {points}.")
        if reached is not None and (best is None or reached.run.seconds < best.run.seconds):
            best = reached
    assert best is not None
    return best


def measure(build: Path, _images: Path, small: bool) -> tuple[str, str]:
    contenders: list[Contender] = [Tgm(build)]
    if (build / "benchmark-venv/bin/python").exists() and not small:
        contenders.append(Dedalus(build))
    else:
        print("  Dedalus is skipped. benchmarks/run --install-peers installs it.")
    # A later grid tries only the scheme that has won on the first.
    winners: dict[tuple[str, float], dict[str, int]] = {}
    rows, lost = [], []
    for points, errors in ({(48, 24): (1e-4,)} if small else ERRORS).items():
        reference = contenders[0].solve(points, "luan-ostermann", REFERENCE_STEPS).probes
        for wanted in errors:
            found = []
            for contender in contenders:
                rungs = winners.get((contender.name, wanted)) or {name: FIRST_RUNGS[name] for name in contender.schemes}
                found.append(fastest(contender, points, wanted, reference, rungs))
                winners.setdefault((contender.name, wanted), {found[-1].scheme: found[-1].rung})
            grid, ratio = "×".join(map(str, points)), found[-1].run.seconds / found[0].run.seconds
            peer = [str(found[1]), rounded(ratio)] if len(found) > 1 else ["", ""]
            memory = " and ".join(f"{rounded(best.run.memory / 1e6)}" for best in found)
            rows.append((grid, f"{wanted:.0e}", str(found[0]), *peer, memory))
            lost += [f"{grid}, to {wanted:.0e}: Dedalus is {rounded(1 / ratio)} times faster."] * (ratio < 1)
            print(" ", *rows[-1], flush=True)
    header = ("modes", "error", "TGM (steps)", "Dedalus (steps)", "Dedalus / TGM", "their memories in MB")
    return table(header, rows), bullets(lost, "Dedalus is slower at every size of convection.")
