#include "accuracy/judge.h"

#include "accuracy/regrid.h"

#include <algorithm>

namespace tgm
{
namespace
{
// A rough estimate from here may stand for a notable error.
constexpr double doubtful_error = 5e-4;
// What a remedy aims at, so that the run which follows it draws no warning.
constexpr double wanted_error = 2e-3;
// The error in time that a chaotic run may make while its solution changes once.
constexpr double sound_error_per_variation = 3e-3;
// A finer grid has some error too: half of the coarser one's at worst, and often none.
constexpr double space_margin = 1.25;

std::string amount(double error)
{
  return error < 1 ? "about " + rounded_text(100 * error, 2) + "%" : "100% or more";
}
} // namespace

Judge::Judge(Reruns &reruns, const Evidence &evidence, const Allowances &allowances)
  : reruns(reruns), evidence(evidence), allowances(allowances)
{
  reruns.allowance = allowances.in_doubt;
}

Verdict Judge::judge(const std::function<Ending()> &read_own)
{
  read = read_own;
  judge_time();
  if (!verdict.failure)
    judge_space();
  for (Estimate *estimate : {&verdict.time, &verdict.space})
    estimate->error = std::clamp(estimate->error, 1e-16, 1e300);
  return verdict;
}

Division Judge::finer_steps() const
{
  // A pulse can pass between the nodes of a few steps and of their halves alike.
  std::uint64_t n_parts = 2;
  const std::vector<Expr> drives = reruns.problem.drives();
  const bool is_driven = std::any_of(drives.begin(), drives.end(),
                                     [](const Expr &row) { return (row->uses & uses_time) != 0; });
  while (is_driven && n_parts * reruns.steps.size() < 256 &&
         reruns.work_of({{2 * n_parts}}) < allowances.always / 10)
    n_parts *= 2;
  return {n_parts, is_driven && evidence.can_be_strobed};
}

bool Judge::is_worth(const Variation &variation, double estimate) const
{
  return reruns.work_of(variation) <=
         std::min(estimate > doubtful_error ? HUGE_VAL : allowances.always, reruns.allowance);
}

const Ending &Judge::own_ending()
{
  return own ? *own : own.emplace(read());
}

// Adaptive steps, which find the solution on this grid or the time at which it ends.
Variation Judge::reference() const
{
  const TgmOptions &options = reruns.settings.tgm_options;
  Variation variation{finer_steps(), 1, reruns.settings.method.discretisation};
  variation.tolerance = std::min(1e-6, options.tolerance > 0 ? options.tolerance / 1e3 : 1);
  return variation;
}

// Errors that grow like a power of the time stay within some multiple of the total variation.
bool Judge::is_sensitive()
{
  if (sensitive)
    return *sensitive;
  Variation disturbed{finer_steps()};
  disturbed.disturbance = 1e-9;
  sensitive = evidence.sampled.is_sensitive;
  if (evidence.is_linear || !halved.is_finished() || reruns.work_of(disturbed) > reruns.allowance)
    return *sensitive;
  const Ending other = reruns.run(disturbed);
  if (!other.is_finished() || other.samples.size() != halved.samples.size())
    return *(sensitive = false);
  // Over the first and the second half of the run.
  std::array<double, 2> changes{};
  double size = 0;
  const Communicator &ranks = reruns.settings.run.communicator;
  for (std::size_t k = 0; k < halved.samples.size(); ++k)
  {
    double &change = changes[2 * k / halved.samples.size()];
    change = std::max(change, distance(ranks, other.samples[k], halved.samples[k]));
    size = std::max(size, distance(ranks, halved.samples[k]));
  }
  amplification = changes[1] / size / disturbed.disturbance;
  sensitive = amplification > std::max(1e3, 30 * evidence.sampled.total_variation) &&
              (changes[1] > 12 * changes[0] || changes[0] > 1e-3 * size);
  return *sensitive;
}

// In chaos, errors grow about as fast as the solution changes. Those that grow much faster come
// from an instability which the true solution does not show.
void Judge::note_sensitivity()
{
  if (std::exchange(verdict.is_sensitive, true) ||
      std::log(amplification) < 3 * std::max(evidence.sampled.total_variation, 1.))
    return;
  verdict.warnings.push_back(
    {part::end_time,
     "The solution is unstable: the equation amplifies any error, rounding too, by " +
       rounded_text(amplification, 1) +
       " or more. No step or grid is sure to help. Use an earlier End time."});
}

void Judge::judge_time()
{
  const Extrapolation &sampled = evidence.sampled;
  verdict.time = {sampled.time_error, evidence.is_exact_in_time};
  if (evidence.is_exact_in_time)
    return;
  const bool has_sound_steps = sampled.error_per_variation < sound_error_per_variation;
  const bool is_chaos = sampled.is_sensitive && has_sound_steps;
  if (is_worth({finer_steps()}, evidence.may_miss_pulse ? 1 : is_chaos ? 0 : sampled.time_error))
    measure_time();
  if (verdict.time.is_measured)
    return;
  verdict.is_sensitive = sampled.is_sensitive;
  if (sampled.is_unstable &&
      (!evidence.is_linear || reruns.steps.longest() > evidence.stability_limit))
    verdict.failure = {part::time_step,
                       "The run has gone unstable: the solution grows, and so does "
                       "the error of each step. " +
                         guessed_step(1)};
  else if (verdict.time.error > notable_error && !is_chaos)
  {
    verdict.warnings.push_back(time_warning(guessed_step(verdict.time.error)));
    sound_steps.reset();
  }
  else if (evidence.may_miss_pulse)
    verdict.warnings.push_back(
      {part::time_step, "The source has a pulse that is shorter than a step, and may have been "
                        "missed. Use Tolerance = 1e-6."});
}

void Judge::measure_time()
{
  halved = reruns.run({finer_steps()});
  if (halved.kind == Ending::Kind::abandoned)
    return;
  verdict.time = {
    reruns.error(own_ending(), halved) / (1 - finer_steps().error_left(evidence.order)), true};
  if (verdict.time.error <= notable_error && !evidence.may_miss_pulse)
    return;
  if (verdict.time.error > notable_error && is_sensitive() &&
      evidence.sampled.error_per_variation < sound_error_per_variation)
    return note_sensitivity();

  const Ending best = reruns.run(reference());
  if (best.has_grown)
  {
    verdict.failure = {part::end_time, "The solution does not last to it, though the values have "
                                       "stayed finite. " +
                                         explain(best)};
    return;
  }
  if (!best.is_finished() && !halved.is_finished())
  {
    verdict.time = {evidence.sampled.time_error};
    return;
  }
  if (best.is_finished())
    verdict.time.error = reruns.error(own_ending(), best);
  if (verdict.time.error <= notable_error)
    return;
  sound_steps.reset();
  // No step would make a chaotic run agree with another.
  const std::string remedy = is_sensitive()
                               ? guessed_step(evidence.sampled.error_per_variation /
                                              sound_error_per_variation * 4 * wanted_error)
                             : best.is_finished() ? step_that_does(best, verdict.time.error)
                                                  : guessed_step(verdict.time.error);
  const Ending &better = best.is_finished() ? best : halved;
  double size = 0;
  for (const Array<double> &field : own_ending().fields)
    size = std::max(size, distance(reruns.settings.run.communicator, field));
  const bool can_be_unstable =
    !evidence.is_linear || reruns.steps.longest() > evidence.stability_limit;
  if (can_be_unstable &&
      (size > 10 * *std::max_element(better.largest.begin(), better.largest.end()) ||
       (!best.is_finished() && evidence.sampled.is_unstable)))
    verdict.failure = {part::time_step, "The run has gone unstable: with shorter steps the "
                                        "solution stays far smaller. " +
                                          remedy};
  else
    verdict.warnings.push_back(time_warning(remedy));
}

void Judge::judge_space()
{
  verdict.space = {std::max(evidence.sampled.space_error, evidence.error_on_lines),
                   reruns.axes == 0};
  if (reruns.axes == 0 || evidence.outgrows_rounding)
  {
    verdict.space.error = 0;
    return;
  }
  // A grid that resolves all to rounding is worth a rerun only if that is over at once.
  const bool is_settled =
    verdict.space.error < 1e-12 && reruns.work_of({{}, 2}) > allowances.always / 30;
  const bool may_miss_peak = evidence.refinement_to_see > 1;
  if (sound_steps && (!is_settled || may_miss_peak) && !verdict.is_sensitive &&
      !reruns.problem.array_source &&
      is_worth({*sound_steps, std::max(2U, evidence.refinement_to_see)},
               may_miss_peak ? 1 : verdict.space.error))
    measure_space();
  if (!verdict.space.is_measured && may_miss_peak)
    return verdict.warnings.push_back(
      {part::points, "The grid is too coarse: the initial values or the source have a peak that is "
                     "narrower than its spacing. Try " +
                       more_points(evidence.refinement_to_see)});
  // Steps that are far too long spoil the tails.
  if (!verdict.space.is_measured &&
      (verdict.time.error < 0.1 || verdict.is_sensitive ? verdict.space.error
                                                        : evidence.error_on_lines) > notable_error)
    verdict.warnings.push_back(space_warning("Try " + more_points(2)));
}

// All are by tgm, whose linear part takes any step on any grid.
Ending Judge::on_grid(unsigned refinement, bool by_own_derivatives)
{
  const Method &method = reruns.settings.method;
  if (refinement == 1 && sound_steps->n_parts == 1 && method.reads_tgm_options &&
      !is_tied_to_grid(reruns.problem))
    return own_ending();
  return reruns.run(
    {*sound_steps, refinement,
     refinement == 1 || by_own_derivatives ? method.discretisation : Discretisation::spectral,
     true});
}

void Judge::measure_space()
{
  const unsigned factor = std::max(2U, evidence.refinement_to_see);
  Ending finer = on_grid(factor);
  if (finer.kind == Ending::Kind::abandoned)
    return;
  double error = reruns.error(on_grid(1), finer);
  // The source is explicit, and the finer grid may need shorter steps than the run.
  const bool may_need_shorter = !evidence.is_linear && !reruns.settings.tgm_options.is_adaptive();
  const double expected = std::min(1e3 * verdict.space.error + 1e-12, notable_error / 2);
  for (int tries = 0; tries < 5 && may_need_shorter && error > expected; ++tries)
  {
    const Division before = *sound_steps;
    sound_steps = {2 * before.n_parts};
    Ending again = on_grid(factor);
    const double new_error = again.is_finished() ? reruns.error(on_grid(1), again) : HUGE_VAL;
    if (again.kind == Ending::Kind::abandoned || (error < 1 && new_error > error / 2))
    {
      sound_steps = before;
      break;
    }
    std::tie(finer, error) = std::pair(std::move(again), new_error);
  }
  // Some waves look alike on a grid and on its double, and so can the two edges of a window.
  unsigned stretch = evidence.error_on_lines > std::max(4 * error, notable_error) ? 3 : 2;
  if (evidence.is_linear && evidence.has_jumps &&
      reruns.work_of({{}, 9 * factor}) < allowances.always)
    stretch = 9;
  if (stretch > 2)
    if (const Ending finest = on_grid(stretch * factor / 2 | 1U); finest.is_finished())
      error = std::max(error, reruns.error(on_grid(1), finest));
  if (!std::isfinite(error))
    return;
  // With a tolerance the two runs may have taken other steps.
  if (reruns.settings.tgm_options.is_adaptive() && error < 3 * verdict.time.error)
    error = std::min(error, 10 * verdict.space.error);
  if (space_margin * error > notable_error && evidence.sampled.space_error < doubtful_error &&
      is_sensitive())
    return note_sensitivity();
  verdict.space = {space_margin * error, true};
  if (verdict.space.error > notable_error)
    verdict.warnings.push_back(
      space_warning(points_that_do(factor, stretch, std::move(finer), error)));
}

std::string Judge::explain_blow_up(double time)
{
  // A tolerance is for all fields together, and may have let a small one go astray.
  if (reruns.settings.tgm_options.is_adaptive() && reruns.problem.fields.size() == 1)
    return explain({Ending::Kind::blew_up, time});
  const Ending best = reruns.run(reference());
  if (best.kind == Ending::Kind::blew_up)
    return explain(best);
  const double start = reruns.problem.start_time;
  if (best.time - start <= 1.2 * (time - start) && !best.is_finished())
    return {};
  return "The step is too large: shorter ones pass that time. " +
         (best.is_finished() ? step_that_does(best, 1) : guessed_step(1));
}

// The solution on this grid ends at some time. On a finer one it may not.
std::string Judge::explain(const Ending &failed_reference)
{
  const double start = reruns.problem.start_time;
  double lasted = failed_reference.time - start;
  Variation finer = reference();
  finer.regrids = true;
  for (finer.refinement = 2; reruns.axes != 0 && !reruns.problem.array_source;
       finer.refinement *= 2)
  {
    const Ending ending = reruns.run(finer);
    const bool lasts_longer = ending.time - start > 1.1 * lasted;
    if (ending.is_finished() || (ending.kind == Ending::Kind::abandoned && lasts_longer))
      return "The grid is too coarse: shorter steps do not help, but a finer grid does. Use " +
             more_points(finer.refinement) + " It may need a Tolerance.";
    if (ending.kind == Ending::Kind::abandoned)
      return "Shorter steps do not help. Either the grid is too coarse, so try " +
             more_points(finer.refinement) + " Or the equation itself blows up.";
    if (!lasts_longer)
      break;
    lasted = ending.time - start;
  }
  return "The equation itself blows up, leaves the domain of its source, or amplifies rounding "
         "errors without bound, near t = " +
         rounded_text(start + lasted, 4) +
         ": neither shorter steps nor more points put that off. Use an earlier End time.";
}

std::string Judge::shorter_step(double factor) const
{
  const TgmOptions &options = reruns.settings.tgm_options;
  if (!options.is_adaptive())
    return "Time step = " + rounded_text(reruns.steps.longest() / factor, 10) + ".";
  const double tightening = std::pow(10, std::ceil(4 * std::log10(factor)));
  std::vector<std::string> keys;
  if (options.tolerance > 0)
    keys.push_back("Tolerance = " + rounded_text(options.tolerance / tightening));
  if (options.absolute_tolerance > 0)
    keys.push_back("Absolute tolerance = " + rounded_text(options.absolute_tolerance / tightening));
  return join(keys, " and ") + ".";
}

std::string Judge::guessed_step(double error) const
{
  const double halvings =
    std::log2(std::min(error, 1.) / wanted_error) / std::min(evidence.order, 4U);
  return "Try " + shorter_step(std::exp2(std::max(1., std::ceil(halvings))));
}

std::string Judge::step_that_does(const Ending &reference, double error)
{
  // The tolerance may have been met, and the error have come from between the samples.
  const bool is_adaptive = reruns.settings.tgm_options.is_adaptive();
  for (Division division{2};; division.n_parts *= 2)
  {
    const auto factor = static_cast<double>(division.n_parts);
    const Ending ending = reruns.run({division});
    if (ending.kind == Ending::Kind::abandoned ||
        division.n_parts > (evidence.may_miss_pulse ? 1U : 1U << 20U))
      return evidence.may_miss_pulse ? "Use Tolerance = 1e-6."
             : factor == 2           ? guessed_step(error)
                                     : "Try " + shorter_step(2 * factor);
    if (reruns.error(ending, reference) > wanted_error)
      continue;
    sound_steps = division;
    if (!is_adaptive)
      return "Use " + shorter_step(factor);
    return "Use Time step = " + rounded_text(reruns.steps.longest() / factor, 10) + " and " +
           shorter_step(1.4 * factor);
  }
}

std::string Judge::more_points(unsigned factor) const
{
  const Grid grid = reruns.grid_of({{}, factor});
  std::vector<std::string> points;
  for (unsigned a = 0; a < grid.dimension(); ++a)
    points.push_back(std::to_string(grid.axis(a).points));
  bool has_data = false;
  for (const auto &expressions : {reruns.problem.initial, reruns.problem.drives()})
    for (const Expr &e : expressions)
      has_data = has_data || holds(e, Op::data);
  return "Points = " + join(points, ", ") + (has_data ? ", with Data on that grid." : ".");
}

// From the solution `finer` at this factor on. Each grid is tried against one `stretch` times as
// fine.
std::string Judge::points_that_do(unsigned factor, unsigned stretch, Ending finer, double error)
{
  const auto with_steps = [&](std::string remedy, const Division &division)
  {
    // An explicit method's step must fall with the spacing, or with its square.
    if (std::isfinite(evidence.stability_limit))
      return remedy + " Keep the step below the stability limit of that grid.";
    if (division.n_parts == 1)
      return remedy;
    remedy.pop_back();
    return remedy + " and " + shorter_step(static_cast<double>(division.n_parts));
  };
  const bool is_spectral = reruns.settings.method.discretisation == Discretisation::spectral;
  for (const unsigned first = factor;; factor *= 2)
  {
    if (!is_spectral || (stretch != 2 && factor > first))
      finer = on_grid(factor, true);
    const Division division = *sound_steps;
    Ending finest = on_grid(stretch * factor);
    double change = reruns.error(finer, finest);
    for (int tries = 0;
         tries < 4 && !evidence.is_linear && change > 1 && finest.kind != Ending::Kind::abandoned;
         ++tries)
    {
      sound_steps = {2 * sound_steps->n_parts};
      finest = on_grid(stretch * factor);
      change = reruns.error(finer, finest);
    }
    if (!finest.is_finished() || factor >= 256 * first)
    {
      // From here on, take the error to fall no faster than the spacing.
      const double more =
        factor == first ? 1 : std::exp2(std::ceil(std::log2(error / wanted_error) - 1));
      return with_steps("Try " + more_points(factor * std::min(4U, unsigned(std::max(more, 1.)))),
                        *sound_steps);
    }
    if (change <= wanted_error)
      return with_steps("Use " + more_points(factor), division);
    std::tie(finer, error) = std::pair(std::move(finest), change);
  }
}

Finding Judge::time_warning(const std::string &remedy) const
{
  const bool is_adaptive = reruns.settings.tgm_options.is_adaptive();
  return {is_adaptive ? part::tolerance : part::time_step,
          std::string(is_adaptive ? "The tolerance is too loose" : "The step is too large") +
            ": the error in time " + (verdict.time.is_measured ? "is " : "may be ") +
            amount(verdict.time.error) + ". " + remedy};
}

Finding Judge::space_warning(const std::string &remedy) const
{
  return {part::points, std::string("The grid is too coarse: the error in space ") +
                          (verdict.space.is_measured ? "is " : "may be ") +
                          amount(verdict.space.error) + ". " + remedy};
}

Findings Judge::warn_early()
{
  const Extrapolation &sampled = evidence.sampled;
  verdict.time = {sampled.time_error};
  verdict.space = {sampled.space_error};
  if (sampled.error_per_variation > 10 * notable_error)
    return {time_warning(guessed_step(sampled.time_error))};
  if (sampled.space_error > 10 * notable_error)
    return {space_warning("Try " + more_points(2))};
  return {};
}
} // namespace tgm
