// Systems as deal.II's own functions assemble them, and what applications then do with them.

#include "test_system.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>

#include <Eigen/LU>

namespace tgm::testing
{
namespace
{
using namespace dealii;
using Constraints = AffineConstraints<double>;

template <typename MatrixType>
MatrixXd dense(const MatrixType &matrix)
{
  MatrixXd result = MatrixXd::Zero(matrix.m(), matrix.n());
  for (const auto &entry : matrix)
    result(entry.row(), entry.column()) = entry.value();
  return result;
}

// Diffusion on a square between walls, or Stokes flow if the element has a pressure.
struct Application
{
  Application(const FiniteElement<2> &fe, bool has_hanging_nodes, double wall_value)
  {
    GridGenerator::subdivided_hyper_cube(mesh, 4);
    if (has_hanging_nodes)
    {
      std::next(mesh.begin_active(), 5)->set_refine_flag();
      mesh.begin_active()->set_refine_flag();
      mesh.execute_coarsening_and_refinement();
    }
    dofs.reinit(mesh);
    dofs.distribute_dofs(fe);
    DoFTools::make_hanging_node_constraints(dofs, hanging);
    none.close();
    hanging.close();
    all = with_walls(wall_value);
    DynamicSparsityPattern couplings(dofs.n_dofs());
    DoFTools::make_sparsity_pattern(dofs, couplings, hanging);
    pattern.copy_from(couplings);

    assemble(none);
    reference.mass = dense(M);
    reference.stiffness = dense(K);
    reference.condensation.resize(dofs.n_dofs(), dofs.n_dofs());
    for (unsigned dof = 0; dof < dofs.n_dofs(); ++dof)
    {
      Vector unit(dofs.n_dofs());
      unit[dof] = 1;
      hanging.distribute(unit);
      reference.condensation.col(dof) = all_entries(unit);
      if (!all.is_constrained(dof))
        reference.unconstrained.push_back(dof);
    }
    lifting.reinit(dofs.n_dofs());
    all.distribute(lifting);
    reference.lifting = all_entries(lifting);
    reference.reduce();
    free_load = reference.prolongation.transpose() * all_entries(load);
  }

  Constraints with_walls(double value) const
  {
    Constraints lines;
    DoFTools::make_hanging_node_constraints(dofs, lines);
    ComponentMask velocity(dofs.get_fe().n_components(), true);
    if (velocity.size() == 3)
      velocity.set(2, false);
    for (const auto dof : DoFTools::extract_boundary_dofs(dofs, velocity))
      if (!lines.is_constrained(dof))
      {
        lines.add_line(dof);
        lines.set_inhomogeneity(dof, value);
      }
    lines.close();
    return lines;
  }

  void assemble(const Constraints &constraints)
  {
    const FiniteElement<2> &fe = dofs.get_fe();
    M.reinit(pattern);
    K.reinit(pattern);
    load.reinit(dofs.n_dofs());
    FEValues<2> values(fe, QGauss<2>(3),
                       update_values | update_gradients | update_quadrature_points |
                         update_JxW_values);
    std::vector<types::global_dof_index> indices(fe.n_dofs_per_cell());
    for (const auto &cell : dofs.active_cell_iterators())
    {
      values.reinit(cell);
      FullMatrix<double> mass(indices.size());
      FullMatrix<double> stiffness(indices.size());
      Vector source(indices.size());
      for (const unsigned q : values.quadrature_point_indices())
        for (const unsigned i : values.dof_indices())
        {
          const unsigned row = fe.system_to_component_index(i).first;
          const double weight = values.shape_value(i, q) * values.JxW(q);
          source[i] += row == 0 ? weight * (1 + 4 * values.quadrature_point(q)[1]) : 0;
          for (const unsigned j : values.dof_indices())
            if (const unsigned column = fe.system_to_component_index(j).first;
                row == column && row < 2)
            {
              mass(i, j) += weight * values.shape_value(j, q);
              stiffness(i, j) += values.shape_grad(i, q) * values.shape_grad(j, q) * values.JxW(q);
            }
            else if (row == 2 && column < 2)
              stiffness(j, i) = stiffness(i, j) -= weight * values.shape_grad(j, q)[column];
        }
      cell->get_dof_indices(indices);
      constraints.distribute_local_to_global(mass, indices, M);
      constraints.distribute_local_to_global(stiffness, source, indices, K, load);
    }
  }

