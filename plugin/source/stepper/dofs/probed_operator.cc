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

Entries scaled(Entries values, double factor)
{
  rescale(values, factor);
  return values;
}

// The scales that even out the rows and columns of gains[column][row]. Counting the diagonal in
// leaves weakly coupled components alone.
Entries balancing_scales(const std::vector<Entries> &gains)
{
  Entries scales(gains.size(), 1.);
  for (int sweep = 0; sweep < 50; ++sweep)
    for (std::size_t i = 0; i < scales.size(); ++i)
    {
      double row = 0;
      double column = 0;
      for (std::size_t j = 0; j < scales.size(); ++j)
      {
        row += gains[j][i] * scales[j] / scales[i];
        column += gains[i][j] * scales[i] / scales[j];
      }
      if (std::isnormal(row / column) && (row > 2 * column || column > 2 * row))
        scales[i] *= std::sqrt(row / column);
    }
  return scaled(scales, 1 / *std::min_element(scales.begin(), scales.end()));
}
} // namespace

ProbedOperator::ProbedOperator(const Components &components, LinearMap map, double tolerance,
                               std::string name)
  : Operator(components), map(std::move(map)), name_(std::move(name))
{
  refresh();
  find_gain();
  if (components.n_components() > 1)
  {
    balance_components();
    find_gain();
  }
  require_additive(tolerance);
}

void ProbedOperator::refresh()
{
  map(Entries(components_.n_entries(), 0.), offset);
  if (plain_gain > 0)
    amplitude = std::max(1., headroom * components_.norm(offset) / plain_gain);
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

void ProbedOperator::find_gain()
{
  const double offset_norm = components_.norm(offset);
  amplitude = 1;
  for (int attempt = 0; attempt < 4; ++attempt)
  {
    const Entries response = respond(scaled(random(), amplitude));
    gain_ = norm(response) / amplitude;
    plain_gain = components_.norm(response) / amplitude;
    if (plain_gain * amplitude >= offset_norm)
      break;
    amplitude *= std::min(1e8, 16 * offset_norm / (plain_gain * amplitude));
  }
  amplitude = plain_gain > 0 ? std::max(1., headroom * offset_norm / plain_gain) : 1;
}

void ProbedOperator::balance_components()
{
  std::vector<Entries> gains;
  for (unsigned component = 0; component < components_.n_components(); ++component)
  {
    Entries selection(components_.n_components(), 0.);
    selection[component] = amplitude;
    gains.push_back(components_.norms(respond(components_.random(selection))));
  }
  scales_ = balancing_scales(gains);
  Entries per_component = scales_;
  for (double &weight : per_component)
    weight = 1 / (weight * weight);
  weights_ = components_.spread(per_component);
}

// How far the responses to a and b are from adding up, and the size of what was added.
std::pair<double, double> ProbedOperator::additivity_defect(Entries a, const Entries &b) const
{
  const Entries first = respond(a);
  const Entries second = respond(b);
  add_scaled(a, 1, b);
  Entries defect = respond(a);
  add_scaled(defect, -1, first);
  add_scaled(defect, -1, second);
  return {components_.norm(defect),
          components_.norm(first) + components_.norm(second) + components_.norm(offset)};
}

void ProbedOperator::require_additive(double tolerance)
{
  const auto require = [&](const Entries &a, const Entries &b)
  {
    const auto [defect, scale] = additivity_defect(a, b);
    if (!(defect <= tolerance * scale + error_floor(b)))
      throw InputError(name_ + " is not affine in y: its responses fail to add up by a relative " +
                       rounded_text(defect / scale, 2) +
                       ". Give a nonlinear term to set_nonlinear_term(). If an iterative solver "
                       "is the cause, tighten it, or raise AdditionalData::check_tolerance.");
    return std::pair(defect, scale);
  };
  const auto [defect, scale] = require(scaled(random(), amplitude), scaled(random(), amplitude));
  noise_ = defect == 0 ? 0 : defect / scale;
  // What remains of the noise at a small amplitude comes from an absolute tolerance.
  if (noise_ > product_rounding)
    absolute_noise =
      std::min(defect, additivity_defect(scaled(random(), 1e-4), scaled(random(), 1e-4)).first);
  // Diffusion hides a term such as sin(y) in the response to a rough vector, but not to a flat one.
  const Entries flat = components_.spread(Entries(components_.n_components(), 1.));
  for (const double level : {0.7, 40.})
    require(scaled(flat, level), scaled(flat, -2.7 * level));
}

void ProbedOperator::apply(const Entries &y, Entries &result) const
{
  const double size = norm(y);
  if (size == 0)
  {
    result.assign(y.size(), 0.);
    return;
  }
  // Never y itself, so that a comparison with the map at y tests something.
  const double factor = -1.3 * amplitude / size;
  argument = y;
  rescale(argument, factor);
  map(argument, result);
  add_scaled(result, -1, offset);
  rescale(result, 1 / factor);
}

double ProbedOperator::error_floor(const Entries &y) const
{
  const double size = norm(y);
  return noise_margin *
         (product_rounding * plain_gain * size + absolute_noise * std::max(1., size / amplitude));
}
} // namespace tgm::stepper
