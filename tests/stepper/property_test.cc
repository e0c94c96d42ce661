// Random meshes, units and ways to assemble, each against a dense matrix exponential.

#include "test_system.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/numerics/matrix_tools.h>

#include <Eigen/LU>

#include <random>

namespace tgm::testing
{
namespace
{
using namespace dealii;
using Constraints = AffineConstraints<double>;

enum class Shape
{
  box,
  distorted,
  l_shape,
  coarse_l_shape
};

// Which constraints go into the matrices and the load, and by which of deal.II's functions.
enum class Assembly
{
  none,
  hanging,
  hanging_by_condense,
  dirichlet,
  all,
  all_by_condense,
  hanging_then_apply_boundary_values
};

enum class Solver
{
  own,
  rough,
  none
};

// Two fields that diffuse and react, with a load and boundary values. The second is given in
// another unit, and its equation is multiplied by a factor.
struct Case
{
  explicit Case(unsigned seed)
  {
    std::mt19937 random(seed);
    const auto pick = [&](unsigned n) { return static_cast<unsigned>(random() % n); };
    const auto pick_power = [&] { return std::pow(1e6, int(pick(7)) - 3); };
    shape = Shape(pick(4));
    assembly = Assembly(pick(7));
    solver = Solver(pick(3));
    degree = 1 + pick(2);
    n_fields = 1 + std::min(pick(3), 1U);
    unit = pick_power();
    // That makes a symmetric problem stay so.
    row_factor = pick(2) == 0 ? unit : pick_power();
    coupling = std::array<std::array<double, 2>, 4>{{{0, 0}, {0, 1}, {1, 1}, {1, -1}}}[pick(4)];
    boundary_value = 3. * pick(2);
    starts_from_rest = pick(2) == 0;
    tolerance = std::array{0., 1e-4, 1e-7}[pick(3)];
    has_term = tolerance > 0 && pick(2) == 0;
    n_calls = 1 + 2 * pick(2);
  }

  std::string name() const
  {
    return (::testing::Message() << "shape " << int(shape) << ", assembly " << int(assembly)
                                 << ", solver " << int(solver) << ", degree " << degree
                                 << ", fields " << n_fields << ", unit " << unit << ", rows "
                                 << row_factor << ", coupling " << coupling[0] << ' ' << coupling[1]
                                 << ", boundary " << boundary_value << ", rest " << starts_from_rest
                                 << ", tolerance " << tolerance << ", term " << has_term
                                 << ", calls " << n_calls)
      .GetString();
  }

  Shape shape;
  Assembly assembly;
  Solver solver;
  unsigned degree, n_fields, n_calls;
  double unit, row_factor, boundary_value, tolerance;
  std::array<double, 2> coupling;
  bool starts_from_rest, has_term;
};

// The nonlinear term stands for this loss, so that the solution is still an exponential.
constexpr double loss = 1.5;
constexpr double end_time = 0.6;

class DrawnApplication
{
public:
  explicit DrawnApplication(const Case &given) : given(given), dof_handler(mesh)
  {
    make_mesh();
    dof_handler.distribute_dofs(FESystem<2>(FE_Q<2>(given.degree), given.n_fields));
    n = dof_handler.n_dofs();
    field_of.resize(n);
    for (unsigned field = 1; field < given.n_fields; ++field)
      for (const auto i :
           DoFTools::extract_dofs(dof_handler, ComponentMask(std::vector{false, true})))
        field_of[i] = field;
    make_constraints();
    assemble();
  }

