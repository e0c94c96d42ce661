"""The section "baselines": the cases of tgm_benchmarks."""

from pathlib import Path

from case_table import Row, tabulate

STEP = "{step_seconds} against {bare_seconds}"

CASES = {
    "allen-cahn": [
        Row("Allen–Cahn 512², `etdrk4`", "step / 8 transforms", "ratio", STEP),
        Row("Allen–Cahn 512², `etdrk4`", "peak memory in real fields", "peak_fields"),
    ],
    "kuramoto-sivashinsky": [
        Row("Kuramoto–Sivashinsky 256, `etdrk4`", "step / 8 transforms", "ratio", STEP)
    ],
    "gray-scott": [Row("Gray–Scott 128³, `etdrk4`", "step / 16 transforms", "ratio", STEP)],
    "walls": [
        Row(f"Allen–Cahn {grid}, walls", f"{measure} / periodic {periodic}", f"{figure}_{key}", details)
        for grid, periodic, key in (("257²", "256²", "2d"), ("65³", "64³", "3d"))
        for measure, figure, details in (
            ("step", "ratio", f"{{walls_{key}_seconds}} against {{periodic_{key}_seconds}}"),
            ("peak memory", "memory", ""),
        )
    ],
    "moving-source": [
        Row("Wave 1024², moving source, `midpoint`", "step / transform", "ratio", STEP)
    ],
    "driven-wave": [
        Row(
            "Wave 256³, source g(x)·f(t), 4000 steps",
            "leapfrog loop / whole process",
            "speed_up",
            "{leapfrog_seconds} against {driver_seconds}",
        ),
        Row("Wave 256³, source g(x)·f(t)", "peak bytes per point", "bytes_per_point"),
        Row(
            "Wave 256³, `fdm`",
            "step / leapfrog step",
            "fdm_ratio",
            "the fields differ by {fdm_difference}",
        ),
    ],
    "exact-rule": [
        Row(
            "Wave 256³, `exact`",
            "whole solution / transform",
            "ratio",
            "{short_seconds} to t = 1 and {long_seconds} to t = 10⁶, against {bare_seconds}",
        )
    ],
    "maxwell-setup": [
        Row(
            "Maxwell 64³, six fields",
            "set-up and one step / an Eigen exponential per mode",
            "ratio",
            "{setup_seconds} against {eigen_seconds}",
        )
    ],
    "general-operator": [
        Row(f"{name.title()} 256²", "as `general` / as preset", f"{name}_ratio")
        for name in ("wave", "diffusion")
    ],
    "two-threads": [
        Row(
            f"Allen–Cahn {grid}, two threads",
            "speed-up / FFTW's",
            f"share_{key}",
            f"{{speed_up_{key}}} against {{bare_speed_up_{key}}}",
        )
        for grid, key in (("512²", "2d"), ("128³", "3d"))
    ],
    "ranks": [
        Row("Allen–Cahn 128³, two ranks", "step / 8 MPI transforms", "ratio", STEP),
        Row("Allen–Cahn 128³, two ranks", "rank's memory / one's", "memory_share"),
    ],
    "start-up": [
        Row(
            work,
            "time / an empty deal.II program's",
            f"{name}_ratio",
            f"{{{name}_seconds}} against {{empty_seconds}}",
        )
        for work, name in (("`tgm --version`", "version"), ("The paper's run, no plots", "paper"))
    ],
}


def measure(build: Path, _images: Path, small: bool) -> tuple[str, None]:
    return tabulate(build / "tests/benchmarks/tgm_benchmarks", CASES, small), None
