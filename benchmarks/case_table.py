"""Runs the cases of a benchmark program, and sets each figure against its target."""

import operator
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from report import bullets, duration, rounded, table

Figures = dict[str, float]


@dataclass(frozen=True)
class Target:
    holds: Callable[[float, float], bool]
    words: str
    bound: float

    def __str__(self) -> str:
        return f"{self.words} {self.bound:g}"


def at_most(bound: float) -> Target:
    return Target(operator.le, "at most", bound)


def at_least(bound: float) -> Target:
    return Target(operator.ge, "at least", bound)


@dataclass(frozen=True)
class Row:
    """The details are a format string over the case's figures."""

    work: str
    measure: str
    figure: str
    target: Target | None
    details: str = ""


def run_case(program: Path, case: str, small: bool) -> Figures:
    launcher = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-n", "2"]
    command = [str(program), case] + ["--small"] * small
    lines = subprocess.check_output((launcher if case == "ranks" else []) + command, text=True)
    return {name: float(value) for name, value in map(str.split, lines.splitlines())}


def tabulate(program: Path, cases: dict[str, list[Row]], small: bool, if_met: str) -> tuple[str, str]:
    rows, missed = [], []
    for case, case_rows in cases.items():
        print(f"  {case}", flush=True)
        figures = run_case(program, case, small)
        texts = {
            name: duration(value) if name.endswith("_seconds") else rounded(value)
            for name, value in figures.items()
        }
        for row in case_rows:
            value = figures[row.figure]
            result = rounded(value)
            if row.target and not row.target.holds(value, row.target.bound):
                missed.append(
                    f"{row.work}: {row.measure} is {value:.4g}, and the target {row.target}."
                )
                result = f"**{result}, missed**"
            target, details = str(row.target or ""), row.details.format(**texts)
            rows.append((f"`{case}`", row.work, row.measure, result, target, details))
    header = ("case", "work", "measure", "result", "target", "details")
    return table(header, rows), bullets(missed, if_met)
