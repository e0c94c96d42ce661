"""The section "flow": a dealiased fourth-order step of Navier-Stokes, against FluidSim."""

from pathlib import Path
from tempfile import TemporaryDirectory

from case_table import run_case
from report import bullets, duration, rounded, table
from solvers import run_on_one_core

FLOWS = (("Vorticity 512²", 2, 512), ("Velocity and pressure 64³", 3, 64), ("Velocity and pressure 128³", 3, 128))
# The solvers alternate, and each counts with its fastest turn, so that a busy spell decides nothing.
N_TURNS = 3


def take_turn(build: Path, python: Path | None, small: bool) -> dict[str, float]:
    figures = run_case(build / "tests/benchmarks/tgm_benchmarks", "flow", small)
    if python is None:
        return figures
    script = Path(__file__).resolve().with_name("fluidsim_peer.py")
    for name, dimension, points in FLOWS:
        with TemporaryDirectory() as folder:
            printed = run_on_one_core([python, script, str(dimension), str(points)], Path(folder))
        figures[f"peer_{points}"], moment = map(float, printed.splitlines()[-1].split())
        if abs(moment / figures[f"moment_{points}"] - 1) > 1e-5:
            raise ValueError(f"{name}: the two solvers disagree.")
    return figures


def measure(build: Path, _images: Path, small: bool) -> tuple[str, str]:
    python = build / "fluidsim-venv/bin/python"
    has_peer = python.exists() and not small
    if not has_peer:
        print("  FluidSim is skipped. benchmarks/run --install-peers installs it.")
    turns = [take_turn(build, python if has_peer else None, small) for _ in range(1 if small else N_TURNS)]
    rows, lost = [], []
    for name, _, points in FLOWS:
        own, cells = min(turn[f"{points}_seconds"] for turn in turns), ["", ""]
        if has_peer:
            peer = min(turn[f"peer_{points}"] for turn in turns)
            cells = [duration(peer), rounded(peer / own)]
            lost += [f"{name}: FluidSim is {rounded(own / peer)} times faster."] * (peer < own)
        rows.append((name, duration(own), *cells, rounded(turns[0][f"fields_{points}"])))
    header = ("flow", "TGM", "FluidSim", "FluidSim / TGM", "TGM's memory in real fields")
    return table(header, rows), bullets(lost, "FluidSim is slower in every flow.")
