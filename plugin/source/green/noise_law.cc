#include "green/noise_law.h"

#include <Eigen/Eigenvalues>

namespace tgm
{
namespace
{
using Matrix = Eigen::MatrixXcd;

struct Moments
{
  Matrix propagator, covariance;

  // Q(2h) = Q(h) + exp(hA) Q(h) exp(hA*)
  Moments doubled() const
  {
    return {propagator * propagator, covariance + propagator * covariance * propagator.adjoint()};
  }
};

// By Taylor's series for a short time, and doubling. Unlike a block exponential, that does not
// overflow for stiff blocks.
Moments moments_of(const Matrix &a, const Matrix &b, double h)
{
  constexpr double short_time = 1. / 16; // in radians
  constexpr int n_terms = 10;
  const double radians = h * a.cwiseAbs().colwise().sum().maxCoeff();
  const int n_doublings = radians > short_time ? std::ilogb(radians / short_time) + 1 : 0;
  const double first = std::ldexp(h, -n_doublings);
  Moments term{Matrix::Identity(a.rows(), a.rows()), first * b * b.adjoint()};
  Moments sum = term;
  for (int n = 1; n < n_terms; ++n)
  {
    term.propagator = first / n * a * term.propagator;
    term.covariance = first / (n + 1) * (a * term.covariance + term.covariance * a.adjoint());
    sum.propagator += term.propagator;
    sum.covariance += term.covariance;
  }
  for (int n = 0; n < n_doublings; ++n)
    sum = sum.doubled();
  return sum;
}

// With Q = D C D and ones on the diagonal of C: D^side C^power, where C is not singular. So units
// do not matter, and conjugate blocks get conjugate results, as a real field needs.
Matrix scaled_power(const Matrix &q, double power)
{
  constexpr double negligible_eigenvalue = 1e-13;
  const Eigen::ArrayXd sizes = q.diagonal().real().array().max(0.).sqrt();
  const Eigen::VectorXd inverse = (sizes > 0).select(sizes.inverse(), 0.);
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(inverse.asDiagonal() * q *
                                                     inverse.asDiagonal());
  const Eigen::ArrayXd values = solver.eigenvalues();
  const Eigen::VectorXd powers = (values > negligible_eigenvalue).select(values.pow(power), 0.);
  const Eigen::VectorXd side = power > 0 ? Eigen::VectorXd(sizes) : inverse;
  return side.asDiagonal() * solver.eigenvectors() * powers.asDiagonal() *
         solver.eigenvectors().adjoint();
}
} // namespace

NoiseLaw::NoiseLaw(const ModeSystem &system, double h)
{
  const Eigen::Index n = system.size;
  const auto append = [](std::vector<Complex> &table, const Matrix &matrix)
  { table.insert(table.end(), matrix.data(), matrix.data() + matrix.size()); };
  for (std::size_t index = 0; index < system.n_blocks(); ++index)
  {
    const Eigen::Map<const Matrix> block(system.block(index), n, n + system.n_inputs);
    if (n == 1)
    {
      const Complex rate = block(0, 0);
      const double growth = 2 * rate.real() * h;
      const double variance = block.rightCols(system.n_inputs).squaredNorm() * h *
                              (growth == 0 ? 1 : std::expm1(growth) / growth);
      propagators.push_back(std::exp(rate * h));
      roots.emplace_back(std::sqrt(variance));
      gains.push_back(std::conj(propagators.back()) / (1 + std::exp(growth)));
      continue;
    }
    const Moments own = moments_of(block.leftCols(n), block.rightCols(system.n_inputs), h);
    const Matrix inverse_root = scaled_power(own.doubled().covariance, -0.5);
    append(propagators, own.propagator);
    append(roots, scaled_power(own.covariance, 0.5));
    append(gains,
           own.covariance * own.propagator.adjoint() * inverse_root * inverse_root.adjoint());
  }
}

void add_block_products(const ModeSystem &system, const Complex *matrices, std::size_t stride,
                        const Spectra &in, Spectra &out, double factor)
{
  for (std::size_t row = 0; row < out.size(); ++row)
  {
    out[row].resize(system.n_entries(), 0.);
    for (std::size_t column = 0; column < in.size(); ++column)
      for (std::size_t mode = 0; mode < system.n_modes() && !in[column].empty(); ++mode)
      {
        const Complex entry =
          factor * matrices[system.block_of_mode[mode] * stride + column * out.size() + row];
        if (system.packed)
          as_doubles(out[row].data())[mode] += entry.real() * as_doubles(in[column].data())[mode];
        else
          out[row][mode] += times(entry, in[column][mode]);
      }
  }
}
} // namespace tgm
