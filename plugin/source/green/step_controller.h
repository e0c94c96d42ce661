#pragma once

#include "green/tableau.h"

#include <limits>
#include <map>

#include <algorithm>

namespace tgm
{
using NamedNumbers = std::map<std::string, double *>;

// Chooses the steps that cross spans of time, from their errors. What is left of a span is always
// divided evenly, so that a size repeats and the last step ends exactly.
//
// An `excess` is a step's error over what is allowed. It goes with the size to the power `order`.
class StepController
{
public:
  // A new size aims at this excess, since the error varies and a rejection may cost a new set-up.
  static constexpr double aimed_excess = 0.4;

  enum class Sizes
  {
    any,
    // The span, halved again and again. For methods that keep weights for each size.
    halvings
  };

  // A step keeps some times `resolution` of the time, or of the span. The default leaves its size
  // the digits that differences of samples need.
  explicit StepController(Sizes sizes = Sizes::any,
                          double resolution = 64 * std::numeric_limits<double>::epsilon())
    : sizes(sizes), resolution(resolution)
  {
  }

  // The first step has at most the size that the last span has led to. The span may be negative.
  void begin(double start, Step span);
  // No step is longer than this from now on.
  void limit(double longest);
  // Goes on with about this size, whatever the errors were.
  void resize(double size);

  bool is_done() const { return n_done == n_steps; }
  double time() const;
  double end() const { return rest.end; }
  // The step to try next.
  Step step() const;
  // About how many more of this size will come. Further spans may follow, and the past is the best
  // guess at how many.
  double n_to_come() const { return std::max(n_steps - n_done, n_alike); }

  // Shortens the step. Returns false if the time cannot resolve a shorter one.
  [[nodiscard]] bool reject(double excess, double order);
  // Moves past the step. The next is longer if the excess allows that, and if that saves more steps
  // than `price`.
  void accept(double excess, double order, double price = 0);
  // Moves past the step, and keeps its size.
  void accept() { accept(HUGE_VAL, 1); }

  // All that shapes the steps to come, but for the limit. They are finite, and may be set.
  NamedNumbers numbers();

private:
  double size() const { return std::abs(rest.size) / n_steps; }
  void divide_rest();
  void grow(double factor, double price);

  Sizes sizes;
  double resolution;
  double longest = HUGE_VAL;
  // The size that the errors allow. Even division may make the steps shorter.
  double wanted = std::numeric_limits<double>::max();

  // The span from `first` on is taken in n_steps.
  double first = 0;
  Step rest{};
  double n_steps = 0;
  double n_done = 0;

  // Those taken since the size changed.
  double n_alike = 0;
  // The steps that must pass between a rejection and growth, and the growths since the last
  // rejection.
  double patience = 0;
  double n_growths = 0;
  // A limit of stability lies above it, so a failure below has another cause.
  double size_before_growth = 0;
};

// The part of a tolerance that a step may spend, if it takes this fraction of the span and follows
// `n_taken` others. The parts add up to about 1.
double share_of_tolerance(double fraction, double n_taken);
} // namespace tgm
