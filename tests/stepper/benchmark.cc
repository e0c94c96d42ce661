// Processor time to a time error of 4e-6, and memory, for the heat equation with FE_Q(2) on a
// periodic square. The source is an eigenmode of the discrete system times cos(2 pi t), so the
// discrete solution has a closed form.

#include <tgm/stepper.h>

#include <deal.II/base/function.h>
#include <deal.II/base/multithread_info.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/numerics/matrix_tools.h>
#include <deal.II/numerics/vector_tools_interpolate.h>

#include <malloc.h>

#include <cstdio>
#include <ctime>

namespace
{
using namespace dealii;
using Stepper = tgm::Stepper<Vector<double>>;

constexpr double frequency = 2 * numbers::PI;
constexpr double target_error = 4e-6;

double harmonic(double t)
{
  return std::cos(frequency * t);
}

// The eigenfunction near sin(x) of quadratic elements of width h, from their 2x2 symbols.
struct Eigenmode
{
  explicit Eigenmode(double h) : h(h)
  {
    const double m11 = (8 - 2 * std::cos(h)) * h / 30;
    const double m12 = 4 * std::cos(h / 2) * h / 30;
    const double m22 = 16 * h / 30;
    const double k11 = (14 + 2 * std::cos(h)) / (3 * h);
    const double k12 = -16 * std::cos(h / 2) / (3 * h);
    const double k22 = 16 / (3 * h);
    const double a = m11 * m22 - m12 * m12;
    const double b = k11 * m22 + k22 * m11 - 2 * k12 * m12;
    const double c = k11 * k22 - k12 * k12;
    eigenvalue = 2 * c / (b + std::sqrt(b * b - 4 * a * c));
    midpoint_scale = (eigenvalue * m12 - k12) / (k22 - eigenvalue * m22);
  }

  double at_node(double x) const
  {
    return std::sin(x) * (std::lround(2 * x / h) % 2 == 1 ? midpoint_scale : 1);
  }

  double h, eigenvalue, midpoint_scale;
};

struct Heat
{
  explicit Heat(unsigned n_cells)
  {
    GridGenerator::subdivided_hyper_cube(mesh, n_cells, 0, 2 * numbers::PI, true);
    dof_handler.reinit(mesh);
    dof_handler.distribute_dofs(FE_Q<2>(2));
    for (const unsigned a : {0, 1})
      DoFTools::make_periodicity_constraints(dof_handler, 2 * a, 2 * a + 1, a, constraints);
    constraints.close();
    DynamicSparsityPattern couplings(dof_handler.n_dofs());
    DoFTools::make_sparsity_pattern(dof_handler, couplings, constraints, false);
    pattern.copy_from(couplings);
    M.reinit(pattern);
    K.reinit(pattern);
    const Function<2> *const no_coefficient = nullptr;
    MatrixCreator::create_mass_matrix(dof_handler, QGauss<2>(3), M, no_coefficient, constraints);
    MatrixCreator::create_laplace_matrix(dof_handler, QGauss<2>(3), K, no_coefficient, constraints);

    const Eigenmode line(2 * numbers::PI / n_cells);
    const ScalarFunctionFromFunctionObject<2> product(
      [&](const Point<2> &p) { return line.at_node(p[0]) * line.at_node(p[1]); });
    mode.reinit(dof_handler.n_dofs());
    VectorTools::interpolate(dof_handler, product, mode);
    load.reinit(mode);
    M.vmult(load, mode);
    decay = 2 * line.eigenvalue;
    final_amplitude = decay * (1 - std::exp(-decay)) / (decay * decay + frequency * frequency);
  }

  // At t = 1, from y = 0 at t = 0.
  double error(Vector<double> y) const
  {
    constraints.distribute(y);
    y.add(-final_amplitude, mode);
    return y.l2_norm() / (final_amplitude * mode.l2_norm());
  }

