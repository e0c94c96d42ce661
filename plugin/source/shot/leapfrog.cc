#include "shot/leapfrog.h"

namespace tgm::shot
{
namespace
{
struct Leap
{
  double step;
  const double *term;
  double *next, *velocity;
  double *mean, *integral; // padded, and null where there are none
};

TGM_KERNEL void leap_undamped(const WaveAtPoints *wave, Range batch, const double *acceleration,
                              Leap leap)
{
  const std::size_t first = batch.begin * wave->line_values;
  const std::size_t n = batch.size * wave->line_values;
#pragma omp simd
  for (std::size_t i = 0; i < n; ++i)
  {
    const double velocity = leap.velocity[first + i] + leap.step * acceleration[i];
    leap.velocity[first + i] = velocity;
    leap.next[first + i] = leap.term[first + i] + leap.step * velocity;
  }
}

// With the difference d and the mean m over a step, and the dampings a, b and c:
//   (d + a m) (d + b m) (d + c m) w = acceleration, where d w = m u.
template <bool HasIntegral>
TGM_KERNEL void leap_damped(const WaveAtPoints *wave, Range batch, const double *acceleration,
                            Leap leap)
{
  const std::size_t n = wave->line_values;
  const double *of_x = wave->damping_along_x.data();
  const double half = leap.step / 2;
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
      const double value = leap.term[k];
      const double before = leap.velocity[k];
      const double stiffness = of_x[i] * sum + product;
      const double inertia = 1 + half * half * stiffness;
      double friction = half * (of_x[i] + sum);
      double force = acceleration[i] - stiffness * value;
      double integral = 0;
      if constexpr (HasIntegral)
      {
        integral = leap.integral[padded + i] + half * (value - half * before);
        friction += half * half * half * of_x[i] * product;
        force -= of_x[i] * product * integral;
      }
      const double after =
        ((inertia - friction) * before + 2 * half * force) / (inertia + friction);
      const double mean = value + half * after;
      leap.velocity[k] = after;
      leap.next[k] = mean + half * after;
      leap.mean[padded + i] = mean;
      if constexpr (HasIntegral)
        leap.integral[padded + i] = integral + half * mean;
    }
  }
}

struct TrapezoidalFlux
{
  double step;
  double *flux;

  TGM_KERNEL void operator()(std::size_t k, double damping, double drive) const
  {
    const double loss = step / 2 * damping;
    flux[k] = ((1 - loss) * flux[k] + step * drive) / (1 + loss);
  }
};
} // namespace

void Leapfrog::start_from_rest()
{
  const std::size_t n_padded = wave.padded.size();
  velocity.assign(wave.space.n_values(), 0.);
  integral.assign(wave.integral_of(0) ? n_padded : 0, 0.);
  mean.assign(wave.n_fluxes > 0 ? n_padded : 0, 0.);
  for (unsigned axis = 0; axis < wave.n_fluxes; ++axis)
    fluxes[axis].assign(n_padded, 0.);
}

void Leapfrog::advance(double step, const double *term,
                       const std::vector<WaveAtPoints::Load> &loads, double *next)
{
  double *w = integral.empty() ? nullptr : integral.data();
  Leap leap{step, term, nullptr, velocity.data(), mean.data(), w};
  leap.next = next;
  const auto kernel = wave.n_fluxes == 0 ? in_simd<leap_undamped>
                      : w != nullptr     ? in_simd<leap_damped<true>>
                                         : in_simd<leap_damped<false>>;
  wave.for_each_acceleration(0, {fluxes[0].data(), fluxes[1].data(), fluxes[2].data()}, loads,
                             [&](Range batch, const double *acceleration)
                             { kernel(&wave, batch, acceleration, leap); });
  if (wave.n_fluxes > 0)
    wave.update_fluxes(0, mean.data(), w,
                       [&](unsigned axis) {
                         return TrapezoidalFlux{step, fluxes[axis].data()};
                       });
}

void Leapfrog::exchange(Archive &archive)
{
  archive(velocity);
  archive(integral);
  for (Array<double> &flux : fluxes)
    archive(flux);
}
} // namespace tgm::shot
