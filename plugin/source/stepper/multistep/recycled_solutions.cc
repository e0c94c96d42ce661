#include "stepper/multistep/recycled_solutions.h"

#include "green/small_matrix.h"

namespace tgm::stepper
{
namespace
{
// More of them save few cycles.
constexpr std::size_t n_kept = 12;
// Keeps the coefficients bounded where the solutions are nearly dependent.
constexpr double regularisation = 1e-10;

std::vector<const double *> pointers_to(const std::deque<Entries> &vectors)
{
  std::vector<const double *> pointers;
  pointers.reserve(vectors.size());
  for (const Entries &vector : vectors)
    pointers.push_back(vector.data());
  return pointers;
}
} // namespace

Entries RecycledSolutions::overlaps_with(const Entries &load) const
{
  Entries overlaps = weighted_dots(weights_, load, pointers_to(products));
  components.communicator().sum(overlaps.data(), overlaps.size());
  rescale(overlaps, 1 / components.n_free_entries());
  return overlaps;
}

void RecycledSolutions::improve(Entries &residual, Entries &x) const
{
  const std::size_t m = products.size();
  if (m == 0)
    return;
  std::vector<Complex> matrix(m * m);
  for (std::size_t i = 0; i < m; ++i)
    for (std::size_t j = 0; j <= i; ++j)
      matrix[i * m + j] = matrix[j * m + i] = gram[i][j] + (i == j ? regularisation : 0);
  Entries factors = overlaps_with(residual);
  std::vector<Complex> column(factors.begin(), factors.end());
  if (!solve(m, 1, matrix.data(), column.data()))
    return;
  for (std::size_t j = 0; j < m; ++j)
    factors[j] = column[j].real();
  add_combination(x, factors, pointers_to(solutions));
  rescale(factors, -1);
  add_combination(residual, factors, pointers_to(products));
}

void RecycledSolutions::add(Entries solution, Entries product)
{
  const double size = components.norm(product, weights_);
  if (!std::isnormal(size))
    return;
  if (products.size() == n_kept)
  {
    solutions.pop_front();
    products.pop_front();
    gram.pop_front();
    for (Entries &row : gram)
      row.erase(row.begin());
  }
  rescale(solution, 1 / size);
  rescale(product, 1 / size);
  solutions.push_back(std::move(solution));
  products.push_back(std::move(product));
  gram.push_back(overlaps_with(products.back()));
}
} // namespace tgm::stepper
