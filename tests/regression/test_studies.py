"""Sweeps and ensembles, against closed forms."""

import csv
import signal
import subprocess
import time
from math import exp, sqrt

from driver_case import DriverCase

# u = a*exp(-E*t)*sin(x)
CONSTANTS = (
    "Constants=D = 1, a = 1, E = 2*D",
    "Equation/Coefficient=E",
    "Equation/Initial values=u = a*sin(x)",
)
SWEEP = (*CONSTANTS, "Sweep/Constants=D = 0.1, 0.2, 1/2; a = 1, 2")
RESUME = "Checkpoint/Resume=true"
# Each point has the mean exp(-t), and the variance (1 - exp(-2t))/2.
NOISE = (
    "Equation/Equations=dt(u) = -u + wiener(1)",
    "Equation/Initial values=u = 1",
    "Time stepping/Time step=0.5",
    "Output/Probes=1",
)


class StudyCase(DriverCase):
    def rows(self):
        with (self.output / "sweep.csv").open() as file:
            return list(csv.DictReader(file))

    def assert_same_on_any_workers(self, settings, names):
        def contents(*more, **options):
            self.tgm(*settings, *more, **options)
            return [(self.output / name).read_text() for name in names]

        alone = contents("Threads=1")
        self.assertEqual(contents("Threads=3"), alone)
        self.assertEqual(contents("Threads=2", ranks=3), alone)

    def stop_when_there_is(self, name, number, settings):
        command = self.command(*settings)
        with subprocess.Popen(command, cwd=self.folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            while not (self.output / name).exists() and process.poll() is None:
                time.sleep(0.002)
            process.send_signal(number)


class Constants(DriverCase):
    def test_those_that_use_a_changed_one_follow(self):
        self.tgm("Constants/D=0.25", *CONSTANTS)
        self.assertAlmostEqual(self.table("diagnostics.csv")[-1]["u_max"], exp(-0.5), delta=1e-13)

    def test_semicolons_separate_them_in_a_study_too(self):
        for study in ("Sweep/Constants=D = 1, 2",), (*NOISE, "Noise/Paths=2"), ("Checkpoint/Wall time=60*D",):
            self.tgm("Constants=D = 1; E = 2*D", *study, "--check")

    def test_refusals(self):
        self.assert_refused("no constant 'd'.*D, a, E", *CONSTANTS, "Constants/d=1")
        self.assert_refused("decimal comma", *CONSTANTS, "Constants/D=0,2")


class Sweeps(StudyCase):
    def test_each_combination_has_a_row_and_a_directory(self):
        self.assertEqual(self.tgm(*SWEEP, "Output/Plots=true").stderr, "")
        rows = self.rows()
        pairs = [(float(row["D"]), float(row["a"])) for row in rows]
        self.assertEqual(pairs, [(d, a) for d in (0.1, 0.2, 0.5) for a in (1, 2)])
        for (d, a), row in zip(pairs, rows):
            self.assertEqual(row["status"], "finished")
            self.assertAlmostEqual(float(row["u_max"]), a * exp(-2 * d), delta=1e-13)
            self.assertLess(float(row["error_time"]) + float(row["error_space"]), 1e-12)
        self.assertEqual(self.table("run-0005/diagnostics.csv")[-1]["u_max"], float(row["u_max"]))
        self.assertEqual((self.output / "sweep.png").read_bytes()[1:4], b"PNG")

    def test_a_failure_is_a_row(self):
        result = self.tgm(
            "Constants=n = 8, a = 1",
            "Grid/Points=n",
            "Equation/Source=u^2",
            "Equation/Initial values=u = a",
            "Sweep/Constants=n = 0, 8; a = 2, 0.5",
        )
        rows = self.rows()
        self.assertEqual([row["status"] for row in rows], ["failed"] * 3 + ["finished"])
        self.assertAlmostEqual(float(rows[3]["u_max"]), 1, delta=1e-5)
        self.assertRegex(result.stderr, r"run-0002 \(n = 8, a = 2\): It failed")

    def test_workers_change_nothing(self):
        self.assert_same_on_any_workers((*SWEEP, "Dimension=2", "Equation/Source=-u^3"), ["sweep.csv"])

    def test_a_killed_sweep_keeps_its_finished_runs(self):
        self.need("hdf5")
        slow = (*SWEEP, "Equation/Source=-u^3", "Time stepping/Time step=2e-5", "Threads=1")
        self.stop_when_there_is("run-0001/row.cbor", signal.SIGKILL, slow)
        first = self.output / "run-0001/summary.json"
        written = first.stat().st_mtime_ns
        self.assert_refused("End time has changed", *slow, RESUME, "Time stepping/End time=2")
        self.tgm(*slow, RESUME)
        self.assertEqual(first.stat().st_mtime_ns, written)
        resumed = self.rows()
        self.tgm(*slow)
        self.assertEqual(resumed, self.rows())

    def test_refusals(self):
        many = ", ".join(map(str, range(101)))
        for values, message in (
            ("d = 1, 2", "no constant 'd'"),
            ("D = 1, 2, a = 3", "Put a ';'"),
            ("D = 1; D = 2", "twice"),
            ("D = 1, two", "'two'"),
            (f"D = {many}; a = {many}", "limit of 10000"),
        ):
            self.assert_refused(message, *CONSTANTS, f"Sweep/Constants={values}")
        self.assert_refused("already a column", *SWEEP, "Output/Integrals=D = u")
        self.assert_refused("Source", *SWEEP, "Equation/Source=v")


class Ensembles(StudyCase):
    def test_means_and_their_errors(self):
        n = 2000
        self.assertEqual(self.tgm(*NOISE, f"Noise/Paths={n}", "Output/Plots=true").stderr, "")
        error = sqrt((1 - exp(-2)) / 2 / n)
        for name, column in (("solution-0001", "u"), ("probes", "u_0"), ("diagnostics", "u_mean")):
            row = self.table(f"{name}.csv")[-1]
            self.assertAlmostEqual(row[column], exp(-1), delta=4 * error)
            self.assertAlmostEqual(row[f"{column}_error"] / error, 1, delta=4 / sqrt(2 * n))

    def test_the_first_path_is_the_run_alone(self):
        self.tgm(*NOISE)
        alone = self.table("probes.csv")[-1]["u_0"]
        self.tgm(*NOISE, "Noise/Paths=2")
        row = self.table("probes.csv")[-1]
        self.assertAlmostEqual(abs(row["u_0"] - alone), row["u_0_error"], delta=1e-14)

    def test_workers_change_nothing(self):
        settings = (*NOISE, "Noise/Paths=50", "Dimension=2", "Output/Probes=1, 1", "Output/Formats=csv")
        self.assert_same_on_any_workers(settings, ["solution-0001.csv", "probes.csv"])

    def test_a_resumed_ensemble_is_the_same(self):
        slow = (*NOISE, "Noise/Paths=300", "Time stepping/Time step=0.002")
        self.tgm(*slow)
        whole = (self.output / "probes.csv").read_text()
        for number in (signal.SIGKILL, signal.SIGTERM):
            (self.output / "ensemble.cbor").unlink()
            self.stop_when_there_is("ensemble.cbor", number, slow)
            self.assertIn("path(s) are finished", self.tgm(*slow, RESUME).stdout)
            self.assertEqual((self.output / "probes.csv").read_text(), whole)
        self.assert_refused("Seed has changed", *slow, RESUME, "Noise/Seed=1")

    def test_a_sweep_of_ensembles(self):
        scaled = ("Constants=s = 1", "Equation/Equations=dt(u) = -u + s*wiener(1)")
        self.tgm(*NOISE, *scaled, "Noise/Paths=20", "Sweep/Constants=s = 1, 3")
        weak, strong = (float(row["u_mean_error"]) for row in self.rows())
        self.assertAlmostEqual(strong / weak, 3, delta=1e-10)

    def test_refusals(self):
        self.assert_refused("neither white nor wiener", "Noise/Paths=2")
        self.assert_refused("limits 1 to", *NOISE, "Noise/Paths=1e7")
        self.assert_refused("another time", *NOISE, "Noise/Paths=2", "Events/Stop when=mean(u) < 0")
        self.assert_refused("'u_error'", *NOISE, "Noise/Paths=2", "Output/Quantities=u_error = u")
