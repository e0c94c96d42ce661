#pragma once

#include "model/mesh.h"

// The number of a mesh's point depends on the ranks. So a checkpoint holds the values at the points
// of cell after cell, beside the cells' keys. All of it is collective.
namespace tgm
{
// From values at this rank's own points, each of `width` doubles.
Array<double> cell_by_cell(const Mesh &mesh, const Array<double> &values, unsigned width);

// Gives bytes of the keys, or of the values, from an offset on.
using ReadBytes = std::function<void(std::size_t offset, void *data, std::size_t bytes)>;

// Back, from the cells of all ranks in any order.
Array<double> point_by_point(const Mesh &mesh, unsigned width, const ReadBytes &read_keys,
                             const ReadBytes &read_values);
} // namespace tgm
