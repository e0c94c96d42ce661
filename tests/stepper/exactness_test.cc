// tgm::Stepper against a dense matrix exponential, for each kind of element, mesh and equation.

#include "periodic_system.h"

#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_system.h>

#include <gtest/gtest.h>

namespace tgm::testing
{
namespace
{
template <int dim>
void expect_exact(const dealii::FiniteElement<dim> &fe, const std::vector<unsigned> &n_cells)
{
  for (const bool lumped : {false, true})
    EXPECT_LT(PeriodicSystem<dim>(fe, n_cells, {lumped}).stepper_error(), 1e-10)
      << fe.get_name() << " on " << ::testing::PrintToString(n_cells) << ", lumped: " << lumped;
}

template <int dim>
void expect_all_elements_exact(const std::vector<std::vector<unsigned>> &meshes)
{
  for (const auto &n_cells : meshes)
  {
    for (const unsigned degree : {1, 2, 3})
      expect_exact(dealii::FE_Q<dim>(degree), n_cells);
    for (const unsigned degree : {0, 1, 2})
      expect_exact(dealii::FE_DGQ<dim>(degree), n_cells);
    expect_exact(dealii::FESystem<dim>(dealii::FE_Q<dim>(2), 1, dealii::FE_Q<dim>(1), 2), n_cells);
  }
}

TEST(Exactness, OneDimension)
{
  expect_all_elements_exact<1>({{1}, {2}, {7}, {12}});
}

TEST(Exactness, TwoDimensions)
{
  expect_all_elements_exact<2>({{1, 1}, {1, 4}, {5, 1}, {2, 3}, {5, 4}});
}

TEST(Exactness, ThreeDimensions)
{
  expect_all_elements_exact<3>({{3, 1, 2}, {1, 2, 3}});
  expect_exact(dealii::FE_Q<3>(1), {4, 3, 5});
}

TEST(Exactness, StiffSystem)
{
  Variant variant;
  variant.diffusion = 20;
  EXPECT_LT(plain_system(variant).stepper_error(), 1e-10);
}

struct CondensedMatrix
{
  const DenseSystem &system;
  MatrixXd entries;

  void vmult(Vector &product, const Vector &y) const
  {
    product = system.scatter(entries * system.gather(y));
  }
};

enum class Load
{
  none,
  sampled,
  declared
};

// The error in y and its derivatives, for the sum of matrices[n] y^(n) = load.
double matrix_form_error(const PeriodicSystem<2> &system,
                         std::initializer_list<const CondensedMatrix *> matrices, Load load)
{
  const Eigen::Index n = system.mass.rows();
  const Eigen::Index order = matrices.size() - 1;
  const MatrixXd inverse = matrices.begin()[order]->entries.inverse();
  MatrixXd companion = MatrixXd::Zero(order * n, order * n);
  companion.topRightCorner((order - 1) * n, (order - 1) * n).setIdentity();
  VectorXd shape = VectorXd::Zero(order * n);
  if (load != Load::none)
    shape.tail(n) = inverse * system.load;
  const VectorXd initial = VectorXd::Random(order * n);
  std::vector<Vector> y(order);
  for (Eigen::Index k = 0; k < order; ++k)
  {
    y[k] = system.scatter(initial.segment(k * n, n));
    if (const CondensedMatrix *matrix = matrices.begin()[k])
      companion.block((order - 1) * n, k * n, n, n) = MatrixXd(-inverse * matrix->entries);
  }

  Stepper<Vector> stepper;
  std::function<Vector(double)> sampled;
  if (load == Load::sampled)
    sampled = [&](double t) { return system.scatter(harmonic(t) * system.load); };
  stepper.reinit_matrices(system.dof_handler, system.constraints, matrices, y[0], sampled);
  if (load == Load::declared)
    stepper.declare_source({{system.scatter(system.load), harmonic}});
  double t = 0.3;
  for (const double dt : {0.01, 0.02, 0.01})
    t = stepper.evolve_one_time_step(t, dt, y);

  const VectorXd expected = propagate(companion, shape, initial, 0.3, 0.04);
  double error = 0;
  for (Eigen::Index k = 0; k < order; ++k)
    error += system.error(y[k], expected.segment(k * n, n));
  return error;
}

TEST(Exactness, MatrixForm)
{
  const auto system = plain_system();
  const CondensedMatrix M{system, system.mass};
  const CondensedMatrix K{system, system.stiffness};
  const CondensedMatrix C{system, 0.3 * system.mass + 0.1 * system.stiffness};
  for (const Load load : {Load::none, Load::sampled, Load::declared})
  {
    SCOPED_TRACE(static_cast<int>(load));
    EXPECT_LT(matrix_form_error(system, {&K, &M}, load), 1e-10);
    EXPECT_LT(matrix_form_error(system, {&K, &C, &M}, load), 1e-10);
    EXPECT_LT(matrix_form_error(system, {&K, nullptr, &M}, load), 1e-10);
    EXPECT_LT(matrix_form_error(system, {nullptr, &K, &C, &M}, load), 1e-10);
  }
}
} // namespace
} // namespace tgm::testing
