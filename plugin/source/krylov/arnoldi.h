#pragma once

#include "krylov/operator.h"

namespace tgm::krylov
{
struct NotFinite : std::exception
{
};

// Sums of phi-functions of an operator times vectors, by an adaptive Krylov method.
//
// The sum of phi_k(A) b_k is w(1), where w' = A w + sum over k >= 1 of b_k r^(k-1)/(k-1)! and
// w(0) = b_0. The powers of r join w as further entries, which leaves one exponential. This is as
// in KIOPS (Gaudreault, Rainwater and Tokman), but each basis is followed for as long as its
// residual allows, so no substep is ever rejected.
class Arnoldi
{
public:
  Arnoldi(const Operator &jacobian, double tolerance, unsigned max_basis_size);

  // The sum of phi_k(h J) b[k], where no b[k] is empty. Its error in each component is relative to
  // the larger of the component's size on the way and its size in `reference`. Throws NotFinite.
  Entries phi_sum(double h, std::vector<Entries> b, const Entries &reference);

  std::size_t n_substeps() const { return n_substeps_; }

private:
  struct Vector
  {
    Entries entries;
    Entries powers;
  };

  // Advances w from r, and returns by how much.
  double substep(double r, const Entries &reference_sizes, Entries &w);
  void extend_basis();
  double orthogonalise();
  double residual_bound(const Entries &sizes, double first_norm) const;
  Entries component_sizes(const Entries &values) const;
  std::vector<const double *> entries_of(std::size_t first, std::size_t end) const;
  Entries dots(const Vector &vector, std::size_t first, std::size_t end) const;

  const Operator &jacobian;
  double tolerance;
  unsigned max_basis_size;
  // How many earlier vectors a new one is made orthogonal to. All of them halve the calls of a
  // dissipative J, and exhaust a small one. For waves and advection, two do as well.
  std::size_t window;
  std::size_t n_substeps_ = 0;

  double h = 0;
  // The factors of 1, r, r^2, ... in w', the sum of their norms, and the unit of those powers.
  std::vector<Entries> polynomial;
  double polynomial_norm = 0;
  double unit = 1;
  std::vector<Vector> basis;
  // Of the Hessenberg matrix, each down to the entry below the diagonal.
  std::vector<Entries> columns;
  // The last basis: its size, and the time that it covered.
  std::size_t last_size = 0;
  double last_time = 0;
};
} // namespace tgm::krylov