  Triangulation<2> mesh;
  DoFHandler<2> dof_handler;
  AffineConstraints<double> constraints;
  SparsityPattern pattern;
  SparseMatrix<double> M, K;
  Vector<double> mode, load;
  double decay, final_amplitude;
};

Vector<double> run_matrix_form(const Heat &heat, unsigned n_steps, Stepper &stepper)
{
  std::vector<Vector<double>> y(1, Vector<double>(heat.mode.size()));
  stepper.reinit_matrices(heat.dof_handler, heat.constraints, {&heat.K, &heat.M}, y[0]);
  stepper.declare_source({{heat.load, harmonic}});
  for (unsigned n = 0; n < n_steps; ++n)
    stepper.evolve_one_time_step(1. * n / n_steps, 1. / n_steps, y);
  return y[0];
}

Vector<double> tgm_with_matrices(const Heat &heat, unsigned n_steps)
{
  Stepper stepper;
  return run_matrix_form(heat, n_steps, stepper);
}

Vector<double> tgm_with_f(const Heat &heat, unsigned n_steps)
{
  SparseDirectUMFPACK mass_inverse;
  mass_inverse.initialize(heat.M);
  const auto f = [&](double t, const Vector<double> &y)
  {
    Vector<double> rate(y.size());
    heat.K.vmult(rate, y);
    rate.sadd(-1, harmonic(t), heat.load);
    mass_inverse.solve(rate);
    return rate;
  };
  Stepper stepper;
  stepper.reinit(heat.dof_handler, heat.constraints, f);
  Vector<double> y(heat.mode.size());
  for (unsigned n = 0; n < n_steps; ++n)
    stepper.evolve_one_time_step(f, 1. * n / n_steps, 1. / n_steps, y);
  return y;
}

// With one solve per step. ImplicitRungeKutta would add several with the mass matrix.
Vector<double> crank_nicolson(const Heat &heat, unsigned n_steps)
{
  const double dt = 1. / n_steps;
  SparseMatrix<double> sum(heat.pattern);
  sum.copy_from(heat.M).add(dt / 2, heat.K);
  SparseDirectUMFPACK inverse;
  inverse.initialize(sum);
  Vector<double> y(heat.mode.size());
  Vector<double> rate = y;
  for (unsigned n = 0; n < n_steps; ++n)
  {
    heat.K.vmult(rate, y);
    rate.sadd(-1, (harmonic(n * dt) + harmonic((n + 1) * dt)) / 2, heat.load);
    inverse.solve(rate);
    y.add(dt, rate);
  }
  return y;
}

// Found on the mode's amplitude alone, since full runs would take too long.
unsigned fewest_crank_nicolson_steps(const Heat &heat)
{
  for (unsigned n_steps = 1;; ++n_steps)
  {
    const double dt = 1. / n_steps;
    double a = 0;
    for (unsigned n = 0; n < n_steps; ++n)
      a += dt * ((harmonic(n * dt) + harmonic((n + 1) * dt)) / 2 - heat.decay * a) /
           (1 + dt * heat.decay / 2);
    if (std::abs(a / heat.final_amplitude - 1) <= target_error)
      return n_steps;
  }
}

double report(const char *name, Vector<double> (*method)(const Heat &, unsigned), const Heat &heat,
              unsigned n_steps)
{
  const std::clock_t start = std::clock();
  const Vector<double> y = method(heat, n_steps);
  const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
  std::printf("%-16s %5u steps, error %.2e, %7.3f s\n", name, n_steps, heat.error(y), seconds);
  std::fflush(stdout);
  return seconds;
}

void report_times()
{
  const Heat heat(128);
  // On a coarse mesh, so that the timed run finds no transform already planned.
  const Heat coarse(16);
  unsigned n_steps = 1;
  while (coarse.error(tgm_with_matrices(coarse, n_steps)) > target_error)
    ++n_steps;
  const double with_matrices = report("TGM, matrices", tgm_with_matrices, heat, n_steps);
  const double with_f = report("TGM, f", tgm_with_f, heat, n_steps);
  const double baseline =
    report("Crank-Nicolson", crank_nicolson, heat, fewest_crank_nicolson_steps(heat));
  std::printf("speed-up: %.0f with matrices (target 100), %.0f with f\n", baseline / with_matrices,
              baseline / with_f);
}

double heap_bytes()
{
  const auto heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd);
}

void report_memory(unsigned n_cells)
{
  const Heat heat(n_cells);
  const double before = heap_bytes();
  Stepper stepper;
  run_matrix_form(heat, 1, stepper);
  const double bytes = heap_bytes() - before;
  std::printf("%u^2 cells: the stepper holds %.1f MB, %.0f bytes a cell\n", n_cells, bytes / 1e6,
              bytes / (n_cells * n_cells));
}
} // namespace

int main()
try
{
  MultithreadInfo::set_thread_limit(1);
  report_times();
  for (const unsigned n_cells : {64, 128, 256})
    report_memory(n_cells);
}
catch (const std::exception &error)
{
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
