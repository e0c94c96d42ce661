#pragma once

#include "data/axis_fit.h"
#include "data/data_file.h"

namespace tgm
{
// Where an axis of the grid lies in a stored array.
struct AxisLayout
{
  std::optional<std::size_t> dimension; // none if the axis has a single point
  Coordinates coordinates;
  AxisFit fit;
};

using ArrayLayout = std::array<AxisLayout, 3>;

// Tells the order of a field's dimensions from their names, the coordinates or the shape. `axes`
// are the places of x, y and z among the file's names. The field has been through selected().
// Throws InputError if no order fits.
ArrayLayout find_layout(const StoredArray &field, const ArrayFile &file,
                        const std::vector<std::size_t> &axes, const DataRequest &request);
} // namespace tgm
