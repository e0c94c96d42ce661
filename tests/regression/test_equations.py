"""Whole equations, events and the newer functions, against closed forms."""

import re
from math import acosh, asinh, atanh, cos, erfc, exp, log, log10, pi, sin, sqrt, tanh

from driver_case import DriverCase
from scipy import special

STEP = "Time stepping/Time step"
END = "Time stepping/End time"
START = "Equation/Initial values"
EXACT = "Equation/Exact solution"


def typed(equations, exact=None):
    known = (f"{START}={exact}", f"{EXACT}={exact}") if exact else ()
    return (f"Equation/Equations={equations}", *known)


def manufactured(left, right, exact):
    """For one field u, with a source that makes this the solution."""
    source = re.sub(r"\bu\b", f"({exact})", f"{left} - ({right})")
    return typed(f"{left} = {right} + {source}", f"u = {exact}")


class QuietCase(DriverCase):
    def quiet(self, *settings, **options):
        result = self.tgm(*settings, **options)
        self.assertEqual(result.stderr, "")
        return result.stdout

    def assert_right(self, *settings, error=1e-5, steps=None, **options):
        printed = self.quiet(*settings, **options)
        self.assertLess(max(self.summary()["errors"].values()), error)
        if steps:
            self.assertLess(self.summary()["steps"], steps)
        return printed


