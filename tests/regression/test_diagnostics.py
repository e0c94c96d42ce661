"""Statistics, integrals, pictures over time, and what the driver warns of."""

from math import cos, exp, pi, sin, sqrt

import numpy as np
from driver_case import DriverCase


class Diagnostics(DriverCase):
    def assert_columns(self, expected):
        rows = self.table("diagnostics.csv")
        self.assertEqual([row["t"] for row in rows], [0, 0.5, 1])
        for row in rows:
            wanted = expected(row["t"])
            self.assertEqual(list(row)[1:], list(wanted))
            for name, value in wanted.items():
                self.assertAlmostEqual(row[name], value, delta=1e-12, msg=name)

    def test_wave_between_walls(self):
        self.tgm(
            "Dimension=2",
            "Grid/Points=9, 5",
            "Grid/Upper corner=pi, 3",
            "Grid/Boundary=neumann",
            "Equation/Operator=wave",
            "Equation/Initial values=u = 2 + cos(x)",
            "Output/Formats=none",
            "Output/Interval=0.5",
            "Output/Integrals=energy = dt(u)^2 + dx(u)^2; moment = t*u*cos(x)",
        )
        self.assert_columns(
            lambda t: {
                "u_min": 2 - cos(t),
                "u_max": 2 + cos(t),
                "u_mean": 2,
                "u_l2": sqrt(3 * pi * (4 + cos(t) ** 2 / 2)),
                "energy": 1.5 * pi,
                "moment": 1.5 * pi * t * cos(t),
            }
        )

    def test_complex_field(self):
        self.tgm(
            "Equation/Initial values=u = 2*i + exp(i*x)",
            "Output/Interval=0.5",
            "Output/Integrals=mass = abs(u)^2; flux = conj(u)*dx(u)",
        )
        self.assert_columns(
            lambda t: {
                "u_abs_min": 2 - exp(-t),
                "u_abs_max": 2 + exp(-t),
                "u_mean_re": 0,
                "u_mean_im": 2,
                "u_l2": sqrt(2 * pi * (4 + exp(-2 * t))),
                "mass": 2 * pi * (4 + exp(-2 * t)),
                "flux_re": 0,
                "flux_im": 2 * pi * exp(-2 * t),
            }
        )

    def test_bad_integrals_are_refused(self):
        for text, cause in {"u^2": "name =", "u_max = u": "already", "a = dt(u)": "highest"}.items():
            result = self.tgm(f"Output/Integrals={text}", status=2)
            self.assertRegex(result.stderr, f"Output/Integrals.*{cause}")

    def test_an_integral_that_is_not_finite_is_reported_once(self):
        result = self.tgm("Output/Integrals=entropy = u*log(u)")
        self.assertEqual(result.stderr.count("'entropy' is not finite at t = 0"), 1)
        self.assertTrue((self.output / "diagnostics.csv").read_text().endswith(",nan\n"))

    def test_space_time_plot_has_frames_of_its_own(self):
        self.tgm("Output/Plots=true")
        frames = np.fromfile(self.output / "space-time.bin", np.float32).reshape(-1, 16)
        self.assertGreater(len(frames), 100)
        expected = np.exp(-np.linspace(0, 1, len(frames))) * sin(pi / 4)
        np.testing.assert_allclose(frames[:, 2], expected, rtol=1e-6)
        for name in ("space-time.png", "diagnostics.png"):
            self.assertEqual((self.output / name).read_bytes()[1:4], b"PNG")

    def test_animation(self):
        self.tgm("Dimension=2", "Output/Plots=true", "Output/Animation=true")
        animation = (self.output / "animation.gif").read_bytes()
        self.assertEqual(animation.count(b"\x21\xf9\x04"), 51)  # one control block per frame


class Warnings(DriverCase):
    def test_coarse_grid_is_reported_once(self):
        burgers = ("Equation/Coefficient=0.1", "Equation/Source=-u*dx(u)", "Output/Interval=0.1")
        self.assertEqual(self.tgm(*burgers).stderr.count("too coarse"), 1)
        self.assertEqual(self.tgm(*burgers, "Grid/Points=64").stderr, "")

    def test_derivative_of_a_function_with_a_slope_at_a_wall(self):
        walls = ("Grid/Boundary=neumann", "Equation/Initial values=0", "--check")
        self.assertIn("kink", self.tgm(*walls, "Equation/Source=lap(abs(x - 1))").stderr)
        self.assertEqual(self.tgm(*walls, "Equation/Source=lap(x^2)").stderr, "")

    def test_mistakes_of_all_sections_come_at_once(self):
        keys = ("Output/Formats", "Output/Probes", "Checkpoint/Resume", "Time stepping/TGM/Nodes")
        result = self.tgm("Equation/Source=2x", *(f"{key}=what" for key in keys), status=2)
        for key in ("Equation/Source", *keys):
            self.assertIn(key, result.stderr)

    def test_growth(self):
        for operator, rate, warning in (
            ("dt(u) + lap(u)", "64", "ill-posed"),
            ("dt(u,2) + lap(u)", "8", "ill-posed"),
            ("dt(u) + dx(u,2) + dx(u,4)/8", "2", None),
            ("dt(u,3) + 3*dt(dx(u),2) + 3*dt(dx(u,2)) + dx(u,3)", "13.8564", "odd number"),
            ("dt(u) - 40*u", "40", "rounding errors"),
            ("dt(u,2) - lap(u)", "0", None),
        ):
            with self.subTest(operator):
                result = self.tgm(
                    "Equation/Operator=general", f"Equation/Left hand side={operator}", "--check"
                )
                self.assertRegex(result.stdout, rf"growth rate among the modes is {rate}\b")
                self.assertRegex(result.stderr, warning or "^$")
