#include "integrators/noise_path.h"

#include "base/random.h"

namespace tgm
{
namespace
{
constexpr std::uint64_t n_leaves = 1U << 20U;
// Any other time is followed down to this many leaves. From there its noise is right in
// distribution, but is no part of the path.
constexpr std::uint64_t coarse_leaves = 1U << 10U;
// Of a leaf. It allows for the rounding of the time.
constexpr double leaf_rounding = 0.01;
constexpr std::size_t most_laws = 48;
} // namespace

NoisePath::NoisePath(ModeSystem given, std::vector<Parity> parities, const Space &space,
                     bool is_uniform, std::uint64_t stream)
  : system(std::move(given)), parities(std::move(parities)), space(space), transform(space),
    is_uniform(is_uniform), stream(stream), deviations(space.slab.size(), 1.)
{
  for (std::size_t k = 0; k < deviations.size() && !is_uniform; ++k)
  {
    std::size_t rest = space.slab.first_point() + k;
    for (unsigned a = 0; a < space.grid().dimension(); ++a)
    {
      const Axis &axis = space.grid().axis(a);
      deviations[k] /= std::sqrt((axis.upper - axis.lower) * mean_weight(axis, rest % axis.points));
      rest /= axis.points;
    }
  }
}

NoisePath::Place NoisePath::place_in(const NumberedStep &step, double time)
{
  const double leaves = time == step.end ? n_leaves : (time - step.start) / step.size * n_leaves;
  if (std::abs(leaves - std::round(leaves)) < leaf_rounding || leaves > n_leaves)
    return {std::min<std::uint64_t>(std::llround(leaves), n_leaves), 0};
  const std::uint64_t whole = std::uint64_t(leaves) / coarse_leaves * coarse_leaves;
  return {whole, (leaves - static_cast<double>(whole)) / n_leaves * step.size};
}

const NoiseLaw &NoisePath::law(double h)
{
  return laws.try_emplace(h, system, h).first->second;
}

void NoisePath::add_product(const std::vector<Complex> &table, const Spectra &in, Spectra &out,
                            double factor) const
{
  out.resize(system.size);
  add_block_products(system, table.data(), std::size_t(system.size) * system.size, in, out, factor);
}

// An X(h) that is independent of all others.
Spectra NoisePath::draw(double h, std::uint64_t key)
{
  Spectra normals(system.size);
  Array<double> values(space.n_values(), 0.);
  for (unsigned c = 0; c < system.size; ++c)
  {
    const std::uint64_t own = substream(key, c);
    const double uniform = normal_number(own, 0);
    parallel_for(space.threads, deviations.size(), 40,
                 [&](std::size_t begin, std::size_t end, unsigned /*worker*/)
                 {
                   for (std::size_t k = begin; k < end; ++k)
                     values[k * space.width()] =
                       is_uniform
                         ? uniform
                         : deviations[k] * normal_number(own, space.slab.first_point() + k);
                 });
    transform.forward(values.data(), normals[c], parities[c]);
  }
  Spectra drawn;
  add_product(law(h).roots, normals, drawn);
  return drawn;
}

// Two free draws X1 and X2 for the halves of a span fit its known X once X1 gains
// gain (X - exp(hA) X1 - X2). The second half then has what is left of X.
const Spectra &NoisePath::since_start(const NumberedStep &step, Place place)
{
  const auto key = std::tuple(step.number, step.size, place.leaves, place.rest);
  if (std::exchange(last_key, key) == key)
    return last;
  const auto key_of = [&](std::uint64_t node, unsigned kind)
  { return substream(substream(stream, std::uint64_t(step.number)), 4 * node + kind); };
  const auto go_on = [&](double h, Spectra added)
  {
    add_product(law(h).propagators, last, added);
    last = std::move(added);
  };
  last.assign(system.size, {});
  double h = step.size / 2;
  if (const auto own = std::pair(h, key_of(2, 0)); std::exchange(key_of_half, own) != own)
    first_half = draw(h, own.second);
  const bool is_late = place.leaves >= n_leaves / 2;
  if (is_late)
    last = first_half;
  Spectra of_span = !is_late                      ? first_half
                    : place.leaves > n_leaves / 2 ? draw(h, key_of(3, 0))
                                                  : Spectra();
  if (place.leaves == n_leaves)
  {
    go_on(h, std::move(of_span));
    return last;
  }
  for (std::uint64_t half = n_leaves / 4, node = is_late ? 3 : 2; place.leaves % (2 * half) != 0;)
  {
    h /= 2;
    Spectra first = draw(h, key_of(node, 1));
    Spectra miss = draw(h, key_of(node, 2));
    add_product(law(h).propagators, first, miss);
    add_product(law(h).gains, of_span, first);
    add_product(law(h).gains, miss, first, -1);
    const bool passes_first = (place.leaves & half) != 0;
    if (passes_first)
    {
      add_product(law(h).propagators, first, of_span, -1);
      go_on(h, std::move(first));
    }
    else
      of_span = std::move(first);
    node = 2 * node + (passes_first ? 1 : 0);
    if ((half /= 2) == 0)
      break;
  }
  if (place.rest > 0)
    go_on(place.rest, draw(place.rest, key_of(place.leaves, 3)));
  return last;
}

Spectra NoisePath::increment(const NumberedStep &step, double from, double to)
{
  if (laws.size() > most_laws)
    laws.clear();
  const Place first = place_in(step, from);
  const Place second = place_in(step, to);
  if (first.leaves == 0 && first.rest == 0)
    return since_start(step, second);
  const Spectra before = since_start(step, first);
  Spectra gained = since_start(step, second);
  subtract_propagated(step, from, to, before, gained);
  return gained;
}

void NoisePath::subtract_propagated(const NumberedStep &step, double from, double to,
                                    const Spectra &x, Spectra &sum)
{
  const Place first = place_in(step, from);
  const Place second = place_in(step, to);
  const double h = step.size * static_cast<double>(second.leaves - first.leaves) / n_leaves +
                   (second.rest - first.rest);
  add_product(law(h).propagators, x, sum, -1);
}
} // namespace tgm