class Equations(QuietCase):
    def test_linear_terms_are_exact_on_either_side(self):
        exact = "u = sin(x)*(cos(t) - cos(sqrt(5)*t))/4"
        run = (*typed("0 = 4*lap(u) - (u + dt(u,2)) + sin(x)*cos(t)", exact), f"{END}=10", f"{STEP}=10")
        self.assertIn("exact propagator", self.assert_right(*run, error=1e-13))

    def test_the_split_is_printed(self):
        printed = self.quiet(*typed("dt(u) = lap(u^3 - u - lap(u))"), "--check")
        self.assertRegex(printed, r"dt\(u\) \+ dx\(u,4\) \+ dx\(u,2\) = dx\(u\^3,2\)")

    def test_a_potential_is_exact_only_where_all_else_is(self):
        box = ("Grid/Points=64", "Grid/Lower corner=-9", "Grid/Upper corner=9")
        oscillator = "i*dt(psi) = -lap(psi)/2 + x^2/2*psi"
        run = (*box, *typed(oscillator, "psi = exp(-x^2/2 - i*t/2)"), f"{STEP}=1")
        self.assertIn("series", self.assert_right(*run, error=1e-9))
        nonlinear = f"Equation/Equations={oscillator} + abs(psi)^2*psi"
        self.assertNotIn("series", self.quiet(*run, nonlinear, "--check"))

    def test_equations_may_come_in_any_order(self):
        flow = "dx(u) + dy(v) = 0; D(v) = lap(v)/10 - dy(p); D(u) = lap(u)/10 - dx(p)"
        vortex = "u = 1 + sin(x - t)*cos(y)*exp(-t/5); v = -cos(x - t)*sin(y)*exp(-t/5)"
        material = "Definitions=D(f) = dt(f) + u*dx(f) + v*dy(f)"
        for ranks in (1, 3):
            self.assert_right("Dimension=2", material, *typed(flow, vortex), ranks=ranks)

    def test_stiff_terms_are_stabilised(self):
        for left, right, exact in (
            ("dt(u)", "dx((1 + u^2)*dx(u))", "sin(x)*exp(-t)"),
            ("dt(u)", "(1 + 30*t^2)*lap(u)", "exp(sin(x - t))"),
            ("dt(u)", "dx(u^2*dx(u))", "exp(2*t)*(2 + sin(x))/4"),
            ("dt(u)", "-dx(u^3*dx(u,3))", "1 + sin(x)*exp(-t)/5"),
            ("(1 + u^2)*dt(u)", "lap(u)", "cos(x)*exp(-t)"),
            ("dt(u + u^3/9)", "lap(u^2)", "2 + cos(x + t)"),
        ):
            with self.subTest(right):
                run = (*manufactured(left, right, exact), "Grid/Points=256")
                self.assertIn("to stabilise", self.assert_right(*run, error=1e-4, steps=3000))

    def test_a_bound_follows_at_a_fixed_step(self):
        run = manufactured("dt(u)", "dx(u^2*dx(u))", "exp(2*t)*(4 + sin(x))/16")
        self.assert_right(*run, "Grid/Points=256", f"{STEP}=0.002", error=1e-3)

    def test_a_resumed_run_keeps_its_bounds(self):
        self.need("hdf5")
        run = (*typed("dt(u) = dx((1 + u^2)*dx(u)) + 3*u"), "Grid/Points=128", "Checkpoint/Interval=0.25")
        self.quiet(*run)
        whole = self.table("solution-0001.csv")
        self.tgm(*run, f"{END}=0.5")
        self.quiet(*run, "Checkpoint/Resume=true")
        self.assertEqual(self.table(self.summary()["snapshots"][-1]["files"][0]), whole)

    def test_highest_derivatives_that_are_coupled(self):
        exact = "u = exp(t); v = exp(2*t)"
        self.assert_right(*typed("dt(u) + v*dt(v) = u + 2*v^2; u*dt(v) = 2*u*v", exact))
        wave = manufactured("dt(u,2) - dt(u^2,2)/20", "lap(u)", "sin(x - t)")
        self.assert_right(*wave, f"{START}=u = sin(x); dt(u) = -cos(x)")

    def test_walls(self):
        walls = ("Grid/Points=129", "Walls/Lower x=u = 2 + sin(t)", "Walls/Upper x=dx(u) = cos(t)")
        self.assert_right(*walls, *manufactured("dt(u) + dx(u)", "lap(u)", "2 + sin(x + t)"), error=1e-3)
        run = manufactured("dt(u)", "dx(u*dx(u))", "2 + sin(x + t)")
        self.assert_right(*walls, *run, error=1e-3, steps=3000)

    def test_open_sides(self):
        box = ("Grid/Points=96", "Grid/Lower corner=-8", "Grid/Upper corner=8", "Grid/Boundary=open")
        pulses = "u = exp(-(x - 2*t)^2) + exp(-(x + 2*t)^2)"
        self.assert_right(*box, *typed("dt(u,2) = 4*lap(u)", pulses), f"{END}=3.5", error=1e-3)

    def test_what_is_refused(self):
        for cause, equations in {
            r"2 unknown name\(s\): 'u', 'kapa'.*'kappa'": "dt(u) = kapa*lap(u)",
            r"'dt\(u\)\^2' is not linear in a highest": "dt(u)^2 = u",
            "both a space derivative and a coefficient": "dt(u) - u*dt(lap(u)) = u",
            "not of the form left = right": "dt(u) - lap(u)",
            "neither a time derivative nor a linear term": "dt(u) = v; v^3 = u^2",
        }.items():
            self.assert_refused(f"Equation/Equations: .*{cause}", "Constants=kappa = 2", *typed(equations))
        self.assert_refused("Source: Equations is set", *typed("dt(u) = u"), "Equation/Source=1")

    def test_its_own_parameters_repeat_a_run(self):
        self.quiet(*typed("dt(w) = lap(w) - w^3 + wiener(1)/1000"), f"{START}=w = sin(x)")
        first = self.table("solution-0001.csv")
        self.quiet(text=(self.output / "parameters.prm").read_text())
        self.assertEqual(self.table("solution-0001.csv"), first)


