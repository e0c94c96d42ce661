"""Each writer on small grids, through a checkpoint. It is quick, so that the sanitizers can run it."""

import numpy as np
from driver_case import DriverCase

EVERYTHING = (
    "Output/Formats=csv, hdf5, vti, vtu",
    "Output/Interval=0.1",
    "Output/Time derivatives=true",
    "Output/Quantities=square = abs(u)^2",
    "Output/Integrals=mass = abs(u)^2",
    "Output/Statistics=max, rms",
    "Output/Spectra=true",
    "Output/Probes=points.csv",
    "Output/Probe interval=0.05",
    "Output/Error estimates=none",
    "Checkpoint/Interval=0.1",
    "Checkpoint/Resume=true",
    "Time stepping/Time step=0.05",
)


class Writers(DriverCase):
    def assert_resumed_files_agree(self, points, *settings, expected, ranks=1):
        self.need("hdf5")
        (self.folder / "points.csv").write_text(points)
        for directory, end in ("unbroken", 0.4), ("output", 0.2), ("output", 0.4):
            self.tgm(*EVERYTHING, *settings, f"Output/Directory={directory}", f"Time stepping/End time={end}", ranks=ranks)
        names = {path.name for path in (self.folder / "unbroken").iterdir()}
        self.assertLessEqual({"probes.csv", "diagnostics.csv", "integrals.csv", "statistics.h5", *expected}, names)
        self.assertEqual({path.name for path in self.output.iterdir()}, names)
        for path in self.output.glob("*.csv"):
            tables = (np.loadtxt(one, delimiter=",", skiprows=1) for one in (path, self.folder / "unbroken" / path.name))
            np.testing.assert_allclose(*tables, atol=1e-11, err_msg=path.name)

    def test_a_complex_line_with_plots(self):
        self.assert_resumed_files_agree(
            "x\n" + "".join(f"{k / 2}\n" for k in range(10)),
            "Equation/Initial values=u = exp(i*x)",
            "Output/Plots=true",
            expected=["signed-spectrum-0004.csv", "space-time.bin", "probes.bin", "solution-0004.vtu"],
        )

    def test_a_wave_in_a_plane_on_three_ranks(self):
        self.assert_resumed_files_agree(
            "x,y\n1,0.25\n2,0.5\n",
            *("Dimension=2", "Grid/Points=6, 5", "Grid/Boundary=periodic, neumann", "Equation/Operator=wave"),
            expected=["solution-0004.pvtu", "solution-0004.vti"],
            ranks=3,
        )

    def test_a_box_with_a_legendre_axis(self):
        self.assert_resumed_files_agree(
            "x,y,z\n1,0.25,0.5\n",
            *("Dimension=3", "Grid/Points=4, 3, 6", "Grid/Basis=fourier, fourier, legendre"),
            "Grid/Boundary=periodic, periodic, neumann",
            expected=["solution-0004.vtr", "solution.xdmf"],
        )
