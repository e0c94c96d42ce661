#include "green/reduction.h"

#include "green/small_matrix.h"

#include <algorithm>

namespace tgm
{
namespace
{
constexpr double rounding = 1e-13;

Complex cleaned(Complex value, double size)
{
  return {std::abs(value.real()) > rounding * size ? value.real() : 0,
          std::abs(value.imag()) > rounding * size ? value.imag() : 0};
}
} // namespace

Reduction::Reduction(unsigned n_state, unsigned n_others, unsigned n_inputs)
  : n_state(n_state), n(n_state + n_others), n_inputs(n_inputs), width(n + 2 * n_state + n_inputs),
    table(std::size_t(n + n_state) * width), responses(std::size_t(n) * (n_state + n_inputs)),
    corrections(responses.size())
{
}

void Reduction::clear()
{
  std::fill(table.begin(), table.end(), Number{0, 0});
  n_rows = n;
  is_used.assign(n + n_state, 0);
  pivots.assign(n, none);
  state_pivots.assign(n_state, none);
  constraints.clear();
  held.clear();
  left_out.clear();
}

void Reduction::add(unsigned row, unsigned column, Complex value)
{
  Number &number = row_of(row)[column];
  number.size += taxicab(value);
  number.value = cleaned(number.value + value, number.size);
}

void Reduction::subtract(unsigned row, Complex factor, unsigned other)
{
  Number *to = row_of(row);
  const Number *from = row_of(other);
  for (unsigned column = 0; column < width; ++column)
    if (from[column].value != 0.)
    {
      const Complex change = times(factor, from[column].value);
      to[column].size = taxicab(to[column].value) + taxicab(change);
      to[column].value = cleaned(to[column].value - change, to[column].size);
    }
}

// Gauss-Jordan elimination in some columns, with pivots from the rows not yet used.
void Reduction::eliminate(unsigned first_column, unsigned end_column,
                          std::vector<unsigned> &rows_of_columns)
{
  for (unsigned column = first_column; column < end_column; ++column)
  {
    unsigned &pivot = rows_of_columns[column - first_column];
    if (pivot != none)
      continue;
    double best = 0;
    for (unsigned row = 0; row < n_rows; ++row)
      if (const Number *numbers = row_of(row); is_used[row] == 0 && numbers[column].value != 0.)
      {
        double largest = 0;
        for (unsigned other = first_column; other < end_column; ++other)
          largest = std::max(largest, taxicab(numbers[other].value));
        if (const double share = taxicab(numbers[column].value) / largest; share > best)
          best = share, pivot = row;
      }
    if (pivot == none)
      continue;
    is_used[pivot] = 1;
    const Complex inverse = 1. / row_of(pivot)[column].value;
    // Constraints are brought to order among themselves only.
    for (unsigned row = 0; row < n_rows; ++row)
      if (const Complex value = row_of(row)[column].value;
          row != pivot && value != 0. && (first_column == 0 || is_used[row] == 0))
      {
        subtract(row, times(value, inverse), pivot);
        row_of(row)[column].value = 0;
      }
  }
}

std::optional<unsigned> Reduction::solve(const std::vector<char> &is_known)
{
  eliminate(0, n, pivots);
  if (n_state > 0)
    eliminate(n, n + n_state, state_pivots);
  for (const unsigned row : state_pivots)
    if (row != none)
    {
      for (unsigned given = 0; given < n_state + n_inputs; ++given)
        held.push_back(row_of(row)[n + given].value);
      for (unsigned j = 0; j < n_state; ++j)
        add(n_rows, j, row_of(row)[n + j].value);
      add(n_rows++, n + n_state + n_inputs + constraints.size(), 1);
      constraints.push_back(row);
    }
  subtracted.assign(constraints.size() * n, {none, 0});
  for (unsigned row = n; row < n_rows; ++row)
    for (unsigned unknown = 0; unknown < n; ++unknown)
      if (const Complex value = row_of(row)[unknown].value; pivots[unknown] != none && value != 0.)
      {
        const Complex factor = value / row_of(pivots[unknown])[unknown].value;
        subtracted[(row - n) * n + unknown] = {pivots[unknown], factor};
        subtract(row, factor, pivots[unknown]);
        row_of(row)[unknown].value = 0;
      }
  eliminate(0, n, pivots);
  std::optional<unsigned> at_fault;
  for (unsigned number = 0; number < constraints.size(); ++number)
    if (is_used[n + number] == 0)
    {
      at_fault = constraints[number];
      settle_surplus(number, is_known);
    }
  for (unsigned unknown = 0; unknown < n; ++unknown)
    read_off(unknown);
  return at_fault;
}

std::vector<Complex> Reduction::weights_of(unsigned row) const
{
  std::vector<Complex> weights(n_state + n_inputs);
  for (unsigned given = 0; given < weights.size(); ++given)
    weights[given] = row_of(row)[n + given].value;
  return weights;
}

// The constraint's derivative has come to a sum of the rates' equations, and takes the place of
// one.
void Reduction::settle_surplus(unsigned number, const std::vector<char> &is_known)
{
  Complex *weights = &held[number * (n_state + n_inputs)];
  bool can_be_met = true;
  for (unsigned input = 0; input < n_inputs; ++input)
    can_be_met = can_be_met && (is_known[input] != 0 || weights[n_state + input] == 0.);
  const auto is_spare = [&](const std::pair<unsigned, Complex> &step)
  {
    return step.first != none &&
           std::none_of(left_out.begin(), left_out.end(),
                        [&](const auto &other) { return other.first == step.first; });
  };
  const auto first = subtracted.begin() + number * n;
  if (const auto step = std::find_if(first, first + n, is_spare); can_be_met && step != first + n)
  {
    left_out.emplace_back(step->first, weights_of(n + number));
    return subtract(step->first, -1. / step->second, n + number);
  }
  left_out.emplace_back(constraints[number], std::vector(weights, weights + n_state + n_inputs));
  std::fill_n(weights, n_state + n_inputs, 0.);
}

void Reduction::read_off(unsigned unknown)
{
  const unsigned n_given = n_state + n_inputs;
  const Number *row = is_free(unknown) ? nullptr : row_of(pivots[unknown]);
  const auto solved = [&](unsigned column) -> Complex
  {
    if (row == nullptr || row[column].value == 0.)
      return 0;
    return times(row[column].value, std::conj(row[unknown].value)) / std::norm(row[unknown].value);
  };
  for (unsigned given = 0; given < n_given; ++given)
  {
    responses[unknown * n_given + given] = solved(n + given);
    Complex sum = 0;
    double size = 0;
    for (unsigned r = 0; r < constraints.size(); ++r)
      if (const Complex weight = held[r * n_given + given]; weight != 0.)
      {
        const Complex term = times(solved(n + n_given + r), weight);
        sum -= term;
        size += taxicab(term);
      }
    corrections[unknown * n_given + given] = cleaned(sum, size);
  }
}

Complex Reduction::corrected_response(unsigned unknown, unsigned given) const
{
  Complex sum = response(unknown, given);
  double size = taxicab(sum);
  for (unsigned j = 0; j < n_state && has_constraints(); ++j)
    if (const Complex weight = response(unknown, j); weight != 0.)
    {
      const Complex term = times(weight, correction(j, given));
      sum += term;
      size += taxicab(term);
    }
  return cleaned(sum, size);
}

std::vector<std::pair<unsigned, std::vector<Complex>>> Reduction::empty_rows() const
{
  auto rows = left_out;
  for (unsigned row = 0; row < n; ++row)
    if (is_used[row] == 0)
      rows.emplace_back(row, weights_of(row));
  return rows;
}
} // namespace tgm
