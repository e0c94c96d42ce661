"""A run that is stopped and resumed gives what an unbroken one gives."""

import fcntl
import json
import os
import random
import shutil
import signal
import subprocess
import time
import zlib
from math import cos, sin

import h5py
import numpy as np
from driver_case import PROJECT, DriverCase

RESUME = ("Checkpoint/Resume=true", "Checkpoint/Interval=0.2")
WATCHED = ("Output/Formats=csv", "Output/Interval=0.25", "Output/Integrals=mass = u^2")
NONLINEAR = (
    *WATCHED,
    "Dimension=2",
    "Grid/Points=12, 10",
    "Equation/Source=u - u^3 + cos(x - t)",
    "Equation/Initial values=u = noise(1)",
    "Output/Probes=1, 2",
)
WAVE = (*WATCHED, "Equation/Operator=wave", "Output/Time derivatives=true")


class CheckpointCase(DriverCase):
    def setUp(self):
        self.need("hdf5")
        super().setUp()

    def unbroken(self, *settings):
        self.tgm(*settings, "Output/Directory=unbroken")

    def assert_as_unbroken(self, exactly=True):
        unbroken = self.folder / "unbroken"
        expected = json.loads((unbroken / "summary.json").read_text())
        for key in ("snapshots", "steps", "status"):
            self.assertEqual(self.summary()[key], expected[key])
        for file in unbroken.glob("*.csv"):
            paths = (self.output / file.name, file)
            if exactly:
                self.assertEqual(*(path.read_text() for path in paths), file.name)
            else:
                tables = (np.loadtxt(path, delimiter=",", skiprows=1) for path in paths)
                np.testing.assert_allclose(*tables, atol=1e-12, err_msg=file.name)
        self.assertEqual(list(self.output.glob(".*")), [])


