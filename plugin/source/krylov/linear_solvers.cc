#include "krylov/linear_solvers.h"

#include "base/text.h"

#include <deque>

namespace tgm::krylov
{
namespace
{
constexpr int most_iterations = 2000;
constexpr double reduction = 1e-14;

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
    double previous = square;
    for (int iteration = 0; square > goal; ++iteration)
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

void refine(const Components &components, const LinearMap &matrix, const LinearMap &inexact_solver,
            Entries residual, double goal, Entries &x)
{
  constexpr std::size_t longest_memory = 8;
  constexpr int most_corrections = 200;
  const double first = components.norm(residual);
  // Corrections, and their products, which are orthonormal.
  std::deque<std::pair<Entries, Entries>> earlier;
  double size = first;
  for (int iteration = 0; !(size <= goal); ++iteration)
  {
    if (iteration == most_corrections || !std::isfinite(size) ||
        (iteration >= 20 && size > first / 2))
      throw NotConverged("After " + std::to_string(iteration) +
                         " corrections, the residual of a solve was " +
                         rounded_text(size / goal, 2) + " times too large.");
    Entries correction;
    Entries product;
    // Of size 1, since the solver may have an absolute tolerance.
    rescale(product = residual, 1 / size);
    inexact_solver(product, correction);
    matrix(correction, product);
    for (const auto &[old_correction, old_product] : earlier)
    {
      const double overlap = components.dot(product, old_product);
      add_scaled(product, -overlap, old_product);
      add_scaled(correction, -overlap, old_correction);
    }
    const double norm = components.norm(product);
    rescale(correction, 1 / norm);
    rescale(product, 1 / norm);
    const double step = components.dot(product, residual);
    add_scaled(x, step, correction);
    add_scaled(residual, -step, product);
    size = components.norm(residual);
    if (earlier.size() == longest_memory)
      earlier.pop_front();
    earlier.emplace_back(std::move(correction), std::move(product));
  }
}
} // namespace tgm::krylov
