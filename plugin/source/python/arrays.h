#pragma once

#include "data/stored_array.h"
#include "record/memory_sink.h"

#include <pybind11/numpy.h>
#include <pybind11/stl.h>

// Between the library's numbers and NumPy's. Each conversion copies, and needs the GIL.
namespace tgm
{
namespace py = pybind11;

py::array new_array(const double *values, const Extents &shape, bool complex = false);

// Shaped (z, y, x), as far as the grid has them.
py::array field_array(const Array<double> &values, bool complex, const Grid &grid);

// From anything that NumPy can cast, in the order of C.
Array<double> values_of(const py::handle &array, bool complex);

// `dimensions` is empty, or has each one's name and its coordinates or None.
StoredArray stored_array(const std::string &name, const py::array &values,
                         const py::list &dimensions);

// Bytes that are not UTF-8 are escaped.
py::str text_of(const std::string &text);

py::dict coordinates_of(const Grid &grid);

// As `Parts` in _result.py has them.
py::dict parts_of(const Results &results);
} // namespace tgm
