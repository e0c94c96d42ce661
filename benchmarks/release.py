"""The section "release": steps, whole runs and snapshots, side by side with release 0.2."""

import os
import subprocess
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from report import bullets, duration, rounded, table
from solvers import read_summary

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "2b1fc48"
TURNS = 5

# Each is a title, and the work of cases/step_timer.cc with its grids.
STEPS = (
    ("Allen–Cahn", "allen-cahn", ((128,) * 2, (384,) * 2, (512,) * 2, (2048,) * 2, (64,) * 3, (128,) * 3)),
    ("Allen–Cahn between walls", "walls", ((257,) * 2, (65,) * 3)),
    ("Navier–Stokes, vorticity", "vorticity", ((512,) * 2,)),
    ("Navier–Stokes, velocity", "velocity", ((128,) * 3,)),
    ("The lens, whole solution", "lens", ((128,) * 2,)),
    ("Nonlinear Schrödinger", "schroedinger", ((256,), (256,) * 2)),
    ("Gray–Scott", "gray-scott", ((16,) * 3, (48,) * 3)),
    ("Allen–Cahn, padded", "padded", ((128,) * 2,)),
    ("Allen–Cahn, small or thin", "allen-cahn", ((16,) * 2, (32,) * 2, (4096, 4))),
    ("Allen–Cahn, other lengths", "allen-cahn", ((254,) * 2, (286,) * 2, (44,) * 3)),
    ("Kuramoto–Sivashinsky", "kuramoto-sivashinsky", ((64,), (256,), (4096,))),
)
# Less than this is within the noise of a ratio.
NOTABLE_LOSS = 1.05


def built_release(build: Path) -> Path:
    """Its build directory, with the step timer in the same place as this one's."""
    source = build / f"release-{RELEASE}"
    own = source / "build"
    timer = own / "tests/benchmarks/step_timer"
    if not timer.exists():
        source.mkdir(exist_ok=True)
        archive = subprocess.run(["git", "-C", ROOT, "archive", RELEASE], check=True, capture_output=True)
        subprocess.run(["tar", "-x", "-C", source], input=archive.stdout, check=True)
        options = ["-G", "Ninja", "-DCMAKE_BUILD_TYPE=Release", "-DTGM_BUILD_TESTS=OFF"]
        subprocess.run(["cmake", "-S", source, "-B", own, *options], check=True, capture_output=True)
        subprocess.run(["cmake", "--build", own], check=True, capture_output=True)
        timer.parent.mkdir(parents=True, exist_ok=True)
    library = [f"-L{own}/plugin", f"-Wl,-rpath,{own}/plugin", "-ltgm_core"]
    program = ROOT / "benchmarks/cases/step_timer.cc"
    subprocess.run(["c++", "-std=c++17", "-O2", f"-I{source}/plugin/include", program, *library, "-o", timer], check=True)
    return own


def grid_text(points: tuple[int, ...]) -> str:
    if len(set(points)) > 1:
        return "×".join(map(str, points))
    return f"{points[0]}{('', '²', '³')[len(points) - 1]}"


def time_step(build: Path, work: str, points: tuple[int, ...], simd: str) -> tuple[float, ...]:
    """The seconds, the peak bytes, and a moment of the solution."""
    command = [str(build / "tests/benchmarks/step_timer"), work, *map(str, points)]
    output = subprocess.check_output(command, text=True, env=os.environ | {"TGM_SIMD": simd})
    return tuple(map(float, output.split()))


