#include "integrators/mesh_integrator.h"

#include "elements/fixed_values.h"
#include "elements/loads.h"
#include "elements/point_values.h"
#include "integrators/failures.h"

#include <boost/algorithm/string/replace.hpp>

namespace tgm
{
namespace
{
// In nanoseconds of one core. Signals and checkpoints wait for the end of a part.
constexpr double work_of_part = 4e9;

MarcherOptions marcher_options(const Settings &settings)
{
  const TgmOptions &options = settings.tgm_options;
  MarcherOptions marching{settings.method.on_mesh, {}, settings.span.start};
  StepperOptions &stepper = marching.stepper;
  stepper.n_nodes = options.source_rule == SourceRule::midpoint ? 1 : options.n_nodes;
  stepper.nonlinear_scheme = options.nonlinear_scheme;
  // The stepper's solves leave more than that.
  constexpr double least_tolerance = 1e-13;
  stepper.krylov_tolerance = std::max(options.propagator_tolerance, least_tolerance);
  stepper.tolerance = options.tolerance > 0   ? std::max(options.tolerance, least_tolerance)
                      : options.is_adaptive() ? least_tolerance
                                              : 0;
  stepper.absolute_tolerance = options.absolute_tolerance;
  stepper.n_threads = settings.run.threads;
  stepper.print_warnings = false;
  return marching;
}

// The stepper's messages name its options, which a parameter file sets by keys.
std::string with_keys(std::string message)
{
  boost::replace_all(message, "AdditionalData::absolute_tolerance", "Absolute tolerance");
  boost::replace_all(message, "AdditionalData::tolerance", "Tolerance");
  return message;
}

std::vector<const double *> pointers_to(const Marcher::State &y)
{
  std::vector<const double *> pointers;
  for (const Array<double> &values : y)
    pointers.push_back(values.data());
  return pointers;
}
} // namespace

MeshIntegrator::MeshIntegrator(const StateEquation &equation, const Settings &settings,
                               const std::vector<Expr> &initial)
  : equation(equation), mesh(*equation.mesh), options(settings.tgm_options),
    marching(marcher_options(settings)), time_(equation.start_time),
    y(equation.fields.highest_order(), Array<double>(mesh.unknowns.owned.size, 0.)),
    longest_part(equation.end_time - equation.start_time)
{
  const WeakTerms &linear = equation.weak_form->linear;
  discrete.couplings = elements::couplings_of(mesh, linear, equation.fields.highest_order());
  discrete.assemble = [this, &linear](const SemiDiscrete::BlockSink &sink)
  { elements::assemble_matrices(mesh, linear, sink); };
  elements::add_loads(equation, discrete);
  floating = elements::add_fixed_values(equation, discrete);
  for (unsigned c = 0; c < initial.size(); ++c)
  {
    elements::State start{time_};
    const Array<double> values =
      blame(part::initial_values, [&] { return elements::at_points(mesh, initial[c], start); });
    if (mesh.options.ranks.any(!all_finite(values.data(), values.size())))
      throw ProblemError(part::initial_values,
                         quote(to_text(initial[c])) + " is not finite at some point of the mesh.");
    write(c, values);
  }
  marcher = blame(equation.residuals.empty() ? part::linear_operator : part::equations,
                  [&] { return mesh.make_marcher(discrete, marching); });
  // Only linear diffusion costs the same over any time.
  constexpr double first_parts = 16;
  if (discrete.add_nonlinear || discrete.add_other_load || y.size() > 1 || equation.complex)
    longest_part /= first_parts;
}

double MeshIntegrator::rounding() const
{
  return 8 * std::numeric_limits<double>::epsilon() *
         (std::abs(equation.start_time) + std::abs(equation.end_time));
}

// A sparse factorisation's fill grows with the size of a cut through the mesh.
double MeshIntegrator::counted_work() const
{
  const auto n = static_cast<double>(mesh.unknowns.owned.total);
  const auto n_fields = static_cast<double>(mesh.unknowns.of_cells.size());
  const double cut = std::pow(n / n_fields, 1 - 1. / mesh.dimension()) * n_fields;
  const double solve = 1e4 + n * n_fields * (mesh.dimension() == 2 ? 100 : 600);
  const double product = 1e3 + n * n_fields * (mesh.dimension() == 2 ? 20 : 80);
  const double factorisation = std::min(10 * solve + 10 * cut * cut * cut, 300 * solve);
  const StepperStatus &status = marcher->status();
  return solve * static_cast<double>(status.n_solves) +
         product * static_cast<double>(status.n_evaluations) +
         factorisation * static_cast<double>(status.n_factorisations);
}

Traits MeshIntegrator::traits() const
{
  constexpr double set_up_per_unknown = 3000;
  constexpr double read_per_unknown = 30;
  const auto n = static_cast<double>(mesh.unknowns.owned.total);
  Traits traits;
  traits.work = {set_up_per_unknown * n, counted_work() / std::max(n_parts, 1.),
                 read_per_unknown * n};
  traits.stability_limit = marcher->stability_limit();
  if (marching.baseline)
    traits.order = marching.baseline == Baseline::rk4              ? 4
                   : marching.baseline == Baseline::backward_euler ? 1
                                                                   : 2;
  else if (equation.needs_stages)
    traits.order = exponential_scheme(options.nonlinear_scheme, false).order;
  else
    traits.order = 2 * marching.stepper.n_nodes;
  if (!marching.baseline && equation.sampled_terms(true).empty())
    traits.longest_exact_step = HUGE_VAL;
  return traits;
}

std::vector<std::string> MeshIntegrator::description() const
{
  std::vector<std::string> notes;
  if (!marcher->status().reason.empty())
    notes.push_back(marcher->status().reason);
  for (const unsigned f : floating)
    notes.push_back("the equations leave the level of " + quote(equation.fields[f].name) +
                    " open, so its mean is 0");
  return notes;
}

Findings MeshIntegrator::take_findings()
{
  const std::vector<std::string> &warnings = marcher->status().warnings;
  for (; n_warnings < warnings.size(); ++n_warnings)
    findings.push_back(
      {options.is_adaptive() ? part::tolerance : part::time_step, with_keys(warnings[n_warnings])});
  return std::exchange(findings, {});
}

Step MeshIntegrator::part_of(Step step)
{
  // The states that wait to be read.
  constexpr double most_bytes = 2e8;
  constexpr double most_states = 256;
  const auto up_to = [&](double end) { return end == step.end ? step : Step{end - time_, end}; };
  if (!coming.empty() && coming_end <= step.end)
    return up_to(coming_end);
  double end = step.end;
  const auto cut_at = [&](double time)
  { end = time > time_ + rounding() && time < end - rounding() ? time : end; };
  // A step that the user has fixed is cut only for the memory.
  if (!marching.baseline && (options.is_adaptive() || equation.sampled_terms(true).empty()))
  {
    const double left = step.end - time_;
    cut_at(time_ + left / std::ceil(left / longest_part));
    for (const Interval &pulse : equation.pulses)
      for (const double edge : {pulse.low, pulse.high})
        cut_at(edge);
  }
  const double state_bytes =
    static_cast<double>(sizeof(double) * y.size() * mesh.unknowns.owned.total) /
    mesh.options.ranks.size();
  const auto n_kept = static_cast<long>(std::clamp(most_bytes / state_bytes, 1., most_states));
  if (const std::vector<double> *times = options.read_times.get())
    if (const auto next = std::upper_bound(times->begin(), times->end(), time_ + rounding());
        times->end() - next > n_kept)
      cut_at(next[n_kept - 1]);
  coming.clear();
  return up_to(coming_end = end);
}

MeshIntegrator::States MeshIntegrator::evolve(const Marcher::State &from, double start,
                                              const std::vector<double> &times)
{
  std::vector<Marcher::State> found;
  try
  {
    found = marcher->evolve(from, start, times);
  }
  catch (const InputError &refusal)
  {
    throw RunError(refusal.what());
  }
  catch (const RunError &failure)
  {
    throw BlowUp(with_keys(failure.what()));
  }
  States states;
  for (std::size_t k = 0; k < times.size(); ++k)
    states[times[k]] = std::move(found[k]);
  return states;
}

// A very short step gives them. After a start that breaks a constraint, the first holds an impulse.
void MeshIntegrator::complete()
{
  if (std::exchange(is_complete, true) || equation.fields.n_constrained() == 0)
    return;
  constexpr double share_of_run = 1e-7;
  const double size =
    std::max(share_of_run * (equation.end_time - equation.start_time), 1e3 * rounding());
  Marcher::State later = y;
  for (int k = 0; k < 2 && size > 0; ++k)
    later = evolve(later, time_ + k * size, {time_ + (k + 1) * size}).begin()->second;
  for (unsigned real_field = 0; real_field < mesh.unknowns.of_cells.size(); ++real_field)
    if (equation.fields[real_field / mesh.options.width].order == 0)
      for (const std::size_t k : elements::unknowns_of(mesh, real_field))
        y[0][k] = later[0][k];
}

void MeshIntegrator::compute_coming()
{
  if (!coming.empty())
    return;
  complete();
  std::vector<double> times;
  if (const std::vector<double> *planned = options.read_times.get())
    std::copy(std::upper_bound(planned->begin(), planned->end(), time_ + rounding()),
              std::lower_bound(planned->begin(), planned->end(),
                               std::max(coming_end - rounding(), time_ + 2 * rounding())),
              std::back_inserter(times));
  times.push_back(coming_end);
  const double work_before = counted_work();
  coming = evolve(y, time_, times);
  error += marching.baseline ? HUGE_VAL : marcher->status().error_estimate;
  constexpr double most_change = 4;
  const double change =
    std::clamp(work_of_part / (counted_work() - work_before + 1), 1 / most_change, most_change);
  // A call has a cost of its own, which shorter parts would only multiply.
  const double least = (equation.end_time - equation.start_time) / (n_parts + most_change);
  longest_part = std::max(change * std::max(longest_part / most_change, coming_end - time_),
                          std::min(longest_part, least / most_change));
}

// Else the first output within the part would do this work, and count it as its own time.
std::optional<double> MeshIntegrator::work_towards(double until)
{
  if (until == coming_end)
    compute_coming();
  return {};
}

void MeshIntegrator::advance(Step step)
{
  if (std::exchange(coming_end, step.end) != step.end)
    coming.clear();
  compute_coming();
  y = std::move(coming.rbegin()->second);
  coming.clear();
  time_ = step.end;
  finite = std::all_of(y.begin(), y.end(),
                       [](const Array<double> &values)
                       { return all_finite(values.data(), values.size()); });
  // Ever more rarely.
  if (const auto count = static_cast<std::uint64_t>(++n_parts);
      (count & (count - 1)) == 0 || time_ == equation.end_time)
    check_balance();
}

void MeshIntegrator::check_balance()
{
  if (floating.empty() || has_told_imbalance)
    return;
  elements::State state = elements::state_of(mesh, time_, pointers_to(y));
  for (const unsigned f : floating)
    if (!has_told_imbalance && !elements::is_balanced(equation, f, state))
    {
      has_told_imbalance = true;
      findings.push_back({part::mesh_conditions,
                          "At t = " + rounded_text(time_) + " no solution meets the equation of " +
                            quote(equation.fields[f].name) +
                            ": what enters the mesh does not balance what leaves it. Leave a "
                            "boundary free, or balance the source."});
    }
}

void MeshIntegrator::set_time(double time)
{
  time_ = time;
  finite = true;
  coming.clear();
  coming_end = -HUGE_VAL;
}

void MeshIntegrator::write(unsigned component, const Array<double> &values)
{
  const Field &field = equation.fields.of_component(component);
  elements::set_field(mesh, equation.fields.number_of(field), values,
                      y[component - field.component]);
  is_complete = false;
  coming.clear();
}

elements::State MeshIntegrator::state_at(double t)
{
  complete();
  const Marcher::State *found = &y;
  States aside;
  if (t > time_ + rounding())
  {
    if (t <= coming_end + rounding())
      compute_coming();
    const auto next = coming.upper_bound(t + rounding());
    const double start = next == coming.begin() ? time_ : std::prev(next)->first;
    found = next == coming.begin() ? &y : &std::prev(next)->second;
    if (start < t - rounding())
      found = &(aside = evolve(*found, start, {t})).begin()->second;
  }
  elements::State state = elements::state_of(mesh, t, pointers_to(*found));
  for (const unsigned f : floating)
  {
    const Complex mean = elements::mean_of(mesh, field(f, 0, equation.complex), state);
    for (unsigned part = 0; part < mesh.options.width; ++part)
      for (const std::size_t k : elements::unknowns_of(mesh, f * mesh.options.width + part))
        state.values[0][k] -= as_doubles(&mean)[part];
    mesh.unknowns.fill_ghosts(state.values[0].data());
  }
  return state;
}
} // namespace tgm
