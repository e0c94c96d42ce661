#include "driver/input/simulation.h"

namespace tgm
{
namespace
{
Method tgm_method(const Simulation &simulation, const RunOptions &run)
{
  const TgmOptions &options = simulation.tgm_options;
  return {make_tgm(simulation.problem, run, options), options.discretisation, options.dealiasing};
}

auto baseline(std::unique_ptr<Integrator> (*make)(const Problem &, const RunOptions &),
              Discretisation discretisation)
{
  return [=](const Simulation &simulation, const RunOptions &run) {
    return Method{make(simulation.problem, run), discretisation};
  };
}

const Integrators::Registration
  green({"tgm",
         "Green's function steps, exact in the linear part and stable at any step.",
         {},
         tgm_method});

const Integrators::Registration
  fdm({"fdm",
       "second-order finite differences, with forward Euler for diffusion and leapfrog for waves.",
       {},
       baseline(make_fdm, Discretisation::stencil)});

const Integrators::Registration rk4({"rk4",
                                     "classical Runge-Kutta on the spectral operator.",
                                     {},
                                     baseline(make_rk4, Discretisation::spectral)});

const Integrators::Registration
  crank_nicolson({"crank-nicolson",
                  "the trapezoidal rule on the spectral operator.",
                  {},
                  baseline(make_crank_nicolson, Discretisation::spectral)});
} // namespace
} // namespace tgm
