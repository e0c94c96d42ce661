"""A run is right, or says that it is not. Each remedy that a message names is applied."""

import re
from math import exp, pi, sin

from driver_case import PROJECT, DriverCase

STEP = "Time stepping/Time step"
END = "Time stepping/End time"
KEYS = {
    "Time step": STEP,
    "Tolerance": "Time stepping/Tolerance",
    "Points": "Grid/Points",
    "Lower corner": "Grid/Lower corner",
    "Coefficient": "Equation/Coefficient",
}


def general(left, source, initial, exact, points, lower, upper):
    return (
        "Equation/Operator=general",
        f"Equation/Left hand side={left}",
        f"Equation/Source={source}",
        f"Equation/Initial values={initial}",
        f"Equation/Exact solution={exact}",
        f"Grid/Points={points}",
        f"Grid/Lower corner={lower}",
        f"Grid/Upper corner={upper}",
    )


def solved_by(left, source, exact, *grid):
    return general(left, source, exact, exact, *grid)


SOLITON = (
    *solved_by("dt(u) + dx(u,3)", "-6*u*dx(u)", "u = 4.5*sech(1.5*(x + 9 - 9*t))^2", 256, -18, 18),
    f"{END}=2",
)
OSCILLATOR = (
    *solved_by("i*dt(u) + lap(u)/2", "x^2/2*u", "u = exp(-x^2/2 - i*t/2)", 512, -25, 25),
    f"{END}=3",
)
PACKET = "u = exp(-(x - 12*t)^2/2/(1 + i*t) + 12*i*x - 72*i*t)/sqrt(1 + i*t)"
CHAOS = general(
    "dt(u) + lap(u) + lap(lap(u))", "-u*dx(u)", "u = cos(x/16)*(1 + sin(x/16))", "", 128, 0, "32*pi"
)


