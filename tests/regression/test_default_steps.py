"""Runs that name no step: they follow the solution, and pass over nothing."""

import os
from math import acosh, comb, exp, log, pi, sqrt

import numpy as np
from driver_case import DriverCase

END = "Time stepping/End time"


class DefaultSteps(DriverCase):
    def solve(self, equation, initial, end, *settings):
        """Returns the last value at x = 0."""
        given = (f"Equation/Equations={equation}", f"Equation/Initial values={initial}")
        self.printed = self.tgm(*given, "Grid/Points=4", f"{END}={end}", *settings)
        return self.table(self.summary()["snapshots"][-1]["files"][0])[0]["u"]

    def test_a_slow_run_takes_few_steps(self):
        found = self.solve("dt(u) = u*(1 - u)/1000", "u = 0.1", 10000)
        self.assertAlmostEqual(found, 1 / (1 + 9 * exp(-10)), delta=1e-6)
        self.assertLess(self.summary()["steps"], 200)
        self.assertEqual((self.summary()["source_rule"], self.printed.stderr), ("luan-ostermann", ""))

    def test_the_scheme_suits_the_tolerance(self):
        for settings, scheme in (
            (["Time stepping/Tolerance=1e-2"], "etdrk4"),
            (["Time stepping/Tolerance=1e-9"], "luan-ostermann"),
            (["Time stepping/Time step=0.1"], "etdrk4"),
            (["Time stepping/Time step=0.1", "Time stepping/Tolerance=1e-9"], "luan-ostermann"),
            (["Time stepping/TGM/Nonlinear scheme=krogstad"], "krogstad"),
        ):
            self.assertAlmostEqual(self.solve("dt(u) = -u^2", "u = 1", 3, *settings), 0.25, delta=1e-3)
            self.assertEqual(self.summary()["source_rule"], scheme)

    def test_narrow_pulses_are_found(self):
        # With the source f(t) u^2, 1/u falls by the integral of f.
        for pulse, area in (
            ("exp(-((t - 37.3)/0.002)^2)", 0.002 * sqrt(pi)),
            ("(t > 5.31)*(t < 5.33)", 0.02),
            ("exp(-((t - 50 - x/1000)/0.01)^2)", 0.01 * sqrt(pi)),
            ("sqrt(1 + 3*(abs(t - 61) < 0.01)) - 1", 0.02),
            ("sin(t)^400/100", 32 * pi * comb(400, 200) / 2**400 / 100),
        ):
            with self.subTest(pulse):
                found = self.solve(f"dt(u) = ({pulse})*u^2", "u = 1", 32 * pi)
                self.assertAlmostEqual(found, 1 / (1 - area), delta=1e-6)

    def test_a_source_that_acts_in_a_narrow_range_of_a_field(self):
        self.solve("dt(u) = 1; dt(v) = exp(-1e3*(u - 3.3)^2)", "u = 0; v = 1", 10)
        self.assertAlmostEqual(self.table("solution-0001.csv")[0]["v"], 1 + sqrt(pi / 1e3), delta=1e-6)

    def test_a_narrow_barrier_far_along_is_met(self):
        # u stops where the barrier's height is 1.
        for barrier, stop in (
            ("2*exp(-((u - 55.5)/0.03)^2)", 55.5 - 0.03 * sqrt(log(2))),
            ("2*sech((u - 55.5)/0.03)", 55.5 - 0.03 * acosh(2)),
            ("2*(1 - tanh((u - 55.5)/0.03)^2)", 55.5 - 0.03 * acosh(sqrt(2))),
            ("tanh((u - 55.5)/0.01) - tanh((u - 55.7)/0.01)", 55.5),
            ("2*max(0, 1 - abs(u - 55.5)/0.04)", 55.48),
            ("2/(1 + ((u - 55.5)/0.03)^2)", 55.47),
            ("2/(1 + ((u - 55.5)/0.03)^8)", 55.47),
        ):
            with self.subTest(barrier):
                self.assertAlmostEqual(self.solve(f"dt(u) = 1 - ({barrier})", "u = 0", 100), stop, delta=1e-4)

    def test_one_switch_or_an_algebraic_function_leaves_the_steps_free(self):
        for source, end in (("exp(-u)/1000", log(1 + exp(1))), ("1/u/1000", sqrt(3))):
            self.assertAlmostEqual(self.solve(f"dt(u) = {source}", "u = 1", 1000), end, delta=1e-6)
            self.assertLess(self.summary()["steps"], 200)

    def test_a_small_disturbance_grows_at_its_rate(self):
        found = self.solve("dt(u) = (u - 1)*u*(2 - u)", "u = 1 + 2^-24", 17)
        self.assertAlmostEqual(found, 1 + 1 / sqrt(1 + (2**48 - 1) * exp(-34)), delta=2e-6)

    def test_outputs_between_steps_meet_the_tolerance_and_change_nothing(self):
        alone = self.solve("dt(u) = -u^2", "u = 1", 30)
        self.assertEqual(self.solve("dt(u) = -u^2", "u = 1", 30, "Output/Probes=0", "Output/Probe interval=0.37"), alone)
        for row in self.table("probes.csv"):
            self.assertAlmostEqual(row["u_0"], 1 / (1 + row["t"]), delta=1e-6)

    def test_probes_without_an_interval_are_read_every_hundredth(self):
        self.solve("dt(u) = -u^2/100", "u = 1", 5, "Output/Probes=0")
        self.assertLess(np.diff([row["t"] for row in self.table("probes.csv")]).max(), 0.0100001)

    def test_its_parameters_repeat_it(self):
        found = self.solve("dt(u) = sin(t) - u^3", "u = 1", 20)
        self.tgm(text=(self.output / "parameters.prm").read_text())
        self.assertEqual(self.table("solution-0001.csv")[0]["u"], found)

    def test_an_unknown_instruction_set_is_refused(self):
        refused = self.tgm(env=os.environ | {"TGM_SIMD": "sse9"}, status=2)
        self.assertIn("TGM_SIMD is 'sse9'", refused.stderr)
