"""Values, slopes and kinds on walls, against closed forms."""

from math import cos, exp, pi, sin

import numpy as np
from exact_case import ExactCase

ROOT = 2.2889297281034042  # of k cos k = -2 sin k
COOLING = dict(lower_x="u = 0", upper_x="dx(u) = -2*u", exact=f"u = exp(-{ROOT}^2*t)*sin({ROOT}*x)", end=0.2, points=33)
ENDS = [("u = U", "u = U"), ("u = U", "dx(u) = dx(U)"), ("dx(u) = dx(U)", "u = U"), ("dx(u) = dx(U)",) * 2]
# It is 1 and has no effect, but a wall value that holds it counts as rough.
ROUGH = "max(1, sign(t - 0.01))"


def manufactured(solution, left, nonlinear="0", **keys):
    """`left` and `nonlinear` are written for f."""
    definitions = f"U = {solution}; L(f) = {left}; N(f) = {nonlinear}"
    source = "L(U)" if nonlinear == "0" else "L(U) + N(u) - N(U)"
    return dict(definitions=definitions, left="L(u)", source=source, exact="u = U", end=0.5, step=0.05) | keys


def walls(ends, axis="x", rough=False):
    return {
        f"{end}_{axis}": text.replace("dx", f"d{axis}") + (f"*{ROUGH}" if rough else "")
        for end, text in zip(("lower", "upper"), ends)
    }


HEAT = manufactured("exp(x - t)*cos(2*x)", "dt(f) - lap(f)")
SHEET = manufactured("exp(x - t)*cos(2*y + x)", "dt(f) - lap(f)", dimension=2)
CONVECTED = dict(
    dimension=2,
    points="12, 9",
    upper="2*pi, pi",
    definitions="adv(f) = u*dx(f) + v*dy(f); E = exp(-0.2*t)",
    fields="u, v, p",
    left="dt(u) - 0.1*lap(u) + dx(p); dt(v) - 0.1*lap(v) + dy(p); dx(u) + dy(v)",
    source="-adv(u); -adv(v); 0",
    lower_y="dy(u) = 0; v = 0; dy(p) = 0",
    upper_y="dy(u) = 0; v = 0; dy(p) = 0",
    initial="u = sin(x)*cos(y); v = -cos(x)*sin(y)",
    exact="u = sin(x)*cos(y)*E; v = -cos(x)*sin(y)*E; p = (cos(2*x) + cos(2*y))*E^2/4",
    step=0.1,
)


