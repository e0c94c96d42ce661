#pragma once

#include "stepper/systems/linear_system.h"

namespace tgm::stepper
{
// One of the application's matrices, as it acts on the free entries.
class ReducedMatrix
{
public:
  // All arguments must outlive it.
  ReducedMatrix(const ConstrainedDofs &dofs, const detail::GivenMatrix &given, std::size_t number,
                Journal &journal);

  // Learns the operator. `beside_uncondensed` tells that another matrix needs condensing.
  void probe(bool beside_uncondensed, double tolerance);

  // The free rows of the product. y's free entries are distributed, and its others are added.
  void multiply(const Entries &y, Entries &result) const;
  Entries product(const Entries &y) const;

  // The paths keep what they have learnt, so this throws InputError if the matrix has changed.
  void require_unchanged() const;

  // Whether the boundary values cannot act through it, though it is not diagonal.
  bool has_lost_boundary_columns() const;

  const ProbedOperator &op() const { return *op_; }

  const detail::GivenMatrix &given;
  const std::string name;
  // Whether hanging nodes and periodicity are not condensed in it.
  bool needs_condensing = false;
  // Empty unless that is all that it has. Ask is_diagonal, since a rank may own nothing.
  bool is_diagonal = false;
  Entries diagonal;

private:
  Entries fingerprint(const Entries &response) const;
  void find_diagonal(const Entries &response);

  const ConstrainedDofs &dofs;
  Journal &journal;
  std::optional<ProbedOperator> op_;
  Entries first_fingerprint;
};

// Those of each time derivative, from the lowest up. A null one is zero.
using Matrices = std::vector<std::unique_ptr<ReducedMatrix>>;

// The product with the sum of tau^(N - n) matrices[n].
void multiply_shifted(const Matrices &matrices, double tau, const Entries &x, Entries &result);

// All arguments must outlive it. Without a solver for the leading matrix, it uses conjugate
// gradients.
std::unique_ptr<LinearSystem> make_matrix_system(const ConstrainedDofs &dofs,
                                                 const Matrices &matrices,
                                                 const detail::GivenMatrices &given,
                                                 const detail::Call &call,
                                                 const StepperOptions &options, Journal &journal);

// The accuracy that shifted solves must allow.
inline double solver_tolerance(const StepperOptions &options)
{
  return options.tolerance > 0 ? options.tolerance / 10 : options.krylov_tolerance;
}

// A field that is smaller may have the absolute tolerance as its error.
inline double least_size(const StepperOptions &options)
{
  return options.tolerance > 0 ? options.absolute_tolerance / options.tolerance : 0;
}
} // namespace tgm::stepper
