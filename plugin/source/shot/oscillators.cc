#include "shot/oscillators.h"

#include "base/polynomials.h"
#include "lanes/kernels.h"

namespace tgm::shot
{
Oscillators::Oscillators(const Cells &cells, const std::vector<double> &frequencies)
  : n(frequencies.size()), coefficients(Cells::n_polynomials * n)
{
  constexpr std::size_t n_nodes = Cells::n_polynomials;
  const QuadraturePointer gauss = gauss_quadrature(n_nodes);
  Spectrum waves;
  for (const long double node : gauss->nodes)
    for (const double frequency : frequencies)
      waves.push_back(std::polar(1., -frequency * cells.length / 2 * static_cast<double>(node)));
  const std::vector<double> projection = gauss->projection(Cells::n_polynomials);
  lanes::kernels().multiply_matrices({Cells::n_polynomials, n_nodes, 2 * n, projection.data(), 1,
                                      Cells::n_polynomials, as_doubles(waves.data()), 2 * n,
                                      as_doubles(coefficients.data()), 2 * n});
  for (const double frequency : frequencies)
    turns.push_back(std::polar(1., frequency * cells.length));
}

void Oscillators::combine(const Cells::Numbers &weights, std::vector<Complex> &sums) const
{
  lanes::kernels().multiply_matrices({1, weights.size(), 2 * n, weights.data(), weights.size(), 1,
                                      as_doubles(coefficients.data()), 2 * n,
                                      as_doubles(sums.data()), 2 * n});
}

void Oscillators::respond(const Wavelet &wavelet, std::size_t first_stop,
                          const Visitor &visit) const
{
  // What the cells before the present one give, as seen from its middle.
  std::vector<Complex> past(n);
  std::vector<Complex> z(n);
  std::vector<Complex> phases(n);
  std::size_t cell = 0;
  for (std::size_t k = first_stop; k < wavelet.stops.size(); ++k)
  {
    const Wavelet::Stop &stop = wavelet.stops[k];
    for (; cell < stop.cell; ++cell)
    {
      combine(wavelet.moments[cell], z);
      for (std::size_t i = 0; i < n; ++i)
        past[i] = times(past[i] + z[i], turns[i]);
    }
    combine(stop.moments, z);
    combine(stop.polynomials, phases);
    for (std::size_t i = 0; i < n; ++i)
      z[i] = times(past[i] + z[i], std::conj(phases[i]));
    visit(k, z);
  }
}
} // namespace tgm::shot