  // After two steps of the heat equation from zero, with the load constant.
  double error(Stepper<Vector> &stepper, const Vector &given_load) const
  {
    std::vector<Vector> y{lifting};
    stepper.reinit_matrices(dofs, all, {&K, &M}, y[0], [&](double) { return given_load; });
    for (const double t : {0., 0.05})
      stepper.evolve_one_time_step(t, 0.05, y);
    MatrixXd shapes = MatrixXd::Zero(free_load.size(), 3);
    shapes.col(2) = reference.shapes.col(2) + reference.inverse_mass * free_load;
    return reference.error(all_entries(y[0]),
                           propagate(reference.jacobian, shapes, 0 * free_load, 0, 0.1));
  }

  Triangulation<2> mesh;
  DoFHandler<2> dofs;
  Constraints none, hanging, all;
  SparsityPattern pattern;
  SparseMatrix<double> M, K;
  Vector load, lifting;
  DenseSystem reference;
  VectorXd free_load;
};

void expect_warning(const Stepper<Vector> &stepper, const std::string &words)
{
  ASSERT_EQ(stepper.get_status().warnings.size(), 1U) << words;
  EXPECT_PRED_FORMAT2(::testing::IsSubstring, words, stepper.get_status().warnings[0]);
}

class Applications : public ::testing::TestWithParam<Path>
{
protected:
  // The transform path needs a uniform box.
  const bool is_refined = GetParam() != Path::transform;
  StepperOptions options = on_path(GetParam());
  Stepper<Vector> stepper{options};
};

INSTANTIATE_TEST_SUITE_P(AllPaths, Applications,
                         ::testing::Values(Path::automatic, Path::transform, Path::krylov,
                                           Path::rational));

TEST_P(Applications, EachWayToAssemble)
{
  for (const unsigned degree : {1, 2})
    for (const double wall_value : {0, 1})
    {
      Application app(FE_Q<2>(degree), is_refined, wall_value);
      for (const Constraints *used : {&app.none, &app.hanging, &app.all})
      {
        app.assemble(*used);
        EXPECT_LT(app.error(stepper, app.load), 1e-10) << used->n_constraints();
        EXPECT_EQ(stepper.get_status().warnings, std::vector<std::string>());
      }
    }
}

TEST_P(Applications, LoadThatIsNotCondensedAsTheMatricesAre)
{
  if (!is_refined)
    GTEST_SKIP() << "A uniform box has no hanging nodes.";
  Application app(FE_Q<2>(1), true, 0);
  const Vector raw = app.load;
  app.assemble(app.all);
  EXPECT_GT(app.error(stepper, raw), 1e-2);
  expect_warning(stepper, "condense_load");
  options.condense_load = true;
  stepper = Stepper<Vector>(options);
  EXPECT_LT(app.error(stepper, raw), 1e-10);
  EXPECT_TRUE(stepper.get_status().warnings.empty());
}

TEST_P(Applications, BoundaryValuesThatActTwiceOrNever)
{
  Application app(FE_Q<2>(2), is_refined, 1);
  app.assemble(app.all);
  const Vector with_values = app.load;
  app.assemble(app.hanging);
  const Vector without = app.load;
  EXPECT_GT(app.error(stepper, with_values), 0.1);
  expect_warning(stepper, "act twice");

  app.assemble(app.all);
  EXPECT_GT(app.error(stepper, without), 0.1);
  expect_warning(stepper, "do not act");
  std::vector<Vector> y{app.lifting};
  stepper.reinit_matrices(app.dofs, app.all, {&app.K, &app.M}, y[0]);
  expect_error("there is no load", [&] { stepper.evolve_one_time_step(0, 0.1, y); });
  stepper.set_boundary_values([&](double t) { return app.with_walls(t); });
  expect_error("has lost the columns", [&] { stepper.evolve_one_time_step(0, 0.1, y); });
}

TEST_P(Applications, BoundaryValuesThatTheApplicationChanges)
{
  Application app(FE_Q<2>(1), is_refined, 0);
  std::vector<Vector> y{app.lifting};
  stepper.reinit_matrices(app.dofs, app.all, {&app.K, &app.M}, y[0]);
  app.with_walls(1).distribute(y[0]);
  stepper.evolve_one_time_step(0, 0.1, y);
  expect_warning(stepper, "set_boundary_values");
  EXPECT_EQ(y[0].linfty_norm(), 0);

  // They switch on inside the step.
  options.tolerance = 1e-8;
  stepper = Stepper<Vector>(options);
  stepper.reinit_matrices(app.dofs, app.all, {&app.K, &app.M}, y[0]);
  stepper.set_boundary_values([&](double t) { return app.with_walls(t > 0.03 ? 1 : 0); });
  stepper.evolve_one_time_step(0, 0.1, y);
  const DenseSystem system = Application(FE_Q<2>(1), is_refined, 1).reference;
  MatrixXd shapes = system.shapes;
  shapes.col(0).setZero();
  const VectorXd after_jump = -system.inverse_mass * VectorXd(system.mass * system.lifting);
  EXPECT_LT(
    system.error(all_entries(y[0]), propagate(system.jacobian, shapes, after_jump, 0, 0.07)), 1e-8);
  EXPECT_TRUE(stepper.get_status().warnings.empty());
}

TEST(Staleness, ChangedDofsAreRefusedButFreedOnesAreNot)
{
  const auto system = plain_system({"dddd"});
  const auto step_after = [&](const std::function<void(std::optional<TestSystem<2>> &)> &change)
  {
    std::optional<TestSystem<2>> other(std::in_place, FE_Q<2>(2), std::vector{4U, 3U},
                                       Variant{"dddd"});
    Stepper<Vector> stepper;
    stepper.reinit(other->dof_handler, other->constraints, system.f());
    change(other);
    return system.error_of_steps(system.scatter(system.initial), [&](double t, double dt, Vector &y)
                                 { return stepper.evolve_one_time_step(system.f(), t, dt, y); });
  };
  expect_error(
    "renumbered",
    [&] { step_after([](auto &other) { DoFRenumbering::Cuthill_McKee(other->dof_handler); }); });
  expect_error("refined", [&] { step_after([](auto &other) { other->mesh.refine_global(); }); });
  EXPECT_LT(step_after([](auto &other) { other.reset(); }), 1e-10);
}

// The reference is the flow among the fields without divergence. The pressure's constant is free.
TEST(SingularMass, StokesFlowInABox)
{
  for (const bool is_refined : {false, true})
  {
    Application app(FESystem<2>(FE_Q<2>(2), 2, FE_Q<2>(1), 1), is_refined, 0);
    const DenseSystem &system = app.reference;
    const MatrixXd mass = system.mass * system.prolongation;
    const MatrixXd stiffness = system.stiffness * system.prolongation;
    std::vector<Eigen::Index> velocities;
    std::vector<Eigen::Index> pressures;
    for (Eigen::Index i = 0; i < mass.rows(); ++i)
      (mass(i, i) > 0 ? velocities : pressures).push_back(i);
    const MatrixXd kernel = MatrixXd(stiffness(pressures, velocities)).fullPivLu().kernel();
    MatrixXd solenoidal = MatrixXd::Zero(mass.rows(), kernel.cols());
    solenoidal(velocities, Eigen::indexing::all) = kernel;
    const MatrixXd projection =
      MatrixXd(solenoidal.transpose() * MatrixXd(mass * solenoidal)).inverse() *
      solenoidal.transpose();
    const MatrixXd jacobian = -projection * MatrixXd(stiffness * solenoidal);
    MatrixXd shapes = MatrixXd::Zero(kernel.cols(), 3);
    shapes.col(0) = projection * app.free_load;
    const VectorXd start = 0.01 * system.initial;
    const VectorXd flow = propagate(jacobian, shapes, projection * VectorXd(mass * start), 0, 0.06);

    app.assemble(app.all);
    Stepper<Vector> stepper;
    std::vector<Vector> y{system.scatter(start)};
    app.all.distribute(y[0]);
    stepper.reinit_matrices(app.dofs, app.all, {&app.K, &app.M}, y[0]);
    stepper.declare_source({{app.load, harmonic}});
    for (const double t : {0., 0.02, 0.04})
      stepper.evolve_one_time_step(t, 0.02, y);
    EXPECT_EQ(stepper.get_status().path, Path::rational);
    const VectorXd found = system.gather(y[0]);
    const VectorXd velocity = solenoidal * flow;
    EXPECT_LT((found - velocity)(velocities).norm(), 1e-9 * velocity.norm());
    const VectorXd acceleration =
      solenoidal * VectorXd(jacobian * flow + harmonic(0.06) * shapes.col(0));
    const VectorXd imbalance =
      mass * acceleration + stiffness * found - harmonic(0.06) * app.free_load;
    EXPECT_LT(imbalance.norm(), 1e-6 * app.free_load.norm());

    // The same load as a nonlinear term. The pressure's free constant must not decide the steps.
    StepperOptions options;
    options.tolerance = 1e-7;
    stepper = Stepper<Vector>(options);
    app.all.distribute(y[0] = system.scatter(start));
    stepper.reinit_matrices(app.dofs, app.all, {&app.K, &app.M}, y[0]);
    stepper.set_nonlinear_term([&](double t, const Vector &)
                               { return Vector(app.load) *= harmonic(t); });
    stepper.evolve_one_time_step(0, 0.06, y);
    EXPECT_LT((system.gather(y[0]) - velocity)(velocities).norm(), 1e-7 * velocity.norm());
  }
}

#ifdef DEAL_II_WITH_COMPLEX_VALUES
// i M y' - K y = i load exp(it), with the factor i in a matrix. And M y' + K y with real matrices.
TEST_P(Applications, ComplexVectors)
{
  using Complex = std::complex<double>;
  using ComplexVector = dealii::Vector<Complex>;
  Application app(FE_Q<2>(2), is_refined, 0);
  app.assemble(app.hanging);
  const DenseSystem &system = app.reference;
  const Eigen::Index n = system.initial.size();
  SparseMatrix<Complex> turning(app.pattern);
  for (const auto &entry : app.K)
    turning.set(entry.row(), entry.column(), Complex(0, entry.value()));
  AffineConstraints<Complex> complex_constraints;
  for (const auto &line : app.all.get_lines())
  {
    complex_constraints.add_line(line.index);
    for (const auto &[column, weight] : line.entries)
      complex_constraints.add_entry(line.index, column, weight);
  }
  complex_constraints.close();

  for (const bool turns : {true, false})
  {
    ComplexVector start(app.dofs.n_dofs());
    for (Eigen::Index k = 0; k < n; ++k)
      start[system.unconstrained[k]] = system.initial[k];
    std::vector<ComplexVector> y{start};
    Stepper<ComplexVector> complex(options);
    if (turns)
      complex.reinit_matrices(app.dofs, complex_constraints, {&turning, &app.M}, start);
    else
      complex.reinit_matrices(app.dofs, app.all, {&app.K, &app.M}, start);
    complex.declare_source({{ComplexVector(app.load.begin(), app.load.end()),
                             [](double t) { return std::polar(1., frequency * t); }}});
    complex.evolve_one_time_step(0, 0.02, y);

    MatrixXd jacobian = MatrixXd::Zero(2 * n, 2 * n);
    jacobian.block(0, turns ? n : 0, n, n) = (turns ? -1 : 1) * system.jacobian;
    jacobian.block(n, turns ? 0 : n, n, n) = system.jacobian;
    MatrixXd shapes = MatrixXd::Zero(2 * n, 3);
    shapes.col(0).head(n) = shapes.col(1).tail(n) = system.inverse_mass * app.free_load;
    VectorXd expected = VectorXd::Zero(2 * n);
    expected.head(n) = system.initial;
    expected = propagate(jacobian, shapes, expected, 0, 0.02);
    for (const Eigen::Index part : {0, 1})
    {
      VectorXd found(start.size());
      std::transform(y[0].begin(), y[0].end(), found.begin(),
                     [&](Complex z) { return part == 0 ? z.real() : z.imag(); });
      EXPECT_LT((found - system.prolongation * expected.segment(part * n, n)).norm(),
                1e-8 * expected.norm())
        << turns;
    }
  }
}
#endif
} // namespace
} // namespace tgm::testing