  // The worst field's relative error.
  double error(StepperStatus &status)
  {
    StepperOptions options;
    options.tolerance = given.tolerance;
    options.n_nodes = 8;
    options.path = given.solver == Solver::none                  ? Path::krylov
                   : given.shape == Shape::box || given.has_term ? Path::automatic
                                                                 : Path::rational;
    Stepper<Vector> stepper(options);
    if (given.solver == Solver::rough)
      stepper.set_shifted_solver([this](double tau, const Vector &b)
                                 { return rough_solve(tau, b); });
    std::vector<Vector> y(1, Vector(n));
    for (unsigned i = 0; i < n && !given.starts_from_rest; ++i)
      y[0][i] = std::cos(0.02 * i * i) / unit_of(i);
    all.distribute(y[0]);
    const VectorXd exact = exact_solution(y[0]);

    stepper.reinit_matrices(dof_handler, all, {&stiffness, &mass}, y[0],
                            [this](double t)
                            {
                              Vector load = steady_load;
                              load.add(harmonic(t), varying_load);
                              return load;
                            });
    if (given.has_term)
      stepper.set_nonlinear_term([this](double, const Vector &u) { return term(u); });
    double t = 0;
    for (unsigned call = 0; call < given.n_calls; ++call)
      t = stepper.evolve_one_time_step(t, end_time / given.n_calls, y);
    status = stepper.get_status();

    Eigen::Array2d errors = Eigen::Array2d::Zero();
    Eigen::Array2d sizes = Eigen::Array2d::Constant(1e-300);
    for (unsigned i = 0; i < n; ++i)
    {
      errors[field_of[i]] += std::pow(y[0][i] * unit_of(i) - exact[i], 2);
      sizes[field_of[i]] += exact[i] * exact[i];
    }
    return std::sqrt((errors / sizes).maxCoeff());
  }

  // What deal.II's release build does with the entries for which a pattern that was made with all
  // constraints has no place: it adds them to the next column that the row has.
  void misplace_entries()
  {
    DynamicSparsityPattern narrow(n);
    DoFTools::make_sparsity_pattern(dof_handler, narrow, all, true);
    for (SparseMatrix<double> *matrix : {&mass, &stiffness})
      for (const auto &entry : pattern)
        if (const auto row = entry.row(); !narrow.exists(row, entry.column()))
        {
          unsigned next = entry.column();
          while (!narrow.exists(row, next))
            next = (next + 1) % n;
          matrix->add(row, next, (*matrix)(row, entry.column()));
          matrix->set(row, entry.column(), 0);
        }
  }

private:
  using Indices = std::vector<types::global_dof_index>;

  double unit_of(unsigned i) const { return field_of[i] == 0 ? 1 : given.unit; }
  double row_factor_of(unsigned i) const { return field_of[i] == 0 ? 1 : given.row_factor; }

  void make_mesh()
  {
    if (given.shape == Shape::box || given.shape == Shape::distorted)
      GridGenerator::subdivided_hyper_cube(mesh, 4, -1, 1);
    else
      GridGenerator::hyper_L(mesh);
    if (given.shape == Shape::distorted)
      GridTools::distort_random(0.2, mesh);
    if (given.shape == Shape::l_shape)
      mesh.refine_global(1);
    // At the origin, which is the L's corner. The coarse L gets nodes that hang between two walls.
    for (int level = 0; given.shape != Shape::box && level < 2; ++level)
    {
      for (const auto &cell : mesh.active_cell_iterators())
        if (cell->center().norm() < 0.6 * cell->diameter() && cell->center()[0] < 0 &&
            (level == 0 || cell->center()[1] > 0))
          cell->set_refine_flag();
      mesh.execute_coarsening_and_refinement();
    }
  }

  void make_constraints()
  {
    DoFTools::make_hanging_node_constraints(dof_handler, hanging);
    DoFTools::make_hanging_node_constraints(dof_handler, all);
    for (const auto i : DoFTools::extract_boundary_dofs(dof_handler))
    {
      boundary_values[i] = given.boundary_value / unit_of(i);
      for (Constraints *lines : {&dirichlet, &all})
      {
        lines->add_line(i);
        lines->set_inhomogeneity(i, boundary_values[i]);
      }
    }
    for (Constraints *lines : {&none, &hanging, &dirichlet, &all})
      lines->close();
  }

