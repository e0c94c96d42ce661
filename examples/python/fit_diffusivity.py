"""Finds a rod's diffusivity from noisy temperatures at one point."""

from typing import Any

import numpy as np
import tgm
from scipy.optimize import least_squares

TRUE_DIFFUSIVITY = 0.3
SENSOR = 0.4


def measurements(times: Any) -> Any:
    """The closed form, with noise."""
    clean = sum(
        np.exp(-TRUE_DIFFUSIVITY * (n * np.pi) ** 2 * times) * np.sin(n * np.pi * SENSOR)
        for n in (1, 2)
    )
    return clean + np.random.default_rng(1).normal(0, 0.01, times.shape)


def fit() -> float:
    case = tgm.Case(
        {
            "Constants": "D = 1",
            "Grid/Points": 33,
            "Grid/Boundary": "dirichlet",
            "Equation/Equations": "dt(T) = D*lap(T)",
            "Equation/Initial values": "T = sin(pi*x) + sin(2*pi*x)",
            "Output/Probes": SENSOR,
            "Output/Probe interval": 0.02,
        }
    )
    measured = measurements(case.run().probes["t"])

    def misfit(guess: Any) -> Any:
        case.constants["D"] = guess[0]
        return case.run().probes["T_0"] - measured

    return float(least_squares(misfit, [1.0], bounds=(0, np.inf)).x[0])


if __name__ == "__main__":
    print(f"D = {fit():.4f}, and the true value is {TRUE_DIFFUSIVITY}")
