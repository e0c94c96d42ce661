"""Adaptive steps, against closed forms."""

from math import cos, erf, exp, pi, sin, sqrt

from driver_case import DriverCase

FROM_ZERO = ("Equation/Initial values=0", "Time stepping/End time=4", "Time stepping/Time step=0.25")


class Tolerance(DriverCase):
    def test_pulse(self):
        def exact(x, t):
            edges = erf((t - 2) / 0.05 - 0.025) + erf(40.025)
            return 0.05 * sqrt(pi) / 2 * exp(2 - t + 0.025**2) * edges * cos(x)

        source = "Equation/Source=cos(x)*exp(-((t-2)/0.05)^2)"
        self.tgm(*FROM_ZERO, source, "Time stepping/Tolerance=1e-9")
        self.assert_snapshot(exact, delta=2e-10)

    def test_probes_and_the_step_count_see_each_part(self):
        source = "Equation/Source=if(t > 1.1, cos(x), 0)"
        self.tgm(*FROM_ZERO, source, "Time stepping/Tolerance=1e-8", "Output/Probes=0")
        rows = self.table("probes.csv")
        self.assertGreater(len(rows), 17)
        self.assertEqual(len(rows), self.summary()["steps"] + 1)
        for row in rows:
            self.assertAlmostEqual(row["u_0"], 1 - exp(min(1.1 - row["t"], 0)), delta=1e-8)

    def test_switch_on_near_the_end_of_a_step(self):
        run = (
            *FROM_ZERO,
            "Equation/Operator=wave",
            "Equation/Source=if(t > 1.249, cos(x), 0)",
            "Time stepping/Tolerance=1e-8",
        )
        self.tgm(*run)
        plain = self.table("solution-0001.csv")
        self.tgm(*run, "Output/Interval=1.3")
        self.assertEqual(self.table("solution-0004.csv"), plain)
        for index in range(1, 5):
            self.assert_snapshot(lambda x, t: (1 - cos(t - 1.249)) * cos(x), index, delta=4e-8)

    def test_gentle_switch_on_from_a_zero_state(self):
        self.tgm(
            *FROM_ZERO,
            "Equation/Operator=wave",
            "Equation/Source=if(t > 1.3, sin(t - 1.3)*cos(x), 0)",
            "Time stepping/Tolerance=1e-9",
        )
        self.assert_snapshot(
            lambda x, t: (sin(t - 1.3) - (t - 1.3) * cos(t - 1.3)) / 2 * cos(x), delta=4e-9
        )

    def test_each_nonlinear_scheme(self):
        schemes = {"etd1": 1e-3, "etdrk2": 1e-5, "etdrk4": 1e-8, "krogstad": 1e-8}
        schemes |= {"hochbruck-ostermann": 1e-8, "luan-ostermann": 1e-8}
        for scheme, tolerance in schemes.items():
            with self.subTest(scheme):
                self.tgm(
                    "Equation/Source=(sin(3*t)*(-3) + cos(3*t))*sin(x) + (cos(3*t)*sin(x))^3 - u^3",
                    "Time stepping/Time step=1",
                    f"Time stepping/Tolerance={tolerance}",
                    f"Time stepping/TGM/Nonlinear scheme={scheme}",
                )
                self.assert_snapshot(lambda x, t: cos(3 * t) * sin(x), delta=3 * tolerance)

    def test_blow_up_in_finite_time(self):
        result = self.tgm(
            "Equation/Initial values=u = 2",
            "Equation/Source=u^2",
            "Time stepping/Tolerance=1e-6",
            status=1,
        )
        self.assertRegex(result.stderr, r"t = 0\.(5|4999)")

    def test_other_integrators_refuse_it(self):
        result = self.tgm("Time stepping/Integrator=rk4", "Time stepping/Tolerance=1e-6", status=2)
        self.assertIn("Tolerance", result.stderr)
