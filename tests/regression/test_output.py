"""What a run writes."""

import os
import re
import resource
import shutil
import subprocess
import sys
import time
import xml.etree.ElementTree as ElementTree
from math import cos, exp, pi, sin

import h5py
import meshio
import numpy as np
from driver_case import DECAY, PROJECT, DriverCase

PEAK = """import os, sys
print(os.wait4(os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0)[2].ru_maxrss)"""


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
        mesh = meshio.read(self.output / "solution-0001.vtu")
        self.assertEqual(len(mesh.cells_dict["hexahedron"]), 8 * 5 * 3)
        expected = np.sin(mesh.points @ [1, 2, 1])
        np.testing.assert_allclose(mesh.point_data["u"].ravel() * exp(6), expected, atol=1e-5)
        self.assertEqual(len(np.unique(np.rint(mesh.points * 18 / pi), axis=0)), 9 * 6 * 4)
        # Neighbours share their corners, which come in VTK's order.
        self.assertEqual(len(mesh.points), 9 * 6 * 4)
        corners = mesh.points[mesh.cells_dict["hexahedron"]] * [9, 6, 4] / (2 * pi)
        cube = [(x, y, z) for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]
        np.testing.assert_allclose(corners - corners[:, :1], [cube] * len(corners), atol=1e-5)
        self.assertIn("solution-0001.vtu", (self.output / "solution.pvd").read_text())

    def test_vtu_of_a_line_and_of_an_axis_with_one_point(self):
        for points, kind, n_cells in (("20000", "line", 19999), ("5, 1", "quad", 4)):
            dimension = f"Dimension={len(points.split())}"
            self.tgm(dimension, f"Grid/Points={points}", "Output/Formats=vtu")
            mesh = meshio.read(self.output / "solution-0000.vtu")
            self.assertEqual(len(mesh.cells_dict[kind]), n_cells)
            np.testing.assert_allclose(mesh.point_data["u"], np.sin(mesh.points[:, 0]), atol=1e-6)

    def test_vti_holds_the_columns_of_the_csv(self):
        for points, ranks in (("7", 1), ("7, 4", 3), ("7, 4, 5", 3)):
            shape = [int(n) for n in points.split(",")]
            grid = (f"Dimension={len(shape)}", f"Grid/Points={points}", "Grid/Lower corner=-1")
            noisy = "Equation/Initial values=u = noise(1) + i*noise(2)"
            self.tgm(*grid, noisy, "Output/Formats=csv, vti, vtu", ranks=ranks)
            table = np.genfromtxt(self.output / "solution-0001.csv", delimiter=",", names=True)
            header, rest = (self.output / "solution-0001.vti").read_bytes().split(b'<AppendedData encoding="raw">\n_')
            image = ElementTree.fromstring(header + b"</VTKFile>").find("ImageData")
            self.assertEqual([int(n) + 1 for n in image.get("WholeExtent").split()[1::2]], [*shape, 1, 1][:3])
            for axis, n, first, step in zip("xyz", shape, image.get("Origin").split(), image.get("Spacing").split()):
                np.testing.assert_allclose(float(first) + float(step) * np.arange(n), np.unique(table[axis]))
            arrays = image.findall("Piece/PointData/DataArray")
            self.assertEqual([array.get("Name") for array in arrays], ["u_re", "u_im"])
            for array in arrays:
                offset = int(array.get("offset"))
                self.assertEqual(np.frombuffer(rest, "u8", 1, offset)[0], 8 * len(table))
                np.testing.assert_array_equal(np.frombuffer(rest, "f8", len(table), offset + 8), table[array.get("Name")])
            self.assertIn("solution-0001.vti", (self.output / "solution-vti.pvd").read_text())
        self.tgm("Output/Formats=vti")
        self.assertIn("solution-0001.vti", (self.output / "solution.pvd").read_text())

    def test_memory_estimate_is_between_the_peak_and_twice_it(self):
        (self.folder / "probes.txt").write_text("x\n" + "0.5\n" * 1000)
        plane = ("Dimension=2", "Grid/Points=512", "Time stepping/End time=0.004", "Time stepping/Time step=0.001")
        cubic = (*plane, "Equation/Source=u - u^3")
        probes = ("Output/Probes=probes.txt", "Output/Probe interval=0.001")
        air_and_water = "Equation/Left hand side=dt(u,2)/R - dx(dx(u)/R) - dy(dy(u)/R)".replace("R", "if({0}, 1, 1000)")
        for settings in (
            ("Dimension=3", "Grid/Points=128"),
            cubic,
            (*cubic, "Time stepping/TGM/Dealiasing=padding", "Output/Statistics=max"),
            (*plane, "Equation/Source=white(1)"),
            (*plane, "Equation/Operator=wave", "Grid/Boundary=open"),
            (*plane, "Time stepping/Integrator=crank-nicolson"),
            (*cubic, "Grid/Points=512, 128", "Grid/Basis=fourier, legendre", "Grid/Boundary=periodic, dirichlet"),
            (*plane, "Grid/Points=128", "Grid/Basis=legendre", "Grid/Boundary=neumann", "Equation/Operator=wave"),
            (*plane, "Grid/Points=128", "Equation/Coefficient=if(x < y, 1, 2)"),
            (*plane, "Grid/Points=128", "Equation/Operator=general", air_and_water.format("x < y")),
            (*plane, "Equation/Operator=general", air_and_water.format("y < 0.4")),
            probes,
            (*probes, "Checkpoint/Interval=0.5"),
            (*cubic, "Output/Error estimates=full"),
            (*plane, "Grid/Points=256", "Equation/Operator=wave", "Grid/Boundary=open", "Output/Error estimates=full"),
            (*plane, "Output/Error estimates=full", "Equation/Initial values=u = sin(x)*cos(y)"),
        ):
            command = self.command("Threads=1", "Output/Error estimates=sampled", *settings)
            # A program inherits its parent's peak, so a small one starts it.
            printed = subprocess.check_output([sys.executable, "-S", "-c", PEAK, *command], cwd=self.folder)
            stated, used = float(re.search(rb"about (\S+) MB", printed)[1]), int(printed.split()[-1]) * 1.024e-3
            self.assertTrue(used <= stated <= 2 * used, (settings, stated, used))

    def test_vtu_warns_of_what_single_precision_loses(self):
        plane = ("Dimension=2", "Equation/Initial values=u = 1")
        for lost, settings in (
            ("'u' at t = 0", ["Equation/Initial values=u = 1e40"]),
            ("'u' at t = 0", ["Equation/Initial values=u = 1e-40"]),
            ("the points along y", ["Grid/Lower corner=0, 1e8", "Grid/Upper corner=1, 1e8 + 1"]),
        ):
            self.assertEqual(self.tgm(*plane, *settings).stderr.count(f"cannot hold {lost}"), 1)

    def test_times_far_from_zero(self):
        run = ("Dimension=2", "Time stepping/Start time=2^30", "Time stepping/End time=2^30 + 2^-9")
        self.tgm(*run, "Output/Interval=2^-10")
        series = ElementTree.parse(self.output / "solution.pvd").iter("DataSet")
        times = [float(item.get("timestep")) for item in series]
        self.assertEqual(times, [2**30 + k / 1024 for k in range(3)])
        self.assertIn("rounding", self.tgm(*run, "Output/Interval=1e-7", status=2).stderr)

    def test_hdf5_holds_the_columns_of_the_csv(self):
        for points in ("7", "7, 4", "7, 4, 3"):
            shape = tuple(int(n) for n in points.split(","))[::-1]
            self.tgm(
                f"Dimension={len(shape)}",
                f"Grid/Points={points}",
                "Equation/Operator=wave",
                "Equation/Initial values=u = noise(1) + i*noise(2)",
                "Output/Formats=csv, hdf5",
                "Output/Time derivatives=true",
            )
            table = np.genfromtxt(self.output / "solution-0001.csv", delimiter=",", names=True)
            with h5py.File(self.output / "solution-0001.h5") as file:
                self.assertEqual(file.attrs["time"], 1)
                self.assertCountEqual(file, table.dtype.names)
                for name in ("u_re", "u_im", "dt_u_re", "dt_u_im"):
                    np.testing.assert_array_equal(file[name], table[name].reshape(shape))
                for name in "xyz"[: len(shape)]:
                    np.testing.assert_array_equal(file[name], np.unique(table[name]))
            index = ElementTree.parse(self.output / "solution.xdmf")
            self.assertEqual([item.get("Value") for item in index.iter("Time")], ["0", "1"])
            for item in index.iterfind(".//DataItem[@Format='HDF']"):
                name, dataset = item.text.split(":")
                with h5py.File(self.output / name) as file:
                    # ParaView wants a field to have the mesh's shape, and a mesh two axes.
                    row = ["1"] if len(shape) == 1 and dataset != "/x" else []
                    sizes = [str(n) for n in file[dataset].shape]
                    self.assertEqual(item.get("Dimensions").split(), row + sizes)

    def test_full_disk_leaves_only_whole_files(self):
        def limit():
            resource.setrlimit(resource.RLIMIT_FSIZE, (30000, 30000))

        for setting in ("Formats=csv", "Formats=hdf5", "Formats=vtu", "Formats=none"):
            with self.subTest(setting):
                self.output = self.folder / setting[8:]
                result = self.tgm(
                    f"Output/Directory={self.output}",
                    f"Output/{setting}",
                    "Dimension=2",
                    "Grid/Points=128",
                    "Equation/Initial values=u = noise(1)",
                    "Checkpoint/Interval=0.5",
                    status=1,
                    preexec_fn=limit,
                )
                self.assertRegex(result.stderr, r"^Error: Cannot write .*: File too large.\n$")
                self.assertEqual(self.summary()["status"], "failed")
                names = [file.name for file in self.output.iterdir()]
                self.assertNotRegex(" ".join(names), "solution-|checkpoint|part")

    def test_directory_that_cannot_be_made_fails(self):
        self.assertIn("case.prm/a", self.tgm("Output/Directory=case.prm/a", status=1).stderr)

    def test_files_of_others_are_left_alone(self):
        self.output.mkdir()
        for name in ("notes.txt", "solution-0007.csv"):
            (self.output / name).write_text("mine")
        self.tgm()
        self.assertEqual((self.output / "solution-0007.csv").read_text(), "mine")
        self.assertEqual((self.output / "notes.txt").read_text(), "mine")
        for text in (DECAY, self.tgm("--print-parameters").stdout):
            result = self.tgm("Output/Directory=.", text=text, name="parameters.prm", status=2)
            self.assertIn("no run wrote", result.stderr)

    def test_a_closed_pipe_does_not_stop_the_run(self):
        command = self.command("Equation/Source=-u^3", "Comparison/Time steps=1e-4")
        with subprocess.Popen(command, cwd=self.folder, stdout=subprocess.PIPE) as run:
            while not self.output.exists() and run.poll() is None:
                time.sleep(0.001)
            run.stdout.close()
        self.assertEqual((run.returncode, self.summary()["status"]), (0, "finished"))

    def test_members_of_the_summary(self):
        self.tgm("Equation/Source=-u", "Equation/Exact solution=u = 2*exp(-2*t)*sin(x)", "Time stepping/Time step=0.01")
        summary = self.summary()
        self.assertCountEqual(summary.pop("timings"), ["setup", "stepping", "output", "estimates"])
        self.assertCountEqual(summary.pop("estimated_errors"), ["time", "space"])
        self.assertCountEqual(summary.pop("estimated_output_errors"), ["snapshots"])
        self.assertAlmostEqual(summary.pop("errors")["u"], 0.5, delta=1e-6)
        self.assertEqual(
            summary,
            {
                "version": self.tgm("--version").stdout.split()[1],
                "status": "finished",
                "integrator": "tgm",
                "source_rule": "etdrk4",
                "steps": 100,
                "snapshots": [{"time": k, "files": [f"solution-000{k}.csv"]} for k in (0, 1)],
            },
        )

    def test_blow_up_names_its_field_and_a_remedy(self):
        for settings in (["Time stepping/Time step=0.01"], ["Time stepping/Tolerance=1e-4"]):
            result = self.tgm(
                "Equation/Fields=u, v",
                "Equation/Source=-u; v^2",
                "Equation/Initial values=u = sin(x); v = 2",
                "Output/Interval=0.2",
                *settings,
                status=1,
            )
            self.assertRegex(result.stderr, r"t = 0\.[45]")
            self.assertRegex(result.stderr, "field 'v'.*itself blows up")
            self.assertEqual(len(self.summary()["snapshots"]), 3)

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
        self.assertEqual(len(list(self.output.glob("*.gp"))), 5)

    def test_every_example_runs_and_draws(self):
        files = sorted((PROJECT / "parameter_files").glob("*.prm"))
        self.assertTrue(files)
        for pattern in "*.csv", "*.msh":
            for data in (PROJECT / "parameter_files").glob(pattern):
                shutil.copy(data, self.folder)
        for file in files:
            with self.subTest(file.name):
                self.output = self.folder / file.stem
                self.tgm(f"Output/Directory={self.output}", text=file.read_text())
                for script in self.output.glob("*.gp"):
                    kind = ".gif" if script.stem == "animation" else ".png"
                    self.assertTrue(script.with_suffix(kind).exists(), script.name)
                self.assertTrue((self.output / "solution.png").exists())