class Events(QuietCase):
    def test_steps_end_at_events(self):
        kicks = "Events/At=0.6: u = 2*u; u = u + 1; 0: u = 3*u; 0.33: u = u + cos(x); 7: u = 0"
        for method in (f"{STEP}=0.25", "Equation/Source=1e-30*u^2", f"{STEP}=0.1"):
            self.quiet(kicks, method, "Output/Times=0.33", "Grid/Points=64")
            self.assert_snapshot(lambda x, t: 3 * sin(x), index=0)
            self.assert_snapshot(lambda x, t: 3 * exp(-t) * sin(x) + cos(x), index=1)
            self.assert_snapshot(lambda x, t: 2 * exp(-t) * (3 * sin(x) + exp(0.33) * cos(x)) + 1)

    def test_the_baselines_see_a_switch_at_the_end_of_a_step_from_its_own_side(self):
        for integrator, delta in ("rk4", 1e-8), ("crank-nicolson", 1e-4):
            for condition in "t >= 0.5", "t > 0.5":
                self.quiet(f"Time stepping/Integrator={integrator}", f"{STEP}=1/64", f"Equation/Source=({condition})*sin(x)")
                self.assert_snapshot(lambda x, t: (exp(-t) + 1 - exp(0.5 - t)) * sin(x), delta=delta)

    def test_an_assignment_follows_each_step_once(self):
        for source in ("0", "-1e-9*u^3"):
            self.quiet("Events/After each step=u = 0.9*u", f"Equation/Source={source}")
            self.assert_snapshot(lambda x, t: 0.9**100 * exp(-1) * sin(x), delta=1e-13)

    def test_a_resumed_run_repeats_no_event(self):
        self.need("hdf5")
        run = ("Events/At=0.25: u = u + 1; 0.5: u = u + 1; 0.705: u = u + 1", "Checkpoint/Interval=0.25")
        self.quiet(*run, f"{END}=0.5")
        self.quiet(*run, "Checkpoint/Resume=true")
        self.assert_snapshot(lambda x, t: 3 + exp(-1) * sin(x))

    def test_a_run_stops_inside_a_step(self):
        for condition, time in {
            "maximum(u) < 0.5": log(2),
            "at(u, 1)^2 < 0.01 && t > 1": log(10 * sin(1)),
            "minimum(dt(u)) > -0.01": log(100),
            "integral(u^2) > 1": 0,
        }.items():
            for method in (f"{STEP}=0.25", "Equation/Source=1e-30*u^2"):
                run = (f"Events/Stop when={condition}", f"{END}=9", f"{EXACT}=u = exp(-t)*sin(x)")
                self.assert_right(*run, method, error=1e-12)
                self.assertAlmostEqual(self.summary()["stopped_at"], time, delta=1e-6)
                self.assertEqual(self.summary()["snapshots"][-1]["time"], self.summary()["stopped_at"])
        self.quiet("Events/Stop when=maximum(u) > 2")
        self.assertNotIn("stopped_at", self.summary())

    def test_ranks(self):
        run = ("Dimension=2", f"{START}=u = sin(x)*sin(y)", "Events/Stop when=maximum(u) < 0.5")
        self.quiet(*run, "Events/At=0.1: u = u/at(u, pi/2, pi/6)", ranks=3)
        self.assertAlmostEqual(self.summary()["stopped_at"], 0.1 + log(4) / 2, delta=1e-9)

    def test_what_is_refused(self):
        self.assert_refused("varies in space", "Events/Stop when=u > 1")
        self.assert_refused("is no condition", "Events/Stop when=maximum(u)")
        self.assert_refused("not of the form '0.5: u", "Events/At=u = 1")
        self.assert_refused("before the start", "Events/At=-1: u = 1")
        self.assert_refused("outside the box", "Events/Stop when=at(u, 7) > 1", "--check")
        message = self.tgm("Events/After each step=u = log(-1 - u^2)", status=1).stderr
        self.assertRegex(message, "At t = 0.01, After each step.*not finite")


