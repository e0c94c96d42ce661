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

// Compares the bounds of the source's known functions, over spans of time, with their samples.
class TimeFeatures
{
public:
  // It tells no steps apart that are shorter than `shortest`.
  TimeFeatures(const Problem &problem, double shortest);

  // Whether all that the source does with the time can be bounded. A callback cannot.
  bool are_known() const { return are_known_; }

  // The longest step around this time whose samples meet all that those functions do.
  double longest_step_at(double time);

private:
  bool is_plain(Interval times) const;

  // The last window of one size that was looked at.
  struct Window
  {
    double number = -1;
    bool is_plain = false;
  };

  Region whole;
  double shortest;
  bool are_known_ = true;
  std::vector<Expr> functions;
  std::vector<Window> windows; // the whole span, its halves, and so on
};
} // namespace tgm