class Extension(CheckpointCase):
    def test_each_kind_of_run_to_the_last_bit(self):
        for settings in (
            NONLINEAR,
            (*WAVE, "Equation/Source=cos(x)*sin(3*t)"),
            (*WAVE, "Equation/Source=cos(x)*tanh(t)"),
            (*WAVE, "Equation/Source=exp(cos(x - t))", "Time stepping/Integrator=crank-nicolson"),
            (*WAVE, "Equation/Source=cos(x)*t", "Time stepping/Integrator=fdm"),
        ):
            with self.subTest(settings[-1]):
                for name in ("output", "unbroken"):
                    shutil.rmtree(self.folder / name, ignore_errors=True)
                # The first end falls within a step.
                settings += ("Time stepping/Time step=0.03",)
                self.unbroken(*settings)
                self.tgm(*settings, *RESUME, "Time stepping/End time=0.5")
                self.tgm(*settings, *RESUME)
                self.assert_as_unbroken()

    def test_adaptive_steps(self):
        settings = (*NONLINEAR, "Time stepping/Time step=0.25", "Time stepping/Tolerance=1e-9")
        self.unbroken(*settings)
        self.tgm(*settings, *RESUME, "Time stepping/End time=0.5")
        self.tgm(*settings, *RESUME)
        self.assert_as_unbroken()

    def test_a_source_that_is_split_anew(self):
        # Its factor is scaled by its peak, which moves with the end time.
        source = "Equation/Source=exp(t + i*x)"
        settings = (source, "Equation/Initial values=0", "Time stepping/TGM/Source rule=gauss")
        self.tgm(*settings, *RESUME)
        self.tgm(*settings, *RESUME, "Time stepping/End time=2")
        self.assert_snapshot(lambda x, t: np.sinh(t) * cos(x), column="u_re", delta=1e-12)

    def test_other_ranks_and_another_step(self):
        self.unbroken(*NONLINEAR)
        self.tgm(*NONLINEAR, *RESUME, "Time stepping/End time=0.25", ranks=3)
        self.tgm(*NONLINEAR, *RESUME, "Time stepping/End time=0.5", ranks=2)
        self.tgm(*NONLINEAR, *RESUME)
        self.assert_as_unbroken(exactly=False)
        self.tgm(*NONLINEAR, *RESUME, "Time stepping/End time=1.1", "Time stepping/Time step=0.04")
        times = [row["t"] for row in self.table("probes.csv")]
        np.testing.assert_allclose(times[-5:], [0.99, 1, 1.04, 1.08, 1.1])

    def test_another_step_adds_no_step_for_rounding(self):
        self.tgm(*RESUME, "Output/Probes=1", "Time stepping/End time=0.31")
        self.tgm(*RESUME, "Output/Probes=1", "Time stepping/Time step=0.1")
        self.assertEqual(len(self.table("probes.csv")), 31 + 7)

    def test_another_integrator_takes_the_last_snapshots_again(self):
        self.unbroken(*WAVE, "Time stepping/Integrator=fdm")
        self.tgm(*WAVE, *RESUME)
        self.tgm(*WAVE, *RESUME, "Time stepping/Integrator=fdm")
        self.assert_as_unbroken(exactly=False)

    def test_another_integrator_takes_over_merged_steps_from_the_start(self):
        fdm = (*WAVE, "Time stepping/Integrator=fdm")
        self.unbroken(*fdm)
        self.tgm(*WAVE, *RESUME, "Time stepping/End time=0.5")
        exact = self.table("solution-0002.csv")
        self.tgm(*fdm, *RESUME)
        self.assertEqual(self.table("solution-0002.csv"), exact)
        last = (self.folder / name / "solution-0004.csv" for name in ("output", "unbroken"))
        tables = (np.loadtxt(path, delimiter=",", skiprows=1) for path in last)
        np.testing.assert_allclose(*tables, atol=1e-12)

    def test_observers_that_are_off_for_a_while_lose_nothing(self):
        settings = (*RESUME, "Output/Interval=0.5", "Output/Probes=1", "Output/Plots=true")
        self.tgm(*settings)
        self.tgm(*settings, "Output/Formats=none", "Time stepping/End time=2")
        self.tgm(*settings, "Time stepping/End time=3")
        rows = self.table("diagnostics.csv")
        self.assertEqual([row["t"] for row in rows], [0, 0.5, 1, 2, 2.5, 3])
        for row in rows:
            self.assertAlmostEqual(row["u_max"], np.exp(-row["t"]), delta=1e-14)
        # The picture starts after the gap.
        peaks = np.fromfile(self.output / "space-time.bin", np.float32)[4::16]
        np.testing.assert_allclose(peaks, np.exp(-np.linspace(2, 3, len(peaks))), rtol=0.02)

    def test_a_finished_run_stays_as_it_is(self):
        self.unbroken(*NONLINEAR)
        for _ in range(2):
            self.tgm(*NONLINEAR, *RESUME)
            self.assert_as_unbroken()


class History(CheckpointCase):
    SETTINGS = (*WATCHED, "Equation/Source=-u^3", "Output/Probes=1; 2", "Output/Statistics=max")

    def stop_at(self, snapshot, *settings):
        """Makes the run fail there, so that its last checkpoint is one on the way."""
        obstacle = self.output / f"solution-{snapshot:04}.csv"
        obstacle.mkdir(parents=True)
        self.tgm(*self.SETTINGS, *RESUME, *settings, status=1)
        obstacle.rmdir()

    def test_all_that_grows_comes_back(self):
        settings = ("Output/Plots=true", "Time stepping/End time=2")
        self.unbroken(*self.SETTINGS, *settings)
        for snapshot in (3, 7):
            self.stop_at(snapshot, *settings)
            # A run may be killed while it adds to the history.
            with open(self.output / "checkpoint.history", "r+b") as history:
                history.seek(0, os.SEEK_END)
                history.write(b"observers/probes 0 0 99\nhalf")
        self.tgm(*self.SETTINGS, *RESUME, *settings)
        self.assert_as_unbroken()
        films = (self.folder / name / "space-time.bin" for name in ("output", "unbroken"))
        self.assertEqual(*(film.read_bytes() for film in films))
        self.assertFalse((self.output / "checkpoint.history").exists())
        with h5py.File(self.output / "checkpoint.h5") as file:
            self.assertEqual(file.attrs["format_version"], 1)

    def test_a_damaged_history_is_refused_and_a_fresh_run_keeps_it(self):
        self.stop_at(3)
        history = self.output / "checkpoint.history"
        whole = history.read_bytes()
        for damaged in (whole[:-1], whole.replace(b"0.1", b"0.2", 1)):
            history.write_bytes(damaged)
            self.assertIn("checkpoint.history", self.tgm(*self.SETTINGS, *RESUME, status=2).stderr)
        self.tgm()
        self.assertEqual((self.output / "checkpoint-old-1.history").read_bytes(), damaged)


