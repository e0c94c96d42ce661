"""Compares the files of a run with its manufactured solution."""

import json

import numpy as np
from formulas import evaluated, t


class Result:
    def __init__(self, problem, folder, constants):
        self.problem, self.folder, self.constants = problem, folder, constants
        self.summary = json.loads((folder / "summary.json").read_text())
        self.times = {snapshot["files"][0]: snapshot["time"] for snapshot in self.summary["snapshots"]}
        self.snapshots = list(self.times)

    def table(self, name):
        names, *rows = (line.split(",") for line in (self.folder / name).read_text().splitlines())
        columns = dict(zip(names, np.array(rows, dtype=float).T))
        return columns | {
            name.removesuffix("_re"): columns[name] + 1j * columns[name.removesuffix("_re") + "_im"]
            for name in names
            if name.endswith("_re")
        }

    def expected(self, name, formula, noisy):
        table = self.table(name)
        values = {axis: table[str(axis)] for axis in self.problem.axes if str(axis) in table}
        values[t] = table["t"] if "t" in table else self.times[name]
        return evaluated(formula, values | self.constants) + table.get(noisy, 0)

    def error(self, name, column, formula, noisy=None):
        """The root mean square, which is about relative, since the solutions are of the size 1."""
        return root_mean_square(self.table(name)[column] - self.expected(name, formula, noisy))

    def error_of_field(self, field, snapshots):
        solution, noisy = self.problem.solution(field), "noisy" if field == "u" else None
        return max(self.error(name, field, solution, noisy) for name in snapshots)

    def error_of_maximum(self):
        samples = np.array([self.expected(name, self.problem.solution(), "noisy") for name in self.snapshots])
        largest = np.max(abs(samples) if np.iscomplexobj(samples) else samples, axis=0)
        return root_mean_square(self.table("statistics.csv")["u_max"] - largest)

    def error_beyond_estimate(self):
        """Infinite if the run claims to be far more accurate than it is."""
        fair_factor, rounding = 10, 1e-9
        claimed = sum(self.summary["estimated_errors"].values())
        return 0 if self.error_of_field("u", self.snapshots[-1:]) < fair_factor * claimed + rounding else np.inf

    def errors(self):
        errors = {field: self.error_of_field(field, self.snapshots[1:]) for field in self.problem.rows}
        errors["end time"] = abs(self.times[self.snapshots[-1]] - float(self.problem.end))
        asked = self.problem.settings.get("Time stepping/Integrator", "tgm")
        errors["integrator"] = 0 if self.summary["integrator"] == asked else np.inf
        return errors | {f"output {n}": check(self) for n, check in enumerate(self.problem.checks)}


def root_mean_square(values):
    """Never NaN, which would lose every comparison and so pass for small."""
    return float(np.nan_to_num(np.sqrt(np.mean(abs(values) ** 2)), nan=np.inf))
