#include "problem.h"

#include "shifted_inverse.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_q1.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/numerics/vector_tools_interpolate.h>

template class tgm::Stepper<dealii::Vector<double>>;

namespace tgm::benchmark
{
using namespace dealii;
using Cells = Setting::Cells;
using Kind = Setting::Kind;

namespace
{
constexpr double two_pi = 2 * numbers::PI;
constexpr double interface_width = 0.04;

template <int dim>
dealii::Point<3> in_space(const dealii::Point<dim> &point)
{
  return {point[0], point[1], dim == 3 ? point[dim - 1] : 0};
}

// It hides the entries, as a matrix-free operator does.
struct Product
{
  void vmult(Vector &result, const Vector &y) const { matrix.vmult(result, y); }
  const Matrix &matrix;
};
} // namespace

Problem::Problem(const Setting &setting, unsigned leg) : setting(setting)
{
  end = is_wave() ? 4 : is_fisher() ? 5 : reacts() ? 20 : 1;
  if (setting.cells == Cells::following)
  {
    start = double(leg) / Setting::n_legs;
    end = double(leg + 1) / Setting::n_legs;
  }
  if (setting.dimension == 2)
    assemble(square, square_dofs);
  else
    assemble(cube, cube_dofs);
  if (setting.kind == Kind::heat || setting.kind == Kind::convection)
    constraints.distribute(initial = periodic_solution().back());
  for (unsigned i = 0; reacts() && i < initial.size(); ++i)
  {
    const double radius = 0.55 + 0.15 * std::cos(5 * std::atan2(points[i][1], points[i][0]));
    initial[i] = is_fisher()
                   ? std::exp(-20 * points[i].square())
                   : std::tanh((radius - points[i].norm()) / (interface_width * std::sqrt(2.)));
  }
}

template <int dim>
void Problem::make_mesh(Triangulation<dim> &mesh) const
{
  if (setting.cells == Cells::disc)
  {
    GridGenerator::hyper_ball_balanced(mesh);
    return mesh.refine_global(setting.n_cells);
  }
  GridGenerator::subdivided_hyper_cube(mesh, setting.n_cells, 0, two_pi);
  // A wave's mesh is even apart from its tiny cells.
  if (setting.cells == Cells::distorted || setting.cells == Cells::tiny)
    GridTools::distort_random(is_wave() ? 0.05 : 0.2, mesh);
  const auto refine = [&](const dealii::Point<3> &centre, std::optional<double> radius)
  {
    for (const auto &cell : mesh.active_cell_iterators())
      if (in_space(cell->center()).distance(centre) < radius.value_or(cell->diameter()))
        cell->set_refine_flag();
    mesh.execute_coarsening_and_refinement();
  };
  for (int level = 0; setting.cells == Cells::tiny && level < 6; ++level)
    refine({numbers::PI, numbers::PI, dim == 3 ? numbers::PI : 0}, {});
  if (setting.cells == Cells::following)
    for (const double radius : {1.6, 0.9})
      refine(spot((start + end) / 2), radius);
}

template <int dim>
void Problem::assemble(Triangulation<dim> &mesh, DoFHandler<dim> &dofs)
{
  make_mesh(mesh);
  const FE_Q<dim> fe(setting.degree);
  dofs.reinit(mesh);
  dofs.distribute_dofs(fe);
  DoFTools::make_hanging_node_constraints(dofs, constraints);
  if (!reacts())
    DoFTools::make_zero_boundary_constraints(dofs, constraints);
  constraints.close();
  DynamicSparsityPattern couplings(dofs.n_dofs());
  DoFTools::make_sparsity_pattern(dofs, couplings, constraints, false);
  pattern.copy_from(couplings);
  K.reinit(pattern);
  M.reinit(pattern);
  load.reinit(dofs.n_dofs());
  lumped = initial = load;
  std::vector<dealii::Point<dim>> supports(dofs.n_dofs());
  DoFTools::map_dofs_to_support_points(MappingQ1<dim>(), dofs, supports);
  std::transform(supports.begin(), supports.end(), std::back_inserter(points), in_space<dim>);

  const unsigned n = fe.n_dofs_per_cell();
  FEValues<dim> values(fe, QGauss<dim>(fe.degree + 1),
                       update_values | update_gradients | update_quadrature_points |
                         update_JxW_values);
  std::vector<types::global_dof_index> indices(n);
  const double diffusivity = reacts() ? interface_width * interface_width : 1;
  Tensor<1, dim> flow;
  dealii::Point<dim> bump;
  for (unsigned a = 0; a < dim; ++a)
  {
    flow[a] = setting.kind == Kind::convection ? 4. / (1 + a) : 0;
    bump[a] = setting.cells == Cells::disc ? 0.5 * a : 2.5 + a % 2;
  }
  for (const auto &cell : dofs.active_cell_iterators())
  {
    values.reinit(cell);
    FullMatrix<double> mass(n);
    FullMatrix<double> stiffness(n);
    Vector source(n);
    Vector row_sums(n);
    for (const unsigned q : values.quadrature_point_indices())
      for (unsigned i = 0; i < n; ++i)
      {
        const double weight = values.shape_value(i, q) * values.JxW(q);
        row_sums[i] += weight;
        source[i] += weight * std::exp(-(is_wave() ? 4 : 1) *
                                       bump.distance_square(values.quadrature_point(q)));
        for (unsigned j = 0; j < n; ++j)
        {
          mass(i, j) += weight * values.shape_value(j, q);
          stiffness(i, j) +=
            diffusivity * values.shape_grad(i, q) * values.shape_grad(j, q) * values.JxW(q) +
            weight * (flow * values.shape_grad(j, q));
        }
      }
    cell->get_dof_indices(indices);
    constraints.distribute_local_to_global(stiffness, source, indices, K, load);
    constraints.distribute_local_to_global(mass, indices, M);
    constraints.distribute_local_to_global(row_sums, indices, lumped);
    for (const auto index : indices)
      initial[index] =
        setting.kind == Kind::rough && bump.distance(cell->center()) < 0.8 ? 1 : initial[index];
  }
  constraints.distribute(initial);
  if (!is_wave())
    return;
  diagonal_pattern.reinit(dofs.n_dofs(), dofs.n_dofs(), 1);
  diagonal_pattern.compress();
  M.reinit(diagonal_pattern);
  for (unsigned i = 0; i < lumped.size(); ++i)
    M.set(i, i, constraints.is_constrained(i) ? 1 : lumped[i]);
}

// The real part of z exp(2 pi i t), where (K + 2 pi i M) z = load.
Frames Problem::periodic_solution() const
{
  SparseMatrix<std::complex<double>> sum(pattern);
  for (const auto &entry : K)
    sum.set(entry.row(), entry.column(), {entry.value(), two_pi * M(entry.row(), entry.column())});
  dealii::Vector<std::complex<double>> z(load.begin(), load.end());
  SparseDirectUMFPACK().solve(sum, z);
  Frames exact(setting.n_outputs, load);
  for (unsigned k = 0; k < exact.size(); ++k)
    for (unsigned i = 0; i < z.size(); ++i)
      exact[k][i] = std::real(z[i] * std::polar(1., two_pi * (k + 1) / setting.n_outputs));
  return exact;
}

double Problem::factor(double t) const
{
  return is_wave()                      ? (t - 1.5) * std::exp(-10 * (t - 1.5) * (t - 1.5))
         : setting.kind == Kind::pulsed ? std::pow(std::sin(two_pi * t), 4)
                                        : std::cos(two_pi * t);
}

dealii::Point<3> Problem::spot(double t) const
{
  return {numbers::PI + 1.5 * std::cos(two_pi * t), numbers::PI + 1.5 * std::sin(two_pi * t),
          setting.dimension == 3 ? numbers::PI : 0};
}

Vector Problem::source(double t, const Vector &y) const
{
  Vector result(load.size());
  if (reacts())
    for (unsigned i = 0; i < result.size(); ++i)
      result[i] = lumped[i] * y[i] * (1 - (is_fisher() ? y[i] : y[i] * y[i]));
  else if (setting.kind == Kind::laser)
  {
    const dealii::Point<3> centre = spot(t);
    const double ramp = 1 - std::exp(-std::pow(5 * t, 4));
    for (unsigned i = 0; i < result.size(); ++i)
      result[i] = lumped[i] * ramp * std::exp(-4 * centre.distance_square(points[i]));
  }
  else
    result.equ(factor(t), load);
  return result;
}

double Problem::reaction_rate(unsigned i, double y) const
{
  return reacts() ? lumped[i] * (1 - (is_fisher() ? 2 * y : 3 * y * y)) : 0;
}

double Problem::norm(Vector y) const
{
  constraints.set_zero(y);
  return std::sqrt(M.matrix_norm_square(y));
}

Vector Problem::take_over(const Problem &other, Vector y) const
{
  other.constraints.distribute(y);
  Vector result(load.size());
  VectorTools::interpolate_to_different_mesh(other.square_dofs, y, square_dofs, constraints,
                                             result);
  return result;
}

Frames Problem::by_tgm(const StepperOptions &options, const Vector &first, StepperStatus *status,
                       const std::function<void()> &before_end) const
{
  Stepper<Vector> stepper(options);
  std::vector<Vector> y(is_wave() ? 2 : 1, first);
  std::vector<Stepper<Vector>::MatrixPointer> matrices(y.size() + 1);
  matrices.front() = &K;
  matrices.back() = &M;
  const std::array<Product, 2> products = {{{K}, {M}}};
  std::optional<ShiftedInverse> multigrid;
  if (setting.has_multigrid)
  {
    matrices = {&products[0], &products[1]};
    stepper.set_shifted_solver(
      [&](double tau, const Vector &b)
      {
        if (!multigrid || multigrid->shift != tau)
          multigrid.emplace(*this, tau);
        return multigrid->once(b);
      });
  }
  std::function<Vector(double)> moving_load;
  if (setting.kind == Kind::laser)
    moving_load = [&](double t) { return source(t, first); };
  if (setting.dimension == 2)
    stepper.reinit_matrices(square_dofs, constraints, matrices, first, moving_load);
  else
    stepper.reinit_matrices(cube_dofs, constraints, matrices, first, moving_load);
  if (reacts())
    stepper.set_nonlinear_term([this](double t, const Vector &u) { return source(t, u); });
  else if (!moving_load)
    stepper.declare_source({{load, [this](double t) { return factor(t); }}});

  Frames frames;
  std::vector<double> times(setting.n_outputs);
  for (unsigned k = 0; k < times.size(); ++k)
    times[k] = start + duration() * (k + 1) / setting.n_outputs;
  stepper.evolve_through(times, start, y,
                         [&](double /*time*/, const std::vector<Vector> &state)
                         { frames.push_back(state[0]); });
  if (status != nullptr)
    *status = stepper.get_status();
  if (before_end)
    before_end();
  return frames;
}

void Problem::reinit(Stepper<Vector> &stepper, const Stepper<Vector>::Function &f) const
{
  stepper.reinit(square_dofs, constraints, f);
}
} // namespace tgm::benchmark