class Plans(CheckpointCase):
    # FFTW measures on a grid of this size, and finds other plans than it would estimate.
    SETTINGS = (
        "Dimension=2",
        "Grid/Points=768, 132",
        "Equation/Source=-u^3",
        "Equation/Initial values=u = noise(1)",
        "Time stepping/Time step=1e-4",
        "Time stepping/End time=4e-4",
        "Output/Formats=hdf5",
        "Output/Error estimates=none",
    )

    def with_cache(self, name, *settings):
        cache = {"XDG_CACHE_HOME": str(self.folder / name)}
        self.tgm(*self.SETTINGS, *settings, env=os.environ | cache)

    def assert_resumes_exactly(self, first_cache):
        self.with_cache(first_cache, "Output/Directory=unbroken")
        self.with_cache(first_cache, *RESUME, "Time stepping/End time=3e-4")
        self.with_cache("empty", *RESUME)
        with (
            h5py.File(self.folder / "unbroken/solution-0001.h5") as unbroken,
            h5py.File(self.output / "solution-0002.h5") as resumed,
        ):
            np.testing.assert_array_equal(resumed["u"], unbroken["u"])
        self.assertFalse((self.folder / "empty").exists())

    def test_measured_plans_come_from_the_checkpoint(self):
        # As if a run were suspended while it plans.
        (self.folder / "cache/tgm").mkdir(parents=True)
        with open(self.folder / "cache/tgm/lock", "w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            self.assert_resumes_exactly("cache")
        self.assertEqual(len(list(self.folder.glob("cache/tgm/fftw-wisdom-*"))), 1)

    def test_runs_that_can_keep_no_cache_agree(self):
        self.assert_resumes_exactly("case.prm")

    def test_a_check_writes_no_cache(self):
        self.with_cache("cache", "--check")
        self.assertFalse((self.folder / "cache").exists())


class Kills(CheckpointCase):
    LONG = (*NONLINEAR, "Time stepping/End time=120", "Time stepping/Tolerance=1e-8", "Threads=1")

    def stop_after(self, n_snapshots, delay, number, *settings, ranks=1):
        """Sends a signal after so many more snapshots, and returns the status."""
        command = self.command(*self.LONG, *settings, ranks=ranks)
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        count = len(list(self.output.glob("solution-*"))) + n_snapshots
        with subprocess.Popen(command, cwd=self.folder, **quiet) as run:
            awaited = self.output / f"solution-{count:04}.csv"
            while not awaited.exists() and run.poll() is None:
                time.sleep(0.001)
            time.sleep(delay)
            run.send_signal(number)
        return run.returncode

    def test_kills_at_seeded_moments(self):
        self.unbroken(*self.LONG)
        generator = random.Random(7)
        for count in generator.sample(range(30), 6):
            status = self.stop_after(count, generator.uniform(0, 0.01), signal.SIGKILL, *RESUME)
            self.assertEqual(status, -signal.SIGKILL)
            for snapshot in self.summary()["snapshots"]:
                self.assertEqual(len(self.table(snapshot["files"][0])), 120)
        self.tgm(*self.LONG, *RESUME)
        self.assert_as_unbroken()

    def test_signals_write_a_checkpoint(self):
        self.unbroken(*self.LONG)
        for count, number in ((3, signal.SIGTERM), (40, signal.SIGINT)):
            self.assertEqual(self.stop_after(count, 0, number, RESUME[0]), 1)
            self.assertEqual(self.summary()["status"], "interrupted")
            with h5py.File(self.output / "checkpoint.h5") as file:
                self.assertGreaterEqual(file.attrs["time"], 0.25 * (count - 1))
        self.tgm(*self.LONG, RESUME[0])
        self.assert_as_unbroken()

    def test_ranks_resume_to_the_last_bit(self):
        short = ("Time stepping/End time=10", "Checkpoint/Interval=1", RESUME[0])
        self.tgm(*self.LONG, short[0], "Output/Directory=unbroken", ranks=2)
        self.stop_after(9, 0, signal.SIGKILL, *short, ranks=2)
        self.assertIn("from the checkpoint", self.tgm(*self.LONG, *short, ranks=2).stdout)
        self.assert_as_unbroken()


class WallTime(CheckpointCase):
    # So short that each run stops at its first chance.
    SPENT = "Checkpoint/Wall time=1e-9"

    def test_a_run_stops_with_a_checkpoint_and_goes_on(self):
        settings = (*NONLINEAR, "Time stepping/Time step=0.03")
        self.unbroken(*settings, "Checkpoint/Wall time=3600")
        self.assertIn("Checkpoint/Wall time", self.tgm(*settings, self.SPENT, status=1).stderr)
        self.assertEqual(self.summary()["status"], "interrupted")
        self.assertIn("from the checkpoint", self.tgm(*settings, RESUME[0]).stdout)
        self.assert_as_unbroken()

    def test_an_endless_run_ends(self):
        endless = ("Time stepping/Time step=0.01", "Time stepping/End time=1e8", "Checkpoint/Wall time=1")
        self.tgm(*NONLINEAR[3:7], *endless, "Output/Error estimates=none", ranks=2, status=1)
        self.assertTrue((self.output / "checkpoint.h5").exists())

    def test_studies_stop_too(self):
        for study in (
            ("Constants=a = 1", "Equation/Source=-a*u^3", "Sweep/Constants=a = 1, 2, 3"),
            ("Equation/Source=white(1)", "Noise/Paths=3"),
        ):
            shutil.rmtree(self.output, ignore_errors=True)
            self.assertRegex(self.tgm(*study, self.SPENT, status=1).stderr, "Wall time.*To go on")
            self.tgm(*study, RESUME[0])

    def test_late_statistics_are_warned_of(self):
        self.tgm(*NONLINEAR, *RESUME, "Time stepping/End time=0.5")
        self.assertIn("only the rest of the run", self.tgm(*NONLINEAR, *RESUME, "Output/Statistics=max").stderr)


class Refusals(CheckpointCase):
    def setUp(self):
        super().setUp()
        self.settings = ("Constants=a = 2, b = 3", "Equation/Source=a*u", *RESUME)
        self.tgm(*self.settings)
        self.file = self.output / "checkpoint.h5"
        self.bytes = self.file.read_bytes()

    def test_changes_are_refused_by_name(self):
        for key, value, named in (
            ("Grid/Points", "32", "Grid/Points"),
            ("Grid/Upper corner", "4*pi", "Grid/Upper corner"),
            ("Equation/Coefficient", "1 + 1e-15", "Equation/Coefficient"),
            ("Constants", "a = 2.5", "Equation/Source"),
            ("Output/Probes", "1", "Output/Probes"),
            ("Output/Time derivatives", "true", "Output/Time derivatives"),
            ("Time stepping/End time", "0.5", "Time stepping/End time"),
        ):
            result = self.tgm(*self.settings, f"{key}={value}", status=2)
            self.assertRegex(result.stderr, f"{named}[:,] .*checkpoint")
        self.assertEqual(self.file.read_bytes(), self.bytes)
        self.tgm(*self.settings, "Constants=a = 4/2", "Equation/Source=a * u")

    def test_a_series_may_grow_but_not_change(self):
        settings = ("Data=f = f.csv", "Equation/Source=f(t)", "Output/Directory=driven", *RESUME)
        for values, status in (("0123", 0), ("01234", 0), ("02234", 2)):
            rows = "".join(f"{t},{value}\n" for t, value in enumerate(values))
            (self.folder / "f.csv").write_text("t,value\n" + rows)
            result = self.tgm(*settings, status=status)
        self.assertRegex(result.stderr, "Data: .*checkpoint")

    def test_changed_files_are_refused(self):
        for number, (settings, text, named) in enumerate(
            (
                (("Data=f = f.csv", "Equation/Initial values=u = f"), "f\n" + "{0}\n" * 16, "'f'"),
                (("Data=f = f.csv", "Equation/Initial values=u=f(t)"), "t,f\n0,{0}\n1,0\n", "'f'"),
                (("Output/Probes=f.csv",), "x\n{0}\n", "table of points"),
            )
        ):
            settings += (*RESUME, f"Output/Directory={number}")
            for value, status in ((1, 0), (2, 2), (1, 0)):
                (self.folder / "f.csv").write_text(text.format(value))
                result = self.tgm(*settings, status=status)
                self.assertEqual(f"{named} has changed" in result.stderr, status == 2)

    def test_a_table_of_probes_may_move(self):
        for name in "here.csv", "there.csv":
            (self.folder / name).write_text("x\n1\n")
            self.tgm(*self.settings, "Output/Directory=b", f"Output/Probes={name}")

    def test_data_may_not_turn_complex_fields_real(self):
        settings = ("Data=f = f.h5", "Equation/Initial values=u = f", "Output/Directory=b", *RESUME)
        for value, status in ((1j, 0), (1.0, 2)):
            with h5py.File(self.folder / "f.h5", "w") as file:
                file["f"] = np.full(16, value)
            result = self.tgm(*settings, status=status)
        self.assertIn("holds complex fields", result.stderr)

    def test_damage_is_refused_and_left_alone(self):
        self.assertEqual(self.bytes[-16:].decode(), f"TGMCRC32{zlib.crc32(self.bytes[:-16]):08x}")
        generator = random.Random(3)
        damaged = [b"", self.bytes[:-1]]
        for place in generator.sample(range(len(self.bytes)), 3):
            damaged.append(bytearray(self.bytes))
            damaged[-1][place] ^= 4
        for content in damaged:
            self.file.write_bytes(content)
            self.assertIn("damaged", self.tgm(*self.settings, status=2).stderr)
            self.assertEqual(self.file.read_bytes(), content)

    def test_a_fresh_run_keeps_the_old_checkpoint(self):
        self.assertIn("checkpoint-old-1.h5", self.tgm().stderr)
        self.assertEqual((self.output / "checkpoint-old-1.h5").read_bytes(), self.bytes)


class Fixtures(DriverCase):
    """What a format stored must open for ever. Never make these files anew."""

    def test_format_1(self):
        self.assert_goes_on("format-1")

    def test_format_2(self):
        self.assert_goes_on("format-2")

    def assert_goes_on(self, name):
        fixture = PROJECT / "tests/regression/fixtures" / name
        shutil.copytree(fixture, self.output)
        text = (fixture / "input.prm").read_text()
        result = self.tgm("Time stepping/End time=2", "Checkpoint/Resume=true", text=text)
        self.assertIn("from the checkpoint", result.stdout)
        snapshots = self.summary()["snapshots"]
        self.assertEqual([snapshot["time"] for snapshot in snapshots], [0, 0.5, 1, 1.5, 2])
        self.assertEqual(snapshots[2]["files"], ["solution-0002.h5"])
        with h5py.File(self.output / "solution-0004.h5") as file:
            expected = cos(4) * np.outer(np.sin(file["y"]), np.cos(file["x"]))
            np.testing.assert_allclose(file["u"], expected, atol=1e-8)
        probes = self.table("probes.csv")
        self.assertEqual(len(probes), self.summary()["steps"] + 1)
        self.assertEqual(probes[0]["t"], 0)
        for row in probes:
            self.assertAlmostEqual(row["u_0"], cos(2 * row["t"]) * cos(1) * sin(2), delta=1e-8)
        energies = [row["energy"] for row in self.table("diagnostics.csv")]
        np.testing.assert_allclose(energies, [2 * np.pi**2] * 5, rtol=1e-7)
