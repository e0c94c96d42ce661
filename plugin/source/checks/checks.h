#pragma once

#include "analysis/state_equation.h"
#include "green/mode_system.h"
#include "green/tableau.h"
#include "spectral/space.h"

// What can be wrong with a problem or a state, though it can be computed.
namespace tgm
{
// Throws InputError if the expression reads a time series outside its samples, at one of many
// points of the grid and times of the span. Their ends are among them, which settles arguments
// that are linear. Arguments that hold fields, data, noise or derivatives are left to the run.
TGM_EXPORT void check_series_ranges(const Expr &e, const Grid &grid, const TimeSpan &span);

Findings find_overshoots(const Problem &problem);

// Where the initial values or the source jump across a periodic edge, or do not vanish on a
// Dirichlet wall, by more than a hundredth of their size. It takes some thousands of samples,
// whatever the grid. Noise does not count. Data that are spread over several ranks are passed over,
// and so are plugins' sources.
Findings find_edge_faults(const Problem &problem);

// Likewise where they do not vanish on an open side. It needs the deltas as they were written.
Findings find_open_side_faults(const Problem &given);

// Between walls, a derivative sees a given function mirrored, unless that is smooth. This tells of
// an argument that has a slope at a wall, and so a kink there, which makes the result wrong.
Findings find_wall_kink(const Problem &problem);

// "'u' along x", if the first derivative of a field is the highest in its own row, along an axis
// with walls. Otherwise empty.
std::string transported_between_walls(const Problem &problem);

// With real parts that are only rounding error set to zero.
std::vector<Complex> clean_eigenvalues(const ModeSystem &system, std::size_t block);

// The largest real part of an eigenvalue, or 0 if none exceeds its rounding error.
double fastest_growth(const ModeSystem &system);

// The rate at which the norm of the most strongly damped block falls, from its trace.
double fastest_decay(const ModeSystem &system);

// The largest step at which the tableau amplifies no mode that should not grow.
double largest_stable_step(const ModeSystem &system, const Tableau &tableau);

// What a user should hear about growing modes, given the fastest rate on the grid. `frozen` is from
// frozen_equations(), or empty if the coefficients are constant.
Findings judge_growth(const StateEquation &equation, const std::vector<StateEquation> &frozen,
                      const Communicator &ranks, double rate, double duration);

// The share of a field's norm that lies beyond the grid's modes, judged by how its spectrum falls.
// Only the fraction `kept` of each axis's modes counts as resolved.
double spectral_tail(const Space &space, const Spectrum &spectrum, double kept);
} // namespace tgm
