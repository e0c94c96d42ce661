#include "integrators/integrators.h"

#include "checks/checks.h"
#include "green/mode_stepper.h"
#include "krylov/series_stepper.h"

namespace tgm
{
namespace
{
// Growing modes are followed in strides, so that an overflow is caught near its time.
double longest_stride(const System &system)
{
  constexpr double most_growth = 10;
  return system.block_growth > 0 ? most_growth / system.block_growth : HUGE_VAL;
}

double stability_limit(const System &system, const Tableau &tableau)
{
  if (system.frozen.empty())
    return system.space.communicator.min(largest_stable_step(*system.blocks, tableau));
  double limit = HUGE_VAL;
  for (const ModeSystem &blocks : system.frozen_blocks)
    limit = std::min(limit, largest_stable_step(blocks, tableau));
  return limit;
}

// Without the stepper's own. The source is sampled at `n_nodes` times in a step.
Work work_of_source(const System &system, const Scheme &scheme, const GridForcing &forcing,
                    double n_nodes)
{
  double n_operations = 0;
  for (const SourceRow &input : system.equation.inputs)
    n_operations += static_cast<double>(std::min<std::size_t>(input.rest->size, 1000));
  const double pass = transform_work(system.space);
  const auto n_products = static_cast<double>(forcing.separable.size());
  const double sample =
    pass * (forcing.n_transforms + n_operations / 30) *
    (scheme.dealiasing == Dealiasing::padding ? std::exp2(system.space.grid().dimension()) : 1);
  return {1e5 + pass * 5 * (system.blocks->size + n_products),
          100 + n_nodes * (sample + 100 * n_products), pass};
}

// These two complete the traits.
std::unique_ptr<SpectralStepper> by_blocks(const System &system, Tableau tableau,
                                           const Settings &settings, double n_nodes,
                                           Forcing forcing, Spectra initial, Traits &traits)
{
  const ModeSystem &blocks = *system.blocks;
  const bool is_adaptive = tableau.error_order > 0 && traits.longest_exact_step == 0;
  ModeStepper::Options options;
  if (is_adaptive)
    options.cache_bytes = 256 << 20;
  options.interpolates = settings.tgm_options.interpolates;
  options.threads = system.space.threads;
  options.defer = !is_adaptive && system.block_growth == 0 &&
                  (blocks.size <= 2 || blocks.n_blocks() * 2 < blocks.n_modes());

  const double size = blocks.size;
  const double n_blocks = system.space.communicator.sum(static_cast<double>(blocks.n_blocks()));
  const auto n_products = static_cast<double>(forcing.separable.size());
  Work &work = traits.work;
  work.set_up +=
    n_blocks * 50 * size * size * (2 + n_nodes) + (system.constraints ? 200 * work.read : 0);
  work.step += options.defer && !forcing.sampled
                 ? n_blocks * size * (size + n_products * n_nodes) / 4
                 : work.read * size * (size + n_products + n_nodes) / 8;
  return std::make_unique<ModeStepper>(system.blocks, std::move(tableau), std::move(forcing),
                                       std::move(initial), system.equation.start_time, options);
}

std::unique_ptr<SpectralStepper> by_series(const System &system, const Tableau &tableau,
                                           const Settings &settings, Forcing forcing,
                                           Spectra initial, Traits &traits)
{
  const TimeSpan span = system.equation.span();
  const GridOperator op = make_split_operator(system);
  auto stepper =
    std::make_unique<krylov::SeriesStepper>(op, settings.tgm_options.propagator_tolerance, tableau,
                                            std::move(forcing), std::move(initial), span.start);

  Work &work = traits.work;
  const double term = work.read * (op.n_transforms + 0.3 * system.blocks->size);
  const double duration = std::max(span.end - span.start, 1e-300);
  const auto work_of_step = [&](double size)
  { return term * stepper->n_terms(size) * static_cast<double>(1 + tableau.stages.size()); };
  work.set_up += 1e6 + 10 * term;
  if (traits.longest_exact_step == 0)
  {
    work.step += work_of_step(std::min(settings.likely_step(), duration));
    return stepper;
  }
  // A stride ends often enough for signals and checkpoints, and wastes few terms on its last
  // digits.
  double stride = duration;
  while (stepper->n_terms(stride) > std::max(1000., 1e10 / term))
    stride /= 2;
  traits.longest_exact_step = std::min(traits.longest_exact_step, stride * (1 + 1e-9));
  stride = std::min(traits.longest_exact_step, duration);
  work.per_time = work_of_step(stride) / stride;
  return stepper;
}
} // namespace

Made<SpectralStepper> make_stepper(const System &system, const Scheme &scheme,
                                   const Settings &settings, GridForcing forcing, Spectra initial)
{
  const StateEquation &equation = system.equation;
  const Tableau tableau = equation.needs_stages || scheme.tableau.stages.empty()
                            ? scheme.tableau
                            : without_stages(scheme.tableau);
  const bool samples = !equation.sampled_terms(scheme.allow_exact).empty();
  const bool is_exact = tableau.basis == Basis::phi && (!samples || system.blocks->n_inputs == 0);
  const double n_nodes = samples ? static_cast<double>(tableau.nodes.size()) : 0;
  Traits traits{work_of_source(system, scheme, forcing, n_nodes), double(tableau.order),
                is_exact ? longest_stride(system) : 0, stability_limit(system, tableau)};
  auto stepper = equation.op.varies() ? by_series(system, tableau, settings, std::move(forcing),
                                                  std::move(initial), traits)
                                      : by_blocks(system, tableau, settings, n_nodes,
                                                  std::move(forcing), std::move(initial), traits);
  return {std::move(stepper), traits};
}
} // namespace tgm
