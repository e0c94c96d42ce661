#pragma once

#include "expression/ranges.h"
#include "model/problem.h"

// A tolerance judges a step by its samples of the source, and knows nothing of what lies between
// them. These tell how long a step may be without passing over anything.
namespace tgm
{
// Whether the source is made of the fields by sums, products, derivatives, sines and cosines. Any
// other function of them may act in a narrow range of their values alone.
bool is_broad_in_fields(const Problem &problem);

// Whether the source may do something in a narrow range of the fields' values that leaves no trace
// on either side, as exp(-(u/w)^2) or (u > a)*(u < b) do. Low powers have long tails, and one
// switch leaves the source changed.
bool may_hide_window_in_fields(const Problem &problem);

// Compares the bounds of the source's known functions, over spans of time, with their samples.
class TimeFeatures
{
public:
  explicit TimeFeatures(const Problem &problem);

  // Whether all that the source does with the time can be bounded. A callback or a recorded series
  // may do anything.
  bool are_known() const { return are_known_; }

  // Whether the samples of a step of this size, around this time, meet all that those functions do.
  // That does not depend on the end time.
  bool are_met(double time, double step);

private:
  bool is_plain(Interval times) const;

  // The last window of one size that was looked at.
  struct Window
  {
    double number = -1;
    bool is_plain = false;
  };

  Region whole;
  bool are_known_ = true;
  std::vector<Expr> functions;
  std::map<double, Window> windows; // by size
};
} // namespace tgm
