"""Runs the cases of a benchmark program, and sets their figures in a table."""

import subprocess
from dataclasses import dataclass
from pathlib import Path

from report import duration, rounded, table

Figures = dict[str, float]


@dataclass(frozen=True)
class Row:
    """The details are a format string over the case's figures."""

    work: str
    measure: str
    figure: str
    details: str = ""


def run_case(program: Path, case: str, small: bool) -> Figures:
    launcher = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-n", "2"]
    command = [str(program), case] + ["--small"] * small
    lines = subprocess.check_output((launcher if case == "ranks" else []) + command, text=True)
    return {name: float(value) for name, value in map(str.split, lines.splitlines())}


def tabulate(program: Path, cases: dict[str, list[Row]], small: bool) -> str:
    rows = []
    for case, case_rows in cases.items():
        print(f"  {case}", flush=True)
        figures = run_case(program, case, small)
        texts = {
            name: duration(value) if name.endswith("_seconds") else rounded(value)
            for name, value in figures.items()
        }
        for row in case_rows:
            result = rounded(figures[row.figure])
            rows.append((f"`{case}`", row.work, row.measure, result, row.details.format(**texts)))
    return table(("case", "work", "measure", "result", "details"), rows)
