#include "accuracy/remedies.h"

#include "accuracy/regrid.h"
#include "checks/checks.h"

namespace tgm
{
namespace
{
using Cause = Fault::Cause;

constexpr std::size_t most_layer_points = 1000;
constexpr std::uint64_t most_division = 1U << 20U;
constexpr unsigned most_doublings = 8;
// No method is taken to converge faster than with this order, far from its limit.
constexpr double highest_trusted_order = 4;
// Two doublings of the points leave less than this of an error that they can mend.
constexpr double converging_share = 0.7;
} // namespace

// All are by tgm, whose linear part takes any step on any grid.
Variation Remedies::as_the_run(unsigned refinement) const
{
  if (refinement == 1 && steps.n_parts == 1 && layers == 1 && runs.asked.method.reads_tgm_options &&
      !is_tied_to_grid(runs.asked.problem))
    return {};
  return {steps, refinement, runs.asked.method.discretisation, true, static_cast<double>(layers)};
}

Variation Remedies::on_grid(unsigned refinement) const
{
  const bool is_open = has_open_sides(runs.asked.problem.grid);
  return refinement == 1 ? as_the_run(1)
                         : Variation{steps, refinement, Discretisation::spectral, true,
                                     is_open ? thicker_layers * layers : 1};
}

Gap Remedies::gap_in_space(unsigned refinement, unsigned finer, double expected)
{
  Gap gap = runs.gap(as_the_run(refinement), on_grid(finer));
  // The source is explicit, so that a finer grid can make it unstable.
  const bool may_need_shorter = !survey.is_linear && !runs.asked.tgm_options.is_adaptive();
  for (int tries = 0; tries < 5 && may_need_shorter && gap.worst > expected; ++tries)
  {
    const Division before = std::exchange(steps, {2 * steps.n_parts});
    const Trace::Fate fate = runs.trace(on_grid(finer)).fate;
    const Gap again =
      fate == Trace::Fate::finished ? runs.gap(as_the_run(refinement), on_grid(finer)) : gap;
    if (fate == Trace::Fate::abandoned || (gap.worst < 1 && again.worst > gap.worst / 2))
    {
      steps = before;
      break;
    }
    gap = again;
  }
  return gap;
}

Remedy Remedies::guessed_step(double error) const
{
  const double halvings =
    std::log2(std::min(error, 1.) / wanted_error) / std::min(survey.order, highest_trusted_order);
  return {false, std::exp2(std::max(1., std::ceil(halvings)))};
}

Remedy Remedies::step_that_does(const Variation &reference, double error)
{
  if (!runs.trace(reference).is_finished())
    return guessed_step(error);
  if (survey.may_miss_pulse)
    return tolerance;
  for (Division division{2}; division.n_parts <= most_division; division.n_parts *= 2)
  {
    const auto factor = static_cast<double>(division.n_parts);
    if (runs.trace({division}).fate == Trace::Fate::abandoned)
      return factor == 2 ? guessed_step(error) : Remedy{false, 2 * factor};
    if (const Gap gap = runs.gap({division}, reference); gap.worst <= wanted_error)
    {
      steps = division;
      // One more halving may also put right what is left of a field that has faded.
      const bool gains = gap.end > notable_error &&
                         runs.gap({{2 * division.n_parts}}, reference).end <= notable_error;
      return {true, gains ? 2 * factor : factor};
    }
  }
  return tolerance;
}

std::optional<Remedy> Remedies::layers_that_do(double error)
{
  const Problem &problem = runs.asked.problem;
  if (!has_open_sides(problem.grid))
    return {};
  for (; 2 * problem.layer_points * layers <= most_layer_points; layers *= 2)
  {
    Variation thicker = as_the_run(1);
    thicker.layers = 2. * layers;
    const double change = runs.gap(as_the_run(1), thicker).worst;
    if (layers == 1 && (change < error / 3 || !std::isfinite(change)))
      return {};
    if (change <= wanted_error || !std::isfinite(change))
      return Remedy{change <= wanted_error, 1, 1, layers};
  }
  return layers == 1 ? std::nullopt : std::optional(Remedy{false, 1, 1, layers});
}

Fault Remedies::points_that_do(unsigned factor, unsigned stretch, double error)
{
  const bool may_be_ill_posed =
    !runs.asked.problem.mesh && !transported_between_walls(runs.asked.problem).empty();
  const double first_error = error;
  for (unsigned n = 0;; ++n, factor *= 2)
  {
    const auto division = static_cast<double>(steps.n_parts);
    const Gap gap = gap_in_space(factor, stretch * factor, 1);
    const Trace::Fate fate = runs.trace(on_grid(stretch * factor)).fate;
    if (may_be_ill_posed && fate != Trace::Fate::abandoned && n > 0 &&
        gap.worst > converging_share * first_error)
      return {Cause::ill_posed};
    if (gap.worst <= wanted_error)
      return {Cause::coarse_grid, {true, division, factor}};
    if (fate == Trace::Fate::abandoned || (fate != Trace::Fate::finished && !may_be_ill_posed) ||
        n == most_doublings)
    {
      // From here on, take the error to fall no faster than the spacing.
      const double more = n == 0 ? 1 : std::exp2(std::ceil(std::log2(error / wanted_error) - 1));
      return {Cause::coarse_grid,
              {false, static_cast<double>(steps.n_parts),
               factor * static_cast<unsigned>(std::clamp(more, 1., 4.))}};
    }
    error = gap.worst;
  }
}

Fault Remedies::why_it_ends(Variation reference, double time)
{
  const Problem &problem = runs.asked.problem;
  double lasted = time - problem.start_time;
  reference.regrids = true;
  for (reference.refinement = 2; runs.axes != 0 && can_be_refined(problem);
       reference.refinement *= 2)
  {
    const Trace &finer = runs.trace(reference);
    const bool lasts_longer = finer.time - problem.start_time > 1.1 * lasted;
    if (finer.fate != Trace::Fate::blew_up)
      return {Cause::blow_up_by_grid,
              {finer.is_finished() || lasts_longer, 1, reference.refinement}};
    if (finer.time - problem.start_time < lasted / 2)
      return {Cause::blow_up_by_equation, {false, 1, 2}, problem.start_time + lasted};
    if (!lasts_longer)
      break;
    lasted = finer.time - problem.start_time;
  }
  return {Cause::blow_up_by_equation, {}, problem.start_time + lasted};
}
} // namespace tgm
