#include "stepper/multistep/backward_differences.h"

namespace tgm::stepper
{
namespace
{
using Point = History::Point;

// The next prediction magnifies a solve's error by about 2^order. So a solve reduces its residual
// by that, and its error to a tolerable part of what the step may have. Or else to a negligible
// part.
constexpr double tolerable_share = 0.2;
constexpr double negligible_share = 2e-3;
// An estimate needs less than a digit.
constexpr double estimate_reduction = 0.3;
// A calibration serves ever more steps in this range, of sizes within the factor that follows.
constexpr unsigned shortest_calibration = 4;
constexpr unsigned longest_calibration = 32;
constexpr double calibrated_range = 8;
// A source that differs by this many tolerances, or by more than rounding, has jumped.
constexpr double jump_in_tolerances = 10;
constexpr double least_jump = 1e-8;
// A look ahead lengthens its steps by this factor, and solves by at most so many cycles. It ends
// where a field that was not at rest changes by more than this part in a step.
constexpr double growth_of_look_ahead = 4;
constexpr unsigned cycles_of_look_ahead = 3;
constexpr double most_change_ahead = 0.5;
// What is left in the rows without mass has an effect that the residual does not show.
constexpr double reduction_without_mass = 1e-7;
// Beyond this, an iteration only stirs rounding.
constexpr double least_reduction = 1e-10;
} // namespace

double BackwardDifferences::leading_coefficient(unsigned order)
{
  double sum = 0;
  for (unsigned j = 1; j <= order; ++j)
    sum += 1. / j;
  return sum;
}

Point BackwardDifferences::point_at(double time, double sampled_at, Entries y)
{
  Point point{time, std::move(y)};
  if (!fitter->is_zero())
    load_noise = fitter->evaluate(sampled_at, point.load);
  if (course.add_term)
    course.add_term(sampled_at, {point.y}, point.term);
  return point;
}

bool BackwardDifferences::source_continues(double sampled_at)
{
  const Components &components = course.components;
  const Point &before = history[0];
  const Point after = point_at(before.time, sampled_at, before.y);
  if (components.communicator().any(before.load.size() != after.load.size() ||
                                    before.term.size() != after.term.size()))
    return false;
  const double slack = std::max(jump_in_tolerances * course.options.tolerance, least_jump);
  for (const History::Series series : {&Point::load, &Point::term})
  {
    Entries jump = after.*series;
    add_scaled(jump, -1, before.*series);
    // A source that passes through zero is judged by its neighbour.
    Entries sizes = components.norms(before.*series);
    raise_to(sizes, components.norms(history[1].*series));
    const Entries jumps = components.norms(jump);
    for (std::size_t c = 0; c < jumps.size(); ++c)
      if (!(jumps[c] <= slack * sizes[c] + noise_margin * load_noise))
        return false;
  }
  return true;
}

// Where the iteration fails with the solver of another shift, one for this shift may do.
Entries BackwardDifferences::solve(Entries load, const StageSolver::Test &is_enough)
{
  if (solver.is_exact(tau))
    return solver.solve(tau, std::move(load), history[0].y, is_enough);
  try
  {
    return solver.solve(tau, load, history[0].y, is_enough);
  }
  catch (const NotConverged &)
  {
    if (!solver.set_up(tau))
      throw;
    return solver.solve(tau, std::move(load), history[0].y, is_enough);
  }
}

// The error that is left is taken to fall with the residual, once a cycle has shown its size. Where
// that does not hold, all of the residual may act, and only M damps it.
// |1| / |M 1| in each component, or 0 if it has no mass.
const Entries &BackwardDifferences::inverse_masses()
{
  if (!inverse_masses_.empty())
    return inverse_masses_;
  const Entries ones = course.components.spread(Entries(course.components.n_components(), 1.));
  Entries masses;
  system.multiply_leading(ones, masses);
  const Entries of_masses = course.norm.norms(masses);
  inverse_masses_ = course.norm.norms(ones);
  for (std::size_t c = 0; c < of_masses.size(); ++c)
    inverse_masses_[c] = of_masses[c] > 0 ? inverse_masses_[c] / of_masses[c] : 0;
  return inverse_masses_;
}

Entries BackwardDifferences::correction(Entries residual, const Entries &prediction, double allowed)
{
  const Entries predicted_sizes = course.norm.norms(prediction);
  Entries undamped_errors(predicted_sizes.size(), 0.);
  if (solver.has_singular_mass() || !solver.reaches_smooth_modes(predicted_sizes))
  {
    undamped_errors = course.norm.norms(residual);
    for (std::size_t c = 0; c < undamped_errors.size(); ++c)
      undamped_errors[c] *= inverse_masses()[c];
  }
  const double most_reduction =
    solver.has_singular_mass() ? reduction_without_mass : estimate_reduction;
  bool has_cycled = false;
  const auto is_enough = [&](double reduction, const Entries &so_far)
  {
    if (!std::exchange(has_cycled, true) || reduction > most_reduction)
      return false;
    Entries errors = course.norm.norms(so_far);
    Entries sizes = predicted_sizes;
    raise_to(sizes, errors);
    raise_to(errors, undamped_errors);
    rescale(errors, reduction);
    const double left = course.norm.relative(errors, sizes) / allowed;
    return left <= negligible_share || reduction <= least_reduction ||
           (left <= tolerable_share && reduction <= std::exp2(-double(order)));
  };
  return solve(std::move(residual), is_enough);
}

// With y = p + d:   (M + tau K) y = M (p - tau p') + tau s,
//                   (M + tau K) d = tau (s - K p - M p').
void BackwardDifferences::advance(Step step, double sampled_at, unsigned given_order,
                                  double allowed)
{
  order = given_order;
  h = step.end - history[0].time;
  tau = solver.shift_for(step.size / leading_coefficient(order));
  const std::size_t n_points = std::min<std::size_t>(order + 1, history.size());
  Entries values = history.weights(step.end, 0, n_points);
  const Entries slopes = history.slope_weights(step.end, 0, n_points);

  Point next{step.end, {}};
  if (!fitter->is_zero())
    load_noise = fitter->evaluate(sampled_at, next.load);
  Entries source = history.combine(&Point::term, history.weights(step.end, 0, order));
  add_scaled(source, 1, next.load);
  if (!std::isfinite(course.components.norm(source)))
    throw NotFinite();

  Entries load;
  if (solver.is_exact(tau))
  {
    add_scaled(values, -tau, slopes);
    system.multiply_leading(history.combine(&Point::y, values), load);
    add_scaled(load, tau, source);
    next.y = solve(std::move(load), {});
  }
  else
  {
    next.y = history.combine(&Point::y, values);
    system.multiply_leading(history.combine(&Point::y, slopes), load);
    Entries force;
    system.multiply_lowest(next.y, force);
    add_scaled(load, 1, force);
    add_scaled(load, -1, source);
    rescale(load, -tau);
    add_scaled(next.y, 1, correction(std::move(load), next.y, allowed));
  }
  if (!std::isfinite(course.components.norm(next.y)))
    throw NotFinite();
  if (course.add_term)
    course.add_term(sampled_at, {next.y}, next.term);
  history.push(std::move(next));
  ++calibration.age;
}

Entries BackwardDifferences::sizes() const
{
  Entries largest = course.norm.norms(history[0].y);
  raise_to(largest, course.norm.norms(history[1].y));
  return largest;
}

Entries BackwardDifferences::response_to(Entries load)
try
{
  const double size = course.components.norm(load);
  if (!std::isnormal(size))
    return Entries(course.components.n_components(), std::isfinite(size) ? 0 : HUGE_VAL);
  rescale(load, h);
  return course.norm.norms(solve(std::move(load), [](double reduction, const Entries &)
                                 { return reduction <= estimate_reduction; }));
}
catch (const NotConverged &)
{
  return Entries(course.components.n_components(), HUGE_VAL);
}

bool BackwardDifferences::doubt_term()
{
  if (!course.add_term || calibration.age == 0)
    return false;
  calibration.interval = 0;
  return true;
}

// By the relative error that each leaves in its own field, so that the defect of a field which is
// only noise does not count. One that leaves none, having no mass, counts fully.
Entries BackwardDifferences::weights_of_defects(const Entries &defects,
                                                const Entries &responses) const
{
  Entries weights(defects.size(), 1.);
  if (defects.size() == 1)
    return weights;
  const Entries own_sizes = sizes();
  Entries errors;
  for (std::size_t c = 0; c < defects.size(); ++c)
  {
    Entries own(defects.size(), 0.);
    own[c] = defects[c] != 0 ? responses[c] : 0;
    errors.push_back(course.norm.relative(own, own_sizes));
  }
  const double largest = *std::max_element(errors.begin(), errors.end());
  for (std::size_t c = 0; c < defects.size(); ++c)
    if (defects[c] != 0 && responses[c] != 0 && std::isnormal(largest))
      weights[c] = errors[c] / largest;
  return weights;
}

Entries BackwardDifferences::term_errors(const Entries &defect, double scale)
{
  const Entries defects = course.components.norms(defect);
  double ratio = 0;
  for (std::size_t c = 0; c < calibration.defects.size(); ++c)
    if (defects[c] != 0)
      ratio = std::max(ratio, calibration.weights[c] * defects[c] / calibration.defects[c]);
  const double growth = h / calibration.h;
  if (calibration.age > calibration.interval || !std::isfinite(ratio + length(defects)) ||
      !(growth < calibrated_range && growth > 1 / calibrated_range))
  {
    const unsigned interval =
      std::clamp(2 * calibration.interval, shortest_calibration, longest_calibration);
    const Entries responses = response_to(defect);
    calibration = {defects, responses, weights_of_defects(defects, responses), h, 0, interval};
    ratio = 1;
  }
  Entries errors = calibration.responses;
  rescale(errors, scale * ratio * h / calibration.h);
  return errors;
}

// The derivative's error is (y - p) (sum of 1 / (t - t_j) - 1 / tau). That may vanish by chance
// where the steps differ, so the last term of the sum is the least that counts.
Entries BackwardDifferences::step_errors()
{
  const double t = history[0].time;
  double sum = 0;
  for (unsigned j = 1; j <= order + 1; ++j)
    sum += 1 / (t - history[j].time);
  const double constant =
    std::max(std::abs(h * (sum - 1 / tau)), h / (t - history[order + 1].time));
  Entries errors = course.norm.norms(history.difference(&Point::y, order + 1));
  rescale(errors, constant);
  if (course.add_term)
    add_scaled(errors, 1, term_errors(history.difference(&Point::term, order), 1));
  return errors;
}

// The difference to n points, if they were equally spaced, over what it is.
double BackwardDifferences::regularity(std::size_t n) const
{
  double product = 1;
  for (std::size_t j = 1; j <= n; ++j)
    product *= double(j) * h / (history[0].time - history[j].time);
  return product;
}

Entries BackwardDifferences::errors_with(unsigned other)
{
  Entries errors = course.norm.norms(history.difference(&Point::y, other + 1));
  rescale(errors, regularity(other + 1) / (other + 1));
  if (course.add_term)
    add_scaled(errors, 1, term_errors(history.difference(&Point::term, other), regularity(other)));
  return errors;
}

Entries BackwardDifferences::unseen_load(unsigned n)
{
  Entries worst(course.components.n_entries(), 0.);
  Entries defect;
  for (unsigned j = 1; j <= n; ++j)
  {
    const double t = history[0].time - h * j / (n + 1);
    fitter->evaluate(t, defect);
    add_scaled(defect, -1, history.combine(&Point::load, history.weights(t, 0, order + 2)));
    for (std::size_t i = 0; i < worst.size(); ++i)
      worst[i] = std::abs(worst[i]) >= std::abs(defect[i]) ? worst[i] : defect[i];
  }
  // A smooth load is missed by a small part of its highest difference, which takes no solve to see.
  const Entries missed = course.components.norms(worst);
  const Entries seen = course.components.norms(history.difference(&Point::load, order + 1));
  const Entries sizes = course.components.norms(history[0].load);
  for (std::size_t c = 0; c < missed.size(); ++c)
    if (!(missed[c] <=
          estimate_reduction * seen[c] + noise_margin * (product_rounding * sizes[c] + load_noise)))
      return response_to(std::move(worst));
  return Entries(missed.size(), 0.);
}

void BackwardDifferences::measure_inflow(const Entries &errors)
{
  const Point &point = history[0];
  const auto respond = [&](const State &change)
  {
    Entries load;
    system.multiply_leading(change[0], load);
    rescale(load, 1 / h);
    if (course.add_term)
    {
      const double inside = point.time - h / 2;
      Entries term;
      course.add_term(inside, difference({point.y}, change), term);
      rescale(term, -1);
      course.add_term(inside, {point.y}, term);
      add_scaled(load, 1, term);
    }
    return response_to(std::move(load));
  };
  course.norm.measure_inflow(errors, {point.y}, respond);
}

// By backward Euler steps. Where the term makes them unstable, a field overshoots and then turns
// round, so the step before that does not count either.
Entries BackwardDifferences::foresee_sizes(double first_step, double end)
{
  const Components &components = course.components;
  Point point = history[0];
  const Entries first_sizes = course.norm.norms(point.y);
  Entries sizes = first_sizes;
  Entries safe_sizes = sizes;
  for (double step = first_step; point.time != end; step *= growth_of_look_ahead)
  {
    const double time = std::abs(end - point.time) < 2 * std::abs(step) ? end : point.time + step;
    const double length = time - point.time;
    Entries load;
    system.multiply_lowest(point.y, load);
    rescale(load, -1);
    add_scaled(load, 1, point.term);
    if (Entries source; has_load())
    {
      fitter->evaluate(time - length / 4, source);
      add_scaled(load, 1, source);
    }
    rescale(load, length);
    if (!std::isfinite(components.norm(load)))
      return safe_sizes;
    unsigned n_cycles = 0;
    const Entries change =
      solver.solve(length, std::move(load), point.y,
                   [&](double reduction, const Entries &) {
                     return !(reduction > estimate_reduction) || n_cycles++ == cycles_of_look_ahead;
                   });

    const Entries changes = course.norm.norms(change);
    Entries y = point.y;
    add_scaled(y, 1, change);
    const Entries overlaps = components.dots(y, point.y);
    for (std::size_t c = 0; c < sizes.size(); ++c)
      if (sizes[c] > 0 &&
          !(first_sizes[c] > 0 ? changes[c] <= most_change_ahead * sizes[c] : overlaps[c] > 0))
        return safe_sizes;
    safe_sizes = std::exchange(sizes, course.norm.norms(y));
    point = {time, std::move(y)};
    if (course.add_term && time != end)
      course.add_term(time, {point.y}, point.term);
  }
  return sizes;
}
} // namespace tgm::stepper
