"""The section "stepper": tgm::Stepper against the best other method, at equal error."""

from dataclasses import replace
from pathlib import Path

from case_table import Row, tabulate


def speed_up(work: str, measure: str, figure: str) -> Row:
    return Row(work, measure, figure, f"{{{figure}_seconds}} against {{{figure}_baseline_seconds}}")


def implicit(
    work: str, errors: tuple[str, ...] = ("1e-4", "1e-6", "1e-9"), baseline: str = "best"
) -> list[Row]:
    rows = []
    for place, error in enumerate(errors):
        name = f"{baseline}_{place}"
        row = speed_up(work, f"speed-up{' on IDA' * (baseline == 'ida')} at {error}", name)
        solves = f"; {{{name}_solves}} solves against {{{name}_baseline_solves}}"
        solves += f"; tolerance {{{name}_tolerance}}"
        rows.append(replace(row, details=row.details + solves))
    return rows


def calls(work: str) -> list[Row]:
    details = "{calls} against {baseline_calls}"
    return [Row(work, "calls / the baseline's at 1e-6", "ratio", details)]


CASES = {
    "distorted": implicit("Heat, distorted 64²"),
    "tiny-cells": implicit("Heat, 64² with tiny cells"),
    "three-dimensions": implicit("Heat, distorted 10³"),
    "outputs": implicit("Heat, 64², 20 outputs"),
    "convection": implicit("Heat, 64², convection"),
    "rough-start": implicit("Heat, 64², from a jump"),
    "box": implicit("Heat, uniform 128²"),
    "amg": implicit("Heat, distorted 48³, multigrid", ("1e-6", "3e-9")),
    "allen-cahn": [
        row
        for baseline in ("best", "ida")
        for row in implicit("Allen–Cahn on a disc", ("1e-5", "1e-6", "1e-8"), baseline)
    ],
    "laser": implicit("Moving source, 64²", ("1e-6",)),
    "amg-laser": implicit("Moving source, 24³, multigrid", ("1e-6",)),
    "remeshing": implicit("Moving source, 20 meshes", ("1e-5",)),
    "ranks": [
        Row(
            "Heat, distorted 100³, two ranks",
            "cycles for the tolerance 1e-6",
            "cycles",
            "{stepper_seconds}; {difference} from the result for 1e-8",
        ),
        Row(
            "Heat, distorted 100³, two ranks",
            "the stepper's peak memory in GB",
            "gigabytes",
            "M and K take {matrix_gigabytes}",
        ),
    ],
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
