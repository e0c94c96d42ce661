#pragma once

#include "base/simd.h"
#include "evaluation/padded_slab.h"
#include "spectral/multiplier.h"
#include "spectral/transform.h"
#include "system/system.h"

namespace tgm
{
// The equations of add_matched_layers() at this rank's points, for a system that has a WaveMedium.
// The Laplacian is spectral. The layers' own terms are central differences of order 16, which
// need no work inside the box. A lower order would reflect long waves, which decay steeply there.
// The fluxes p and the integral w are padded. All calls are collective.
class WaveAtPoints
{
public:
  // Of one product with the operator and its sums, in transforms.
  static constexpr double term_work = 3.5;

  // A line along x.
  struct Line
  {
    std::size_t padded;             // the place of its first value
    std::array<double, 2> dampings; // along y and z
    // The values within reach of a layer. Either may be empty.
    std::array<Range, 2> runs;
  };

  // Values times a number.
  struct Load
  {
    const double *shape;
    Complex amplitude;
  };

  // The fluxes along each axis. They are null without layers.
  using Fluxes = std::array<double *, 3>;

  // The system must outlive it.
  explicit WaveAtPoints(const System &system);

  // No wave of the grid has a higher one.
  double highest_frequency() const { return highest_frequency_; }
  // The field of the system's equation that is w for one of the user's, if there is any, and the
  // one that is its flux along x. The other fluxes follow that.
  std::optional<unsigned> integral_of(unsigned field) const;
  unsigned first_flux_of(unsigned field) const;

  // Sets a flux to zero where nothing updates it. Transforms leave rounding errors there.
  void clear_in_box(double *flux) const;

  // Takes the field's values, and returns its spectrum, which lasts until the next call.
  const Spectrum &take(unsigned field, const double *values);
  // Then this calls body(lines, values) on the threads, with c^2 (lap u + div p) + loads there.
  void for_each_acceleration(unsigned field, const Fluxes &fluxes, const std::vector<Load> &loads,
                             const std::function<void(Range, const double *)> &body);
  // Calls update_for(axis)(place, a, drive) near the layers, where the flux along that axis has
  // p_t + a p = drive. Here u is padded too, and w may be null.
  template <typename UpdateFor>
  void update_fluxes(unsigned field, double *u, double *w, const UpdateFor &update_for);

  const Space &space;
  const unsigned n_fluxes;
  const std::size_t line_values;
  Transform transform;
  PaddedSlab padded;
  std::vector<Line> lines;
  Array<double> damping_along_x; // of each value in a line

private:
  template <typename Update>
  TGM_KERNEL static void update_lines(const WaveAtPoints *wave, Range batch, unsigned axis,
                                      const double *u, const double *w, Update update);
  void find_lines(const WaveMedium &medium);
  void clear_on_walls(Parity parity, Range batch, double *values) const;

  const Fields &fields;
  std::size_t n_user_fields;
  Array<double> squared_speed;
  double highest_frequency_ = 0;
  std::vector<Multiplier> laplacians;
  Spectrum modes;
  std::vector<Array<double>> batches; // one for each worker
};

// The first derivative at unit spacing, from values that lie `stride` apart.
TGM_KERNEL double central_difference(const double *at, std::ptrdiff_t stride)
{
  constexpr std::array<double, PaddedSlab::reach> weights = {
    8. / 9, -14. / 45, 56. / 495, -7. / 198, 56. / 6435, -2. / 1287, 8. / 45045, -1. / 102960};
  double sum = 0;
#pragma GCC unroll 8
  for (std::ptrdiff_t m = PaddedSlab::reach; m > 0; --m)
    sum += weights[m - 1] * (at[m * stride] - at[-m * stride]);
  return sum;
}

template <typename Update>
TGM_KERNEL void WaveAtPoints::update_lines(const WaveAtPoints *wave, Range batch, unsigned axis,
                                           const double *u, const double *w, Update update)
{
  const auto stride = static_cast<std::ptrdiff_t>(wave->padded.stride(axis));
  const double per_length = 1 / wave->space.grid().axis(axis).spacing();
  const double *of_x = wave->damping_along_x.data();
  const double is_x = axis == 0 ? 1 : 0;
  for (std::size_t k = batch.begin; k < batch.end(); ++k)
  {
    const Line line = wave->lines[k];
    const auto [of_y, of_z] = line.dampings;
    // The axis's own damping, and the product of the other two, are linear in that along x.
    const double own_offset = axis == 0 ? 0 : line.dampings[axis - 1];
    const double product_offset = axis == 0 ? of_y * of_z : 0;
    const double product_slope = axis == 0 ? 0 : line.dampings[2 - axis];
    const double across = of_y + of_z;
    // Only where two other layers meet.
    const bool needs_integral = w != nullptr && (product_offset != 0 || product_slope != 0);
    for (const Range run : line.runs)
    {
      const std::size_t end = run.end();
      if (needs_integral)
      {
#pragma omp simd
        for (std::size_t i = run.begin; i < end; ++i)
        {
          const std::size_t place = line.padded + i;
          const double own = is_x * of_x[i] + own_offset;
          const double drive =
            (of_x[i] + across - 2 * own) * central_difference(u + place, stride) +
            (product_slope * of_x[i] + product_offset) * central_difference(w + place, stride);
          update(place, own, per_length * drive);
        }
        continue;
      }
#pragma omp simd
      for (std::size_t i = run.begin; i < end; ++i)
      {
        const std::size_t place = line.padded + i;
        const double own = is_x * of_x[i] + own_offset;
        update(place, own,
               per_length * (of_x[i] + across - 2 * own) * central_difference(u + place, stride));
      }
    }
  }
}

template <typename UpdateFor>
void WaveAtPoints::update_fluxes(unsigned field, double *u, double *w, const UpdateFor &update_for)
{
  using Update = decltype(update_for(0U));
  for (unsigned axis = 0; axis < n_fluxes; ++axis)
    for (double *values : {u, w})
      if (values != nullptr)
        padded.fill_ghosts(values, axis, fields[field].odd_walls);
  const auto kernel = in_simd<update_lines<Update>>;
  transform.for_each_batch(n_fluxes,
                           [&](Range batch, unsigned /*worker*/)
                           {
                             const FlushSubnormals flush;
                             for (unsigned axis = 0; axis < n_fluxes; ++axis)
                               kernel(this, batch, axis, u, w, update_for(axis));
                           });
}

// The highest frequency of the waves that a grid holds, at this speed.
double highest_frequency(const Grid &grid, double speed);
} // namespace tgm
