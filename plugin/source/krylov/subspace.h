#pragma once

#include "krylov/components.h"

#include <Eigen/Core>

namespace tgm::krylov
{
// Two symmetric matrices, of which the mass is definite.
struct Pencil
{
  const Components &components;
  LinearMap mass, stiffness;
  // About the mass's diagonal.
  Entries masses;
};

// A basis V, with what is needed to work in it without touching long vectors: the projections V'MV
// and V'KV, and sketches of V, MV and KV. A sketch is a signed sum of a vector's entries into some
// hundred buckets for each component, which keeps its norms to a few percent.
class Subspace
{
public:
  explicit Subspace(Pencil pencil);

  Eigen::Index size() const { return mass.rows(); }
  const Pencil &pencil() const { return pencil_; }

  // Adds a vector, unless it lies in the basis already. Throws NotFinite.
  bool add(Entries vector);
  // Replaces V by V * columns.
  void restrict_to(const Eigen::MatrixXd &columns);

  // V a
  Entries combine(const Eigen::VectorXd &a) const;
  // M V a + K V b
  Entries load_of(const Eigen::VectorXd &a, const Eigen::VectorXd &b) const;
  // V' load, from the basis vector `first` on.
  Eigen::VectorXd project(const Entries &load, Eigen::Index first = 0) const;
  // The coordinates of the nearest vector in the basis, in the norm of M.
  Eigen::VectorXd coordinates_of(const Entries &y) const;

  // Loads are weighted by the inverse of the masses, and states by the masses.
  Eigen::VectorXd sketch_load(const Entries &load) const { return sketch(load, true); }
  // The norm of each component (row) of each sketch (column).
  Eigen::ArrayXXd norms(const Eigen::MatrixXd &sketches) const;
  // Multiplies each component of the sketches by its factor.
  void rescale(Eigen::MatrixXd &sketches, const Eigen::ArrayXd &factors) const;

  Eigen::MatrixXd mass, stiffness;
  Eigen::MatrixXd sketched, sketched_mass, sketched_stiffness;

private:
  Eigen::VectorXd sketch(const Entries &values, bool is_load) const;
  std::vector<const double *> pointers(Eigen::Index first = 0) const;

  Pencil pencil_;
  std::vector<Entries> vectors;
  // For each entry, its bucket, and its sign times the root of its mass.
  std::vector<unsigned> buckets;
  Entries signed_roots;
};
} // namespace tgm::krylov
