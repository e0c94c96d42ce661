#pragma once

#include "krylov/exponential.h"

#include <Eigen/Core>

namespace tgm::krylov
{
// The exact solution of a small self-adjoint system, M a' + K a = B f(t), over one leg. The entries
// of f are the factors of the leg's source. The leg is cut into equal intervals, on each of which
// f's Taylor series meets the phi-functions of the system's rates.
class ModalFlow
{
public:
  static constexpr Eigen::Index n_intervals = 24;

  explicit ModalFlow(const Leg &leg);

  // Throws NotFinite.
  void solve(const Eigen::MatrixXd &mass, const Eigen::MatrixXd &stiffness,
             const Eigen::MatrixXd &loads, const Eigen::VectorXd &start);
  // a at any fraction of the leg.
  Eigen::VectorXd at(double fraction) const;

  // One column for each interval: a at its end, a's change, and the integrals of a and of f.
  Eigen::MatrixXd states, changes, integrals, factor_integrals;

private:
  double interval;
  // For each interval, a row for each factor: its k-th derivative times interval^k.
  std::vector<Eigen::MatrixXd> series;
  Eigen::VectorXd rates;
  // In the coordinates of the modes: B, and a at the intervals' starts and at the end.
  Eigen::MatrixXd modes, modal_loads, modal_states;
};
} // namespace tgm::krylov
