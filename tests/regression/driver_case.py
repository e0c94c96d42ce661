"""Runs the driver in a scratch folder."""

import csv
import json
import os
import pathlib
import subprocess
import tempfile
import unittest

PROJECT = pathlib.Path(__file__).resolve().parents[2]
FEATURES = os.environ.get("TGM_FEATURES", "hdf5 mpi netcdf matio libzip mesh p4est trilinos").split()
LIBRARIES = {"hdf5": "HDF5", "netcdf": "libnetcdf", "matio": "libmatio", "libzip": "libzip"}
LACKS = {feature: f"built without {library}" for feature, library in LIBRARIES.items()} | {
    "mesh": "A mesh needs the module",
    "p4est": "deal.II has no p4est",
    "trilinos": "deal.II has no Trilinos",
}

# u = exp(-t)*sin(x)
DECAY = """subsection Grid
  set Points = 16
  set Upper corner = 2*pi
end
subsection Equation
  set Initial values = u = sin(x)
end
subsection Output
  set Plots = false
end
"""


class DriverCase(unittest.TestCase):
    program = os.environ["TGM"]
    skips_what_is_lacking = True

    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = pathlib.Path(scratch.name)
        self.output = self.folder / "output"

    def command(self, *arguments, text=DECAY, name="case.prm", ranks=1):
        """Arguments with '=' are passed to --set."""
        (self.folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        command = [self.program, name]
        if ranks > 1:
            self.need("mpi")
            command[:0] = [os.environ["MPIEXEC"], "-n", str(ranks)]
        for argument in arguments:
            command += ["--set", argument] if "=" in argument else [argument]
        return command

    def tgm(self, *arguments, status=0, env=None, preexec_fn=None, **options):
        result = subprocess.run(
            self.command(*arguments, **options),
            cwd=self.folder,
            capture_output=True,
            text=True,
            check=False,
            env=env,
            preexec_fn=preexec_fn,
            timeout=300,
        )
        self.assert_status(result, status)
        return result

    def assert_refused(self, cause, *settings):
        self.assertRegex(self.tgm(*settings, status=2).stderr, cause)

    def shell(self, script, *arguments, status=0, launcher=(), **options):
        """Runs a script in which "$@" is the driver's command."""
        result = subprocess.run(
            [*launcher, "sh", "-c", script, "sh", *self.command(*arguments, **options)],
            cwd=self.folder,
            capture_output=True,
            text=True,
            check=False,
            timeout=300,
        )
        self.assert_status(result, status)
        return result

    def in_each_task(self, script, *arguments, n_tasks=2, **options):
        """The same under the launcher, with the task's number in $task."""
        self.need("mpi")
        script = "task=${OMPI_COMM_WORLD_RANK:-$PMI_RANK}; " + script
        launcher = (os.environ["MPIEXEC"], "-n", str(n_tasks))
        return self.shell(script, *arguments, launcher=launcher, **options)

    def with_own_mounts(self, script, *arguments, **options):
        """The same where the script may mount what it likes, unseen by other processes."""
        launcher = ("unshare", "--map-root-user", "--mount")
        trial = " ".join(launcher) + " mount -t tmpfs none ."
        if subprocess.run(trial, shell=True, cwd=self.folder, check=False).returncode != 0:
            self.skipTest("This system gives no private mounts.")
        return self.shell("set -e; " + script, *arguments, launcher=launcher, **options)

    def need(self, feature):
        if feature not in FEATURES:
            self.skipTest(f"The driver was built without {feature}.")

    def assert_status(self, result, status):
        for feature, words in LACKS.items():
            if self.skips_what_is_lacking and words in result.stderr:
                self.need(feature)
        self.assertIn(result.returncode, status if isinstance(status, tuple) else (status,), f"{result.args}\n{result.stderr}")

    def summary(self):
        return json.loads((self.output / "summary.json").read_text())

    def table(self, name):
        with open(self.output / name, newline="") as file:
            return [
                {key: cell if key == "integrator" else float(cell) for key, cell in row.items()}
                for row in csv.DictReader(file)
            ]

    def assert_snapshot(self, formula, index=-1, column="u", delta=1e-13):
        snapshot = self.summary()["snapshots"][index]
        rows = self.table(next(name for name in snapshot["files"] if name.endswith(".csv")))
        self.assertTrue(rows)
        for row in rows:
            self.assertAlmostEqual(row[column], formula(row["x"], snapshot["time"]), delta=delta)
