#include "green/separable_forcing.h"

#include "base/invariant.h"
#include "base/parallel.h"
#include "base/simd.h"

#include <array>

namespace tgm
{
namespace
{
// Blocks that are stepped side by side, in SIMD lanes and within the first-level cache.
constexpr std::size_t most_lanes = 32;

// One step of state <- matrix * (state, amplitudes) in each lane. The matrix is row-major.
TGM_KERNEL void step_lanes(std::size_t n_rows, std::size_t n_amplitudes, const double *matrix,
                           const double *amplitudes, const double *state, double *next)
{
  for (std::size_t row = 0; row < n_rows; ++row)
  {
    std::array<double, most_lanes> sum;
#pragma GCC unroll 32
    for (std::size_t lane = 0; lane < most_lanes; ++lane)
      sum[lane] = 0;
    for (std::size_t column = 0; column < n_rows; ++column, matrix += most_lanes)
    {
#pragma GCC unroll 32
      for (std::size_t lane = 0; lane < most_lanes; ++lane)
        sum[lane] += matrix[lane] * state[column * most_lanes + lane];
    }
    for (std::size_t column = 0; column < n_amplitudes; ++column, matrix += most_lanes)
    {
#pragma GCC unroll 32
      for (std::size_t lane = 0; lane < most_lanes; ++lane)
        sum[lane] += matrix[lane] * amplitudes[column];
    }
#pragma GCC unroll 32
    for (std::size_t lane = 0; lane < most_lanes; ++lane)
      next[row * most_lanes + lane] = sum[lane];
  }
}

// The terms of a real factor come in conjugate pairs, of which one stands for both.
void drop_conjugates(std::vector<ExponentialTerm> &terms)
{
  terms.erase(std::remove_if(terms.begin(), terms.end(),
                             [](const ExponentialTerm &term) { return term.rate.imag() < 0; }),
              terms.end());
  for (ExponentialTerm &term : terms)
    if (term.rate.imag() > 0)
      term.coefficient *= 2;
}
} // namespace

SeparableForcing::SeparableForcing(const ModeSystem &system, std::vector<SeparableSource> separable,
                                   WeightCache &cache, unsigned threads)
  : system(system), nodes(cache.tableau().nodes), result_row(cache.result_row()), threads(threads)
{
  set_sources(std::move(separable), cache);
}

void SeparableForcing::set_sources(std::vector<SeparableSource> separable, WeightCache &cache)
{
  sources.clear();
  n_amplitudes_ = 0;
  for (SeparableSource &source : separable)
  {
    TGM_INVARIANT(cache.tableau().stages.empty(), "stages have no weights for separable sources");
    sources.push_back({std::move(source), {}, {}, {}});
    link(sources.back(), cache);
  }
}

// A source's amplitudes are its samples at the nodes, then one for each exact column.
void SeparableForcing::link(Source &source, WeightCache &cache)
{
  if (source.factor.sampled)
  {
    for (const RowLayout::Sample &sample : cache.layout(cache.result_row()).samples)
      source.result_links.push_back(
        {sample.first_column + source.input, n_amplitudes_ + sample.node});
    for (const RowLayout::Sample &sample : cache.layout(cache.error_row()).samples)
      source.error_links.push_back(
        {sample.first_column + source.input, n_amplitudes_ + sample.node});
    n_amplitudes_ += nodes.size();
  }
  std::vector<ExponentialTerm> &terms = source.factor.exact;
  if (system.real)
    drop_conjugates(terms);
  std::stable_sort(terms.begin(), terms.end(),
                   [](const auto &a, const auto &b) { return a.power > b.power; });
  for (const ExponentialTerm &term : terms)
    if (std::none_of(source.exact_columns.begin(), source.exact_columns.end(),
                     [&](const ExactColumns &columns) { return columns.rate == term.rate; }))
    {
      const ExactColumns columns = cache.reserve_exact(source.input, term.rate, term.power + 1);
      source.exact_columns.push_back(columns);
      const unsigned width = system.real && term.rate.imag() != 0 ? 2 : 1;
      for (unsigned i = 0; i < width * columns.n_powers; ++i)
        source.result_links.push_back({columns.first_column + i, n_amplitudes_++});
    }
}

void SeparableForcing::sample(double time, Step step, Complex *amplitudes,
                              std::optional<double> origin, double shift) const
{
  for (const Source &source : sources)
  {
    if (source.factor.sampled)
      for (const double node : nodes)
        *amplitudes++ = source.factor.sampled(time_of_node(node, time + shift, step, origin));
    // (age + s)^p exp(a (age + s)), expanded in powers of s.
    const double age = time - source.factor.origin;
    for (const ExactColumns &columns : source.exact_columns)
    {
      const Complex growth = std::exp(columns.rate * age);
      for (unsigned j = 0; j < columns.n_powers; ++j)
      {
        Complex sum = 0;
        for (const ExponentialTerm &term : source.factor.exact)
          if (term.rate == columns.rate && term.power >= j)
          {
            double binomial = 1;
            for (unsigned k = 1; k + j <= term.power; ++k)
              binomial *= age * (j + k) / k;
            sum += binomial * term.coefficient;
          }
        sum *= growth;
        *amplitudes++ = sum;
        if (system.real && columns.rate.imag() != 0)
          *amplitudes++ = -sum.imag();
      }
    }
  }
}

void SeparableForcing::respond(const StepWeights &weights, std::size_t row,
                               const Complex *amplitudes)
{
  if (sources.empty())
    return;
  const BlockTable &table = weights.rows[row];
  responses.reinit(system, sources.size());
  const auto find_response = [&](std::size_t block, const Source &source, double *response)
  {
    for (unsigned i = 0; i < system.size; ++i)
    {
      Complex entry = 0;
      for (const Link &link : row == result_row ? source.result_links : source.error_links)
      {
        const double *weight = table.column(block, link.column);
        entry += system.real
                   ? weight[i] * amplitudes[link.amplitude].real()
                   : times({weight[2 * i], weight[2 * i + 1]}, amplitudes[link.amplitude]);
      }
      *response++ = entry.real();
      if (!system.real)
        *response++ = entry.imag();
    }
  };
  parallel_for(threads, system.n_blocks(), system.size * n_amplitudes_,
               [&](std::size_t begin, std::size_t end, unsigned /*worker*/)
               {
                 for (std::size_t block = begin; block < end; ++block)
                   for (std::size_t s = 0; s < sources.size(); ++s)
                     find_response(block, sources[s], responses.column(block, s));
               });
}

void SeparableForcing::add_responses(unsigned input, Combination &sum) const
{
  for (std::size_t s = 0; s < sources.size(); ++s)
    if (sources[s].input == input)
      sum.add(responses, s, sources[s].shape);
}

void SeparableForcing::start_history(BlockTable &history, bool with_propagator) const
{
  history.reinit(system, (with_propagator ? system.size : 0) + sources.size());
  std::fill(history.values.begin(), history.values.end(), 0.);
  for (std::size_t block = 0; with_propagator && block < system.n_blocks(); ++block)
    for (unsigned i = 0; i < system.size; ++i)
      history.column(block, i)[system.real ? i : 2 * i] = 1;
}

// A complex block is stepped as the real one of twice the size.
void SeparableForcing::extend_tile(BlockTable &history, const BlockTable &weights,
                                   std::size_t first_block, const Complex *amplitudes,
                                   std::size_t n_steps, double *workspace) const
{
  const std::size_t parts = system.real ? 1 : 2;
  const std::size_t n_rows = parts * system.size;
  const std::size_t n_lanes = std::min(most_lanes, system.n_blocks() - first_block);
  const std::size_t first_response = history.n_columns() - sources.size();
  const std::vector<Link> unforced;
  for (std::size_t column = 0; column < history.n_columns(); ++column)
  {
    const std::vector<Link> &links =
      column < first_response ? unforced : sources[column - first_response].result_links;
    const std::size_t width = n_rows + parts * links.size();
    double *state = workspace;
    double *next = state + n_rows * most_lanes;
    double *matrix = next + n_rows * most_lanes;
    double *factors = matrix + n_rows * width * most_lanes;
    for (std::size_t lane = 0; lane < most_lanes; ++lane)
    {
      const std::size_t block = first_block + std::min(lane, n_lanes - 1);
      for (std::size_t row = 0; row < n_rows; ++row)
        state[row * most_lanes + lane] = history.column(block, column)[row];
      for (std::size_t c = 0; c < system.size + links.size(); ++c)
      {
        const double *entries =
          weights.column(block, c < system.size ? c : links[c - system.size].column);
        for (std::size_t row = 0; row < n_rows; ++row)
        {
          double *entry = &matrix[(row * width + parts * c) * most_lanes + lane];
          entry[0] = entries[row];
          if (parts == 2)
            entry[most_lanes] = row % 2 == 0 ? -entries[row + 1] : entries[row - 1];
        }
      }
    }
    for (std::size_t step = 0; step < n_steps; ++step)
    {
      for (std::size_t l = 0; l < links.size(); ++l)
        for (std::size_t part = 0; part < parts; ++part)
          factors[parts * l + part] =
            as_doubles(amplitudes)[2 * (step * n_amplitudes_ + links[l].amplitude) + part];
      in_simd<step_lanes>(n_rows, width - n_rows, matrix, factors, state, next);
      std::swap(state, next);
    }
    for (std::size_t lane = 0; lane < n_lanes; ++lane)
      for (std::size_t row = 0; row < n_rows; ++row)
        history.column(first_block + lane, column)[row] = state[row * most_lanes + lane];
  }
}

void SeparableForcing::extend_history(BlockTable &history, const StepWeights &weights,
                                      const Complex *amplitudes, std::size_t n_steps)
{
  const std::size_t n_rows = 2 * system.size;
  const std::size_t workspace = (n_rows + 1) * (n_rows + 2 * n_amplitudes_ + 2) * most_lanes;
  workspaces.resize(threads * workspace);
  parallel_for(threads, (system.n_blocks() + most_lanes - 1) / most_lanes,
               (n_steps + 10) * history.stride() * most_lanes / 4,
               [&](std::size_t begin, std::size_t end, unsigned worker)
               {
                 const FlushSubnormals flush;
                 for (std::size_t tile = begin; tile < end; ++tile)
                   extend_tile(history, weights.rows[result_row], tile * most_lanes, amplitudes,
                               n_steps, &workspaces[worker * workspace]);
               });
}

void SeparableForcing::add_history(const BlockTable &history, const Spectra &start,
                                   Combination &sum) const
{
  const std::size_t first_response = history.n_columns() - sources.size();
  for (std::size_t column = 0; column < history.n_columns(); ++column)
    sum.add(history, column,
            column < first_response ? start[column] : sources[column - first_response].shape);
}
} // namespace tgm