def steps_table(old: Path, new: Path, small: bool, lost: list[str]) -> str:
    rows = []
    for title, work, grids in STEPS[: 1 if small else None]:
        for points in grids[: 1 if small else None]:
            case = f"{title} {grid_text(points)}"
            print(f"  {case}", flush=True)
            contenders = ((old, ""), (new, ""), (new, "avx2"))
            turns = [[time_step(build, work, points, simd) for build, simd in contenders] for _ in range(1 if small else TURNS)]
            before, now, narrow = (min(outcomes) for outcomes in zip(*turns))
            if abs(now[2] - before[2]) > 1e-10 * before[2]:
                raise ValueError(f"{case}: the two releases' solutions differ.")
            ratios = (before[0] / now[0], before[0] / narrow[0], now[1] / before[1])
            rows.append((case, duration(before[0]), duration(now[0]), *map(rounded, ratios)))
            if now[0] > NOTABLE_LOSS * before[0]:
                lost.append(f"{case}: a step of release 0.2 is {rounded(now[0] / before[0])} times faster.")
    return table(("step", "release 0.2", "now", "speed-up", "held to AVX2", "memory"), rows)


def run_driver(build: Path, arguments: list[str]) -> tuple[float, dict[str, float]]:
    """The seconds of the whole process, and the summary's timings."""
    with TemporaryDirectory() as directory:
        start = time.time()
        command = [str(build / "tgm"), *arguments, "--set", "Threads=1", "--set", "Output/Directory=output"]
        subprocess.run(command, cwd=directory, check=True, capture_output=True)
        return time.time() - start, read_summary(Path(directory))["timings"]


def files_table(old: Path, new: Path, small: bool) -> str:
    files = [ROOT / "parameter_files/wave.prm"] if small else sorted(old.parent.glob("parameter_files/*.prm"))
    parts = ("setup", "stepping", "output", "estimates", "comparison")
    totals = {"release 0.2": [0.0] * (len(parts) + 2), "now": [0.0] * (len(parts) + 2)}
    for file in files:
        for name, build in zip(totals, (old, new)):
            whole, timings = min((run_driver(build, [str(file)]) for _ in range(1 if small else 2)), key=lambda run: run[0])
            own = [timings.get(part, 0) for part in parts]
            totals[name] = [total + seconds for total, seconds in zip(totals[name], [whole, *own, whole - sum(own)])]
    speed_ups = [before / now if now > 0 else 1 for before, now in zip(*totals.values())]
    rows = [(name, *map(duration, seconds)) for name, seconds in totals.items()]
    header = (f"its {len(files)} parameter files", "whole process", *parts, "start-up and plots")
    return table(header, [*rows, ("speed-up", *map(rounded, speed_ups))])


def snapshots_table(old: Path, new: Path, small: bool) -> str:
    def seconds(build: Path, points: tuple[int, ...], name: str) -> float:
        settings = {
            "Dimension": len(points),
            "Grid/Points": points[0],
            "Equation/Initial values": "u = sin(2*pi*x + cos(2*pi*y))",
            "Output/Interval": 0.25,
            "Output/Formats": name,
            "Output/Plots": "false",
            "Output/Error estimates": "none",
        }
        arguments = [os.devnull, *(word for key, value in settings.items() for word in ("--set", f"{key}={value}"))]
        return min(run_driver(build, arguments)[1]["output"] for _ in range(1 if small else 3))

    rows = []
    grids: list[tuple[int, ...]] = [(2048,) * 2, (160,) * 3]
    for points in [(16, 16)] if small else grids:
        before = seconds(old, points, "vtu")
        vtu, hdf5, vti = (seconds(new, points, name) for name in ("vtu", "hdf5", "vti"))
        rows.append((grid_text(points), *map(duration, (before, vtu, hdf5, vti)), rounded(before / vtu), rounded(vti / hdf5)))
    return table(("five snapshots", "`vtu` in 0.2", "`vtu`", "`hdf5`", "`vti`", "speed-up of `vtu`", "`vti` / `hdf5`"), rows)


def measure(build: Path, _images: Path, small: bool) -> tuple[str, str]:
    old = build if small else built_release(build)
    lost: list[str] = []
    parts = (steps_table(old, build, small, lost), files_table(old, build, small), snapshots_table(old, build, small))
    return "\n\n".join(parts), bullets(lost, "No step that was measured is slower than in release 0.2.")
