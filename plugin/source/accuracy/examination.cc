#include "accuracy/examination.h"

#include "accuracy/regrid.h"

#include <algorithm>

namespace tgm
{
namespace
{
using Cause = Fault::Cause;

// A finer grid has some error too: half of the coarser one's at worst, and often none.
constexpr double space_margin = 1.25;
// A sampled estimate may be ten times too low, so from here it cannot clear a run.
constexpr double untold_error = 1e-3;
// A run that is still going is told of errors from here.
constexpr double gross_error = 10 * notable_error;
// A pulse can pass between the nodes of fewer steps, and of their halves alike.
constexpr std::uint64_t steps_to_meet_pulses = 256;
// Of the state, to see whether errors grow: small enough to stay linear, and far above rounding.
constexpr double disturbance = 1e-9;
// A grid that resolves all to this is worth a companion only if that is over at once.
constexpr double settled_error = 1e-12;
// A run is sensitive if it amplifies a disturbance by the first, and by the second times its total
// variation. The change must also grow by the third from one half of the run to the next, unless it
// has passed the fourth by then.
constexpr double least_amplification = 1e3;
constexpr double amplification_per_variation = 30;
constexpr double growth_between_halves = 12;
constexpr double saturated_change = 1e-3;
} // namespace

Examination::Examination(Companions &runs, const Survey &given, double cheap)
  : runs(runs), survey(given), cheap(cheap),
    remedies(runs, survey), verdict{survey.time, survey.space, false, {}, {}}
{
}

Verdict Examination::judge()
{
  if (!verdict.time.is_measured())
    judge_time();
  if (!verdict.failure && !verdict.space.is_measured() && !survey.outgrows_rounding)
    judge_space();
  return verdict;
}

Verdict Examination::judge_early()
{
  if (survey.sampled.error_per_variation > gross_error)
    verdict.faults = {{Cause::long_step, remedies.guessed_step(survey.time.worst)}};
  else if (survey.of_tails > gross_error)
    verdict.faults = {{Cause::coarse_grid, {false, 1, 2}}};
  return verdict;
}

Division Examination::finer_steps() const
{
  const std::vector<Expr> drives = runs.asked.problem.drives();
  const bool is_driven = std::any_of(drives.begin(), drives.end(),
                                     [](const Expr &row) { return (row->uses & uses_time) != 0; });
  std::uint64_t n_parts = 2;
  while (is_driven && n_parts * runs.steps.size() < steps_to_meet_pulses &&
         runs.work_of({{2 * n_parts}}) < cheap / 10)
    n_parts *= 2;
  return {n_parts, is_driven && survey.can_be_strobed};
}

bool Examination::is_worth(const Variation &variation, double estimate) const
{
  return runs.work_of(variation) <=
         std::min(estimate > doubtful_error ? HUGE_VAL : cheap, runs.allowance);
}

// Adaptive steps, which find the solution on this grid or the time at which it ends.
Variation Examination::reference() const
{
  const double tolerance = runs.asked.tgm_options.tolerance;
  Variation variation{finer_steps(), 1, runs.asked.method.discretisation};
  variation.tolerance = std::min(1e-6, tolerance > 0 ? tolerance / 1e3 : 1);
  return variation;
}

// Errors that grow like a power of the time stay within some multiple of the total variation.
bool Examination::is_sensitive()
{
  Variation disturbed{finer_steps()};
  disturbed.disturbance = disturbance;
  if (survey.is_linear || !verdict.time.is_measured() ||
      runs.trace(disturbed).fate == Trace::Fate::abandoned)
    return survey.sampled.is_sensitive;
  const Trace &halved = runs.trace({finer_steps()});
  const Trace &other = runs.trace(disturbed);
  if (!halved.is_finished() || !other.is_finished())
    return false;
  // Over the first and the second half of the run.
  std::array<double, 2> changes{};
  for (std::size_t f = 0; f < halved.ways.size(); ++f)
  {
    const Signal &way = halved.ways[f];
    const double size = std::max({way.largest, way.beside, 1e-300});
    for (std::size_t k = 0; k < way.times.size(); ++k)
    {
      double &change = changes[2 * k / way.times.size()];
      change = std::max(change, way.distance_at(k, &other.ways[f]) / size);
    }
    changes[1] = std::max(changes[1], halved.ends[f].distance_at(0, &other.ends[f]) / size);
  }
  amplification = changes[1] / disturbance;
  return amplification > std::max(least_amplification,
                                  amplification_per_variation * survey.sampled.total_variation) &&
         (changes[1] > growth_between_halves * changes[0] || changes[0] > saturated_change);
}

// In chaos, errors grow about as fast as the solution changes. Those that grow much faster come
// from an instability which the true solution does not show.
void Examination::note_sensitivity()
{
  if (!std::exchange(verdict.is_sensitive, true) &&
      std::log(amplification) >= 3 * std::max(survey.sampled.total_variation, 1.))
    verdict.faults.push_back({Cause::amplifies, {}, amplification});
}

void Examination::judge_time()
{
  const Extrapolation &sampled = survey.sampled;
  const bool is_chaos =
    sampled.is_sensitive && sampled.error_per_variation < sound_error_per_variation;
  const double error = is_chaos ? 0 : survey.time.worst;
  if (is_worth({finer_steps()}, survey.may_miss_pulse ? 1 : error))
    measure_time();
  if (verdict.time.is_measured() || verdict.failure)
    return;
  verdict.is_sensitive = sampled.is_sensitive;
  const bool is_off = error > notable_error && survey.time.basis == Estimate::Basis::sampled;
  has_sound_steps = !is_off;
  if (sampled.is_unstable && (!survey.is_linear || runs.steps.longest() > survey.stability_limit))
    verdict.failure = {Cause::unstable_step, remedies.guessed_step(1)};
  else if (is_off)
    verdict.faults.push_back({Cause::long_step, remedies.guessed_step(error)});
  else if (survey.may_miss_pulse)
    verdict.faults.push_back({Cause::missed_pulse, Remedies::tolerance});
  else if (error > untold_error)
    verdict.faults.push_back({Cause::untold_in_time});
}

void Examination::measure_time()
{
  const Variation halved{finer_steps()};
  if (runs.trace(halved).fate == Trace::Fate::abandoned)
    return;
  Estimate &time = verdict.time;
  time = {runs.gap({}, halved).times(1 / (1 - halved.division.error_left(survey.order)))};
  if (time.worst <= notable_error && !survey.may_miss_pulse)
    return;
  const double error_per_variation = survey.sampled.error_per_variation;
  if (time.worst > notable_error && error_per_variation < sound_error_per_variation &&
      is_sensitive())
    return note_sensitivity();

  const Trace &best = runs.trace(reference());
  if (best.fate == Trace::Fate::blew_up && best.has_grown)
  {
    verdict.failure = remedies.why_it_ends(reference(), best.time);
    return;
  }
  if (best.is_finished())
    time = {runs.gap({}, reference())};
  else if (!runs.trace(halved).is_finished())
    time = survey.time;
  if (time.worst <= notable_error || !time.is_measured())
    return;
  // No step would make a chaotic run agree with another.
  const Remedy remedy =
    is_sensitive()
      ? remedies.guessed_step(error_per_variation / sound_error_per_variation * 4 * wanted_error)
      : remedies.step_that_does(reference(), time.worst);
  has_sound_steps = remedy.is_tried;
  const bool has_outgrown =
    runs.own_trace().largest() > 10 * (best.is_finished() ? best : runs.trace(halved)).largest();
  if ((!survey.is_linear || runs.steps.longest() > survey.stability_limit) &&
      (has_outgrown || (!best.is_finished() && survey.sampled.is_unstable)))
    verdict.failure = {Cause::unstable_step, remedy};
  else
    verdict.faults.push_back({Cause::long_step, remedy});
}

void Examination::judge_space()
{
  const unsigned factor = std::max(2U, survey.refinement_to_see);
  const bool may_miss_detail = survey.refinement_to_see > 1;
  const double doubt =
    may_miss_detail || survey.may_graze ? 1 : std::max(survey.space.worst, survey.of_start);
  const bool is_settled = doubt < settled_error && runs.work_of({{}, 2}) > cheap / 30;
  const bool was_sensitive = verdict.is_sensitive;
  if (has_sound_steps && !is_settled && !was_sensitive && can_be_refined(runs.asked.problem) &&
      is_worth(remedies.on_grid(factor), doubt))
    measure_space(factor);
  if (survey.jumps_at_wall && !(verdict.space.is_measured() && verdict.space.worst > notable_error))
  {
    verdict.faults.push_back({Cause::jump_at_wall});
    verdict.space = {Gap(), Estimate::Basis::unknown};
    return;
  }
  if (verdict.space.is_measured() || verdict.is_sensitive != was_sensitive)
    return;
  // Steps that are far too long spoil the tails.
  const double error =
    verdict.time.end < 0.1 || verdict.is_sensitive ? survey.space.worst : survey.of_lines;
  if (may_miss_detail)
    verdict.faults.push_back({Cause::missed_detail, {false, 1, factor}});
  else if (error > notable_error && survey.space.basis == Estimate::Basis::sampled)
    verdict.faults.push_back({Cause::coarse_grid, {false, 1, 2}});
  else if ((error > untold_error || survey.may_graze) && has_sound_steps && !verdict.is_sensitive &&
           !has_noise_of_its_own(runs.asked.problem))
    verdict.faults.push_back({Cause::untold_in_space});
  if (may_miss_detail || survey.may_graze)
    verdict.space = {Gap(), Estimate::Basis::unknown};
}

void Examination::measure_space(unsigned factor)
{
  if (runs.trace(remedies.on_grid(factor)).fate == Trace::Fate::abandoned)
    return;
  // A larger gap may come from steps that are too long for the finer grid.
  const double expected =
    std::min(1e3 * survey.space.worst + settled_error, notable_error / space_margin);
  Gap gap = remedies.gap_in_space(1, factor, expected);
  // Some waves look alike on a grid and on its double, and so can the two edges of a window.
  unsigned stretch = survey.of_lines > std::max(4 * gap.worst, notable_error) ? 3 : 2;
  if (survey.is_linear && !runs.asked.problem.mesh && has_jumps(runs.asked.problem) &&
      runs.work_of({{}, 9 * factor}) < cheap)
    stretch = 9;
  if (const Variation finest = remedies.on_grid(stretch * factor / 2 | 1U);
      stretch > 2 && runs.trace(finest).is_finished())
    gap.raise_to(runs.gap(remedies.on_grid(1), finest));
  if (!std::isfinite(gap.worst))
    return;
  // With a tolerance the two runs may have taken other steps.
  if (runs.asked.tgm_options.is_adaptive() && gap.end < 3 * verdict.time.end &&
      gap.worst < 3 * verdict.time.worst && gap.end > 10 * survey.space.end)
    gap = gap.times(10 * survey.space.end / gap.end);
  gap = gap.times(space_margin);
  if (gap.worst > notable_error && survey.of_tails < doubtful_error && is_sensitive())
    return note_sensitivity();
  verdict.space = {gap};
  if (gap.worst > notable_error)
    find_fault_in_space(factor, stretch);
}

void Examination::find_fault_in_space(unsigned factor, unsigned stretch)
{
  const std::optional<Remedy> layers = remedies.layers_that_do(verdict.space.worst);
  if (layers)
    verdict.faults.push_back({Cause::thin_layers, *layers});
  if (!layers || space_margin * remedies.gap_in_space(1, factor, HUGE_VAL).worst > notable_error)
    verdict.faults.push_back(remedies.points_that_do(factor, stretch, verdict.space.worst));
}

std::optional<Fault> Examination::explain_blow_up(double time)
{
  if (runs.asked.tgm_options.is_adaptive())
    return remedies.why_it_ends(reference(), time);
  const Trace &best = runs.trace(reference());
  if (best.fate == Trace::Fate::blew_up)
    return remedies.why_it_ends(reference(), best.time);
  const double start = runs.asked.problem.start_time;
  if (best.time - start <= 1.2 * (time - start) && !best.is_finished())
    return {};
  return Fault{Cause::blow_up_by_step, remedies.step_that_does(reference(), 1)};
}
} // namespace tgm
