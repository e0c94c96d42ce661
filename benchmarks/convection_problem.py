"""Convection between no-slip walls, from rest into its first plumes. Times are in units of diffusion."""

RAYLEIGH, PRANDTL = 1e5, 0.71
END = 0.03
# Of the box along its walls, by the dimension. Its height is 1.
LENGTHS = {2: 4, 3: 2}


def initial_temperature(dimension: int, up: str) -> str:
    """In the syntax of both NumPy and TGM."""
    other = "sin(pi*x/2)" if dimension == 2 else "sin(pi*(x + y))"
    return f"1 - {up} + 0.1*sin(pi*{up})*cos(pi*x) + 0.05*sin(2*pi*{up})*{other}"


def probe_points(dimension: int) -> list[tuple[float, ...]]:
    """They fill the box evenly, as multiples of irrational numbers do."""
    strides = (2**0.5, 5**0.5, 3**0.5)[3 - dimension :]
    lengths = [LENGTHS[dimension]] * (dimension - 1) + [1]
    return [tuple(k * stride % 1 * length for stride, length in zip(strides, lengths)) for k in range(1, 65)]
