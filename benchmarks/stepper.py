"""The section "stepper": tgm::Stepper against the best other method, at equal error."""

from pathlib import Path

from case_table import Row, tabulate


def speed_up(work: str, measure: str, figure: str) -> Row:
    return Row(work, measure, figure, f"{{{figure}_seconds}} against {{{figure}_baseline_seconds}}")


def diffusion(work: str) -> list[Row]:
    return [speed_up(work, f"speed-up at 1e-{digits}", f"digits_{digits}") for digits in (4, 6, 9)]


def calls(work: str) -> list[Row]:
    details = "{calls} against {baseline_calls}"
    return [Row(work, "calls / the baseline's at 1e-6", "ratio", details)]


CASES = {
    "distorted": diffusion("Heat, distorted 64²"),
    "tiny-cells": diffusion("Heat, 64² with tiny cells"),
    "three-dimensions": diffusion("Heat, distorted 10³"),
    "outputs": diffusion("Heat, 64², 20 outputs"),
    "convection": diffusion("Heat, 64², convection"),
    "rough-start": diffusion("Heat, 64², from a jump"),
    "box": diffusion("Heat, uniform 128²"),
    "inverse": calls("Heat, f and its inverse"),
    "inverse-convection": calls("Convection, f and its inverse"),
    "wave": [
        speed_up("Wave, 64²", "speed-up on leapfrog at 1e-4", "leapfrog"),
        speed_up("Wave, 64²", "speed-up on RK4 at 1e-7", "rk4"),
    ],
    "wave-tiny-cells": [
        speed_up("Wave, tiny cells", f"speed-up on {name} at 1e-4", name.lower())
        for name in ("leapfrog", "Newmark")
    ],
    "scaling": [
        Row("Heat, distorted 127²", "vectors beyond the factorisation", "vectors"),
        Row(
            "Heat, from 40² to 127²",
            "growth of time / the factorisation's",
            "ratio",
            "{growth} against {factorisation_growth}",
        ),
    ],
}


def measure(build: Path, _images: Path, small: bool) -> tuple[str, None]:
    return tabulate(build / "tests/benchmarks/stepper_benchmark", CASES, small), None
