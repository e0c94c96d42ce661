#include "system/wave_at_points.h"

#include "evaluation/grid_evaluator.h"

namespace tgm
{
namespace
{
// The points that no stencil reaches from a layer.
Range undamped_part(const std::vector<double> &dampings)
{
  const auto is_undamped = [](double damping) { return damping == 0; };
  const std::size_t n = dampings.size();
  std::size_t begin =
    std::find_if(dampings.begin(), dampings.end(), is_undamped) - dampings.begin();
  std::size_t end = dampings.rend() - std::find_if(dampings.rbegin(), dampings.rend(), is_undamped);
  begin += begin > 0 ? PaddedSlab::reach : 0;
  end -= end < n ? std::min(end, PaddedSlab::reach) : 0;
  return begin < end ? Range{begin, end - begin} : Range{0, 0};
}

// The rest of a line, in whole registers.
std::array<Range, 2> runs_around(Range undamped, std::size_t n_points, unsigned width)
{
  constexpr std::size_t whole = PaddedSlab::register_size;
  const std::size_t n_values = n_points * width;
  const std::size_t low_end = (undamped.begin * width + whole - 1) / whole * whole;
  const std::size_t high_begin =
    undamped.end() == n_points ? n_values : undamped.end() * width / whole * whole;
  if (low_end >= high_begin)
    return {{{0, n_values}, {}}};
  return {{{0, low_end}, {high_begin, n_values - high_begin}}};
}

TGM_KERNEL void add_divergence(const WaveAtPoints *wave, Range batch, unsigned axis,
                               const double *flux, double *values)
{
  const auto stride = static_cast<std::ptrdiff_t>(wave->padded.stride(axis));
  const double per_length = 1 / wave->space.grid().axis(axis).spacing();
  for (std::size_t k = batch.begin; k < batch.end(); ++k, values += wave->line_values)
  {
    const double *own = flux + wave->lines[k].padded;
    for (const Range run : wave->lines[k].runs)
    {
      const std::size_t end = run.end();
#pragma omp simd
      for (std::size_t i = run.begin; i < end; ++i)
        values[i] += per_length * central_difference(own + i, stride);
    }
  }
}

TGM_KERNEL void scale_by(const double *factors, double *values, std::size_t n)
{
#pragma omp simd
  for (std::size_t i = 0; i < n; ++i)
    values[i] *= factors[i];
}

// Only complex values get an amplitude that is not real.
TGM_KERNEL void add_load(Complex amplitude, const double *shape, double *values, std::size_t n)
{
  const double real = amplitude.real();
  const double imag = amplitude.imag();
#pragma omp simd
  for (std::size_t i = 0; i < n; ++i)
    values[i] += real * shape[i];
  for (std::size_t i = 0; imag != 0 && i < n; i += 2)
  {
    values[i] -= imag * shape[i + 1];
    values[i + 1] += imag * shape[i];
  }
}
} // namespace

double highest_frequency(const Grid &grid, double speed)
{
  double squared_wavenumber = 0;
  for (unsigned a = 0; a < grid.dimension(); ++a)
    if (grid.axis(a).points > 1)
      squared_wavenumber += std::pow(pi / grid.axis(a).spacing(), 2);
  return speed * std::sqrt(squared_wavenumber);
}

WaveAtPoints::WaveAtPoints(const System &system)
  : space(system.space), n_fluxes(system.layers ? space.grid().dimension() : 0),
    line_values(space.slab.line_length() * space.width()), transform(space), padded(space),
    fields(system.equation.fields), n_user_fields(system.fields.size()),
    batches(space.threads, Array<double>(transform.rows().batch_size() * line_values))
{
  const WaveMedium &medium = system.wave.value();
  squared_speed = sample(space, medium.speed * medium.speed, 0);
  double largest = 0;
  for (std::size_t k = 0; k < squared_speed.size(); ++k)
  {
    // Both parts of a complex value get it.
    squared_speed[k] = squared_speed[k - k % space.width()];
    largest = std::max(largest, squared_speed[k]);
  }
  highest_frequency_ =
    tgm::highest_frequency(space.grid(), std::sqrt(space.communicator.max(largest)));
  for (std::size_t f = 0; f < n_user_fields; ++f)
    laplacians.emplace_back(space, laplacian(space.grid().dimension()), fields[f].odd_walls,
                            Discretisation::spectral);
  find_lines(medium);
}

void WaveAtPoints::find_lines(const WaveMedium &medium)
{
  std::array<std::vector<double>, 3> dampings;
  std::array<Range, 3> undamped;
  for (unsigned a = 0; a < 3; ++a)
  {
    const Axis &axis = space.grid().axis(a);
    for (std::size_t j = 0; j < axis.points; ++j)
    {
      Point point{};
      point[a] = axis.coordinate(j);
      dampings[a].push_back(evaluate(medium.dampings[a], point, 0).real());
    }
    undamped[a] = undamped_part(dampings[a]);
  }
  for (std::size_t i = 0; i < line_values; ++i)
    damping_along_x.push_back(dampings[0][i / space.width()]);
  const std::size_t n_rows = dampings[1].size();
  for (std::size_t k = 0; k < space.slab.lines.size; ++k)
  {
    const std::size_t y = (space.slab.lines.begin + k) % n_rows;
    const std::size_t z = (space.slab.lines.begin + k) / n_rows;
    const bool crosses_box = undamped[1].holds(y) && undamped[2].holds(z);
    lines.push_back({padded.first_of(k),
                     {dampings[1][y], dampings[2][z]},
                     runs_around(crosses_box ? undamped[0] : Range{0, 0}, space.slab.line_length(),
                                 space.width())});
  }
}

// The layers' fields follow the user's, as many for each.
unsigned WaveAtPoints::first_flux_of(unsigned field) const
{
  const std::size_t n_each = fields.size() / n_user_fields - 1;
  return static_cast<unsigned>(n_user_fields + (field + 1) * n_each - n_fluxes);
}

std::optional<unsigned> WaveAtPoints::integral_of(unsigned field) const
{
  if (fields.size() == n_user_fields * (1 + n_fluxes))
    return {};
  return first_flux_of(field) - 1;
}

void WaveAtPoints::clear_in_box(double *flux) const
{
  for (const Line &line : lines)
    if (const auto &[below, above] = line.runs; below.end() < above.begin)
      std::fill(flux + line.padded + below.end(), flux + line.padded + above.begin, 0.);
}

// The Laplacian does not see the values on a wall about which a field is odd. Left to the layers'
// terms alone, they would grow.
void WaveAtPoints::clear_on_walls(Parity parity, Range batch, double *values) const
{
  const Grid &grid = space.grid();
  const auto is_held = [&](unsigned a, std::size_t j)
  {
    const Axis &axis = grid.axis(a);
    return axis.has_walls() && (j == 0 || j + 1 == axis.points) && is_odd_at(parity, {a, j > 0});
  };
  const std::size_t n_rows = grid.axis(1).points;
  for (std::size_t k = batch.begin; parity != 0 && k < batch.end(); ++k, values += line_values)
  {
    const std::size_t line = space.slab.lines.begin + k;
    if (is_held(1, line % n_rows) || is_held(2, line / n_rows))
      std::fill_n(values, line_values, 0.);
    for (const std::size_t i : {std::size_t(0), grid.axis(0).points - 1})
      if (is_held(0, i))
        std::fill_n(values + i * space.width(), space.width(), 0.);
  }
}

const Spectrum &WaveAtPoints::take(unsigned field, const double *values)
{
  transform.forward(values, modes, fields[field].odd_walls);
  return modes;
}

void WaveAtPoints::for_each_acceleration(unsigned field, const Fluxes &fluxes,
                                         const std::vector<Load> &loads,
                                         const std::function<void(Range, const double *)> &body)
{
  const Parity parity = fields[field].odd_walls;
  for (unsigned axis = 0; axis < n_fluxes; ++axis)
    padded.fill_ghosts(fluxes[axis], axis, fields[first_flux_of(field) + axis].odd_walls);
  laplacians[field].apply(modes, modes);
  transform.begin_backward(modes, modes, parity, PointOrder::lines, nullptr);
  const auto accelerate = [&](Range batch, unsigned worker)
  {
    const FlushSubnormals flush;
    double *values = batches[worker].data();
    const std::size_t first = batch.begin * line_values;
    const std::size_t n = batch.size * line_values;
    transform.rows().backward(modes.data(), batch, values, parity, PointOrder::lines, worker);
    for (unsigned axis = 0; axis < n_fluxes; ++axis)
      in_simd<add_divergence>(this, batch, axis, fluxes[axis], values);
    in_simd<scale_by>(&squared_speed[first], values, n);
    for (const Load &load : loads)
      in_simd<add_load>(load.amplitude, load.shape + first, values, n);
    clear_on_walls(parity, batch, values);
    body(batch, values);
  };
  transform.for_each_batch(3 + loads.size(), accelerate);
}
} // namespace tgm
