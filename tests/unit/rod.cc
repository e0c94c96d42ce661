#include "rod.h"

#include <numeric>

namespace tgm::test
{
namespace
{
// The entries beside and on the diagonal. Both matrices are divided by a cell's width.
std::pair<double, double> stencil(const Rod &rod, double of_mass, double of_stiffness)
{
  const double coupling =
    (rod.is_lumped ? 0 : of_mass / 6) - of_stiffness * rod.n_cells * rod.n_cells;
  return {coupling, of_mass - 2 * coupling};
}
} // namespace

detail::Description Rod::description() const
{
  detail::Description given;
  given.mesh.n_dofs = given.layout.size = n_cells + 1;
  given.mesh.elements = {{true, {0, 0}, {{0, 0, 0}, {1, 0, 0}}, {{0}, {1}}}};
  for (detail::Index cell = 0; cell < n_cells; ++cell)
  {
    given.mesh.cell_elements.push_back(0);
    for (const detail::Index dof : {cell, cell + 1})
    {
      given.mesh.vertices.push_back({double(dof) / n_cells, 0, 0});
      given.mesh.cell_dofs.push_back(dof);
    }
  }
  given.constraints = {{0, {}, 0}, {n_cells, {}, 0}};
  given.layout.owned.resize(n_cells + 1);
  std::iota(given.layout.owned.begin(), given.layout.owned.end(), 0);
  given.layout.values = zero();
  return given;
}

detail::Description Rod::irregular() const
{
  detail::Description given = description();
  given.mesh.vertices[1][0] *= 1.1;
  return given;
}

detail::GivenMatrix given_matrix(const detail::SparseRows &rows)
{
  return {[rows](const Entries &y, Entries &result)
          {
            result.assign(y.size(), 0.);
            for (std::size_t i = 0; i < y.size(); ++i)
              for (std::size_t k = rows.starts[i]; k < rows.starts[i + 1]; ++k)
                result[i] += rows.values[k] * y[rows.columns[k]];
          },
          [rows] { return rows; }};
}

detail::GivenMatrix Rod::matrix(double of_mass, double of_stiffness) const
{
  const auto [beside, diagonal] = stencil(*this, of_mass, of_stiffness);
  detail::SparseRows rows{{0, 0}, {}, {}};
  for (unsigned i = 1; i < n_cells; ++i)
  {
    rows.columns.insert(rows.columns.end(), {i - 1, i, i + 1});
    rows.values.insert(rows.values.end(), {beside, diagonal, beside});
    rows.starts.push_back(rows.values.size());
  }
  rows.starts.push_back(rows.values.size());
  return given_matrix(rows);
}

Entries Rod::solve(double of_mass, double of_stiffness, Entries b) const
{
  const auto [beside, diagonal] = stencil(*this, of_mass, of_stiffness);
  Entries pivots(n_cells, diagonal);
  for (unsigned i = 2; i < n_cells; ++i)
  {
    pivots[i] -= beside * beside / pivots[i - 1];
    b[i] -= beside / pivots[i - 1] * b[i - 1];
  }
  b.front() = b.back() = 0;
  for (unsigned i = n_cells - 1; i > 0; --i)
    b[i] = (b[i] - beside * b[i + 1]) / pivots[i];
  return b;
}

Entries Rod::shape(const Amplitude &amplitude) const
{
  Entries y = zero();
  for (unsigned k = 1; k < n_cells; ++k)
  {
    const double bend = 4 * std::pow(std::sin(pi * k / (2 * n_cells)), 2);
    const double size =
      amplitude(is_lumped ? 1 : 1 - bend / 6, bend * n_cells * n_cells) / std::pow(k, smoothness);
    for (unsigned i = 1; i < n_cells; ++i)
      y[i] += size * std::sin(pi * (k * i % (2 * n_cells)) / n_cells);
  }
  return y;
}

std::unique_ptr<detail::Engine> Rod::engine(const StepperOptions &options, unsigned order,
                                            const std::function<double(double)> &factor) const
{
  detail::GivenMatrices given{std::vector<detail::GivenMatrix>(order + 1), {}, {}};
  given.matrices.front() = matrix(0, 1);
  given.matrices.back() = matrix(1, 0);
  if (factor)
    given.load = [factor, load = shape([](double mass, double) { return mass; })](
                   double t, Entries &result) { krylov::rescale(result = load, factor(t)); };
  return detail::make_matrix_engine(description(), options, {}, given);
}

detail::Call Rod::rate_call() const
{
  detail::Call call;
  call.f = [*this, stiffness = matrix(0, -1)](double /*t*/, const Entries &y, Entries &rate)
  {
    stiffness.multiply(y, rate);
    rate = solve(1, 0, rate);
  };
  call.solve_shifted = [*this, mass = matrix(1, 0)](double tau, const Entries &b, Entries &x)
  {
    mass.multiply(b, x);
    x = solve(1, tau, x);
  };
  return call;
}

double relative_error(const Entries &y, Entries expected)
{
  const double size = krylov::length(expected);
  krylov::add_scaled(expected, -1, y);
  return krylov::length(expected) / size;
}

double forced_decay(double rate, double frequency, double t0, double start, double t)
{
  const auto periodic = [&](double time)
  { return std::real(std::polar(1., frequency * time) / Complex(rate, frequency)); };
  return periodic(t) + (start - periodic(t0)) * std::exp(-rate * (t - t0));
}
} // namespace tgm::test
