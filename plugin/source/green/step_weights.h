#pragma once

#include "green/mode_system.h"
#include "green/tableau.h"

#include <list>

namespace tgm
{
// Asks for the responses to the sources s^j exp(rate s) on one input, for j < n_powers, where s is
// the time since the step began. A real table takes two columns for each, the real and the
// imaginary part, if the rate is complex.
struct ExactColumns
{
  unsigned input;
  Complex rate;
  unsigned n_powers;
  std::size_t first_column;
};

// Where the weights of a tableau row stand in its table.
struct RowLayout
{
  RowLayout(const Tableau::Row &row, const ModeSystem &system);

  // The state's weight, if it has one, takes the first system.size columns.
  bool has_state;
  // The samples with a weight, and the first of its system.n_inputs columns.
  struct Sample
  {
    unsigned node;
    std::size_t first_column;
  };
  std::vector<Sample> samples;
  std::size_t n_columns = 0;
};

// A tableau's rows as numbers, for one step size: the stages, the result, and the error estimate.
struct StepWeights
{
  double step = 0;
  std::vector<BlockTable> rows;
};

// Computes step weights, and keeps the most recently used ones.
class WeightCache
{
public:
  // Keeps two step sizes, and more as long as they fit into `bytes`.
  WeightCache(const ModeSystem &system, Tableau tableau, std::size_t bytes, unsigned threads);

  const Tableau &tableau() const { return tableau_; }
  std::size_t result_row() const { return tableau_.stages.size(); }
  std::size_t error_row() const { return tableau_.stages.size() + 1; }
  const RowLayout &layout(std::size_t row) const { return layouts[row]; }

  // Makes room for exact columns in the result's table. Call it before any get().
  ExactColumns reserve_exact(unsigned input, Complex rate, unsigned n_powers);

  // The reference stays valid until the second next call.
  const StepWeights &get(double step);

  // The weights of a step size that is unlikely to return and should displace no other.
  const StepWeights &get_once(double step);

private:
  void compute(double step, StepWeights &weights);

  const ModeSystem &system;
  Tableau tableau_;
  std::size_t bytes;
  unsigned threads;
  std::vector<RowLayout> layouts;
  std::vector<ExactColumns> exact;
  std::list<StepWeights> recent;
  StepWeights once;
};
} // namespace tgm
