#include "system/field_map.h"

#include "analysis/lifting.h"
#include "elements/locator.h"

namespace tgm
{
std::vector<Complex> FieldMap::interpolate_locally(const Array<double> &values,
                                                   const std::vector<Point> &points) const
{
  std::vector<Complex> found(points.size());
  if (const Mesh *mesh = equation.mesh.get())
  {
    if (std::exchange(located, points) != points)
    {
      const elements::Locator locator(*mesh);
      weights_of_located = locator.weights_at(locator.find(points));
    }
    const Array<double> parts =
      elements::interpolated(*mesh, weights_of_located, values, space.width());
    for (std::size_t k = 0; k < parts.size(); ++k)
      as_doubles(&found[k / space.width()])[k % space.width()] = parts[k];
    return found;
  }
  // Release 0.1 interpolated linearly for one plain wave or diffusion, and closely for the rest.
  const bool is_linear = system_.stencils.size() == 1 && !equation.has_products() &&
                         !equation.lifting && system_.discretisation == Discretisation::stencil2 &&
                         system_.stencils[0].coefficients.decay == 0;
  for (std::size_t p = 0; p < points.size(); ++p)
    found[p] =
      tgm::interpolate_locally(space.slab, values, space.width(), points[p], is_linear ? 2 : 8);
  space.communicator.sum(as_doubles(found.data()), 2 * found.size());
  return found;
}

// As probe(), but of v, and by its series.
std::vector<std::vector<Complex>> FieldMap::probe_series(const std::vector<Point> &points,
                                                         const std::vector<double> &times)
{
  if (auto rows = spectral->recorded(points, times))
    return std::move(*rows);
  const Fields &fields = system_.fields;
  if (std::exchange(probed, points) != points)
    samplers.clear();
  const auto put_field = [&](std::size_t f, const Spectrum &modes, std::vector<Complex> &row)
  {
    const Parity parity = fields[f].odd_walls;
    const PointSampler &sampler = samplers.try_emplace(parity, space, points, parity).first->second;
    const std::vector<Complex> own = sampler(modes);
    row.resize(points.size() * fields.size());
    for (std::size_t p = 0; p < points.size(); ++p)
      row[p * fields.size() + f] = own[p];
  };
  const Gauge gauge = [&](const Spectra &state)
  {
    std::vector<Complex> row;
    for (std::size_t f = 0; f < fields.size(); ++f)
      put_field(f, state[fields[f].component], row);
    return row;
  };
  if (time() < times.back() && times.back() <= coming.end)
    if (auto rows = spectral->gauge_step(coming, times, gauge))
      return std::move(*rows);

  std::vector<std::vector<Complex>> rows(times.size());
  for (std::size_t m = 0; m < times.size(); ++m)
    for (std::size_t f = 0; f < fields.size(); ++f)
    {
      read_spectrum(times[m], fields[f].component, scratch);
      put_field(f, scratch, rows[m]);
    }
  return rows;
}

std::vector<std::vector<Complex>> FieldMap::probe(const std::vector<Point> &points,
                                                  const std::vector<double> &times)
{
  const std::size_t n_fields = system_.fields.size();
  n_reads += static_cast<double>(times.size());
  const Lifting *lifting = equation.lifting.get();
  std::vector<std::vector<Complex>> rows =
    spectral != nullptr ? probe_series(points, times)
                        : std::vector(times.size(), std::vector<Complex>(points.size() * n_fields));
  Array<double> work;
  for (std::size_t m = 0; m < times.size(); ++m)
    for (unsigned f = 0; f < n_fields; ++f)
    {
      const unsigned component = equation.fields[f].component;
      // A series with a jump or a kink at the wall would ring between the points.
      const bool is_local = spectral == nullptr || (lifting != nullptr && lifting->keeps_values(f));
      std::vector<Complex> local;
      if (is_local && (lifting != nullptr || on_mesh != nullptr))
      {
        read_whole(times[m], component, work);
        local = interpolate_locally(work, points);
      }
      else if (is_local)
        local = interpolate_locally(nodal->read(times[m], component), points);
      for (std::size_t p = 0; p < points.size(); ++p)
      {
        Complex &value = rows[m][p * n_fields + f];
        value = equation.fields[f].stays_real ? value.real() : value;
        if (is_local)
          value = local[p];
        else if (lifting != nullptr)
          value += evaluate(lifting->offset(f, 0), points[p], times[m]);
      }
    }
  return rows;
}
} // namespace tgm
