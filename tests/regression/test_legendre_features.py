"""What the driver's other features make of a Legendre axis."""

import shutil
from math import cos, exp, log, pi, sin
from xml.etree import ElementTree

import h5py
import numpy as np
from legendre_case import CHANNEL, LegendreCase, held, manufactured, on_both, system
from numpy.polynomial import legendre
from scipy.optimize import brentq

DECAY = dict(boundary="dirichlet", exact="u = sin(pi*x)*exp(-pi^2*t)", points=16, end=0.1)
BURGERS = manufactured("exp(y - t)*(2 + sin(x))/3", "dt(f) - lap(f)", "-f*dy(f)", **on_both("y", held("u")), **CHANNEL)
FLOW = system(
    dict(u="sin(x + t)*exp(y)", v="-cos(x + t)*exp(y)", p="cos(x - t)*cos(y)"),
    "dt(u) - lap(u) + dx(p); dt(v) - lap(v) + dy(p); dx(u) + dy(v)",
    evolved="uv",
    **on_both("y", "u; v"),
    **CHANNEL,
)


def lobatto_points(n):
    return (1 + np.array([-1, *legendre.legroots(legendre.legder([0] * (n - 1) + [1])), 1])) / 2


class Outputs(LegendreCase):
    def test_each_format_has_the_gauss_lobatto_points(self):
        self.need("hdf5")
        self.solve(FLOW, formats="csv, hdf5, vtu, vti")
        x, y = np.meshgrid(2 * pi * np.arange(8) / 8, lobatto_points(20))
        expected = np.cos(x - 0.5) * np.cos(y)
        with h5py.File(self.output / "solution-0001.h5") as file:
            np.testing.assert_allclose(file["y"], y[:, 0], atol=1e-14)
            np.testing.assert_allclose(file["p"], expected, atol=1e-10)
        rows = self.table("solution-0001.csv")
        np.testing.assert_allclose([(row["y"], row["p"]) for row in rows], np.c_[y.ravel(), expected.ravel()], atol=1e-10)
        header, values = (self.output / "solution-0001.vtr").read_bytes().split(b'<AppendedData encoding="raw">\n_')
        lines = ElementTree.fromstring(header + b"</VTKFile>").findall(".//Coordinates/DataArray")
        np.testing.assert_allclose(np.array(lines[1].text.split(), float), y[:, 0], atol=1e-14)
        np.testing.assert_allclose(np.frombuffer(values, float, 160, 3 * 8 + 2 * 8 * 160), expected.ravel(), atol=1e-10)

    def test_probes_quantities_and_integrals_are_spectrally_accurate(self):
        self.solve(FLOW, probes="1, 0.3", quantities="w = dy(u)", integrals="E = u^2; corner = at(p, 1, 1)/(2*pi)")
        self.assertAlmostEqual(self.last("probes", "p_0"), cos(0.5) * cos(0.3), delta=1e-10)
        self.assertAlmostEqual(self.last("probes", "w_0"), sin(1.5) * exp(0.3), delta=1e-10)
        self.assertAlmostEqual(self.last("diagnostics", "E"), pi * (exp(2) - 1) / 2, delta=1e-10)
        self.assertAlmostEqual(self.last("diagnostics", "corner"), cos(0.5) * cos(1), delta=1e-10)

    def test_spectra_are_of_the_waves_along_the_walls(self):
        self.solve(FLOW, spectra="true")
        energies = [row["u"] for row in self.table("spectrum-0001.csv")]
        np.testing.assert_allclose(energies, [0, (exp(2) - 1) / 4, 0, 0, 0], atol=1e-10)

    def test_the_estimates_are_fair(self):
        self.assert_estimate_is_fair(DECAY, points=7)
        self.assert_estimate_is_fair(BURGERS, step=0.05)
        self.assertRegex(self.solve(DECAY, initial="u = sin(9*pi*x)", end=1e-3, estimates="automatic"), "too coarse")


