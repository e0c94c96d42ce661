#pragma once

#include "base/array.h"

#include <optional>

namespace tgm
{
// Solves one mode's equations for the rates y' of its state and for its other unknowns z, where
// some equations hold neither. Those constrain y, and are differentiated once:
//   (y', z) = F y + G s + R r,   where r = K y' = -L s' for the constraints K y + L s = 0.
// An unknown that the equations leave free is 0.
class Reduction
{
public:
  Reduction(unsigned n_state, unsigned n_others, unsigned n_inputs);

  // Row i says: sum of left(i, j) (y', z)_j = sum of right(i, j) (y, s)_j. There is one for each
  // unknown.
  void clear();
  void add_left(unsigned row, unsigned unknown, Complex value) { add(row, unknown, value); }
  void add_right(unsigned row, unsigned given, Complex value) { add(row, n + given, value); }

  // Returns a row at fault if a constraint would have to be differentiated again. It is then met by
  // leaving out the equation of a rate, unless it holds an input that is not known beforehand.
  std::optional<unsigned> solve(const std::vector<char> &is_known);

  // F and G, whose columns are those of (y, s).
  Complex response(unsigned unknown, unsigned given) const
  {
    return responses[unknown * (n_state + n_inputs) + given];
  }
  // The change of an unknown that removes from (y, s) what breaks the constraints: -R (K L).
  Complex correction(unsigned unknown, unsigned given) const
  {
    return corrections[unknown * (n_state + n_inputs) + given];
  }
  // F after that change of y, with columns as response() has them.
  Complex corrected_response(unsigned unknown, unsigned given) const;

  bool has_constraints() const { return !constraints.empty(); }
  bool is_free(unsigned unknown) const { return pivots[unknown] == none; }
  // The rows that came to 0 = (y, s), or were left out, each as its number and those weights.
  std::vector<std::pair<unsigned, std::vector<Complex>>> empty_rows() const;

private:
  static constexpr unsigned none = ~0U;

  // With the sum of the sizes of what went into it, against which it may be only rounding error.
  struct Number
  {
    Complex value;
    double size;
  };

  void add(unsigned row, unsigned column, Complex value);
  Number *row_of(unsigned row) { return &table[std::size_t(row) * width]; }
  const Number *row_of(unsigned row) const { return &table[std::size_t(row) * width]; }
  void read_off(unsigned unknown);
  void subtract(unsigned row, Complex factor, unsigned other);
  void eliminate(unsigned first_column, unsigned end_column,
                 std::vector<unsigned> &rows_of_columns);

  std::vector<Complex> weights_of(unsigned row) const;
  void settle_surplus(unsigned number, const std::vector<char> &is_known);

  unsigned n_state;
  unsigned n; // unknowns
  unsigned n_inputs;
  unsigned width;
  unsigned n_rows = 0;
  // Columns: the unknowns, y, s, and r. The differentiated constraints follow the n rows.
  std::vector<Number> table;
  std::vector<Complex> responses, corrections; // by rows
  std::vector<char> is_used;
  std::vector<unsigned> pivots;      // the row that gives each unknown
  std::vector<unsigned> constraints; // the rows that hold y and s alone
  std::vector<unsigned> state_pivots;
  std::vector<Complex> held; // those rows, as they were found
  // For each of them: the rows that were subtracted from its derivative, with their factors.
  std::vector<std::pair<unsigned, Complex>> subtracted;
  std::vector<std::pair<unsigned, std::vector<Complex>>> left_out;
};
} // namespace tgm