class Kinds(ExactCase):
    def test_a_linear_condition_may_be_written_either_way_round(self):
        usual = self.error(COOLING)
        for lower, upper in ("0 = 3*u", "-0.5*dx(u) = u"), ("u + 1 = 1", "u = -dx(u)/2"), ("-u = 0", "dx(u) + 2*(u - 1) = -2"):
            self.assertAlmostEqual(self.error(COOLING, lower_x=lower, upper_x=upper), usual, delta=1e-12)

    def test_a_refusal_names_the_legendre_basis_where_that_cures_it(self):
        for keys in (
            dict(left="dt(u,2) + dx(u,4)", lower_x="u = 0; dx(u) = 0", upper_x="u = 0; dx(u) = 0"),
            dict(left="dt(u,2) + dx(u,4)", lower_x="u = 0; dx(u) = 0", upper_x="dx(u,2) = 0; dx(u,3) = 0"),
            dict(left="dt(u) + dx(u) - lap(u)", lower_x="u = 0", upper_x="u = 0"),
            dict(left="dt(u) + dx(u)", lower_x="u = 0"),
            dict(left="-lap(u)", lower_x="u = 1", upper_x="dx(u) = -u"),
            dict(left="dt(u) - dx(x*dx(u))/x", boundary="neumann"),
            CONVECTED | dict(lower_y="u = 0; v = 0", upper_y="u = 0; v = 0"),
        ):
            with self.subTest(keys["left"]):
                self.assert_refused("Basis = legendre", keys)
                self.solve(keys, basis="fourier, legendre" if "dimension" in keys else "legendre")

    def test_a_cavity_rings_exactly_in_one_step(self):
        conductor = {"x": "E = 0; Hx = 0; dx(Hy) = 0", "y": "E = 0; dy(Hx) = 0; Hy = 0"}
        cavity = {f"{end}_{axis}": text for axis, text in conductor.items() for end in ("lower", "upper")} | dict(
            dimension=2,
            points="8, 7",
            upper="pi",
            fields="E, Hx, Hy",
            left="dt(E) - dx(Hy) + dy(Hx); dt(Hx) + dy(E); dt(Hy) - dx(E)",
            exact="E = sin(3*x)*sin(4*y)*cos(5*t); Hx = -0.8*sin(3*x)*cos(4*y)*sin(5*t);"
            "Hy = 0.6*cos(3*x)*sin(4*y)*sin(5*t)",
            end=7,
            step=7,
        )
        for ranks in 1, 3:
            self.assertLess(self.error(cavity, ranks=ranks), 1e-12)

    def test_a_pipe_with_one_open_end(self):
        pipe = dict(
            points=10,
            fields="p, v",
            left="dt(v) + dx(p); dt(p) + dx(v)",
            lower_x="dx(p) = 0; v = 0",
            upper_x="p = 0; dx(v) = 0",
            exact="p = cos(2.5*pi*x)*cos(2.5*pi*t); v = sin(2.5*pi*x)*sin(2.5*pi*t)",
            end=3.1,
            step=3.1,
        )
        self.assertLess(self.error(pipe, probes=0.37), 1e-12)
        self.assertAlmostEqual(self.table("probes.csv")[-1]["v_0"], sin(2.5 * pi * 0.37) * sin(2.5 * pi * 3.1))

    def test_products_of_quarter_waves(self):
        box = manufactured("sin(pi*x/2)*cos(3*pi*y/2)*cos(pi*z)*cos(t)", "dt(f) - lap(f)/20", "dx(f^3, 2)/99 - f^3")
        sides = dict(boundary="neumann", lower_x="u = 0", upper_y="u = 0", dimension=3, points="9, 14, 8")
        for changes in {}, {"dealiasing": "padding"}, {"ranks": 3}:
            self.assertLess(self.error(box, sides, **changes), 1e-6)

    def test_flow_between_free_slip_walls(self):
        self.assertLess(self.error(CONVECTED), 1e-12)
        closed = dict(points=9, upper="pi", lower_x="u = 0; dx(v) = 0; dx(p) = 0", upper_x="u = 0; dx(v) = 0; dx(p) = 0")
        for ranks in 1, 3:
            self.assertLess(self.error(CONVECTED, closed, ranks=ranks, dealiasing="two-thirds"), 1e-12)

    def test_an_empty_mode_does_not_grow(self):
        self.solve(fields="u, v", left="dt(u) - lap(u) - 9*u; dt(v) - lap(v)", boundary="neumann", lower_x="u = 0", upper_x="u = 0")
        self.assertIn("none grows", self.result.stdout)

    def test_a_point_source_between_walls_of_two_kinds(self):
        steady = dict(points=65, lower_x="u = 0", upper_x="dx(u) = 0", source="delta(x - 0.3)", initial=0, end=20, step=20)
        self.assertLess(self.error(steady, exact="u = min(x, 0.3)"), 1e-3)

    def test_refusals_name_the_kinds_that_work(self):
        sound = dict(fields="p, v", left="dt(p) + dx(v); dt(v) + dx(p)")
        self.assert_refused(r"'p = 0; dx\(v\) = 0' would work, and so would 'dx\(p\) = 0; v = 0'", sound, boundary="dirichlet")
        stuck = "u = 0; v = 0; dy(p) = 0"
        self.assert_refused(r"no-slip.*'dy\(u\) = 0; v = 0; dy\(p\) = 0'", CONVECTED, lower_y=stuck, upper_y=stuck)
        for words, keys in {
            "Lower x.*clamped": dict(lower_x="u = 0; dx(u) = 0"),
            "simply supported": dict(lower_x="dx(u,2) = 0"),
            "Robin": dict(lower_x="dx(u)^2 + u = 0"),
            "Upper x.*no condition for 'u'": dict(lower_x="u = 1"),
            "Upper y.*no such wall": dict(upper_y="u = 1"),
            "only a slope may": dict(boundary="neumann", lower_x="u = 2*u"),
            "not their space derivatives": dict(boundary="neumann", lower_x="dx(u) = dx(u)/2"),
            "not finite on this wall": dict(boundary="neumann", lower_x="u = 1/x"),
            "Fourier symbol": dict(boundary="neumann", lower_x="u = 1", left="dt(u) + fourier(u, k)"),
            "Dealiasing = none": COOLING | dict(dealiasing="two-thirds"),
        }.items():
            self.assert_refused(words, keys)

    def test_a_slow_number_of_points_draws_a_note(self):
        for points, has_note in (256, True), (257, False):
            self.solve(dimension=2, points=points, boundary="neumann", flags=["--check"])
            self.assertEqual("fast on 257" in self.result.stdout, has_note)


