#include "shot/sources.h"

#include "expression/point_sources.h"
#include "system/forcing.h"

namespace tgm::shot
{
Sources::Sources(const System &system, WaveAtPoints &wave, const Spectra &initial)
{
  const Space &space = system.space;
  const Field &field = system.equation.fields[0];
  const auto add = [&](Kind kind, const Spectrum &modes, const Expr &function = nullptr)
  {
    if (!space.communicator.any(!modes.empty()))
      return;
    Array<double> values(space.n_values());
    Spectrum work;
    wave.transform.backward(modes, values.data(), field.odd_walls, work);
    shapes_.push_back({kind, function, std::move(values)});
  };
  add(Kind::values, initial[0]);
  if (!shapes_.empty() && system.layers)
  {
    Array<double> values = shapes_[0].values;
    for (std::size_t k = 0; k < values.size(); ++k)
    {
      const auto [of_y, of_z] = wave.lines[k / wave.line_values].dampings;
      values[k] *= wave.damping_along_x[k % wave.line_values] + of_y + of_z;
    }
    shapes_.push_back({Kind::damped_values, nullptr, std::move(values)});
  }
  add(Kind::velocity, initial[1]);
  const SourceRow &input = system.equation.inputs.at(0);
  for (const SourceProduct &product : input.products)
    add(Kind::product,
        spectrum_of(product.shape, part::source, field.row_walls, space, system.equation.start_time,
                    Discretisation::spectral),
        product.factor);
  if (!is_zero(input.rest))
    add_points(input.rest, system);
}

void Sources::add_points(const Expr &rest, const System &system)
{
  const auto numbered = [&](const Expr &function)
  {
    const std::size_t number = shapes_.size();
    shapes_.push_back({Kind::point, function});
    return callback(uses_time, [this, number](const Point & /*point*/, double /*time*/)
                    { return amplitudes[number]; });
  };
  const Expr by_numbers =
    substitute(rest, [&](const Expr &e)
               { return has_timed_amplitudes(e) ? with_amplitudes(e, numbered) : nullptr; });
  amplitudes.assign(shapes_.size(), 0.);
  GridEvaluator::Options options;
  options.fields = system.equation.fields;
  points.emplace(system.space, std::vector{by_numbers}, Outcome::values, options);
}

const std::vector<WaveAtPoints::Load> &Sources::loads(std::vector<double> given)
{
  amplitudes = std::move(given);
  loads_.clear();
  bool has_points = false;
  for (std::size_t k = 0; k < shapes_.size(); ++k)
    if (shapes_[k].kind == Kind::point)
      has_points = has_points || amplitudes[k] != 0;
    else if (amplitudes[k] != 0)
      loads_.push_back({shapes_[k].values.data(), amplitudes[k]});
  if (has_points && points)
  {
    points->values(0, of_points);
    loads_.push_back({of_points.data(), 1});
  }
  return loads_;
}
} // namespace tgm::shot
