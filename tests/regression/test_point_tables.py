"""Arrays of point sources from a table."""

import shutil

import numpy as np
from driver_case import PROJECT
from point_case import BOX, ROWS, PointCase


class PointTables(PointCase):
    def test_a_table_is_a_sum_of_deltas(self):
        self.write("x,y,gain,delay", ROWS)
        signals = ("gain", "gain*sin(9*(t - delay))", "gain*exp(-50*(t - delay - 0.3)^2)", "exp(9*i*t)*(gain + i*delay)")
        for boundary in "periodic", "dirichlet, neumann", "open":
            for signal in signals:
                terms = (
                    f"delta(x - {x})*delta(y - {y})*({signal.replace('gain', f'({gain})').replace('delay', str(delay))})"
                    for x, y, gain, delay in ROWS
                )
                with self.subTest((boundary, signal)):
                    expected = self.traces(BOX, boundary=boundary, source=" + ".join(terms))
                    for ranks in (1, 3) if "50" in signal else (1,):
                        table = dict(data="array = array.csv", source=f"points(array, {signal})", ranks=ranks)
                        np.testing.assert_allclose(self.traces(BOX, boundary=boundary, **table), expected, atol=1e-9)

    def test_a_dipole_between_walls(self):
        # The solution of -u'' = delta'(x - 0.7) is x/2 - (x > 0.7), whose moment has a closed form.
        self.write("x", [[0.7]])
        steady = dict(left="-lap(u)", upper=2, boundary="dirichlet", points=33, integrals="m = u*sin(pi*x/2)")
        for dipole in dict(source="dx(delta(x - 0.7))"), dict(source="dx(points(a, 1))", data="a = array.csv"):
            self.assertEqual(self.solve(steady, dipole, end=1, step=1), "")
            self.assertAlmostEqual(self.table("diagnostics.csv")[-1]["m"], -2 / np.pi * np.cos(0.35 * np.pi), delta=1e-12)

    def test_delayed_signals_against_the_green_function(self):
        generator = np.random.default_rng(3)
        rows = generator.uniform((-2, -1, 0), (2, 1, 1), (200, 3))
        self.write("X,GAIN,Delay", rows)
        line = dict(operator="wave", lower=-4, upper=4, boundary="open", points=256, end=8, probes=3.5)
        source = "points(array, gain*dt(exp(-2*(t - 3 - delay)^2)))"
        t, u = self.traces(line, data="array = array.csv", source=source, flags=["Output/Probe interval=0.25"]).T
        expected = sum(gain / 2 * np.exp(-2 * (t - 3 - delay - (3.5 - x)) ** 2) for x, gain, delay in rows)
        np.testing.assert_allclose(u, expected, atol=1e-3)

    def test_time_reversal_takes_the_probes_of_a_run(self):
        # Between two receivers, twice the rate of the reversed traces sends the pulse back.
        self.write("x", [[-3.03], [3.11]])
        line = dict(operator="wave", lower=-4, upper=4, boundary="open", points=256, end=7)
        shape = "exp(-4*(x - 0.5)^2)"
        self.solve(line, initial=f"u = {shape}", probes="array.csv", flags=["Output/Probe interval=0.02"])
        shutil.copy(self.output / "probes.csv", self.folder)
        back = dict(data="array = array.csv, heard = probes.csv", source="points(array, 2*dt(heard(7 - t)))")
        self.solve(line, back, exact=f"u = {shape}", initial=0)
        self.assertLess(self.summary()["errors"]["u"], 1e-3)

    def test_the_example_finds_its_spots(self):
        example = PROJECT / "examples/time_reversal"
        shutil.copy(example / "ring.csv", self.folder)
        spots = "Output/Probes=-1, 0.5; 0.8, 0.9; 0.3, -1; -1, -1.5"
        self.tgm("Output/Plots=false", text=(example / "record.prm").read_text())
        self.tgm("Output/Plots=false", spots, text=(example / "reverse.prm").read_text())
        found = self.table("time_reversal/probes.csv")[-1]
        np.testing.assert_allclose([found[f"u_{k}"] for k in range(4)], [1, 0.7, 0.5, 0], atol=0.03)
