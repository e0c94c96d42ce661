"""The nonlinear parameter files, against closed forms, invariants and classical RK4."""

import numpy as np
from example_case import ExampleCase, filtered, periodic
from numpy import cos, cosh, exp, pi, sin, sinh, sqrt
from scipy.integrate import simpson


def rk4(rate, y, start, end, n_steps):
    h = (end - start) / n_steps
    for t in start + h * np.arange(n_steps):
        a = rate(t, y)
        b = rate(t + h / 2, y + h / 2 * a)
        c = rate(t + h / 2, y + h / 2 * b)
        y = y + h / 6 * (a + 2 * b + 2 * c + rate(t + h, y + h * c))
    return y


def laplacian(points, length):
    """The symbol on a periodic square."""
    _, k = periodic(points, 0, length, 2)
    return -(k**2).sum(0)


class Plane:
    """Derivatives on a periodic square of side 2 pi."""

    def __init__(self, points):
        _, self.k = periodic(points, 0, 2 * pi, 2)
        self.symbol = laplacian(points, 2 * pi)

    def lap(self, f):
        return filtered(self.symbol, f)

    def inverse_lap(self, f):
        return filtered(1 / np.where(self.symbol == 0, np.inf, self.symbol), f)

    def bracket(self, f, g):
        (fx, fy), (gx, gy) = ([filtered(1j * k, h) for k in self.k] for h in (f, g))
        return fx * gy - fy * gx