class Values(ExactCase):
    def test_constant_values_cost_no_accuracy(self):
        for keys in (
            dict(lower_x="u = 2", upper_x="dx(u) = -3", exact="u = 2 - 3*x + exp(-pi^2*t/4)*sin(pi*x/2)"),
            dict(lower_x="dx(u) = 1", upper_x="dx(u) = 5", exact="u = x + 2*x^2 + 4*t + exp(-pi^2*t)*cos(pi*x)"),
            dict(lower_x="u = i", upper_x="u = 1", exact="u = i + (1 - i)*x + exp(-pi^2*t)*sin(pi*x)"),
            dict(
                operator="wave",
                dimension=2,
                **{f"{end}_{axis}": "u = 3" for end in ("lower", "upper") for axis in "xy"},
                exact="u = 3 + sin(3*pi*x)*sin(4*pi*y)*cos(5*pi*t)",
            ),
        ):
            self.assertLess(self.error(keys, points=8, end=0.3, step=0.3), 1e-13)

    def test_smooth_values_converge_at_fourth_order(self):
        wave = manufactured("cos(2*x - t)*exp(x)", "dt(f,2) - lap(f)", initial="u = U; dt(u) = dt(U)")
        third = manufactured("cos(2*x - t)", "dt(f,3) + 2*dt(f,2) - dt(lap(f)) - lap(f)", initial="u = U; dt(u) = dt(U); dt(u,2) = dt(U,2)")
        for ends in ENDS:
            self.assert_order(4, "points", (17, 33), HEAT, walls(ends))
        self.assert_order(3.7, "points", (17, 33), wave, walls(ENDS[1]))
        self.assert_order(2, "points", (33, 65), third, walls(ENDS[0]))
        self.assert_order(4, "points", (17, 33), SHEET, walls(ENDS[1]), walls(ENDS[0], "y"))
        self.assert_order(4, "points", (17, 33), manufactured("cos(2*x - t)", "dt(f) - lap(f)", "-f^3", step=0.005), walls(ENDS[0]))

    def test_rough_values_converge_at_second_order(self):
        for ends in ENDS:
            self.assert_order(2, "points", (17, 33), HEAT, walls(ends, rough=True))
        self.assert_order(2, "points", (17, 33), SHEET, walls(ENDS[2], rough=True), walls(ENDS[0], "y", rough=True))

    def test_a_source_sees_the_whole_field(self):
        burgers = manufactured("1 + cos(2*x - t)/2", "dt(f) - lap(f)/2", "-dx(f^2)/2 + mean(f)", step=0.002)
        for rough in False, True:
            self.assert_order(2, "points", (17, 33), burgers, walls(ENDS[1], rough=rough), source="L(U) - dx(u^2 - U^2)/2 + mean(u) - 1 - (sin(2 - t) + sin(t))/4")

    def test_media_and_finite_differences(self):
        medium = manufactured("exp(-t)*cos(2*x + 1)", "dt(f) - dx((2 + sin(3*x))*dx(f))", end=0.05)
        for ends in ENDS[0], ENDS[2]:
            for rough in False, True:
                with self.subTest(ends=ends, rough=rough):
                    self.assert_order(2, "points", (17, 33), medium, walls(ends, rough=rough))
                    self.assert_order(2, "points", (17, 33), medium, walls(ends, rough=rough), integrator="fdm", step=2e-5)
        self.assert_order(2, "points", (17, 33), COOLING, integrator="fdm", step=2e-5)

    def test_a_composite_wall_passes_its_steady_flux(self):
        layers = dict(points=64, coefficient="if(x < 0.5, 1, 4)", lower_x="u = 1", upper_x="u = 0", initial=0, end=3, step=3)
        self.assertLess(self.error(layers, exact="u = max(1 - 1.6*x, 0.4 - 0.4*x)"), 1e-2)

    def test_a_field_without_a_time_derivative(self):
        plate = manufactured("exp(x)*cos(2*y)*(1 + t)", "lap(f)", dimension=2, initial=0)
        self.assert_order(4, "points", (17, 33), plate, walls(ENDS[0]), walls(ENDS[1], "y"))
        channel = CONVECTED | dict(lower_y="dy(u) = 0; v = 2; dy(p) = 0", upper_y="dy(u) = 0; v = 2; dy(p) = 0")
        self.assertLess(self.error(channel, initial="u = 1; v = 2", exact="u = 1; v = 2"), 1e-13)

    def test_a_wall_that_is_switched_on(self):
        rod = dict(points=129, upper=2, lower_x="u = t > 0.5", upper_x="u = 0", initial=0, end=0.52)
        self.assertLess(self.error(rod, exact="u = 1 - erf(x/sqrt(4*(t - 0.5)))", estimates="automatic"), 1e-3)

    def test_a_string_is_shaken_by_a_kinked_signal(self):
        string = dict(operator="wave", points=257, lower_x="u = min(4*t, 1)", upper_x="u = 0", initial=0, end=0.6, step=0.05)
        self.assertLess(self.error(string, exact="u = max(0, min(4*(t - x), 1))"), 2e-3)

    def test_corners_that_disagree(self):
        plate = dict(dimension=2, points=33, boundary="dirichlet", lower_y="u = 1", end=3, step=3, formats="csv")
        for ranks in 1, 3:
            self.solve(plate, probes="0.5, 0.5; 0.31, 0.1", ranks=ranks)
            last = self.table("probes.csv")[-1]
            odd = np.arange(1, 99, 2) * pi
            self.assertAlmostEqual(last["u_0"], 0.25, delta=1e-9)
            self.assertAlmostEqual(last["u_1"], (4 / odd * np.sin(0.31 * odd) * np.sinh(0.9 * odd) / np.sinh(odd)).sum(), delta=1e-3)
            self.assertEqual([row["u"] for row in self.table("solution-0001.csv")[:2]], [0.5, 1])

    def test_values_from_data(self):
        y = np.arange(16) * pi / 8
        np.savetxt(self.folder / "map.csv", [(x, b, cos(b)) for b in y for x in np.linspace(0, 1, 33)], "%.17g", ",", header="x,y,g", comments="")
        np.savetxt(self.folder / "drive.csv", [(t, exp(-t)) for t in np.linspace(0, 1, 101)], "%.17g", ",", header="t,value", comments="")
        strip = dict(dimension=2, points="33, 16", upper="1, 2*pi", data="g = map.csv, drive = drive.csv", step=0.1)
        sides = dict(lower_x="u = g*drive(t)", upper_x="dx(u) = g*drive(t)", exact="u = (1 + x)*cos(y)*exp(-t)")
        self.assertLess(self.error(strip, sides), 1e-6)

    def test_output_sees_the_whole_field(self):
        for rough in False, True:
            keys = dict(points=65, probes="0.013", quantities="slope = dx(u)", integrals="heat = u; square = u^2", spectra="true")
            self.solve(HEAT, walls(ENDS[1], rough=rough), keys)
            probe = self.table("probes.csv")[-1]
            self.assertAlmostEqual(probe["u_0"], exp(0.013 - 0.5) * cos(0.026), delta=1e-4)
            self.assertAlmostEqual(probe["slope_0"], exp(0.013 - 0.5) * (cos(0.026) - 2 * sin(0.026)), delta=1e-2)
            last = self.table("diagnostics.csv")[-1]
            self.assertAlmostEqual(last["heat"], exp(-0.5) * (exp(1) * (cos(2) + 2 * sin(2)) - 1) / 5, delta=2 / 64**2)
            self.assertAlmostEqual(sum(row["u"] for row in self.table("spectrum-0001.csv")), last["square"])

    def test_estimates_and_checkpoints(self):
        for equation in HEAT | walls(ENDS[1]) | dict(points=9), HEAT | walls(ENDS[0], rough=True), COOLING | dict(step=0.002):
            (self.output / "checkpoint.h5").unlink(missing_ok=True)
            self.assert_estimate_is_fair(equation)
            self.assert_resumes(equation, 0.1)
        self.assert_refused("Upper x.*checkpoint", COOLING, upper_x="dx(u) = -3*u", resume="true")

    def test_a_solution_that_is_all_offset_draws_no_warning(self):
        line = manufactured("(1 + x)*cos(t)", "dt(f) - lap(f)", "-f^3") | walls(ENDS[0])
        self.assertLess(self.error(line, tolerance=1e-6, estimates="automatic"), 1e-13)