  // visit(indices, mass, stiffness, load), in units of 1.
  template <typename Visit>
  void for_each_cell(const Visit &visit)
  {
    const FiniteElement<2> &fe = dof_handler.get_fe();
    FEValues<2> values(fe, QGauss<2>(3),
                       update_values | update_gradients | update_quadrature_points |
                         update_JxW_values);
    Indices indices(fe.n_dofs_per_cell());
    for (const auto &cell : dof_handler.active_cell_iterators())
    {
      values.reinit(cell);
      cell->get_dof_indices(indices);
      FullMatrix<double> m(indices.size());
      FullMatrix<double> k(indices.size());
      Vector load(indices.size());
      for (const unsigned q : values.quadrature_point_indices())
        for (const unsigned i : values.dof_indices())
        {
          const unsigned row = field_of[indices[i]];
          const double weight = values.shape_value(i, q) * values.JxW(q);
          load[i] += weight * (4 + 3 * values.quadrature_point(q)[row]);
          for (const unsigned j : values.dof_indices())
          {
            const double product = weight * values.shape_value(j, q);
            const double gradients = values.shape_grad(i, q) * values.shape_grad(j, q);
            const bool is_own = field_of[indices[j]] == row;
            m(i, j) += is_own ? product : 0;
            k(i, j) += is_own ? (row == 0 ? 0.3 : 0.02) * gradients * values.JxW(q)
                              : given.coupling[row] * product;
          }
        }
      visit(indices, m, k, load);
    }
  }

  // The stiffness and a load, as the case assembles them.
  void assemble_stiffness(double load_factor, Vector &load)
  {
    const Assembly way = given.assembly;
    const Constraints &in_cells =
      way == Assembly::all                                                              ? all
      : way == Assembly::dirichlet                                                      ? dirichlet
      : way == Assembly::hanging || way == Assembly::hanging_then_apply_boundary_values ? hanging
                                                                                        : none;
    mass.reinit(pattern);
    stiffness.reinit(pattern);
    load.reinit(n);
    for_each_cell(
      [&](const Indices &indices, FullMatrix<double> m, FullMatrix<double> k, Vector cell_load)
      {
        for (unsigned i = 0; i < indices.size(); ++i)
        {
          cell_load[i] *= load_factor * row_factor_of(indices[i]);
          for (unsigned j = 0; j < indices.size(); ++j)
            for (FullMatrix<double> *matrix : {&m, &k})
              (*matrix)(i, j) *= row_factor_of(indices[i]) * unit_of(indices[j]);
        }
        in_cells.distribute_local_to_global(k, cell_load, indices, stiffness, load);
        in_cells.distribute_local_to_global(m, indices, mass);
      });
    if (way == Assembly::hanging_by_condense || way == Assembly::all_by_condense)
    {
      const Constraints &afterwards = way == Assembly::all_by_condense ? all : hanging;
      afterwards.condense(stiffness, load);
      afterwards.condense(mass);
    }
    if (way == Assembly::hanging_then_apply_boundary_values)
    {
      Vector unused(n);
      Vector ignored(n);
      MatrixTools::apply_boundary_values(boundary_values, stiffness, unused, load);
      MatrixTools::apply_boundary_values(boundary_values, mass, unused, ignored);
    }
  }

  void assemble()
  {
    DynamicSparsityPattern couplings(n);
    DoFTools::make_sparsity_pattern(dof_handler, couplings, hanging, true);
    hanging.condense(couplings);
    pattern.copy_from(couplings);
    assemble_stiffness(0, steady_load);
    assemble_stiffness(1, varying_load);
    varying_load -= steady_load;

    plain_mass = plain_stiffness = MatrixXd::Zero(n, n);
    plain_load = VectorXd::Zero(n);
    for_each_cell(
      [&](const Indices &indices, const auto &m, const auto &k, const Vector &load)
      {
        for (unsigned i = 0; i < indices.size(); ++i)
        {
          plain_load[indices[i]] += load[i];
          for (unsigned j = 0; j < indices.size(); ++j)
          {
            plain_mass(indices[i], indices[j]) += m(i, j);
            plain_stiffness(indices[i], indices[j]) += k(i, j);
          }
        }
      });
    for (unsigned i = 0; i < n; ++i)
      if (!all.is_constrained(i))
        free.push_back(i);
    prolongation = MatrixXd::Zero(n, Eigen::Index(free.size()));
    for (unsigned column = 0; column < free.size(); ++column)
    {
      Vector unit(n);
      unit[free[column]] = 1;
      hanging.distribute(unit);
      prolongation.col(column) = all_entries(unit);
    }
  }

