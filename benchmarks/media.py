"""The section "media": waves in media that vary, against bare transforms and against Devito."""

import json
import subprocess
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from case_table import Row, tabulate
from media_problems import MEDIA, Medium, Shape, Values, interpolated
from report import bullets, duration, rounded, table

LENS = [
    Row(
        "Lens 128², to t = 10",
        "whole solution / 1450 transforms",
        "ratio",
        "{solution_seconds} against {bare_seconds}",
    ),
    Row("Lens 1024²", "peak memory in real fields", "peak_fields"),
]


def run_settings(build: Path, folder: Path, settings: Mapping[str, object]) -> dict[str, float]:
    """Runs the operator `wave` on one thread, and returns the timings."""
    usual = {"Equation/Operator": "wave", "Output/Plots": "false", "Output/Error estimates": "none"}
    (folder / "empty.prm").write_text("set Threads = 1\n")
    options = [word for key, value in {**usual, **settings}.items() for word in ("--set", f"{key}={value}")]
    subprocess.run([build / "tgm", "empty.prm", *options], cwd=folder, check=True, capture_output=True)
    return dict(json.loads((folder / "output/summary.json").read_text())["timings"])


def solve(build: Path, folder: Path, medium: Medium, shape: Shape, tolerance: float) -> tuple[Values, float, float]:
    """The field at the end, the seconds of the set-up and the steps, and those of the steps alone."""
    settings = {
        "Dimension": len(shape),
        "Grid/Points": ", ".join(map(str, shape)),
        "Grid/Lower corner": ", ".join(f"pi/{n}" for n in shape),
        "Grid/Upper corner": ", ".join(f"2*pi + pi/{n}" for n in shape),
        "Equation/Coefficient": medium.speed,
        "Equation/Initial values": f"u = {medium.initial}",
        "Time stepping/End time": medium.end_time,
        "Time stepping/Time step": medium.end_time,
        "Time stepping/TGM/Propagator tolerance": tolerance,
        "Output/Formats": "csv",
    }
    timings = run_settings(build, folder, settings)
    values = np.loadtxt(folder / "output/solution-0001.csv", delimiter=",", skiprows=1, usecols=len(shape))
    return values.reshape(shape[::-1]).T, timings["setup"] + timings["stepping"], timings["stepping"]


def points(shape: Shape) -> str:
    return "×".join(map(str, shape))


def fastest_tgm(build: Path, folder: Path, medium: Medium, reference: Values) -> tuple[float, float, str]:
    for shape in medium.grids:
        values = solve(build, folder, medium, shape, medium.error)[0]
        expected = interpolated(reference, shape)
        if np.linalg.norm(values - expected) <= medium.error * np.linalg.norm(expected):
            seconds, stepping = min(solve(build, folder, medium, shape, medium.error)[1:] for _ in range(3))
            return seconds, stepping, f"{duration(seconds)} on {points(shape)}"
    return np.inf, np.inf, "not reached"


def fastest_devito(python: Path, folder: Path, medium: Medium) -> tuple[float, str]:
    script = Path(__file__).with_name("devito_peer.py")
    printed = subprocess.check_output([python, script, str(MEDIA.index(medium))], cwd=folder, text=True)
    runs = zip(json.loads(printed.splitlines()[-1]), medium.stencils)
    accurate = [(run["seconds"], way) for run, way in runs if run["error"] <= medium.error]
    if not accurate:
        return np.inf, "not reached"
    seconds, way = min(accurate, key=lambda run: run[0])
    orders = f"orders {way.space_order} and {way.time_order}"
    return seconds, f"{duration(seconds)} on {points(way.shape)}, {orders}"


def measure(build: Path, _images: Path, small: bool) -> tuple[str, str]:
    figures = tabulate(build / "tests/benchmarks/tgm_benchmarks", {"lens": LENS}, small)
    python = build / "devito-venv/bin/python"
    has_peer = python.exists() and not small
    if not has_peer:
        print("  Devito is skipped. benchmarks/run --install-peers installs it.")
    rows, lost = [], []
    tiny = replace(MEDIA[0], end_time=0.1, reference=(96, 64), grids=((80, 48),))
    for medium in [tiny] if small else MEDIA:
        with TemporaryDirectory() as name:
            folder = Path(name)
            reference, seconds, _ = solve(build, folder, medium, medium.reference, 1e-10)
            np.save(folder / "reference.npy", reference)
            own, stepping, own_text = fastest_tgm(build, folder, medium, reference)
            peer, peer_text = fastest_devito(python, folder, medium) if has_peer else (np.nan, "")
        ratios = [rounded(peer / part) if np.isfinite(peer / part) else "" for part in (own, stepping)]
        fine = f"{duration(seconds)} on {points(medium.reference)}"
        rows.append((medium.name, f"{medium.error:.0e}", own_text, peer_text, *ratios, fine))
        if peer < own:
            lost.append(f"{medium.name}: Devito is {rounded(own / peer)} times faster.")
    header = ("medium", "error", "TGM", "Devito", "Devito / TGM", "without the set-up", "TGM's reference")
    return f"{figures}\n\n{table(header, rows)}", bullets(lost, "Devito is slower in every medium.")
