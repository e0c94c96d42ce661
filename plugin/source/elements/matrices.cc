#include "elements/assembly.h"

#include "analysis/pointwise.h"
#include "base/text.h"
#include "elements/point_values.h"
#include "lanes/kernels.h"

namespace tgm::elements
{
namespace
{
// A real coefficient between a slope of the test function and one of the field.
struct Entry
{
  unsigned test_slope, trial_slope;
  std::size_t result; // of the integrands
  double sign;
};

// The time derivative, and the real fields.
using BlockKey = std::pair<unsigned, SemiDiscrete::Coupling>;

struct Blocks
{
  std::vector<Expr> coefficients;
  std::map<BlockKey, std::vector<Entry>> entries;
};

Blocks blocks_of(const WeakTerms &linear, unsigned width)
{
  Blocks blocks;
  for (const WeakTerm &term : linear)
    for (const Expr &unknown : unknowns_in(term.factor))
    {
      const Expr coefficient = coefficient_of(unknown, term.factor);
      const bool is_imaginary = is_constant(coefficient) && coefficient->value.real() == 0;
      const Expr &own = field_of(unknown);
      const unsigned slope = unknown->op == Op::field ? 0 : 1 + axis_of_slope(*unknown);
      // (a + i b)(x + i y) = a x - b y + i (b x + a y)
      for (unsigned row = 0; row < width; ++row)
        for (unsigned column = 0; column < width; ++column)
          if (row == column ? !is_imaginary : coefficient->complex)
            blocks.entries[{own->time_order, {term.row * width + row, own->index * width + column}}]
              .push_back({term.slope, slope, blocks.coefficients.size() * width + (row ^ column),
                          row < column ? -1. : 1.});
      blocks.coefficients.push_back(coefficient);
    }
  return blocks;
}

// Sums one block of each cell in a batch.
class BlockIntegrator
{
public:
  BlockIntegrator(Patch &patch, const SemiDiscrete::BlockSink &sink)
    : patch(patch), sink(sink), n_slopes(1 + patch.mesh.dimension())
  {
  }

  void add(const BlockKey &key, const std::vector<Entry> &entries, Range batch,
           const Patch::Geometry &geometry, const std::vector<Array<double>> &results)
  {
    weigh(entries, geometry, results);
    const MeshOptions &options = patch.mesh.options;
    const Array<double> &tests = patch.table(options.degrees[key.second.first / options.width]);
    const Array<double> &trials = patch.table(options.degrees[key.second.second / options.width]);
    const std::size_t n_points = patch.n_points();
    const std::size_t n_rows = tests.size() / (n_slopes * n_points);
    const std::size_t n_columns = trials.size() / (n_slopes * n_points);
    const unsigned first = is_used(0) ? 0 : 1;
    const unsigned end = is_used(1) ? n_slopes : 1;
    block.resize(n_rows * n_columns);
    for (std::size_t c = 0; c < batch.size; ++c)
    {
      weighted.assign((end - first) * n_points * n_columns, 0.);
      for (unsigned test = first; test < end; ++test)
        for (unsigned trial = 0; trial < n_slopes; ++trial)
          for (std::size_t q = 0; q < n_points && !weights[test][trial].empty(); ++q)
          {
            const double weight = weights[test][trial][q * batch.size + c];
            const double *from = &trials[(trial * n_points + q) * n_columns];
            double *to = &weighted[((test - first) * n_points + q) * n_columns];
#pragma omp simd
            for (std::size_t j = 0; j < n_columns; ++j)
              to[j] += weight * from[j];
          }
      lanes::kernels().multiply_matrices({n_rows, (end - first) * n_points, n_columns,
                                          &tests[first * n_points * n_rows], 1, n_rows,
                                          weighted.data(), n_columns, block.data(), n_columns});
      sink(key.first, key.second, patch.cells[batch.begin + c], block.data());
    }
  }

private:
  bool is_used(unsigned test) const
  {
    return !weights[test][0].empty() || !weights[test][1].empty();
  }

  // The coefficients between slopes along the reference axes, with the rule's weights.
  void weigh(const std::vector<Entry> &entries, const Patch::Geometry &geometry,
             const std::vector<Array<double>> &results)
  {
    for (auto &row : weights)
      for (Array<double> &values : row)
        values.clear();
    const std::size_t n = geometry.weights.size();
    ones.resize(n, 1.);
    const auto reference_slopes = [&](unsigned slope) {
      return slope == 0 ? Range{0, 1} : Range{1, n_slopes - 1};
    };
    const auto chain = [&](std::size_t reference, unsigned slope) -> const Array<double> &
    { return slope == 0 ? ones : geometry.inverse[reference - 1][slope - 1]; };
    for (const Entry &entry : entries)
    {
      const Range tests = reference_slopes(entry.test_slope);
      const Range trials = reference_slopes(entry.trial_slope);
      for (std::size_t test = tests.begin; test < tests.end(); ++test)
        for (std::size_t trial = trials.begin; trial < trials.end(); ++trial)
        {
          const Array<double> &left = chain(test, entry.test_slope);
          const Array<double> &right = chain(trial, entry.trial_slope);
          Array<double> &sum = weights[test][trial];
          sum.resize(n, 0.);
          for (std::size_t k = 0; k < n; ++k)
            sum[k] +=
              entry.sign * results[entry.result][k] * geometry.weights[k] * (left[k] * right[k]);
        }
    }
  }

  Patch &patch;
  const SemiDiscrete::BlockSink &sink;
  unsigned n_slopes;
  std::array<std::array<Array<double>, 4>, 4> weights;
  Array<double> ones, weighted, block;
};

void require_finite_coefficients(const Mesh &mesh, const Blocks &blocks,
                                 const Patch::Geometry &geometry,
                                 const std::vector<Array<double>> &results)
{
  for (std::size_t r = 0; r < results.size(); ++r)
    for (std::size_t k = 0; k < results[r].size(); ++k)
      if (!std::isfinite(results[r][k]))
        throw InputError(
          "The coefficient " + quote(to_text(blocks.coefficients[r / mesh.options.width])) +
          " is not finite at " + place_text(geometry.point(k), mesh.dimension()) + ".");
}
} // namespace

std::vector<std::set<SemiDiscrete::Coupling>> couplings_of(const Mesh &mesh,
                                                           const WeakTerms &linear, unsigned order)
{
  std::vector<std::set<SemiDiscrete::Coupling>> couplings(order + 1);
  for (const auto &block : blocks_of(linear, mesh.options.width).entries)
    couplings[block.first.first].insert(block.first.second);
  return couplings;
}

void assemble_matrices(const Mesh &mesh, const WeakTerms &linear,
                       const SemiDiscrete::BlockSink &sink)
{
  for (PatchTerms &own : by_patches(mesh, linear))
  {
    const Blocks blocks = blocks_of(own.terms, mesh.options.width);
    State state;
    add_reductions(mesh, blocks.coefficients, state);
    Integrands integrands(std::move(own.patch), blocks.coefficients, {true, true, true}, false);
    BlockIntegrator integrator(integrands.patch, sink);
    const auto add =
      [&](Range batch, const Patch::Geometry &geometry, const std::vector<Array<double>> &results)
    {
      require_finite_coefficients(mesh, blocks, geometry, results);
      for (const auto &[key, entries] : blocks.entries)
        integrator.add(key, entries, batch, geometry, results);
    };
    mesh.options.ranks.together([&] { integrands.for_each_batch(state, add); });
  }
}
} // namespace tgm::elements
