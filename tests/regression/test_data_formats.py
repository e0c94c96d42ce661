"""Data from NetCDF, NumPy, MATLAB and HDF5 files, in the forms that their writers give them."""

import zipfile

import h5py
import netCDF4
import numpy as np
from format_case import OBLONG, SQUARE, FormatCase, X, Y, axes, field, on


class Formats(FormatCase):
    def test_netcdf_dimensions_in_any_order_and_direction(self):
        forms = ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA", "NETCDF4_CLASSIC"]
        for form in forms:
            self.netcdf(form, SQUARE[None], ("time", "x", "y"), {"time": np.ones(1)}, form)
        falling = {"lat": Y[::-1], "lon": X.astype("f4")}
        self.netcdf("falling.nc", SQUARE[:, ::-1], ("lon", "lat"), falling)
        self.netcdf("spans.nc", SQUARE, ("a", "b"), {"a": X, "b": Y})
        with netCDF4.Dataset(self.folder / "group.nc", "w") as file:
            for name, at in ("x", X[::-1]), ("y", Y):
                file.createVariable(name, "f8", (file.createDimension(f"n_{name}", 8),))[:] = at
            file.createGroup("run").createVariable("t", "f8", ("n_x", "n_y"))[:] = SQUARE[::-1]
        names = [*forms, "falling.nc", "spans.nc", "group.nc:run/t"]
        self.assertEqual(self.assert_fields(names, (8, 8)), "")

    def test_packed_numbers_are_unpacked(self):
        packed = np.round((SQUARE.T + 1) / 1e-4).astype("u2")
        packing = {"scale_factor": 1e-4, "add_offset": -1.0}
        self.netcdf("four.nc", packed, ("y", "x"), **packing)
        signed = packed.view("i2")
        self.netcdf("three.nc", signed, ("y", "x"), (), "NETCDF3_CLASSIC", _Unsigned="true", **packing)
        with h5py.File(self.folder / "plain.h5", "w") as file:
            file.create_dataset("u", data=packed).attrs.update(packing)
        self.assertLess(signed.min(), 0)
        self.assert_fields(["four.nc", "three.nc", "plain.h5"], (8, 8), atol=5.1e-5)

    def test_missing_values_are_refused_with_their_place(self):
        def with_gap(mark, kind="f8"):
            values = SQUARE.T.astype(kind)
            values[5, 2] = mark
            return values

        order = ("y", "x")
        self.netcdf("fill.nc", with_gap(-99, "i2"), order, fill=-99, scale_factor=2.0)
        self.netcdf("unwritten.nc", with_gap(netCDF4.default_fillvals["f4"], "f4"), order)
        self.netcdf("missing.nc", with_gap(1e20, "f4"), order, missing_value=1e20)
        self.netcdf("range.nc", with_gap(-5), order, valid_range=[0.0, 9.0])
        self.numpy("nan.npy", np.asfortranarray(with_gap(np.nan)))
        causes = {f"{name}.nc": r"fill.*\(5, 2\)" for name in ("fill", "unwritten", "missing", "range")}
        self.assert_refusals(causes | {"nan.npy": r"not finite at index \(5, 2\)"})

    def test_numpy_types_and_orders(self):
        whole = np.round(10 * OBLONG - 12)
        kinds = ["<f8", ">f8", "<f4", "<f2", "<i8", ">i4", "<i2", "i1"]
        for k, kind in enumerate(kinds):
            stored = (whole.T if k % 2 else whole).astype(kind)
            self.numpy(f"{k}.npy", stored.copy("F" if k % 4 < 2 else "C"))
        with open(self.folder / "version2.npy", "wb") as file:
            np.lib.format.write_array(file, whole.T[None], (2, 0))
        names = [*(f"{k}.npy" for k in range(len(kinds))), "version2.npy"]
        self.assertEqual(self.assert_fields(names, (8, 6), whole), "")

    def test_complex_arrays(self):
        f = OBLONG + 1j * OBLONG**2
        self.numpy("f.npy", f)
        self.numpy("f.npz", u_re=f.real.T, u_im=f.imag.T)
        for version in "7", "7.3":
            self.matlab(f"{version}.mat", version, u=f.T)
        self.assert_fields(["f.npy", "f.npz", "7.mat", "7.3.mat"], (8, 6), f)

    def test_the_shape_shows_the_order_of_matlab_arrays(self):
        names = []
        for version in "4", "6", "7", "7.3":
            for kind, u in ("ndgrid", OBLONG), ("meshgrid", OBLONG.T):
                names.append(f"{kind}-{version}.mat")
                self.matlab(names[-1], version, u=u, t=0.5, title="a run")
        self.matlab("struct.mat", "7", run={"u": OBLONG.T, "v": OBLONG * 0})
        self.assertEqual(self.assert_fields([*names, "struct.mat:run/u"], (8, 6)), "")

    def test_an_order_that_nothing_shows_is_announced(self):
        for version in "7", "7.3":
            self.matlab(f"{version}.mat", version, u=SQUARE, x=X, y=Y)
        self.numpy("c.npy", SQUARE.T.copy("C"))
        self.numpy("fortran.npy", SQUARE.T.copy("F"))
        printed = self.assert_fields(["7.mat", "7.3.mat", "c.npy", "fortran.npy"], (8, 8))
        self.assertRegex(printed, r"^(Warning.*\(x, y\), as MATLAB.*\n){2}(Note.*\(y, x\).*\n){2}$")

    def test_coordinates_and_labels_settle_the_order(self):
        names = []
        for indexing in "xy", "ij":
            x, y = np.meshgrid(X, Y, indexing=indexing)
            names += [f"{indexing}7.mat", f"{indexing}7.3.mat:u", f"{indexing}.npz"]
            self.matlab(f"{indexing}7.mat", "7", X=x, Y=y, u=field(x, y))
            self.matlab(f"{indexing}7.3.mat", "7.3", x=X, y=Y, X=x, Y=y, u=field(x, y))
            self.numpy(f"{indexing}.npz", x=x, y=y.copy("F"), u=field(x, y), title="a run", dt=0.1)
        self.numpy("open.npz", x=X[:, None], y=Y[None], u=SQUARE)
        with h5py.File(self.folder / "labels.h5", "w") as file:
            file["u"] = SQUARE
            file["u"].dims[0].label = "x"
        with h5py.File(self.folder / "scales.h5", "w") as file:
            file.update(u=SQUARE, x=X, y=Y)
            file["y"].make_scale()
            file["u"].dims[1].attach_scale(file["y"])
        names += ["open.npz", "labels.h5", "scales.h5"]
        self.assertEqual(self.assert_fields(names, (8, 8)), "")

    def test_each_rank_gets_its_part_of_a_box(self):
        points = (6, 5, 4)
        x, y, z = axes(*points)
        self.netcdf("turned.nc", on(x, y, z[::-1]).transpose(0, 2, 1), tuple("xzy"), {"z": z[::-1]})
        self.numpy("meshgrid.npy", field(*np.meshgrid(x, y, z)))
        self.matlab("meshgrid.mat", "7", u=field(*np.meshgrid(x, y, z)))
        closed = on(*axes(7, 6, 5, closed=True))
        self.numpy("closed.npy", closed.T)
        np.savetxt(self.folder / "closed.txt", closed.T.reshape(-1, 7))
        x, y, z = axes(9, 12, 7, closed=True)
        self.numpy("other.npz", x=x, y=y[::-1], z=z, u=on(x, y[::-1], z))
        columns = [*np.meshgrid(x, y, z, indexing="ij"), on(x, y, z)]
        np.savetxt(self.folder / "other.csv", np.reshape(columns, (4, -1)).T, header="x y z u")
        names = ["turned.nc", "meshgrid.npy", "meshgrid.mat", "closed.npy", "closed.txt"]
        printed = self.assert_fields([*names, "other.npz", "other.csv"], points, ranks=3)
        self.assertRegex(printed, r"^(Note.*resampled from 9 points.*\n){2}$")

    def test_each_rank_gets_its_stretch_of_an_archive_or_an_old_matlab_file(self):
        whole = np.arange(48).reshape(8, 6)
        names = []
        for k, kind in enumerate(("f8", "f4", "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8")):
            names.append(f"{kind}.mat")
            self.matlab(names[-1], "67"[k % 2], u=whole.astype(kind))
        self.matlab("four.mat", "4", u=whole.astype("f4"))
        self.matlab("struct.mat", "7", run={"u": whole.astype("i2")})
        for save in np.savez, np.savez_compressed:
            names.append(f"{save.__name__}.npz")
            save(self.folder / names[-1], u=whole, x=X, y=axes(8, 6)[1])
        self.assert_fields([*names, "four.mat", "struct.mat:run/u"], (8, 6), whole, ranks=3)
        self.matlab("complex.mat", "7", u=whole + 1j * OBLONG)
        self.numpy("complex.npz", u=whole + 1j * OBLONG)
        self.assert_fields(["complex.mat", "complex.npz"], (8, 6), whole + 1j * OBLONG, ranks=3)

    def test_damage_in_the_last_ranks_stretch_of_an_archive_is_found(self):
        np.savez(self.folder / "flipped.npz", u=SQUARE)
        stored = bytearray((self.folder / "flipped.npz").read_bytes())
        stored[stored.rindex(SQUARE[-1].tobytes())] ^= 1
        (self.folder / "flipped.npz").write_bytes(stored)
        self.assertIn("is damaged", self.load(["flipped.npz"], (8, 8), ranks=3, status=2))

    def test_a_part_of_a_map_may_have_gaps_elsewhere(self):
        x = np.arange(-1, 10) / 8
        u = on(x, Y)
        u[0] = np.nan
        self.netcdf("map.nc", u, ("x", "y"), {"x": x, "y": Y})
        self.assertNotIn("Warning", self.assert_fields(["map.nc"], (8, 8)))

    def test_an_end_point_among_the_grids_points_is_warned_of(self):
        self.numpy("linspace.npy", on(axes(12)[0], axes(12, 9, closed=True)[1]))
        x, y = axes(12, 9)
        self.numpy("centres.npy", np.cos(np.pi * (y + 1 / 9))[:, None] + 0 * x)
        printed = self.load(["linspace.npy", "centres.npy"], (12, 9), ranks=2)
        self.assertRegex(printed, r"^Warning.*'f0' seems to repeat.* y .*Points to 8 .*\n$")
        self.assertEqual(self.assert_fields(["linspace.npy"], (12, 8)), "")

    def test_series_in_each_format_and_with_scaled_units(self):
        t = np.linspace(0, 1, 9)
        self.numpy("pairs.npy", np.column_stack([t, t**2]))
        self.numpy("f.npz", t=t, u=t**2)
        self.matlab("f.mat", "7", time=t[:, None], u=t**2)
        self.netcdf("f.nc", 1000 * t**2, ("index",), {"index": np.arange(9)}, units="mV")
        with netCDF4.Dataset(self.folder / "f.nc", "a") as file:
            file.createVariable("time", "f8", ("index",))[:] = 1000 * t
            file["time"].units = "milliseconds since 2024-03-01"
        data = "Data=a = pairs.npy, b = f.npz, c = f.mat, d = f.nc"
        start = "Equation/Source=a(t) + 2*b(t) + 8*c(t) + "
        for unscaled in "d(1000*t)", "0.001*d(1000*t) + d(t)":
            printed = self.tgm(data, start + unscaled, "--check").stderr
            self.assertIn("write 0.001*d(1000*t).", printed)
        for scaled in "0.001*d(1000*t)", "d(t/1e-3)/1000":
            self.assertEqual(self.tgm(data, start + scaled).stderr, "")
            self.assert_snapshot(lambda x, t: np.exp(-t) * np.sin(x) + 4 * t**3, delta=1e-12)

    def test_damaged_files_are_refused(self):
        self.netcdf("classic.nc", SQUARE, ("x", "y"), (), "NETCDF3_CLASSIC")
        self.netcdf("records.nc", SQUARE[None], ("time", "x", "y"), (), "NETCDF3_64BIT_DATA")
        self.netcdf("four.nc", SQUARE, ("x", "y"))
        self.numpy("f.npy", SQUARE)
        self.numpy("f.npz", u=SQUARE)
        for version in "4", "6", "7", "7.3":
            self.matlab(f"v{version}.mat", version, u=SQUARE)
        names = [path.name for path in self.folder.iterdir()]
        for name in names:
            self.cut(name, 4)
        np.savez(self.folder / "flipped.npz", u=SQUARE)
        stored = bytearray((self.folder / "flipped.npz").read_bytes())
        stored[400] ^= 1
        (self.folder / "flipped.npz").write_bytes(stored)
        self.assert_refusals(dict.fromkeys(names, "cut short") | {"flipped.npz": "damaged"})

    def test_other_refusals_name_their_cause(self):
        self.netcdf("times.nc", np.stack([SQUARE] * 3), ("time", "x", "y"))
        self.numpy("objects.npy", np.array([{}, {}]))
        self.numpy("coarse.npy", SQUARE[::2, ::2])
        self.numpy("ends.npy", np.arange(81).reshape(9, 9))
        x, y = np.meshgrid(X, Y)
        self.numpy("sheared.npz", x=x + y / 9, y=y, u=SQUARE)
        self.numpy("turning.npz", x=np.fft.fftshift(X), y=Y, u=SQUARE)
        self.matlab("struct.mat", "7", run={"u": SQUARE})
        with zipfile.ZipFile(self.folder / "book.xlsx", "w") as file:
            file.writestr("sheet.xml", "<sheet/>")
        with h5py.File(self.folder / "huge.h5", "w") as file:
            file.update(x=np.arange(20000) / 20000, y=np.arange(20000) / 10000)
            file.create_dataset("u", (20000, 20000), "f8", chunks=True)
        self.assert_refusals(
            {
                "times.nc": "3 times",
                "objects.npy": "objects",
                "coarse.npy": "wrong size.*save its coordinates",
                "ends.npy": "two ends along x differ by up to 8",
                "sheared.npz": "varies along several dimensions",
                "turning.npz": "turns back at 0.875",
                "struct.mat": "':s/u'",
                "book.xlsx": "spreadsheet",
                "huge.h5": "limit of 150000000",
            }
        )
