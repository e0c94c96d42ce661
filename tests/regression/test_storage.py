"""What a run asks of its disk, and what is left when the disk fails it."""

import fcntl
import os
import pathlib
import re
import subprocess

import h5py
import numpy as np
from driver_case import DriverCase

RESUME = ("Checkpoint/Resume=true", "Checkpoint/Interval=0.1")


class Storage(DriverCase):
    def test_only_the_first_rank_touches_the_directory(self):
        self.need("hdf5")
        # Each rank's part of a field takes several messages.
        settings = (*RESUME, "Dimension=2", "Grid/Points=600, 500", "Output/Formats=hdf5, vtu")
        settings += ("Output/Error estimates=none", "Output/Probes=1, 2")
        settings += ("Equation/Initial values=u = sin(x + y)", "Time stepping/Time step=0.1")
        script = 'mkdir -p $task; cp case.prm $task; cd $task; exec "$@"'
        self.in_each_task(script, *settings, "Time stepping/End time=0.2")
        result = self.in_each_task(script, *settings, "Time stepping/End time=0.3")
        self.assertIn("from the checkpoint, at t = 0.1", result.stdout)
        self.assertEqual(os.listdir(self.folder / "1"), ["case.prm"])
        with h5py.File(self.folder / "0/output/solution-0002.h5") as file:
            expected = np.exp(-0.6) * np.sin(np.add.outer(file["y"], file["x"]))
            np.testing.assert_allclose(file["u"], expected, atol=1e-13)

    def test_a_run_waits_for_the_lock_on_a_regular_file(self):
        self.output.mkdir()
        with open(self.output / ".lock", "w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            with subprocess.Popen(self.command(), cwd=self.folder, stdout=subprocess.PIPE) as run:
                while not run.stdout.readline().startswith(b"Growth"):
                    self.assertIsNone(run.poll())
                self.assertRaises(subprocess.TimeoutExpired, run.wait, 0.5)
                self.assertEqual(os.listdir(self.output), [".lock"])
                fcntl.flock(lock, fcntl.LOCK_UN)
                run.communicate()
        self.assertEqual(run.returncode, 0)
        self.assertFalse((self.output / ".lock").exists())

    def test_a_temporary_name_is_never_written_through(self):
        self.output.mkdir()
        (self.folder / "kept").write_text("whole")
        os.link(self.folder / "kept", self.output / ".solution-0000.csv.part")
        self.tgm()
        self.assertEqual((self.folder / "kept").read_text(), "whole")

    def test_a_checkpoint_with_a_lost_write_replaces_nothing(self):
        disk = pathlib.Path(os.environ["TGM_PLUGINS"]) / "libforgetful_disk.so"
        if not disk.exists():
            self.skipTest("This system cannot preload a library.")
        settings = (*RESUME, "Grid/Points=1000", "Equation/Source=-u^3")
        self.tgm(*settings, "Time stepping/End time=0.05")
        before = (self.output / "checkpoint.h5").read_bytes()
        losing = os.environ | {"LD_PRELOAD": str(disk), "LOST_SIZE": str(8 * 1000)}
        result = self.tgm(*settings, env=losing, status=1)
        self.assertRegex(result.stderr, "checkpoint.h5': It does not read back")
        self.assertEqual((self.output / "checkpoint.h5").read_bytes(), before)

    def test_ten_times_the_run_writes_at_most_15_times_as_much(self):
        if not os.path.exists("/proc/self/io"):
            self.skipTest("This system does not count a process's writes.")

        def written(end, *settings):
            directory = f"Output/Directory={len(os.listdir(self.folder))}"
            settings += (directory, f"Time stepping/End time={end}", "Time stepping/Time step=0.01")
            result = self.shell('"$@" && cat /proc/$$/io', *settings)
            return int(re.search(r"wchar: (\d+)", result.stdout)[1])

        probes = "Output/Probes=" + "; ".join(str(k / 10) for k in range(50))
        for settings in (
            ("Output/Interval=0.1", "Output/Formats=csv, vtu, hdf5"),
            ("Output/Interval=0.01", "Output/Formats=none", "Output/Diagnostics=true"),
            (*RESUME, probes, "Output/Interval=0.05", "Equation/Source=u - u^3"),
        ):
            with self.subTest(settings):
                self.assertLess(written(10, *settings), 15 * written(1, *settings))

    def test_a_full_disk_keeps_the_rows_and_says_failed(self):
        script = (
            "mkdir -p disk; mount -t tmpfs -o size=100k none disk; rm -rf output; "
            'status=0; "$@" || status=$?; cp -r disk output; exit $status'
        )
        endless = ("Output/Directory=disk", "Time stepping/End time=90", "Output/Formats=none")
        for name, settings in (
            ("probes.csv", ("Output/Probes=1; 2",)),
            ("diagnostics.csv", ("Output/Diagnostics=true", "Output/Interval=0.01")),
        ):
            with self.subTest(name):
                settings += (*endless, "Time stepping/Time step=0.01")
                result = self.with_own_mounts(script, *settings, status=1)
                self.assertIn("No space left", result.stderr)
                self.assertEqual(self.summary()["status"], "failed")
                self.assertIn("No space left", self.summary()["failure"])
                self.assertEqual(list(self.output.glob(".*")), [])
                self.assertTrue((self.output / name).read_text().endswith("\n"))
                rows = self.table(name)
                self.assertGreater(len(rows), max(100, len(self.summary()["snapshots"]) - 1))
                times = 0.01 * np.arange(len(rows))
                last = [list(row.values())[-1] for row in rows]
                np.testing.assert_allclose(last, last[0] * np.exp(-times), rtol=1e-10)
