"""Linear waves with sources g(x) f(t), which are one series whatever f is."""

import numpy as np
from exact_case import ExactCase

BUMP = "exp(-2*((x - 0.3)^2 + y^2))"
LENS = "1 + exp(-(x - 1)^2 - y^2)/2"
BOX = dict(dimension=2, operator="wave", coefficient=LENS, lower=-4, upper=4, points=54, boundary="open", end=3)
# Each has F'' = f.
HISTORIES = {
    "a kink at the start": ("3*t - sin(3*t)", "9*sin(3*t)"),
    "values and a velocity": ("cos(2*t + 1)", "-4*cos(2*t + 1)"),
    "a jump": ("if(t > 1.234, (t - 1.234)^2, 0)", "if(t > 1.234, 2, 0)"),
    "faster than the grid": ("sin(200*t)", "-40000*sin(200*t)"),
    "a narrow window": ("max(t - 1, 0)^2 - max(t - 1.0001, 0)^2", "2*(t > 1)*(t < 1.0001)"),
    "a narrow pulse": (
        "(t - 2)*(1 + erf(1000*(t - 2))) + exp(-1e6*(t - 2)^2)/(1000*sqrt(pi))",
        "2000*exp(-1e6*(t - 2)^2)/sqrt(pi)",
    ),
}
RICKER = "(1 - 2*(3*(t - 1.5))^2)*exp(-(3*(t - 1.5))^2)"
SHOT = dict(BOX, points=40, source=f"delta(x + 1)*delta(y - 0.33)*{RICKER}", end=8, probes="2.5, 1; -3, -2.1")
STEPS = ("Time stepping/TGM/Source rule=gauss", "Time stepping/TGM/Nodes=8", "Time stepping/Time step=0.125")


def manufactured(history, shape=BUMP, speed=LENS):
    factor, acceleration = history
    exact = f"{shape}*({factor})"
    return dict(
        exact=f"u = {exact}",
        initial=f"u = {exact}; dt(u) = dt({exact})",
        source=f"{shape}*({acceleration})/({speed})^2 - lap({shape})*({factor})",
    )


