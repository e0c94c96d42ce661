#include "fe/conjugate_gradients.h"

#include <cmath>

namespace tgm::fe
{
namespace
{
constexpr int most_iterations = 2000;
constexpr double reduction = 1e-14;

// The diagonal is out of reach, but products with random signs estimate each row's norm.
Values inverse_row_norms(const AffineMap &matrix)
{
  Values sums(matrix.fields().n_entries(), 0.);
  Values product;
  for (int probe = 0; probe < 32; ++probe)
  {
    Values signs = matrix.fields().random();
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

LinearMap conjugate_gradients(const AffineMap &matrix)
{
  return [&matrix, preconditioner = inverse_row_norms(matrix),
          ones = Values(matrix.fields().n_entries(), 1.)](const Values &load, Values &x)
  {
    const Communicator &communicator = matrix.fields().communicator();
    Values residual = load;
    Values direction(load.size(), 0.);
    Values product;
    x = direction;
    double square = communicator.sum(weighted_dot(preconditioner, residual, residual));
    if (!std::isfinite(square))
      x = load;
    const double goal = reduction * reduction * square;
    double previous = square;
    for (int iteration = 0; iteration < most_iterations && square > goal; ++iteration)
    {
      const double ratio = square / previous;
      for (std::size_t i = 0; i < direction.size(); ++i)
        direction[i] = preconditioner[i] * residual[i] + ratio * direction[i];
      matrix.apply(direction, product);
      const double curvature = communicator.sum(weighted_dot(ones, direction, product));
      if (curvature == 0)
        return;
      add_scaled(x, square / curvature, direction);
      add_scaled(residual, -square / curvature, product);
      previous = square;
      square = communicator.sum(weighted_dot(preconditioner, residual, residual));
    }
  };
}
} // namespace tgm::fe