class Inputs(LegendreCase):
    def write(self, name, header, *columns):
        np.savetxt(self.folder / name, np.column_stack(columns), delimiter=",", header=header, comments="")

    def test_data_give_initial_values_and_coefficients(self):
        own, fine = lobatto_points(20), np.linspace(0, 1, 2001)
        for x, within in (own, 1e-10), (fine, 1e-8):
            self.write("start.csv", "x,a,k", x, np.sin(pi * x), 1 + x)
            rod = dict(data="a = start.csv:a, k = start.csv:k", left="dt(u) - dx(k*dx(u))", initial="u = a", points=20)
            rod |= dict(source="-pi^2*exp(-pi^2*t)*sin(pi*x) - dx((1 + x)*pi*cos(pi*x))*exp(-pi^2*t)")
            self.assertNotIn("Warning", self.solve(DECAY, rod))
            self.assertLess(self.summary()["errors"]["u"], within)

    def test_data_give_the_conductivity_of_a_cylinder(self):
        x = lobatto_points(20)
        self.write("k.csv", "x,k", x, 1 + x**2)
        cylinder = dict(data="k = k.csv", equations="dt(u) = dx(x*k*dx(u))/x + 4 + 8*x^2", upper_x="k*dx(u) = -4")
        self.assert_exact(cylinder, exact="u = 1 - x^2", points=20)

    def test_a_time_series_gives_a_wall_value(self):
        times = np.linspace(0, 1, 1001)
        self.write("drive.csv", "t,value", times, np.sin(5 * times))
        inlet = dict(left="dt(u) + dx(u)", exact="u = sin(5*(t - x))", data="g = drive.csv", lower_x="u = g(t)", points=20)
        self.assert_exact(inlet, within=1e-5)

    def test_a_source_may_hold_an_integral_and_a_point_value(self):
        nonlocal_heat = manufactured("exp(x - t)", "dt(f) - lap(f)", "integral(f^2) - at(f, 0.3)", **on_both("x", held("u")))
        self.assert_exact(nonlocal_heat, step=0.002, within=1e-8)

    def test_events(self):
        self.assert_exact(DECAY, initial="u = sin(pi*x)/2", events="0.035: u = 2*u")
        self.solve(DECAY, stop="at(u, 0.5) < 0.5")
        self.assertAlmostEqual(self.summary()["stopped_at"], log(2) / pi**2, delta=1e-10)


class Machines(LegendreCase):
    def test_a_run_resumes_to_the_last_bit(self):
        self.need("hdf5")
        for equation in BURGERS, FLOW | dict(step=0.25):
            with self.subTest(equation["left"]):
                self.assert_resumes(equation, 0.25)
                shutil.rmtree(self.output)

    def test_a_checkpoint_of_another_basis_is_refused(self):
        self.need("hdf5")
        self.solve(DECAY, basis="fourier", checkpoints=0.05)
        self.assert_refused("Basis.*checkpoint", DECAY, resume="true")

    def test_ranks_and_threads_change_nothing(self):
        for equation in BURGERS, FLOW | dict(tolerance=1e-8):
            alone = self.error(equation)
            for changes in dict(ranks=3), dict(threads=2):
                self.assertAlmostEqual(self.error(equation, **changes), alone, delta=1e-12)


class Examples(LegendreCase):
    def test_no_slip_convection(self):
        self.run_example("no_slip_convection")
        self.assertAlmostEqual(self.last("integrals", "Nu"), 2.6525019350280, delta=1e-7)

    def test_orr_sommerfeld(self):
        self.run_example("orr_sommerfeld")
        earlier = np.linalg.norm(self.snapshot(-1, "v"))
        self.run_example("orr_sommerfeld", "Time stepping/End time=700")
        self.assertAlmostEqual(log(np.linalg.norm(self.snapshot(-1, "v")) / earlier) / 100, 0.0037396706230, delta=1e-9)

    def test_cooling_sphere(self):
        self.run_example("cooling_sphere")
        roots = (np.arange(20) + 0.5) * pi  # of k cos(k) = 0, for Bi = 1
        self.assertAlmostEqual(self.last("diagnostics", "heat"), np.sum(6 / roots**4 * np.exp(-(roots**2) / 2)), delta=1e-10)

    def test_clamped_beam(self):
        self.run_example("clamped_beam")
        roots = [brentq(lambda k: cos(k) + 1 / np.cosh(k), (n + 0.3) * pi, (n + 0.7) * pi) for n in range(60)]
        shares = [(-1) ** n * 4 * (np.cosh(k) + cos(k)) / (np.sinh(k) + sin(k)) / k**5 for n, k in enumerate(roots)]
        tip = -8 * sum(share * cos(k**2 * 4) for share, k in zip(shares, roots))
        self.assertAlmostEqual(self.snapshot(-1, "u")[0, -1], tip, delta=2e-6)
        self.assertAlmostEqual(self.last("diagnostics", "energy"), 1.6, delta=1e-9)
