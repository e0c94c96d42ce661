#include "krylov/modal_flow.h"

#include "green/phi.h"
#include "krylov/legendre.h"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

namespace tgm::krylov
{
namespace
{
// phi_k(-h rate) for k up to `order`, with a row for each rate.
Eigen::MatrixXd phi_table(const Eigen::VectorXd &rates, double h, Eigen::Index order)
{
  PhiFunctions phi(1, 1);
  std::vector<Complex> row(order + 1);
  Eigen::MatrixXd table(rates.size(), order + 1);
  for (Eigen::Index i = 0; i < rates.size(); ++i)
  {
    const std::array<Complex, 2> block = {-rates[i], 1};
    phi.evaluate(block.data(), h, 0, order, row.data());
    for (Eigen::Index k = 0; k <= order; ++k)
      table(i, k) = row[k].real();
  }
  return table;
}
} // namespace

ModalFlow::ModalFlow(const Leg &leg) : interval(leg.size / n_intervals)
{
  const auto n_terms = static_cast<Eigen::Index>(leg.source.terms.size());
  const auto n = static_cast<Eigen::Index>(leg.source.n_coefficients());
  series.assign(n_intervals, Eigen::MatrixXd(n_terms, n));
  factor_integrals.setZero(n_terms, n_intervals);
  for (Eigen::Index term = 0; term < n_terms; ++term)
  {
    Entries polynomial = leg.source.terms[term].factor;
    double factorial = 1;
    for (Eigen::Index k = 0; k < n; ++k)
    {
      factorial *= double(k + 1);
      for (Eigen::Index j = 0; j < n_intervals; ++j)
      {
        series[j](term, k) = legendre::value(polynomial, double(j) / n_intervals);
        factor_integrals(term, j) += interval * series[j](term, k) / factorial;
      }
      polynomial = legendre::derivative(polynomial);
      rescale(polynomial, 1. / n_intervals);
    }
  }
}

// With g_k for a mode's series and h for the interval:
//   a(h) = phi_0 a(0) + h sum g_k phi_(k+1),   its integral = h (phi_1 a(0) + h sum g_k phi_(k+2)).
void ModalFlow::solve(const Eigen::MatrixXd &mass, const Eigen::MatrixXd &stiffness,
                      const Eigen::MatrixXd &loads, const Eigen::VectorXd &start)
{
  const Eigen::Index m = mass.rows();
  if (m == 0)
  {
    states = changes = integrals = Eigen::MatrixXd(0, n_intervals);
    return;
  }
  const Eigen::GeneralizedSelfAdjointEigenSolver<Eigen::MatrixXd> solver(stiffness, mass);
  rates = solver.eigenvalues();
  modes = solver.eigenvectors();
  const Eigen::MatrixXd adjoint = modes.transpose();
  modal_loads = adjoint * loads;

  const Eigen::Index n = series[0].cols();
  const Eigen::ArrayXXd phi = phi_table(rates, interval, n + 1);
  modal_states.resize(m, n_intervals + 1);
  modal_states.col(0) = adjoint * (mass * start);
  integrals.resize(m, n_intervals);
  for (Eigen::Index j = 0; j < n_intervals; ++j)
  {
    const Eigen::ArrayXXd g = interval * modal_loads * series[j];
    const Eigen::ArrayXd first = modal_states.col(j);
    modal_states.col(j + 1) = phi.col(0) * first + (phi.middleCols(1, n) * g).rowwise().sum();
    integrals.col(j) = interval * (phi.col(1) * first + (phi.middleCols(2, n) * g).rowwise().sum());
  }
  if (!modal_states.allFinite())
    throw NotFinite();
  integrals = modes * integrals;
  const Eigen::MatrixXd all = modes * modal_states;
  states = all.rightCols(n_intervals);
  changes = states - all.leftCols(n_intervals);
}

Eigen::VectorXd ModalFlow::at(double fraction) const
{
  if (states.rows() == 0)
    return {};
  const Eigen::Index j =
    std::min(static_cast<Eigen::Index>(fraction * n_intervals), n_intervals - 1);
  const double part = fraction * n_intervals - double(j);
  const Eigen::MatrixXd g = modal_loads * series[j];
  const Eigen::MatrixXd phi = phi_table(rates, part * interval, g.cols() + 1);
  Eigen::VectorXd modal = phi.col(0).cwiseProduct(modal_states.col(j));
  for (Eigen::Index k = 0; k < g.cols(); ++k)
    modal += interval * std::pow(part, k + 1) * phi.col(k + 1).cwiseProduct(g.col(k));
  return modes * modal;
}
} // namespace tgm::krylov