class Functions(QuietCase):
    def test_values_and_derivatives(self):
        for text, value in {
            "besselj(0, a)": special.j0,
            "besselj(-1.5, a)": lambda a: special.jv(-1.5, a),
            "bessely(2, a)": lambda a: special.yv(2, a),
            "besseli(1, -a)": lambda a: -special.i1(a),
            "besselk(0.3, a)": lambda a: special.kv(0.3, a),
            "coth(a)": lambda a: 1 / tanh(a),
            "asinh(a)": asinh,
            "acosh(a)": acosh,
            "atanh(a/9)": lambda a: atanh(a / 9),
            "erfc(a)": erfc,
            "log10(a)": log10,
        }.items():
            quantities = f"Output/Quantities=f = {text}; g = dx({text})"
            self.quiet("Definitions=a = 2 + x", quantities)
            self.assert_snapshot(lambda x, t, f=value: f(2 + x), column="f", delta=1e-12)
            for row in self.table("solution-0001.csv"):
                slope = (value(2 + row["x"] + 1e-5) - value(2 + row["x"] - 1e-5)) / 2e-5
                self.assertAlmostEqual(row["g"], slope, delta=1e-7)
        self.quiet("Output/Quantities=f = mod(x - 3.1, 2)")
        self.assert_snapshot(lambda x, t: (x - 3.1) % 2, column="f")

    def test_a_name_of_the_user_wins(self):
        self.quiet("Constants=white = 2, at = 3", "Definitions=mod(a) = a^2", "Equation/Source=mod(white)*at")
        self.assert_snapshot(lambda x, t: 12 + exp(-1) * sin(x))

    def test_at_between_walls(self):
        walls = ("Grid/Points=33", "Walls/Lower x=u = 0", "Walls/Upper x=u = 2*pi", f"{START}=u = x + sin(x)")
        self.quiet(*walls, "Output/Quantities=f = at(x*u^2 + dx(u), 1)")
        expected = (1 + exp(-1) * sin(1)) ** 2 + 1 + exp(-1) * cos(1)
        self.assert_snapshot(lambda x, t: expected, column="f", delta=1e-12)

    def test_a_maximum_in_a_source(self):
        self.quiet("Equation/Source=u*(2 - maximum(u)^2)", f"{START}=u = sin(x)/2")
        self.assert_snapshot(lambda x, t: sin(x) / sqrt(1 + 3 * exp(-2)), delta=1e-6)


class Output(QuietCase):
    def test_integrals_at_the_probe_interval(self):
        self.quiet("Output/Integrals=e = u^2", "Output/Probe interval=0.125")
        rows = self.table("integrals.csv")
        self.assertEqual([row["t"] for row in rows], [k / 8 for k in range(9)])
        for row in rows:
            self.assertAlmostEqual(row["e"], pi * exp(-2 * row["t"]), delta=1e-13)

    def test_integrals_on_two_schedules_raise_no_alarm(self):
        wave = (*typed("dt(u,2) = 16*lap(u)"), f"{STEP}=0.025", "Output/Integrals=e = u^2")
        self.quiet(*wave, "Output/Interval=0.5", "Output/Probe interval=0.02")
        self.assertLess(self.summary()["estimated_output_errors"]["integrals"]["space"], 1e-12)

    def test_a_signed_spectrum(self):
        self.quiet(f"{START}=u = 2*exp(-3*i*x) + exp(i*x)", "Output/Spectra=true")
        rows = self.table("signed-spectrum-0000.csv")
        self.assertEqual([row["k"] for row in rows], sorted(row["k"] for row in rows))
        for row in rows:
            self.assertAlmostEqual(row["u"], {-3: 4, 1: 1}.get(round(row["k"]), 0), delta=1e-13)

    def test_pictures(self):
        self.quiet(f"{START}=u = 100*exp(i*x) + 1", "Output/Plots=true", "Output/Logarithmic=u")
        script = (self.output / "solution.gp").read_text()
        self.assertRegex(script, r"(?s)density \|u\|.*set logscale y.*phase of u")
        self.assertEqual((self.output / "diagnostics.gp").read_text().count("\nplot "), 2)
        self.assert_refused("Logarithmic.*'v'", "Output/Logarithmic=v")

    def test_statistics_take_both_sides_of_a_jump(self):
        decay = (*typed("dt(u) = -50*u"), f"{START}=u = 0", "Output/Statistics=rms, max")
        for events, rms, peak in (
            ("0.5: u = u + 1", 0.1, 1),
            ("0.5: u = u + 100; 0.5001: u = 0", 10 * sqrt(1 - exp(-0.01)), 100),
        ):
            self.quiet(*decay, f"Events/At={events}")
            row = self.table("statistics.csv")[0]
            self.assertAlmostEqual(row["u_rms"] / rms, 1, delta=3e-3)
            self.assertAlmostEqual(row["u_max"], peak, delta=1e-12)

    def test_a_wall_value_that_never_enters_is_warned_of(self):
        walls = ("Grid/Points=65", "Grid/Upper corner=1", "Walls/Lower x=u = 1", "Walls/Upper x=u = 0")
        for equation in ("dt(u) = dx(u^2*dx(u))", "dt(u) + dx(u^3) = 0"):
            result = self.tgm(*typed(equation), *walls, f"{START}=u = 0", f"{END}=0.05")
            self.assertIn("jumps between a wall and the first point", result.stderr)
