#include "stepper/equations/load_checks.h"

namespace tgm::stepper
{
namespace
{
// The root mean squares of `values` in the rows where `layer` is large, and in the others.
std::pair<double, double> inside_and_outside(const Components &components, const Entries &layer,
                                             const Entries &values)
{
  const double large = 0.02 * components.largest(layer);
  const Entries is_free = components.spread(Entries(components.n_components(), 1.));
  std::array<double, 4> sums{};
  for (std::size_t i = 0; i < layer.size(); ++i)
  {
    const std::size_t first = std::abs(layer[i]) > large ? 0 : 2;
    sums[first] += values[i] * values[i];
    sums[first + 1] += is_free[i];
  }
  components.communicator().sum(sums.data(), sums.size());
  return {std::sqrt(sums[0] / std::max(sums[1], 1.)), std::sqrt(sums[2] / std::max(sums[3], 1.))};
}
} // namespace

bool seems_to_hold_boundary_values(const Components &components, const Entries &load,
                                   const Entries &boundary_load)
{
  Entries rest = load;
  add_scaled(rest, 1, boundary_load);
  const auto [inside, outside] = inside_and_outside(components, boundary_load, load);
  return inside > 1.5 * outside &&
         inside_and_outside(components, boundary_load, rest).first < 0.5 * inside;
}

// The lost columns are about what the rows' sums lack.
bool seems_to_lack_boundary_values(const ConstrainedDofs &dofs, const ReducedMatrix &matrix,
                                   const Entries &load)
{
  const Components &components = dofs.components();
  const Entries sums = matrix.product(components.spread(Entries(components.n_components(), 1.)));
  const Entries &values = dofs.boundary_values();
  std::array<double, 2> squares = {weighted_dot({}, values, values), double(values.size())};
  dofs.communicator().sum(squares.data(), squares.size());
  const double expected =
    inside_and_outside(components, sums, sums).first * std::sqrt(squares[0] / squares[1]);
  return inside_and_outside(components, sums, load).first < 0.1 * expected;
}
} // namespace tgm::stepper