class NonlinearExamples(ExampleCase):
    def assert_closed_form(self, name, columns, expected, tolerance):
        self.run_example(name)
        self.assert_close(self.snapshot(-1, *columns.split()), expected, tolerance)
        self.assertLess(max(self.summary()["errors"].values()), tolerance)

    def assert_follows(self, name, columns, rate, span, n_steps, tolerance):
        """Compares the change over a span of time, late enough for the source to matter."""
        start, end = span
        self.run_example(
            name,
            f"Time stepping/End time={end}",
            f"Output/Interval={start}",
            "Output/Time derivatives=true",
        )
        before, after = (self.snapshot(index, *columns.split()) for index in (1, -1))
        self.assert_close(after - before, rk4(rate, before, *span, n_steps) - before, tolerance)

    def integral(self, name):
        return np.array([row[name] for row in self.table("diagnostics.csv")])

    def assert_invariant(self, name, value, tolerance):
        np.testing.assert_allclose(self.integral(name), value, rtol=tolerance)

    def assert_energy_falls(self):
        self.assertLess(np.diff(self.integral("energy")).max(), 0)

    def test_burgers(self):
        (x,), _ = periodic(1024, -10, 10)
        nu, t = 0.05, 9
        heat = exp(20 - x**2 / (4 * nu * t)) / sqrt(t)
        self.assert_closed_form("burgers", "u", x / t * heat / (1 + heat), 1e-5)

    def test_kdv(self):
        (x,), _ = periodic(512, -24, 24)
        # Long after they meet, the solitons are apart and shifted by known amounts.
        fast, slow = 2 * (x - 16) - np.log(3) / 2, x - 4 + np.log(3) / 2
        self.assert_closed_form("kdv", "u", 8 / cosh(fast) ** 2 + 2 / cosh(slow) ** 2, 1e-4)
        self.assert_invariant("mass", 12, 1e-12)
        self.assert_invariant("momentum", 48, 1e-6)
        self.assert_invariant("energy", -211.2, 1e-6)

    def test_nonlinear_schroedinger(self):
        a, b, k, t = 0.4, 0.8, sqrt(0.8), 4
        (x,), _ = periodic(512, -3 * pi / k, 3 * pi / k)
        ripple = sqrt(2 * a) * cos(k * x)
        psi = ((1 - 4 * a) * cosh(b * t) + ripple + 1j * b * sinh(b * t)) / (ripple - cosh(b * t))
        psi *= exp(1j * t)
        self.assert_closed_form(
            "nonlinear_schroedinger", "psi_re psi_im", [psi.real, psi.imag], 1e-6
        )
        # Those of the plane wave that it comes from.
        self.assert_invariant("mass", 6 * pi / k, 1e-8)
        self.assert_invariant("energy", -3 * pi / k, 1e-7)

    def test_sine_gordon(self):
        x, g = np.linspace(-30, 30, 513), 1 / sqrt(0.75)
        self.assert_closed_form(
            "sine_gordon", "u", 4 * np.arctan(2 * sinh(10 * g) / cosh(g * x)), 1e-6
        )
        self.assert_invariant("energy", 16 * g, 1e-7)

    def test_kuramoto_sivashinsky(self):
        _, (k,) = periodic(256, 0, 32 * pi)

        def rate(_, y):
            return filtered(k**2 - k**4, y) - filtered(0.5j * k, y**2)

        self.assert_follows("kuramoto_sivashinsky", "u", rate, (50, 51), 2000, 1e-5)

    def test_allen_cahn(self):
        symbol = laplacian(384, 256)

        def rate(_, y):
            mirrored = np.pad(y[0], (0, 191), "reflect")
            return filtered(symbol, mirrored)[:193, :193] + y - y**3

        self.assert_follows("allen_cahn", "u", rate, (6, 7), 20, 1e-4)
        self.assert_energy_falls()

    def test_cahn_hilliard(self):
        symbol = laplacian(128, 96)

        def rate(_, y):
            return filtered(symbol, y**3) - filtered(symbol + symbol**2, y)

        self.assert_follows("cahn_hilliard", "u", rate, (30, 30.4), 200, 1e-3)
        self.assert_invariant("mass", self.snapshot(0, "u").mean() * 96**2, 1e-12)
        self.assert_energy_falls()

    def test_gray_scott(self):
        symbol = laplacian(128, 1)

        def rate(_, y):
            u, v = y
            return np.array(
                [
                    2e-5 * filtered(symbol, u) - u * v**2 + 0.04 * (1 - u),
                    1e-5 * filtered(symbol, v) + u * v**2 - 0.1 * v,
                ]
            )

        self.assert_follows("gray_scott", "u v", rate, (200, 220), 80, 1e-4)

    def test_swift_hohenberg(self):
        symbol = 0.3 - (1 + laplacian(160, 24 * pi)) ** 2

        def rate(_, y):
            return filtered(symbol, y) - y**3

        self.assert_follows("swift_hohenberg", "u", rate, (20, 20.5), 1500, 1e-4)
        self.assert_energy_falls()

    def test_varying_medium(self):
        (x, y), _ = periodic(160, -12, 12, 2)
        symbol = laplacian(160, 24)
        antenna = exp(-4 * (x + 7) ** 2 - (y / 4) ** 4)
        speed_squared = 1 - 0.6 * exp(-(x**2 + y**2) / 9)
        damping = np.maximum(abs(x) - 9, 0) ** 2 + np.maximum(abs(y) - 9, 0) ** 2

        def rate(t, state):
            u, v = state
            drive = antenna * sin(4 * t) * (1 - exp(-(t**2) / 4))
            return np.array([v, speed_squared * filtered(symbol, u) - damping * v + drive])

        self.assert_follows("varying_medium", "u dt_u", rate, (8, 9), 80, 1e-4)

    def test_benjamin_ono(self):
        (x,), _ = periodic(192, -pi, pi)
        wave = 2 * sinh(0.3) / (cosh(0.3) - cos(x - 4 / np.tanh(0.3)))
        self.assert_closed_form("benjamin_ono", "u", wave, 1e-4)

    def test_taylor_green(self):
        (x, y, z), k = periodic(48, 0, 2 * pi, 3)
        self.run_example("taylor_green")
        head = (cos(2 * x) + cos(2 * y)) * (cos(2 * (z - 3 * pi / 4)) + 2) / 16
        head += (self.snapshot(0, "u", "v") ** 2).sum(0) / 2
        self.assert_close(self.snapshot(0, "p"), head - head.mean(), 1e-12)
        divergence = sum(map(filtered, 1j * k, self.snapshot(-1, "u", "v", "w")))
        self.assertLess(abs(divergence).max(), 1e-12)
        lost = simpson(self.integral("dissipation"), x=self.integral("t"))
        self.assertAlmostEqual((pi**3 - self.integral("energy")[-1]) / lost, 1, delta=1e-3)

    def test_turbulence(self):
        flow = Plane(256)

        def rate(_, y):
            advection = filtered((abs(flow.k) < 256 / 3).all(0), flow.bracket(flow.inverse_lap(y[0]), y[0]))
            return np.array([2e-3 * flow.lap(y[0]) - advection])

        self.assert_follows("turbulence", "w", rate, (0.5, 0.6), 10, 1e-3)

    def test_orszag_tang(self):
        flow = Plane(128)

        def rate(_, y):
            w, potential = y
            psi, current = flow.inverse_lap(w), flow.lap(potential)
            force = flow.bracket(potential, current) - flow.bracket(psi, w)
            return np.array([0.02 * flow.lap(w) + force, 0.02 * current - flow.bracket(psi, potential)])

        self.assert_follows("orszag_tang", "w A", rate, (1, 1.1), 20, 1e-5)

    def test_ground_state(self):
        self.run_example("ground_state")
        (u,) = self.snapshot(-1, "u")
        (x,), (kx,) = periodic(64, -8, 8)
        (y,), (ky,) = (axis[..., None] for axis in periodic(48, -6, 6))
        trap = (x**2 + 2 * y**2) / 2 + 6 * exp(-2 * x**2)
        applied = filtered((kx**2 + ky**2) / 2, u) + (trap + 100 * u**2) * u
        self.assert_close(applied, self.integral("potential")[-1] * u, 1e-4)
        self.assert_invariant("norm", 1, 1e-3)
        self.assertGreater(u.min(), -1e-6)

    def test_kpz(self):
        """In the steady state the slope is white noise of the variance 1/2, as with no nonlinear term.

        The grid keeps two thirds of its waves.
        """
        self.run_example("kpz")
        slopes = [row["squared_slope"] for row in self.table("integrals.csv") if row["t"] > 25]
        self.assertAlmostEqual(np.mean(slopes), 1 / 3, delta=0.02)

    def test_forced_turbulence(self):
        self.run_example("forced_turbulence")
        rows = self.table("integrals.csv")
        losses = np.mean([row["viscous_loss"] + row["drag_loss"] for row in rows])
        self.assertAlmostEqual(losses + rows[-1]["energy"] / rows[-1]["t"], 0.05, delta=0.006)

    def test_rotating_condensate(self):
        self.run_example("rotating_condensate")
        self.assertIn("stopped_at", self.summary())
        real, imag = self.snapshot(-1, "psi_re", "psi_im")
        psi = real + 1j * imag
        (x, y), (kx, ky) = periodic(80, -8, 8, 2)
        modes = np.fft.fft2(psi)
        turned = x * np.fft.ifft2(1j * ky * modes) - y * np.fft.ifft2(1j * kx * modes)
        applied = np.fft.ifft2((kx**2 + ky**2) / 2 * modes) + ((x**2 + y**2) / 2 + 200 * abs(psi) ** 2) * psi
        self.assert_close(applied + 0.7j * turned, self.integral("potential")[-1] * psi, 1e-4)
        self.assertGreater(self.integral("momentum")[-1], 2)

    def test_rayleigh_benard(self):
        """Veronis's Nusselt numbers."""
        self.run_example("rayleigh_benard")
        self.assertAlmostEqual(self.integral("Nusselt")[-1], 3.55, delta=0.005)
        self.run_example("rayleigh_benard", "Constants=Pr = 6.8, Ra = 2*27*pi^4/4, period = 2*sqrt(2)")
        self.assertAlmostEqual(self.integral("Nusselt")[-1], 2.14, delta=0.005)
