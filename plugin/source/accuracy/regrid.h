#pragma once

#include "analysis/state_equation.h"
#include "base/communicator.h"

// The same problem on other grids.
namespace tgm
{
// Whether it holds Data, noise or delta, which exist on its own grid only.
bool is_tied_to_grid(const Problem &problem);

// The axes along which the spacing can matter: something varies, and is differentiated. An axis
// of one point is taken to be a slice.
TGM_EXPORT Parity axes_to_resolve(const Problem &problem);

// With `factor` intervals in place of each on those axes, so that the old points stay.
TGM_EXPORT Grid refined(const Grid &grid, Parity axes, unsigned factor);

// The grid may be finer or coarser. Data are interpolated. Noise is too, and keeps only its long
// waves, since neither it nor its own products say anything about the grid. A delta likewise keeps
// two thirds of its waves.
TGM_EXPORT Problem on_grid(const Problem &problem, const Grid &grid, const Communicator &ranks);

// This rank's values on the coarse grid, from those on a refined one.
TGM_EXPORT Array<double> at_coarse_points(Array<double> values, const Grid &fine,
                                          const Grid &coarse, bool complex,
                                          const Communicator &ranks);

// The problem's linear part and known functions on lines along an axis, through the places where
// those functions are largest. Each is a problem for one rank.
std::vector<Problem> lines_of(const Problem &problem, unsigned axis, const Communicator &ranks);
} // namespace tgm
