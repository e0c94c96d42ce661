"""The linear parameter files, against closed forms in space or mode by mode."""

import numpy as np
from example_case import ExampleCase, filtered, periodic
from numpy import cos, exp, pi, sin, sqrt


def sine_over(frequency, t):
    """sin(frequency*t)/frequency, with its limit at 0."""
    return t * np.sinc(frequency * t / pi)


class LinearExamples(ExampleCase):
    def assert_example(self, name, columns, expected, tolerance=1e-12):
        self.run_example(name, "Output/Interval=0")
        self.assert_close(self.snapshot(-1, *columns.split()), expected, tolerance)
        self.assertLess(max(self.summary()["errors"].values(), default=0), tolerance)

    def test_advection_diffusion(self):
        (x,), _ = periodic(256, -8, 24)
        self.assert_example("advection_diffusion", "u", exp(-((x - 12) ** 2) / 3.4) / sqrt(3.4))

    def test_telegraph(self):
        (x,), (k,) = periodic(256, -4 * pi, 4 * pi)
        a, t = 0.25, 10
        frequency = np.emath.sqrt(k**2 - a**2)
        response = exp(-a * t) * (cos(frequency * t) + a * sine_over(frequency, t))
        self.assert_example("telegraph", "u", filtered(response, exp(-2 * x**2)))

    def test_klein_gordon(self):
        (x,), (k,) = periodic(512, -32, 32)
        frequency, w, t = sqrt(k**2 + 4), 2.5, 30
        response = (sin(w * t) - w * sine_over(frequency, t)) / (frequency**2 - w**2)
        self.assert_example("klein_gordon", "u", filtered(response, exp(-2 * x**2)))

    def test_beam(self):
        x, t = np.linspace(0, pi, 129), 8
        self.assert_example("beam", "u", sin(x) * cos(t) + sin(3 * x) * t * sin(9 * t) / 6)

    def test_schroedinger(self):
        (x,), (k,) = periodic(512, -36, 36)
        start = exp(-((x + 9) ** 2) / 8 + 3j * x) + exp(-((x - 9) ** 2) / 8 - 3j * x)
        psi = np.fft.ifft(exp(-0.5j * k**2 * 6) * np.fft.fft(start))
        self.assert_example("schroedinger", "psi_re psi_im", [psi.real, psi.imag], 1e-11)

    def test_maxwell(self):
        eps, mu, w, t = 8.8541878128e-12, 1.25663706212e-6, 2e9 * pi, 2.25e-9
        x, k = periodic(64, -0.8, 0.8, 3)
        k[k == k.min()] = 0  # A first derivative vanishes at the Nyquist mode.
        current = exp(-(x**2).sum(0) / 0.08**2)
        k2 = (k**2).sum(0)
        frequency = sqrt(k2 / (eps * mu))
        direction = np.array([0, 1, 1]).reshape(3, 1, 1, 1)
        along_k = k * (k[1] + k[2]) / np.where(k2 > 0, k2, 1)
        # The vector potential obeys A'' + frequency^2 A = (transverse J)/eps.
        detuning = eps * (frequency**2 - w**2)
        potential = (cos(w * t) - cos(frequency * t)) / detuning
        rate = (frequency * sin(frequency * t) - w * sin(w * t)) / detuning
        electric = -(direction - along_k) * rate - along_k * sin(w * t) / (w * eps)
        magnetic = 1j * np.cross(k, direction, axis=0) * potential / mu
        self.run_example("maxwell")
        for field, response in ("E", electric), ("H", magnetic):
            values = self.snapshot(-1, *(field + axis for axis in "xyz"))
            self.assert_close(values, [filtered(part, current) for part in response], 1e-12)

    def test_elastic_waves(self):
        x, k = periodic(192, -16, 16, 2)
        r2, k2 = (x**2).sum(0), (k**2).sum(0)
        kick = (1 - r2) * exp(-r2)
        pressure, shear = sine_over(sqrt(3 * k2), 7.5), sine_over(sqrt(k2), 7.5)
        along_k = k * k[0] / np.where(k2 > 0, k2, 1) * (pressure - shear)
        expected = [filtered(shear + along_k[0], kick), filtered(along_k[1], kick)]
        self.assert_example("elastic_waves", "u v", expected)

    def test_moore_gibson_thompson(self):
        (x,), (wavenumbers,) = periodic(512, -32, 32)
        response = [1]
        for k in wavenumbers[1:]:
            roots = np.roots([4, 1, 16 * k**2, k**2])
            shares = np.linalg.solve(np.vander(roots, increasing=True).T, [1, 0, -4 * k**2])
            response.append(shares @ exp(14 * roots))
        self.assert_example("moore_gibson_thompson", "u", filtered(response, exp(-(x**2))))

    def test_rod(self):
        self.run_example("rod")
        x, k = np.linspace(0, 1, 65), (np.arange(20)[:, None] + 0.5) * pi
        self.assert_close(self.snapshot(-1, "u"), 1 - (2 / k * sin(k * x) * exp(-(k**2))).sum(0), 1e-4)

    def test_room(self):
        """The clap's mirror images make a periodic box of 24 m by 8 m."""
        self.run_example("room")
        (x,), (kx,) = periodic(384, 0, 24)
        (y,), (ky,) = (axis[..., None] for axis in periodic(128, 0, 8))
        clap = sum(
            sign * exp(-((x - a) ** 2 + (y - b) ** 2) / 0.04)
            for a, sign in ((4, 1), (8, -1), (16, -1), (20, 1))
            for b in (1.2, 6.8)
        )
        self.assert_close(self.snapshot(-1, "p"), filtered(cos(3.43 * np.hypot(kx, ky)), clap)[:65, :97], 1e-9)

    def test_free_surface(self):
        # The direct wave reaches each receiver before any echo from below, which is weaker.
        self.run_example("free_surface", copied=["receivers.csv"])
        traces = np.loadtxt(self.output / "probes.csv", delimiter=",", skiprows=1)
        x, y = np.loadtxt(self.folder / "receivers.csv", delimiter=",", skiprows=1).T
        loudest = traces[np.abs(traces[:, 1:]).argmax(axis=0), 0]
        arrival = 0.3 + np.hypot(x - 1.5, y + 0.2) / 1.5
        self.assertLess(np.abs(loudest - arrival).max(), 0.125)  # half a period
