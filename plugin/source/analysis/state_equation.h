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
  // If it differs from the row's.
  std::optional<Parity> parity = {};
};

class Lifting;
struct LegendreEquation;
struct WeakForm;

// The problem that the state v solves, where the user's fields are u = v + b. It has no wall
// values, its highest time derivatives have constant coefficients, and its source is taken apart
// for its span of time. All that follows reads this, and classes no term again.
struct TGM_EXPORT StateEquation : Problem
{
  // It has b. Null without wall values.
  std::shared_ptr<const Lifting> lifting = {};
  // Null without a Legendre axis.
  std::shared_ptr<const LegendreEquation> legendre = {};
  // Null without a mesh. With one, the problem is as it was given, and each input is a term that
  // the steps sample.
  std::shared_ptr<const WeakForm> weak_form = {};
  // What each of the user's rows has been multiplied by. Empty for 1.
  std::vector<Expr> row_factors = {};
  // Whether the operator's varying terms, and the source's terms, are still as the user wrote them.
  bool keeps_medium = true;
  bool keeps_source = true;
  // As find_pulses() gives them, if the source must be sampled.
  std::vector<Interval> pulses = {};
  // Whether the source may jump, as time passes or as the fields change.
  bool switches = false;
  // Whether the source depends on the fields. Schemes then sample all of it at their stages, so no
  // products are taken out: known terms often nearly cancel the others.
  bool needs_stages = false;
  // The rows that have a source. Where a series is needed, those are all. The values on
  // Legendre walls follow.
  std::vector<SourceRow> inputs = {};

  // Whether the source runs code of its user.
  bool calls_back() const;
  // Whether a step multiplies values on the grid, which makes waves that the grid lacks.
  bool has_products() const { return needs_stages || (op.varies() && !legendre && !mesh); }
  // The terms that must be sampled, by a rule that takes the others exactly or by one that cannot.
  std::vector<std::string> sampled_terms(bool with_exact_rule) const;
  // An expression of the user's fields, as one of the state. Throws InputError.
  Expr of_state(const Expr &e, const TimeSpan &span) const;
};

// It needs no values on the grid, and so costs little. Throws ProblemError.
TGM_EXPORT StateEquation analyse(const Problem &problem);

// Fills in `needs_stages` and `inputs`, for a pass that has changed the source.
void classify_source(StateEquation &equation);
// Appends an input that is no row of the source.
void add_input(StateEquation &equation, unsigned row, const Expr &value, Parity parity);
} // namespace tgm
