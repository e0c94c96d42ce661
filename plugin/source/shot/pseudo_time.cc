#include "shot/pseudo_time.h"

#include "base/polynomials.h"
#include "base/slab.h"
#include "krylov/faber.h"

namespace tgm::shot
{
namespace
{
// At its very limit leapfrog grows.
constexpr double frequency_margin = 1.002;

// Of the window whose integral fades the taps. Its spectrum's side lobes are exp(-sharpness).
double sharpness_for(double tolerance)
{
  return std::log(100 / tolerance);
}

// The angle by which a step turns the grid's fastest wave.
double largest_angle(const PseudoTime &pseudo)
{
  return 2 * std::asin(std::min(pseudo.highest_frequency * pseudo.step / 2, 1.));
}

// The integral of exp(sharpness (sqrt(1 - x^2) - 1)) from x to 1.
double window_beyond(double x, double sharpness)
{
  constexpr std::size_t n_nodes = 64;
  const QuadraturePointer gauss = gauss_quadrature(n_nodes);
  double sum = 0;
  for (std::size_t q = 0; q < n_nodes; ++q)
  {
    const double place = x + (1 - x) * (1 + static_cast<double>(gauss->nodes[q])) / 2;
    sum += gauss->weights[q] * std::exp(sharpness * (std::sqrt(1 - place * place) - 1));
  }
  return (1 - x) * sum;
}

double angle_of(std::size_t index, std::size_t period)
{
  return 2 * pi * static_cast<double>(index) / static_cast<double>(period);
}

std::vector<double> frequencies_of(std::size_t period, double step)
{
  std::vector<double> frequencies;
  for (std::size_t i = 0; i <= period / 2; ++i)
    frequencies.push_back(2 / step * std::sin(angle_of(i, period) / 2));
  return frequencies;
}
} // namespace

PseudoTime::PseudoTime(double frequency, double duration, bool has_wavelets, double tolerance)
  : highest_frequency(frequency_margin * frequency), tolerance(tolerance)
{
  // More room makes all terms more, and less makes the fading longer. It does not follow the
  // duration, so that a later end leaves the layers, and with them all earlier outputs, as they
  // were.
  const double room = has_wavelets ? 0.07 : 0;
  step = 2 / (highest_frequency * (1 + room));
  const double fading =
    has_wavelets ? 2 * sharpness_for(tolerance) / (pi - largest_angle(*this)) : 0;
  lead = 1 + static_cast<std::size_t>(std::ceil(fading));
  n_terms = n_terms_until(duration);
}

// J_n(x) falls like Airy's function once n passes x.
std::size_t PseudoTime::n_terms_until(double age) const
{
  const double digits = std::log(100 / tolerance);
  const double x = 2 * age / step;
  const double last_order = x + std::cbrt(1.2 * digits * digits * x) + digits / 3;
  return lead + std::max(lead + 1, static_cast<std::size_t>(last_order / 2) + 2);
}

double PseudoTime::age_after(std::size_t n) const
{
  double readable = 0;
  double too_late = static_cast<double>(n) * step;
  while (too_late - readable > step / 2)
  {
    const double middle = (readable + too_late) / 2;
    (n_terms_until(middle) <= n ? readable : too_late) = middle;
  }
  return readable;
}

// u(t) + u(-t) is the sum of 2 J_2k(2 t/tau) u_k over all k, which counts from the start's term.
Weights PseudoTime::weights_at(double age) const
{
  const std::size_t n = n_terms_until(age);
  const std::vector<double> bessel = krylov::faber_coefficients(age / step, -1, 2 * (n - lead));
  Weights weights{std::vector<double>(n), std::vector<double>(n)};
  for (std::size_t m = 0; m < n; ++m)
  {
    const std::size_t order = 2 * (std::max(m, lead) - std::min(m, lead));
    weights.of_field[m] = 2 * bessel[order];
    weights.of_rate[m] =
      2 / step * ((order > 0 ? bessel[order - 1] : -bessel[1]) - bessel[order + 1]);
  }
  return weights;
}

// These make the terms u/2, T_1 u, T_2 u, ... with Chebyshev's polynomials.
std::vector<double> PseudoTime::taps_of_values() const
{
  std::vector<double> taps(lead + 2);
  taps[lead - 1] = 0.5 / (step * step);
  taps[lead + 1] = -taps[lead - 1];
  return taps;
}

// The central difference of that jump from 0 to u.
std::vector<double> PseudoTime::taps_of_damped_values() const
{
  std::vector<double> taps(lead + 2);
  taps[lead - 1] = taps[lead + 1] = 0.25 / step;
  taps[lead] = 0.5 / step;
  return taps;
}

// At the angle a, the taps' spectrum is that of the source at the frequency 2 sin(a/2)/tau, times
// cos(a/2)/tau. The period has room for their fading at both ends.
Tapper::Tapper(const PseudoTime &pseudo, const Cells &cells)
  : n_taps(pseudo.n_terms), period(fast_size(n_taps + pseudo.lead)),
    frequencies(frequencies_of(period, pseudo.step)), oscillators(cells, frequencies),
    line(period, false, 1, false)
{
  const double sharpness = sharpness_for(pseudo.tolerance);
  const double whole_window = window_beyond(-1, sharpness);
  const double first_faded = largest_angle(pseudo);
  const double duration = cells.span.end - cells.span.start;
  for (std::size_t i = 0; i < frequencies.size(); ++i)
  {
    const double angle = angle_of(i, period);
    const double faded = std::min(2 * (angle - first_faded) / (pi - first_faded) - 1, 1.);
    const double kept = faded <= -1 ? 1 : window_beyond(faded, sharpness) / whole_window;
    const double size = kept * std::cos(angle / 2) / (pseudo.step * static_cast<double>(period));
    const double phase = frequencies[i] * duration + angle * static_cast<double>(pseudo.lead);
    factors.push_back(size * std::polar(1., -phase));
  }
}

std::vector<double> Tapper::taps_of(const Wavelet &wavelet) const
{
  Spectrum spectrum(factors.size());
  oscillators.respond(wavelet, wavelet.stops.size() - 1,
                      [&](std::size_t /*stop*/, const std::vector<Complex> &z)
                      {
                        for (std::size_t i = 0; i < z.size(); ++i)
                          spectrum[i] = times(factors[i], z[i]);
                      });
  Spectrum work(factors.size());
  Array<double> taps(period);
  line.backward(spectrum.data(), taps.data(), work.data());
  return {taps.begin(), taps.begin() + static_cast<long>(n_taps)};
}
} // namespace tgm::shot
