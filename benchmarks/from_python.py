"""The section "python": what the package and an ensemble add to the solver's own time."""

import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from report import duration, rounded, table

HERE = Path(__file__).resolve().parent


def timed(python: str | Path, build: Path, *arguments: str) -> dict[str, float]:
    """Each part has a process of its own, which is held to one core."""
    with TemporaryDirectory() as scratch:
        printed = subprocess.check_output(
            [python, "-B", HERE / "python_timings.py", str(build), *arguments],
            cwd=scratch,
            env=os.environ | {"PYTHONPATH": str(build / "python")},
            preexec_fn=lambda: os.sched_setaffinity(0, [min(os.sched_getaffinity(0))]),
        )
    return dict(json.loads(printed))


def row(work: str, measure: str, own: float, other: float) -> tuple[str, ...]:
    return work, measure, rounded(own / other), f"{duration(own)} against {duration(other)}"


def measure(build: Path, _images: Path, small: bool) -> tuple[str, None]:
    size = "small" if small else "full"
    rows = [
        row(work, ratio, **timed(sys.executable, build, part, size))
        for part, work, ratio in (
            ("step", "Allen–Cahn 128²", "a step from Python / the driver's"),
            ("wave", "The paper's wave", "`case.run()` / `tgm::Solver`"),
            ("paths", "KPZ 256, 1000 paths", "whole process / 1000 times a path's stepping"),
        )
    ]
    peers = build / "benchmark-venv/bin/python"
    if not small and peers.exists():
        times = {name: timed(peers, build, name, size)["own"] for name in ("tgm", "py-pde", "exponax")}
        for peer in ("py-pde", "exponax"):
            work = "Allen–Cahn 128² to 1e-4, from `import`"
            rows.append(row(work, f"{peer} / TGM", times[peer], times["tgm"]))
    return table(("work", "measure", "result", "details"), rows), None
