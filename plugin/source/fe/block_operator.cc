#include "fe/block_operator.h"

#include "base/text.h"

#include <tgm/exceptions.h>

#include <Eigen/QR>

#include <random>

namespace tgm
{
namespace
{
// How far past a measured noise level a difference may lie and still be noise.
constexpr double noise_margin = 30;

// Asks an affine map for its response to vectors given by their spectra.
class Prober
{
public:
  Prober(Lattice &lattice, const detail::LinearMap &map, const std::string &name)
    : lattice(lattice), map(map), name(name), values(lattice.n_dofs(), 0.)
  {
    offset = image();
    offset_norm = lattice.norm(offset);
  }

  Spectra respond(const Spectra &vector)
  {
    lattice.from_modes(vector.data(), values);
    Spectra response = image();
    add_scaled(response, -1, offset);
    return response;
  }

  // Noise in a response spreads over all modes, and harms the slow ones most, so they get more
  // weight.
  Spectra random(double amplitude)
  {
    std::normal_distribution<double> normal(0, amplitude);
    for (double &value : values)
      value = normal(generator);
    Spectra vector(lattice.n_classes());
    lattice.to_modes(values, vector.data());
    const Space &space = lattice.space();
    for (std::size_t mode = 0; mode < space.n_modes(); ++mode)
    {
      std::array<std::size_t, 3> index = space.line_start(mode / space.line_length());
      index[0] = mode % space.line_length();
      double square = 1;
      for (unsigned a = 0; a < 3; ++a)
        square += std::pow(space.modes[a].number(index[a]), 2);
      for (Spectrum &spectrum : vector)
        spectrum[mode] /= std::sqrt(square);
    }
    return vector;
  }

  Spectra uniform(double value) const
  {
    Spectra vector(lattice.n_classes(), Spectrum(lattice.space().n_modes(), 0.));
    for (Spectrum &spectrum : vector)
      spectrum[0] = value;
    return vector;
  }

  // How far the responses to a and b are from adding up, and the size of what was added.
  std::pair<double, double> additivity_defect(Spectra a, const Spectra &b)
  {
    const Spectra first = respond(a);
    const Spectra second = respond(b);
    add_scaled(a, 1, b);
    Spectra defect = respond(a);
    add_scaled(defect, -1, first);
    add_scaled(defect, -1, second);
    return {lattice.norm(defect), lattice.norm(first) + lattice.norm(second) + offset_norm};
  }

  double offset_norm = 0;

private:
  Spectra image()
  {
    map(values, result);
    Spectra spectra(lattice.n_classes());
    lattice.to_modes(result, spectra.data());
    if (!std::isfinite(lattice.norm(spectra)))
      throw InputError(name + " is not affine, or its source is singular at this time: it gave "
                              "values that are not finite.");
    return spectra;
  }

  Lattice &lattice;
  const detail::LinearMap &map;
  const std::string &name;
  detail::Values values, result;
  Spectra offset;
  std::mt19937_64 generator;
};

double ratio(double part, double whole)
{
  return part == 0 ? 0 : part / whole;
}
} // namespace

void add_scaled(Spectra &a, double factor, const Spectra &b)
{
  for (std::size_t c = 0; c < a.size(); ++c)
    for (std::size_t mode = 0; mode < b[c].size(); ++mode)
      a[c][mode] += factor * b[c][mode];
}

BlockOperator::BlockOperator(Lattice &lattice, const detail::LinearMap &map, double tolerance,
                             const std::string &name)
  : size(lattice.n_classes())
{
  Prober prober(lattice, map, name);
  // Probes must be large enough that subtracting the source loses no digits.
  double amplitude = 1;
  double gain = 0;
  for (int attempt = 0; attempt < 4; ++attempt)
  {
    const Spectra probe = prober.random(amplitude);
    const double response = lattice.norm(prober.respond(probe));
    gain = response / lattice.norm(probe);
    if (response >= prober.offset_norm)
      break;
    amplitude *= std::min(1e8, 16 * prober.offset_norm / response);
  }

  const auto require_additive = [&](const Spectra &a, const Spectra &b)
  {
    const auto [defect, scale] = prober.additivity_defect(a, b);
    const double rounding = noise_margin * lattice.rounding() * (gain * lattice.norm(b) + scale);
    if (!(defect <= tolerance * scale + rounding))
      throw InputError(name + " is not affine in y: its responses fail to add up by a relative " +
                       rounded_text(defect / scale, 2) +
                       ". If an iterative solver is the cause, "
                       "tighten it, or raise AdditionalData::tolerance.");
    return ratio(defect, scale);
  };
  const double noise = require_additive(prober.random(amplitude), prober.random(amplitude));
  // Diffusion hides a term such as sin(y) in the response to a rough vector, but not to a flat one.
  for (const double level : {0.7, 40.})
    require_additive(prober.uniform(level), prober.uniform(-2.7 * level));

  std::vector<Spectra> probes(size + 4);
  std::vector<Spectra> responses(size + 4);
  for (std::size_t p = 0; p < probes.size(); ++p)
    responses[p] = prober.respond(probes[p] = prober.random(amplitude));
  fit(probes, responses);

  const Spectra fresh = prober.random(amplitude);
  Spectra difference = prober.respond(fresh);
  const double response = lattice.norm(difference) + prober.offset_norm;
  add_product(-1, fresh, difference);
  residual_ = ratio(lattice.norm(difference), response);
  const double explained = noise_margin * std::sqrt(size) * (noise + lattice.rounding());
  if (!(residual_ <= explained))
    throw InputError(name + " is not uniform: it differs from cell to cell by a relative " +
                     rounded_text(residual_, 2) +
                     ". Coefficients must not vary in space, opposite "
                     "faces must be coupled, and matrices must have the constraints condensed.");
  uncertainty_ = noise_margin * (residual_ + lattice.rounding()) * gain;
}

// In each mode, the least-squares solution of J X = Y.
void BlockOperator::fit(const std::vector<Spectra> &probes, const std::vector<Spectra> &responses)
{
  const std::size_t n_modes = probes[0][0].size();
  const auto n = static_cast<Eigen::Index>(size);
  entries.resize(n_modes * size * size);
  Eigen::MatrixXcd x(probes.size(), n);
  Eigen::MatrixXcd y(probes.size(), n);
  Eigen::HouseholderQR<Eigen::MatrixXcd> factors;
  for (std::size_t mode = 0; mode < n_modes; ++mode)
  {
    for (Eigen::Index p = 0; p < x.rows(); ++p)
      for (Eigen::Index c = 0; c < n; ++c)
      {
        x(p, c) = probes[p][c][mode];
        y(p, c) = responses[p][c][mode];
      }
    Eigen::Map<Eigen::MatrixXcd>(&entries[mode * size * size], n, n) =
      factors.compute(x).solve(y).transpose();
  }
}

void BlockOperator::add_product(double factor, const Spectra &y, Spectra &result) const
{
  for (std::size_t mode = 0; mode < y[0].size(); ++mode)
    for (std::size_t column = 0; column < size; ++column)
      for (std::size_t row = 0; row < size; ++row)
        result[row][mode] += times(block(mode)[column * size + row], factor * y[column][mode]);
}
} // namespace tgm
