#include "integrators/integrators.h"

#include "checks/checks.h"
#include "green/mode_stepper.h"
#include "krylov/flow_stepper.h"
#include "legendre/line_flow.h"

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
  if (system.lines)
    return HUGE_VAL;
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
  return {1e5 + pass * 5 * (std::max(system.equation.fields.n_components(), 1U) + n_products),
          100 + n_nodes * (sample + 100 * n_products), pass};
}

// These complete the traits.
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
  GridSeries made = make_series(system, settings.tgm_options.propagator_tolerance);
  const krylov::Series &series = *made.series;
  const krylov::FlowStepper::Layout layout{system.blocks->n_modes(), system.blocks->n_inputs,
                                           system.space.communicator};
  auto stepper = std::make_unique<krylov::FlowStepper>(
    std::move(made.flow), layout, tableau, std::move(forcing), std::move(initial), span.start);

  Work &work = traits.work;
  const double term = work.read * made.term_work;
  const double duration = std::max(span.end - span.start, 1e-300);
  const auto work_of_step = [&](double size)
  { return term * series.n_terms(size) * static_cast<double>(1 + tableau.stages.size()); };
  work.set_up += 1e6 + 10 * term;
  if (traits.longest_exact_step == 0)
  {
    work.step += work_of_step(std::min(settings.likely_step(), duration));
    return stepper;
  }
  // A stride ends often enough for signals and checkpoints, and wastes few terms on its last
  // digits.
  double stride = duration;
  while (series.n_terms(stride) > std::max(1000., 1e10 / term))
    stride /= 2;
  traits.longest_exact_step = std::min(traits.longest_exact_step, stride * (1 + 1e-9));
  stride = std::min(traits.longest_exact_step, duration);
  work.per_time = work_of_step(stride) / stride;
  return stepper;
}

std::unique_ptr<SpectralStepper> by_lines(const System &system, Tableau tableau, double n_nodes,
                                          Forcing forcing, Spectra initial, Traits &traits)
{
  const legendre::Lines &lines = *system.lines;
  // Without samples, a dense block needs no more than its exponential.
  if (n_nodes == 0)
  {
    forcing.sampled = nullptr;
    tableau.nodes.clear();
    tableau.stages.clear();
    tableau.result.samples.clear();
    tableau.error.samples.clear();
  }
  Work &work = traits.work;
  work.set_up += lines.set_up_work;
  work.step += 2000 * (1 + n_nodes) + lines.product_work * (1 + 2.5 * n_nodes);
  work.read += lines.product_work;
  auto flow = std::make_unique<legendre::LineFlow>(lines, tableau, system.space.threads);
  return std::make_unique<krylov::FlowStepper>(
    std::move(flow), krylov::FlowStepper::Layout{lines.state_size, 1, system.space.communicator},
    std::move(tableau), std::move(forcing), std::move(initial), system.equation.start_time);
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
  const bool is_exact =
    tableau.basis == TableauBasis::phi &&
    (!samples || (system.lines ? equation.fields.n_components() : system.blocks->n_inputs) == 0);
  const double n_nodes = samples ? static_cast<double>(tableau.nodes.size()) : 0;
  Traits traits{work_of_source(system, scheme, forcing, n_nodes), double(tableau.order),
                is_exact ? longest_stride(system) : 0, stability_limit(system, tableau)};
  auto stepper = system.lines           ? by_lines(system, tableau, is_exact ? 0 : n_nodes,
                                                   std::move(forcing), std::move(initial), traits)
                 : equation.op.varies() ? by_series(system, tableau, settings, std::move(forcing),
                                                    std::move(initial), traits)
                                        : by_blocks(system, tableau, settings, n_nodes,
                                                    std::move(forcing), std::move(initial), traits);
  return {std::move(stepper), traits};
}
} // namespace tgm