class Shots(ExactCase):
    def assert_is_shot(self, expected=True):
        self.assertEqual("the whole run is one series" in self.result.stdout, expected, self.result.stdout)

    def array(self, name):
        return np.array([list(row.values()) for row in self.table(name)])

    def files(self, *names):
        snapshots = [snapshot["files"][0] for snapshot in self.summary()["snapshots"]]
        return [self.array(name) for name in (*names, *snapshots)]

    def assert_alike(self, found, expected, share):
        self.assertEqual([array.shape for array in found], [array.shape for array in expected])
        for own, other in zip(found, expected):
            np.testing.assert_allclose(own, other, rtol=0, atol=share * np.abs(other[:, -1]).max() + 1e-12)

    def test_any_function_of_time_is_exact(self):
        for name, history in HISTORIES.items():
            for boundary in "open", "periodic", "dirichlet, open":
                with self.subTest((name, boundary)):
                    # There the velocity's wave and the source's, each 70 times the solution, cancel.
                    within = 5e-7 if name == "faster than the grid" else 2e-8
                    self.assertLess(self.error(BOX, manufactured(history), boundary=boundary), within)
                    self.assert_is_shot(boundary != "periodic" or "(t - " in history[0])

    def test_probes_snapshots_and_rates_on_the_way_are_exact(self):
        flags = ("Output/Probe interval=0.07", "Output/Interval=0.4", "Output/Time derivatives=true")
        self.error(BOX, manufactured(HISTORIES["a jump"]), probes="0.5, 0.2", formats="csv", flags=flags)
        self.assert_is_shot()
        time, value = self.array("probes.csv").T
        np.testing.assert_allclose(value, np.exp(-0.16) * np.maximum(time - 1.234, 0) ** 2, atol=2e-8)
        for snapshot in self.summary()["snapshots"]:
            x, y, u, rate = self.array(snapshot["files"][0]).T
            shape, age = np.exp(-2 * ((x - 0.3) ** 2 + y**2)), max(snapshot["time"] - 1.234, 0)
            np.testing.assert_allclose(u, shape * age**2, atol=2e-8)
            np.testing.assert_allclose(rate, shape * 2 * age, atol=2e-8)

    def test_probes_without_an_interval_follow_the_steps(self):
        self.solve(SHOT, step=0.25)
        self.assert_is_shot()
        np.testing.assert_allclose(self.array("probes.csv")[:, 0], np.arange(33) / 4)

    def test_a_point_in_space_sends_its_signal(self):
        pulse = "exp(-(2*(t - 2))^2)"
        space = dict(BOX, dimension=3, coefficient=1, lower=-2, upper=2, points=28, end=7, probes="1.1, 0.9, -0.8")
        self.solve(space, source=f"delta(x)*delta(y)*delta(z)*{pulse}", flags=["Output/Probe interval=0.1"], ranks=2)
        time, value = self.array("probes.csv").T
        distance = np.linalg.norm([1.1, 0.9, 0.8])
        np.testing.assert_allclose(4 * np.pi * distance * value, np.exp(-4 * (time - 2 - distance) ** 2), atol=3e-3)

    def test_it_agrees_with_steps_in_all_outputs(self):
        flags = ("Output/Probe interval=0.125", "Output/Interval=4", "Output/Statistics=max, rms")
        smooth = dict(source=f"{BUMP}*{RICKER}", integrals="energy = dt(u)^2", formats="csv")
        names = "probes.csv", "statistics.csv", "integrals.csv"
        for sides in {}, dict(upper_y="u = 0"), dict(boundary="open, neumann"):
            with self.subTest(sides):
                self.solve(SHOT, smooth, sides, flags=flags + STEPS)
                self.assert_is_shot(False)
                expected = self.files(*names)
                self.solve(SHOT, smooth, sides, flags=flags, ranks=3)
                self.assert_is_shot()
                self.assert_alike(self.files(*names), expected, 1e-4)

    def test_points_with_their_own_signals_are_the_sum_of_their_deltas(self):
        rows = [(np.cos(k), np.sin(2 * k), 0.05 * k) for k in range(40)]
        (self.folder / "array.csv").write_text("x,y,delay\n" + "".join(f"{x},{y},{d}\n" for x, y, d in rows))
        signal = "if(t > {0}, sin(4*(t - {0})), 0)*exp(-(t - {0})^2/9)"
        common = dict(BOX, points=32, formats="csv")
        flags = ("Output/Time derivatives=true",)
        self.solve(common, data="array = array.csv", source=f"points(array, {signal.format('delay')})", flags=flags)
        self.assert_is_shot()
        found = self.files()
        deltas = " + ".join(f"delta(x - {x})*delta(y - {y})*{signal.format(d)}" for x, y, d in rows)
        self.solve(common, source=deltas, tolerance=1e-8, flags=flags + STEPS[:1])
        self.assert_alike(found, self.files(), 1e-4)

    def test_a_recorded_signal_is_followed_between_its_samples(self):
        times = np.linspace(0, 3, 3001)
        samples = "".join(f"{t},{1000. * (k == 1500)}\n" for k, t in enumerate(times))
        (self.folder / "spike.csv").write_text("t,f\n" + samples)
        line = dict(operator="wave", boundary="open", lower=-4, upper=4, points=64, end=3, data="f = spike.csv")
        # After a unit impulse the line has risen by half the shape's integral.
        exact = "u = (erf(2*(x + t - 1.5)) - erf(2*(x - t + 1.5)))*sqrt(pi)/8"
        self.solve(line, source="exp(-4*x^2)*f(t)", initial=0, exact=exact)
        self.assert_is_shot()
        self.assertLess(self.summary()["errors"]["u"], 1e-6)

    def test_a_wave_far_longer_than_the_layer_leaves(self):
        line = dict(operator="wave", boundary="open", lower=-4, upper=4, points=64, end=400, probes=3)
        for flags in (), ("Time stepping/TGM/Source rule=gauss", "Time stepping/Time step=5"):
            self.solve(line, source="exp(-4*x^2)*dt(exp(-((t - 200)/40)^2))", flags=("Output/Probe interval=5", *flags))
            time, value = self.array("probes.csv").T
            # The shape's width lowers the peak by 8e-5.
            np.testing.assert_allclose(value * 4 / np.sqrt(np.pi), np.exp(-(((time - 203) / 40) ** 2)), atol=1e-4)

    def test_a_singular_source_is_left_to_the_steps(self):
        self.assertIn("singular", self.solve(SHOT, source=f"{BUMP}*log(1 - t)", step=0.1, status=1))
        self.assert_is_shot(False)

    def test_layers_stay_stable_over_a_hundred_crossings(self):
        for dimension, points in (1, 32), (2, 24), (3, 8):
            for flags in (), STEPS[:1]:
                with self.subTest((dimension, flags)):
                    box = dict(dimension=dimension, operator="wave", boundary="open", points=points, end=100, step=25)
                    flags += ("Output/Interval=25", "Grid/Layer points=6")
                    self.solve(box, initial="u = noise(1)", integrals="norm = dt(u)^2", flags=flags)
                    _, first, *later = (row["norm"] for row in self.table("diagnostics.csv"))
                    self.assertLess(later[-1], first + 1e-20)

    def test_layers_stay_stable_beside_walls(self):
        for dimension, points, boundary, walls in (
            (2, 24, "open", dict(upper_y="u = 0")),
            (2, 24, "open", dict(lower_x="u = 0")),
            (2, 24, "open", dict(lower_x="dx(u) = 0", upper_y="u = 0")),
            (2, 24, "open, dirichlet", {}),
            (2, 24, "open, neumann", dict(lower_y="dy(u) = 0", upper_y="u = 0")),
            (3, 8, "open", dict(upper_z="u = 0")),
        ):
            for flags in (), STEPS[:1]:
                with self.subTest((boundary, walls, flags)):
                    box = dict(dimension=dimension, operator="wave", boundary=boundary, points=points, end=100, step=25)
                    flags += ("Output/Interval=25", "Grid/Layer points=6")
                    self.solve(box, walls, initial="u = noise(1)", integrals="norm = u^2", flags=flags)
                    first, *later = (row["norm"] for row in self.table("diagnostics.csv"))
                    self.assertLess(max(later), first)

    def test_an_interrupted_series_goes_on_where_it_was(self):
        long = dict(SHOT, points=150, end=25, formats="csv", estimates="none")
        flags = ("Output/Probe interval=0.5", "Output/Interval=10")
        self.solve(long, flags=flags)
        expected = self.files("probes.csv")
        n_runs = 1
        self.solve(long, flags=(*flags, "Checkpoint/Wall time=1e-9"), status=1)
        while self.summary()["status"] == "interrupted" and n_runs < 20:
            n_runs += 1
            self.solve(long, resume="true", flags=(*flags, "Checkpoint/Wall time=1e-9"), status=(0, 1))
        self.assertTrue(2 < n_runs < 20, n_runs)
        self.assert_alike(self.files("probes.csv"), expected, 0)
        self.solve(long, flags=(*flags, "Checkpoint/Wall time=1e-9"), status=1)
        self.solve(long, resume="true", flags=flags, ranks=2)
        self.assert_alike(self.files("probes.csv"), expected, 1e-10)

    def test_it_is_extended_and_handed_to_steps_and_back(self):
        flags = ("Output/Probe interval=0.25",)
        self.solve(SHOT, flags=flags)
        expected = self.files("probes.csv")
        for first, second, share in ((), (), 1e-6), (STEPS, (), 2e-3), ((), STEPS, 2e-3):
            with self.subTest((first, second)):
                self.solve(SHOT, end=4, checkpoints=4, flags=flags + first)
                self.solve(SHOT, resume="true", flags=flags + second)
                self.assert_is_shot(not first and not second)
                self.assert_alike(self.files("probes.csv"), expected, share)
