"""What the formats' specifications say of coordinates, packing and storage, and parts of arrays."""

import itertools

import h5py
import netCDF4
import numpy as np
from format_case import OBLONG, SQUARE, FormatCase, X, Y, axes, on


class Conventions(FormatCase):
    def test_auxiliary_coordinates_and_scales_give_the_direction(self):
        for name, clue in ("axis.nc", {"axis": "Y"}), ("units.nc", {"units": "degrees_north"}):
            self.netcdf(name, SQUARE[:, ::-1], ("i", "j"), {"j": np.arange(8)})
            with netCDF4.Dataset(self.folder / name, "a") as file:
                file.createVariable("across", "f8", ("j",))[:] = Y[::-1]
                file["across"].setncatts(clue)
                file["u"].coordinates = "across"
        with h5py.File(self.folder / "scales.h5", "w") as file:
            file.update({"u": SQUARE[::-1, ::-1], "grid/east": X[::-1], "lat": Y[::-1]})
            for d, (scale, name) in enumerate((("grid/east", "x"), ("lat", ""))):
                file[scale].make_scale(name)
                file["u"].dims[d].attach_scale(file[scale])
        self.assertEqual(self.assert_fields(["axis.nc", "units.nc", "scales.h5"], (8, 8)), "")

    def test_coordinates_that_are_not_used_are_warned_of(self):
        self.netcdf("map.nc", SQUARE, ("x", "y"))
        with netCDF4.Dataset(self.folder / "map.nc", "a") as file:
            file.createVariable("lat", "f8", ("x", "y"))[:] = SQUARE
            file["u"].coordinates = "lat"
        self.assertRegex(self.assert_fields(["map.nc"], (8, 8)), "Warning.*'lat'.*not used")

    def test_packing(self):
        stored = np.round(20 * SQUARE).astype("u1")
        self.netcdf("text.nc", stored, ("x", "y"), scale_factor="0.05")
        self.netcdf("values.nc", stored, ("x", "y"), scale_factor=0.05, valid_range=[-0.5, 4.5])
        flagged = np.where(stored == stored[2, 5], 254, stored).astype("u1")
        self.netcdf("flag.nc", flagged, ("x", "y"), scale_factor=0.05, valid_range=np.array([0, 100], "u1"))
        self.netcdf("word.nc", stored, ("x", "y"), scale_factor="a tenth")
        unwritten = np.full((8, 8), netCDF4.default_fillvals["i2"], "i2")
        self.netcdf("unsigned.nc", unwritten, ("x", "y"), _Unsigned="true")
        self.assert_refusals({"flag.nc": "missing", "word.nc": "scale_factor", "unsigned.nc": "missing"})
        self.assert_fields(["text.nc", "values.nc"], (8, 8), stored / 20)

    def virtual(self, name, sources):
        layout = h5py.VirtualLayout((8, 8), "f8")
        for k, source in enumerate(sources):
            layout[4 * k : 4 * k + 4] = h5py.VirtualSource(source, "u", (8, 8))[4 * k : 4 * k + 4]
        with h5py.File(self.folder / name, "w") as file:
            file.create_virtual_dataset("u", layout)

    def test_what_an_hdf5_file_lacks(self):
        with h5py.File(self.folder / "whole.h5", "w") as file:
            file.create_dataset("u", data=SQUARE.T, chunks=(3, 5), compression="gzip")
        with h5py.File(self.folder / "chunks.h5", "w") as file:
            file.create_dataset("u", (8, 8), "f8", chunks=(4, 4), compression="gzip")[:4] = 1
        with h5py.File(self.folder / "empty.h5", "w") as file:
            file.create_dataset("u", (8, 8), "f8")
        with h5py.File(self.folder / "link.h5", "w") as file:
            file.update(f0=h5py.ExternalLink("gone.h5", "u"), mask=SQUARE)
        self.virtual("both.h5", ["whole.h5"] * 2)
        self.virtual("half.h5", ["whole.h5"])
        self.virtual("absent.h5", ["whole.h5", "gone.h5"])
        self.virtual("nested.h5", ["absent.h5"] * 2)
        self.assert_refusals({"link.h5": "link", "absent.h5": "gone.h5", "nested.h5": "gone.h5"})
        self.assertEqual(self.assert_fields(["whole.h5", "both.h5"], (8, 8)), "")
        self.assertEqual(self.load(["chunks.h5", "empty.h5", "half.h5"], (8, 8)).count("never written"), 3)

    def test_booleans_and_lzf(self):
        with h5py.File(self.folder / "mask.h5", "w") as file:
            file["plain"] = SQUARE.T > 2
            file.create_dataset("lzf", data=1.0 * (SQUARE.T > 2), compression="lzf")
            other = file.create_dataset("other", (8, 8), "f8", compression=40000, allow_unknown_filter=True)
            other.id.write_direct_chunk((0, 0), b"1234")
        self.assert_refusals({"mask.h5:other": "needs the filter.*40000"})
        self.assert_fields(["mask.h5:plain", "mask.h5:lzf"], (8, 8), 1.0 * (SQUARE > 2))

    def test_sections_in_x_and_z(self):
        x, z = np.meshgrid(X, Y[::-1], indexing="ij")
        self.numpy("mesh.npz", X=x, Z=z, u=SQUARE[:, ::-1])
        self.netcdf("depth.nc", SQUARE[:, ::-1], ("offset", "depth"), {"depth": Y[::-1]})
        np.savetxt(self.folder / "rows.csv", np.reshape([z, x, SQUARE[:, ::-1]], (3, -1)).T, header="z x u")
        self.assertEqual(self.assert_fields(["mesh.npz", "depth.nc", "rows.csv"], (8, 8)), "")

    def test_axes_can_be_named(self):
        self.numpy("c.npy", SQUARE)
        self.numpy("f.npy", SQUARE.copy("F")[None])
        self.matlab("meshgrid.mat", "7", u=SQUARE.T)
        np.savetxt(self.folder / "octave.mat", SQUARE, header="Created by Octave 8.4.0")
        self.assert_refusals({"c.npy:axes=xyz": "one letter for each"})
        names = ["c.npy:axes=xz", "f.npy:axes=xy", "meshgrid.mat:u:axes=yx", "octave.mat:axes=xy"]
        self.assertEqual(self.assert_fields(names, (8, 8)), "")
        self.tgm(text=(self.output / "parameters.prm").read_text())
        self.assertIn("c.npy:axes=xz", (self.output / "parameters.prm").read_text())
        self.assertRegex(self.load(["octave.mat"], (8, 8)), "Warning.*Octave.*:axes=xy")
        self.assertIn("not understood", self.load(["c.npy:axes=xx"], (8, 8), status=2))

    def test_one_time_can_be_picked(self):
        t = np.array([0, 0.1, 0.2], "f4")
        stack = np.stack([0 * OBLONG, OBLONG, 2 * OBLONG])
        self.netcdf("run.nc", stack, ("time", "x", "y"), {"time": t})
        self.numpy("run.npy", stack)
        self.matlab("run.mat", "7", u=np.moveaxis(stack, 0, -1), t=t)
        columns = [*np.meshgrid(t, *axes(8, 6), indexing="ij"), stack]
        np.savetxt(self.folder / "run.csv", np.reshape(columns, (4, -1)).T, header="time x y u")
        causes = {"run.nc:at t=0.16": "nearest is 0.2", "run.npy:at index=0": "':axes=tyx'"}
        self.assert_refusals(causes | {"run.mat:at index=3": "no index 3", "run.csv:at t=1": "no rows"}, (8, 6))
        names = ["run.nc:at t=0.1", "run.npy:axes=txy:at index=-2", "run.mat:at t=0.1", "run.csv:u:at t=0.1"]
        self.assertEqual(self.assert_fields(names, (8, 6), ranks=2), "")

    def test_ranks_resample_any_storage_order_as_one_does(self):
        x, y, z = axes(9, 14, 5, closed=True)
        y = y + 0.02 * np.sin(np.pi * y)
        names = []
        for order in itertools.permutations(range(3)):
            letters = "".join("xyz"[a] for a in order)
            names += [f"{letters}.nc", f"{letters}.npy:axes={letters}"]
            rough = on(x, y, z) + 5 * ((y > 0.8) & (y < 1.5))[:, None]
            self.netcdf(names[-2], rough.transpose(order), tuple(letters), {"x": x, "y": y, "z": z})
            self.numpy(f"{letters}.npy", np.ascontiguousarray(on(*axes(7, 5, 2)).transpose(order)))
        alone = self.load(names, (7, 5, 2)), self.table("solution-0000.csv")
        self.assertEqual((self.load(names, (7, 5, 2), ranks=3), self.table("solution-0000.csv")), alone)
        self.assertEqual(alone[0].count("jumps"), 6)

    def test_a_gap_in_one_ranks_part_ends_all(self):
        values = on(*axes(9, 9, closed=True))
        values[8, 4] = np.nan
        self.numpy("gap.npy", values)
        self.assertIn("(8, 4)", self.load(["gap.npy:axes=xy"], (8, 8), ranks=3, status=2))

    def test_probes_in_one_column(self):
        def probes(text, **options):
            (self.folder / "probes.txt").write_text(text)
            return self.tgm("Output/Probes=probes.txt", "--check", **options).stderr

        for cell in "#DIV/0!", "n/a":
            self.assertRegex(probes(f"x\n{cell}\n0.5\n0.25\n", status=2), "line 2.*not a number")
        for cell in "", '""':
            self.assertRegex(probes(f"x\n{cell}\n0.5\n0.25\n"), "Warning.*line 2.*skipped")
        for start in "x\noops", "x\n0.75 m", "# x\n":
            self.assertRegex(probes(f"{start}\n0.5\n0.25\n"), "Warning.*line 2.*skipped")
        self.assertRegex(probes("x\n0.5\n\n0.25\n"), "Warning.*line 3.*skipped")
        self.assertIn("line 3", probes("x\nm\n--\n0.5\n0.25\n"))
        for head in "Run 12", "x (m)", "x\nm", "\nx":
            self.assertEqual(probes(f"{head}\n0.5\n0.25\n\n"), "")
