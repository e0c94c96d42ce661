#include "system/layered_flow.h"

#include <list>

namespace tgm
{
namespace
{
// One component's arrays in a step of the recurrence, with the step's numbers.
struct FaberStep
{
  const double *present;
  double *earlier, *sum;
  double centre, per_radius, q, weight;

  TGM_KERNEL void take(std::size_t k, double rate) const
  {
    const double next = (rate - centre * present[k]) * per_radius - q * earlier[k];
    earlier[k] = next;
    sum[k] += weight * next;
  }

  // Of a flux.
  TGM_KERNEL void operator()(std::size_t k, double damping, double drive) const
  {
    take(k, drive - damping * present[k]);
  }
};

// It also pads u.
template <bool HasIntegral>
TGM_KERNEL void take_wave_step(const WaveAtPoints *wave, Range batch, const double *acceleration,
                               FaberStep u, FaberStep v, FaberStep w, double *padded_u)
{
  const std::size_t n = wave->line_values;
  const double *of_x = wave->damping_along_x.data();
  for (std::size_t line = batch.begin; line < batch.end(); ++line, acceleration += n)
  {
    const std::size_t padded = wave->lines[line].padded;
    const auto [of_y, of_z] = wave->lines[line].dampings;
    const double sum = of_y + of_z;
    const double product = of_y * of_z;
#pragma omp simd
    for (std::size_t i = 0; i < n; ++i)
    {
      const std::size_t k = line * n + i;
      const double value = u.present[k];
      const double velocity = v.present[k];
      double rate =
        acceleration[i] - (of_x[i] + sum) * velocity - (of_x[i] * sum + product) * value;
      if constexpr (HasIntegral)
      {
        rate -= of_x[i] * product * w.present[padded + i];
        w.take(padded + i, value);
      }
      u.take(k, velocity);
      v.take(k, rate);
      padded_u[padded + i] = value;
    }
  }
}

class LayeredRecurrence final : public krylov::Recurrence
{
public:
  LayeredRecurrence(const System &system, WaveAtPoints &wave)
    : equation(system.equation), n_fields(static_cast<unsigned>(system.fields.size())), wave(wave),
      padded_u(wave.padded.size(), 0.)
  {
  }

  // No component of `present` or `sum` is empty.
  void advance(const krylov::Ellipse &ellipse, Spectra &present,
               const std::vector<krylov::Load> &loads, Spectra &earlier, Complex weight,
               Spectra &sum) override
  {
    for (std::size_t c = 0; c < present.size(); ++c)
      earlier[c].resize(present[c].size(), 0.);
    const auto values_of = [&](unsigned field)
    { return as_doubles(present[equation.fields[field].component].data()); };
    const auto step_of = [&](unsigned field, unsigned order = 0) -> FaberStep
    {
      const unsigned c = equation.fields[field].component + order;
      return {as_doubles(present[c].data()),
              as_doubles(earlier[c].data()),
              as_doubles(sum[c].data()),
              ellipse.centre.real(),
              1 / ellipse.radius,
              ellipse.q,
              weight.real()};
    };
    for (unsigned f = 0; f < n_fields; ++f)
    {
      const std::optional<unsigned> integral = wave.integral_of(f);
      WaveAtPoints::Fluxes fluxes{};
      for (unsigned axis = 0; axis < wave.n_fluxes; ++axis)
        fluxes[axis] = values_of(wave.first_flux_of(f) + axis);
      const auto kernel = integral ? in_simd<take_wave_step<true>> : in_simd<take_wave_step<false>>;
      wave.take(f, values_of(f));
      wave.for_each_acceleration(f, fluxes, loads_on(f, loads),
                                 [&](Range batch, const double *acceleration)
                                 {
                                   kernel(&wave, batch, acceleration, step_of(f), step_of(f, 1),
                                          step_of(integral.value_or(f)), padded_u.data());
                                 });
      wave.update_fluxes(f, padded_u.data(), integral ? values_of(*integral) : nullptr,
                         [&](unsigned axis) { return step_of(wave.first_flux_of(f) + axis); });
    }
  }

private:
  std::vector<WaveAtPoints::Load> loads_on(unsigned field,
                                           const std::vector<krylov::Load> &loads) const
  {
    std::vector<WaveAtPoints::Load> own;
    for (const krylov::Load &load : loads)
      if (equation.inputs[load.input].row == field && load.amplitude != 0.)
        own.push_back({as_doubles(load.shape->data()), load.amplitude});
    return own;
  }

