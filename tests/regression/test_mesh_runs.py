"""What a run does on a mesh beside stepping: outputs, estimates, checkpoints and refusals."""

import shutil
from math import exp, pi

import meshio
import numpy as np
from exact_case import ExactCase
from meshes import DISC, SQUARE, gmsh_text

DECAY = {"exact": "u = exp(-2*t)*cos(x)*cos(y)", "conditions": "0: u = exp(-2*t)*cos(x)*cos(y)", "end": 0.5}
INSULATED = {"exact": "u = 1 + exp(-pi^2*t)*cos(pi*x)", "end": 0.2}


def decay(x, y, t):
    return np.exp(-2 * t) * np.cos(x) * np.cos(y)


class Outputs(ExactCase):
    def test_snapshots_hold_each_support_point_once(self):
        for ranks in 1, 3:
            self.solve(SQUARE, INSULATED, formats="csv, vtu", quantities="slope = dx(u)", ranks=ranks)
            self.assertEqual(len(self.table("solution-0001.csv")), 33**2)
            self.assert_snapshot(lambda x, t: 1 + exp(-(pi**2) * t) * np.cos(pi * x), delta=1e-6)
            self.assert_snapshot(lambda x, t: -pi * exp(-(pi**2) * t) * np.sin(pi * x), column="slope", delta=1e-4)

    def test_vtu_has_cells_of_the_elements_degree(self):
        self.solve(DISC, DECAY, formats="vtu")
        path = self.output / "solution-0001.vtu"
        # meshio refuses the version that deal.II 9.6 writes, which differs only for hexahedra.
        path.write_text(path.read_text().replace('version="2.2"', 'version="0.1"', 1))
        file = meshio.read(path)
        self.assertEqual(file.cells[0].data.shape, (12 * 16, 25))
        x, y, _ = file.points.T
        self.assertAlmostEqual(np.hypot(x, y).max(), 1, places=6)
        np.testing.assert_allclose(file.point_data["u"].ravel(), decay(x, y, 0.5), atol=1e-5)

    def test_probes_lie_anywhere_in_the_mesh(self):
        for ranks in 1, 3:
            self.solve(DISC, DECAY, probes="0.3, -0.2; 0.6, 0.8", flags=["Output/Probe interval=0.1"], ranks=ranks)
            rows = self.table("probes.csv")
            self.assertEqual(len(rows), 6)
            for row in rows:
                self.assertAlmostEqual(row["u_0"], decay(0.3, -0.2, row["t"]), delta=1e-5)
                self.assertAlmostEqual(row["u_1"], decay(0.6, 0.8, row["t"]), delta=1e-5)
        self.assert_refused(r"\(0.8, 0.8\) lies outside the mesh", DISC, DECAY, probes="0.8, 0.8")

    def test_integrals_and_means_are_over_the_mesh(self):
        self.solve(DISC, initial="u = x^2", integrals="area = 1; heat = u", formats="csv")
        last = self.table("diagnostics.csv")[-1]
        for name, value in ("area", pi), ("heat", pi / 4), ("u_mean", 1 / 4):
            self.assertAlmostEqual(last[name], value, delta=1e-6)

    def test_arguments_may_be_expressions(self):
        box = {"shape": "subdivided_hyper_rectangle", "arguments": "n, 2*n : 0, -1 : 2*pi, max(1, n) : true"}
        self.solve(SQUARE, box, constants="n = 3", refinements=0, integrals="area = 1", formats="csv", ranks=3)
        self.assertAlmostEqual(self.table("diagnostics.csv")[-1]["area"], 8 * pi)
        self.assertNotIn("p4est", self.result.stdout)

    def test_a_shape_with_a_transfinite_manifold(self):
        channel = {"dimension": 2, "shape": "channel_with_cylinder", "arguments": "0.03 : 2 : 2 : true"}
        for ranks in 1, 3:
            self.solve(channel, refinements=1, degree=3, integrals="area = 1", formats="csv", ranks=ranks)
            self.assertAlmostEqual(self.table("diagnostics.csv")[-1]["area"], 2.2 * 0.41 - pi * 0.05**2, delta=1e-8)

    def test_events_change_and_stop_the_run(self):
        doubled = {"exact": "u = 2 + 2*exp(-pi^2*t)*cos(pi*x)", "initial": "u = 1 + cos(pi*x)"}
        self.assertLess(self.error(SQUARE, INSULATED, doubled, events="0.1: u = 2*u"), 1e-6)
        self.solve(SQUARE, initial="u = 0", source=1, stop="mean(u) > 0.3", step=0.1, formats="csv")
        self.assertAlmostEqual(self.summary()["snapshots"][-1]["time"], 0.3, delta=1e-6)


