"""comparison.csv for the paper's experiments, against the figures in docs/method.md."""

from math import exp, inf, isnan, log2

from driver_case import PROJECT, DriverCase


class Comparison(DriverCase):
    def compare(self, name):
        text = (PROJECT / "parameter_files" / name).read_text()
        self.tgm("Output/Directory=output", "Output/Plots=false", text=text)
        return {(row["integrator"], row["time_step"]): row for row in self.table("comparison.csv")}

    def assert_figures(self, rows, step, tgm, fdm, fdm_in_time):
        self.assertAlmostEqual(rows["tgm", step]["error"] / tgm, 1, delta=1e-4)
        self.assertAlmostEqual(rows["fdm", step]["error"] / fdm, 1, delta=2e-3)
        self.assertAlmostEqual(rows["fdm", step]["time_error"] / fdm_in_time, 1, delta=2e-3)

    def assert_orders(self, rows, step, fdm):
        for name, order in {"tgm": 2, "fdm": fdm, "rk4": 4, "crank-nicolson": 2}.items():
            self.assertAlmostEqual(rows[name, step]["order"], order, delta=0.1)

    def test_no_step_is_longer_than_the_run(self):
        self.tgm("Comparison/Integrators=crank-nicolson", "Comparison/Time steps=5, 2, 0.5")
        orders = [row["order"] for row in self.table("comparison.csv")]
        self.assertTrue(isnan(orders[1]))
        self.assertAlmostEqual(orders[2], log2((exp(-1) - 1 / 3) / (exp(-1) - 0.36)), delta=1e-5)

    def test_wave(self):
        rows = self.compare("wave.prm")
        self.assert_figures(rows, 0.01, 1.7528e-3, 6.35e-2, 3.50e-3)
        self.assert_orders(rows, 0.001, fdm=2)

    def test_diffusion(self):
        rows = self.compare("diffusion.prm")
        self.assert_figures(rows, 0.001, 1.1155e-3, 7.17e-2, 3.94e-2)
        self.assert_orders(rows, 0.0001, fdm=1)
        self.assertEqual(rows["rk4", 0.01]["error"], inf)
        self.assertLess(rows["tgm", 0.01]["error"], 1)
