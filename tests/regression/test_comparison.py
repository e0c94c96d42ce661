"""Comparisons: the paper's experiments against docs/method.md, variants, and grids."""

from math import exp, inf, isnan, log2, pi, sin

from driver_case import PROJECT, DriverCase

INTEGRATORS = "Comparison/Integrators="
STEPS = "Comparison/Time steps="
POINTS = "Comparison/Points="

# From textbooks: the second difference's weights at the distances 0, 1, 2, ...
WEIGHTS = {
    2: (-2, 1),
    4: (-5 / 2, 4 / 3, -1 / 12),
    6: (-49 / 18, 3 / 2, -3 / 20, 1 / 90),
    8: (-205 / 72, 8 / 5, -1 / 5, 8 / 315, -1 / 560),
}


def decay_rate(order, k, spacing):
    """Of sin(k*x) under a stencil's diffusion."""
    return sum(w * (2 * sin(m * k * spacing / 2) / spacing) ** 2 for m, w in enumerate(WEIGHTS[order]))


class Comparison(DriverCase):
    def compare(self, *settings, **options):
        self.result = self.tgm("Output/Directory=output", *settings, **options)
        return self.table("comparison.csv")

    def compare_file(self, name, *settings):
        rows = self.compare("Output/Plots=false", *settings, text=(PROJECT / "parameter_files" / name).read_text())
        self.assertEqual(self.result.stderr, "")
        return rows

    def check_experiment(self, name, step, midpoint, fdm, fdm_in_time, fdm_order):
        table = self.compare_file(name)
        rows = {(row["integrator"], row["time_step"]): row for row in table}
        self.assertAlmostEqual(rows["tgm:midpoint", step]["error"] / midpoint, 1, delta=1e-4)
        self.assertAlmostEqual(rows["fdm", step]["error"] / fdm, 1, delta=2e-3)
        self.assertAlmostEqual(rows["fdm", step]["time_error"] / fdm_in_time, 1, delta=2e-3)
        for integrator, order in {"tgm:midpoint": 2, "fdm": fdm_order, "rk4": 4}.items():
            self.assertAlmostEqual(rows[integrator, step / 10]["order"], order, delta=0.1)
            self.assertRegex(self.result.stdout, rf"\n{integrator} +Order {order}\.\d in time")
        self.assertLess(max(row["error"] for row in table if row["integrator"] == "tgm:automatic"), 1e-12)
        self.assertRegex(self.result.stdout, r"\ntgm:automatic +Exact in time at every step")
        return rows

    def test_wave(self):
        self.check_experiment("wave.prm", 0.01, 1.7528e-3, 6.35e-2, 3.50e-3, fdm_order=2)
        self.assertIn(f"Blows up past step {10 / 63:.3}.", self.result.stdout)

    def test_diffusion(self):
        rows = self.check_experiment("diffusion.prm", 0.001, 1.1155e-3, 7.17e-2, 3.94e-2, fdm_order=1)
        self.assertEqual(rows["rk4", 0.01]["error"], inf)
        self.assertLess(rows["tgm:midpoint", 0.01]["error"], 1)

    def test_grids_file(self):
        last = {row["integrator"]: row for row in self.compare_file("grids.prm")}
        self.assertLess(last["tgm"]["error"], 1e-11)
        for order in 2, 4, 8:
            self.assertAlmostEqual(last[f"fdm:{order}"]["space_order"], order, delta=0.3)

    def test_the_columns_of_release_0_1_come_first(self):
        columns = list(self.compare(INTEGRATORS + "tgm")[0])
        old = ["integrator", "time_step", "error", "time_error", "seconds", "order", "stability_limit"]
        self.assertEqual(columns[:7], old)

    def test_no_step_is_longer_than_the_run(self):
        orders = [row["order"] for row in self.compare(INTEGRATORS + "crank-nicolson", STEPS + "5, 2, 0.5")]
        self.assertTrue(isnan(orders[1]))
        self.assertAlmostEqual(orders[2], log2((exp(-1) - 1 / 3) / (exp(-1) - 0.36)), delta=1e-5)

    def test_each_rule_and_scheme_has_its_order(self):
        for source, orders in {
            "sin(x)*cos(3*t)": {"tgm:midpoint": 2, "tgm:gauss": 4, "tgm": 2},
            "u^2": {"tgm:etd1": 1, "tgm:etdrk2": 2, "tgm:krogstad": 4, "tgm:luan-ostermann": 5, "tgm": 4},
        }.items():
            rows = self.compare(
                f"Equation/Source={source}",
                "Time stepping/TGM/Source rule=midpoint",
                "Time stepping/TGM/Nodes=2",
                INTEGRATORS + ", ".join(orders),
                STEPS + "0.04, 0.02",
            )
            self.assertEqual([row["integrator"] for row in rows[1::2]], list(orders))
            for row in rows[1::2]:
                self.assertAlmostEqual(row["order"], orders[row["integrator"]], delta=0.25)

    def test_stencils_on_each_grid_match_their_closed_form(self):
        step, k = 0.001, 2
        for boundary, grids in {"periodic": (12, 17, 24), "dirichlet": (13, 18, 25)}.items():
            for exact in "", "u = exp(-4*t)*sin(2*x)":
                rows = self.compare(
                    f"Grid/Boundary={boundary}",
                    "Equation/Initial values=u = sin(2*x)",
                    f"Equation/Exact solution={exact}",
                    INTEGRATORS + "fdm:2, fdm:4, fdm:6, fdm:8",
                    STEPS + str(step),
                    POINTS + ", ".join(map(str, grids)),
                )
                self.assertEqual([row["points"] for row in rows], 4 * list(grids))
                for row in rows:
                    spacing = 2 * pi / (row["points"] - (boundary != "periodic"))
                    rate = decay_rate(int(row["integrator"][-1]), k, spacing)
                    self.assertAlmostEqual(row["error"], abs((1 - step * rate) ** 1000 * exp(4) - 1), delta=1e-10)
                    self.assertAlmostEqual(row["space_error"], abs(exp(4 - rate) - 1), delta=1e-10)

    def test_the_reference_is_finer_than_every_grid(self):
        # On 8 points, sin(5*x) looks like -sin(3*x), and decays as that does.
        rows = self.compare("Equation/Initial values=u = sin(5*x)", "Time stepping/End time=0.1", POINTS + "8, 16")
        self.assertAlmostEqual(rows[0]["error"], exp(1.6) - 1, delta=1e-11)
        self.assertLess(rows[1]["error"], 1e-13)
        self.assertIn("converged TGM on 32 points", self.result.stdout)

    def test_data_move_to_coarser_and_finer_grids(self):
        lines = [f"{2 * pi * j / 16!r},{sin(4 * pi * j / 16)!r}" for j in range(16)]
        (self.folder / "start.csv").write_text("\n".join(["x,value", *lines]))
        for exact in "", "u = exp(-4*t)*start":
            data = ("Data=start = start.csv", "Equation/Initial values=u = start", f"Equation/Exact solution={exact}")
            for row in self.compare(*data, INTEGRATORS + "fdm", STEPS + "0.001", POINTS + "7, 16, 22"):
                rate = decay_rate(2, 2, 2 * pi / row["points"])
                self.assertAlmostEqual(row["space_error"], exp(4 - rate) - 1, delta=1e-10)

    def test_three_ranks_agree_with_one(self):
        # Slabs are thinner than the stencil's reach, and a rank may have no points.
        plane = (
            "Dimension=2",
            "Equation/Operator=wave",
            "Equation/Initial values=u = sin(x)*cos(y)",
            "Equation/Source=-u^3",
            POINTS + "9, 4; 12, 7",
        )
        box = (
            "Dimension=3",
            "Grid/Boundary=periodic, neumann, dirichlet",
            "Equation/Coefficient=2 + cos(x)*cos(y)*cos(z)",
            "Equation/Initial values=u = sin(x)*cos(y)*sin(z)",
            POINTS + "5",
        )
        for settings in plane, box:
            case = (*settings, "Time stepping/End time=0.02", "Output/Error estimates=none", INTEGRATORS + "tgm, fdm:8")
            for alone, shared in zip(self.compare(*case), self.compare(*case, ranks=3), strict=True):
                for column in "points", "error", "time_error", "stability_limit":
                    self.assertAlmostEqual(alone[column], shared[column], delta=1e-10)

    def test_no_seconds_are_shown_without_a_stencil_code(self):
        rows = self.compare("Equation/Source=-u*dx(u)", INTEGRATORS + "rk4, fdm:4", "Output/Plots=true")
        self.assertEqual([row["timed"] for row in rows], [1, 0])
        self.assertIn("No seconds are shown for fdm:4", self.result.stdout)
        self.assertNotIn("fdm", (self.output / "error-vs-seconds.gp").read_text())

    def test_plots_are_drawn_whatever_blows_up(self):
        for steps in "0.01", "0.5":
            self.compare("Equation/Initial values=u = noise(1)", "Time stepping/End time=20",
                         INTEGRATORS + "fdm:8", STEPS + steps, POINTS + "16, 32", "Output/Plots=true")
            self.assertNotIn("gnuplot", self.result.stderr)
            for against in "step", "points", "seconds":
                (self.output / f"error-vs-{against}.png").unlink()

    def test_a_variant_that_changes_nothing_draws_a_warning(self):
        self.assertIn("'tgm:krogstad' runs just as 'tgm'", self.tgm(INTEGRATORS + "tgm:krogstad").stderr)

    def test_refusals(self):
        for setting, cause in {
            INTEGRATORS + "fdm:3": "2, 4, 6 or 8",
            INTEGRATORS + "fdm:": "2, 4, 6 or 8",
            INTEGRATORS + "tgm:midpont": "midpoint",
            INTEGRATORS + "tgm:8": "krogstad",
            INTEGRATORS + "rk4:2": "Only 'tgm' and 'fdm'",
            INTEGRATORS + "fmd:2": "fdm",
            INTEGRATORS + "tgm:exact": "'tgm:exact' cannot run",
            POINTS + "16, 0": "0",
            POINTS + "16.5": "16.5",
            POINTS + "16, 8; 32": "Dimension is 1",
        }.items():
            with self.subTest(setting):
                message = self.tgm("Equation/Source=exp(-t^2)", setting, status=2).stderr
                self.assertIn(setting.split("=")[0], message)
                self.assertIn(cause, message)
                self.assertFalse(self.output.exists())
