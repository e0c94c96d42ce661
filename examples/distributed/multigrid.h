// Matrix-free operators, and a rough solver for M + tau K. Nothing here depends on TGM.

#pragma once

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/mapping_q1.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/matrix_free/operators.h>
#include <deal.II/multigrid/mg_transfer_matrix_free.h>

#include <deque>

using VectorType = dealii::LinearAlgebra::distributed::Vector<double>;
constexpr unsigned degree = 3;

// M and K on the active cells, or on one level. Quadrature at the nodes makes M diagonal.
struct Operators
{
  explicit Operators(const dealii::DoFHandler<2> &dof_handler,
                     unsigned level = dealii::numbers::invalid_unsigned_int)
  {
    constraints.close();
    dealii::MatrixFree<2>::AdditionalData data;
    data.mg_level = level;
    const auto cells = std::make_shared<dealii::MatrixFree<2>>();
    cells->reinit(dealii::MappingQ1<2>(), dof_handler, constraints,
                  dealii::QGaussLobatto<1>(degree + 1), data);
    laplace.initialize(cells);
    laplace.compute_diagonal();

    dealii::MatrixFreeOperators::MassOperator<2, degree> integrator;
    integrator.initialize(cells);
    VectorType ones;
    cells->initialize_dof_vector(ones);
    mass.reinit(ones);
    ones = 1;
    integrator.vmult(mass.get_vector(), ones);
  }

  // b - (M + tau K) x
  VectorType residual(double tau, const VectorType &b, const VectorType &x) const
  {
    VectorType result = b;
    laplace.vmult(result, x);
    result *= tau;
    mass.vmult_add(result, x);
    result.sadd(-1, b);
    return result;
  }

  // A damped Jacobi sweep.
  void smooth(double tau, const VectorType &b, VectorType &x) const
  {
    const VectorType defect = residual(tau, b, x);
    const VectorType &stiffness = laplace.get_matrix_diagonal()->get_vector();
    for (unsigned i = 0; i < x.locally_owned_size(); ++i)
      x.local_element(i) += 0.7 * defect.local_element(i) /
                            (mass.get_vector().local_element(i) + tau * stiffness.local_element(i));
  }

  dealii::AffineConstraints<double> constraints;
  dealii::MatrixFreeOperators::LaplaceOperator<2, degree> laplace;
  dealii::DiagonalMatrix<VectorType> mass;
};

// For a mesh that is refined globally.
class ShiftedMultigrid
{
public:
  explicit ShiftedMultigrid(const dealii::DoFHandler<2> &dof_handler) : dof_handler(dof_handler)
  {
    std::vector<std::shared_ptr<const dealii::Utilities::MPI::Partitioner>> partitioners;
    for (unsigned level = 0; level < dof_handler.get_triangulation().n_global_levels(); ++level)
      partitioners.push_back(levels.emplace_back(dof_handler, level)
                               .laplace.get_matrix_free()
                               ->get_vector_partitioner());
    transfer.build(dof_handler, partitioners);
  }

  // One V-cycle for (M + tau K) x = b.
  VectorType cycle(double tau, const VectorType &b) const
  {
    const unsigned finest = levels.size() - 1;
    dealii::MGLevelObject<VectorType> vectors(0, finest);
    transfer.copy_to_mg(dof_handler, vectors, b);
    vectors[finest] = cycle(finest, tau, vectors[finest]);
    VectorType x = b;
    transfer.copy_from_mg(dof_handler, x, vectors);
    return x;
  }

private:
  VectorType cycle(unsigned level, double tau, const VectorType &b) const
  {
    const Operators &operators = levels[level];
    VectorType x;
    x.reinit(b);
    operators.smooth(tau, b, x);
    if (level > 0)
    {
      VectorType coarse;
      levels[level - 1].laplace.initialize_dof_vector(coarse);
      transfer.restrict_and_add(level, coarse, operators.residual(tau, b, x));
      transfer.prolongate_and_add(level, x, cycle(level - 1, tau, coarse));
    }
    operators.smooth(tau, b, x);
    return x;
  }

  const dealii::DoFHandler<2> &dof_handler;
  std::deque<Operators> levels;
  dealii::MGTransferMatrixFree<2, double> transfer;
};
