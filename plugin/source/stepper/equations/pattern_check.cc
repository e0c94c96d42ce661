#include "stepper/equations/pattern_check.h"

#include <algorithm>

namespace tgm::stepper
{
namespace
{
// Rounding leaves less asymmetry in a row, relative to its entries.
constexpr double least_asymmetry = 1e-8;

// Marks the entries of cells that have a dependent one, and all that those depend on.
std::vector<bool> beside_dependent_entries(const ConstrainedDofs &dofs, const Entries &dependent)
{
  const detail::Mesh &mesh = dofs.mesh();
  Entries marks(dependent.size(), 0.);
  auto first = mesh.cell_dofs.begin();
  for (const unsigned element : mesh.cell_elements)
  {
    const auto end = first + std::ptrdiff_t(mesh.elements[element].components.size());
    if (std::any_of(first, end, [&](Index dof) { return dependent[dof] != 0; }))
      std::for_each(first, end, [&](Index dof) { marks[dof] = 1; });
    first = end;
  }
  Entries inherited = dependent;
  dofs.condense(inherited);
  std::vector<bool> is_beside(marks.size());
  for (std::size_t i = 0; i < marks.size(); ++i)
    is_beside[i] = marks[i] != 0 || inherited[i] != 0;
  return is_beside;
}

// Its dependent rows are condensed, and so are its dependent columns, but for some.
bool is_partly_condensed(const detail::SparseRows &rows, const Entries &dependent)
{
  std::vector<bool> has_column(dependent.size(), false);
  for (std::size_t i = 0; i < dependent.size(); ++i)
    for (std::size_t k = rows.starts[i]; k < rows.starts[i + 1]; ++k)
      if (rows.columns[k] != i)
      {
        if (dependent[i] != 0)
          return false;
        has_column[rows.columns[k]] = true;
      }
  for (std::size_t i = 0; i < dependent.size(); ++i)
    if (dependent[i] != 0 && !has_column[i])
      return true;
  return false;
}

bool lacks_symmetry_only_beside(const ConstrainedDofs &dofs, const detail::SparseRows &rows,
                                const Entries &dependent)
{
  // The matrix on a random vector, less its transpose on that. Only each component's own block
  // counts, and the Dirichlet rows and columns where it has kept both.
  const std::size_t n = dependent.size();
  const Components &components = dofs.components();
  const std::vector<unsigned> &component_of = components.of_entries();
  const auto is_free = [&](std::size_t i) { return component_of[i] < components.n_components(); };
  const auto is_kept = [&](std::size_t i)
  { return is_free(i) || (dependent[i] == 0 && rows.starts[i + 1] > rows.starts[i] + 1); };
  Entries probe = components.random();
  add_scaled(probe, 1, dofs.random_constrained(false));
  Entries asymmetry(n, 0.);
  Entries sizes(n, 0.);
  for (std::size_t i = 0; i < n; ++i)
    for (std::size_t k = rows.starts[i]; is_kept(i) && k < rows.starts[i + 1]; ++k)
      if (const std::size_t j = rows.columns[k];
          is_kept(j) &&
          (is_free(i) != is_free(j) || (is_free(i) && component_of[i] == component_of[j])))
      {
        asymmetry[i] += rows.values[k] * probe[j];
        asymmetry[j] -= rows.values[k] * probe[i];
        sizes[i] += std::abs(rows.values[k]);
      }

  // An entry that is misplaced in a row beside such a node spoils its mirror image's row too.
  std::vector<bool> may_be_spoilt = beside_dependent_entries(dofs, dependent);
  const std::vector<bool> is_beside = may_be_spoilt;
  for (std::size_t i = 0; i < n; ++i)
    for (std::size_t k = rows.starts[i]; is_beside[i] && k < rows.starts[i + 1]; ++k)
      may_be_spoilt[rows.columns[k]] = true;
  std::size_t n_symmetric = 0;
  std::size_t n_asymmetric = 0;
  for (std::size_t i = 0; i < n; ++i)
  {
    const bool is_asymmetric = is_free(i) && std::abs(asymmetry[i]) > least_asymmetry * sizes[i];
    if (is_asymmetric && !may_be_spoilt[i])
      return false;
    n_asymmetric += is_asymmetric ? 1 : 0;
    n_symmetric += is_free(i) && !is_asymmetric ? 1 : 0;
  }
  return n_asymmetric > 0 && n_symmetric > 0;
}
} // namespace

bool seems_to_have_misplaced_entries(const ConstrainedDofs &dofs, const ReducedMatrix &matrix)
{
  if (dofs.communicator().size() > 1 || !matrix.given.read || matrix.is_diagonal)
    return false;
  const Entries dependent = dofs.random_constrained(true);
  if (!dofs.any_nonzero(dependent) || !dofs.any_nonzero(dofs.random_constrained(false)) ||
      matrix.has_lost_boundary_columns())
    return false;
  const detail::SparseRows rows = matrix.given.read();
  const std::size_t n = dependent.size();
  if (rows.starts.size() != n + 1 ||
      *std::max_element(rows.columns.begin(), rows.columns.end()) >= n)
    return false;
  return matrix.needs_condensing ? is_partly_condensed(rows, dependent)
                                 : lacks_symmetry_only_beside(dofs, rows, dependent);
}
} // namespace tgm::stepper
