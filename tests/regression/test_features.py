"""A driver that lacks an optional library works without it, and says how to get it."""

import os
import signal
import subprocess
import time
from math import exp, sin

import h5py
import numpy as np
import scipy.io
from driver_case import DriverCase


class BareDriver(DriverCase):
    program = os.environ["BARE_TGM"]
    skips_what_is_lacking = False

    def test_solves(self):
        self.tgm()
        self.assert_snapshot(lambda x, t: exp(-t) * sin(x))

    def test_hdf5_is_refused_before_anything_is_written(self):
        with h5py.File(self.folder / "f.h5", "w", userblock_size=1024) as file:
            file["f"] = [0.0] * 16
        for setting in (
            "Output/Formats=csv, hdf5",
            "Checkpoint/Interval=0.5",
            "Checkpoint/Resume=true",
            "Data=f = f.h5",
        ):
            with self.subTest(setting):
                key = setting.split("=")[0]
                self.assertRegex(self.tgm(setting, status=2).stderr, f"{key}: .*libhdf5")
                self.assertFalse(self.output.exists())

    def test_data_files_name_the_library_that_they_need(self):
        f = np.sin(np.arange(16) * np.pi / 8)
        np.save(self.folder / "f.npy", f)
        self.tgm("Data=f = f.npy", "Equation/Initial values=u = f")
        self.assert_snapshot(lambda x, t: exp(-t) * sin(x))
        np.savez(self.folder / "f.npz", f=f)
        scipy.io.savemat(self.folder / "f.mat", {"f": f})
        scipy.io.netcdf_file(self.folder / "f.nc", "w").close()
        result = self.tgm("Data=a = f.npz, b = f.mat, c = f.nc", status=2)
        self.assertRegex(result.stderr, "(?s)f.npz.*libzip-dev.*libmatio-dev.*libnetcdf-dev")

    def test_a_signal_keeps_the_output_and_says_that_there_is_no_checkpoint(self):
        endless = ("Equation/Source=-u^3", "Time stepping/End time=1e8", "Time stepping/Time step=0.01")
        with subprocess.Popen(
            self.command(*endless), cwd=self.folder, stderr=subprocess.PIPE, text=True
        ) as run:
            while run.poll() is None and not (self.output / "solution-0000.csv").exists():
                time.sleep(0.01)
            run.send_signal(signal.SIGTERM)
            self.assertRegex(run.stderr.read(), "no checkpoint.*libhdf5")
        self.assertEqual((run.returncode, self.summary()["status"]), (1, "interrupted"))
        self.assert_snapshot(lambda x, t: sin(x))

    def test_several_tasks_of_a_launcher_are_refused(self):
        for variables in (
            {"OMPI_COMM_WORLD_SIZE": "2"},
            {"PMI_RANK": "0", "PMI_SIZE": "2"},
            {"PMIX_RANK": "1"},
        ):
            with self.subTest(variables):
                self.assertIn("libopenmpi", self.tgm(status=2, env=os.environ | variables).stderr)
                self.assertFalse(self.output.exists())
        self.tgm(env=os.environ | {"OMPI_COMM_WORLD_SIZE": "1", "PMIX_RANK": "0"})