class Fluxes(ExactCase):
    def test_cooling_and_radiation(self):
        self.assert_order(2, "points", (17, 33), COOLING)
        self.assert_order(2, "points", (17, 33), HEAT, lower_x="dx(u) = dx(U) + u^4 - U^4", upper_x="u = U", step=5e-4)

    def test_cooling_on_all_sides(self):
        box = COOLING | walls(("u = 0", "dx(u) = -2*u"), "y") | walls(("u = 0", "dx(u) = -2*u"), "z")
        shape = "*".join(f"sin({ROOT}*{axis})" for axis in "xyz")
        for ranks in 1, 3:
            error = self.error(box, dimension=3, points=17, exact=f"u = exp(-3*{ROOT}^2*t)*{shape}", end=0.05, step=1e-3, ranks=ranks)
            self.assertLess(error, 2e-3)

    def test_a_flux_that_limits_the_step_is_told(self):
        quench = dict(lower_x="dx(u) = 0", upper_x="dx(u) = -40*u", initial="u = 1", end=0.1, points=65, estimates="automatic")
        advice = self.solve(quench, step=0.01, status=1)
        step = advice.split("Time step = ")[1].split()[0].rstrip(".")
        self.assertEqual(self.solve(quench, step=step), "")


class WithConstraints(ExactCase):
    STOKES = dict(
        dimension=2,
        upper="2*pi, 1",
        fields="u, v, p",
        left="dt(u) - lap(u)/10 + dx(p); dt(v) - lap(v)/10 + dy(p); dx(u) + dy(v)",
    )

    def test_the_pressure_converges_in_a_flow_through_the_walls(self):
        conditions = "dy(u) = dy(U); v = V; dy(p) = dy(P)"
        flow = dict(
            definitions="U = sin(x)*sinh(1 - y)*exp(t); V = cos(x)*cosh(1 - y)*exp(t); P = cos(x)*sinh(1 - y)*exp(t)",
            exact="u = U; v = V; p = P",
            initial="u = U; v = V",
        )
        self.assert_order(1.5, "points", ("8, 33", "8, 65"), self.STOKES, flow, walls((conditions,) * 2, "y"))

    def test_a_net_inflow_names_the_walls(self):
        sides = walls([f"dy(u) = 0; v = {v}; dy(p) = 0" for v in (1, 0)], "y")
        self.assertIn("Walls", self.solve(self.STOKES, sides, points="8, 17"))

    def test_a_free_mean_is_zero(self):
        sides = walls(("dx(u) = 0", "dx(u) = 2"))
        self.assertLess(self.error(sides, left="-lap(u)", source=-2, exact="u = x^2 - 1/3", initial=0), 1e-13)

    def test_steady_cooling_is_reached_in_time(self):
        sides = walls(("u = 1", "dx(u) = -u")) | dict(points=17, initial=0, exact="u = 1 - x/2")
        self.assert_refused("Upper x.*time derivative", sides, left="-lap(u)")
        self.assertLess(self.error(sides, left="dt(u) - lap(u)", end=5, step=0.01), 1e-3)

    def test_a_symbol_takes_a_known_function_as_it_takes_the_field(self):
        for ends, shape, k in (("u = 0", "u = 0"), "sin(2*x)", 2), (("dx(u) = 0", "u = 0"), "cos(1.5*x)", 1.5):
            equation = dict(upper="pi", points=17, left="dt(u) + fourier(u, k)", source=f"fourier({shape}, k)")
            equation |= dict(initial=f"u = fourier({shape}, k)/{k}", exact=f"u = fourier({shape}, 1/k)*{k}")
            self.assertLess(self.error(equation, walls(ends)), 1e-13)
            self.assertLess(self.error(equation, walls(ends), exact=f"u = {shape}"), 1e-13)
