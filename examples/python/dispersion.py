"""The frequency of water waves against their wavenumber, by a sweep. It writes dispersion.png."""

from typing import Any

import numpy as np
import tgm


def measure() -> tuple[Any, Any]:
    """A standing wave's height at x = 0 is cos(frequency * t). The depth and gravity are 1."""
    result = tgm.solve(
        "dt(h,2) + fourier(h, k*tanh(k)) = 0",
        points=8,
        upper="2*pi/q",
        constants={"q": 1},
        initial={"h": "cos(q*x)"},
        end=1,
        settings={
            "Sweep/Constants": {"q": np.linspace(0.25, 5, 20)},
            "Output/Integrals": "height = at(h, 0)*q/(2*pi)",
        },
    )
    return result.sweep["q"], np.arccos(result.sweep["height"])


if __name__ == "__main__":
    from matplotlib import pyplot

    k, frequency = measure()
    pyplot.plot(k, frequency, "o", label="measured")
    pyplot.plot(k, np.sqrt(k * np.tanh(k)), label="√(k tanh k)")
    pyplot.xlabel("k")
    pyplot.ylabel("frequency")
    pyplot.legend()
    pyplot.savefig("dispersion.png")
