#include "baselines.h"
#include "shifted_inverse.h"

#include <ida/ida.h>
#include <nvector/nvector_serial.h>

namespace tgm::benchmark
{
namespace
{
// Multigrid is set up again when its shift is off by this factor, and gains a digit in each solve.
constexpr double reach_of_multigrid = 10;
constexpr double ida_reduction = 0.1;

Vector copy_of(N_Vector y)
{
  Vector copy(NV_LENGTH_S(y));
  std::copy_n(NV_DATA_S(y), copy.size(), copy.begin());
  return copy;
}

struct Run
{
  const Problem &p;
  void *ida = nullptr;
  std::optional<ShiftedInverse> inverse = {};
};

int residual(double t, N_Vector y, N_Vector rate, N_Vector result, void *data)
{
  const Problem &p = static_cast<Run *>(data)->p;
  const Vector state = copy_of(y);
  Vector sum = times(p.M, copy_of(rate));
  sum.add(1, times(p.K, state), -1, p.source(t, state));
  p.constraints.set_zero(sum);
  std::copy(sum.begin(), sum.end(), NV_DATA_S(result));
  return 0;
}

// IDA's matrix is (M + tau K) / tau, for tau = 1 / leading.
int set_up(double /*t*/, double leading, N_Vector y, N_Vector /*rate*/, N_Vector /*residual*/,
           SUNMatrix /*matrix*/, void *data, N_Vector /*work*/, N_Vector /*work*/,
           N_Vector /*work*/)
{
  Run &run = *static_cast<Run *>(data);
  const bool serves =
    run.inverse && run.p.setting.has_multigrid &&
    std::abs(std::log(leading * run.inverse->shift)) < std::log(reach_of_multigrid);
  if (const Vector state = copy_of(y); !serves)
    run.inverse.emplace(run.p, 1 / leading, &state);
  return 0;
}

int solve(SUNLinearSolver solver, SUNMatrix /*matrix*/, N_Vector x, N_Vector b,
          double /*tolerance*/)
{
  const Run &run = *static_cast<Run *>(solver->content);
  double leading = 0;
  IDAGetCurrentCj(run.ida, &leading);
  const double tau = run.p.setting.has_multigrid ? 1 / leading : run.inverse->shift;
  Vector result = run.inverse->solve(copy_of(b), Vector(NV_LENGTH_S(b)), ida_reduction, tau);
  result *= tau;
  std::copy(result.begin(), result.end(), NV_DATA_S(x));
  return 0;
}

// Jacobi's sweeps on M are enough for it.
Vector first_rate(const Problem &p, const Vector &y)
{
  Vector force = p.source(p.start, y) -= times(p.K, y);
  p.constraints.set_zero(force);
  Vector rate(y.size());
  for (int sweep = 0; sweep < 40 && !force.all_zero(); ++sweep)
  {
    const Vector product = times(p.M, rate);
    for (unsigned i = 0; i < y.size(); ++i)
      rate[i] += 0.5 * (force[i] - product[i]) / p.M.diag_element(i);
  }
  return rate;
}

// It returns no frames if IDA fails.
Frames by_ida(const Problem &p, Vector y, double tolerance)
{
  SUNContext context = nullptr;
#if SUNDIALS_VERSION_MAJOR >= 7
  SUNContext_Create(SUN_COMM_NULL, &context);
#else
  SUNContext_Create(nullptr, &context);
#endif
  p.constraints.set_zero(y);
  Vector rate = first_rate(p, y);
  N_Vector state = N_VMake_Serial(y.size(), y.data(), context);
  N_Vector slope = N_VMake_Serial(y.size(), rate.data(), context);
  Run run{p, IDACreate(context)};
  IDAInit(run.ida, residual, p.start, state, slope);
  IDASetUserData(run.ida, &run);
  // About the root mean square of the solutions.
  const double size = p.reacts() ? 1 : 0.01;
  IDASStolerances(run.ida, tolerance, tolerance * size);

  SUNMatrix matrix = SUNMatNewEmpty(context);
  matrix->ops->getid = [](SUNMatrix) { return SUNMATRIX_CUSTOM; };
  matrix->ops->zero = [](SUNMatrix) { return 0; };
  SUNLinearSolver solver = SUNLinSolNewEmpty(context);
  solver->content = &run;
  solver->ops->gettype = [](SUNLinearSolver) { return SUNLINEARSOLVER_DIRECT; };
  solver->ops->solve = solve;
  IDASetLinearSolver(run.ida, solver, matrix);
  IDASetJacFn(run.ida, set_up);
  IDASetLinearSolutionScaling(run.ida, p.setting.has_multigrid ? SUNFALSE : SUNTRUE);
  IDASetMaxNumSteps(run.ida, 100000);
  IDASetStopTime(run.ida, p.end);
  IDASetInitStep(run.ida, 1e-3 * p.duration());

  Frames frames;
  for (unsigned k = 1; k <= p.setting.n_outputs && frames.size() + 1 == k; ++k)
  {
    const double stop = p.end - p.duration() * (p.setting.n_outputs - k) / p.setting.n_outputs;
    if (double t = 0; IDASolve(run.ida, stop, &t, state, slope, IDA_NORMAL) >= 0)
      frames.push_back(y);
  }
  IDAFree(&run.ida);
  SUNLinSolFreeEmpty(solver);
  SUNMatFreeEmpty(matrix);
  N_VDestroy(state);
  N_VDestroy(slope);
  SUNContext_Free(&context);
  return frames;
}
} // namespace

Method ida()
{
  return {"IDA", by_ida};
}
} // namespace tgm::benchmark
