"""The section "shots": a source and receivers in an open box against Devito, and what open sides cost."""

import json
import subprocess
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from media import run_settings
from media_problems import Values
from report import bullets, duration, rounded, table
from shot_problems import ERROR, INTERVAL, RICKER, SHOTS, Shot

LAYER_POINTS = 16
SAMPLED: dict[str, object] = {"Equation/Source": "bump*sin(t^2/100)", "Time stepping/Time step": 0.25}
# Each has its settings, at unit spacing.
STEPPING: dict[str, dict[str, object]] = {
    "the whole run as one step": {},
    "short steps of a sampled source, which the open box joins into a shot": SAMPLED,
    "the same, with the Gauss rule asked for": SAMPLED | {"Time stepping/TGM/Source rule": "gauss"},
    "short steps of a nonlinear source": SAMPLED | {"Equation/Source": "-u^3/100"},
}


def fire(build: Path, folder: Path, shot: Shot, points: int) -> tuple[Values, dict[str, float]]:
    """The traces and the timings. It is given a grid, and no step."""
    impulse = "*".join(f"delta({axis} - {place})" for axis, place in zip("xyz", shot.source))
    settings = {
        "Dimension": len(shot.source),
        "Grid/Points": points,
        "Grid/Upper corner": shot.size,
        "Grid/Boundary": "open",
        "Equation/Coefficient": shot.speed.replace("**", "^"),
        "Equation/Source": f"{impulse}*{RICKER}".replace("**", "^"),
        "Time stepping/End time": shot.end_time,
        "Output/Probes": "; ".join(", ".join(map(str, place)) for place in shot.receivers),
        "Output/Probe interval": INTERVAL,
        "Output/Formats": "none",
    }
    timings = run_settings(build, folder, settings)
    return np.loadtxt(folder / "output/probes.csv", delimiter=",", skiprows=1)[:, 1:], timings


def fastest_tgm(build: Path, folder: Path, shot: Shot, reference: Values) -> tuple[float, str]:
    for points in shot.grids:
        if np.linalg.norm(fire(build, folder, shot, points)[0] - reference) <= ERROR * np.linalg.norm(reference):
            timings = min((fire(build, folder, shot, points)[1] for _ in range(3)), key=lambda one: one["stepping"])
            text = f"{duration(timings['stepping'])} on {points} points, after {duration(timings['setup'])} of set-up"
            return timings["stepping"], text
    return np.inf, "not reached"


def fastest_devito(python: Path, folder: Path, shot: Shot) -> tuple[float, float, str]:
    """The seconds in double and in single precision."""
    script = Path(__file__).with_name("devito_shot.py")
    printed = subprocess.check_output([python, script, str(SHOTS.index(shot))], cwd=folder, text=True)
    runs = json.loads(printed.splitlines()[-1])
    best, way = min(zip(runs, shot.stencils), key=lambda run: run[0]["seconds"])
    if np.isinf(best["seconds"]):
        return np.inf, np.inf, "not reached"
    text = f"{duration(best['seconds'])} at the spacing {way.spacing}, order {way.space_order}"
    return best["seconds"], min(run["single"] for run in runs), text


def against_devito(build: Path, small: bool) -> tuple[str, list[str]]:
    python = build / "devito-venv/bin/python"
    has_peer = python.exists() and not small
    if not has_peer:
        print("  Devito is skipped. benchmarks/run --install-peers installs it.")
    rows, lost = [], []
    for shot in [replace(SHOTS[0], end_time=30, reference=48, grids=(48,))] if small else SHOTS:
        with TemporaryDirectory() as name:
            folder = Path(name)
            reference = fire(build, folder, shot, shot.reference)[0]
            np.save(folder / "reference.npy", reference)
            own, own_text = fastest_tgm(build, folder, shot, reference)
            double, single, text = fastest_devito(python, folder, shot) if has_peer else (np.nan, np.nan, "")
        ratios = [rounded(peer / own) if np.isfinite(peer / own) else "" for peer in (double, single)]
        rows.append((shot.name, own_text, text, *ratios))
        if single < own:
            lost.append(f"Shot, {shot.name}: Devito in single precision is {rounded(own / single)} times faster.")
    return table(("shot", "TGM", "Devito", "Devito / TGM", "in single precision"), rows), lost


def seconds_of_steps(build: Path, dimension: int, whole: int, end_time: float, boundary: str, way: str) -> float:
    """On so many points along each axis, the layers included."""
    points = whole - 2 * LAYER_POINTS if boundary == "open" else whole
    settings = {
        "Dimension": dimension,
        "Definitions": f"r2 = {' + '.join(f'{axis}^2' for axis in 'xyz'[:dimension])}; bump = exp(-r2/9)",
        "Grid/Points": points,
        "Grid/Lower corner": -points / 2,
        "Grid/Upper corner": points / 2,
        "Grid/Boundary": boundary,
        "Equation/Coefficient": "1 + exp(-r2/100)/2",
        "Equation/Initial values": "u = bump",
        "Time stepping/End time": end_time,
        "Time stepping/Time step": end_time,
        "Output/Formats": "none",
    }
    with TemporaryDirectory() as name:
        return min(run_settings(build, Path(name), settings | STEPPING[way])["stepping"] for _ in range(3))


def cost_of_open_sides(build: Path, small: bool) -> str:
    rows = []
    for dimension, whole, long_time, short_time in [(2, 48, 1, 0.5)] if small else [(2, 256, 250, 10), (3, 96, 60, 1)]:
        for way, settings in STEPPING.items():
            end_time = short_time if settings else long_time
            open_box, periodic = (
                seconds_of_steps(build, dimension, whole, end_time, boundary, way) for boundary in ("open", "periodic")
            )
            grid = "×".join([str(whole)] * dimension)
            rows.append((grid, way, duration(open_box), duration(periodic), rounded(open_box / periodic)))
    return table(("points, with the layers", "stepping", "open", "periodic", "open / periodic"), rows)


def measure(build: Path, _images: Path, small: bool) -> tuple[str, str]:
    shots, lost = against_devito(build, small)
    return f"{shots}\n\n{cost_of_open_sides(build, small)}", bullets(lost, "Devito is slower in every shot.")
