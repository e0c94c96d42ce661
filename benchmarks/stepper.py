"""The section "stepper": tgm::Stepper against the best other method, at equal error."""

from pathlib import Path

from case_table import Row, Target, at_least, at_most, tabulate


def speed_up(work: str, measure: str, figure: str, target: Target | None) -> Row:
    times = f"{{{figure}_seconds}} against {{{figure}_baseline_seconds}}"
    return Row(work, measure, figure, target, times)


def diffusion(work: str, *bounds: float | None) -> list[Row]:
    return [
        speed_up(
            work, f"speed-up at 1e-{digits}", f"digits_{digits}", at_least(bound) if bound else None
        )
        for digits, bound in zip((4, 6, 9), bounds, strict=True)
    ]


def calls(work: str) -> list[Row]:
    details = "{calls} against {baseline_calls}"
    return [Row(work, "calls / the baseline's at 1e-6", "ratio", at_most(1), details)]


CASES = {
    "distorted": diffusion("Heat, distorted 64²", 1.5, 3, 8),
    "tiny-cells": diffusion("Heat, 64² with tiny cells", 1.5, 3, 8),
    "three-dimensions": diffusion("Heat, distorted 10³", 1.5, 3, 8),
    "outputs": diffusion("Heat, 64², 20 outputs", 1.3, 1.5, 3),
    "convection": diffusion("Heat, 64², convection", 1.3, 1.5, 3),
    "rough-start": diffusion("Heat, 64², from a jump", None, None, None),
    "box": diffusion("Heat, uniform 128²", 3, 6, 15),
    "inverse": calls("Heat, f and its inverse"),
    "inverse-convection": calls("Convection, f and its inverse"),
    "wave": [
        speed_up("Wave, 64²", "speed-up on leapfrog at 1e-4", "leapfrog", at_least(0.667)),
        speed_up("Wave, 64²", "speed-up on RK4 at 1e-7", "rk4", at_least(1)),
    ],
    "wave-tiny-cells": [
        speed_up("Wave, tiny cells", f"speed-up on {name} at 1e-4", name.lower(), at_least(1))
        for name in ("leapfrog", "Newmark")
    ],
    "scaling": [
        Row("Heat, distorted 127²", "vectors beyond the factorisation", "vectors", at_most(40)),
        Row(
            "Heat, from 40² to 127²",
            "growth of time / the factorisation's",
            "ratio",
            at_most(1),
            "{growth} against {factorisation_growth}",
        ),
    ],
}


def measure(build: Path, _images: Path, small: bool) -> tuple[str, str]:
    program = build / "tests/benchmarks/stepper_benchmark"
    return tabulate(program, CASES, small, "Every target of `tgm::Stepper` is met.")
