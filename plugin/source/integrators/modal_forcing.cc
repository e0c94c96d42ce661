#include "integrators/modal_forcing.h"

#include "base/text.h"
#include "equation/exponential_form.h"
#include "equation/separation.h"
#include "integrators/array_forcing.h"

#include <tgm/exceptions.h>

#include <algorithm>

namespace tgm
{
namespace
{
Spectrum spectrum_of(const Expr &e, const std::string &role, const Space &space, double time,
                     Discretisation discretisation)
{
  GridEvaluator::Options options;
  options.discretisation = discretisation;
  Spectra result(1);
  if (!is_zero(e))
    GridEvaluator(space, {e}, Outcome::spectra, options).spectra(time, {}, result);
  require_finite(space, as_doubles(result[0].data()), 2 * result[0].size(), role, e);
  return std::move(result[0]);
}

TimeFactor time_factor(const Product &product, const TimeSpan &span, bool allow_exact,
                       ModalForcing &notes)
{
  TimeFactor factor;
  factor.origin = span.start;
  Expr exact = constant(0);
  Expr sampled = constant(0);
  for (const Expr &term : summands(product.factor))
    if (const auto form = allow_exact ? exponential_form(term, span) : std::nullopt)
    {
      factor.exact.insert(factor.exact.end(), form->begin(), form->end());
      exact = exact + term;
    }
    else
      sampled = sampled + term;
  const bool whole = product.written && (is_zero(exact) || is_zero(sampled));
  const auto text = [&](const Expr &part)
  { return to_text(whole ? product.written : product.shape * part); };
  if (!is_zero(exact))
    notes.exact_terms.push_back(text(exact));
  if (!is_zero(sampled))
  {
    notes.sampled_terms.push_back(text(sampled));
    factor.sampled = [sampled](double time) { return evaluate(sampled, {}, time); };
  }
  return factor;
}

using Sampler = decltype(Forcing::sampled);

// Either may be empty.
Sampler sum(const Sampler &first, const Sampler &second)
{
  if (!first || !second)
    return first ? first : second;
  return [=, own = Spectra(), other = Spectra()](double time, const Spectra &state,
                                                 Spectra &source) mutable
  {
    own.resize(source.size());
    other.resize(source.size());
    first(time, state, own);
    second(time, state, other);
    for (std::size_t row = 0; row < source.size(); ++row)
    {
      source[row] = own[row].empty() ? other[row] : own[row];
      for (std::size_t mode = 0; !own[row].empty() && mode < other[row].size(); ++mode)
        source[row][mode] += other[row][mode];
    }
  };
}

Sampler sampler_of(const std::vector<Expr> &rows, const Space &space,
                   const GridEvaluator::Options &options)
{
  if (std::all_of(rows.begin(), rows.end(), is_zero))
    return {};
  return [evaluator = std::make_shared<GridEvaluator>(space, rows, Outcome::spectra, options)](
           double time, const Spectra &state, Spectra &source)
  { evaluator->spectra(time, state, source); };
}

// Terms without a field stay on the grid, and so mean what they would without padding.
Sampler padded_sampler_of(const std::vector<Expr> &rows, const Space &space,
                          GridEvaluator::Options options)
{
  std::vector<Expr> with_fields(rows.size(), constant(0));
  std::vector<Expr> without = with_fields;
  for (std::size_t row = 0; row < rows.size(); ++row)
    for (const Expr &term : summands(rows[row]))
    {
      Expr &part = ((term->uses & uses_fields) != 0 ? with_fields : without)[row];
      part = part + term;
    }
  const Sampler padded = sampler_of(with_fields, space, options);
  options.pad = false;
  return sum(padded, sampler_of(without, space, options));
}
} // namespace

void require_finite(const Space &space, const double *values, std::size_t n,
                    const std::string &role, const Expr &e)
{
  if (space.communicator.any(!all_finite(values, n)))
    throw InputError(role + ": " + quote(to_text(e)) + " is not finite at some grid point.");
}

std::vector<unsigned> forced_rows(const Problem &problem)
{
  std::vector<unsigned> rows;
  for (unsigned row = 0; row < problem.source.size(); ++row)
    if (problem.array_source || !is_zero(problem.source[row]))
      rows.push_back(row);
  return rows;
}

ModalForcing make_forcing(const Problem &problem, const Space &space, bool allow_exact,
                          const GridEvaluator::Options &options)
{
  const TimeSpan span = problem.span();
  ModalForcing result;
  std::vector<Expr> rests;
  for (const unsigned row : forced_rows(problem))
  {
    const Separation parts = separate_source(problem, row);
    for (const Product &product : parts.products)
      result.forcing.separable.push_back(
        {static_cast<unsigned>(rests.size()),
         spectrum_of(product.shape, "Source", space, span.start, options.discretisation),
         time_factor(product, span, allow_exact, result)});
    rests.push_back(parts.rest);
    if (!is_zero(parts.rest))
      result.sampled_terms.push_back(to_text(parts.rest, problem.op.fields));
  }
  result.forcing.sampled =
    (options.pad ? padded_sampler_of(rests, space, options) : sampler_of(rests, space, options));
  result.forcing.in_place = !options.pad && !problem.array_source;
  if (problem.array_source)
  {
    if (options.pad)
      throw InputError("Padding needs the degree of the source, which a callback does not tell.");
    result.sampled_terms.emplace_back("the callback");
    result.forcing.sampled = sum(
      result.forcing.sampled,
      [forcing = std::make_shared<ArrayForcing>(problem, space, options.n_calls, options.truncate)](
        double time, const Spectra &state, Spectra &source) { (*forcing)(time, state, source); });
  }
  return result;
}

Spectra initial_spectra(const Problem &problem, const Space &space)
{
  Spectra state(problem.initial.size());
  for (std::size_t c = 0; c < state.size(); ++c)
    state[c] = spectrum_of(problem.initial[c], "Initial values", space, problem.start_time,
                           Discretisation::spectral);
  return state;
}
} // namespace tgm
