#pragma once

#include "analysis/state_equation.h"
#include "base/communicator.h"
#include "outputs/outputs.h"

// The same problem on other grids.
namespace tgm
{
template <typename Given, typename Visitor>
void for_each_expression(Given &problem, const Visitor &see)
{
  for (auto *expressions : {&problem.initial, &problem.source, &problem.op.varying})
    for (auto &e : *expressions)
      see(e);
  for (auto *e : {&problem.op.speed, &problem.op.conductivity})
    if (*e)
      see(*e);
  for (auto &given : problem.wall_values)
    see(given.value);
  for (auto &condition : problem.conditions)
    see(condition.value);
  for (auto &row : problem.noise.rows)
    see(row);
  for (auto &stiff : problem.stiff_terms)
    see(stiff.coefficient);
  for (auto &assignment : problem.events.after_each_step)
    see(assignment.value);
  for (auto &event : problem.events.at_times)
    for (auto &assignment : event.second)
      see(assignment.value);
}

// Other expressions go through a change of the problem among its initial values. They may be null.
Problem with_passengers(Problem problem, const std::vector<Expr *> &passengers);
void take_passengers(Problem &problem, const std::vector<Expr *> &passengers);

// Replaces the largest parts that hold noise and never change, term by term.
void replace_noise(Problem &problem, const std::function<Expr(const Expr &)> &replace);

// Whether it holds noise, or Data that came on its grid. on_grid() changes those on any grid.
bool is_tied_to_grid(const Problem &problem);

// Whether it has noise that a finer grid or mesh would have otherwise.
bool has_noise_of_its_own(const Problem &problem);

// A callback's arrays belong to one grid too.
TGM_EXPORT bool can_be_refined(const Problem &problem);

// With that factor, a power of 2, more cells along each edge. It is collective, and throws
// InputError if they would take more than these bytes.
Problem on_finer_mesh(Problem problem, unsigned factor, double most_bytes);

// Whether a known function may jump.
bool has_jumps(const Problem &problem);

// The axes along which the spacing can matter: something varies, and is differentiated,
// interpolated or integrated. An axis of one point is taken to be a slice.
TGM_EXPORT Parity axes_to_resolve(const Problem &problem, Outputs outputs = {});

// With `factor` intervals in place of each on those axes, so that the old points stay.
TGM_EXPORT Grid refined(const Grid &grid, Parity axes, unsigned factor);

// The grid may be finer or coarser. A file with points of its own is read again, and other Data are
// interpolated. Noise is too, and keeps only its long waves, since neither it nor its own products
// say anything about the grid.
TGM_EXPORT Problem on_grid(const Problem &problem, const Grid &grid, const Communicator &ranks,
                           const std::vector<Expr *> &passengers = {});
} // namespace tgm
