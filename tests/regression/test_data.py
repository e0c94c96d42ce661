"""The key Data: fields and time series from files."""

from math import cos, exp, pi, sin

import h5py
import numpy as np
from driver_case import DECAY, DriverCase

X = np.arange(16) * 2 * pi / 16
PLANE = ["Dimension=2", "Grid/Points=16, 6", "Output/Formats=csv"]
Y = np.arange(6) * 2 * pi / 6
FROM_DATA = "Equation/Initial values=u = f"


class Data(DriverCase):
    def write_csv(self, name, header, *columns, **options):
        np.savetxt(self.folder / name, np.column_stack(columns), header=header, **options)

    def write_hdf5(self, name, **datasets):
        with h5py.File(self.folder / name, "w") as file:
            file.update(datasets)

    def test_a_snapshot_starts_another_run(self):
        wave = ["Equation/Operator=wave", "Output/Time derivatives=true"]
        self.tgm(*wave, "Output/Directory=first", "Output/Formats=csv, hdf5")
        for name in ("first/solution-0001.csv", "first/solution-0001.h5"):
            with self.subTest(name):
                second = [
                    f"Data=a = {name}:u, b = {name}:dt_u",
                    "Equation/Initial values=u = a; dt(u) = b",
                    "Time stepping/Start time=1",
                    "Time stepping/End time=3",
                ]
                self.tgm(*wave, *second)
                self.assert_snapshot(lambda x, t: cos(t) * sin(x))
        refused = self.tgm(*wave, *second, "Output/Directory=first", status=2)
        self.assertIn("overwrite", refused.stderr)

    def test_no_file_that_the_run_writes_is_its_input(self):
        self.tgm("Output/Interval=0.25")
        (self.folder / "link.csv").symlink_to("output/diagnostics.csv")
        (self.output / "solution-mine.csv").write_text("t,u_max\n0,1\n1,1\n")
        statuses = {"output/diagnostics.csv": 2, "link.csv": 2, "output/solution-mine.csv": 0}
        for name, status in statuses.items():
            result = self.tgm(f"Data=f = {name}:u_max", "Equation/Source=f(t)", status=status)
            self.assertEqual("overwrite" in result.stderr, status == 2)

    def test_a_complex_pair_makes_the_equation_complex(self):
        self.write_csv("f.csv", "x,u_re,u_im", X, np.cos(X), np.sin(X))
        self.write_hdf5("f.h5", u=np.exp(1j * X))
        for name in ("f.csv", "f.h5:u"):
            self.tgm(f"Data=f = {name}", FROM_DATA)
            self.assert_snapshot(lambda x, t: exp(-t) * cos(x), column="u_re")
            self.assert_snapshot(lambda x, t: exp(-t) * sin(x), column="u_im")

    def test_forms_of_a_field_in_a_plane(self):
        x, y = np.meshgrid(X, Y)
        f = np.sin(2 * x + y)
        self.write_csv("rows.csv", "y x f", y.T.ravel(), x.T.ravel(), f.T.ravel())
        np.savetxt(self.folder / "matrix.txt", f)
        self.write_hdf5("axes.h5", x=X, y=Y, f=f)
        self.write_hdf5("single.h5", x=x.astype("f4"), y=y.astype(">f4"), f=f.astype("f4"))
        self.write_hdf5("bare.h5", **{"run/g": f[None], "run/h": f * 0})
        for name in ("rows.csv", "matrix.txt", "axes.h5", "single.h5", "bare.h5:run/g"):
            with self.subTest(name):
                self.tgm(*PLANE, f"Data=f = {name}", "Equation/Source=5*f", FROM_DATA)
                found = [row["u"] for row in self.table("solution-0001.csv")]
                np.testing.assert_allclose(found, f.ravel(), atol=1e-7)

    def test_coordinates_are_used_or_warned_of(self):
        x, y = np.meshgrid(X, Y)
        f = np.sin(2 * x + y)
        settings = [*PLANE, "Data=f = f.csv", "Equation/Source=5*f", FROM_DATA]
        for header in ("X Y f", "x [m] y [m] f"):
            self.write_csv("f.csv", header, x.T.ravel(), y.T.ravel(), f.T.ravel())
            self.assertEqual(self.tgm(*settings).stderr, "")
            found = [row["u"] for row in self.table("solution-0001.csv")]
            np.testing.assert_allclose(found, f.ravel(), atol=1e-13)
        self.write_csv("f.csv", "east north f", x.T.ravel(), y.T.ravel(), f.T.ravel(), comments="")
        self.assertIn("has no column 'x'", self.tgm(*settings).stderr)
        self.write_csv("f.csv", "f", f.ravel(), comments="")
        self.assertEqual(self.tgm(*settings).stderr, "")

    def test_each_rank_reads_its_part(self):
        x, y = np.meshgrid(X, Y)
        f = np.sin(2 * x + y)
        self.write_csv("f.csv", "x y f", x.ravel()[::-1], y.ravel()[::-1], f.ravel()[::-1])
        self.write_hdf5("g.h5", g=f)
        settings = [*PLANE, "Data=f = f.csv, g = g.h5", "Equation/Source=5*g", FROM_DATA]
        self.tgm(*settings, ranks=4)
        found = [row["u"] for row in self.table("solution-0001.csv")]
        np.testing.assert_allclose(found, f.ravel(), atol=1e-13)

    def test_series_as_factor_derivative_and_travelling_signal(self):
        # u = t^3 sin(x)
        t = 8 * np.linspace(0, 1, 9) ** 2 - 7
        self.write_csv("cube.csv", "t,value", t, t**3, delimiter=",", comments="")
        self.write_hdf5("cube.h5", t=t, value=t**3)
        sources = {
            "cube.csv": "sin(x)*(dt(drive(t)) + drive(t))",
            "cube.h5": "sin(x)*(3*t^2 + t^3) + drive(t - x) - (t - x)^3"
            " + if(t > 3*x, drive(t - 3*x) - (t - 3*x)^3, 0)",
        }
        for name, source in sources.items():
            with self.subTest(name):
                settings = [f"Equation/Source={source}", "Equation/Initial values=0"]
                result = self.tgm(f"Data=drive = {name}", *settings)
                self.assert_snapshot(lambda x, t: t**3 * sin(x), delta=1e-12)
                self.assertEqual(result.stderr, "")

    def test_a_time_that_only_the_run_finds_outside_fails_it(self):
        self.write_csv("table.csv", "t value", [-2, 2], [-10, 10])
        result = self.tgm("Data=gain = table.csv", "Equation/Source=gain(u)", status=1)
        self.assertIn("outside the series 'gain'", result.stderr)

    def test_paths_follow_the_parameter_file_and_are_recorded_absolute(self):
        home = self.folder / "données, v#2 (old"
        home.mkdir()
        self.write_csv(home / "my f.csv", "x u v", X, 0 * X, np.sin(X))
        text = "set Data = f = my f.csv:v\n" + DECAY.replace("sin(x)", "f")
        self.tgm(text=text, name=f"{home.name}/case.prm")
        recorded = (self.output / "parameters.prm").read_text()
        self.assertIn(f"{self.folder.resolve()}/données", recorded)
        self.tgm(text=recorded)
        self.assert_snapshot(lambda x, t: exp(-t) * sin(x))

    def test_wrong_data_touch_no_output(self):
        self.write_csv("short.csv", "x u", X[1:], X[1:])
        self.write_csv("shifted.csv", "x u", X + 7, X)
        self.write_csv("series.csv", "t value", [0, 0.9], [1, 1])
        self.write_hdf5("plane.h5", u=np.zeros((2, 16)))
        self.write_hdf5("shifted.h5", x=X / 2, u=X)
        self.write_hdf5("nan.h5", u=X * np.nan)
        (self.folder / "cut.h5").write_bytes((self.folder / "nan.h5").read_bytes()[:500])
        causes = {
            "short.csv": "wrong size.* 15 of the grid's 16",
            "shifted.csv": "coordinate x from 7 .* does not cover",
            "plane.h5": r"wrong size.*\(2, 16\)",
            "shifted.h5": "coordinate x from 0 to 2.94",
            "nan.h5": "not finite",
            "cut.h5": "damaged",
            "absent.csv": "Cannot read.*absent.csv",
            "series.csv": r"Write a\d\(t\)",
        }
        items = [f"a{k} = {name}" for k, name in enumerate(causes)]
        result = self.tgm(
            f"Data={', '.join(items)}",
            "Equation/Initial values=u = a7",
            "Equation/Source=a7(t)",
            "Equation/Exact solution=u = a0",
            status=2,
        )
        for cause in [*causes.values(), "9 mistakes", "time 1 is outside the series 'a7'"]:
            self.assertRegex(result.stderr, cause)
        self.assertFalse(self.output.exists())
