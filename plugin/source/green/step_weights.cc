#include "green/step_weights.h"

#include "base/invariant.h"
#include "base/parallel.h"
#include "green/phi.h"

namespace tgm
{
namespace
{
constexpr std::size_t most_cached_steps = 64;

std::vector<const Tableau::Row *> all_rows(const Tableau &tableau)
{
  std::vector<const Tableau::Row *> rows;
  rows.reserve(tableau.stages.size() + 2);
  for (const Tableau::Row &stage : tableau.stages)
    rows.push_back(&stage);
  rows.push_back(&tableau.result);
  rows.push_back(&tableau.error);
  return rows;
}

// Fills one block after another of the tables of one step size.
class BlockWeigher
{
public:
  BlockWeigher(const ModeSystem &system, const Tableau &tableau,
               const std::vector<RowLayout> &layouts, const std::vector<ExactColumns> &exact,
               StepWeights &weights)
    : system(system), basis(tableau.basis), rows(all_rows(tableau)), exact(exact), weights(weights),
      phi(system.size, system.n_inputs), square(std::size_t(system.size) * system.size),
      inputs(std::size_t(system.size) * system.n_inputs)
  {
    for (const Tableau::Row *row : rows)
    {
      require(row->state);
      for (const Weight &weight : row->samples)
        require(weight);
    }
    for (const ExactColumns &columns : exact)
      require(1, columns.rate, columns.n_powers);

    for (std::size_t r = 0; r < rows.size(); ++r)
    {
      if (layouts[r].has_state)
        add_sum(rows[r]->state, false, r, 0);
      for (const RowLayout::Sample &sample : layouts[r].samples)
        add_sum(rows[r]->samples[sample.node], true, r, sample.first_column);
    }
  }

  void weigh(std::size_t block)
  {
    for (Functions &f : functions)
      if (basis == TableauBasis::phi)
        phi.evaluate(system.block(block), f.scale * weights.step, f.rate, f.order, f.values.data());
      else
        evaluate_rational(system.block(block), f);
    for (const Sum &sum : sums)
      store(sum, block);
    for (const ExactColumns &columns : exact)
      store_exact(columns, weights.rows[rows.size() - 2].column(block, columns.first_column));
  }

private:
  // F_k(scale Z) [I | B] for k <= order. The phi basis has I for k = 0 only, and B for the others.
  struct Functions
  {
    double scale;
    Complex rate;
    unsigned order;
    std::vector<Complex> values;
  };

  // A weight, with the places of its parts and of its result looked up.
  struct Sum
  {
    std::vector<std::pair<long double, const double *>> parts;
    double factor;
    std::size_t n_entries;
    BlockTable *table;
    std::size_t column;
  };

  std::vector<Functions>::iterator find(double scale, Complex rate)
  {
    return std::find_if(functions.begin(), functions.end(),
                        [&](const Functions &f) { return f.scale == scale && f.rate == rate; });
  }

  void require(double scale, Complex rate, unsigned order)
  {
    if (find(scale, rate) == functions.end())
      functions.push_back({scale, rate, 0, {}});
    Functions &f = *find(scale, rate);
    f.order = std::max(f.order, order);
    f.values.resize((f.order + 1) * system.block_length());
  }

  void require(const Weight &weight)
  {
    for (const Weight::Summand &part : weight.parts)
      require(part.scale, 0, part.order);
  }

  const Complex *values(double scale, Complex rate, unsigned order, bool of_inputs)
  {
    const Complex *first = find(scale, rate)->values.data();
    if (basis == TableauBasis::phi)
      return of_inputs ? first + square + (order - 1) * inputs : first;
    return first + order * (square + inputs) + (of_inputs ? square : 0);
  }

  void evaluate_rational(const Complex *block, Functions &f)
  {
    const unsigned n_columns = system.size + system.n_inputs;
    Complex *power = f.values.data();
    std::fill_n(power, square, 0.);
    for (unsigned i = 0; i < system.size; ++i)
      power[i * (system.size + 1)] = 1;
    std::copy_n(block + square, inputs, power + square);
    matrix.resize(square);
    for (unsigned k = 1; k <= f.order; ++k, power += square + inputs)
    {
      Complex *next = power + square + inputs;
      for (std::size_t i = 0; i < square; ++i)
      {
        const Complex z = f.scale * weights.step * block[i];
        matrix[i] = basis != TableauBasis::resolvent ? z : f.values[i] - z;
      }
      if (basis != TableauBasis::resolvent)
        multiply(system.size, n_columns, matrix.data(), power, next);
      else if (std::copy(power, next, next); !solve(system.size, n_columns, matrix.data(), next))
        std::fill_n(next, square + inputs, std::numeric_limits<double>::infinity());
      for (std::size_t i = 0; basis == TableauBasis::verlet && k == 3 && i < square + inputs;
           i += 2)
        next[i] = 0;
    }
  }

