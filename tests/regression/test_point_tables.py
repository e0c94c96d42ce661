"""Arrays of point sources from a table."""

import shutil
from itertools import product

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

    def test_impulses_between_walls_are_their_series(self):
        # On [0, pi], the derivative p of an impulse at a has the coefficient (-1)^p 2/pi f^(p)(a) for each mode f.
        n, place, probes = 8, 0.7, np.array([0.2, 1.5, 2.9])
        self.write("x", [[place]])
        line = dict(left="dt(u)", upper="pi", points=n + 1, end=1, step=1, probes="; ".join(map(str, probes)))
        for lower, upper, order in product(("u", "dx(u)"), ("u", "dx(u)"), range(3)):
            k = np.arange(n + 1) if lower == upper else np.arange(n) + 0.5
            phase = -np.pi / 2 if lower == "u" else 0
            # The first and the last cosine count half, and the last has no slope on the grid.
            weights = np.where(k == 0, 0.5, np.where(k == n, 0.5 * (lower != "u" and order != 1), 1))
            coefficients = weights * 2 / np.pi * (-k) ** order * np.cos(k * place + phase + order * np.pi / 2)
            expected = np.cos(np.outer(probes, k) + phase) @ coefficients
            walls = dict(lower_x=f"{lower} = 0", upper_x=f"{upper} = 0")
            for impulse, data in (f"delta(x - {place})", ""), ("points(a, 1)", "a = array.csv"):
                with self.subTest((lower, upper, order, impulse)):
                    found = self.traces(line, walls, source=f"dx({impulse}, {order})", data=data)[-1, 1:]
                    np.testing.assert_allclose(found, expected, atol=1e-11)

    def test_the_laplacian_of_a_table_between_walls(self):
        self.write("x,y,gain,delay", ROWS)
        box = dict(BOX, lower_x="u = 0", upper_x="dx(u) = 0", lower_y="u = 0", upper_y="u = 0")
        deltas = " + ".join(f"({gain})*delta(x - {x})*delta(y - {y})" for x, y, gain, _ in ROWS)
        found = self.traces(box, data="array = array.csv", source="lap(points(array, gain))*sin(t)")
        np.testing.assert_allclose(found, self.traces(box, source=f"lap({deltas})*sin(t)"), atol=1e-9)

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
