"""Media that vary, open sides, point sources and receivers."""

from math import cos, exp, pi, sin, sqrt

import numpy as np
from example_case import ExampleCase

STEP = "Time stepping/Time step"
END = "Time stepping/End time"
WAVE = "Equation/Operator=wave"
# u = sin(3t) exp(cos x)
DRIVEN = (
    WAVE,
    "Grid/Points=48",
    "Equation/Coefficient=1.5 + sin(x)",
    "Equation/Source=-(9/(1.5 + sin(x))^2 + sin(x)^2 - cos(x))*exp(cos(x))*sin(3*t)",
    "Equation/Initial values=dt(u) = 3*exp(cos(x))",
    f"{END}=5",
    f"{STEP}=2.5",
)


def driven(x, t):
    return sin(3 * t) * exp(cos(x))


def open_box(dimension, points, boundary="open"):
    return (
        WAVE,
        f"Dimension={dimension}",
        f"Grid/Points={points}",
        "Grid/Lower corner=-4",
        "Grid/Upper corner=4",
        f"Grid/Boundary={boundary}",
        "Output/Formats=csv",
    )


class Media(ExampleCase):
    def quiet(self, *settings, **options):
        self.assertEqual(self.tgm(*settings, **options).stderr, "")

    def last(self, column="u"):
        return np.array([row[column] for row in self.table(self.summary()["snapshots"][-1]["files"][0])])

    def test_refusals_name_the_place(self):
        for settings, words in {
            (WAVE, "Equation/Coefficient=1 + cos(x)"): r"speed must be above 0.* is 0 at x = 3\.14",
            ("Equation/Coefficient=cos(x)",): r"not negative.* at x = 1\.96",
            ("Equation/Coefficient=1 + t",): "vary in space only",
            ("Grid/Boundary=open",): "carries none along x",
            (WAVE, "Grid/Boundary=open", "Equation/Source=delta(x - 7)"): "outside the box",
            ("Equation/Source=delta(t - 1)",): r"as in delta\(x - 1\)",
            ("Equation/Coefficient=2 + cos(x)", "Time stepping/Integrator=crank-nicolson"): "rk4",
            ("Equation/Operator=general", "Equation/Left hand side=x*dt(u) - lap(u)"): "must not vanish",
        }.items():
            self.assertRegex(self.tgm(*settings, status=2).stderr, words)

    def test_what_is_left_of_a_decay_keeps_its_digits(self):
        self.quiet(
            "Grid/Points=33",
            "Equation/Operator=general",
            "Equation/Left hand side=dt(u) + dx(u) + (20 + sin(x))*u",
            "Equation/Initial values=u = 1",
            "Equation/Exact solution=u = exp(-20*t + cos(x) - cos(x - t))",
            f"{END}=5",
            f"{STEP}=5",
        )
        self.assertLess(self.summary()["errors"]["u"], 1e-8)

    def test_a_point_source_that_has_left_the_box_does_nothing(self):
        for boundary in "open", "dirichlet":
            self.tgm(
                *open_box(1, 41, boundary),
                "Equation/Initial values=u = 0",
                "Equation/Source=delta(x - t)*exp(-(t - 11)^2)",
                "Output/Error estimates=none",
                f"{END}=13",
                f"{STEP}=0.25",
            )
            self.assertLess(abs(self.last()).max(), 1e-15)

    def test_a_pulse_across_an_open_side_needs_a_larger_box(self):
        pulse = (
            *open_box(1, 100),
            "Equation/Initial values=u = exp(-(x - 3)^2)",
            "Equation/Exact solution=u = (exp(-(x - 3 - t)^2) + exp(-(x - 3 + t)^2))/2",
            f"{END}=2",
        )
        warnings = self.tgm(*pulse).stderr
        self.assertRegex(warnings, "on an open side in x.*Use a box that holds all of it")
        self.assertNotIn("coarse", warnings)
        self.quiet(*pulse, "Grid/Upper corner=8")
        self.assertLess(self.summary()["errors"]["u"], 1e-4)

    def test_a_medium_from_data(self):
        speeds = (f"{2 * pi * k / 48!r},{1.5 + sin(2 * pi * k / 48)!r}\n" for k in range(48))
        (self.folder / "c.csv").write_text("x,c\n" + "".join(speeds))
        self.quiet(*DRIVEN, "Data=c = c.csv", "Equation/Coefficient=c", "Output/Interval=0.7")
        for index in (3, -1):
            self.assert_snapshot(driven, index, delta=1e-9)

    def test_tolerances_and_baselines(self):
        cubic = DRIVEN[3] + " + (sin(3*t)*exp(cos(x)))^3 - u^3"
        self.quiet(*DRIVEN, cubic, "Time stepping/Tolerance=1e-6")
        self.assert_snapshot(driven, delta=1e-5)
        self.tgm(*DRIVEN, "Comparison/Integrators=fdm, rk4", "Comparison/Time steps=0.01, 0.005")
        orders = [row["order"] for row in self.table("comparison.csv")]
        self.assertAlmostEqual(orders[1], 2, delta=0.1)
        self.assertAlmostEqual(orders[3], 4, delta=0.1)

    def test_waves_leave_and_stay_away(self):
        # It has no mean, and so leaves no wake.
        pulse = "Equation/Initial values=u = lap(exp(-2*((x - 1)^2 + y^2)))/8"
        medium = "Equation/Coefficient=1 - exp(-x^2 - (y - 1)^2)/3"
        self.quiet(*open_box(2, 40), pulse, medium, f"{END}=800", "Output/Interval=100", "Grid/Layer points=10")
        peaks = [max(row["u_max"], -row["u_min"]) for row in self.table("diagnostics.csv")]
        self.assertLess(max(peaks[1:]), 1e-4)
        self.assertLess(peaks[-1], 1.1 * peaks[1])

    def test_a_spherical_wave(self):
        ball = "Equation/Initial values=u = exp(-x^2 - y^2 - z^2)"
        self.quiet(*open_box(3, 20), ball, f"{END}=7", "Grid/Layer points=10")
        r = np.sqrt(sum(self.last(axis) ** 2 for axis in "xyz")) + 1e-9
        exact = ((r - 7) * np.exp(-((r - 7) ** 2))) / (2 * r)
        self.assertLess(np.abs(self.last() - exact).max(), 1e-4)

    def test_a_channel_with_open_ends(self):
        run = (
            *open_box(2, "48, 5", "open, neumann"),
            "Equation/Initial values=u = exp(-2*x^2)",
            "Output/Integrals=energy = (dt(u)^2 + dx(u)^2)/16",
            f"{END}=4",
        )
        for ranks in (1, 3):
            self.quiet(*run, ranks=ranks)
            self.assert_snapshot(lambda x, t: (exp(-2 * (x - t) ** 2) + exp(-2 * (x + t) ** 2)) / 2, delta=1e-5)
            # Half of each pulse is still inside.
            first, last = (row["energy"] for row in self.table("diagnostics.csv"))
            self.assertAlmostEqual(first, sqrt(pi) / 2, delta=1e-8)
            self.assertAlmostEqual(last / first, 0.5, delta=1e-4)

    def test_point_sources(self):
        for boundary, shape in (("periodic", cos), ("neumann", cos), ("dirichlet", sin)):
            self.quiet(
                f"Grid/Boundary={boundary}",
                "Equation/Initial values=0",
                "Equation/Source=2*delta(2*x - 2.6)",
                "Grid/Points=256",
                f"Output/Integrals=moment = u*{shape.__name__}(x)",
            )
            moment = self.table("diagnostics.csv")[-1]["moment"]
            self.assertAlmostEqual(moment, shape(1.3) * (1 - exp(-1)), delta=1e-13)
        self.quiet(
            "Equation/Initial values=0",
            "Equation/Source=delta(x - 2*t)",
            "Grid/Points=256",
            "Output/Integrals=moment = u*cos(x)",
        )
        moving = (cos(2) + 2 * sin(2) - exp(-1)) / 5
        self.assertAlmostEqual(self.table("diagnostics.csv")[-1]["moment"], moving, delta=1e-10)

    def test_receivers_do_not_shorten_the_step(self):
        places = [0.3 + 0.5 * k for k in range(12)]
        (self.folder / "line.csv").write_text("name,x\n" + "".join(f"r,{x}\n" for x in places))
        for medium in ((), ("Equation/Coefficient=1", DRIVEN[3].replace("(1.5 + sin(x))", "1"))):
            self.quiet(*DRIVEN, *medium)
            plain = self.table("solution-0001.csv")
            self.quiet(*DRIVEN, *medium, "Output/Probes=line.csv", "Output/Probe interval=0.3", "Output/Plots=true")
            self.assertEqual(self.table("solution-0001.csv"), plain)
            rows = self.table("probes.csv")
            self.assertEqual([round(row["t"], 9) for row in rows], [round(0.3 * k, 9) for k in range(17)] + [5])
            for row in rows:
                for k, x in enumerate(places):
                    self.assertAlmostEqual(row[f"u_{k}"], driven(x, row["t"]), delta=1e-9)
            self.assertIn("with image", (self.output / "probes.gp").read_text())

    def test_statistics(self):
        self.quiet(*DRIVEN, f"{END}=2*pi", "Output/Statistics=max, min, rms", "Output/Probe interval=pi/30")
        for row in self.table("statistics.csv"):
            peak = exp(cos(row["x"]))
            for column, expected in (("u_max", peak), ("u_min", -peak), ("u_rms", peak / sqrt(2))):
                self.assertAlmostEqual(row[column], expected, delta=1e-9)

    def test_a_resumed_run_keeps_its_layers_and_tallies(self):
        run = (
            *open_box(2, "24, 20"),
            "Grid/Layer points=6",
            "Equation/Coefficient=1 + exp(-x^2)/4",
            "Equation/Source=exp(-x^2 - y^2)*tanh(t)*sin(2*t)",
            "Equation/Initial values=0",
            f"{STEP}=0.25",
            "Output/Probes=1, 1; 3, -2",
            "Output/Probe interval=0.1",
            "Output/Statistics=rms, max",
            "Output/Error estimates=none",
            "Checkpoint/Interval=1",
        )

        def outcome():
            tables = (self.table(name) for name in ("probes.csv", "statistics.csv"))
            return np.array([*self.last(), *(v for t in tables for row in t for v in row.values())])

        self.tgm(*run, f"{END}=7")
        unbroken = outcome()
        for ranks in 1, 3:
            self.tgm(*run, f"{END}=5")
            self.tgm(*run, f"{END}=7", "Checkpoint/Resume=true", ranks=ranks)
            self.assertLessEqual(np.abs(outcome() - unbroken).max(), 1e-10)

        run += ("Time stepping/TGM/Source rule=gauss",)
        self.tgm(*run, f"{END}=7")
        unbroken = outcome()
        for ranks, tolerance in ((1, 0), (3, 1e-11)):
            self.tgm(*run, f"{END}=5")
            self.tgm(*run, f"{END}=7", "Checkpoint/Resume=true", ranks=ranks)
            self.assertLessEqual(np.abs(outcome() - unbroken).max(), tolerance)

    def test_the_composite_keeps_its_heat(self):
        self.run_example("composite")
        self.assertAlmostEqual(self.table("diagnostics.csv")[-1]["heat"], pi / 40, delta=1e-10)

    def test_the_share_that_tunnels(self):
        self.run_example("tunnelling")
        # The transmission of a sech^2 barrier, over the packet's wave numbers.
        k = np.linspace(1.5, 4.5, 601)
        through = np.sinh(pi * k) ** 2 / (np.sinh(pi * k) ** 2 + np.cosh(pi / 2 * sqrt(35)) ** 2)
        weights = np.exp(-8 * (k - 3) ** 2)
        last = self.table("diagnostics.csv")[-1]
        self.assertAlmostEqual(last["passed"] / last["probability"], np.average(through, weights=weights), delta=2e-3)

    def test_the_first_arrivals_in_the_layers(self):
        self.run_example("layers", copied=["receivers.csv"])
        rows = self.table("probes.csv")
        for receiver in (10, 30):
            arrival = max(rows, key=lambda row, k=receiver: abs(row[f"u_{k}"]))["t"]
            distance = np.hypot(0.2 + 0.06 * receiver - 1.5, 0.1)
            self.assertAlmostEqual(arrival, 0.25 + distance / 1.7, delta=0.04)

    def test_the_lens_focuses(self):
        self.run_example("lens")
        self.assertGreater(np.abs(self.snapshot(-1, "u")).max(), 1.1)
