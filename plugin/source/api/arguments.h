#pragma once

#include "equation/linear_operator.h"

#include <tgm/grid.h>

// Checks of what users pass to the library. They throw InputError.
namespace tgm
{
void check_size(std::size_t n_values, const Grid &grid);
void check_samples(const std::string &name, const std::vector<double> &times,
                   const std::vector<double> &values);
void require_callback(bool given);
void require_real(bool real, const std::string &what);
unsigned checked_row(const LinearOperator &op, unsigned row);
unsigned checked_component(const LinearOperator &op, unsigned field, unsigned time_order);
} // namespace tgm
