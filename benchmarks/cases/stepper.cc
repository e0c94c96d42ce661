// tgm::Stepper against deal.II's own steppers at an equal time error, as Markdown tables.
//
// The problem is u_t - lap(u) = bump(x) cos(2 pi t) on a square of side 2 pi, with FE_Q(2), up to
// t = 1. It starts on the discrete system's periodic solution, which one complex solve gives, so
// the exact result is the initial state.

#include <tgm/stepper.h>

#include <deal.II/base/function.h>
#include <deal.II/base/multithread_info.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/numerics/matrix_tools.h>
#include <deal.II/numerics/vector_tools_rhs.h>

#include <malloc.h>

#include <cstdio>
#include <ctime>

namespace
{
using namespace dealii;
using Values = Vector<double>;
using Stepper = tgm::Stepper<Values>;

constexpr double frequency = 2 * numbers::PI;

double harmonic(double t)
{
  return std::cos(frequency * t);
}

double seconds_of(const std::function<void()> &work)
{
  const std::clock_t start = std::clock();
  work();
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

enum class Mesh
{
  periodic,
  walls,
  distorted
};

struct Heat
{
  Heat(Mesh kind, unsigned n_cells)
  {
    GridGenerator::subdivided_hyper_cube(mesh, n_cells, 0, 2 * numbers::PI, true);
    if (kind == Mesh::distorted)
      GridTools::distort_random(0.2, mesh);
    dof_handler.reinit(mesh);
    dof_handler.distribute_dofs(FE_Q<2>(2));
    if (kind == Mesh::periodic)
      for (const unsigned a : {0, 1})
        DoFTools::make_periodicity_constraints(dof_handler, 2 * a, 2 * a + 1, a, constraints);
    else
      DoFTools::make_zero_boundary_constraints(dof_handler, constraints);
    constraints.close();
    DynamicSparsityPattern couplings(dof_handler.n_dofs());
    DoFTools::make_sparsity_pattern(dof_handler, couplings, constraints, false);
    pattern.copy_from(couplings);
    M.reinit(pattern);
    K.reinit(pattern);
    const Function<2> *const no_coefficient = nullptr;
    MatrixCreator::create_mass_matrix(dof_handler, QGauss<2>(3), M, no_coefficient, constraints);
    MatrixCreator::create_laplace_matrix(dof_handler, QGauss<2>(3), K, no_coefficient, constraints);
    const ScalarFunctionFromFunctionObject<2> bump(
      [](const Point<2> &p) {
        return std::exp(-p.distance_square({2.5, 3.5}));
      });
    load.reinit(dof_handler.n_dofs());
    VectorTools::create_right_hand_side(dof_handler, QGauss<2>(3), bump, load, constraints);
    initial = load;
  }

  // The real part of z, where (K + i frequency M) z = load.
  void prepare()
  {
    SparseMatrix<std::complex<double>> sum(pattern);
    for (const auto &entry : K)
      sum.set(entry.row(), entry.column(),
              {entry.value(), frequency * M(entry.row(), entry.column())});
    Vector<std::complex<double>> z(load.begin(), load.end());
    SparseDirectUMFPACK().solve(sum, z);
    std::transform(z.begin(), z.end(), initial.begin(), [](auto value) { return value.real(); });
    constraints.distribute(initial);
    mass_seconds = seconds_of([&] { mass_inverse.initialize(M); });
  }

  Stepper::Function f() const
  {
    return [this](double t, const Values &y)
    {
      Values rate(y.size());
      K.vmult(rate, y);
      rate.sadd(-1, harmonic(t), load);
      mass_inverse.solve(rate);
      ++n_solves;
      constraints.set_zero(rate);
      return rate;
    };
  }

  double error(Values y) const
  {
    constraints.distribute(y);
    y -= initial;
    return y.l2_norm() / initial.l2_norm();
  }

  // By power iteration, and so from below.
  double fastest_rate() const
  {
    Values y(load.size());
    for (unsigned i = 0; i < y.size(); ++i)
      y[i] = std::sin(double(i) * i);
    for (int iteration = 0; iteration < 30; ++iteration)
      y = f()(0.25, y /= y.l2_norm());
    return y.l2_norm();
  }

  Triangulation<2> mesh;
  DoFHandler<2> dof_handler;
  AffineConstraints<double> constraints;
  SparsityPattern pattern;
  SparseMatrix<double> M, K;
  SparseDirectUMFPACK mass_inverse;
  double mass_seconds = 0;
  mutable double n_solves = 0;
  Values load, initial;
};

enum class Kind
{
  explicit_stages,
  low_storage,
  implicit,
  by_hand
};

struct Baseline
{
  const char *name;
  Kind kind;
  TimeStepping::runge_kutta_method method;
  double order;
};

const std::array<Baseline, 9> baselines = {
  {{"forward Euler", Kind::explicit_stages, TimeStepping::FORWARD_EULER, 1},
   {"RK3", Kind::explicit_stages, TimeStepping::RK_THIRD_ORDER, 3},
   {"RK4", Kind::explicit_stages, TimeStepping::RK_CLASSIC_FOURTH_ORDER, 4},
   {"low-storage RK4", Kind::low_storage, TimeStepping::LOW_STORAGE_RK_STAGE5_ORDER4, 4},
   {"low-storage RK5", Kind::low_storage, TimeStepping::LOW_STORAGE_RK_STAGE9_ORDER5, 5},
   {"implicit midpoint", Kind::implicit, TimeStepping::IMPLICIT_MIDPOINT, 2},
   {"Crank–Nicolson", Kind::implicit, TimeStepping::CRANK_NICOLSON, 2},
   {"SDIRK", Kind::implicit, TimeStepping::SDIRK_TWO_STAGES, 2},
   {"Crank–Nicolson, one solve per step", Kind::by_hand, TimeStepping::CRANK_NICOLSON, 2}}};

bool is_explicit(const Baseline &baseline)
{
  return baseline.kind == Kind::explicit_stages || baseline.kind == Kind::low_storage;
}

void explicit_step(const Baseline &baseline, const Stepper::Function &f, double t, double dt,
                   Values &y)
{
  if (baseline.kind == Kind::low_storage)
    TimeStepping::LowStorageRungeKutta<Values>(baseline.method)
      .evolve_one_time_step(f, {}, t, dt, y);
  else
    TimeStepping::ExplicitRungeKutta<Values>(baseline.method).evolve_one_time_step(f, t, dt, y);
}

// The largest step at which y' = -y does not grow.
double stability_limit(const Baseline &baseline)
{
  const auto decay = [](double /*t*/, Values y) { return y *= -1; };
  for (int hundredths = 1;; ++hundredths)
  {
    Values y{1.};
    explicit_step(baseline, decay, 0, hundredths / 100., y);
    if (std::abs(y[0]) > 1)
      return hundredths / 100.;
  }
}

// Steps of one size by a baseline, with one factorisation.
class BaselineRun
{
public:
  BaselineRun(const Heat &heat, const Baseline &baseline, double dt)
    : y(heat.initial), heat(heat), baseline(baseline), dt(dt)
  {
  }

  void step()
  {
    const auto inverse = [&](double /*t*/, double tau, const Values &x)
    {
      Values product(x.size());
      heat.M.vmult(product, x);
      solve(tau, product);
      return product;
    };
    if (is_explicit(baseline))
      explicit_step(baseline, heat.f(), t, dt, y);
    else if (baseline.kind == Kind::implicit)
      TimeStepping::ImplicitRungeKutta<Values>(baseline.method, 100, 1e-9)
        .evolve_one_time_step(heat.f(), inverse, t, dt, y);
    else
    {
      Values rate(y.size());
      heat.K.vmult(rate, y);
      rate.sadd(-1, (harmonic(t) + harmonic(t + dt)) / 2, heat.load);
      solve(dt / 2, rate);
      y.add(dt, rate);
    }
    t += dt;
  }

  Values y;

private:
  void solve(double tau, Values &x)
  {
    ++heat.n_solves;
    if (tau == 0)
      return heat.mass_inverse.solve(x);
    if (!std::exchange(is_factorised, true))
    {
      SparseMatrix<double> sum(heat.pattern);
      sum.copy_from(heat.M).add(tau, heat.K);
      factors.initialize(sum);
    }
    factors.solve(x);
  }

  const Heat &heat;
  const Baseline &baseline;
  double dt;
  double t = 0;
  bool is_factorised = false;
  SparseDirectUMFPACK factors;
};

struct Estimate
{
  const Baseline *baseline = nullptr;
  double n_steps = 0;
  double n_solves = HUGE_VAL;
};

// The steps that accuracy needs come from a whole run on a coarse mesh, and the method's order.
Estimate estimate(const Baseline &baseline, const Heat &coarse, double rate, double target)
{
  constexpr unsigned n_trial_steps = 1000;
  coarse.n_solves = 0;
  BaselineRun trial(coarse, baseline, 1. / n_trial_steps);
  for (unsigned n = 0; n < n_trial_steps; ++n)
    trial.step();
  double n_steps = n_trial_steps * std::pow(coarse.error(trial.y) / target, 1 / baseline.order);
  if (is_explicit(baseline))
    n_steps = std::max(n_steps, rate / stability_limit(baseline));
  return {&baseline, std::ceil(n_steps), n_steps * coarse.n_solves / n_trial_steps};
}

double scaled_seconds(const Estimate &estimate, const Heat &heat)
{
  BaselineRun run(heat, *estimate.baseline, 1 / estimate.n_steps);
  const double first = seconds_of([&] { run.step(); });
  double fastest = HUGE_VAL;
  for (int repeat = 0; repeat < 3; ++repeat)
    fastest = std::min(fastest, seconds_of([&] { run.step(); }));
  const double set_up = estimate.baseline->kind == Kind::by_hand ? 0 : heat.mass_seconds;
  return set_up + first + (estimate.n_steps - 1) * fastest;
}

Values run_tgm(const Heat &heat, bool with_matrices, unsigned n_steps, Stepper &stepper)
{
  std::vector<Values> y{heat.initial};
  if (with_matrices)
  {
    stepper.reinit_matrices(heat.dof_handler, heat.constraints, {&heat.K, &heat.M}, y[0]);
    stepper.declare_source({{heat.load, harmonic}});
  }
  else
    stepper.reinit(heat.dof_handler, heat.constraints, heat.f());
  for (unsigned n = 0; n < n_steps; ++n)
    if (with_matrices)
      stepper.evolve_one_time_step(1. * n / n_steps, 1. / n_steps, y);
    else
      stepper.evolve_one_time_step(heat.f(), 1. * n / n_steps, 1. / n_steps, y[0]);
  return y[0];
}

void report_times(const char *title, Mesh kind, unsigned n_cells, double target)
{
  Heat heat(kind, n_cells);
  Heat coarse(kind, 8);
  heat.prepare();
  coarse.prepare();

  // The explicit and the implicit stepper that need the fewest solves, and the one written by hand.
  std::array<Estimate, 3> best;
  const double rate = heat.fastest_rate();
  for (const Baseline &baseline : baselines)
  {
    Estimate &holder = best.at(is_explicit(baseline) ? 0 : baseline.kind == Kind::implicit ? 1 : 2);
    if (const Estimate found = estimate(baseline, coarse, rate, target);
        found.n_solves < holder.n_solves)
      holder = found;
  }

  std::printf("%s, to a time error of %.0e:\n\n| method | steps | error | time | against explicit "
              "| against implicit | against hand-written |\n| --- | --- | --- | --- | --- | --- | "
              "--- |\n",
              title, target);
  const std::array<const char *, 3> roles = {"deal.II's best explicit", "deal.II's best implicit",
                                             "hand-written"};
  std::array<double, 3> times{};
  for (std::size_t k = 0; k < best.size(); ++k)
  {
    times.at(k) = scaled_seconds(best.at(k), heat);
    std::printf("| %s: %s | %.0f | | %.0f s, scaled | | | |\n", roles.at(k),
                best.at(k).baseline->name, best.at(k).n_steps, times.at(k));
  }

  // TGM's error depends a little on the stiffness, so its first guess comes from a finer mesh.
  Heat finer(kind, 24);
  finer.prepare();
  Stepper stepper;
  unsigned fewest = 1;
  while (finer.error(run_tgm(finer, true, fewest, stepper)) > target)
    ++fewest;
  for (const bool with_matrices : {true, false})
  {
    double error = HUGE_VAL;
    double seconds = 0;
    for (; error > target; fewest += error > target ? 1 : 0)
    {
      Values y;
      seconds = seconds_of([&] { y = run_tgm(heat, with_matrices, fewest, stepper); });
      error = heat.error(y);
    }
    seconds += with_matrices ? 0 : heat.mass_seconds;
    const Stepper::Status &status = stepper.get_status();
    std::printf("| TGM, %s path, %zu %s | %u | %.1e | %.2f s |",
                status.path == tgm::Path::krylov ? "Krylov" : "transform", status.n_evaluations,
                with_matrices ? "matrix products" : "calls of f", fewest, error, seconds);
    for (const double time : times)
      std::printf(" %.*f× |", time < 10 * seconds ? 1 : 0, time / seconds);
    std::printf("\n");
  }
  std::printf("\n");
  std::fflush(stdout);
}

double heap_bytes()
{
  const auto heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd);
}

double bytes_per_cell(Mesh kind, unsigned n_cells)
{
  const Heat heat(kind, n_cells);
  const double before = heap_bytes();
  Stepper stepper;
  run_tgm(heat, true, 1, stepper);
  return (heap_bytes() - before) / (n_cells * n_cells);
}

void report_memory()
{
  std::printf("Memory that the transform path holds, per cell:\n\n| cells | periodic | with walls "
              "|\n| --- | --- | --- |\n");
  for (const unsigned n_cells : {64, 128, 256})
    std::printf("| %u² | %.1f kB | %.1f kB |\n", n_cells,
                bytes_per_cell(Mesh::periodic, n_cells) / 1e3,
                bytes_per_cell(Mesh::walls, n_cells) / 1e3);
}
} // namespace

int main()
try
{
  MultithreadInfo::set_thread_limit(1);
  std::printf(
    "The heat equation with `FE_Q(2)` and a harmonic source, over one period. Times are processor\n"
    "times with set-up; f and the baselines solve by UMFPACK. TGM's runs are whole. A baseline's\n"
    "time is scaled from its fastest of three steps, to the steps that its stability limit needs,\n"
    "or that its accuracy needs on a coarse mesh. The last columns are TGM's speed-ups.\n\n");
  report_times("128² periodic cells", Mesh::periodic, 128, 4e-6);
  report_times("128² cells with Dirichlet walls", Mesh::walls, 128, 1e-6);
  report_times("64² distorted cells with Dirichlet walls", Mesh::distorted, 64, 1e-6);
  report_memory();
}
catch (const std::exception &error)
{
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
