"""The section "default-steps": a run that names no step, against the best fixed step."""

import subprocess
from math import ceil
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from problems import ALLEN_CAHN, GRAY_SCOTT, KURAMOTO_SIVASHINSKY, Task, Values
from report import duration, rounded, table
from solvers import Tgm, read_summary

ROOT = Path(__file__).resolve().parent.parent
TOLERANCE = 1e-6
SCHEMES = ("etdrk4", "krogstad", "luan-ostermann")
TASKS = (
    Task(ALLEN_CAHN, 128, 8, (1,), keep_solutions=True),
    Task(KURAMOTO_SIVASHINSKY, 256, 30, (1,), keep_solutions=True),
    Task(GRAY_SCOTT, 32, 32, (1,), keep_solutions=True),
)


class Runs:
    """Of one parameter file, with its own steps and output replaced."""

    def __init__(self, build: Path, text: str, span: float, small: bool) -> None:
        self.build, self.text, self.span, self.small = build, text, span, small
        self.reference = self.solve("luan-ostermann", 200 if small else 4000, turns=1)[0]
        self.norms = np.linalg.norm(self.reference, axis=1)

    def solve(self, scheme: str = "automatic", steps: int = 0, turns: int = 5) -> tuple[Values, float, int]:
        """The fields at the end, the least seconds of stepping, and the steps that were taken."""
        settings = {
            "Threads": 1,
            "Time stepping/Time step": self.span / steps if steps else "automatic",
            "Time stepping/TGM/Nonlinear scheme": scheme,
            "Output/Directory": "output",
            "Output/Formats": "csv",
            "Output/Interval": 0,
            "Output/Plots": "false",
            "Output/Error estimates": "none",
        }
        arguments = [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]
        with TemporaryDirectory() as name:
            directory = Path(name)
            (directory / "task.prm").write_text(self.text)
            summaries = []
            for _ in range(1 if self.small else turns):
                subprocess.run([self.build / "tgm", "task.prm", *arguments], cwd=directory, check=True, capture_output=True)
                summaries.append(read_summary(directory))
            columns = np.genfromtxt(directory / "output/solution-0001.csv", delimiter=",", names=True)
        parts: dict[str, list[str]] = {}
        for column in set(columns.dtype.names or ()) - set("xyz"):
            parts.setdefault(column.removesuffix("_re").removesuffix("_im"), []).append(column)
        fields = np.stack([np.concatenate([columns[c] for c in sorted(own)]) for _, own in sorted(parts.items())])
        return fields, min(summary["timings"]["stepping"] for summary in summaries), summaries[0]["steps"]

    def error(self, fields: Values) -> float:
        """That of the worst field."""
        return float(np.max(np.linalg.norm(fields - self.reference, axis=1) / self.norms))

    def fewest_steps(self, scheme: str) -> int:
        """That reach the tolerance, to a few percent."""

        def reach(steps: int) -> bool:
            try:
                return self.error(self.solve(scheme, steps, turns=1)[0]) <= TOLERANCE
            except subprocess.CalledProcessError:
                return False

        low, high = 1, 4096
        while high > ceil(1.04 * low) + 1 and not self.small:
            middle = round((low * high) ** 0.5)
            low, high = (low, middle) if reach(middle) else (middle, high)
        return 200 if self.small else high


def measure(build: Path, _images: Path, small: bool) -> tuple[str, None]:
    driver = Tgm("TGM", "etdrk4", "", build)
    files = {f"{t.problem.name} {t.problem.grid_text(t.points)}": (driver.parameters(t, 1), t.end_time) for t in TASKS}
    files["Nonlinear Schrödinger 512"] = ((ROOT / "parameter_files/nonlinear_schroedinger.prm").read_text(), 8)
    rows = []
    for name, (text, span) in list(files.items())[slice(1, 2) if small else slice(None)]:
        print(f"  {name}", flush=True)
        runs = Runs(build, text, span, small)
        fields, seconds, steps = runs.solve()
        counts = {scheme: runs.fewest_steps(scheme) for scheme in SCHEMES}
        fixed, scheme = min((runs.solve(scheme, count)[1], scheme) for scheme, count in counts.items())
        best = f"{duration(fixed)}, {counts[scheme]} steps of `{scheme}`"
        rows.append((name, f"{runs.error(fields):.0e}", f"{duration(seconds)}, {steps} steps", best, rounded(seconds / fixed)))
    return table(("problem", "error", "with no step given", "best fixed step for 1e-6", "ratio"), rows), None
