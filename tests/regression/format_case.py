"""Writes a known field in the formats of Data, and checks what the driver reads."""

import h5py
import netCDF4
import numpy as np
import scipy.io
from driver_case import DriverCase


def field(x, y, z=0):
    return 2 + np.sin(2 * np.pi * x + 1) + 0.5 * np.cos(np.pi * y) * (2 + np.sin(2 * np.pi * z))


def axes(*points, closed=False):
    lengths = (1, 2, 1)[: len(points)]
    return [np.linspace(0, end, n, endpoint=closed) for n, end in zip(points, lengths, strict=True)]


def on(*coordinates):
    """The field, indexed (x, y, z)."""
    return field(*np.meshgrid(*coordinates, indexing="ij"))


X, Y = axes(8, 8)
SQUARE = on(X, Y)
OBLONG = on(*axes(8, 6))


class FormatCase(DriverCase):
    def netcdf(self, name, values, dimensions, coordinates=(), form="NETCDF4", **attributes):
        with netCDF4.Dataset(self.folder / name, "w", format=form) as file:
            for dimension, n in zip(dimensions, values.shape, strict=True):
                file.createDimension(dimension, None if dimension == "time" else n)
            for dimension, at in dict(coordinates).items():
                file.createVariable(dimension, at.dtype, (dimension,))[:] = at
            fill = attributes.pop("fill", None)
            u = file.createVariable("u", values.dtype, dimensions, fill_value=fill)
            u[:] = values
            u.setncatts(attributes)

    def matlab(self, name, version, **variables):
        if version != "7.3":
            options = {"format": "4"} if version == "4" else {"do_compression": version == "7"}
            scipy.io.savemat(self.folder / name, variables, **options)
            return
        with h5py.File(self.folder / name, "w", userblock_size=512) as file:
            for key, value in variables.items():
                text = isinstance(value, str)
                stored = np.atleast_2d([ord(c) for c in value] if text else value).T
                if np.iscomplexobj(stored):
                    stored = np.rec.fromarrays([stored.real, stored.imag], names="real,imag")
                file[key] = stored
                file[key].attrs["MATLAB_class"] = np.bytes_("char" if text else "double")
        with open(self.folder / name, "r+b") as file:
            file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")

    def numpy(self, name, *array, **arrays):
        (np.savez_compressed if arrays else np.save)(self.folder / name, *array, **arrays)

    def load(self, names, points, **options):
        """One run, with a field u0, u1, ... that keeps each file's values."""
        numbers = range(len(names))
        return self.tgm(
            f"Dimension={len(points)}",
            f"Grid/Points={', '.join(map(str, points))}",
            f"Grid/Upper corner={', '.join('121'[: len(points)])}",
            f"Data={', '.join(f'f{k} = {name}' for k, name in enumerate(names))}",
            "Equation/Operator=general",
            f"Equation/Fields={', '.join(f'u{k}' for k in numbers)}",
            f"Equation/Left hand side={'; '.join(f'dt(u{k})' for k in numbers)}",
            f"Equation/Initial values={'; '.join(f'u{k} = f{k}' for k in numbers)}",
            "Time stepping/Time step=1",
            "Output/Formats=csv",
            **options,
        ).stderr

    def assert_fields(self, names, points, expected=None, atol=1e-13, **options):
        """Returns the warnings and notes."""
        printed = self.load(names, points, **options)
        expected = on(*axes(*points)) if expected is None else expected
        rows = self.table("solution-0000.csv")
        for k, name in enumerate(names):
            if np.iscomplexobj(expected):
                found = [complex(row[f"u{k}_re"], row[f"u{k}_im"]) for row in rows]
            else:
                found = [row[f"u{k}"] for row in rows]
            np.testing.assert_allclose(found, expected.T.ravel(), 0, atol, err_msg=name)
        return printed

    def assert_refusals(self, causes, points=(8, 8)):
        printed = self.load(list(causes), points, status=2)
        for name, cause in causes.items():
            self.assertRegex(printed, f"{name.split(':')[0]}'.*{cause}")
        self.assertFalse(self.output.exists())

    def cut(self, name, n_bytes):
        path = self.folder / name
        path.write_bytes(path.read_bytes()[:-n_bytes])