  void add_sum(const Weight &weight, bool of_inputs, std::size_t row, std::size_t column)
  {
    Sum sum{
      {}, of_inputs ? weights.step : 1, of_inputs ? inputs : square, &weights.rows[row], column};
    for (const Weight::Summand &part : weight.parts)
      sum.parts.emplace_back(part.coefficient,
                             as_doubles(values(part.scale, 0, part.order, of_inputs)));
    sums.push_back(std::move(sum));
  }

  void store(const Sum &sum, std::size_t block) const
  {
    double *out = sum.table->column(block, sum.column);
    for (std::size_t i = 0; i < 2 * sum.n_entries; i += system.real ? 2 : 1)
    {
      long double total = 0;
      for (const auto &[coefficient, part] : sum.parts)
        total += coefficient * part[i];
      *out++ = static_cast<double>(sum.factor * total);
    }
  }

  // The response to s^j exp(a s) is j! h^(j+1) psi_(j+1) B.
  void store_exact(const ExactColumns &columns, double *out)
  {
    double factor = weights.step;
    for (unsigned j = 0; j < columns.n_powers; factor *= weights.step * ++j)
    {
      const Complex *psi = values(1, columns.rate, j + 1, true) + columns.input * system.size;
      for (unsigned i = 0; i < system.size; ++i)
      {
        *out++ = factor * psi[i].real();
        if (!system.real)
          *out++ = factor * psi[i].imag();
      }
      for (unsigned i = 0; system.real && columns.rate.imag() != 0 && i < system.size; ++i)
        *out++ = factor * psi[i].imag();
    }
  }

  const ModeSystem &system;
  TableauBasis basis;
  std::vector<const Tableau::Row *> rows;
  const std::vector<ExactColumns> &exact;
  StepWeights &weights;
  PhiFunctions phi;
  std::size_t square;
  std::size_t inputs;
  std::vector<Functions> functions;
  std::vector<Sum> sums;
  std::vector<Complex> matrix;
};
} // namespace

RowLayout::RowLayout(const Tableau::Row &row, const ModeSystem &system)
  : has_state(!row.state.is_zero()), n_columns(has_state ? system.size : 0)
{
  for (unsigned node = 0; node < row.samples.size(); ++node)
    if (!row.samples[node].is_zero())
    {
      samples.push_back({node, n_columns});
      n_columns += system.n_inputs;
    }
}

WeightCache::WeightCache(const ModeSystem &system, Tableau tableau, std::size_t bytes,
                         unsigned threads)
  : system(system), tableau_(std::move(tableau)), bytes(bytes), threads(threads)
{
  for (const Tableau::Row *row : all_rows(tableau_))
    layouts.emplace_back(*row, system);
}

ExactColumns WeightCache::reserve_exact(unsigned input, Complex rate, unsigned n_powers)
{
  TGM_INVARIANT(recent.empty(), "no table has been laid out yet");
  for (const ExactColumns &columns : exact)
    if (columns.input == input && columns.rate == rate && columns.n_powers >= n_powers)
      return {input, rate, n_powers, columns.first_column};
  std::size_t &n_columns = layouts[result_row()].n_columns;
  exact.push_back({input, rate, n_powers, n_columns});
  n_columns += system.real && rate.imag() != 0 ? 2 * n_powers : n_powers;
  return exact.back();
}

const StepWeights &WeightCache::get(double step)
{
  auto found = std::find_if(recent.begin(), recent.end(),
                            [step](const StepWeights &weights) { return weights.step == step; });
  if (found == recent.end())
  {
    std::size_t each = 0;
    for (const RowLayout &layout : layouts)
      each += layout.n_columns * system.size * system.n_blocks() * (system.real ? 8 : 16);
    if (recent.size() < 2 ||
        (recent.size() < most_cached_steps && (recent.size() + 1) * each <= bytes))
      recent.emplace_back();
    found = std::prev(recent.end());
    if (once.step == step)
      std::swap(*found, once);
    else
      compute(step, *found);
  }
  recent.splice(recent.begin(), recent, found);
  return recent.front();
}

const StepWeights &WeightCache::get_once(double step)
{
  for (const StepWeights &weights : recent)
    if (weights.step == step)
      return weights;
  if (once.step != step)
    compute(step, once);
  return once;
}

void WeightCache::compute(double step, StepWeights &weights)
{
  weights.rows.resize(layouts.size());
  for (std::size_t row = 0; row < layouts.size(); ++row)
    weights.rows[row].reinit(system, layouts[row].n_columns);
  weights.step = step;
  parallel_for(threads, system.n_blocks(), 100 * system.size * system.size,
               [&](std::size_t begin, std::size_t end, unsigned /*worker*/)
               {
                 BlockWeigher weigher(system, tableau_, layouts, exact, weights);
                 for (std::size_t block = begin; block < end; ++block)
                   weigher.weigh(block);
               });
}
} // namespace tgm
