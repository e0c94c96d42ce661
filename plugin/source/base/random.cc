#include "base/random.h"

#include <algorithm>
#include <cstring>

namespace tgm
{
namespace
{
// The output function of SplitMix64.
std::uint64_t scramble(std::uint64_t bits)
{
  bits = (bits ^ bits >> 30U) * 0xBF58476D1CE4E5B9U;
  bits = (bits ^ bits >> 27U) * 0x94D049BB133111EBU;
  return bits ^ bits >> 31U;
}

// In [0, 1). It needs no earlier number, so any rank can draw any.
double uniform_number(std::uint64_t stream, std::uint64_t index)
{
  return static_cast<double>(scramble(stream + (index + 1) * 0x9E3779B97F4A7C15U) >> 11U) * 0x1p-53;
}
} // namespace

double noise_value(double seed, std::uint64_t index)
{
  std::uint64_t stream = 0;
  std::memcpy(&stream, &seed, sizeof stream);
  return 2 * uniform_number(scramble(stream), index) - 1;
}

Array<double> noise_values(const Slab &slab, double seed)
{
  const std::size_t first = slab.first_point();
  Array<double> values(slab.size());
  for (std::size_t k = 0; k < values.size(); ++k)
    values[k] = noise_value(seed, first + k);
  return values;
}

std::uint64_t substream(std::uint64_t stream, std::uint64_t part)
{
  return scramble(scramble(stream + 1) + part);
}

// By Box and Muller.
double normal_number(std::uint64_t stream, std::uint64_t index)
{
  return std::sqrt(-2 * std::log(1 - uniform_number(stream, 2 * index))) *
         std::cos(2 * pi * uniform_number(stream, 2 * index + 1));
}

std::vector<double> sketch(const PointShare &points, const Array<double> &values, unsigned width,
                           std::size_t length, const Communicator &ranks)
{
  const std::size_t n_values = points.total * width;
  const std::size_t first = points.first * width;
  const double weight = 1 / std::sqrt(static_cast<double>(points.total));
  std::vector<double> sums(std::min(length, n_values));
  for (std::size_t k = 0; k < values.size(); ++k)
  {
    const std::uint64_t bits = scramble(first + k + 1);
    const std::size_t place = n_values <= length ? first + k : (bits >> 32U) * length >> 32U;
    sums[place] += (1 - 2 * static_cast<double>(bits & 1U)) * weight * values[k];
  }
  ranks.sum(sums.data(), sums.size());
  return sums;
}
} // namespace tgm
