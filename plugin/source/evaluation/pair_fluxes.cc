#include "evaluation/pair_fluxes.h"

namespace tgm
{
PairFluxes::PairFluxes(const Space &space, const Node &node, Parity parity)
  : padded(space), axis(node.index), parity(parity),
    line_values(space.slab.line_length() * space.width()), u(padded.size(), 0.),
    resistances(padded.size(), 0.)
{
  // c_r = 2 (-1)^(r + 1) n!^2 / (r^2 (n - r)! (n + r)!)
  const double spacing = space.grid().axis(axis).spacing();
  const auto n = static_cast<double>(weights.size());
  double factor = -2 / (spacing * spacing);
  for (std::size_t k = 0; k < weights.size(); ++k)
  {
    const auto r = static_cast<double>(k + 1);
    factor *= -(n - r + 1) / (n + r);
    weights[k] = factor / r;
  }

  // A mirror exchanges a point's two links. So their mean is even, and half their difference odd.
  const Array<double> &next = node.data->values;
  const Array<double> previous = at_neighbours(
    next, space.grid(), axis, -1, is_periodic(space.grid().axis(axis)), space.communicator);
  for (const double sign : {1, -1})
  {
    Array<double> part(space.n_values());
    for (std::size_t k = 0; k < part.size(); ++k)
      part[k] = (next[k / space.width()] + sign * previous[k / space.width()]) / 2;
    padded.pad(part.data(), u.data());
    padded.fill_ghosts(u.data(), axis, sign < 0 ? 1U << axis : 0);
    for (std::size_t k = 0; k < u.size(); ++k)
      resistances[k] += u[k];
  }
}

void PairFluxes::add(const double *values, Range lines)
{
  for (std::size_t line = lines.begin; line < lines.end(); ++line, values += line_values)
    std::copy_n(values, line_values, &u[padded.first_of(line)]);
}

void PairFluxes::finish()
{
  padded.fill_ghosts(u.data(), axis, parity);
}

void PairFluxes::fill(double *values, Range lines) const
{
  const std::size_t stride = padded.stride(axis);
  for (std::size_t line = lines.begin; line < lines.end(); ++line, values += line_values)
  {
    const std::size_t first = padded.first_of(line);
#pragma omp simd
    for (std::size_t i = 0; i < line_values; ++i)
    {
      const std::size_t j = first + i;
      double ahead = 0;
      double behind = 0;
      double sum = 0;
      for (std::size_t r = 1; r <= PaddedSlab::reach; ++r)
      {
        ahead += resistances[j + (r - 1) * stride];
        behind += resistances[j - r * stride];
        // Both pairs by one division.
        sum += weights[r - 1] *
               ((u[j + r * stride] - u[j]) * behind + (u[j - r * stride] - u[j]) * ahead) /
               (ahead * behind);
      }
      values[i] = sum;
    }
  }
}

Array<double> at_neighbours(const Array<double> &values, const Grid &grid, unsigned axis, int step,
                            bool wraps, const Communicator &ranks)
{
  const auto n = static_cast<long>(grid.axis(axis).points);
  const auto neighbour = [&](unsigned a, std::size_t j)
  {
    const long next = static_cast<long>(j) + step;
    const long kept = wraps ? (next + n) % n : std::clamp(next, 0L, n - 1);
    return PointWeights{{a == axis ? static_cast<std::size_t>(kept) : j, 1}};
  };
  return resampled(values, grid, grid, 1, ranks, neighbour);
}
} // namespace tgm
