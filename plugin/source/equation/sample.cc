#include "equation/sample.h"

#include "equation/grid_evaluator.h"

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

Array<double> sample_noise(const Space &space, double seed)
{
  std::uint64_t stream = 0;
  std::memcpy(&stream, &seed, sizeof stream);
  stream = scramble(stream);
  Array<double> values(space.n_values(), 0.);
  for (std::size_t k = 0; k < space.slab.size(); ++k)
  {
    const std::uint64_t bits =
      scramble(stream + (space.slab.first_point() + k + 1) * 0x9E3779B97F4A7C15U);
    values[k * space.width()] = static_cast<double>(bits >> 11U) * 0x1p-52 - 1;
  }
  return values;
}
} // namespace

Array<double> sample(const Space &space, const Expr &expression, double time)
{
  if (expression->op == Op::noise)
    return sample_noise(space, expression->value.real());
  Array<double> values;
  GridEvaluator(space, {expression}, Outcome::values, {}).values(time, values);
  return values;
}
} // namespace tgm
