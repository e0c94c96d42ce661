#pragma once

#include "fe/affine_map.h"

namespace tgm::fe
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
class Krylov
{
public:
  Krylov(const AffineMap &jacobian, double tolerance, unsigned max_basis_size);

  // The sum of phi_k(h J) b[k], where no b[k] is empty. Its error in each field is relative to the
  // larger of the field's size on the way and its size in `reference`. Throws NotFinite.
  Values phi_sum(double h, std::vector<Values> b, const Values &reference);

  std::size_t n_substeps() const { return n_substeps_; }

private:
  struct Vector
  {
    Values entries;
    Values powers;
  };

  // Advances w from r, and returns by how much.
  double substep(double r, const Values &reference_sizes, Values &w);
  void extend_basis();
  double orthogonalise();
  double residual_bound(const Values &sizes, double first_norm) const;
  Values field_sizes(const Values &values) const;
  std::vector<const double *> entries_of(std::size_t first, std::size_t end) const;
  Values dots(const Vector &vector, std::size_t first, std::size_t end) const;

  const AffineMap &jacobian;
  double tolerance;
  unsigned max_basis_size;
  // How many earlier vectors a new one is made orthogonal to. All of them halve the calls of a
  // dissipative J, and exhaust a small one. For waves and advection, two do as well.
  std::size_t window;
  std::size_t n_substeps_ = 0;

  double h = 0;
  // The factors of 1, r, r^2, ... in w', the sum of their norms, and the unit of those powers.
  std::vector<Values> polynomial;
  double polynomial_norm = 0;
  double unit = 1;
  std::vector<Vector> basis;
  // Of the Hessenberg matrix, each down to the entry below the diagonal.
  std::vector<Values> columns;
  // The last basis: its size, and the time that it covered.
  std::size_t last_size = 0;
  double last_time = 0;
};
} // namespace tgm::fe