  VectorXd in_plain_units(const Vector &y) const
  {
    VectorXd plain = all_entries(y);
    for (unsigned i = 0; i < n; ++i)
      plain[i] *= unit_of(i);
    return plain;
  }

  VectorXd exact_solution(const Vector &start) const
  {
    Vector zero(n);
    all.distribute(zero);
    const VectorXd lifting = in_plain_units(zero);
    const MatrixXd to_rate =
      (prolongation.transpose() * plain_mass * prolongation).inverse() * prolongation.transpose();
    const MatrixXd whole = plain_stiffness + (given.has_term ? loss : 0) * plain_mass;
    MatrixXd shapes = MatrixXd::Zero(prolongation.cols(), 3);
    shapes.col(0) = to_rate * plain_load;
    shapes.col(2) = -to_rate * (whole * lifting);
    const VectorXd x = in_plain_units(start)(free);
    return prolongation * propagate(-to_rate * whole * prolongation, shapes, x, 0, end_time) +
           lifting;
  }

  // It is condensed if the matrices are.
  Vector term(const Vector &y) const
  {
    const VectorXd plain = -loss * (plain_mass * in_plain_units(y));
    Vector load(n);
    for (unsigned i = 0; i < n; ++i)
      load[i] = row_factor_of(i) * plain[i];
    if (given.assembly != Assembly::none && given.assembly != Assembly::dirichlet)
      hanging.condense(load);
    return load;
  }

  // The exact solve, with each entry off by up to a tenth.
  Vector rough_solve(double tau, const Vector &b)
  {
    if (std::exchange(shift, tau) != tau)
      inverse =
        (prolongation.transpose() * (plain_mass + tau * plain_stiffness) * prolongation).inverse();
    VectorXd load = gather(b);
    for (unsigned k = 0; k < free.size(); ++k)
      load[k] *= (1 + 0.1 * std::sin(k)) / row_factor_of(free[k]);
    const VectorXd x = inverse * load;
    Vector result(n);
    for (unsigned k = 0; k < free.size(); ++k)
      result[free[k]] = x[k] / unit_of(free[k]);
    return result;
  }

  VectorXd gather(const Vector &b) const { return all_entries(b)(free); }

  const Case &given;
  Triangulation<2> mesh;
  DoFHandler<2> dof_handler;
  unsigned n = 0;
  std::vector<unsigned> field_of, free;
  std::map<types::global_dof_index, double> boundary_values;
  Constraints none, hanging, dirichlet, all;
  SparsityPattern pattern;
  SparseMatrix<double> mass, stiffness;
  Vector steady_load, varying_load;

  MatrixXd plain_mass, plain_stiffness, prolongation;
  VectorXd plain_load;
  double shift = 0;
  MatrixXd inverse;
};

// TGM_PROPERTY_CASES asks for a longer run.
TEST(Property, AnyMeshUnitsAndAssembly)
{
  const char *wanted = std::getenv("TGM_PROPERTY_CASES");
  for (unsigned seed = 0; seed < (wanted != nullptr ? std::stoul(wanted) : 120); ++seed)
  {
    const Case given(seed);
    SCOPED_TRACE("seed " + std::to_string(seed) + ": " + given.name());
    StepperStatus status;
    double error = HUGE_VAL;
    EXPECT_NO_THROW(error = DrawnApplication(given).error(status));
    EXPECT_LT(error, given.n_calls * std::max(given.tolerance, 1e-8)) << status.reason;
    EXPECT_EQ(status.warnings, std::vector<std::string>());
  }
}

TEST(Property, PatternThatWasMadeWithOtherConstraintsIsRefused)
{
  for (const unsigned degree : {1, 2})
  {
    Case given(0);
    given.shape = Shape::l_shape;
    given.assembly = Assembly::hanging;
    given.degree = degree;
    DrawnApplication application(given);
    application.misplace_entries();
    StepperStatus status;
    expect_error("Make the pattern with the constraints", [&] { application.error(status); });
  }
}
} // namespace
} // namespace tgm::testing
