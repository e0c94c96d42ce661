"""Stochastic equations, against their moments and their solutions along a path.

The bounds on moments are about four standard deviations, and the seeds are fixed.
"""

import numpy as np
from driver_case import DriverCase
from scipy.integrate import quad

STEP = "Time stepping/Time step"
END = "Time stepping/End time"
START = "Equation/Initial values"
N = 16384
NO_ESTIMATES = "Output/Error estimates=none"


def typed(equations, start="0"):
    return (f"Equation/Equations={equations}", f"{START}={start}")


def cells(n=N):
    """Of length 1, so that each point has a Wiener process of its own."""
    return (f"Grid/Points={n}", f"Grid/Upper corner={n}")


class Noise(DriverCase):
    def snapshot(self, index=-1):
        name = self.summary()["snapshots"][index]["files"][0]
        return np.genfromtxt(self.output / name, delimiter=",", names=True)

    def solve(self, *settings, **options):
        self.printed = self.tgm(*settings, "Output/Formats=csv", **options)
        return self.snapshot()

    def assert_mean(self, samples, expected, n_independent=None):
        spread = np.std(samples) / np.sqrt(n_independent or np.size(samples))
        self.assertAlmostEqual(np.mean(samples), expected, delta=4 * spread)

    def test_heat_is_exact_in_one_step(self):
        k = np.pi * np.fft.fftfreq(N, 0.5)
        rates = 1 + k**2
        for boundary in ("periodic", "neumann", "dirichlet"):
            run = (*cells(), *typed("dt(u) = lap(u) - u + white(1)"), f"{END}=9", f"{STEP}=9")
            u = self.solve(*run, f"Grid/Boundary={boundary}")["u"]
            self.assertIn("exact in distribution", self.printed.stdout)
            self.assertEqual(self.printed.stderr, "")
            self.assert_mean(u**2, np.mean(-np.expm1(-18 * rates) / (2 * rates)), N / 3)

    def test_reads_inside_a_step_have_the_right_joint_law(self):
        run = (*cells(), *typed("dt(u,2) = -4*u + white(1)"), f"{END}=10", f"{STEP}=10")
        plain = self.solve(*run)["u"]
        times = (0.0007, 1.3, 5, 7.77, 10)
        self.solve(*run, f"Output/Times={', '.join(map(str, times))}")
        values = [self.snapshot(k + 1)["u"] for k in range(len(times))]
        np.testing.assert_array_equal(values[-1], plain)
        for j, s in enumerate(times):
            for k in range(j if j > 0 else 0, len(times) if j > 0 else 1):
                t = times[k]
                covariance = quad(lambda r, s=s, t=t: np.sin(2 * (s - r)) * np.sin(2 * (t - r)) / 4, 0, s)[0]
                self.assert_mean(values[j] * values[k], covariance)

    def test_fields_that_share_a_noise(self):
        rows = self.solve(*cells(), *typed("dt(u) = -u + white(1); dt(v) = -30*v + 1e9*white(1)"), f"{STEP}=1")
        self.assert_mean(rows["u"] * rows["v"], 1e9 / 31)

    def test_a_complex_field_with_a_real_noise(self):
        rows = self.solve(*cells(), *typed("dt(u) = i*u + white(1)"), f"{END}=2", f"{STEP}=2")
        self.assert_mean(rows["u_re"] ** 2, 1 + np.sin(4) / 4)
        self.assert_mean(rows["u_re"] * rows["u_im"], np.sin(2) ** 2 / 2)

    def test_a_random_flux_keeps_the_mass_between_walls(self):
        run = (*cells(), "Grid/Boundary=neumann", *typed("dt(u) = lap(u) + dx(white(1))"))
        u = self.solve(*run, f"{END}=1e4", f"{STEP}=1e4")["u"]
        self.assertAlmostEqual(self.table("diagnostics.csv")[-1]["u_mean"], 0, delta=1e-13)
        self.assert_mean(u**2, 0.5)

    def test_a_flow_stays_free_of_divergence(self):
        stokes = "dt(u) = -u - dx(p) + white(1); dt(v) = -v - dy(p) + white(2); dx(u) + dy(v) = 0"
        run = ("Dimension=2", *cells(127), *typed(stokes), f"{END}=9", f"{STEP}=9")
        rows = self.solve(*run, "Output/Quantities=div = dx(u) + dy(v)", "Output/Times=1")
        self.assert_mean(rows["u"] ** 2 + rows["v"] ** 2, 0.5, N / 2)
        for index in (1, 2):
            self.assertLess(np.max(abs(self.snapshot(index)["div"])), 1e-9)

    def test_a_wiener_process_is_the_same_everywhere(self):
        run = (*typed("dt(u) = -u + wiener(1)"), f"{END}=2000", f"{STEP}=5", "Output/Probes=1; 2")
        self.solve(*run)
        rows = self.table("probes.csv")
        self.assert_mean([row["u_0"] ** 2 for row in rows], 0.5)
        np.testing.assert_allclose([row["u_0"] for row in rows], [row["u_1"] for row in rows], atol=1e-13)

    def test_strong_orders(self):
        motion = (*cells(2048), *typed("dt(u) = u*white(1); dt(w) = white(1)", "u = 1"))
        for calculus, drift, order in (("ito", -0.5, 0.5), ("stratonovich", 0, 1)):
            errors = []
            for step in (1 / 16, 1 / 256):
                rows = self.solve(*motion, f"{STEP}={step}", f"Noise/Calculus={calculus}", NO_ESTIMATES)
                errors.append(np.mean(abs(rows["u"] - np.exp(rows["w"] + drift))))
            self.assertAlmostEqual(np.log(errors[0] / errors[1]) / np.log(16), order, delta=0.1)

    def test_the_estimate_follows_the_path(self):
        motion = (*cells(2048), *typed("dt(u) = u*white(1)/2; dt(w) = white(1)", "u = 1"))
        rows = self.solve(*motion, f"{STEP}=0.01")
        exact = np.exp(rows["w"] / 2 - 1 / 8)
        error = np.linalg.norm(rows["u"] - exact) / np.linalg.norm(exact)
        self.assertTrue(1 < self.summary()["estimated_errors"]["time"] / error < 3)
        self.assertIn("step is too large", self.printed.stderr)
        self.assertIn("leaves out the noise", self.printed.stdout)

    def test_a_medium_and_open_sides(self):
        rows = self.solve(*cells(), *typed("(2 + sin(x))*dt(u) = -u + white(1)"), f"{STEP}=0.01", NO_ESTIMATES)
        mass = 2 + np.sin(rows["x"])
        self.assert_mean(rows["u"] ** 2 * 2 * mass / -np.expm1(-2 / mass), 1)
        string = (*cells(2048), "Grid/Boundary=open", *typed("dt(u,2) = 4*lap(u) + white(1)"))
        self.solve(*string, f"{STEP}=0.02", "Output/Quantities=energy = dt(u)^2 + 4*dx(u)^2", NO_ESTIMATES)
        self.assert_mean(self.snapshot()["energy"], 1, 1000)

    def test_one_path_on_any_ranks_and_threads(self):
        growth = "dt(u) = lap(u) + dx(u)^2/9 + white(1) + u*white(2)/9 + sin(x)*wiener(1)"
        run = ("Dimension=2", *typed(growth), f"{END}=0.2", NO_ESTIMATES)
        alone = self.solve(*run, "Threads=1")["u"]
        np.testing.assert_array_equal(self.solve(*run, "Threads=3")["u"], alone)
        np.testing.assert_allclose(self.solve(*run, ranks=3)["u"], alone, atol=1e-12)
        self.assertGreater(np.std(self.solve(*run, "Noise/Seed=1")["u"] - alone), np.std(alone))

    def test_neither_a_resume_nor_the_estimates_change_the_path(self):
        self.need("hdf5")
        run = (*typed("dt(u) = lap(u) - u^3 + white(1) + u*wiener(1)"), f"{STEP}=0.001", "Checkpoint/Interval=0.3")
        whole = self.solve(*run, NO_ESTIMATES)["u"]
        self.solve(*run, f"{END}=0.4567")
        np.testing.assert_array_equal(self.solve(*run, "Checkpoint/Resume=true")["u"], whole)
        message = self.tgm(*run, "Checkpoint/Resume=true", "Noise/Seed=1", status=2).stderr
        self.assertIn("Noise/Seed", message)

    def test_a_tolerance_divides_steps_on_one_path(self):
        run = (*typed("dt(u) = lap(u) + white(1) + exp(-99*(t - 0.5)^2)*sin(x)"), f"{STEP}=0.25")
        noise = self.solve(*run, "Equation/Equations=dt(u) = lap(u) + white(1)")
        u = self.solve(*run, "Time stepping/Tolerance=1e-9")["u"]
        response = quad(lambda s: np.exp(s - 1 - 99 * (s - 0.5) ** 2), 0, 1)[0]
        np.testing.assert_allclose(u - noise["u"], response * np.sin(noise["x"]), atol=1e-8)

    def test_what_is_refused(self):
        for cause, settings in {
            r"'white\(1\)\^2' is not linear": ["Equation/Source=white(1)^2"],
            "only in Source or Equations": [f"{START}=u = white(1)"],
            "whole number": ["Equation/Source=white(0.5)"],
            "out of reach": ["Equation/Source=u*white(1)", "Time stepping/Tolerance=1e-6"],
            "cannot be compared": ["Equation/Source=white(1)", "Comparison/Time steps=0.1"],
            "row without a time derivative": typed("dt(u) = v; v = u + white(1)"),
        }.items():
            self.assertRegex(self.tgm(*settings, status=2).stderr, cause)
        self.assertIn("frozen in time", self.tgm("Equation/Source=noise(1)").stderr)