  const StateEquation &equation;
  unsigned n_fields;
  WaveAtPoints &wave;
  Array<double> padded_u;
};

krylov::Bounds with_real_operator(krylov::Bounds bounds)
{
  bounds.has_real_operator = true;
  return bounds;
}
} // namespace

LayeredFlow::LayeredFlow(const System &system, krylov::Bounds bounds, double tolerance)
  : system(system), wave(system),
    series_(with_real_operator(std::move(bounds)),
            std::make_unique<LayeredRecurrence>(system, wave), tolerance),
    unpadded(system.space.n_values())
{
}

Spectrum LayeredFlow::at_points(const Spectrum &modes, Parity parity, bool is_padded)
{
  const Space &space = system.space;
  const bool is_zero = !space.communicator.any(!modes.empty());
  // A rank may own no points, and must still tell values from none.
  Spectrum values((is_padded ? wave.padded.size() : space.n_values()) / 2 + 1);
  std::fill(is_zero || is_padded ? values.begin() : values.end() - 1, values.end(), 0.);
  if (is_zero)
    return values;
  // A rank without modes has a stand-in for them.
  const Spectrum none;
  wave.transform.backward(space.n_entries() > 0 ? modes : none,
                          is_padded ? unpadded.data() : as_doubles(values.data()), parity, work);
  if (is_padded)
    wave.padded.pad(unpadded.data(), as_doubles(values.data()));
  return values;
}

Spectrum LayeredFlow::spectrum_of(const Spectrum &values, unsigned component)
{
  const bool is_padded = component >= system.fields.n_components();
  if (is_padded)
    wave.padded.unpad(as_doubles(values.data()), unpadded.data());
  Spectrum modes;
  wave.transform.forward(is_padded ? unpadded.data() : as_doubles(values.data()), modes,
                         system.equation.fields.of_component(component).odd_walls);
  if (modes.empty())
    modes.assign(1, 0.);
  return modes;
}

Spectra LayeredFlow::state_at_points(const Spectra &y)
{
  const Fields &fields = system.equation.fields;
  Spectra state;
  for (unsigned c = 0; c < y.size(); ++c)
    state.push_back(
      at_points(y[c], fields.of_component(c).odd_walls, c >= system.fields.n_components()));
  for (unsigned f = 0; f < system.fields.size(); ++f)
    for (unsigned axis = 0; axis < wave.n_fluxes; ++axis)
      wave.clear_in_box(as_doubles(state[fields[wave.first_flux_of(f) + axis].component].data()));
  return state;
}

Spectra LayeredFlow::follow(const Spectra &y, double span, const std::vector<krylov::Drive> &drives,
                            krylov::Readings *readings)
{
  const StateEquation &equation = system.equation;
  Spectra state = state_at_points(y);
  std::list<Spectrum> shapes;
  std::vector<krylov::Drive> own_drives;
  for (const krylov::Drive &drive : drives)
    if (const unsigned row = equation.inputs[drive.input].row;
        row < system.fields.size() && system.space.communicator.any(!drive.shape->empty()))
      own_drives.emplace_back(drive).shape =
        &shapes.emplace_back(at_points(*drive.shape, equation.fields[row].row_walls, false));

  // A gauge reads the user's fields alone.
  const Gauge gauge = [&](const Spectra &values)
  {
    Spectra modes(values.size());
    for (const Field &field : system.fields)
      modes[field.component] = spectrum_of(values[field.component], field.component);
    return readings->gauge(modes);
  };
  krylov::Readings own_readings{gauge,
                                readings != nullptr ? readings->times : std::vector<double>()};
  series_.n_failures = n_failures;
  state = series_.follow(state, span, own_drives, readings != nullptr ? &own_readings : nullptr);
  n_failures = series_.n_failures;
  if (readings != nullptr)
    readings->values = std::move(own_readings.values);
  for (unsigned c = 0; c < state.size(); ++c)
    state[c] = spectrum_of(state[c], c);
  return state;
}
} // namespace tgm
