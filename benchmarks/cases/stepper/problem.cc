#include "problem.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_direct.h>

template class tgm::Stepper<dealii::Vector<double>>;

namespace tgm::benchmark
{
using namespace dealii;
using Kind = Setting::Kind;

namespace
{
constexpr double two_pi = 2 * numbers::PI;

template <int dim>
void make_mesh(const Setting &setting, Triangulation<dim> &mesh)
{
  GridGenerator::subdivided_hyper_cube(mesh, setting.n_cells, 0, two_pi);
  // A wave's mesh is even apart from its tiny cells.
  if (setting.cells != Setting::Cells::uniform)
    GridTools::distort_random(setting.kind == Kind::wave ? 0.05 : 0.2, mesh);
  dealii::Point<dim> centre;
  for (unsigned a = 0; a < dim; ++a)
    centre[a] = numbers::PI;
  for (int level = 0; setting.cells == Setting::Cells::tiny && level < 6; ++level)
  {
    for (const auto &cell : mesh.active_cell_iterators())
      if (cell->center().distance(centre) < cell->diameter())
        cell->set_refine_flag();
    mesh.execute_coarsening_and_refinement();
  }
}
} // namespace

Problem::Problem(const Setting &setting) : setting(setting)
{
  if (setting.dimension == 2)
    assemble(square, square_dofs);
  else
    assemble(cube, cube_dofs);
  if (setting.kind == Kind::heat || setting.kind == Kind::convection)
  {
    find_periodic_solution();
    return;
  }
  // That the baselines converge to this checks both.
  StepperOptions options;
  options.tolerance = is_wave() ? (setting.cells == Setting::Cells::tiny ? 1e-6 : 1e-10) : 1e-12;
  exact = by_tgm(options, 1);
}

template <int dim>
void Problem::assemble(Triangulation<dim> &mesh, DoFHandler<dim> &dofs)
{
  make_mesh(setting, mesh);
  const FE_Q<dim> fe(2);
  dofs.reinit(mesh);
  dofs.distribute_dofs(fe);
  DoFTools::make_hanging_node_constraints(dofs, constraints);
  DoFTools::make_zero_boundary_constraints(dofs, constraints);
  constraints.close();
  DynamicSparsityPattern couplings(dofs.n_dofs());
  DoFTools::make_sparsity_pattern(dofs, couplings, constraints, false);
  pattern.copy_from(couplings);
  K.reinit(pattern);
  M.reinit(pattern);
  load.reinit(dofs.n_dofs());
  Vector lumped = initial = load;

  const unsigned n = fe.n_dofs_per_cell();
  FEValues<dim> values(fe, QGauss<dim>(3),
                       update_values | update_gradients | update_quadrature_points |
                         update_JxW_values);
  std::vector<types::global_dof_index> indices(n);
  Tensor<1, dim> flow;
  dealii::Point<dim> bump;
  for (unsigned a = 0; a < dim; ++a)
  {
    flow[a] = setting.kind == Kind::convection ? 4. / (1 + a) : 0;
    bump[a] = 2.5 + a % 2;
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
          stiffness(i, j) += values.shape_grad(i, q) * values.shape_grad(j, q) * values.JxW(q) +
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
void Problem::find_periodic_solution()
{
  SparseMatrix<std::complex<double>> sum(pattern);
  for (const auto &entry : K)
    sum.set(entry.row(), entry.column(), {entry.value(), two_pi * M(entry.row(), entry.column())});
  dealii::Vector<std::complex<double>> z(load.begin(), load.end());
  SparseDirectUMFPACK().solve(sum, z);
  exact.assign(setting.n_outputs, load);
  for (unsigned k = 0; k < exact.size(); ++k)
    for (unsigned i = 0; i < z.size(); ++i)
      exact[k][i] = std::real(z[i] * std::polar(1., two_pi * (k + 1) / setting.n_outputs));
  constraints.distribute(initial = exact.back());
}

double Problem::factor(double t) const
{
  return is_wave() ? (t - 1.5) * std::exp(-10 * (t - 1.5) * (t - 1.5)) : std::cos(two_pi * t);
}

double Problem::error(const Frames &frames) const
{
  const auto norm = [&](Vector y)
  {
    constraints.set_zero(y);
    return std::sqrt(M.matrix_norm_square(y));
  };
  double largest = 0;
  for (std::size_t k = 0; k < exact.size(); ++k)
  {
    Vector difference = frames.at(k);
    const double error = norm(difference -= exact[k]) / norm(exact.back());
    largest = std::isfinite(error) ? std::max(largest, error) : HUGE_VAL;
  }
  return largest;
}

Frames Problem::by_tgm(const StepperOptions &options, unsigned n_steps, StepperStatus *status,
                       const std::function<void()> &before_end) const
{
  Stepper<Vector> stepper(options);
  std::vector<Vector> y(is_wave() ? 2 : 1, initial);
  std::vector<Stepper<Vector>::MatrixPointer> matrices(y.size() + 1);
  matrices.front() = &K;
  matrices.back() = &M;
  if (setting.dimension == 2)
    stepper.reinit_matrices(square_dofs, constraints, matrices, initial);
  else
    stepper.reinit_matrices(cube_dofs, constraints, matrices, initial);
  stepper.declare_source({{load, [this](double t) { return factor(t); }}});

  Frames frames;
  double t = 0;
  for (unsigned step = 0; step + 1 < n_steps; ++step)
    t = stepper.evolve_one_time_step(t, end() / n_steps, y);
  std::vector<double> times(setting.n_outputs);
  for (unsigned k = 0; k < times.size(); ++k)
    times[k] = end() * (k + 1) / setting.n_outputs;
  stepper.evolve_through(times, t, y,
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
