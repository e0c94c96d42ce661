"""What a run writes."""

import base64
import os
import struct
import xml.etree.ElementTree as ElementTree
import zlib
from math import cos, exp, pi, sin

from driver_case import PROJECT, DriverCase


def vtu_floats(element):
    """Decodes a compressed array of one block: a header of four integers, then the data."""
    data = zlib.decompress(base64.b64decode(element.text.strip()[24:]))
    return struct.unpack(f"{len(data) // 4}f", data)


class Output(DriverCase):
    def test_snapshots_fall_on_their_times(self):
        self.tgm(
            "Time stepping/Time step=0.3",
            "Output/Interval=0.25",
            "Equation/Operator=wave",
            "Output/Time derivatives=true",
        )
        times = [snapshot["time"] for snapshot in self.summary()["snapshots"]]
        self.assertEqual(times, [0, 0.25, 0.5, 0.75, 1])
        for index in range(5):
            self.assert_snapshot(lambda x, t: cos(t) * sin(x), index)
            self.assert_snapshot(lambda x, t: -sin(t) * sin(x), index, "dt_u")

    def test_first_snapshot_of_a_zero_state(self):
        for dimension in (1, 2, 3):
            self.tgm(
                f"Dimension={dimension}",
                "Equation/Initial values=0",
                "Equation/Source=1",
                "Output/Formats=csv",
            )
            self.assert_snapshot(lambda x, t: t, 0)
            self.assert_snapshot(lambda x, t: t, 1)

    def test_snapshots_leave_the_trajectory_alone(self):
        for integrator in ("tgm", "fdm"):
            run = ("Equation/Source=exp(cos(x-t))", f"Time stepping/Integrator={integrator}")
            self.tgm(*run)
            plain = self.table("solution-0001.csv")
            self.tgm(*run, "Output/Interval=0.333")
            self.assertEqual(self.table("solution-0004.csv"), plain)

    def test_saved_parameters_reproduce_the_run(self):
        self.tgm("Constants=w = 1/3", "Equation/Source=cos(x)*tanh(w*t)")
        first = self.table("solution-0001.csv")
        (self.output / "solution-0001.csv").unlink()
        self.tgm(text=(self.output / "parameters.prm").read_text())
        self.assertEqual(self.table("solution-0001.csv"), first)

    def test_probes_are_read_at_every_step(self):
        self.tgm("Output/Probes=0.3; 2", "Time stepping/Time step=0.1")
        rows = self.table("probes.csv")
        self.assertEqual(len(rows), 11)
        for row in rows:
            self.assertAlmostEqual(row["u_0"], exp(-row["t"]) * sin(0.3), delta=1e-14)
            self.assertAlmostEqual(row["u_1"], exp(-row["t"]) * sin(2), delta=1e-14)

    def test_vtu_covers_an_uneven_grid(self):
        self.tgm("Dimension=3", "Grid/Points=9, 6, 4", "Equation/Initial values=u = sin(x+2*y+z)")
        piece = ElementTree.parse(self.output / "solution-0001.vtu").find(".//Piece")
        self.assertEqual(int(piece.get("NumberOfCells")), 8 * 5 * 3)
        xyz = vtu_floats(piece.find("Points/DataArray"))
        points = list(zip(xyz[0::3], xyz[1::3], xyz[2::3]))
        values = vtu_floats(piece.find("PointData/DataArray[@Name='u']"))
        for (x, y, z), value in zip(points, values, strict=True):
            self.assertAlmostEqual(value * exp(6), sin(x + 2 * y + z), delta=1e-5)
        places = {tuple(round(c * 36 / (2 * pi)) for c in point) for point in points}
        self.assertEqual(len(places), 9 * 6 * 4)
        self.assertIn("solution-0001.vtu", (self.output / "solution.pvd").read_text())

    def test_blow_up_fails_with_its_time_and_no_nan(self):
        result = self.tgm(
            "Time stepping/Integrator=fdm",
            "Time stepping/Time step=1",
            "Time stepping/End time=1000",
            "Output/Interval=100",
            "Output/Probes=1",
            status=1,
        )
        self.assertIn("0.0771", result.stderr)  # (2*pi/16)^2/2
        self.assertRegex(result.stderr, r"finite.*t = \d+")
        self.assertGreater(len(self.summary()["snapshots"]), 1)
        for file in self.output.glob("*.csv"):
            self.assertNotRegex(file.read_text(), "nan|inf")

    def test_unwritable_file_fails(self):
        (self.output / "solution-0001.csv").mkdir(parents=True)
        self.assertIn("solution-0001.csv", self.tgm(status=1).stderr)
        self.assertEqual(len(self.summary()["snapshots"]), 1)

    def test_directory_name_stays_text(self):
        self.output = self.folder / "a 'b' `touch c` @d \"e\" é"
        self.tgm(f"Output/Directory={self.output}", "Output/Plots=true")
        self.assertEqual((self.output / "solution.png").read_bytes()[1:4], b"PNG")
        self.assertEqual(list(self.folder.rglob("c")), [])

    def test_scripts_are_written_without_gnuplot(self):
        result = self.tgm(
            "Output/Plots=true", "Comparison/Integrators=tgm, fdm", env={**os.environ, "PATH": "/none"}
        )
        self.assertEqual(result.stderr.count("gnuplot"), 1)
        self.assertEqual(len(list(self.output.glob("*.gp"))), 3)

    def test_every_example_runs_and_draws(self):
        files = sorted((PROJECT / "parameter_files").glob("*.prm"))
        self.assertTrue(files)
        for file in files:
            with self.subTest(file.name):
                self.output = self.folder / file.stem
                self.tgm(f"Output/Directory={self.output}", text=file.read_text())
                for script in self.output.glob("*.gp"):
                    self.assertTrue(script.with_suffix(".png").exists())
                self.assertTrue((self.output / "solution.png").exists())

    def test_two_thirds_rule_drops_the_high_harmonic(self):
        # One Euler step of u_t = u^2, where u^2 = (1 + cos(6x))/2 and 6 is past 16/3.
        run = (
            "Equation/Coefficient=0",
            "Equation/Initial values=u = cos(3*x)",
            "Equation/Source=u^2",
            "Time stepping/Time step=1",
            "Time stepping/TGM/Nonlinear scheme=etd1",
        )
        self.tgm(*run)
        self.assert_snapshot(lambda x, t: cos(3 * x) + cos(3 * x) ** 2)
        self.tgm(*run, "Time stepping/TGM/Dealiasing=two-thirds")
        self.assert_snapshot(lambda x, t: cos(3 * x) + 0.5)
