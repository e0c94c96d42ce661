// All paths against a dense matrix exponential, for each kind of element, mesh and equation.

#include "test_system.h"

#include <deal.II/fe/fe_dgp.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>

#include <list>

namespace tgm::testing
{
namespace
{
using dealii::FE_DGQ;
using dealii::FE_Q;
using dealii::FESystem;

enum class Load
{
  none,
  sampled,
  declared
};

struct MatrixCase
{
  /// The factors of mass and stiffness in each matrix. Both zero make a null one.
  std::vector<std::pair<double, double>> factors;
  Load load = Load::sampled;
  /// Whether the boundary values are times harmonic(t).
  bool moving = false;
  /// Whether the matrices have entries.
  bool sparse = false;
};

const std::vector<std::pair<double, double>> heat = {{0, 1}, {1, 0}};
const std::vector<std::pair<double, double>> wave = {{0, 1}, {0, 0}, {1, 0}};
const std::vector<std::pair<double, double>> damped_wave = {{0, 1}, {0.3, 0.1}, {1, 0}};
const std::vector<std::pair<double, double>> third_order = {{0, 0}, {0, 1}, {0.3, 0.1}, {1, 0}};

// The error in y and its derivatives, for the sum of matrices[n] y^(n) = load.
template <int dim>
double matrix_form_error(Stepper<Vector> &stepper, const TestSystem<dim> &system,
                         const MatrixCase &equation)
{
  const Eigen::Index n = system.mass.rows();
  const Eigen::Index order = equation.factors.size() - 1;
  const double start = 0.3;
  // The k-th derivative of the boundary values' factor, in terms of cosine, sine and 1.
  const auto motion = [&](Eigen::Index k) -> Eigen::RowVector3d
  {
    const std::complex<double> rate = std::pow(std::complex<double>(0, frequency), int(k));
    return equation.moving ? Eigen::RowVector3d(rate.real(), -rate.imag(), 0)
                           : Eigen::RowVector3d(0, 0, k == 0);
  };
  const auto n_liftings = [&](Eigen::Index k, double t)
  { return motion(k).dot(Eigen::RowVector3d(harmonic(t), std::sin(frequency * t), 1)); };

  MatrixXd companion = MatrixXd::Zero(order * n, order * n);
  companion.topRightCorner((order - 1) * n, (order - 1) * n).setIdentity();
  MatrixXd shapes = MatrixXd::Zero(order * n, 3);
  if (equation.load != Load::none)
    shapes.col(0).tail(n) = system.shapes.col(0);
  const VectorXd initial = VectorXd::Random(order * n);
  std::vector<Matrix> matrices;
  matrices.reserve(order + 1);
  std::list<SparseCopy> copies;
  std::vector<Stepper<Vector>::MatrixPointer> pointers;
  std::vector<Vector> y;
  for (Eigen::Index k = 0; k <= order; ++k)
  {
    const auto [of_mass, of_stiffness] = equation.factors[k];
    const MatrixXd matrix = of_mass * system.mass + of_stiffness * system.stiffness;
    matrices.push_back(system.condensed(matrix));
    if (of_mass == 0 && of_stiffness == 0)
      pointers.emplace_back();
    else if (equation.sparse)
      pointers.emplace_back(&copies.emplace_back(matrices.back()).matrix);
    else
      pointers.emplace_back(&matrices.back());
    const MatrixXd rates = system.inverse_mass * matrix;
    shapes.bottomRows(n) -= VectorXd(rates * system.lifting).lazyProduct(motion(k));
    if (k == order)
      break;
    companion.block((order - 1) * n, k * n, n, n) = -MatrixXd(rates * system.prolongation);
    y.push_back(system.scatter(initial.segment(k * n, n)));
    if (equation.moving)
      system.make_constraints(n_liftings(k, start)).distribute(y.back());
  }

  std::function<Vector(double)> sampled;
  if (equation.load == Load::sampled)
    sampled = [&](double t) { return system.scatter(harmonic(t) * system.load); };
  stepper.reinit_matrices(system.dof_handler, system.constraints, pointers,
                          system.scatter(system.initial), sampled);
  if (equation.load == Load::declared)
    stepper.declare_source({{system.scatter(system.load), harmonic}});
  stepper.set_boundary_values({});
  if (equation.moving)
    stepper.set_boundary_values([&](double t) { return system.make_constraints(harmonic(t)); });
  double t = start;
  for (const double dt : {0.01, 0.02, 0., 0.01})
    t = stepper.evolve_one_time_step(t, dt, y);

  const VectorXd expected = propagate(companion, shapes, initial, start, 0.04);
  double error = 0;
  for (Eigen::Index k = 0; k < order; ++k)
    error += system.error(all_entries(y[k]), expected.segment(k * n, n), n_liftings(k, t));
  return error;
}

// The expected path is picked, and is exact in both forms. So are the others, when demanded.
template <int dim>
void expect_exact(Path expected, const dealii::FiniteElement<dim> &fe,
                  const std::vector<unsigned> &n_cells, const Variant &variant)
{
  SCOPED_TRACE(fe.get_name() + " on " + ::testing::PrintToString(n_cells) + ", faces " +
               variant.faces + (variant.lumped ? ", lumped" : ""));
  const TestSystem<dim> system(fe, n_cells, variant);
  for (const Path demand : {Path::automatic, Path::krylov})
  {
    Stepper<Vector> stepper(on_path(demand));
    const auto expect_path = [&]
    {
      EXPECT_EQ(stepper.get_status().path, demand == Path::krylov ? demand : expected)
        << stepper.get_status().reason;
    };
    EXPECT_LT(system.stepper_error(stepper, system.scatter(system.initial)), 1e-10);
    expect_path();
    EXPECT_LT(matrix_form_error(stepper, system, {heat}), 1e-10);
    expect_path();
    if (expected == Path::krylov)
      break;
  }

  Stepper<Vector> stepper(on_path(Path::rational));
  const auto inverse = system.inverse();
  stepper.reinit(system.dof_handler, system.constraints, system.f());
  EXPECT_LT(
    system.error_of_steps(system.scatter(system.initial), [&](double t, double dt, Vector &y)
                          { return stepper.evolve_one_time_step(system.f(), inverse, t, dt, y); }),
    1e-10);
  EXPECT_EQ(stepper.get_status().path, Path::rational) << stepper.get_status().reason;
  EXPECT_LT(matrix_form_error(stepper, system, {heat, Load::sampled, false, true}), 1e-10);
  EXPECT_EQ(stepper.get_status().path, Path::rational) << stepper.get_status().reason;
}

template <int dim>
void expect_all_elements_exact(const std::vector<unsigned> &n_cells, const std::string &faces)
{
  for (const bool lumped : {false, true})
  {
    const Variant variant{faces, Cells::uniform, lumped};
    for (unsigned degree = 1; degree <= (dim < 3 || !lumped ? 3 : 2); ++degree)
    {
      expect_exact(Path::transform, FE_Q<dim>(degree), n_cells, variant);
      expect_exact(Path::transform, FE_DGQ<dim>(degree - 1), n_cells, variant);
    }
    expect_exact(Path::transform, FESystem<dim>(FE_Q<dim>(2), 1, FE_Q<dim>(1), 2), n_cells,
                 variant);
  }
}

TEST(Periodic, OneDimension)
{
  for (const unsigned n : {1, 2, 7, 12})
    expect_all_elements_exact<1>({n}, "pp");
}

TEST(Periodic, TwoDimensions)
{
  for (const auto &n_cells : {std::vector{1U, 1U}, {1, 4}, {5, 1}, {2, 3}, {5, 4}})
    expect_all_elements_exact<2>(n_cells, "pppp");
}

TEST(Periodic, ThreeDimensions)
{
  expect_all_elements_exact<3>({3, 1, 2}, "pppppp");
  expect_exact(Path::transform, FE_Q<3>(1), {4, 3, 5}, {});
}

TEST(Periodic, ElementWithoutSupportPoints)
{
  expect_exact(Path::transform, dealii::FE_DGP<2>(1), {4, 3}, {});
}

TEST(Walls, OneDimension)
{
  for (const char *faces : {"dd", "nn", "dn", "nd"})
    for (const unsigned n : {3, 8})
      expect_all_elements_exact<1>({n}, faces);
}

TEST(Walls, TwoDimensions)
{
  for (const char *faces : {"dddd", "nnnn", "ddnn", "ppdd", "nnpp", "dnpp", "nddn"})
    expect_all_elements_exact<2>({4, 3}, faces);
  expect_exact(Path::transform, FE_Q<2>(2), {1, 1}, {"dndd"});
}

TEST(Walls, ThreeDimensions)
{
  for (const char *faces : {"dddddd", "ppnndn", "ndddpp"})
  {
    expect_exact(Path::transform, FE_Q<3>(1), {4, 3, 5}, {faces});
    expect_exact(Path::transform, FE_Q<3>(2), {2, 3, 2}, {faces});
  }
  expect_exact(Path::transform, FE_Q<3>(3), {2, 1, 2}, {"nnddpp"});
}

TEST(Walls, ComponentsOfOppositeKinds)
{
  Variant variant{"ffnn"};
  const FESystem<2> fe(FE_Q<2>(2), 1, FE_Q<2>(1), 1);
  expect_exact(Path::krylov, fe, {4, 3}, variant);
  variant.coupled_by_x_derivative = true;
  expect_exact(Path::transform, fe, {4, 3}, variant);
}

TEST(Walls, ThatReflectionDoesNotDescribe)
{
  expect_exact(Path::krylov, FE_Q<2>(2), {4, 3}, {"hdnn"});
  expect_exact(Path::krylov, dealii::FE_DGP<2>(1), {4, 3}, {"nnnn"});
  Variant variant{"ddnn"};
  variant.flows_into_walls = true;
  expect_exact(Path::krylov, FE_Q<2>(2), {4, 3}, variant);
}

TEST(OtherMeshes, AllKinds)
{
  for (const Cells cells :
       {Cells::graded, Cells::distorted, Cells::locally_refined, Cells::mixed_degrees})
  {
    SCOPED_TRACE(static_cast<int>(cells));
    expect_exact(Path::krylov, FE_Q<2>(2), {4, 3}, {"dndn", cells});
    expect_exact(Path::krylov, FE_Q<3>(1), {3, 2, 3}, {"dnnndn", cells});
  }
  expect_exact(Path::krylov, FE_Q<1>(3), {9}, {"dn", Cells::distorted});
  expect_exact(Path::krylov, FE_Q<2>(2), {1}, {"dddd", Cells::ball});
  expect_exact(Path::krylov, dealii::FE_SimplexP<2>(2), {4, 3}, {"dddd", Cells::simplices});
}

TEST(OtherMeshes, VaryingCoefficients)
{
  Variant variant;
  variant.diffusion_ripple = 0.01;
  expect_exact(Path::krylov, FE_Q<2>(2), {4, 3}, variant);
  variant = {"dddd"};
  variant.reaction_ripple = 1e-6;
  expect_exact(Path::krylov, FE_Q<2>(2), {4, 3}, variant);
}

TEST(Stiff, BothPaths)
{
  for (const char *faces : {"pppp", "dnnn"})
  {
    Variant variant{faces};
    variant.diffusion = 20;
    expect_exact(Path::transform, FE_Q<2>(2), {8, 6}, variant);
  }
}

TEST(Stiff, KrylovHoldsItsToleranceWithSubsteps)
{
  Variant variant{"dndn", Cells::distorted};
  variant.diffusion = 10;
  const TestSystem<2> system(FE_Q<2>(2), {8, 6}, variant);
  std::size_t n_evaluations = 0;
  for (const double tolerance : {1e-4, 1e-7, 1e-10})
  {
    StepperOptions options;
    options.krylov_tolerance = tolerance;
    options.max_basis_size = 16;
    Stepper<Vector> stepper(options);
    EXPECT_LT(system.stepper_error(stepper, system.scatter(system.initial)), 4 * tolerance);
    EXPECT_GT(stepper.get_status().n_substeps, 20U);
    EXPECT_GT(stepper.get_status().n_evaluations, n_evaluations);
    n_evaluations = stepper.get_status().n_evaluations;
  }
}

TEST(MatrixForm, AnyOrderLoadAndBoundaryValues)
{
  for (const auto &[path, variant] :
       {std::pair(Path::transform, Variant{"pppp"}), std::pair(Path::transform, Variant{"dnpp"}),
        std::pair(Path::krylov, Variant{"dnpp"}),
        std::pair(Path::krylov, Variant{"dndn", Cells::locally_refined}),
        std::pair(Path::rational, Variant{"dnpp"}),
        std::pair(Path::rational, Variant{"dndn", Cells::locally_refined})})
  {
    const auto system = plain_system(variant);
    Stepper<Vector> stepper(on_path(path));
    for (const auto &factors : {heat, wave, damped_wave, third_order})
      for (const Load load : {Load::none, Load::sampled, Load::declared})
        for (const bool moving : {false, true})
          // Each derivative of the boundary values magnifies their rounding.
          EXPECT_LT(
            matrix_form_error(stepper, system, {factors, load, moving, path == Path::rational}),
            moving && factors.size() == 4 ? 1e-7 : 1e-10)
            << variant.faces << ", order " << factors.size() - 1 << ", load " << int(load)
            << ", moving " << moving << ": " << stepper.get_status().reason;
  }
}

// Boundary values that start to move at once push the interior back through the mass matrix.
TEST(MatrixForm, KinkInTheBoundaryValuesKeepsMomentum)
{
  const auto system = plain_system({"dnnn"});
  const Matrix mass = system.condensed(system.mass);
  for (const Path path : both_paths)
  {
    Stepper<Vector> stepper(on_path(path));
    stepper.reinit_matrices(system.dof_handler, system.constraints, {nullptr, {}, &mass},
                            system.scatter(system.initial));
    stepper.set_boundary_values([&](double t)
                                { return system.make_constraints(std::max(0., t - 0.5)); });
    std::vector<Vector> y(2, Vector(system.dof_handler.n_dofs()));
    for (double t = 0; t < 1;)
      t = stepper.evolve_one_time_step(t, 0.25, y);
    const VectorXd velocity = -system.inverse_mass * VectorXd(system.mass * system.lifting);
    EXPECT_LT(system.error(all_entries(y[0]), 0.5 * velocity, 0.5), 1e-10);
    EXPECT_LT(system.error(all_entries(y[1]), velocity), 1e-10);
  }
}

TEST(RateForm, BoundaryValuesThatVary)
{
  const auto system = plain_system({"dnpp"});
  const VectorXd through_mass = system.inverse_mass * VectorXd(system.mass * system.lifting);
  MatrixXd shapes = system.shapes;
  shapes.col(0) += shapes.col(2);
  shapes.col(1) = frequency * through_mass;
  shapes.col(2).setZero();
  const auto f = [&](double t, const Vector &y)
  {
    return system.scatter(system.rate(t, all_entries(y)) + std::sin(frequency * t) * shapes.col(1));
  };
  for (const Path path : both_paths)
  {
    Stepper<Vector> stepper(on_path(path));
    stepper.reinit(system.dof_handler, system.constraints, f);
    stepper.set_boundary_values([&](double t) { return system.make_constraints(harmonic(t)); });
    Vector y = system.scatter(system.initial);
    for (unsigned n = 0; n < 10; ++n)
      stepper.evolve_one_time_step(f, 0.02 * n, 0.02, y);
    const VectorXd expected = propagate(system.jacobian, shapes, system.initial, 0, 0.2);
    EXPECT_LT(system.error(all_entries(y), expected, harmonic(0.2)), 1e-10);
  }
}
} // namespace
} // namespace tgm::testing