class Accuracy(ExactCase):
    def test_the_estimate_in_space(self):
        exact = DECAY["exact"].removeprefix("u = ")
        integrals = f"error = (u - {exact})^2; size = u^2"
        self.solve(DISC, DECAY, degree=2, integrals=integrals, formats="csv")
        last = self.table("diagnostics.csv")[-1]
        self.solve(DISC, DECAY, degree=2, estimates="automatic")
        ratio = self.summary()["estimated_errors"]["space"] / (last["error"] / last["size"]) ** 0.5
        self.assertTrue(0.7 < ratio < 2, ratio)

    def test_the_estimate_in_time(self):
        logistic = {"equations": "dt(u) = lap(u) + u*(1 - u)", "exact": "u = 1/(1 + exp(-t))", "end": 2}
        self.assert_estimate_is_fair(SQUARE, logistic, refinements=1, step=0.25)

    def test_a_coarse_mesh_is_warned_of(self):
        fine_mode = {"operator": "wave", "initial": "u = cos(6*pi*x)", "degree": 1}
        self.assertIn("Refinements", self.solve(SQUARE, fine_mode, estimates="automatic"))

    def test_the_orders_of_deal_ii_s_methods(self):
        for integrator, order in ("backward-euler", 1), ("crank-nicolson", 2), ("sdirk2", 2):
            with self.subTest(integrator):
                self.assert_order(order, "step", (0.02, 0.01), SQUARE, INSULATED, integrator=integrator)
        wave = {"operator": "wave", "exact": "u = cos(pi*t)*cos(pi*x)", "refinements": 0, "degree": 8, "end": 1.8}
        self.assert_order(4, "step", (0.03, 0.015), SQUARE, wave, integrator="rk4")

    def test_a_comparison_measures_the_error_of_each(self):
        entries = ["Comparison/Integrators=tgm, sdirk2, backward-euler", "Comparison/Time steps=0.02, 0.01"]
        self.solve(SQUARE, INSULATED, flags=entries)
        errors = {row["integrator"]: row["error"] for row in self.table("comparison.csv")}
        self.assertLess(errors["tgm"], 1e-7)
        # The mode's amplitude after 20 implicit Euler steps, against the norm of the whole solution.
        exact = exp(-0.2 * pi**2)
        expected = ((1 + 0.01 * pi**2) ** -20 - exact) / (2 + exact**2) ** 0.5
        self.assertAlmostEqual(errors["backward-euler"] / expected, 1, delta=0.05)


class Checkpoints(ExactCase):
    def test_a_run_resumes_on_any_ranks(self):
        (self.folder / "square.msh").write_text(gmsh_text(2, True))
        triangles = {"dimension": 2, "file": "square.msh", "refinements": 3}
        wave = {"operator": "wave", "exact": "u = cos(pi*t)*cos(pi*x)", "end": 0.8}
        for mesh in SQUARE, triangles:
            shutil.rmtree(self.output, ignore_errors=True)
            whole = self.error(mesh, wave)
            for first, second in (1, 3), (3, 1):
                self.solve(mesh, wave, end=0.3, checkpoints=0.3, ranks=first)
                self.assertAlmostEqual(self.error(mesh, wave, resume="true", ranks=second), whole, delta=1e-7)

    def test_another_mesh_is_refused(self):
        self.solve(SQUARE, INSULATED, checkpoints=0.2)
        self.assert_refused("Refinements", SQUARE, INSULATED, resume="true", refinements=2, end=0.4)


class Refusals(ExactCase):
    def test_what_needs_a_box_is_named(self):
        for words, changes in [
            ("'fourier' needs a box", {"equations": "dt(u) = -fourier(u, k)"}),
            ("'white' or 'wiener' needs a box", {"source": "white(1)", "step": 0.1}),
            ("order above 2", {"equations": "dt(u) = -lap(lap(u))"}),
            ("'fdm' needs a box", {"integrator": "fdm"}),
            ("Grid/Points.*for a box", {"points": 12}),
            ("Spectra.*need a box", {"spectra": "true"}),
        ]:
            with self.subTest(words):
                self.assert_refused(words, SQUARE, **changes)

    def test_unknown_ids_are_refused_with_those_that_exist(self):
        self.assert_refused("no boundary with the id 4. It has 0, 1, 2, 3", SQUARE, conditions="4: u = 0")
        self.assert_refused("no material with the id 2. It has 0", SQUARE, coefficient="if(material == 2, 1, 3)")

    def test_a_list_of_the_wrong_length_is_refused(self):
        box = {"shape": "subdivided_hyper_rectangle", "arguments": "2 : 0, 0 : 1, 1 : true"}
        self.assert_refused("must have 2 entries", SQUARE, box)
        self.assert_refused("knows no shape 'disc'", SQUARE, shape="disc")
        self.assert_refused("must have 3 entries", SQUARE, shape="simplex", arguments="0, 0; 1, 0")

    def test_a_mesh_too_large_is_refused_before_it_is_made(self):
        self.assert_refused("Refinements.*memory", SQUARE, refinements=20)

    def test_a_damaged_file_is_refused_with_its_place(self):
        whole = gmsh_text(2, False)
        centre = next(line for line in whole.splitlines() if line.startswith("5 0."))
        for words, text in [
            ("Line 10", whole.replace(centre, "5 0.5 half 0")),
            (r"cell.*\(", whole.replace(centre, "5 1.4 0.5 0")),
            ("ends", whole[: len(whole) * 3 // 4]),
        ]:
            with self.subTest(words):
                (self.folder / "square.msh").write_text(text)
                self.assert_refused(words, dimension=2, file="square.msh")
