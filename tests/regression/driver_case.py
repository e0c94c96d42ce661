"""Runs the driver in a scratch folder."""

import csv
import json
import os
import pathlib
import subprocess
import tempfile
import unittest

PROJECT = pathlib.Path(__file__).resolve().parents[2]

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
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = pathlib.Path(scratch.name)
        self.output = self.folder / "output"

    def command(self, *arguments, text=DECAY, name="case.prm", ranks=1):
        """Arguments with '=' are passed to --set."""
        (self.folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        command = [os.environ["TGM"], name]
        if ranks > 1:
            launcher = os.environ.get("MPIEXEC", "mpiexec")
            command[:0] = [launcher, "--oversubscribe", "--allow-run-as-root", "-n", str(ranks)]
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
        self.assertEqual(result.returncode, status, result.stderr)
        return result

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
