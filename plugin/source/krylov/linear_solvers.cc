#include "krylov/linear_solvers.h"

#include "base/text.h"

#include <deque>

namespace tgm::krylov
{
namespace
{
constexpr int most_iterations = 2000;
constexpr double reduction = 1e-14;
constexpr double component_reduction = 1e-12;
// A preconditioner that needs more corrections in all, or to halve a residual, is of no use.
constexpr unsigned most_corrections = 200;
constexpr unsigned corrections_to_halve = 20;
// More directions hardly speed up a refinement.
constexpr std::size_t longest_memory = 8;

// The diagonal is out of reach, but products with random signs estimate each row's norm.
Entries inverse_row_norms(const Operator &matrix)
{
  Entries sums(matrix.components().n_entries(), 0.);
  Entries product;
  for (int probe = 0; probe < 32; ++probe)
  {
    Entries signs = matrix.components().random();
    for (double &sign : signs)
      sign = sign == 0 ? 0 : std::copysign(1., sign);
    matrix.apply(signs, product);
    for (std::size_t i = 0; i < sums.size(); ++i)
      sums[i] += product[i] * product[i];
  }
  for (double &sum : sums)
    sum = sum > 0 ? 1 / std::sqrt(sum) : 0;
  return sums;
}
} // namespace

LinearMap conjugate_gradients(const Operator &matrix)
{
  return [&matrix, preconditioner = inverse_row_norms(matrix)](const Entries &load, Entries &x)
  {
    const Communicator &communicator = matrix.components().communicator();
    // Of size 1, so that no square underflows.
    const double size = matrix.components().norm(load);
    Entries residual = load;
    rescale(residual, size > 0 ? 1 / size : 0);
    Entries direction(load.size(), 0.);
    Entries product;
    x = direction;
    double square = communicator.sum(weighted_dot(preconditioner, residual, residual));
    if (!std::isfinite(square))
      x = load;
    const double goal = reduction * reduction * square;
    // A component in other units may be far below the rest.
    const Entries first_sizes = matrix.components().norms(residual);
    const auto has_unresolved_component = [&]
    {
      const Entries left = matrix.components().norms(residual);
      return !std::equal(left.begin(), left.end(), first_sizes.begin(),
                         [](double now, double first)
                         { return first == 0 || now <= component_reduction * first; });
    };
    double previous = square;
    for (int iteration = 0;
         square > goal || (first_sizes.size() > 1 && std::isnormal(square * epsilon) &&
                           iteration < most_iterations && has_unresolved_component());
         ++iteration)
    {
      const double ratio = square / previous;
      for (std::size_t i = 0; i < direction.size(); ++i)
        direction[i] = preconditioner[i] * residual[i] + ratio * direction[i];
      matrix.apply(direction, product);
      const double curvature = communicator.sum(weighted_dot({}, direction, product));
      if (!std::isnormal(square / curvature) || iteration == most_iterations)
        throw NotConverged("Conjugate gradients did not converge: after " +
                           std::to_string(iteration) + " iterations the relative residual was " +
                           rounded_text(reduction * std::sqrt(square / goal), 2) + ".");
      add_scaled(x, size * square / curvature, direction);
      add_scaled(residual, -square / curvature, product);
      previous = square;
      square = communicator.sum(weighted_dot(preconditioner, residual, residual));
    }
  };
}

unsigned refine(const Components &components, const Entries &weights, const LinearMap &matrix,
                const LinearMap &preconditioner, const std::function<bool(double)> &is_enough,
                Entries &residual, Entries &x)
{
  const double first = components.norm(residual, weights);
  // The products with the corrections are orthogonal.
  struct Direction
  {
    Entries correction, product;
    double square;
  };
  std::deque<Direction> earlier;
  double size = first;
  for (unsigned iteration = 0;; ++iteration)
  {
    if (size == 0 || is_enough(size))
      return iteration;
    if (iteration == most_corrections || !std::isfinite(size) ||
        (iteration >= corrections_to_halve && size > first / 2))
      throw NotConverged("After " + std::to_string(iteration) +
                         " corrections, the residual of a solve was still " +
                         rounded_text(size / first, 2) + " of the first.");
    Entries correction;
    Entries product;
    preconditioner(residual, correction);
    matrix(correction, product);
    for (const auto &[old_correction, old_product, old_square] : earlier)
    {
      const double overlap = components.dot(product, old_product, weights) / old_square;
      add_scaled(product, -overlap, old_product);
      add_scaled(correction, -overlap, old_correction);
    }
    const double square = components.dot(product, product, weights);
    const double step = components.dot(product, residual, weights) / square;
    add_scaled(x, step, correction);
    add_scaled(residual, -step, product);
    size = components.norm(residual, weights);
    if (earlier.size() == longest_memory)
      earlier.pop_front();
    earlier.push_back({std::move(correction), std::move(product), square});
  }
}
} // namespace tgm::krylov
