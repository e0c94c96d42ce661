#pragma once

#include "model/fields.h"
#include "spectral/space.h"

namespace tgm
{
enum class Outcome
{
  values,
  spectra
};

// Cuts expressions at their derivatives into pointwise pieces, so that each distinct piece is
// transformed once. The pieces fall into levels: one needs only the spectra of lower levels.
struct EvaluationPlan
{
  // `parities` are those of the results' spectra. With `repeated`, parts that never change become
  // inputs of their own.
  EvaluationPlan(const Space &space, const std::vector<Expr> &expressions, Outcome outcome,
                 const Fields &fields, const std::vector<Parity> &parities, bool repeated);

  // In one call, without padding.
  std::size_t n_transforms() const;

  // An array that pointwise expressions refer to by its number: derivatives of a field or of a
  // quantity, or else a given function, which needs no transform.
  struct Input
  {
    Expr origin;
    std::optional<unsigned> quantity;
    Derivatives derivatives;
    Parity parity = 0;
    unsigned level = 0;
    // Derivatives of other fields, which are added before the transform.
    std::vector<std::pair<Expr, Derivatives>> others = {};
    SymbolPointer symbol = {};
    // The reduction, trace or pair fluxes that it is of the quantity. These need all of its points.
    Expr gathered = nullptr;

    bool is_spread() const { return gathered != nullptr; }
    bool is_given() const { return derivatives.empty() && !is_spread(); }
    bool is_transformed() const { return !derivatives.empty(); }
  };

  // A pointwise expression of inputs. With Outcome::values the last is the result; all others are
  // transformed.
  struct Quantity
  {
    Expr expression;
    Parity parity = 0;
    unsigned level = 0;
    std::vector<unsigned> inputs;
  };

  // With Outcome::spectra, a result is the sum of its contributions.
  struct Contribution
  {
    unsigned result;
    unsigned quantity;
    Derivatives derivatives;
    SymbolPointer symbol;
  };

  std::vector<Input> inputs;
  std::vector<Quantity> quantities;
  std::vector<Contribution> contributions;

private:
  EvaluationPlan() = default;
};
} // namespace tgm
