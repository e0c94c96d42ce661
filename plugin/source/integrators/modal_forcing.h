#pragma once

#include "equation/grid_evaluator.h"
#include "integrators/integrator.h"

namespace tgm
{
// A problem's source in the form that the stepping engine takes.
struct ModalForcing
{
  Forcing forcing;
  // The terms that are integrated exactly, and those that are sampled.
  std::vector<std::string> exact_terms, sampled_terms;
};

// The rows of the equation that have a source.
std::vector<unsigned> forced_rows(const Problem &problem);

// With `allow_exact`, terms g(x) t^m exp(at) are marked for exact integration. A source that holds
// a field is sampled whole. The space must outlive the result.
ModalForcing make_forcing(const Problem &problem, const Space &space, bool allow_exact,
                          const GridEvaluator::Options &options);

// Each component's spectrum at the start time; empty for zero.
Spectra initial_spectra(const Problem &problem, const Space &space);

// Throws InputError, naming the expression, unless all its values are finite.
void require_finite(const Space &space, const double *values, std::size_t n,
                    const std::string &role, const Expr &e);
} // namespace tgm
