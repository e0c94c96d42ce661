#include "stepper/systems/reduced_sum.h"

#include <tgm/exceptions.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace tgm::stepper
{
namespace
{
// Each halves the logarithm of an imbalance, so these even out any that a double can hold.
constexpr int n_equilibrating_sweeps = 40;
// Below this part of the diagonal, a coupling sways neither a pivot nor a coarse grid.
constexpr double weak_coupling = 1e-3;

// The entries are numbered rank after rank. A free one is labelled by its number, and a constrained
// one by -1 less its number.
using Label = std::int64_t;

Index number_of(Label label)
{
  return label < 0 ? -1 - label : label;
}

struct Triplet
{
  Label row, column;
  double value;
};

class Labels
{
public:
  Labels(const std::vector<ScaledMatrix> &matrices, const ConstrainedDofs &dofs)
    : ranks(dofs.communicator()), owned(dofs.owned()), firsts(ranks.gather(owned.size())),
      lowest(owned.empty() ? 0 : owned.front()),
      is_contiguous(owned.empty() || owned.back() - lowest + 1 == owned.size())
  {
    firsts.push_back(0);
    std::exclusive_scan(firsts.begin(), firsts.end(), firsts.begin(), Index(0));
    const Components &components = dofs.components();
    for (std::size_t i = 0; i < owned.size(); ++i)
    {
      const auto number = static_cast<double>(first() + i);
      own.push_back(components.of_entries()[i] < components.n_components() ? number : -1 - number);
    }
    for (const ScaledMatrix &matrix : matrices)
      for (const Index column : matrix.rows->columns)
        if (find_owned(column) == owned.size())
          ghosts.push_back(column);
    std::sort(ghosts.begin(), ghosts.end());
    ghosts.erase(std::unique(ghosts.begin(), ghosts.end()), ghosts.end());
    const Exchange exchange(ranks, owned, ghosts);
    if (!exchange.is_complete())
      throw InputError("A matrix has columns that the vectors do not have.");
    exchange.fetch(own, of_ghosts);
  }

  Index first() const { return firsts[ranks.rank()]; }
  Index size() const { return firsts.back(); }

  // That of a position in the application's vectors.
  Label of(Index index) const
  {
    const std::size_t entry = find_owned(index);
    if (entry < owned.size())
      return static_cast<Label>(own[entry]);
    const auto ghost = std::lower_bound(ghosts.begin(), ghosts.end(), index);
    return static_cast<Label>(of_ghosts[ghost - ghosts.begin()]);
  }

  std::size_t owner(Label label) const
  {
    return std::upper_bound(firsts.begin(), firsts.end(), number_of(label)) - firsts.begin() - 1;
  }

  Entries own;

private:
  std::size_t find_owned(Index index) const
  {
    return is_contiguous ? std::min<Index>(index - lowest, owned.size()) : search_owned(index);
  }

  std::size_t search_owned(Index index) const
  {
    const auto found = std::lower_bound(owned.begin(), owned.end(), index);
    return found != owned.end() && *found == index ? found - owned.begin() : owned.size();
  }

  const Communicator &ranks;
  const std::vector<Index> &owned;
  std::vector<Index> firsts;
  Index lowest;
  bool is_contiguous;
  std::vector<Index> ghosts;
  Entries of_ghosts;
};

// Sends each triplet to the owner of its column if that is constrained, and else of its row.
std::vector<Triplet> deliver(std::vector<Triplet> triplets, const Labels &labels,
                             const Communicator &ranks)
{
  if (ranks.size() == 1)
    return triplets;
  const auto receiver = [&](const Triplet &t)
  { return labels.owner(t.column < 0 ? t.column : t.row); };
  std::stable_sort(triplets.begin(), triplets.end(),
                   [&](const Triplet &a, const Triplet &b) { return receiver(a) < receiver(b); });
  Communicator::Counts n_sent(ranks.size(), 0);
  for (const Triplet &triplet : triplets)
    ++n_sent[receiver(triplet)];
  const Communicator::Counts one_each(ranks.size(), 1);
  Communicator::Counts n_received(ranks.size());
  ranks.all_to_all(sizeof(std::size_t), n_sent.data(), one_each, n_received.data(), one_each);
  std::vector<Triplet> received(std::reduce(n_received.begin(), n_received.end()));
  ranks.all_to_all(sizeof(Triplet), triplets.data(), n_sent, received.data(), n_received);
  return received;
}

// What the constrained rows and columns add to this rank's free ones, sorted by row. Only its owner
// knows an entry's constraint, so the matrices' entries travel there.
std::vector<Triplet> condensed_entries(const std::vector<ScaledMatrix> &matrices,
                                       const ConstrainedDofs &dofs, const Labels &labels)
{
  std::vector<Triplet> open;
  for (const auto &[factor, rows, needs_condensing] : matrices)
    for (std::size_t i = 0; needs_condensing && i < labels.own.size(); ++i)
      for (std::size_t k = rows->starts[i]; k < rows->starts[i + 1]; ++k)
      {
        const Triplet entry{static_cast<Label>(labels.own[i]), labels.of(rows->columns[k]),
                            factor * rows->values[k]};
        if (entry.row < 0 || entry.column < 0)
          open.push_back(entry);
      }

  const auto masters = dofs.masters(labels.own);
  std::vector<Triplet> settled;
  while (dofs.communicator().any(!open.empty()))
    for (const Triplet &entry : deliver(std::exchange(open, {}), labels, dofs.communicator()))
    {
      if (entry.row >= 0 && entry.column >= 0)
      {
        settled.push_back(entry);
        continue;
      }
      Label Triplet::*const constrained = entry.column < 0 ? &Triplet::column : &Triplet::row;
      const auto line = masters.find(number_of(entry.*constrained) - labels.first());
      if (line == masters.end())
        continue;
      for (const auto &[weight, label] : line->second)
      {
        Triplet &share = open.emplace_back(entry);
        share.*constrained = static_cast<Label>(label);
        share.value *= weight;
      }
    }
  std::stable_sort(settled.begin(), settled.end(),
                   [](const Triplet &a, const Triplet &b) { return a.row < b.row; });
  return settled;
}

// Sums the entries of one row after the other.
class RowBuilder
{
public:
  RowBuilder(Index first, std::size_t n) : first(first), sums(n, 0.), is_used(n, 0) {}

  void add(Index column, double value)
  {
    const Index place = column - first;
    if (place >= sums.size())
      ghosts[column] += value;
    else
    {
      sums[place] += value;
      if (std::exchange(is_used[place], 1) == 0)
        used.push_back(place);
    }
  }

  // The first column that was added comes first.
  void append_to(SparseRows &rows)
  {
    std::size_t k = rows.values.size();
    rows.starts.push_back(k + used.size() + ghosts.size());
    rows.columns.resize(rows.starts.back());
    rows.values.resize(rows.starts.back());
    for (const Index place : used)
    {
      rows.columns[k] = static_cast<unsigned>(first + place);
      rows.values[k++] = std::exchange(sums[place], 0);
      is_used[place] = 0;
    }
    for (const auto &[column, value] : ghosts)
    {
      rows.columns[k] = static_cast<unsigned>(column);
      rows.values[k++] = value;
    }
    used.clear();
    ghosts.clear();
  }

private:
  Index first;
  // For this rank's own columns.
  Entries sums;
  std::vector<int> is_used;
  std::vector<Index> used;
  std::map<Index, double> ghosts;
};

// Matrices usually share their pattern.
bool have_same_columns(const std::vector<ScaledMatrix> &matrices, std::size_t i)
{
  const auto at = [](const ScaledMatrix &matrix, std::size_t row)
  { return matrix.rows->columns.data() + matrix.rows->starts[row]; };
  return std::all_of(matrices.begin() + 1, matrices.end(),
                     [&](const ScaledMatrix &other) {
                       return std::equal(at(other, i), at(other, i + 1), at(matrices[0], i),
                                         at(matrices[0], i + 1));
                     });
}

// The sum of their free row i then needs no search. Its diagonal comes first.
void append_alike(const std::vector<ScaledMatrix> &matrices, const Labels &labels, std::size_t i,
                  SparseRows &sum)
{
  const SparseRows &pattern = *matrices[0].rows;
  const std::size_t n = pattern.starts[i + 1] - pattern.starts[i];
  const std::size_t diagonal = sum.values.size();
  const auto row = static_cast<unsigned>(labels.own[i]);
  sum.columns.resize(diagonal + n + 1, row);
  sum.values.resize(diagonal + n + 1, 0.);
  std::size_t end = diagonal + 1;
  for (std::size_t k = 0; k < n; ++k)
    if (const Label column = labels.of(pattern.columns[pattern.starts[i] + k]); column >= 0)
    {
      double value = 0;
      for (const ScaledMatrix &matrix : matrices)
        value += matrix.factor * matrix.rows->values[matrix.rows->starts[i] + k];
      const std::size_t place = column == row ? diagonal : end++;
      sum.columns[place] = static_cast<unsigned>(column);
      sum.values[place] = value;
    }
  sum.columns.resize(end);
  sum.values.resize(end);
  sum.starts.push_back(end);
}
} // namespace

SplitMatrix reduced_sum(const std::vector<ScaledMatrix> &matrices, const ConstrainedDofs &dofs)
{
  const Labels labels(matrices, dofs);
  const std::vector<Triplet> condensed = condensed_entries(matrices, dofs, labels);
  SplitMatrix sum{{},
                  labels.first(),
                  labels.size(),
                  dofs.components().of_entries(),
                  dofs.components().n_components()};
  sum.rows.columns.reserve(matrices[0].rows->columns.size() + labels.own.size());
  sum.rows.values.reserve(sum.rows.columns.capacity());
  RowBuilder builder(sum.first_row, labels.own.size());
  auto next = condensed.begin();
  for (std::size_t i = 0; i < labels.own.size(); ++i)
  {
    const auto row = static_cast<Label>(labels.own[i]);
    if (row >= 0 && (next == condensed.end() || next->row != row) && have_same_columns(matrices, i))
    {
      append_alike(matrices, labels, i, sum.rows);
      continue;
    }
    builder.add(number_of(row), row < 0 ? 1 : 0);
    for (const ScaledMatrix &matrix : matrices)
      for (std::size_t k = matrix.rows->starts[i]; row >= 0 && k < matrix.rows->starts[i + 1]; ++k)
        if (const Label column = labels.of(matrix.rows->columns[k]); column >= 0)
          builder.add(column, matrix.factor * matrix.rows->values[k]);
    for (; next != condensed.end() && next->row == row; ++next)
      builder.add(next->column, next->value);
    builder.append_to(sum.rows);
  }
  return sum;
}

namespace
{
// Units alone can make a coupling as large as the diagonal, and its mirror image tiny. So each
// component is given the unit in which it feels the others as much as they feel it.
void balance_couplings(const Entries &blocks, Entries &left, Entries &right)
{
  const std::size_t n = left.size();
  for (std::size_t c = 0; c < n; ++c)
  {
    double in_row = weak_coupling;
    double in_column = weak_coupling;
    for (std::size_t d = 0; d < n; ++d)
      if (d != c)
      {
        in_row = std::max(in_row, left[c] * right[d] * blocks[c * n + d]);
        in_column = std::max(in_column, left[d] * right[c] * blocks[d * n + c]);
      }
    left[c] *= std::sqrt(in_column / in_row);
    right[c] /= std::sqrt(in_column / in_row);
  }
}
} // namespace

// Ruiz's iteration on the largest entry of each block. The factors are powers of two.
Equilibration equilibrate(SplitMatrix &matrix, const Components &components)
{
  const std::size_t n = components.n_components();
  if (n == 1)
    return {};
  SparseRows &rows = matrix.rows;
  std::vector<Index> numbers(matrix.components.size());
  std::iota(numbers.begin(), numbers.end(), matrix.first_row);
  Entries of_columns;
  Exchange(components.communicator(), numbers, {rows.columns.begin(), rows.columns.end()})
    .fetch({matrix.components.begin(), matrix.components.end()}, of_columns);
  const auto for_each_free_entry = [&](const auto &visit)
  {
    for (std::size_t i = 0; i < numbers.size(); ++i)
      for (std::size_t k = rows.starts[i]; matrix.components[i] < n && k < rows.starts[i + 1]; ++k)
        visit(matrix.components[i], static_cast<std::size_t>(of_columns[k]), rows.values[k]);
  };

  Entries blocks(n * n, 0.);
  for_each_free_entry([&](std::size_t c, std::size_t d, double value)
                      { blocks[c * n + d] = std::max(blocks[c * n + d], std::abs(value)); });
  for (double &block : blocks)
    block = components.communicator().max(block);
  Entries left(n, 1.);
  Entries right(n, 1.);
  for (int sweep = 0; sweep < n_equilibrating_sweeps; ++sweep)
  {
    Entries in_row(n, 0.);
    Entries in_column(n, 0.);
    for (std::size_t c = 0; c < n; ++c)
      for (std::size_t d = 0; d < n; ++d)
      {
        const double block = left[c] * right[d] * blocks[c * n + d];
        in_row[c] = std::max(in_row[c], block);
        in_column[d] = std::max(in_column[d], block);
      }
    for (std::size_t c = 0; c < n; ++c)
    {
      left[c] /= in_row[c] > 0 ? std::sqrt(in_row[c]) : 1;
      right[c] /= in_column[c] > 0 ? std::sqrt(in_column[c]) : 1;
    }
    balance_couplings(blocks, left, right);
  }
  for (Entries *factors : {&left, &right})
    for (double &factor : *factors)
      factor = std::exp2(std::round(std::log2(factor)));
  for_each_free_entry([&](std::size_t c, std::size_t d, double &value)
                      { value *= left[c] * right[d]; });
  return {components.spread(left), components.spread(right)};
}
} // namespace tgm::stepper
