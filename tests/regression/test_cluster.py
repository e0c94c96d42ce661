"""Several ranks give what one gives."""

import os
import xml.etree.ElementTree as ElementTree

import h5py
import meshio
import numpy as np
from driver_case import DriverCase

ALL_OUTPUT = (
    "Output/Formats=csv, hdf5, vtu",
    "Output/Interval=0.13",
    "Output/Time derivatives=true",
    "Output/Integrals=slope = abs(dy(u))^2",
    "Time stepping/End time=0.2",
)


class Ranks(DriverCase):
    def assert_same_on(self, ranks, *settings):
        alone, self.output = self.folder / "alone", self.folder / "shared"
        self.tgm(*ALL_OUTPUT, *settings, f"Output/Directory={alone}")
        result = self.tgm(*ALL_OUTPUT, *settings, f"Output/Directory={self.output}", ranks=ranks)
        self.assertEqual(result.stdout.count("Equation"), 1)
        for file in alone.glob("*.csv"):
            columns = (1, 2, 3) if file.name == "comparison.csv" else None
            ours, theirs = (
                np.loadtxt(path, delimiter=",", skiprows=1, usecols=columns)
                for path in (self.output / file.name, file)
            )
            np.testing.assert_allclose(ours, theirs, atol=1e-12, rtol=1e-12, err_msg=file.name)
        self.assert_formats_agree()

    def assert_formats_agree(self):
        table = np.genfromtxt(self.output / "solution-0002.csv", delimiter=",", names=True)
        axes = [name for name in "xyz" if name in table.dtype.names]
        columns = table.dtype.names[len(axes) :]
        with h5py.File(self.output / "solution-0002.h5") as file:
            for name in columns:
                np.testing.assert_array_equal(np.ravel(file[name]), table[name])
            coordinates = [file[name][:] for name in axes]
        index = ElementTree.parse(self.output / "solution-0002.pvtu")
        n_cells = 0
        for piece in index.iter("Piece"):
            mesh = meshio.read(self.output / piece.get("Source"))
            n_cells += len(mesh.cells[0])
            places = [
                np.abs(mesh.points[:, [a]] - points).argmin(axis=1)
                for a, points in enumerate(coordinates)
            ]
            rows = np.ravel_multi_index(places, [len(c) for c in coordinates], order="F")
            for a, name in enumerate(axes):
                np.testing.assert_allclose(mesh.points[:, a], table[name][rows], atol=1e-6)
            for name in columns:
                values = mesh.point_data[name].ravel()
                np.testing.assert_allclose(values, table[name][rows], atol=1e-6)
        self.assertEqual(n_cells, np.prod([len(c) - 1 for c in coordinates]))
        self.assertIn("solution-0002.pvtu", (self.output / "solution.pvd").read_text())

    def test_nonlinear_with_noise_walls_padding_and_a_tolerance(self):
        self.assert_same_on(
            3,
            "Dimension=3",
            "Grid/Points=6, 7, 5",
            "Grid/Boundary=periodic, neumann, dirichlet",
            "Threads=2",
            "Equation/Initial values=u = noise(1)",
            "Equation/Source=u*dx(u^2) - noise(2)*u + sin(z/2)*cos(t)",
            "Time stepping/Tolerance=1e-6",
            "Time stepping/TGM/Dealiasing=padding",
            "Output/Probes=1, 2, 3",
        )

    def test_complex_system_with_ranks_that_own_nothing(self):
        self.assert_same_on(
            4,
            "Dimension=2",
            "Grid/Points=3, 2",
            "Equation/Operator=general",
            "Equation/Fields=u, v",
            "Equation/Left hand side=dt(u,2) - lap(u) + v; dt(v) - i*lap(v) + dx(u)",
            "Equation/Initial values=u = noise(1); v = i*noise(2)",
            "Equation/Source=sin(x)*cos(t); 0",
            "Equation/Exact solution=u = sin(x)",
            "Comparison/Integrators=tgm, fdm, rk4, crank-nicolson",
            "Output/Plots=true",
            "Output/Animation=true",
        )
        for name in ("solution.gp", "animation.bin"):
            self.assertEqual(
                (self.output / name).stat().st_size, (self.folder / "alone" / name).stat().st_size
            )

    def test_stencil(self):
        for grid in (("Dimension=2", "Grid/Points=6, 4"), ("Dimension=3", "Grid/Points=4, 5, 3")):
            self.assert_same_on(
                3,
                *grid,
                "Grid/Boundary=" + ("periodic" if "2" in grid[0] else "neumann"),
                "Equation/Operator=wave",
                "Equation/Initial values=u = noise(1)",
                "Equation/Source=cos(y - t^2*x)",
                "Time stepping/Integrator=fdm",
                "Output/Probes=" + ("1, 2" if "2" in grid[0] else "1, 2, 4"),
            )

    def test_one_dimension(self):
        self.tgm(ranks=2)
        self.assert_snapshot(lambda x, t: np.exp(-t) * np.sin(x))

    def assert_one_message(self, cause, *settings, status):
        result = self.tgm("Dimension=2", *settings, ranks=3, status=status)
        self.assertEqual(result.stderr.count("Error:"), 1, result.stderr)
        self.assertIn(cause, result.stderr)

    def test_bad_input_on_one_rank(self):
        self.assert_one_message("not finite", "Equation/Source=log(6 - 1.1*y)", status=2)

    def test_write_error_on_one_rank(self):
        (self.output / "solution-0001.2.vtu").mkdir(parents=True)
        self.assert_one_message("solution-0001.2.vtu", status=1)
        self.assertEqual(len(self.summary()["snapshots"]), 1)

    def test_failure_of_one_rank_within_a_step(self):
        self.assert_one_message(
            "out of range",
            f"Additional shared libraries={os.environ['TGM_PLUGINS']}/libplugin_working.so",
            "Equation/Additional sources=fragile",
            status=1,
        )
