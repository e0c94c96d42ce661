#include "stepper/box/block_operator.h"

#include "base/text.h"

#include <Eigen/Cholesky>
#include <Eigen/QR>

namespace tgm::stepper
{
namespace
{
using Block = Eigen::Map<Eigen::MatrixXcd>;
using ConstBlock = Eigen::Map<const Eigen::MatrixXcd>;

Eigen::VectorXd of_classes(const Lattice &lattice, const Entries &per_component)
{
  Eigen::VectorXd values(lattice.n_classes());
  for (unsigned c = 0; c < lattice.n_classes(); ++c)
    values[c] = per_component[lattice.component_of_class(c)];
  return values;
}
} // namespace

BlockOperator::BlockOperator(Lattice &lattice, const ProbedOperator &map, Kind kind)
  : lattice(lattice), map(map), kind(kind), size(lattice.n_classes())
{
  response_norms = map.components().norms(respond(map.random()));
  if (kind != Kind::jacobian)
    try
    {
      read_stencil();
      verify([&] { return map.random(); });
      return;
    }
    catch (const Unsuitable &) // the matrix may only reach too far for that
    {
    }
  learn([&] { return map.random(); });

  // An iterative solver's error goes with the largest rates in a response, and swamps the slow
  // ones. So a second round of probes has each rate in inverse proportion to its size.
  if (kind == Kind::jacobian && map.is_noisy())
  {
    const std::vector<Complex> smoothing = smoothing_blocks();
    learn(
      [&]
      {
        Entries smooth;
        multiply(smoothing, map.random(), smooth);
        const double norm = map.norm(smooth);
        rescale(smooth, norm > 0 ? 1 / norm : 1);
        return smooth;
      });
  }
}

Entries BlockOperator::respond(const Entries &y) const
{
  Entries response;
  map.apply(y, response);
  if (kind != Kind::jacobian)
    lattice.complete_load(response);
  return response;
}

// A response to an impulse that reaches no wall is a column of every block.
void BlockOperator::read_stencil()
{
  entries.resize(lattice.n_modes() * size * size);
  Spectra impulse(size);
  Spectra response(size);
  for (unsigned column = 0; column < size; ++column)
  {
    const Entries probe = lattice.impulse(column);
    if (column == 0)
      lattice.to_modes_unreflected(probe, impulse.data());
    lattice.to_modes_unreflected(respond(probe), response.data());
    for (std::size_t mode = 0; mode < lattice.n_modes(); ++mode)
    {
      const Complex inverse = std::conj(impulse[0][mode]) / std::norm(impulse[0][mode]);
      for (std::size_t row = 0; row < size; ++row)
        entries[(mode * size + column) * size + row] = times(response[row][mode], inverse);
    }
  }
}

void BlockOperator::learn(const Draw &draw)
{
  std::vector<Spectra> probes(size + 4, Spectra(size));
  std::vector<Spectra> responses = probes;
  for (std::size_t p = 0; p < probes.size(); ++p)
  {
    const Entries probe = draw();
    lattice.to_modes(probe, probes[p].data());
    lattice.to_modes(respond(probe), responses[p].data());
  }
  fit(probes, responses);
  verify(draw);
}

// In each mode, the least-squares solution of J X = Y. Reflection takes directions out of X.
void BlockOperator::fit(const std::vector<Spectra> &probes, const std::vector<Spectra> &responses)
{
  const auto n = static_cast<Eigen::Index>(size);
  const Eigen::VectorXd units = of_classes(lattice, map.scales()).cwiseInverse();
  const Eigen::VectorXd typical = of_classes(lattice, response_norms);
  const double negligible = 1e-11 / std::sqrt(lattice.n_cells());
  entries.assign(lattice.n_modes() * size * size, 0.);
  Eigen::MatrixXcd x(probes.size(), n);
  Eigen::MatrixXcd y(probes.size(), n);
  Eigen::MatrixXcd missing(n, n);
  Eigen::CompleteOrthogonalDecomposition<Eigen::MatrixXcd> factors;
  for (std::size_t mode = 0; mode < lattice.n_modes(); ++mode)
  {
    for (Eigen::Index p = 0; p < x.rows(); ++p)
      for (Eigen::Index c = 0; c < n; ++c)
      {
        x(p, c) = probes[p][c][mode] * units[c];
        y(p, c) = responses[p][c][mode];
      }
    Block block(&entries[mode * size * size], n, n);
    const double largest_column = std::sqrt(x.colwise().squaredNorm().maxCoeff());
    const bool is_present = largest_column > negligible;
    if (is_present)
    {
      factors.setThreshold(negligible / largest_column).compute(x);
      block = factors.solve(y).transpose();
    }
    if (kind == Kind::leading_matrix && !(is_present && factors.rank() == n))
    {
      missing.setIdentity();
      if (is_present)
        missing -= factors.solve(x).transpose();
      block += typical.asDiagonal() * missing;
    }
    block *= units.asDiagonal();
  }
}

// Field by component, a fresh response may differ from the blocks' by what the map's noise
// explains.
void BlockOperator::verify(const Draw &draw)
{
  const Components &components = map.components();
  const Entries fresh = draw();
  const Entries response = respond(fresh);
  Entries noise(fresh.size(), 0.);
  if (kind == Kind::jacobian || map.noise() > 0)
  {
    Entries sum = draw();
    noise = respond(sum);
    add_scaled(noise, 1, response);
    add_scaled(sum, 1, fresh);
    add_scaled(noise, -1, respond(sum));
  }
  Entries difference;
  apply(fresh, difference);
  add_scaled(difference, -1, response);

  const double error = components.norm(difference);
  residual_ = error == 0 ? 0 : error / components.norm(response);
  const Entries errors = components.norms(difference);
  const Entries noises = components.norms(noise);
  uncertainty_ = 0;
  for (unsigned component = 0; component < components.n_components(); ++component)
  {
    const double rounding = lattice.rounding() * response_norms[component];
    if (!(errors[component] <= noise_margin * std::sqrt(size) * (noises[component] + rounding)))
      throw Unsuitable(map.name() + " is not uniform: it differs from cell to cell by a relative " +
                       rounded_text(errors[component] / components.norms(response)[component], 2) +
                       ". Its coefficients vary in space, or it is not symmetric about a wall.");
    uncertainty_ += noise_margin * (errors[component] + rounding);
  }
}

// Blocks whose products with white noise have the covariance (1 + (J* J) / slowest^2)^-1.
std::vector<Complex> BlockOperator::smoothing_blocks() const
{
  const auto n = static_cast<Eigen::Index>(size);
  const double slowest = map.gain() * std::max(1e-6, std::pow(lattice.longest_axis(), -2));
  const Eigen::VectorXd scales = of_classes(lattice, map.scales());
  const Eigen::VectorXd units = scales.cwiseInverse();
  std::vector<Complex> blocks(entries.size());
  Eigen::MatrixXcd rates;
  Eigen::MatrixXcd square;
  for (std::size_t mode = 0; mode < lattice.n_modes(); ++mode)
  {
    rates = units.asDiagonal() * ConstBlock(block(mode), n, n) * scales.asDiagonal() / slowest;
    square = rates.adjoint().lazyProduct(rates) + Eigen::MatrixXcd::Identity(n, n);
    rates = units.cast<Complex>().asDiagonal();
    square.llt().matrixU().solveInPlace(rates);
    Block(&blocks[mode * size * size], n, n) = scales.asDiagonal() * rates;
  }
  return blocks;
}

void BlockOperator::multiply(const std::vector<Complex> &blocks, const Entries &y,
                             Entries &result) const
{
  Spectra spectra(size);
  lattice.to_modes(y, spectra.data());
  Spectra product(size, Spectrum(lattice.n_modes(), 0.));
  const Complex *entry = blocks.data();
  for (std::size_t mode = 0; mode < lattice.n_modes(); ++mode)
    for (std::size_t column = 0; column < size; ++column)
      for (std::size_t row = 0; row < size; ++row)
        product[row][mode] += times(*entry++, spectra[column][mode]);
  lattice.from_modes(product.data(), result);
}

void BlockOperator::apply(const Entries &y, Entries &result) const
{
  multiply(entries, y, result);
}
} // namespace tgm::stepper
