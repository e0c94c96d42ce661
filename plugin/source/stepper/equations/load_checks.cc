#include "stepper/equations/load_checks.h"

namespace tgm::stepper
{
namespace
{
// A row lies next to the boundary if the boundary's columns give it this part of the largest.
constexpr double layer_share = 0.02;
// A load that holds the values is larger there by this factor, and mostly cancels their columns.
constexpr double least_contrast = 1.5;
constexpr double most_left = 0.5;
// One that lacks them has less than this part of what they would give.
constexpr double lacking_share = 0.1;

// In one component, the root mean squares of `values` in the rows where `layer` is large, and in
// the others.
std::pair<double, double> inside_and_outside(const Components &components, unsigned component,
                                             const Entries &layer, const Entries &values)
{
  const double large = layer_share * components.largest(components.select(layer, component));
  std::array<double, 4> sums{};
  for (std::size_t i = 0; i < layer.size(); ++i)
    if (components.of_entries()[i] == component)
    {
      const std::size_t first = std::abs(layer[i]) > large ? 0 : 2;
      sums[first] += values[i] * values[i];
      sums[first + 1] += 1;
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
  // All components are assembled alike, so one tells.
  const Entries sizes = components.norms(boundary_load);
  const unsigned c = std::max_element(sizes.begin(), sizes.end()) - sizes.begin();
  const auto [inside, outside] = inside_and_outside(components, c, boundary_load, load);
  return inside > least_contrast * outside &&
         inside_and_outside(components, c, boundary_load, rest).first < most_left * inside;
}

// The lost columns are about what the rows' sums lack.
bool seems_to_lack_boundary_values(const ConstrainedDofs &dofs, const ReducedMatrix &matrix,
                                   const Entries &load)
{
  const Components &components = dofs.components();
  const Entries sizes = dofs.sizes_of(dofs.boundary_values());
  const Entries sums = matrix.product(components.spread(sizes));
  for (unsigned c = 0; c < components.n_components(); ++c)
    if (sizes[c] > 0 && inside_and_outside(components, c, sums, load).first <
                          lacking_share * inside_and_outside(components, c, sums, sums).first)
      return true;
  return false;
}
} // namespace tgm::stepper
