#pragma once

#include "model/fields.h"

namespace tgm
{
// Checks of what users pass to the library. They throw InputError.
void check_size(std::size_t n_values, const Grid &grid);
void check_samples(const std::string &name, const std::vector<double> &times,
                   const std::vector<double> &values);
void check_point_table(const PointSources &table, const Grid &grid);
void require_callback(bool given);
void require_real(bool real, const std::string &what);
unsigned checked_row(const Fields &fields, unsigned row);
unsigned checked_component(const Fields &fields, unsigned field, unsigned time_order);
// Which also knows the walls on which it vanishes.
GridData checked_data(GridData data, const Grid &grid);

// Initial values. Those without an imaginary part are real, so that a field can stay so.
Expr state_data(GridData data);
} // namespace tgm
