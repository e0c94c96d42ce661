#include "fe/affine_map.h"

#include "base/text.h"

#include <tgm/exceptions.h>

#include <algorithm>
#include <cmath>

namespace tgm::fe
{
namespace
{
// Responses are made this much larger than the offset, because smooth vectors have small ones.
constexpr double headroom = 1000;

Values scaled(Values values, double factor)
{
  rescale(values, factor);
  return values;
}

// The scales that even out the rows and columns of gains[column][row]. Counting the diagonal in
// leaves weakly coupled fields alone.
Values balancing_scales(const std::vector<Values> &gains)
{
  Values scales(gains.size(), 1.);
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

AffineMap::AffineMap(const Fields &fields, LinearMap map, double tolerance, std::string name)
  : fields_(fields), map(std::move(map)), name_(std::move(name)), scales_(fields.n_fields(), 1.),
    weights_(fields.spread(scales_))
{
  refresh();
  find_gain();
  if (fields.n_fields() > 1)
  {
    balance_fields();
    find_gain();
  }
  require_additive(tolerance);
}

void AffineMap::refresh()
{
  map(Values(fields_.n_entries(), 0.), offset);
  if (plain_gain > 0)
    amplitude = std::max(1., headroom * fields_.norm(offset) / plain_gain);
}

Values AffineMap::respond(const Values &y) const
{
  Values response;
  map(y, response);
  add_scaled(response, -1, offset);
  if (!std::isfinite(fields_.norm(response)))
    throw InputError(name_ + " is not affine, or its source is singular at this time: it gave "
                             "values that are not finite.");
  return response;
}

void AffineMap::find_gain()
{
  const double offset_norm = fields_.norm(offset);
  amplitude = 1;
  for (int attempt = 0; attempt < 4; ++attempt)
  {
    const Values response = respond(scaled(random(), amplitude));
    gain_ = norm(response) / amplitude;
    plain_gain = fields_.norm(response) / amplitude;
    if (plain_gain * amplitude >= offset_norm)
      break;
    amplitude *= std::min(1e8, 16 * offset_norm / (plain_gain * amplitude));
  }
  amplitude = plain_gain > 0 ? std::max(1., headroom * offset_norm / plain_gain) : 1;
}

void AffineMap::balance_fields()
{
  std::vector<Values> gains;
  for (unsigned field = 0; field < fields_.n_fields(); ++field)
  {
    Values selection(fields_.n_fields(), 0.);
    selection[field] = amplitude;
    Values probe = fields_.spread(selection);
    const Values random = fields_.random();
    for (std::size_t i = 0; i < probe.size(); ++i)
      probe[i] *= random[i];
    gains.push_back(fields_.norms(respond(probe)));
  }
  scales_ = balancing_scales(gains);
  Values per_field = scales_;
  for (double &weight : per_field)
    weight = 1 / (weight * weight);
  weights_ = fields_.spread(per_field);
}

// How far the responses to a and b are from adding up, and the size of what was added.
std::pair<double, double> AffineMap::additivity_defect(Values a, const Values &b) const
{
  const Values first = respond(a);
  const Values second = respond(b);
  add_scaled(a, 1, b);
  Values defect = respond(a);
  add_scaled(defect, -1, first);
  add_scaled(defect, -1, second);
  return {fields_.norm(defect), fields_.norm(first) + fields_.norm(second) + fields_.norm(offset)};
}

void AffineMap::require_additive(double tolerance)
{
  const auto require = [&](const Values &a, const Values &b)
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
  const Values flat = fields_.spread(Values(fields_.n_fields(), 1.));
  for (const double level : {0.7, 40.})
    require(scaled(flat, level), scaled(flat, -2.7 * level));
}

void AffineMap::apply(const Values &y, Values &result) const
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

double AffineMap::norm(const Values &y) const
{
  return std::sqrt(fields_.communicator().sum(weighted_dot(weights_, y, y)) /
                   std::max(fields_.n_free_entries(), 1.));
}

Values AffineMap::random() const
{
  Values values = fields_.random();
  const Values sizes = fields_.spread(scales_);
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] *= sizes[i];
  return values;
}

double AffineMap::error_floor(const Values &y) const
{
  const double size = norm(y);
  return noise_margin *
         (product_rounding * plain_gain * size + absolute_noise * std::max(1., size / amplitude));
}
} // namespace tgm::fe
