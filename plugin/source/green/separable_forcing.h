#pragma once

#include "green/combine.h"
#include "green/step_weights.h"
#include "green/time_factor.h"

namespace tgm
{
// Sources g(x) f(t). Modes with equal matrices respond alike to f, so the response is stepped once
// per block and meets g only when the solution is needed.
class SeparableForcing
{
public:
  SeparableForcing(const ModeSystem &system, std::vector<SeparableSource> sources,
                   WeightCache &cache, unsigned threads);
  void set_sources(std::vector<SeparableSource> separable, WeightCache &cache);

  // What the time factors contribute to one step: this many numbers.
  std::size_t n_amplitudes() const { return n_amplitudes_; }
  // Sampled factors see the nodes as time_of_node() does, from a start that is `shift` later.
  void sample(double time, Step step, Complex *amplitudes, std::optional<double> origin = {},
              double shift = 0) const;

  // Finds one step's responses for a row of the tableau, and adds those to the sources on an input.
  void respond(const StepWeights &weights, std::size_t row, const Complex *amplitudes);
  void add_responses(unsigned input, Combination &sum) const;

  // A history is the table [propagator | response to each source] over the steps taken so far.
  // It has no propagator if the state that it starts from is zero.
  void start_history(BlockTable &history, bool with_propagator) const;
  // Takes n_steps equal steps, whose amplitudes follow one another.
  void extend_history(BlockTable &history, const StepWeights &weights, const Complex *amplitudes,
                      std::size_t n_steps);
  void add_history(const BlockTable &history, const Spectra &start, Combination &sum) const;

private:
  // A source's response in a step is the sum of weight columns times amplitudes.
  struct Link
  {
    std::size_t column;
    std::size_t amplitude;
  };
  struct Source : SeparableSource
  {
    std::vector<ExactColumns> exact_columns;
    std::vector<Link> result_links;
    std::vector<Link> error_links;
  };

  void link(Source &source, WeightCache &cache);
  void extend_tile(BlockTable &history, const BlockTable &weights, std::size_t first_block,
                   const Complex *amplitudes, std::size_t n_steps, double *workspace) const;

  const ModeSystem &system;
  std::vector<double> nodes;
  std::size_t result_row;
  unsigned threads;
  std::vector<Source> sources;
  std::size_t n_amplitudes_ = 0;
  BlockTable responses;
  Array<double> workspaces;
};
} // namespace tgm
