#pragma once

#include "analysis/features.h"
#include "analysis/separation.h"
#include "model/problem.h"

namespace tgm
{
// A known source g(x) f(t), where f = exact + sampled, and `exact` is a sum of exponential terms.
struct SourceProduct : Product
{
  Expr exact, sampled;
  std::vector<ExponentialTerm> exponentials;

  // For messages: g times a part of f.
  std::string text(const Expr &part) const;
};

// The source of one row of the equation: products + rest.
struct SourceRow
{
  unsigned row;
  std::vector<SourceProduct> products;
  Expr rest;
  std::vector<std::pair<Expr, TermKind>> terms_of_rest;
};

// A problem whose source has been taken apart for its span of time. All that follows reads this,
// and classes no term again.
struct TGM_EXPORT CompiledProblem : Problem
{
  explicit CompiledProblem(Problem problem);

  // The members that it inherits have been rewritten for the grid.
  Problem given;
  // As find_pulses() gives them, if the source must be sampled.
  std::vector<Interval> pulses;
  // Whether the source may jump, as time passes or as the fields change.
  bool switches = false;
  // Whether the source depends on the fields. Schemes then sample all of it at their stages, so no
  // products are taken out: known terms often nearly cancel the others.
  bool needs_stages = false;
  // The rows that have a source. Where coefficients vary, those are all.
  std::vector<SourceRow> inputs;

  // Whether the source runs code of its user.
  bool calls_back() const;

  // The terms that must be sampled, by a rule that takes the others exactly or by one that cannot.
  std::vector<std::string> sampled_terms(bool with_exact_rule) const;

  void add_to_source(unsigned row, const Expr &term);
  void move_variation_to_source();
  // They may be large.
  void forget_initial_values();

private:
  void lift();
  void classify();
};
} // namespace tgm
