#include "stepper/dofs/probed_operator.h"

#include "base/text.h"

#include <tgm/exceptions.h>

#include <algorithm>

namespace tgm::stepper
{
namespace
{
// Responses are made this much larger than the offset, because smooth vectors have small ones.
constexpr double headroom = 1000;
// No solver that is worth the name is less accurate.
constexpr double most_noise = 1e-3;

Entries scaled(Entries values, double factor)
{
  rescale(values, factor);
  return values;
}
} // namespace

ProbedOperator::ProbedOperator(const Components &components, LinearMap map,
                               std::optional<double> tolerance, std::string name)
  : Operator(components), map(std::move(map)), name_(std::move(name)), is_trusted(!tolerance),
    tolerance_(tolerance.value_or(0))
{
  if (tolerance)
    refresh();
  if (components.n_components() > 1 && components.norm(offset) > 0)
    find_gain();
  gains_ = components.gains(
    [&](const Entries &sizes)
    {
      const Entries probe = components.random(scaled(sizes, amplitude));
      return scaled(components.norms(respond(probe)), 1 / amplitude);
    });
  scales_ = gains_.balance();
  weights_ = components.weights_of(scales_);
  const auto [probe, response] = find_gain();
  if (components.n_components() == 1)
    gains_ = {{{plain_gain_}}};
  is_dissipative_ =
    components.dot(probe, response, weights_) < -least_damping * norm(probe) * norm(response);
  if (tolerance)
    require_affine(probe, response);
}

void ProbedOperator::refresh()
{
  map(Entries(components_.n_entries(), 0.), offset);
  const double size = components_.norm(offset);
  if (size == 0)
    offset = Entries();
  if (plain_gain_ > 0)
    amplitude = std::max(1., headroom * size / plain_gain_);
}

Entries ProbedOperator::respond(const Entries &y) const
{
  Entries response;
  map(y, response);
  add_scaled(response, -1, offset);
  if (!std::isfinite(components_.norm(response)))
    throw InputError(name_ + " is not affine, or its source is singular at this time: it gave "
                             "values that are not finite.");
  return response;
}

// Returns a probe of the final amplitude, and its response.
std::pair<Entries, Entries> ProbedOperator::find_gain()
{
  const double offset_norm = components_.norm(offset);
  amplitude = 1;
  for (int attempt = 0;; ++attempt)
  {
    Entries probe = scaled(random(), amplitude);
    Entries response = respond(probe);
    gain_ = norm(response) / amplitude;
    plain_gain_ = components_.norm(response) / amplitude;
    const double wanted = std::max(1., headroom * offset_norm / plain_gain_);
    if (amplitude >= wanted / 2 || attempt == 4 ||
        (plain_gain_ == 0 && amplitude == 1 && attempt > 0))
      return {std::move(probe), std::move(response)};
    amplitude = plain_gain_ == 0 && attempt == 3 ? 1 : std::min(1e8 * amplitude, wanted);
  }
}

// How far the responses to a and to another random vector of this size are from adding up, and the
// size of what was added.
std::pair<double, double> ProbedOperator::additivity_defect(Entries a, const Entries &at_a,
                                                            double size) const
{
  const Entries b = scaled(random(), size);
  const Entries at_b = respond(b);
  add_scaled(a, 1, b);
  Entries defect = respond(a);
  add_scaled(defect, -1, at_a);
  add_scaled(defect, -1, at_b);
  return {components_.norm(defect),
          components_.norm(at_a) + components_.norm(at_b) + components_.norm(offset)};
}

// A solver's relative error is odd in y, and no larger at a large amplitude. Few nonlinear terms
// are both.
bool ProbedOperator::is_solver_noise(double level) const
{
  const Entries large = scaled(random(), 1e4 * amplitude);
  Entries response = respond(large);
  const auto [defect, scale] = additivity_defect(large, response, 1e4 * amplitude);
  add_scaled(response, 1, respond(scaled(large, -1)));
  return level < most_noise && defect < 10 * level * scale &&
         components_.norm(response) < 0.3 * level * scale;
}

void ProbedOperator::require_affine(const Entries &probe, const Entries &response)
{
  const auto require = [&](double defect, double scale, const Entries &y)
  {
    if (!(defect <= tolerance_ * scale + error_floor(y)))
      throw InputError(name_ + " is not affine in y: its responses fail to add up by a relative " +
                       rounded_text(defect / scale, 2) +
                       ". Give a nonlinear term to set_nonlinear_term(). If an iterative solver "
                       "is the cause, tighten it, or raise AdditionalData::check_tolerance.");
  };
  const auto [defect, scale] = additivity_defect(probe, response, amplitude);
  noise_ = defect == 0 ? 0 : defect / scale;
  if (noise_margin * noise_ > std::max(tolerance_, 1e-12) && is_solver_noise(noise_))
    tolerance_ = noise_margin * noise_;
  require(defect, scale, probe);
  // What remains of the noise at a small amplitude comes from an absolute tolerance.
  if (noise_ > product_rounding)
  {
    const Entries small = scaled(random(), 1e-4);
    absolute_noise = std::min(defect, additivity_defect(small, respond(small), 1e-4).first);
  }
  // Diffusion hides a term such as sin(y) in the response to a rough vector, but not to a flat one.
  for (const double level : {0.7, 40.})
  {
    const Entries flat = components_.spread(Entries(components_.n_components(), -2.7 * level));
    Entries sum = respond(flat);
    const double size = 2 * components_.norm(sum) + components_.norm(offset);
    add_scaled(sum, 2.7, respond(scaled(flat, -1 / 2.7)));
    require(components_.norm(sum), size, flat);
  }
}

void ProbedOperator::apply(const Entries &y, Entries &result) const
{
  if (is_trusted)
    return map(y, result);
  const double size = norm(y);
  if (size == 0)
  {
    result.assign(y.size(), 0.);
    return;
  }
  // Never y itself, so that a comparison with the map at y tests something.
  const double factor = -1.3 * amplitude / size;
  rescale(argument = y, factor);
  map(argument, result);
  add_scaled(result, -1, offset);
  rescale(result, 1 / factor);
}

double ProbedOperator::error_floor(const Entries &y) const
{
  const double size = norm(y);
  return noise_margin *
         (product_rounding * plain_gain_ * size + absolute_noise * std::max(1., size / amplitude));
}
} // namespace tgm::stepper
