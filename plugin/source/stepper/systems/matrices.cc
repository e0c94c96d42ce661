#include "stepper/systems/matrices.h"

namespace tgm::stepper
{
ReducedMatrix::ReducedMatrix(const ConstrainedDofs &dofs, const detail::GivenMatrix &given,
                             std::size_t number, Journal &journal)
  : given(given), name("Matrix " + std::to_string(number)), dofs(dofs), journal(journal)
{
  const Entries dependent = dofs.random_constrained(true);
  needs_condensing = dofs.any_nonzero(dependent) && dofs.components().norm(product(dependent)) > 0;
}

void ReducedMatrix::probe(bool beside_uncondensed, double tolerance)
{
  const Components &components = dofs.components();
  Entries response = product(components.signs());
  find_diagonal(response);
  // A diagonal matrix does not show whether it is condensed. If it is, its dependent entries are
  // placeholders.
  if (is_diagonal && beside_uncondensed && !needs_condensing)
  {
    const Entries dependent = dofs.random_constrained(true);
    Entries difference;
    given.multiply(dependent, difference);
    const bool has_entries = dofs.largest_constrained(difference, true) > 0;
    add_scaled(difference, -1, dependent);
    needs_condensing = has_entries && dofs.largest_constrained(difference, true) > 0;
    if (needs_condensing)
      find_diagonal(response = product(components.signs()));
  }
  first_fingerprint = fingerprint(response);
  // What has entries is linear.
  op_.emplace(
    components, [this](const Entries &y, Entries &result) { multiply(y, result); },
    given.read ? std::nullopt : std::optional(tolerance), name);
  op_->trust_if_linear();
}

void ReducedMatrix::find_diagonal(const Entries &response)
{
  const Components &components = dofs.components();
  diagonal = product(components.spread(Entries(components.n_components(), 1.)));
  const Entries signs = components.signs();
  bool differs = false;
  for (std::size_t i = 0; i < signs.size() && !differs; ++i)
    differs =
      !(std::abs(signs[i] * diagonal[i] - response[i]) <= product_rounding * std::abs(diagonal[i]));
  is_diagonal = !dofs.communicator().any(differs);
  // A few entries may fit the signs by chance.
  if (is_diagonal)
  {
    const Entries probe = components.random();
    Entries difference = product(probe);
    for (std::size_t i = 0; i < probe.size(); ++i)
      difference[i] -= diagonal[i] * probe[i];
    is_diagonal = components.norm(difference) <= product_rounding * components.norm(diagonal);
  }
  if (!is_diagonal)
    diagonal = Entries();
}

void ReducedMatrix::multiply(const Entries &y, Entries &result) const
{
  ++journal.n_evaluations;
  if (needs_condensing)
  {
    Entries distributed = y;
    dofs.components().clear_constrained(distributed);
    Entries rest = y;
    add_scaled(rest, -1, distributed);
    dofs.distribute(distributed);
    add_scaled(distributed, 1, rest);
    given.multiply(distributed, result);
    dofs.condense(result);
  }
  else
    given.multiply(y, result);
  dofs.components().clear_constrained(result);
}

Entries ReducedMatrix::product(const Entries &y) const
{
  Entries result;
  multiply(y, result);
  return result;
}

// The entries, folded into a few sums.
Entries ReducedMatrix::fingerprint(const Entries &response) const
{
  constexpr std::size_t n_sums = 61;
  Entries sums(n_sums, 0.);
  for (std::size_t first = 0; first < response.size(); first += n_sums)
    for (std::size_t k = 0; k < std::min(n_sums, response.size() - first); ++k)
      sums[k] += response[first + k];
  dofs.communicator().sum(sums.data(), n_sums);
  return sums;
}

void ReducedMatrix::require_unchanged() const
{
  Entries change = fingerprint(product(dofs.components().signs()));
  add_scaled(change, -1, first_fingerprint);
  if (!(length(change) <=
        noise_margin * (op_->noise() + product_rounding) * length(first_fingerprint)))
    throw InputError(name + " has changed since reinit_matrices(). Call that again after each "
                            "change. Assemble a coefficient that varies in time for the middle of "
                            "each step, which is stable and of second order.");
}

bool ReducedMatrix::has_lost_boundary_columns() const
{
  const Entries on_boundary = dofs.random_constrained(false);
  return !is_diagonal && dofs.any_nonzero(on_boundary) &&
         dofs.components().norm(product(on_boundary)) == 0;
}

void multiply_shifted(const Matrices &matrices, double tau, const Entries &x, Entries &result)
{
  const std::size_t order = matrices.size() - 1;
  matrices.back()->op().apply(x, result);
  Entries product;
  for (std::size_t k = 0; k < order; ++k)
    if (matrices[k])
    {
      matrices[k]->op().apply(x, product);
      add_scaled(result, std::pow(tau, order - k), product);
    }
}
} // namespace tgm::stepper