class Estimates(DriverCase):
    def quiet(self, *settings, **options):
        result = self.tgm(*settings, **options)
        self.assertEqual(result.stderr, "")
        return result

    def error(self):
        return max(self.summary()["errors"].values())

    def assert_estimate(self, kind, factor):
        ratio = self.summary()["estimated_errors"][kind] / self.error()
        self.assertTrue(1 / factor < ratio < factor, f"The estimate is {ratio} times the error.")

    def follow(self, settings, cause, status=0):
        """Expects the cause, and that the keys which its message names put the run right."""
        message = self.tgm(*settings, status=status).stderr
        self.assertRegex(message, cause)
        named = re.findall(rf"({'|'.join(KEYS)}) = ([\w.+-]*\w(?:, \d+)*)", message)
        self.assertTrue(named, message)
        self.quiet(*settings, *(f"{KEYS[key]}={value}" for key, value in named))
        self.assertLess(self.error(), 5e-3)

    def test_samples_do_not_vouch_for_stencils_in_the_source(self):
        # All that moves this wave is in the source, where the stencil slows it by 2.5%.
        wave = solved_by("dt(u)", "-dx(u)", "u = sin(x - t)", 16, 0, "2*pi")
        wave = (*wave, "Time stepping/Integrator=fdm", f"{STEP}=1e-4")
        self.assertIn("could not tell", self.tgm(*wave, "Output/Error estimates=sampled").stderr)
        self.assertAlmostEqual(self.error(), 1 - sin(pi / 8) / (pi / 8), delta=1e-4)
        self.assertGreater(self.summary()["estimated_errors"]["space"], self.error())
        self.assertIn("grid is too coarse", self.tgm(*wave).stderr)
        self.assert_estimate("space", 2)

    def test_estimates_are_near_the_errors(self):
        self.assertIn("in time and", self.quiet(*SOLITON, f"{STEP}=0.002").stdout)
        self.assert_estimate("time", 1.5)
        self.quiet(*SOLITON, f"{STEP}=0.0005", "Grid/Points=160")
        self.assert_estimate("space", 2)

    def test_a_long_run_is_sampled(self):
        wave = "u = (2 + cos(3*t))*exp(sin(x - t) + cos(y))/9"
        left = "dt(u) - lap(u)/9"
        source = f"{left.replace('u', wave[4:])} + ({wave[4:]})^3 - u^3"
        run = ("Dimension=2", *solved_by(left, source, wave, 256, 0, "2*pi"), f"{END}=3")
        self.assertRegex(self.quiet(*run, f"{STEP}=0.025").stdout, "roughly .* in time")
        self.assert_estimate("time", 10)

    def test_a_large_linear_run_is_judged_on_lines(self):
        pulse = "u = exp(-(x - 12*t)^2/2/(1 + i*t) + 12*i*x - 72*i*t - (y^2 + z^2)/2/(1 + i*t))"
        packet = solved_by("i*dt(u) + lap(u)/2", 0, pulse + "/(1 + i*t)^1.5", 96, -10, 10)
        sampled = ("Output/Formats=none", "Output/Error estimates=sampled")
        result = self.tgm("Dimension=3", *packet, f"{END}=0.3", *sampled)
        self.assertRegex(result.stderr, "could not tell.*Error estimates = full")
        self.assertRegex(result.stdout, "roughly .* in space")
        self.assert_estimate("space", 3)

    def test_the_estimates_change_no_value(self):
        for method in (f"{STEP}=0.002", "Time stepping/Tolerance=1e-4"):
            self.tgm(*SOLITON, method)
            estimated = self.table("solution-0001.csv")
            self.tgm(*SOLITON, method, "Output/Error estimates=none")
            self.assertEqual(self.table("solution-0001.csv"), estimated)
            self.assertNotIn("estimated_errors", self.summary())

    def test_ranks_agree(self):
        run = (
            "Dimension=2",
            "Grid/Points=12, 11",
            "Grid/Boundary=periodic, neumann",
            "Equation/Initial values=u = exp(2*cos(x) + cos(y))/9",
            "Equation/Source=-u^3",
            f"{STEP}=0.1",
        )
        self.tgm(*run)
        alone = self.summary()["estimated_errors"]
        self.tgm(*run, ranks=3)
        for kind, error in self.summary()["estimated_errors"].items():
            self.assertAlmostEqual(error / alone[kind], 1, delta=1e-6)

    def test_a_step_that_is_too_large(self):
        self.follow((*SOLITON, f"{STEP}=0.01"), "Time step: The step is too large")

    def test_a_tolerance_that_is_too_loose(self):
        run = (*SOLITON, f"{STEP}=0.02", "Time stepping/Tolerance=3")
        self.follow(run, "Tolerance: The tolerance is too loose")

    def test_a_drive_that_the_nodes_see_at_one_phase(self):
        exact = "u = sin(x)*(1 + sin(800*pi*t)/(800*pi))"
        drive = solved_by("dt(u)", "sin(x)*cos(800*pi*t) + 1e-30*u", exact, 8, 0, "2*pi")
        self.follow((*drive, f"{STEP}=0.01"), "The step is too large")
        for scheme in ("etd1", "etdrk2", "etdrk4", "luan-ostermann"):
            self.quiet(
                *drive,
                f"{END}=0.05",
                "Time stepping/Tolerance=1e-3",
                f"Time stepping/TGM/Nonlinear scheme={scheme}",
            )
            self.assertLess(self.error(), 1e-3)

    def test_a_pulse_between_the_nodes(self):
        pulse = general("dt(u)", "exp(-((t - 0.5)/0.01)^2)", 0, "u = sqrt(pi)/100", 4, 0, 1)
        self.follow((*pulse, f"{STEP}=1"), "The step is too large")
        window = (*general("dt(u)", "(t > 0.4321)*(t < 0.4322)", 0, "u = 1e-4", 4, 0, 1),)
        self.follow((*window, f"{STEP}=0.01"), "The step is too large")
        self.quiet(*window)
        self.assertLess(self.error(), 1e-6)

    def test_a_peak_between_the_points(self):
        for heater in ("1000*(abs(x - 0.3) < 0.001)", "1000*exp(-((x - 0.3)/5e-4)^2)"):
            run = general("dt(u) - lap(u)", heater, "u = 1", "", 64, 0, 1)
            points = re.search(r"too coarse.*Points = (\d+)", self.tgm(*run).stderr)[1]
            self.quiet(*run, f"Grid/Points={points}")
            mean = 3 if "abs" in heater else 1 + pi**0.5 / 2
            self.assertAlmostEqual(self.table("diagnostics.csv")[-1]["u_mean"] / mean, 1, delta=1e-2)

    def test_a_small_field_beside_a_large_one(self):
        run = general("dt(n); dt(b)", "0; -500*b^2", "n = 1e19; b = 1", "b = 1/(1 + 500*t)", 4, 0, 1)
        self.follow(("Equation/Fields=n, b", *run, f"{STEP}=0.01"), "step is too large", status=1)
        run = general("dt(n); dt(b)", "0; -10*b", "n = 1e19; b = 1", "b = exp(-10*t)", 4, 0, 1)
        self.follow(("Equation/Fields=n, b", *run, f"{STEP}=0.125"), "step is too large")

    def test_what_is_no_chaos(self):
        pendulum = general("dt(u,2)", "-sin(u)", "u = 3.1", "", 1, 0, 1)
        self.assertRegex(self.tgm(*pendulum, f"{END}=100", f"{STEP}=0.25").stderr, "step is too large")
        front = general("dt(u) - lap(u)", "u - u^2", "u = exp(-x^2)", "", 1024, -120, 120)
        self.assertRegex(self.tgm(*front, f"{END}=34").stderr, "amplifies any error.*End time")
        self.quiet(*front, f"{END}=10")

    def test_a_run_of_a_month_in_seconds(self):
        self.quiet(*general("dt(u)", "-1e-6*u^2", "u = 1", "u = 1/(1 + 1e-6*t)", 4, 0, 1), f"{END}=2.6e6")
        self.assertLess(self.error(), 1e-6)

    def test_a_grid_that_is_too_coarse(self):
        self.follow((*solved_by("i*dt(u) + lap(u)/2", 0, PACKET, 64, -10, 10), f"{END}=0.4"), "coarse")
        self.follow((*SOLITON, f"{STEP}=0.002", "Grid/Points=96"), "Points: The grid is too coarse")

    def test_a_snapshot_on_the_way_is_named(self):
        growth = general("dt(u)", "u*(1 - u)", "u = 0.001", "u = 1/(1 + 999*exp(-t))", 4, 0, 1)
        run = (*growth, f"{END}=60", f"{STEP}=2", "Output/Times=6")
        self.follow(run, "step is too large.* in the snapshot of 'u' at t = 6")
        self.assert_snapshot(lambda x, t: 1 / (1 + 999 * exp(-t)), index=1, delta=3e-3)

    def test_output_estimates_are_near_the_errors(self):
        growth = general("dt(u)", "u*(1 - u)", "u = 0.001", "", 4, 0, 1)
        outputs = ("Output/Probes=0.3", "Output/Probe interval=1", "Output/Interval=1")
        self.quiet(*growth, f"{END}=60", f"{STEP}=0.5", *outputs, "Output/Integrals=mass = u")
        error = max(abs(row["u_0"] - 1 / (1 + 999 * exp(-row["t"]))) for row in self.table("probes.csv"))
        for kind in ("snapshots", "probes", "integrals"):
            estimate = self.summary()["estimated_output_errors"][kind]["time"]
            self.assertAlmostEqual(estimate / error, 1, delta=0.2)

    def test_statistics_sample_as_often_as_they_must(self):
        wave = ("Equation/Operator=wave", "Equation/Coefficient=4e6", f"{END}=3e-5")
        self.quiet(*wave, "Output/Statistics=min, rms")
        for row in self.table("statistics.csv"):
            self.assertAlmostEqual(row["u_min"], -abs(sin(row["x"])), delta=3e-3)
            self.assertAlmostEqual(row["u_rms"], abs(sin(row["x"])) / 2**0.5, delta=5e-3)

    def test_a_quantity_whose_terms_cancel(self):
        self.quiet("Equation/Source=-u", "Output/Quantities=miss = (u - exp(-2*t)*sin(x))^2; none = lap(u) + u")

    def test_a_field_that_passes_through_zero(self):
        string = ("Equation/Operator=wave", "Equation/Source=-1e-9*u^3", "Equation/Initial values=dt(u) = sin(x)")
        self.quiet(*string, f"{END}=pi", f"{STEP}=0.5")

    def test_layers_that_reflect(self):
        duct = (
            "Dimension=2",
            "Grid/Points=40, 5",
            "Grid/Lower corner=-2, 0",
            "Grid/Upper corner=2, 1",
            "Grid/Boundary=open, dirichlet",
            "Equation/Operator=wave",
            "Equation/Initial values=0",
            "Equation/Source=exp(-9*x^2)*sin(pi*y)*sin(3.2*t)*(1 - exp(-t^2/25))",
            f"{END}=60",
            f"{STEP}=0.5",
        )
        points = re.search(r"open sides reflect.*Layer points = (\d+)", self.tgm(*duct).stderr)[1]
        self.quiet(*duct, f"Grid/Layer points={points}")

    def test_a_sheet_that_runs_into_open_sides(self):
        box = ("Dimension=2", "Grid/Boundary=open", "Equation/Operator=wave", "Equation/Initial values=0")
        message = self.tgm(*box, "Equation/Source=delta(x - 3)*sin(t)", "--check").stderr
        self.assertRegex(message, "on an open side in y")

    def test_transport_between_walls(self):
        walls = ("Walls/Lower x=u = 10", "Walls/Upper x=dx(u) = 0", f"{END}=5", f"{STEP}=0.01")
        duct = (*general("dt(u)", "1 - 0.5*dx(u)", "u = 10", "", 33, 0, 1), *walls)
        self.assertRegex(self.tgm(*duct).stderr, "ill-posed on its walls.*'u' along x.*diffusion")
        self.quiet(*duct, "Equation/Left hand side=dt(u) - 0.5/32*lap(u)")

    def test_a_coefficient_that_is_singular(self):
        radial = "dt(u) - dx(x^2*dx(u))/x^2"
        exact = "u = sin(pi*x)/x*exp(-pi^2*t)"
        ball = (*solved_by(radial, 0, exact, 33, 1e-3, 1), "Walls/Lower x=dx(u) = 0", "Walls/Upper x=u = 0")
        self.follow((*ball, f"{END}=0.1"), "cannot be summed.*'x\\^2'.* x = 0.001", status=1)
        centre = ("Grid/Lower corner=0", "Equation/Initial values=u = 1 - x^2", "Equation/Exact solution=")
        self.assertRegex(self.tgm(*ball, *centre, status=2).stderr, "singular.* at x = 0")

    def test_no_growth_rate_is_claimed_for_a_shear_flow(self):
        shear = general("dt(u) + sin(x)*dx(u)", 0, "u = 1", "", 16, 0, "2*pi")
        self.assertRegex(self.tgm(*shear, "--check").stdout, "Growth +not known")

    def test_a_tolerance_holds_for_each_field(self):
        exact = "b = 1/(1 + 500*t); c = log(1 + 500*t)/500"
        run = general("dt(n); dt(b); dt(c)", "0; -500*b^2*n/1e19; b", "n = 1e19; b = 1", exact, 4, 0, 1)
        self.quiet("Equation/Fields=n, b, c", *run, f"{STEP}=1", "Time stepping/Tolerance=1e-7")
        self.assertLess(self.summary()["errors"]["b"] / 501, 1e-7)
        self.assertLess(self.summary()["errors"]["c"], 1e-7)

    def test_a_field_of_rounding_errors_costs_no_steps(self):
        run = ("Equation/Fields=u, v", f"{STEP}=0.25", "Time stepping/Tolerance=1e-8")
        steps = []
        for source in ("0", "sin(u)^2 + cos(u)^2 - 1", "1e20*(exp(u)*exp(-u) - 1)"):
            self.tgm(*run, *general("dt(u); dt(v)", f"-u^3; {source}", "u = sin(x)", "", 16, 0, "2*pi"))
            steps.append(self.summary()["steps"])
        self.assertLess(max(steps), 3 * steps[0])

    def test_a_comparison_shows_the_worst_field(self):
        run = general("dt(n); dt(b)", "0; -10*b", "n = 1e6; b = 1", "n = 1e6; b = exp(-10*t)", 4, 0, 1)
        self.tgm("Equation/Fields=n, b", *run, "Comparison/Time steps=0.125", "Comparison/Integrators=rk4")
        z = -1.25
        error = (1 + z + z**2 / 2 + z**3 / 6 + z**4 / 24) ** 8 * exp(10) - 1
        (row,) = self.table("comparison.csv")
        self.assertAlmostEqual(row["worst_error"], error, delta=1e-9)
        self.assertAlmostEqual(row["error"], error * exp(-10) / 1e6, delta=1e-15)

    def test_a_wave_that_the_grid_and_its_double_take_for_a_long_one(self):
        wave = solved_by("dt(u) + dx(u)", 0, "u = sin(33*(x - t))", 16, 0, "2*pi")
        self.follow(wave, "too coarse")

    def test_an_unstable_run_fails_while_it_is_finite(self):
        self.follow((*OSCILLATOR, f"{STEP}=0.01"), "gone unstable", status=1)

    def test_blow_ups_are_told_apart(self):
        self.follow((*OSCILLATOR, f"{STEP}=0.025", f"{END}=9"), "not finite.*step is too", status=1)
        coarse = (*CHAOS, f"{STEP}=0.05", f"{END}=20", "Equation/Initial values=u = cos(x/16) + sin(x/8 + 1)/2")
        message = self.tgm(*coarse, "Grid/Points=40", status=1).stderr
        points = re.search(r"grid is too coarse.* Points = (\d+)", message)[1]
        self.tgm(*coarse, f"Grid/Points={points}")
        for step in (0.01, 0.6):
            square = ("Equation/Source=u^2", "Equation/Initial values=u = 2", f"{STEP}={step}")
            message = self.tgm(*square, f"{END}=0.6", status=1).stderr
            self.assertRegex(message, r"equation itself blows up.* t = 0\.5:")
        self.quiet(*square, f"{STEP}=0.01", f"{END}=0.4")
        self.assert_snapshot(lambda x, t: 2 / (1 - 2 * t), delta=1e-3)

    def test_no_false_alarms(self):
        self.assertIn("chaos", self.quiet(*CHAOS, f"{STEP}=0.25", f"{END}=400").stdout)
        self.quiet("Equation/Source=-u^2*dx(u) - u", f"{STEP}=0.1", f"{END}=60")
        self.quiet("Equation/Initial values=0", "Equation/Source=sin(x)*(cos(t) + sin(t))", f"{END}=pi")
        self.quiet("Grid/Boundary=dirichlet", "Grid/Points=257", "Equation/Source=1")
        self.quiet("Equation/Operator=wave", "Equation/Initial values=u = noise(1)")
        self.quiet("Equation/Source=-u^3", "Equation/Initial values=u = noise(1)", "Grid/Points=64")

    def test_a_run_that_names_no_step_gets_a_tolerance(self):
        self.quiet(*OSCILLATOR)
        self.assertLess(self.error(), 1e-6)
        self.assertRegex((self.output / "parameters.prm").read_text(), r"set Tolerance += 1e-6")
        self.tgm("Equation/Source=-u^2", "Time stepping/TGM/Source rule=automatic")
        self.assertRegex((self.output / "parameters.prm").read_text(), r"set Tolerance += 0\n")

    def test_a_switch_on_the_end_of_a_step(self):
        for switch in ("t < 0.3", "t <= 0.3", "1 - floor(t/0.3)*(t < 0.55) - (t >= 0.55)"):
            self.quiet(*general("dt(u)", f"({switch}) - u", 0, "", 4, 0, 1), f"{STEP}=0.01")
            self.assert_snapshot(lambda x, t: exp(-0.7) - exp(-1), delta=1e-9)

    def test_removable_singularities(self):
        for source, integral in {
            "sin(t)/t": 0.946083070367183,
            "(1 + 1e-30*u)*sin(2*t - 1)/(2*t - 1)": 0.946083070367183,
            "t*log(t)": -0.25,
        }.items():
            self.quiet(*general("dt(u)", source, 0, "", 4, 0, 1), "Time stepping/Tolerance=1e-8")
            self.assert_snapshot(lambda x, t, integral=integral: integral, delta=1e-7)
        self.tgm("Equation/Source=1/t", "Time stepping/Tolerance=1e-6", status=1)

    def test_a_source_that_chatters(self):
        friction = general("dt(u)", "-sign(u)", "u = 0.5", "", 4, 0, 1)
        tolerance = "Time stepping/Tolerance=1e-6"
        self.assertRegex(self.tgm(*friction, tolerance, status=1).stderr, "chatters.*tanh")
        for remedy in ((tolerance, "Equation/Source=-tanh(u/1e-3)"), (f"{STEP}=1e-5",)):
            self.tgm(*friction, *remedy)
            self.assert_snapshot(lambda x, t: 0, delta=1e-4)
        # Without a tolerance of the user's, the run goes on.
        self.tgm(*friction)
        self.assert_snapshot(lambda x, t: 0, delta=1e-2)

    def test_the_derivative_of_a_jump(self):
        start = "Equation/Initial values=0"
        message = self.tgm(start, "Equation/Source=dt(sin(x)*(t > 0.5))", status=2).stderr
        self.assertRegex(message, r"jumps at t = 0.5.*impulse.*tanh")
        self.quiet(start, "Equation/Source=dt(sin(x)*(1 + tanh((t - 0.5)/1e-3))/2)")
        self.assert_snapshot(lambda x, t: sin(x) * exp(-0.5), delta=1e-5)

    def test_a_series_that_overshoots(self):
        (self.folder / "ramp.csv").write_text("t,value\n0,0\n1,1\n10,1\n")
        ramp = ("Data=f = ramp.csv", "Equation/Initial values=0", f"{END}=10")
        self.assertRegex(self.tgm(*ramp, "Equation/Source=f(t)").stderr, r"overshoots.*linear\(f\(")
        self.quiet(*ramp, "Equation/Source=linear(f(t))")
        self.assert_snapshot(lambda x, t: 9.5, delta=1e-9)

    def test_a_constant_that_nothing_uses(self):
        wave = ("Equation/Operator=wave", "Equation/Exact solution=u = sin(x)*cos(2*t)")
        self.follow(("Constants=c = 2", *wave), "Nothing uses 'c'")
        self.quiet("Constants=L = pi, twice = 2*L", "Grid/Upper corner=twice")
        self.assertAlmostEqual(self.table("solution-0001.csv")[8]["x"], pi)

    def test_the_paper_draws_no_warning(self):
        for name in ("wave", "diffusion"):
            text = (PROJECT / "parameter_files" / f"{name}.prm").read_text()
            self.quiet("Output/Plots=false", text=text)
